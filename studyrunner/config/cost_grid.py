"""The points of a sweep that are one study but for Ck and Cp."""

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
    """Places among the points that have these positions."""
    if any(len(grid.axes[key]) > 1 for key in PRICES if key in positions):
        others = [places for key, places in positions.items() if key not in PRICES]
        same = 0 * next(iter(positions.values()))
        yield from equal_rows(np.column_stack([same, *others]))


def prices_at(
    grid: Grid, positions: dict[str, IntArray], group: IntArray, tree: Tree, study: Study
) -> FloatArray:
    """A row of Ck and Cp for each, given one point's tree and study. NaN unless both are valid."""
    prices = np.full((len(group), 2), np.nan)
    followers = {k for k, keys in study.follows.items() for p in keys if p.startswith(PRICES)}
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
            own = tree | {key: values[row] for key, values in swept.items()}
            resolver = Resolver(own, grid.request.catalog.defaults)
            with suppress(StudyError):
                prices[row] = [_amount(resolver.resolved(own.get(k), (k,))) for k in PRICES]
    return prices


def _amount(value: Any) -> float:
    return float(value) if type(value) in (int, float) and 0 < value <= MOST else np.nan
