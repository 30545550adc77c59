"""A user's program for poxfit 0.2.0, with what that release added. It prints JSON."""

import json

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import poxfit

AGE = {"levels": {"child": 0.45, "adult": 0.55}, "mixing": [[12, 4], [3.3, 7]]}

model = poxfit.load_model("models/town.yaml", strata={"age": AGE}, start="2024-01-01")
path = model.simulate([0, 60], set={"beta": 0.03})
runs = model.sample([10, 30], runs=4, seed=1)

counts = poxfit.read_counts("data/districts.csv", location="North")
fit = poxfit.fit(counts, "seir", 200_000, reporting_delay={"mean": 3, "sd": 2}, intervals="quick")

analysis = poxfit.Analysis(
    pd.read_csv("data/districts.csv"),
    location=["North", "South"],
    population="data/people.csv",
    model="seir",
    pool=True,
    from_="2024-01-01",
    stages=[],
)
north = analysis.places["North"]

exact = {
    "compartments": list(model.compartments),
    "runs": [list(runs.shape), np.unique(runs.sum(axis=-1)).tolist()],
    "places": list(analysis.summary()),
    "fitted": analysis.table("places")["location"].tolist(),
    "figure": isinstance(north.figure("rt"), Figure),
    "report": north.report("north.html").is_file(),
    "lmfit": "beta" in fit.lmfit_result.params,
}
solved = {"path": path.iloc[-1].to_dict()}
print(json.dumps({"exact": exact, "solved": solved, "summary": fit.summary()}, indent=1))
