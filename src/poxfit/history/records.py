"""The record of past fits: a folder each, which appears whole and is never changed."""

import json
import os
import re
import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from poxfit.answers.summary import SUMMARY_FILE, Summary
from poxfit.counts.counts import Counts, still_known
from poxfit.durations import DAY
from poxfit.files import json_text, move, read_json, text_digest, write_bytes
from poxfit.notices import Notice
from poxfit.notices.notice import GeneralCode

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
TIME = "%Y-%m-%dT%H:%M:%SZ"
WHOLE_COUNTS = "counts.poxfit.json"  # with the report dates, which counts.csv cannot hold
_QUANTILES = 23  # rows of forecast.csv for each period
_RELIED_ON = ("counts.csv", "fit.json", "forecast.csv")
_HEADING = {"time", "version", "location", "source_key", "settings", "provisional_days"}
_NAME = re.compile(r"(\d{4,})_\d{8}T\d{6}Z_([0-9a-f]+)")


@dataclass(frozen=True)
class Forecast:
    """One coming period's cases."""

    horizon: int
    start: date
    end: date
    quantiles: dict[float, float]


@dataclass(frozen=True)
class Snapshot:
    """A fit with what it saw and foresaw, from a record or from the current results."""

    name: str | None  # the record's folder
    about: dict[str, Any]  # record.json
    counts: Counts
    fit: Summary
    forecasts: list[Forecast]
    ungrouped: Counts | None = None  # the counts before `every` added them up

    @property
    def disqualified(self) -> Notice | None:
        """Why R0 and Rt say nothing of the outbreak, as judged when it was made."""
        reason = self.fit.disqualified or self.about.get("disqualified")
        return Notice.from_json(reason) if reason else None

    @property
    def read_as(self) -> tuple[Notice, ...]:
        """The reader's notices. The earliest records hold sentences, which may quote a patient."""
        if "notices" in self.about:
            return tuple(still_known(self.about["notices"]))
        if any("line list" in text for text in self.about["understood"]):
            return ()
        understood = (GeneralCode.NOTE(text=text) for text in self.about["understood"])
        return (*understood, *map(Notice.from_json, self.about["remarks"]))

    @property
    def day(self) -> str:
        return str(self.about["time"])[:10]

    @property
    def settled(self) -> date:
        """The last day that is no longer being reported."""
        end = self.counts.periods[-1].end
        by_nowcast = self.fit.nowcast.settled if self.fit.nowcast else end
        by_key = end - self.about["provisional_days"] * DAY
        return min(self.counts.last_report or end, by_nowcast, by_key)


def known_by(about: Mapping[str, Any], as_of: date | str | None) -> bool:
    """Whether all that a record's fit saw had been reported by that day."""
    days = (about["time"][:10], about["settings"].get("as_of"))
    return not as_of or min(filter(None, days)) <= str(as_of)


def list_records(folder: Path) -> list[Path]:
    """One analysis's records, oldest first. Their numbers order them, whatever the clock did."""
    names = [_NAME.fullmatch(path.name) for path in folder.iterdir()] if folder.is_dir() else []
    numbered = sorted((int(name[1]), name[0]) for name in names if name)
    return [folder / name for _, name in numbered]


def identity(record: Path) -> str:
    """The digest of all that decided the fit."""
    return record.name.rpartition("_")[2]


def add_record(
    folder: Path, digest: str, time: datetime, about: Mapping[str, Any], files: Mapping[str, bytes]
) -> Path:
    """Write everything under a hidden name, then rename it in one step."""
    earlier = list_records(folder)
    number = int(earlier[-1].name.partition("_")[0]) + 1 if earlier else 1
    record, partial = folder / f"{number:04}_{time:%Y%m%dT%H%M%SZ}_{digest}", folder / ".partial"
    hashes = {name: text_digest(files[name].decode()) for name in _RELIED_ON if name in files}
    heading = {"format": FORMAT, "time": time.strftime(TIME), **about, "sha256": hashes}
    shutil.rmtree(partial, ignore_errors=True)
    try:
        for name, content in {**files, "record.json": json_text(heading).encode()}.items():
            write_bytes(partial / name, content)
        _sync(partial)
        move(partial, record)
        _sync(folder)
    finally:
        shutil.rmtree(partial, ignore_errors=True)
    return record


def sweep(history: Path) -> None:
    """Remove what a killed run had begun to write."""
    for partial in history.glob("*/.partial"):
        shutil.rmtree(partial, ignore_errors=True)


def _sync(folder: Path) -> None:
    if os.name == "posix":
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def forecasts_in(table: "pd.DataFrame") -> list[Forecast]:
    """From forecast.csv."""
    forecasts: list[Forecast] = []
    for row in table.itertuples():
        end = row.target_end_date.date()
        if not forecasts or forecasts[-1].end != end:
            before = forecasts[-1].end if forecasts else row.reference_date.date()
            forecasts.append(Forecast(int(row.horizon), before + DAY, end, {}))
        forecasts[-1].quantiles[float(row.output_type_id)] = float(row.value)
    return forecasts


def is_whole(record: Path) -> bool:
    """Whether it is as it was written, in a format that this version knows. Quick, for planning."""
    try:
        about = read_json(record / "record.json")
        # Read as text, since git may have changed the line ends.
        texts = {name: (record / name).read_text(encoding="utf-8") for name in _RELIED_ON}
        hashes = {"counts.csv": about["counts_sha256"]} | about.get("sha256", {})
        if about["format"] > FORMAT or not about.keys() >= _HEADING:
            return False
        if any(text_digest(texts[name]) != hashes[name] for name in texts if name in hashes):
            return False
        if "sha256" in about:
            return True
        # The earliest records have only the hash of their counts.
        rows = texts["forecast.csv"].count("\n") - 1
        forecast_is_whole = rows > 0 and rows % _QUANTILES == 0
        return forecast_is_whole and json.loads(texts["fit.json"]).keys() >= {"r0", "rt", "end"}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return False


def read_record(record: Path) -> Snapshot | None:
    """None if it is damaged, or in a later format than this version knows."""
    from poxfit.tables import read_table  # planning does without pandas

    if not is_whole(record):
        return None
    try:
        about = read_json(record / "record.json")
        counts = Counts.from_csv((record / "counts.csv").read_text(encoding="utf-8"))
        fit = Summary.of(read_json(record / SUMMARY_FILE))
        forecasts = forecasts_in(read_table(record / "forecast.csv"))
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None
    return Snapshot(record.name, about, counts, fit, forecasts) if counts.periods else None
