"""Newton's method on many small maximisations at once, with numerical derivatives.

Finite differences are taken along the eigenvectors of the last Hessian, so the search can follow
the long, narrow ridges that heavy censoring gives a likelihood.
"""

from collections.abc import Callable
from functools import cache
from itertools import combinations

import numpy as np

from studyrunner.arrays import FloatArray, IntArray

# Takes points shaped (..., problems, coordinates) and the problems' indices.
# The values should have a magnitude of about 1.
Objective = Callable[[FloatArray, IntArray], FloatArray]

_DIFFERENCE = 3e-4  # balances the gradient's truncation against the Hessian's rounding
_STEP_TOLERANCE = 1e-5  # the step after one this small is about its square
_LONGEST_AXIS = 1e3  # an axis this long means that the maximum is at infinity
_MOST_STEPS = 120


@cache
def _stencil(size: int) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Offsets, and the weights that turn values there into a gradient and a Hessian."""
    axes, pairs = np.eye(size), list(combinations(range(size), 2))
    forward = np.array([*axes, *(axes[i] + axes[j] for i, j in pairs)])
    offsets = np.concatenate([np.zeros((1, size)), forward, -forward])
    ahead, behind = np.split(np.eye(len(offsets))[1:], 2)
    bend = ahead + behind - 2 * np.eye(len(offsets))[0]
    hessian = np.zeros((size, size, len(offsets)))
    hessian[range(size), range(size)] = bend[:size]
    for position, (i, j) in enumerate(pairs):
        hessian[i, j] = hessian[j, i] = (bend[size + position] - bend[i] - bend[j]) / 2
    gradient = (ahead - behind)[:size] / (2 * _DIFFERENCE)
    return offsets * _DIFFERENCE, gradient.T, hessian.reshape(size * size, -1).T / _DIFFERENCE**2


def _local_quadratic(
    objective: Objective, points: FloatArray, axes: FloatArray, problems: IntArray
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """The value, new axes of unit curvature, the slope along them, and the least curvature."""
    size = points.shape[1]
    offsets, to_gradient, to_hessian = _stencil(size)
    values = objective(points + (axes @ offsets.T).transpose(2, 0, 1), problems).T
    changes = values - values[:, :1]
    usable = np.asarray(np.isfinite(changes).all(axis=1))
    # One matrix product per problem, so that rounding doesn't depend on the number of problems.
    each = np.ascontiguousarray(np.where(usable[:, None], changes, 0.0))[:, None, :]
    curvature, turn = np.linalg.eigh(-(each @ to_hessian).reshape(-1, size, size))
    rescale = turn / np.sqrt(np.maximum(np.abs(curvature), 1e-4))[:, None, :]
    slope = (each @ to_gradient @ rescale)[:, 0]
    return values[:, 0], axes @ rescale, slope, np.where(usable, curvature[:, 0], np.nan)


def _first_axes(start: FloatArray) -> FloatArray:
    return np.tile(0.1 * np.eye(start.shape[1]), (len(start), 1, 1))


def maximize(objective: Objective, start: FloatArray) -> FloatArray:
    """Each problem's maximum, or NaN where it has none that the search can reach."""
    found = np.full(start.shape, np.nan)
    problems, points, axes = np.arange(len(start)), start, _first_axes(start)
    quadratic = _local_quadratic(objective, points, axes, problems)
    for _ in range(_MOST_STEPS):
        value, axes, slope, curvature = quadratic
        length = np.sqrt((slope * slope).sum(axis=1))
        step = (axes @ slope[:, :, None])[:, :, 0]
        bounded = np.abs(axes).max(axis=(1, 2)) < _LONGEST_AXIS
        converged = (length < _STEP_TOLERANCE) & (curvature > 0) & (np.abs(step).max(axis=1) < 1e-2)
        found[problems[converged]] = (points + step)[converged]
        # Far from the maximum, a very long axis only means that the scale was guessed badly.
        axes[~bounded] *= _LONGEST_AXIS / np.abs(axes[~bounded]).max(axis=(1, 2), keepdims=True)
        active = ~converged & ~np.isnan(curvature) & (bounded | (length > 1e-2))
        if not active.any():
            break
        problems, points, axes = problems[active], points[active], axes[active]
        step = (step / np.maximum(length / 2, 1.0)[:, None])[active]
        # The full step is usually good, so its quadratic is found at once, with its value.
        quadratic = _local_quadratic(objective, points + step, axes, problems)
        floor = value[active] - 1e-13 * (1 + np.abs(value[active]))
        if len(poor := np.flatnonzero(quadratic[0] < floor)):
            step[poor] = _shortened(
                objective, points[poor], step[poor], floor[poor], problems[poor]
            )
            again = _local_quadratic(objective, (points + step)[poor], axes[poor], problems[poor])
            for whole, part in zip(quadratic, again, strict=True):
                whole[poor] = part
        points = points + step
    return found


def _shortened(
    objective: Objective, points: FloatArray, step: FloatArray, floor: FloatArray, ids: IntArray
) -> FloatArray:
    """Steps that were too long, shortened until the objective is no lower than `floor`."""
    pending, step = np.arange(len(points)), step / 3
    for _ in range(24):
        pending = pending[objective(points[pending] + step[pending], ids[pending]) < floor[pending]]
        if not len(pending):
            break
        step[pending] /= 3
    return step


def inverse_curvature(objective: Objective, point: FloatArray) -> FloatArray:
    """The inverse of the negative Hessian at `point`; NaN if the point isn't a maximum."""
    axes, problems = _first_axes(point[None]), np.zeros(1, dtype=np.intp)
    for _ in range(3):
        _, axes, _, curvature = _local_quadratic(objective, point[None], axes, problems)
        if 0.01 < curvature[0] < 100:
            break
    return np.asarray(axes[0] @ axes[0].T * (1.0 if curvature[0] > 0 else np.nan))
