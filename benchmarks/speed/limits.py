"""Fits of long series, large counts and large models, each beside an ordinary one."""

import resource
import sys

import numpy as np
import pandas as pd
from timing import timed, verdict

import poxfit


def daily(mean):
    days = pd.date_range("2020-01-06", periods=len(mean))
    cases = np.random.default_rng(1).negative_binomial(20, 20 / (20 + mean))
    return pd.DataFrame({"start": days, "end": days, "cases": cases})


def wave(peak, days):
    return daily(0.5 + peak * np.exp(-0.5 * (8 * np.arange(days) / days - 4) ** 2))


def seasons(days):
    return daily(60 + 40 * np.sin(np.arange(days) / 56))


def steady(days):
    return daily(np.full(days, 30.0))


def fitting(counts, population, model="mpox"):
    return timed(lambda: poxfit.fit(counts, model, population).summary())[0]


def compare(what, ordinary, hard, population, most):
    easy, seconds = fitting(ordinary, population), fitting(hard, population)
    return verdict(f"{what}: {seconds:.1f} s against {easy:.2f} s", seconds / easy, most=most)


def by_age(compartments):
    """mpox, with as many levels as give this many compartments."""
    count = compartments // len(poxfit.load_model("mpox").compartments)
    distance = np.abs(np.subtract.outer(range(count), range(count)))
    levels = {f"a{level}": 1 / count for level in range(count)}
    age = {"levels": levels, "mixing": (1 + 8 / (1 + distance)).tolist()}
    return poxfit.load_model("mpox", strata={"age": age})


def long_series():
    shapes = {"seasons": seasons, "one wave": lambda days: wave(200, days), "steady": steady}
    return [
        compare(f"3,650 days over 365, {name}", shape(365), shape(3650), 5e7, most=12)
        for name, shape in shapes.items()
    ]


def large_counts():
    return [
        compare(
            f"{days} days, peak {peak:,} over 200", wave(200, days), wave(peak, days), 2e6, most=3
        )
        for peak, days in ((20_000, 120), (20_000, 200), (40_000, 150))
    ]


def large_models():
    model = by_age(162)
    seconds = fitting(wave(200, 98), 5e7, model)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    met = verdict(f"162 compartments and 98 days take {seconds:.0f} s, and GB", peak, most=1)
    for size in (162, 350):
        model = by_age(size)
        uses = {
            "equations": lambda m=model: m.simulate([1]),
            "stiff equations": lambda m=model: m.simulate([1], {"sigma": 1e9}),
            "stochastic simulation": lambda m=model: m.sample([1], 1),
        }
        firsts = ", ".join(f"{name} {timed(use)[0]:.1f} s" for name, use in uses.items())
        print(f"{len(model.compartments)} compartments, first use: {firsts}", flush=True)
    return [met]


PARTS = {part.__name__: part for part in (large_models, long_series, large_counts)}
fitting(seasons(20), 5e7)  # compiles the explicit method; the stiff one counts where it is needed
verdicts = [met for name in sys.argv[1:] or PARTS for met in PARTS[name]()]
sys.exit(not all(verdicts))
