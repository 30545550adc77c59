"""The stages across an entry's places: from their counts to their parts of the whole, in order."""

import pandas as pd

from poxfit.analysis.run import Run
from poxfit.analysis.triage import why_not_fitted
from poxfit.answers.places import COLUMNS, Place, Places, look_first
from poxfit.answers.pool import Pool
from poxfit.answers.verdict import Verdict
from poxfit.errors import InputError
from poxfit.incidence import summaries
from poxfit.incidence.estimate import stream
from poxfit.incidence.places import add_up, chances_of_first_case, parts_of_median
from poxfit.notices.answers import AnswerCode
from poxfit.notices.notice import GeneralCode
from poxfit.notices.pooling import PoolCode


def pool(entry: Run) -> Pool:
    if entry.reading and entry.reading.error:
        raise InputError(entry.reading.error)
    whole = entry.assessment.incidence()
    places = {
        each.name: each
        for each in entry.having("ingest").values()
        if each.results.reading.counts.total() is not None and not each.results.reading.skipped
    }
    own = {name: each.assessment.incidence(on=whole) for name, each in places.items()}
    people = {name: each.results.reading.population for name, each in places.items()}
    parts = add_up(whole, own, people, stream(entry.seed, "places"))
    left_out = [name for name, each in entry.places.items() if each.name not in places]
    found = Pool(
        source={entry.name: whole} | parts,
        part_of_whole=parts_of_median(parts),
        first_case=chances_of_first_case(parts),
        notices=[PoolCode.LEFT_OUT_OF_WHOLE(places=left_out)] if left_out else [],
    )
    if entry.settings.shared:
        from poxfit.inference.shared import share_parameters

        fitted = {
            name: (each.results.reading.counts, each.request, parts[name])
            for name, each in places.items()
            if not why_not_fitted(entry.settings, entry.model, each.results.reading)
        }
        found.shared, notices = share_parameters(fitted, entry.model, entry.settings.shared)
        found.notices += notices
    return found


def places_in_order(entry: Run) -> Places:
    pooled = entry.require("pool", Pool) if entry.settings.pool else Pool()
    parts = (each for each in entry.places.values() if not each.results.reading.is_whole)
    places = look_first([_place(each, pooled) for each in parts])
    rows = [each.row() | {"look_first": rank} for rank, each in enumerate(places, start=1)]
    whole = pooled.incidence_of(entry.name) if entry.settings.pool else None
    forecast = (
        summaries.forecast_table(whole, entry.name) if whole else pd.DataFrame(columns=["value"])
    )
    tables = {"places": pd.DataFrame(rows, columns=COLUMNS), "whole_forecast": forecast}
    return Places(places=places, tables=tables, notices=pooled.notices)


def _place(run: Run, pooled: Pool) -> Place:
    results = run.results_of({*run.wanted} & {"ingest", "incidence", "fit", "answer"})
    reading, answer = results.reading, results.answer
    note = reading.skipped or (answer.no_rt if answer else None)
    situation = results.situation
    if not note and situation and situation.verdict is Verdict.CANNOT_TELL:
        note = situation.doubts[0]  # a row has no room to hedge an Rt
    rt = results.fit.rt if not note and results.done("fit") else None
    if rt and rt.value is None:
        rt, note = None, AnswerCode.TOO_FEW_FOR_RT()
    if not answer and results.errors:
        note = GeneralCode.TEXT(text=results.errors[0])
    return Place(
        analysis=run.name,
        location=results.place,
        population=reading.population,
        situation=situation,
        rt=rt,
        part_of_whole=pooled.part_of_whole.get(run.name),
        importation_risk=pooled.first_case.get(run.name),
        note=note,
    )
