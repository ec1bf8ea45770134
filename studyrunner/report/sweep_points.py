"""A sweep's points as a table that the reader can sort and filter."""

from typing import Any

import numpy as np

from studyrunner import words
from studyrunner.report import common
from studyrunner.report.page import Table
from studyrunner.study.part import SMALL_SAVING
from studyrunner.study.sweep import Digest, Sweep

_MOST_PRINTED = 50  # rows written as HTML, which can be read without scripts
_SHARES = ("availability", "saving", "saving_vs_current")


def points_table(sweep: Sweep, digest: Digest) -> Table:
    keys, listed = len(sweep.grid.axes), len(digest.first_rows)
    names = list(dict.fromkeys([*digest.answers[:7], "evidence"]))
    *found, errors, _ = sweep.columns(digest.first_rows, names)
    answers = _readable(dict(zip(names, found[keys:], strict=True)), errors)
    columns = [*found[:keys], *answers.values()]
    digits = [6] * keys + [4] * len(answers)
    first = zip(*(column[:_MOST_PRINTED] for column in columns), strict=True)
    rows = [list(map(common.shown, line, digits)) for line in first]
    every_row = {"columns": list(map(_for_a_script, columns)), "digits": digits}
    caption = f"The first {listed:,} of {sweep.grid.size:,}; summary.csv has them all."
    return Table(
        [*sweep.grid.columns, *answers],
        rows,
        caption if listed < sweep.grid.size else "",
        text_columns=[c for c, cells in enumerate(columns) if str in set(map(type, cells))],
        sortable=True,
        every_row=every_row if listed > len(rows) else None,
    )


def _readable(answers: dict[str, list[Any]], errors: list[Any]) -> dict[str, list[Any]]:
    """The answer columns by header, with shares as percentages and no empty or duplicate column."""
    if "action" in answers and "saving" in answers:
        answers["action"] = [
            "failed"
            if error
            else words.spaced(action)
            + (" (saves under 1%)" if age and saved < SMALL_SAVING else "")
            for error, action, age, saved in zip(
                errors,
                answers["action"],
                answers["interval"],
                (1.0 if saved is None else saved for saved in answers["saving"]),
                strict=True,
            )
        ]
    if answers.get("cost_optimum") == answers.get("interval"):
        answers.pop("cost_optimum", None)
    return {
        (f"{words.spaced(name)} (%)" if name in _SHARES else words.spaced(name)): (
            [value and 100 * value for value in values] if name in _SHARES else values
        )
        for name, values in answers.items()
        if any(value is not None for value in values)
    }


def _for_a_script(column: list[Any]) -> list[Any]:
    """A column for the page's script. Numbers keep about nine digits, so the page stays small."""
    if not set(map(type, column)) <= {int, float, type(None)}:
        texts = {value: words.printable(common.shown(value, 6)) for value in set(column)}
        return [texts[value] for value in column]
    values = np.array(column, dtype=float)
    size = np.log10(np.where(np.abs(values) > 1e-12, np.abs(values), 1e-12))
    factor = 10.0 ** np.clip(8 - np.floor(size), 0, None)
    short = np.where(np.abs(values) > 1e-12, np.round(values * factor) / factor, values)
    return [value if value == value else None for value in short.tolist()]
