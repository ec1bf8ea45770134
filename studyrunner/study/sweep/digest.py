"""What a sweep's result and page need of its rows."""

from array import array
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import FloatArray
from studyrunner.study.part import SUMMARY
from studyrunner.study.records import Record

_PLOTTED = ("interval", "cost", "saving", "yearly_cost", "total_cost", "score")
_MOST_SHOWN = 50  # rows, and kinds of error, that a report lists


@dataclass(frozen=True)
class Digest:
    """What one pass over the rows keeps: little enough for millions of them."""

    answers: list[str]
    """The columns of summary.csv between the swept keys and `error`."""
    plotted: dict[str, FloatArray]
    outcomes: dict[str, int]
    """How many points end in each action, or have each winner."""
    evidence: Counter[str]
    """How many points are firm, and how many tentative."""
    errors: dict[str, int]
    failed: int
    warnings: dict[str, tuple[int, str]]
    first_rows: list[Record]
    first_good: int | None

    @classmethod
    def of(cls, rows: Iterable[Record]) -> "Digest":
        answers: dict[str, None] = {}
        outcomes: dict[str, int] = {}
        evidence: Counter[str] = Counter()
        errors: dict[str, int] = {}
        warnings: dict[str, tuple[int, str]] = {}
        plotted = {key: array("d") for key in _PLOTTED}
        first_rows, first_good, failed = [], None, 0
        for index, row in enumerate(rows):
            if index < _MOST_SHOWN:
                first_rows.append(row)
            for key, column in plotted.items():
                column.append(np.nan if row.get(key) is None else row[key])
            if error := row.get("error"):
                failed += 1
                if error in errors or len(errors) < _MOST_SHOWN:
                    errors[error] = errors.get(error, 0) + 1
                continue
            first_good = index if first_good is None else first_good
            answers |= dict.fromkeys(row)
            if outcome := row.get("action") or row.get("winner"):
                outcomes[outcome] = outcomes.get(outcome, 0) + 1
            if level := row.get("evidence"):
                evidence[level] += 1
            for code, message in {w["code"]: w["message"] for w in row["warnings"]}.items():
                count, first = warnings.get(code, (0, message))
                warnings[code] = (count + 1, first)
        names = [key for key in answers if key != "warnings"] or list(SUMMARY)
        arrays = {key: np.array(column) for key, column in plotted.items() if key in names}
        return cls(
            names, arrays, outcomes, evidence, errors, failed, warnings, first_rows, first_good
        )
