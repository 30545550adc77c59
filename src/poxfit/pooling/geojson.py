"""A user's GeoJSON file (RFC 7946) as SVG paths, matched to the places by name."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from poxfit.counts.counts import as_written
from poxfit.counts.parsing.places import identity
from poxfit.errors import InputError
from poxfit.notices.pooling import PoolCode
from poxfit.phrases import some
from poxfit.pooling.results import Outlines

SIZE = 1000  # of the longer side. Points are rounded to this grid, or to a coarser one.
MOST_POINTS = 80_000  # about half a megabyte of the page


class Shape(NamedTuple):
    names: dict[str, str]  # by property
    rings: list[np.ndarray]  # each (point, 2)


def outlines(path: Path, places: Mapping[str, str]) -> Outlines:
    """`places` has each one's name by its analysis. The property that names most is used."""
    shapes = _read(path)
    wanted = {identity(as_written(place)): analysis for analysis, place in places.items()}
    matches = {
        (key, found)
        for shape in shapes
        for key, name in shape.names.items()
        if (found := identity(name)) in wanted
    }
    if not matches:
        raise InputError(
            f"map: no shape in {path} has the name of a place, such as {some(places.values(), 3)}. "
            f"Its first has {some(shapes[0].names.values()) or 'no properties'}. Rename them alike."
        )
    key = Counter(key for key, _ in sorted(matches)).most_common(1)[0][0]
    width, height, drawn = _drawn(shapes)
    paths: dict[str, str] = {}
    others = []
    for shape, outline in zip(shapes, drawn, strict=True):
        name = shape.names.get(key, "")
        if analysis := wanted.get(identity(name)):
            paths[analysis] = paths.get(analysis, "") + outline
        else:
            others.append((name, outline))
    notices = []
    if missing := [
        as_written(place) for analysis, place in places.items() if analysis not in paths
    ]:
        notices.append(PoolCode.PLACES_NOT_ON_MAP(places=missing))
    if unknown := list(dict.fromkeys(name for name, _ in others if name)):
        notices.append(PoolCode.SHAPES_WITHOUT_COUNTS(names=unknown))
    return Outlines(width=width, height=height, paths=paths, others=others, notices=notices)


def _read(path: Path) -> list[Shape]:
    try:
        document = json.loads(path.read_bytes())
        features = [document] if document["type"] == "Feature" else document["features"]
        shapes = [Shape(_names(each), list(_rings(each["geometry"]))) for each in features]
    except OSError as error:
        raise InputError(f"map: {path}: {error.strerror}. Give a GeoJSON file's path.") from None
    except (ValueError, KeyError, TypeError, IndexError, AttributeError, RecursionError):
        raise InputError(
            f"map: {path} is not GeoJSON with a feature for each place. A shapefile or TopoJSON "
            "must be saved as GeoJSON first."
        ) from None
    if not (shapes := [shape for shape in shapes if shape.rings]):
        raise InputError(f"map: {path} has no polygons. Give the places' borders, not points.")
    return shapes


def _names(feature: Mapping[str, Any]) -> dict[str, str]:
    properties = {"id": feature.get("id")} | (feature.get("properties") or {})
    return {key: str(value) for key, value in properties.items() if isinstance(value, str | int)}


def _rings(geometry: Mapping[str, Any] | None) -> Iterator[np.ndarray]:
    if not geometry:
        return
    for part in geometry.get("geometries", ()):
        yield from _rings(part)
    points = geometry.get("coordinates", [])
    for polygon in {"Polygon": [points], "MultiPolygon": points}.get(geometry["type"], ()):
        for ring in filter(None, polygon):
            found = np.array([(point[0], point[1]) for point in ring], dtype=float)
            if not np.isfinite(found).all():
                raise ValueError("a coordinate is no number")
            yield found


def _drawn(shapes: list[Shape]) -> tuple[int, int, list[str]]:
    """The width, the height and each shape's path, with north up."""
    rings = [ring for shape in shapes for ring in shape.rings]
    x, y = np.vstack(rings).T
    if np.abs(x).max() <= 360 and np.abs(y).max() <= 90:  # degrees; else it is projected already
        if np.ptp(x % 360) < np.ptp(x) / 2:  # it lies across the date line
            x = x % 360
        x = x * np.cos(np.radians((y.min() + y.max()) / 2))
    points = np.column_stack([x - x.min(), y.max() - y])
    points *= SIZE / (points.max() or 1)
    cuts = np.cumsum([len(ring) for ring in rings])[:-1]
    for grid in (1, 2, 4, 8, 16):
        moves = [_moves(ring, grid) for ring in np.split(points, cuts)]
        if sum(map(len, moves)) <= MOST_POINTS:
            break
    texts = (f"M{own[0, 0]} {own[0, 1]}l0 0 {' '.join(map(str, own[1:].flat))}z" for own in moves)
    width, height = np.ceil(points.max(axis=0)).astype(int).tolist()
    return width, height, ["".join(next(texts) for _ in shape.rings) for shape in shapes]


def _moves(ring: np.ndarray, grid: int) -> np.ndarray:
    """(point, 2): the first point, then the steps that go anywhere."""
    rounded = grid * np.round(ring / grid).astype(int)
    steps = np.diff(rounded, axis=0)
    return np.vstack([rounded[:1], steps[steps.any(axis=1)]])
