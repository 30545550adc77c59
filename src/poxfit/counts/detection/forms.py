"""What each number covers: new counts or running totals, versions or increments, and a blank.

The name decides, then the other columns, then the numbers. Where the numbers alone must decide and
both would fit, the user is asked.
"""

from dataclasses import dataclass
from enum import Enum, auto
from math import log

import numpy as np
import pandas as pd

from poxfit.counts.counting.measures import SeriesColumns
from poxfit.counts.counting.strata import Cells, sum_of_strata
from poxfit.counts.counts import CASES, DEATHS
from poxfit.counts.dates.timeline import ReportDates
from poxfit.counts.detection.dates import bounds_period, names_version
from poxfit.counts.detection.draft import Draft
from poxfit.counts.detection.measures import which_of
from poxfit.counts.detection.series import EXTRAS, Offers
from poxfit.counts.files.table import combined
from poxfit.counts.notes import Setting, Undecided, cure
from poxfit.counts.options import Observed, key_of
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.columns import holds_delays
from poxfit.counts.parsing.vocabulary import words
from poxfit.counts.reading import NEGATIVE, PENDING
from poxfit.errors import InputError
from poxfit.notices.reading import ReadingCode
from poxfit.phrases import quoted

_REVISION = 0.1  # the share of a total that a revision may take back
_SOME, _MUCH = 0.15, 0.3  # of its rises, that a series loses in falls
_BY_CHANCE = 1e-3  # new counts fall so seldom less often than this
_DEEP_FALL = 0.75  # a revision trims a count; it hardly leaves less than this share of it
_SELDOM = 0.08  # of the later reports
_ENOUGH = 8  # later reports, to tell by


class Shape(Enum):
    NEW = auto()
    TOTALS = auto()
    EITHER = auto()
    UNKNOWN = auto()  # it has hardly moved yet


@dataclass(frozen=True)
class Steps:
    """How one or many series move from each report to the next."""

    before: np.ndarray
    steps: np.ndarray
    series: np.ndarray

    @classmethod
    def of(cls, counts: np.ndarray, series: np.ndarray) -> "Steps":
        """`counts` are in order of date within each series."""
        before, steps = counts[:-1], np.diff(counts)
        telling = (np.diff(series) == 0) & ((before > 0) | (steps != 0))
        return cls(before[telling], steps[telling], series[1:][telling])

    @property
    def lost(self) -> float:
        """All its falls, over all its rises."""
        return float(-self.steps[self.steps < 0].sum() / max(self.steps[self.steps > 0].sum(), 1))

    @property
    def gathers_pace(self) -> bool:
        """Whether the largest series climbs ever faster, with no sign of levelling off."""
        steps = self.steps[self.series == self.series[self.before.argmax()]]
        half = len(steps) // 2
        return bool(
            steps[-half:].sum() >= 1.5 * steps[:half].sum()
            and steps[-2:].max() >= 0.8 * steps.max()
        )

    def falls_often(self, lost: float) -> bool:
        """Whether it falls too often and too far to be a total with revisions."""
        falls = (self.steps < 0).sum()
        return bool(falls >= 2 and 4 * falls >= (self.steps != 0).sum() and self.lost >= lost)

    @property
    def shape(self) -> Shape:
        falls, moves = int((self.steps < 0).sum()), int((self.steps != 0).sum())
        if self._falls_too_seldom(falls) and self.lost < 1 and moves > falls:
            return Shape.TOTALS if self.lost <= _MUCH and not self._is_smooth() else Shape.EITHER
        deep = (-self.steps > _REVISION * self.before).any()
        if falls > moves / (10 if deep else 3) or self.lost > 0.5:
            return Shape.NEW
        rises = np.bincount(self.series[self.steps > 0], minlength=1)
        has_moved = rises.max() > 1 or (rises.any() and np.bincount(self.series).max() > 2)
        return Shape.EITHER if has_moved else Shape.UNKNOWN

    def _falls_too_seldom(self, falls: int) -> bool:
        """Counts scatter at least as Poisson's do, so they often fall unless they climb steeply."""
        slope = pd.Series(self.steps).rolling(5, center=True, min_periods=1).mean().to_numpy()
        z = (slope.clip(0) + 0.5) / np.sqrt(2 * self.before.clip(1))
        expected = ((self.before > 0) / (1 + np.exp(1.7 * z.clip(max=20)))).sum()  # of Phi(-z)
        # Chernoff's bound on a Poisson count as low as this.
        log_chance = falls - expected + (falls * log(expected / falls) if falls and expected else 0)
        return bool(falls < expected / 3 and log_chance < log(_BY_CHANCE))

    def _is_smooth(self) -> bool:
        """Whether most series follow a curve but for rounding, as a model's output does."""
        smooth = []
        for each in np.unique(self.series[self.steps > 0])[:100]:
            steps = self.steps[self.series == each]
            sides = (steps[: steps.argmax() + 1], steps[steps.argmax() :][::-1])
            smooth.append(all((side >= np.maximum.accumulate(side) - 1).all() for side in sides))
        return bool(np.mean(smooth) > 0.5)


@dataclass(frozen=True)
class Form:
    measure: SeriesColumns
    running: bool = False
    sure: bool = False  # False if the file does not show it yet
    new: SeriesColumns | None = None  # new counts beside running totals


def find_forms(draft: Draft, offers: Offers, sought: Observed) -> dict[str, Form]:
    """Each series' columns. One that nobody named is left out, rather than stop the others."""
    stated, chosen = draft.columns.of_series(), dict[str, Form]()
    for name, own in offers.items():
        key, is_level = key_of(name), sought.get(name) == "level"
        try:
            if is_level:
                form = Form(_only_one(draft, own, name))
            else:
                form = _form_of(draft, name, own, chosen.get(CASES))
        except InputError:
            if name in (CASES, DEATHS, *stated) or not chosen:
                raise
            if name not in EXTRAS:
                advice = cure(key, "NAME")
                draft.notes.append(ReadingCode.SERIES_UNREADABLE(series=name, cure=advice))
            continue
        if name in (PENDING, NEGATIVE) and (form.running or draft.columns.cumulative):
            continue  # in a bulletin of totals, those are the tests open on the day
        chosen[name] = form
        draft.set(key, form.measure.written)
        if form.sure or (not is_level and form.running != bool(draft.columns.cumulative)):
            draft.set(draft.columns.cumulative_of(name)[0], form.running)
        if form.new:
            draft.set(f"new_counts.{name}", form.new.written)
    return chosen


def _form_of(draft: Draft, name: str, offered: list[SeriesColumns], cases: Form | None) -> Form:
    """Of the measures offered for a series, the one to read. Others follow the `cases`."""
    offered = [m for m in offered if len(offered) == 1 or not _is_a_sum(draft, m)] or offered
    key, stated = draft.request.columns.cumulative_of(name)
    kinds = {m.meaning.kind for m in offered}
    if stated is None and cases and kinds == {cases.measure.meaning.kind}:
        stated = draft.request.columns.cumulative
    found: dict[bool, list[SeriesColumns]] = {}
    sure = True
    for measure in offered:
        beside = {m.meaning.kind for m in offered if m is not measure}
        running = stated if len(kinds) == 1 else None
        running = _is_running(draft, measure, beside, cases, key) if running is None else running
        sure = running is not None
        found.setdefault(bool(running), []).append(measure)
    running = stated if stated in found else max(found)
    new = _only_one(draft, found[False], name) if running and False in found else None
    return Form(_only_one(draft, found[bool(running)], name), bool(running), sure, new)


def _only_one(draft: Draft, measures: list[SeriesColumns], name: str) -> SeriesColumns:
    """The most plainly named of several; a refusal if equally plain ones differ."""
    plain = [m for m in measures if m.meaning.kind in ("new", "running")] or measures
    plain = [m for m in plain if m.meaning.kind != "total"] or plain
    first, *others = (draft.known(m, draft.counted)[1] for m in plain)
    if any(not np.array_equal(first, other) for other in others):
        raise which_of("could each be the counts", plain, name)
    return plain[0]


def _steps(draft: Draft, measure: SeriesColumns) -> Steps:
    """Over all places, so that a small one is read as its large neighbours are."""
    rows, counts = draft.known(measure, draft.counted)
    series = draft.series[rows]
    latest = ~pd.Index(combined([series, draft.timeline.last[rows]])).duplicated("last")
    order = np.flatnonzero(latest & (counts >= 0))
    order = order[np.argsort(series[order], kind="stable")]
    return Steps.of(counts[order], series[order])


def _is_a_sum(draft: Draft, measure: SeriesColumns) -> bool:
    """A `Total` column with one number in it adds up its neighbour, and is no series."""
    rows, lone = draft.counted, len(set(measure.columns[0].sample) - {"0"}) == 1
    if measure.meaning.kind != "total" or measure.only or not lone or len(rows) < 3:
        return False
    return bool(draft.known(measure, rows)[1].max(initial=0) > 1)


def _is_running(
    draft: Draft, measure: SeriesColumns, beside: set[str | None], cases: Form | None, key: str
) -> bool | None:
    """None if the file does not show it yet."""
    kind = measure.meaning.kind
    if kind == "new" or (kind is None and beside & {"running", "total"}):
        return False
    steps = _steps(draft, measure)
    if draft.columns.reports == "increments" or (draft.reported and steps.falls_often(_MUCH)):
        return kind == "running" and "new" in beside  # it may run over report dates
    if beside:
        return kind == "running" or not steps.falls_often(_MUCH)
    if kind == "running" and steps.falls_often(_SOME):
        cause = f"{quoted(measure.name)} is named as a running total, but often falls"
        also = f"If they are totals with many revisions, set `{key}` to true."
        raise Undecided(cause, [Setting(key, "false")], also, also)
    if kind == "running":
        return True
    if kind == "total" or words(draft.table.title) & vocabulary.RUNNING:
        shape = _shape_of_total(draft, steps)
    else:
        shape = _shape_of_unnamed(draft, measure, steps, cases)
    if shape == Shape.EITHER:
        raise Undecided(
            f"{quoted(measure.name)} seldom falls, so it could be running totals or new counts",
            [Setting(key, "true"), Setting(key, "false")],
            f"Say which with `{key}`, or begin its name with `new` or `cumulative`.",
        )
    return None if shape == Shape.UNKNOWN else shape == Shape.TOTALS


def _shape_of_total(draft: Draft, steps: Steps) -> Shape:
    """`Total` may also mean of all districts, of both sexes, or of a month."""
    unit = draft.timeline.unit
    # After a steady rise, a 0 is a missing report.
    moves = steps.steps[(steps.before + steps.steps > 0) | ((steps.steps > 0).sum() <= 2)]
    falling = moves.sum() < 0 and 4 * (moves < 0).sum() >= (moves != 0).sum()
    if unit == "year" or falling or steps.falls_often(_MUCH):
        return Shape.NEW
    if unit in ("month", "quarter", "range") and steps.shape != Shape.UNKNOWN:
        return steps.shape
    return Shape.EITHER if steps.falls_often(_SOME) else Shape.TOTALS


def _shape_of_unnamed(
    draft: Draft, measure: SeriesColumns, steps: Steps, cases: Form | None
) -> Shape:
    if cases and cases.running and not cases.new:  # `Total cases`, and then just `Deaths`
        return Shape.TOTALS if steps.lost <= _MUCH else Shape.NEW
    if draft.columns.start and draft.timeline.unit == "range":  # as in a counts.csv
        return Shape.NEW
    shape, dates = steps.shape, draft.timeline.column
    by_period = bounds_period(dates.words)
    if shape == Shape.TOTALS:
        draft.notes.append(ReadingCode.READ_AS_TOTALS(column=measure.name))
    elif shape == Shape.EITHER and not cases and by_period and steps.gathers_pace:
        draft.notes.append(ReadingCode.READ_AS_NEW(column=measure.name, dates=dates.name))
        return Shape.NEW
    elif cases and cases.new and shape == Shape.UNKNOWN and (steps.before > 2).any():
        return Shape.EITHER
    elif cases and shape == Shape.EITHER and cases.measure.meaning.kind is None:
        # Beside `cases` that are new and on the rise, `deaths` may well rise too.
        return Shape.NEW if _steps(draft, cases.measure).lost < 0.5 else shape
    return shape


def kind_of_reports(draft: Draft, reported: ReportDates, measure: SeriesColumns) -> str | None:
    """`versions` or `increments`; None while no date has a second report.

    Versions hold their level, and repeat a date in report after report. Increments rise and die
    away.
    """
    rows, counts = draft.known(measure, draft.counted)
    column, last = reported.column, draft.timeline.last[rows]
    event, days = combined([draft.series[rows], last]), reported.days[rows]
    order = np.lexsort((days, event))
    counts, event, days, last = counts[order], event[order], days[order], last[order]
    follows = (np.diff(event) == 0) & (np.diff(days) > 0)
    if not follows.any():
        return None
    before, after = (each[follows & (counts[:-1] > 0)] for each in (counts[:-1], counts[1:]))
    deep = (after < _DEEP_FALL * before).sum()
    if names_version(column) and deep <= 0.1 * len(before) and (counts >= 0).all():
        return "versions"
    lost = (before - after).clip(0).sum() / max(before.sum(), 1)
    often = deep >= max(3, _SELDOM * len(before)) and lost > _SELDOM
    if often and (len(before) >= _ENOUGH or holds_delays(column)) and not names_version(column):
        return "increments"
    # 1, 1, 1 could be one case in three versions, or three cases; 2 and then 9, two batches.
    steady = (before >= 3).sum() >= _ENOUGH and deep <= _SELDOM / 2 * len(before)
    looks_back = combined([days, last]).max() > combined([days]).max()
    if steady and looks_back and (follows[1:] & follows[:-1]).any() and (counts >= 0).all():
        return "versions"
    raise Undecided(
        f"a date's later rows in {quoted(column.name)} could replace its count, or add to it",
        [Setting("reports", "versions"), Setting("reports", "increments")],
        "Keep one row for each date.",
    )


def meaning_of_blank(draft: Draft, measure: SeriesColumns) -> str | None:
    """`zero`, for new counts that have a row only where there were cases."""
    if draft.columns.reports == "increments":
        return "zero"
    timeline = draft.timeline
    rows, counts = draft.known(measure, draft.counted)
    if not counts.all() or len(rows) < len(measure.among(draft.counted)):
        return None
    # A tally of cases by their own dates has no row for a day without any.
    steps = np.diff(np.unique(timeline.last[rows]))
    by_event = timeline.column.words & (vocabulary.ONSET | vocabulary.REFERENCE)
    by_day = timeline.unit == "day" and (steps % 7).any() and np.median(steps) < 7
    if by_event and by_day and draft.columns.reports != "versions" and counts.min() <= 3:
        return "zero"
    if (draft.summed or draft.request.pool) and not draft.reported and (counts == 1).any():
        rows, counts = draft.known(measure, draft.asked)
        periods, period = np.unique(timeline.last[rows], return_inverse=True)
        summed = sum_of_strata(Cells(period, draft.series[rows], counts), len(periods), False)
        with_gaps = (np.unique(draft.series[rows], return_counts=True)[1] < len(periods)).sum()
        if 2 * summed.unknown.sum() > len(periods) and with_gaps > 1:
            raise Undecided(
                "no count is 0, and most periods lack some place's or group's row, which could "
                "mean no cases or no report",
                [Setting("blank", "zero"), Setting("blank", "unknown")],
                "Add the rows.",
            )
    return None
