"""The `data.*` keys that say how to read a file."""

from dataclasses import dataclass

NO_COLUMN = "none"
"""As a column's name: the file has no such column, whatever its headers suggest."""


LAST_RECORD = "last_record"
ORDER_COLUMNS = ("row", "asset", "date", "component", "work", "failed", "cost", "downtime")
"""Those of orders.csv, which can be read back as a log."""
BETWEEN_PARTS = " + "
"""What joins the components on one line of orders.csv."""
ALL_WORK = "all"
"""As `data.renews`: every row renews its part, whatever its description says."""


@dataclass(frozen=True)
class Condition:
    """One entry of `data.where`."""

    column: str
    values: tuple[str, ...]
    contains: bool = False
    negated: bool = False


@dataclass(frozen=True)
class DataOptions:
    """How to read a data file. None means: detect the value if that is safe, else ask the user.

    A column is named by its header (any case or spacing, with or without its unit), by its 1-based
    number, or as `NO_COLUMN`.
    """

    sheet: str | int | tuple[str | int, ...] | None = None
    time: str | None = None
    status: str | None = None
    mode: str | None = None
    count: str | None = None
    entry: str | None = None
    lower: str | None = None
    upper: str | None = None
    group: str | None = None
    asset: str | None = None
    date: str | None = None
    meter: str | None = None
    installed: str | None = None
    removed: str | None = None
    time_of_day: str | None = None
    failed_value: tuple[str, ...] | None = None
    decimal: str | None = None
    encoding: str | None = None
    date_format: str | None = None
    start: str | None = None
    end: str | None = None
    where: tuple[Condition, ...] = ()
    text: str | None = None
    parts: tuple[tuple[str, tuple[str, ...]], ...] = ()
    """Each component's name, and the words that mark its rows."""
    covariates: tuple[str, ...] | None = None
    bad_rows: str | None = None
    stale_readings: str | None = None
    cost: tuple[str, ...] | None = None
    downtime: str | None = None
    restored: str | None = None
    exposure: str | None = None
    in_service: str | None = None
    """The name of a sheet. A file is passed as a source of its own."""
    work: str | None = None
    renews: tuple[str, ...] | None = None
    reading: tuple[str, ...] | None = None
    position: str | None = None
    jumps: str | None = None
    check_structure: bool | None = None
    amounts: tuple[str, ...] = ()
    """Which of `cost` and `downtime` the study takes from the file. This is no key."""

    @property
    def reads_work(self) -> bool:
        return ALL_WORK not in (self.renews or ())

    @property
    def checks_structure(self) -> bool:
        return self.check_structure is not False
