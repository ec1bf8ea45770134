"""Find the points of a sweep that differ only in the costs Ck and Cp."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from studyrunner.arrays import FloatArray, IntArray, equal_rows
from studyrunner.config.compose.tree import Tree
from studyrunner.config.grid import Grid
from studyrunner.config.interpolate.resolving import Resolver, has_references
from studyrunner.config.schema.values import MOST
from studyrunner.config.study import Study
from studyrunner.errors import StudyError

PRICES = ("Ck", "Cp")


def priced_groups(grid: Grid, positions: dict[str, IntArray]) -> Iterator[IntArray]:
    """Groups of points that differ only in Ck and Cp, as indices into `positions`."""
    if any(len(grid.axes[key]) > 1 for key in PRICES if key in positions):
        others = [places for key, places in positions.items() if key not in PRICES]
        same = 0 * next(iter(positions.values()))
        yield from equal_rows(np.column_stack([same, *others]))


def prices_at(
    grid: Grid, positions: dict[str, IntArray], group: IntArray, tree: Tree, study: Study
) -> FloatArray:
    """The costs [Ck, Cp] of each point in `group`, given the tree and study of one of them.

    A cost is NaN if it is invalid, or if the point can't be evaluated by changing the costs alone.
    """
    prices = np.full((len(group), 2), np.nan)
    followers = {k for k, keys in study.follows.items() for p in keys if p.startswith(PRICES)}
    if study.from_data or study.settings.downtime_cost:
        return prices
    if followers - {"name", *PRICES} or any(key.startswith(("Ck.", "Cp.")) for key in positions):
        return prices
    swept = {
        key: [grid.axes[key][place] for place in positions[key][group].tolist()]
        for key in PRICES
        if key in positions
    }
    for column, key in enumerate(PRICES):
        if key in swept:
            prices[:, column] = [_amount(value) for value in swept[key]]
        elif key not in followers:
            prices[:, column] = float(getattr(study.settings, key) or np.nan)
    if has_references([tree.get(key) for key in PRICES if key not in swept] + [*swept.values()]):
        for row in np.flatnonzero(np.isnan(prices).any(axis=1)).tolist():
            point_tree = tree | {key: values[row] for key, values in swept.items()}
            resolver = Resolver(point_tree, grid.request.catalog.defaults)
            with suppress(StudyError):
                prices[row] = [_amount(resolver.resolved(point_tree.get(k), (k,))) for k in PRICES]
    return prices


def _amount(value: Any) -> float:
    return float(value) if type(value) in (int, float) and 0 < value <= MOST else np.nan
