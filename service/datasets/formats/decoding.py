"""Bytes to text."""

import codecs
import re
import unicodedata

from service.datasets.grid import Unreadable
from service.schemas.base import Notice

_MARKS = (  # UTF-32 first: its little-endian mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WESTERN = ("cp1252", "cp850", "cp437", "mac_roman")
_EXPECTED = re.compile(r"[°º] ?[CFK]|µ[A-Za-zΩ]|Ω\s*[])]|(?<=[A-Za-z])[äöüßéèêàç]|[éÉ](?=[a-z])|±|(?<= )[–—](?= )")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")


def decode(content: bytes, encoding: str | None, warnings: list[Notice]) -> tuple[str, str]:
    """The text, and the name of its encoding."""
    encoding = encoding or _marked(content) or _guessed(content, warnings)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise Unreadable(f"line {line} is not valid {encoding}; set `encoding`", "bad_encoding") from None
    except (LookupError, ValueError):
        raise Unreadable(f"`encoding` {encoding} is unknown; try utf-8, utf-16 or cp1252", "bad_encoding") from None
    text = re.sub("\r*\n|[\r\x85\u2028\u2029]", "\n", text).rstrip("\x00\x1a")  # DOS ends a file with 1A
    if found := _CONTROL.search(text):
        line = text.count("\n", 0, found.start()) + 1
        raise Unreadable(
            f"this is neither text nor a workbook: line {line} holds the control character U+{ord(found[0]):04X}",
            "unsupported_file",
        )
    return tidy(text), encoding


def tidy(text: str) -> str:
    """Without what cannot be seen or stored."""
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", _CONTROL.sub(" ", text)))


def _marked(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:400]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > len(start) / 4 and not start[1 - offset :: 2].count(0):
            return encoding
    return None


def _guessed(content: bytes, warnings: list[Notice]) -> str:
    if _decoded(content, "utf-8") is not None:
        return "utf-8"
    encoding = _code_page(content)
    message = f"the file is not UTF-8 and was read as {encoding}; check its units and labels, or set `encoding`"
    warnings.append(Notice(code="encoding_assumed", message=message))
    return encoding


def _code_page(content: bytes) -> str:
    """A table has too few letters for statistics, so first see which code page gives °C, µV and ü."""
    sample = b"\n".join(line for line in content.splitlines() if not line.isascii())[:20_000]
    foreign = sum(byte > 127 for byte in sample)
    hits = {page: len(_EXPECTED.findall(_decoded(sample, page) or "")) for page in _WESTERN}
    best = max(hits, key=hits.__getitem__)
    if 3 * hits[best] >= foreign or not re.search(rb"[\x80-\xff]{3}", sample):
        return best if _decoded(content, best) is not None else "latin-1"

    from charset_normalizer import from_bytes

    matches = from_bytes(sample, cp_exclusion=["utf_16", "utf_16_be", "utf_16_le", "utf_32", "utf_7"])
    pages = [*(match.encoding for match in matches), "gbk", "cp932", "latin-1"]  # the likeliest first
    readable = {page: text for page in pages if (text := _decoded(sample, page)) is not None}
    return max(readable, key=lambda page: len(re.findall("°[CF]|℃", readable[page])))


def _decoded(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        return None
