import json
from datetime import date
from string import Formatter

import numpy as np
import pytest

from poxfit.notices import Notice, NoticeCode, Severity, sentence
from poxfit.notices.fit import REASONS, FitCode, QuantityCode
from poxfit.notices.notice import all_codes
from poxfit.notices.scenarios import ScenarioCode


def test_no_two_codes_share_a_name_or_a_template():
    known = all_codes()
    names = [
        name.lower() for subject in NoticeCode.__subclasses__() for name in subject.__members__
    ]
    assert sorted(names) == sorted(known)


def test_every_template_is_well_formed():
    for code in all_codes().values():
        fields = [field for _, field, _, _ in Formatter().parse(code.value.template) if field]
        assert all(field.isidentifier() for field in fields), code


def test_every_disqualifying_code_has_its_reason():
    grave = {c for c in all_codes().values() if c.value.severity == Severity.DISQUALIFYING}
    assert grave == set(REASONS)


@pytest.mark.parametrize(
    ("notice", "words"),
    [
        (
            FitCode.SPIKE(cases=np.float64(12345), end=date(2022, 7, 3)),
            "12,345 cases of the period to 2022-07-03",
        ),
        (FitCode.UNIDENTIFIED(names=("a", "b", "{c}")), "cannot tell a, b and {c} ("),
        (ScenarioCode.DOSES_NOT_PRICED(name="ring_vaccination"), "“ring vaccination” has no"),
        (FitCode.TOO_LITTLE_DATA(cases=1, periods=2, estimated=1), "1 case in 2 periods"),
        (
            FitCode.IMPLAUSIBLE(name="stay", value=QuantityCode.AS_DAYS(value=2), low=None, high=9),
            "comes to 2 days",
        ),
    ],
)
def test_a_notice_gives_the_same_sentence_after_it_is_stored(notice, words):
    restored = Notice.from_json(json.loads(json.dumps(notice.to_json())))
    assert restored == notice
    assert words in sentence(restored)
