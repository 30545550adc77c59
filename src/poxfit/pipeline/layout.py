"""Where a project's files are, and the record that each stage leaves."""

import shutil
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from poxfit.analysis.stages import STAGES
from poxfit.files import file_digest, read_json, write_json, write_text
from poxfit.result import Result

RESULTS = Path("results")
HISTORY = Path("history")
LOGS = Path("logs")
WORK = Path(".poxfit")  # can be deleted freely
SUMMARY, CHANGES = RESULTS / "summary.csv", RESULTS / "changes.json"
PAGE = RESULTS / "report.html"
HANDOUTS = (RESULTS / "brief.pdf", RESULTS / "brief.docx", RESULTS / "results.xlsx")
DOCUMENTS = (PAGE, *HANDOUTS)
CHECKS = RESULTS / "published" / "checks.csv"


@dataclass(frozen=True)
class Record:
    """How a stage ended. A failure is recorded too, so that the summary can name it."""

    remarks: list[str] = field(default_factory=list)
    facts: dict[str, Any] | None = None  # from `Result.save`; None if the stage gave nothing
    error: str | None = None
    bad_input: bool = False
    job: str | None = None  # the digest of the job that it answers
    files: dict[str, str | None] | None = None  # from `hashes_of`, as the stage left them

    def save(self, folder: Path, stage: str) -> None:
        write_json(record_path(folder, stage), asdict(self))

    @classmethod
    def load(cls, folder: Path, stage: str) -> "Record":
        return cls(**read_json(record_path(folder, stage)))

    @classmethod
    def find(cls, folder: Path, stage: str) -> "Record | None":
        with suppress(FileNotFoundError, ValueError, TypeError):
            return cls.load(folder, stage)
        return None


def load_result(analysis: str, stage: str) -> Result:
    folder, declared = RESULTS / analysis, STAGES[stage]
    record = Record.load(folder, stage)
    if record.facts is None:
        return Result(error=record.error, bad_input=record.bad_input)
    return declared.gives.load(folder, record.facts, declared.tables)


def record_path(folder: Path, stage: str) -> Path:
    return folder / "stages" / f"{stage}.json"


def files_of(stage: str, analysis: str = "{analysis}") -> list[Path]:
    declared = STAGES[stage]
    names = [*declared.files, *(f"{table}.csv" for table in declared.tables)]
    return [RESULTS / analysis / name for name in names]


def hashes_of(stage: str, analysis: str) -> dict[str, str | None]:
    return hashes(files_of(stage, analysis))


def hashes(paths: Iterable[Path]) -> dict[str, str | None]:
    return {path.name: file_digest(path) for path in paths}


def folders_of(stage: str, analysis: str = "{analysis}") -> list[Path]:
    return [RESULTS / analysis / name for name in STAGES[stage].folders]


def outputs(stage: str, analysis: str = "{analysis}") -> list[str]:
    """A stage's record and files, as Snakemake names them."""
    paths = [record_path(RESULTS / analysis, stage), *files_of(stage, analysis)]
    return [path.as_posix() for path in paths]


def remove_files(stage: str, analysis: str) -> None:
    for path in files_of(stage, analysis):
        path.unlink(missing_ok=True)
    for folder in folders_of(stage, analysis):
        shutil.rmtree(folder, ignore_errors=True)


def is_current(stage: str, analysis: str, job: str) -> bool:
    """Whether the job of that digest has been done, and its files are still there."""
    record = Record.find(RESULTS / analysis, stage)
    paths = [*files_of(stage, analysis), *folders_of(stage, analysis)]
    return bool(record and record.job == job) and all(path.exists() for path in paths)


def job_path(stage: str, analysis: str = "") -> Path:
    """A name cannot begin with a dot, so the whole run's jobs meet no analysis's."""
    return WORK / "jobs" / (analysis or ".run") / f"{stage}.json"


def batch_mark(batch: str) -> Path:
    return WORK / "batches" / f"{batch}.done"


def write_if_changed(path: Path, text: str) -> None:
    """The file's date moves only with its content, so it can be a job's input."""
    if not path.exists() or path.read_bytes() != text.encode():
        write_text(path, text)
