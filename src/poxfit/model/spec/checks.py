"""Refuse a model file that is too large, names what it lacks, or defines a name by itself."""

import re
from collections.abc import Collection, Iterable
from graphlib import CycleError

from poxfit.counts.counts import CASES, STANDARD_SERIES
from poxfit.errors import InputError, suggest
from poxfit.model.spec.equations import (
    dependents,
    has_order,
    in_order,
    starting_definitions,
    step_times,
)
from poxfit.model.spec.formulas.expressions import NAME, RESERVED_FUNCTIONS
from poxfit.model.spec.formulas.rewriting import expressions_in
from poxfit.model.spec.schema import STANDARD_DETECTION, ModelFile

# What a prior may know of the data, so that one model file suits outbreaks of any size.
DATA_NAMES = ("cases_so_far", "time_so_far", "first_rate")
# Columns and outcomes that stand beside the series in tables.
NOT_SERIES = ("start", "end", "role", "t0", "t1", "joins_next", "infections", "r0", "rt")
# R0 and the equilibria take matrices of all compartments. Ten in 16 ages and two groups are 320.
MAX_COMPARTMENTS = 350
MAX_FLOWS = 5000
LONGEST_WAIT = 3650  # days, of a delay or a stay
MAX_LETS = 1000  # as written: strata add to them


def check_size(source: str, compartments: int, flows: int, lets: int = 0) -> None:
    for key, count, most, cure in (
        ("compartments", compartments, MAX_COMPARTMENTS, "Merge some, or use fewer groups."),
        ("flows", flows, MAX_FLOWS, "Merge some, or use fewer groups."),
        ("let", lets, MAX_LETS, "Write some into the expressions that use them."),
    ):
        if count > most:
            raise InputError(f"{source}: {key}: there are {count:,}; the most is {most:,}. {cure}")


def check_names(file: ModelFile, source: str, by_group: Collection[str] = ()) -> None:
    """`by_group` are names for values that the file's strata will add."""

    def refuse(key: str, problem: str) -> None:
        raise InputError(f"{source}: {key}: {problem}")

    def known(key: str, names: Iterable[str | None], choices: Collection[str], kind: str) -> None:
        for name in names:
            to_come = name in by_group and kind not in ("a compartment", "a flow")
            if name is not None and name not in choices and not to_come:
                refuse(key, f"'{name}' is not {kind}. {suggest(name, choices)}")

    def once(key: str, names: tuple[str, ...]) -> None:
        for name in names:
            if names.count(name) > 1:
                refuse(key, f"'{name}' is listed twice. Keep one.")

    def in_days(key: str, part: object) -> None:
        for expression in expressions_in(part):
            known(key, sorted(expression.names), file.parameters, "a parameter")
            days = expression.constant or 0
            if expression.uses("date") or not 0 <= days <= LONGEST_WAIT:
                refuse(key, f"give a number of days from 0 to {LONGEST_WAIT}.")

    sections: dict[str, str] = {}
    for section in ("compartments", "parameters", "totals", "let"):
        for name in getattr(file, section):
            if not re.fullmatch(NAME, name) or name in ("t", *RESERVED_FUNCTIONS):
                refuse(
                    f"{section}.{name}",
                    "a name is letters, digits and _, starts with a letter, and is not `t` or "
                    "a function. Rename it.",
                )
            if name in sections:
                refuse(f"{section}.{name}", f"also defined under {sections[name]}. Rename one.")
            sections[name] = section
    defined = ["t", *sections]
    quantities = file.parameters | file.compartments
    definitions = starting_definitions(file)
    for name, expression in definitions.items():
        known(f"{sections[name]}.{name}", sorted(expression.names), defined, "defined")
    try:
        ordered = in_order(definitions)
    except CycleError as error:
        cycle = error.args[1][::-1]
        refuse(
            f"{sections[cycle[0]]}.{cycle[0]}",
            f"it refers to itself ({' uses '.join(cycle)}). Define it from other names.",
        )
    timed = dependents(["t"], {n: e for n, e in definitions.items() if n not in file.compartments})
    for name in ordered:
        if name in timed and name in file.parameters:
            cure = "Move it to `let`."
            if name in STANDARD_DETECTION.values():
                cure = "Write it as the `detection` of its series, under `observe`."
            refuse(f"parameters.{name}", f"a parameter cannot depend on `t` or `step`. {cure}")
    for section in ("let", "flows", "observe", "control"):
        for when in step_times(getattr(file, section)):
            known(f"{section}: step", sorted(when.names), file.parameters, "a parameter")
    for name, flows in file.totals.items():
        if not flows:
            refuse(f"totals.{name}", "it counts nothing. Name a flow.")
    for name, quantity in quantities.items():
        for end in quantity.prior or ():
            key = f"{sections[name]}.{name}.prior"
            known(key, sorted(end.names), [*quantities, *DATA_NAMES], "defined")
        implied = name in ("detection", "death_detection") or (name == "order" and has_order(file))
        if quantity.varies and (name in file.compartments or implied):
            refuse(f"{sections[name]}.{name}.varies", "only a flow's parameter can vary. Drop it.")
    for name, flow in file.flows.items():
        known(f"flows.{name}.rate", sorted(flow.rate.names), defined, "defined")
        known(f"flows.{name}.from", [flow.source], file.compartments, "a compartment")
        known(f"flows.{name}.to", [flow.target], file.compartments, "a compartment")
        is_counted = flow.is_tally and any(name in flows for flows in file.totals.values())
        if flow.source == flow.target and not is_counted:
            refuse(f"flows.{name}", "it moves nobody. Give `from`, `to`, or two that differ.")
        if flow.new_infection and flow.target not in file.infected:
            refuse(f"flows.{name}", "a new infection must go `to` a compartment in `infected`.")
    groups = {"infected": file.infected, "outcomes": file.outcomes}
    if file.hosts:
        groups["hosts"] = sum(file.hosts.values(), ())
        for name in file.infected:
            if name in file.compartments and name not in groups["hosts"]:
                refuse("hosts", f"'{name}' is in no host. Add it to one.")
    for key, names in groups.items():
        known(key, names, file.compartments, "a compartment")
        once(key, names)
    for name, series in file.observe.items():
        key = f"observe.{name}"
        if not re.fullmatch(NAME, name) or name in NOT_SERIES:
            refuse(key, f"a series is named in letters, digits and _, and not {name}. Rename it.")
        if bool(series.flow) == bool(series.level):
            refuse(key, "give either the `flow` or the `level` that it counts.")
        if series.level and series.stay:
            refuse(f"{key}.stay", "it follows a `flow`. A `level` has its own ways out: drop one.")
        if series.is_level and name in STANDARD_SERIES:
            refuse(key, f"{name} are new in each period. Give a `flow`, or another name.")
        known(f"{key}.level", series.level, file.compartments, "a compartment")
        once(f"{key}.level", series.level)
        used = sorted(series.detection.names - {"t"})
        known(f"{key}.detection", used, file.parameters, "a parameter")
        in_days(f"{key}.delay", series.delay)
        in_days(f"{key}.stay", series.stay)
        if series.optional and name == CASES:
            refuse(f"{key}.optional", "cases are shown wherever they are observed. Drop it.")
    in_days("onset_to_death", file.onset_to_death)
    in_days("declared_over", file.declared_over)
    counted = {f"observe.{name}": series.flow for name, series in file.observe.items()}
    for key, names in (counted | {f"totals.{n}": f for n, f in file.totals.items()}).items():
        known(key, names, file.flows, "a flow")
        once(key, names)
    known("estimate", file.estimate, quantities, "a parameter or a compartment")
    known("uncertain", file.uncertain, quantities, "a parameter or a compartment")
    known("sensitivity", file.sensitivity, quantities, "a parameter or a compartment")
    for name, check in file.plausible.items():
        known(f"plausible.{name}", sorted(check.value.names), quantities, "a parameter")
    if file.control:
        known("control.use", file.control.use, file.parameters, "a parameter")
        for key in ("burden", "final_burden"):
            if burden := getattr(file.control, key):
                known(f"control.{key}", sorted(burden.names), defined, "defined")
