"""The rows of a table of lifetimes that are still in service, as a due list needs them."""

import numpy as np

from studyrunner.arrays import BoolArray, IntArray
from studyrunner.data.lives import grouping
from studyrunner.data.lives.roles import Roles
from studyrunner.data.reading import InService
from studyrunner.life.data import LifeData


def asset_column(roles: Roles, running: BoolArray) -> int | None:
    """The column that names the assets, if it names any of the running rows."""
    columns = [roles.chosen["asset"]] if "asset" in roles.chosen else roles.assets()
    for column in columns:
        cells, codes = roles.table.columns[column].coded()
        if np.array([bool(cell) for cell in cells])[codes[running]].any():
            return column
    return None


def by_component(
    lifetimes: LifeData,
    rows: IntArray,
    running: BoolArray,
    assets: list[str] | None,
    components: tuple[list[str], IntArray | None],
) -> dict[str, InService]:
    """Each component's parts in service, from the youngest to the oldest.

    `rows` has the table row of each lifetime. `running` and `assets` have an entry for each table
    row, and `components` is the components' names with each table row's index among them.
    """
    kept = running[rows] & ~lifetimes.failed & (lifetimes.weight > 0)
    rows, ages, counts = rows[kept], lifetimes.time[kept], lifetimes.weight[kept]
    labels = np.array([assets[row] for row in rows.tolist()] if assets else [], object)
    # Ties are sorted too, so that the order of the file's rows changes nothing.
    order = np.lexsort((counts, *([np.unique_inverse(labels)[1]] if assets else []), ages))
    names, group = components
    found = {}
    for name, own in grouping.split(names, None if group is None else group[rows[order]]).items():
        places = order[own]
        named = labels[places].tolist() if assets else []
        found[name] = InService(named if any(named) else [], ages[places], None, counts[places])
    return found
