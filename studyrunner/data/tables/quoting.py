r"""Rewrite text whose quotation marks are escaped as \" to the standard, which doubles them."""

import re

_STANDARD = rb'(?:[^"]++|"")*+'
_BACKSLASHED = rb'(?:[^"\\]++|\\.|"")*+'
_ESCAPE = re.compile(rb'\\([\\"])')


def with_standard_quotes(content: bytes, separator: str) -> bytes:
    r"""The content, with each \" in a quoted cell doubled if that is how the file escapes.

    A cell may also end in a backslash, as "C:\logs\" does. The standard reading therefore holds
    unless the other leaves fewer quotation marks outside whole cells.
    """
    if b'\\"' not in content:
        return content
    standard, backslashed = (_quoted_cell(text, separator) for text in (_STANDARD, _BACKSLASHED))
    stray = _stray_marks(content, standard)
    if not stray or stray <= _stray_marks(content, backslashed):
        return content
    rewritten, end = bytearray(), 0
    for cell in backslashed.finditer(content):
        if b"\\" in cell[0]:
            rewritten += content[end : cell.start()] + _ESCAPE.sub(_unescaped, cell[0])
            end = cell.end()
    rewritten += content[end:]
    return bytes(rewritten)


def _quoted_cell(text: bytes, separator: str) -> re.Pattern[bytes]:
    edge = re.escape(separator.encode()) + rb"\n"
    return re.compile(rb'"(?<![^%b ]")%b"(?= *(?:[%b]|\Z))' % (edge, text, edge), re.DOTALL)


def _stray_marks(content: bytes, cell: re.Pattern[bytes]) -> int:
    return content.count(b'"') - sum(found[0].count(b'"') for found in cell.finditer(content))


def _unescaped(escape: re.Match[bytes]) -> bytes:
    return b'""' if escape[1] == b'"' else escape[1]
