"""Reading the alternatives and their criteria, from a file or from `matrix.rows`."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from studyrunner.arrays import FloatArray
from studyrunner.config.study import Study
from studyrunner.decision.matrix import DecisionMatrix
from studyrunner.errors import (
    AmbiguousDataError,
    ConfigError,
    DataError,
    Notice,
    suggest,
)
from studyrunner.study.cache import Cache

_NOT_AN_ALTERNATIVE = re.compile(
    r"(criteri\w+ )?(weight(s|ing)?|importance|direction|min/max|max/min|average|mean)\W*", re.I
)
_FORM = "a header and then a row for each alternative, such as [[pump, price], [A, 900], [B, 750]]"


@dataclass(frozen=True, eq=False)
class Alternatives:
    names: list[str]
    matrix: DecisionMatrix
    notices: list[Notice]

    @property
    def precedence(self) -> FloatArray:
        """The order for breaking ties: by name, so that the order of the rows doesn't matter."""
        return np.argsort(np.argsort(self.names)).astype(float)


def read_alternatives(study: Study, cache: Cache) -> Alternatives:
    given = study.settings.matrix
    if given is None or (given.path is None) == (given.rows is None):
        raise ConfigError(f"Give either matrix.path, a table, or matrix.rows: {_FORM}.")
    table = cache.table(given.path, given, "matrix") if given.path else _Inline(given.rows)
    headers, names = table.headers[1:], table.texts(0)
    if not headers or not names:
        raise DataError(f"{table.name} needs a column of names, a criterion, and an alternative.")
    for kind, listed in (("alternative", names), ("criterion", headers)):
        for name, count in Counter(listed).items():
            if count > 1 or not name:
                fault = f"the {kind} '{name}' twice" if name else f"one {kind} with no name"
                raise DataError(f"{table.name} has {fault}. Give each a name of its own.")
    for name in filter(_NOT_AN_ALTERNATIVE.fullmatch, names):
        raise DataError(
            f"{table.name} has a row '{name}', which doesn't look like an alternative. Remove or "
            "rename it; weights and directions go in the keys weights and matrix.minimize."
        )
    chosen = [
        criterion_named("criteria", name, headers) for name in study.settings.criteria or headers
    ]
    chosen = list(dict.fromkeys(chosen))
    minimize = {criterion_named("matrix.minimize", name, headers) for name in given.minimize or ()}
    try:
        values = np.array([table.numbers(headers.index(name) + 1) for name in chosen]).T
    except AmbiguousDataError:
        raise
    except DataError as error:
        mend = "If that column is no criterion, list those that are in criteria."
        raise DataError(f"{error} {mend}") from None
    notices = list(table.notices)
    if given.minimize is None:
        text = "matrix.minimize isn't set, so more counts as better for every criterion."
        notices.append(Notice("all_maximized", f"{text} List the costs there, or give []."))
    lower = np.array([name in minimize for name in chosen])
    return Alternatives(names, DecisionMatrix(values, tuple(chosen), lower), notices)


def criterion_named(key: str, name: str, headers: Sequence[str]) -> str:
    """The header that `name` refers to.

    This is the exact match, or else the only header that differs just by case or by a unit in
    brackets.
    """
    if name in headers:
        return name
    wanted = name.casefold().strip()
    near = [h for h in headers if wanted in (h.casefold(), h.casefold().split("(")[0].strip())]
    if len(near) != 1:
        raise ConfigError(
            f"{key} names '{name}', which isn't a criterion. {suggest(name, headers)}"
        )
    return near[0]


class _Inline:
    """The rows written in the study file, with the part of the `Table` interface that is needed."""

    name = "matrix.rows"
    notices: Sequence[Notice] = ()

    def __init__(self, rows: Any) -> None:
        if isinstance(rows, dict) and all(isinstance(row, dict) for row in rows.values()):
            rows = [{"alternative": name, **row} for name, row in rows.items()]
        if isinstance(rows, list) and rows and all(isinstance(row, dict) for row in rows):
            keys = list(dict.fromkeys(key for row in rows for key in row))
            rows = [keys, *([row.get(key) for key in keys] for row in rows)]
        lists = isinstance(rows, list) and rows and all(isinstance(r, list) and r for r in rows)
        if not lists or not all(isinstance(cell, str) for cell in rows[0][1:]):
            raise ConfigError(f"matrix.rows must hold {_FORM}.")
        self.headers, self._rows = [str(cell) for cell in rows[0]], rows[1:]
        for row in self._rows:
            if len(row) != len(self.headers):
                raise ConfigError(
                    f"matrix.rows has {len(row)} cells for '{row[0]}' and {len(self.headers)} in "
                    "its header. Give each row a name and a value for each criterion."
                )

    def texts(self, column: int) -> list[str]:
        return ["" if row[column] is None else str(row[column]) for row in self._rows]

    def numbers(self, column: int) -> FloatArray:
        for row in self._rows:
            if type(row[column]) not in (int, float):
                raise ConfigError(
                    f"matrix.rows has {row[column]!r} for '{row[0]}' under "
                    f"'{self.headers[column]}'. Give a number."
                )
        return np.array([row[column] for row in self._rows], dtype=float)
