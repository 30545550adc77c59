"""What a run of fits shows: its tables, the last changes, and what deserves an alert."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from poxfit.answers.verdict import Verdict
from poxfit.history.records import Snapshot
from poxfit.history.result import HISTORY_COLUMNS, Alert
from poxfit.incidence.scoring import QUANTILES, weighted_interval_score
from poxfit.inference.intervals import RtNote
from poxfit.inference.settings import FitRequest
from poxfit.intervals import Interval
from poxfit.notices import Notice
from poxfit.notices.history import HistoryCode, SourceCode

Row = dict[str, Any]


def _origin(snapshot: Snapshot) -> Row:
    return {"record": snapshot.name, "fitted_at": snapshot.about["time"]}


def estimates(snapshot: Snapshot) -> Iterator[Row]:
    fit = snapshot.fit
    data = _origin(snapshot) | {"end": fit.end, "cases": snapshot.counts.total()}
    fitted = [pair for pair in fit.parameters.items() if pair[1].status != "fixed"]
    for quantity, numbers in [("r0", fit.r0), ("rt", fit.rt), *fitted]:
        yield data | {"quantity": quantity} | numbers.model_dump(include=set(Interval.model_fields))


def revisions(before: Snapshot, after: Snapshot) -> Iterator[Row]:
    """Periods that both know, with different counts."""
    for period in before.counts.periods:
        for series, old in period.counts.items():
            new = after.counts.count(period.start, period.end, series)
            if old is not None and new is not None and abs(old - new) > 1e-6:
                dates = {"start": period.start, "end": period.end}
                yield _origin(after) | dates | {"series": series, "before": old, "after": new}


def forecast_scores(
    earlier: Sequence[Snapshot], latest: Snapshot, early: bool = False
) -> Iterator[Row]:
    """Against the latest counts, once they are no longer provisional.

    With `early`, also those that are nowcast and have already passed the forecast's range.
    """
    # A forecast made in mid-week runs across the weeks, so only the days can tell what came.
    counts, settled = latest.ungrouped or latest.counts, latest.settled
    for snapshot in earlier:
        for forecast in snapshot.forecasts:
            observed, at = counts.count(forecast.start, forecast.end), forecast.quantiles
            if observed is None:
                continue
            passed = early and latest.fit.nowcast and observed > at[0.975]
            if forecast.end > settled and not passed:
                continue
            levels = np.array([at[level] for level in QUANTILES])
            yield _origin(snapshot) | {
                "horizon": forecast.horizon,
                "start": forecast.start,
                "end": forecast.end,
                "observed": observed,
                "median": at[0.5],
                "low": at[0.025],
                "high": at[0.975],
                "wis": float(weighted_interval_score(np.array(observed), levels)),
                "covered_50": at[0.25] <= observed <= at[0.75],
                "covered_95": at[0.025] <= observed <= at[0.975],
            }


def history_tables(fits: Sequence[Snapshot]) -> dict[str, pd.DataFrame]:
    """`fits` runs from the oldest to the current one."""
    # A record's counts.csv does not say which series are levels, which must not be added up.
    levels = fits[-1].counts.levels
    fits = [replace(each, counts=replace(each.counts, levels=levels)) for each in fits]
    rows = {
        "estimate_history": [row for snapshot in fits for row in estimates(snapshot)],
        "revisions": [row for pair in pairwise(fits) for row in revisions(*pair)],
        "forecast_scores": list(forecast_scores(fits[:-1], fits[-1])),
    }
    return {name: pd.DataFrame(rows[name], columns=HISTORY_COLUMNS[name].split()) for name in rows}


def _estimate(estimate: Interval) -> Notice:
    value, low, high = estimate.value, estimate.low, estimate.high
    if value is None:
        return HistoryCode.ESTIMATE_UNKNOWN(note=getattr(estimate, "note", None) or "undefined")
    digits = 2 if abs(value - 1) >= 0.005 else 4  # never shown as 1.00 as it crosses
    value = round(value, digits)  # so that two which read alike are equal
    if low is None or high is None:
        return HistoryCode.ESTIMATE_ALONE(value=value, digits=digits)
    ends = {"low": round(low, 2), "high": round(high, 2)}
    return HistoryCode.ESTIMATE_WITH_INTERVAL(value=value, digits=digits, **ends)


def _other_causes(before: Snapshot, now: Snapshot) -> list[Notice]:
    """What differs apart from the counts. A key that a record's version lacked had its default."""
    defaults = FitRequest.model_validate({}).model_dump(mode="json")
    old, new = (defaults | each.about["settings"] for each in (before, now))
    causes = [HistoryCode.CHANGED_KEY(key=k) for k in old | new if old.get(k) != new.get(k)]
    named = {"model_sha256": HistoryCode.CHANGED_MODEL, "version": HistoryCode.CHANGED_VERSION}
    return causes + [code() for key, code in named.items() if before.about[key] != now.about[key]]


def _why(before: Snapshot, now: Snapshot) -> list[Notice]:
    """All that could have changed the answer."""
    causes = []
    if now.counts.periods[-1].end > before.counts.periods[-1].end:
        causes.append(HistoryCode.NEW_COUNTS())
    if next(revisions(before, now), None):
        causes.append(HistoryCode.REVISED_COUNTS())
    others = {each.code for each in _other_causes(before, now)}
    if others - {HistoryCode.CHANGED_VERSION}:
        causes.append(HistoryCode.OTHER_SETTINGS())
    if HistoryCode.CHANGED_VERSION in others:
        causes.append(HistoryCode.OTHER_VERSION())
    return causes or [HistoryCode.REVISED_COUNTS()]  # periods that were dropped or filled in


def _new_verdict(before: Snapshot, now: Snapshot) -> Notice:
    return HistoryCode.VERDICT_CHANGED(
        old=before.fit.verdict.notice,
        since=before.fit.end,
        new=now.fit.verdict.notice,
        day=now.fit.end,
        causes=_why(before, now),
    )


def describe(earlier: Sequence[Snapshot], now: Snapshot) -> Iterator[Notice]:
    if earlier:
        yield from _differences(earlier[-1], now)
    else:
        cases, end = now.counts.total() or 0, now.counts.periods[-1].end
        yield HistoryCode.FIRST_FIT(cases=cases, end=end, verdict=now.fit.verdict.notice)
    if now.disqualified:
        yield HistoryCode.NOT_TO_RELY_ON(reason=now.disqualified)


def _differences(before: Snapshot, now: Snapshot) -> Iterator[Notice]:
    if before.fit.verdict is now.fit.verdict:
        yield HistoryCode.VERDICT_UNCHANGED(verdict=now.fit.verdict.notice)
    else:
        yield _new_verdict(before, now)
    reached, end = before.counts.periods[-1].end, now.counts.periods[-1].end
    if before.counts.periods == now.counts.periods:
        yield HistoryCode.SAME_COUNTS(since=before.day)
    else:
        code = HistoryCode.COUNTS_CHANGED if end == reached else HistoryCode.COUNTS_EXTENDED
        total, cases = before.counts.total(), now.counts.total()
        code = HistoryCode.SAME_TOTAL if total == cases else code
        yield code(since=before.day, end=end, reached=reached, before=total or 0, cases=cases or 0)
    if revised := list(revisions(before, now)):
        most = max(revised, key=lambda row: abs(row["after"] - row["before"]))
        largest = {key: most[key] for key in ("end", "before", "after", "series")}
        yield HistoryCode.PERIODS_REVISED(periods=len({row["end"] for row in revised}), **largest)
    if causes := _other_causes(before, now):
        yield HistoryCode.ALSO_CHANGED(causes=causes)
    pairs = {"R0": (before.fit.r0, now.fit.r0), "Rt": (before.fit.rt, now.fit.rt)}
    for name, pair in pairs.items():
        old, new = map(_estimate, pair)
        code = HistoryCode.ESTIMATE_UNCHANGED if old == new else HistoryCode.ESTIMATE_CHANGED
        yield code(name=name, old=old, new=new)


def alerts(earlier: Sequence[Snapshot], now: Snapshot) -> Iterator[Alert]:
    if alert := _change_of_verdict(earlier, now):
        yield alert
    if notice := _outside_forecast(earlier, now):
        yield Alert(kind="outside_forecast", notice=notice)
    if now.fit.rt.note == RtNote.REPORTING_STOPPED:
        yield Alert(kind="stale", notice=SourceCode.ONLY_ZEROS(day=now.fit.rt.date))


def _change_of_verdict(earlier: Sequence[Snapshot], now: Snapshot) -> Alert | None:
    """Against the last fit that could tell, so that a doubtful week neither alerts nor hides.

    From "probably growing" to "growing" is no news.
    """
    told = [each for each in reversed(earlier) if each.fit.verdict is not Verdict.CANNOT_TELL]
    direction = now.fit.verdict.direction
    if not told or now.fit.verdict is Verdict.CANNOT_TELL:
        return None
    if direction == told[0].fit.verdict.direction:
        return None
    last_called = next(filter(None, (each.fit.verdict.direction for each in told)), 0)
    turned = direction * last_called < 0
    notice = _new_verdict(told[0], now)
    return Alert(kind="rt_crossed_1" if turned else "verdict_changed", notice=notice)


def _outside_forecast(earlier: Sequence[Snapshot], now: Snapshot) -> Notice | None:
    """Each newly settled period, against the last forecast of it that was made."""
    if not earlier:
        return None
    judged = earlier[-1].settled
    scores = forecast_scores(earlier, now, early=True)
    latest = {row["end"]: row for row in scores if row["end"] > judged}
    outside = [row for row in latest.values() if not row["covered_95"]]
    if not outside:
        return None
    worst = max(outside, key=lambda row: row["wis"])
    above = worst["observed"] > worst["high"]
    code = HistoryCode.ABOVE_FORECAST if above else HistoryCode.BELOW_FORECAST
    figures = {key: worst[key] for key in ("observed", "end", "low", "high")}
    return code(outside=len(outside), periods=len(latest), **figures)
