"""What the stage `allocate` gives, beside its table."""

from datetime import date
from enum import StrEnum

from pydantic import BaseModel

from poxfit.intervals import Interval
from poxfit.interventions.settings import FIRM, LITTLE
from poxfit.notices import Notice
from poxfit.result import Result, StoredNotice

BEST, BY_POPULATION, BY_CASES = "best", "by_population", "by_cases"
RULES = (BY_POPULATION, BY_CASES)
HALF, TWICE = "half", "twice"  # the best plans for such a stock


class Firmness(StrEnum):
    FIRM = "firm"
    FAIRLY_FIRM = "fairly_firm"
    TIE = "tie"  # nothing clearly beats a rule of thumb, which is therefore the plan
    NOT_FIRM = "not_firm"  # see `Allocation.doubts`


class Score(BaseModel):
    """One plan as a whole, on the draws that did not choose it."""

    doses: list[int]  # in the order of `Allocation.where`
    averted: float  # the median, by the horizon
    low: float
    high: float
    share_soon: Interval  # from 0 to 1, of all that would come by `Allocation.soon`
    cost: Interval | None = None
    cost_per_averted: Interval | None = None  # `high` is None where there is no limit


class Allocation(Result):
    stratum: str | None = None  # None among places
    stock: int
    avert: str
    first: date
    last: date
    soon: date
    horizon: date
    where: list[str]
    people: list[int]
    recent: list[float]  # cases in the last four weeks that are known
    scores: dict[str, Score]  # by plan
    rule: str | None = None  # the rule of thumb that the best plan is, after a tie
    chance_ahead: float = 0  # that the optimum clearly beats the nearer of the rules
    doubts: list[StoredNotice] = []  # why it is not firm, in plain words; among the notices too

    def doubt(self, notices: list[Notice]) -> None:
        self.doubts += notices
        self.notices += notices

    @property
    def firmness(self) -> Firmness:
        if self.rule:
            return Firmness.TIE
        if self.doubts:
            return Firmness.NOT_FIRM
        return Firmness.FIRM if self.chance_ahead >= FIRM else Firmness.FAIRLY_FIRM

    @property
    def averts_little(self) -> bool:
        return self.scores[BEST].high < LITTLE
