"""Minimising and integrating many one-variable functions at once.

Points run along the last axis and functions along the first. SciPy's solvers take one function at
a time and cost more to import than a whole study takes to run.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, IntArray, Numeric, quiet

Function = Callable[[FloatArray], FloatArray]

# Each round narrows the bracket of a minimum eightfold. Four leave a kink known to five digits.
_POINTS, _ROUNDS = 17, 4
_WINDOW = np.arange(-4, 5)  # the points around the lowest, through which a polynomial is laid
_SMOOTH = 1e-5  # seventh over second differences, below which its minimum is right to nine digits
_EVEN = np.linspace(0.0, 1.0, 7)
_CLOSE = np.outer([-1, 1], [2e-2, 2e-3, 3e-5, 1e-7]).ravel()  # shares of a bracket
_BOUNDARY_WIDTH, _ROOT_WIDTH, _MOST_ROUNDS = 1e-14, 1e-4, 30
_MOST_MINIMA = 4
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)


@cache
def _fractions(points: int) -> FloatArray:
    return np.linspace(0.0, 1.0, points)


def finite_or_worst(values: FloatArray) -> FloatArray:
    return np.where(np.isnan(values), np.inf, values)


@quiet
def find_local_minima(
    function: Function,
    grid: FloatArray,
    values: FloatArray,
    noise: float = 1e-12,
    *,
    rise: float = 0.0,
) -> tuple[FloatArray, FloatArray]:
    """The positions and values of each row's lowest interior minima, best first.

    The value is inf where a row has no more minima. `values` is `function(grid)`, and `noise` is
    their relative rounding error. Each row gets exactly the minima that it would get in a call with
    that row only. After a minimum the function must increase by the fraction `rise`, so that the
    start of a flat tail is not taken for a minimum.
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
    found = local_minima[rows, index]
    places, least = _refine(function, grid[rows, index], grid[rows, index + 2], found)
    # A minimum at a kink is exactly on its grid point.
    on_grid = middle[rows, index] < least
    places = np.where(on_grid, grid[rows, index + 1], places)
    least = np.where(found, np.minimum(least, middle[rows, index]), np.inf)
    if rise:
        least = np.where(later[rows, index] - least > rise * np.abs(least), least, np.inf)
    order = np.argsort(least, axis=1, kind="stable")
    return places[rows, order], least[rows, order]


def _refine(
    function: Function, low: FloatArray, high: FloatArray, wanted: BoolArray
) -> tuple[FloatArray, FloatArray]:
    """The position and the value of the minimum in each bracket that is `wanted`.

    A bracket is narrowed until a polynomial describes the function in it, which is usually at once.
    """
    shape, each = low.shape, np.arange(low.size)
    start, step = low.ravel(), (high - low).ravel() / (_POINTS - 1)
    done, (lowest, least, vertex) = np.zeros(low.size, bool), np.empty((3, low.size))
    for _ in range(_ROUNDS):
        trial = start[:, None] + step[:, None] * np.arange(_POINTS)
        values = function(trial.reshape(shape[0], -1)).reshape(trial.shape)
        best = np.minimum(np.maximum(values.argmin(axis=1), 1), _POINTS - 2)
        place, value = trial[each, best], values[each, best]
        shift, smooth = _polynomial_minimum(values - value[:, None], best)
        lowest, least, vertex = np.where(
            done, (lowest, least, vertex), (place, value, place + shift * step)
        )
        done |= smooth | ~wanted.ravel()
        if done.all():
            break
        start, step = place - step, step * (2 / (_POINTS - 1))
    at_vertex = function(vertex.reshape(shape)).ravel()
    improved = at_vertex <= least + 1e-14 * np.abs(least)
    places, least = np.where(improved, (vertex, at_vertex), (lowest, least))
    return places.reshape(shape), least.reshape(shape)


@cache
def _stencils() -> FloatArray:
    """For each lowest point, the weights that turn a row of values into properties of a polynomial.

    These are its first six derivatives at that point, and then the two seventh differences.
    """
    size = len(_WINDOW)
    stencils = np.zeros((_POINTS, 8, _POINTS))
    for best in range(_POINTS):
        window = _WINDOW + np.clip(best, _WINDOW[-1], _POINTS - 1 - _WINDOW[-1])
        for column, point in enumerate(window):
            others = np.delete(window, column)
            lagrange = np.poly(others - best)[::-1] / np.prod(point - others)
            stencils[best, :6, point] = lagrange[1:7] * np.cumprod(np.arange(1, 7))
        stencils[best][6:, window] = np.diff(np.eye(size), 7, axis=0)
    return stencils


def _polynomial_minimum(values: FloatArray, best: IntArray) -> tuple[FloatArray, BoolArray]:
    """Each row's minimum, in steps from `best`, and whether the values are smooth around it."""
    # Not a matrix product, whose rounding would depend on the number of rows.
    d1, d2, d3, d4, d5, d6, left, right = np.vecdot(_stencils()[best], values[:, None]).T
    x = -d1 / d2
    for _ in range(2):  # Newton's method on the slope
        slope = d1 + x * (d2 + x * (d3 / 2 + x * (d4 / 6 + x * (d5 / 24 + x * d6 / 120))))
        x -= slope / (d2 + x * (d3 + x * d4 / 2))
    inside = np.abs(x) <= 1
    return np.where(inside, x, 0.0), inside & (np.abs(left) + np.abs(right) < _SMOOTH * d2)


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


def boundary(excess: Function, good: FloatArray, bad: FloatArray) -> FloatArray:
    """The last point from `good` towards `bad` at which `excess` is 0 or less.

    The ends are positive, in rows of brackets. No bracket's result depends on the other brackets.
    """
    return _narrowed(excess, good, bad, _BOUNDARY_WIDTH)[0]


def root(excess: Function, good: FloatArray, bad: FloatArray) -> FloatArray:
    """`boundary` in fewer calls: to about eight digits, and on either side."""
    good, bad, share = _narrowed(excess, good, bad, _ROOT_WIDTH)
    return np.asarray(good * (bad / good) ** share)


@quiet
def _narrowed(
    excess: Function, good: FloatArray, bad: FloatArray, width: float
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Brackets of the relative `width`, and the share of each at which the secant crosses 0.

    Each round tries points close to the secant's root, which find a smooth crossing quickly, and
    evenly spaced points, which find any other.
    """
    shape, each = good.shape, np.arange(good.size)
    good, bad, share = good.ravel(), bad.ravel(), np.full(good.size, 0.5)
    shares = _fractions(len(_EVEN) + len(_CLOSE))
    for _ in range(_MOST_ROUNDS):
        if not (wide := np.abs(bad - good) > width * good).any():
            break
        trial = good[:, None] * (bad / good)[:, None] ** shares
        trial[:, -1] = bad
        values = excess(trial.reshape(shape[0], -1)).reshape(trial.shape)
        inside = values <= 0
        inside[:, 0], inside[:, -1] = True, False
        first = inside.argmin(axis=1)
        below, above = values[each, first - 1], values[each, first]
        good = np.where(wide, trial[each, first - 1], good)
        bad = np.where(wide, trial[each, first], bad)
        share = np.where(wide, np.fmin(np.fmax(below / (below - above), 0.0), 1.0), share)
        close = np.minimum(np.maximum(share[:, None] + _CLOSE, 0.0), 1.0)
        shares = np.sort(join(_EVEN, close), axis=1)
    return good.reshape(shape), bad.reshape(shape), share.reshape(shape)


def join(*parts: Numeric) -> FloatArray:
    """The arrays concatenated along the last axis, with the other axes broadcast."""
    arrays = [np.atleast_1d(part) for part in parts]
    leading = np.broadcast_shapes(*{array.shape[:-1] for array in arrays})
    joined, end = np.empty((*leading, sum(array.shape[-1] for array in arrays))), 0
    for array in arrays:
        joined[..., end : (end := end + array.shape[-1])] = array
    return joined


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
        panel = np.empty(ends.shape, np.intp)
        for row, edges in enumerate(self._edges):
            panel[row] = edges.searchsorted(ends[row], side="right")
        panel += np.arange(0, self._starts.size, self._starts.shape[1])[:, None]
        starts = np.maximum(self._starts.take(panel), ends * 1e-13)
        total = self._totals.take(panel) + self._panels(starts, ends)
        return total.reshape(np.shape(age)) if single else total

    def _panels(self, starts: FloatArray, ends: FloatArray) -> FloatArray:
        half = np.where(ends > starts, 0.5 * np.log(ends / starts), 0.0)
        ages = starts[..., None] * np.exp(half[..., None] * (_NODES + 1))
        values = self._function(ages.reshape(len(ages), -1)).reshape(ages.shape)
        # Not a matrix product, whose rounding would depend on the number of rows.
        terms = np.where(values == 0, 0.0, values * ages)
        return np.asarray(half * np.einsum("...i,i", terms, _WEIGHTS))
