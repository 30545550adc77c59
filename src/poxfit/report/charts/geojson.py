"""A user's GeoJSON file (RFC 7946) as outlines, matched to the places by name."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from poxfit.counts.counts import as_written
from poxfit.counts.parsing.places import identity
from poxfit.counts.parsing.vocabulary import fold
from poxfit.errors import InputError
from poxfit.notices.pooling import PoolCode
from poxfit.phrases import some
from poxfit.report.charts.outlines import Outline, Outlines

SIZE = 1000  # of the longer side. Points are rounded to this grid, or to a coarser one.
MOST_POINTS = 30_000  # about a quarter of a megabyte of the page
# What one list puts before or after a place's name, and another leaves out.
_KINDS = re.compile(
    r"\b(?:(?:district|province|region|county|state|governorate|division|municipality|prefecture|"
    r"departement|department|departamento|distrito|provincia|estado|municipio|territoire|commune|"
    r"health zone|zone de sante|zs|lga|woreda|zone|area)"
    r"(?: sanitaire)?(?: of| de| du| d| do| da)?)\b"
)


class Feature(NamedTuple):
    names: dict[str, str]  # by property
    rings: list[np.ndarray]  # each (point, 2)


def outlines(path: Path, places: Mapping[str, str]) -> Outlines:
    """`places` has each one's name by its analysis. The property that names most is used."""
    shapes, analysis_of = _read(path), _finder(places)
    matches = {
        (key, analysis)
        for shape in shapes
        for key, name in shape.names.items()
        if (analysis := analysis_of(name))
    }
    if not matches:
        raise InputError(
            f"map: no shape in {path} has the name of a place, such as {some(places.values(), 3)}. "
            f"Its first has {some(shapes[0].names.values()) or 'no properties'}. Rename them alike."
        )
    key = Counter(key for key, _ in sorted(matches)).most_common(1)[0][0]
    analysis_of = _finder(places, [shape.names.get(key, "") for shape in shapes])
    width, height, projected = _projected(shapes)
    drawn = []
    for shape in sorted(projected, key=lambda each: -max(map(_extent, each.rings))):
        name, centre = shape.names.get(key, ""), _centre(max(shape.rings, key=_extent))
        rings = [" ".join(map(str, ring.flat)) for ring in shape.rings]
        drawn.append(Outline(name=name, analysis=analysis_of(name), rings=rings, centre=centre))
    notices, found = [], {each.analysis for each in drawn}
    if missing := [as_written(place) for name, place in places.items() if name not in found]:
        notices.append(PoolCode.PLACES_NOT_ON_MAP(places=missing))
    if unknown := sorted({each.name for each in drawn if each.name and not each.analysis}):
        notices.append(PoolCode.SHAPES_WITHOUT_COUNTS(names=unknown))
    return Outlines(width=width, height=height, shapes=drawn, notices=notices)


def _finder(places: Mapping[str, str], on_map: Iterable[str] = ()) -> Callable[[str], str | None]:
    """By the whole name, or else as Bo District finds Bo, if neither list has another Bo."""

    def bare(name: str) -> str:
        return "".join(_KINDS.sub("", fold(as_written(name))).split())

    whole = {identity(as_written(place)): analysis for analysis, place in places.items()}
    lists = (Counter(map(bare, set(names))) for names in (places.values(), on_map))
    ambiguous = {"", *(name for each in lists for name, times in each.items() if times > 1)}
    short = {bare(place): name for name, place in places.items() if bare(place) not in ambiguous}
    return lambda name: whole.get(identity(name)) or short.get(bare(name))


def _read(path: Path) -> list[Feature]:
    try:
        document = json.loads(path.read_bytes())
        features = [document] if document["type"] == "Feature" else document["features"]
        shapes = [Feature(_names(each), list(_rings(each["geometry"]))) for each in features]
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
        for ring in filter(None, polygon[:1]):  # the rest are holes, and what fills one lies on top
            found = np.array([(point[0], point[1]) for point in ring], dtype=float)
            if not np.isfinite(found).all():
                raise ValueError("a coordinate is no number")
            yield found


def _projected(shapes: list[Feature]) -> tuple[int, int, list[Feature]]:
    """The width, the height and the shapes in whole numbers, with north up."""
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
        rounded = [_on_grid(ring, grid) for ring in np.split(points, cuts)]
        if sum(map(len, rounded)) <= MOST_POINTS:
            break
    width, height = np.maximum(np.vstack(rounded).max(axis=0), 1).tolist()
    left = iter(rounded)
    return width, height, [Feature(each.names, [next(left) for _ in each.rings]) for each in shapes]


def _on_grid(ring: np.ndarray, grid: int) -> np.ndarray:
    """Without the steps that go nowhere. Neighbours keep the same border."""
    rounded = grid * np.round(ring / grid).astype(int)
    return rounded[np.append(True, np.diff(rounded, axis=0).any(axis=1))]


def _extent(ring: np.ndarray) -> float:
    return float(np.ptp(ring, axis=0).prod())


def _centre(ring: np.ndarray) -> tuple[float, float]:
    """The middle of its widest stretch, half way up. A centroid can lie outside a bent shape."""
    (x0, y0), (x1, y1) = ring.T, np.roll(ring, -1, axis=0).T
    y = (y0.min() + y0.max()) // 2 + 0.5  # through no corner
    cut = (y0 < y) != (y1 < y)
    if not cut.any():
        return float(x0.mean()), float(y)
    crossings = x0[cut] + (y - y0[cut]) * (x1 - x0)[cut] / (y1 - y0)[cut]
    stretches = np.sort(crossings).reshape(-1, 2)
    return float(stretches[np.ptp(stretches, axis=1).argmax()].mean()), float(y)
