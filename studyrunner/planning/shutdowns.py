"""Whether to replace a part now, at a shutdown, on a date between shutdowns, or at failure.

Each choice is valued by its expected cost, less the long-run cost of the service that it gives.
With regular shutdowns, the value of the next part depends on when it is fitted. Policy iteration on
a semi-Markov decision process finds those values, and the long-run cost.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, IntArray, quiet
from studyrunner.life.distributions.base import Lifetime
from studyrunner.planning.schedule import DueDates

_AGES, _NODES, _MOST_STOPS = 768, 256, 128
_PHASES = (96, 512)  # the fewest and the most
_MOST_HAZARD = 600.0  # exp(-H) is still above 0
_RARE = 14.0  # a further cumulative hazard that only one part in a million survives
_TIE = 1e-9
_ITERATIONS = 40


@dataclass(frozen=True, eq=False)
class Shutdowns:
    times: FloatArray
    """From the start of the plan, in order."""
    period: float | None = None
    """For regular shutdowns, which go on after the last of `times`: the time between two."""

    def time(self, index: IntArray) -> FloatArray:
        """The time of each shutdown; inf after the last of a list."""
        last = len(self.times) - 1
        beyond = np.where(index > last, np.maximum(index - last, 1) * (self.period or np.inf), 0.0)
        return np.asarray(self.times[np.clip(index, 0, last)] + beyond)

    def until(self, horizon: float) -> FloatArray:
        """All the times of a list, or the regular ones until `horizon` and at least the first."""
        last = max(horizon * (1 + _TIE), self.times[0]) if self.period else np.inf
        return self.times[self.times <= last]

    def position(self, time: FloatArray) -> FloatArray:
        """For regular shutdowns: the index of a shutdown, with a fraction for the times between."""
        assert self.period
        outside = time - np.clip(time, self.times[0], self.times[-1])
        within = np.interp(time, self.times, np.arange(len(self.times)))
        return np.asarray(np.maximum(within + outside / self.period, -1.0))

    def next(self, time: FloatArray) -> IntArray:
        """The index of the first shutdown at or after each time."""
        if self.period is None:
            return np.searchsorted(self.times, time * (1 - _TIE))
        return np.maximum(np.ceil(self.position(time) - _TIE), 0).astype(np.intp)


@dataclass(frozen=True)
class Prices:
    failure: float
    planned: float
    at_shutdown: float


@dataclass(frozen=True, eq=False)
class Choices:
    """A row for each part, and a column for each time to wait. The last is running to failure."""

    wait: FloatArray
    at_shutdown: BoolArray
    cost: FloatArray
    """The expected cost of replacing this part; inf if the choice isn't allowed."""
    service: FloatArray
    """The expected further time in service."""
    survival: FloatArray


@dataclass(frozen=True, eq=False)
class ShutdownPolicy:
    """The best use of the shutdowns for one component.

    A part waits at most until the first shutdown after its ordinary date, and never beyond the age
    `oldest`. Parts that are run to failure may be replaced at any shutdown, but on no other date.
    """

    life: Lifetime
    prices: Prices
    shutdowns: Shutdowns
    interval: float
    """The replacement age without shutdowns; inf to run to failure."""
    oldest: float = np.inf

    @cached_property
    @quiet
    def _table(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Ages, with the cumulative hazard and the mean residual life at each."""
        usual = min(float(self.life.quantile_of_failures(0.99)), 3 * self.interval)
        early, late = np.geomspace(1e-4, 0.05, 24), np.geomspace(1, 1e5, _AGES // 3)
        ages = np.unique(np.r_[early, np.linspace(0, 1, _AGES), late, late[:32] ** 0.5] * usual)
        hazard = np.nan_to_num(self.life.cumulative_hazard(ages[1:]), nan=np.inf)
        hazard = np.maximum.accumulate(np.r_[0.0, np.minimum(hazard, _MOST_HAZARD)])
        beyond = np.r_[np.cumsum(_time_in_service(ages, hazard)[::-1])[::-1], 0.0]
        return ages, hazard, np.where(hazard < _MOST_HAZARD, beyond * np.exp(hazard), 0.0)

    def _cost_rate(self, interval: FloatArray) -> FloatArray:
        """The long-run cost of age replacement, without shutdowns."""
        ages, hazard, _ = self._table
        service = np.interp(interval, ages, np.r_[0.0, np.cumsum(_time_in_service(ages, hazard))])
        survival, prices = np.exp(-np.interp(interval, ages, hazard)), self.prices
        return np.asarray((prices.planned * survival + prices.failure * (1 - survival)) / service)

    @cached_property
    def cost_without(self) -> float:
        """The long-run cost without shutdowns."""
        if np.isinf(self.interval):
            return self.prices.failure / float(self._table[2][0])
        return float(self._cost_rate(np.array(self.interval)))

    @cached_property
    def least_cost_without(self) -> float:
        """The long-run cost without shutdowns, at the cheapest replacement age allowed."""
        return float(self._cost_rate(np.minimum(self._table[0][1:], self.oldest)).min())

    @property
    def _is_flexible(self) -> bool:
        """Whether the dates between shutdowns may move, because only cost chose the interval."""
        regular = self.shutdowns.period is not None and self.interval < np.inf
        return regular and self.cost_without <= self.least_cost_without * 1.001

    def choices(self, ages: FloatArray, now: FloatArray) -> Choices:
        """The choices for parts that have these ages at the times `now`."""
        return self._choices(ages, now, self.shutdowns)

    @quiet
    def _choices(self, ages: FloatArray, now: FloatArray, stops: Shutdowns) -> Choices:
        table_ages, table, residual = self._table
        ages, now = (each[:, None] for each in np.broadcast_arrays(ages, now))
        so_far = np.interp(ages, table_ages, table)
        rare = np.interp(np.minimum(so_far + _RARE, table[-1]), table, table_ages) - ages
        ordinary = np.maximum(self.interval - ages, 0.0)
        if np.isinf(self.interval):
            typical = float(self.life.quantile_of_failures(0.999))
            latest = now + np.clip(rare, 0.0, typical)
        else:
            latest = now + ordinary
        first, last = stops.next(now), stops.next(latest)
        last = np.minimum(last, len(stops.times) - 1) if stops.period is None else last
        reach = np.maximum(np.minimum(stops.time(last) - now, rare), 0.0)
        if np.isfinite(self.interval):
            reach = np.maximum(reach, ordinary)
        reach = np.minimum(reach, np.maximum(self.oldest - ages, 0.0))
        count = int(np.clip((last - first).max() + 1, 1, _MOST_STOPS))
        tried = first + np.rint(np.linspace(0, 1, count) * np.maximum(last - first, 0))
        to_stop = np.maximum(stops.time(tried.astype(np.intp)) - now, 0.0)
        nodes = np.linspace(0, 1, _NODES) * reach
        wait = np.hstack([to_stop, ordinary, nodes])
        price = np.full(wait.shape, self.prices.planned if self._is_flexible else np.inf, float)
        price[:, :count], price[:, count] = self.prices.at_shutdown, self.prices.planned
        price[(wait > reach * (1 + _TIE)) | (ages + wait <= 0)] = np.inf
        wait = np.minimum(wait, reach)
        order = np.argsort(wait, axis=1, kind="stable")
        wait, price = (np.take_along_axis(each, order, 1) for each in (wait, price))
        hazard = np.interp(ages + wait, table_ages, table) - so_far
        hazard[(so_far >= _MOST_HAZARD) & (wait > 0)] = _MOST_HAZARD
        survival = np.exp(-hazard)
        service = np.pad(np.cumsum(_time_in_service(wait, hazard), axis=1), ((0, 0), (1, 0)))
        cost = price * np.maximum(survival, 1e-300) + self.prices.failure * (1 - survival)
        rest = survival[:, -1:] * np.interp(ages + reach, table_ages, residual)
        failing = self.prices.failure if np.isinf(self.interval) else np.inf
        return Choices(
            np.c_[wait, np.full(len(wait), np.inf)],
            np.c_[order < count, np.zeros(len(wait), bool)],
            np.c_[cost, np.full(len(wait), failing)],
            np.c_[service, service[:, -1:] + rest],
            np.c_[survival, survival[:, -1:]],
        )

    def values(self, choices: Choices, now: FloatArray) -> FloatArray:
        """Each choice's cost, less the long-run cost of the service it gives. Lower is better."""
        rate, new_parts = self._solution
        phases = None if new_parts is None else self.shutdowns.position(now + choices.wait[:, :-1])
        return _values(choices, rate, new_parts, phases)

    @property
    def cost(self) -> float:
        """The long-run cost. A list of shutdowns comes to an end, so it doesn't change that."""
        return self._solution[0]

    @cached_property
    def _solution(self) -> tuple[float, FloatArray | None]:
        """The long-run cost, and the relative value of a new part at each phase of the period."""
        if not (period := self.shutdowns.period):
            return self.cost_without, None
        cycle = min(self.interval, float(self.life.quantile_of_failures(0.5)))
        count = int(np.clip(48 * period / cycle, *_PHASES))
        fitted = np.arange(count) * period / count
        choices = self._choices(np.zeros(count), fitted, Shutdowns(np.zeros(1), period))
        phases = (fitted[:, None] + choices.wait[:, :-1]) / period
        rate, new_parts, best = self.cost_without, np.zeros(count), None
        for _ in range(_ITERATIONS):
            before, best = best, _values(choices, rate, new_parts, phases).argmin(axis=1)
            if before is not None and (before == best).all():
                break
            rate, new_parts = _evaluate(choices, best, phases)
        return rate, new_parts

    def _best(self, ages: FloatArray, now: FloatArray) -> tuple[FloatArray, BoolArray]:
        """The best time to wait for each part, and whether the wait ends at a shutdown."""
        choices = self.choices(ages, now)
        best = self.values(choices, now[:, None]).argmin(axis=1)
        rows = np.arange(len(best))
        return choices.wait[rows, best], choices.at_shutdown[rows, best]

    def due_dates(self, ages: FloatArray, horizon: float) -> DueDates:
        """The dates for parts in service of these ages, and for new parts until `horizon`."""
        stops = self.shutdowns
        cycle = min(self.interval, float(self.life.quantile_of_failures(0.5)))
        later = np.linspace(0, horizon, int(np.clip(64 * horizon / cycle, 64, 2000)))
        within = stops.time(np.arange(int(stops.next(np.array(horizon))) + 1))
        fitted = np.unique(np.r_[-ages, later, within[np.isfinite(within)]])
        now = np.maximum(fitted, 0.0)
        wait, at_shutdown = self._best(now - fitted, now)
        stop = np.where(
            at_shutdown, stops.time(stops.next(np.where(at_shutdown, now + wait, 0))), np.nan
        )
        age = np.where(wait > 0, now - fitted + wait, np.minimum(now - fitted, self.interval))
        return DueDates(fitted, stop, age)

    @cached_property
    def replace_from(self) -> float:
        """The lowest age at which to replace a part at the first shutdown; inf if there is none."""
        low, high = 0.0, min(self.interval, float(self.life.quantile_of_failures(0.999))) * 1.5
        for _ in range(3):
            ages = np.linspace(low, high, 65)
            wait, at_shutdown = self._best(ages, np.full(len(ages), self.shutdowns.times[0]))
            if not (replaced := at_shutdown & (wait == 0)).any():
                return np.inf
            place = int(replaced.argmax())
            low, high = float(ages[max(place - 1, 0)]), float(ages[place])
        return high


def _time_in_service(times: FloatArray, hazard: FloatArray) -> FloatArray:
    """The integral of exp(-H) over each step, exact for a constant failure rate within it."""
    step = np.maximum(np.diff(hazard), 1e-300)
    return np.asarray(np.diff(times) * np.exp(-hazard[..., :-1]) * (-np.expm1(-step) / step))


def _values(
    choices: Choices, rate: float, new_parts: FloatArray | None, phases: FloatArray | None
) -> FloatArray:
    values = choices.cost - rate * choices.service
    if new_parts is None or phases is None:
        return values
    survival = choices.survival[:, :-1]

    def new_part(at: FloatArray) -> FloatArray:
        return np.interp(at, np.arange(len(new_parts)) / len(new_parts), new_parts, period=1)

    failed = -np.diff(survival) * new_part((phases[:, 1:] + phases[:, :-1]) / 2)
    after_failure = np.pad(np.cumsum(failed, axis=1), ((0, 0), (1, 0)))
    # A failure after the last of the times comes at any phase, where the mean value is 0.
    return np.asarray(
        values + np.c_[after_failure + survival * new_part(phases), after_failure[:, -1]]
    )


def _evaluate(choices: Choices, best: IntArray, phases: FloatArray) -> tuple[float, FloatArray]:
    """The long-run cost of a policy, and the relative values of a new part, with a mean of 0."""
    count, width = phases.shape
    rows, planned = np.arange(count), np.minimum(best, width - 1)
    failed = -np.diff(choices.survival[:, :-1]) * (np.arange(width - 1) < best[:, None])
    chance = np.c_[failed, choices.survival[rows, best] * (best < width)]
    place = np.c_[(phases[:, 1:] + phases[:, :-1]) / 2, phases[rows, planned]] * count
    below, share = np.divmod(place, 1)
    moves = np.zeros(count * count)
    for shift, weight in enumerate((1 - share, share)):
        cells = rows[:, None] * count + (below.astype(np.intp) + shift) % count
        moves += np.bincount(cells.ravel(), (chance * weight).ravel(), count * count)
    # The slight damping keeps the equations solvable when no part fails before it is replaced.
    system = np.eye(count + 1)
    system[:count, :count] -= (1 - _TIE) * moves.reshape(count, count)
    system[:count, count], system[count] = choices.service[rows, best], np.r_[np.ones(count), 0.0]
    solved = np.linalg.solve(system, np.r_[choices.cost[rows, best], 0.0])
    return float(solved[-1]), np.asarray(solved[:-1], float)
