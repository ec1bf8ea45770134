"""Results as plain data. Typed results are converted to JSON only here."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any

FORMAT = 1

Record = dict[str, Any]
Columns = Mapping[str, Sequence[Any] | Any]

OPTIONAL = {"json": "optional"}
"""Field metadata: if the value is None, the key is left out instead of being null."""
INLINE = {"json": "inline"}
"""Field metadata: the value's keys take the place of the field. None adds no keys."""
_PLAIN = frozenset([str, int, bool, type(None)])
_fields: Callable[[Any], Any] = cache(fields)


def json_key(name: str) -> dict[str, str]:
    """Field metadata that sets the JSON key, for a key such as `lambda` that can't name a field."""
    return {"json_key": name}


def as_json(value: Any) -> Any:
    """The value as dicts, lists and plain numbers. An infinite or NaN number becomes None."""
    if type(value) in _PLAIN:
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: as_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_json(item) for item in value]
    if not is_dataclass(value):
        return as_json(value.tolist()) if hasattr(value, "tolist") else value
    record: Record = {}
    for field in _fields(type(value)):
        item = as_json(attribute := getattr(value, field.name))
        if attribute is not None or "json" not in field.metadata:
            key = field.metadata.get("json_key", field.name)
            record |= item if field.metadata == INLINE else {key: item}
    return record


def heading(name: str, unit: str | None, analysis: str) -> Record:
    return {"format": FORMAT, "name": name, "unit": unit, "analysis": analysis}


def as_columns(rows: Sequence[Record], last: Iterable[str] = ()) -> dict[str, list[Any]]:
    """The rows as columns, in order of first appearance, with the columns in `last` at the end."""
    last = list(last)
    keys = dict.fromkeys(key for row in rows for key in row if key not in last)
    return {key: [row.get(key) for row in rows] for key in (*keys, *last)}
