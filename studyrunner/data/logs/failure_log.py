"""Checks that a separate file of failures matches the main log."""

import numpy as np

from studyrunner.arrays import IntArray
from studyrunner.data.lives import Roles
from studyrunner.data.logs.clock import Clock
from studyrunner.data.tables.dates import as_text
from studyrunner.errors import DataError, Notice
from studyrunner.words import listed


def check_failure_log(
    files: list[Roles], clock: Clock, **named: tuple[list[str], IntArray]
) -> None:
    for role, (names, codes) in named.items():
        _check_match(files, role, names, codes)
    _warn_of_late_failure_log(files, clock)


def _check_match(files: list[Roles], role: str, names: list[str], codes: IntArray) -> None:
    """Check that the names in the failure log also occur in the main log.

    A name spelled in two ways would separate a part's failures from its replacements.
    """
    main, other = files[0].table, files[1].table
    unmatched = np.setdiff1d(codes[main.rows :], codes[: main.rows])
    if not len(unmatched):
        return
    text = (
        f"{other.name}, {other.label(files[1].chosen[role])}: {main.name} has no "
        f"{listed((names[code] for code in unmatched), most=4)}. Spell each name the same way in "
        "both files."
    )
    if len(unmatched) == len(np.unique(codes[main.rows :])):
        raise DataError(text)
    other.notices.append(Notice("unmatched_failures", text))


def _warn_of_late_failure_log(files: list[Roles], clock: Clock) -> None:
    main, other = files[0].table, files[1].table
    failures = clock.when[main.rows :]
    if not clock.dated or clock.start is not None or len(failures) < 10:
        return
    # Warn if, at the recorded failure rate, over 20 failures were expected before the first one.
    silence = failures.min() - clock.when.min()
    if silence * len(failures) > 20 * np.ptp(failures):
        first, begun = as_text(np.array([failures.min(), clock.when.min()]))
        message = (
            f"{other.name} begins at {first}, long after {main.name} ({begun}). If failures were "
            "not recorded before then, set data.start to the day when recording began, or the "
            "lifetimes will seem too long."
        )
        other.notices.append(Notice("late_failure_log", message))
