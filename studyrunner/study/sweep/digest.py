"""A summary of a sweep's rows, for the result and the report page."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

import numpy as np

from studyrunner.arrays import FloatArray
from studyrunner.study.part import SUMMARY
from studyrunner.study.records import Record

_PLOTTED = (
    "keep_for",
    "interval",
    "cost",
    "saving",
    "yearly_cost",
    "total_cost",
    "score",
    "remaining",
)
_MOST_LISTED, _MOST_ERRORS = 20_000, 50  # the most rows and distinct errors in a report
_BLOCK = 10_000


@dataclass(frozen=True)
class Digest:
    """A summary made in one pass over the rows, small enough for millions of rows."""

    answers: list[str]
    """The columns of summary.csv between the swept keys and `error`."""
    plotted: dict[str, FloatArray]
    outcomes: dict[str, int]
    """How many points end in each action, or have each winner."""
    evidence: Counter[str]
    """How many points are firm, and how many tentative."""
    errors: dict[str, int]
    failed: int
    warnings: dict[str, tuple[int, int]]
    """For each warning code: the number of points with that code, and the index of the first."""
    first_rows: list[Record]
    first_good: int | None

    @classmethod
    def of(cls, rows: Iterable[Record]) -> "Digest":
        answers: dict[str, None] = {}
        outcomes, evidence, errors, warned = (Counter[str]() for _ in range(4))
        first_warned: dict[str, int] = {}
        plotted: dict[str, list[FloatArray]] = {key: [] for key in _PLOTTED}
        first_rows, first_good, failed, start, rest = list[Record](), None, 0, 0, iter(rows)
        while block := list(islice(rest, _BLOCK)):
            first_rows += block[: _MOST_LISTED - len(first_rows)]
            for key, parts in plotted.items():
                parts.append(np.array([row.get(key) for row in block], dtype=float))
            good = {index: row for index, row in enumerate(block, start) if not row.get("error")}
            failed, start = failed + len(block) - len(good), start + len(block)
            for error in filter(None, (row.get("error") for row in block)):
                if error in errors or len(errors) < _MOST_ERRORS:
                    errors[error] += 1
            first_good = next(iter(good), None) if first_good is None else first_good
            for keys in dict.fromkeys(map(tuple, good.values())):
                answers |= dict.fromkeys(keys)
            outcomes.update(
                filter(None, (r.get("action") or r.get("winner") for r in good.values()))
            )
            evidence.update(filter(None, (row.get("evidence") for row in good.values())))
            for index, row in good.items():
                for code in row["warnings"]:
                    first_warned.setdefault(code, index)
                    warned[code] += 1
        names = [key for key in answers if key != "warnings"] or list(SUMMARY)
        arrays = {key: np.concatenate(parts) for key, parts in plotted.items() if key in names}
        warnings = {code: (warned[code], index) for code, index in first_warned.items()}
        return cls(
            names,
            arrays,
            dict(outcomes),
            evidence,
            errors,
            failed,
            warnings,
            first_rows,
            first_good,
        )
