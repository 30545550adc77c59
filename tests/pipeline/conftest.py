"""A tiny project, and a web server on loopback."""

import csv
import hashlib
import json
import subprocess
import sys
from datetime import date, timedelta
from http.server import BaseHTTPRequestHandler
from pathlib import Path

import pytest
import yaml

from poxfit.analysis.stages import STAGES
from poxfit.fetch import download
from poxfit.pipeline import jobs
from poxfit.pipeline.bundle import BUNDLE
from poxfit.pipeline.layout import is_current, job_path
from poxfit.pipeline.plan import RefitOptions, make_plan

MONDAY = date(2022, 5, 2)
RISING = [4, 6, 9, 12, 19, 27, 41, 60]


class Project:
    rising = RISING
    falling = [300, 210, 150, 101, 72, 50, 36, 24]

    def __init__(self, folder):
        self.folder = folder
        folder.mkdir(exist_ok=True)
        (folder / "Snakefile").write_bytes((BUNDLE / "Snakefile").read_bytes())

    def __truediv__(self, name):
        return self.folder / name

    @staticmethod
    def weekly(cases, first=MONDAY):
        days = [first + timedelta(weeks=i) for i in range(len(cases))]
        rows = [f"{d},{d + timedelta(days=6)},{n}\n" for d, n in zip(days, cases, strict=True)]
        return "".join(["start,end,cases\n", *rows])

    @classmethod
    def places(cls, series):
        rows = [f"{p},{row}\n" for p, n in series.items() for row in cls.weekly(n).split()[1:]]
        return "".join(["country,start,end,cases\n", *rows])

    def write(self, name, text):
        (self / name).write_text(text, encoding="utf-8", newline="")

    def configure(self, seed=1, **analyses):
        small = {"model": "seir", "population": 1e7, "estimate": ["beta", "I"], "stages": []}
        analyses = {name: small | own for name, own in analyses.items()}
        self.write("config.yaml", yaml.safe_dump({"seed": seed, "analyses": analyses}))

    def start(self, module, *arguments, **options):
        command = [sys.executable, "-m", module, *arguments]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen(command, cwd=self.folder, **pipes, **options)

    def call(self, module, *arguments, **options):
        process = self.start(module, *arguments, **options)
        out, err = process.communicate(timeout=600)
        return subprocess.CompletedProcess(process.args, process.returncode, out, err)

    def plan(self, refit=None):
        return make_plan([Path("config.yaml")], refit=refit)

    def work(self, record=True, accept_shorter=False):
        """The plan's jobs in this process, but for the page: quicker than Snakemake."""
        plan = self.plan(RefitOptions(accept_shorter) if record else None)
        self.ran = []
        for stage in STAGES:
            for name, planned in plan.analyses.items():
                if stage in planned and not is_current(stage, name, planned[stage]):
                    jobs.run(job_path(stage, name))
                    self.ran.append((name, stage))
        jobs.run(job_path("summary"))
        return plan

    def table(self, name):
        with (self / "results" / name).open() as stream:
            return list(csv.DictReader(stream))

    def summary(self):
        return {row["analysis"]: row for row in self.table("summary.csv")}

    def alerts(self, name):
        changes = json.loads((self / "results/changes.json").read_text())["analyses"]
        return {alert["kind"]: alert["message"] for alert in changes[name]["alerts"]}

    def records(self, name):
        return sorted((self / "history" / name).glob("*"))

    def files(self, folder, pattern="*"):
        paths = [path for path in (self / folder).rglob(pattern) if path.is_file()]
        return {path.relative_to(self / folder).as_posix(): path.read_bytes() for path in paths}


@pytest.fixture
def project(tmp_path, monkeypatch):
    made = Project(tmp_path / "my project")
    monkeypatch.chdir(made.folder)
    return made


@pytest.fixture(scope="session")
def make_project():
    return Project


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        site = self.server
        site.requests.append((self.path, self.headers))
        if site.answers:
            status, headers, body = site.answers.pop(0)
        else:
            body = site.text.encode()
            status, headers = 200, {"ETag": f'"{hashlib.sha256(body).hexdigest()}"'}
            if self.headers["If-None-Match"] == headers["ETag"]:
                status, body = 304, b""
        site.statuses.append(status)
        if status is None:  # says nothing
            site.closing.wait(30)
            return
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            if value is not None:
                self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def site(serve, monkeypatch):
    """Serves each of `answers` (status, headers, body) once, and then `text` with an ETag."""
    monkeypatch.setattr(download, "RETRY", download.RETRY.new(backoff_factor=0))
    server = serve(Handler)
    server.text, server.answers, server.statuses = "", [], []
    server.host = f"127.0.0.1:{server.server_port}"
    server.url = f"http://{server.host}/counts.csv"
    return server
