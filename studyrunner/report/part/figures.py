"""The figures of one part's study."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from studyrunner import words
from studyrunner.arrays import FloatArray, Numeric
from studyrunner.errors import FitError
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.nonparametric.empirical_distribution import observe
from studyrunner.policy.model import Model
from studyrunner.report import plotting as plot
from studyrunner.report.page import Sketch
from studyrunner.report.part.life_figures import PASSED_OVER, passed_over
from studyrunner.study.part import PartOutcome
from studyrunner.study.part.result import (
    Sensitivity,
)

_INPUTS = {
    "Ck": "Ck, failure cost",
    "Cp": "Cp, planned cost",
    "tp": "tp, planned time",
    "tk": "tk, repair time",
    "cost.Ci": "Ci, test cost",
    "cost.Cd": "Cd, cost if failed",
    "cost.Cs": "Cs, service cost",
    "cost.q": "q, ageing left",
    "prior.shape": "prior on the shape",
    "prior.scale": "prior on the scale",
}
_MOST_STEPS = 400
_MOST_CURVES = 400  # resamples used for a confidence band


def _ages(part: PartOutcome, count: int = 160) -> FloatArray:
    """The intervals to plot: a range that includes the optima, with room on both sides."""
    advice = part.advice
    marks = [advice.decision.interval, advice.study.settings.current_interval or np.nan]
    marks += [advice.optimum(name) for name in advice.search.optima]
    finite = [age for age in marks if np.isfinite(age)]
    limited = advice.interval_capped or advice.study.traits.hidden_failures
    if (np.isinf(advice.optimum("cost")) and not limited) or not finite:
        finite += [float(advice.model.life.quantile_of_failures(p)) for p in (0.3, 0.8)]
    return np.linspace(min(finite) / 4, max(finite) * 2.2, count)


def _steps_among(life: Lifetime, ages: FloatArray) -> FloatArray:
    """The ages to plot, with a point on each side of every jump of a step-function reliability.

    Ages after the last jump are dropped, because the estimate is undefined there.
    """
    if (jump_times := life.jump_times) is None:
        return ages
    steps = jump_times[:: max(len(jump_times) // _MOST_STEPS, 1)]
    both: FloatArray = np.sort(np.r_[ages, steps, steps * (1 - 1e-9)])
    return np.asarray(both[(both >= ages[0]) & (both <= min(ages[-1], jump_times[-1]))])


def _draw_curve(
    model: Model, life: Lifetime, criterion: str, ages: FloatArray, axes: Any, **style: Any
) -> None:
    ages = _steps_among(life, ages)
    costs = model.costs if life is model.life else replace(model.costs, by_mode=())
    values = replace(model, life=life, costs=costs).values(ages[None])[criterion][0]
    axes.plot(ages, values * (1 if criterion == "cost" else 100), **style)


def _cross_checks(part: PartOutcome, ages: FloatArray, axes: Any) -> None:
    """Draw the cost curves of the nonparametric estimate, and of the fit that wasn't selected."""
    model, data = part.advice.model, part.advice.life_model.data
    if data is None or model.costs.by_mode or not data.failures:
        return
    if model.life.jump_times is None and model.traits.is_age_replacement:
        with suppress(FitError):
            name = "Kaplan–Meier" if data.after is None else "Turnbull"
            life = observe(data).life
            _draw_curve(model, life, "cost", ages, axes, color="black", lw=0.9, label=name)
    if other := passed_over(part):
        name = plot.life_label(other.distribution)
        _draw_curve(model, other.life, "cost", ages, axes, label=name, **PASSED_OVER)


def criterion_curve(part: PartOutcome, criterion: str, axes: Any) -> None:
    advice, ages = part.advice, _ages(part)
    factor = 1 if criterion == "cost" else 100
    values = factor * advice.model.values(ages[None])[criterion][0]
    if part.resampled and sum(lives.count for lives in part.resampled.lives) > 1:
        level, some = part.resampled.result.level, ages[::3]
        share = min(_MOST_CURVES / sum(lives.count for lives in part.resampled.lives), 1)
        curves = []
        for drawn in part.resampled.lives:
            lives = drawn.take(slice(max(round(share * drawn.count), 1)))
            model = replace(advice.model, life=lives)
            curves.append(model.values(np.tile(some, (lives.count, 1)))[criterion])
        low, high = factor * np.quantile(
            np.concatenate(curves), [0.5 - level / 2, 0.5 + level / 2], axis=0
        )
        axes.fill_between(
            some,
            low,
            high,
            color=plot.SKY,
            alpha=0.3,
            lw=0,
            label=f"{words.percent(level, 0)} band",
        )
    curve_label = (
        ("expected" if advice.life_model.is_averaged else plot.life_label(advice.distribution))
        if criterion == "cost" and advice.life_model.basis
        else None
    )
    _draw_curve(
        advice.model, advice.model.life, criterion, ages, axes, color=plot.BLUE, label=curve_label
    )
    if criterion == "cost":
        _cross_checks(part, ages, axes)
    if (follow_up := advice.life_model.follow_up) and follow_up.oldest < ages[-1]:
        axes.axvspan(follow_up.oldest, ages[-1], color="#000000", alpha=0.05, lw=0, label="no data")
    baseline = factor * advice.run_to_failure[criterion]
    best = factor * advice.search.optima[criterion].value.item()
    if advice.saving_at(1.0) is not None and not advice.study.traits.hidden_failures:
        axes.axhline(baseline, color=plot.GREY, ls="--", lw=1.2, label="run to failure")
    if np.isfinite(optimum := advice.optimum(criterion)):
        place = "at" if advice.model.life.jump_times is None else "before"
        name = f"best {place} {plot.label(words.age(optimum, advice.unit))}"
        axes.plot(optimum, best, "o", color=plot.BLUE, ms=7, label=name, zorder=4)
    _mark_recommendation(part, axes)
    if current := advice.study.settings.current_interval:
        axes.axvline(current, color=plot.ORANGE, ls=":", label="current interval")
    # Scale the axis to the region of the optimum, as the ends of the curve can be far worse.
    perfect = 0 if criterion == "cost" else 100
    loss = np.abs(np.r_[values[np.isfinite(values)], best] - perfect)
    least, rival = abs(best - perfect), abs(baseline - perfect)
    # The cost of never testing is far off the scale.
    rival = least if advice.study.traits.hidden_failures else rival
    chosen = np.fmax(least, abs(factor * (advice.decision.value(criterion) or np.nan) - perfect))
    worst = max(min(loss.max(), 3 * chosen), min(rival, 4 * chosen)) * 1.1
    if worst > 0:
        ends = perfect + np.array([min(least * 0.7, rival * 0.95), worst]) * (-1 if perfect else 1)
        axes.set_ylim(max(ends.min(), 0), ends.max())
    quantity = plot.cost_label(advice.unit) if criterion == "cost" else "Availability (%)"
    axes.set(xlim=(0, ages[-1]), xlabel=plot.in_unit("Interval", advice.unit), ylabel=quantity)
    plot.legend(axes)


def cost_sketch(part: PartOutcome) -> Sketch:
    advice, follow_up = part.advice, part.advice.life_model.follow_up
    ages = _steps_among(advice.model.life, _ages(part, 60))
    priced = advice.saving_at(1.0) is not None and not advice.study.traits.hidden_failures
    return Sketch(
        ages,
        advice.model.cost(ages[None])[0],
        advice.unit,
        advice.decision.interval,
        advice.run_to_failure["cost"] if priced else None,
        follow_up.oldest if follow_up else np.inf,
    )


def _mark_recommendation(part: PartOutcome, axes: Any) -> None:
    if np.isfinite(interval := part.advice.decision.interval):
        axes.axvline(interval, color=plot.RED, lw=1.2, label="recommended")


def score_curve(part: PartOutcome, axes: Any) -> None:
    decision = part.advice.decision
    assert decision.ranked is not None
    rows = np.flatnonzero(np.isfinite(decision.intervals))
    rows = rows[:: max(len(rows) // 1000, 1)]
    ages, scores = decision.intervals[rows], decision.ranked.scores[rows]
    marker = "o" if len(rows) <= 20 else None
    axes.plot(ages, scores, color=plot.BLUE, marker=marker, label="candidates")
    front = np.where(decision.ranked.matrix.pareto[rows], scores, np.nan)
    axes.plot(
        ages, front, color=plot.ORANGE, lw=6, alpha=0.6, marker=marker, label="Pareto set", zorder=1
    )
    if np.isinf(decision.intervals[-1]):
        axes.axhline(
            decision.ranked.scores[-1], color=plot.GREY, ls="--", lw=1.2, label="run to failure"
        )
    _mark_recommendation(part, axes)
    axes.set(xlabel=plot.in_unit("Interval", part.advice.unit), ylabel="Score (higher is better)")
    plot.legend(axes)


def weight_paths(part: PartOutcome, paths: dict[str, Any], axes: Any) -> None:
    result = part.result
    styles = zip((plot.BLUE, plot.ORANGE, plot.GREEN), ("-", "--", ":"), strict=True)
    for (name, path), (colour, dashes) in zip(paths.items(), styles, strict=False):
        weights = [step["weight"] for step in path] + [1.0]
        winners = np.array([step["winner"] for step in (*path, path[-1])], dtype=float)
        axes.step(
            weights, winners, where="post", color=colour, ls=dashes, label=f"weight of {name}"
        )
    study_weights = result.weights.weights or {}
    for name in paths if np.isfinite(result.recommendation.interval) else ():
        marked = "this study" if name == next(iter(paths)) else None
        axes.plot(
            study_weights[name],
            result.recommendation.interval,
            "o",
            color=plot.RED,
            label=marked,
        )
    quantity = plot.in_unit("Winning interval", part.advice.unit)
    axes.set(xlim=(-0.02, 1.02), xlabel="Weight (0 to 1)", ylabel=quantity)
    plot.legend(axes, 2)


def tornado(part: PartOutcome, inputs: list[Sensitivity], key: str, axes: Any) -> None:
    centre = getattr(part.result.recommendation, key)
    shifts: Numeric = np.array([getattr(row, key) for row in inputs], dtype=float) - centre
    shifts[np.isinf(shifts)] = np.nan
    order = np.argsort(-np.nan_to_num(np.abs(shifts), nan=np.inf).max(axis=1), kind="stable")
    change = words.percent(inputs[0].change, 0)
    for side, (colour, name) in enumerate(((plot.SKY, "lower"), (plot.RED, "higher"))):
        places = np.arange(len(order)) + 0.36 * side - 0.18
        widths = shifts[order, side]
        axes.barh(
            places,
            np.nan_to_num(widths),
            0.36,
            left=centre,
            color=colour,
            label=f"input {change} {name}",
        )
        for place in places[np.isnan(widths)]:
            axes.text(centre, place, " no interval", va="center", fontsize=9)
    axes.axvline(centre, color="black", lw=1)
    reach = np.abs(np.nan_to_num(shifts)).max() * 1.15 or abs(centre) * 0.05 or 1
    plot.name_rows(axes, [_INPUTS[inputs[row].input] for row in order])
    unit = part.advice.unit
    quantity = (
        plot.cost_label(unit) if key == "cost" else plot.in_unit("Recommended interval", unit)
    )
    axes.set(xlim=(centre - reach, centre + reach), xlabel=quantity)
    plot.legend(axes)
