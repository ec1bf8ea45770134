"""The forecast of failures, replacements and cost in each period, with prediction intervals."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from studyrunner.arrays import FloatArray
from studyrunner.errors import FitError
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.distributions.families import weibulls_of_logs
from studyrunner.life.estimation.fit import Fitted
from studyrunner.life.estimation.refit import Refitted
from studyrunner.life.estimation.weibull_aft import Regression
from studyrunner.parallel import mapped
from studyrunner.planning.expected import expected_counts
from studyrunner.planning.schedule import ReplacementSchedule
from studyrunner.planning.simulated import simulate, work
from studyrunner.planning.unknown_ages import AGE_CLASSES, draw_parts
from studyrunner.study.plan.calendar import Calendar
from studyrunner.study.plan.following import Scheduled, visit_times
from studyrunner.study.plan.items import Item
from studyrunner.study.plan.result import Period, Stock

_DRAWS = 2e6  # random draws for one forecast, unless that gives too few simulation runs
_FUTURES = (200, 40_000)  # the fewest and the most simulation runs
_MOST_CELLS = 1e6  # simulation runs times periods
_LIVES = 400


@dataclass(frozen=True)
class Forecast:
    periods: list[Period]
    total: Period
    stocks: list[Stock]
    """The spares needed for the whole horizon, with no resupply."""


def forecast(
    followed: Sequence[Scheduled],
    calendar: Calendar,
    ends: FloatArray,
    levels: tuple[float, float],
    seed: int,
    setup_cost: float = 0.0,
) -> Forecast:
    """The forecast for the periods that end at `ends`.

    `levels` holds the level of the prediction intervals, and the service level of the stock.
    """
    items, schedules = [each.item for each in followed], [each.schedule for each in followed]
    draws = sum(work(schedule, ends[-1]) for schedule in schedules)
    draws += sum(AGE_CLASSES + 2 * item.without_event for item in items if item.without_event)
    afforded = min(_DRAWS / draws, _MOST_CELLS / len(ends))
    futures, first = int(np.clip(afforded, *_FUTURES)), np.random.default_rng(seed)
    means, each, stocks = np.zeros((3, len(ends))), np.zeros((3, futures, len(ends))), []
    separate = items[0].advice.study.settings.random_streams == "separate"

    def of_component(place: int) -> tuple[FloatArray, FloatArray]:
        """One component's expected and simulated failures, replacements and cost."""
        item, schedule = items[place], schedules[place]
        rng = np.random.default_rng([seed, place]) if separate and place else first
        drawn = simulated_events(item, schedule, calendar, ends, futures, rng)
        if item.without_event or item.has_few_failures:
            expected = drawn.mean(axis=1)
        elif schedule.removals or schedule.dates:
            expected = simulate(schedule, [schedule.life], ends, futures, rng).mean(axis=1)
        else:
            counts = np.diff(expected_counts(schedule, ends), prepend=0.0)
            expected = np.vstack([counts, np.zeros(len(ends))])
        prices, shares = item.failure_costs(schedule)
        amounts = _amounts(item, schedule, prices @ shares)
        simulated = np.tensordot(amounts, drawn, 1)
        if len(prices) > 1:
            by_mode = rng.spawn(1)[0].multinomial(drawn[0].astype(np.int64), shares)
            simulated[2] += by_mode @ (prices - prices @ shares)
        return amounts @ expected, simulated

    share_out = mapped if separate else map
    for item, (expected, simulated) in zip(
        items, share_out(of_component, range(len(items))), strict=True
    ):
        means += expected
        each += simulated
        demand = simulated[1].sum(axis=1)
        stock = np.quantile(demand, levels[1], method="inverted_cdf")
        stocks.append(Stock(item.name, int(stock), float((demand <= stock).mean())))
    visits = np.searchsorted(ends, np.array(visit_times(followed, ends[-1])) * (1 - 1e-9))
    setups = setup_cost * np.bincount(visits, minlength=len(ends))[: len(ends)]
    means[2] += setups
    each[2] += setups
    edges = np.r_[0.0, ends]
    whole = (means.sum(axis=1, keepdims=True), each.sum(axis=2, keepdims=True))
    (total,) = _periods(edges[[0, -1]], *whole, calendar, levels[0])
    return Forecast(_periods(edges, means, each, calendar, levels[0]), total, stocks)


def simulated_events(
    item: Item,
    schedule: ReplacementSchedule,
    calendar: Calendar,
    ends: FloatArray,
    futures: int,
    rng: np.random.Generator,
) -> FloatArray:
    """The events that `simulate` counts, for all units and with the error of the fit."""
    lives, positions = _possible_lives(item, futures), item.advice.life_model.positions
    drawn = simulate(schedule, lives, ends, futures, rng)
    if item.without_event and positions and item.in_service:
        ages, counts = draw_parts(positions, lives, rng)
        ages = calendar.ages(replace(item.in_service, ages=ages))
        drawn += simulate(schedule, lives, ends, futures, rng, (ages, counts))
    if item.advice.study.settings.inference == "best_fit":
        return drawn
    # All components draw their lives with one seed, but their errors are independent.
    return drawn[:, rng.permutation(futures)]


def _possible_lives(item: Item, futures: int) -> list[Lifetime]:
    basis, settings = item.advice.life_model.basis, item.advice.study.settings
    if not basis or not basis.is_estimated or settings.uncertainty.samples == 0:
        return [item.advice.model.life]
    fit = basis.estimate
    if (
        isinstance(fit, Fitted)
        and not (len(basis.weighted) > 1 or isinstance(fit, Refitted))
        and (fit.distribution, fit.method) == ("weibull", "mle")
        and "scale" not in fit.fixed
    ):
        # With few failures among many units, the bootstrap's prediction interval is far too wide.
        with suppress(FitError):
            plain = Regression(fit.data, np.zeros((fit.data.rows, 0)), fit.fixed.get("shape"))
            logs = plain.draws(_LIVES, np.random.default_rng(settings.seed))
            return [weibulls_of_logs(logs)]
    count = _LIVES if settings.inference == "best_fit" else min(futures // 2, _LIVES)
    drawn = [each.lives for each in basis.draws(count, settings.seed) if each.lives.count]
    return drawn or [item.advice.model.life]


def _amounts(item: Item, schedule: ReplacementSchedule, failure: FloatArray) -> FloatArray:
    """The matrix that maps the three kinds of event to failures, replacements and cost."""
    planned, stopped = item.advice.model.costs.preventive, item.advice.study.settings.Cp_shutdown
    costs = [failure, planned, float(stopped or 0)]
    return np.array([[1, 0, 0], [not schedule.minimal_repair, 1, 1], costs], float)


def _periods(
    edges: FloatArray, means: FloatArray, each: FloatArray, calendar: Calendar, level: float
) -> list[Period]:
    ranges = np.quantile(each, [0.5 - level / 2, 0.5 + level / 2], axis=1, method="inverted_cdf")
    times, dates, found = edges.tolist(), calendar.dates(edges), []
    for place in range(len(edges) - 1):
        failures, replacements, cost = (
            (float(means[row, place]), tuple(ranges[:, row, place].tolist())) for row in range(3)
        )
        span = (times[place], times[place + 1], dates[place], dates[place + 1])
        found.append(Period(*span, *failures, *replacements, *cost))
    return found
