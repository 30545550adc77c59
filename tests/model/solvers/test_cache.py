"""Compiling in fresh processes, as the workflow's jobs do, in the least friendly of installs."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import poxfit

pytestmark = pytest.mark.slow  # each compiles its own solver

JOB = """
import sys, poxfit
model = poxfit.load_model("seir")
print(model.simulate([50], {"order": float(sys.argv[1])})["I"].item(), "sympy" in sys.modules)
print(poxfit.__file__)
"""


def run_together(root, orders):
    environment = {
        "PYTHONPATH": str(root / "install"),
        "HOME": str(root / "no_folder" / "home"),
        "TMPDIR": str(root / "tmp"),
    }
    commands = [[sys.executable, "-c", JOB, str(order)] for order in orders]
    jobs = [
        subprocess.Popen(c, env=environment, stdout=subprocess.PIPE, text=True) for c in commands
    ]
    for job, order in zip(jobs, orders, strict=True):
        infected, used_sympy, origin = job.communicate(timeout=300)[0].split(maxsplit=2)
        wanted = poxfit.load_model("seir").simulate([50], {"order": order})["I"].item()
        assert float(infected) == pytest.approx(wanted)
        assert used_sympy == "False"
        assert origin.startswith(str(root / "install"))


def stamps(folder, pattern):
    return {path: path.stat().st_mtime_ns for path in folder.rglob(pattern)}


def test_jobs_start_together_on_a_cold_cache_in_a_read_only_install_with_no_home(tmp_path):
    install = tmp_path / "install" / "poxfit"
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(poxfit.__file__).parent, install, ignore=ignored)
    # A file in a folder's place stops even the superuser from writing there.
    for package in install.rglob("__init__.py"):
        (package.parent / "__pycache__").touch()
    (tmp_path / "no_folder").touch()
    (tmp_path / "tmp").mkdir()
    installed = stamps(install, "*")

    run_together(tmp_path, [1, 1, 0.9])
    compiled = stamps(tmp_path / "tmp", "*.bin")
    run_together(tmp_path, [0.9])

    assert len(compiled) == 3  # the ordinary equations, the fractional ones, and one stepper
    assert stamps(tmp_path / "tmp", "*.bin") == compiled
    assert stamps(install, "*") == installed


def test_models_that_differ_in_one_digit_or_one_arrow_do_not_share_their_code():
    def left(rate, source="A", target="B"):
        flows = {"move": {"from": source, "to": target, "rate": rate}}
        model = {"time_unit": "day", "compartments": {"A": 10, "B": 10}, "flows": flows}
        return round(poxfit.load_model(model).simulate([1])["A"].iloc[0], 8)

    assert [left("1"), left("1.0000001"), left("1", "B", "A")] == [9, 8.9999999, 11]
