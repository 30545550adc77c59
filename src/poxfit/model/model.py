"""A model, ready to be solved."""

import math
import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import chain
from numbers import Real
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from poxfit.counts.counts import CASES
from poxfit.durations import DAYS
from poxfit.errors import InputError
from poxfit.model.active import ActivePart, ActiveParts
from poxfit.model.solvers import discrete, ode
from poxfit.model.solvers.batch import Batch
from poxfit.model.solvers.jit.fractional import write_fractional_rhs
from poxfit.model.solvers.piecewise_linear import PiecewiseLinear
from poxfit.model.solvers.stochastic import FAILURES
from poxfit.model.spec.calendar import dates_in, with_times
from poxfit.model.spec.detection_changes import with_detection_changes
from poxfit.model.spec.equations import Equations, build_equations
from poxfit.model.spec.formulas.expressions import Expression, Values
from poxfit.model.spec.formulas.rewriting import names_in
from poxfit.model.spec.hosts import Hosts, find_hosts, linked_groups
from poxfit.model.spec.schema import ModelFile
from poxfit.model.spec.strata.groups import Stratification
from poxfit.model.spec.strata.transform import stratify
from poxfit.model.values import ModelValues
from poxfit.notices import Notice, Severity, sentence
from poxfit.notices.model import ModelCode

if TYPE_CHECKING:
    import pandas as pd

Courses = Mapping[str, PiecewiseLinear]
# Each draw stops at the steps of all the others, so those that differ are solved this many at once.
DRAWS_WITH_OWN_STEPS = 64
# Tolerances of a step. A batch is good to about six digits; one run costs nothing to get nine.
ONE_RUN, MANY_RUNS = 1e-10, 3e-7


@dataclass(frozen=True)
class Solution:
    """Arrays by draw and time. A draw that could not be solved is NaN throughout."""

    model: "Model"
    times: np.ndarray
    states: np.ndarray
    kept: list[int] | None = None  # the positions of those states, if they are not all

    @property
    def failed(self) -> np.ndarray:
        return np.isnan(self.states[:, -1, 0])

    def state(self, name: str) -> np.ndarray:
        """A compartment, or one of the model's `totals`. With strata, S is all its groups."""
        if parts := self.model.stratification.compartments.get(name):
            return np.sum([self.state(part) for part in parts], axis=0)
        return self._path(self.model.equations.state_index[name])

    def total(self, outcome: str) -> np.ndarray:
        """A series of flows, or `infections`, since time 0, reported or not."""
        return self._path(self.model.equations.counter(self.model.totalled[outcome]))

    def _path(self, position: int) -> np.ndarray:
        return self.states[:, :, position if self.kept is None else self.kept.index(position)]


@dataclass(frozen=True, eq=False, repr=False)
class Model(ModelValues):
    """What `poxfit.load_model` returns. Times and rates are in its file's `time_unit`."""

    written: ModelFile  # as the user wrote it
    stratification: Stratification
    preset: str | None
    preset_assumed: bool  # there was a choice, and the user made none
    counting: bool = True  # the observed flows have counters
    start: date | None = None  # of time 0; needed only if the file has dates
    detection_changes: tuple[date, ...] = ()  # that an analysis has added to the file

    def __repr__(self) -> str:
        return f"load_model({self.source!r}, preset={self.preset!r})"

    @cached_property
    def dates(self) -> list[date]:
        return dates_in(self.written)

    def starting(self, start: date) -> "Model":
        """The model whose time 0 is the first moment of this day."""
        if not self.dates or start == self.start:
            return self
        return self._rebuilt(start, self.file.levers)

    def changing_detection(self, days: Collection[date]) -> "Model":
        """With a ratio to estimate for each day on which the detection of cases changes."""
        if not (new := sorted(set(days) - set(self.detection_changes))):
            return self
        if CASES not in self.written.observe:
            raise InputError(
                f"detection_changes: they are changes in the share of cases that is reported, "
                f"but {self.source} observes no `cases`. Drop them."
            )
        changed = replace(self, detection_changes=(*self.detection_changes, *new))
        return changed.rewritten(with_detection_changes(self.written, new))

    def rewritten(self, written: ModelFile) -> "Model":
        """From a changed file, with the same strata, start and levers."""
        return replace(self, written=written)._rebuilt(self.start, self.file.levers)

    def with_group_levers(self, levers: Collection[str]) -> "Model":
        """With those of these levers that are for one group, such as `vaccination_child`.

        What they change has a value by group in the new model. All other names keep their meaning.
        """
        if not self.stratification.strata or set(levers) <= self.file.levers.keys():
            return self
        return self._rebuilt(self.start, {*self.file.levers, *levers})

    def _rebuilt(self, start: date | None, levers: Collection[str]) -> "Model":
        for_groups = set(levers) - self.written.levers.keys()
        file, record = stratify(self.written, self.stratification.strata, self.source, for_groups)
        return replace(self, file=with_times(file, start), stratification=record, start=start)

    def require_start(self) -> None:
        if self.dates and self.start is None:
            raise InputError(
                f"{self.source}: it has a date ({self.dates[0]}), so the date of time 0 is needed. "
                "Give --start DATE, or in Python load_model(..., start=DATE)."
            )

    @property
    def compartments(self) -> tuple[str, ...]:
        """Their names, in the order of the last axis of `simulate_many` and `sample`."""
        return self.equations.compartments

    @property
    def days(self) -> float:
        """Days in one time unit."""
        return DAYS[self.file.time_unit]

    @cached_property
    def hosts(self) -> Hosts:
        return find_hosts(self.file)

    @cached_property
    def totalled(self) -> dict[str, tuple[str, ...]]:
        """The flows behind each series, and behind `infections`."""
        flows = {name: series.flow for name, series in self.file.observe.items()}
        flows["infections"] = self.hosts.infections
        return {outcome: names for outcome, names in flows.items() if names}

    @cached_property
    def counted(self) -> dict[str, tuple[str, ...]]:
        """Those of them that are outcomes, which add up over time."""
        others = [name for name, each in self.file.observe.items() if each.stay or each.optional]
        return {name: flows for name, flows in self.totalled.items() if name not in others}

    @cached_property
    def series_kinds(self) -> dict[str, Literal["flow", "level"]]:
        """A flow is counted over each period, and a level on its last day."""
        return {n: "level" if each.is_level else "flow" for n, each in self.file.observe.items()}

    @cached_property
    def equations(self) -> Equations:
        return build_equations(self.file, self.totalled.values() if self.counting else ())

    @cached_property
    def without_counters(self) -> "Model":
        """For when only the compartments are wanted: a third fewer states, as a rule."""
        return replace(self, counting=False)

    @cached_property
    def active_parts(self) -> ActiveParts:
        equations, values = self.equations.for_solvers, self.values()
        whole = ActivePart(
            equations, np.arange(equations.size), self.file.discrete, linked_groups(self.file)
        )
        switches = np.flatnonzero([values.get(name) == 0 for name in equations.parameters])
        empty = [values[name] == 0 for name in self.compartments] + [True] * len(equations.counters)
        return ActiveParts(whole, switches, np.flatnonzero(empty))

    @cached_property
    def _fractional(self) -> ode.Integrator:
        return ode.Integrator(self.equations.for_solvers, write_fractional_rhs)

    def remarks(self, values: Values) -> list[Notice]:
        """What a user should know before trusting a solution for one set of values."""
        shares = discrete.overdrawn(self.equations, values) if self.file.discrete else {}
        steps = [ModelCode.STEP_OVERDRAWS(name=name, share=share) for name, share in shares.items()]
        return self.stratification.notices + steps

    def solve(
        self,
        times: np.ndarray,
        values: Values,
        courses: Courses | None = None,
        tolerance: float = ode.TOLERANCE,
        series: Collection[str] | None = None,
        start: float = 0.0,
        state: np.ndarray | None = None,
    ) -> Solution:
        """Solve for rising `times` and complete `values`: from time 0, or a `state` at `start`.

        With `series`, only the states that those observe are kept, which spares a fit much memory.
        """
        times = np.asarray(times, dtype=float)
        kept = None if series is None else sorted(set(chain(*map(self._observed_by, series))))
        wanted = np.arange(self.equations.size) if kept is None else np.array(kept)
        states = self._solve_states(times, values, courses or {}, wanted, tolerance, start, state)
        return Solution(self, times, states, kept)

    def _observed_by(self, series: str) -> list[int]:
        if not (level := self.file.observe[series].level):
            return [self.equations.counter(self.totalled[series])]
        parts = (self.stratification.compartments.get(name, [name]) for name in level)
        return [self.equations.state_index[name] for name in chain(*parts)]

    def solve_stochastic(
        self,
        times: np.ndarray,
        values: Values,
        courses: Courses | None = None,
        seed: int = 1,
        start: float = 0.0,
        state: np.ndarray | None = None,
    ) -> Solution:
        """One stochastic simulation for each draw, at rising `times` from `start` on.

        `state` is (draw, state) at `start`, as in `Solution.states`. Its compartments are rounded
        to whole people at random, and its counters go on from where they are. With one seed, the
        same draw has the same random numbers under any values, as scenarios need.
        """
        times, courses = np.asarray(times, dtype=float), courses or {}
        if times[0] < start:
            raise ValueError("The times must not begin before the start.")
        self._refuse_fractional(values)
        batch = self.batch(values, courses, 1 if state is None else len(state))
        if state is not None:
            batch = replace(batch, initial=np.broadcast_to(state, batch.initial.shape))
        part = self.active_parts.of(batch)
        states = part.solved(
            batch,
            np.arange(self.equations.size),
            lambda own, wanted: part.sampler.sample(own, times, wanted, seed, start)[0],
        )
        return Solution(self, times, states)

    def _refuse_fractional(self, values: Values) -> None:
        if self.is_fractional(values):
            raise InputError(
                f"{self.source}: order is {np.min(values['order']):g}. A fractional order has no "
                "form with whole people and single events. Set order to 1 for --runs."
            )

    def batch(self, values: Values, courses: Courses, draws: int = 1) -> Batch:
        """For `equations.for_solvers`, in which a parameter stands for each `step`."""
        self.require_start()
        draws = _draw_count(values, courses, draws)
        steps = {n: _step_course(when, values, courses) for n, when in self.equations.steps.items()}
        values, courses = {**values, **dict.fromkeys(steps, 0.0)}, {**courses, **steps}
        names = self.equations.for_solvers.parameters
        parameters = np.empty((len(names), draws))
        initial = np.zeros((self.equations.size, draws))
        for rows, labels in ((parameters, names), (initial, self.compartments)):
            for row, name in enumerate(labels):
                rows[row] = values[name]
        by_position = {names.index(name): course for name, course in courses.items()}
        return Batch(parameters.T, initial.T, by_position)

    def _solve_states(
        self,
        times: np.ndarray,
        values: Values,
        courses: Courses,
        wanted: np.ndarray,
        tolerance: float,
        start: float = 0.0,
        state: np.ndarray | None = None,
    ) -> np.ndarray:
        draws = _draw_count(values, courses)
        timed = names_in(self.equations.steps)
        if draws > DRAWS_WITH_OWN_STEPS and any(np.ptp(values[name]) != 0 for name in timed):
            groups = np.array_split(np.arange(draws), math.ceil(draws / DRAWS_WITH_OWN_STEPS))
            parts = []
            for rows in groups:
                own = _some_draws(values, courses, rows)
                begun = None if state is None else state[rows]
                parts.append(self._solve_states(times, *own, wanted, tolerance, start, begun))
            return np.concatenate(parts)
        batch = self.batch(values, courses)
        if state is not None:
            batch = replace(batch, initial=state)
        if self.is_fractional(values) or (self.has_order and "order" in courses):
            return self._fractional.solve(batch, times, wanted, tolerance, start)
        part = self.active_parts.of(batch)

        def solve(own: Batch, states: np.ndarray) -> np.ndarray:
            if self.file.discrete:
                return discrete.solve(part.integrator.rhs.call, own, times, states, int(start))
            return part.integrator.solve(own, times, states, tolerance, start)

        return part.solved(batch, wanted, solve)

    def simulate(self, times: ArrayLike, set: Values | None = None) -> "pd.DataFrame":
        """A column per compartment, indexed by time. The initial values hold at time 0.

        `set` changes parameters and initial values by name, like `{"beta": 0.4, "I": 10}`.
        """
        import pandas as pd

        values = self.checked_values(set)
        states = self._states(times, values)[0]
        if np.isnan(states).any():
            ordinary = {**values, "order": 1.0}
            if self.is_fractional(values) and np.isfinite(self._states(times, ordinary)).all():
                order = values["order"]
                raise InputError(
                    f"{self.source}: order {order:g} is ill-posed with these values: the equations "
                    "have no solution once anything grows as fast as 1 / (1 - order) = "
                    f"{1 / (1 - order):.3g} per {self.file.time_unit}. Take an order nearer 1."
                )
            raise InputError(
                f"{self.source}: flows: no solution with these values. Look for a division by "
                "zero, the log or root of a negative number, or growth without limit."
            )
        remarks = [each for each in self.remarks(values) if each.severity > Severity.INFO]
        for name, path in zip(self.compartments, states.T, strict=True):
            if (least := path.min()) < -1e-6 * max(path.max(), 1) and self.limits(name)[0] == 0:
                remarks.append(ModelCode.BELOW_ZERO(name=name, least=least))
        for remark in remarks:
            warnings.warn(sentence(remark), RuntimeWarning, stacklevel=2)
        index = pd.Index(np.atleast_1d(times), name="time")
        return pd.DataFrame(states, index=index, columns=list(self.compartments))

    def simulate_many(self, times: ArrayLike, draws: "pd.DataFrame") -> np.ndarray:
        """An array by draw, time and compartment, for a table with a column per parameter.

        A column named after a compartment is its initial value. A draw that cannot be solved is
        NaN throughout, with a warning.
        """
        for name in draws:
            self.check_name(name, "draws")
        given = {name: draws[name].to_numpy(dtype=float) for name in draws}
        values = {n: np.broadcast_to(v, len(draws)) for n, v in self.values(given).items()}
        # A step across the corner of a min or max errs by more than its own estimate.
        states = self._states(times, values, MANY_RUNS / (1000 if self.equations.corners else 1))
        if failed := int(np.isnan(states[:, -1, 0]).sum()):
            message = sentence(ModelCode.DRAWS_UNSOLVED(failed=failed, draws=len(draws)))
            warnings.warn(message, RuntimeWarning, stacklevel=2)
        return states

    def sample(
        self, times: ArrayLike, runs: int, set: Values | None = None, seed: int = 1
    ) -> np.ndarray:
        """Stochastic simulations: whole numbers by run, time and compartment, from time 0.

        `set` is as in `simulate`. The same seed gives the same runs.
        """
        _check_whole("runs", runs, 1)
        _check_whole("seed", seed, 0)
        asked, values = _checked_times(times), self.checked_values(set)
        self._refuse_fractional(values)
        for name in self.compartments:
            if values[name] < 0:
                raise InputError(
                    f"{self.source}: {name} starts at {values[name]:g}. A stochastic "
                    "simulation counts people, so give 0 or more."
                )
        people = np.array([values[name] for name in self.compartments])
        if people.sum() < 2 and np.count_nonzero(people % 1) > 1:
            remark = ModelCode.SHARES_NOT_PEOPLE(total=people.sum())
            warnings.warn(sentence(remark), RuntimeWarning, stacklevel=2)
        rising, order = np.unique(asked, return_inverse=True)
        part = self.without_counters.active_parts.of(self.without_counters.batch(values, {}))

        def run(own: Batch, wanted: np.ndarray) -> np.ndarray:
            states, status = part.sampler.sample(own, rising, wanted, int(seed))
            if status.any():
                raise InputError(f"{self.source}: flows: {FAILURES[int(status.max())]}")
            return states

        for count in sorted({1, int(runs)}):  # one run first, so that a hopeless model fails soon
            batch = self.without_counters.batch(values, {}, count)
            states = part.solved(batch, np.arange(len(people)), run)
        return (states if np.array_equal(rising, asked) else states[:, order]).astype(np.int64)

    def _states(self, times: ArrayLike, values: Values, tolerance: float = ONE_RUN) -> np.ndarray:
        asked, wanted = _checked_times(times), np.arange(len(self.compartments))
        rising, order = np.unique(asked, return_inverse=True)
        states = self.without_counters._solve_states(rising, values, {}, wanted, tolerance)
        return states if np.array_equal(rising, asked) else states[:, order]


def _check_whole(name: str, number: object, least: int) -> None:
    if isinstance(number, bool) or not isinstance(number, Real) or number % 1 or number < least:
        raise InputError(f"{name}: {number!r} is given. Give a whole number from {least} on.")


def _checked_times(times: ArrayLike) -> np.ndarray:
    try:
        asked = np.atleast_1d(np.asarray(times, dtype=float))
    except (TypeError, ValueError):
        asked = np.array([])
    if asked.ndim > 1 or not asked.size or not (np.isfinite(asked) & (asked >= 0)).all():
        raise InputError("times: give one or more numbers from 0 on, in the model's unit.")
    return asked


def _draw_count(values: Values, courses: Courses, otherwise: int = 1) -> int:
    sizes = chain(map(np.size, values.values()), (len(c.values) for c in courses.values()))
    return next((size for size in sizes if size != 1), otherwise)


def _some_draws(values: Values, courses: Courses, rows: np.ndarray) -> tuple[Values, Courses]:
    def taken(by_draw: np.ndarray) -> np.ndarray:
        return by_draw[rows] if np.ndim(by_draw) and len(by_draw) > 1 else by_draw

    return (
        {name: taken(value) for name, value in values.items()},
        {name: PiecewiseLinear(c.times, taken(c.values)) for name, c in courses.items()},
    )


def _step_course(when: Expression, values: Values, courses: Courses) -> PiecewiseLinear:
    """0 before the time `when`, and 1 from then on. A scenario may move that time."""
    moved = [name for name in when.names if name in courses]

    def time_of_step(times: np.ndarray) -> np.ndarray:
        known = {name: np.reshape(values[name], (-1, 1)) for name in when.names}
        return np.atleast_2d(when.evaluate(known | {n: courses[n].at(times) for n in moved}))

    knots = np.concatenate([[0.0], *(courses[name].times for name in moved)])
    jumps = time_of_step(np.append(knots, -math.inf)).ravel()
    knots = np.union1d(knots, jumps[np.isfinite(jumps)])
    between = np.concatenate([knots[:1] - 1, (knots[:-1] + knots[1:]) / 2, knots[-1:] + 1])
    taken = np.heaviside(between - time_of_step(between), 1.0)  # (draw, stretch)
    return PiecewiseLinear(knots.repeat(2), taken.repeat(2, axis=1)[:, 1:-1])
