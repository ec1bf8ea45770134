"""Doubts, which make advice tentative, and the evidence thresholds that all analyses share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from studyrunner.errors import Notice

SMALL_SAVING = 0.01
"""The share of the cost below which a saving isn't worth planning for."""
HIGH_REGRET = 0.1
"""The regret (relative extra cost over the best interval) above which advice counts as wrong."""
TOLERATED_RISK = 0.05
"""The probability of high regret up to which advice is still firm."""
FEW_FAILURES = 5
"""The number of failures below which even a fit with a known shape is only a rough guide."""
REGRET_FACTOR, COST_FACTOR = 1.02, 1.15
"""Factors on the regret and on the cost that count as a change of the answer."""
_MISREAD = {
    "late_failure_log": "failures may not have been recorded from the log's start",
    "meter_backwards": "a meter runs backwards",
    "many_bad_rows": "many rows couldn't be read",
}


class Reason(NamedTuple):
    """The text of a doubt: the fields of `Doubt` without the code."""

    clause: str
    next_step: str
    message: str | None


@dataclass(frozen=True)
class Doubt:
    code: str
    clause: str
    """The words that follow "but" in the headline."""
    next_step: str
    message: str | None
    """The text of the warning; None if the warning is given elsewhere."""


def misread(reading: Sequence[Notice], extra_clauses: Mapping[str, str]) -> list[Doubt]:
    """A doubt for each warning from reading that suggests the data is wrong or was misread.

    `extra_clauses` adds the clauses, by warning code, that are specific to one analysis.
    """
    clauses, mend = (
        {**_MISREAD, **extra_clauses},
        "Correct the data as its warning says, and run the study again.",
    )
    codes = dict.fromkeys(notice.code for notice in reading if notice.code in clauses)
    return [Doubt(code, clauses[code], mend, None) for code in codes]
