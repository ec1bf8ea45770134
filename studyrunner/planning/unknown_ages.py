"""Random ages for the parts in positions that have had no event, and so are of unknown age."""

from collections.abc import Sequence

import numpy as np

from studyrunner.arrays import FloatArray
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.positions.stationary import Positions

AGE_CLASSES = 16  # equally probable


def draw_parts(
    positions: Positions, lives: Sequence[Lifetime], rng: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """Ages at the log's end, and the number of parts at each, with a row for each life."""
    ages, counts = [], []
    for group in lives:
        grid, tables = positions.ages_without_event(group)
        shares = (np.arange(AGE_CLASSES) + rng.random((group.count, AGE_CLASSES))) / AGE_CLASSES
        ages += [np.interp(row, table, grid) for row, table in zip(shares, tables, strict=True)]
        totals = positions.draw_without_event(group, rng).astype(np.int64)
        counts.append(rng.multinomial(totals, np.full(AGE_CLASSES, 1 / AGE_CLASSES)))
    return np.array(ages), np.vstack(counts).astype(float)
