"""Read a system from equations as text."""

import re
from dataclasses import replace

from poxfit.durations import DAYS
from poxfit.errors import suggest
from poxfit.model.importing.formulas import Vocabulary, read_formula
from poxfit.model.importing.statements import LineError, Statement, StatementKind, statements
from poxfit.model.importing.system import RESERVED, WrittenSystem, split_by_time, unused_name
from poxfit.model.spec.equations import needed
from poxfit.model.spec.formulas.expressions import MAX_LENGTH, NAME, ZERO, Expression, named
from poxfit.model.spec.formulas.rewriting import names_in, substituted

_UNIT = rf"({'|'.join(DAYS)}|hour)s?"
_TRAILING_UNIT = (
    rf"(?<=[\d)])\s*[(\[]?(?:(?:per\s+|1?\s*/\s*)?{_UNIT}(?:\s*\^?\(?-1\)?)?"
    r"|people|persons|individuals)[)\]]?$"
)
_STATED_UNIT = rf"(?i)\b(?:time|t)(?:[ _]unit)?(?: is)?(?: measured)?(?: in|:)? {_UNIT}\b"


def read_equations(text: str) -> WrittenSystem:
    """Raises ValueError with a sentence for the user."""
    found = statements(text)
    prose = [each for each in found if each.kind is StatementKind.PROSE]
    stated = [each for each in found if each.name == "time_unit"]
    found = [
        each for each in found if each.kind is not StatementKind.PROSE and each.name != "time_unit"
    ]
    equations = [
        each for each in found if each.kind in (StatementKind.DERIVATIVE, StatementKind.NEXT)
    ]
    compartments = [each.name for each in equations]
    # `S = 990` can only be where S starts.
    found = [_as_initial(each) if each.name in compartments else each for each in found]
    _check_statements(found, equations)
    vocabulary = Vocabulary(
        names={each.name for each in found},
        timed={*compartments, *(each.name for each in found if each.arguments == ("t",))},
        arguments={
            each.name: each.arguments for each in found if each.kind is StatementKind.DEFINITION
        },
        index=next((each.arguments[0] for each in equations if each.arguments), "t"),
    )
    remarks = _skipped(prose, vocabulary)
    found = [_without_remark(each, vocabulary) for each in found]
    found, time_unit = _without_units(found, stated, prose, vocabulary)
    read = {each: _formula(each, vocabulary) for each in found}
    _require_values(read, vocabulary)
    changes = {each.name: read[each] for each in read if each.kind is equations[0].kind}
    definitions = {each.name: read[each] for each in read if each.kind is StatementKind.DEFINITION}
    initial = {each.name: read[each] for each in read if each.kind is StatementKind.INITIAL}
    initial = _initial_values(compartments, initial, definitions, changes, remarks)
    if vocabulary.products:
        words = ", ".join(f"{word} as {names}" for word, names in vocabulary.products.items())
        remarks.append(f"Read {words}.")

    parameters, lets = split_by_time(definitions, compartments)
    starts = {f"{name}(0)": named(name) for name in (*compartments, *definitions)}
    in_rates = names_in([lets, changes])
    held = {}  # in a rate, a compartment's name is its size of the moment
    for name in sorted(in_rates & starts.keys()):
        held[name] = named(unused_name(f"{name[:-3]}_0", vocabulary.names))
        parameters[held[name].leaf] = starts[name]
    return WrittenSystem(
        initial=substituted(initial, starts),
        parameters=substituted(parameters, starts),
        lets=substituted(lets, held),
        changes=substituted(changes, held),
        discrete=equations[0].kind is StatementKind.NEXT,
        time_unit=time_unit,
        title="" if any(each.line == 1 for each in found + stated) else _title(text),
        about={each.name: each.comment for each in found if each.comment},
        remarks=remarks,
    )


def _title(text: str) -> str:
    first = text.splitlines()[0]
    return "" if "\\" in first else first.strip("#%/:` ")


def _as_initial(each: Statement) -> Statement:
    if each.kind is not StatementKind.DEFINITION:
        return each
    if each.arguments or (re.search(r"(?<![\d.])[^\W\d]", each.right) and "+" in each.right):
        raise LineError(
            each.line, f"{each.name} also has a derivative. Keep one, or write {each.name}(0) here."
        )
    return replace(each, kind=StatementKind.INITIAL)


def _check_statements(found: list[Statement], equations: list[Statement]) -> None:
    if not equations:
        raise ValueError("found no equation. Write one to a line, like dS/dt = -beta*S*I/N.")
    compartments = [each.name for each in equations]
    lines: dict[tuple[str, bool], int] = {}
    for each in found:
        key = each.name, each.kind is StatementKind.INITIAL
        if key in lines:
            raise LineError(
                each.line, f"{each.name} is given twice (first on line {lines[key]}). Keep one."
            )
        lines[key] = each.line
        if each.name in RESERVED:
            raise LineError(each.line, f"`{each.name}` is the time or a function. Rename it.")
        if each.kind is StatementKind.INITIAL and each.name not in compartments:
            raise LineError(
                each.line, f"{each.name} has no equation. {suggest(each.name, compartments)}"
            )
        if (
            each.kind in (StatementKind.DERIVATIVE, StatementKind.NEXT)
            and each.kind is not equations[0].kind
        ):
            raise LineError(each.line, "derivatives and steps are mixed. Use one kind.")
        if len(each.right) > 4 * MAX_LENGTH:
            raise LineError(each.line, "it is too long. Name its parts on lines of their own.")


def _is_prose(text: str, vocabulary: Vocabulary) -> bool:
    words = re.findall(r"[^\W\d_]{3,}", text)
    has_signs = re.search(r"[+*/^]|\w\(|(?<![a-z])-|-(?![a-z])", text, re.IGNORECASE)
    return not has_signs and any(not vocabulary.meanings(word) for word in words)


def _skipped(prose: list[Statement], vocabulary: Vocabulary) -> list[str]:
    """Words are passed over. Mathematics never is."""
    lines = []
    for each in prose:
        is_condition = re.fullmatch(rf"{NAME}\s*(\(0\))?\s*>=?\s*0", each.right)
        if is_condition or not re.search(r"\w", each.right):
            continue
        if not _is_prose(each.right, vocabulary):
            raise LineError(
                each.line, f"`{each.right:.60}` is no equation. Complete it, or put # before it."
            )
        lines.append(str(each.line))
    return [f"Passed over the words on line {', '.join(dict.fromkeys(lines))}."] if lines else []


def _without_remark(each: Statement, vocabulary: Vocabulary) -> Statement:
    """As in `gamma = 0.1  (recovery rate)`."""
    found = re.fullmatch(r"(.*[\w)])\s+\(([^()]* [^()]*|[^\W\d]{8,})\)", each.right)
    if not found or not _is_prose(found[2], vocabulary) or re.search(_UNIT, found[2]):
        return each
    if any(word in vocabulary.timed for word in found[2].split()):
        return each
    return replace(each, right=found[1], comment=each.comment or found[2])


def _without_units(
    found: list[Statement], stated: list[Statement], prose: list[Statement], vocabulary: Vocabulary
) -> tuple[list[Statement], str | None]:
    """The statements without their units, and the one unit of time that they name."""
    lines = {each.right.lower().removesuffix("s"): each.line for each in stated}
    for each in prose:
        if unit := re.search(_STATED_UNIT, f"{each.right} {each.comment}"):
            lines[unit[1].lower()] = each.line
    bare = []
    for each in found:
        unit = re.search(_TRAILING_UNIT, each.right)
        if unit and not set(re.findall(NAME, unit[0])) & set(vocabulary.names):
            each = replace(each, right=each.right[: unit.start()])
            if unit[1]:
                lines.setdefault(unit[1], each.line)
        bare.append(each)
    for unit_name, line in lines.items():
        if unit_name not in DAYS:
            raise LineError(line, f"time cannot be in '{unit_name}'. {suggest(unit_name, DAYS)}")
        if unit_name != (first := next(iter(lines))):
            raise LineError(
                line, f"this is in {unit_name}s, and line {lines[first]} in {first}s. Use one unit."
            )
    return bare, next(iter(lines), None)


def _formula(each: Statement, vocabulary: Vocabulary) -> Expression:
    try:
        return read_formula(each.right, vocabulary)
    except ValueError as error:
        raise LineError(each.line, f"in `{each.right:.80}`, {error}") from None
    except RecursionError:
        raise LineError(each.line, "it is nested too deeply. Name its parts.") from None


def _require_values(read: dict[Statement, Expression], vocabulary: Vocabulary) -> None:
    missing: dict[str, int] = {}
    used = set()
    for each, expression in read.items():
        names = {name.removesuffix("(0)") for name in expression.names}
        used |= names
        for name in sorted(names - {*vocabulary.names, "t"}):
            missing.setdefault(name, each.line)
    if not missing:
        return
    first = next(iter(missing))
    cure = f"Add a line for each, like `{first} = 0.5`."
    if re.fullmatch(r"N(_?\w)?", first):
        cure = f"Add `{first} = ` with the sum of its compartments, or with a number."
    spare = [
        each.name
        for each in read
        if each.kind is StatementKind.DEFINITION and each.name not in used
    ]
    if spare:
        cure += f" Nothing uses {', '.join(spare[:10])}: is that a misspelling?"
    listed = ", ".join(f"{name} (line {line})" for name, line in list(missing.items())[:40])
    raise ValueError(f"no value is given for {listed}. {cure}")


def _initial_values(
    compartments: list[str],
    given: dict[str, Expression],
    definitions: dict[str, Expression],
    changes: dict[str, Expression],
    remarks: list[str],
) -> dict[str, Expression]:
    """With `S0` or `S_0` for S(0), which then leaves the definitions if nothing else uses it."""
    in_rates = needed(changes, definitions)
    used = in_rates | names_in([definitions, given])
    initial = dict(given)
    for name in compartments:
        for other in (f"{name}0", f"{name}_0"):
            if name in initial or other not in definitions:
                continue
            value = definitions[other]
            if name == "R":  # R0 is as often the reproduction number
                if given or other in in_rates or value.operation != "number":
                    continue
                if value.leaf % 1 and value.leaf > 1:
                    continue
                if value.leaf:
                    remarks.append(f"Is {other} the size of R at time 0? It was taken so.")
            initial[name] = named(other) if other in used else definitions.pop(other)
    missing = [name for name in compartments if name not in initial]
    if compartments[0] in missing or any(re.fullmatch(r"S(_?\w)?", name) for name in missing):
        raise ValueError(
            f"no initial value is given for {', '.join(missing)}. "
            f"Add a line for each, like `{missing[0]}(0) = 990`."
        )
    if missing:
        remarks.append(f"No initial value is given for {', '.join(missing)}. Is 0 right?")
    return {name: initial.get(name, ZERO) for name in compartments}
