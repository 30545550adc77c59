"""Estimates with their 95% intervals, as fit.json holds them. None is unknown."""

import datetime
from enum import StrEnum
from typing import Annotated

from pydantic import BaseModel, BeforeValidator

from poxfit.files import plain

BAND = (0.025, 0.975)
Z95 = 1.96  # standard deviations from the centre to either end of it
PROFILE_LIMIT = 3.84  # chi-squared with one degree of freedom, at 95%
RECENT_DAYS = 28  # the span of "recent", for cases and for Rt
Number = Annotated[float | None, BeforeValidator(plain)]


class Interval(BaseModel):
    value: Number
    low: Number
    high: Number


class Parameter(Interval):
    status: str  # fixed, identified, unidentified or at_bound
    unit: str
    about: str
    prior: tuple[float, float] | None = None  # its 95% interval, at the others' fitted values

    @property
    def uncertain(self) -> bool:
        """Not fitted, but drawn from a range."""
        return self.status == "fixed" and self.low != self.high


class R0(Interval):
    by_host: dict[str, Number]


class RtNote(StrEnum):
    """Why the counts cannot tell the current Rt."""

    REPORTING_STOPPED = "reporting may have stopped"
    TOO_FEW_CASES = "too few cases"
    UNDEFINED = "undefined for this model"


class CurrentRt(Interval):
    date: datetime.date
    probability_above_1: Number = None
    note: RtNote | None = None
    fell_below_1: datetime.date | None = None
    fell_below_1_earliest: datetime.date | None = None
    fell_below_1_latest: datetime.date | None = None


class StillReported(Interval):
    """The final count of the periods that are still being reported."""

    start: datetime.date
    reported: float  # so far
    settled: datetime.date  # up to this day, counts are near enough to final to score a forecast


class CurrentGrowth(Interval):
    """Per day, from the counts alone."""

    probability_above_0: Number = None
    from_other_places: Number = None  # when pooled: the weight of their recent growth in it
    doubling_days: Number = None  # negative when cases fall: it is then the halving time


class Total(Interval):
    """All reports from the end of the data to `end`."""

    end: datetime.date


class RSquared(BaseModel):
    cumulative: Number
    per_period: Number
