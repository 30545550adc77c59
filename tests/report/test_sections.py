"""What the brief says."""

from dataclasses import replace
from datetime import date

import pytest

from poxfit.answers.situation import FatalityRatio
from poxfit.history.result import Alert, Changes
from poxfit.intervals import CurrentGrowth
from poxfit.notices.history import HistoryCode, SourceCode
from poxfit.report.blocks import TableBlock
from poxfit.report.sections.catalogue import brief
from poxfit.report.terminal import last_lines
from poxfit.result import Result

DOUBLING = [10, 14, 20, 28, 40, 57, 80, 113, 160, 226, 320, 453]  # every 14 days
TODAY = date(2024, 3, 25)


@pytest.fixture
def with_situation(unfitted, altered, weekly):
    def results(cases=DOUBLING, **fields):
        found = unfitted(weekly(cases=cases))
        return altered(found, incidence={"situation": found.situation.model_copy(update=fields)})

    return results


def test_the_counts_alone_give_the_answer_and_empty_sections_are_left_out(unfitted, weekly, told):
    results = unfitted(weekly(cases=DOUBLING))
    (story,) = brief([results], TODAY).stories
    assert [each.name for each in story.sections] == ["answer", "curve", "figures", "caveats"]
    text = told(results)
    assert "Growing: up to 24 March 2024, cases were doubling about every 14 days (" in text
    assert "1,159\n290 in the 4 weeks before" in text
    assert "Deaths" not in text and "Rt" not in text and "over four weeks old" not in text


def test_a_doubling_time_has_no_upper_end_if_cases_may_be_level(with_situation, told):
    growth = CurrentGrowth(value=0.0231, low=-0.01, high=0.0693)
    assert "every 30 days (10 at the fastest)" in told(with_situation(growth=growth))


def test_the_answer_names_the_count_that_it_doubts(unfitted, weekly, told):
    text = told(unfitted(weekly(cases=[20, 22, 19, 21, 18, 20, 21, 1900])))
    assert "Cannot tell whether it is growing" in text and "doubling" not in text
    assert text.count("1,900 cases from 19 February 2024 to 25 February 2024") == 1
    assert "Has it peaked?\nCannot tell" in text


def test_the_fatality_ratio_the_peak_and_the_earliest_end_are_given(with_situation, told):
    ratio = FatalityRatio(value=0.42, low=0.31, high=0.55, crude=0.3)
    fields = {
        "fatality_ratio": ratio,
        "probability_past_peak": 0.99,
        "earliest_end": date(2024, 4, 7),
    }
    text = told(with_situation([5, 30, 60, 40, 20, 9, 4, 1, 0, 0, 0, 0], **fields))
    assert "42% (31% to 55%)" in text and "30% so far" in text and "Almost certainly" in text
    assert "after 25 February 2024" in text and "declared over is 7 April 2024" in text


def test_an_outbreak_that_has_died_down_leads_with_its_last_case(with_situation, told):
    results = with_situation([5, 30, 60, 40, 20, 9, 4, 1, *[0] * 8], earliest_end=date(2024, 4, 7))
    for text in (told(results), " ".join(last_lines([results], TODAY))):
        assert "No case has been reported after 25 February 2024, up to 21 April 2024." in text
        assert "declared over ended on 7 April 2024" in text and "Cannot tell" not in text


def test_reports_that_break_off_are_not_told_as_an_end(unfitted, weekly, told):
    text = told(unfitted(weekly(cases=[*DOUBLING, *[0] * 5])))
    assert "Cannot tell whether it is growing" in text and "No case has been reported" not in text


def test_zeros_are_no_cases_and_not_a_lack_of_data(unfitted, weekly, told):
    assert "No case has been reported, up to 11 February 2024." in told(
        unfitted(weekly(cases=[0] * 6))
    )


def test_weeks_without_a_count_are_not_shown_as_zero(unfitted, weekly, told):
    data = weekly(cases=[9, 12, 11, 20, *[None] * 4], deaths=[0, 1] * 4)
    assert "weeks to 25 Feb 2024\nNo reports" in told(unfitted(data))


def test_old_results_say_so_under_the_answer(unfitted, told):
    results = unfitted()
    assert "over four weeks old" in told(results, today=date(2024, 4, 22))
    stale = replace(results, stale=SourceCode.ONLY_ZEROS(day="2024-03-03"))
    assert told(stale).count("only zeros since 3 March 2024") == 1
    assert "only zeros" in "\n".join(last_lines([stale], TODAY))


def test_a_place_that_fails_does_not_get_the_others_answer(unfitted, altered, weekly):
    kono = unfitted(weekly(cases=DOUBLING), "a", location="Kono")
    bo = altered(unfitted(name="b", location="Bo"), incidence=Result(error="It broke."))
    answers = {
        each.title: each.sections[0].blocks[0].words for each in brief([bo, kono], TODAY).stories
    }
    assert answers["Bo"] == "There is no answer. It broke."
    assert answers["Kono"].startswith("Growing")


def test_another_analysis_of_the_place_that_disagrees_is_named(unfitted, weekly, told):
    up, down = (
        unfitted(weekly(cases=cases), name, location="Bo")
        for name, cases in (("up", DOUBLING), ("down", DOUBLING[::-1]))
    )
    assert "The analysis down finds the opposite: shrinking." in told(up, down)


def test_many_places_are_a_table_in_order_of_the_cases_expected(unfitted, weekly):
    sizes = {"Gulu": 1, "Kono": 9, "Falaba": 0, "Pujehun": 3}
    every = [
        unfitted(weekly(cases=[size * n for n in DOUBLING]), name, location=name)
        for name, size in sizes.items()
    ]
    (story,) = brief(every, TODAY).stories
    sentence, table, _ = story.sections[0].blocks
    assert sentence.words.startswith("Look first at Kono, Pujehun and Gulu.")
    assert sentence.words.endswith("up to 24 March 2024: growing in 3, no cases in 1.")
    assert table.head == ["Place", "Trend", "Cases in 4 weeks", "Next 4 weeks"]
    assert [row[2] for row in table.rows] == ["10,431", "3,477", "1,159", "0"]


def test_a_country_among_its_provinces_keeps_its_own_answer(unfitted, altered, weekly):
    entry = replace(altered(unfitted(), ingest=None, incidence=None), name="entry")
    every = [
        replace(unfitted(weekly(cases=DOUBLING), name, location=name), whole=entry)
        for name in ("Kono", "Kambia", "Pujehun", "Falaba", "Salone")
    ]
    every[-1] = altered(every[-1], ingest={"is_whole": True})
    assert [each.title for each in brief(every, TODAY).stories][:2] == ["Salone", "4 places"]


def test_what_changed_is_told_with_its_cause_but_not_on_a_first_fit(unfitted, altered, told):
    first = HistoryCode.FIRST_FIT(cases=3, end="2024-03-24", verdict="growing")
    assert "What changed" not in told(altered(unfitted(), history=Changes(changes=[first])))
    days = {"since": "2024-03-18", "day": "2024-03-24"}
    causes = [HistoryCode.REVISED_COUNTS()]
    turned = HistoryCode.VERDICT_CHANGED(old="growing", new="shrinking", causes=causes, **days)
    history = Changes(changes=[turned], alerts=[Alert(kind="verdict_changed", notice=turned)])
    assert told(altered(unfitted(), history=history)).count("with revised counts.") == 1


def tables(*every):
    sections = brief(every, TODAY).stories[0].sections
    return {s.name: [each for each in s.blocks if isinstance(each, TableBlock)] for s in sections}


@pytest.mark.slow
def test_a_measure_says_what_it_is_from_when_and_what_share_it_averts(town, told):
    text, (ahead, back) = told(town), tables(town)["measures"]
    assert "60% fewer contacts, from 25 Mar 2024" in text
    assert "It costs 0.03" in text
    assert ahead.head[1] == "Share of cases averted by 19 May 2024"
    small = dict(zip(ahead.head, ahead.rows[1], strict=True))
    full, half, twice, later = (
        float(small[head].split("%")[0]) for head in (ahead.head[1], *ahead.head[3:6])
    )
    assert max(half, later) < full < twice
    assert [row[0] for row in back.rows] == ["Earlier"]
    assert not {"draws", "`"} & {*text.split(), *text}


@pytest.mark.slow
def test_where_deaths_are_the_outcome_they_have_one_column(town, altered):
    _, back = tables(altered(town, scenarios={"outcome": "deaths"}))["measures"]
    assert [each.partition(" by ")[0] for each in back.head[2:]] == ["Deaths averted"]


@pytest.mark.slow
def test_a_tie_is_called_one(town, altered, told):
    weighed = [
        each.model_copy(
            update={"chance_clearly_ahead": dict.fromkeys(each.chance_clearly_ahead, 0.4)}
        )
        for each in town.stages["scenarios"].weighed
    ]
    text = told(altered(town, scenarios={"weighed": weighed}))
    assert "“NA” would avert" in text and "It is a tie: “Stay at home" in text  # the cheaper leads


@pytest.mark.slow
def test_a_fit_that_is_not_for_decisions_leaves_the_answer_but_gives_no_rt(town, refit, told):
    assert "Rt on 24 Mar 2024" in told(refit, town)  # the sound one speaks for the place
    text = told(refit)
    assert "Forecast for the 4 weeks" in text and "Rt on" not in text and "not plausible" in text
    *_, line = last_lines([refit, town], TODAY)
    assert line.startswith("refit: ") and "Not for decisions" in line and "R0" not in line


@pytest.mark.slow
def test_a_country_with_its_districts_tells_one_story(districts):
    (story,) = brief(districts, TODAY).stories
    assert {each.name: each.page for each in story.sections} == {
        **dict.fromkeys(["answer", "curve", "figures", "places"], 1),
        **dict.fromkeys(["doses", "caveats"], 2),
    }
    (table,) = tables(*districts)["places"]
    doses = [int(row[table.head.index("Doses")].replace(",", "")) for row in table.rows]
    assert table.rows[0][0] == "Kono" and len(table.rows) == 4 and sum(doses) == 59_700
    assert table.rows[-1][1] == "No cases" and "chance of a first case" in table.rows[-1][3]
