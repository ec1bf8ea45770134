"""The cheapest inspection policy, beside age replacement and running to the limit."""

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from studyrunner.arrays import FloatArray
from studyrunner.study.wear.models.cycles import LEVELS, Cycles

SHORTEST = 1 / 64
"""The shortest interval that is searched, as a share of the median life."""
_INTERVALS = np.geomspace(SHORTEST, 1.2, 18)
_TIE = 1e-6  # relative; among equal costs the first is taken, so that no last digit decides


@dataclass(frozen=True)
class Prices:
    inspection: float
    planned: float
    failure: float


@dataclass(frozen=True)
class Option:
    cost: float
    interval: float = math.inf
    threshold: float = math.nan
    """The share of the way to the limit from which a part is replaced."""
    failure_chance: float = 1.0


class Policies:
    """The policies for one fitted process. What doesn't depend on prices is computed once."""

    def __init__(self, cycles: Cycles) -> None:
        self.cycles, self.cycle = cycles, cache(cycles.cycle)
        self.intervals = cycles.median * _INTERVALS

    def inspecting(self, prices: Prices, interval: float, threshold: float | None) -> Option:
        """Inspection at this interval, with the given threshold or else the best."""
        inspections, failure, length = self.cycle(float(interval))
        spent = prices.inspection * inspections + prices.planned
        costs = (spent + (prices.failure - prices.planned) * failure) / length
        shares = np.arange(1, LEVELS + 1) / LEVELS
        if threshold is None:
            threshold = shares[_first_least(costs)]
        cost, chance = (float(np.interp(threshold, shares, each)) for each in (costs, failure))
        return Option(cost, float(interval), float(threshold), chance)

    def best_inspection(self, prices: Prices, threshold: float | None, halvings: int = 4) -> Option:
        """The cost has several dips over the interval, so the two lowest on a grid are refined."""

        def best(intervals: FloatArray) -> Option:
            options = [self.inspecting(prices, each, threshold) for each in intervals]
            return options[_first_least(np.array([option.cost for option in options]))]

        costs = np.array([self.inspecting(prices, each, threshold).cost for each in self.intervals])
        padded = np.concatenate([[np.inf], costs, [np.inf]])
        dips = np.flatnonzero((costs <= padded[:-2]) & (costs < padded[2:]))
        dips = dips[np.argsort(costs[dips], kind="stable")][:2]
        starts, found = list(self.intervals[dips[costs[dips] <= 1.15 * costs.min()]]), []
        # One inspection at the best age of replacement is a dip too narrow for the grid.
        if (by_age := self.best_age(prices)).cost < costs.min() and by_age.interval < math.inf:
            starts.append(max(by_age.interval, self.intervals[0]))
        for interval in starts:
            ratio = _INTERVALS[1] / _INTERVALS[0]
            for _ in range(halvings):
                ratio **= 0.5
                near = interval * np.array([1, 1 / ratio, ratio])
                interval = best(near[near >= self.intervals[0]]).interval
            found.append(interval)
        return best(np.array(found))

    @cached_property
    def life(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Ages, the chance of reaching each, and the mean time in service up to it."""
        shares = [np.geomspace(1e-3, 0.2, 150), np.geomspace(0.2, 3, 900)[1:-1]]
        ages = self.cycles.median * np.concatenate([*shares, np.geomspace(3, 300, 150)])
        alive = self.cycles.survival(ages)
        between = np.diff(ages) * (alive[1:] + alive[:-1]) / 2
        return ages, alive, ages[0] + np.append(0, between.cumsum())

    def age_costs(self, prices: Prices) -> FloatArray:
        _, alive, served = self.life
        return np.asarray((prices.planned * alive + prices.failure * (1 - alive)) / served)

    def best_age(self, prices: Prices) -> Option:
        (ages, alive, _), costs = self.life, self.age_costs(prices)
        best, failing = _first_least(costs), self.to_failure(prices)
        if costs[best] >= failing.cost * (1 - 1e-4):
            return failing
        return Option(float(costs[best]), float(ages[best]), failure_chance=float(1 - alive[best]))

    def to_failure(self, prices: Prices) -> Option:
        return Option(prices.failure / float(self.life[2][-1]))


def _first_least(costs: FloatArray) -> int:
    return int((costs <= costs.min() * (1 + _TIE)).argmax())
