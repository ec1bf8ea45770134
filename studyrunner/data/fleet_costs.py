"""A table of each component's costs and downtimes."""

import math
import re
from collections.abc import Collection

import numpy as np

from studyrunner.arrays import FloatArray
from studyrunner.data.lives.grouping import name_key
from studyrunner.data.tables import Table, headers
from studyrunner.data.tables.cells import Column, block_of
from studyrunner.data.units import Kind, Units, has_unit, known
from studyrunner.errors import ConfigError, DataError, Notice, suggest

_POSITIVE = ("Ck", "Cp", "Cp_shutdown", "units", "current_interval")
_KEYS = (*_POSITIVE, "tp", "tk", "tcr", "tcr_ratio", "hours_planned", "hours_failure")
_TIMES: dict[str, Kind] = {
    "current_interval": "age",
    "hours_planned": "labour",
    "hours_failure": "labour",
}
_TIMES |= dict.fromkeys(("tp", "tk", "tcr"), "downtime")


def read_fleet_costs(
    table: Table, components: Collection[str], group_header: str, units: Units
) -> tuple[dict[str, dict[str, float]], list[Notice]]:
    """The config values that the table gives for each component. A blank cell sets nothing."""
    named = table.find("component", group_header)
    columns = {key: column for key in _KEYS if (column := table.find(key)) is not None}
    if named is None or not columns:
        raise DataError(
            f"{table.name} needs a column 'component' and some of {', '.join(_KEYS)}, but has "
            f"{', '.join(table.headers)}. Rename them."
        )
    nameless = np.array([not text for text in table.texts(named)])
    table.refuse(nameless, named, "the component's name is missing. Fill it in, or remove the row.")
    values = {key: _values(table, column, key, units) for key, column in columns.items()}
    for key, column in columns.items():
        positive = key in _POSITIVE
        wrong = values[key] <= 0 if positive else values[key] < 0
        table.refuse(wrong, column, f"{{}} must be {'above 0' if positive else '0 or more'}.")
    by_spelling = {name_key(name): name for name in components}
    found: dict[str, dict[str, float]] = {}
    notices = list(table.notices)
    for row, text in enumerate(table.texts(named)):
        name = text if text in components else by_spelling.get(name_key(text))
        if name in found:
            raise DataError(f"{table.where(row, named)}: '{text}' is listed twice. Keep one row.")
        if name is not None:
            given = {key: float(column[row]) for key, column in values.items()}
            found[name] = {key: value for key, value in given.items() if not math.isnan(value)}
        else:
            hint = suggest(text, components) if len(components) <= 20 else "Check its spelling."
            message = f"{table.name} lists '{text}', which isn't in the data. {hint}"
            notices.append(Notice("unknown_component", message))
    unused = [h for c, h in enumerate(table.headers) if c != named and c not in columns.values()]
    if unused:
        message = f"{table.name} has {', '.join(unused)}, but only {', '.join(_KEYS)} are read."
        notices.append(Notice("unused_column", message))
    return found, notices


def _values(table: Table, column: int, key: str, units: Units) -> FloatArray:
    """One column's numbers. Times are converted from the unit in the cell or in the header."""
    kind, cells = _TIMES.get(key), table.texts(column)
    # If the study's unit is unknown and the column has one unit, assume that they are the same.
    unknown = known(units.unit or "") not in headers.UNITS.values() and kind != "labour"
    if kind is None or (unknown and len({known(c.lstrip("0123456789.,")) for c in cells if c}) < 2):
        return table.numbers(column, blank=True)
    # Let the table parse '1.500 h', because it knows the decimal mark.
    with_unit = [has_unit(cell) and not re.search(r"\d\.\d{3}\D", cell) for cell in cells]
    bare = Column(
        [block_of("" if skip else cell for skip, cell in zip(with_unit, cells, strict=True))]
    )
    values, sign = table.measured(column, bare, blank=True)
    try:
        if unit := sign or headers.unit_of(re.sub("(?i)^hours", "time", table.headers[column])):
            values = values * units.value(table.label(column), f"1 {unit}", kind)
        for row in np.flatnonzero(with_unit).tolist():
            values[row] = units.value(f"row {table.row_numbers[row]}, {key}", cells[row], kind)
    except ConfigError as error:
        raise DataError(f"{table.name}, {error}") from None
    return values
