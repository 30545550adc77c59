"""Each analysis's counts, from a file or a URL. A bad download never replaces good data."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from poxfit.analysis.locations import READ_KEYS, reading_of
from poxfit.analysis.triage import left_out
from poxfit.config import AnalysisSettings
from poxfit.counts.counts import Counts
from poxfit.counts.result import PlaceCounts
from poxfit.fetch.address import Address
from poxfit.fetch.copies import Copy
from poxfit.fetch.download import Download, DownloadError, download
from poxfit.fetch.screening import body_fault, is_cut_off, lost_history
from poxfit.files import digest, file_digest
from poxfit.history.records import Snapshot, list_records, read_record
from poxfit.notices import Notice, sentence
from poxfit.notices.reading import ReadingCode
from poxfit.phrases import quoted, some
from poxfit.pipeline.inputs.readings import Reader
from poxfit.pipeline.layout import HISTORY

Readings = dict[str, list[PlaceCounts]]  # by the name in the config
KEPT = "The last good data and their results are kept."
ACCEPT = "If the file is right, use `poxfit refit --accept-shorter` once"


@dataclass
class Gathered:
    readings: Readings = field(default_factory=dict)
    refused: list[str] = field(default_factory=list)  # failed downloads, with a stand-in
    unread: list[str] = field(default_factory=list)  # the same for local files
    old: dict[str, Notice] = field(default_factory=dict)  # for each analysis that has a stand-in
    unfetched: list[str] = field(default_factory=list)  # whose download failed, with no stand-in
    doubtful: list[str] = field(default_factory=list)  # whose stand-in is not to be recorded

    @property
    def remarks(self) -> list[str]:
        """On files whose reading has changed, or would have."""
        said = (ReadingCode.HEADER_CHANGED, ReadingCode.READING_KEPT)
        notices = ((name, n) for name, each in self.readings.items() for n in each[0].notices)
        return [f"{name}: {sentence(notice)}" for name, notice in notices if notice.code in said]


def gather(analyses: Mapping[str, AnalysisSettings], accept_shorter: bool, cache: Path) -> Gathered:
    reader, found = Reader(cache), Gathered()
    users: dict[str, dict[str, AnalysisSettings]] = {}
    for name, analysis in analyses.items():
        if analysis.address:
            users.setdefault(analysis.data, {})[name] = analysis
        else:
            _read_file(name, analysis, reader, found)
    for url, sharing in users.items():
        _read_download(Address(url), sharing, accept_shorter, cache, found)
    return found


def _read_file(name: str, analysis: AnalysisSettings, reader: Reader, found: Gathered) -> None:
    path, earlier = Path(analysis.data), reader.remembered(name, analysis)
    content = file_digest(path)
    found.readings[name] = new = reader.read(name, analysis, path)
    # If the file is the one that was good, the fault is the config's.
    changed = earlier and earlier.content != content
    if earlier and changed and (error := _lost_to_error(analysis, earlier.readings, new)):
        found.readings[name], found.old[name] = (
            earlier.readings,
            ReadingCode.RESULTS_ARE_OLD(cause=error),
        )
        found.unread.append(f"{error.rstrip('.')}. {KEPT}")
        found.doubtful.append(name)
    elif content == file_digest(path):  # or else it was replaced meanwhile
        reader.remember(name, analysis, path, new)


def _read_download(
    address: Address,
    analyses: Mapping[str, AnalysisSettings],
    accept_shorter: bool,
    cache: Path,
    found: Gathered,
) -> None:
    reader, copy = Reader(cache), Copy(cache / "downloads" / address.key, address.suffix)
    damaged = copy.discard_if_damaged()
    good = {
        name: reader.read(name, each, copy.good) if copy.good.exists() else _kept(name, each)
        for name, each in analyses.items()
    }
    readings = good
    try:
        readings = _refresh(address, copy, analyses, good, accept_shorter, cache)
    except DownloadError as error:
        cause = f"{address.label}: {str(error).rstrip('.')}."
        if damaged:
            cause += " The last good copy was damaged, and is not used."
        if any(good.values()):
            doubt = "" if copy.good.exists() else _doubt(address, analyses)
            found.doubtful += analyses if doubt else []
            found.refused.append(f"{cause} {KEPT}{doubt}")
        for name in analyses:
            if good[name]:
                found.old[name] = ReadingCode.RESULTS_ARE_OLD(cause=cause)
            else:
                found.unfetched.append(name)
                good[name] = [PlaceCounts(name=name, error=cause)]
    finally:
        copy.offered.unlink(missing_ok=True)
    found.readings |= readings
    for name, analysis in analyses.items() if copy.good.exists() else ():
        reader.remember(name, analysis, copy.good, readings[name])


def _refresh(
    address: Address,
    copy: Copy,
    analyses: Mapping[str, AnalysisSettings],
    good: Readings,
    accept_shorter: bool,
    cache: Path,
) -> Readings:
    conditions = copy.conditions()
    fetched = download(address, conditions)
    if fetched is None:
        return good
    if copy.holds(fetched):
        if fetched.conditions != conditions:
            copy.accept(fetched)
        return good
    new = _read_offer(fetched, copy, analyses, accept_shorter, Reader(cache))
    for name, analysis in analyses.items():
        _compare(analysis, good[name], new[name], accept_shorter)
    errors = [each.error for readings in new.values() for each in readings]
    if all(errors) and copy.good.exists():
        raise _unreadable(address.label, str(errors[0]))
    copy.accept(fetched)
    return new


def _read_offer(
    fetched: Download,
    copy: Copy,
    analyses: Mapping[str, AnalysisSettings],
    accept_shorter: bool,
    reader: Reader,
) -> Readings:
    earlier = copy.good.read_bytes() if copy.good.exists() else b""
    if fault := body_fault(fetched.body, earlier):
        raise DownloadError(fault)
    if not accept_shorter and is_cut_off(fetched.body, earlier):
        raise DownloadError(f"the file seems cut off in the middle of its last row. {ACCEPT}")
    copy.offer(fetched)
    return {name: reader.read_afresh(name, each, copy.offered) for name, each in analyses.items()}


def _compare(
    analysis: AnalysisSettings,
    good: list[PlaceCounts],
    new: list[PlaceCounts],
    accept_shorter: bool,
) -> None:
    """Refuse the new file if a series that was being fitted is unreadable or mostly gone."""
    error = _lost_to_error(analysis, good, new)
    if error and (not accept_shorter or all(each.error for each in new)):
        raise _unreadable(analysis.source, error)
    by_name = {each.name: each.counts for each in new}
    for before in [] if accept_shorter else _answered(analysis, good):
        if loss := lost_history(before.counts, by_name.get(before.name, Counts())):
            raise DownloadError(
                f"in the new file, {before.location or 'the series'} {loss}. {ACCEPT}"
            )


def _answered(analysis: AnalysisSettings, readings: list[PlaceCounts]) -> list[PlaceCounts]:
    skipped = left_out(analysis, readings)
    return [each for each in readings if not each.error and each.name not in skipped]


def _lost_to_error(
    analysis: AnalysisSettings, good: list[PlaceCounts], new: list[PlaceCounts]
) -> str | None:
    """Why a place that had an answer cannot be read now, if so."""
    names = {each.name for each in _answered(analysis, good)}
    failed = (each for each in new if each.name in names or (names and len(new) == 1))
    return next((each.error for each in failed if each.error), None)


def _unreadable(label: str, error: str) -> DownloadError:
    """The reader's message begins with the URL, and so will the whole."""
    return DownloadError(f"the new file cannot be read: {error.removeprefix(label).lstrip(':, ')}")


def source_key(name: str, analysis: AnalysisSettings, former: bool = False) -> str | None:
    """The same for two records if they read the same URL in the same way."""
    if not (address := analysis.address):
        return None
    settings = analysis.model_dump(mode="json", include=READ_KEYS, exclude_defaults=True)
    return digest([name, address.former_key if former else address.key, settings])


def _latest_records(name: str, analysis: AnalysisSettings) -> Iterator[tuple[str, Snapshot]]:
    """Each place's latest sound record, if it is of this source."""
    keys = (source_key(name, analysis), source_key(name, analysis, former=True))
    for folder in sorted(HISTORY.glob(f"{name}*")):
        latest = next(filter(None, map(read_record, reversed(list_records(folder)))), None)
        if latest and latest.about["source_key"] in keys:
            yield folder.name, latest


def _kept(name: str, analysis: AnalysisSettings) -> list[PlaceCounts]:
    """With no copy of the download, as on a fresh clone, the last good counts are the history's."""
    readings = []
    for place, snapshot in _latest_records(name, analysis):
        about = snapshot.about
        counts = replace(snapshot.counts, location=about["location"], notices=snapshot.read_as)
        reading = reading_of(place, analysis, counts, people=about["settings"].get("population"))
        reading.is_whole = analysis.pool and place == name
        readings.append(reading)
    return readings


def _doubt(address: Address, analyses: Mapping[str, AnalysisSettings]) -> str:
    """The earliest records did not note every part of their URL."""
    if address.former_key_ignores and any(
        snapshot.about["source_key"] != source_key(name, analysis)
        for name, analysis in analyses.items()
        for _, snapshot in _latest_records(name, analysis)
    ):
        return (
            f" Their record does not tell the URL's {some(map(quoted, address.former_key_ignores))}"
            ": if you have changed that since, they may be another source's."
        )
    return ""
