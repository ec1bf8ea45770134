"""The figures of one part's study."""

from typing import Any

import numpy as np

from studyrunner import words
from studyrunner.arrays import FloatArray, Numeric
from studyrunner.life.distribution import Lifetime
from studyrunner.life.empirical import plot_points
from studyrunner.life.families import LogLocationScale, Weibull
from studyrunner.report import plotting as plot
from studyrunner.study.part import Part, model_of
from studyrunner.study.part.result import (
    Sensitivity,
)

_INPUTS = {
    "Ck": "Ck, failure cost",
    "Cp": "Cp, planned cost",
    "tp": "tp, planned time",
    "tk": "tk, repair time",
}
_MOST_MARKERS = 300
_MOST_CURVES = 400  # resamples behind a band
_PROBABILITIES = np.array(
    [*10.0 ** np.arange(-9, -1), 0.1, 0.5, 0.9, 0.99, 0.999, 0.99999, 0.03, 0.25, 0.003]
)


def _thinned(*columns: FloatArray) -> list[FloatArray]:
    """Evenly in rank and in log rank, so that the sparse early points all stay."""
    size = len(columns[0])
    if size <= _MOST_MARKERS:
        return list(columns)
    spaced = (space(1, size, _MOST_MARKERS // 2) for space in (np.linspace, np.geomspace))
    rows = np.unique(np.concatenate(list(spaced)).round().astype(int)) - 1
    return [column[rows] for column in columns]


def probability_plot(part: Part, axes: Any) -> None:
    fitted, unit = part.advice.fitted, part.advice.unit
    assert fitted is not None
    life, data, level = fitted.life, fitted.data, part.advice.study.settings.uncertainty.level
    paper = life.distribution if isinstance(life.distribution, LogLocationScale) else Weibull()
    points = plot_points(data, float(life.failure_probability(data.entered.min())))
    age, probability = _thinned(points.age, points.probability)
    heights = paper.standard(-np.log1p(-probability))
    youngest = max(data.time.min(), age[0] / 4 if len(age) else 0)  # early suspensions say little
    ages = np.geomspace(youngest / 1.15, data.time.max() * 1.15, 120)
    line = paper.standard(life.cumulative_hazard(ages))
    low, high = fitted.band(lambda other: other.cumulative_hazard(ages), level)
    if len(fitted.fixed) < len(fitted.params):
        name = f"{words.percent(level, 0)} band"
        axes.fill_between(
            ages, *map(paper.standard, (low, high)), color=plot.SKY, alpha=0.3, lw=0, label=name
        )
    axes.plot(ages, line, color=plot.BLUE, label=plot.label(fitted.distribution))
    axes.plot(age, heights, "o", color="black", ms=3.2, label="failures")
    if data.suspensions:
        (suspended,) = _thinned(data.time[~data.failed])
        along = axes.get_xaxis_transform()
        axes.plot(
            suspended,
            0.025 + 0 * suspended,
            "|",
            color=plot.RED,
            transform=along,
            label="suspensions",
        )
    seen = heights if len(heights) > 2 else np.r_[heights, line[np.isfinite(line)], 0.0]
    margin = 0.5 + 0.06 * np.ptp(seen)
    bottom, top = seen.min() - margin, seen.max() + margin / 2
    marks: list[tuple[float, float]] = []
    for value, place in zip(
        _PROBABILITIES, paper.standard(-np.log1p(-_PROBABILITIES)), strict=True
    ):
        if bottom < place < top and all(
            abs(place - other) > (top - bottom) / 14 for other, _ in marks
        ):
            marks.append((place, value))
    axes.set_yticks([place for place, _ in marks], [f"{100 * value:.5g}%" for _, value in marks])
    _log_ages(axes, ages[0], ages[-1])
    axes.set(ylim=(bottom, top), xlabel=plot.in_unit("Age", unit), ylabel="Share failed")
    plot.legend(axes, 4)


def _log_ages(axes: Any, low: float, high: float) -> None:
    from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator

    axes.set(xscale="log", xlim=(low, high))
    axes.minorticks_off()
    steps = (1.0,) if high > 200 * low else (1.0, 2.0, 5.0)
    axes.xaxis.set_major_locator(
        MaxNLocator(4) if high < 6 * low else LogLocator(subs=steps, numticks=7)
    )
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: plot.tick(value)))


def _ages(part: Part) -> FloatArray:
    """A range that shows the optima, and what lies to either side."""
    advice = part.advice
    marks = [advice.decision.interval, advice.study.settings.current_interval or np.nan]
    marks += [advice.optimum(name) for name in advice.search.optima]
    finite = [age for age in marks if np.isfinite(age)]
    if np.isinf(advice.optimum("cost")) or not finite:
        finite += [float(advice.model.life.quantile(p)) for p in (0.3, 0.8)]
    return np.linspace(min(finite) / 4, max(finite) * 2.2, 160)


def criterion_curve(part: Part, criterion: str, axes: Any) -> None:
    advice, ages = part.advice, _ages(part)
    factor = 1 if criterion == "cost" else 100
    values = factor * advice.model.values(ages[None])[criterion][0]
    if part.spread and len(part.spread.rows) > 1:
        lives = Lifetime.of_rows(advice.model.life.distribution, part.spread.rows[:_MOST_CURVES])
        level, some = part.spread.result.level, ages[::3]
        curves = model_of(advice.study, lives).values(np.tile(some, (len(lives.values[0]), 1)))
        low, high = factor * np.quantile(
            curves[criterion], [0.5 - level / 2, 0.5 + level / 2], axis=0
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
    axes.plot(ages, values, color=plot.BLUE)
    baseline = factor * advice.run_to_failure[criterion]
    best = factor * advice.search.optima[criterion].value.item()
    if advice.saving_at(1.0) is not None:
        axes.axhline(baseline, color=plot.GREY, ls="--", lw=1.2, label="run to failure")
    if np.isfinite(optimum := advice.optimum(criterion)):
        name = f"best at {plot.label(words.age(optimum, advice.unit))}"
        axes.plot(optimum, best, "o", color=plot.BLUE, ms=7, label=name, zorder=4)
    _mark_recommendation(part, axes)
    if current := advice.study.settings.current_interval:
        axes.axvline(current, color=plot.ORANGE, ls=":", label="current interval")
    # The ends of a curve can be far off the scale on which the choice is made.
    perfect = 0 if criterion == "cost" else 100
    loss = np.abs(np.r_[values[np.isfinite(values)], best] - perfect)
    least, rival = abs(best - perfect), abs(baseline - perfect)
    chosen = np.fmax(least, abs(factor * (advice.decision.value(criterion) or np.nan) - perfect))
    worst = max(min(loss.max(), 3 * chosen), min(rival, 4 * chosen)) * 1.1
    if worst > 0:
        ends = perfect + np.array([min(least * 0.7, rival * 0.95), worst]) * (-1 if perfect else 1)
        axes.set_ylim(max(ends.min(), 0), ends.max())
    quantity = plot.cost_label(advice.unit) if criterion == "cost" else "Availability (%)"
    axes.set(xlim=(0, ages[-1]), xlabel=plot.in_unit("Interval", advice.unit), ylabel=quantity)
    plot.legend(axes)


def _mark_recommendation(part: Part, axes: Any) -> None:
    if np.isfinite(interval := part.advice.decision.interval):
        axes.axvline(interval, color=plot.RED, lw=1.2, label="recommended")


def score_curve(part: Part, axes: Any) -> None:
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


def weight_paths(part: Part, paths: dict[str, Any], axes: Any) -> None:
    result = part.result
    styles = zip((plot.BLUE, plot.ORANGE, plot.GREEN), ("-", "--", ":"), strict=True)
    for (name, path), (colour, dashes) in zip(paths.items(), styles, strict=False):
        weights = [step["weight"] for step in path] + [1.0]
        winners = np.array([step["winner"] for step in (*path, path[-1])], dtype=float)
        axes.step(
            weights, winners, where="post", color=colour, ls=dashes, label=f"weight of {name}"
        )
    own = result.weights.weights or {}
    for name in paths if np.isfinite(result.recommendation.interval) else ():
        marked = "this study" if name == next(iter(paths)) else None
        axes.plot(
            own[name],
            result.recommendation.interval,
            "o",
            color=plot.RED,
            label=marked,
        )
    quantity = plot.in_unit("Winning interval", part.advice.unit)
    axes.set(xlim=(-0.02, 1.02), xlabel="Weight (0 to 1)", ylabel=quantity)
    plot.legend(axes, 2)


def tornado(part: Part, inputs: list[Sensitivity], key: str, axes: Any) -> None:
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
