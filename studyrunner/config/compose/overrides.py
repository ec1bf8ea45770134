"""Command-line values, in Hydra's override grammar but with no need to quote text."""

import math
import os
import re
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from typing import Any

from studyrunner.config.compose.spelling import Spelled, as_meant, spelled
from studyrunner.config.compose.tree import FILE_KEYS, FILES, own_key, plain
from studyrunner.config.compose.yaml_text import parse_yaml
from studyrunner.config.interpolate.references import spans
from studyrunner.data.units import has_unit
from studyrunner.errors import ConfigError

MOST_POINTS = 5_000_000

_NUMBER = r"-?(?:0|[1-9][0-9]{0,17})(?:\.[0-9]+)?"
_WORD = rf"(?:{_NUMBER}|(?!(?i:inf|nan)\b)[A-Za-z][A-Za-z0-9_]*)"
_PLAIN = re.compile(rf"{_WORD}(?:, *{_WORD})*")
_RANGE = re.compile(rf"range\(({_NUMBER}), *({_NUMBER})(?:, *({_NUMBER}))?\)")
# Hydra's numbers and flags, and the pieces of a value between its brackets and separators.
_WHOLE, _DIGITS = r"(?:0|[1-9](?:_?[0-9])*)", r"[0-9](?:_?[0-9])*"
_SCALAR = re.compile(
    rf"(?P<int>[-+]?{_WHOLE})|(?P<flag>true|false)"
    rf"|[-+]?(?:(?:{_WHOLE}\.?|{_WHOLE}?\.{_DIGITS})(?:e[-+]?{_DIGITS})?|inf|nan)",
    re.IGNORECASE,
)
_PIECE = re.compile(r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|[^][{}(),:'"]+""")
_FUNCTIONS = ("range(", "glob(", "choice(", "sort(", "shuffle(")
_TEXT_SECTIONS = ("data", "fleet")
_TEXT_KEYS = {"name", "unit", "usage", "currency", "plan.as_of", "output.dir", *FILES, *FILE_KEYS}
_TEXT_LEAVES = ("sheet", "decimal", "encoding")
_STRUCTURED = (
    "data.where",
    "data.parts",
    "data.sheet",
    "data.covariates",
    "data.cost",
    "data.renews",
)
_LIST_KEYS = (
    "criteria",
    "matrix.minimize",
    "evaluate_at",
    "data.failed_value",
    "ages",
    "plan.menu",
)


@dataclass(frozen=True)
class Swept:
    """The values of a swept key: a list, or the text of a range or a glob."""

    values: list[Any] | str


def parse_overrides(arguments: Iterable[str], multirun: bool) -> dict[str, Any]:
    """Each key's last value. If that was added with `+`, those before it are listed under `+KEY`.

    They count only if the key turns out to be a config group.
    """
    found: dict[str, Any] = {}
    for argument in arguments:
        key, value = parse_override(argument, multirun)
        earlier = found.pop(f"+{key}", [])
        if re.match(r"\s*\+[^+]", argument) and None not in (found.get(key), value):
            found[f"+{key}"] = [*earlier, found[key]]
        found[key] = value
    return found


def parse_override(argument: str, multirun: bool) -> tuple[str, Any]:
    """A key and its value, which is a `Swept` if the argument lists several."""
    key, _, text = argument.partition("=")
    key, text = key.strip(), text.strip()
    if key.startswith("~"):
        return key[1:], None
    key = key.lstrip("+")
    if not key:
        raise ConfigError(f"'{argument}' has no key. Write key=value, with no spaces around =.")
    value = parse_value(key, text, multirun)
    if isinstance(value, Swept) and not multirun:
        if own_key(key) in _LIST_KEYS and isinstance(value.values, list):
            return key, value.values
        if key.startswith("sweep."):
            return key, value.values
        raise ConfigError(
            f"{key}={text} lists several values. Add -m to run them all; or, if it is one number, "
            "write it with a dot for decimals and no thousands separator."
        )
    return key, value


def parse_value(key: str, text: str, multirun: bool) -> Any:
    if found := spans(text):
        return _with_references(key, text, found, multirun)
    named, key = key, own_key(key)
    section, _, leaf = key.partition(".")
    is_text = key in _TEXT_KEYS or section in _TEXT_SECTIONS or leaf in _TEXT_LEAVES
    structured = text.startswith(("'", '"', *_FUNCTIONS * multirun)) or (
        text.startswith("{") and key in FILES
    )
    structured |= text.startswith(("[", "{")) and key.startswith(_STRUCTURED)
    if is_text and not (structured or text == "null" or key in _LIST_KEYS):
        parts = [part.strip() for part in text.split(",")]
        whole = key in ("name", "output.dir") or os.path.lexists(text)
        if multirun and len(parts) > 1 and all(parts) and not whole:
            return Swept(parts)
        return int(text) if leaf == "sheet" and re.fullmatch(r"[1-9][0-9]{0,17}", text) else text
    if _PLAIN.fullmatch(text):  # avoids importing Hydra, which takes 20% of a short run
        values = _meant([_plain(word.strip()) for word in text.split(",")], text, named)
        return Swept(values) if len(values) > 1 else values[0]
    if _range_of(text):
        return Swept(text)
    parsed = _parse(text)
    if parsed is None:  # Hydra's grammar has no accents and few symbols
        if text.startswith(("[", "{", "'", '"')):
            content, title = text.encode(errors="replace"), f"The value of {named}"
            return as_meant(parse_yaml(content, title, keep_spelling=True), named)
        if text.startswith(_FUNCTIONS):
            raise ConfigError(f"{key}={text} isn't valid. Write range(1, 10, 2), glob(*) or 1,2,3.")
        parts = [part.strip() for part in text.split(",")]
        if multirun and len(parts) > 1 and all(map(has_unit, parts)):
            return Swept(parts)
        return parts if key in _LIST_KEYS else text
    if not parsed.is_sweep_override():
        return _meant(parsed.value(), text, named)
    if parsed.is_interval_sweep():
        raise ConfigError(f"{key}={text} has no steps to sweep. Write range(start, stop, step).")
    listed = getattr(parsed.value(), "list", None)
    return Swept(text if listed is None else _meant(listed, text, named))


def _plain(word: str) -> Any:
    if word[0].isalpha():
        return {"true": True, "false": False, "null": None}.get(word.lower(), word)
    return float(word) if "." in word else int(word)


def _range_of(text: str) -> tuple[Any, ...] | None:
    """The start, stop and step of a `range(...)` of plain numbers, or None for other text."""
    found = _RANGE.fullmatch(text)
    return tuple(_plain(word or "1") for word in found.groups()) if found else None


def _with_references(key: str, text: str, found: list[str], multirun: bool) -> Any:
    """Parse a value that contains `${...}` references.

    Hydra's grammar can't nest references, so each is replaced by a plain word during parsing.
    """
    words = {f"REFERENCE{number}X": span for number, span in enumerate(found)}
    for word, span in words.items():
        text = text.replace(span, word, 1)

    def restored(value: Any) -> Any:
        if isinstance(value, Swept):
            return Swept(restored(value.values))
        if isinstance(value, list):
            return [restored(item) for item in value]
        if isinstance(value, dict):
            return {name: restored(item) for name, item in value.items()}
        if isinstance(value, str):
            return plain(re.sub(r"REFERENCE\d+X", lambda m: words.get(m[0], m[0]), value), key)
        return value

    return restored(parse_value(key, text, multirun))


@cache
def _parse(text: str) -> Any:
    from hydra.core.override_parser.overrides_parser import OverridesParser
    from hydra.errors import HydraException

    try:
        return OverridesParser.create().parse_override(f"key={text}")
    except (HydraException, RecursionError):
        return None


def _meant(parsed: Any, text: str, key: str) -> Any:
    """What Hydra parsed from `text`, without quotes, and with each name as it was typed.

    Hydra keeps no spelling, so each number takes that of the next piece with its value.
    """
    spellings = defaultdict[str, deque[str]](deque)
    for piece in map(str.strip, _PIECE.findall(text)):
        if found := _SCALAR.fullmatch(piece):
            number = (
                int(piece) if found["int"] else _plain(piece) if found["flag"] else float(piece)
            )
            spellings[repr(number)].append(piece)

    def restored(value: Any) -> Any:
        if isinstance(value, list):
            return [restored(item) for item in value]
        if isinstance(value, dict):
            return {name(key): restored(item) for key, item in value.items()}
        if isinstance(value, int | float) and (pieces := spellings[repr(value)]):
            return spelled(pieces.popleft(), value)
        return getattr(value, "text", value)

    def name(key: Any) -> str:
        found = restored(key)
        return found.text if isinstance(found, Spelled) else str(found)

    return as_meant(restored(parsed), key)


def listed(key: str, values: Any, options: Callable[[str], list[str]]) -> list[Any] | str:
    """A swept key's values as a list; a range stays text, as it may be long."""
    if isinstance(values, str):
        parsed = parse_value(key, values, multirun=True)
        values = parsed.values if isinstance(parsed, Swept) else [parsed]
    if isinstance(values, str) and not _range_of(values):
        pattern = _parse(values).value()
        values = pattern.filter(options(own_key(key))) if hasattr(pattern, "filter") else values
    if values == []:
        raise ConfigError(f"The sweep over {key} has no values. Give it at least one.")
    return values if isinstance(values, list | str) else [values]


def expand(key: str, values: list[Any] | str) -> Sequence[Any]:
    """The values that `listed` stands for. A range steps in decimals, so 0.1·3 is 0.3."""
    if isinstance(values, list):
        return values
    if (ends := _range_of(values)) is None:
        sweep = _parse(values).value()
        ends = tuple(+end for end in (sweep.start, sweep.stop, sweep.step))  # true is 1
    start, stop, step = (Decimal(repr(number)) for number in ends)
    count = math.ceil((stop - start) / step) if step and all(map(math.isfinite, ends)) else 0
    if count <= 0:
        raise ConfigError(f"{key}={values} has no values. Write range(start, stop, step).")
    check_points(count)
    if all(isinstance(number, int) for number in ends):
        return range(*ends)
    return [float(start + index * step) for index in range(count)]


def check_points(count: int) -> None:
    if count > MOST_POINTS:
        raise ConfigError(
            f"The sweep has {count:,} points, and the limit is {MOST_POINTS:,}. Use coarser "
            "steps, or split it."
        )
