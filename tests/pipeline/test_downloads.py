"""Against a real server on loopback."""

import base64
import gzip
import shutil

import pytest

from poxfit.errors import InputError
from poxfit.fetch import download as downloads
from poxfit.fetch.address import Address
from poxfit.fetch.download import DownloadError, download
from poxfit.pipeline.layout import job_path
from poxfit.pipeline.plan import RefitOptions


def test_a_passing_fault_is_tried_again(site):
    site.text, site.answers = "a,b\n", [(429, {"Retry-After": "0"}, b""), (500, {}, b"")]
    assert download(Address(site.url), {}).body == b"a,b\n"


@pytest.mark.parametrize(
    ("answer", "tries", "cause"),
    [
        ((404, {}, b""), 1, "404 Not Found"),
        ((503, {}, b""), 4, "503 Service Unavailable"),
        ((200, {"Content-Length": 99}, b"a,b\n"), 1, "cut off"),
        (
            (200, {"Content-Length": None, "Transfer-Encoding": "chunked"}, b"4\r\na,b\n\r\n"),
            1,
            "cut off",
        ),
        ((200, {"Content-Length": 10**10}, b""), 1, "larger than the limit"),
        ((200, {"Content-Length": None}, b"1" * 5000), 1, "larger than the limit"),
        (
            (200, {"Content-Encoding": "gzip"}, gzip.compress(b"1" * 5000)),
            1,
            "larger than the limit",
        ),
        ((302, {"Location": "/counts.csv"}, b""), 31, "redirects without end"),
        ((None, {}, b""), 4, "timed out"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_failed_download_names_its_cause(site, monkeypatch, answer, tries, cause):
    monkeypatch.setattr(downloads, "MOST_BYTES", 1000)
    if answer[0] is None:
        monkeypatch.setattr(downloads, "TIMEOUT", (10, 0.2))
    site.answers = [answer] * 40
    with pytest.raises(DownloadError, match=cause):
        download(Address(site.url), {})
    assert len(site.requests) == tries


def test_a_redirect_is_followed_but_never_to_a_file(site, tmp_path):
    site.text, site.answers = "a,b\n", [(301, {"Location": "/moved.csv"}, b"")]
    assert download(Address(site.url), {}).body == b"a,b\n"
    assert site.requests[-1][0] == "/moved.csv"
    (tmp_path / "own.csv").write_text("a,b\n")
    site.answers = [(302, {"Location": (tmp_path / "own.csv").as_uri()}, b"")]
    with pytest.raises(DownloadError, match="not http"):
        download(Address(site.url), {})


def test_a_date_of_change_is_the_condition_when_there_is_no_etag(site):
    then = "Mon, 02 May 2022 10:00:00 GMT"
    site.answers = [(200, {"Last-Modified": then}, b"a,b\n"), (304, {}, b"")]
    first = download(Address(site.url), {})
    assert download(Address(site.url), first.conditions) is None
    assert site.requests[1][1]["If-Modified-Since"] == then


def test_a_url_is_fetched_once_for_all_its_analyses_and_then_conditionally(project, site):
    site.text = project.weekly(project.rising)
    project.configure(a={"data": site.url}, b={"data": site.url, "from": "2022-05-09"})
    assert project.plan().analyses == project.plan().analyses
    assert site.statuses == [200, 304]


def bad_bodies(text):
    lines = text.splitlines(keepends=True)
    return {
        "error page": b"<!DOCTYPE html><html><body>Down for maintenance</body></html>",
        "empty file": b"",
        "cut off in the middle": text.encode()[:-2],
        "cannot be read": b"Service unavailable\n",
        "lost most of its history": "".join(lines[:1] + lines[-3:]).encode(),
    }


@pytest.mark.parametrize("cause", bad_bodies(""))
def test_a_bad_download_never_replaces_good_data(project, site, cause):
    site.text = project.weekly(project.rising)
    project.configure(a={"data": site.url})
    good = project.plan()
    site.answers = [(200, {"ETag": '"bad"'}, bad_bodies(site.text)[cause])]
    refused = project.plan()
    assert cause in refused.refused[0]
    assert refused.refused[0].count(site.host) == 1
    assert refused.analyses == good.analyses
    assert "results_are_old" in job_path("report").read_text()
    assert not project.plan().refused
    assert site.statuses[-1] == 304


def test_a_shorter_series_is_taken_on_request(project, site):
    site.text = project.weekly(project.rising)
    project.configure(a={"data": site.url})
    before = project.plan()
    site.text = project.weekly(project.rising[:3])
    assert "--accept-shorter" in project.plan().refused[0]
    after = project.plan(RefitOptions(accept_shorter=True))
    assert not after.refused
    assert after.analyses["a"]["fit"] != before.analyses["a"]["fit"]


def test_a_file_that_lost_a_fitted_country_is_refused(project, site):
    site.text = project.places({"Ghana": project.rising, "Peru": project.rising, "Togo": [1]})
    project.configure(w={"data": site.url, "location": "all"})
    project.plan()
    site.text = project.places({"Ghana": project.rising, "Peru": project.rising})
    assert not project.plan().refused
    site.text = project.places({"Ghana": project.rising})
    assert "Peru has lost most" in project.plan().refused[0]


def test_with_only_the_history_left_it_stands_in_for_the_last_good_copy(project, site):
    site.text = project.weekly(project.rising)
    project.configure(a={"data": site.url})
    project.work()
    fit = (project / "results/a/fit.json").read_bytes()
    for folder in (".poxfit", "results"):
        shutil.rmtree(project / folder)
    site.text = project.weekly(project.rising[:2])
    assert "lost most" in project.work().refused[0]
    assert (project / "results/a/fit.json").read_bytes() == fit
    assert len(project.records("a")) == 1


def test_a_first_download_that_fails_fails_only_its_own_analysis(project, site):
    site.answers = [(404, {}, b"")]
    project.write("b.csv", project.weekly(project.rising))
    project.configure(a={"data": site.url}, b={"data": "b.csv"})
    project.work()
    rows = project.summary()
    assert (rows["a"]["status"], rows["b"]["status"]) == ("failed", "ok")
    assert "404" in rows["a"]["error"]


@pytest.mark.slow
def test_plain_snakemake_takes_a_url_and_writes_its_secrets_nowhere(project, site):
    site.text = project.weekly(project.rising)
    project.configure(
        a={"data": f"http://ann:hunter2@{site.host}/s/Xk3fQ9aLm2PzR7w/download?token=s3cr3t"}
    )
    first = project.call("snakemake", "--cores", "1")
    assert first.returncode == 0, first.stderr
    path, headers = site.requests[0]
    assert path.endswith("token=s3cr3t")
    assert headers["Authorization"] == "Basic " + base64.b64encode(b"ann:hunter2").decode()

    results = project.files("results/a")
    site.answers = [(200, {}, b"No access to Xk3fQ9aLm2PzR7w for token s3cr3t\n")]
    second = project.call("snakemake", "--cores", "1")
    assert second.returncode == 1
    assert "cannot be read" in second.stderr
    assert project.files("results/a") == results

    project.work()
    written = project.files(".")
    del written["config.yaml"]
    assert any(name.endswith("record.json") for name in written)
    said = (first.stdout + first.stderr + second.stdout + second.stderr).encode()
    for content in [said, *written.values()]:
        assert b"hunter2" not in content
        assert b"s3cr3t" not in content
        assert b"Xk3fQ9aLm2PzR7w" not in content


@pytest.mark.parametrize(
    "entry",
    [
        "{data: 'ftp://ann:hunter2@HOST/a.csv'}",
        "{data: 'http://ann:hunter2/x@HOST/a.csv'}",
        "{data: ['http://ann:hunter2@HOST/a.csv']}",
        "http://ann:hunter2@HOST/a.csv",
    ],
)
def test_a_refused_config_does_not_quote_a_password(project, site, entry):
    project.write("config.yaml", "analyses:\n  a: " + entry.replace("HOST", site.host))
    with pytest.raises(InputError, match=r"config\.yaml: analyses\.a") as caught:
        project.plan()
    assert "hunter2" not in str(caught.value)
    assert not site.requests
