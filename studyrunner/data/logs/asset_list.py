"""The list of assets in `data.assets`: all positions, with or without an event in the log."""

from dataclasses import dataclass, replace

import numpy as np

from studyrunner.arrays import FloatArray, IntArray
from studyrunner.data.lives import Roles, grouping
from studyrunner.data.logs.clock import Clock
from studyrunner.data.logs.renewals import Events
from studyrunner.data.options import DataOptions
from studyrunner.data.tables import Table, headers
from studyrunner.data.tables.dates import DAY, as_text, read_dates
from studyrunner.errors import DataError, Notice
from studyrunner.words import counted, listed, quoted


@dataclass(frozen=True)
class Plant:
    """A log's names, clock and events."""

    assets: list[str]
    groups: list[str]
    clock: Clock
    events: Events
    without_event: IntArray | None = None
    """For each group, the listed positions that have no event; None without a list."""


def with_asset_list(plant: Plant, table: Table, log: Roles, options: DataOptions) -> Plant:
    """The plant with the list's assets and components, and their installations as events.

    An installation's row is numbered after all rows of the log.
    """
    column, part, dated = _columns(table, log)
    assets, asset = _joined(plant.assets, table, column)
    if (asset >= len(plant.assets)).all():
        raise DataError(
            f"{table.name}, {table.label(column)}: none of these assets is in {log.table.name}, "
            f"which has {listed(plant.assets, most=3)}. Spell each name the same way in both files."
        )
    dates = np.full(table.rows, np.nan)
    if dated is not None and plant.clock.dated:
        dates = read_dates(table, dated, options.date_format, blank=True).seconds
    if part is None:
        groups, count = plant.groups, len(plant.groups)
        group = np.repeat(np.arange(count), table.rows)
        asset, dates = np.tile(asset, count), np.tile(dates, count)
    else:
        groups, group = _joined(plant.groups, table, part)
    clock, events = _extended(plant.clock, len(assets)), plant.events
    positions, place = np.unique(group * len(assets) + asset, return_inverse=True)
    installed, first = np.full((2, len(positions)), np.inf)
    np.fmin.at(installed, place, dates)
    logged = events.group * len(assets) + events.asset
    known = np.isin(logged, positions) & (events.when <= clock.ends[events.asset])
    np.minimum.at(first, np.searchsorted(positions, logged[known]), events.when[known])
    group, asset = np.divmod(positions, len(assets))
    # Before the log begins, a part may have been replaced without a record.
    start = clock.records.when.min() if clock.start is None else clock.start
    begins = (installed >= start) & (installed < first) & (installed <= clock.ends[asset])
    future = np.isfinite(installed) & (installed > clock.ends[asset])
    silent = np.isinf(first) & ~begins & ~future
    rows = len(clock.when) + np.arange(begins.sum())
    new = (asset[begins], group[begins], installed[begins], np.zeros(len(rows), bool), rows)
    events = Events(*map(np.concatenate, zip(vars(events).values(), new, strict=True)))
    if wrong := int((future | (np.isfinite(installed) & (installed > first + DAY))).sum()):
        text = (
            f"{table.name}: for {counted(wrong, 'position')} the installation date is after the "
            "first event or the log's end. Those with events are read without the date, and the "
            "others are left out. Correct the dates."
        )
        table.notices.append(Notice("installation_dates", text))
    _warn_of_unfiltered(table, log, options)
    _describe(table, part is None and len(groups) > 1, installed, start)
    if len(missing := np.unique(plant.events.asset[~np.isin(logged, positions)])):
        names = listed((assets[code] for code in missing.tolist()), most=4)
        text = f"{table.name} lacks positions on {names}, which have events. They count too."
        table.notices.append(Notice("unlisted_assets", text))
    return Plant(assets, groups, clock, events, np.bincount(group[silent], minlength=len(groups)))


def _columns(table: Table, log: Roles) -> tuple[int, int | None, int | None]:
    """The columns of the asset, the component and the installation date."""
    if "asset" not in log.chosen:
        raise DataError(
            f"data.assets lists assets, but {log.table.name} names none. Name the column in "
            "data.asset, or remove data.assets."
        )

    def column_of(role: str, fits: list[int]) -> int | None:
        same = table.find(log.table.headers[log.chosen[role]])
        return same if same is not None else fits[0] if len(fits) == 1 else None

    roles = Roles(table)
    alone = [0] if len(table.headers) == 1 else []
    if (asset := column_of("asset", roles.free_named(headers.names_an_asset) or alone)) is None:
        raise DataError(
            f"{table.name}: can't tell which of {listed(table.headers)} names the asset. Give it "
            f"the header that it has in {log.table.name}, "
            f"{quoted(log.table.headers[log.chosen['asset']])}."
        )
    parts = [column for column in roles.free_named(headers.names_a_group) if column != asset]
    part = column_of("group", parts) if "group" in log.chosen else None
    fitted = roles.free_named(headers.dates_fitting)
    if len(fitted) > 1:
        raise DataError(
            f"{table.name}: {listed(table.headers[column] for column in fitted)} could each be the "
            "installation date. Keep one."
        )
    used = (asset, part, fitted[0] if fitted else None)
    if other := [table.headers[column] for column in roles.dates() if column not in used]:
        text = f"{table.name}: {listed(other)} isn't read. Call an installation date 'Installed'."
        table.notices.append(Notice("unused_column", text))
    return used


def _joined(known: list[str], table: Table, column: int) -> tuple[list[str], IntArray]:
    """The known names followed by the column's new ones, and each row's index among them."""
    names, codes = grouping.read_names([(table, column)])
    places = {grouping.name_key(name): place for place, name in enumerate(known)}
    new = [name for name in names if grouping.name_key(name) not in places]
    places |= {grouping.name_key(name): len(known) + n for n, name in enumerate(new)}
    return known + new, np.array([places[grouping.name_key(name)] for name in names])[codes]


def _extended(clock: Clock, assets: int) -> Clock:
    """The clock with more assets, which are observed up to the usual end."""
    end = np.full(assets - len(clock.ends), np.median(clock.ends))
    return replace(clock, ends=np.r_[clock.ends, end], last_records=np.r_[clock.last_records, end])


def _describe(table: Table, all_parts: bool, installed: FloatArray, start: float) -> None:
    every = " Each asset is taken to have every component." if all_parts else ""
    table.notes.append(f"{table.name} lists {counted(len(installed), 'position')}.{every}")
    if early := int((installed < start).sum()):
        day = as_text(np.array([start]))[0]
        table.notes.append(
            f"The age is unknown for {early:,} of them, installed before the log begins on {day}. "
            "If the log is complete from an earlier day, set data.start to that day."
        )


def _warn_of_unfiltered(assets: Table, log: Roles, options: DataOptions) -> None:
    """Warn if `data.where` picks whole assets by a column that the list of assets lacks."""
    table, rest = log.table, log.table.rest
    if rest is None or "asset" not in log.chosen:
        return
    inside, outside = (
        set(map(grouping.name_key, t.texts(log.chosen["asset"]))) for t in (table, rest)
    )
    lacking = [each.column for each in options.where if assets.find(each.column) is None]
    if lacking and outside and not inside & outside:
        text = (
            f"data.where leaves out some of the log's assets, but {assets.name} has no column "
            f"{listed(lacking)}. Add it, or list only the chosen assets: the others would count as "
            "never having failed."
        )
        assets.notices.append(Notice("unfiltered_assets", text))
