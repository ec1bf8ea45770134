"""A table of each component's costs and downtimes."""

import math
from collections.abc import Collection

import numpy as np

from studyrunner.data.lives.grouping import name_key
from studyrunner.data.tables import Table
from studyrunner.errors import DataError, Notice, suggest

_POSITIVE = ("Ck", "Cp", "units", "current_interval")
_KEYS = (*_POSITIVE, "tp", "tk", "tcr", "tcr_ratio")


def read_fleet_costs(
    table: Table, components: Collection[str], group_header: str
) -> tuple[dict[str, dict[str, float]], list[Notice]]:
    """The keys that the table gives for each component. A blank cell gives nothing."""
    named = table.find("component", group_header)
    columns = {key: column for key in _KEYS if (column := table.find(key)) is not None}
    if named is None or not columns:
        raise DataError(
            f"{table.name} needs a column 'component' and some of {', '.join(_KEYS)}, but has "
            f"{', '.join(table.headers)}. Rename them."
        )
    nameless = np.array([not text for text in table.texts(named)])
    table.refuse(nameless, named, "the component's name is missing. Fill it in, or remove the row.")
    values = {key: table.numbers(column, blank=True) for key, column in columns.items()}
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
