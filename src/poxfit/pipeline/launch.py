"""Run Snakemake in this process, so that killing poxfit leaves no scheduler behind."""

import io
import logging
import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from contextlib import redirect_stderr
from pathlib import Path

from snakemake.cli import args_to_api, parse_args
from snakemake.exceptions import CliException, print_exception
from snakemake.logging import logger

from poxfit.errors import InputError
from poxfit.files import require_room
from poxfit.history.records import list_records
from poxfit.pipeline import headline, hooks
from poxfit.pipeline.bundle import BUNDLE, WORKFLOW
from poxfit.pipeline.layout import CHANGES, HISTORY, WORK
from poxfit.pipeline.plan import RefitOptions
from poxfit.pipeline.processes import fork_server
from poxfit.pipeline.processes.signals import ending_on_signals

DEFAULTS = ("--keep-going", "--rerun-incomplete", "--scheduler=greedy")
ROOM = 4_000_000  # bytes
NO_SLURM = "Slurm needs Snakemake's plugin: pip install snakemake-executor-plugin-slurm"
TALKATIVE = ("dryrun", "verbose", "printshellcmds", "lint", "unlock", "report", "touch")


def launch(options: Sequence[str] = (), refit: RefitOptions | None = None) -> int:
    """The workflow in the current folder, then the headline or the news. Gives the exit status."""
    parser, args = _parse(options)
    folder = Path(args.directory or ".").resolve()
    _require_room(folder)
    _do_without_home(folder)
    if args.executor in (None, "local"):
        args.cores = args.cores or args.jobs or os.cpu_count()
        if not args.profile and not any(word.startswith("--max-jobs") for word in options):
            args.max_jobs_per_timespan = None  # its timer would hold up the end by a second
    if args.snakefile is None:
        own = folder / "Snakefile"
        args.snakefile = own if own.exists() else Path(WORKFLOW)
    if not any(getattr(args, flag, None) for flag in TALKATIVE):
        logger.addFilter(lambda record: record.levelno >= logging.WARNING)  # jobs speak for it
    hooks.INVOCATION.refit, finished = refit, False
    try:
        with ending_on_signals(cluster=args.executor not in (None, "local", "dryrun", "touch")):
            finished = args_to_api(args, parser)
        status = 0 if finished else 1
    except SystemExit as stop:  # from the hooks
        finished, status = hooks.INVOCATION.plan is not None, 2 if stop.code == 2 else 1
    except OSError as error:
        print(f"poxfit: {error}", file=sys.stderr)
        status = 1
    except Exception as error:
        print_exception(error)
        status = 1
    fork_server.stop()
    if finished and (plan := hooks.INVOCATION.plan) and _makes_results(args):
        os.chdir(folder)
        if not CHANGES.exists():
            return status
        new = [name for name, n in plan.recorded.items() if len(list_records(HISTORY / name)) > n]
        print(headline.news(new, status == 0) if refit else headline.headline())
    return status


def _parse(options: Sequence[str]) -> tuple[ArgumentParser, Namespace]:
    """A wrong option gets one sentence, without Snakemake's hundred lines of usage."""
    try:
        with redirect_stderr(io.StringIO()) as said:
            parser, args = parse_args(
                [*DEFAULTS, *_one_configfile_flag(_with_bundled_profiles(options))]
            )
    except (SystemExit, CliException) as stop:
        if isinstance(stop, SystemExit) and not stop.code:  # it was asked for help
            raise
        last = said.getvalue().strip().rpartition("\n")[2]
        cause = str(stop) if isinstance(stop, CliException) else last.split("rror: ", 1)[-1]
        if "invalid choice: 'slurm'" in cause:
            raise InputError(NO_SLURM) from None
        raise InputError(f"{cause.rstrip('.')}. `snakemake --help` lists the options.") from None
    for path in args.configfile or ():
        if not Path(path).is_file():
            raise InputError(f"--configfile: there is no file {path}. Check the name.")
    if args.directory and not Path(args.directory).is_dir():
        raise InputError(f"--directory: there is no folder {args.directory}. Check the name.")
    return parser, args


def _makes_results(args: Namespace) -> bool:
    """Whether the whole job was asked for, and not a part of it or a look at it."""
    other = (
        *("dryrun", "lint", "unlock", "report", "touch", "targets", "until", "omit_from"),
        *("dag", "rulegraph", "filegraph", "d3dag", "summary", "detailed_summary"),
        *("list_rules", "list_target_rules", "list_changes", "delete_all_output"),
    )
    return not any(getattr(args, flag, None) for flag in other)


def _with_bundled_profiles(options: Sequence[str]) -> list[str]:
    """`--profile slurm` means the bundled profile, unless a folder of that name holds one."""
    words = [w for o in options for w in (o.split("=", 1) if o.startswith("--profile=") else [o])]
    bundled = {path.name: path for path in (BUNDLE / "workflow" / "profiles").iterdir()}
    for i, word in enumerate(words[1:], start=1):
        if words[i - 1] == "--profile" and word in bundled and not any(Path(word).glob("*.yaml")):
            words[i] = str(bundled[word])
    return words


def _one_configfile_flag(words: list[str]) -> list[str]:
    """Snakemake keeps only the last `--configfile`, where a user means them all."""
    others, files, in_files = [], [], False
    for word in words:
        flag, _, value = word.partition("=")
        if flag in ("--configfile", "--configfiles"):
            files += [value] if value else []
            in_files = not value
        elif in_files and not word.startswith("-"):
            files.append(word)
        else:
            in_files = False
            others.append(word)
    return ["--configfile", *files, "--keep-going", *others] if files else words


def _require_room(folder: Path) -> None:
    """Snakemake removes a job's old results before it starts, so a full disk must stop it first."""
    logging.raiseExceptions = False  # a log that cannot be written is not the news
    try:
        require_room(folder, ROOM)
    except OSError as error:
        raise OSError(f"cannot write in {folder}: {error.strerror}. Nothing was changed.") from None


def _do_without_home(folder: Path) -> None:
    """Snakemake and matplotlib each need a folder, and a schedule's account may have no home."""
    if not _is_writable("XDG_CACHE_HOME", "~/.cache"):
        os.environ["XDG_CACHE_HOME"] = str(folder / WORK / "cache")
    if not _is_writable("XDG_CONFIG_HOME", "~/.config"):
        os.environ.setdefault("MPLCONFIGDIR", str(folder / WORK / "cache" / "matplotlib"))


def _is_writable(variable: str, default: str) -> bool:
    try:
        path = Path(os.environ.get(variable) or default).expanduser()
        path.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return False
    return os.access(path, os.W_OK)
