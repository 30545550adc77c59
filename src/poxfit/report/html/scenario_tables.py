"""The page's tables of scenarios: what they avert, the least effort, and the need for beds."""

import pandas as pd

from poxfit.answers import rounding
from poxfit.counts.counts import CASES, DEATHS, STANDARD_SERIES
from poxfit.interventions.settings import BASELINE
from poxfit.language import local_number, say, spaced, term
from poxfit.notices.scenarios import ScenarioCode
from poxfit.report import wording
from poxfit.report.blocks import TableBlock
from poxfit.report.results import Results
from poxfit.report.sections import beds
from poxfit.report.wording import MISSING, chance, day, number, percent
from poxfit.tables import interval_columns


def people(row: pd.Series, column: str = "averted") -> str:
    return wording.people(*row[interval_columns(column)])


def amount(row: pd.Series, column: str) -> str:
    return wording.estimate(*row[interval_columns(column)])


def scenarios(results: Results) -> TableBlock:
    if (table := results.table("scenarios")).empty:
        return TableBlock()
    result, summary = results.scenarios, results.table("scenario_summary")
    outcomes = [result.outcome or "", *STANDARD_SERIES]
    averted = {
        (row["scenario"], row["outcome"]): people(row) + (" *" if row["note"] else "")
        for _, row in table[table["scenario"] != BASELINE].iterrows()
    }
    over = say("Chance that it is over by {day}", day=day(result.horizon, short=True))
    compared, may_end = summary["chance_best"].count() > 1, summary["chance_ended"].max() > 0
    return TableBlock.of(
        {
            say("Scenario"): spaced(row["scenario"]),
            say("From"): day(row["from"], short=True),
            **{wording.averted(it): averted.get((row["scenario"], it), MISSING) for it in outcomes},
            say("Chance that it averts most"): percent(row["chance_best"]) if compared else "",
            say("Peak per week"): people(row, "peak") if result.peak_ahead else "",
            say("Doses per case averted"): amount(row, "doses_per_case_averted"),
            say("Cost per death averted"): amount(row, "cost_per_death_averted"),
            over: chance(row["chance_ended"]) if may_end else "",
        }
        for _, row in summary.iterrows()
    )


def outlooks(results: Results) -> TableBlock:
    result = results.scenarios
    table = results.rows("scenario_outlooks", outcome=result.outcome)
    if table.empty or result.has(ScenarioCode.OUTLOOKS_AGREE) or results.horizon <= results.end:
        return TableBlock()
    heads = {
        "continues": say("If spread continues"),
        "slows": say("If it slows"),
        "mix": say("As forecast") if result.follows_forecast else say("In a mix of the two"),
    }
    rows = []
    for name, own in table.groupby("scenario", sort=False):
        words, column = say("Averted by {scenario}", scenario=spaced(str(name))), "averted"
        if name == BASELINE:
            words, column = say("Still to come with no new measure"), "to_come"
        rows.append([words, *(people(row, column) for _, row in own.iterrows())])
    return TableBlock(
        [say("Cases"), *(heads[outlook] for outlook in table["outlook"].unique())], rows
    )


def by_level(results: Results) -> TableBlock:
    table, parts = results.table("scenarios"), results.model.stratification.parts
    cells: dict[tuple[str, str], dict[str, str]] = {}
    for _, row in table.iterrows():
        if (part := parts.get(row["outcome"])) and row["scenario"] != BASELINE:
            cells.setdefault((row["scenario"], part.label), {})[part.series] = people(row)
    return TableBlock.of(
        {
            say("Scenario"): spaced(name),
            say("Group"): level,
            say("Cases averted"): averted.get(CASES, MISSING),
            say("Deaths averted"): averted.get(DEATHS, MISSING),
        }
        for (name, level), averted in cells.items()
    )


def _effort(row: pd.Series) -> str:
    is_share = row["unit"] == "share"
    scale, unit = (100, local_number("%")) if is_share else (1, f" {term(row['unit'])}")
    if row["verdict"] == "not enough":
        return say("not enough, even at {effort}", effort=number(scale * row["most"]) + unit)
    if row["verdict"] != "enough":
        return say("already below 1")
    rounded = rounding.quantity(*(scale * row[interval_columns("effort")]))
    if rounded.high is None:
        effort, share = wording.written(rounded.value) + unit, percent(1 - row["chance"])
        return say("{effort}; {share} chance that no effort is enough", effort=effort, share=share)
    return wording.with_range(rounded, unit) if is_share else wording.with_range(rounded) + unit


def least_effort(results: Results) -> TableBlock:
    table = results.table("least_effort")
    if table.empty:
        return TableBlock()
    moments = table.drop_duplicates("when")
    head = [
        say("On {day} (R {r:.2f})", day=day(row.date, short=True), r=row.r)
        for row in moments.itertuples()
    ]
    rows = [
        [spaced(str(lever)), *(_effort(row) for _, row in own.iterrows())]
        for lever, own in table.groupby("lever", sort=False)
    ]
    return TableBlock([say("Lever"), *head], rows)


def capacity(results: Results) -> TableBlock:
    return TableBlock.of(
        {
            say("Series"): spaced(row["series"]),
            say("Scenario"): spaced(row["scenario"]),
            say("Capacity"): number(row["capacity"]),
            say("Peak need"): people(row, "peak"),
            say("Peak on"): beds.days(row, "peak_date"),
            say("Chance of passing it"): chance(row["chance_over"]),
            say("If so, first on"): beds.days(row, "first_over") if row["chance_over"] else MISSING,
            say("For days"): people(row, "days_over") if row["chance_over"] else MISSING,
        }
        for _, row in results.table("capacity").iterrows()
    )
