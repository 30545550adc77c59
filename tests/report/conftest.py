"""A few analyses that the real stages have run on, and ways to alter and to read them."""

import io
import json
import re
from dataclasses import replace
from datetime import date
from html import unescape

import docx
import numpy as np
import pandas as pd
import pytest
import yaml
from pypdf import PdfReader

import poxfit
from poxfit.report.sections.catalogue import brief
from poxfit.report.writing import write

CASES = [4, 7, 15, 24, 45, 71, 98, 124, 118, 101, 73, 52]
DEATHS = [0, 0, 0, 1, 1, 2, 4, 5, 7, 6, 5, 4]
MODEL = """
about: "A <b>small</b> model"
sources: ["Nobody <i>2024</i>"]
compartments: {S: population - I, I: {value: 3, range: [0.1, 50]}, R: 0, D: 0}
infected: [I]
parameters:
  population: 1000
  beta: {value: 0.25, range: [0.001, 2], unit: per day, about: "<img src=x onerror=alert(2)>"}
  gamma: 0.14
  fatality: {value: 0.05, range: [0.001, 0.5], unit: share}
  spare: 1e10
flows:
  infection: {from: S, to: I, rate: beta * S * I / population, new_infection: true}
  recovery: {from: I, to: R, rate: (1 - fatality) * gamma * I}
  death: {from: I, to: D, rate: fatality * gamma * I}
observe: {cases: infection, deaths: death}
estimate: [beta, I, fatality]
plausible: {infectious period: {value: 1 / gamma, range: [2, 30], unit: days}}
levers:
  fewer_contacts: {says: "{effort} fewer contacts", scale: {beta: 1 - effort}, most: 0.9}
  better_care: {scale: {fatality: 1 - effort}}
"""
SCENARIOS = {
    "earlier": {"from": "2024-01-22", "levers": {"fewer_contacts": 0.5}},
    "NA": {"levers": {"fewer_contacts": 0.1}, "cost": {"once": [0.02, 0.05]}},
    "stay_at_home_for_as_long_as_the_ministry_says": {
        "levers": {"fewer_contacts": 0.6},
        "cost": {"per_week": 500},
    },
}
DISTRICTS = {
    "Kono": [6, 9, 13, 20, 28, 42, 60, 88],
    "الخرطوم": [60, 52, 40, 33, 25, 20, 16, 12],
    "=1+1": [1, 0, 1, 1, 0, 1, 2, 1],
    '"><script>alert(1)</script>': [0] * 8,
}


def weekly(**series):
    starts = pd.date_range("2024-01-01", periods=len(next(iter(series.values()))), freq="7D")
    return pd.DataFrame({"start": starts, "end": starts.shift(6, "D"), **series})


def squares(path, corners):
    """A map with a square of one degree for each name, by its south-western corner."""
    ring = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]])
    features = [
        {
            "type": "Feature",
            "properties": {"country": "Bo", "name": name},
            "geometry": {"type": "Polygon", "coordinates": [(ring + corner).tolist()]},
        }
        for name, corner in corners.items()
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


@pytest.fixture(scope="session", name="squares")
def squares_fixture():
    return squares


@pytest.fixture(scope="session", name="weekly")
def weekly_fixture():
    return weekly


@pytest.fixture
def small_model():
    return yaml.safe_load(MODEL)


@pytest.fixture(scope="session")
def small():
    """An analysis of the town's counts, or of others, with the small model."""

    def analysis(data=None, **keys):
        data = weekly(cases=CASES, deaths=DEATHS) if data is None else data
        return poxfit.Analysis(data, **{"model": yaml.safe_load(MODEL), "stages": []} | keys)

    return analysis


@pytest.fixture(scope="session")
def unfitted(small):
    """Results from the counts alone, which take no time."""

    def results(data=None, name="main", **keys):
        return replace(small(data, **keys).run.results_of(["ingest", "incidence"]), name=name)

    return results


@pytest.fixture(scope="session")
def town(small):
    keys = {"stages": None, "sensitivity": {"draws": 200}, "scenarios": SCENARIOS}
    return small(location="<script>alert(1)</script>", **keys).run.results


@pytest.fixture(scope="session")
def refit(small):
    """Of the same place, with rates that are not plausible."""
    keys = {"location": "<script>alert(1)</script>", "loss": "cumulative", "set": {"gamma": 0.002}}
    return replace(small(**keys).run.results, name="refit")


@pytest.fixture(scope="session")
def districts(tmp_path_factory):
    """Pooled, with a map and doses."""
    data = pd.concat(weekly(cases=cases).assign(district=name) for name, cases in DISTRICTS.items())
    corners = {f"{name} District": divmod(n, 2) for n, name in enumerate(DISTRICTS)}
    borders = squares(tmp_path_factory.mktemp("map") / "map.json", corners)
    keys = {"location": "all", "pool": True, "population": 2e5, "preset": "clade_ii", "stages": []}
    return poxfit.Analysis(data, map=borders, allocate={"doses": 59_700}, **keys).run.every()


@pytest.fixture(scope="session")
def altered():
    """Results with other stages. A dict gives new values of a stage's fields, and None drops it."""

    def alter(results, **changes):
        stages = dict(results.stages)
        for name, change in changes.items():
            is_update = isinstance(change, dict)
            stages[name] = stages[name].model_copy(update=change) if is_update else change
        kept = {name: each for name, each in stages.items() if each is not None}
        return replace(results, stages=kept, _tables={})

    return alter


@pytest.fixture(scope="session")
def told():
    """All the words of the brief, on a day just after the counts."""
    return lambda *every, today=date(2024, 3, 25): "\n".join(brief(every, today).texts())


@pytest.fixture(scope="session")
def written(tmp_path_factory):
    """Write a file of that kind. Gives its path, and the words that a reader sees in it."""

    def document(kind, *every, checks=None):
        path = tmp_path_factory.mktemp("written") / f"report.{kind}"
        write(path, every, 7, checks, in_project=True)
        if kind == "pdf":
            words = " ".join(page.extract_text() for page in PdfReader(path).pages)
        elif kind == "docx":
            body = docx.Document(io.BytesIO(path.read_bytes())).element.body
            words = " ".join(each.text for each in body.iter("{*}p"))
        elif kind == "html":
            source = re.sub(r"<(style|script)>.*?</\1>", "", path.read_text(), flags=re.DOTALL)
            words = unescape(re.sub(r"<[^>]*>", " ", re.sub(r"</?(span|b|a)\b[^>]*>", "", source)))
        else:
            words = ""
        return path, " ".join(words.split())

    return document
