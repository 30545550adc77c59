"""All that a painter has to paint: areas, lines and dots, and labels on top. Sizes are in points.

Whatever is unknown (NaN) is left out.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from math import isfinite, nan
from typing import Literal, NamedTuple
from unicodedata import east_asian_width

import numpy as np
from numpy.typing import ArrayLike

from poxfit.report.charts.colours import INK, PALE_BLUE

LETTER = 4.6  # the width of one, in a label
OUTLINE = 0.3  # the width of an area's border, if it has one
Point = tuple[float, float]


class Mark(NamedTuple):
    kind: Literal["area", "line", "dots"]
    points: np.ndarray  # (point, 2). An unknown one ends a piece. An area's pieces are closed.
    colour: str
    width: float = 0  # of a line, a dot, or an area's border
    name: str = ""
    link: str = ""  # the analysis whose story a tap opens

    def pieces(self) -> list[list[Point]]:
        return _known_runs(self.points)


class Label(NamedTuple):
    at: Point
    words: str
    anchor: float = 0.5  # 0 if it starts there, and 1 if it ends there
    size: float = 7.5
    colour: str = INK
    bold: bool = False


def width_of(words: str) -> float:
    return LETTER * sum(2 if east_asian_width(each) == "W" else 1 for each in words)


def _columns(*columns: ArrayLike) -> np.ndarray:
    """Side by side. A single number fills its column."""
    return np.column_stack(np.broadcast_arrays(*(np.asarray(each, float) for each in columns)))


def _known_runs(rows: np.ndarray) -> list[list]:
    runs = groupby(rows.tolist(), lambda row: isfinite(sum(row)))
    return [list(run) for is_known, run in runs if is_known]


def _in_pieces(*coordinates: ArrayLike) -> np.ndarray:
    """A piece for each row that is known, from the x and y of its first point, and so on."""
    rows = _columns(*coordinates, nan, nan)
    return rows[np.isfinite(rows[:, :-2]).all(axis=1)].reshape(-1, 2)


def closed(rings: Iterable[Sequence[Point] | np.ndarray]) -> np.ndarray:
    """As the points of an area."""
    return np.array([point for ring in rings for point in (*ring, ring[0], (nan, nan))])


@dataclass(kw_only=True)
class Drawing:
    marks: list[Mark] = field(default_factory=list)  # each lies on those before it
    labels: list[Label] = field(default_factory=list)

    def add(self, mark: Mark) -> None:
        if np.isfinite(mark.points).any():
            self.marks.append(mark)

    def line(self, x: ArrayLike, y: ArrayLike, colour: str, width: float = 1.5) -> None:
        points = _columns(x, y)
        points[~np.isfinite(points).all(axis=1)] = nan
        self.add(Mark("line", points, colour, width))

    def dots(self, x: ArrayLike, y: ArrayLike, colour: str = INK, width: float = 0) -> None:
        points = _columns(x, y)
        points = points[np.isfinite(points).all(axis=1)]
        self.add(Mark("dots", points, colour, width or (3.2 if len(points) <= 150 else 1.8)))

    def segments(
        self, x0: ArrayLike, y0: ArrayLike, x1: ArrayLike, y1: ArrayLike, colour: str, width: float
    ) -> None:
        self.add(Mark("line", _in_pieces(x0, y0, x1, y1), colour, width))

    def band(self, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str = PALE_BLUE) -> None:
        runs = _known_runs(_columns(x, low, high))
        rings = ([(a, b) for a, b, _ in run] + [(a, c) for a, _, c in run[::-1]] for run in runs)
        self.add(Mark("area", closed(rings), colour))

    def boxes(self, x: Sequence, y: Sequence, colour: str, outline: float = 0) -> None:
        """`x` holds their left and right sides, and `y` their bottoms and tops."""
        (left, right), (bottom, top) = x, y
        corners = _in_pieces(left, bottom, left, top, right, top, right, bottom, left, bottom)
        self.add(Mark("area", corners, colour, outline))

    def bars(self, lengths: ArrayLike, rows: np.ndarray, thickness: float, colour: str) -> None:
        self.boxes((0, lengths), (rows - thickness / 2, rows + thickness / 2), colour)

    def cells(self, x: np.ndarray, y: np.ndarray, shades: np.ndarray, colours: list[str]) -> None:
        """`shades` has a colour's index for each (row, column) between these edges, or else -1."""
        for shade, colour in enumerate(colours):
            # Neighbours in a row make one box, which keeps the file small.
            change = np.diff((shades == shade).astype(int), prepend=0, append=0)
            (row, left), (_, right) = np.nonzero(change > 0), np.nonzero(change < 0)
            self.boxes((x[left], x[right]), (y[row], y[row + 1]), colour)
