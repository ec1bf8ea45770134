"""Results as plain data. Typed results turn into JSON here, and nowhere else."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any

FORMAT = 1

Record = dict[str, Any]
Columns = Mapping[str, Sequence[Any] | Any]

OPTIONAL = {"json": "optional"}
"""As a field's metadata: where it is None its key is left out, and isn't null."""
INLINE = {"json": "inline"}
"""As a field's metadata: its own keys, if it isn't None, stand in its place."""
_PLAIN = frozenset([str, int, bool, type(None)])
_fields: Callable[[Any], Any] = cache(fields)


def as_json(value: Any) -> Any:
    """Dicts, lists and plain numbers, with None for a number that is infinite or doesn't exist."""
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
        item = as_json(own := getattr(value, field.name))
        if own is not None or not field.metadata:
            record |= item if field.metadata == INLINE else {field.name: item}
    return record


def heading(name: str, unit: str | None, analysis: str) -> Record:
    return {"format": FORMAT, "name": name, "unit": unit, "analysis": analysis}


def as_columns(rows: Sequence[Record], last: Iterable[str] = ()) -> dict[str, list[Any]]:
    """Keys in the order that they first appear, but for those to put last."""
    last = list(last)
    keys = dict.fromkeys(key for row in rows for key in row if key not in last)
    return {key: [row.get(key) for row in rows] for key in (*keys, *last)}
