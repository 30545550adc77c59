"""Follow a source that comes in pages to its end, or refuse it. A part is never the whole."""

import csv
import io
import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from urllib.parse import parse_qsl, quote, unquote, urljoin, urlsplit

from poxfit.counts.files.json_records import Reply, is_json, read_reply
from poxfit.errors import InputError

MOST_PAGES = 2000  # two million rows from Socrata, which is near the reader's own limit
SOCRATA_PAGE = 1000  # dev.socrata.com/docs/paging.html
_SOCRATA_PATH = re.compile(r"/resource/[\w-]+\.(csv|json|geojson)$")
# The parameter for a page's size, and the one for the rows to skip: Socrata, OData, most others.
_OFFSETS = {"$limit": "$offset", "$top": "$skip", "limit": "offset"}
_WHOLE = "Give the address of the whole table's export, or ask for fewer rows with a filter"


class DownloadError(Exception):
    """The cause, in words. Never a library's own message, which would quote the URL."""


@dataclass(frozen=True)
class Page:
    """What one request ends in."""

    url: str  # after any redirects
    headers: Mapping[str, str]
    body: bytes = b""
    next_link: str | None = None  # from the header `Link`
    unchanged: bool = False

    @cached_property
    def reply(self) -> Reply | None:
        try:
            return read_reply(self.body) if is_json(self.body) else None
        except InputError:  # screening names the fault of a first page
            return None

    @cached_property
    def table(self) -> list[list[str]]:
        """Only to count and compare rows, for which neither encoding nor separator matters."""
        try:
            text = self.body.decode("latin-1")
            return [row for row in csv.reader(io.StringIO(text, newline="")) if row]
        except csv.Error:
            return []

    @property
    def rows(self) -> list[Any]:
        return self.reply.records if self.reply else self.table[1:]

    @property
    def link(self) -> str | None:
        return self.next_link or (self.reply.link if self.reply else None)

    @property
    def query(self) -> dict[str, str]:
        return dict(parse_qsl(urlsplit(self.url).query))

    @property
    def is_socrata(self) -> bool:
        stated = any(name.lower().startswith("x-soda2") for name in self.headers)
        return stated or bool(_SOCRATA_PATH.search(urlsplit(self.url).path))

    @property
    def total(self) -> int | None:
        stated = self.headers.get("X-Total-Count") or self.headers.get("X-Total", "")
        if stated.isdecimal():
            return int(stated)
        return self.reply.total if self.reply else None

    def offset_if_full(self) -> str | None:
        """The parameter that skips rows, if there are just as many as a page may hold."""
        sizes = ({"$limit": str(SOCRATA_PAGE)} if self.is_socrata else {}) | self.query
        full = (name for name in _OFFSETS if name in sizes and sizes[name] == str(len(self.rows)))
        return _OFFSETS.get(next(full, ""))

    def skipping(self, offset: str) -> str:
        skipped = self.query.get(offset, "0")
        start = int(skipped) if skipped.isdecimal() else 0
        return _with_parameter(self.url, offset, str(start + len(self.rows)))


def all_pages(first: Page, url: str, get: Callable[[str], Page]) -> bytes | None:
    """The pages' rows as one file. None if `first`, the answer to `url`, is all there is."""
    page = first
    if page.is_socrata and not page.link and page.offset_if_full():
        page = get(_in_stable_order(page))
    pages, rows, seen = [page], len(page.rows), set()
    while following := _following(page, rows, len(pages), pages[0].total):
        if len(pages) == MOST_PAGES:
            raise DownloadError(f"the source has over {MOST_PAGES:,} pages. {_WHOLE}")
        seen.add(hash(repr(page.rows)))
        target = _on_same_host(urljoin(page.url, following), url, first.url)
        try:
            page = get(target)
        except DownloadError as error:
            raise DownloadError(f"at page {len(pages) + 1}, {error}") from None
        if not _continues(pages[0], page):
            raise DownloadError(f"page {len(pages) + 1} does not continue the first page's table")
        if page.rows and hash(repr(page.rows)) in seen:
            raise DownloadError(f"the source comes in pages, and they repeat. {_WHOLE}")
        pages.append(page)
        rows += len(page.rows)
    if (reply := pages[0].reply) and (reply.page or 0) > 1:
        raise DownloadError(f"the address asks for a later page, and not the first. {_WHOLE}")
    if len(pages) > 1 and (total := pages[0].total) not in (None, rows):
        raise DownloadError(f"the pages hold {rows:,} rows, but the source states {total:,}")
    return None if page is first else _joined(pages)


def _following(page: Page, rows: int, pages: int, total: int | None) -> str | None:
    """The address of the next page, if there is one, after so many `rows` and `pages` in all."""
    reply = page.reply
    about = reply.about if reply else {}
    if total is not None and rows >= total:
        return None
    if page.link:
        # CKAN links on from an empty page without end. OData may have one in the middle.
        ended = "result.links.next" in about and not page.rows
        return None if ended else page.link
    if reply and reply.page is not None and reply.goes_on(rows, pages) and page.rows:
        return _with_parameter(page.url, "page", str(reply.page + 1))
    if any(value for path, value in about.items() if path.endswith("exceededtransferlimit")):
        offset: str | None = "resultOffset"
    else:
        offset = page.offset_if_full()
    if offset and page.rows:
        return page.skipping(offset)
    if offset or total or (reply and reply.goes_on(rows, pages)):
        sent = f"{rows:,} rows" + (f" of {total:,}" if total else "")
        raise DownloadError(f"the server sent only {sent}, and no link to the rest. {_WHOLE}")
    return None


def _in_stable_order(page: Page) -> str:
    """Socrata's pages may overlap unless the rows are in an order without ties."""
    query = page.query
    if "$query" in query or "distinct" in query.get("$select", "").lower():
        raise DownloadError(f"the reply fills a page, and this query cannot be paged. {_WHOLE}")
    order = [query.get("$order", ""), query.get("$group", ":id")]
    return _with_parameter(page.url, "$order", ",".join(filter(None, dict.fromkeys(order))))


def _with_parameter(url: str, name: str, value: str) -> str:
    """The other parameters stay as they were spelt."""
    parts = urlsplit(url)
    kept = [pair for pair in parts.query.split("&") if unquote(pair.partition("=")[0]) != name]
    query = "&".join([*filter(None, kept), f"{name}={quote(value, safe=':,')}"])
    return parts._replace(query=query).geturl()


def _on_same_host(link: str, *known: str) -> str:
    """With the scheme and the password of the known address: proxies often drop both."""
    try:
        target = urlsplit(link)
        for source in map(urlsplit, known):
            ports = {port for port in (source.port, target.port) if port not in (80, 443)}
            if source.hostname == target.hostname and len(ports) <= 1:
                scheme = "https" if target.scheme == "https" else source.scheme
                return target._replace(scheme=scheme, netloc=source.netloc).geturl()
    except ValueError:
        pass
    raise DownloadError(f"the next page is on another host, and is not followed. {_WHOLE}")


def _continues(first: Page, page: Page) -> bool:
    if first.reply:
        return page.reply is not None
    if not page.body.strip():
        return not first.link  # past the last row, some servers send not even the header
    return page.table[:1] == first.table[:1]


def _joined(pages: list[Page]) -> bytes:
    if pages[0].reply:
        return json.dumps([record for page in pages for record in page.rows]).encode()
    lines = [page.body.lstrip(b"\r\n").splitlines() for page in pages]
    return b"\n".join([*lines[0], *(line for page in lines[1:] for line in page[1:]), b""])
