"""An analysis's `outlook`, and one entry of its `scenarios`."""

import math
from collections.abc import Mapping
from datetime import date, timedelta
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, model_validator

from poxfit.documents import Section
from poxfit.durations import Date, Duration, parse_date
from poxfit.model.spec.levers import check_set_or_scaled

Outlook = Literal["continues", "slows", "mix"]

SCENARIO_TABLES = (
    "scenarios",
    "scenario_summary",
    "scenario_curves",
    "scenario_outlooks",
    "least_effort",
    "effort_by_start",
)
BASELINE = "baseline"
LITTLE = 1  # cases or deaths: a scenario that averts fewer is given no rank and no ratio
CLEARLY_MORE = 1.05  # times as many averted; no model tells a smaller difference
# Chances of averting clearly more than another: under the first it is a tie.
NO_TIE, FIRM = 2 / 3, 0.9


def _beginning(value: object) -> object:
    if value is None or value == "start":
        return value
    try:
        return parse_date(value)
    except ValueError as error:
        raise ValueError(f"{error} Or write `start` for time 0.") from None


def _number(value: object) -> object:
    if isinstance(value, bool) or (isinstance(value, str) and value.endswith("%")):
        raise ValueError(f"expected a number, but found {value!r:.60}. Write 30% as 0.3.")
    return value


Numbers = dict[str, Annotated[float, BeforeValidator(_number)]]


def _price(value: object) -> tuple[float, float]:
    ends = list(value) if isinstance(value, list | tuple) else [value, value]
    numbers = [end for end in ends if isinstance(end, int | float) and not isinstance(end, bool)]
    if len(ends) != 2 or len(numbers) != 2 or not all(map(math.isfinite, numbers)):
        raise ValueError(
            f"expected a number such as 70, or a range such as [50, 90], but found {value!r:.60}. "
            "Leave out the currency, and use the same one everywhere."
        )
    low, high = numbers
    if min(low, high) < 0:
        raise ValueError(f"a cost of {min(low, high):g} is negative. Give 0 or more.")
    if low > high:
        raise ValueError(f"{low:g} is above {high:g}. Write [low, high].")
    return float(low), float(high)


Price = Annotated[float | tuple[float, float], PlainValidator(_price), PlainSerializer(_price)]


class Cost(Section):
    """Of a scenario or a dose plan, in any one currency. Each is a number, or [low, high]."""

    per_dose: Price = 0
    """For each dose that is given, delivery included."""
    per_week: Price = 0
    """For each week from its first day to its last, or to the horizon."""
    once: Price = 0
    """To set it up."""

    def by_draw(self, doses: np.ndarray, weeks: float) -> np.ndarray:
        """A range is drawn evenly, and a draw has the same place in it in every scenario."""
        places = (0.5 + np.arange(len(doses))[:, None] * np.sqrt([7, 11, 13])) % 1
        low, high = np.array([_price(each) for each in (self.per_dose, self.per_week, self.once)]).T
        per_dose, per_week, once = (low + places * (high - low)).T
        return per_dose * np.maximum(doses, 0) + per_week * weeks + once

    @model_validator(mode="after")
    def _stated(self) -> Self:
        if not self.model_fields_set:
            raise ValueError("it is empty. Give `per_dose`, `per_week` or `once`.")
        return self


class Scenario(Section):
    """Measures to weigh against the fitted course of the outbreak."""

    start: Annotated[date | Literal["start"] | None, BeforeValidator(_beginning)] = Field(
        None, alias="from"
    )
    """The first day, or `start` for time 0. By default the day after the data end."""
    to: Date | None = None
    """The last day. By default the measures go on to the horizon."""
    ramp: Duration = timedelta(0)
    """How long the measures take to reach full strength, in a straight line."""
    levers: Numbers = {}
    """The model's levers, each with its effort."""
    set: Numbers = {}
    """New values. A compartment's name means its initial value, and needs `from: start`."""
    scale: Numbers = {}
    """Factors on the fitted values: 0.7 is 30% less."""
    cost: Cost | None = None
    """Gives the cost per case and per death averted. No price is assumed."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if isinstance(self.start, date) and self.to and self.to < self.start:
            raise ValueError(
                f"it ends ({self.to}) before it starts ({self.start}). Swap the dates."
            )
        check_set_or_scaled(self.set, self.scale)
        return self


def levers_of(scenarios: Mapping[str, Scenario]) -> list[str]:
    return [lever for scenario in scenarios.values() for lever in scenario.levers]
