"""What the stages `scenarios`, `sensitivity` and `capacity` give, beside their tables."""

from datetime import date

from pydantic import BaseModel

from poxfit.intervals import Interval, Number
from poxfit.interventions.settings import Outlook
from poxfit.model.spec.levers import Lever
from poxfit.result import Result

SOON_DAYS = 56  # after the data: the span of the leading figure


class Effort(BaseModel):
    """A lever and how hard it is pulled. `about`, `says` and `unit` are the model file's words."""

    lever: str
    about: str
    says: str = ""
    unit: str
    effort: float

    def in_words(self) -> str:
        """In the reader's language: 30% fewer contacts between people."""
        lever = Lever.model_construct(says=self.says, unit=self.unit)
        return lever.in_words(self.lever, self.effort)


class GivenValue(BaseModel):
    """A number that the user gave. `about` and `unit` are the model file's words."""

    parameter: str
    about: str
    unit: str
    value: float
    scaled: bool = False  # `value` is then a factor on the fitted value


class Measure(BaseModel):
    """What a scenario does."""

    name: str
    first: date
    last: date | None  # None if it goes on to the horizon
    ramp_days: int  # to full strength
    looks_back: bool  # it starts inside the data
    efforts: list[Effort]
    changes: list[GivenValue]  # parameters that it changes directly
    assumptions: list[GivenValue]  # that its levers rest on, such as a stock or the size of a group


class Variant(BaseModel):
    """The measure done otherwise."""

    measure: Measure
    share_soon: Interval


class Weighed(BaseModel):
    """A measure with what it averts, of reported cases or else of the model's first outcome.

    Shares run from 0 to 1. "Soon" is up to `ScenarioResult.soon`, and the rest to the horizon.
    """

    measure: Measure
    share_soon: Interval | None = None  # the leading figure; None if it looks back
    averted_soon: Interval | None = None
    deaths_soon: Interval | None = None  # averted
    half: Variant | None = None  # of the effort, and of a stock
    twice: Variant | None = None  # None also if no more is possible
    later: Variant | None = None  # by four weeks
    share: Interval  # of the cases from its first day, or from the end of the data if earlier
    averted: Interval
    deaths: Interval | None = None  # averted
    doses: Interval | None = None
    cost: Interval | None = None
    cost_per_case: Interval | None = None  # `high` is None where there is no limit
    chance_best: Number = None  # None if it looks back while others can still be chosen
    chance_clearly_ahead: dict[str, float] = {}  # of each measure that it is compared with


class ChanceOver(BaseModel):
    """That no chain of infection is left, given that no case has been reported for a while."""

    last_case: date
    until: date
    chance: float
    chance_at_earliest_end: float | None = None  # if that day is later, and no case comes by then
    detection: float  # the share of cases that is taken to be reported
    fewer: float  # a lower share
    chance_if_fewer: float


class ScenarioResult(Result):
    horizon: date
    draws: int = 0  # of the Latin hypercube
    outlook: Outlook = "continues"
    follows_forecast: bool = False  # the baseline does
    outcome: str | None = None  # what `weighed` counts: cases, if the model has them
    soon: date | None = None  # SOON_DAYS after the data, or the horizon if that is nearer
    to_come_soon: Interval | None = None  # with no new measure
    peak_ahead: bool = False  # in most draws, the baseline's highest week is after a measure starts
    weighed: list[Weighed] = []
    chance_over: ChanceOver | None = None
