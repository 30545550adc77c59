"""The `poxfit` command. Commands import their libraries when they run, so that --help is quick."""

import gc
import io
import re
import sys

import typer

from poxfit import __version__
from poxfit.cli.analyse import analyse
from poxfit.cli.app import app as open_app
from poxfit.cli.control import control
from poxfit.cli.export import export
from poxfit.cli.fit import fit
from poxfit.cli.importing import import_
from poxfit.cli.init import init
from poxfit.cli.read import read
from poxfit.cli.refit import refit
from poxfit.cli.run import run
from poxfit.cli.simulate import simulate
from poxfit.cli.submit import submit
from poxfit.errors import InputError

PAIRED = ("--set", "--column", "--where", "--bounds", "--weight")

app = typer.Typer(
    help="Fit compartmental models to outbreak counts, forecast, and weigh interventions.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


@app.callback(invoke_without_command=True)
def options(version: bool = typer.Option(False, "--version", help="Print the version.")) -> None:
    if version:
        print(f"poxfit {__version__}")
        raise typer.Exit


app.command("app")(open_app)
for command in (init, run, refit, submit, read, fit, simulate, analyse, control, export, import_):
    passes_on = command in (run, refit)  # what they do not know goes to Snakemake
    settings = {"allow_extra_args": passes_on, "ignore_unknown_options": passes_on}
    app.command(command.__name__.rstrip("_"), context_settings=settings)(command)


def one_pair_per_flag(words: list[str]) -> list[str]:
    """`--set a=1 b=2` stands for `--set a=1 --set b=2`."""
    spread: list[str] = []
    for word in words:
        if len(spread) > 1 and spread[-2] in PAIRED and re.match(r"[^-=/][^=/]*=", word):
            spread.append(spread[-2])
        spread.append(word)
    return spread


def main() -> None:
    """Exit status: 0 done, 2 bad input, 1 anything else."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Into a file or a pipe, Windows would write a code page that lacks most names.
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="replace")
    gc.set_threshold(100_000)  # imports make many objects, and little garbage
    if sys.argv[1:2] in (["run"], ["refit"], ["fit"]):
        from poxfit.pipeline.processes import fork_server

        fork_server.start()
        gc.set_threshold(1_000_000)  # more still with Snakemake, and the jobs work elsewhere
    try:
        app(one_pair_per_flag(sys.argv[1:]))
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        print(f"poxfit: {error}", file=sys.stderr)
        sys.exit(1)
    finally:
        gc.freeze()  # or Python would search them all once more as it ends
