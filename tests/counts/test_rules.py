"""The rules that hold for every file, tried on generated ones whose true counts are known."""

import re
import shlex
from datetime import date, timedelta
from itertools import accumulate

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from poxfit import InputError
from poxfit.cli.read import parse_columns, parse_where
from poxfit.counts.options import Columns
from poxfit.counts.questions import Refusal
from poxfit.counts.request import Request
from poxfit.counts.source import DataFile, Source, detect

SUNDAY = date(2024, 3, 10)
DISTRICTS = ["Kalo", "Mirembe", "Tosi", "Wanza"]
quick = settings(
    max_examples=12,
    deadline=None,
    derandomize=True,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
seeds = st.integers(0, 10**6)


def outbreak(seed, weeks=7):
    """New cases by district and week, none of them zero."""
    random = np.random.default_rng(seed)
    return 1 + random.poisson(random.uniform(3, 60, (random.integers(2, 5), 1)) * np.ones(weeks))


def long(cases, header="district,new_cases", names=DISTRICTS, without=()):
    rows = [
        f"{SUNDAY + timedelta(weeks=week)},{names[place]},{cases[place, week]}"
        for week in range(cases.shape[1])
        for place in range(len(cases))
        if (place, week) not in without
    ]
    return "¶".join([f"week_ending,{header}", *rows])


def totals_or_refusal(count, text, location=None, **keys):
    """What the file gives, or else what each cure that is offered gives."""
    try:
        return [count(text, location, **keys).total()]
    except Refusal as refusal:
        return [choice.cases for choice in refusal.question.choices] if refusal.question else []


SHAPES = {
    "districts": lambda cases: long(cases),
    "totals": lambda cases: long(cases.cumsum(axis=1), "district,cumulative_cases"),
    "a national row": lambda cases: long(
        np.vstack([cases.sum(0), cases]), names=["Uganda", *DISTRICTS]
    ),
    "new beside totals": lambda cases: "¶".join(
        ["date,new_cases,total_cases,deaths"]
        + [
            f"{13 + n}/03/2024,{a},{b},{a % 2}"
            for n, (a, b) in enumerate(zip(cases[0], cases[0].cumsum(), strict=True))
        ]
    ),
    "an indicator": lambda cases: long(cases[:2], "metric,value", ["new cases", "new admissions"]),
    "places across": lambda cases: "¶".join(
        ["year,week,Lagos_new_cases,Kano_new_cases"]
        + [f"2024,{n + 5},{a},{b}" for n, (a, b) in enumerate(cases[:2].T)]
    ),
    "a line list": lambda cases: "¶".join(
        ["id,onset,report_date,status,outcome"]
        + [
            f"K{n},{SUNDAY + timedelta(int(n) % 20)},{SUNDAY + timedelta(int(n) % 20 + 2)},"
            f"{['confirmed', 'discarded', 'pending'][n % 3]},{['died', 'recovered'][n % 2]}"
            for n in range(cases[0].sum())
        ]
    ),
}


@pytest.mark.slow
@quick
@given(seeds, st.sampled_from(list(SHAPES)))
def test_a_reading_written_as_a_config_is_the_same_reading(write, seed, shape):
    file = DataFile(write(SHAPES[shape](outbreak(seed))))
    reading = detect(file, Request())
    written = Request(Columns(**reading.keys["columns"]), reading.where)
    assert detect(file, written) == reading
    again, first = Source.open(file, written), Source(file, Request(), reading)
    assert again.counted().by(None) == first.counted().by(None)


@pytest.mark.slow
@quick
@given(seeds, st.booleans())
def test_a_file_that_only_grows_is_read_the_same_or_asked_about_once(count, seed, running):
    new = outbreak(seed, 14)[0].tolist()
    numbers = list(accumulate(new)) if running else sorted(new[:5]) + new[5:]
    answer = {}
    for rows in (4, 5, 8, 9, 10, 12, 14):
        text = "¶".join(
            ["date,cases", *(f"{SUNDAY + timedelta(weeks=n)},{numbers[n]}" for n in range(rows))]
        )
        try:
            total = count(text, **answer).total()
        except Refusal as refusal:
            assert not answer
            assert {choice.cases for choice in refusal.question.choices} == {
                numbers[rows - 1],
                sum(numbers[:rows]),
            }
            answer = {"cumulative": running}
            total = count(text, **answer).total()
        assert total == (numbers[rows - 1] if running else sum(numbers[:rows]))


@pytest.mark.slow
@quick
@given(
    seeds,
    st.booleans(),
    st.sampled_from(["Norland", "", "Uganda", "Total"]),
    st.sampled_from(["district", "nom"]),
)
def test_a_sum_is_never_added_to_its_parts(count, seed, running, label, header):
    cases = outbreak(seed)
    numbers = np.vstack([cases, cases.sum(axis=0)])
    numbers, kind = (numbers.cumsum(axis=1), "cumulative") if running else (numbers, "new")
    text = long(numbers, f"{header},{kind}_cases", [*DISTRICTS[: len(cases)], label])
    found = totals_or_refusal(count, text)
    assert max(found) == cases.sum()


@pytest.mark.slow
@quick
@given(seeds, st.booleans(), st.sampled_from(["national_", ""]))
def test_a_repeated_total_is_never_added(count, seed, running, prefix):
    cases = outbreak(seed)
    national = np.tile(cases.sum(axis=0), (len(cases), 1))
    numbers, kind = (national.cumsum(axis=1), "cumulative") if running else (national, "new")
    text = long(numbers, f"zone,{prefix}{kind}_cases")
    assert totals_or_refusal(count, text) == [cases.sum()]
    if prefix:
        assert totals_or_refusal(count, text, "Kalo") == []


@pytest.mark.slow
@quick
@given(seeds, st.integers(2, 6), st.integers(1, 5))
def test_a_missing_row_is_unknown_as_a_blank_is(count, seed, first, weeks):
    cases = outbreak(seed)
    missing = range(first, min(first + weeks, 7))
    text = long(cases, without=[(0, week) for week in missing])
    blank = long(
        np.where(
            np.isin(np.arange(7), missing) & (np.arange(len(cases)) == 0)[:, None],
            "",
            cases.astype(str),
        )
    )
    for location, known in ((None, cases.sum(axis=0)), ("Kalo", cases[0])):
        expected = [None if week in missing else n for week, n in enumerate(known)]
        for content in (text, blank):
            assert [p.cases for p in count(content, location).periods] == expected


@pytest.mark.slow
@quick
@given(seeds, st.sampled_from(["district", "quartier", "nom", "Health area", "x"]), st.booleans())
def test_a_location_chooses_its_rows_or_is_an_error(count, seed, header, as_line_list):
    cases = outbreak(seed, 4)
    text = long(cases, f"{header},new_cases")
    if as_line_list:
        places = np.repeat(DISTRICTS[: len(cases)], cases.sum(axis=1))
        rows = (f"K{n},F,{SUNDAY + timedelta(n % 9)},{place}" for n, place in enumerate(places))
        text = "¶".join([f"case_id,sex,date_onset,{header}", *rows])
    assert count(text, "Mirembe").total() == cases[1].sum()
    with pytest.raises(InputError, match="no location 'Atlantis'"):
        count(text, "Atlantis", has_population=True)


def test_a_location_may_name_a_file_of_one_place_where_that_gives_its_population(count):
    text = "date,new_cases¶2024-03-01,4¶2024-03-02,6"
    assert count(text, "Ghana").location == "Ghana"
    assert count(text, "Kalo", has_population=True).location == "Kalo"
    with pytest.raises(InputError, match="no location 'Kalo'"):
        count(text, "Kalo")


@pytest.mark.parametrize(
    "option",
    [
        {"sheet": "a"},
        {"year": "2023"},
        {"weeks": "mmwr"},
        {"date_format": "%d/%m/%Y"},
        {"date_is": "start"},
        {"start": "2024-01-01"},
        {"reports": "versions"},
        {"definition": "confirmed"},
        {"cumulative_deaths": True},
        {"cumulative_series": {"admissions": True}},
        {"totals": {"district": "Norland"}},
        {"strata": "sex"},
        {"where": {"district": ["Kalo", "Mirmbe"]}},
    ],
    ids=str,
)
def test_an_option_with_nothing_to_act_on_is_an_error(count, option):
    text = "date,district,new_cases¶2024-03-01,Kalo,4¶2024-03-02,Kalo,6¶2024-03-02,Mirembe,1"
    with pytest.raises(InputError, match=next(iter(option))):
        count(text, **option)


LABELS = [
    ("classification", "confirmed", "discarded"),
    ("lab_result", "Positive", "Negative"),
    ("mpox_pcr", "P", "N"),
    ("pcr", "+", "-"),
    ("final_classification", "1", "2"),
    ("case_status", "C", "D"),
    ("résultat", "positif", "négatif"),
    ("confirmed", "yes", "no"),
    ("discarded", "no", "yes"),
    ("ebola_pcr", "pos", "neg"),
    ("result", "reactive", "non-reactive"),
    ("x", "confirmed", "not a case"),
]


@pytest.mark.parametrize(("header", "case", "other"), LABELS)
@pytest.mark.parametrize("notes", [0, 2, 45])
def test_a_column_of_classes_is_understood_or_asked_about(count, header, case, other, notes):
    labels = [case] * 30 + [other] * 70 + [f"note {n}" for n in range(notes)]
    rows = (f"K{n},{SUNDAY + timedelta(n % 9)},{label}" for n, label in enumerate(labels))
    text = "¶".join([f"case_id,date_report,{header}", *rows])
    try:
        assert count(text).total() in (30, 30 + notes * (header == "discarded"))
    except Refusal as refusal:
        assert f"'{header}'" in str(refusal)
        assert 30 in [choice.cases for choice in refusal.question.choices]
        assert "note 1" not in refusal.stored


@pytest.mark.parametrize(
    "test", ["malaria_rdt", "HIV test", "tdr_paludisme", "vzv_pcr", "pregnancy_test"]
)
@pytest.mark.parametrize("beside", ["", ",classification"])
def test_another_diseases_test_drops_no_case(count, test, beside):
    rows = (
        f"K{n},{SUNDAY + timedelta(n)},{['Neg', 'Pos', ''][n % 3]}{beside and ',confirmed'}"
        for n in range(12)
    )
    assert count("¶".join([f"case_id,onset,{test}{beside}", *rows])).total() == 12


@pytest.mark.parametrize(("about", "cases"), [("ebola", 4), ("measles", 8), ("", None)])
def test_the_test_that_decides_is_that_of_the_disease_that_is_fitted(count, about, cases):
    rows = (f"K{n},{SUNDAY + timedelta(n)},{'neg,pos' if n % 3 else 'pos,neg'}" for n in range(12))
    text = "¶".join(["case_id,onset,ebola_pcr,measles_igm", *rows])
    if cases:
        assert count(text, about=about).total() == cases
    else:
        with pytest.raises(Refusal, match="ebola_pcr"):
            count(text)


def test_without_a_model_the_title_names_the_disease(count):
    rows = [f"K{n},{SUNDAY + timedelta(n)},{'neg,pos' if n % 3 else 'pos,neg'}" for n in range(12)]
    table = ["case_id,onset,mpox_pcr,measles_igm", *rows]
    assert count("¶".join(table)).total() == 4
    assert count("¶".join(["Measles line list", *table])).total() == 8


def test_a_negative_result_rules_out_a_case_of_any_class(count):
    people = [
        "suspected,negative",
        "suspected,",
        "probable,",
        "suspected,negative",
        "suspected,pending",
    ]
    rows = (f"K{n},{SUNDAY + timedelta(n)},{each}" for n, each in enumerate(people))
    text = "¶".join(["case_id,onset,classification,lab_result", *rows])
    assert count(text).total() == 3
    assert count(text, where={"classification": ["suspected"]}).total() == 2


REFUSED = {
    "two sources": "date,source,cases¶2024-03-04,WHO,4¶2024-03-04,Lab,6"
    "¶2024-03-05,WHO,1¶2024-03-05,Lab,2",
    "the same date twice": "date,cases¶2024-03-01,4¶2024-03-01,6",
    "two doubts at once": "date,kind,cases¶03/04/2024,a,4¶03/04/2024,b,6"
    "¶04/04/2024,a,1¶04/04/2024,b,2",
    "ages that overlap": "date,age,cases¶2024-03-04,0-4,4¶2024-03-04,0-14,7¶2024-03-04,15+,5",
    "unnamed versions": "day,seen,cases¶2024-03-04,2024-03-05,4¶2024-03-04,2024-03-06,6"
    "¶2024-03-05,2024-03-06,3",
    "numbered days": "dates,counts¶1,3¶2,5¶3,4",
    "weeks without a year": "week,cases¶7,3¶8,5¶9,4",
    "a count or a number": "Number,sex,date¶3,F,2024-03-04¶7,M,2024-03-04¶9,F,2024-03-05",
    "codes": "id,date,classification¶a,2024-03-01,C¶b,2024-03-01,S¶c,2024-03-02,C",
}


@pytest.mark.parametrize("shape", REFUSED)
def test_each_cure_gives_the_total_that_it_promises(shape, read):
    with pytest.raises(InputError) as refusal:
        read(REFUSED[shape])
    cures = re.findall(r"config.yaml, or (.*?) \(gives (\d+) case", str(refusal.value))
    assert cures
    for options, total in cures:
        words = shlex.split(options)
        pairs = list(zip(words[::2], words[1::2], strict=True))
        columns = parse_columns([pair for flag, pair in pairs if flag == "--column"])
        where = parse_where([pair for flag, pair in pairs if flag == "--where"])
        assert read(REFUSED[shape], where=where, **columns).cases.sum() == int(total)


@pytest.mark.parametrize(
    ("header", "cell", "cases"),
    [
        ("target,value", "wk fever rate,{}", "value"),
        ("target,value", "wk inc flu prop ed visits,0.0{}", "value"),
        ("value", "{}.4", "value"),
        ("cases_per_100k", "{}", "cases_per_100k"),
        ("positivity (%)", "{}", "positivity (%)"),
        ("taux d'attaque", "{}", "taux d'attaque"),
    ],
)
def test_a_rate_is_refused_even_if_it_is_named_as_the_cases(header, cell, cases, dated, count):
    with pytest.raises(InputError, match="not rates"):
        count(dated(header, [cell.format(n) for n in (4, 9, 2)]), cases=cases)


def test_an_empty_column_is_not_offered_as_the_locations(source):
    with pytest.raises(Refusal, match="no column of locations") as refusal:
        source("date,new_cases,deaths¶2024-03-04,5,¶2024-03-05,3,", "all")
    assert refusal.value.question.choices == ()


def test_a_file_of_continents_alone_is_refused_with_its_cause(source, dated):
    text = dated("location,cases", [[f"Africa,{n}", f"Europe,{2 * n}"] for n in (3, 5, 9, 14)])
    with pytest.raises(Refusal, match="only locations are continents"):
        source(text, "all")
