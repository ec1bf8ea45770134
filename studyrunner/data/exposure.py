"""A table with each asset's time in service and number of failures. It holds no lifetimes."""

import re
from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import FloatArray, IntArray
from studyrunner.data.lives import Ages, Roles, amounts, grouping, read_counts, time_candidates
from studyrunner.data.options import DataOptions
from studyrunner.data.reading import Reading
from studyrunner.data.tables import headers
from studyrunner.errors import DataError, Notice
from studyrunner.words import quoted

_RANGE = re.compile(r"[<>≤≥(\[]?\s*\d[\d.,]*\s*(?:[-–]|to|,)?\s*[\d.,]*\s*\D{0,8}")
_FEWEST_ROWS, _MANY = 4, 3


class NoLifetimesError(DataError):
    """A study of lifetimes was given a table of exposures, which only an overview can use."""


@dataclass(frozen=True, eq=False)
class Exposures:
    assets: list[str]
    asset: IntArray
    components: list[str]
    """Empty if the table names none."""
    component: IntArray
    exposure: FloatArray
    failures: FloatArray
    amounts: amounts.Amounts


@dataclass(frozen=True, kw_only=True)
class ExposureReading(Reading):
    table: Exposures


def has_exposures(roles: Roles, options: DataOptions) -> bool:
    """Whether each row gives an asset's time and its failures. If so, assigns those roles.

    One asset can't be several lifetimes that all end at the same age.
    """
    chosen, counts = roles.chosen, _failure_counts(roles)
    if "exposure" in chosen:
        roles.take("count", counts or roles.free("count", kind="number"))
        if "count" not in chosen:
            cause = "data.exposure needs the column with the number of failures"
            raise roles.question("count", cause, *roles.free(kind="number"))
        return True
    taken = (
        chosen.keys()
        - {"asset", "group", "count", "downtime"}
        - {role for role, column in chosen.items() if column in roles.costs}
    )
    others = roles.free("suspensions", "entry", "lower", "upper") + roles.free(
        "status", kind="text"
    )
    if taken or others or not options.checks_structure or not roles.open("exposure"):
        return False
    times = [c for c in time_candidates(roles) if c not in counts and roles.kinds[c] == "number"]
    if len(counts) != 1 or not times or _names_column(roles) is None:
        return False
    if "date" in roles.kinds and roles.hints[times[0]] != "time":
        return False
    if not any(token.isdigit() and int(token[:9]) > 1 for token in roles.table.columns[counts[0]]):
        return False
    roles.take(
        "exposure", [c for c in times if not headers.names_only_a_life(roles.table.headers[c])]
    )
    if "exposure" in chosen:
        chosen["count"] = counts[0]
    return "exposure" in chosen


def _failure_counts(roles: Roles) -> list[int]:
    if "count" in roles.chosen:
        named = headers.has_word(roles.table.headers[roles.chosen["count"]], "failed")
        return [roles.chosen["count"]] if named or "exposure" in roles.chosen else []
    return [
        column
        for column in roles.free("failures", "count", "maybe count", kind="number")
        if roles.open("count") and _counts_events(roles.table.headers[column])
    ]


def _counts_events(header: str) -> bool:
    """True for 'Failures' and 'No. of stops', but not for 'Failure no.' or 'Qty'."""
    words = headers.terms(header)
    if header.endswith("#") or words[-1:] in (["no"], ["nr"], ["num"], ["number"]):
        return False
    return any(headers.has_word(header, kind) for kind in ("failed", "events"))


def _names_column(roles: Roles) -> int | None:
    """The column that names each row's asset: by its header, or as all its names differ."""
    if "asset" in roles.chosen:
        return roles.chosen["asset"]
    distinct = [
        column
        for column in roles.free("", "id", "group", kind="text")
        if not roles.repeats(column)
        and not any(map(_RANGE.fullmatch, roles.table.columns[column].sample()))
    ]
    return next(iter(roles.assets() + distinct), None)


def exposure_warning(roles: Roles) -> Notice | None:
    """A warning if many parts failed at each of some irregular ages, and none survived."""
    table, chosen = roles.table, roles.chosen
    if chosen.keys() - {"group"} != {"time", "count"} or table.rows < _FEWEST_ROWS:
        return None
    time, count = table.headers[chosen["time"]], table.headers[chosen["count"]]
    if headers.names_only_a_life(time) or not _counts_events(count):
        return None
    ages = np.unique(Ages(table.copy()).read(chosen["time"]))
    steps = np.diff(ages) / np.diff(ages).min(initial=np.inf)
    counts = read_counts(table.copy(), chosen["count"], blank=True)
    if np.median(counts) < _MANY or (
        np.allclose(steps, np.round(steps)) and steps.max(initial=0) <= 20
    ):
        return None
    name = quoted(roles.setting(chosen["time"]))
    return Notice(
        "possible_exposure",
        f"{table.name} was read as many parts that failed at each age. If each row is an asset's "
        f"time in service and its failures, set data.exposure={name}; if not, data.time={name}.",
    )


def no_lifetimes(roles: Roles) -> NoLifetimesError:
    table, time = roles.table, roles.chosen["exposure"]
    return NoLifetimesError(
        f"{table.name} gives each asset's time in service and number of failures. That gives an "
        "MTBF, but no ages at failure, and so no interval. Use analysis=overview, or give each "
        f"failure's date or age. If the parts of a row all failed at the age in "
        f"{table.label(time)}, set data.time={quoted(roles.setting(time))}."
    )


def read_exposures(roles: Roles, options: DataOptions, unit: str | None) -> ExposureReading:
    table, chosen, ages = roles.table, roles.chosen, Ages(roles.table)
    if roles.open("asset") and (column := _names_column(roles)) is not None:
        chosen["asset"] = column
    roles.take("group", roles.free_named(headers.names_a_group)[:1])
    exposure, failures = (
        ages.read(chosen["exposure"]),
        read_counts(table, chosen["count"], blank=False),
    )
    complaint = "failures need some time in service. Correct it, or remove the row."
    table.refuse((exposure == 0) & (failures > 0), chosen["exposure"], complaint)
    if not exposure.any():
        raise DataError(f"{table.name} has no time in service: every row has 0.")
    assets, asset = [f"row {number}" for number in table.row_numbers], np.arange(table.rows)
    if "asset" in chosen:
        assets, asset = grouping.read_names([(table, chosen["asset"])])
    components, component = list[str](), np.zeros(table.rows, np.intp)
    if "group" in chosen:
        components, component = grouping.read_names([(table, chosen["group"])])
    found = amounts.read_in_hours([roles], options, amounts.BOTH)
    roles.note_unused()
    return ExposureReading(
        *({}, roles.headers_used(), roles.settings(options), ages.unit or unit),
        *(table.notes, table.notices, {}),
        table=Exposures(assets, asset, components, component, exposure, failures, found),
    )
