"""New counts or running totals? The name decides, then the other columns, then the shape."""

import numpy as np

from poxfit.counts.aggregate.count_table import CountTable
from poxfit.counts.aggregate.cumulative.trend import Trend
from poxfit.counts.columns.meaning import meaning
from poxfit.counts.columns.measures import Measure, undecided
from poxfit.counts.notes import Notes, Setting, Undecided, cure
from poxfit.counts.parsing.vocabulary import RUNNING, words
from poxfit.notices import Notice
from poxfit.notices.reading import ReadingCode
from poxfit.phrases import quoted

_FEW = 2  # new counts this small repeat themselves by chance

Forms = dict[bool, Measure]
"""The measure of new counts under False, and that of running totals under True."""


def forms_beside(
    source: CountTable, name: str, offered: list[Measure], cases: Forms, notes: Notes
) -> Forms:
    """The forms of another flow, which follows the cases unless it is named otherwise."""
    _, stated = source.columns.cumulative_of(name)
    kinds = {measure.meaning.kind for measure in offered}
    if stated is None and kinds <= {measure.meaning.kind for measure in cases.values()}:
        stated = source.columns.cumulative
    return forms_of(source, name, offered, stated, cases, notes)


def without_sums(source: CountTable, offered: list[Measure], rows: np.ndarray) -> list[Measure]:
    """A `Total` column with one number in it is the sum of its neighbour, and no series."""

    def is_sum(measure: Measure) -> bool:
        if measure.meaning.kind != "total" or measure.indicator or len(rows) < 3:
            return False
        totals = source.counts_of(measure, rows)
        lone = len(measure.columns[0].sample) == 1 or (~np.isnan(totals)).sum() == 1
        rest = np.nansum(source.counts_of(next(m for m in offered if m is not measure), rows))
        return bool(lone and np.nanmax(totals, initial=0) >= max(rest / 2, 2))

    return [m for m in offered if len(offered) == 1 or not is_sum(m)] or offered


def forms_of(
    source: CountTable,
    name: str,
    offered: list[Measure],
    stated: bool | None,
    cases: Forms | None,
    notes: Notes,
) -> Forms:
    """Sort the offered cases, or a flow that goes with `cases`, by their form."""
    key, _ = source.columns.cumulative_of(name)
    forms: dict[bool, list[Measure]] = {}
    for measure in offered:
        kind = measure.meaning.kind
        beside = {m.meaning.kind for m in offered if m is not measure}
        if stated is not None and not beside - {kind}:
            running = stated
        elif not source.versions or (source.reported and source.trend(measure).wavers):
            running = kind == "running" and "new" in beside  # it may run over report dates
        elif kind in ("new", "running"):
            running = kind == "running"
        elif kind is None and beside & {"running", "total"}:
            running = False
        elif kind == "total" or "new" in beside or words(source.table.title) & RUNNING:
            running = _is_total(source, measure, key, not beside, notes)
        elif cases and list(cases) == [True]:  # `Total cases`, and then just `Deaths`
            running = source.trend(measure).keeps_its_level
        elif cases and len(cases) == 2 and _only_rises(source, measure, cases[False]):
            running = True
            notes.append(_rising(measure, True, key))
        elif source.timeline.unit == "range" or (cases and _follows(source, measure, cases)):
            running = False
        else:
            running = _by_its_numbers(source, measure, key, notes)
        forms.setdefault(running, []).append(measure)
        if cases and not running and stated is None and not beside:
            _remark_if_unlike(source, measure, cases, key, notes)
    if stated in forms:
        forms = {stated: forms[stated]}
    return {running: only_one(source, same, name) for running, same in sorted(forms.items())}


def _only_rises(source: CountTable, measure: Measure, new_cases: Measure) -> bool:
    """Where new cases are marked as new, an unmarked series that never falls is a total."""
    trend = source.trend(measure)
    if new_cases.meaning.kind != "new" or not len(trend.steps) or (trend.steps < 0).any():
        return False
    return bool(trend.steps.sum() > 1 or trend.levels.min() > _FEW)


def _rising(measure: Measure, running: bool, key: str) -> Notice:
    """How a column that hardly falls was read, and the setting for the other way."""
    code = ReadingCode.RISING_READ_AS_TOTALS if running else ReadingCode.RISING_READ_AS_NEW
    return code(column=measure.name, cure=cure(key, str(not running).lower()))


def _remark_if_unlike(
    source: CountTable, measure: Measure, cases: Forms, key: str, notes: Notes
) -> None:
    """An unmarked series that keeps its level, beside cases that are marked as new."""
    marked = any(each.meaning.kind == "new" for each in cases.values())
    if marked and measure.meaning.kind is None:
        trend = source.trend(measure)
        if trend.keeps_its_level and trend.levels.max(initial=0) > _FEW:
            notes.append(_rising(measure, False, key))


def _follows(source: CountTable, deaths: Measure, cases: Forms) -> bool:
    """Whether deaths are new counts, like the cases. They may well rise when those do."""
    if list(cases) == [False] and not source.trend(cases[False]).wavers:
        return True
    unnamed = all(measure.meaning.kind in (None, "total") for measure in cases.values())
    return unnamed and not source.trend(deaths).is_running()


def only_one(source: CountTable, measures: list[Measure], name: str) -> Measure:
    """The most plainly named of several; a refusal if equally plain ones differ."""
    plain = [m for m in measures if m.meaning.kind in ("new", "running")] or measures
    plain = [m for m in plain if m.meaning.kind != "total"] or plain
    if len(plain) == 1:
        return plain[0]
    rows = np.arange(len(source.table.lines))
    first, *others = (source.counts_of(m, m.among(rows)) for m in plain)
    if any(not np.array_equal(first, other, equal_nan=True) for other in others):
        raise undecided("could each be the counts", plain, name)
    return plain[0]


def _is_total(source: CountTable, measure: Measure, key: str, alone: bool, notes: Notes) -> bool:
    """`Total` may also mean of all districts, or of both sexes."""
    trend = source.trend(measure)
    unit = source.timeline.unit
    if not alone:
        return not trend.wavers
    # A year's total is that year's own; a month's may be either.
    of_period = unit in ("month", "quarter", "range")
    # After a steady rise, a 0 is a missing report.
    steps = trend.steps[trend.levels > 0] if (trend.steps > 0).sum() > 2 else trend.steps
    falls = (
        trend.wavers or (steps.sum() < 0 and trend.falls_often) or (of_period and (steps < 0).any())
    )
    running = not falls and unit != "year"
    if of_period or not running:
        taken = ReadingCode.TOTAL_IS_RUNNING if running else ReadingCode.TOTAL_IS_OF_PERIOD
        notes.append(taken(column=measure.name, cure=cure(key, str(not running).lower())))
    return running


def _by_its_numbers(source: CountTable, measure: Measure, key: str, notes: Notes) -> bool:
    trend = source.trend(measure)
    spacings = np.diff(np.unique(source.timeline.last[source.timeline.last > 0]))
    uneven = source.timeline.unit == "day" and len(set(spacings) - {28, 29, 30, 31}) > 2
    commonest = int(np.unique(spacings, return_counts=True)[1].max(initial=0))
    uneven = uneven and commonest < 0.7 * len(spacings)
    running = trend.is_running(customary=uneven or source.table.dates_across)
    if not running and _adds_up_another(source, measure, trend):
        return True
    if running is None and not trend.could_be_growth:
        raise Undecided(
            f"{quoted(measure.name)} hardly ever falls, so it could be running totals or new "
            "counts",
            [Setting(key, "true"), Setting(key, "false")],
            f"Say which with `{key}`, or begin its name with `new` or `cumulative`.",
        )
    if running is not False or trend.hardly_falls:
        notes.append(_rising(measure, bool(running), key))
    return bool(running)


def _adds_up_another(source: CountTable, measure: Measure, trend: Trend) -> bool:
    """Whether its steps are a column of new counts: `Confirmed` beside `New cases`."""
    if measure.indicator or source.layout.places or (trend.steps > 0).sum() < 2:
        return False
    for column in source.layout.used:
        if meaning(column.name).kind == "new":
            new = source.trend(Measure.of(column)).levels
            if np.array_equal(new[new > 0], trend.steps[trend.steps > 0]):
                return True
    return False
