"""Minimising and integrating many one-variable functions at once.

Points run along the last axis and functions along the first. SciPy's solvers take one function at
a time and cost more to import than a whole study takes to run.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from studyrunner.arrays import FloatArray, Numeric

Function = Callable[[FloatArray], FloatArray]

# After a bracket shrinks by this factor, parabolic interpolation is right to about nine digits.
_NARROWING = 2000
_MOST_MINIMA = 4
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)


@cache
def _fractions(points: int) -> FloatArray:
    return np.linspace(0.0, 1.0, points)


def finite_or_worst(values: FloatArray) -> FloatArray:
    return np.where(np.isnan(values), np.inf, values)


def find_local_minima(
    function: Function,
    grid: FloatArray,
    values: FloatArray,
    noise: float = 1e-12,
    *,
    as_if_alone: bool = False,
    rise: float = 0.0,
) -> tuple[FloatArray, FloatArray]:
    """The positions and values of each row's lowest interior minima, best first.

    The value is inf where a row has no more minima. `values` is `function(grid)`, and `noise` is
    their relative rounding error. With `as_if_alone`, each row gets exactly the result that it
    would get in a call with that row only, at twice the number of evaluations. After a minimum the
    function must increase by the fraction `rise`, so that the start of a flat tail is not taken for
    a minimum.
    """
    middle, left, right = values[:, 1:-1], values[:, :-2], values[:, 2:]
    local_minima = (middle < left) & (middle <= right)
    local_minima &= np.maximum(left, right) - middle > noise * np.abs(middle)
    if rise:
        later = np.where(np.isfinite(right), right, -np.inf)[:, ::-1]
        later = np.maximum.accumulate(later, axis=1)[:, ::-1]
        # A looser test than the final one, as the minimum may be deeper between grid points.
        local_minima &= later - middle > rise / 100 * np.abs(middle)
    kept = min(max(int(local_minima.sum(axis=1).max()), 1), _MOST_MINIMA)
    rows = np.arange(len(values))[:, None]
    index = np.argsort(np.where(local_minima, middle, np.inf), axis=1, kind="stable")[:, :kept]
    # For one function, few calls are fastest. For many functions, few points are fastest.
    points = 33 if as_if_alone or len(values) == 1 else 7
    places, least = _refine(function, grid[rows, index], grid[rows, index + 2], points)
    # A minimum at a kink is exactly on its grid point.
    on_grid = middle[rows, index] < least
    places = np.where(on_grid, grid[rows, index + 1], places)
    least = np.where(local_minima[rows, index], np.minimum(least, middle[rows, index]), np.inf)
    if rise:
        least = np.where(later[rows, index] - least > rise * np.abs(least), least, np.inf)
    order = np.argsort(least, axis=1, kind="stable")
    return places[rows, order], least[rows, order]


def _refine(
    function: Function, low: FloatArray, high: FloatArray, points: int
) -> tuple[FloatArray, FloatArray]:
    shape = low.shape
    each = np.arange(low.size)
    start, width = low.ravel(), (high - low).ravel()
    narrowed = 1.0
    while narrowed < _NARROWING:
        trial = start[:, None] + width[:, None] * _fractions(points)
        values = function(trial.reshape(shape[0], -1)).reshape(-1, points)
        best = np.minimum(np.maximum(values.argmin(axis=1), 1), points - 2)
        start, width = trial[each, best - 1], width * (2 / (points - 1))
        narrowed *= (points - 1) / 2
    before, at, after = values[each, best - 1], values[each, best], values[each, best + 1]
    shift = 0.5 * (before - after) / (before - 2 * at + after)
    centre = (start + width / 2).reshape(shape)
    vertex = centre + np.where(np.abs(shift) <= 1, shift * width / 2, 0.0).reshape(shape)
    at, at_vertex = at.reshape(shape), function(vertex)
    improved = at_vertex <= at + 1e-14 * np.abs(at)
    return np.where(improved, vertex, centre), np.where(improved, at_vertex, at)


def bisect(holds: Callable[[FloatArray], Numeric], good: Numeric, bad: Numeric) -> FloatArray:
    """The point between two positive ends where `holds` changes from true to false.

    `holds` is true at `good` and at the returned point, and false at `bad`.
    """
    for _ in range(64):
        middle = np.sqrt(good) * np.sqrt(bad)
        inside = holds(middle)
        good, bad = np.where(inside, middle, good), np.where(inside, bad, middle)
        if not (np.abs(good - bad) > 1e-13 * good).any():
            break
    return np.asarray(good)


def boundary(
    holds: Callable[[FloatArray], Numeric], good: FloatArray, bad: FloatArray
) -> FloatArray:
    """The result of `bisect` for rows of narrow brackets, in fewer calls if there is one row."""
    if len(good) > 1:
        return bisect(holds, good, bad)
    each, good, bad = np.arange(good.size), good[0], bad[0]
    for _ in range(9):
        trial = good[:, None] * (bad / good)[:, None] ** _fractions(49)
        inside = holds(trial.reshape(1, -1)).reshape(trial.shape)
        inside[:, 0], inside[:, -1] = True, False
        first = inside.argmin(axis=1)
        good, bad = trial[each, first - 1], trial[each, first]
    return np.asarray(good[None])


def join(*parts: Numeric) -> FloatArray:
    """The arrays concatenated along the last axis, with the other axes broadcast."""
    arrays = [np.atleast_1d(part) for part in parts]
    leading = np.broadcast_shapes(*(array.shape[:-1] for array in arrays))
    return np.concatenate([np.broadcast_to(a, leading + a.shape[-1:]) for a in arrays], axis=-1)


class RunningIntegral:
    """The integral of a function from 0 to any age, by Gauss-Legendre panels in log time.

    The function must be smooth between `edges`, and negligible beyond the last.
    """

    def __init__(self, function: Function, edges: FloatArray) -> None:
        self._function = function
        self._edges = np.atleast_2d(edges)
        starts = join(self._edges[:, :1] * 1e-13, self._edges[:, :-1])
        self._totals = join(0.0, np.cumsum(self._panels(starts, self._edges), axis=-1))
        self._starts = join(0.0, self._edges)

    def __call__(self, age: Numeric) -> FloatArray:
        single = len(self._edges) == 1
        ends = np.minimum(np.reshape(age, (1, -1)) if single else age, self._edges[:, -1:])
        if single:
            panel = np.searchsorted(self._edges[0], ends, side="right")
        else:
            panel = (ends[:, :, None] >= self._edges[:, None, :]).sum(axis=-1)
        starts = np.maximum(np.take_along_axis(self._starts, panel, axis=-1), ends * 1e-13)
        total = np.take_along_axis(self._totals, panel, axis=-1) + self._panels(starts, ends)
        return total.reshape(np.shape(age)) if single else total

    def _panels(self, starts: FloatArray, ends: FloatArray) -> FloatArray:
        half = np.where(ends > starts, 0.5 * np.log(ends / starts), 0.0)
        ages = starts[..., None] * np.exp(half[..., None] * (_NODES + 1))
        values = self._function(ages.reshape(len(ages), -1)).reshape(ages.shape)
        # Not a matrix product, whose rounding would depend on the number of rows.
        terms = np.where(values == 0, 0.0, values * ages)
        return np.asarray(half * np.einsum("...i,i", terms, _WEIGHTS))
