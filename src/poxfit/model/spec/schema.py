"""The keys of a model file."""

import math
import re
from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator, ConfigDict, Field, PlainValidator, model_validator

from poxfit.counts.counts import CASES, DEATHS
from poxfit.documents import Section
from poxfit.model.spec.fields import (
    QUOTE_COMMAS,
    Bounds,
    Formula,
    FormulaPair,
    NamedBounds,
    Names,
    formula,
)
from poxfit.model.spec.formulas.expressions import DATE_LIKE, Values, parse
from poxfit.model.spec.levers import Lever
from poxfit.model.spec.overlay import Document
from poxfit.model.spec.ranges import Range

STANDARD_DETECTION = {CASES: "detection", DEATHS: "death_detection"}


def _bare(key: str, optional: bool = False) -> BeforeValidator:
    """A bare value stands for this key."""

    def long_form(value: object) -> object:
        return value if isinstance(value, dict) or (optional and value is None) else {key: value}

    return BeforeValidator(long_form)


def _initial_value(value: object) -> object:
    """People are no date: `2000-10-15` is a subtraction here."""
    keys = value if isinstance(value, dict) else {"value": value}
    if isinstance(text := keys.get("value"), str):
        keys = keys | {"value": re.sub(DATE_LIKE, lambda date: date[0].replace("-", " - "), text)}
    return keys


class _WithFormulas(Section):
    @model_validator(mode="before")
    @classmethod
    def _whole_expressions(cls, keys: object) -> object:
        """YAML splits `{rate: min(a, b)}` at the comma, which leaves a key `b)`."""
        if isinstance(keys, dict) and any(")" in str(key) for key in keys):
            raise ValueError(QUOTE_COMMAS)
        return keys


class Quantity(_WithFormulas):
    """A parameter, or a compartment's initial value. A bare number stands for `value`."""

    value: Formula
    """A number, or an expression in parameters and initial values."""
    range: Bounds | None = None
    """Bounds for when it is estimated. Setting a negative value needs a range that allows it."""
    prior: FormulaPair | None = None
    """95% interval before the data: log-normal if the range is positive, else normal."""
    doubt: float = Field(0, ge=0, lt=1)
    """The chance that the prior is far off, so that clear counts can overrule it."""
    assumes: str = ""
    """What a user takes for granted by setting or estimating it. A fit then says so."""
    varies: bool = False
    """Changes over time in a fit, as a random walk on the log scale. `value` is for time 0."""
    example: bool = False
    """`value` is only an example: a fit that leaves it so warns."""
    required: bool = False
    """`value` is only an example: a fit asks for the real one."""
    unit: str = ""
    """Shown in tables. A `share` must lie between 0 and 1."""
    about: str = ""
    """What it means, and where the value comes from."""


class Flow(_WithFormulas):
    """People who move between compartments."""

    source: str | None = Field(None, alias="from")
    """The compartment that is left; none for a birth."""
    target: str | None = Field(None, alias="to")
    """The compartment that is entered; none for an exit."""
    rate: Formula
    """People per time unit."""
    new_infection: bool = False
    """Counts as an infection, and enters F in the next-generation matrix."""

    @property
    def is_tally(self) -> bool:
        """It moves nobody, and only adds to one of the `totals`, as doses do."""
        return self.source is None and self.target is None


class Wait(_WithFormulas):
    """A gamma distribution, in days whatever the time unit. A bare value stands for `mean`."""

    mean: Formula
    """A number, or an expression in parameters, which a fit can then estimate."""
    sd: Formula | None = None
    """Its standard deviation. By default half of the mean."""

    def mean_and_sd(self, values: Values) -> tuple[np.ndarray, np.ndarray]:
        mean = self.mean.evaluate(values)
        return mean, mean / 2 if self.sd is None else self.sd.evaluate(values)


def _noise(value: object) -> object:
    if value is None or value == "estimate":
        return value
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value < math.inf:
        raise ValueError(f"expected a number above 0, or `estimate`, but found {value!r:.60}.")
    return float(value)


class Observed(_WithFormulas):
    """One series of reports. A bare name, or a list, stands for `flow`."""

    flow: Names = ()
    """The flow that is counted over each period. A list of flows is summed."""
    level: Names = ()
    """Or the compartment whose people are counted on each period's last day. A list is summed."""
    detection: Formula = parse(1)
    """The share that is reported: a number, or an expression in parameters, `t` and `step`. By
    default 1, but `detection` for `cases` and `death_detection` for `deaths`."""
    delay: Annotated[Wait | None, _bare("mean", optional=True)] = None
    """From the event to the date that the data give it."""
    stay: Annotated[Wait | None, _bare("mean", optional=True)] = None
    """Each person of the `flow` is counted for this long, as in a hospital bed."""
    noise: Annotated[float | Literal["estimate"] | None, PlainValidator(_noise)] = None
    """For least squares: the standard deviation of a count about the curve, or `estimate`."""
    optional: bool = False
    """It changes nothing and is shown nowhere, unless it has counts or a `capacity`."""
    about: str = ""
    """What it counts, for the page: `confirmed cases`."""

    @property
    def is_level(self) -> bool:
        """Whether it counts who is there on a day, and so never adds up over time."""
        return bool(self.level or self.stay)


def _series(observe: object) -> object:
    """Each series in its long form, the standard ones first. A blank one is not observed."""
    if not isinstance(observe, dict):
        return observe
    series = {}
    for name in dict.fromkeys([*STANDARD_DETECTION, *observe]):
        if given := observe.get(name):
            keys = given if isinstance(given, dict) else {"flow": given}
            series[name] = {"detection": STANDARD_DETECTION.get(name, 1)} | keys
    return series


class EndRule(_WithFormulas):
    """When an outbreak may be declared over. A bare value stands for `days`."""

    days: Formula
    """The fewest days from the last case's date."""
    about: str = ""
    """The rule in words."""


class Plausible(_WithFormulas):
    """A quantity that a fit warns about when it leaves its range."""

    value: Formula
    """An expression in the parameters. A duration is in the model's time unit."""
    range: Bounds
    """What is believable, in `unit`."""
    unit: Literal["days", "share", ""] = ""
    """With `days`, the value is converted from the model's time unit."""


class Control(Section):
    """A parameter that optimal control may change from moment to moment."""

    range: Bounds
    """The least and the most that it can be."""
    weight: float = Field(gt=0)
    """Moving it by x from the parameter's own value costs weight * x² / 2 per time unit."""


class ControlProblem(_WithFormulas):
    """What `poxfit control` minimises: the burden plus the cost of the controls."""

    until: float = Field(gt=0, le=10_000)
    """The last time, in the model's time unit."""
    burden: Formula | None = None
    """Cost per time unit. By default, the number infected in the observed host."""
    final_burden: Formula | None = None
    """Cost of the state at the last time."""
    use: dict[str, Control] = Field(min_length=1)
    """The controls, by their parameter's name."""


Quantities = dict[str, Annotated[Quantity, _bare("value")]]


def _by_group(values: object) -> object:
    """A list stands for the groups in their order."""
    return {f"#{i}": each for i, each in enumerate(values)} if isinstance(values, list) else values


def _group_names(groups: object) -> object:
    if isinstance(groups, list):
        if len(set(map(str, groups))) < len(groups):
            raise ValueError("a group is listed twice. Keep one.")
        return dict.fromkeys(map(str, groups))
    return groups


def _matrix(rows: object) -> object:
    if isinstance(rows, str) or rows is None:
        return rows
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        raise ValueError("expected a row for each group, like [[12, 4], [3.3, 7]], or a CSV file.")
    return tuple(tuple(map(formula, row)) for row in rows)


class Move(_WithFormulas):
    """People who go from one group to another."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    source: str = Field(alias="from")
    """The group that is left."""
    target: str = Field(alias="to")
    """The group that is entered."""
    rate: Formula
    """Per person and time unit."""
    compartments: Names = ()
    """Who moves. By default all but the dead."""


class Stratum(_WithFormulas):
    """One way of dividing the population, such as by age."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    levels: Annotated[dict[str, Formula | None], BeforeValidator(_group_names)] = Field(
        min_length=1
    )
    """Each group with its share of the population; or a list, if the `mixing` file has `share`."""
    mixing: Annotated[tuple[tuple[Formula, ...], ...] | str | None, PlainValidator(_matrix)] = None
    """Row i holds the contacts of a person in group i with each group; or a CSV file of that.
    By default people meet at random."""
    where: dict[str, str] = {}
    """The rows to keep, if the `mixing` file holds several matrices: `{country: Nigeria}`."""
    parameters: dict[str, Annotated[Quantities, BeforeValidator(_by_group)]] = {}
    """Parameters or initial values, each with a value for each group. The others are common."""
    let: dict[str, Annotated[dict[str, Formula], BeforeValidator(_by_group)]] = {}
    """Names, each with an expression for each group."""
    compartments: Names = ()
    """The compartments that are split. By default all."""
    ages: tuple[Annotated[float, Field(ge=0)], ...] | None = None
    """The age in years at which each group starts. By default read from names like `5-14`."""
    ageing: bool = False
    """People move up through the `ages`, and are born into the first group."""
    movement: tuple[Move, ...] = ()
    """Other moves between groups."""
    column: str | Literal[False] | None = None
    """The counts' column of groups or ages; by default it is found. `false` fits totals alone."""


# An analysis's `strata`, which are checked once they are laid over the model's.
Strata = dict[str, Document | None]


class ModelFile(Section):
    """A model file."""

    extends: str | None = None
    """A bundled model's name or a file's path. This file then says only how it differs."""
    about: str = ""
    """One line on what the model is."""
    disease: str = ""
    """Its name, for the brief and the page."""
    sources: Names = ()
    """Citations, for the report's methods paragraph."""
    time_unit: Literal["day", "week", "month", "year"] = "day"
    """The unit of `t` and of every rate."""
    discrete: bool = False
    """Time moves in whole units, and each rate is the number who move in one step."""
    compartments: dict[str, Annotated[Quantity, BeforeValidator(_initial_value)]] = Field(
        min_length=1
    )
    """Each compartment with its initial value."""
    infected: Names = ()
    """The compartments that carry infection."""
    hosts: dict[str, Names] = {}
    """Each host with its compartments. By default they are told apart by the flows."""
    parameters: Quantities = {}
    """Each parameter with its value. `detection`, `death_detection` and `order` are implied."""
    totals: dict[str, Names] = {}
    """Names for the running total of some flows since time 0, for use in expressions."""
    let: dict[str, Formula] = {}
    """Names for parts of expressions."""
    flows: dict[str, Flow] = Field(min_length=1)
    """The flows, by name."""
    observe: Annotated[dict[str, Observed], BeforeValidator(_series)] = {}
    """The series that are reported, by name."""
    onset_to_death: Annotated[Wait | None, _bare("mean", optional=True)] = None
    """From a case's date to death, for the fatality ratio."""
    declared_over: Annotated[EndRule | None, _bare("days", optional=True)] = None
    """The disease's rule for declaring an outbreak over, if it has one."""
    incidence: dict[str, float] = {}
    """Settings of the model of the counts, in place of its own."""
    strata: dict[str, Stratum] = {}
    """Ways of dividing the population, by name. Two of them multiply."""
    estimate: NamedBounds = {}
    """What a fit estimates by default: a list of names, or names with bounds."""
    uncertain: NamedBounds = {}
    """Not fitted, but drawn evenly from these bounds for intervals and sensitivity."""
    plausible: dict[str, Plausible] = {}
    """Durations and ratios to check after a fit, by their name in words."""
    outcomes: Names = ()
    """Compartments to report at the horizon, beside cases, deaths and infections."""
    levers: dict[str, Lever] = {}
    """Measures in plain words, for scenarios to use."""
    sensitivity: dict[str, Range] = {}
    """What the sensitivity analysis varies, and over what range."""
    control: ControlProblem | None = None
    """The problem that `poxfit control` solves."""
    presets: dict[str, Document] = {}
    """Named variants, each with keys that replace the file's own. The first is the default."""
