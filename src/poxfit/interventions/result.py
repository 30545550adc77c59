"""What the stages `scenarios`, `sensitivity` and `capacity` give, beside their tables."""

from datetime import date

from poxfit.forecasting.settings import Outlook
from poxfit.result import Result, StoredNotice


class ScenarioResult(Result):
    horizon: date
    draws: int = 0  # of the Latin hypercube
    outlook: Outlook = "continues"
    measures: dict[str, list[StoredNotice]] = {}  # what each scenario does
    by_chance: bool = False  # the intervals include it
