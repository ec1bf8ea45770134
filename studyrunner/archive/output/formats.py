"""Results as JSON and CSV: the same bytes for the same values, on any system."""

import csv
import io
import json
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any

from studyrunner.data.tables import APOSTROPHES, Rereadable
from studyrunner.study.records import Columns, Record

_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def json_bytes(result: Record) -> bytes:
    text = json.dumps(result, indent=2, ensure_ascii=False, allow_nan=False)
    return f"{text}\n".encode(errors="backslashreplace")


def cell(value: Any) -> str:
    """A value as CSV text, with an apostrophe before text that looks like a formula."""
    if isinstance(value, float):
        return repr(float(value)) if math.isfinite(value) else ""
    if isinstance(value, str):
        return f"'{value}" if _is_formula(value) else value
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def _is_formula(value: Any) -> bool:
    return isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA)


def cells(column: Sequence[Any]) -> list[str]:
    """A column as CSV text. Each distinct value is formatted once, as sweeps repeat values."""
    kinds = set(map(type, column)) - {type(None)}
    if len(kinds) > 1 or not kinds <= {float, int, str} or 0 in (distinct := set(column)):
        return list(map(cell, column))  # 1, 1.0 and true are equal, as are 0.0 and -0.0
    if kinds == {float} and None not in distinct and math.isfinite(sum(distinct)):
        known = dict(zip(distinct, map(repr, distinct), strict=True))
    else:
        known = dict(zip(distinct, map(cell, distinct), strict=True))
    return list(map(known.__getitem__, column))


def lines_of(blocks: Iterable[Sequence[Sequence[Any]]]) -> Iterator[Sequence[str]]:
    """The rows of CSV text, from blocks that each hold a list of columns."""
    for block in blocks:
        yield from zip(*map(cells, block), strict=True)


def table_lines(columns: Columns) -> Iterator[Sequence[str]]:
    if isinstance(columns, Rereadable):
        columns = {**columns, **_apostrophes(columns)}
    yield list(map(cell, columns))
    yield from lines_of([as_lists(columns)])


def _apostrophes(columns: Rereadable) -> Columns:
    """The column that says where `cell` adds an apostrophe; none if it adds none."""
    changed = [
        [header if value in formulas else "" for value in column]
        for header, column in columns.items()
        if isinstance(next(iter(column), None), str)
        and (formulas := set(filter(_is_formula, set(column))))
    ]
    marks = [" ".join(filter(None, row)) for row in zip(*changed, strict=True)]
    return {APOSTROPHES: marks} if marks else {}


def as_lists(columns: Columns) -> list[Sequence[Any]]:
    return [c.tolist() if hasattr(c, "tolist") else c for c in columns.values()]


def write_csv(stream: IO[str], lines: Iterable[Sequence[str]]) -> None:
    # CRLF is the CSV standard's line end. With any other, the csv module won't quote a lone \r.
    writer = csv.writer(stream)
    for line in lines:
        text = ",".join(line)
        if text.count(",") == len(line) - 1 and text.isprintable() and text and '"' not in text:
            stream.write(f"{text}\r\n")  # the same text as the writer's, five times as fast
        else:
            writer.writerow(line)


def csv_bytes(columns: Columns) -> bytes:
    text = io.StringIO(newline="")
    write_csv(text, table_lines(columns))
    return text.getvalue().encode(errors="replace")
