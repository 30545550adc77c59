"""Which measure averts most? Only one that starts after the data is still on offer."""

import pandas as pd

from poxfit import notices
from poxfit.counts.counts import CASES, DEATHS
from poxfit.interventions.result import ScenarioResult
from poxfit.interventions.settings import BASELINE, LITTLE
from poxfit.language import later, local_number, say, spaced, term, translated
from poxfit.notices.scenarios import ScenarioCode
from poxfit.report.results import Results
from poxfit.report.text import wording
from poxfit.report.text.wording import Answer

QUESTION = later("Which measure averts most?")
CLEAR_LEAD = 0.8  # of the draws
_OUTLOOKS = {
    "continues": later("Spread is assumed to continue as it is today."),
    "slows": later("Spread is assumed to slow by itself."),
    "mix": later("Spread is assumed to continue in some draws, and to slow in most."),
}


def people(row: pd.Series, column: str = "averted") -> str:
    return wording.estimate(row[column], row[f"{column}_low"], row[f"{column}_high"], people=True)


def with_interval(row: pd.Series, column: str) -> str:
    """For an amount that may have no upper limit."""
    value, low, high = row[column], row[f"{column}_low"], row[f"{column}_high"]
    if wording.known(value) and not wording.known(high):
        middle, least, _ = wording.rounded(value, low, value, people=low >= 1)
        return say("{value} ({low} to no limit)", value=middle, low=least)
    return wording.estimate(value, low, high, people=low >= 100 and low < high)


def cost_per(row: pd.Series, one: str) -> str | None:
    """`one` is `case` or `death`. None where too little is averted."""
    column = f"cost_per_{one}_averted"
    return with_interval(row, column) if wording.known(row[column]) else None


def outlook_text(results: Results) -> str:
    result = results.of("scenarios", ScenarioResult)
    matters = results.horizon > results.end and not result.has(ScenarioCode.OUTLOOKS_AGREE)
    return say(_OUTLOOKS[result.outlook]) if matters else ""


def leader(results: Results) -> pd.Series | None:
    """Its row of cases, if a scenario averts any and the fit may be used for decisions.

    One that looks back leads only where no other was weighed.
    """
    if results.table("scenarios").empty or results.fit.disqualified:
        return None
    rows = _by_gain(results, CASES).dropna(subset="chance_best")
    return rows.iloc[0] if len(rows) and rows["averted"].iloc[0] >= LITTLE else None


def ending(results: Results) -> list[Answer]:
    """An answer, if the outbreak has gone quiet."""
    found = _having(results, ScenarioCode.CHANCE_OVER)
    if not found:
        return []
    assumed = (ScenarioCode.OVER_BUT_IMPORTS, ScenarioCode.OVER_WITHOUT_IMPORTS)
    sentences = notices.sentences(found + _having(results, ScenarioCode.OVER_ASSUMES, *assumed))
    chance = notices.sentence(found[0].figures["chance"])
    return [Answer(say("Has it ended?"), say("The chance is {chance}", chance=chance), sentences)]


def best_measure(results: Results) -> Answer:
    if results.table("scenarios").empty or (cases := _by_gain(results, CASES)).empty:
        return Answer(say(QUESTION), say("None was weighed"), [])
    ahead, past = cases[cases["from"] > results.end], cases[cases["from"] <= results.end]
    short, sentences, warnings = say("No future measure was weighed"), list[str](), list[str]()
    if len(ahead):
        short, sentences, warnings = _best_ahead(results, ahead)
        if note := results.fit.rt.note:
            warnings.append(
                say(
                    "The latest spread is unknown ({why}), so this rests on the model.",
                    why=term(note),
                )
            )
        doubts = (ScenarioCode.LEADER_DEPENDS_ON_OUTLOOK, ScenarioCode.EXTRAPOLATION)
        warnings += notices.sentences(_having(results, *doubts))
        too_high = _having(results, ScenarioCode.BEYOND_THE_GROUP)
        warnings += notices.sentences(
            n for n in too_high if n.figures["name"] == ahead["scenario"].iloc[0]
        )
        deaths = _by_gain(results, DEATHS)
        deaths = deaths[(deaths["from"] > results.end) & (deaths["averted"] >= LITTLE)]
        if len(deaths):
            most = deaths.iloc[0]
            if most["scenario"] == ahead["scenario"].iloc[0]:
                sentences.append(
                    say("It would also avert {deaths} reported deaths.", deaths=people(most))
                )
            else:
                sentences.append(
                    say(
                        "On deaths “{scenario}” leads, averting {deaths}.",
                        scenario=_name(most),
                        deaths=people(most),
                    )
                )
            warnings += (
                [say("Deaths: {remark}", remark=translated(most["note"]))] if most["note"] else []
            )
        sentences += _cheapest(ahead) + _baseline(results)
    if len(past) and (most := past.iloc[0])["averted"] >= LITTLE:
        sentences.append(
            say(
                "Looking back, “{scenario}” would have averted {cases} reported cases by {end}, "
                "on top of what was done.",
                scenario=_name(most),
                cases=people(most),
                end=wording.day(results.horizon),
            )
        )
        sentences.append(_assumed(results, most))
    return Answer(say(QUESTION), short, sentences, warnings)


def _having(results: Results, *codes: ScenarioCode) -> list[notices.Notice]:
    return [notice for notice in results.notices("scenarios") if notice.code in codes]


def _name(row: pd.Series) -> str:
    return spaced(row["scenario"])


def _assumed(results: Results, row: pd.Series) -> str:
    """A lever's `about` takes its effort in place of the words "this share", in any language."""
    levers, parts = results.model.file.levers, []
    for part in results.of("scenarios", ScenarioResult).measures[row["scenario"]]:
        lever = part.code is ScenarioCode.LEVER_AT_SHARE and levers.get(part.figures["lever"])
        about, share = term(lever.about) if lever else "", say("this share")
        if share in about:
            parts.append(about.replace(share, local_number(f"{part.figures['percent']:g}%")))
        else:
            parts.append(notices.sentence(part))
    start, end = wording.day(row["from"]), wording.day(row["to"])
    if pd.isna(row["to"]):
        return say("Assumed: from {start}, {measures}.", start=start, measures=parts)
    return say("Assumed: from {start} to {end}, {measures}.", start=start, end=end, measures=parts)


def _by_gain(results: Results, outcome: str) -> pd.DataFrame:
    rows = results.rows("scenarios", outcome=outcome)
    rows = rows.merge(results.table("scenario_summary"), on="scenario")
    rows = rows[rows["scenario"] != BASELINE].dropna(subset="averted")
    return rows.sort_values(["averted", "chance_best"], ascending=False, kind="stable")


def _baseline(results: Results) -> list[str]:
    result = results.of("scenarios", ScenarioResult)
    rows = results.rows("scenario_outlooks", scenario=BASELINE, outcome=CASES).set_index("outlook")
    coming = {outlook: people(row, "to_come") for outlook, row in rows.iterrows()}
    sentences = [
        say(
            "With no new measure, {cases} more cases would be reported.",
            cases=coming[result.outlook],
        )
    ]
    if (outlook := outlook_text(results)) and coming["continues"] != coming["slows"]:
        sentences += [
            outlook,
            say("If it continues, they are {continues}; if it slows, {slows}.", **coming),
        ]
    steady = (ScenarioCode.ORDER_HOLDS, ScenarioCode.ORDER_DEPENDS_ON_OUTLOOK)
    return sentences + notices.sentences(_having(results, *steady))


def _cheapest(rows: pd.DataFrame) -> list[str]:
    priced = rows.dropna(subset="cost_per_case_averted").sort_values("cost_per_case_averted")
    if priced.empty:
        return []
    least = priced.iloc[0]
    figures = {"scenario": _name(least), "cost": cost_per(least, "case")}
    if rows["cost"].count() == 1:
        return [say("“{scenario}” costs {cost} for each case averted.", **figures)]
    return [say("For each case averted, “{scenario}” costs least: {cost}.", **figures)]


def _best_ahead(results: Results, rows: pd.DataFrame) -> tuple[str, list[str], list[str]]:
    best, horizon = rows.iloc[0], wording.day(results.horizon)
    if best["averted"] < LITTLE:
        sentences = [say("Most likely, none averts a whole reported case by {end}.", end=horizon)]
        if (most := rows["averted_high"].max()) >= LITTLE:
            sentences.append(
                say(
                    "Their ranges reach {cases}.",
                    cases=wording.estimate(most, None, None, people=True),
                )
            )
        return say("None stands out"), sentences, []
    if len(rows) > 1:
        template = later("The best of {n} weighed, it would avert {cases} reported cases by {end}.")
    else:
        template = later("The only one weighed, it would avert {cases} reported cases by {end}.")
    sentences = [say(template, n=len(rows), cases=people(best), end=horizon)]
    cautions = []
    if best["averted_low"] <= -0.5:
        cautions.append(say("It may avert nothing, or do harm."))
    elif best["averted_low"] < 0.5:
        cautions.append(say("It may avert nothing."))
    if len(rows) > 1:
        sentences.append(
            say(
                "It averts most in {share} of the draws.",
                share=wording.percent(best["chance_best"]),
            )
        )
        if best["chance_best"] < CLEAR_LEAD:
            rival = rows.iloc[1:].sort_values("chance_best", ascending=False).iloc[0]
            share = wording.percent(rival["chance_best"])
            cautions.append(
                say(
                    "Its lead is not firm: “{scenario}” averts most in {share}.",
                    scenario=_name(rival),
                    share=share,
                )
            )
        cautions.append(
            say("The order rests on the efforts assumed, and takes no account of costs.")
        )
    sentences.append(_assumed(results, best))
    return wording.capital(_name(best)), sentences, [" ".join(cautions)] if cautions else []
