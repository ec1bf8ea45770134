"""A reason why advice is only tentative."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from studyrunner.errors import Notice

REGRET_FACTOR, COST_FACTOR = 1.02, 1.15
"""Factors on the regret and on the cost that count as a change of the answer."""
_MISREAD = {
    "late_failure_log": "failures may not have been recorded from the log's start",
    "meter_backwards": "a meter runs backwards",
    "many_bad_rows": "many rows couldn't be read",
}


@dataclass(frozen=True)
class Doubt:
    code: str
    clause: str
    """For the headline, after "but"."""
    next_step: str
    message: str | None
    """Its warning; None if that is given elsewhere."""


def misread(reading: Sequence[Notice], own: Mapping[str, str]) -> list[Doubt]:
    """For the warnings that put the data itself in question. `own` adds an analysis's clauses."""
    clauses, mend = (
        {**_MISREAD, **own},
        "Mend the data as its warning says, and run the study again.",
    )
    codes = dict.fromkeys(notice.code for notice in reading if notice.code in clauses)
    return [Doubt(code, clauses[code], mend, None) for code in codes]


SMALL_SAVING, HIGH_REGRET = 0.01, 0.1
