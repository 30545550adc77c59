import json
import random

import pytest

from poxfit import InputError, read_counts
from poxfit.fetch import download as downloads
from poxfit.fetch import pages
from poxfit.fetch.address import Address
from poxfit.fetch.download import DownloadError, download
from poxfit.fetch.pages import Page

ROWS = [{"id": n, "cases": n % 7} for n in range(25)]


def fetch(portal, path="/data"):
    return download(Address(portal.url + path), {})


def as_csv(rows):
    return "id,cases\n" + "".join(f"{row['id']},{row['cases']}\n" for row in rows)


def socrata(count, write):
    """1,000 rows unless told, no link, and no order unless one is asked for."""

    def answer(query):
        rows = [{"id": n, "cases": n % 7} for n in range(count)]
        start = int(query.get("$offset", 0))
        if ":id" not in query.get("$order", ""):
            random.Random(start).shuffle(rows)
        return write(rows[start : start + int(query.get("$limit", 1000))])

    return answer


@pytest.mark.parametrize("count", [1000, 2000, 2345])
@pytest.mark.parametrize("query", ["", "?$limit=500", "?%24order=cases&$$app_token=abc"])
def test_socrata_is_read_to_its_end_in_a_stable_order(portal, count, query):
    rows = [{"id": n, "cases": n % 7} for n in range(count)]
    portal.answer = socrata(count, as_csv)
    fetched = fetch(portal, f"/resource/ab12-cd34.csv{query}")
    assert fetched.body.decode() == as_csv(rows)
    assert fetched.conditions == {}
    portal.answer = socrata(count, lambda page: (page, {"X-SODA2-Fields": "[]"}))
    assert json.loads(fetch(portal, f"/any{query}").body) == rows


def test_a_whole_file_is_asked_for_once_and_keeps_its_etag(portal):
    portal.answer = socrata(999, as_csv)
    assert fetch(portal, "/resource/ab12-cd34.csv").conditions == {"If-None-Match": '"1"'}
    portal.answer = lambda query: {"total": 72, "data": ROWS}  # a total of cases
    assert json.loads(fetch(portal).body)["data"] == ROWS
    assert len(portal.requests) == 2


def service(name, url):
    def answer(query):
        start = int(query.get("offset", query.get("resultOffset", query.get("$skip", 0))))
        rows, more = ROWS[start : start + 10], start + 10 < len(ROWS)
        link = f"/data?offset={start + 10}"
        onward = url + link if more else None
        ckan = {"fields": [{"id": "id"}], "records": rows, "_links": {"next": link}}
        return {
            "odata": {"@odata.context": url, "value": rows, "@odata.nextLink": onward},
            "odata 2": {"d": {"results": rows, "__next": onward}},
            "django": {"count": 25, "next": onward, "previous": None, "results": rows},
            "count of the page": {"count": len(rows), "next": onward, "results": rows},
            "json:api": {"data": rows, "links": {"next": onward and {"href": onward}}},
            "ogc": {"features": rows, "links": [{"rel": "next", "href": onward}] * more},
            "dhis2": {"pager": {"total": 25, "nextPage": onward}, "events": rows},
            "ckan": {"success": True, "result": ckan | {"total": 25}},
            "ckan without total": {"success": True, "result": ckan},
            "ckan estimate": {"result": ckan | {"total": 12, "total_was_estimated": True}},
            "arcgis": {"fields": [{"name": "id"}], "features": rows, "exceededTransferLimit": more},
            "geojson": {"features": rows, "properties": {"exceededTransferLimit": more}},
            "header": (
                rows,
                {"Link": f'</data>; rel="first", <{link}>; rel="next"'} if more else {},
            ),
            "?limit=10": {"data": rows},
            "?$top=10": {"value": rows},
        }[name]

    return answer


@pytest.mark.parametrize(
    "name",
    [
        *("odata", "odata 2", "django", "count of the page", "json:api", "ogc", "dhis2", "ckan"),
        *("ckan without total", "ckan estimate", "arcgis", "geojson", "header"),
        *("?limit=10", "?$top=10"),
    ],
)
def test_every_row_of_a_paged_service_arrives_once(portal, name):
    portal.answer = service(name, portal.url)
    assert json.loads(fetch(portal, "/data" + name * name.startswith("?")).body) == ROWS


def test_the_password_goes_with_every_page(portal):
    portal.answer = service("odata", portal.url)
    download(Address(portal.url.replace("//", "//ann:pw@")), {})
    assert [headers["Authorization"] for _, headers in portal.requests] == ["Basic YW5uOnB3"] * 3


@pytest.mark.parametrize(
    "link", ["https://other.example/2", "https://a.example:8443/2", "file:///2"]
)
def test_a_link_to_another_host_is_not_followed(link):
    first, asked = Page("https://a.example/1", {}, b"a\n1\n", link), []
    with pytest.raises(DownloadError, match="another host"):
        pages.all_pages(first, first.url, asked.append)
    assert not asked


@pytest.mark.parametrize(
    ("first", "second", "cause"),
    [
        ({"total_count": 25, "results": ROWS[:10]}, None, "only 10 rows of 25"),
        ((ROWS[:10], {"X-Total-Count": 25}), None, "only 10 rows of 25"),
        ([{"pages": 3, "total": 25}, ROWS[:10]], None, "only 10 rows of 25"),
        ({"data": ROWS, "has_more": True}, None, "no link to the rest"),
        ({"data": ROWS, "nextPageToken": "abc"}, None, "no link to the rest"),
        ({"data": ROWS, "meta": {"next_page": 2}}, None, "no link to the rest"),
        ({"features": ROWS, "exceededTransferLimit": True}, {"features": ROWS}, "they repeat"),
        ({"data": ROWS, "next": "?p=2"}, {"error": {"code": 400}}, "page 2 does not continue"),
        ({"data": ROWS, "next": "?p=2"}, ("", {"status": 503}), "at page 2, .* 503"),
        ({"data": ROWS[:9], "next": "?p=2", "count": 11}, {"data": ROWS[9:]}, "states 11"),
        ({"data": ROWS[:9], "next": "?p=2", "count": 30}, {"data": ROWS[9:]}, "25 rows of 30"),
        (("a\n1\n", {"Link": "<?p=2>; rel=next"}), "<html>Busy</html>", "does not continue"),
        (("a\n1\n", {"Link": "<?p=2>; rel=next"}), "", "does not continue"),
    ],
)
def test_a_part_is_never_taken_for_the_whole(portal, first, second, cause):
    later = (lambda: (second[0], dict(second[1]))) if isinstance(second, tuple) else lambda: second
    portal.answer = lambda query: later() if query else first
    with pytest.raises(DownloadError, match=cause):
        fetch(portal)


@pytest.mark.parametrize(
    ("module", "limit", "value", "cause"),
    [
        (pages, "MOST_PAGES", 5, "over 5 pages"),
        (downloads, "MOST_BYTES", 500, "larger than the limit"),
        (downloads, "LONGEST_DOWNLOAD", 0.1, "timed out after 0.1 s"),
    ],
)
def test_pages_without_end_meet_a_limit(portal, monkeypatch, module, limit, value, cause):
    monkeypatch.setattr(module, limit, value)
    portal.answer = lambda query: {"data": [query], "next": f"?p={len(portal.requests)}"}
    with pytest.raises(DownloadError, match=cause):
        fetch(portal)


@pytest.mark.parametrize(
    ("limit", "start"),
    [
        ("LONGEST_DOWNLOAD", b"HTTP/1.1 200 OK\r\nX-Slow: a"),
        ("LONGEST_DOWNLOAD", b"HTTP/1.1 200 OK\r\nX-Slow: a"),
        ("LONGEST_DOWNLOAD", b"HTTP/1.1 200 OK\r\n\r\na"),
        ("LONGEST_DOWNLOAD", b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n0"),
    ],
)
def test_a_server_that_trickles_meets_the_deadline(portal, monkeypatch, limit, start):
    monkeypatch.setattr(downloads, limit, 0.2)
    portal.answer = lambda query: start
    with pytest.raises(DownloadError, match=r"timed out after 0\.2 s"):
        fetch(portal)


def numbered(kind):
    def answer(query):
        first = 0 if kind == "spring" else 1
        page = int(query.get("page", first))
        rows, pager = ROWS[10 * (page - first) :][:10], {"page": page, "pageSize": 10}
        return {
            "dhis2": {"pager": pager | {"pageCount": 3, "total": 25}, "events": rows},
            "tracker": {"pager": pager | {"isLastPage": page == 3}, "events": rows},
            "total_pages": {"page": page, "total_pages": 3, "results": rows},
            "spring": {"content": rows, "number": page, "totalElements": 25, "size": 10},
            "analytics": {
                "headers": [{"name": "id"}, {"name": "value", "column": "cases"}],
                "metaData": {"pager": pager | {"pageCount": 3, "total": 25}},
                "rows": [[row["id"], row["cases"]] for row in rows],
            },
        }[kind]

    return answer


@pytest.mark.parametrize("kind", ["dhis2", "tracker", "total_pages", "spring", "analytics"])
def test_numbered_pages_are_all_fetched_and_one_alone_is_refused(portal, kind, tmp_path):
    portal.answer = numbered(kind)
    assert json.loads(fetch(portal).body) == ROWS
    with pytest.raises(DownloadError):
        fetch(portal, "/data?page=2")
    (saved := tmp_path / "page.json").write_text(json.dumps(portal.answer({})))
    with pytest.raises(InputError, match="only one page"):
        read_counts(saved)


def test_pages_that_cannot_be_asked_for_are_refused(portal):
    portal.answer = lambda query: {"total_pages": 3, "results": ROWS[:10]}
    with pytest.raises(DownloadError, match="no link to the rest"):
        fetch(portal)
