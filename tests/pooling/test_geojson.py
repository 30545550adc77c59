"""A user's GeoJSON as a map."""

import json
import re

import numpy as np
import pandas as pd
import pytest

import poxfit
from poxfit.errors import InputError
from poxfit.notices import sentences
from poxfit.pooling.geojson import outlines

HOSTILE = '"><script>alert(1)</script>'


def squares(path, corners):
    """A square of one degree for each name, by its south-western corner."""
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


def test_names_match_however_spelt_north_is_up_and_the_unmatched_are_named(tmp_path):
    path = squares(tmp_path / "m.json", {"BO": (0, 59), "Equateur": (0, 60), "Lake": (1, 59)})
    found = outlines(path, {"a": "Bo (subnational)", "b": "Équateur", "c": "Kono"})
    assert (found.width, found.height) == (pytest.approx(500, abs=1), 1000)  # cos 60° is a half
    assert found.paths["a"].startswith("M0 1000") and found.paths["b"].startswith("M0 500")
    assert [text.split(": ")[1] for text in sentences(found.notices)] == ["Kono.", "Lake."]


@pytest.mark.parametrize(
    "text", ["", "[]", '{"type": "Topology"}', '{"type": "FeatureCollection", "features": []}']
)
def test_what_is_no_map_is_refused(tmp_path, text):
    (tmp_path / "m.json").write_text(text)
    with pytest.raises(InputError, match=r"map: .*m\.json"):
        outlines(tmp_path / "m.json", {"a": "Bo"})


def test_the_page_has_a_row_and_a_shade_for_each_district_and_names_stay_text(tmp_path):
    days = pd.date_range("2025-01-05", periods=6, freq="7D")
    cases = {"Kono": [20, 24, 30, 35, 42, 53], HOSTILE: [0] * 6}
    data = pd.concat(
        pd.DataFrame({"date": days, "district": d, "cases": c}) for d, c in cases.items()
    )
    path = squares(tmp_path / "m.json", {"Kono": (0, 0), HOSTILE: (1, 0), f"x{HOSTILE}": (2, 0)})
    keys = {"model": "seir", "location": "all", "pool": True, "population": 2e5, "map": path}
    page = poxfit.Analysis(data, **keys).report(tmp_path / "report.html").read_text()
    assert "<script>alert" not in page and "No cases yet" in page
    assert re.findall(r'<path class="shade-(\d)"', page) == ["5", "0"]
    assert "<title>Kono: 80</title>" in page  # 160 cases among 200,000 people
