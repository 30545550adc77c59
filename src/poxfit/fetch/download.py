"""Fetch a URL: all its pages, only if it has changed, with retries and within limits."""

import threading
from collections.abc import Mapping
from concurrent.futures import Future
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http.client import responses

import requests
from requests.adapters import HTTPAdapter, Retry

from poxfit import __version__
from poxfit.counts.files import unpack
from poxfit.fetch.address import Address
from poxfit.fetch.pages import DownloadError, Page, all_pages

RETRY = Retry(
    total=3,
    backoff_factor=0.5,
    status_forcelist=(408, 425, 429, 500, 502, 503, 504),
    raise_on_status=False,
    retry_after_max=30,
)
TIMEOUT = (10.0, 30.0)  # seconds to connect, and between bytes
LONGEST_DOWNLOAD = 900.0  # seconds for all tries, pauses and pages together
MOST_BYTES = unpack.MAX_BYTES  # as much as the reader takes
# Our own words, since a library's message would quote the URL.
_CAUSES = {
    requests.TooManyRedirects: "the server redirects without end",
    requests.exceptions.InvalidSchema: "the server redirects to an address that is not http(s)",
    requests.exceptions.SSLError: "no secure connection could be made (TLS or certificate)",
    requests.exceptions.ChunkedEncodingError: "the download was cut off",
    requests.ConnectionError: "the server could not be reached, or timed out",
}


@dataclass(frozen=True)
class Download:
    body: bytes
    conditions: dict[str, str]  # the headers that ask whether it has changed since


def download(address: Address, conditions: Mapping[str, str]) -> Download | None:
    """None if the server says that nothing has changed."""
    outcome: Future[Download | None] = Future()

    def fetch() -> None:
        try:
            with _Transfer() as transfer:
                outcome.set_result(transfer.whole(address.file_url, conditions))
        except Exception as error:
            outcome.set_exception(error)

    # A socket's timeout starts again with every byte, so a thread does the waiting. It is a
    # daemon, unlike an executor's: one that is given up must not hold the exit.
    threading.Thread(target=fetch, daemon=True).start()
    try:
        return outcome.result(LONGEST_DOWNLOAD)
    except TimeoutError:
        raise DownloadError(f"the download timed out after {LONGEST_DOWNLOAD:g} s") from None


class _Transfer(requests.Session):
    """The requests of one download, which share one limit of size."""

    def __init__(self) -> None:
        super().__init__()
        self._bytes_left = MOST_BYTES
        self.headers["User-Agent"] = f"poxfit/{__version__}"
        for scheme in ("http://", "https://"):
            self.mount(scheme, HTTPAdapter(max_retries=RETRY))

    def whole(self, url: str, conditions: Mapping[str, str]) -> Download | None:
        first = self._page(url, conditions)
        if first.unchanged:
            return None
        joined = all_pages(first, url, self._page)
        # That the first page is unchanged would say nothing of the others.
        return Download(joined, {}) if joined else Download(first.body, _conditions(first.headers))

    def _page(self, url: str, conditions: Mapping[str, str] | None = None) -> Page:
        try:
            with self.get(url, headers=conditions, timeout=TIMEOUT, stream=True) as response:
                return self._read(response, bool(conditions))
        except (requests.RequestException, ValueError) as error:
            causes = (cause for kind, cause in _CAUSES.items() if isinstance(error, kind))
            raise DownloadError(next(causes, "the request failed")) from None

    def _read(self, response: requests.Response, conditional: bool) -> Page:
        status, stated = response.status_code, response.headers.get("Content-Length", "")
        if status == 304 and conditional:
            return Page(response.url, response.headers, unchanged=True)
        if status not in (200, 203):
            raise DownloadError(f"the server answered {status} {responses.get(status, '')}".strip())
        too_large = DownloadError(f"the file is larger than the limit of {MOST_BYTES / 1e6:g} MB")
        if stated.isdecimal() and int(stated) > self._bytes_left:
            raise too_large
        body = bytearray()
        for piece in response.iter_content(1 << 16):
            body += piece
            if len(body) > self._bytes_left:
                raise too_large
        self._bytes_left -= len(body)
        links = (v["url"] for rel, v in response.links.items() if "next" in rel.lower().split())
        return Page(response.url, response.headers, bytes(body), next(links, None))


def _http_time(text: str | None) -> datetime | None:
    try:
        moment = parsedate_to_datetime(text or "")
    except ValueError:
        return None
    return moment.replace(tzinfo=moment.tzinfo or UTC)


def _conditions(headers: Mapping[str, str]) -> dict[str, str]:
    if tag := headers.get("ETag"):
        return {"If-None-Match": tag}
    changed, sent = _http_time(headers.get("Last-Modified")), _http_time(headers.get("Date"))
    # A file sent in the second of its last change may change again under the same date.
    if changed and (sent is None or changed < sent):
        return {"If-Modified-Since": headers["Last-Modified"]}
    return {}
