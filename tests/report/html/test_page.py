import hashlib
import html
import json
import re
import shutil
from dataclasses import replace
from functools import partial
from pathlib import Path
from urllib.request import urlopen
from xml.etree import ElementTree

from poxfit.history.result import Alert, Changes
from poxfit.model.loading import load_model
from poxfit.report.figures.drawing.images import Image
from poxfit.report.html import embedding, page
from poxfit.report.text.methods import methods
from poxfit.tables import read_table


def words(path):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", path.read_text())).split())


def test_the_page_names_its_seed_versions_and_the_hash_of_the_counts(project):
    text = words(project.report())
    assert "Seed 7. poxfit " in text
    assert hashlib.sha256((project.folder / "town/counts.csv").read_bytes()).hexdigest() in text


def test_the_methods_name_only_what_was_done(finished):
    source = (finished.folder / "report.html").read_text()
    town, refit = re.findall(r'<div class="methods">.*?</div>', source, flags=re.DOTALL)
    assert "negative binomial" in town and "200 Latin hypercube draws" in town
    assert "least squares on running totals" in refit and "Marino" not in refit
    assert re.findall(r"\[(\d+)\]", refit) == ["1", "2", "3"] * 2


def test_a_failed_analysis_is_named_and_the_others_are_reported(project):
    for stage in ("ingest", "fit"):
        with project.json(f"refit/stages/{stage}.json") as record:
            record |= {"error": "counts.csv: no dates.", "facts": None}
    (project.folder / "refit/counts.csv").write_text("")
    text = words(project.report())
    assert "1 of 2 analyses failed" in text
    assert text.count("refit: counts.csv: no dates.") == 1
    assert "Is it growing?" in text


def test_a_run_in_which_nothing_was_fitted_still_gets_a_page(project):
    for name in project.analyses:
        project.analyses[name] = ["ingest", "fit"]
        with project.json(f"{name}/stages/fit.json") as record:
            record |= {"error": "There is nothing to fit.", "facts": None}
    text = words(project.report())
    assert "2 of 2 analyses failed" in text
    assert "Is it growing?" not in text


def test_alerts_stand_at_the_top_and_earlier_fits_below(project):
    stale = Alert(kind="stale", notice="It went stale.")
    facts = Changes(alerts=[stale], changes=["More came."]).model_dump(mode="json")
    town = project.folder / "town"
    (town / "stages/history.json").write_text(json.dumps({"facts": facts}))
    (town / "revisions.csv").write_text("record,fitted_at,start,end,series,before,after\n")
    (town / "estimate_history.csv").write_text(
        "record,fitted_at,end,cases,quantity,value,low,high\n"
        "1_a,2024-03-01T06:00:00Z,2024-02-25,388,rt,1.31,1.12,1.52\n,,2024-03-24,732,rt,,,\n"
    )
    (town / "forecast_scores.csv").write_text(
        "record,fitted_at,horizon,start,end,observed,median,low,high,wis,covered_50,covered_95\n"
        "1_a,2024-03-01T06:00:00Z,1,2024-02-26,2024-03-03,118,150,130,170,20,False,False\n"
    )
    project.analyses["town"].append("history")
    text = words(project.report())
    assert text.index("It went stale.") < text.index("Is it growing?") < text.index("More came.")
    assert "1.31 (1.12 to 1.52)" in text
    assert "150 (130 to 170)118outside" in text


def test_published_checks_are_counted_and_their_reasons_given(project):
    (project.folder / "published").mkdir()
    (project.folder / "published/checks.csv").write_text(
        "paper,what,printed,computed,test,tolerance,verdict,reason\n"
        "one,R0,2.5,2.501,within,0.01,agrees,\none,R0,1,0.4,above,0,differs,A term is missing.\n"
    )
    text = words(project.report(read_table(project.folder / "published/checks.csv")))
    assert "1 of 2 agree" in text and "A term is missing." in text


def test_what_would_make_the_page_too_large_is_left_in_its_folder(project, monkeypatch):
    for index in range(3):
        project.clone(f"copy{index}", f"Place {index}", project.analyses["town"])
    monkeypatch.setattr(page, "MOST_BYTES", 600_000)
    path = project.report()
    assert 400_000 < path.stat().st_size < 610_000
    assert "the figures are left in results/copy2/figures" in words(path)


def test_shrinking_a_figure_leaves_its_words_alone(tmp_path):
    label = 'R² 0.987, x="1.2345" &amp; it\'s 50% &lt;b&gt; #1'
    path = tmp_path / "figure.svg"
    path.write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 10 5">\n <title>Alt</title>\n'
        f' <text x="1.23456">{label}</text></svg>'
    )
    address = embedding.picture(Image.load(path)).address
    assert not set(address) & set('"<>&#')
    text = ElementTree.parse(urlopen(address)).getroot()[1]
    assert (text.text, text.get("x")) == (html.unescape(label), "1.2")


def test_the_manual_describes_every_figure_column_and_key_of_a_fit(finished):
    manual = (Path(__file__).parents[3] / "docs/results.md").read_text()
    town = finished.folder / "town"
    tables = [
        town / f"{n}.csv" for n in ("counts", "fitted", "rt", "forecast", "backtest", "profiles")
    ]
    names = {path.stem for path in (town / "figures").iterdir()} | set(
        finished.results().fit.summary()
    )
    for path in [finished.folder / "summary.csv", *tables]:
        names |= set(path.read_text().splitlines()[0].split(","))
    assert {name for name in names if f"`{name}`" not in manual} == set()


def test_an_implausible_fit_comes_last_among_places_and_shows_no_rt(project):
    for index in range(7):
        project.clone(f"p{index}", f"Place {index}", rank=index or None)
    for file in ("fit.json", "stages/fit.json"):
        shutil.copy(project.folder / "refit" / file, project.folder / "p0" / file)
    text = words(project.report())
    assert text.index("Place 6") < text.index("Place 0")
    assert "Place 0 Cannot tell –" in text


def test_fits_to_the_same_counts_are_compared_by_aic_and_back_test(project):
    with project.csv("summary.csv") as table:
        assert list(table["compared_with"]) == ["town", "refit"]
    project.summary["refit"] = {"delta_aic": 12.34}
    project.summary["town"] = {"delta_aic": 0, "relative_wis": 0.64, "coverage_90": 0.9}
    text = words(project.report())
    assert "townmodel.yamlcounts0.00.6490% refitmodel.yamlcumulative12.3––it needs rates" in text


def test_the_methods_name_walks_and_doubted_priors_only_if_the_model_has_them(finished, tmp_path):
    source = (finished.root / "model.yaml").read_text()
    doubted = source.replace(
        "value: 0.25,", "value: 0.25, prior: [0.1, 1], doubt: 0.2, varies: true,"
    )
    paragraphs = []
    for name, text in (("plain.yaml", source), ("doubted.yaml", doubted)):
        (tmp_path / name).write_text(text)
        results = replace(finished.results(), load_model=partial(load_model, tmp_path / name))
        paragraphs.append(methods(results, 1).paragraph)
    for phrase in ("random walk", "prior on beta (20%) is far off", "Laplace"):
        assert [phrase in each for each in paragraphs] == [False, True]
