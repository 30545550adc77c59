"""Whether each row is a person, and the columns that say who it is and what befell them."""

from poxfit.counts.counting.linelist import says, source_of
from poxfit.counts.counting.measures import SeriesColumns
from poxfit.counts.counts import CASES, DEATHS, IMPORTED
from poxfit.counts.dates.timeline import Timeline
from poxfit.counts.detection.draft import Draft
from poxfit.counts.detection.measures import could_number_rows, is_bare, offered_measures, steps_of
from poxfit.counts.detection.series import EXTRAS, lacks_its_counts
from poxfit.counts.files.table import Column, Table, combined, labels_of
from poxfit.counts.notes import Setting, Undecided
from poxfit.counts.options import NONE, ROWS, Columns, Observed, as_list, key_of
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.columns import tells_time
from poxfit.counts.parsing.meaning import CaseClass, subject
from poxfit.counts.parsing.numbers import is_numeric
from poxfit.counts.parsing.vocabulary import is_yes, is_yes_or_no, words
from poxfit.errors import InputError
from poxfit.phrases import quoted, some

_FULL, _STRAYS = 0.7, 4
_OF_PATIENTS = vocabulary.CASES | {"patient", "epid", "mrn"}
_FATES = vocabulary.DEATHS | vocabulary.ALIVE
_OF_OUTCOMES = _FATES | vocabulary.OUTCOME | {"status"}
_OWN_OUTCOME = (
    _FATES | vocabulary.OUTCOME | vocabulary.CLASSIFICATION | vocabulary.FINAL
    | vocabulary.FILLER | vocabulary.TIME | vocabulary.CASES | vocabulary.IDENTIFIER
    | vocabulary.DISCHARGE | {"at", "clinical", "is", "has"}
)  # fmt: skip


def is_line_list(table: Table, columns: Columns) -> bool:
    """Each row is a person, unless some column counts them. A serial number does not."""
    if columns.cases:
        return columns.cases == ROWS
    offered = offered_measures(table, columns)
    identified = [column for column in table.columns if column.identifies_rows]
    aged = any(c.words & vocabulary.AGE and is_numeric(c) for c in table.columns)
    fates = any(c.words & vocabulary.OUTCOME - {"issue"} for c in table.columns)
    sexed = any(c.words & vocabulary.SEX and not is_numeric(c) for c in table.columns)
    numbers = [m for m in offered if not _is_flag(m)]
    plain = [m for m in numbers if m.meaning.counts in (CASES, DEATHS) and not m.meaning.group]
    plain = [m for m in plain if not could_number_rows(m.columns[0])]
    # `lab_confirmed` or `died`, with 1 for yes and 2 for no.
    coded = plain and all(_is_flag(m, "0129") and not m.name.lower().endswith("s") for m in plain)
    if (aged or sexed) and any(coded or column.words & _OF_PATIENTS for column in identified):
        return True
    if coded and aged and sexed:
        raise _rows_or(plain[0])
    if plain:
        return False
    dates = [column for column in table.columns if tells_time(column)]
    repeats = any(len(column.cells) < len(table.lines) for column in dates)
    counted = [m for m in offered if m.meaning.counts == CASES or is_bare(m)]
    if counted and all(map(_is_flag, counted)):  # `confirmed`, 0 or 1; or `cases`, always 1
        unnamed = [m for m in counted if m.meaning.case_class == CaseClass.UNSTATED]
        ones = all(m.columns[0].sample == ["1"] for m in unnamed)
        return bool(identified) and (aged or sexed or ones)
    if any(not (m.meaning.group or could_number_rows(m.columns[0])) for m in counted):
        return False  # `count`, or `n`
    if counted and not all(could_number_rows(m.columns[0]) for m in counted):
        return bool(identified) and aged  # `Cases in household`
    if not offered:
        if any(c.words & {"cases", "casos"} or lacks_its_counts(c) for c in table.columns):
            return False  # a table whose counts are missing
        onsets = any(column.words & vocabulary.ONSET for column in dates)
        return bool(identified) or aged or fates or sexed or onsets or repeats or not dates
    doubtful = counted or [m for m in numbers if m.meaning.counts is None]
    is_grid = _is_grid(table, dates, offered)
    if aged and (sexed or fates) and not is_grid:
        return True
    if identified and (aged or fates or sexed or repeats) and not counted:
        return True
    # Running totals rise, but not from one place's row to the next.
    rises = repeats and all(
        could_number_rows(m.columns[0]) and (steps_of(m.columns[0]) > 0).all() for m in doubtful
    )
    if doubtful and (rises or ((aged or fates or sexed or counted) and not is_grid)):
        raise _rows_or(doubtful[0])
    return not doubtful and (aged or fates or sexed) and not is_grid


def _rows_or(measure: SeriesColumns) -> Undecided:
    options = [Setting(CASES, ROWS), Setting(CASES, measure.name)]
    cause = f"{quoted(measure.name)} could hold the counts, or each row be one case"
    return Undecided(cause, options, "Name it `cases` or `id`.")


def _is_grid(table: Table, dates: list[Column], offered: list[SeriesColumns]) -> bool:
    """Whether nearly every date has one row for each set of labels, as in a table of counts."""
    counts = {column for measure in offered for column in measure.columns}
    labels = [c for c in table.columns if c not in (*counts, *dates) and not c.identifies_rows]
    when, what = (labels_of(each, table.everything) for each in (dates, labels))
    once = combined([when, what]).max() + 1 == len(when)
    return bool(once and len(when) >= _FULL * (when.max() + 1) * (what.max() + 1))


def _is_flag(measure: SeriesColumns, codes: str = "01") -> bool:
    return {cell.removesuffix(".0") for cell in measure.columns[0].sample} <= set(codes)


def find_identifier(draft: Draft) -> None:
    """`case_id` or `Numéro du cas`, and not `household_id`."""
    number, case = vocabulary.AMOUNT | vocabulary.CODE, vocabulary.CASES | vocabulary.REPORT
    own = vocabulary.IDENTIFIER | vocabulary.PERSON | vocabulary.FILLER | number | case
    for column in draft.table.columns:
        distinct = len(column.cells) / len(column.codes)
        named = column.words & (vocabulary.IDENTIFIER | {"case"}) or (
            column.words & number and column.words & case and distinct > 0.5
        )
        if named and column.words <= own and distinct > 0.2 and not tells_time(column):
            draft.assume("identifier", column.name)


def find_events(draft: Draft, sought: Observed) -> None:
    """The columns of deaths, and of each further series that a list of cases can give."""
    table, columns, found = draft.table, draft.columns, {}
    stated = columns.of_series()
    if columns.deaths != NONE:
        names = as_list(columns.deaths) or [column.name for column in _of_deaths(table)]
        sources = [source_of(table, name, DEATHS) for name in names]
        _refuse_coded_outcomes(table, sources, columns)
        found[DEATHS] = names + _ends_of_stay(table, draft.timeline, sources)
    for name, kind in sought.items():
        if kind == "level" and name in stated:
            raise InputError(
                f"{name} is the number of people at a time, which a list of cases does not "
                "give. Leave it out of `series`, or use a table of counts by day."
            )
        if kind == "flow" and name not in stated and (name == IMPORTED or name not in EXTRAS):
            found[name] = [column.name for column in table.columns if _tells(column, name)]
    for name, names in found.items():
        if names:
            draft.set(key_of(name), names if len(names) > 1 else names[0])


def _tells(column: Column, series: str) -> bool:
    """Whether a column gives a series' dates, a yes or no for it, or labels such as `imported`."""
    if subject(series) and subject(column.name) - vocabulary.TIME - {"is"} == subject(series):
        return tells_time(column) or column.share(is_yes) > 0
    labelled = series == IMPORTED and len(column.cells) < 10 and not column.words & vocabulary.PROSE
    return labelled and column.share(lambda cell: says(cell, series)) > 0


def _of_deaths(table: Table) -> list[Column]:
    """The case's own: not the outcome of a pregnancy, nor a remark that mentions a death."""

    def tells_deaths(column: Column) -> bool:
        if not column.sample or column.words & (vocabulary.OTHER_PERSON | vocabulary.PROSE):
            return False
        if column.words & vocabulary.DEATHS:
            plain = tells_time(column) or column.words <= _OWN_OUTCOME or column.share(is_yes_or_no)
            return bool(plain) and not column.words & vocabulary.CAUSE
        if tells_time(column) or (len(column.cells) > 30 and not column.words <= _OWN_OUTCOME):
            return False
        fates = [words(cell) for cell in column.sample if len(words(cell)) <= 4]
        if column.words & vocabulary.OUTCOME and any(found & vocabulary.ALIVE for found in fates):
            return True
        return any(w & vocabulary.DEATHS and not w & vocabulary.OTHER_PERSON for w in fates)

    found = list(filter(tells_deaths, table.columns))
    own = [column for column in found if column.words <= _OWN_OUTCOME]
    return own if any(not tells_time(column) for column in own) else found


def _refuse_coded_outcomes(table: Table, sources: list[Column], columns: Columns) -> None:
    """`D` may be dead or discharged, and `2` dead or not: a code is never guessed."""
    labelled = [column for column in sources if not tells_time(column)]
    named = [c for c in table.columns if c.words & _OF_OUTCOMES and c.words <= _OWN_OUTCOME]
    named = [c for c in named if not tells_time(c) and c.name not in as_list(columns.classes)]
    for column in labelled or ([] if columns.deaths else named):
        if codes := _unknown_outcomes(column, yes_is_death=bool(labelled)):
            dates = [each.name for each in sources if each not in labelled]
            options = [[f"{ROWS} where {column.name}={code}", *dates] for code in codes]
            raise Undecided(
                f"{some(map(quoted, codes))} in {quoted(column.name)} could mean a death or not",
                [Setting(DEATHS, each) for each in [*options, dates or NONE]],
                "Write `died` for each death.",
            )


def _unknown_outcomes(column: Column, yes_is_death: bool) -> list[str]:
    """Codes, or words if none is known; but not a few strays beside deaths that are understood."""
    answers = [cell for cell in column.sample if yes_is_death and is_yes_or_no(cell)]
    known = [cell for cell in column.sample if words(cell) & (_FATES | vocabulary.OPEN_OUTCOME)]
    in_words = not known and column.words & vocabulary.OUTCOME - vocabulary.NOT_ALWAYS_OUTCOME
    codes = [c for c in column.sample if c not in answers + known and (len(c) <= 3 or in_words)]
    strays = _STRAYS if any(says(cell, DEATHS) for cell in known) else 0
    if len(set(map(is_yes, answers))) == 2 or column.map(set(codes).__contains__).sum() <= strays:
        return []
    return [*filter(is_yes, answers), *codes][:3]


def _ends_of_stay(table: Table, timeline: Timeline, sources: list[Column]) -> list[str]:
    """Dates of outcome or of discharge, which date a death that another column tells."""
    if all(map(tells_time, sources)):
        return []
    doubtful = vocabulary.NOT_ALWAYS_OUTCOME.difference(*(source.words for source in sources))
    found = []
    for column in table.columns:
        named = column.words & (vocabulary.OUTCOME - doubtful | vocabulary.DISCHARGE) or any(
            source.words and source.words < column.words for source in sources
        )
        apart = column not in timeline.used + sources and not column.words & vocabulary.OTHER_PERSON
        if named and apart and tells_time(column):
            found.append(column.name)
    return found
