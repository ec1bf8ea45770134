"""The figures of how one part fails."""

from typing import Any

import numpy as np

from studyrunner import words
from studyrunner.arrays import FloatArray
from studyrunner.life.data import LifeData
from studyrunner.life.distributions.families import LogLocationScale, Weibull
from studyrunner.life.distributions.modes import Modes
from studyrunner.life.estimation.fit import Fitted
from studyrunner.life.nonparametric.estimators import observed_rates, plot_points
from studyrunner.life.selection.selected_model import Estimated
from studyrunner.report import plotting as plot
from studyrunner.study.part import PartOutcome

PASSED_OVER: dict[str, Any] = {"color": plot.PURPLE, "ls": "-.", "lw": 1.2}
_MOST_MARKERS = 300
_MOST_MODES = 3
_PROBABILITIES = np.array(
    [*10.0 ** np.arange(-9, -1), 0.1, 0.5, 0.9, 0.99, 0.999, 0.99999, 0.03, 0.25, 0.003]
)


def _thinned(*columns: FloatArray) -> list[FloatArray]:
    """At most `_MOST_MARKERS` rows of the columns, to plot.

    They are spaced evenly in rank and in log rank, so that the sparse early points are kept.
    """
    size = len(columns[0])
    if size <= _MOST_MARKERS:
        return list(columns)
    spaced = (space(1, size, _MOST_MARKERS // 2) for space in (np.linspace, np.geomspace))
    rows = np.unique(np.concatenate(list(spaced)).round().astype(int)) - 1
    return [column[rows] for column in columns]


def passed_over(part: PartOutcome) -> Fitted | None:
    """The fit of the study's distribution, if the advice uses another model; otherwise None."""
    fitted, basis = part.advice.fitted, part.advice.life_model.basis
    return fitted if fitted and basis and fitted.life is not basis.estimate.life else None


def _other_label(other: Fitted, chosen: str) -> str:
    return (
        "lifetimes alone" if other.distribution == chosen else plot.life_label(other.distribution)
    )


def probability_plot(part: PartOutcome, axes: Any) -> None:
    basis, level = part.advice.life_model.basis, part.advice.study.settings.uncertainty.level
    assert basis is not None
    data = basis.candidate_fits.data
    on_probability_paper(basis.estimate, data, axes, level, part.advice.unit, passed_over(part))


def on_probability_paper(
    estimate: Estimated,
    data: LifeData,
    axes: Any,
    level: float = 0.9,
    unit: str | None = None,
    other: Fitted | None = None,
) -> None:
    life = estimate.life
    paper = life.distribution if isinstance(life.distribution, LogLocationScale) else Weibull()
    points = plot_points(data, float(life.failure_probability(data.entered.min())))
    age, probability = _thinned(points.age, points.probability)
    heights = paper.standard(-np.log1p(-probability))
    youngest = max(data.time.min(), age[0] / 4 if len(age) else 0)  # early suspensions say little
    ages = np.geomspace(youngest / 1.15, data.time.max() * 1.15, 120)
    line = paper.standard(life.cumulative_hazard(ages))
    if isinstance(estimate, Fitted) and estimate.free:
        low, high = estimate.band(lambda other: other.cumulative_hazard(ages), level)
        name = f"{words.percent(level, 0)} band"
        axes.fill_between(
            ages, *map(paper.standard, (low, high)), color=plot.SKY, alpha=0.3, lw=0, label=name
        )
    axes.plot(ages, line, color=plot.BLUE, label=plot.life_label(estimate.distribution))
    if other:
        heights_of_other = paper.standard(other.life.cumulative_hazard(ages))
        axes.plot(
            ages,
            heights_of_other,
            label=_other_label(other, estimate.distribution),
            **PASSED_OVER,
        )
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
    plot.legend(axes, 3 if other else 4)


def _log_ages(axes: Any, low: float, high: float) -> None:
    from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator

    axes.set(xscale="log", xlim=(low, high))
    axes.minorticks_off()
    steps = (1.0,) if high > 200 * low else (1.0, 2.0, 5.0)
    axes.xaxis.set_major_locator(
        MaxNLocator(4) if high < 6 * low else LogLocator(subs=steps, numticks=7)
    )
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: plot.tick(value)))


def failure_rate(part: PartOutcome, axes: Any) -> None:
    model, unit = part.advice.life_model, part.advice.unit
    life, data = model.basis.estimate.life if model.basis else model.life, model.data
    oldest, highest = float(life.quantile_of_failures(0.95)), 0.0
    if data is not None and data.failures:
        edges, rates = observed_rates(data)
        axes.stairs(rates, edges, baseline=None, color="black", lw=1.2, label="data")
        oldest, highest = edges[-1], np.nanmax(rates, initial=0.0)
    ages = np.linspace(oldest / 400, oldest, 200)
    if life.jump_times is None:
        hazard = life.hazard(ages)
        axes.plot(ages, hazard, color=plot.BLUE, label=plot.life_label(part.advice.distribution))
        highest = highest or np.nanmax(hazard[10:])
    if other := passed_over(part):
        axes.plot(
            ages,
            other.life.hazard(ages),
            label=_other_label(other, part.advice.distribution),
            **PASSED_OVER,
        )
    if isinstance(modes := life.distribution, Modes) and len(modes.families) <= _MOST_MODES:
        colours = (plot.ORANGE, plot.GREEN, plot.SKY)
        for name, mode, colour in zip(
            modes.families, modes.each(*life.values), colours, strict=False
        ):
            # Matplotlib leaves a label that starts with an underscore out of the legend.
            axes.plot(
                ages,
                mode.hazard(ages),
                color=colour,
                ls="--",
                lw=1.2,
                label=f" {plot.label(name, 14)}",
            )
    if (interval := part.advice.decision.interval) <= oldest:
        axes.axvline(interval, color=plot.RED, lw=1.2, label="recommended")
    quantity = plot.label(f"Failures {words.per(unit)}", 32)
    axes.set(xlim=(0, oldest), ylim=(0, 1.5 * highest or None), ylabel=quantity)
    axes.set_xlabel(plot.in_unit("Age", unit))
    plot.legend(axes)
