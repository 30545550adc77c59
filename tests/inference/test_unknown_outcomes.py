from datetime import date, timedelta

import numpy as np
import pytest

import poxfit

pytestmark = pytest.mark.slow


@pytest.fixture
def line_list(tmp_path):
    """One case in five dies, but only a quarter of the outcomes are entered."""
    rng = np.random.default_rng(1)
    rows = ["id,age,onset,outcome,date_of_outcome"]
    for number, day in enumerate(rng.normal(70, 18, 1600).clip(0)):
        onset = date(2024, 1, 1) + timedelta(int(day))
        fate = f"{'died' if number % 5 == 0 else 'recovered'},{onset + timedelta(14)}"
        age = "child" if number % 3 == 0 else "adult"
        rows.append(f"K{number},{age},{onset},{fate if number % 4 == 0 else ','}")
    (tmp_path / "cases.csv").write_text("\n".join(rows))
    return tmp_path / "cases.csv"


def test_the_fatality_ratio_rests_on_known_outcomes(line_list):
    analysis = poxfit.Analysis(data=line_list, every="week", population=1e6, seed=1)
    summary = analysis.summary()
    assert summary["parameters"]["fatality"]["value"] == pytest.approx(0.2, abs=0.05)
    assert "deaths_partly_recorded" in summary["warning_codes"]


def test_fitted_deaths_by_group_are_those_that_would_be_recorded(line_list):
    strata = {"age": {"levels": {"child": 0.4, "adult": 0.6}}}
    analysis = poxfit.Analysis(data=line_list, every="week", population=1e6, strata=strata)
    deaths = analysis.table("levels").query("series == 'deaths'").set_index("level")
    recorded = {"child": 27, "adult": 53, "all": 80}
    assert deaths["reported"].to_dict() == recorded
    assert deaths["fitted"].to_dict() == pytest.approx(recorded, rel=0.15)
