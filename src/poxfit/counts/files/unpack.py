"""From a path to its content: within a size limit, unpacked, and as UTF-8 if it is text."""

import codecs
import gzip
import io
import re
import zipfile
import zlib
from pathlib import Path

from poxfit.counts.notes import Notes, Setting, Undecided
from poxfit.errors import InputError
from poxfit.notices.reading import ReadingCode
from poxfit.phrases import some

MAX_BYTES = 250_000_000
_ZIP, _GZIP, _OLD_EXCEL = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SAVE = "Save the table as CSV or as an Excel workbook."


def read_content(path: Path) -> bytes:
    try:
        _within_limit(path.stat().st_size)
        with path.open("rb") as stream:
            content = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{error.strerror}. Check the path.") from None
    _within_limit(len(content))
    try:
        if content.startswith(_GZIP):
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_BYTES + 1)
            _within_limit(len(content), " once unpacked")
        if content.startswith(_ZIP):
            content = _unzipped(content)
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile):
        raise InputError("the archive is damaged or locked. Fetch or save it again.") from None
    return content


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def _within_limit(size: int, when: str = "") -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"too large: over {MAX_BYTES // 1_000_000} MB{when}. "
            "Keep only the places and columns that you need."
        )


def _unzipped(content: bytes, nested: bool = False) -> bytes:
    """A workbook as it is, or the one file in an archive."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    _within_limit(sum(member.file_size for member in archive.infolist()), " once unpacked")
    names = [name for name in archive.namelist() if not name.endswith("/") and "__MAC" not in name]
    if any(name.startswith("xl/") or name == "content.xml" for name in names):
        return content
    if len(names) != 1 or nested:
        raise InputError(f"an archive of {some(names) or 'nothing'}, not one table. {_SAVE}")
    inner = archive.read(names[0])
    return _unzipped(inner, nested=True) if inner.startswith(_ZIP) else inner


def as_utf8(content: bytes, encoding: str | None, notes: Notes) -> bytes:
    encoding = encoding or _encoding(content)
    try:
        if encoding != "utf-8":
            content = content.decode(encoding).encode()
            notes.append(ReadingCode.ENCODING(encoding=encoding))
        elif not content.isascii():
            content.decode()
    except UnicodeError:
        usual = dict.fromkeys([_encoding(content), "cp1252"])
        options = [Setting("encoding", each) for each in usual if each != encoding]
        raise Undecided(f"not text in {encoding}", options, "Save it as UTF-8.") from None
    content = content.removeprefix(codecs.BOM_UTF8)
    head = content[:65536].strip()
    if not head:
        raise InputError("the file is empty. Export or download it again.")
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", head)) > len(head) / 100 or head[:4] == b"%PDF":
        raise InputError(f"a binary file, not a table. {_SAVE}")
    if re.match(rb"<[!?a-zA-Z]", head):
        raise InputError(f"a web page or XML, not a table. {_SAVE}")
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content.replace(b"\0", b"")


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if head[high::2].count(0) > len(head) / 3 and 0 not in head[low::2]:
            return encoding
    try:
        if not content.isascii():
            content.decode()
    except UnicodeError:
        return _western_encoding(content[:1_000_000])
    return "utf-8"


def _western_encoding(sample: bytes) -> str:
    """The code page of Windows, old Macs or DOS under which most bytes are accented letters.

    General detectors guess wildly on a table of digits with one accent; we know the languages.
    """
    high = bytes(sample.translate(None, bytes(range(128))))

    def letters(encoding: str) -> int:
        text = high.decode(encoding, errors="replace")
        return sum(map(text.count, "áàâãäçéèêíîñóôõöúüßÉ’–\xa0°"))

    best = max(("cp1252", "mac-roman", "cp850"), key=letters)
    undefined = best == "cp1252" and "\ufffd" in high.decode(best, errors="replace")
    return "latin-1" if undefined else best
