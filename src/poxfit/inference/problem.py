"""The least-squares problem of a fit, for many rows of coordinates at once."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from poxfit.counts.counts import CASES
from poxfit.inference.least_squares import LeastSquares
from poxfit.inference.methods.levenberg_marquardt import Residuals
from poxfit.inference.parameters import Unknowns, knot_times
from poxfit.inference.settings import Choices
from poxfit.inference.shared_prior import SharedPrior
from poxfit.intervals import FEWEST_CASES, Z95
from poxfit.model.draws import Draws
from poxfit.model.model import Model, Values
from poxfit.model.solvers.piecewise_linear import PiecewiseLinear
from poxfit.observation.imported import IMPORTED_RATE, imported_course
from poxfit.observation.model import ObservationModel
from poxfit.observation.noise import USUAL_DISPERSION, deviance_residuals
from poxfit.observation.periods import Observations
from poxfit.observation.reported_share import ReportedShare

LEAST_MEAN = 1e-6  # keeps the likelihood finite where the model expects nobody
LEAST_STEPS = 4  # so that today's Rt is free, however few the cases


@dataclass(frozen=True)
class Conditions:
    """What may differ between rows. Each array has the rows as its first axis."""

    counts: np.ndarray  # or one row for all
    dispersion: np.ndarray  # by series
    walk: np.ndarray  # standard deviation of a week's step
    stretch: np.ndarray  # by doubted prior: how many times wider it is taken
    sd: np.ndarray  # by series, for least squares
    uncertain: dict[str, np.ndarray] = field(default_factory=dict)

    def take(self, rows: np.ndarray | list[int]) -> "Conditions":
        uncertain = {name: value[rows] for name, value in self.uncertain.items()}
        counts = self.counts if len(self.counts) == 1 else self.counts[rows]
        own = (self.dispersion[rows], self.walk[rows], self.stretch[rows], self.sd[rows])
        return Conditions(counts, *own, uncertain)


@dataclass(frozen=True)
class Problem:
    """Residuals are the data's, then the walks' steps, then the priors'."""

    model: Model
    observations: Observations
    choices: Choices
    loss: str
    least_squares: bool  # or else the counts are negative binomial
    tolerance: float = 1e-6
    use_priors: bool = True
    in_pool: bool = False  # one of many fits, so a shorter search, and no prior doubted
    shared_prior: SharedPrior | None = None

    @cached_property
    def observation(self) -> ObservationModel:
        seen = self.observations
        return ObservationModel(self.model, tuple(self.known), seen.weekdays, seen.recorded)

    @cached_property
    def unknowns(self) -> Unknowns:
        model, estimated = self.model, self.choices.estimated
        varying = {n: model.limits(n)[1] for n in estimated if model.quantities[n].varies}
        spacing = max(7.0, self.observations.typical_days) / model.days
        seen = self.observations
        # R0 is then the rate of the first sustained spread, not a guess at the quiet weeks before.
        quiet = np.searchsorted(np.nancumsum(seen.main_counts), FEWEST_CASES)
        first = max(min([*seen.t0[quiet:][:1], seen.t1[-1] - LEAST_STEPS * spacing]), 0)
        later = seen.t1 > first
        knots = knot_times(np.append(first, seen.t1[later]), seen.main_counts[later], spacing)
        return Unknowns(estimated, varying, knots, 7 / model.days)

    @cached_property
    def known(self) -> dict[str, np.ndarray]:
        return {name: ~np.isnan(values) for name, values in self.observations.series.items()}

    @cached_property
    def counts(self) -> np.ndarray:
        return np.concatenate([v[self.known[n]] for n, v in self.observations.series.items()])

    @cached_property
    def series(self) -> np.ndarray:
        """For each count, the position of its series in `known`. The main one is 0."""
        return np.repeat(np.arange(len(self.known)), [k.sum() for k in self.known.values()])

    @cached_property
    def reported(self) -> ReportedShare:
        """Of each count."""
        seen = self.observations
        whole = ReportedShare.whole(len(seen.table))
        parts = [
            seen.shares.get(name, whole).taken_singly(seen.rows[known])
            for name, known in self.known.items()
        ]
        return ReportedShare(*np.hstack(parts))

    def dispersion(self, by_series: np.ndarray) -> np.ndarray:
        """Of each count, along the last axis: for its noise and its uncertain share together."""
        of_noise, variance = by_series[..., self.series] * self._summed, self.reported.variance
        return of_noise / (1 + of_noise * variance) if variance.any() else of_noise

    @cached_property
    def _summed(self) -> np.ndarray:
        """Of each count. A sum of independent reports has the sum of their dispersions."""
        summed, observe = self.observations.summed, self.model.file.observe
        return np.concatenate(
            [np.where(observe[n].is_level, 1, summed[known]) for n, known in self.known.items()]
        )

    @cached_property
    def with_prior(self) -> list[str]:
        names = self.choices.estimated if self.use_priors else ()
        return [name for name in names if self.model.quantities[name].prior or name in self.shared]

    @cached_property
    def shared(self) -> list[str]:
        """The parameters whose prior is what the other places found."""
        return self.shared_prior.names if self.shared_prior and self.use_priors else []

    @property
    def shared_columns(self) -> list[int]:
        return [list(self.choices.estimated).index(name) for name in self.shared]

    @cached_property
    def doubted(self) -> dict[str, float]:
        doubts = {name: self.model.quantities[name].doubt for name in self.with_prior}
        doubts = {name: doubt for name, doubt in doubts.items() if name not in self.shared}
        return {name: doubt for name, doubt in doubts.items() if doubt and not self.in_pool}

    @cached_property
    def _data_summaries(self) -> dict[str, float]:
        seen = self.observations
        cases, lengths = (v[self.known[seen.main]] for v in (seen.main_counts, seen.t1 - seen.t0))
        cases = cases * self._cases_per_count()
        early = max(2, int(np.searchsorted(lengths.cumsum(), 14 / self.model.days)))
        first_rate = (cases[:early].sum() + 0.5) / lengths[:early].sum()
        return {"cases_so_far": cases.sum(), "time_so_far": seen.t1[-1], "first_rate": first_rate}

    def _cases_per_count(self) -> float:
        """Priors speak of cases. Without any, the model's own values tell how many there were."""
        seen = self.observations
        if seen.main == CASES or CASES not in self.model.file.observe:
            return 1.0
        values = self.model.values(self.choices.fixed)
        own = Draws({name: np.atleast_1d(value) for name, value in values.items()}, {})
        means = self.observation.means([CASES, seen.main], own, seen.t0, seen.t1)
        cases, main = means[CASES].sum(), means[seen.main].sum()
        return cases / main if main > 0 else 1.0

    def conditions(self, walks: np.ndarray) -> Conditions:
        dispersion = np.full((len(walks), len(self.known)), USUAL_DISPERSION)
        stretch = np.ones((len(walks), len(self.doubted)))
        sd = np.tile(self.squares.first_sd if self.squares else [], (len(walks), 1))
        return Conditions(self.counts[None], dispersion, walks, stretch, sd)

    def draws(self, x: np.ndarray, uncertain: Values | None = None) -> Draws:
        chosen = self.choices.fixed | dict(uncertain or {}) | self.unknowns.values(x)
        values = self.model.values(chosen)
        table = np.empty((len(values), len(x)))
        for row, value in enumerate(values.values()):
            table[row] = value
        values = dict(zip(values, table, strict=True))
        courses = self.unknowns.courses(x, values)
        if course := self._imported:
            rates = np.broadcast_to(course.values, (len(x), len(course.times)))
            courses[IMPORTED_RATE] = PiecewiseLinear(course.times, rates)
        return Draws(values, courses)

    @cached_property
    def _imported(self) -> PiecewiseLinear | None:
        has_them = IMPORTED_RATE in self.model.quantities
        return imported_course(self.observations.table) if has_them else None

    @cached_property
    def people_needed(self) -> float:
        """As many as there are cases, since nobody falls ill twice. 0 with births or waning."""
        flows = self.model.file.flows.values()
        pools = {flow.source for flow in flows if flow.new_infection}
        if any(flow.target in pools and flow.source not in pools for flow in flows):
            return 0.0
        return float(np.nansum(self.observations.series.get(CASES, 0)))

    @cached_property
    def delay_days(self) -> float:
        """From an event of the main series to its date, on average."""
        wait = self.model.file.observe[self.observations.main].delay
        return float(wait.mean_and_sd(self.model.values(self.choices.fixed))[0]) if wait else 0.0

    def expected_at(self, x: np.ndarray) -> np.ndarray:
        return self.expected(self.draws(x))

    def expected(self, draws: Draws) -> np.ndarray:
        """The mean of each count so far, by draw. NaN where the model has no solution."""
        t0, t1, among = self.observations.t0, self.observations.t1, self.observations.among
        wholes = [whole for whole, _ in among.values()]
        solution = self.observation.solve(draws, t0, t1, self.tolerance, {*self.known, *wholes})
        parts = []
        for name, known in self.known.items():
            mean = self.observation.expected(name, solution, draws, t0[known], t1[known])
            if name in among:  # a part is fitted as its share of the reports that it is among
                whole, reports = among[name]
                of_all = self.observation.expected(whole, solution, draws, t0[known], t1[known])
                mean = reports[known] * mean / np.maximum(of_all, np.finfo(float).tiny)
            parts.append(mean)
        mean = np.hstack(parts) * self.reported.share + LEAST_MEAN
        if t0[0] == 0:
            initial = np.array([draws.values[name] for name in self.model.compartments])
            mean[(initial < 0).any(axis=0)] = np.nan
        return mean

    def prior(self, name: str, values: Values) -> tuple[Any, Any]:
        """Mean and standard deviation, in the parameter's coordinate."""
        if name in self.shared and self.shared_prior:
            i, found = self.shared.index(name), self.shared_prior.normal
            return found.mean[i], np.sqrt(found.covariance[i][i])
        known, scale = {**values, **self._data_summaries}, self.unknowns.scales[name]
        ends = self.model.quantities[name].prior or ()
        low, high = (scale.position(end.evaluate(known)) for end in ends)
        return (low + high) / 2, np.abs(high - low) / (2 * Z95)

    @cached_property
    def squares(self) -> LeastSquares | None:
        if not self.least_squares:
            return None
        observed = [self.model.file.observe[name] for name in self.known]
        summed = [self.loss == "cumulative" and not each.is_level for each in observed]
        return LeastSquares(self.counts, self.series, summed, [each.noise for each in observed])

    def residuals(self, x: np.ndarray, given: Conditions) -> np.ndarray:
        draws = self.draws(x, given.uncertain)
        with np.errstate(all="ignore"):
            mean = self.expected(draws)
            if self.squares:
                misfit = self.squares.errors(mean - given.counts) / given.sd[:, self.series]
            else:
                dispersion = self.dispersion(given.dispersion)
                misfit = deviance_residuals(given.counts, mean, dispersion)
            return np.hstack([misfit, self.penalties(x, draws, given)])

    def penalties(self, x: np.ndarray, draws: Draws, given: Conditions) -> np.ndarray:
        parts = [self.unknowns.steps(x) / given.walk[:, None]]
        for i, name in enumerate(self.choices.estimated):
            if name in self.with_prior and name not in self.shared:
                centre, spread = self.prior(name, draws.values)
                if name in self.doubted:
                    spread = spread * given.stretch[:, list(self.doubted).index(name)]
                parts.append(((x[:, i] - centre) / spread)[:, None])
        if self.shared and self.shared_prior:
            parts.append(self.shared_prior.normal.residuals(x[:, self.shared_columns]))
        return np.hstack(parts)

    def under(self, given: Conditions) -> Residuals:
        return lambda x, rows: self.residuals(x, given.take(rows))
