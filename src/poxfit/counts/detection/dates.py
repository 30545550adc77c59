"""Which columns date a row and its report, how they are written, and for what period they stand."""

import re
from dataclasses import replace
from datetime import date

import numpy as np

from poxfit.counts.counting.periods import last_and_first, period_keys
from poxfit.counts.dates.spacing import MONTHS_IN, as_days, ends_month, month_start
from poxfit.counts.dates.strays import far_off
from poxfit.counts.dates.timeline import DAY_NUMBER, date_format, day_order, report_days
from poxfit.counts.detection.draft import Draft
from poxfit.counts.files.table import Column, Table, combined, labels_of
from poxfit.counts.notes import Setting, Undecided
from poxfit.counts.options import NONE, Columns
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.columns import (
    holds_dates,
    holds_delays,
    holds_short_years,
    holds_years,
    lacks_year,
    mostly,
    named_as_time,
    part_of_date,
    tells_time,
)
from poxfit.counts.parsing.dates import Style, is_date, parse_span, within_year
from poxfit.counts.parsing.places import SUNDAY_WEEKS, country
from poxfit.counts.parsing.vocabulary import any_of, fold, words
from poxfit.errors import InputError
from poxfit.notices.reading import ReadingCode
from poxfit.phrases import quoted, some

_NOT_OF_CASES = (vocabulary.CLERICAL - vocabulary.VERSION) | vocabulary.DEATHS | vocabulary.ONSET
_YEAR_AND_NUMBER = re.compile(r"\d{4}[-/._ ]?(\d\d?)|(\d\d?)[-/._ ]\d{4}")
_NEARLY_ALL = 0.9  # of the rows that the fullest column dates
_NOT_OF_REPORTS = vocabulary.BIRTH | vocabulary.DEATHS | vocabulary.ONSET | vocabulary.ADMISSIONS
_NOT_OF_REPORTS |= vocabulary.OUTCOME | vocabulary.CLERICAL - {"entry", "entered", "created"}
_NOT_OF_REPORTS |= vocabulary.TIME - vocabulary.DATE
_WEEK_OF = [set(phrase.split("_")) for phrase in vocabulary.WEEK_OF]


def find_dates(draft: Draft) -> None:
    """`date`, which most cases have, and any `start`, `year` and `date_format`."""
    table, columns = draft.table, draft.columns
    if numbered := _numbered_days(table, columns):
        draft.set("date", numbered.name)
        return
    dated = [column for column in table.columns if holds_dates(column)]
    if columns.date_format and not dated:
        style = Style(format=columns.date_format)
        dated = [c for c in table.columns if c.share(lambda cell: parse_span(cell, style)) > 0.5]
    full = [column for column in dated if not holds_years(column) and not lacks_year(column)]
    usable = [c for c in full if not c.words & (vocabulary.CLERICAL | vocabulary.DEATHS)]
    usable = [c for c in usable if c is not table.get(columns.reported or "")]
    # The day of an export or an entry dates the cases only if nothing else does.
    if len(full) < len(dated) or any(map(lacks_year, table.columns)):
        usable = [c for c in usable if len(c.sample) > 1 or not c.words - vocabulary.TIME]
    else:
        usable = usable or [c for c in full if not c.words & vocabulary.BIRTH]
    start, end = _start_and_end(draft, usable)
    if end and not columns.date:
        _refuse_tables_side_by_side(table, end)
    if end is None or lacks_year(end):
        _find_parts(draft, end, dated)
        return
    _refuse_seasons(end)
    draft.set("date", end.name)
    draft.set("start", start.name if start else columns.start)
    draft.set("date_format", columns.date_format or date_format(end, day_order(table, end)))


def _numbered_days(table: Table, columns: Columns) -> Column | None:
    """Days or weeks that are counted from the outbreak's first."""
    has_start = bool(columns.start and is_date(columns.start))
    dated = sum(map(tells_time, table.columns)) > 1 or any(map(holds_dates, table.columns))
    if dated and not has_start:
        return None
    for column in [table.find(columns.date, "date")] if columns.date else table.columns:
        named = named_as_time(column) or column.words <= {"days", "t"} or columns.date
        if not named or holds_years(column) or not mostly(column, DAY_NUMBER.fullmatch):
            continue
        if has_start:
            return column
        if part_of_date(column) not in ("week", "month") and not column.words & vocabulary.WEEK:
            raise Undecided(
                f"{quoted(column.name)} numbers the days, but no column says from when",
                [Setting("start", "2024-01-01")],
                "Give the first one's date as `start`, under `columns`.",
                "Put the first day's true date in place of that one.",
            )
    if has_start:
        raise InputError("start: no column numbers the days or weeks. Name a column, or drop it.")
    return None


def _start_and_end(draft: Draft, usable: list[Column]) -> tuple[Column | None, Column | None]:
    table, columns, line_list = draft.table, draft.columns, draft.line_list
    start = table.find_any(columns.start, "start")
    end = table.find(columns.date, "date") if columns.date else None
    varied = [column for column in usable if len(column.sample) > 1] or usable
    filled = {
        c: c.map(lambda cell: cell[:1].isdigit() or len(cell) > 7)[draft.is_case].sum()
        for c in varied
    }
    # A date that most rows lack never beats one that all have.
    full = [c for c in varied if filled[c] >= _NEARLY_ALL * max(filled.values())]
    bounds = [c for c in table.columns if c in usable or (named_as_time(c) and not c.sample)]
    starts = [c for c in bounds if c.words & vocabulary.START and not c.words & vocabulary.ONSET]
    ends = [c for c in full if c.words & vocabulary.END and c not in starts]
    if columns.start is None and starts and ends and end in (None, ends[0]):
        # Days may each be labelled with their week's bounds, and a case is dated by a day.
        days = [c for c in full if c not in starts + ends and len(c.cells) > len(ends[0].cells)]
        days = [c for c in days if c.words <= vocabulary.TIME]
        if end or not (days or (line_list and set(full) - {*starts, *ends})):
            return starts[0], ends[0]
        full = [column for column in full if column not in starts + ends]
    if end is None and (choices := [column for column in full if column is not start]):
        end = ends[0] if start and ends else _event_date(table, choices, line_list)
    return (start, end) if end else (None, start)


def _event_date(table: Table, choices: list[Column], line_list: bool) -> Column:
    """The finest; then by onset, specimen, confirmation and report."""

    def preference(column: Column) -> tuple[bool, ...]:
        span = parse_span(column.sample[0], Style(numbered="week", bare_numbers=True))
        return (
            span is None or span.unit == "day",
            span is None or span.unit in ("day", "week"),
            column.words <= vocabulary.TIME,
            bool(column.words & vocabulary.WEEK) and len(column.cells) == len(column.codes),
            bool(column.words & vocabulary.ONSET),
            bool(column.words & vocabulary.REFERENCE),
            _names_diagnosis(column),
            _names_report(column),
        )

    best = max(choices, key=preference)
    if line_list or not _names_report(best):
        return best
    # In a table, a report that speaks of several periods is not itself the period.
    periods = (
        column
        for column in filter(tells_time, table.columns)
        if column.words & (vocabulary.WEEK | vocabulary.END) and not column.words & _NOT_OF_CASES
        if combined([best.codes, column.codes]).max() >= 1.5 * len(best.cells)
    )
    return next(periods, best)


def _names_diagnosis(column: Column) -> bool:
    return any(word.startswith(tuple(vocabulary.DIAGNOSIS_STEM)) for word in column.words)


def names_version(column: Column) -> bool:
    return bool(column.words & vocabulary.VERSION) or column.words >= {"as", "of"}


def _names_report(column: Column) -> bool:
    named = column.words & vocabulary.REPORT or names_version(column)
    bound = column.words & (vocabulary.WEEK | vocabulary.MONTH | vocabulary.START | vocabulary.END)
    return holds_delays(column) or (bool(named) and not bound and not column.words & _NOT_OF_CASES)


def _refuse_tables_side_by_side(table: Table, dates: Column) -> None:
    for other in (column for column in table.columns if column.name == f"{dates.name} (2)"):
        if (differs := dates.texts != other.texts).any():
            raise Undecided(
                f"line {table.lines[differs.argmax()]}: the two columns {quoted(dates.name)} "
                "differ, as if tables stood side by side",
                [],
                "Save each in a file of its own.",
            )


def _refuse_seasons(column: Column) -> None:
    seasons = [re.fullmatch(r"\d\d(\d\d)[-/](\d\d)", cell) for cell in column.sample]
    if len(seasons) > 1 and all(m and int(m[2]) == int(m[1]) + 1 for m in seasons):
        raise InputError(
            f"{quoted(column.name)} holds seasons, such as {column.sample[0]}, whose first and "
            "last days are not known. Give those in two columns, start and end."
        )


def _find_parts(draft: Draft, part: Column | None, dated: list[Column]) -> None:
    """For dates that are spread over columns: the finest, and the year."""
    table = draft.table
    parts = {part_of_date(column): column for column in table.columns[::-1] if lacks_year(column)}
    years = list(filter(holds_years, dated))
    years += filter(holds_short_years, table.columns if parts else [])
    if "day" in parts and "month" not in parts and not parts["day"].share(within_year):
        del parts["day"]  # a day's number dates nothing without its month
    part = part or parts.get("day") or parts.get("week") or parts.get("month")
    if part is None and not years:
        raise Undecided(
            f"no column holds dates, weeks, months or years (there are {table.listed()})",
            [],
            "If one does, name it and its spelling with `date` and `date_format`, under `columns`.",
        )
    draft.set("date", (part or years[0]).name)
    if part and not draft.columns.year:
        draft.set("year", years[0].name if years else _year_in_title(draft, part))


def _year_in_title(draft: Draft, part: Column) -> str:
    stated = sorted(set(re.findall(r"\b(?:19|20)\d\d\b", f"{draft.table.title} {part.name}")))
    if len(stated) != 1:
        raise Undecided(
            f"the dates in {quoted(part.name)} have no year",
            [Setting("year", year) for year in stated[:2] or ["2024"]],
            "Give the first one's as `year`, under `columns`.",
            "Put the first row's true year there.",
        )
    draft.notes.append(ReadingCode.YEAR_FROM_TITLE(year=int(stated[0])))
    return stated[0]


def find_weeks(draft: Draft, countries: set[str]) -> None:
    """`period` and `weeks`, where the dates are numbers of weeks."""
    column = draft.table.find(draft.columns.date or "", "date")
    numbers = [int(m[1] or m[2]) for m in map(_YEAR_AND_NUMBER.fullmatch, column.sample) if m]
    if numbers and (column.words & vocabulary.WEEK or sum(n > 12 for n in numbers) > 1):
        draft.assume("period", "week")
    if not draft.columns.weeks and numbers_weeks(column, draft.columns):
        draft.set("weeks", "mmwr" if _counts_from_sunday(draft.table, column, countries) else "iso")


def numbers_weeks(column: Column, columns: Columns) -> bool:
    if columns.start and is_date(columns.start):
        return False
    numbered = "week" if columns.period == "week" else "month"
    iso = Style(numbered=numbered, bare_numbers=True)
    mmwr = replace(iso, weeks="mmwr")
    differ = column.share(lambda cell: parse_span(cell, iso) != parse_span(cell, mmwr))
    return part_of_date(column) == "week" or differ > 0


def _counts_from_sunday(table: Table, column: Column, countries: set[str]) -> bool:
    """The name of the system decides; then the country; and only then the header's words."""
    said = column.words | words(table.title)
    if said & {"mmwr", "cdc"} or "iso" in column.words:
        return "iso" not in column.words
    in_title = {country(word) for word in fold(table.title).split() if len(word) > 3} - {None}
    systems = {code in SUNDAY_WEEKS for code in countries or in_title}
    is_standard = column.share(re.compile(r"\d{4}-?W\d\d?").fullmatch) == 1  # ISO 8601, and DHIS2
    if len(systems) == 1 and not (is_standard and not column.words & {"epi", "epiweek"}):
        return systems.pop()
    headers = frozenset().union(*(each.words for each in table.columns))
    if "se" in column.words and vocabulary.language_of(headers) == "fr":
        return False  # Africa's, whose weeks are ISO's
    spellings = [fold(column.name.replace("_", mark)) for mark in ("", " ")]
    spellings += re.findall(r"\bsem\w* epi\w*", fold(table.title))
    return bool(re.search(rf"\b{any_of(vocabulary.SUNDAY_WEEK)}\b", ", ".join(spellings)))


def find_report_dates(draft: Draft) -> None:
    table, timeline, as_of = draft.table, draft.timeline, draft.request.as_of
    if draft.columns.reported:
        for column in table.find_all(draft.columns.reported, "reported"):
            _check_report_dates(draft, column)
        return
    dated = [
        column
        for column in table.columns
        if column not in timeline.used
        if holds_delays(column)
        or (tells_time(column) and column.share(lambda c: is_date(c, True)) > 0.5)
        if len(column.sample) > 1 or (names_version(column) and not as_of)
    ]
    fates = [c.words for c in table.columns if c.words <= vocabulary.OUTCOME]  # `issue`, in French
    named = [c for c in dated if _names_report(c) and not any(c.words & fate for fate in fates)]
    if draft.line_list and timeline.column.words & (vocabulary.ONSET | vocabulary.REFERENCE):
        named = named or list(filter(_names_diagnosis, dated))

    def fits(column: Column) -> bool:
        try:
            _check_report_dates(draft, column)
        except InputError:
            return False
        return True

    named = list(filter(fits, named))
    # Of a report's date and a version's, the version says when the row could be seen.
    named = list(filter(names_version, named)) or [c for c in named if not holds_delays(c)] or named
    if len(named) == 1:
        draft.set("reported", named[0].name)
    elif as_of:  # it would do nothing with a date of report that was not recognised
        others = named or [c for c in dated if not c.words & _NOT_OF_REPORTS and fits(c)]
        if names := [column.name for column in others]:
            raise Undecided(
                f"{some(map(quoted, names))} could say when each row was reported",
                [Setting("reported", name) for name in [*names[:3], NONE]],
                "Name it `report_date`, or remove it.",
            )


def _check_report_dates(draft: Draft, column: Column) -> None:
    table, timeline = draft.table, draft.timeline
    if column in timeline.used:
        raise InputError(
            f"{quoted(column.name)} dates both the events and the reports. Name another `date`."
        )
    days = report_days(table, column, timeline, draft.columns)
    events = draft.is_case & (timeline.last > 0)
    both = events & (days > 0)
    early = both & (days < timeline.first)
    none = [Setting("reported", NONE)]
    if early.sum() > both.sum() / 2:
        raise Undecided(
            f"line {table.lines[early.argmax()]}: in most rows {quoted(column.name)} is before "
            f"{quoted(timeline.column.name)}, so it cannot be the date of the report",
            none,
            "Swap `date` and `reported`.",
            "Or swap `date` and `reported`.",
        )
    if both.sum() < events.sum() / 2:
        line = table.lines[(events & ~both).argmax()]
        cause = f"line {line}: most rows have no date in {quoted(column.name)}"
        raise Undecided(cause, none, "Fill them in.", "Or fill them in.")


def find_period(
    draft: Draft, rows: np.ndarray, location: Column | None, new: np.ndarray | None
) -> None:
    """`period` and `date_is`, from the dates of each place's rows. `new` are any new counts."""
    columns, names, dates = draft.columns, draft.timeline.column.words, draft.timeline.last[rows]
    kept = ~far_off(dates) | (columns.far_dates == "keep")
    place = labels_of([location] if location else [], rows)
    place, dates = last_and_first(np.unique(period_keys(place, dates)[kept]))
    within = np.diff(place) == 0
    steps = np.diff(dates)[within]
    unit = columns.period or _of_months(dates, names)
    unit = unit or _of_days(steps, dates[1:][within], new, names)
    if not unit and new is not None and columns.missing_is_zero:
        # Days without a row had no cases, unless the rows come in a longer rhythm.
        unit = "day" if steps.min() <= 2 or np.ptp(np.percentile(steps, [25, 75])) > 4 else None
    weekly = np.bincount(place[1:][within], steps % 7 > 0) == 0
    if unit == "day" and not columns.missing_is_zero and not columns.period:
        # One place's weekly reports are no single days, though the others report daily.
        unit = None if (weekly & (np.bincount(place[1:][within]) > 3)).any() else unit
    draft.set("period", unit or "uneven")
    calendar_year = columns.period == "year"
    if not (unit == "day" or columns.date_is or calendar_year):
        draft.set("date_is", _side(dates, unit, new is None, names))


def _of_months(dates: np.ndarray, names: frozenset[str]) -> str | None:
    dates = np.unique(dates)
    on_bounds = (dates == month_start(dates)).all() or ends_month(dates).all()
    # A spreadsheet shows any day of a month as that month.
    on_bounds |= bool(names & vocabulary.MONTH) and len(set(dates - month_start(dates))) == 1
    if not on_bounds or (len(dates) == 1 and not names & (vocabulary.MONTH | vocabulary.YEAR)):
        return None
    months = np.diff(as_days(dates).astype("datetime64[M]").astype(int))
    step = np.gcd.reduce(months) or (12 if names & vocabulary.YEAR else 1)
    return {3: "quarter", 12: "year"}.get(int(step), "month")


def _of_days(
    steps: np.ndarray, reached: np.ndarray, new: np.ndarray | None, names: frozenset[str]
) -> str | None:
    mostly_weekly = 0 < len(steps) <= 2 * (steps == 7).sum()
    if not (steps % 7).any() and (mostly_weekly or names & vocabulary.WEEK):
        return "week"
    if (steps == 1).all():
        return "day"
    # A few days missing from a daily series are unknown. Where reports are sparse, or days
    # without cases have no row, each report covers the days since the last.
    rare = len(steps) + 1 >= 0.8 * (steps.sum() + 1)
    after_weekends = (reached[steps > 1] % 7 == 1).all() and (steps > 1).sum() > 1
    if new is not None and len(new) and rare and not after_weekends:
        return "day" if new.min() == 0 or np.median(new) >= 5 else None
    return None


def bounds_period(names: frozenset[str]) -> bool:
    """Whether a header such as `week_ending` says that each row is of a period."""
    of_period = names & (vocabulary.WEEK | vocabulary.MONTH | {"period"})
    return names in _WEEK_OF or bool(of_period and names & (vocabulary.START | vocabulary.END))


def _side(dates: np.ndarray, unit: str | None, running: bool, names: frozenset[str]) -> str:
    if names & vocabulary.END or names == {"w", "e"}:
        return "end"
    if (names & vocabulary.START and not names & vocabulary.ONSET) or names in _WEEK_OF:
        return "start"
    labels_period = bool(names & (vocabulary.WEEK | vocabulary.MONTH | vocabulary.YEAR))
    if running and not labels_period:
        return "end"  # a total stands as of its date
    if unit in MONTHS_IN:
        return "end" if ends_month(dates).all() else "start"
    weekday = date.fromordinal(int(dates[0])).weekday()
    opens = weekday == 0 or (weekday == 6 and bool(names & vocabulary.SUNDAY_WEEK))
    reported = names & vocabulary.REPORT and not labels_period
    return "start" if unit == "week" and opens and not reported else "end"
