"""Values that look like numbers, such as 1.10, and that are text where their key names something.

A parser can't tell which is meant, as a file's keys may be placed anywhere in the study. So it
gives a `Spelled`, and `as_meant` decides once the whole key is known.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel

from studyrunner.config.compose.tree import GROUPS, plain
from studyrunner.config.schema.schema import Settings

# What comes before a key that is swept, or that belongs to a case or a component.
_OWNERS = re.compile(r"^(?:(?:sweep|component|(?:cases|components)\.[^.]*)(?:\.|$))+")


@dataclass(frozen=True)
class Spelled:
    """A number or a flag, with the text that it was read from."""

    text: str
    value: float | bool


def spelled(text: str, value: float | bool) -> Spelled | int:
    """The value with its text. A plain whole number needs none, as it prints as it was typed."""
    return value if type(value) is int and str(value) == text else Spelled(text, value)


def as_meant(value: Any, key: str = "") -> Any:
    """The value of a dotted key, with each `Spelled` in it as a number or as its text."""
    key = _OWNERS.sub("", key)
    if isinstance(value, dict):
        has_labels = key in ("cases", "components")
        return {
            name: as_meant(item, "" if has_labels else f"{key}.{name}".lstrip("."))
            for name, item in value.items()
        }
    if isinstance(value, list):
        rows = _with_names(value) if key == "matrix.rows" else value
        return [as_meant(item, key) for item in rows]
    if not isinstance(value, Spelled):
        return value
    if key.startswith("conditions."):  # only the data tells a level from a number; text is either
        is_plain = "." in value.text and str(value.value) == value.text
        return value.value if is_plain else value.text
    return plain(value.value, key) if _is_quantity(key) else value.text


def _with_names(rows: list[Any]) -> list[Any]:
    """A matrix's rows with text for the names: each row's first cell, and a list's header."""

    def named(row: Any, is_first: bool) -> Any:
        if isinstance(row, dict):
            return row | {name: as_meant(row[name], "name") for name in list(row)[:1]}
        if isinstance(row, list):
            names = len(row) if is_first else 1
            return [*as_meant(row[:names], "name"), *row[names:]]
        return row

    return [named(row, place == 0) for place, row in enumerate(rows)]


@lru_cache(maxsize=1024)
def _is_quantity(key: str) -> bool:
    group, _, setting = key.partition(".")
    if group in GROUPS:
        return setting not in ("", "name")
    return group == "expect" or bool(_quantities().fullmatch(key))


@cache
def _quantities() -> re.Pattern[str]:
    """The schema's keys that take a number or a flag, and any keys inside them."""
    return re.compile(rf"(?:{'|'.join(_quantity_keys(Settings, ''))})(?:\..*)?", re.DOTALL)


def _quantity_keys(annotation: Any, key: str) -> Iterator[str]:
    kinds = list(_kinds(annotation))
    # A whole number beside text is a position, as a sheet's is, and not a quantity.
    if any(kind in kinds for kind in (float, bool, Any)) or (int in kinds and str not in kinds):
        yield key
    for kind in kinds:
        if get_origin(kind) is dict:
            yield from _quantity_keys(get_args(kind)[1], rf"{key}\..+")
        elif isinstance(kind, type) and issubclass(kind, BaseModel):
            for name, field in kind.model_fields.items():
                inner = rf"{key}\.{field.alias or name}" if key else name
                yield from _quantity_keys(field.annotation, inner)


def _kinds(annotation: Any) -> Iterator[Any]:
    """The types that a value, or an item of it, may have."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        yield from map(type, arguments)
    elif origin in (None, dict):
        yield annotation
    else:
        for argument in arguments[:1] if origin is Annotated else arguments:
            yield from _kinds(argument)
