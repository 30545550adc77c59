"""Turn a config into jobs, each a file under .poxfit/jobs."""

import math
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from poxfit.analysis.stages import STAGES, check_stages
from poxfit.analysis.triage import stale_source, with_skips
from poxfit.config import check_analysis
from poxfit.counts.request import ALL
from poxfit.counts.result import PlaceCounts
from poxfit.errors import InputError
from poxfit.files import file_digest, json_text, read_json, text_digest
from poxfit.history.records import is_whole, list_records
from poxfit.model.spec.loading import BUNDLED
from poxfit.notices import Notice
from poxfit.notices.history import SourceCode
from poxfit.pipeline.inputs.config_files import config_label, read_config
from poxfit.pipeline.inputs.sources import gather
from poxfit.pipeline.job_files import BatchJob, Digests, Job, RunJob
from poxfit.pipeline.job_specs import Entry, catalogue_digest
from poxfit.pipeline.layout import (
    CHECKS,
    HISTORY,
    RESULTS,
    WORK,
    Record,
    batch_mark,
    hashes,
    hashes_of,
    is_current,
    job_path,
    record_path,
    remove_files,
    write_if_changed,
)
from poxfit.pipeline.run_stages import RUN_STAGES

PLAN = WORK / "plan.json"
BATCH = 8  # fits to a process: enough to spread its start-up, few enough to share out evenly


@dataclass(frozen=True)
class RefitOptions:
    """What `poxfit refit` asks beyond a run."""

    accept_shorter: bool = False


@dataclass
class Plan:
    analyses: dict[str, Digests] = field(default_factory=dict)
    run: Digests = field(default_factory=dict)  # of the whole run's jobs
    batches: dict[str, list[str]] = field(default_factory=dict)  # their analyses have no rules
    places: dict[str, list[str]] = field(default_factory=dict)  # of entries with stages across them
    refused: list[str] = field(default_factory=list)
    unfetched: list[str] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)  # bad files, for which earlier counts stand in
    remarks: list[str] = field(default_factory=list)  # on a file that is read another way now
    damaged: list[str] = field(default_factory=list)  # records that are left out
    recorded: dict[str, int] = field(default_factory=dict)  # each analysis's records so far
    dry: bool = False
    due: list[str] = field(default_factory=list)  # in a dry run, job files whose jobs would run

    def failures(self) -> dict[str, Record]:
        """The first recorded failure of each analysis."""
        found: dict[str, Record] = {}
        for name, stages in self.analyses.items():
            for stage in stages:
                if (record := Record.find(RESULTS / name, stage)) and record.error:
                    found.setdefault(name, record)
        return found

    def remove_files_of_failures(self) -> None:
        """A failed stage leaves empty files for Snakemake, which must not pass for results."""
        for name in self.failures():
            for stage in self.analyses[name]:
                if (record := Record.find(RESULTS / name, stage)) and record.error:
                    remove_files(stage, name)

    @property
    def gathered(self) -> dict[str, list[str]]:
        """For each table of the whole run, the analyses whose own are stacked in it."""
        found: dict[str, list[str]] = {}
        for name, stages in self.analyses.items():
            for stage in (STAGES[each] for each in stages if STAGES[each].gathered):
                for table in stage.tables:
                    found.setdefault(table, []).append(name)
        return found

    def read_by(self, run_stage: str) -> dict[str, Digests]:
        """The stages of each analysis that a stage of the whole run builds on."""
        reads = RUN_STAGES[run_stage].reads
        return {
            name: {stage: job for stage, job in stages.items() if stage in reads}
            for name, stages in self.analyses.items()
        }

    def leftovers(self) -> list[Path]:
        """Results that the config no longer asks for. Another config may, so they are kept."""
        made = sorted({path.parents[1] for path in RESULTS.glob("*/stages/*.json")})
        tables = {table for each in STAGES.values() if each.gathered for table in each.tables}
        unasked = (RESULTS / f"{table}.csv" for table in sorted(tables - self.gathered.keys()))
        found = self._unwanted(made) + [path for path in unasked if path.exists()]
        if "published" not in self.run and CHECKS.exists():
            found.append(CHECKS.parent)
        return found

    def orphaned_history(self) -> list[Path]:
        return self._unwanted([f for f in sorted(HISTORY.glob("*")) if list_records(f)])

    def _unwanted(self, folders: list[Path]) -> list[Path]:
        # A file that cannot be read names none of its places, though they are still wanted.
        unread = tuple(f"{name}-" for name in self.failures())
        return [f for f in folders if f.name not in self.analyses and not f.name.startswith(unread)]

    @property
    def single(self) -> list[str]:
        batched = {name for names in self.batches.values() for name in names}
        return [name for name in self.analyses if name not in batched]


def saved_plan() -> Plan:
    return Plan(**read_json(PLAN))


def make_plan(
    paths: Sequence[Path],
    overrides: Mapping[str, Any] | None = None,
    refit: RefitOptions | None = None,
    dry: bool = False,
) -> Plan:
    """A `dry` run writes nothing in the project."""
    config, entries = read_config(paths, overrides), []
    for name, analysis in config.analyses.items():
        place = f"{paths[0].name}: analyses.{name}"
        given_in = f"{config_label(paths, overrides)}: analyses.{name}"
        model = check_analysis(analysis, given_in)
        check_stages(analysis, given_in)
        entries.append(Entry(name, analysis, model, config.seed, place, config.language))
    with _cache(dry) as cache:
        gathered = gather(config.analyses, bool(refit and refit.accept_shorter), cache)
    plan = Plan(refused=gathered.refused, unfetched=gathered.unfetched, dry=dry)
    plan.unread, plan.remarks = gathered.unread, gathered.remarks
    stale: dict[str, Notice] = {}
    for entry in entries:
        readings = gathered.readings[entry.name]
        stale |= _add(plan, entry, readings, bool(refit) and entry.name not in gathered.doubtful)
        if old := gathered.old.get(entry.name):
            stale |= {each.name: old for each in readings if not each.error}

    summary = RunJob(
        stage="summary",
        analyses=plan.analyses,
        entries=plan.places,
        gathered=plan.gathered,
        stale=stale,
        language=config.language,
        files=catalogue_digest(config.language),
    )
    of_report = {"stage": "report", "seed": config.seed, "published": config.published}
    of_brief = {"stage": "brief", "analyses": plan.read_by("brief")}
    jobs: list[Job] = [summary, *(summary.model_copy(update=it) for it in (of_report, of_brief))]
    if config.published:
        models = sorted(BUNDLED.rglob("*.yaml"))
        files = {path.relative_to(BUNDLED).as_posix(): file_digest(path) for path in models}
        jobs.append(RunJob(stage="published", files=files))
    for batch, names in plan.batches.items():
        analyses = {name: plan.analyses[name] for name in names}
        jobs.append(BatchJob(stage=f"batch-{batch}", analyses=analyses))
    plan.run = {job.stage: _save(plan, job) for job in jobs}
    if not dry:
        write_if_changed(PLAN, json_text(asdict(plan)))
    _reopen(plan)
    return plan


def _add(plan: Plan, entry: Entry, readings: list[PlaceCounts], refit: bool) -> dict[str, Notice]:
    """Add an entry's jobs to the plan. Returns the alerts of those that are stale."""
    settings, stale = entry.settings, {}
    aged = stale_source(settings, readings, date.today())
    readings = with_skips(settings, entry.model, readings)
    planned: dict[str, Digests] = {}
    for job in entry.jobs(readings, refit):
        if job.analysis in plan.analyses:
            raise InputError(
                f"{entry.place}: two analyses are called '{job.analysis}'. Rename one."
            )
        planned.setdefault(job.analysis, {})[job.stage] = _save(plan, job)
    plan.analyses |= planned
    places = [reading.name for reading in readings if reading.name != entry.name]
    if places and entry.name in planned:
        plan.places[entry.name] = places
    for reading in readings:
        name, jobs = reading.name, planned[reading.name]
        records = list_records(HISTORY / name)
        plan.recorded[name] = len(records)
        plan.damaged += [str(record) for record in records if not is_whole(record)]
        if reading.skipped:
            if plan.recorded[name] and reading.skipped.code is SourceCode.STALE_PLACE:
                stale[name] = SourceCode.NO_LONGER_FITTED(reason=reading.skipped)
        elif name in aged and (settings.address or "history" in jobs):
            stale[name] = aged[name]
    if settings.location == ALL or settings.pool:
        fitted = [name for name in places if "fit" in planned[name]]
        names = [*fitted, *(name for name in places if name not in fitted)]
        count = max(1, math.ceil(len(fitted) / BATCH))
        count += count % 2 if len(names) > 2 else 0  # cores come in pairs
        plan.batches |= {f"{entry.name}.{i + 1}": names[i::count] for i in range(count) if names}
    return stale


def _reopen(plan: Plan) -> None:
    """Have Snakemake run again what was edited, or failed (its cause may have gone)."""
    for name, stages in plan.analyses.items():
        for stage in stages:
            record = Record.find(RESULTS / name, stage)
            if not record or record.error or record.files not in (None, hashes_of(stage, name)):
                _undo(plan, job_path(stage, name), record_path(RESULTS / name, stage))
    for batch, names in plan.batches.items():
        jobs = [(stage, name, job) for name in names for stage, job in plan.analyses[name].items()]
        if not all(is_current(*job) for job in jobs):
            _undo(plan, job_path(f"batch-{batch}"), batch_mark(batch))
    for stage in plan.run.keys() & RUN_STAGES:
        record, paths = Record.find(WORK, stage), RUN_STAGES[stage].outputs(plan.gathered)
        if not record or record.files != hashes(paths):
            _undo(plan, job_path(stage), *paths)


def _undo(plan: Plan, job: Path, *outputs: Path) -> None:
    if plan.dry:
        plan.due.append(job.as_posix())
        return
    for output in outputs:
        output.unlink(missing_ok=True)


@contextmanager
def _cache(dry: bool) -> Iterator[Path]:
    """Where downloads and readings are kept: for a dry run, in a copy."""
    if not dry:
        yield WORK
        return
    with TemporaryDirectory() as copy:
        for folder in (WORK / "downloads", WORK / "readings"):
            if folder.exists():
                shutil.copytree(folder, Path(copy) / folder.name)
        yield Path(copy)


def _save(plan: Plan, job: Job) -> str:
    if not plan.dry:
        write_if_changed(job.path, job.text)
    elif file_digest(job.path) != text_digest(job.text):
        plan.due.append(job.path.as_posix())
    return job.digest
