"""Whether there will be room for everyone, in a few plain sentences."""

import pandas as pd

from poxfit.interventions.settings import BASELINE
from poxfit.language import later, say, spaced, term
from poxfit.notices import sentences as worded
from poxfit.report.results import Results
from poxfit.report.text import wording
from poxfit.report.text.wording import Answer, chance
from poxfit.tables import interval_columns

# By the chance of passing capacity. Even a small one matters to a planner.
VERDICTS = (
    (0.05, later("Very likely")),
    (0.33, later("Probably")),
    (0.67, later("Uncertain")),
    (1.01, later("Probably not")),
)
WORTH_NAMING = 0.05  # a fall in that chance


def counted_by(results: Results, series: str) -> str:
    return term(results.model.file.observe[series].about) or spaced(series)


def peak(row: pd.Series) -> str:
    return wording.estimate(row["peak"], row["peak_low"], row["peak_high"], people=True)


def days(row: pd.Series, name: str) -> str:
    middle, low, high = (wording.day(each, short=True) for each in row[interval_columns(name)])
    return (
        middle
        if low == high
        else say("{day} ({first} to {last})", day=middle, first=low, last=high)
    )


def enough_capacity(results: Results) -> list[Answer]:
    answers = []
    for _, row in results.rows("capacity", scenario=BASELINE).iterrows():
        series, over = row["series"], row["chance_over"]
        sentences = [
            say(
                "With no new measure, {people} peak at {peak} by {horizon}. The chance of more "
                "than {capacity} is {chance}.",
                people=counted_by(results, series),
                peak=peak(row),
                horizon=wording.day(results.rows("capacity_curves")["date"].max()),
                capacity=wording.number(row["capacity"]),
                chance=chance(over),
            )
        ]
        if over >= WORTH_NAMING:
            sentences.append(
                say("If so, it first happens around {day}.", day=days(row, "first_over"))
            )
        own = results.rows("capacity", series=series)
        best = own.loc[own["chance_over"].idxmin()]
        if over - best["chance_over"] >= WORTH_NAMING:
            name = spaced(best["scenario"])
            sentences.append(
                say(
                    "Under {scenario}, the chance is {chance}.",
                    scenario=name,
                    chance=chance(best["chance_over"]),
                )
            )
        notices = [n for n in results.notices("capacity") if n.figures["series"] == series]
        short = next(say(words) for below, words in VERDICTS if over < below)
        question = say("Is there room for all {people}?", people=counted_by(results, series))
        answers.append(Answer(question, short, sentences, worded(notices)))
    return answers
