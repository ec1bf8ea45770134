"""A part under a policy: its cost rate, availability and reliability at any interval."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import cast

import numpy as np

from studyrunner.arrays import FloatArray, Numeric, quiet
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.distributions.uncertain import UncertainLife
from studyrunner.policy.availability import Availability, Downtime, Renewal
from studyrunner.policy.base import (
    Cycle,
    Discountable,
    Inspection,
    Policy,
    PolicyTraits,
    traits_of,
)
from studyrunner.policy.modes import mode_shares
from studyrunner.policy.replacement import AgeReplacement, BlockReplacement, failure_cycle

CRITERIA = ("cost", "availability", "reliability")
_AMOUNTS = ("preventive", "corrective", "other_cost", "services", "hidden")
_BELOW_ONE = np.nextafter(1.0, 0.0)
Values = dict[str, Numeric]


@dataclass(frozen=True)
class Costs:
    """The cost of a corrective and of a preventive action, and the discount rate.

    Each cost is a number, or a column when one life distribution is evaluated at many costs.
    """

    corrective: Numeric
    preventive: Numeric
    discount_rate: float = 0.0
    by_mode: tuple[float, ...] = ()
    """The corrective cost of each failure mode, if they differ. `corrective` is then the mean."""

    def rate(self, cycle: Cycle) -> Numeric:
        failure: Numeric = self.corrective
        if cycle.mode_shares:
            failure = sum(
                c * share for c, share in zip(self.by_mode, cycle.mode_shares, strict=True)
            )
        actions = self.preventive * cycle.preventive + failure * cycle.corrective
        return (actions + cycle.other_cost) / cycle.length


@dataclass(frozen=True, eq=False)
class Model:
    life: Lifetime
    policy: Policy
    costs: Costs
    downtime: Downtime | None = None
    availability: Availability = Renewal()  # noqa: RUF009 (frozen)

    @property
    def traits(self) -> PolicyTraits:
        return traits_of(self.policy)

    @property
    def action(self) -> str:
        """What is done at each interval. A plugin may name that in an attribute `action`."""
        return str(getattr(self.policy, "action", self.traits.action))

    @quiet
    def cycle(self, interval: FloatArray) -> Cycle:
        return _expected(self._priced_life, self.policy.cycle, interval)

    @property
    def _priced_life(self) -> Lifetime:
        """The life, in a form in which its members share the work on their renewal functions."""
        if type(self.policy) is BlockReplacement and isinstance(self.life, UncertainLife):
            return _stacked(self.life)
        return self.life

    @quiet
    def cost(self, interval: FloatArray, cycle: Cycle | None = None) -> Numeric:
        return self.costs.rate(self.priced_cycle(interval, cycle))

    def cycle_at(self, interval: float) -> Cycle:
        """The cycle at one interval: inf to run to failure, NaN if there is none."""
        if np.isinf(interval):
            return self.failure_cycle()
        if np.isnan(interval):
            return Cycle(np.nan, np.nan, np.nan)
        return self.cycle(np.array([[interval]]))

    @cached_property
    def landmark_cycle(self) -> Cycle:
        return self.cycle(np.atleast_2d(self.life.landmarks))

    @cached_property
    def landmark_costs(self) -> FloatArray:
        """The cost at each of the life's landmarks, with a row for each resample or price."""
        cycle = None if self.costs.discount_rate else self.landmark_cycle
        return np.asarray(self.cost(np.atleast_2d(self.life.landmarks), cycle))

    def priced_cycle(self, interval: FloatArray, cycle: Cycle | None = None) -> Cycle:
        """The cycle used for costs: discounted and split by failure mode, where that applies.

        It doesn't depend on the values of the corrective and preventive costs.
        """
        if rate := self.costs.discount_rate:
            discounted = cast(Discountable, self.policy).discounted
            cycle = _expected(self.life, partial(discounted, rate=rate), interval)
        return self._by_mode(cycle or self.cycle(interval), self.traits, interval)

    def priced_failure_cycle(self) -> Cycle:
        cycle = self.failure_cycle(self.costs.discount_rate)
        return self._by_mode(cycle, AgeReplacement.traits, np.full((self.life.count, 1), np.inf))

    def _by_mode(self, cycle: Cycle, traits: PolicyTraits, interval: FloatArray) -> Cycle:
        if not self.costs.by_mode:
            return cycle
        shares = mode_shares(
            self.life, traits.repair == "minimal", interval, self.costs.discount_rate
        )
        return replace(cycle, mode_shares=shares)

    def down_per_up(self, interval: FloatArray, cycle: Cycle | None = None) -> Numeric:
        """Downtime over uptime; NaN at intervals outside the downtime tables."""
        assert self.downtime is not None
        cycle = cycle or self.cycle(interval)
        ratio = self.availability.down_per_up(cycle, interval, self.downtime)
        if self.downtime.tables:
            low, high = self.downtime.limits
            covered = (interval >= low * (1 - 1e-12)) & (interval <= high * (1 + 1e-12))
            ratio = np.where(covered, ratio, np.nan)
        return ratio

    @quiet
    def values(self, interval: FloatArray) -> Values:
        """The value of each criterion that the inputs allow, at each interval.

        Reliability is the probability of no failure in an interval.
        """
        if (padding := np.isnan(interval)).any():  # no policy should have to expect NaN
            filled = self.values(np.where(padding, self.life.quantile_of_failures(0.5), interval))
            return {name: np.where(padding, np.nan, value) for name, value in filled.items()}
        cycle = self.cycle(interval)
        names = (name for name in CRITERIA if name != "availability" or self.downtime is not None)
        return {name: self.value(name, interval, cycle) for name in names}

    @quiet
    def value(self, criterion: str, interval: FloatArray, cycle: Cycle | None = None) -> Numeric:
        """One criterion's value at each interval."""
        if criterion == "cost":
            return self.cost(interval, cycle)
        if criterion == "availability":
            return 1 / (1 + self.down_per_up(interval, cycle))
        clean = (cycle or self.cycle(interval)).clean
        # Rounding error must not give a reliability of exactly 1 where failure is possible.
        ceiling = np.where(interval > self.life.failure_free_time, _BELOW_ONE, 1.0)
        return np.minimum(self.life.reliability(interval) if clean is None else clean, ceiling)

    @quiet
    def failure_cycle(self, rate: float = 0.0) -> Cycle:
        if self.traits.action == "inspect" and hasattr(self.policy, "never"):
            return cast(Inspection, self.policy).never(self.life)
        return _failure_cycle(self.life, rate)

    @cached_property
    @quiet
    def failure_down_per_up(self) -> Numeric:
        """Downtime over uptime when running to failure.

        It always uses the exact renewal model, because the operational models are undefined for an
        infinite interval.
        """
        assert self.downtime is not None
        return Renewal().down_per_up(self.failure_cycle(), np.array(np.inf), self.downtime)

    @cached_property
    @quiet
    def run_to_failure(self) -> Values:
        """Each criterion's value when running to failure, as a column with a row per resample."""
        found = {"cost": self.costs.rate(self.priced_failure_cycle())}
        if self.downtime is not None:
            found["availability"] = 1 / (1 + self.failure_down_per_up)
        found["reliability"] = 0.0
        column = np.zeros((self.life.count, 1))
        column = column + np.zeros(np.shape(found["cost"]))
        return {name: column + value for name, value in found.items()}


_stacked = lru_cache(maxsize=12)(UncertainLife.stacked)


@lru_cache(maxsize=16)
def _failure_cycle(life: Lifetime, rate: float) -> Cycle:
    return _expected(life, lambda each, _: failure_cycle(each, rate), np.ones((1, 1)))


def _expected(
    life: Lifetime, cycle_of: Callable[[Lifetime, FloatArray], Cycle], interval: FloatArray
) -> Cycle:
    """The cycle at each interval, averaged over the members of an `UncertainLife`.

    Each rate of the averaged cycle is the weighted mean of the members' rates.
    """
    if isinstance(life, UncertainLife):
        cycle_of = partial(_mean_cycle, life, cycle_of)
    if np.ndim(interval) == 2 and min(interval.shape) > 1 and not life.many:
        return _cycle_of_distinct_rows(life, cycle_of, interval)
    return cycle_of(life, interval)


def _mean_cycle(
    life: UncertainLife,
    cycle_of: Callable[[Lifetime, FloatArray], Cycle],
    _: Lifetime,
    interval: FloatArray,
) -> Cycle:
    cycles = [cycle_of(*pair) for pair in life.ages_by_member(interval)]
    counted = [name for name in _AMOUNTS if not all(_is_zero(getattr(c, name)) for c in cycles)]
    per_time = [[1 / c.length, *(getattr(c, name) / c.length for name in counted)] for c in cycles]
    frequency, *rates = life.means_of(per_time, interval)
    length = 1 / frequency
    amounts: Values = {"preventive": 0.0, "corrective": 0.0}
    amounts |= {name: length * rate for name, rate in zip(counted, rates, strict=True)}
    if cycles[0].clean is not None:
        (amounts["clean"],) = life.means_of([[cycle.clean] for cycle in cycles], interval)
    return Cycle(length, **amounts)


def _is_zero(amount: Numeric) -> bool:
    return isinstance(amount, float) and not amount


def _cycle_of_distinct_rows(
    life: Lifetime, cycle_of: Callable[[Lifetime, FloatArray], Cycle], interval: FloatArray
) -> Cycle:
    """The cycle at each interval, with repeated rows of intervals computed only once.

    A search at many costs for one life distribution tries the same intervals in most rows.
    """
    keys = interval[:, 0] + np.pi * interval[:, -1]
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    if 2 * len(first) > len(interval) or not (interval[first][inverse] == interval).all():
        return cycle_of(life, interval)
    cycle = cycle_of(life, interval[first])
    rows = {k: v for k, v in vars(cycle).items() if np.shape(v) == (len(first), interval.shape[1])}
    return replace(cycle, **{name: value[inverse] for name, value in rows.items()})
