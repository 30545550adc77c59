"""One analysis's results, as figures and the page see them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

import pandas as pd

from poxfit.answers.answer import Answer
from poxfit.answers.measures import BestMeasure, best_measure
from poxfit.answers.places import Place, Places
from poxfit.answers.result import Outbreak
from poxfit.answers.situation import Situation
from poxfit.answers.trust import Trust
from poxfit.counts.counts import CASES, as_written
from poxfit.counts.result import PlaceCounts
from poxfit.history.result import Alert, Changes
from poxfit.inference.result import FitResult
from poxfit.interventions.allocation.result import BEST, Allocation
from poxfit.interventions.result import ScenarioResult
from poxfit.language import spaced, term
from poxfit.model.model import Model, Values
from poxfit.notices import Notice
from poxfit.report import wording
from poxfit.report.figures.drawing.images import Figures, Image
from poxfit.result import Result
from poxfit.tables import typed

LONGEST_TITLE = 60
ResultT = TypeVar("ResultT", bound=Result)


@dataclass(frozen=True, eq=False)
class Results:
    name: str
    stages: Mapping[str, Result]
    stage_of: Mapping[str, str]  # by table
    load_model: Callable[[], Model]
    stale: Notice | None = None  # it depends on today's date, so no stage holds it
    whole: "Results | None" = None  # of one among many places: the stages across them all
    _tables: dict[str, pd.DataFrame] = field(default_factory=dict, repr=False)

    def done(self, stage: str) -> bool:
        return stage in self.stages and not self.stages[stage].error

    def of(self, stage: str, kind: type[ResultT]) -> ResultT:
        """The result of a stage that is done."""
        result = self.stages[stage]
        assert isinstance(result, kind)
        return result

    @property
    def model(self) -> Model:
        return self.load_model()

    @property
    def reading(self) -> PlaceCounts:
        result = self.stages.get("ingest")
        return result if isinstance(result, PlaceCounts) else PlaceCounts(name=self.name)

    @property
    def fit(self) -> FitResult:
        return self.of("fit", FitResult)

    @property
    def scenarios(self) -> ScenarioResult:
        return self.of("scenarios", ScenarioResult)

    @property
    def weighs_measures(self) -> bool:
        """Whether there are scenarios, of a fit that may be used."""
        return self.done("scenarios") and not self.fit.disqualified

    @property
    def situation(self) -> Situation | None:
        """None if the counts could not be read, or have no cases in them."""
        return self.of("incidence", Outbreak).situation if self.done("incidence") else None

    @property
    def recently_reported(self) -> float | None:
        """The cases of the last four weeks. None, and not 0, if no period of them has a count."""
        if not (recent := self.situation and self.situation.recent):
            return None
        periods = (each for each in self.reading.counts.periods if each.end >= recent.start)
        return recent.reported if any(each.cases is not None for each in periods) else None

    @property
    def answer(self) -> Answer | None:
        return self.of("answer", Answer) if self.done("answer") else None

    @property
    def trust(self) -> Trust | None:
        return self.answer.trust if self.answer else None

    @property
    def places(self) -> list[Place]:
        """Of an entry with many, in the order in which to look at them."""
        return self.of("places", Places).places if self.done("places") else []

    @cached_property
    def best_measure(self) -> BestMeasure | None:
        """None if no measure averts a case, or the fit may not be used."""
        return best_measure(self.scenarios) if self.weighs_measures else None

    @property
    def allocation(self) -> Allocation | None:
        return self.of("allocate", Allocation) if self.done("allocate") else None

    @property
    def doses(self) -> int | None:
        """What the plan of its whole sends to this place."""
        plan = self.whole and self.whole.allocation
        if plan and not plan.stratum and self.place in plan.where:
            return plan.scores[BEST].doses[plan.where.index(self.place)]
        return None

    @property
    def horizon(self) -> pd.Timestamp:
        return pd.Timestamp(self.scenarios.horizon)

    @property
    def images(self) -> Mapping[str, Image]:
        return self.of("figures", Figures).images if self.done("figures") else {}

    @property
    def changes(self) -> list[Notice]:
        return self.of("history", Changes).changes if self.done("history") else []

    @property
    def alerts(self) -> list[Alert]:
        alerts = self.of("history", Changes).alerts if self.done("history") else []
        if self.stale and not any(alert.kind == "stale" for alert in alerts):
            return [*alerts, Alert(kind="stale", notice=self.stale)]
        return alerts

    @property
    def place(self) -> str:
        return as_written(self.reading.location or self.name)

    @property
    def title(self) -> str:
        """The place, for a reader."""
        return wording.shorten(wording.place(self.reading.location or self.name), LONGEST_TITLE)

    @property
    def place_key(self) -> str:
        """The same for two analyses of one place. A district is not its namesake country."""
        return (self.reading.location or self.name).casefold()

    @property
    def errors(self) -> list[str]:
        return list(dict.fromkeys(each.error for each in self.stages.values() if each.error))

    @property
    def end(self) -> pd.Timestamp:
        return pd.Timestamp(self.reading.counts.periods[-1].end)

    def notices(self, stage: str) -> list[Notice]:
        return self.stages[stage].notices if stage in self.stages else []

    def warnings(self, *topics: str) -> list[Notice]:
        notices = [*self.notices("incidence"), *self.notices("fit")]
        return [notice for notice in notices if notice.topic in topics]

    def table(self, name: str) -> pd.DataFrame:
        """Empty if its stage is not done."""
        if name not in self._tables:
            stage = self.stage_of[name]
            there = self.done(stage)
            self._tables[name] = typed(self.stages[stage].tables[name]) if there else pd.DataFrame()
        return self._tables[name]

    def rows(self, name: str, **having: object) -> pd.DataFrame:
        table = self.table(name)
        for column, value in having.items():
            table = table if table.empty else table[table[column] == value]
        return table

    def series(self, name: str) -> pd.DataFrame:
        return self.rows("fitted", series=name)

    def counted_by(self, series: str) -> str:
        """What it counts, in words."""
        return term(self.model.file.observe[series].about) or spaced(series)

    def is_level(self, series: str) -> bool:
        return self.model.file.observe[series].is_level

    @cached_property
    def leading_series(self) -> pd.DataFrame:
        """That of cases, or else the first that was fitted."""
        fitted = list(self.table("fitted")["series"])
        return self.series(CASES if CASES in fitted else fitted[0])

    def other_forecasts(self) -> dict[str, pd.DataFrame]:
        """By series, without cases, groups, and those of which none are expected."""
        table, parts = self.table("forecast_series"), self.model.stratification.parts
        series = table.groupby("series", sort=False) if len(table) else ()
        return {
            str(name): rows
            for name, rows in series
            if name not in (CASES, *parts) and rows["high"].any()
        }

    @property
    def fitted_values(self) -> Values:
        names = self.model.quantities
        entries = self.fit.parameters.items()
        return self.model.values(
            {n: it.value for n, it in entries if n in names and it.value is not None}
        )


def diseases(fits: Sequence[Results]) -> list[str]:
    return list(dict.fromkeys(name for each in fits if (name := each.model.file.disease)))


def with_wholes(every: Sequence[Results]) -> list[Results]:
    """The places, with each pooled entry's whole before its own."""
    listed = (it for each in every for it in (each.whole, each) if it and "ingest" in it.stages)
    return list({each.name: each for each in listed}.values())


def leading(analyses: Sequence[Results]) -> list[Results]:
    """Of one place: the one that speaks for it comes first. Ties keep the config's order."""
    return sorted(analyses, key=lambda each: (0, *each.answer.precedence) if each.answer else (1,))


def by_place(every: Sequence[Results]) -> list[list[Results]]:
    """The analyses of each place together."""
    places: dict[str, list[Results]] = {}
    for each in every:
        places.setdefault(each.place_key, []).append(each)
    return list(places.values())
