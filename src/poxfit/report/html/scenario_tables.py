"""The page's tables of scenarios: what they avert, under each outlook, and at what cost."""

import pandas as pd

from poxfit.counts.counts import CASES, STANDARD_SERIES
from poxfit.interventions.result import ScenarioResult
from poxfit.interventions.settings import BASELINE, LITTLE
from poxfit.language import say, spaced
from poxfit.notices import sentences
from poxfit.notices.scenarios import ScenarioCode
from poxfit.report.html.tables import Table
from poxfit.report.results import Results
from poxfit.report.text.best_measure import cost_per, people, with_interval
from poxfit.report.text.wording import MISSING, chance, day, known, percent
from poxfit.tables import interval_columns


def _day_below_one(row: pd.Series, end: pd.Timestamp) -> str:
    """A day is named if it has passed, or if a measure brings it about in every draw."""
    if not known(share := row["rt_below_one_chance"]):
        return MISSING
    middle, first, last = map(pd.Timestamp, row[interval_columns("rt_below_one")])
    if pd.isna(first):
        return say("not by the horizon")
    if middle <= end or (first == middle == last and row["scenario"] != BASELINE):
        when = day(middle, short=True)
    elif pd.isna(last):
        when = say("{day} at the earliest", day=day(first, short=True))
    else:
        when = say(
            "between {first} and {last}", first=day(first, short=True), last=day(last, short=True)
        )
    if share < 0.975:
        return say("{when}; {share} of draws get there", when=when, share=percent(share))
    return when


def _doses_per_case(row: pd.Series, averted: float) -> str:
    if not known(row["doses"]):
        return MISSING
    if not averted >= LITTLE:
        return say("under one case averted")
    return with_interval(row, "doses_per_case_averted")


def _dated(measures: str, row: pd.Series, data_end: pd.Timestamp) -> str:
    start, end = day(row["from"], short=True), day(row["to"], short=True)
    if pd.isna(row["to"]):
        dated = say("{measures}, from {start}", measures=measures, start=start)
    else:
        dated = say("{measures}, from {start} to {end}", measures=measures, start=start, end=end)
    return f"{dated} ({say('looking back')})" if row["from"] <= data_end else dated


def scenarios(results: Results) -> Table:
    head = [
        say("Scenario"),
        say("What and when"),
        say("Cases averted"),
        say("Deaths averted"),
        say("Averts most in"),
    ]
    head += [
        say("Peak per week"),
        say("Rt stays below 1 from"),
        say("Ended by then"),
        say("Doses per case averted"),
    ]
    if results.table("scenarios").empty:
        return Table(head, [])
    averted = results.table("scenarios").set_index(["scenario", "outcome"])
    summary, rows = results.table("scenario_summary"), []
    measures = results.of("scenarios", ScenarioResult).measures | {
        BASELINE: [ScenarioCode.NO_CHANGE()]
    }
    for _, row in summary.iterrows():
        name = row["scenario"]
        what, cells, doses = "; ".join(sentences(measures[name])), ["", ""], MISSING
        if name != BASELINE:
            what = _dated(what, row, results.end)
            cells = [
                people(each := averted.loc[name, outcome]) + " *" * bool(each["note"])
                if (name, outcome) in averted.index
                else MISSING
                for outcome in STANDARD_SERIES
            ]
            doses = _doses_per_case(row, averted["averted"].get((name, CASES), 0))
        rivals = summary["chance_best"].count() > 1 and known(row["chance_best"])
        cells += [say("{share} of draws", share=percent(row["chance_best"])) if rivals else ""]
        cells += [people(row, "peak"), _day_below_one(row, results.end)]
        cells += [chance(row["chance_ended"]) if summary["chance_ended"].max() > 0 else ""]
        rows.append([spaced(name), what, *cells, doses])
    return Table(head, rows).without_blank_columns()


def outlooks(results: Results) -> Table:
    table = results.rows("scenario_outlooks", outcome=CASES)
    agree = results.done("scenarios") and results.stages["scenarios"].has(
        ScenarioCode.OUTLOOKS_AGREE
    )
    if table.empty or agree or results.horizon <= results.end:
        return Table([], [])
    heads = {
        "continues": say("If spread continues"),
        "slows": say("If it slows"),
        "mix": say("In a mix of the two"),
    }
    rows = [
        [
            say("Still to come with no new measure"),
            *(people(row, "to_come") for _, row in own.iterrows()),
        ]
        if name == BASELINE
        else [
            say("Averted by {scenario}", scenario=spaced(str(name))),
            *(people(row) for _, row in own.iterrows()),
        ]
        for name, own in table.groupby("scenario", sort=False)
    ]
    return Table([say("Cases"), *(heads[outlook] for outlook in table["outlook"].unique())], rows)


def costs(results: Results) -> Table:
    head = [
        say("Scenario"),
        say("Doses"),
        say("Cost"),
        say("Per case averted"),
        say("Per death averted"),
        say("Beaten by"),
    ]
    too_few = {"case": say("under one case averted"), "death": say("under one death averted")}
    summary, rows = results.table("scenario_summary"), []
    for _, row in (summary if summary.empty else summary.dropna(subset="cost")).iterrows():
        ratios = [
            cost_per(row, one) or too_few[one]
            if len(results.rows("scenarios", outcome=outcome))
            else MISSING
            for outcome, one in zip(STANDARD_SERIES, ("case", "death"), strict=True)
        ]
        beaten = (
            say("doing nothing") if row["dominated_by"] == BASELINE else spaced(row["dominated_by"])
        )
        if beaten:
            share = percent(row["chance_dominated"])
            beaten = say("{scenario}, in {share} of draws", scenario=beaten, share=share)
        doses, cost = people(row, "doses"), with_interval(row, "cost")
        rows.append([spaced(row["scenario"]), doses, cost, *ratios, beaten])
    return Table(head, rows).without_blank_columns()


def by_level(results: Results) -> Table:
    table, parts = results.table("scenarios"), results.model.stratification.parts
    cells: dict[tuple[str, str], dict[str, str]] = {}
    for _, row in table.iterrows():
        if (part := parts.get(row["outcome"])) and row["scenario"] != BASELINE:
            cells.setdefault((row["scenario"], part.label), {})[part.series] = people(row)
    rows = [
        [spaced(name), level, *(averted.get(series, MISSING) for series in STANDARD_SERIES)]
        for (name, level), averted in cells.items()
    ]
    head = [say("Scenario"), say("Level"), say("Cases averted"), say("Deaths averted")]
    return Table(head, rows).without_blank_columns()
