"""Find a model file, lay it over the one that it extends, apply a preset, and check it."""

import math
import os
import re
from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any

import yaml

from poxfit.documents import read_yaml, validate
from poxfit.errors import InputError, suggest
from poxfit.model.spec.checks import check_names, check_size
from poxfit.model.spec.equations import has_order, in_order
from poxfit.model.spec.formulas.expressions import Expression, number
from poxfit.model.spec.formulas.rewriting import rewritten
from poxfit.model.spec.overlay import (
    QUANTITIES,
    SECTIONS,
    Document,
    entries,
    extending,
    overlaid,
    with_changes,
)
from poxfit.model.spec.schema import ModelFile, Strata, Stratum
from poxfit.model.spec.strata.groups import Groups, suffix

MAX_STRATA = 4
MAX_EXTENDS = 10
BUNDLED = Path(__file__).parents[1] / "bundled"
PARTS = BUNDLED / "parts"  # not whole models: they are only extended

# Parameters of every model. The file may give them other values.
IMPLIED: dict[str, Document] = {
    "detection": {
        "value": 1,
        "range": [0.001, 1],
        "unit": "share",
        "about": "share of cases that are reported",
    },
    "death_detection": {
        "value": "detection",
        "range": [0.001, 1],
        "unit": "share",
        "about": "share of deaths that are reported",
    },
}
ORDER = {"value": 1, "range": [0.5, 1], "about": "Caputo-Fabrizio order; 1 is ordinary"}


def bundled_names() -> list[str]:
    return sorted(path.stem for path in BUNDLED.glob("*.yaml"))


def _extendable() -> dict[str, Path]:
    return {path.stem: path for path in [*BUNDLED.glob("*.yaml"), *PARTS.glob("*.yaml")]}


def find_model(name_or_path: str | Path) -> Path:
    if str(name_or_path) in bundled_names():
        return BUNDLED / f"{name_or_path}.yaml"
    if not Path(name_or_path).is_file():
        raise InputError(
            f"{name_or_path}: no such model file, and no bundled model of that name. "
            + suggest(name_or_path, bundled_names())
        )
    return Path(name_or_path)


def _extended(
    document: Document, source: str, folder: Path, children: tuple[Path, ...] = ()
) -> Document:
    """Complete in itself: laid over the file that it extends, which is sought from `folder`."""
    changes = dict(document)
    if (name := changes.pop("extends", None)) is None:
        return changes
    if not isinstance(name, str):
        raise InputError(f"{source}: extends: expected one model's name or path.")
    path = _extendable().get(name, folder / name)
    if not os.path.isfile(path):  # noqa: PTH113 (Path's own raises if the name is too long)
        beside = sorted(each.name for each in folder.glob("*.yaml"))
        raise InputError(
            f"{source}: extends: {name}: no such model file beside it, and no bundled model of "
            f"that name. {suggest(name, [*bundled_names(), *beside])}"
        )
    path = path.resolve()
    if path in children or len(children) > MAX_EXTENDS:
        raise InputError(
            f"{source}: extends: {name} leads back to itself, or through more than {MAX_EXTENDS} "
            "files. Extend another."
        )
    base = _extended(read_yaml(path), name, path.parent, (*children, path))
    merged = extending(_with_matrices_from(path.parent, folder.resolve(), base), changes)
    _check_added_names(base, changes, merged, f"{source}: ")
    return merged


def _naming_a_matrix(document: Document) -> Iterator[tuple[str | None, str, Document]]:
    """Each stratum whose `mixing` is a file, with its preset, if any, and its name."""
    for preset, keys in [(None, document), *entries(document, "presets").items()]:
        for name, stratum in entries(keys, "strata").items():
            if isinstance(stratum, dict) and isinstance(stratum.get("mixing"), str):
                yield preset, name, stratum


def _with_matrices_from(folder: Path, seen_from: Path, document: Document) -> Document:
    """A mixing file lies beside the model file that names it."""
    for _, _, stratum in _naming_a_matrix(document):
        stratum["mixing"] = os.path.relpath(folder / stratum["mixing"], seen_from)
    return document


def complete_text(name_or_path: str | Path) -> bytes:
    """A model file that needs no other: the file itself, or written out if it `extends` one."""
    path = find_model(name_or_path)
    return _written_out(path) if "extends" in read_yaml(path) else path.read_bytes()


def portable_text(path: Path) -> bytes:
    """A model file for another folder: the file itself, unless it names others of the user's."""
    document = read_yaml(path)
    alone = document.get("extends") in (None, *_extendable())
    return (
        path.read_bytes() if alone and not any(_naming_a_matrix(document)) else _written_out(path)
    )


def _written_out(path: Path) -> bytes:
    """With what it extends, and with numbers in place of each mixing file."""
    whole = _extended(read_yaml(path), str(path), path.parent, (path.resolve(),))
    for preset, name, stratum in _naming_a_matrix(whole):
        own = with_changes(whole, whole["presets"][preset] if preset else {})["strata"][name]
        checked = validate(Stratum, own, f"{path}: strata.{name}")
        stratum |= Groups(name, checked, str(path), path.parent).inline()
    return yaml.safe_dump(whole, sort_keys=False, allow_unicode=True, width=100).encode()


def _with_parameters(document: Document, implied: Document) -> Document:
    given = document.get("parameters", {})
    if not isinstance(given, dict):
        return document
    added = {name: overlaid(each, given.get(name, {})) for name, each in implied.items()}
    return document | {"parameters": given | added}


def _check_added_names(base: Document, changes: Document, merged: Document, place: str) -> None:
    """A name that is brought in and that stands nowhere else is a misspelling."""
    words = re.findall(r"\w+", str(merged))
    for section in SECTIONS:
        own, changed = base.get(section, {}), changes.get(section)
        if not (isinstance(own, dict) and isinstance(changed, dict)):
            continue
        for name in (name for name in changed if name not in (*own, *IMPLIED, "order")):
            if changed[name] is None:
                problem = f"there is no '{name}' to remove"
            elif section in QUANTITIES and words.count(name) == 1:
                problem = f"nothing uses '{name}'"
            else:
                continue
            raise InputError(f"{place}{section}: {problem}. {suggest(name, own)}")


def _complemented(rate: Expression, lets: Mapping[str, set[str]]) -> set[str]:
    """Each name x of which (1 - x) is a factor of the rate."""
    if rate.operation == "name":
        return lets.get(rate.leaf, set())
    if rate.operation == "-" and rate.operands[0].leaf == 1:
        return {rate.operands[1].leaf}
    factors = {"*": rate.operands, "/": rate.operands[:1]}.get(rate.operation, ())
    return {name for factor in factors for name in _complemented(factor, lets)}


def _with_shares(file: ModelFile) -> ModelFile:
    """Mark as a share what would turn a flow round if it passed 1, unless the file knows better."""
    lets: dict[str, set[str]] = {}
    for name in in_order(file.let):
        lets[name] = _complemented(file.let[name], lets)
    names = {name for flow in file.flows.values() for name in _complemented(flow.rate, lets)}
    parameters = dict(file.parameters)
    for name, quantity in file.parameters.items():
        ends = quantity.range or [quantity.value.leaf]
        within = all(isinstance(end, float) and 0 <= end <= 1 for end in ends)
        if name in names and within and not quantity.unit:
            parameters[name] = quantity.model_copy(update={"unit": "share"})
    return file.model_copy(update={"parameters": parameters})


def _group_names(file: ModelFile) -> set[str]:
    """What the strata define, and each name in each group."""
    names = {*file.compartments, *file.parameters, *file.let}
    found: set[str] = set()
    for stratum in file.strata.values():
        found |= {*stratum.parameters, *stratum.let}
        found |= {f"{name}_{suffix(group)}" for name in names | found for group in stratum.levels}
    return found


def _with_strata(document: Document, strata: Strata) -> Document:
    """A stratum with other groups replaces the model's own of that name, and null removes it."""
    merged = dict(entries(document, "strata"))
    for name, given in strata.items():
        own = merged.get(name)
        if isinstance(own, dict) and isinstance(given, dict):
            old, new = own.get("levels"), given.get("levels", own.get("levels"))
            if isinstance(old, dict | list) and isinstance(new, dict | list) and [*old] == [*new]:
                given = overlaid(own, given)
        merged[name] = given
    return document | {"strata": {name: keys for name, keys in merged.items() if keys is not None}}


def _with_constants(file: ModelFile) -> ModelFile:
    """`pi` is the number, unless the file has its own. Without strata, mix(x) is x."""
    own = {*file.compartments, *file.parameters, *file.totals, *file.let, *_group_names(file)}

    def constant(node: Expression) -> Expression:
        if node.leaf == "pi" and "pi" not in own:
            return number(math.pi)
        return node.operands[0] if node.operation == "mix" and not file.strata else node

    return rewritten(file, constant)


def as_document(value: Any) -> Any:
    """A mapping from Python, as YAML would have given it."""
    if isinstance(value, Mapping):
        return {str(key): as_document(item) for key, item in value.items()}
    if hasattr(value, "tolist"):  # numpy's arrays and numbers
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [as_document(item) for item in value]
    return str(value) if isinstance(value, date | Path) else value


def read_model_file(
    given: Path | Mapping[str, object], source: str, preset: str | None, strata: Strata
) -> tuple[ModelFile, str | None]:
    """The file with a preset applied, and that preset's name."""
    if isinstance(given, Path):
        document = _extended(read_yaml(given), source, given.parent, (given.resolve(),))
    else:
        document = _extended(as_document(given), source, Path())
    document = {key: value for key, value in document.items() if value is not None}
    presets = entries(document, "presets")
    if preset is not None and preset not in presets:
        raise InputError(f"{source}: presets: there is no '{preset}'. {suggest(preset, presets)}")
    preset = preset or next(iter(presets), None)
    if preset is not None and isinstance(presets[preset], dict):
        base, document = document, with_changes(document, presets[preset])
        place = f"{source}: presets.{preset}."
        _check_added_names(base, presets[preset], document | {"presets": None}, place)
        source = f"{source} (preset {preset})"
    if strata:
        document = _with_strata(document, strata)
    file = validate(ModelFile, _with_parameters(document, IMPLIED | {"order": ORDER}), source)
    if not has_order(file):
        file = validate(ModelFile, _with_parameters(document, IMPLIED), source)
    check_size(source, len(file.compartments), len(file.flows), len(file.let))
    for name, stratum in file.strata.items():
        check_size(f"{source}: strata.{name}", len(stratum.levels), 0)
    if len(file.strata) > MAX_STRATA:
        raise InputError(
            f"{source}: strata: the most is {MAX_STRATA}, as they multiply. Drop some."
        )
    file = _with_constants(file)
    check_names(file, source, _group_names(file))
    return _with_shares(file), preset
