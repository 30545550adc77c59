"""The stages of the whole run. Their Snakemake rules follow from here."""

import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from poxfit.analysis.stages import STAGES
from poxfit.files import write_csv, write_json
from poxfit.language import speaking
from poxfit.notices import sentence, sentences
from poxfit.pipeline.job_files import RunJob
from poxfit.pipeline.layout import CHANGES, CHECKS, HANDOUTS, PAGE, RESULTS, SUMMARY
from poxfit.pipeline.stored import stored_results

if TYPE_CHECKING:
    from poxfit.report.results import Results

PUBLISHED_FIGURES = CHECKS.parent / "figures"


@dataclass(frozen=True)
class RunStage:
    run: Callable[[RunJob], None]
    files: tuple[Path, ...]
    folders: tuple[Path, ...] = ()  # of figures
    after: tuple[str, ...] = ()  # other stages of the whole run, if they are planned
    reads: frozenset[str] = frozenset(STAGES)  # the analyses' stages that it waits for
    gathers: bool = False  # it also stacks the tables that the analyses' stages mark `gathered`
    priority: int = 1
    mem_mb: int = 2000
    minutes: int = 15

    @property
    def name(self) -> str:
        return self.run.__name__

    def outputs(self, gathered: Iterable[str]) -> list[Path]:
        tables = gathered if self.gathers else ()
        return [*self.files, *(RESULTS / f"{table}.csv" for table in tables)]


def _gather(table: str, having: list["Results"]) -> None:
    """One file for the whole run, from each analysis's own."""
    import pandas as pd

    stacked = pd.concat({each.name: each.table(table) for each in having}, names=["analysis"])
    write_csv(RESULTS / f"{table}.csv", stacked.reset_index(level=0))


def summary(job: RunJob) -> None:
    """One row per analysis, and what changed."""
    from poxfit.report.results import with_wholes
    from poxfit.report.summary import summary_table

    every = stored_results(job)
    with speaking(job.language):
        changes = {
            each.name: {
                "alerts": [{"kind": it.kind, "message": sentence(it.notice)} for it in each.alerts],
                "changes": sentences(each.changes),
            }
            for each in with_wholes(every)
        }
    by_name = {it.name: it for each in every for it in (each, each.whole) if it}
    for table, names in job.gathered.items():
        _gather(table, [by_name[name] for name in names])
    write_json(CHANGES, {"analyses": changes})
    write_csv(SUMMARY, summary_table(every))


def _write(paths: Iterable[Path], job: RunJob) -> None:
    from poxfit.report.writing import write
    from poxfit.tables import read_table

    every, checks = stored_results(job), read_table(CHECKS) if job.published else None
    with speaking(job.language):
        for path in paths:
            for line in sentences(write(path, every, job.seed, checks, in_project=True)):
                print(line, file=sys.stderr)


def brief(job: RunJob) -> None:
    """The brief for a decision maker, and the workbook."""
    _write(HANDOUTS, job)


def report(job: RunJob) -> None:
    """The page, which links to all else."""
    _write([PAGE], job)


def published(job: RunJob) -> None:
    """Set the printed values of five papers beside the computed ones."""
    from poxfit.published.checks import run_checks
    from poxfit.report.figures.published import draw_published

    write_csv(CHECKS, run_checks())
    draw_published(PUBLISHED_FIGURES)


RUN_STAGES = {
    each.name: each
    for each in (
        RunStage(published, (CHECKS,), (PUBLISHED_FIGURES,), reads=frozenset(), priority=6),
        RunStage(summary, (SUMMARY, CHANGES), gathers=True, mem_mb=1000, minutes=5),
        # It draws its own charts, so it is written while the figures are.
        RunStage(brief, HANDOUTS, reads=frozenset(STAGES) - {"figures"}),
        RunStage(report, (PAGE,), after=("published", "summary", "brief")),
    )
}
