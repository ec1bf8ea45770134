"""Reading a log of costed orders, with each order's date and each machine's installation."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from studyrunner.arrays import FloatArray
from studyrunner.config.study import Study
from studyrunner.data.bad_rows import read_around
from studyrunner.data.lives import Roles, amounts, grouping, moments
from studyrunner.data.logs import OrderLog, OrderReading, read_orders
from studyrunner.data.options import NO_COLUMN, DataOptions
from studyrunner.data.selection import select
from studyrunner.data.tables import BadRowsError, Table, headers, read_table, refuse_shifted
from studyrunner.data.tables.dates import DAY, read_dates
from studyrunner.errors import AmbiguousDataError, DataError
from studyrunner.study.cache import Cache
from studyrunner.study.reading import data_options
from studyrunner.words import listed, quoted

_IN_ORDER = 0.9  # the share of a machine's steps that go one way, in a column of its ages
_FINE = 200  # beside dates, smaller numbers are whole years or months, which say less
_ABOUT_FAILURES = ("as a failure.", "is a failure.", "an earlier failure.")
_ACQUIRED = ("purchas", "bought", "acqui", "deliver", "commission", "built", "in service")


@dataclass(frozen=True, kw_only=True)
class CostReading(OrderReading):
    dates: FloatArray | None
    """Each order's date in seconds, also if a meter gives the ages."""
    installed: FloatArray
    """Each machine's installation in seconds; NaN if unknown."""
    start_is_given: bool


def read_costs(study: Study, cache: Cache) -> CostReading:
    data = study.settings.data
    assert data is not None
    options = replace(
        data_options(data), group=NO_COLUMN, text=NO_COLUMN, work=NO_COLUMN, downtime=NO_COLUMN
    )

    def attempt(options: DataOptions) -> CostReading:
        faults: list[BadRowsError] = []
        tables = [
            read_table(
                cache.files[path],
                sheet=sheet,
                decimal=data.decimal,
                encoding=data.encoding,
                faults=faults,
            )
            for path, sheet in ((data.path, options.sheet), (data.assets, None))
            if path
        ]
        read = partial(_read, options=options)
        found = read_around(read, tables, faults, options.bad_rows == "skip")
        assert isinstance(found, CostReading)
        return found

    try:
        return attempt(options)
    except AmbiguousDataError as question:
        if question.key != "data.failed_value":
            raise
        return attempt(replace(options, status=NO_COLUMN))  # failures cost the same as other work


def _read(tables: list[Table], options: DataOptions) -> CostReading:
    for each in tables:
        refuse_shifted(each)
    table = select(tables[0], options)
    roles = Roles.named_in(table, options)
    _choose_ages(roles)
    found = read_orders(roles, options, None, None, None)
    log = found.log
    if log.amounts.cost is None or not np.nansum(log.amounts.cost[log.within]) > 0:
        raise DataError(
            f"{table.name}: found no costs among {listed(table.headers)}. Name their column in "
            "data.cost."
        )
    dates = moments.read(roles, "date", options).seconds if "date" in roles.chosen else None
    installed = np.full(len(log.assets), np.nan)
    if "installed" in roles.chosen and log.dated:
        own = read_dates(table, roles.chosen["installed"], options.date_format, blank=True)
        np.fmin.at(installed, log.asset, own.seconds)
        if (other := np.flatnonzero(own.seconds > installed[log.asset] + DAY)).size:
            raise DataError(
                f"{table.where(int(other[0]), roles.chosen['installed'])}: this machine has two "
                "installation dates. Correct them, or set data.installed=none if they are a part's."
            )
    if len(tables) > 1 and log.dated:
        installed = np.fmin(installed, _listed_dates(tables[1], roles, log, options))
    tidied: dict[str, Any] = {
        "unit": "year" if log.dated else found.unit,
        "notes": [note for note in found.notes if not note.endswith(_ABOUT_FAILURES)],
        "notices": [notice for notice in found.notices if notice.code != "assumed_failures"],
        "orders": None,
    }
    return CostReading(
        **vars(found) | tidied,
        dates=dates,
        installed=installed,
        start_is_given=options.start is not None,
    )


def _choose_ages(roles: Roles) -> None:
    """Take the columns of meter readings and of installation dates, if there plainly are any."""
    table, chosen = roles.table, roles.chosen
    if "time" in chosen and roles.kinds[chosen["time"]] == "number":
        chosen["meter"] = chosen.pop("time")
    dates = roles.dates()
    fitted = [c for c in _installation_columns(roles) if c in dates or roles.kinds[c] == "number"]
    if roles.open("installed") and ("date" in chosen or set(dates) - set(fitted)):
        roles.take("installed", fitted[:1])
    if not roles.open("meter"):
        return
    dated = bool(dates) or "date" in chosen
    found = [
        column
        for column in roles.free("meter", "time", kind="number")
        if all(table.columns[column].emptied())
        and ((dated and roles.hints[column] == "meter") or _holds_ages(roles, column, dated))
    ]
    if len(found) == 1:
        chosen["meter"] = found[0]


def _installation_columns(roles: Roles) -> list[int]:
    names, dates = roles.table.headers, roles.dates()
    fitted = roles.free_named(headers.dates_fitting)
    return fitted or [c for c in dates if any(word in names[c].lower() for word in _ACQUIRED)]


def _holds_ages(roles: Roles, column: int, dated: bool) -> bool:
    """Whether the numbers rise or fall within each machine, as ages do and repair times don't."""
    table = roles.table
    named = [roles.chosen["asset"]] if "asset" in roles.chosen else roles.assets()
    asset = table.columns[named[0]].coded()[1] if named else np.zeros(table.rows, np.intp)
    order = np.argsort(asset, kind="stable")
    values = amounts.leniently(table.copy(), column, lambda rows: rows.numbers(column))
    if dated and not (values > _FINE).any():
        return False
    steps = np.diff(values[order])[np.diff(asset[order]) == 0]
    return bool(max((steps > 0).sum(), (steps < 0).sum()) > _IN_ORDER * np.count_nonzero(steps))


def _listed_dates(table: Table, of_log: Roles, log: OrderLog, options: DataOptions) -> FloatArray:
    """The installation of each of the log's machines, from the table in `data.assets`."""
    if "asset" not in of_log.chosen:
        raise DataError(
            f"data.assets lists machines, but {of_log.table.name} names none. Name the column in "
            "data.asset."
        )
    roles, header = Roles(table), of_log.table.headers[of_log.chosen["asset"]]
    same = table.find(header)
    names = roles.free_named(headers.names_an_asset) if same is None else [same]
    dates = _installation_columns(roles)
    if len(names) != 1 or len(dates) != 1:
        raise DataError(
            f"{table.name} needs one column of machines and one of installation dates, but has "
            f"{listed(table.headers)}. Call them {quoted(header)} and 'Installed'."
        )
    seconds = read_dates(table, dates[0], options.date_format, blank=True).seconds
    places = {grouping.name_key(name): place for place, name in enumerate(log.assets)}
    place = np.array([places.get(grouping.name_key(name), -1) for name in table.texts(names[0])])
    installed = np.full(len(log.assets), np.nan)
    np.fmin.at(installed, place[place >= 0], seconds[place >= 0])
    if np.isnan(installed).all():
        raise DataError(
            f"{table.name} gives no installation date for any machine in {of_log.table.name}, "
            f"such as {listed(log.assets, most=3)}. Spell each name the same way in both files."
        )
    return installed
