"""Results as JSON and CSV: the same bytes for the same values, on any system."""

import csv
import io
import json
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any

from studyrunner.study.records import Columns, Record

_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def json_bytes(result: Record) -> bytes:
    text = json.dumps(result, indent=2, ensure_ascii=False, allow_nan=False)
    return f"{text}\n".encode(errors="backslashreplace")


def cell(value: Any) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(value, float):
        return repr(float(value)) if math.isfinite(value) else ""
    if isinstance(value, str):
        return f"'{value}" if value.lstrip(" ").startswith(_FORMULA) else value
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def table_lines(columns: Columns) -> Iterator[Sequence[Any]]:
    yield list(columns)
    lists = (c.tolist() if hasattr(c, "tolist") else c for c in columns.values())
    yield from zip(*lists, strict=True)


def write_csv(stream: IO[str], lines: Iterable[Sequence[Any]]) -> None:
    # The standard's line end, and the only one with which the csv module quotes a lone \r.
    csv.writer(stream).writerows([cell(value) for value in line] for line in lines)


def csv_bytes(columns: Columns) -> bytes:
    text = io.StringIO(newline="")
    write_csv(text, table_lines(columns))
    return text.getvalue().encode(errors="replace")
