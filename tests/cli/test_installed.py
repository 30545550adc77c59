"""The built wheel, installed outside the checkout against this environment's libraries."""

import os
import shutil
import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow
CHECKOUT = Path(__file__).parents[2]
COUNTS = "date;new cases\n" + "".join(f"{13 + i}/06/2022;{5 + 2 * i}\n" for i in range(12))


@pytest.fixture(scope="module")
def poxfit(tmp_path_factory):
    home = tmp_path_factory.mktemp("installed") / "with space"
    venv.create(home / "env", symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": home / "env", "platbase": home / "env"})
    scripts, packages = Path(paths["scripts"]), Path(paths["purelib"])
    python = shutil.which("python", path=scripts)
    build = ["build", "--wheel", "--no-isolation", "--outdir", home, CHECKOUT]
    subprocess.run([sys.executable, "-m", *build], check=True, capture_output=True)
    install = ["pip", "--python", python, "install", "--no-deps", "--no-index", *home.glob("*.whl")]
    subprocess.run([sys.executable, "-m", *install], check=True, capture_output=True)
    # A plain path: the .pth files there, which point at the checkout, are not followed.
    (packages / "libraries.pth").write_text("\n".join(site.getsitepackages()))
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}

    def call(*arguments, cwd, **variables):
        command = [shutil.which("poxfit", path=scripts), *arguments]
        return subprocess.run(
            command, cwd=cwd, env=environment | variables, capture_output=True, text=True
        )

    call.package = packages / "poxfit"
    return call


def test_the_wheel_carries_the_profiles_and_schedules(poxfit):
    for path in (CHECKOUT / "workflow").rglob("*"):
        assert (poxfit.package / "bundle" / path.relative_to(CHECKOUT)).exists()


def test_init_makes_a_project_that_runs_without_a_home_folder(poxfit, tmp_path):
    folder = tmp_path / "my outbreak"
    assert poxfit("init", folder, cwd=tmp_path).returncode == 0
    assert (folder / "config.yaml").read_bytes() == (CHECKOUT / "config.yaml").read_bytes()
    config = "analyses: {uk: {data: data/uk.csv, to: 2022-07-03, model: seir, population: 7e7, "
    config += "stages: []}}"
    (folder / "config.yaml").write_text(config)

    again = poxfit("init", folder, cwd=tmp_path)
    assert again.returncode == 2
    assert "overwrites nothing" in again.stderr
    assert (folder / "config.yaml").read_text() == config

    from poxfit.model.solvers.jit.compiling import cache_folder

    nowhere = str(folder / "config.yaml" / "home")  # not even root can make this
    homeless = {"HOME": nowhere, "XDG_CACHE_HOME": "", "POXFIT_CACHE": str(cache_folder())}
    done = poxfit("run", cwd=folder, XDG_CONFIG_HOME="", **homeless)
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith("uk: Growing")
    assert all(" done in " in line for line in done.stderr.splitlines()), done.stderr
    assert (folder / "results/report.html").exists()


def test_fit_takes_one_file_to_a_report_and_overwrites_nothing(poxfit, tmp_path):
    (tmp_path / "my counts.csv").write_text(COUNTS)
    command = ["fit", "my counts.csv", "--location", "Ghana", "--model", "seir", "--out", "o ut"]
    done = poxfit(*command, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "Population, looked up" in done.stderr
    assert "main: fit done" in done.stderr
    assert done.stdout.startswith("Ghana: ")
    assert (tmp_path / "o ut/results/main/figures/fit.png").exists()

    fit = (tmp_path / "o ut/results/main/fit.json").read_bytes()
    other = poxfit(*command, "--population", "1000", cwd=tmp_path)
    assert other.returncode == 2
    assert (tmp_path / "o ut/results/main/fit.json").read_bytes() == fit
