"""Read each component's lifetimes from a lifetime table, warranty table or maintenance log."""

from collections.abc import Mapping
from contextlib import suppress

from studyrunner.data.bad_rows import read_around
from studyrunner.data.lives import Roles, has_spans, read_life_table, read_warranty
from studyrunner.data.logs import is_log, read_log, read_repairs
from studyrunner.data.options import DataOptions
from studyrunner.data.reading import Reading
from studyrunner.data.selection import select, select_assets, select_failures
from studyrunner.data.tables import BadRowsError, Source, Table, read_table, refuse_shifted
from studyrunner.errors import AmbiguousDataError, DataError


def read_lives(
    source: Source,
    options: DataOptions,
    *,
    failure_log: Source | None = None,
    assets: Source | None = None,
    unit: str | None = None,
    archived: Mapping[str, str] | None = None,
    repairs: bool = False,
) -> Reading:
    """Detect the layout of a data file, and read it.

    `unit` is the unit of lifetimes between dates, by default days. `archived` gives the header of
    each role in an earlier reading, and overrides any other choice of columns. With `repairs`, the
    file is a log of repairable machines, which a failure doesn't renew.
    """
    if archived is not None:
        with suppress(DataError):
            reading = read_lives(
                source, options, failure_log=failure_log, assets=assets, unit=unit, repairs=repairs
            )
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

    def read(tables: list[Table]) -> Reading:
        if archived is None or options.bad_rows == "skip":
            for table in tables:
                refuse_shifted(table)
        roles = Roles.named_in(select(tables[0], options), options, archived)
        failures = select_failures(tables[1], tables[0], options) if failure_log else None
        if repairs:
            return read_repairs(roles, options, failures, unit)
        if failures is None and assets is None and (warranty := read_warranty(roles, options)):
            return warranty
        spans = failures is None and has_spans(roles)
        if not spans and is_log(roles, options, failures is not None):
            listed = select_assets(tables[-1], options) if assets else None
            return read_log(roles, options, failures, unit, listed)
        if assets is not None:
            raise DataError(
                f"data.assets is for a log of events, but {source.name} is a table of lifetimes. "
                "Add the parts that haven't failed to it as suspensions, and remove data.assets."
            )
        return read_life_table(roles, options, unit)

    return read_around(read, tables, faults, options.bad_rows == "skip")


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
