"""Grouping of jobs at whole multiples of a base interval (Wildeman, Frenk and Dekker, 1997)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import FloatArray, quiet
from studyrunner.numerics import Function, find_local_minima, finite_or_worst

_BASES, _REFINED = 1500, 8


@dataclass(frozen=True)
class Job:
    cost: Function
    """The cost rate for all units, without the set-up cost. NaN at an interval not allowed."""
    best: float
    """The interval at which `cost` is lowest."""
    undone: float = np.inf
    """The cost rate if the job is left out and the parts run to failure."""


def least(cost: Function, low: float, high: float, points: int = 200) -> tuple[float, float]:
    """The position and the value of a function's minimum between two positive bounds."""

    def at(logs: FloatArray) -> FloatArray:
        return finite_or_worst(cost(np.exp(logs)))

    grid = np.linspace(np.log(low), np.log(high), points)[None]
    values = at(grid)
    places, local_minima = find_local_minima(at, grid, values)
    everywhere, heights = np.append(places, grid), np.append(local_minima, values)
    return float(np.exp(everywhere[heights.argmin()])), float(heights.min())


@quiet
def group(jobs: Sequence[Job], setup: float) -> tuple[float, list[float], float]:
    """The base interval, each job's multiple (inf to leave it out), and the cost rate."""
    shortest, longest = (end(job.best for job in jobs) for end in (min, max))
    bases = np.geomspace(shortest / 20, longest * 20, _BASES)
    total, multiples = setup / bases, []
    for job in jobs:
        tried = np.maximum(np.floor(job.best / bases) + np.array([[0], [1]]), 1)
        costs = finite_or_worst(job.cost((tried * bases).reshape(1, -1))).reshape(tried.shape)
        multiple = np.where(costs[0] <= costs[1], *tried)
        multiples.append(np.where(costs.min(axis=0) < job.undone, multiple, np.inf))
        total = total + np.minimum(costs.min(axis=0), job.undone)
    # Each set of multiples has a local minimum, and the grid may misjudge which is lowest.
    sets: dict[tuple[float, ...], float] = {}
    for place in np.argsort(total, kind="stable")[: 10 * _REFINED].tolist():
        sets.setdefault(
            tuple(float(multiple[place]) for multiple in multiples), float(bases[place])
        )
    plans = [_refined(jobs, setup, each, base) for each, base in list(sets.items())[:_REFINED]]
    plans.append((np.inf, [np.inf] * len(jobs), sum(job.undone for job in jobs)))
    return min(plans, key=lambda plan: plan[2])


def _refined(
    jobs: Sequence[Job], setup: float, multiples: Sequence[float], base: float
) -> tuple[float, list[float], float]:
    def cost(bases: FloatArray) -> FloatArray:
        pairs = zip(jobs, multiples, strict=True)
        each = (job.cost(k * bases) if np.isfinite(k) else job.undone for job, k in pairs)
        return np.asarray(setup / bases + sum(each))

    place, value = least(cost, base / 1.5, base * 1.5, 41)
    return place, list(multiples), value
