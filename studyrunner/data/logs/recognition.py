"""Decide whether a table is a maintenance log or a table of lifetimes, or ask the user."""

import numpy as np

from studyrunner.arrays import FloatArray
from studyrunner.data.lives import FLAGS, Roles, span_choices, time_candidates
from studyrunner.data.logs.durations import explained_by_dates
from studyrunner.data.options import DataOptions
from studyrunner.data.tables import Table, headers
from studyrunner.data.tables.dates import rough_order
from studyrunner.errors import Choice, DataError
from studyrunner.words import quoted

_LIFE_ROLES = ("time", "count", "entry", "lower", "upper")
_MOST_READ, _FEWEST_STEPS, _MOSTLY = 2000, 4, 0.75
_EVENTS_EACH = 3


def is_log(roles: Roles, options: DataOptions, has_failure_log: bool) -> bool:
    table, chosen = roles.table, roles.chosen
    if "date" in chosen and "time" in chosen and roles.kinds[chosen["time"]] == "clock":
        chosen["time_of_day"] = chosen.pop("time")
    keys: list[str] = [role for role in ("date", "meter", "asset") if role in chosen]
    keys += [key for key in ("start", "end") if getattr(options, key) is not None]
    if has_failure_log:
        keys.append("failure_log")
    of_lives = [role for role in _LIFE_ROLES if role in chosen]
    if keys and of_lives:
        raise DataError(
            f"data.{keys[0]} is for a maintenance log, and data.{of_lives[0]} for a table of "
            f"lifetimes. Remove the one that doesn't describe {table.name}."
        )
    if keys or of_lives:
        return bool(keys)

    dates = roles.dates() if roles.open("date") else []
    if roles.free("lower", "upper", kind="number"):
        return False
    ages = [c for c in time_candidates(roles) if roles.kinds[c] == "number" and c not in dates]
    survivors = _has_survivors(roles, [])
    if dates and options.checks_structure and not survivors and not span_choices(roles, dates):
        ages = _without_explained(roles, ages)
    if not ages or not roles.open("meter"):
        return bool(dates) and not ages
    if span_choices(roles, ages):  # the reader of lifetimes asks about start and end columns
        return False
    # Meter readings look just like lifetimes, and would make the estimated life far too long.
    assets = roles.assets() or roles.free("", kind="text")
    recurring, orders = (
        any(map(roles.repeats, assets)),
        roles.free("order", "work type", "workflow"),
    )
    # With nothing to tell one machine from another, dated readings may all be of the same one.
    one_machine = bool(dates) and not assets and not roles.free("id")
    plain = [c for c in ages if headers.names_only_a_life(table.headers[c])]
    sequence = dates or roles.free("order", kind="number")
    unsure = [c for c in ages if c not in plain]
    if sequence:
        rising = [c for c in unsure if rises(roles, c, sequence[0])]
    else:
        undated = recurring and not _has_survivors(roles, ages)
        rising = [c for c in unsure if undated and _looks_like_undated_meter(roles, c, assets[0])]
    meters = rising or [c for c in ages if roles.hints[c] == "meter" and (recurring or one_machine)]
    calendar = (
        [Choice("a log, with lifetimes by the calendar", {"data.meter": "none"})] if dates else []
    )
    if len(dates) == 1:
        calendar = [Choice(calendar[0].label, {"data.date": roles.setting(dates[0])})]
    key = "data.date=" + (quoted(roles.setting(dates[0])) if len(dates) == 1 else "COLUMN")
    by_date = f"for lifetimes by the calendar, {key}; " if dates else ""
    if meters:
        raise roles.question(
            "meter",
            "this looks like a maintenance log, whose lifetimes run from one event to the next",
            *meters,
            otherwise=f"{by_date}only if a column holds each part's own age, name it in data.time",
            others=[*calendar, *roles.choices("time", meters)],
            safe=len(rising) == 1 and bool(dates),
        )
    if (
        len(dates) > 1
        and not orders
        and (_has_survivors(roles, ages) or span_choices(roles, dates))
    ):
        return False
    unnamed = roles.hints[ages[0]] != "time"
    if dates and unnamed and recurring and (orders or (roles.assets() and not survivors)):
        return True  # a log has many numbers, and no ages
    if (len(dates) == 1 and recurring) or (
        dates and not plain and (recurring or orders or unnamed)
    ):
        raise roles.question(
            "time",
            "this could be a table of lifetimes, or a maintenance log",
            *ages,
            otherwise=f"in a log, {key}",
            others=[*calendar, *roles.choices("meter", _never_falling(roles, ages, dates[0]))],
            others_first=not (plain and survivors),
        )
    if recurring and not plain and any(not roles.is_index(c) for c in roles.free("order")):
        cause = f"these look like work orders, so {table.label(ages[0])} may be no age"
        raise roles.question(
            "time",
            cause,
            *ages,
            otherwise="if not, export the log with its dates or meter readings",
            others=roles.choices("meter", ages),
        )
    return False


def holds_orders(roles: Roles, options: DataOptions, has_failure_log: bool) -> bool:
    """Whether the table is a log, for an overview: it has dates, and no plain sign of lifetimes."""
    chosen = roles.chosen
    if chosen.keys() & {"date", "meter", "asset"} or options.start or has_failure_log:
        return not chosen.keys() & {"count", "entry", "lower", "upper"} and (
            "time" not in chosen or roles.kinds[chosen["time"]] == "clock"
        )
    dates = roles.dates() if roles.open("date") else []
    if not dates or chosen.keys() & _LIFE_ROLES or roles.free("lower", "upper", kind="number"):
        return False
    ages = [c for c in time_candidates(roles) if roles.kinds[c] == "number" and c not in dates]
    named = [column for column in ages if roles.hints[column] in ("time", "meter")]
    if not named or roles.free("order", "work type", "workflow"):
        return True
    lives = _has_survivors(roles, []) or span_choices(roles, dates) or span_choices(roles, ages)
    return not lives and any(map(roles.repeats, roles.assets()))


def _without_explained(roles: Roles, ages: list[int]) -> list[int]:
    explained = explained_by_dates(roles, ages)
    return [column for column in ages if column not in explained]


def _never_falling(roles: Roles, columns: list[int], date: int) -> list[int]:
    """The columns that could be meter readings, as they never fall from one date to the next."""
    table = roles.table.take(np.arange(min(roles.table.rows, _MOST_READ)))
    asset, when = next(iter(roles.assets()), None), rough_order(table.texts(date))
    return [column for column in columns if (_steps(table, column, asset, when) >= 0).all()]


def _has_survivors(roles: Roles, ages: list[int]) -> bool:
    """Whether a header is just 'time', or some rows are called suspended or censored.

    Only a table of lifetimes has either.
    """
    has_suspensions = any(
        roles.tokens(column) & headers.SURVIVED for column in roles.free("status")
    )
    named = [headers.bare_key(roles.table.headers[column]) for column in ages] == ["time"]
    return named or has_suspensions or bool(roles.free("suspensions"))


def rises(roles: Roles, column: int, sequence: int) -> bool:
    """Whether the column nearly always increases from one event to the same asset's next."""
    table = roles.table.take(np.arange(min(roles.table.rows, _MOST_READ)))
    asset = roles.chosen.get("asset", next(iter(roles.assets()), None))
    return _mostly_increases(table, column, asset, rough_order(table.texts(sequence)))


def _looks_like_undated_meter(roles: Roles, column: int, asset: int) -> bool:
    """Whether the column looks like meter readings, in a table without dates.

    The evidence is the order of the rows. A distance may well be an odometer reading in any order,
    so several rows per asset are enough, unless the table has a status of flags.
    """
    table = roles.table.take(np.arange(min(roles.table.rows, _MOST_READ)))
    if any(roles.tokens(c) <= FLAGS | {"s", "c"} for c in roles.free("status")):
        values = rough_order(table.texts(column))
        if (np.diff(values) >= 0).all() or (np.diff(values) <= 0).all():
            return False  # tables of lives are often sorted by age
    elif headers.has_word(table.headers[column], "travelled"):
        return table.rows >= _EVENTS_EACH * len(set(table.columns[asset]))
    rows = np.arange(table.rows, dtype=float)
    return any(_mostly_increases(table, column, asset, order) for order in (rows, -rows))


def _steps(table: Table, column: int, by: int | None, when: FloatArray) -> FloatArray:
    """The column's changes from each event to the same asset's next."""
    values = rough_order(table.texts(column))
    asset = np.zeros(table.rows, np.intp) if by is None else table.columns[by].coded()[1]
    order = np.lexsort((when, asset))
    order = order[np.isfinite(values + when)[order]]
    later = (np.diff(asset[order]) == 0) & (np.diff(when[order]) > 0)
    return np.asarray(np.diff(values[order])[later])


def _mostly_increases(table: Table, column: int, by: int | None, when: FloatArray) -> bool:
    steps = _steps(table, column, by, when)
    return len(steps) >= _FEWEST_STEPS and bool((steps > 0).mean() >= _MOSTLY + 1 / len(steps) / 2)
