"""A sheet as PNG. It needs no Figure, axes or text of matplotlib's, which would take most time."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from itertools import groupby
from unicodedata import bidirectional

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import get_font
from matplotlib.image import imsave
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D

from poxfit.report import fonts
from poxfit.report.blocks import readable
from poxfit.report.charts.chart import Sheet
from poxfit.report.charts.colours import QUIET, WHITE
from poxfit.report.charts.drawing import Label, Mark
from poxfit.report.charts.layout import laid_out

POINTS, DPI = 72, 150  # to an inch


@contextmanager
def default_style() -> Iterator[None]:
    """Whatever the user's own matplotlib settings, which are as they were afterwards."""
    with matplotlib.style.context("default"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the brief names the font, once
        yield


@default_style()
def png(sheet: Sheet) -> bytes:
    layout, scale = laid_out(sheet), DPI / POINTS
    artists: list[Artist] = [Rectangle((0, 0), layout.width, layout.height, color=WHITE)]
    artists += map(artist, layout.marks)
    for colour, labels in groupby(layout.labels, lambda label: label.colour):
        letters = Path.make_compound_path(*map(_outlined, labels))
        artists.append(PathPatch(letters, fc=colour, lw=0, snap=False))
    renderer = RendererAgg(int(scale * layout.width), int(scale * layout.height), DPI)
    to_pixels = Affine2D().scale(scale, -scale).translate(0, scale * layout.height)
    for each in artists:
        each.set_transform(to_pixels)
        each.draw(renderer)
    quick = {"compress_level": 3}  # flat colours come out no larger than at the usual 6
    described, content = {"Software": "poxfit", "Description": sheet.alt}, io.BytesIO()
    imsave(content, renderer.buffer_rgba(), dpi=DPI, metadata=described, pil_kwargs=quick)
    return content.getvalue()


def artist(mark: Mark) -> Artist:
    if mark.kind == "dots":
        return Line2D(*mark.points.T, ls="", marker="o", ms=mark.width, mew=0, color=mark.colour)
    if mark.kind == "line":
        return PathPatch(Path(mark.points), fill=False, ec=mark.colour, lw=mark.width, zorder=2)
    return PathPatch(Path(mark.points), fc=mark.colour, ec=QUIET, lw=mark.width, zorder=2)


def lettering(label: Label) -> tuple[str, bool]:
    """Its words, and whether they are bold."""
    words = readable(label.words)
    if words and bidirectional(words[0]) in ("R", "AL"):
        words = "\N{LEFT-TO-RIGHT MARK}" + words  # or the whole line would run from the right
    return words, label.bold and not fonts.fallback([words]).paths  # which may have no bold


@lru_cache(maxsize=4096)
def _outline(words: str, is_bold: bool) -> tuple[Path, float]:
    """At a size of 1, with its width."""
    size = 100  # outlines are rounded to 1/64 of a point
    font = get_font([fonts.BOLD if is_bold else fonts.REGULAR, *fonts.fallback([words]).paths])
    font.set_size(size, POINTS)
    placed, glyphs, _ = text_to_path.get_glyphs_with_font(font, words + " ")
    points = np.concatenate([glyphs[glyph][0] + (x, y) for glyph, x, y, _ in placed])
    codes = np.concatenate([glyphs[glyph][1] for glyph, *_ in placed])
    return Path(points / size, codes), placed[-1][1] / size  # where that last space begins


def _outlined(label: Label) -> Path:
    path, width = _outline(*lettering(label))
    centred = np.subtract(path.vertices, (label.anchor * width, 0.35))
    return Path(centred * (label.size, -label.size) + label.at, path.codes)
