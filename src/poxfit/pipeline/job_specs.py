"""One analysis's jobs. Each gets only its own slice of the config, so only its changes rerun it."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from pydantic import JsonValue

from poxfit import __version__
from poxfit.analysis.locations import READ_KEYS
from poxfit.analysis.run import Stage
from poxfit.analysis.stages import MODEL_KEYS, STAGES, keys_of, wanted_stages
from poxfit.config import AnalysisSettings
from poxfit.counts.result import PlaceCounts
from poxfit.files import digest, file_digest, text_file_digest
from poxfit.history.recording import Recording, model_digest
from poxfit.history.records import identity, is_whole, list_records
from poxfit.history.versions import with_history
from poxfit.language import CATALOGUES, ENGLISH
from poxfit.model.model import Model
from poxfit.notices import sentences
from poxfit.pipeline.inputs.sources import source_key
from poxfit.pipeline.job_files import Digests, StageJob
from poxfit.pipeline.layout import HISTORY


@dataclass(frozen=True)
class Entry:
    """One entry under `analyses`, which may stand for many locations."""

    name: str
    settings: AnalysisSettings
    model: Model
    seed: int
    place: str  # for messages
    language: str = ENGLISH

    def jobs(self, readings: list[PlaceCounts], refit: bool) -> list[StageJob]:
        """Those across many places are under the entry's own name.

        A job names the digests of those that it builds on, so that a change reaches it.
        """
        readings = [with_history(each, HISTORY / each.name, self.read_keys) for each in readings]
        jobs = [
            StageJob(stage="ingest", analysis=each.name, place=self.place, reading=each)
            for each in readings
        ]
        done = {each.name: {"ingest": _counts_digest(each)} for each in readings}
        wanted = {each.name: wanted_stages(self.settings, self.model, each) for each in readings}
        places = [name for name in done if name != self.name]
        answered = any(not each.skipped for each in readings)
        across = wanted_stages(self.settings, self.model, None) if places and answered else []
        of_entry: Digests = {}  # of the stages across the places
        for name, stage in STAGES.items():
            if name in across:
                job = self._job(stage, self.name, done.get(self.name, {}) | of_entry)
                job.places = {each: stage.inputs(done[each]) for each in places}
                jobs.append(job)
                of_entry[name] = job.digest
            elif name != "ingest" and not (stage.across and self.settings.has_places):
                for reading in readings:
                    recording = None
                    if name == "history" and not reading.skipped:
                        recording = self._recording(reading, refit, of_entry.get("pool"))
                    if name not in wanted[reading.name] and not (recording and recording.records):
                        continue
                    job = self._job(stage, reading.name, done[reading.name] | of_entry)
                    job.entry = self.name if of_entry.keys() & job.inputs else None
                    if recording:
                        job.reading, job.recording = reading, recording
                    jobs.append(job)
                    done[reading.name][name] = job.digest
        return jobs

    def _job(self, stage: Stage, analysis: str, done: Digests) -> StageJob:
        keys = self.settings.model_dump(
            mode="json", by_alias=True, include=keys_of(stage), exclude_unset=True
        )
        job = StageJob(
            stage=stage.name,
            analysis=analysis,
            settings=keys,
            model_sha256=self._model_sha256,
            seed=self.seed,
            place=self.place,
            inputs=stage.inputs(done),
            files=self._matrices | {key: file_digest(Path(keys[key])) for key in stage.reads},
        )
        if stage.worded:
            job.language = self.language
            job.files |= catalogue_digest(self.language)
        return job

    @cached_property
    def _model_sha256(self) -> str:
        return model_digest(self.settings.model)

    @cached_property
    def _matrices(self) -> dict[str, str | None]:
        """The digest of each file that holds a mixing matrix, by its path."""
        paths = (groups.matrix_file for groups in self.model.stratification.strata)
        return {path.as_posix(): text_file_digest(path) for path in paths if path}

    @property
    def read_keys(self) -> dict[str, JsonValue]:
        return self.settings.model_dump(
            mode="json", by_alias=True, include=READ_KEYS - {"location"}, exclude_defaults=True
        )

    def _recording(self, reading: PlaceCounts, refit: bool, pool: str | None) -> Recording:
        """`pool` is the digest of the other places' part in a pooled fit."""
        settings, model_sha256 = self.settings, self._model_sha256
        fitted = settings.model_dump(mode="json", include=set(MODEL_KEYS))
        # A record holds the analysis's matrices as numbers, and a copy of the model file's own.
        strata, beside_model = fitted.pop("strata") or {}, {}
        for groups in self.model.stratification.strata:
            if groups.matrix_file and groups.laid_over:
                strata[groups.name] |= groups.inline()
            elif groups.matrix_file:
                beside_model[str(groups.stratum.mixing)] = text_file_digest(groups.matrix_file)
        fitted |= {key: it for key, it in (("strata", strata), ("matrices", beside_model)) if it}
        fitted |= settings.fit_request_for(reading, self.model, self.seed).model_dump(mode="json")
        fitted |= {"pool": True, "shared": settings.shared} if pool else {}
        reports = reading.counts.reports
        # What the history itself adds is left out, or recording a fit could call for another.
        details = {} if reports and reports.from_history else reading.counts.details
        counts = [reading.sha256, reading.location, *([details] if details else [])]
        decided = digest([__version__, fitted, model_sha256, *counts, *([pool] if pool else [])])
        # A damaged record does not stand for its fit, which is then recorded again.
        past = list_records(HISTORY / reading.name)
        records = [identity(record) if is_whole(record) else "" for record in past]
        if refit and not reading.error and records[-1:] != [decided]:
            records.append(decided)
        about = {
            "version": __version__,
            "analysis": reading.name,
            "location": reading.location,
            "source": settings.source,
            "source_key": source_key(self.name, settings),
            "counts_sha256": reading.sha256,
            "model_sha256": model_sha256,
            "settings": fitted | self.read_keys,
            "provisional_days": settings.provisional.days,
            "reading": reading.read_as and reading.read_as.model_dump(mode="json"),
            "understood": sentences(reading.counts.understood),
            "remarks": sentences(reading.counts.remarks),
            "notices": [notice.to_json() for notice in reading.counts.notices],
        }
        folder = HISTORY / reading.name
        return Recording(folder=folder, identity=decided, records=records, about=about)


def catalogue_digest(language: str) -> dict[str, str | None]:
    """For a job that shows words, so that a new translation reruns it."""
    return {"catalogue": file_digest(CATALOGUES / f"{language}.po")}


def _counts_digest(reading: PlaceCounts) -> str:
    """Not the ingest job's digest: the same counts from another file need no new fit."""
    counts = replace(reading.counts, notices=tuple(reading.counts.remarks)).to_json()
    skipped = [reading.skipped.code.id] if reading.skipped else []
    return digest([counts, reading.population, reading.error, *skipped])
