import os
import shutil
from datetime import date, timedelta

import pytest

from poxfit.counts import source
from poxfit.errors import InputError
from poxfit.inference import estimation
from poxfit.model.spec.loading import find_model
from poxfit.pipeline import hooks

ANSWERS = {"incidence", "fit", "answer"}
LATER = {"backtest", "scenarios", "sensitivity", "figures"}


def changed(before, after):
    return {
        (name, stage)
        for name, jobs in after.analyses.items()
        for stage, job in jobs.items()
        if before.analyses[name].get(stage) != job
    }


@pytest.mark.parametrize(
    ("change", "reruns"),
    [
        ({"sensitivity": {"draws": 30}}, {"sensitivity", "figures"}),
        ({"horizon": "4 weeks"}, {"scenarios", "sensitivity", "figures"}),
        ({"set": {"sigma": 0.2}}, {*ANSWERS, *LATER}),
        ({"to": "2022-06-19"}, {"ingest", *ANSWERS, *LATER}),
        ({"to": "2030-01-01"}, set()),
        ({"stale_after": "9 weeks"}, set()),
        ({"data": "copy.csv"}, {"ingest"}),
    ],
)
def test_a_setting_changes_only_the_jobs_that_depend_on_it(project, change, reruns):
    for name in ("a.csv", "copy.csv"):
        project.write(name, project.weekly(project.rising))
    own = {"data": "a.csv", "stages": None}
    project.configure(a=own, b=own)
    before = project.plan()
    project.configure(a=own | change, b=own)
    assert changed(before, project.plan()) == {("a", stage) for stage in reruns}


def test_another_language_changes_only_the_jobs_that_write_words(project):
    project.write("a.csv", project.weekly(project.rising))
    project.configure(a={"data": "a.csv", "stages": None})
    before = project.plan()
    project.write("config.yaml", (project / "config.yaml").read_text() + "language: fr\n")
    after = project.plan()
    assert set(after.analyses["a"]) >= ANSWERS | LATER
    assert changed(before, after) == {("a", "figures")}
    rerun = {job for job in after.run if after.run[job] != before.run[job]}
    assert rerun == {"summary", "brief", "report"}


def test_a_model_file_counts_by_its_content_and_not_its_date(project):
    project.write("a.csv", project.weekly(project.rising))
    text = find_model("seir").read_text()
    project.write("m.yaml", text)
    project.configure(a={"data": "a.csv", "model": "m.yaml"}, b={"data": "a.csv"})
    before = project.plan()
    project.write("m.yaml", text.replace("0.19", "0.2"))
    os.utime(project / "m.yaml", (0, 0))
    assert changed(before, project.plan()) == {("a", stage) for stage in ANSWERS}


def test_two_analyses_of_one_name_are_refused(project):
    project.write("w.csv", project.places({"Ghana": project.rising, "Peru": project.rising}))
    own = {"data": "w.csv", "location": "Peru"}
    project.configure(**{"w": own | {"location": ["Peru"]}, "w-peru": own})
    with pytest.raises(InputError, match="two analyses are called 'w-peru'"):
        project.plan()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"horizon": "2021-01-01"}, "horizon: 2021-01-01 is before time 0 (2022-05-02)"),
        ({"horizon": "2022-06-01"}, "horizon: 2022-06-01 is not after the end of the data"),
        ({"scenarios": {"s": {"from": "2030-01-01"}}}, "scenarios.s.from: 2030-01-01 is after"),
        ({"scenarios": {"s": {"to": "2021-01-01"}}}, "scenarios.s.to: 2021-01-01 is before"),
        ({"scenarios": {"s": {"to": "2022-06-01"}}}, "scenarios.s: it ends (2022-06-01) before"),
    ],
)
def test_dates_that_the_data_make_impossible_are_a_clear_error(project, settings, message):
    project.write("a.csv", project.weekly(project.rising))
    project.configure(a={"data": "a.csv", "stages": ["scenarios"]} | settings)
    failure = project.work(record=False).failures()["a"]
    assert failure.bad_input
    assert failure.error.startswith(f"config.yaml: analyses.a.{message}")


def test_a_crash_in_one_analysis_is_recorded_and_tried_again(project, monkeypatch):
    project.write("a.csv", project.weekly(project.rising))
    project.configure(a={"data": "a.csv"})
    with monkeypatch.context() as patch:
        patch.setattr(estimation, "estimate", lambda *arguments, **keywords: 1 / 0)
        assert not project.work().failures()["a"].bad_input
    assert "ZeroDivisionError" in project.summary()["a"]["error"]
    assert project.summary()["a"]["verdict"] == "growing"
    assert project.table("a/forecast.csv")
    assert not project.records("a")
    assert not project.work().failures()
    assert len(project.records("a")) == 1


@pytest.mark.slow
def test_all_ranks_countries_by_rt_and_lists_the_rest_apart(project, monkeypatch):
    steady, long = [30, 31, 29, 30, 32, 30, 29, 31], [30] * 6
    series = {
        "Ghana": [2400, 1700, 1200, 840, 600, 420, *project.falling],
        "Peru": [1, 1, 1, 2, 2, 3, *project.rising],
        "Spain": long + steady,
        "Togo": [1, 0, 2] + [0] * 11,
        "Chile": steady,
        "Atlantis": long + steady,
        "Africa": long + steady,
        "World": long + steady,
    }
    project.write("w.csv", project.places(series))
    project.configure(w={"data": "w.csv", "location": "all", "population": None, "stages": None})
    opened, original = [], source.read_table
    monkeypatch.setattr(source, "read_table", lambda *a: opened.append(a) or original(*a))
    plan = project.work()
    rows = project.summary()
    ranks = [(name, row["rank"], row["rt_date"]) for name, row in rows.items()][:3]
    assert ranks == [
        (f"w-{p}", f"{i}", "2022-08-07") for i, p in enumerate(("peru", "spain", "ghana"), 1)
    ]
    skipped = {name: row["error"] for name, row in rows.items() if row["status"] == "skipped"}
    assert {name: reason.split()[0] for name, reason in skipped.items()} == {
        "w-togo": "Too",
        "w-chile": "Stale:",
        "w-atlantis": "No",
    }
    assert len(rows) == 6
    assert not plan.failures()
    assert set(plan.analyses["w-peru"]) == {"ingest", *ANSWERS, "history"}
    assert sorted(name for names in plan.batches.values() for name in names) == sorted(rows)

    project.plan()
    assert len(opened) == 1

    # The others go on for five weeks without Ghana.
    later = {place: series[place] + [30] * 5 for place in ("Spain",)}
    project.write("w.csv", project.places({"Ghana": series["Ghana"]} | later))
    project.work()
    assert "no longer fitted" in project.alerts("w-ghana")["stale"]
    assert not (project / "results/w-ghana/fit.json").exists()


@pytest.mark.parametrize(
    ("weeks_ago", "settings", "stale"),
    [
        (9, {}, False),
        (13, {}, True),
        (13, {"stale_after": "8 weeks"}, False),
        (13, {"to": 1}, False),
    ],
)
def test_a_source_is_stale_four_weeks_after_its_last_count(
    project, site, weeks_ago, settings, stale
):
    today = date.today()
    site.text = project.weekly(project.rising, today - timedelta(weeks=weeks_ago))
    if "to" in settings:
        settings = {"to": str(today - timedelta(days=1))}
    project.configure(a={"data": site.url} | settings)
    project.work(record=False)
    assert ("stale" in project.alerts("a")) == stale
    assert ("stale" in project.summary()["a"]["alerts"]) == stale


def test_a_new_fit_leaves_no_table_of_the_old_one(project):
    project.write("a.csv", project.weekly(project.rising))
    project.configure(a={"data": "a.csv"})
    project.work()
    shutil.rmtree(project / "history")
    project.write("a.csv", project.weekly(project.falling))
    project.work(record=False)
    assert not (project / "results/a/estimate_history.csv").exists()


def test_a_fit_with_implausible_rates_is_marked_and_has_no_rank(project):
    project.write("w.csv", project.places({"Peru": project.rising}))
    own = {"data": "w.csv", "location": ["Peru"]}
    project.configure(a=own, b=own | {"set": {"gamma": 0.001}})
    project.work(record=False)
    sound, unsound = project.summary().values()
    assert (sound["rank"], sound["disqualified"], unsound["rank"]) == ("1", "", "")
    assert unsound["rt"]
    assert "not plausible" in unsound["disqualified"]
    assert sound["verdict"] == unsound["verdict"] == "growing"


def test_results_that_the_config_dropped_are_named_and_kept(project, capsys):
    project.write("w.csv", project.places({"Ghana": [1, 2], "Peru": [2, 1]}))
    everywhere = {"data": "w.csv", "location": "all"}
    project.configure(w=everywhere, old=everywhere)
    assert not project.work().leftovers()
    (project / "results/my notes").mkdir()
    project.configure(w=everywhere)
    hooks.end(project.work())
    assert capsys.readouterr().err.endswith("date: results/old-ghana, results/old-peru.\n")
    assert set(project.summary()) == {"w-ghana", "w-peru"}

    (project / "w.csv").unlink()
    assert [folder.name for folder in project.work().leftovers()] == ["old-ghana", "old-peru"]
