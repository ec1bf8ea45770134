"""Running costs by age: a fleet's spending over the machine-periods observed at each age."""

import math
from dataclasses import dataclass, replace

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, IntArray
from studyrunner.config.schema.machine_keys import MOST_PERIODS
from studyrunner.errors import ConfigError, DataError
from studyrunner.study.economic_life.histories import Histories

_ENOUGH = 2.0  # machine-periods for an age to count; half a period for each machine if that's less
_YEARS = (3, 60)  # the oldest ages for which a period is a year
_PERIODS = 8  # otherwise, the fewest periods of a round length
_SLACK = 0.005  # of a period: leap days don't move an order on an anniversary into the next year
_ROUNDING = 1e-9
_FITTING_ROUNDS = 50


def default_step(histories: Histories) -> float:
    oldest, year = float(histories.end.max()), histories.year
    if histories.is_yearly:
        return 1.0
    if year and _YEARS[0] <= oldest / year <= _YEARS[1]:
        return year
    decade = 10.0 ** math.floor(math.log10(oldest / _PERIODS))
    return max(n * decade for n in (1, 2, 5) if n == 1 or n * decade <= oldest / _PERIODS)


@dataclass(frozen=True, eq=False)
class Spending:
    histories: Histories
    exposure: FloatArray
    """The share of each period (column) for which each machine (row) was observed."""
    seen: BoolArray
    """The periods with enough exposure for an estimate. The last one always has."""
    period: IntArray
    """Of each order, as is `cost`."""
    cost: FloatArray

    @classmethod
    def of(cls, histories: Histories, step: float, inflation: float) -> "Spending":
        """`inflation` is a continuous yearly rate."""
        if (periods := math.ceil(histories.end.max() / step)) > MOST_PERIODS:
            raise ConfigError(
                f"machine.step divides the ages into over {MOST_PERIODS:,} periods. Lengthen it."
            )
        start, end = (ages[:, None] / step for ages in (histories.start, histories.end))
        edges = np.arange(periods)
        exposure = np.clip(end - edges, 0, 1) - np.clip(start - edges, 0, 1)
        enough = min(_ENOUGH, np.count_nonzero(exposure, axis=0).max() / 2)
        seen = exposure.sum(axis=0) >= enough - _SLACK
        if seen.sum() < 2:
            raise DataError(
                "The log covers fewer than two periods of age, so it can't show how costs change "
                "with age. Export more years, or shorten machine.step."
            )
        last = int(np.flatnonzero(seen)[-1]) + 1
        slack = _ROUNDING if histories.by_meter else _SLACK
        period = np.maximum(np.ceil(histories.age / step - slack) - 1, 0).astype(np.intp)
        spending = cls(histories, exposure[:, :last], seen[:last], period, histories.cost)
        return spending.deflated(inflation)

    def deflated(self, inflation: float) -> "Spending":
        """The spending at the prices of the log's last day."""
        if not inflation:
            return self
        if self.histories.years_ago is None:
            raise ConfigError(
                "machine.inflation needs the date of each order, and the log has none. Name the "
                "column in data.date, or remove machine.inflation."
            )
        return replace(self, cost=self.cost * np.exp(inflation * self.histories.years_ago))

    @property
    def spent(self) -> FloatArray:
        spent, inside = np.zeros(self.exposure.shape), self.period < len(self.seen)
        np.add.at(spent, (self.histories.machine[inside], self.period[inside]), self.cost[inside])
        return spent

    @property
    def machines(self) -> IntArray:
        return np.asarray((self.exposure > _SLACK).sum(axis=0))

    @property
    def running(self) -> FloatArray:
        """The cost of each period. Unseen ages are interpolated, or take the first seen cost."""
        known = np.flatnonzero(self.seen)
        rates = self.spent.sum(axis=0)[known] / self.exposure.sum(axis=0)[known]
        return np.asarray(np.interp(np.arange(len(self.seen)), known, rates))

    def weighted(self, weights: FloatArray, own_levels: bool) -> FloatArray:
        """The running costs if each machine counted `weights` times, for each row of those.

        With `own_levels`, each machine has its own factor on the costs, found by iterative
        proportional fitting. The result then doesn't fall when expensive machines leave the fleet.
        """
        spent, pooled = self.spent, self.running
        totals, by_age = np.maximum(spent.sum(axis=1), 0), weights @ spent
        tiny = _ROUNDING * (totals.max() or 1.0)

        def per_period(scaled: FloatArray) -> FloatArray:
            exposure = scaled @ self.exposure
            usable = self.seen & (exposure > _SLACK)
            return np.where(usable, by_age / np.maximum(exposure, _SLACK), pooled)

        running = per_period(weights)
        for _ in range(_FITTING_ROUNDS if own_levels else 0):
            scaled = weights * (totals + tiny) / (np.maximum(running, 0) @ self.exposure.T + tiny)
            running = per_period(scaled / scaled.mean(axis=-1, keepdims=True))
        return running

    def spread(self) -> float:
        """The coefficient of variation of the machines' cost levels, beyond their orders' noise."""
        expected, inside = self.exposure @ np.abs(self.running), self.period < len(self.seen)
        excess = (self.spent.sum(axis=1) - expected) ** 2
        noise = np.bincount(self.histories.machine, self.cost**2 * inside, len(expected))
        return math.sqrt(max((excess - noise).sum(), 0) / ((expected**2).sum() or 1.0))

    def resampled(self, samples: int, seed: int) -> FloatArray:
        """The running costs of a bootstrap over whole machines, with a row for each resample.

        If machines have left the fleet, half of the resamples allow for survivor bias.
        """
        count, random = len(self.exposure), np.random.default_rng(seed)
        drawn = random.multinomial(count, np.full(count, 1 / count), samples).astype(float)
        plain, others = np.array_split(drawn, 2)
        has_losses = bool(self.histories.retired.any())
        return np.vstack([self.weighted(plain, False), self.weighted(others, has_losses)])
