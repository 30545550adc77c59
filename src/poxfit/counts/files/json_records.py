"""The flat records in a JSON reply, and what the reply says of further pages."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from poxfit.errors import InputError
from poxfit.phrases import quoted, some

_JSON = re.compile(rb'(\xef\xbb\xbf)?\s*(\{\s*["}]|\[\s*[{\]])')
_ABOUT = re.compile(r"(^|\.)(fields|columns|headers|links|meta|metadata|schema|errors?)(\.|$)")
_NEXT = re.compile(r"(^|\.)(odata)?next(page)?(link|url|uri)?(\.(href|url|uri))?$")
_MORE = re.compile(r"(has(more|next)|next(page)?(token|cursor|offset)|exceededtransferlimit)$")
_TOTAL = re.compile(
    r"(total(count|records|rows|results|items|elements)|odata\.count|nhits|numbermatched)$"
)
_PAGES = re.compile(r"(^|\.)(pagecount|(total|num|nb|numberof)?pages|lastpage)$")
_PAGE = re.compile(r"(^|\.)((current)?page|(page)?number)$")
_LAST = re.compile(r"(^|\.)(is)?last(page)?$")
_PAGING = re.compile(r"pag(e|in)|limit|offset|next")


@dataclass(frozen=True)
class Reply:
    records: list[dict[str, Any]]
    about: dict[str, Any]
    """All else, by its path in lower case and without underscores: `result.links.next`."""

    @property
    def link(self) -> str | None:
        found = map(str, self._at(_NEXT))
        return next((text for text in found if re.match(r"https?:|/|[\w./]*\?", text)), None)

    @property
    def total(self) -> int | None:
        """How many records all pages hold. Away from paging, a bare `total` may count cases."""
        if any(value for path, value in self.about.items() if path.endswith("estimated")):
            return None
        paged = any(map(_PAGING.search, self.about))
        for path, value in self.about.items():
            bare = paged and path.rpartition(".")[2] in ("total", "count")
            of_this_page = path.endswith("count") and value == len(self.records)
            if (bare or _TOTAL.search(path)) and str(value).isdecimal() and not of_this_page:
                return int(value)
        return None

    @property
    def pages(self) -> int | None:
        """How many there are, where they are numbered."""
        return next((int(text) for text in map(str, self._at(_PAGES)) if text.isdecimal()), None)

    @property
    def page(self) -> int | None:
        """This one's number. Some servers count from 0."""
        return next((int(text) for text in map(str, self._at(_PAGE)) if text.isdecimal()), None)

    def _at(self, paths: re.Pattern[str]) -> list[object]:
        return [value for path, value in self.about.items() if paths.search(path)]

    def goes_on(self, records_so_far: int, pages_so_far: int = 1) -> bool:
        if self.pages is not None:
            return pages_so_far < self.pages
        if self.total is not None:  # CKAN links to a next page even from its last
            return records_so_far < self.total
        has_more = any(self._at(_NEXT) + self._at(_MORE))
        return has_more or any(is_last is False for is_last in self._at(_LAST))


def is_json(content: bytes) -> bool:
    return _JSON.match(content) is not None


def read_reply(content: bytes) -> Reply:
    try:
        found = dict(_leaves(_from_dhis2(_parsed(content)), ""))
    except (ValueError, RecursionError, TypeError, KeyError, AttributeError):
        raise InputError("JSON that is cut off or damaged. Download or export it again.") from None
    lists = {p: v for p, v in found.items() if isinstance(v, list) and not _ABOUT.search(p)}
    tables = [path for path, rows in lists.items() if rows and isinstance(rows[0], dict)]
    if len(tables) > 1:
        raise InputError(f"JSON with several tables: {some(map(quoted, tables))}. Keep one.")
    records = lists[tables[0]] if tables else []
    if not (tables or [] in lists.values()) or not all(isinstance(r, dict) for r in records):
        raise InputError('JSON without a list of records, like [{"date": ..., "cases": ...}].')
    about = {re.sub("[_@-]", "", path).lower(): v for path, v in found.items() if path not in lists}
    return Reply(records, about)


def _parsed(content: bytes) -> Any:
    try:
        return json.loads(content)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
    return [json.loads(line) for line in content.splitlines() if line.strip()]  # JSON Lines


def _from_dhis2(reply: Any) -> Any:
    """Its analytics have rows of identifiers under `headers`, and their names apart."""
    if not (isinstance(reply, dict) and reply.keys() >= {"headers", "rows"}):
        return reply
    about = reply.get("metaData", {})
    names = {key: item.get("name", key) for key, item in about.get("items", {}).items()}

    def named(header: dict[str, str], cell: str) -> str:
        # A period's identifier reads the same in every language.
        return cell if header["name"] in ("pe", "value") else names.get(cell, cell)

    def record(row: list[str]) -> dict[str, str]:
        cells = zip(reply["headers"], row, strict=True)
        return {head.get("column") or head["name"]: named(head, cell) for head, cell in cells}

    records = [record(row) for row in reply["rows"]]
    return {"records": records, "pager": about.get("pager") or reply.get("pager")}


def _leaves(node: Any, path: str) -> Iterator[tuple[str, Any]]:
    if isinstance(node, list) and len(node) == 2 and isinstance(node[1], list):
        node = dict(zip(("about", "records"), node, strict=True))  # as the World Bank replies
    elif isinstance(node, list) and path.endswith("links"):
        node = {link.get("rel"): link.get("href") for link in node if isinstance(link, dict)}
    if isinstance(node, dict):
        for key, value in node.items():
            yield from _leaves(value, f"{path}.{key}".lstrip("."))
    else:
        yield path, node


def flat(record: dict[str, Any]) -> dict[str, Any]:
    """A record's values by name. ArcGIS, GeoJSON and others wrap them in one more object."""
    for wrapper in ("attributes", "properties", "fields"):
        if isinstance(record.get(wrapper), dict):
            record = record[wrapper]
    return {name: value for name, value in _leaves(record, "") if not isinstance(value, list)}
