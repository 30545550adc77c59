"""The places, shaded by their recent cases: per 100,000 people if all populations are known."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import ceil, log10

from poxfit.answers.places import Place
from poxfit.language import say
from poxfit.report import wording
from poxfit.report.charts.chart import Chart
from poxfit.report.charts.colours import PALE_GREY, WHITE
from poxfit.report.charts.drawing import OUTLINE, Label, Mark, closed, width_of
from poxfit.report.charts.outlines import Outlines

SHADES = ("#FEF0D2", "#FDD79B", "#FBB264", "#F0863A", "#DE5A24")  # each takes dark letters
MOST_LABELS, FEW_LABELS = 40, 10  # with more places than the first, only the second are named
WIDEST = 440  # points
LINE = 9  # the height of a label


def shaded_map(
    outlines: Outlines, places: Sequence[Place], names: Mapping[str, str], height: float
) -> Chart:
    """`names` are by analysis. Where labels would meet, the earlier place keeps its own."""
    recent = {each.analysis: each.situation.recent for each in places if each.situation}
    values: dict[str, float] = {name: it.cases for name, it in recent.items() if it}
    rates = {each.analysis: each.recent_per_100000 for each in places}
    if per_head := all(rates[name] is not None for name in recent):
        values = {name: rate for name, rate in rates.items() if rate is not None}
    limits = _limits(max(values.values(), default=0))
    colours = [WHITE, *SHADES[1 - len(limits) :]]

    marks = []
    for shape in outlines.shapes:
        analysis = shape.analysis or ""
        name, value = names.get(analysis, shape.name), values.get(analysis)
        colour = PALE_GREY if value is None else colours[bisect_left(limits, value)]
        tip = wording.named(name, wording.number(value, 2))
        marks.append(Mark("area", closed(shape.points()), colour, OUTLINE, tip, analysis))
    words = [say("no cases")]
    words += (say("up to {most}", most=wording.number(it)) for it in limits[1:])
    keys = list(zip(words, colours, strict=True))
    if any(mark.colour == PALE_GREY for mark in marks):
        keys.append((say("no counts"), PALE_GREY))

    height = min(height, WIDEST * outlines.height / outlines.width)
    centres = {shape.analysis: shape.centre for shape in reversed(outlines.shapes)}
    named = list(names)[: MOST_LABELS if len(names) <= MOST_LABELS else FEW_LABELS]
    labels = (Label(centres[it], wording.shorten(names[it], 20)) for it in named if it in centres)
    title = say("Recent cases per 100,000 people") if per_head else say("Recent cases")
    highest = [names[each] for each in sorted(values, key=lambda name: -values[name])[:3]]
    return Chart(
        title=title,
        alt=say("A map. {title} are highest in {places:and}.", title=title, places=highest),
        x_range=(0, outlines.width),
        y_range=(outlines.height, 0),
        height=height,
        marks=marks,
        keys=keys,
        labels=list(_apart(labels, outlines.height / height, outlines.width)),
        is_map=True,
    )


def _limits(most: float) -> list[float]:
    """The most in each shade: 0, then steps like 1, 3, 10, 30 up to the largest value."""
    top = ceil(log10(most or 1))
    steps = [step * 10.0**power for power in range(top - 3, top + 1) for step in (1, 3)]
    return [0, *steps[: bisect_left(steps, most or 1) + 1][-len(SHADES) :]]


def _apart(labels: Iterable[Label], point: float, width: float) -> Iterator[Label]:
    """Moved in from the edges, and without those that meet an earlier one."""
    taken: list[tuple[float, float, float]] = []
    for label in labels:
        half = 0.47 * width_of(label.words) * point
        x, y = max(min(label.at[0], width - half), half), label.at[1]
        if not any(abs(x - a) < half + own and abs(y - b) < LINE * point for a, b, own in taken):
            taken.append((x, y, half))
            yield Label((x, y), label.words, size=6.5)
