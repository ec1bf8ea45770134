"""What a pipeline hands to the archive and the report."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from studyrunner.errors import Notice

FORMAT = 1

Record = dict[str, Any]
Columns = Mapping[str, Sequence[Any] | Any]
Progress = Callable[[int, int], None]
"""Told how many are done, and of how many."""


@dataclass(frozen=True, eq=False)
class Outcome:
    kind: str
    result: Record
    """The content of result.json."""
    tables: dict[str, Columns] = field(default_factory=dict)
    """CSV files by name."""
    detail: Any = None
    """What the kind's figures need beyond the result."""

    @property
    def failed(self) -> bool:
        differs = any(check["status"] == "differs" for check in self.result.get("checks", ()))
        return differs or bool(self.result.get("failed"))


def strict(value: Any) -> Any:
    """As JSON has it: plain numbers, and null for one that doesn't exist."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    if isinstance(value, Notice):
        return asdict(value)
    return strict(value.tolist()) if hasattr(value, "tolist") else value


def heading(name: str, unit: str | None, analysis: str) -> Record:
    return {"format": FORMAT, "name": name, "unit": unit, "analysis": analysis}


def as_columns(rows: Sequence[Record], last: Iterable[str] = ()) -> dict[str, list[Any]]:
    """Keys in the order that they first appear, but for those to put last."""
    last = list(last)
    keys = dict.fromkeys(key for row in rows for key in row if key not in last)
    return {key: [row.get(key) for row in rows] for key in (*keys, *last)}
