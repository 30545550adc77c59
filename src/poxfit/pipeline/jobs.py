"""Run one planned job: `python -m poxfit.pipeline.jobs JOB.json`."""

import os
import signal
import sys
import threading
import time
import traceback
from pathlib import Path

from poxfit.pipeline.processes.fork_server import hand_over

if __name__ == "__main__":  # before the slow imports
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends a job without a traceback
    if (status := hand_over(sys.argv[1])) is not None:
        sys.exit(status)

import psutil

from poxfit.analysis.stages import STAGES, built_on
from poxfit.files import json_text, write_text
from poxfit.notices import sentences
from poxfit.pipeline.job_files import BatchJob, RunJob, StageJob, read_job, stage_job
from poxfit.pipeline.layout import (
    LOGS,
    RESULTS,
    WORK,
    Record,
    batch_mark,
    files_of,
    folders_of,
    hashes,
    hashes_of,
    is_current,
    record_path,
    remove_files,
)
from poxfit.pipeline.run_stages import RUN_STAGES
from poxfit.pipeline.stored import run_of
from poxfit.result import Result

SCHEDULER = "POXFIT_SCHEDULER"  # the process id of the Snakemake that starts jobs
FOLDER = "POXFIT_FOLDER"  # the project's, since cmd.exe cannot start a job on a network share


def run(path: Path) -> None:
    match job := read_job(path):
        case StageJob():
            _run_stage(job)
        case BatchJob():
            _run_batch(job)
        case RunJob():
            _run_whole(job)


def _run_stage(job: StageJob, in_batch: bool = False) -> None:
    """A stage that fails leaves its reason, and empty files until the run ends, so others go on."""
    stage, name, began = job.stage, job.analysis, time.monotonic()
    folder, log = RESULTS / name, LOGS / name / f"{stage}.log"
    run, details = run_of(job, job.inputs), ""
    skipped = stage == "ingest" and run.reading and run.reading.skipped
    if stage in ("incidence", "fit") or skipped:
        _clear_after(name, stage)
    try:
        result = run.result(stage)
        facts = result.save(folder) if isinstance(result, STAGES[stage].gives) else None
    except OSError:
        raise  # the machine's fault, not this analysis's
    except Exception as error:
        details, facts = traceback.format_exc(), None
        result = Result(error=f"the {stage} stage failed ({error!r:.200}). See {log}.")
    if result.error:
        _leave_empty(name, stage, result.error)
    for path in folders_of(stage, name):
        path.mkdir(parents=True, exist_ok=True)
    remarks = sentences(result.notices)
    write_text(log, "".join(f"{line}\n" for line in (*remarks, result.error, details) if line))
    files = hashes_of(stage, name)
    Record(remarks, facts, result.error, result.bad_input, job.digest, files).save(folder, stage)
    needs = [need for need in job.inputs if need in STAGES[stage].needs]
    worth_a_line = not skipped and (not in_batch or stage == "fit")
    if not result.error and worth_a_line:
        _say(f"{name}: {stage} done in {time.monotonic() - began:.0f} s")
    elif result.error and not any(run.result(need).error for need in needs):
        _say(f"{name}: {stage} failed")


def _clear_after(name: str, stage: str) -> None:
    """Tables of an earlier fit must not lie beside a new one, even if their stage is now off."""
    for later in built_on(stage):
        record_path(RESULTS / name, later).unlink(missing_ok=True)
        remove_files(later, name)


def _leave_empty(name: str, stage: str, error: str) -> None:
    for path in files_of(stage, name):
        write_text(path, json_text({"error": error}) if path.suffix == ".json" else "")


def _run_batch(job: BatchJob) -> None:
    """Many analyses in one process. Only their stages that are out of date run."""
    for name, planned in job.analyses.items():
        for stage, wanted in planned.items():
            if not is_current(stage, name, wanted):
                _run_stage(stage_job(stage, name), in_batch=True)
    write_text(batch_mark(job.stage.removeprefix("batch-")), job.digest)


def _run_whole(job: RunJob) -> None:
    began, stage = time.monotonic(), RUN_STAGES[job.stage]
    stage.run(job)
    Record(files=hashes(stage.outputs(job.gathered))).save(WORK, job.stage)
    _say(f"{job.stage} done in {time.monotonic() - began:.0f} s")


def _say(line: str) -> None:
    sys.stderr.write(f"{line}\n")  # in one piece, since jobs share the terminal


def _end_with(scheduler: int) -> None:
    """A job whose scheduler was killed must not write beside the next run's jobs."""
    while psutil.pid_exists(scheduler):
        time.sleep(0.1)
    os._exit(1)


def main(path: str) -> None:
    if SCHEDULER in os.environ:
        threading.Thread(target=_end_with, args=[int(os.environ[SCHEDULER])], daemon=True).start()
    os.chdir(os.environ.get(FOLDER, "."))
    job = Path(path)
    try:
        run(job)
    except OSError as error:
        sys.exit(f"{job.parent.name}: {job.stem}: {error}".removeprefix(".run: "))


if __name__ == "__main__":
    main(sys.argv[1])
