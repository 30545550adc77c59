"""A fit's estimates with their 95% intervals, as fit.json holds them. None is unknown."""

import datetime
from enum import StrEnum

from pydantic import BaseModel

from poxfit.intervals import Interval, Number

PROFILE_LIMIT = 3.84  # chi-squared with one degree of freedom, at 95%

MOST_R_HAT, LEAST_ESS = 1.01, 400  # as Vehtari et al. 2021 advise


class Parameter(Interval):
    status: str  # fixed, identified, unidentified or at_bound
    unit: str
    about: str
    prior: tuple[float, float] | None = None  # its 95% interval, at the others' fitted values
    used: bool = True  # not if it was left as it is, and changes no fitted count

    @property
    def uncertain(self) -> bool:
        """Not fitted, but drawn from a range."""
        return self.status == "fixed" and self.low != self.high


class R0(Interval):
    """Without infection, once births and routine vaccination have run for ever."""

    by_host: dict[str, Number]
    at_start: Interval | None = None  # in the population of time 0, where that gives another R0


class RtNote(StrEnum):
    """Why the counts cannot tell the current Rt."""

    REPORTING_STOPPED = "reporting may have stopped"
    TOO_FEW_CASES = "too few cases"
    UNDEFINED = "undefined for this model"
    AGAINST_COUNTS = "the model goes against the trend of the counts"


class CurrentRt(Interval):
    date: datetime.date
    probability_above_1: Number = None
    note: RtNote | None = None
    fell_below_1: datetime.date | None = None
    fell_below_1_earliest: datetime.date | None = None
    fell_below_1_latest: datetime.date | None = None


class RSquared(BaseModel):
    cumulative: Number
    per_period: Number


class Convergence(BaseModel):
    """Of Markov chains."""

    r_hat: Number  # the largest of any coordinate
    ess: Number  # the smallest bulk effective sample size
    steps: int  # of each walker

    @property
    def reached(self) -> bool:
        return self.r_hat is not None and self.r_hat <= MOST_R_HAT and (self.ess or 0) >= LEAST_ESS
