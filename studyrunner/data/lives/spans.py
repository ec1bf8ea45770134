"""Lifetimes given by two columns, installation and removal, as dates or meter readings."""

from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray
from studyrunner.data.lives import moments
from studyrunner.data.lives.ages import Ages
from studyrunner.data.lives.roles import Roles
from studyrunner.data.options import LAST_RECORD, DataOptions
from studyrunner.data.tables import dates, headers
from studyrunner.errors import Choice, DataError, Notice
from studyrunner.words import quoted

ENDS = ("installed", "removed")


def has_spans(roles: Roles) -> bool:
    """Whether the table has installation and removal columns. If so, assigns their roles.

    The user must name the columns, or their headers must be unambiguous.
    """
    chosen = roles.chosen
    others = [role for role in ("time", "lower", "upper", "date", "meter") if role in chosen]
    if named := [role for role in ENDS if role in chosen]:
        if others:
            raise DataError(
                f"data.{named[0]} and data.{others[0]} both give the lifetimes. Keep one."
            )
        for role in ENDS:
            kind = roles.kinds[chosen[named[0]]]
            roles.take(role, [c for c in roles.free(kind=kind) if _is_end(roles, role, c)])
            if role not in chosen:
                cause = f"data.{named[0]} needs data.{role} too"
                raise roles.question(role, cause, *roles.free(kind=kind))
        return True
    if others or not all(map(roles.open, ENDS)) or roles.free("time", kind="number"):
        return False
    dated = roles.free(kind="date") + roles.free("date", kind="number")
    fitted, removed = ([c for c in dated if _is_end(roles, role, c)] for role in ENDS)
    if len(fitted) != 1 or len(removed) != 1 or fitted == removed or _fitted_once(roles, fitted[0]):
        return False
    chosen.update(installed=fitted[0], removed=removed[0])
    return True


def _is_end(roles: Roles, role: str, column: int) -> bool:
    return (headers.dates_fitting if role == "installed" else headers.dates_removal)(
        roles.table.headers[column]
    )


def _fitted_once(roles: Roles, column: int) -> bool:
    """Whether the column is the machine's installation date, repeated for each of its events."""
    table, named = roles.table, [roles.chosen["asset"]] if "asset" in roles.chosen else []
    assets = named or roles.assets() or roles.free("", kind="text")[:1]
    keys = [table.columns[c] for c in (*assets, *roles.free("group"), column)]
    if "group" in roles.chosen:
        keys.append(table.columns[roles.chosen["group"]])
    return bool(assets) and len(set(zip(*keys, strict=True))) < table.rows


def span_choices(roles: Roles, columns: list[int]) -> list[Choice]:
    """The answer to offer, if any, in which a lifetime runs from one of `columns` to another."""
    names = roles.table.headers
    starts = [c for c in columns if headers.read_at_start(names[c]) or roles.hints[c] == "start"]
    ends = [c for c in columns if headers.read_at_end(names[c]) or roles.hints[c] == "end"]
    pairs = [(start, end) for start in starts[:1] for end in ends if end != start][:1]
    return [
        Choice(
            f"each row is a lifetime, from {quoted(names[start])} to {quoted(names[end])}",
            {"data.installed": roles.setting(start), "data.removed": roles.setting(end)},
        )
        for start, end in pairs
    ]


@dataclass(frozen=True, eq=False)
class Spans:
    age: FloatArray
    removed: BoolArray
    """Whether the part was removed during observation."""
    fitted: BoolArray
    """Whether the part was in service at the end of observation."""
    entry: FloatArray | None
    """The age at the start of observation (left truncation); None without data.start."""
    as_of: float | None
    """The date when observation ended; None for meter readings."""


def read_spans(roles: Roles, options: DataOptions, ages: Ages, unit: str | None) -> Spans:
    table, (left, right) = roles.table, (roles.chosen[role] for role in ENDS)
    given = None if options.end == LAST_RECORD else options.end
    dated = roles.kinds[left] == "date" or roles.hints[left] == "date"
    if dated:
        ages.unit, per_unit = moments.calendar_unit(table, unit)
        first = moments.read(roles, "installed", options, beside=right)
        last = moments.read(roles, "removed", options, beside=left, blank=True)
        fitted, removed = first.seconds, last.seconds
        start, end = moments.window(options.start, given, options.date_format, first.order)
    else:
        fitted, removed, per_unit = ages.read(left), ages.read(right, blank=True), 1.0
        start, end = (
            moments.reading(options.start, "data.start"),
            moments.reading(given, "data.end"),
        )
    table.refuse(removed < fitted, right, "{} is before the part went in. Correct one of them.")
    running = np.isnan(removed)
    if end is None and not dated:
        complaint = (
            "a part that is still running needs today's reading. Fill it in, or set data.end."
        )
        table.refuse(running, right, complaint)
    if end is None:
        end = float(np.nanmax([fitted, removed]))
    table.notes.append(f"Each lifetime runs from {table.label(left)} to {table.label(right)}.")
    if running.any():
        shown = dates.as_text(np.array([end]))[0] if dated else f"{end:g}"
        text = f"Each part without a removal is suspended at {shown}"
        if given:
            table.notes.append(f"{text}, data.end.")
        else:
            remedy = "If the file was made later, set data.end to that day."
            table.notices.append(Notice("assumed_end", f"{text}, the file's last date. {remedy}"))
    age = np.maximum(np.fmin(removed, end) - fitted, 0.0) / per_unit
    as_of, gone = end if dated else None, removed <= end
    in_place = (fitted <= end) & ~gone
    if start is None:
        return Spans(age, gone, in_place, None, as_of)
    entry = np.maximum(start - fitted, 0.0) / per_unit
    seen = entry < age  # the others ended before observation began: age 0 leaves them out
    return Spans(age * seen, gone & (seen | (age == 0)), in_place, entry * seen, as_of)
