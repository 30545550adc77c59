"""A notice: a code, a severity and its figures."""

import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, IntEnum
from functools import cache
from importlib import import_module
from typing import Any, Literal, NamedTuple

from poxfit.files import plain

# The number beside which a notice is shown.
Topic = Literal["data", "fit", "parameters", "levels", "r0", "rt", ""]


class Severity(IntEnum):
    INFO = 0  # what was done or assumed
    WARNING = 1
    DISQUALIFYING = 2  # the result may not be used for decisions


class NoticeKind(NamedTuple):
    severity: Severity
    template: str  # `sentences.py` describes the fields
    topic: Topic


def info(template: str, topic: Topic = "") -> NoticeKind:
    return NoticeKind(Severity.INFO, template, topic)


def warning(template: str, topic: Topic = "") -> NoticeKind:
    return NoticeKind(Severity.WARNING, template, topic)


def disqualifying(template: str, topic: Topic = "") -> NoticeKind:
    return NoticeKind(Severity.DISQUALIFYING, template, topic)


class NoticeCode(Enum):
    """The base of each subject's codes. Calling a code with its figures makes the notice."""

    @property
    def id(self) -> str:
        """As it is stored, and listed in `warning_codes`: never change one."""
        return self.name.lower()

    def __call__(self, **figures: Any) -> "Notice":
        return Notice(self, plain(figures))


class GeneralCode(NoticeCode):
    # A model file's own words, or a remark that was stored without its code.
    TEXT = warning("{text}", "data")
    NOTE = info("{text}")
    ASIDE = info(" ({words})")


def aside(words: str) -> "Notice | None":
    """A model file's own words in brackets, if it has any."""
    return GeneralCode.ASIDE(words=words) if words else None


@cache
def all_codes() -> dict[str, NoticeCode]:
    package = import_module(__package__)
    for module in pkgutil.iter_modules(package.__path__):
        import_module(f"{__package__}.{module.name}")
    return {code.id: code for subject in NoticeCode.__subclasses__() for code in subject}


@dataclass(frozen=True)
class Notice:
    code: NoticeCode
    # Numbers, ISO dates, names, other notices, or lists of these.
    figures: Mapping[str, Any] = field(default_factory=dict, hash=False)

    @property
    def severity(self) -> Severity:
        return self.code.value.severity

    @property
    def topic(self) -> Topic:
        return self.code.value.topic

    def to_json(self) -> dict[str, Any]:
        def stored(figure: Any) -> Any:
            if isinstance(figure, list):
                return [stored(each) for each in figure]
            return figure.to_json() if isinstance(figure, Notice) else figure

        return {"code": self.code.id, "figures": {k: stored(v) for k, v in self.figures.items()}}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any] | str) -> "Notice":
        """History records of format 1 hold sentences."""

        def restored(figure: Any) -> Any:
            if isinstance(figure, list):
                return [restored(each) for each in figure]
            return cls.from_json(figure) if isinstance(figure, dict) else figure

        if isinstance(stored, str):
            return GeneralCode.TEXT(text=stored)
        figures = {name: restored(figure) for name, figure in stored["figures"].items()}
        return cls(all_codes()[stored["code"]], figures)
