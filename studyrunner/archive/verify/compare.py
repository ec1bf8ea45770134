"""The differences between two results, or two tables."""

import csv
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Any

from studyrunner.errors import StudyError

RELATIVE_TOLERANCE = 1e-5
# The absolute tolerance for fractions, scores and counts, which have no unit and may be near 0.
SHARE_TOLERANCE = 1e-9
_SHARES = (
    "saving",
    "score",
    "p_value",
    "agreement",
    "share",
    "ratio",
    "weight",
    "influence",
    "normalized",
    "replacements",
)
# A later release may word these better.
_PROSE = {"message", "reason", "next_step", "notes", "error"}
_NAMES = ("code", "alternative", "strategy", "input", "key", "name")
RowCheck = Callable[[str, int | None, dict[str, Any], dict[str, Any]], bool]
"""Whether a row may differ, given the table's name, the row's index and the old and new cells.

The cells are parsed, and are empty if either row is missing. A missing column has the index None.
"""


class _Absent:
    def __repr__(self) -> str:
        return "(absent)"


ABSENT = _Absent()


@dataclass(frozen=True)
class Difference:
    key: str
    old: Any
    new: Any

    def __str__(self) -> str:
        return f"{self.key}: {_short(self.old)} → {_short(self.new)}"


def _short(value: Any) -> str:
    text = f"{value:.8g}" if isinstance(value, float) else "null" if value is None else str(value)
    return text if len(text) <= 70 else text[:69] + "…"


def same(key: str, old: Any, new: Any, tolerance: float) -> bool:
    if type(old) in (int, float) and type(new) in (int, float):
        if (type(old) is int and type(new) is int) or max(abs(old), abs(new)) > sys.float_info.max:
            return bool(old == new)
        floor = SHARE_TOLERANCE if tolerance and any(word in key for word in _SHARES) else 0.0
        return math.isclose(old, new, rel_tol=tolerance, abs_tol=floor)
    return bool(old == new)


def differences(
    old: Any, new: Any, key: str = "", tolerance: float = RELATIVE_TOLERANCE
) -> Iterator[Difference]:
    """The differences between two JSON values.

    List items are paired by name if they have names. Messages are compared only at tolerance 0.
    """
    if isinstance(old, list) and isinstance(new, list):
        if (named_old := by_name(old)) is not None and (named_new := by_name(new)) is not None:
            pairs = [
                (f"{key}[{n}]", named_old.get(n, ABSENT), named_new.get(n, ABSENT))
                for n in named_old | named_new
            ]
        else:
            pairs = [
                (f"{key}.{i}", *pair)
                for i, pair in enumerate(zip_longest(old, new, fillvalue=ABSENT))
            ]
    elif isinstance(old, dict) and isinstance(new, dict):
        pairs = [
            (f"{key}.{name}".lstrip("."), old.get(name, ABSENT), new.get(name, ABSENT))
            for name in old | new
            if not (tolerance and name in _PROSE and name in old and name in new)
        ]
    else:
        if not same(key, old, new, tolerance):
            yield Difference(key, old, new)
        return
    for inner, before, after in pairs:
        yield from differences(before, after, inner, tolerance)


def by_name(items: list[Any]) -> dict[str, Any] | None:
    """The items by name, or None if any item has no name. A repeated name gets an apostrophe."""
    if not all(isinstance(item, dict) for item in items):
        return None
    named: dict[str, Any] = {}
    for item in items:
        if "distribution" in item:
            name = f"{item['distribution']} {item.get('method')}"
        elif (field := next((f for f in _NAMES if f in item), None)) is None:
            return None
        else:
            name = str(item[field])
        while name in named:
            name += "'"
        named[name] = item
    return named


def records(value: Any) -> list[dict[str, Any]]:
    """The dicts in a list. Anything else is ignored, as the file may have been edited."""
    return [each for each in value if isinstance(each, dict)] if isinstance(value, list) else []


def read_csv(path: Path) -> Iterator[list[str]]:
    csv.field_size_limit(2**30)
    try:
        with path.open(encoding="utf-8-sig", errors="replace", newline="") as stream:
            yield from csv.reader(stream)
    except csv.Error:
        raise StudyError(f"{path.name} is damaged. Restore it from a copy.") from None


def table_differences(
    name: str,
    old: Iterable[Sequence[str]],
    new: Iterable[Sequence[str]],
    allowed: RowCheck,
) -> Iterator[Difference]:
    """The differing cells in the old table's columns, except in rows that `allowed` accepts."""
    old, new = iter(old), iter(new)
    headers, new_headers = next(old, ()), next(new, ())
    for header in headers:
        if header not in new_headers and not allowed(name, None, {}, {}):
            yield Difference(f"{name}, column", header, ABSENT)
    for number, (before, after) in enumerate(zip_longest(old, new), 2):
        if before is None or after is None:
            if not allowed(name, number - 2, {}, {}):
                sides = (ABSENT if row is None else "present" for row in (before, after))
                yield Difference(f"{name}, row {number}", *sides)
        elif before != after or headers != new_headers:
            cells = dict(zip(new_headers, after, strict=False))
            found = []
            for header, cell in zip_longest(headers, before, fillvalue=""):
                other = cells.get(header, cell)
                reworded = header in _PROSE and bool(cell) == bool(other)
                reworded |= header == "warnings" and bool(cell) <= bool(other)  # more may be added
                if not reworded and not same(
                    header, parsed(cell), parsed(other), RELATIVE_TOLERANCE
                ):
                    key = f"{name}, row {number}, {header}"
                    found.append(Difference(key, parsed(cell), parsed(other)))
            if found:
                old_cells = dict(zip(headers, before, strict=False))
                rows = (
                    {key: parsed(cell) for key, cell in row.items()} for row in (old_cells, cells)
                )
                yield from () if allowed(name, number - 2, *rows) else found


def parsed(cell: str) -> Any:
    try:
        return number if math.isfinite(number := float(cell)) else cell
    except ValueError:
        return cell or None
