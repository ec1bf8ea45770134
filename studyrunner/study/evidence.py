"""Doubts, which make advice tentative, and the thresholds that all analyses judge them by."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from studyrunner.errors import Notice

SMALL_SAVING = 0.01
"""The share of the cost below which a saving isn't worth planning for."""
HIGH_REGRET = 0.1
"""The share by which advice may cost more than the best interval before it counts as wrong."""
TOLERATED_RISK = 0.05
"""The probability of high regret up to which advice is still firm."""
FEW_FAILURES = 5
"""Below this number, even a fit with a known shape is only a rough guide."""
REGRET_FACTOR, COST_FACTOR = 1.02, 1.15
"""Factors on the regret and on the cost that count as a change of the answer."""
_MISREAD = {
    "late_failure_log": "failures may not have been recorded from the log's start",
    "meter_backwards": "a meter runs backwards",
    "many_bad_rows": "many rows couldn't be read",
}


class Reason(NamedTuple):
    """The words of a doubt: its fields after the code."""

    clause: str
    next_step: str
    message: str | None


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
