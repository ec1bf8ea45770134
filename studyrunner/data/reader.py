"""A file of lives, or a maintenance log, to the lives of each component."""

from studyrunner.data.lives import Roles, read_life_table
from studyrunner.data.logs import is_log, read_log
from studyrunner.data.options import DataOptions
from studyrunner.data.reading import Reading
from studyrunner.data.tables import Source, read_table
from studyrunner.errors import AmbiguousDataError, DataError


def read_lives(
    source: Source,
    options: DataOptions,
    *,
    failure_log: Source | None = None,
    unit: str | None = None,
) -> Reading:
    """`unit` is the unit of the lives from a log of dates; None means days."""
    table = read_table(
        source, sheet=options.sheet, decimal=options.decimal, encoding=options.encoding
    )
    roles = Roles.named_in(table, options)
    if not is_log(roles, options, failure_log is not None):
        return read_life_table(roles, options)
    if failure_log is None:
        return read_log(roles, options, None, unit)
    if failure_log.content == source.content:
        raise DataError(
            f"data.failure_log is the same as {source.name}, which would make every event a "
            "failure. Save the failures as a file of their own."
        )
    try:
        failures = read_table(failure_log, decimal=options.decimal, encoding=options.encoding)
    except AmbiguousDataError as error:
        if error.key != "data.sheet":
            raise
        raise DataError(
            f"{failure_log.name} has data on several sheets, and data.sheet applies only to "
            f"{source.name}. Save the failures as a file of their own."
        ) from None
    return read_log(roles, options, failures, unit)
