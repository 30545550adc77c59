"""fit.json: what the counts say, and what the model adds. Its one writer and reader."""

from datetime import date
from typing import Any, Self

from pydantic import BaseModel

from poxfit.answers.result import Outbreak
from poxfit.answers.verdict import Verdict
from poxfit.errors import InputError
from poxfit.inference.intervals import CurrentRt, Parameter, RtNote
from poxfit.inference.result import FitResult
from poxfit.intervals import FEWEST_CASES, CurrentGrowth, Interval, StillReported
from poxfit.notices import sentence, sentences
from poxfit.notices.answers import AnswerCode
from poxfit.result import Result

SUMMARY_FILE = "fit.json"
UNKNOWN: dict[str, Any] = dict.fromkeys(Interval.model_fields)
OF_COUNTS = ("growth", "nowcast", "next_four_weeks", "probability_past_peak", "earliest_end")


def summary(outbreak: Outbreak, fit: Result) -> dict[str, Any]:
    """Where there is no `fit`, a bare result holds the error or the reason."""
    situation, notices = outbreak.situation, list(outbreak.notices)
    if isinstance(fit, FitResult):
        written = fit.summary()
        notices += [each for each in fit.notices if each not in notices]
    else:
        if situation is None:
            raise InputError(str(fit.error))
        few = situation.recent and situation.recent.reported < FEWEST_CASES
        note = RtNote.TOO_FEW_CASES if few else RtNote.UNDEFINED
        rt = CurrentRt(**UNKNOWN, date=situation.end, note=note).model_dump(mode="json")
        written = {"end": str(situation.end), "r0": UNKNOWN | {"by_host": {}}, "rt": rt}
        written |= {"parameters": {}, "r2": {}, "disqualified": None, "error": fit.error}
        notices += [AnswerCode.MODEL_NOT_FITTED()] if fit.error else fit.notices

    found = situation.model_dump(mode="json") if situation else {}
    fatality = situation and situation.fatality_ratio
    of_counts = {
        "verdict": found.get("verdict", Verdict.CANNOT_TELL.value),
        "doubts": sentences(situation.doubts if situation else outbreak.notices),
        **{key: found.get(key) for key in OF_COUNTS},
        "fatality_ratio": fatality
        and found["fatality_ratio"] | {"note": fatality.note and sentence(fatality.note)},
    }
    warnings = {
        "warnings": sentences(notices),
        "warning_codes": [notice.code.id for notice in notices],
        "warning_topics": [notice.topic for notice in notices],
    }
    return of_counts | written | warnings


class Summary(BaseModel):
    """What later fits are compared with, from a fit.json of any version."""

    end: date
    verdict: Verdict
    r0: Interval
    rt: CurrentRt
    parameters: dict[str, Parameter] = {}
    growth: CurrentGrowth | None = None
    nowcast: StillReported | None = None
    disqualified: str | None = None
    warning_codes: list[str] = []

    @classmethod
    def of(cls, stored: dict[str, Any]) -> Self:
        """Versions before 0.3 stored no verdict, and the first had no growth either."""
        rt, growth = stored["rt"], stored.get("growth") or {}
        chance = growth.get("probability_above_0", rt.get("probability_above_1"))
        unknown = rt["value"] is None or chance is None
        verdict = Verdict.CANNOT_TELL if unknown else Verdict.of(chance)
        return cls.model_validate({"verdict": verdict} | stored)
