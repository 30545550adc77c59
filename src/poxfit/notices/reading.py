"""What the reader understood of a file, and the faults that it found in the data."""

from functools import partial

from poxfit.notices.notice import Notice, NoticeCode, info, warning

_fault = partial(warning, topic="data")


class ReadingCode(NoticeCode):
    # The file
    ENCODING = info("Encoding: {encoding}.")
    CELLS = info("Cells: separated by {separator}, with data from line {line}.")
    SHEET = info("Sheet: {sheet:quoted}, with data from row {row}.{unused}")
    DATES_ACROSS = info("Layout: a column per date, from {first} to {last}.")
    DELAYS_ACROSS = info("Layout: a column per delay, from {first:quoted} to {last:quoted}.")
    PLACES_ACROSS = info("Layout: a column per place.")
    NAMED_AS_DEATHS = _fault("The file's name speaks of deaths, but its counts were read as cases.")

    # Rows
    ROWS_KEPT = info(
        "Rows: kept {kept:,} of {rows:,}, where {column:quoted} is {values:some quoted}."
    )
    NO_SUCH_ROW = _fault("No row has {value:quoted} in {column:quoted}.")
    CLASSES_READ = info("Counted: rows that are {classes:and}, by {columns:and quoted}.")
    OTHER_ROWS = info("Left out {rows:row|rows} by {columns:and quoted}: {classes}.{lines}")
    NOT_CASES = _fault(OTHER_ROWS.template)
    NONE_IS_CONFIRMED = _fault("No case is marked as confirmed: unconfirmed ones were counted.")
    LABELS_NOT_UNDERSTOOD = _fault("Not understood in {column:quoted}: {labels:some quoted}.")
    WRONG_YEAR = _fault(
        "Left out {rows:row|rows} with a wrong year in {column:quoted} (the first is line {line}). "
        "Correct the file."
    )
    NOT_A_DATE = _fault(
        "Left out {rows:row|rows} whose {column:quoted} is not a date (the first is line {line}). "
        "Correct the file."
    )
    ROWS_OF_NOTES = info("Skipped: {rows:row|rows} of totals or notes.")
    UNDATED_ROWS = _fault(
        "Left out {rows:undated row|undated rows}, with no date in {column:quoted} (the first is "
        "line {line})."
    )
    SPANNING_ROWS = info("Left out {rows:row|rows} that span others.")

    ROWS_ACCOUNTED = info(
        "Rows: of {rows:,}, {used:,} used alone, {merged:,} merged with others of their period, "
        "and {left:,} left out{reasons}."
    )
    CELLS_ACCOUNTED = info(
        "Cells of counts: of {rows:,}, {used:,} used alone, {merged:,} merged with others of "
        "their period, and {left:,} left out{reasons}."
    )
    DATES_LOST = _fault(
        "The counts run from {first:date} to {last:date}, but {rows:row|rows} outside that time "
        "had numbers and were left out (the first is line {line}). Check whether their labels "
        "change there."
    )
    DEFINITION_CHANGES = _fault(
        "On {day:date}, {column:quoted} changes from {before:quoted} to {after:quoted}. A rise or "
        "fall there may come from the definition, and not from the outbreak."
    )

    # Places and strata
    RESPELT = _fault(
        "In {column:quoted}, {names:and quoted} never share a date, and were taken as one place."
    )
    ENTERS_WITH_BACKLOG = _fault(
        "The first total of {name:quoted}, {total:,.0f} on {day:date}, comes after the others'. "
        "Its earlier counts all fall in that period, so a peak there may be false."
    )
    LOCATION_IN_ROWS = info("Location: {location}, in {column:quoted}.")
    STRATA_ADDED = info("Strata: added up over {columns:some quoted}.")
    STRATA_TOTALS = info(
        "Strata: took the totals in {columns:some quoted}, and not also their parts."
    )
    BLANK_PART = _fault(
        "A part is blank on line {lines:some}. The total of its period was taken as given, and "
        "may leave that part out."
    )
    SUBTOTALS = _fault(
        "In {column:quoted}, {values:some quoted} equals the sum of other rows in every period, "
        "and was not added to them."
    )
    STRATA_SILENT = _fault(
        "In {count:period|periods} ({days:some date}) a place or group that had been reporting "
        "sent nothing, so the sum is unknown."
    )
    NEVER_REPORTED = _fault(
        "The sum lacks the places or groups that have no number in any row (the first is line "
        "{line})."
    )
    STRATA_MISSING = _fault(
        "In {count:period|periods} ({days:some date}) some small places or groups sent nothing, so "
        "the sum may be up to a tenth too low."
    )

    # Dates and periods
    DATES = info("Dates: {column:quoted} ({spelling}).")
    DATE_RANGES = info("Periods: from {start:quoted} to {end:quoted} ({spelling}).")
    YEAR_FROM_TITLE = info("Year: {year}, from the title.")
    DAILY = info("Periods: days.")
    DATE_IS_FIRST_DAY = info(
        "Periods: {periods}; a date is its period's first day (overrule with date_is)."
    )
    DATE_IS_LAST_DAY = info(
        "Periods: {periods}; a date is its period's last day (overrule with date_is)."
    )
    ENDS_EXCLUDED = info("Periods: each ends the day before its end date, the next's start.")
    WEEKS_MISSING = _fault(
        "The dates are mostly a week apart, but none follows {day:date} for {days} days. The gap "
        "was read as part of one long period; if weeks are missing, add them as blank rows."
    )
    STRAY_DATE = _fault(
        "Left out {rows:row|rows} whose year looks wrong (line {lines:some}). Correct the file, or "
        "keep them with {cure}"
    )
    LONG_GAP = _fault(
        "No row is dated between {first:date} and {last:date} (line {line}): check the years."
    )
    DAYS_NUMBERED = info("Dates: counted from {day:date}, as the config says.")
    CUT_OFF = _fault(
        "The last period, from {start:date}, is unfinished, and was cut off at {day:date}. A low "
        "count there is no fall in cases."
    )
    ADDED_UP = info("Added up by {every}.")
    UNKNOWN_PART = _fault(
        "A {every} with an unknown part is unknown as a whole, which leaves out {count:,.0f} "
        "reported {series}."
    )
    LAST_UNFINISHED = _fault(
        "The last {every} is unfinished: it ends on {day:date}, after {days:day|days}. A low count "
        "there is no fall in cases."
    )

    # Columns of counts
    CASES_FROM = info("Cases: {columns:and}.")
    DEATHS_FROM = info("Deaths: {columns:and}.")
    NO_CASES_FOUND = info("Cases: none found.")
    NO_DEATHS_FOUND = info("Deaths: none found.")
    NO_CONFIRMED_COLUMN = _fault("The file has no confirmed cases: {column:quoted} was used.")
    CASES_GUESSED = _fault(
        "No column is named as cases, so {column:quoted} was taken for them. Confirm it with {cure}"
    )
    DEATHS_UNUSED = _fault(
        "No deaths were read, since {columns:some quoted} may not go with these cases. Name one or "
        "several to add up, as in {cure}"
    )
    FLAG_OF_DEATHS = _fault(
        "{column:quoted} marks the rows that count deaths, and the other rows were taken as the "
        "cases. If the dead are not among those, use {cure}"
    )
    COLUMNS_UNUSED = info("Columns not used: {columns:some quoted}.")
    STATED_TOTAL_AGREES = info("Checked: the {series} add up to the total on line {line}.")
    STATED_TOTAL_DIFFERS = _fault(
        "The {series} add up to {added:,.0f}, but the total on line {line} says {stated:,.0f}. The "
        "rows were used; the rest may have no date."
    )
    CELLS_MASKED = _fault(
        "{count:cell|cells} of {column:quoted} masked or unreadable, and taken as unknown (the "
        "first is line {line})."
    )
    CELLS_ROUNDED = _fault(
        "{count:cell|cells} of {column:quoted} not whole, and rounded (the first is line {line})."
    )
    IMPORTED_EXCEED_CASES = _fault(
        "The imported cases exceed the cases in some period, so they are no part of them, and were "
        "left out. If the cases are the local ones alone, list both columns under `cases`."
    )
    MARKED_UNFINISHED = info(
        "Unfinished: {count:period|periods}, from the one that ends on {day:date}."
    )
    UNKNOWN_COUNTS = _fault(
        "No count of {series} for {count:period|periods} (ending {days:few date}): unknown, not "
        "zero.{cure}"
    )
    NEGATIVE_COUNTS = _fault(
        "Negative {series} in {count:period|periods} ({days:some date}): taken as a revision, and "
        "taken off the periods before, so that the sum stands."
    )
    DEATHS_EXCEED_CASES = _fault(
        "Deaths exceed cases: {deaths:,.0f} against {cases:,.0f} by {day:date}. They may include "
        "deaths of suspected cases, so their ratio is no case fatality ratio."
    )
    READ = info(
        "Read {periods:period|periods} from {first:date} to {last:date}, with {totals:and}."
    )

    # Running totals
    READ_AS_TOTALS = info(
        "{column:quoted} falls far too seldom for new counts, and was read as running totals."
    )
    READ_AS_NEW = info(
        "{column:quoted} seldom falls, but {dates:quoted} gives each row a period, so it was read "
        "as new counts. If it holds running totals, set `cumulative` to true."
    )
    TOTAL_WAVERS = _fault(
        "The total of {series} falls in {falls:,} of {reports:,} reports, as new counts would."
    )
    TOTAL_STARTS_ANEW = _fault(
        "The total of {series} drops from {before:,.0f} to {after:,.0f} on {day:date}, and rises "
        "from there: taken as a count begun anew, with the earlier total carried on."
    )
    TOTAL_DOUBLES = _fault(
        "The total of {series} leaps from {before:,.0f} to {after:,.0f} on {day:date}, far more "
        "than in any other report. Check for rows counted twice, a backlog or a new definition."
    )
    FIRST_TOTAL = info(
        "The first total, {total:,.0f} on {day:date}, holds all earlier cases. It is kept as a "
        "period with no start."
    )
    LARGE_FIRST_TOTAL = _fault(FIRST_TOTAL.template)
    TOTALS_DISAGREE = _fault(
        "After the first report, new {series} add up to {added:,.0f}, but the running total rises "
        "by {risen:,.0f}. The totals were used."
    )
    TOTAL_AFTER_GAP = _fault(
        "The {series} of {days:some date} include those of the periods just before, which have no "
        "total."
    )
    TOTAL_RESTARTS = _fault(
        "The total of {series} starts again with the new year on {days:some date}; the earlier "
        "total was carried on."
    )
    TOTAL_COLLAPSES = _fault(
        "The total of {series} collapses on {days:some date}: taken as a slip or a missing report, "
        "and left out."
    )
    TOTAL_FALLS = _fault(
        "The total of {series} falls {falls:some}: a revision or a slip. Earlier totals were "
        "lowered, so that no period is negative and the sum is the last, {total:,.0f}."
    )

    # Further series
    SERIES_FROM = info("Series {series}: {columns:and}.")
    SERIES_IS_CASES = _fault(
        "{column:quoted} was taken for the cases, so it is not also the series {series}."
    )
    SERIES_UNREADABLE = _fault(
        "The series {series} was left out, since it could not be read. To see why, name its "
        "column, as in {cure}"
    )
    NOT_YET_COLLECTED = _fault(
        "The series {series} is 0 until {day:date}, through {cases:case|cases}, and then starts "
        "high. Those zeros were taken as unknown."
    )
    TOTAL_SPANS_GAP = _fault(
        "The total of {series} on {days:some date} follows periods without one, so the count of "
        "that period alone is unknown."
    )

    # Report dates
    REPORT_DATES = info("Report dates: {column:quoted}.")
    REPORTS_ARE_VERSIONS = info(
        "Report dates: {column:quoted}; each date's latest version gives its count (overrule with "
        "reports)."
    )
    REPORTS_ARE_INCREMENTS = info(
        "Report dates: {column:quoted}; each date's reports are added up (overrule with reports)."
    )
    NO_REPORT_DATE = _fault(
        "There is no usable date in {column:quoted} for {rows:row|rows} (the first is line "
        "{line}). They count in the final numbers, but not as of an earlier day, and say nothing "
        "of the delay."
    )
    REPORTED_BEFORE_EVENT = _fault(
        "In {rows:row|rows} the date in {column:quoted} is before the event's (the first is line "
        "{line}). They were taken as reported on the day of the event."
    )
    AS_REPORTED_BY = info("As of {day:date}: only what had been reported by the end of that day.")
    PERIODS_UNTIL = info(
        "As of {day:date}: later periods are left out. The file has no report dates, so earlier "
        "counts may hold cases that were reported after that day."
    )
    REPORTS_END_EARLY = _fault(
        "The file's last report is of {last:date}, long before {day:date}. The time since is left "
        "out, and not taken as free of cases."
    )
    SERIES_NOT_DATED = _fault(
        "The file does not say when {series} became known, so they are unknown as of {day:date}."
    )

    # Line lists
    LINE_LIST = info("Cases: one for each row (a line list).")
    DEATHS_IN_LINE_LIST = info(
        "Deaths: from {columns:and quoted}; {dated:,} by date of death, {undated:,} by the case's "
        "date."
    )
    REPEATED_ROWS = _fault(
        "Left out {rows:row|rows} about a case that has another row, by {column:quoted} (the first "
        "is line {line}). Each case counts once, as its latest row describes it."
    )
    SHARED_IDENTIFIERS = _fault(
        "In {rows:row|rows}, {column:quoted} repeats that of what seems another case (the first "
        "is line {line}). They were counted apart."
    )
    DEATHS_UNDATED = _fault(
        "{undated:,} of {deaths:death|deaths} have no usable date, and were put on the case's. "
        "They then come too early, which distorts a fitted fatality ratio."
    )
    OUTCOMES_UNKNOWN = _fault(
        "The outcome is unknown for {unknown:,} of {cases:case|cases}, so the deaths are too few "
        "for a ratio to all cases. Among the {known:,} known outcomes the fatality ratio is "
        "{ratio:.0%}."
    )
    NO_OUTCOMES = _fault("No case has an outcome, so the deaths are unknown.")
    DEATHS_PARTLY_RECORDED = warning(
        "The fit assumes that {share:.0%} of deaths are recorded, as outcomes are, so its fatality "
        "ratio rests on the known outcomes. If deaths are recorded more readily than recoveries, "
        "it is too high.",
        "parameters",
    )

    # From one run to the next
    RESULTS_ARE_OLD = _fault("These results are old: the newest data could not be used. {cause}")
    READING_KEPT = _fault(
        "The file was read as before. On its own it might now be read with another "
        "{keys:and quoted}. To settle that, give it in the config."
    )
    HEADER_CHANGED = _fault(
        "The file's header has changed since it was last read, so its reading was worked out anew."
        "{changes}"
    )


class ReadingPhrase(NoticeCode):
    """Parts of the sentences above."""

    SETTING_OR_OPTION = info("{config} in config.yaml, or {option}")
    NOT_USED = info(" Not used: {names:some quoted}.")
    IF_BLANK_IS_ZERO = info(" If a blank means none, use {cure}")
    KEYS_CHANGED = info(" It differs in {keys:and quoted}.")
    ROWS_IN_CLASS = info("{rows:,} {name}")
    OF_NO_CLASS_ON = info(" Those of no known class begin with line {lines:some}.")
    CLASS_CONFIRMED = info("confirmed")
    CLASS_UNSTATED = info("of no known class")
    CLASS_PROBABLE = info("probable")
    CLASS_SUSPECTED = info("suspected")
    CLASS_PENDING = info("awaiting a result")
    CLASS_DISCARDED = info("ruled out")
    NO_CASES_COUNTED = info("no count of cases")
    AS_NEW_COUNTS = info("{column:quoted} (new counts)")
    AS_RUNNING_TOTALS = info("{column:quoted} (running totals)")
    AS_LEVEL = info("{column:quoted} (the number on a period's last day)")
    AS_DATED_ROWS = info("a row with a date in {column:quoted}, on that date")
    AS_MARKED_ROWS = info("a row marked in {column:quoted}")
    FALL_OF_TOTAL = info("from {before:,.0f} on {first:date} to {after:,.0f} on {last:date}")
    SO_MANY_CASES = info("{count:case|cases}")
    SO_MANY_DEATHS = info("{count:death|deaths}")
    UNEVEN_PERIODS = info("uneven, from one report to the next")

    # Why rows were left out
    LEFT_OUT_BECAUSE = info(" ({reasons})")
    LEFT_BY_WHERE = info("{rows:,} by `where`")
    LEFT_AS_ELSEWHERE = info("{rows:,} of other places")
    LEFT_AS_STRAY = info("{rows:,} with a wrong year")
    LEFT_AS_LATER = info("{rows:,} after `as_of` or `to`")
    LEFT_BY_CLASS = info("{rows:,} of other classes")
    LEFT_AS_UNDATED = info("{rows:,} without a date")
    LEFT_AS_EMPTY = info("{rows:,} of places that never report")
    LEFT_AS_OTHER_MEASURE = info("{rows:,} that count something else")
    LEFT_AS_REPEATED = info("{rows:,} that other rows hold, add up or replace")

    # How dates are spelt
    SPELT_AS_TOLD = info("{pattern}")
    SPELT_ISO = info("year, month, day")
    SPELT_DAY_FIRST = info("day first")
    SPELT_MONTH_FIRST = info("month first")
    SPELT_YEAR_FIRST = info("year first")
    SPELT_WITH_MONTH_NAME = info("with the month's name")
    SPELT_AS_RANGES = info("ranges of dates")
    SPELT_AS_SERIALS = info("spreadsheet serial numbers")
    SPELT_AS_UNIX_TIME = info("Unix time, in UTC")
    SPELT_AS_ISO_WEEKS = info("ISO weeks, Monday to Sunday")
    SPELT_AS_MMWR_WEEKS = info("MMWR weeks, Sunday to Saturday")

    # Single words, for `term`
    TERM_CASES = info("cases")
    TERM_DEATHS = info("deaths")
    TERM_WEEK = info("week")
    TERM_MONTH = info("month")
    TERM_YEAR = info("year")
    TERM_WEEKS = info("weeks")
    TERM_MONTHS = info("months")
    TERM_QUARTERS = info("quarters")
    TERM_YEARS = info("years")
    TERM_TABS = info("tabs")
    TERM_SEMICOLONS = info("semicolons")
    TERM_BARS = info("bars")
    TERM_COMMAS = info("commas")
    TERM_SPACES = info("spaces")


def term(word: str) -> Notice | str:
    """One of our own words, as a figure that can be translated. A user's name stays as it is."""
    code = ReadingPhrase.__members__.get(f"TERM_{word.upper()}")
    return code() if code else word
