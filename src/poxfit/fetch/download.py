"""Fetch a URL: all its pages, only if it has changed, with retries and within limits."""

import re
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http.client import responses
from typing import TypeVar

import requests
import urllib3

from poxfit import __version__
from poxfit.counts.files import unpack
from poxfit.fetch.address import Address
from poxfit.fetch.pages import all_pages
from poxfit.fetch.response import DownloadError, Response

PAUSES = (0.5, 1.0, 2.0)  # seconds before each further try
LONGEST_PAUSE = 120
TIMEOUT = (10.0, 30.0)  # seconds to connect, and between bytes
LONGEST_WAIT = 60.0  # seconds until an answer's headers are whole
LONGEST_DOWNLOAD = 900.0  # seconds for all tries, pauses and pages together
MOST_BYTES = unpack.MAX_BYTES  # as much as the reader takes
PASSING = {408, 425, 429, 500, 502, 503, 504}

T = TypeVar("T")


class _PassingError(DownloadError):
    def __init__(self, cause: str, pause: float = 0) -> None:
        super().__init__(cause)
        self.pause = pause


@dataclass(frozen=True)
class Download:
    body: bytes
    conditions: dict[str, str]  # the headers that ask whether it has changed since


def download(
    address: Address,
    conditions: Mapping[str, str],
    sleep: Callable[[float], None] = time.sleep,
) -> Download | None:
    """None if the server says that nothing has changed."""
    with requests.Session() as session:
        transfer = _Transfer(session, sleep)
        first = transfer.get(address.file_url, conditions)
        if first.unchanged:
            return None
        joined = all_pages(first, address.file_url, transfer.get)
    # That the first page is unchanged would say nothing of the others.
    return Download(joined, {}) if joined else Download(first.body, _conditions(first.headers))


class _Transfer:
    """The requests of one download, which share one deadline and one limit of size."""

    def __init__(self, session: requests.Session, sleep: Callable[[float], None]) -> None:
        self._session, self._sleep = session, sleep
        self._deadline = time.monotonic() + LONGEST_DOWNLOAD
        self._bytes_left = MOST_BYTES

    def get(self, url: str, conditions: Mapping[str, str] | None = None) -> Response:
        for pause in PAUSES:
            try:
                return self._try(url, conditions or {})
            except _PassingError as error:
                if error.pause > min(LONGEST_PAUSE, max(self._seconds_left(), 0)):
                    raise DownloadError(f"{error}, and asks to wait {error.pause:,.0f} s") from None
                self._sleep(max(pause, error.pause))
        try:
            return self._try(url, conditions or {})
        except _PassingError as error:
            raise DownloadError(f"{error}, in {len(PAUSES) + 1} tries") from None

    def _seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    def _try(self, url: str, conditions: Mapping[str, str]) -> Response:
        headers = {"User-Agent": f"poxfit/{__version__}", **conditions}
        try:
            response = self._in_time(
                lambda: self._session.get(url, headers=headers, timeout=TIMEOUT, stream=True),
                LONGEST_WAIT,
            )
            return self._in_time(lambda: self._read(response, bool(conditions)), LONGEST_DOWNLOAD)
        except requests.TooManyRedirects:
            raise DownloadError("the server redirects without end") from None
        except requests.exceptions.InvalidSchema:
            raise DownloadError("the server redirects to an address that is not http(s)") from None
        except requests.exceptions.SSLError:
            raise DownloadError("no secure connection could be made (TLS or certificate)") from None
        except (requests.Timeout, urllib3.exceptions.TimeoutError):
            raise _PassingError("the server timed out") from None
        except requests.ConnectionError:
            raise _PassingError("no connection to the server could be made") from None
        except urllib3.exceptions.HTTPError:
            raise _PassingError("the download was cut off") from None
        except (requests.RequestException, ValueError) as error:
            raise DownloadError(f"the request failed ({type(error).__name__})") from None

    def _in_time(self, work: Callable[[], T], longest: float) -> T:
        """A socket's timeout starts again with every byte, so a thread does the waiting.

        It is a daemon, unlike an executor's: one that is given up must not hold the exit.
        """
        outcome: Future[T] = Future()

        def run() -> None:
            try:
                outcome.set_result(work())
            except Exception as error:
                outcome.set_exception(error)

        left = self._seconds_left()
        if left > 0:
            thread = threading.Thread(target=run, daemon=True)
            thread.start()
            thread.join(min(left, longest))
        if not outcome.done():
            raise _timed_out(longest if longest < left else LONGEST_DOWNLOAD)
        return outcome.result()

    def _read(self, response: requests.Response, conditional: bool) -> Response:
        with response:
            status = response.status_code
            if status == 304 and conditional:
                return Response(response.url, response.headers, unchanged=True)
            cause = f"the server answered {status} {responses.get(status, '')}".strip()
            if status in PASSING:
                raise _PassingError(cause, _asked_pause(response.headers.get("Retry-After", "")))
            if status not in (200, 203):
                raise DownloadError(cause)
            links = [v["url"] for rel, v in response.links.items() if "next" in rel.lower().split()]
            return Response(
                response.url, response.headers, self._body(response), next(iter(links), None)
            )

    def _body(self, response: requests.Response) -> bytes:
        too_large = DownloadError(f"the file is larger than the limit of {MOST_BYTES / 1e6:g} MB")
        stated = response.headers.get("Content-Length", "")
        if stated.isdecimal() and int(stated) > self._bytes_left:
            raise too_large
        body = bytearray()
        while piece := response.raw.read1(1 << 16, decode_content=True):
            body += piece
            if len(body) > self._bytes_left:
                raise too_large
            if self._seconds_left() < 0:
                raise _timed_out(LONGEST_DOWNLOAD)
        if stated.isdecimal() and response.raw.tell() < int(stated):
            raise _PassingError("the download was cut off")
        self._bytes_left -= len(body)
        return bytes(body)


def _timed_out(seconds: float) -> DownloadError:
    return DownloadError(f"the download timed out after {seconds:g} s")


def _http_time(text: str | None) -> datetime | None:
    try:
        moment = parsedate_to_datetime(text or "")
    except ValueError:
        return None
    return moment.replace(tzinfo=moment.tzinfo or UTC)


def _asked_pause(retry_after: str) -> float:
    """Retry-After holds seconds, or a date."""
    if re.fullmatch(r"[0-9]{1,9}", retry_after.strip()):
        return float(retry_after)
    until = _http_time(retry_after)
    return (until - datetime.now(UTC)).total_seconds() if until else 0


def _conditions(headers: Mapping[str, str]) -> dict[str, str]:
    if tag := headers.get("ETag"):
        return {"If-None-Match": tag}
    changed, sent = _http_time(headers.get("Last-Modified")), _http_time(headers.get("Date"))
    # A file sent in the second of its last change may change again under the same date.
    if changed and (sent is None or changed < sent):
        return {"If-Modified-Since": headers["Last-Modified"]}
    return {}
