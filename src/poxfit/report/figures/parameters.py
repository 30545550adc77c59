"""Figures of the parameters: each beside its prior, in pairs, and their profile likelihoods."""

from itertools import combinations

import numpy as np

from poxfit.inference.intervals import PROFILE_LIMIT
from poxfit.inference.parameters import Scale
from poxfit.intervals import Z95
from poxfit.language import say, term
from poxfit.report import wording
from poxfit.report.charts.chart import Chart, Sheet
from poxfit.report.charts.colours import BLUE, GREY, INK, ORANGE, RED, pale
from poxfit.report.charts.drawing import Point
from poxfit.report.charts.ticks import Tick
from poxfit.report.figures.sheets import sheet
from poxfit.report.results import Results
from poxfit.report.wording import shorten

MOST_PAIRED = 5  # which makes ten panels
MOST_PRIORS = 12
BINS = 22
BLUES = [pale(BLUE, strength) for strength in (0.2, 0.4, 0.6, 0.8, 1)]


def _positions(results: Results) -> dict[str, tuple[Scale, np.ndarray]]:
    """The draws of each estimated parameter, on the scale on which it was fitted."""
    fitted = results.fit.fitted_model(results.model)
    scales = {name: Scale(*bounds) for name, bounds in fitted.estimated.items()}
    drawn = {name: scale.position(fitted.draws.values[name]) for name, scale in scales.items()}
    return {name: (scales[name], x) for name, x in drawn.items() if np.ptp(x) > 1e-9}


def _ticks(scale: Scale, ends: Point, shares: tuple[float, ...] = (0.15, 0.5, 0.85)) -> list[Tick]:
    """Round values near these shares of the way along."""
    wanted = ends[0] + np.ptp(ends) * np.array(shares)
    for digits in range(1, 7):
        values = np.array([float(f"{value:.{digits}g}") for value in scale.value(wanted)])
        if np.abs(scale.position(values) - wanted).max() < np.ptp(ends) / 9:
            break
    labels = (wording.number(each, digits) for each in values)
    return list(zip(scale.position(values), labels, strict=True))


def priors(results: Results) -> Sheet | None:
    entries, panels = results.fit.parameters, []
    for name, (scale, x) in _positions(results).items():
        if not (prior := entries[name].prior):
            continue
        low, high = scale.position(np.array(prior))
        centre, spread = (low + high) / 2, (high - low) / (2 * Z95)
        left = min(x.min(), max(centre - 3 * spread, float(scale.position(scale.low))))
        right = max(x.max(), min(centre + 3 * spread, float(scale.position(scale.high))))
        (counts, edges), along = np.histogram(x, BINS), np.linspace(left, right, 60)
        chart = Chart(name, 50, shorten(term(entries[name].unit)))
        chart.band(edges.repeat(2)[1:-1], 0, counts.repeat(2) / counts.max(), BLUES[2])
        chart.line(along, np.exp(-(((along - centre) / spread) ** 2) / 2), ORANGE)
        chart.x_ticks, chart.y_ticks = _ticks(scale, (left, right)), [(0, "")]
        panels.append(chart.frame((left, right), (0, 1.05)))
    keys = {say("before the counts (prior)"): ORANGE, say("after the counts (posterior)"): BLUES[2]}
    note = say(
        "Where the two look alike, the counts taught little. Each is drawn to the same height. A "
        "prior that depends on other parameters is drawn at their fitted values, and one that may "
        "be far off as it was stated."
    )
    return sheet(results, say("prior and posterior"), panels[:MOST_PRIORS], keys, note, 3)


def pairs(results: Results) -> Sheet | None:
    if len(drawn := _positions(results)) < 2:
        return None
    correlation = {
        (one, other): np.corrcoef(drawn[one][1], drawn[other][1])[0, 1]
        for one, other in combinations(drawn, 2)
    }
    strongest = sorted(correlation, key=lambda pair: -abs(correlation[pair]))
    chosen = list(dict.fromkeys(name for pair in strongest for name in pair))[:MOST_PAIRED]
    names = [name for name in drawn if name in chosen]

    def panel(across: str, up: str) -> Chart:
        counts, x, y = np.histogram2d(drawn[across][1], drawn[up][1], BINS)
        shades = np.ceil(len(BLUES) * np.sqrt(counts.T / counts.max())).astype(int) - 1
        title = f"{shorten(up, 12)} ({say('r = {r:.2f}', r=correlation[across, up])})"
        chart = Chart(title, 60 if len(names) > 3 else 110, shorten(across, 16))
        chart.cells(x, y, shades, BLUES)
        chart.x_range, chart.y_range = (x[0], x[-1]), (y[0], y[-1])
        chart.x_ticks = _ticks(drawn[across][0], chart.x_range, (0.25, 0.75))
        chart.y_ticks = _ticks(drawn[up][0], chart.y_range, (0.25, 0.75))
        return chart

    panels = [
        panel(across, up) if (across, up) in correlation else None
        for up in names[1:]
        for across in names[:-1]
    ]
    note = say(
        "Darker cells hold more draws. A slanting cloud, with a correlation r near 1 or −1, means "
        "that the counts cannot tell the two parameters apart."
    )
    if len(drawn) > len(names):
        note += " " + say("The {n} most correlated parameters are shown.", n=len(names))
    title = say("the draws, in pairs of parameters")
    return sheet(results, title, panels, {}, note, len(names) - 1)


def profiles(results: Results) -> Sheet | None:
    if (table := results.table("profiles")).empty:
        return None
    panels = []
    for name, rows in table.groupby("parameter", sort=False):
        entry, values = results.fit.parameters[str(name)], rows["value"].to_numpy()
        is_wide = values.min() > 0 and values.max() > 100 * values.min()
        *x, fitted = (np.log10 if is_wide else np.asarray)(np.array([*values, entry.value], float))
        ends = min(x), max(*x, min(x) + 1e-12 * (abs(min(x)) + 1))
        title = wording.named(shorten(str(name), 14), wording.status(entry.status))
        chart = Chart(title, 60, shorten(term(entry.unit)))
        chart.line(ends, PROFILE_LIMIT, GREY, 0.8)
        chart.line(fitted, (0, 10), INK, 0.8)
        chart.line(x, rows["deviance"].clip(lower=0), BLUE if entry.status == "identified" else RED)
        panels.append(chart.frame(ends, (0, 10)))
        if is_wide:
            powers = (at for at, _ in chart.x_ticks if at == round(at))
            chart.x_ticks = [(at, wording.number(10.0**at)) for at in powers]
    keys = {say("identified"): BLUE, say("not identified"): RED}
    keys |= {say("95% limit"): GREY, say("fitted value"): INK}
    note = say(
        "Values whose deviance is under the limit suit the counts. A curve that stays under it "
        "means that the counts cannot pin the parameter down; nor can they one that is tied to "
        "detection. Priors move the fitted value, not the curve."
    )
    return sheet(results, say("profile likelihoods"), panels, keys, note, 3)
