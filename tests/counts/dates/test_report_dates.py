import json
from collections import Counter
from datetime import date, timedelta

import numpy as np
import pytest

from poxfit import InputError, read_counts
from poxfit.counts.counting.regrouping import Counted
from poxfit.counts.counts import Counts

MONDAY = date(2024, 3, 4)


def on(day):
    return MONDAY + timedelta(int(day))


def outbreak(seed, size=400):
    """Each case's day of onset, day of report and district."""
    rng = np.random.default_rng(seed)
    onsets = rng.integers(0, 28, size)
    return list(
        zip(onsets, onsets + rng.poisson(4, size), rng.choice(["Ash", "Elm"], size), strict=True)
    )


def line_list(cases):
    rows = (f"K{i},{on(onset)},{on(report)}" for i, (onset, report, _) in enumerate(cases))
    return "¶".join(["id,date_onset,date_reported", *rows])


def increments(cases):
    rows = (f"{on(o)},{on(r)},{place},{n}" for (o, r, place), n in Counter(cases).items())
    return "¶".join(["specimen_date,report_date,district,cases", *rows])


def versions(cases, header="reference_date,report_date,district,cases", counted=np.equal):
    onsets, reports, places = map(np.array, zip(*cases, strict=True))
    rows = (
        f"{on(day)},{on(seen)},{place},"
        f"{(counted(onsets, day) & (reports <= seen) & (places == place)).sum()}"
        for seen in range(reports.max() + 1)
        for day in range(min(seen + 1, 28))
        for place in ("Ash", "Elm")
    )
    return "¶".join([header, *rows])


def versions_of_totals(cases):
    return versions(cases, "date,as_of,district,total_cases", np.less_equal)


def by_day(counts):
    return {period.end: period.cases for period in counts.periods if period.cases}


@pytest.mark.slow
@pytest.mark.parametrize("form", [line_list, increments, versions, versions_of_totals])
@pytest.mark.parametrize("seed", [1, 2])
def test_each_form_gives_what_was_known_on_a_day(form, seed, count):
    cases = outbreak(seed)
    text = form(cases)
    final = count(text)
    assert by_day(final) == Counter(on(onset) for onset, _, _ in cases)
    assert final.onsets == (form is line_list)
    for day in (9, 20, 27):
        known = Counter(on(onset) for onset, report, _ in cases if report <= day)
        for counts in (final.as_of(on(day)), count(text, as_of=on(day))):
            assert by_day(counts) == known
            assert counts.periods[-1].end == counts.reports.until == on(day)
            assert max(counts.reports.days) <= on(day)
        assert count(text, every="week", as_of=on(day)).total() == known.total()
        assert Counted(final).by("week").as_of(on(day)).total() == known.total()


@pytest.mark.parametrize("form", [line_list, increments, versions])
def test_later_reports_leave_no_trace(form, count):
    cases = [*outbreak(3), (-9, 25, "Ash")]
    whole = count(form(cases), every="week", as_of=on(16))
    then = form([case for case in cases if case[1] <= 16])
    assert whole == count(then, every="week", as_of=on(16))


def test_reports_are_kept_when_stored_cut_or_passed_as_a_frame(count):
    counts = count(line_list(outbreak(4)), every="week")
    assert Counts.from_json(json.loads(json.dumps(counts.to_json()))) == counts
    frame = counts.to_frame()
    assert Counts.from_frame(frame) == counts
    later = counts.between(on(7), None)
    assert Counts.from_frame(frame.iloc[1:]) == later
    assert later.reports.sums("cases") == by_day(later)
    assert Counts.from_frame(frame.assign(cases=frame.cases * 2)).reports is None


def test_a_revision_downward_is_a_negative_change(count):
    text = "date,version,cases¶2024-03-04,2024-03-05,10¶2024-03-04,2024-03-06,9"
    counts = count(text + "¶2024-03-05,2024-03-06,4")
    assert counts.reports.changes["cases"] == (10, -1, 4)
    assert (counts.total(), counts.as_of(on(1)).total()) == (13, 10)


def test_a_doubt_between_versions_and_increments_is_refused(read):
    text = "onset,report_date,cases¶2024-03-04,2024-03-05,1¶2024-03-04,2024-03-06,2"
    text += "¶2024-03-05,2024-03-06,1¶2024-03-05,2024-03-07,1"
    with pytest.raises(InputError, match="reports: versions"):
        read(text)
    assert read(text, reports="versions").cases.sum() == 3
    assert read(text, reports="increments").cases.sum() == 5


def test_missing_and_early_report_dates_are_named(write, said):
    path = write(line_list(outbreak(5, 40)) + "¶X,2024-03-10,¶Y,2024-03-12,2024-03-01")
    counts = read_counts(path)
    assert counts.cases.sum() == 42
    assert "1 row (the first is line 42)" in said(counts)
    assert "before the event's (the first is line 43)" in said(counts)
    with pytest.raises(InputError, match="swap"):
        read_counts(path, columns={"date": "date_reported", "reported": "date_onset"})


def test_a_death_is_not_known_before_it_happens(write):
    rows = "¶a,2024-03-04,2024-03-05,{}¶b,2024-03-05,2024-03-07,¶c,2024-03-09,2024-03-12,"
    dated = write("id,onset,reported,date_of_death" + rows.format("2024-03-10"))
    assert read_counts(dated, as_of="2024-03-09").deaths.sum() == 0
    assert read_counts(dated, as_of="2024-03-10").deaths.sum() == 1
    undated = write("id,onset,reported,outcome" + rows.format("died"))
    assert read_counts(undated, as_of="2024-03-09").deaths.isna().all()


def test_without_report_dates_later_periods_are_cut(write, values):
    path = write("date,total_cases¶2024-03-03,5¶2024-03-10,20¶2024-03-17,18¶2024-03-24,30")
    assert values(read_counts(path, as_of="2024-03-16").cases) == [5, 15]
    with pytest.raises(InputError, match="later `as_of`"):
        read_counts(path, as_of="2024-01-01")


def test_the_time_long_after_the_last_report_is_not_free_of_cases(write, said):
    counts = read_counts(write(line_list(outbreak(6))), as_of="2025-01-01")
    assert counts.end.max().date() == on(27)
    assert "long before" in said(counts)


def test_days_labelled_with_their_week_are_not_taken_for_versions(read):
    rows = (f"{on(day // 7 * 7)},{on(day)},{100 + day % 3}" for day in range(28))
    with pytest.raises(InputError, match=r"reports=increments \(gives 2,827"):
        read("¶".join(["week,report_date,cases", *rows]))


def test_versions_of_numbered_weeks_are_found(read):
    rows = (f"2024,{10 + k},{on(7 * r + 8)},{20 + r}" for r in range(5) for k in range(r + 1))
    assert list(read("¶".join(["year,week,report_date,cases", *rows])).cases) == [24] * 5


def test_a_small_batch_and_then_a_large_one_are_not_taken_for_versions(read):
    rows = (f"{on(day)},{on(7 * n)},{day + 9 * n - 8}" for day in range(6) for n in (1, 2))
    with pytest.raises(InputError, match="could replace its count, or add"):
        read("¶".join(["onset,report_date,cases", *rows]))
