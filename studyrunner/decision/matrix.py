"""The decision matrix of alternatives and criteria, and its Pareto front."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, IntArray
from studyrunner.errors import ConfigError

# Values closer than this share of their size differ by rounding alone.
TIE = 1e-12


@dataclass(frozen=True, eq=False)
class DecisionMatrix:
    """A row for each alternative, a column for each criterion. Every value is finite.

    The built-in strategies also take a stack of matrices, along a first axis. Per-criterion values
    such as `low` then keep an axis of length 1 for the alternatives.
    """

    values: FloatArray
    criteria: tuple[str, ...]
    minimize: BoolArray

    @cached_property
    def low(self) -> FloatArray:
        return np.asarray(self.values.min(axis=-2, keepdims=self.values.ndim > 2))

    @cached_property
    def high(self) -> FloatArray:
        return np.asarray(self.values.max(axis=-2, keepdims=self.values.ndim > 2))

    @cached_property
    def constant(self) -> BoolArray:
        return self.high - self.low <= TIE * np.maximum(self.high, -self.low)

    @cached_property
    def merit(self) -> FloatArray:
        """The min-max scaled values: 0 for the worst, 1 for the best; 1 in a constant column."""
        best = np.where(self.minimize, self.low, self.high)
        spread = np.where(self.constant, np.inf, self.high - self.low)
        return np.asarray(1 - np.abs(self.values - best) / spread)

    def require(self, valid: BoolArray, method: str, need: str, mend: str) -> None:
        """Raise ConfigError for the first invalid column. Constant columns are always accepted."""
        for place in np.flatnonzero(~valid & ~self.constant):
            raise ConfigError(
                f"{method} needs {need}, but '{self.criteria[place % len(self.criteria)]}' runs "
                f"from {self.low.flat[place]:g} to {self.high.flat[place]:g}. Use {mend}."
            )

    def take(self, rows: IntArray | BoolArray) -> "DecisionMatrix":
        return DecisionMatrix(self.values[rows], self.criteria, self.minimize)

    @cached_property
    def _gains(self) -> FloatArray:
        """The values signed so that higher is better, and rounded to remove rounding error."""
        step = TIE * np.maximum(np.maximum(self.high, -self.low), 1e-290)
        return np.asarray(np.round(self.values / np.where(self.minimize, -step, step)))

    def is_dominated(self, row: int) -> bool:
        """Whether another row is as good on every criterion and better on one."""
        ahead = self._gains - self._gains[row]
        return bool(((ahead.min(axis=1) >= 0) & (ahead.max(axis=1) > 0)).any())

    @cached_property
    def pareto(self) -> BoolArray:
        """Whether each row is on the Pareto front: no other row dominates it."""
        if len(self.values) == 1:
            return np.ones(1, bool)
        distinct, position = np.unique(-self._gains, axis=0, return_inverse=True)
        # In this order a row can be dominated only by one before it.
        front = _front_by_sweep(distinct) if distinct.shape[1] <= 3 else _front_by_filter(distinct)
        return front[position.ravel()]


def _front_by_sweep(losses: FloatArray) -> BoolArray:
    """The Pareto front for up to three criteria, in n·log n time.

    One pass over the sorted rows keeps the front of the last two criteria.
    """
    padded = np.pad(losses, ((0, 0), (0, 3 - losses.shape[1])))
    seconds: list[float] = []  # rising
    thirds: list[float] = []  # negated, so rising too
    front = np.zeros(len(losses), dtype=bool)
    for row, (second, third) in enumerate(padded[:, 1:].tolist()):
        after = bisect_right(seconds, second)
        if after and -thirds[after - 1] <= third:
            continue
        front[row] = True
        beaten = slice(bisect_left(seconds, second), max(bisect_right(thirds, -third), after))
        seconds[beaten], thirds[beaten] = [second], [-third]
    return front


def _front_by_filter(losses: FloatArray) -> BoolArray:
    front, rest = np.zeros(len(losses), dtype=bool), np.arange(len(losses))
    columns = np.ascontiguousarray(losses.T)
    while len(rest):
        front[rest[0]] = True
        undominated = (columns < columns[:, :1]).any(axis=0)
        rest, columns = rest[undominated], columns[:, undominated]
    return front
