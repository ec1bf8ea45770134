"""The time of each asset's last record, and the assets that seem to have left service."""

from dataclasses import dataclass, replace

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, IntArray
from studyrunner.data.lives import Ages, Roles, moments
from studyrunner.data.lives.grouping import name_key
from studyrunner.data.options import DataOptions
from studyrunner.data.tables import BadRowsError
from studyrunner.errors import DataError

_FEWEST_GAPS = 5
_LONG_GAP, _TOO_LONG = 0.95, 2.0  # a quantile of the gaps between records, and a multiple of it


@dataclass(frozen=True)
class Records:
    """All rows of a log, including those that `data.where` or `data.parts` did not select."""

    asset: IntArray
    """-1 for an asset that has no selected row."""
    when: FloatArray

    def last_times(self, assets: int) -> FloatArray:
        last, known = np.full(assets, -np.inf), self.asset >= 0
        np.maximum.at(last, self.asset[known], self.when[known])
        return last


def all_records(
    files: list[Roles],
    options: DataOptions,
    orders: list[str | None],
    assets: list[str],
    asset: IntArray,
    when: FloatArray,
) -> Records:
    places = {name_key(name): place for place, name in enumerate(assets)}
    for file, order in zip(files, orders, strict=True):
        names, seen = _unselected_records(
            file, replace(options, date_format=options.date_format or order)
        )
        known = np.array([places.get(name_key(name), -1) for name in names], np.intp)
        asset, when = np.r_[asset, known], np.r_[when, seen]
    return Records(asset, when)


def _unselected_records(roles: Roles, options: DataOptions) -> tuple[list[str], FloatArray]:
    """The asset names and times of the rows that were not selected.

    These rows renew nothing, so an unreadable one is skipped without an error.
    """
    rest = roles.table.rest
    while rest is not None and rest.rows:
        other = Roles(rest.copy())
        other.chosen, other.declined = dict(roles.chosen), {"time_of_day"}
        try:
            if "meter" in other.chosen:
                when = Ages(other.table).read(other.chosen["meter"])
            else:
                when = moments.read(other, "date", options).seconds
        except BadRowsError as fault:
            rest = fault.removed_from(rest)
        except DataError:
            break
        else:
            named = "asset" in other.chosen
            return rest.texts(other.chosen["asset"]) if named else [""] * rest.rows, when
    return [], np.empty(0)


def silent_assets(asset: IntArray, when: FloatArray, silence: FloatArray) -> BoolArray:
    """Which assets have had no record for far longer than the fleet's gaps between records."""
    order = np.lexsort((when, asset))
    gaps = np.diff(when[order])[np.diff(asset[order]) == 0]
    if len(gaps := gaps[gaps > 0]) < _FEWEST_GAPS:
        return np.zeros(len(silence), bool)
    return np.asarray(silence > _TOO_LONG * np.quantile(gaps, _LONG_GAP))
