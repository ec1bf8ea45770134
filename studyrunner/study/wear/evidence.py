"""The reasons to doubt a forecast of wear or an inspection policy, most serious first."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from studyrunner import words
from studyrunner.study.evidence import HIGH_REGRET, Doubt
from studyrunner.study.wear.advice import INSPECT, RUN_TO_FAILURE, Advice
from studyrunner.study.wear.forecast import Forecast
from studyrunner.study.wear.models.cycles import SIMULATED, SimulatedCycles

MISREAD = {
    "large_jump": "a reading jumps back further than gauge error explains",
    "unit_mismatch": "the data's unit of time isn't the study's",
}
_FEW_STEPS, _FEW_UNITS = 8, 5
_FALSE_ALARM = 0.002  # for each test of the latest readings, over all units
_NEAR_LIMIT, _EARLY = 0.8, 1 / 3  # shares of the way to the limit
_LEAP = 8  # times the 90th percentile of the rates between readings
_LARGE_ERROR = 0.12  # a standard deviation, as a share of the way to the limit
_AGAIN = "and run the study again."


def of_forecast(forecast: Forecast, model: str) -> Iterator[Doubt]:
    history, fitted = forecast.history, forecast.fitted
    paths, power = history.paths, fitted.process.power
    reached = (paths.level.max(axis=1) - history.start) / history.allowance
    if leaping := _leaping(forecast):
        yield Doubt(
            "outlier",
            "a reading leaps far ahead of the others",
            f"Check the readings of {leaping}. Correct or remove a wrong one, {_AGAIN}",
            f"A step of {leaping} is over {_LEAP} times as fast as is usual, and distorts the fit.",
        )
    if (error := fitted.process.gauge_error / history.allowance) > _LARGE_ERROR:
        yield Doubt(
            "large_scatter",
            "the readings scatter widely, as if several units were mixed",
            "Check that data.asset and data.position tell all units apart, and check the gauge.",
            f"A reading's error is about {words.rough_percent(error)} of the way from a new part "
            "to the limit.",
        )
    if not fitted.is_wearing:
        yield Doubt(
            "no_clear_wear",
            "the readings show no clear wear yet",
            f"Take readings over a longer time, {_AGAIN}",
            "The trend of the readings could be chance, so no inspection policy is given.",
        )
    if faster := _faster_lately(forecast):
        yield Doubt(
            "speeds_up",
            "the latest readings show faster wear than the model expects",
            f"Measure {faster} again soon, and act on the early end of each interval.",
            f"The latest wear of {faster} is faster than the earlier readings predict, so the "
            "remaining life may be much shorter than forecast.",
        )
    if power != 1 and not (history.ages_known and (reached >= _NEAR_LIMIT).sum() >= 3):
        change = "speeds up" if power > 1 else "slows down"
        yield Doubt(
            "curved_wear",
            f"wear {change} with age, and its course up to the limit is uncertain",
            f"Act on the early end of each interval. Measure units near the limit, {_AGAIN}",
            f"Wear {change}, about as age to the power {power:.1f}. Too few units were followed "
            "from new to near the limit to confirm that curve.",
        )
    if model in ("gamma", "wiener") and fitted.rates_differ:
        yield Doubt(
            "rates_differ",
            "the units wear at different rates, which this model ignores",
            "Remove wear.model, so that each unit has its own rate.",
            f"wear.model={model} gives all units one rate, but the readings reject that. The "
            "intervals are too narrow, and inspection is worth more than it seems.",
        )
    if model == "path" and forecast.curves and forecast.curves.freedom >= _FEW_STEPS:
        errors = forecast.curves.lines(paths).residuals
        if (
            (errors[:, 1:] * errors[:, :-1]).sum()
            > 0.3 * (errors**2).sum()
            > 1e-12 * history.allowance**2
        ):
            yield Doubt(
                "poor_curve",
                "the readings stray from their curves for long stretches",
                "Remove wear.model, or try another wear.curve.",
                "Successive readings lie on the same side of their curve, so the intervals of "
                "wear.model=path are too narrow.",
            )
    if (steps := len(paths.steps)) < _FEW_STEPS:
        yield Doubt(
            "few_readings",
            "there are few readings",
            f"Take more readings, {_AGAIN}",
            f"The fit rests on {words.counted(steps, 'step')} between readings. That is too few "
            "to show the scatter, or whether wear speeds up.",
        )
    if reached.max() < _EARLY:
        yield Doubt(
            "far_from_limit",
            "no unit has been seen near the limit",
            f"Keep taking readings, {_AGAIN}",
            f"The most worn unit has gone {words.rough_percent(reached.max())} of the way to the "
            "limit. The forecast assumes that wear goes on in the same way.",
        )


def _leaping(forecast: Forecast) -> str:
    """The units with one step that is both very fast and a large share of the limit, in words."""
    history = forecast.history
    spans, steps = np.diff(history.paths.age), np.diff(history.paths.level)
    usual = np.quantile(np.abs(steps[spans > 0] / spans[spans > 0]), 0.9)
    leaps = (steps > _LEAP * usual * spans) & (steps > _EARLY * history.allowance)
    names = {history.series[row].name for row in np.flatnonzero(leaps.any(axis=1))}
    return words.listed(sorted(names), most=4)


def _faster_lately(forecast: Forecast) -> str:
    """The units whose latest wear is above what their earlier readings predict, in words."""
    history, draws = forecast.history, forecast.fitted.draws
    rows = np.flatnonzero(history.paths.count > 2)
    paths, names = history.paths.take(rows), set()
    for kept in (paths.count - 1, np.ceil(0.7 * paths.count - 0.5).astype(np.intp)) * bool(
        len(rows)
    ):
        early = paths.first(kept)
        below = draws.reads_below(early, paths.age[:, -1] - early.age[:, -1], paths.level[:, -1])
        scores = special.ndtri(np.clip(below, 1e-12, 1 - 1e-12))
        if len(rows) > 2 and special.ndtr(-scores.sum() / len(rows) ** 0.5) < _FALSE_ALARM:
            return "the units"
        parts = (history.series[row] for row in rows[1 - below < _FALSE_ALARM / len(rows)])
        names |= {part.name for part in parts if part.current}
    return words.listed(sorted(names), most=4)


def of_policy(forecast: Forecast, advice: Advice, regret: float) -> Iterator[Doubt]:
    """`regret` is that of the advice under a pessimistic fit."""
    history, prices = forecast.history, advice.prices
    if prices.failure <= prices.planned and advice.action == RUN_TO_FAILURE:
        return  # no fit could change this advice
    if not history.start_known:
        yield Doubt(
            "unknown_start",
            "the reading of a new part isn't known",
            "Give the reading of a new part as wear.start.",
            "The first readings don't show where a new part starts. The costs assume "
            f"{words.number(history.reading_at(0), 3)}, from the least worn of them.",
        )
    if (units := int((history.paths.count > 1).sum())) < _FEW_UNITS:
        yield Doubt(
            "few_units",
            f"{words.counted(units, 'unit')} can't show how much units differ",
            f"Add the readings of more units, or of earlier parts, {_AGAIN}",
            f"The policy rests on {words.counted(units, 'unit')}; firm advice needs {_FEW_UNITS}.",
        )
    if regret > HIGH_REGRET and not advice.is_fixed:
        yield Doubt(
            "uncertain_policy",
            "the readings also allow wear for which this policy is expensive",
            f"Replace a little earlier for now. Add readings of more units, {_AGAIN}",
            "Under a pessimistic fit that the readings allow, this policy costs over "
            f"{words.percent(HIGH_REGRET, 0)} more than the best one.",
        )
    simulated = isinstance(advice.policies.cycles, SimulatedCycles)
    if simulated and prices.failure / prices.planned > HIGH_REGRET * SIMULATED / 2:
        yield Doubt(
            "rare_failures",
            "failures this expensive depend on extremes that the readings can't show",
            "Keep a safety margin with wear.replace_from and wear.interval.",
            f"The policy was priced on {SIMULATED:,} simulated parts, too few for this Ck.",
        )


def at_shortest_interval(advice: Advice) -> bool:
    shortest = advice.policies.intervals[0] * 1.001
    return advice.action == INSPECT and not advice.is_fixed and advice.chosen.interval < shortest
