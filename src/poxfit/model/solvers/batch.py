"""The draws that a solver is given, and how their work is split."""

import os
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from poxfit.model.solvers.jit.compiling import Kernel
from poxfit.model.solvers.piecewise_linear import PiecewiseLinear


@dataclass(frozen=True)
class Batch:
    parameters: np.ndarray  # (draw, parameter)
    initial: np.ndarray  # (draw, state)
    courses: Mapping[int, PiecewiseLinear]  # by the parameter's position

    def __len__(self) -> int:
        return len(self.initial)

    def take(self, draws: slice | np.ndarray) -> "Batch":
        courses = {
            position: PiecewiseLinear(c.times, c.values if len(c.values) == 1 else c.values[draws])
            for position, c in self.courses.items()
        }
        return Batch(self.parameters[draws], self.initial[draws], courses)


@dataclass(frozen=True)
class Schedule:
    """Where steps must end: at the times asked for, and wherever a parameter changes course."""

    stops: np.ndarray
    slots: np.ndarray  # each stop's place among the times, or -1
    knots: np.ndarray  # between two of these, every course is a straight line
    legs: np.ndarray  # for each stop, the knot before it

    @classmethod
    def of(cls, batch: Batch, times: np.ndarray, start: float = 0.0) -> "Schedule":
        """For rising `times`."""
        knots = np.concatenate([[start], times[-1:], *(c.times for c in batch.courses.values())])
        knots = np.unique(knots.clip(start, times[-1]))
        stops = np.union1d(knots, times)
        slots = np.full(len(stops), -1, dtype=np.int64)
        slots[np.searchsorted(stops, times)] = np.arange(len(times))
        return cls(stops, slots, knots, np.maximum(np.searchsorted(knots, stops) - 1, 0))

    def run(
        self,
        kernel: Kernel,
        batch: Batch,
        wanted: np.ndarray,
        at_once: int,
        by_draw: Mapping[str, np.ndarray],
        **constants: float,
    ) -> np.ndarray:
        """The `wanted` states by draw and time, on all the cores that this job may use.

        `by_draw` and `constants` are the solver's own arguments. The arrays may be longer than the
        batch, to fill the lanes: its last draw is then repeated.
        """
        count = max(map(len, by_draw.values()))
        out = np.empty((self.slots[-1] + 1, len(wanted), count))

        def solve(chunk: slice) -> None:
            kernel(
                **self._inputs(batch.take(chunk), chunk.stop - chunk.start),
                **{name: each[chunk] for name, each in by_draw.items()},
                **constants,
                out=out[:, :, chunk],
                width=len(wanted),
                wanted=wanted.astype(np.int64),
                out_draws=count,
            )

        chunks = [slice(first, min(first + at_once, count)) for first in range(0, count, at_once)]
        if len(chunks) > 1 and threads() > 1:
            with ThreadPoolExecutor(threads()) as pool:
                list(pool.map(solve, chunks))
        else:
            for chunk in chunks:
                solve(chunk)
        return out.transpose(2, 0, 1)[: len(batch)]

    def _inputs(self, batch: Batch, count: int) -> dict[str, np.ndarray | int]:
        ends = np.empty((len(self.knots) - 1, len(batch.courses), 2, count))
        for v, course in enumerate(batch.courses.values()):
            ends[:, v, 0] = padded(course.at(self.knots[:-1]), count)
            ends[:, v, 1] = padded(course.at(self.knots[1:], "left"), count)
        return {
            "draws": count,
            "parameter_count": batch.parameters.shape[1],
            "parameters": padded(batch.parameters, count),
            "size": batch.initial.shape[1],
            "initial": padded(batch.initial, count),
            "stop_count": len(self.stops),
            "varying_count": len(batch.courses),
            "varying": np.array([position + 1 for position in batch.courses], dtype=np.int64),
            "ends": ends,
            **vars(self),
        }


def padded(by_draw: np.ndarray, count: int) -> np.ndarray:
    """The draws as the last axis, with the last one repeated until there are `count`."""
    rows = np.empty((by_draw.shape[1], count))
    rows[:, : len(by_draw)], rows[:, len(by_draw) :] = by_draw.T, by_draw[-1:].T
    return rows


def threads() -> int:
    """The cores that this job may use. Snakemake gives its share in OMP_NUM_THREADS."""
    if (share := os.environ.get("OMP_NUM_THREADS", "")).isdigit():
        return max(int(share), 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
