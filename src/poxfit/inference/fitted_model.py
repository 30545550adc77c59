"""What a fit hands to later stages: the best values, and draws that carry their uncertainty."""

import io
import json
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from poxfit.files import json_text, write_bytes
from poxfit.intervals import BAND
from poxfit.model.draws import Draws
from poxfit.model.model import Model
from poxfit.model.solvers.piecewise_linear import PiecewiseLinear
from poxfit.observation.clock import Clock
from poxfit.observation.imported import IMPORTED_RATE, with_imported_cases


def stacked(best: Draws, draws: Draws) -> Draws:
    """The best fit as the first draw, so that one solution serves both."""
    values = {name: np.append(value, draws.values[name]) for name, value in best.values.items()}
    courses = {}
    for name, course in best.courses.items():
        rows = np.broadcast_to(draws.courses[name].values, (len(draws), len(course.times)))
        courses[name] = PiecewiseLinear(course.times, np.vstack([course.values, rows]))
    return Draws(values, courses)


def band(by_draw: np.ndarray) -> np.ndarray:
    """The ends of the 95% interval of each column, among the draws that have a solution."""
    # numpy's nanquantile is far slower, since it loops over the columns.
    return pd.DataFrame(by_draw).quantile(BAND).to_numpy()


@dataclass(frozen=True)
class FittedModel:
    model: Model
    clock: Clock
    end: date  # the last day of the data
    best: Draws  # one draw
    draws: Draws
    given: dict[str, float]  # set or estimated; `model.values(given)` derives the rest of `best`
    estimated: dict[str, tuple[float, float]]  # with their bounds
    uncertain: dict[str, tuple[float, float]]
    series_seen: tuple[str, ...]  # those of which at least one report was fitted

    def table(self) -> pd.DataFrame:
        """A row for each draw, and a column for each parameter and initial value, at time 0."""
        return pd.DataFrame(self.draws.values)

    def save(self, path: Path) -> None:
        facts = ("end", "given", "estimated", "uncertain", "series_seen")
        header = {name: getattr(self, name) for name in facts} | {"start": self.clock.start}
        header["detection_changes"] = self.model.detection_changes
        arrays: dict[str, Any] = {"header": json_text(header)}
        for label, draws in (("best", self.best), ("draws", self.draws)):
            arrays[label] = np.stack([draws.values[name] for name in self.model.quantities])
            for name, course in draws.courses.items():
                arrays[f"{label}.{name}"] = np.vstack([course.times, course.values])
        np.savez(content := io.BytesIO(), **arrays)
        write_bytes(path, content.getvalue())

    @classmethod
    def load(cls, path: Path, model: Model) -> "FittedModel":
        with np.load(path) as stored:
            arrays = dict(stored)
        header = json.loads(str(arrays["header"]))
        start = date.fromisoformat(header["start"])
        days = [date.fromisoformat(day) for day in header.get("detection_changes", ())]
        model = model.changing_detection(days)
        if f"best.{IMPORTED_RATE}" in arrays:
            model = with_imported_cases(model)

        def draws(label: str) -> Draws:
            courses = {
                key.removeprefix(f"{label}."): PiecewiseLinear(table[0], table[1:])
                for key, table in arrays.items()
                if key.startswith(f"{label}.")
            }
            return Draws(dict(zip(model.quantities, arrays[label], strict=True)), courses)

        return cls(
            model=model.starting(start),
            clock=Clock(start, model.days),
            end=date.fromisoformat(header["end"]),
            best=draws("best"),
            draws=draws("draws"),
            given=header["given"],
            estimated={name: (low, high) for name, (low, high) in header["estimated"].items()},
            uncertain={name: (low, high) for name, (low, high) in header["uncertain"].items()},
            series_seen=tuple(header["series_seen"]),
        )
