"""Rows that must not be counted: those left out by `where`, other diseases, unconfirmed cases."""

from dataclasses import dataclass

import numpy as np

from poxfit.counts.files.table import Column, Table
from poxfit.counts.notes import Notes, Undecided, choices, cure
from poxfit.counts.options import Where
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.places import country
from poxfit.counts.parsing.vocabulary import DISEASES, case_class, fold, fold_label, words
from poxfit.errors import InputError, suggest
from poxfit.notices import sentences
from poxfit.notices.reading import ReadingCode, ReadingPhrase
from poxfit.phrases import quoted, some

_RESULT = vocabulary.CLASSIFICATION | vocabulary.RESULT
_DISEASE_NAMES = vocabulary.DISEASE | vocabulary.FILLER | vocabulary.CODE | vocabulary.REPORT
_DISEASE_NAMES |= vocabulary.NAME | vocabulary.TYPE | {"group"}


def keep_where(table: Table, where: Where, notes: Notes) -> Table:
    for name, given in where.items():
        column = table.find(name, "where")
        values = [str(v) for v in ([given] if isinstance(given, str | int | float) else given)]
        found = [_matching(column, value) for value in values]
        if not any(found):
            nearest = suggest(values[0] if values else "", column.sample)
            asked = some(map(quoted, values)) or "one of no values"
            raise InputError(f"where: no row has {asked} in {quoted(column.name)}. {nearest}")
        for value, cells in zip(values, found, strict=True):
            if not cells:
                notes.append(ReadingCode.NO_SUCH_ROW(value=value, column=column.name))
        kept = column.map(set().union(*found).__contains__)
        notes.append(
            ReadingCode.ROWS_KEPT(
                kept=kept.sum(), rows=len(kept), column=column.name, values=values
            )
        )
        table = table.take(kept)
    return table


def _matching(column: Column, value: str) -> set[str]:
    wanted = fold_label(value.removesuffix(".0"))
    same = {cell for cell in column.cells if fold_label(cell.removesuffix(".0")) == wanted}
    if not same and column.words & (vocabulary.COUNTRY | vocabulary.PLACE) and country(value):
        return {cell for cell in column.cells if country(cell) == country(value)}
    return same


def _disease(cell: str) -> str | None:
    return next((DISEASES[word] for word in fold(cell).split() if word in DISEASES), None)


def disease_columns(labels: list[Column], line_list: bool) -> list[Column]:
    def lists_diseases(column: Column) -> bool:
        if column.words & vocabulary.DISEASE and column.words <= _DISEASE_NAMES:
            return True
        if column.share(_disease) > 0.5 and len(set(map(_disease, column.sample)) - {None}) > 1:
            return True
        # One name is enough, but a line list also names other infections, and Lassa is a town.
        named = column.share(lambda cell: fold(cell) in DISEASES)
        return bool(named) and not line_list and not column.words & vocabulary.GEOGRAPHIC

    return list(filter(lists_diseases, labels))


def refuse_several_diseases(columns: list[Column], rows: np.ndarray) -> None:
    for column in columns:
        names = {_disease(cell) or fold(cell): cell for cell in column.distinct(rows) if cell}
        if len(names) > 1:
            raise Undecided(
                f"{quoted(column.name)} holds several diseases: "
                f"{some(map(quoted, names.values()))}",
                choices(column.name, names.values()),
                "Choose one with `where`.",
            )


@dataclass(frozen=True)
class Classes:
    """A column that tells confirmed from suspected cases, and the rows that count."""

    column: Column
    kept: np.ndarray
    surest: str


def find_classes(labels: list[Column]) -> Classes | None:
    def fitness(column: Column) -> tuple[bool, bool]:
        final = bool(column.words & vocabulary.FINAL)
        return bool(column.words & vocabulary.CLASSIFICATION), final

    others = vocabulary.OTHER_COUNT - {"test"} | vocabulary.OTHER_STATUS
    short = [c for c in labels if len(c.cells) < 40 and not c.words & others]
    found = [column for column in short if column.share(_class_of) >= 0.5]
    if found:
        column = max(found, key=fitness)
        classes = [_class_of(cell) for cell in column.cells]
        # Someone listed as dead or recovered, beside others listed as confirmed, is no sure case.
        for surest in ("confirmed", "probable", "suspected"):
            if surest in classes:
                wanted = {surest} if surest == "confirmed" else {"probable", "suspected"}
                kept = np.array([name in wanted for name in classes])[column.codes]
                return Classes(column, kept, surest)
        return Classes(column, column.map(lambda cell: not _class_of(cell)), "suspected")
    for column in short:
        if column.share(vocabulary.is_yes_or_no) >= 0.5 and case_class(column.name) == "confirmed":
            return Classes(column, column.map(vocabulary.is_yes), "confirmed")
    return None


def remark_on_unknown_classes(labels: list[Column], notes: Notes) -> None:
    """A classification in codes, such as C and S, or 1 and 2."""
    plain = _RESULT | vocabulary.FINAL | vocabulary.CASES | vocabulary.FILLER | {"test"}
    for column in labels:
        if column.words & _RESULT and column.words <= plain and 1 < len(column.sample) < 10:
            first = cure(column.name, column.sample[0], "where")
            notes.append(
                ReadingCode.UNKNOWN_CLASSES(column=column.name, values=column.sample, cure=first)
            )


def _class_of(cell: str) -> str | None:
    return case_class(cell) if len(words(cell)) <= 5 else None


def keep_surest(classes: Classes, rows: np.ndarray, line_list: bool, notes: Notes) -> np.ndarray:
    column, kept = classes.column, classes.kept[rows]
    codes, sizes = np.unique(column.codes[rows[~kept]], return_counts=True)
    dropped = [
        ReadingPhrase.ROWS_OF_CLASS(rows=size, value=column.cells[code])
        if column.cells[code]
        else ReadingPhrase.ROWS_OF_NO_CLASS(rows=size)
        for code, size in zip(codes, sizes, strict=True)
    ]
    if not kept.any():
        raise Undecided(
            f"no row is {classes.surest} ({some(sentences(dropped))})",
            choices(column.name, column.distinct(rows)),
            "Name the rows to count with `where`.",
        )
    counted = column.distinct(rows[kept])
    notes.append(ReadingCode.CLASSES_COUNTED(column=column.name, values=counted))
    if classes.surest != "confirmed":
        notes.append(ReadingCode.NONE_CONFIRMED(values=counted))
    if dropped:
        # A table's rows of suspected cases are no fault; rows of no known class may be.
        labels = [column.cells[code] for code in codes]
        plain = not line_list and all(_class_of(x) or vocabulary.is_total(x) for x in labels)
        left_out = ReadingCode.OTHER_CLASSES if plain else ReadingCode.UNCONFIRMED_ROWS
        notes.append(left_out(rows=(~kept).sum(), column=column.name, classes=dropped))
    return rows[kept]
