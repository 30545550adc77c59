"""Record a new fit if the plan says so, and compare it with earlier ones."""

from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import yaml
from pydantic import BaseModel

from poxfit.answers.summary import SUMMARY_FILE, Summary
from poxfit.counts.counts import Counts
from poxfit.counts.result import PlaceCounts
from poxfit.errors import InputError
from poxfit.files import csv_text, json_text, text_digest
from poxfit.history import records
from poxfit.history.result import Changes
from poxfit.inference.settings import FitRequest
from poxfit.model.spec.loading import complete_text, find_model
from poxfit.notices.history import HistoryCode

if TYPE_CHECKING:
    import pandas as pd


class Recording(BaseModel):
    """What the plan of a run says of one analysis's history."""

    folder: Path
    identity: str  # the digest of all that decides this fit
    records: list[str]  # the identities that the folder should end with
    about: dict[str, Any]  # record.json, but for its format and time


def model_digest(name_or_path: str) -> str:
    """Of the model with all that it extends, whatever its line ends."""
    return text_digest(complete_text(name_or_path).decode(errors="replace").replace("\r\n", "\n"))


def record_and_compare(
    recording: Recording, reading: PlaceCounts, summary: dict[str, Any], forecast: "pd.DataFrame"
) -> Changes:
    """`summary` is what fit.json holds."""
    from poxfit.history.changes import alerts, describe, history_tables

    folder, counts, fit = recording.folder, reading.counts, Summary.of(summary)
    about = recording.about | {"disqualified": fit.disqualified}
    if len(recording.records) > len(records.list_records(folder)):
        results = {SUMMARY_FILE: json_text(summary), "forecast.csv": csv_text(forecast)}
        files = _project(counts, about) | {name: text.encode() for name, text in results.items()}
        records.add_record(folder, recording.identity, datetime.now(UTC), about, files)
    paths = records.list_records(folder)
    past = {path: records.read_record(path) for path in paths}
    unread = [HistoryCode.RECORD_LEFT_OUT(record=str(path)) for path in paths if not past[path]]
    is_recorded = paths and records.identity(paths[-1]) == recording.identity
    own = past.pop(paths[-1]) if is_recorded else None
    name, heading = (own.name, own.about) if own else (None, about | {"time": None})
    forecasts = records.forecasts_in(forecast)
    now = records.Snapshot(name, heading, counts, fit, forecasts, reading.ungrouped)
    # An analysis that was given to another place starts afresh.
    here = [each for each in past.values() if each and each.about["location"] == about["location"]]
    as_of = recording.about["settings"].get("as_of")
    earlier = [each for each in here if records.known_by(each.about, as_of)]
    return Changes(
        tables=history_tables([*earlier, now]),
        notices=unread,
        alerts=list(alerts(earlier, now)),
        changes=[*describe(earlier, now), *unread],
    )


def _project(counts: Counts, about: dict[str, Any]) -> dict[str, bytes]:
    """One that makes the results again."""
    settings = about["settings"]
    model = find_model(settings["model"])
    if model_digest(settings["model"]) != about["model_sha256"]:
        raise InputError(f"{model}: it changed during the run, so nothing is recorded. Run again.")
    data = records.WHOLE_COUNTS if counts.details else "counts.csv"
    analysis = {"data": data, "location": about["location"], "model": "model.yaml"}
    analysis |= {key: settings[key] for key in ("preset", *FitRequest.model_fields)}
    analysis["strata"] = settings.get("strata")
    seed = analysis.pop("seed")
    analysis = {key: value for key, value in analysis.items() if value is not None}
    config = {"seed": seed, "analyses": {"main": analysis | {"stages": []}}}
    texts = {"counts.csv": counts.to_csv()}
    if counts.details:
        texts[data] = json_text(counts.to_json())
    texts["config.yaml"] = yaml.safe_dump(config, sort_keys=False, allow_unicode=True)
    beside = [name for name in settings.get("matrices", ()) if Path(name).name == name]
    copies = {name: (model.parent / name).read_bytes() for name in beside}
    copies["model.yaml"] = complete_text(settings["model"])
    return copies | {name: text.encode() for name, text in texts.items()}
