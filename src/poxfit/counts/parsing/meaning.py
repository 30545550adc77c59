"""What a header or a label says: what is counted, and a case's class or test result."""

import re
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.places import country, is_subdivision
from poxfit.counts.parsing.vocabulary import DISEASES, any_of, fold, pieces, unjoined, words

_PER_PERIOD = re.compile(
    rf"\b(per|par|por) {any_of(vocabulary.TIME)}\b"
    r"|\b(last |past )?24 (h|hrs|hours|heures|horas)\b"
)
_WINDOW = re.compile(
    rf"\b(\d+|seven) ({any_of(vocabulary.DAYS)}|weeks?)\b|\b100 (k|000)\b|\b100000\b"
)
# England counts deaths within 28 days of a test, which is no window of reports.
_AFTER_TEST = re.compile(r"(?<=deaths) (within )?(28|60) days( of)?")
_TO_DATE = re.compile(r"\b(to date|so far|since|depuis)\b.*")
_BEARINGS = vocabulary.COMPASS | vocabulary.BEARING
_ORDINARY = (
    vocabulary.CASES | vocabulary.DEATHS | vocabulary.CONFIRMED | vocabulary.PROBABLE
    | vocabulary.SUSPECTED | vocabulary.DISCARDED | vocabulary.RUNNING | vocabulary.TOTAL
    | vocabulary.NEW | vocabulary.AMOUNT | vocabulary.FILLER | vocabulary.REPORT | vocabulary.ONSET
    | vocabulary.TIME | DISEASES.keys()
)  # fmt: skip
PER_PEOPLE = re.compile(
    rf"(\b{any_of(vocabulary.DERIVED)}|/) ?(1 ?0+( 000)+|10{{3,}}|1?0* ?k|1 000|1 m|(1 )?million)\b"
)
_SYNONYMS = (
    vocabulary.DEATHS, vocabulary.CONFIRMED, vocabulary.PROBABLE, vocabulary.PENDING,
    vocabulary.SUSPECTED - vocabulary.PENDING, vocabulary.DISCARDED, vocabulary.IMPORTED,
    vocabulary.ADMISSIONS, vocabulary.ICU,
)  # fmt: skip
_IDLE = (
    vocabulary.CASES | vocabulary.NEW | vocabulary.RUNNING | vocabulary.TOTAL | vocabulary.AMOUNT
    | vocabulary.FILLER | vocabulary.REPORT | DISEASES.keys() | {"patients", "currently", "wk"}
)  # fmt: skip
_LONGEST = 5  # words; more make a remark, and no class
_OF_OTHERS = vocabulary.OTHER_TEST | vocabulary.OTHER_PERSON  # `contact of a confirmed case`


class CaseClass(IntEnum):
    """The surest case first."""

    CONFIRMED = 0
    UNSTATED = 1
    PROBABLE = 2
    SUSPECTED = 3
    PENDING = 4
    DISCARDED = 5


@dataclass(frozen=True)
class Meaning:
    counts: str | None
    """`cases`, `deaths`, `other` (a rate, tests, ...), or None if the name does not say."""
    case_class: CaseClass
    kind: str | None
    """`new`, `running`, or `total`, which may be either."""
    group: str
    """The rest of the name: a place, a sex, an age band."""
    disease: str | None


@lru_cache(maxsize=4096)
def meaning(name: str) -> Meaning:
    # The 19 is no age, and the (2) of a repeated name is no group.
    place, written = _take_place(pieces(re.sub(r"(?i)(?<=covid)[-_ ]?19| \(\d\)", "", name)))
    text = " ".join(part for piece in written for part in unjoined(piece.casefold()))
    text = _TO_DATE.sub("cumulative", _PER_PERIOD.sub("new", _AFTER_TEST.sub("", text)))
    found = set(text.replace("tested positive", "positive").split())
    status = case_class(text)
    if found & (vocabulary.DERIVED | vocabulary.OTHER_COUNT) or _WINDOW.search(text):
        counts = "other"
    elif found & vocabulary.DEATHS:
        counts = "deaths"
    elif found & vocabulary.CASES or status != CaseClass.UNSTATED:
        counts = "other" if status >= CaseClass.PENDING else "cases"
    else:
        counts = None
    if status == CaseClass.CONFIRMED and found & (vocabulary.PROBABLE | vocabulary.SUSPECTED):
        status = CaseClass.UNSTATED
    kinds = {"running": vocabulary.RUNNING, "new": vocabulary.NEW, "total": vocabulary.TOTAL}
    rest = [piece for piece in written if piece.casefold() in found - _ORDINARY or piece == "A"]
    return Meaning(
        counts=counts,
        case_class=status,
        kind=next((kind for kind, known in kinds.items() if found & known), None),
        group=" ".join(place + rest),
        disease=next((DISEASES[word] for word in text.split() if word in DISEASES), None),
    )


def is_subgroup(group: str) -> bool:
    """Of people, such as men or children, and not a place."""
    return bool(group) and all(w in vocabulary.SUBGROUP or w.isdecimal() for w in words(group))


def says_rate(text: str) -> bool:
    folded = " / ".join(map(vocabulary.fold, text.split("/")))
    return bool(words(text) & vocabulary.RATE or PER_PEOPLE.search(folded))


def subject(name: str) -> frozenset[str]:
    """What a name counts, whatever its form or language: `Total casos sospechosos` is suspected."""
    found = words(name) - _IDLE
    if found & vocabulary.ADMISSIONS:
        found -= {"hospital", "to"}
    if found & (vocabulary.PENDING | vocabulary.DISCARDED):
        found -= vocabulary.RESULT | vocabulary.TEST | {"under", "samples"}
    return frozenset(next((min(same) for same in _SYNONYMS if w in same), w) for w in found)


def _take_place(written: list[str]) -> tuple[list[str], list[str]]:
    """Set a place's name aside, so that New Zealand is not read as new cases."""
    if all(set(unjoined(piece.casefold())) <= _ORDINARY | vocabulary.DERIVED for piece in written):
        return [], written
    for length in range(min(len(written), 7), 0, -1):
        for start in range(len(written) - length + 1):
            run = written[start : start + length]
            name = " ".join(run)
            if len(name) <= 3 or run[-1].casefold() in _ORDINARY:
                continue
            renamed = length > 1 and run[0].casefold() in vocabulary.NEW and is_subdivision(name)
            if renamed or (country(name) and run[0].casefold() not in vocabulary.FILLER):
                rest = written[:start] + written[start + length :]
                if not {piece.casefold() for piece in rest} & _BEARINGS:
                    return run, rest
    return [], written


def case_class(label: str) -> CaseClass:
    found = words(label)
    # "No. cases" is a number of them, but "no confirmado" is a denial.
    denied = found & (vocabulary.CONFIRMED | vocabulary.CASES) and (
        found & vocabulary.NEGATION - {"no"}
        or re.search(r"\bno (confirmad|detectad|reactiv|caso\b)", fold(label))
    )
    if found & vocabulary.DISCARDED or (denied and "yet" not in found):
        return CaseClass.DISCARDED
    if found & vocabulary.CONFIRMED and not denied:
        return CaseClass.CONFIRMED
    if found & vocabulary.PENDING or denied:
        return CaseClass.PENDING
    if found & vocabulary.PROBABLE:
        return CaseClass.PROBABLE
    return CaseClass.SUSPECTED if found & vocabulary.SUSPECTED else CaseClass.UNSTATED


def class_asked(header: str) -> CaseClass:
    """What a yes means in this column."""
    is_case = frozenset() < words(header) - {"is", "a"} <= vocabulary.ILL
    return CaseClass.CONFIRMED if is_case else case_class(header)


def class_in_cell(cell: str, header: str) -> CaseClass:
    """Under a header such as `confirmed` or `discarded`, a yes or a no is a class too."""
    asked = class_asked(header)
    if vocabulary.is_yes_or_no(answer := cell.removesuffix(".0")):
        if vocabulary.is_yes(answer):
            return asked
        return CaseClass.DISCARDED if asked == CaseClass.CONFIRMED else CaseClass.UNSTATED
    remark = len(words(cell)) > _LONGEST or words(cell) & _OF_OTHERS
    return CaseClass.UNSTATED if remark else case_class(cell)
