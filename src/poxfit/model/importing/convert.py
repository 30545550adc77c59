"""From a file of equations, or SBML, to the text of a model file."""

import math
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from graphlib import CycleError
from importlib.util import find_spec
from pathlib import Path

import yaml

from poxfit.errors import InputError
from poxfit.model.importing.proposal import propose
from poxfit.model.importing.system import WrittenSystem
from poxfit.model.importing.text import read_equations
from poxfit.model.loading import load_model
from poxfit.model.model import Model
from poxfit.model.spec.checks import check_size
from poxfit.model.spec.overlay import Document

WIDTH = 100
MOST_BYTES = 5_000_000
MOST_TEXT = 200_000  # characters of equations
_PROPOSED = {
    "infected": "Proposed: those who pass infection on, or will, or are isolated.",
    "flows": "No `from` is a birth, and no `to` an exit. Each `new_infection` is proposed.",
    "observe": "Proposed: is this what your reports count? `deaths` may name an exit.\n"
    "For the number ill on each day, write `ill: {level: I}` in place of `cases`.",
    "estimate": "Proposed: what a fit estimates, each within its `range`. All else stays as above.",
    "levers": "Proposed: a measure, so that a run gives the cases that it would avert.",
    "sensitivity": "Proposed: what PRCC varies, about the fitted value.",
}


@dataclass(frozen=True)
class Imported:
    text: str
    model: Model
    remarks: list[str]  # what was assumed, and questions


def import_model(path: Path) -> Imported:
    try:
        system = _read(path)
        check_size(str(path), len(system.initial), len(system.transfers), len(system.lets))
        for name in (*system.initial, *system.parameters):
            if not math.isfinite(system.values[name]):
                raise ValueError(f"{name} has no finite value at time 0. Give it one.")
        if system.time_unit is None:
            system.remarks.append("Are the rates per day? If not, change `time_unit`.")
        keys = {key: value for key, value in propose(system).items() if value}
        model = load_model(keys)
    except CycleError as error:
        cycle = " uses ".join(error.args[1][::-1])
        cure = "Give one of them as a number."
        raise InputError(f"{path}: {cycle}, so none has a value. {cure}") from None
    except ValueError as error:
        problem = str(error).removeprefix("model: ").removeprefix(f"{path}: ")
        raise InputError(f"{path}: {problem}") from None
    except RecursionError:
        raise InputError(f"{path}: a formula is too long, or calls itself. Split it.") from None
    lines = list(_comment(f"Imported from {path.name}."))
    for remark in system.remarks:
        lines += _comment(f"CHECK: {remark}")
    for key, value in keys.items():
        if key in _PROPOSED and not system.exported:
            lines += _comment(_PROPOSED[key])
        lines += _section(key, value)
    return Imported("\n".join(lines) + "\n", model, system.remarks)


def _read(path: Path) -> WrittenSystem:
    if not path.is_file():
        raise ValueError("no such file. Check the path.")
    if path.stat().st_size > MOST_BYTES:
        raise ValueError(f"it is larger than {MOST_BYTES:,} bytes, so it is no model to import.")
    content = path.read_bytes()
    try:
        text = content.decode(
            "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        )
    except UnicodeDecodeError:
        raise ValueError("it is not text in UTF-8. Save it so, as plain text.") from None
    if not text.lstrip().startswith("<"):
        if len(text) > MOST_TEXT:
            raise ValueError(f"it has over {MOST_TEXT:,} characters. Keep only the equations.")
        return read_equations(text)
    if find_spec("libsbml") is None:
        raise ValueError("SBML needs a library: pip install python-libsbml")
    from poxfit.model.importing.sbml import read_sbml

    return read_sbml(text.lstrip())


def _comment(text: str) -> Iterator[str]:
    for paragraph in text.splitlines():
        printable = "".join(filter(str.isprintable, paragraph))
        yield from (f"# {line}" for line in textwrap.wrap(printable, WIDTH - 2))


def _section(key: str, value: object) -> list[str]:
    """A long mapping has an entry to a line."""

    def line(entry: Document) -> str:
        text = yaml.safe_dump(
            entry, default_flow_style=True, sort_keys=False, allow_unicode=True, width=math.inf
        )
        return text.strip()[1:-1]

    whole = line({key: value})
    if not isinstance(value, dict) or (len(whole) <= WIDTH and key in ("observe", "sensitivity")):
        return [whole]
    return [f"{key}:", *(f"  {line({name: entry})}" for name, entry in value.items())]
