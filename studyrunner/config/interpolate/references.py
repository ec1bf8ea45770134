"""Text that refers to other keys, as `${Cp}` and `${mul:5,${Cp}}` do, and its grammar."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from studyrunner.errors import ConfigError
from studyrunner.words import quoted

OPERATORS = ("mul", "div", "add", "sub")
MOST_CHARACTERS, MOST_DEPTH = 10_000, 30
_START = re.compile(r"\$\{\s*(?:([\w.\-]+)\s*:)?")
_KEY = re.compile(r"(\.*)((?:[^\s.:{}\[\]$][^.:{}\[\]$]*|\[\w+\])(?:\.[^.:{}\[\]$]+|\[\w+\])*)\}")
_OPENING = re.compile(r"(?<!\\)(\\*)\$\{")  # with the backslashes before it
_LITERAL = re.compile(r"[^,{}$]*")


@dataclass(frozen=True)
class Key:
    path: tuple[str, ...]
    up: int = 0
    """The number of leading dots: 1 for the reference's section, and 1 more per level above."""


@dataclass(frozen=True)
class Operation:
    operator: str
    operands: tuple["Text", ...]


Text = tuple[str | Key | Operation, ...]


class Reference(str):
    """Text with `${...}` to resolve. A plain str is never resolved, so any folder name is safe."""

    folder: Path | None = None
    """For a path: the folder that it is relative to."""

    @property
    def parts(self) -> Text:
        return tuple(part for part, _ in _parsed(str(self)))

    @property
    def label(self) -> str:
        """The text with each reference's key in place of its value."""
        return "".join(
            part if isinstance(part, str) else re.sub(r"\$\{|\}", "", source)
            for part, source in _parsed(str(self))
        )

    def within(self, folder: Path) -> "Reference":
        placed = Reference(self)
        placed.folder = self.folder or folder
        return placed


class Verbatim(str):
    """Text whose `${` is no reference, and that stays as it is if it is read as input again."""


class _Unreadable(Exception):
    pass


def reference(text: str, key: str) -> Reference | Verbatim:
    """Input that holds `${`. If each one is escaped, this is the text without the escapes."""
    if isinstance(text, Reference | Verbatim):
        return text
    try:
        parts = [part for part, _ in _parsed(str(text))]
    except _Unreadable as cause:
        raise ConfigError(f"{key} holds the interpolation {quoted(text)}, {cause}") from None
    words = [part for part in parts if isinstance(part, str)]
    return Verbatim("".join(words)) if len(words) == len(parts) else Reference(text)


def escaped(value: Any, only_backslashes: bool = False) -> Any:
    """The value as input must spell it: with `\\${` for each `${` that is no reference.

    With `only_backslashes`, each `${` is a reference, and the backslashes before it are plain text.
    """
    if isinstance(value, dict):
        return {key: escaped(item, only_backslashes) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [escaped(item, only_backslashes) for item in value]
    if isinstance(value, Reference):
        return str(value)
    if isinstance(value, str) and "${" in value:
        opening = "${" if only_backslashes else "\\${"
        return _OPENING.sub(lambda found: found[1] * 2 + opening, value)
    return value


def keys_in(text: Text) -> Iterator[Key]:
    for part in text:
        if isinstance(part, Key):
            yield part
        elif isinstance(part, Operation):
            for operand in part.operands:
                yield from keys_in(operand)


def spans(text: str) -> list[str]:
    """The outermost `${...}` substrings of any text, with the backslashes before them."""
    found, depth, start = [], 0, 0
    for brace in re.finditer(rf"{_OPENING.pattern}|\}}", text):
        if brace[0] != "}":
            start, depth = start if depth else brace.start(), depth + 1
        elif depth and not (depth := depth - 1):
            found.append(text[start : brace.end()])
    return found


@lru_cache(maxsize=4096)
def _parsed(text: str) -> tuple[tuple[str | Key | Operation, str], ...]:
    """Each part of the text, with what it was read from.

    As in OmegaConf, two backslashes before `${` stand for one, and an odd one escapes it.
    """
    if len(text) > MOST_CHARACTERS:
        raise _Unreadable(f"which passes the limit of {MOST_CHARACTERS:,} characters. Shorten it.")
    parts: list[tuple[str | Key | Operation, str]] = []
    place = 0
    while found := _OPENING.search(text, place):
        pairs, is_escaped = divmod(len(found[1]), 2)
        start = found.end(1)
        parts.append((text[place : found.start()] + "\\" * pairs, text[place:start]))
        part, place = ("${", found.end()) if is_escaped else _parse_reference(text, start, 0)
        parts.append((part, text[start:place]))
    return tuple(pair for pair in (*parts, (text[place:], text[place:])) if pair[0] != "")


def _parse_reference(text: str, start: int, depth: int) -> tuple[Key | Operation, int]:
    """The reference that begins at `start`, and the index after its end."""
    opening = _START.match(text, start)
    assert opening is not None
    operator, place = opening[1], opening.end()
    malformed = _Unreadable(
        "which can't be read. Write it as ${Cp} or ${mul:5,${Cp}}, or write \\${ for plain text."
    )
    if operator is None:
        if not (key := _KEY.match(text, place)):
            raise malformed
        return Key(tuple(re.findall(r"[^.\[\]]+", key[2].rstrip())), len(key[1])), key.end()
    if operator not in OPERATORS:
        raise _Unreadable(
            "but a study is data, and can't read the environment or the clock, or run code. Its "
            "only resolvers are mul, div, add and sub: write the value itself."
        )
    if depth > MOST_DEPTH:
        raise _Unreadable(f"which passes the limit of {MOST_DEPTH} levels. Write it more simply.")
    operands: list[Text] = []
    parts: list[str | Key | Operation] = []
    while True:
        literal = _LITERAL.match(text, place)
        assert literal is not None
        place = literal.end()
        if literal[0].strip():
            parts.append(literal[0].rstrip() if parts else literal[0].strip().strip("'\""))
        if text.startswith("${", place):
            part, place = _parse_reference(text, place, depth + 1)
            parts.append(part)
            continue
        if not (parts and text.startswith((",", "}"), place)):
            raise malformed
        operands.append(tuple(parts))
        parts, place = [], place + 1
        if text[place - 1] == "}":
            break
    # If more operands were allowed, ${mul:1,5,${Cp}} could be mistaken for 1.5 times Cp.
    if len(operands) != 2:
        raise _Unreadable(
            f"but {operator} takes two values. Nest it for more, and use a dot for decimals."
        )
    return Operation(operator, tuple(operands)), place
