from datetime import date

import numpy as np
import pandas as pd
import pytest
import yaml

import poxfit
from poxfit.config import AnalysisSettings
from poxfit.counts.counts import Counts, Period
from poxfit.inference.settings import FitRequest, choose
from poxfit.observation.periods import observe
from poxfit.pipeline.inputs.readings import Reader

pytestmark = pytest.mark.slow

HOSPITAL = {"hospitalised", "admission_delay", "hospital_stay"}
WARD = {
    "compartments": {"X": 100, "H": 0},
    "infected": ["X"],
    "parameters": {
        "growth": {"value": 0.1, "range": [0.01, 1]},
        "stay": {"value": 3, "range": [1, 30]},
    },
    "flows": {
        "infection": {"to": "X", "rate": "(growth + 0.1) * X", "new_infection": True},
        "admission": {"from": "X", "to": "H", "rate": "0.1 * X"},
        "discharge": {"from": "H", "rate": "H / stay"},
    },
    "observe": {"cases": "admission", "beds": {"level": "H"}},
    "estimate": ["growth", "stay"],
}


def ward_counts():
    """In closed form, for growth of 0.05 a day and a stay of 8 days."""
    t = 7 * np.arange(11)
    beds = 10 / (0.05 + 1 / 8) * (np.exp(0.05 * t) - np.exp(-t / 8))
    counts = {"new_cases": np.diff(200 * np.exp(0.05 * t)).round(), "beds": beds[1:].round()}
    return pd.DataFrame({"date": pd.date_range("2024-01-07", periods=10, freq="7D"), **counts})


@pytest.fixture(scope="module")
def analysis(outbreak):
    """Admissions start late, beds have gaps, and the last four weeks are still to come."""
    data = outbreak[:16].astype({"admissions": float, "in_hospital": float})
    data.loc[:3, "admissions"] = data.loc[[8, 12], "in_hospital"] = np.nan
    return poxfit.Analysis(data, population=1e7)


def test_the_length_of_stay_is_recovered_from_columns_that_nobody_named(analysis):
    found = analysis.summary()["parameters"]
    assert found["hospital_stay"]["value"] == pytest.approx(12, rel=0.1)
    assert found["hospitalised"]["value"] == pytest.approx(0.3, rel=0.1)


def test_every_series_is_forecast_and_the_cases_as_in_the_hubs_table(analysis, outbreak):
    table, hub = analysis.table("forecast_series"), analysis.table("forecast")
    assert list(table) == ["series", "start", "end", "value", "low", "high"]
    for series, ahead in table.groupby("series"):
        came = outbreak[series][16:].to_numpy()
        assert ((ahead["low"] <= came) & (came <= ahead["high"])).all()
    assert set(table["series"]) == {"cases", "admissions", "in_hospital"}
    for column, level in (("value", 0.5), ("low", 0.025), ("high", 0.975)):
        wanted = hub["value"][hub["output_type_id"] == level]
        assert list(table[column][table["series"] == "cases"]) == list(wanted)


def test_a_level_has_no_running_total(analysis):
    beds = analysis.table("fitted").query("series == 'in_hospital'")
    assert beds.filter(like="total").isna().all(axis=None)
    r2 = analysis.summary()["r2"]["in_hospital"]
    assert r2["cumulative"] is None
    assert r2["per_period"] > 0.9


@pytest.mark.parametrize("loss", ["counts", "cumulative"])
def test_a_compartment_is_fitted_as_a_level_under_either_loss(loss):
    found = poxfit.Analysis(ward_counts(), model=WARD, loss=loss).summary()["parameters"]
    assert [found[name]["value"] for name in ("growth", "stay")] == pytest.approx([0.05, 8], 0.02)


def test_a_level_over_two_days_is_that_of_the_second():
    days = [date(2024, 1, 1), date(2024, 1, 2)]
    periods = tuple(Period(d, d, {"cases": 3, "beds": 10 + d.day}) for d in days)
    counts = Counts(periods, levels=("beds",))
    assert [counts.count(*days, series) for series in ("cases", "beds")] == [6, 12]


def test_the_hospital_is_estimated_only_with_its_counts_and_adds_no_state():
    model = poxfit.load_model("mpox")

    def estimated(series, **keys):
        return set(choose(model, FitRequest(population=1e6, **keys), "", series).estimated)

    assert not estimated(["cases", "deaths"]) & HOSPITAL
    assert estimated(["cases", "admissions"]) & HOSPITAL == HOSPITAL - {"hospital_stay"}
    assert estimated(["cases", "in_hospital"], estimate=["beta"]) == {"beta", *HOSPITAL}
    assert model.totalled["in_hospital"] == model.totalled["cases"]
    assert list(model.counted) == ["cases", "deaths", "infections"]


def test_beds_that_were_filled_before_the_model_starts_are_left_out(outbreak):
    def seen(first, **given):
        table = outbreak[first:].rename(columns={"date": "end"})
        table["start"] = table["end"] - pd.Timedelta(days=6)
        counts = Counts.from_frame(table, ["in_hospital"])
        return observe(counts, poxfit.load_model("mpox"), FitRequest(set=given), "")

    assert not np.isnan(seen(0).series["in_hospital"]).any()
    late = seen(9)
    assert np.isnan(late.series["in_hospital"]).nonzero()[0].tolist() == [0, 1, 2]
    assert "series_under_way" in [notice.code.id for notice in late.notices]
    # Two more weeks in the stay's mean and spread together leave out two more counts.
    longer = seen(9, hospital_stay=7.07 + 14 / 1.75)
    assert np.isnan(longer.series["in_hospital"]).nonzero()[0].tolist() == [0, 1, 2, 3, 4]


def test_a_remembered_reading_notices_a_new_series_in_the_model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ward_counts().to_csv(data := tmp_path / "data.csv", index=False)
    settings = AnalysisSettings(data="data.csv", model="ward.yaml")
    for series in ({"cases": "admission"}, WARD["observe"]):
        (tmp_path / "ward.yaml").write_text(yaml.safe_dump(WARD | {"observe": series}))
        (reading,) = Reader().read("main", settings, data)
        assert ("beds" in reading.counts.levels) == ("beds" in series)
