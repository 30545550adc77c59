"""Columns that tell cases from other people: classes, test results and diseases.

Each is understood or asked about.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from poxfit.counts.counting.rows import class_of_rows, classes_in
from poxfit.counts.detection.draft import Draft
from poxfit.counts.files.table import Column, is_blank
from poxfit.counts.groups import DEFAULT_MODEL
from poxfit.counts.notes import MOST_OFFERED, Setting, Undecided, choices
from poxfit.counts.options import NONE
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.meaning import CaseClass, case_class, class_asked, class_in_cell
from poxfit.counts.parsing.numbers import is_numeric
from poxfit.counts.parsing.vocabulary import DISEASES, fold, is_total, is_yes_or_no, words
from poxfit.counts.request import Request
from poxfit.errors import InputError
from poxfit.notices.reading import ReadingCode
from poxfit.phrases import quoted, some

_CLASSIFYING = vocabulary.CLASSIFICATION | vocabulary.RESULT | vocabulary.TEST
_PLAIN = (
    _CLASSIFYING | vocabulary.FINAL | vocabulary.CASES | vocabulary.FILLER | vocabulary.CODE
    | vocabulary.TYPE | vocabulary.CONFIRMED | vocabulary.DISCARDED | DISEASES.keys() | {"is"}
)  # fmt: skip
_DISEASE_NAMES = (
    vocabulary.DISEASE | vocabulary.FILLER | vocabulary.CODE | vocabulary.REPORT | vocabulary.NAME
    | vocabulary.TYPE | {"group"}
)  # fmt: skip
_RESULTS = vocabulary.DISCARDED - {"discarded", "excluded"} | {"pos", "positive", "detected"}
_NEGATIVE_CODES = {"n", "-", "-ve", "0", "no", "non", "false"}
_TELLING = ({"p", "n"}, {"+", "-"}, {"+ve", "-ve"}, {"case"}, {"cas"}, {"caso"})
_TOO_MANY = 5  # rows of a line list whose label is not understood, to be left out unasked
_SAYING_LITTLE = (CaseClass.UNSTATED, CaseClass.PENDING)
_MOST_CODES = 10
_OR_NONE = "List every label that counts; if the column has no classes, set `classes` to none."


def with_disease(request: Request, title: str) -> Request:
    """The model's disease goes before the file's, unless the model is only the default."""
    in_file = _diseases_in(" ".join([title, *map(" ".join, request.where.values())]))
    of_model = _diseases_in(request.about)
    if not of_model or (request.about == DEFAULT_MODEL and in_file and not in_file & of_model):
        return replace(request, about=" ".join(in_file))
    return request


def find_classes(draft: Draft, labels: list[Column]) -> None:
    chosen = draft.filters
    if draft.columns.classes is None:
        candidates = [column for column in labels if draft.line_list or column not in chosen]
        found = _classifying(candidates, _diseases_in(draft.request.about), chosen)
        draft.set("classes", [column.name for column in found] or None)
    found = draft.table.find_all(draft.columns.classes, "classes")
    if not found or any(column in chosen for column in found):
        return
    of_rows = class_of_rows(found)
    for column in found:
        _refuse_unknown_labels(draft, column, of_rows == CaseClass.UNSTATED)
    if (of_rows == CaseClass.DISCARDED).all():
        raise InputError(f"by {quoted(found[0].name)}, every row is ruled out. Check the file.")
    surest = "confirmed" if (of_rows == CaseClass.CONFIRMED).any() else "suspected"
    draft.assume("definition", surest)


def _diseases_in(text: str) -> set[str]:
    return {DISEASES[word] for word in fold(text).split() if word in DISEASES}


def _classifying(labels: list[Column], ours: set[str], chosen: list[Column | None]) -> list[Column]:
    """`ours` are the diseases that the model or the file names."""
    sure, doubtful = list[Column](), list[Column]()
    for column in labels:
        named = _diseases_in(" ".join(column.words))
        other_test = column.words & vocabulary.OTHER_TEST and not named & ours
        if other_test or column.words & vocabulary.OTHER_STATUS or not _looks_like_classes(column):
            continue
        plain = all(word in _PLAIN or word.isdecimal() for word in column.words)
        # `confirmed` is a class under any header, but `positive` may be any test's result.
        results = column.share(lambda cell: words(cell) & _RESULTS)
        is_ours = named <= ours and (plain or not (named or results))
        (sure if is_ours or column in chosen else doubtful).append(column)
    if doubtful and not sure:
        raise Undecided(
            f"{quoted(doubtful[0].name)} holds test results, perhaps of another disease",
            [Setting("classes", doubtful[0].name), Setting("classes", NONE)],
            "Remove the column, or the rows that are no cases.",
        )
    return sure


def _share_of_rows(column: Column, test: Callable[[str], object]) -> float:
    """Of the filled rows, so that a few stray notes weigh little."""
    common = np.argsort(-column.sizes, kind="stable")[:200]
    sizes = {column.cells[at]: column.sizes[at] for at in common if not is_blank(column.cells[at])}
    filled = len(column.codes) - column.map(is_blank).sum()
    return float(sum(size for cell, size in sizes.items() if test(cell)) / max(filled, 1))


def _is_understood(cell: str, column: Column) -> bool:
    answers = is_yes_or_no(cell) and class_asked(column.name) != CaseClass.UNSTATED
    return answers or class_in_cell(cell, column.name) != CaseClass.UNSTATED


def _looks_like_classes(column: Column) -> bool:
    """By its rows; or by its header, unless it holds outcomes or measurements."""
    if column.identifies_rows or not column.sample:
        return False
    named = column.words & (vocabulary.CLASSIFICATION | vocabulary.RESULT) - {"status"}
    if _share_of_rows(column, lambda cell: _is_understood(cell, column)) >= 0.5:
        # `pending` alone is said of much else, such as an outcome.
        others = column.share(lambda cell: case_class(cell) not in _SAYING_LITTLE)
        return bool(named or others or class_asked(column.name) not in _SAYING_LITTLE)
    if column.share(lambda cell: words(cell) & (vocabulary.DEATHS | vocabulary.ALIVE)):
        return False
    if len(column.cells) == 1 or (is_numeric(column) and len(column.sample) > _MOST_CODES):
        return False
    # Under any header: `confirmed` or `case` beside other labels, or the codes of a result.
    labels = {cell.lower() for cell in column.cells} if len(column.cells) <= _MOST_CODES else set()
    confirms = any(found & vocabulary.CONFIRMED and found <= _PLAIN for found in map(words, labels))
    if confirms or any(codes <= labels for codes in _TELLING):
        return True
    of_cases = column.words & (vocabulary.CLASSIFICATION | vocabulary.CASES)
    if column.words & vocabulary.TYPE and not of_cases:
        return False
    coded = _share_of_rows(column, lambda cell: len(cell) <= 3) > 0.5
    if column.words <= _PLAIN:
        return bool(named or (coded and column.words & (_CLASSIFYING | vocabulary.TYPE)))
    return bool(named and coded and column.share(str.isdecimal) >= column.share(is_yes_or_no))


def _refuse_unknown_labels(draft: Draft, column: Column, unclassed: np.ndarray) -> None:
    """A stray note or two are left out. More may well be cases."""
    sizes = np.bincount(column.codes[unclassed], minlength=len(column.cells))
    unknown = {
        cell: int(sizes[code])
        for code in np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
        if not _says_nothing(cell := column.cells[code]) and not _is_understood(cell, column)
    }
    if not unknown:
        return
    understood = int((classes_in(column) != CaseClass.UNSTATED).sum())
    if sum(unknown.values()) <= (min(understood, _TOO_MANY - 1) if draft.line_list else understood):
        strays = ReadingCode.LABELS_NOT_UNDERSTOOD(column=column.name, labels=[*unknown])
        draft.private.append(strays)
        return
    sure = [cell for cell in column.cells if _is_understood(cell, column)]
    sure = [cell for cell in sure if class_in_cell(cell, column.name) <= CaseClass.UNSTATED]
    possible = [label for label in unknown if label.lower() not in _NEGATIVE_CODES]
    possible = [label for label in possible if case_class(label) != CaseClass.DISCARDED]
    common = [label for label in possible if unknown[label] >= _TOO_MANY]
    answers = [sure] + [[*sure, label] for label in common] if sure else possible
    raise Undecided(
        f"{quoted(column.name)} seems to tell cases from other people, but "
        f"{some(map(quoted, unknown))} could mean either",
        [Setting(column.name, labels, "where") for labels in answers[:MOST_OFFERED]],
        f"Name the rows to count with `where`. {_OR_NONE}",
        _OR_NONE,
    )


def _says_nothing(cell: str) -> bool:
    untested = words(cell) & vocabulary.UNKNOWN or fold(cell) in ("not tested", "not done")
    return (is_blank(cell) and cell != "-") or bool(untested) or is_total(cell)


def refuse_several_diseases(draft: Draft) -> None:
    def disease(cell: str) -> str | None:
        return min(_diseases_in(cell), default=None)

    def lists_diseases(column: Column) -> bool:
        if column.words & vocabulary.DISEASE and column.words <= _DISEASE_NAMES:
            return True
        if column.share(disease) > 0.5 and len(set(map(disease, column.sample)) - {None}) > 1:
            return True
        # One name is enough, but a line list also names other infections, and Lassa is a town.
        named = column.share(lambda cell: fold(cell) in DISEASES)
        return bool(named) and not draft.line_list and not column.words & vocabulary.GEOGRAPHIC

    for column in [c for c in draft.labels if c not in draft.filters and lists_diseases(c)]:
        cells = column.distinct(draft.is_asked)
        names = {disease(cell) or fold(cell): cell for cell in cells if cell}
        if len(names) > 1:
            cause = f"{quoted(column.name)} holds several diseases: "
            options = choices(column.name, names.values())
            raise Undecided(cause + some(map(quoted, names.values())), options, "Use `where`.")
