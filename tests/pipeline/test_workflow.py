"""The real workflow on a tiny config."""

import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from importlib.util import find_spec

import pytest

from poxfit.analysis.stages import STAGES
from poxfit.errors import InputError
from poxfit.pipeline.bundle import BUNDLE
from poxfit.pipeline.launch import launch
from poxfit.pipeline.layout import files_of

pytestmark = pytest.mark.slow

FULL = {"data": "a.csv", "stages": None, "sensitivity": {"draws": 20}, "horizon": "4 weeks"}
SHORT = {"data": "b.csv"}
HAS_SLURM = find_spec("snakemake_executor_plugin_slurm") is not None


@pytest.fixture(scope="module")
def finished(make_project, tmp_path_factory):
    project = make_project(tmp_path_factory.mktemp("workflow") / "a project")
    project.write("a.csv", project.weekly(project.rising))
    project.configure(a=FULL, b=SHORT)
    project.first = project.call("poxfit", "run", "--cores", "2")
    return project


@pytest.fixture
def copied(finished, make_project, tmp_path, monkeypatch):
    folder = shutil.copytree(finished.folder, tmp_path / "moved")
    project = make_project(folder)
    monkeypatch.chdir(folder)
    return project


def would_run(project, *options):
    """Snakemake's own verdict, for the analysis `a`."""
    dry = project.call("snakemake", "--dry-run", *options)
    assert dry.returncode == 0, dry.stderr
    return set(re.findall(r"log: logs/a/(\w+)\.log", dry.stdout + dry.stderr))


def test_a_run_writes_every_table_and_figure_though_another_analysis_fails(finished):
    for stage in {name for name, each in STAGES.items() if not each.when} - {"history"}:
        for path in files_of(stage, "a"):
            assert (finished / path).stat().st_size
    assert (finished / "results/a/figures/fit.svg").exists()
    assert (finished / "results/report.html").exists()
    assert not (finished / "history").exists()
    rows = finished.summary()
    assert (rows["a"]["status"], rows["b"]["status"]) == ("ok", "failed")
    assert "b.csv" in rows["b"]["error"]
    assert finished.first.returncode == 2


def test_the_brief_waits_for_no_figure_but_the_page_does(copied):
    shutil.rmtree(copied / "results/a/figures")
    (copied / "results/a/stages/figures.json").unlink()
    assert "figures" not in would_run(copied, "results/brief.pdf")
    assert "figures" in would_run(copied, "results/report.html")


def test_r0_is_that_of_the_growth_rate(finished):
    growth = 0.385 / 7  # the counts grow 47% a week
    expected = (1 + growth / 0.19) * (1 + growth / 0.18)
    fit = json.loads((finished / "results/a/fit.json").read_text())
    assert fit["r0"]["value"] == pytest.approx(expected, rel=0.05)


def test_a_run_shows_progress_then_errors_then_the_headline(finished):
    *progress, error = finished.first.stderr.splitlines()
    assert all(re.fullmatch(r"(\w: )?\w+ (done in \d+ s|failed)", line) for line in progress)
    assert error.startswith("b failed: b.csv")
    assert finished.first.stdout.startswith("a: Growing: up to 26 June 2022")
    assert str(finished / "results") in finished.first.stdout


def test_the_same_seed_gives_the_same_tables_on_one_core(finished, project):
    project.write("a.csv", project.weekly(project.rising))
    project.configure(a=FULL | {"stages": ["backtest", "scenarios", "sensitivity"]})
    assert project.call("poxfit", "run", "--cores", "1").returncode == 0
    for pattern in ("*.csv", "fit.json"):
        assert project.files("results/a", pattern)
        tables, earlier = project.files("results/a", pattern), finished.files("results/a", pattern)
        assert tables.items() <= earlier.items()


def test_a_setting_reruns_only_what_depends_on_it(copied):
    copied.configure(a=FULL | {"sensitivity": {"draws": 21}}, b=SHORT)
    assert would_run(copied) == {"sensitivity", "figures"}


def test_another_file_with_the_same_counts_is_read_but_not_fitted(copied):
    header, *rows = copied.weekly(copied.rising).splitlines(keepends=True)
    copied.write("c.csv", "".join([header, *reversed(rows)]))
    copied.write("b.csv", copied.weekly(copied.falling))
    copied.configure(a=FULL | {"data": "c.csv"}, b=SHORT)
    assert would_run(copied) == {"ingest"}
    copied.configure(a=FULL | {"data": "c.csv", "horizon": "5 weeks"}, b=SHORT)
    assert would_run(copied) == {"ingest", "scenarios", "sensitivity", "figures"}
    # The cluster's groups must allow for the fit that is left out between them.
    grouped = ["--profile", BUNDLE / "workflow/profiles/slurm", "--executor", "local"]
    assert would_run(copied, *grouped) == {"ingest", "scenarios", "sensitivity", "figures"}


def test_a_data_file_replaced_by_an_older_one_makes_a_new_fit(copied):
    copied.write("a.csv", copied.weekly(copied.falling))
    os.utime(copied / "a.csv", (1e9, 1e9))
    usual = {name for name, each in STAGES.items() if not each.when}
    assert would_run(copied) == usual - {"history"}
    assert copied.call("snakemake", "results/a/fit.json", "--cores", "1").returncode == 0
    assert json.loads((copied / "results/a/fit.json").read_text())["r0"]["value"] < 1


def test_a_misspelt_key_stops_the_run_before_any_job(project):
    project.configure(a={"data": "a.csv", "populaton": 5})
    refused = project.call("poxfit", "run")
    assert (refused.returncode, refused.stdout) == (2, "")
    assert refused.stderr == (
        "config.yaml: analyses.a.populaton: unknown key. Did you mean 'population'?\n"
    )
    assert not (project / "results").exists()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--bogus"], "unrecognized arguments: --bogus. `snakemake --help`"),
        (["--cores", "x"], "must be integer or 'all'"),
        (["--profile", "slurn"], "slurn"),
        (["--configfile", "other.yaml"], "there is no file other.yaml"),
        (["--directory", "other"], "there is no folder other"),
        pytest.param(
            ["--profile", "slurm"],
            "pip install snakemake-executor-plugin-slurm",
            marks=pytest.mark.skipif(HAS_SLURM, reason="the plugin is installed"),
        ),
    ],
)
def test_a_wrong_option_gets_one_sentence(project, capsys, options, words):
    (project / "slurm").mkdir()  # of logs, say, and no profile
    with pytest.raises(InputError, match=words) as caught:
        launch(options)
    assert "\n" not in str(caught.value)
    assert capsys.readouterr().err == ""


def test_a_project_can_be_run_from_another_folder(copied, tmp_path):
    command = [sys.executable, "-m", "poxfit", "run", "--directory", "moved", "--dry-run"]
    dry = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert dry.returncode == 0, dry.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["moved"]


def test_snakemakes_own_errors_are_shown(copied):
    refused = copied.call("poxfit", "run", "no_such_file")
    assert refused.returncode == 1
    assert "No rule to produce no_such_file" in refused.stderr


def test_the_workflow_passes_snakemakes_lint(copied):
    lint = copied.call("snakemake", "--lint")
    assert lint.returncode == 0, lint.stderr


def test_a_failed_stage_leaves_its_reason_and_no_empty_file(finished):
    assert [path.name for path in (finished / "results/b").iterdir()] == ["stages"]
    assert "b.csv" in json.loads((finished / "results/b/stages/fit.json").read_bytes())["error"]


def test_snakemakes_report_shows_the_figures(copied):
    copied.configure(a=FULL)
    assert copied.call("snakemake", "--report", "report.zip").returncode == 0
    names = zipfile.ZipFile(copied / "report.zip").namelist()
    assert any(name.endswith("/prcc.png") for name in names)
