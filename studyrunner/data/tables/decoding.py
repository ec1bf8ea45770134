"""Detect a file's encoding, and decode its text."""

import codecs
import re

from studyrunner.data.tables.source import Source
from studyrunner.errors import DataError, Notice
from studyrunner.words import quoted

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_OTHER_FORMATS = {
    b"%PDF": "a PDF document",
    b"\x1f\x8b": "a compressed file",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"PAR1": "a Parquet file",
    b"SQLite format": "a database",
}
INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060\u202a\u202c"
# Signs of binary data. Bell, backspace and escape are allowed: they can be pasted from a terminal.
_CONTROL = bytes([*range(7), *range(14, 27)])
# Maps the surrogates that 'surrogateescape' leaves for undecodable bytes to Windows-1252.
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
_REMEDY = "Save the table as CSV or xlsx."


def as_utf8(
    source: Source, encoding: str | None, section: str, notes: list[str], notices: list[Notice]
) -> bytes:
    """The file's text in UTF-8, with plain line ends and no invisible marks."""
    for magic, kind in _OTHER_FORMATS.items():
        if source.content.startswith(magic):
            raise DataError(f"{source.name} is {kind}, not a table. {_REMEDY}")
    # DOS programs end a file with Ctrl-Z, and some loggers pad it with zeros.
    text = _decode(source, encoding, section, notes, notices).rstrip("\x1a\0")
    for mark in INVISIBLE:
        text = text.replace(mark, "")
    for line_end in ("\r\r\n", "\r\n", "\r", "\u2028", "\u2029"):
        text = text.replace(line_end, "\n")
    content = text.encode(errors="replace")
    if len(content.translate(None, _CONTROL)) < len(content):
        raise DataError(
            f"{source.name} is not a text table or a workbook: it holds binary data. {_REMEDY} "
            f"If it is text, name its encoding, as in {section}.encoding=utf-16."
        )
    if re.match(r"\s*<(?:[?!]|html|table|meta)", text[:200], re.IGNORECASE):
        raise DataError(f"{source.name} is a web page or XML. Open it in a spreadsheet. {_REMEDY}")
    if re.match(r'\s*(?:\{\s*"|\[\s*[\[{])', text[:200]):
        raise DataError(f"{source.name} is JSON, not a table. {_REMEDY}")
    return content


def marked_encoding(content: bytes) -> str | None:
    """The encoding that a byte-order mark names."""
    return next((name for mark, name in _MARKS if content.startswith(mark)), None)


def _decode(
    source: Source, encoding: str | None, section: str, notes: list[str], notices: list[Notice]
) -> str:
    content = source.content
    chosen = marked_encoding(content) or encoding or _unmarked_utf16(content[:2000])
    try:
        if encoding is not None:
            "0".encode(encoding)
        return content.decode(chosen or "utf-8")
    except UnicodeDecodeError as error:
        if chosen:
            row = content.count(b"\n", 0, error.start) + 1
            raise DataError(
                f"{source.name}, row {row}: the text is not valid {chosen}. Save the file as "
                f"UTF-8, or name the right encoding in {section}.encoding."
            ) from None
    except (LookupError, ValueError):
        raise DataError(
            f"{section}.encoding={quoted(encoding or '')} can't be used to read {source.name}. "
            "Name a text encoding such as utf-8, utf-16, cp1252 or cp1251."
        ) from None
    # Code pages agree on digits and separators, so a wrong guess can only garble names. What is
    # valid UTF-8 stays so: a file pasted together from two sources keeps one spelling of a name.
    text = content.decode(errors="surrogateescape")
    # Accents come one or two at a time. Longer runs are another alphabet.
    foreign = re.search("[^\x00-\x7f]{3}", text)
    message = (
        f"{source.name} is not all UTF-8, and was read as Windows-1252. If names look garbled, "
        f"set {section}.encoding."
    )
    if foreign:
        notices.append(Notice("encoding", message))
    else:
        notes.append(message)
    return text.translate(_WINDOWS_1252)


def _unmarked_utf16(start: bytes) -> str | None:
    """The UTF-16 variant of a file without a byte-order mark, or None if it isn't UTF-16.

    In UTF-16, digits and separators all have a zero byte on the same side.
    """
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) <= len(start) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
