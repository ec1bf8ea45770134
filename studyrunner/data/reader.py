"""Read each component's lifetimes from a lifetime table, warranty table or maintenance log."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Literal

from studyrunner.data.bad_rows import read_around
from studyrunner.data.exposure import exposure_warning, has_exposures, no_lifetimes, read_exposures
from studyrunner.data.lives import Roles, has_spans, read_life_table, read_warranty
from studyrunner.data.logs import (
    duration_warning,
    holds_orders,
    is_log,
    read_log,
    read_orders,
    read_repairs,
    take_stops,
)
from studyrunner.data.options import NO_COLUMN, DataOptions
from studyrunner.data.other_sheets import survivors_in
from studyrunner.data.reading import Reading
from studyrunner.data.selection import select, select_assets, select_failures
from studyrunner.data.tables import BadRowsError, Source, Table, read_table, refuse_shifted
from studyrunner.errors import AmbiguousDataError, DataError
from studyrunner.words import quoted

Purpose = Literal["lives", "repairs", "orders", "orders if a log"]


class NotALogError(DataError):
    """An overview was asked of a table that isn't a log."""


def read_lives(
    source: Source,
    options: DataOptions,
    *,
    failure_log: Source | None = None,
    assets: Source | None = None,
    in_service: Source | None = None,
    unit: str | None = None,
    archived: Mapping[str, str] | None = None,
    purpose: Purpose = "lives",
) -> Reading:
    """Detect the layout of a data file, and read it.

    `unit` is the unit of lifetimes between dates, by default days. `archived` gives the header of
    each role in an earlier reading, and overrides any other choice of columns. For `repairs`, the
    file is a log of repairable machines, which a failure doesn't renew. For `orders`, every row is
    kept for an overview.
    """
    if archived is not None:
        with suppress(DataError):
            others = {"failure_log": failure_log, "assets": assets, "in_service": in_service}
            reading = read_lives(source, options, **others, unit=unit, purpose=purpose)  # type: ignore[arg-type]
            if reading.columns == archived:
                return reading
    faults: list[BadRowsError] = []
    tables = [
        read_table(
            source,
            sheet=options.sheet,
            decimal=options.decimal,
            encoding=options.encoding,
            faults=faults,
        )
    ]
    if failure_log is not None:
        if failure_log.content == source.content:
            raise DataError(
                f"data.failure_log is the same as {source.name}, which would make every event a "
                "failure. Save the failures as a file of their own."
            )
        tables.append(_other_file(failure_log, "failures", source, options, faults))
    if assets is not None:
        tables.append(_other_file(assets, "assets", source, options, faults))
    fitted = (options.in_service or NO_COLUMN).strip().lower() != NO_COLUMN
    if in_service is not None:
        tables.append(_other_file(in_service, "parts still fitted", source, options, faults))
    elif fitted:
        tables.append(_sheet_in_service(source, tables[0], options, faults))

    def survivors(roles: Roles, tables: list[Table]) -> Table | None:
        if fitted or in_service:
            return select_assets(tables[-1], options)
        detects = options.checks_structure and options.in_service is None
        return survivors_in(source, roles, options) if detects else None

    def read(tables: list[Table]) -> Reading:
        if archived is None or options.bad_rows == "skip":
            for table in tables:
                refuse_shifted(table)
        for_overview = purpose.startswith("orders")
        rows = select(tables[0], replace(options, parts=()) if for_overview else options)
        roles = Roles.named_in(rows, options, archived)
        failures = select_failures(tables[1], tables[0], options) if failure_log else None
        listed = select_assets(tables[1 + bool(failure_log)], options) if assets else None
        if options.checks_structure:
            take_stops(roles)
        if purpose == "repairs":
            return read_repairs(roles, options, failures, unit)
        alone = failures is None and assets is None
        if alone and purpose != "orders" and (warranty := read_warranty(roles, options)):
            if for_overview:
                raise NotALogError
            return warranty
        if alone and has_exposures(roles, options):
            if not for_overview:
                raise no_lifetimes(roles)
            return read_exposures(roles, options, unit)
        spans = failures is None and has_spans(roles)
        if for_overview:
            dated = purpose == "orders" and bool(roles.dates()) and "time" not in roles.chosen
            if spans or not (dated or holds_orders(roles, options, failures is not None)):
                raise _not_a_log(roles)
            return read_orders(roles, options, failures, unit, listed)
        if not spans and is_log(roles, options, failures is not None):
            if fitted or in_service:
                raise DataError(
                    f"data.in_service is for a table of lifetimes, but {source.name} is a log. "
                    "List the assets without any event in data.assets instead."
                )
            return read_log(roles, options, failures, unit, listed)
        if assets is not None:
            raise DataError(
                f"data.assets is for a log of events, but {source.name} is a table of lifetimes. "
                "Add the parts that haven't failed to it as suspensions, or name them in "
                "data.in_service, and remove data.assets."
            )
        reading = read_life_table(roles, options, unit, lambda roles: survivors(roles, tables))
        if options.checks_structure and options.time is None:
            all_failed = not any(lives.suspensions for lives in reading.groups.values())
            found = (duration_warning(roles), exposure_warning(roles)) if all_failed else ()
            reading.notices.extend(filter(None, found))
        return reading

    return read_around(read, tables, faults, options.bad_rows == "skip")


def _not_a_log(roles: Roles) -> NotALogError:
    return NotALogError(
        f"An overview needs a log with a date on each row, but {roles.table.name} doesn't look "
        "like one. Name its dates in data.date, or its meter readings in data.meter. For a table "
        "of lifetimes, give Ck and Cp instead of analysis=overview."
    )


def _sheet_in_service(
    source: Source, main: Table, options: DataOptions, faults: list[BadRowsError]
) -> Table:
    name = quoted(options.in_service or "")
    if main.separator is not None:
        raise DataError(
            f"data.in_service is {name}, but {source.name} has no sheets. To name a file, give its "
            "ending too, such as .csv."
        )
    try:
        table = read_table(source, sheet=options.in_service, decimal=options.decimal, faults=faults)
    except DataError as error:
        raise DataError(str(error).replace("(data.sheet)", "(data.in_service)")) from None
    if table.sheet is None or table.sheet in main.sheets():
        raise DataError(f"data.in_service is {name}, which data.sheet reads too. Name another.")
    return table


def _other_file(
    log: Source, rows: str, main: Source, options: DataOptions, faults: list[BadRowsError]
) -> Table:
    try:
        return read_table(
            log,
            decimal=options.decimal,
            encoding=options.encoding,
            faults=faults,
            of_names=rows == "assets",
        )
    except AmbiguousDataError as error:
        if error.key != "data.sheet":
            raise
        raise DataError(
            f"{log.name} has data on several sheets, and data.sheet applies only to "
            f"{main.name}. Save the {rows} as a file of their own."
        ) from None
