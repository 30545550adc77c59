"""When Snakemake calls into poxfit: before the graph, before the jobs, and after them."""

import os
import shutil
import signal
import sys
import threading
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from filelock import BaseFileLock, FileLock, Timeout

from poxfit.errors import InputError
from poxfit.files import WINDOWS, move
from poxfit.history.records import sweep
from poxfit.notices import sentence
from poxfit.notices.history import HistoryCode
from poxfit.phrases import some
from poxfit.pipeline.inputs.config_files import config_files, read_document
from poxfit.pipeline.jobs import FOLDER, SCHEDULER
from poxfit.pipeline.layout import HISTORY, LOGS, RESULTS, WORK
from poxfit.pipeline.plan import Plan, RefitOptions, make_plan, saved_plan
from poxfit.pipeline.processes import fork_server
from poxfit.pipeline.processes.shell import PYTHON, shield_python_path

REFUSED = WORK / "refused"


@dataclass
class Invocation:
    """What the command line and the Snakefile, in one process, tell each other."""

    refit: RefitOptions | None = None
    plan: Plan | None = None
    lock: BaseFileLock | None = None


INVOCATION = Invocation()


def begin(workflow: Any) -> Plan:
    """Check the config, download and read the data. A cluster's workers only look the plan up."""
    os.environ |= {PYTHON: sys.executable, SCHEDULER: str(os.getpid())}
    if WINDOWS:
        os.environ |= {FOLDER: str(Path.cwd()), "PYTHONIOENCODING": "utf-8"}
    given, dry = workflow.config_settings, workflow.output_settings.dryrun
    try:
        # poxfit reads the YAML itself: Snakemake takes NO for false and allows a key twice.
        paths = config_files(given.configfiles)
        workflow.config.update(read_document(paths, given.config))  # for the user's own rules
        if not dry:
            shield_python_path()
        if not workflow.is_main_process:
            return saved_plan()
        if not dry:
            _take_folder()
            _require_closed()
        INVOCATION.plan = make_plan(paths, given.config, INVOCATION.refit, dry)
        _require_writable(INVOCATION.plan)
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        print(f"poxfit: {error}. The results and the history are as they were.", file=sys.stderr)
        sys.exit(1)
    for record in INVOCATION.plan.damaged:  # here, since a run with nothing to do has no `end`
        print(sentence(HistoryCode.RECORD_LEFT_OUT(record=record)), file=sys.stderr)
    for remark in INVOCATION.plan.remarks:
        print(remark, file=sys.stderr)
    return INVOCATION.plan


def start(workflow: Any) -> None:
    """There are jobs to run. Those of a cluster must work where it places them."""
    if not WINDOWS and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Snakemake would hang behind `| head`
    if workflow.local_exec:
        fork_server.start()
    else:
        fork_server.stop()


def _take_folder() -> None:
    """The system frees this lock when its process dies, so what Snakemake's says is stale."""
    WORK.mkdir(exist_ok=True)
    (WORK / ".gitignore").write_text("*\n")  # it holds the raw downloads
    INVOCATION.lock = INVOCATION.lock or FileLock(WORK / "lock", blocking=False)
    try:
        INVOCATION.lock.acquire()
    except Timeout:
        print("Another poxfit is already running in this folder. Leaving it be.", file=sys.stderr)
        sys.exit(1)
    shutil.rmtree(".snakemake/locks", ignore_errors=True)
    REFUSED.unlink(missing_ok=True)
    sweep(HISTORY)


def _require_closed() -> None:
    """Windows keeps a file that is open, and Snakemake would find that out halfway through."""
    for pattern in ("*.csv", "*.pdf", "*.docx", "*.xlsx") if WINDOWS else ():
        for path in RESULTS.rglob(pattern):
            move(path, path)


def _require_writable(plan: Plan) -> None:
    for top in (RESULTS, LOGS, *([HISTORY] if INVOCATION.refit else [])):
        own = [top / name for name in plan.analyses]
        for folder in (top, *own, *(each / "stages" for each in own)):
            if os.path.lexists(folder) and not (folder.is_dir() and os.access(folder, os.W_OK)):
                raise OSError(f"cannot write in {folder}/. Make it a folder that you may write in")


def end(plan: Plan) -> None:
    """A failed analysis or download did not stop the others, but the run has not succeeded."""
    plan.remove_files_of_failures()
    if old := plan.leftovers():
        print(f"Not in the config, so not kept up to date: {some(map(str, old))}.", file=sys.stderr)
    if orphaned := plan.orphaned_history():
        print(
            f"No analysis in the config continues {some(map(str, orphaned))}. If one was renamed, "
            f"put its old folder in the place of its new one under {HISTORY}/.",
            file=sys.stderr,
        )
    failures = plan.failures()
    for name, record in failures.items():
        print(f"{name} failed: {record.error}", file=sys.stderr)
    for cause in [*plan.refused, *plan.unread]:
        print(cause, file=sys.stderr)
    if failures or plan.refused or plan.unread:
        fetched = not plan.refused and not plan.unfetched
        sys.exit(2 if fetched and all(record.bad_input for record in failures.values()) else 1)
