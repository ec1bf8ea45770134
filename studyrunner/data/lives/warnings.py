"""Warnings about a table of lifetimes that can be read, but may have been misinterpreted."""

import numpy as np

from studyrunner.arrays import FloatArray
from studyrunner.data.lives.count_column import possible_counts
from studyrunner.data.lives.labels import given, pooled
from studyrunner.data.lives.roles import Roles
from studyrunner.data.lives.status_column import PAIRED
from studyrunner.data.tables import Table, headers
from studyrunner.errors import Notice
from studyrunner.life.data import LifeData
from studyrunner.words import listed, number, quoted

_NARROW = 0.05  # a suspiciously small range of failure ages, as a share of the largest
_STEEP = 1.28 / 60  # the standard deviation of ln t at a Weibull shape of 60


def warn_of_unused(roles: Roles) -> None:
    table = roles.table

    def warn(code: str, column: int, text: str) -> None:
        table.notices.append(Notice(code, f"{table.name}, {table.label(column)} {text}"))

    for column in pooled(roles):
        names = sorted(set(table.columns[column]) - {""})
        text = (
            f"holds {listed(names, most=4)}, and their lifetimes were pooled. Set data.group="
            f"{quoted(roles.setting(column))} to study each, or data.group=none to pool."
        )
        if roles.open("mode") and roles.hints[column] == "kind":
            text += " If these are ways in which one part fails, set data.mode instead."
        warn("pooled_groups", column, text)
    if roles.open("count"):
        for column in possible_counts(roles):
            text = (
                f"was not used. If it holds counts, set data.count="
                f"{quoted(roles.setting(column))}; if not, data.count=none."
            )
            warn("unused_column", column, text)
    if roles.open("status") and not roles.chosen.keys() & {"upper", "mode", *PAIRED}:
        # Two values under an unknown header: a status in another language, perhaps.
        for column in roles.free("", kind="text"):
            explained = column == table.sheet_column or headers.has_word(
                table.headers[column], "variety"
            )
            if len(given(roles, column)) == 2 and roles.repeats(column) and not explained:
                text = (
                    "was not used, so every row is a failure. If it is the status, set "
                    f"data.status={quoted(roles.setting(column))}; if not, data.status=none."
                )
                warn("unused_column", column, text)
    for role in filter(roles.open, ("status", "count")):
        for column in roles.free(role, kind="empty"):
            warn("unused_column", column, f"is empty, so it was not used as the {role}.")
    if "upper" in roles.chosen:
        for column in roles.free("time", kind="number"):
            warn("unused_column", column, "was not used: the lifetimes come from lower and upper.")
    if "status" not in roles.declined:
        for column in roles.free("suspensions", kind="number"):
            warn("unused_column", column, "was not used, although it may hold suspensions.")


def warn_of_bare_total(table: Table, column: int, time: FloatArray) -> None:
    """Warn if the last value is the sum or the mean of the others.

    Without a label, only the value suggests a total, so the row is kept.
    """
    if len(time) < 5 or time.max() > 1e290:
        return
    last, total = float(time[-1]), float(time[:-1].sum())
    mean = total / (len(time) - 1)
    is_mean = abs(last - mean) <= 1e-9 * mean and last not in time[:-1] and last != round(last, 1)
    if last > 0 and (abs(last - total) <= 1e-9 * total or is_mean):
        message = (
            f"{table.name}, {table.label(column)}: the last value, {last:g}, is the "
            f"{'mean' if is_mean else 'sum'} of those above it. It was read as a lifetime; remove "
            "it if it is none."
        )
        table.notices.append(Notice("possible_total", message))


def warn_of_meter_readings(roles: Roles, time: FloatArray) -> None:
    """Warn if the ages never decrease within an asset, although the table isn't sorted by age."""
    table, column = roles.table, roles.chosen["time"]
    assets = [c for c in roles.free_named(headers.names_an_asset) if roles.repeats(c)]
    if not assets or roles.free("start") or (np.diff(time) >= 0).all():
        return
    _, asset = table.columns[assets[0]].coded()
    order = np.argsort(asset, kind="stable")
    steps = np.diff(time[order])[np.diff(asset[order]) == 0]
    if len(steps) >= 3 and (steps >= 0).all():
        name = quoted(roles.setting(column))
        message = (
            f"{table.name}, {table.label(column)} was read as lifetimes, but it only rises within "
            f"each asset. If it holds meter readings, set data.meter={name}; if lifetimes, "
            f"data.time={name}."
        )
        table.notices.append(Notice("possible_meter", message))


def warn_of_narrow_lives(roles: Roles, lives: LifeData) -> None:
    """Warn if the failure ages vary too little to be real lifetimes.

    Such values are more likely serial numbers, years or the readings of an old meter.
    """
    failures, column = lives.time[lives.failed], roles.chosen.get("time")
    if column is None or len(failures) < 3 or not np.ptp(failures):
        return
    if np.ptp(failures) < _NARROW * failures.max() or (
        len(failures) >= 10 and np.log(failures).std() < _STEEP
    ):
        message = (
            f"{roles.table.name}, {roles.table.label(column)}: the lifetimes run only from "
            f"{number(failures.min(), 6)} to {number(failures.max(), 6)}, as identifiers, dates or "
            "meter readings would. Check that data.time names each part's own age."
        )
        roles.table.notices.append(Notice("narrow_lives", message))
