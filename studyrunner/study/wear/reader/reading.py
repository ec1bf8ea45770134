"""From a file to a `WearReading`."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from studyrunner import words
from studyrunner.data.bad_rows import read_around
from studyrunner.data.lives import Roles, moments
from studyrunner.data.options import NO_COLUMN, DataOptions
from studyrunner.data.reading import Reading
from studyrunner.data.selection import select
from studyrunner.data.tables import BadRowsError, Source, Table, read_table, refuse_shifted
from studyrunner.data.units import known
from studyrunner.errors import DataError, Notice
from studyrunner.study.wear.reader import columns, restarts
from studyrunner.study.wear.reader.rows import rows_of
from studyrunner.study.wear.reader.series import Series, averaged, in_order


@dataclass(frozen=True)
class WearReading(Reading):
    series: list[Series] = field(default_factory=list)
    """One for each part, by unit and then in order of time."""
    direction: int = 1
    """1 if the readings rise with wear, and -1 if they fall."""
    by_calendar: bool = False
    """Whether the times come from dates, and so count from each unit's first reading."""

    @property
    def counts(self) -> dict[str, int]:
        return {
            "readings": sum(len(part.time) for part in self.series),
            "units": sum(part.current for part in self.series),
            "replacements": sum(not part.current for part in self.series),
        }


def read_wear(
    source: Source, options: DataOptions, unit: str | None, archived: Mapping[str, str] | None
) -> Reading:
    """Read a file of readings. `archived` gives each role's header in an earlier reading."""
    faults: list[BadRowsError] = []
    table = _table(source, options, faults)

    def read(tables: list[Table]) -> Reading:
        if not columns.timed_columns(tables[0]):
            refuse_shifted(tables[0])
        rows = select(tables[0], options)
        return _read(Roles.named_in(rows, options), _as_before(rows, options, archived), unit)

    return read_around(read, [table], faults, options.bad_rows == "skip")


def _as_before(
    table: Table, options: DataOptions, archived: Mapping[str, str] | None
) -> DataOptions:
    """The options with an earlier reading's columns of readings, so that they aren't detected."""
    earlier = tuple(name for role, name in (archived or {}).items() if role.startswith("reading"))
    if options.reading or not earlier or any(table.headers.count(n) != 1 for n in earlier):
        return options
    return replace(options, reading=earlier)


def _table(source: Source, options: DataOptions, faults: list[BadRowsError]) -> Table:
    def read(section: str) -> Table:
        sheet, decimal, encoding = options.sheet, options.decimal, options.encoding
        table = read_table(
            source, sheet=sheet, decimal=decimal, encoding=encoding, section=section, faults=faults
        )
        return columns.with_header_row(replace(table, section="data"))

    try:
        return read("data")
    except DataError as error:
        # A row for each unit looks like a transposed table of lifetimes, which `data` refuses.
        try:
            if columns.timed_columns(table := read("wear")):
                return table
        except DataError:
            pass
        raise error from None


def _read(roles: Roles, options: DataOptions, unit: str | None) -> WearReading:
    table, rows = roles.table, rows_of(roles, options)
    if np.isnan(rows.value).all():
        raise DataError(f"{table.name} has no readings. Name their column in data.reading.")
    if rows.time is not None:
        time, time_unit = rows.time, rows.time_unit
    else:
        assert rows.date is not None
        time_unit, seconds = moments.calendar_unit(table, unit)
        firsts = np.full(len(rows.names), np.inf)
        np.minimum.at(firsts, rows.unit, np.where(np.isnan(rows.value), np.inf, rows.date))
        time = (rows.date - np.where(np.isinf(firsts), 0, firsts)[rows.unit]) / seconds
    units = in_order(rows, time)
    rough = restarts.Scale.of(units)
    merged = [averaged(each, rough.direction, rough.span / 2) for each in units]
    scale = restarts.Scale.of(merged)
    parts = [part for each in merged for part in restarts.at_marks(each, scale)]
    parts, errors = restarts.at_jumps(parts, scale, options.jumps, table.name)
    parts = [averaged(part, scale.direction, np.inf) for part in parts]
    if all(len(part.time) < 2 for part in parts):
        raise DataError(
            f"{table.name} has only one reading for each unit, which shows no rate of wear. Add "
            "earlier readings, such as each unit's reading when it was new."
        )
    _describe(table, parts, sum(len(u.time) for u in units) - sum(len(u.time) for u in merged))
    if empty := sorted(set(rows.names) - {part.name for part in parts}):
        table.notes.append(f"No readings for {words.listed(empty)}.")
    if errors:
        text = f"Kept as gauge errors: {words.some(errors, 3)}. Correct or remove wrong readings."
        table.notices.append(Notice("large_jump", text))
    if unit and time_unit and known(unit) != known(time_unit):
        text = f"The study's unit is {unit}, but the data's header says {time_unit}. Nothing is "
        table.notices.append(
            Notice("unit_mismatch", f"{text}converted: give every time in one unit.")
        )
    roles.note_unused()
    return WearReading(
        groups={},
        columns=roles.headers_used(),
        settings=_settings(roles, options),
        unit=time_unit,
        notes=table.notes,
        notices=table.notices,
        contexts={},
        series=parts,
        direction=scale.direction,
        by_calendar=rows.time is None,
    )


def _describe(table: Table, parts: list[Series], repeats: int) -> None:
    if repeats:
        table.notes.append(
            f"Averaged the readings of a unit at one time: {words.counted(repeats, 'repeat')}."
        )
    replaced = [
        f"{words.quoted(new.name)} {restarts.moment(new, 0)}"
        if new.renewed
        else f"{words.quoted(new.name)}, whose time starts again"
        for old, new in pairwise(parts)
        if not old.current
    ]
    if replaced:
        count = words.counted(len(replaced), "replacement")
        table.notes.append(f"Found {count}: {words.some(replaced, 4)}.")


def _settings(roles: Roles, options: DataOptions) -> dict[str, str | list[str]]:
    found = roles.settings(options)
    readings = [roles.setting(c) for role, c in roles.chosen.items() if role.startswith("reading")]
    if len(readings) > 1:
        found["reading"] = readings
    if "date" in roles.chosen and "time" not in roles.chosen:
        found.pop("time", None)
    if "time" in roles.chosen:
        found.pop("meter", None)
    return found | dict.fromkeys(roles.declined & {"position"}, NO_COLUMN)
