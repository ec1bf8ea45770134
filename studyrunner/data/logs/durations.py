"""Numbers beside dates that are no lifetimes: the length of a stop, or the time between dates.

Lifetimes fill the time for which their assets were in service, and stops fill little of it. So the
share of that time which a column covers tells the two apart, whatever the headers say.
"""

from functools import cached_property
from itertools import permutations

import numpy as np

from studyrunner.arrays import FloatArray, IntArray
from studyrunner.data.lives import Roles
from studyrunner.data.tables import headers
from studyrunner.data.tables.dates import DAY, SECONDS, rough_order
from studyrunner.errors import DataError, Notice
from studyrunner.words import percent, quoted

_MOST_READ, _FEWEST_ROWS, _MOST_DATES = 2000, 3, 6
_NEARLY_ALL = 0.9  # of the rows
_STOPS = 0.25  # the greatest share of the time that periods with a start and an end cover as stops
_BRIEF = 0.05  # the same for a column of numbers, which may be the running time of an idle machine
_INSTANT = 0.01  # a mean duration, as a share of the whole table's time


class Timeline:
    """A rough reading of a table's first rows. It never raises an error."""

    def __init__(self, roles: Roles) -> None:
        self.roles = roles
        self.rows = roles.table.copy().take(np.arange(min(roles.table.rows, _MOST_READ)))
        dated = [c for c, kind in enumerate(roles.kinds) if kind == "date"][:_MOST_DATES]
        self.dates = {column: rough_order(self.rows.texts(column)) for column in dated}

    @cached_property
    def asset(self) -> IntArray | None:
        """Each row's asset, if the table has assets that repeat."""
        roles = self.roles
        named = [roles.chosen["asset"]] if "asset" in roles.chosen else roles.assets()
        repeating = [column for column in named if roles.repeats(column)]
        return self.rows.columns[repeating[0]].coded()[1] if repeating else None

    def numbers(self, column: int) -> FloatArray:
        if self.roles.kinds[column] == "clock":
            times = [f"2000-01-01 {cell:0>5}" for cell in self.rows.texts(column)]
            return np.asarray(rough_order(times) % DAY / SECONDS["h"])
        try:
            return self.rows.measured(column, self.rows.columns[column], blank=True)[0]
        except DataError:
            return np.array([_number(cell) for cell in self.rows.texts(column)])

    def share_covered(self, start: FloatArray, seconds: FloatArray) -> float:
        """The share of the assets' time that periods of these lengths cover; inf if unknown."""
        known = np.isfinite(start + seconds)
        asset = np.zeros(len(start), np.intp) if self.asset is None else self.asset
        first, last = np.full(asset.max() + 1, np.inf), np.full(asset.max() + 1, -np.inf)
        np.minimum.at(first, asset[known], start[known])
        np.maximum.at(last, asset[known], start[known])
        rows = np.bincount(asset[known], minlength=len(first))
        if not (several := rows > 1).any() or known.sum() < _FEWEST_ROWS:
            return np.inf
        gap = (last - first)[several].sum() / (rows - 1)[several].sum()
        return float(seconds[known].mean() / gap) if gap else np.inf

    def unit_if_equal(self, column: int, seconds: FloatArray) -> str | None:
        """The unit in which a column equals these durations, apart from rounding."""
        values = self.numbers(column)
        known = np.isfinite(values + seconds)
        if known.sum() < _FEWEST_ROWS or not values[known].any():
            return None
        values, seconds = values[known], seconds[known]
        for unit, size in SECONDS.items():
            close = np.abs(values - seconds / size) <= np.maximum(0.02 * values, 1.0)
            alike = abs(values.sum() * size - seconds.sum()) <= 0.2 * seconds.sum()
            if close.mean() >= _NEARLY_ALL and alike:
                return unit
        return None

    def periods(self) -> list[tuple[int, int, FloatArray]]:
        """The pairs of date columns whose second is no earlier, with the seconds between them."""
        found = []
        for start, end in permutations(self.dates, 2):
            length = self.dates[end] - self.dates[start]
            known = length[np.isfinite(length)]
            if len(known) >= _FEWEST_ROWS and known.any() and (known >= 0).mean() >= _NEARLY_ALL:
                found.append((start, end, length))
        return found

    def since_previous(self, start: FloatArray) -> FloatArray:
        """The seconds since the same asset's previous row."""
        asset = np.zeros(len(start), np.intp) if self.asset is None else self.asset
        order, gaps = np.lexsort((start, asset)), np.full(len(start), np.nan)
        gaps[order[1:]] = np.where(np.diff(asset[order]) == 0, np.diff(start[order]), np.nan)
        return gaps

    def seconds_in(self, column: int) -> FloatArray:
        """A column as durations, by the unit in its header or else in hours; NaN for distances."""
        unit = headers.unit_of(self.rows.headers[column]) or "h"
        return self.numbers(column) * ({"s": 1.0} | SECONDS).get(unit, np.nan)


def _number(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return np.nan


def take_stops(roles: Roles) -> None:
    """If the rows are short stops with a start and an end, take those as `date` and `restored`."""
    lives = roles.chosen.keys() & {"time", "lower", "upper", "installed", "removed", "entry"}
    if lives or roles.kinds.count("date") < 2 or not roles.open("restored"):
        return
    line, names = Timeline(roles), roles.table.headers
    candidates = []
    for start, end, length in line.periods():
        if (
            roles.chosen.get("date", start) != start
            or "date" in roles.declined
            or end in roles.chosen.values()
            or headers.dates_fitting(names[start])
            or any(headers.dates_an_intention(names[column]) for column in (start, end))
            or line.share_covered(line.dates[start], length) > _STOPS
        ):
            continue
        equal = [c for c in _numeric(roles) if line.unit_if_equal(c, length)]
        if any(headers.names_only_a_life(names[column]) for column in equal):
            continue
        # Work orders have many dates, and the days from one to another are no stop.
        opens = headers.read_at_start(names[start]) or headers.dates_the_malfunction(names[start])
        timed = bool(np.nansum(length % DAY)) and (opens or len(line.dates) == 2)
        if equal or (timed and headers.read_at_end(names[end])):
            rank = (not equal, not headers.dates_the_malfunction(names[start]))
            candidates.append((rank, start, end, equal))
    if candidates:
        _, start, end, equal = min(candidates)
        roles.table.chosen_by = roles.table.chosen_by | set(equal)
        roles.chosen["date"] = start
        if "downtime" not in roles.chosen:
            roles.chosen["restored"] = end
        roles.table.notes.append(
            f"Each row is a stop, from {roles.table.label(start)} to {roles.table.label(end)}. Its "
            "length is a downtime, and no lifetime."
        )


def _numeric(roles: Roles) -> list[int]:
    return [c for c in range(len(roles.hints)) if roles.kinds[c] in ("number", "clock")]


def explained_by_dates(roles: Roles, columns: list[int]) -> list[int]:
    """The columns that a log explains: brief durations, and the time since the previous event."""
    if not columns or "date" not in roles.kinds or (line := Timeline(roles)).asset is None:
        return []
    start, names = next(iter(line.dates.values())), roles.table.headers
    gaps = line.since_previous(start)

    def is_brief(column: int) -> bool:
        named = headers.has_word(names[column], "duration")
        timed = named or headers.unit_of(names[column]) or roles.hints[column] == "time"
        limit = _STOPS if named else _BRIEF if timed else -1
        lasting = headers.names_only_a_life(names[column]) or roles.hints[column] == "meter"
        return not lasting and line.share_covered(start, line.seconds_in(column)) <= limit

    return [column for column in columns if is_brief(column) or line.unit_if_equal(column, gaps)]


def duration_warning(roles: Roles) -> Notice | None:
    """A warning if the ages that were detected in a dated table are too brief to be lifetimes."""
    table, column = roles.table, roles.chosen.get("time")
    if (
        column is None
        or "date" not in roles.kinds
        or headers.names_only_a_life(table.headers[column])
    ):
        return None
    line = Timeline(roles)
    start, seconds = next(iter(line.dates.values())), line.seconds_in(column)
    equal = [length for *_, length in line.periods() if line.unit_if_equal(column, length)]
    share = line.share_covered(start, equal[0] if equal else seconds)
    if not np.isfinite(share):
        return None
    # Many machines' stops may add up to all of the time, but each is an instant of it.
    instants = bool(equal) and np.nanmean(equal[0]) < _INSTANT * (
        np.nanmax(start) - np.nanmin(start)
    )
    named = headers.has_word(table.headers[column], "duration")
    if not (share <= _BRIEF or (named and share <= 0.9) or (instants and abs(share - 1) > 0.1)):
        return None
    date = quoted(roles.setting(next(iter(line.dates))))
    return Notice(
        "possible_duration",
        f"{table.name}, {table.label(column)} was read as lifetimes, but they cover "
        f"{percent(share, 0)} of the time between the dates, as stops might. If each row is a "
        f"stop, set data.date={date}; if a lifetime, data.time={quoted(roles.setting(column))}.",
    )
