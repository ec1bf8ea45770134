"""The wear paths with their forecasts, the remaining lives, and the cost of each policy."""

from typing import Any

import numpy as np

from studyrunner import words
from studyrunner.report import plotting as plot
from studyrunner.report.page import Figure
from studyrunner.study.wear import Outcome
from studyrunner.study.wear.advice import INSPECT, RUN_TO_FAILURE

_COLOURS = (plot.BLUE, plot.ORANGE, plot.GREEN)
_MOST_FORECAST, _MOST_RANKED, _MOST_PATHS = 30, 15, 300  # units


def paths(outcome: Outcome) -> Figure:
    history, units = outcome.forecast.history, outcome.result.units
    age, value = history.paths.age, history.direction * history.paths.level
    ahead = [
        place
        for place, unit in zip(outcome.order, units, strict=True)
        if 0 < unit.remaining < np.inf
    ][:_MOST_FORECAST]

    def draw(axes: Any) -> None:
        faint = 0.5 if len(age) <= _MOST_FORECAST else 0.2
        stride = -(-len(age) // _MOST_PATHS)
        axes.plot(*_joined(age[::stride], value[::stride]), color=plot.GREY, lw=0.8, alpha=faint)
        latest = age[history.current, -1], value[history.current, -1]
        axes.plot(*latest, ".", color=plot.GREY, ms=4, alpha=faint)
        right = 1.2 * age.max()
        for rank, place in enumerate(ahead):
            row, (median, low, high) = history.current[place], outcome.forecast.remaining[:, place]
            now, limit = age[row, -1], history.direction * history.limit
            if rank >= len(_COLOURS):
                ends = [now, now + median], [value[row, -1], limit]
                axes.plot(*ends, ":", color=plot.GREY, lw=0.8, alpha=faint)
                right = max(right, min(now + median, 2 * age.max()))
                continue
            colour, name = _COLOURS[rank], plot.label(history.series[row].name, 12)
            axes.plot(
                age[row], value[row], color=colour, marker=".", ms=4, lw=1.4, label=f" {name}"
            )
            levels = np.linspace(history.paths.level[row, -1], history.limit, 7)
            between = [outcome.forecast.until(level, [place])[:, 0] for level in levels[1:-1]]
            times = now + np.array([(0, 0, 0), *between, (median, low, high)])
            times = np.minimum(times, now + 20 * median)
            axes.plot(times[:, 0], history.direction * levels, "--", color=colour, lw=1.4)
            band = history.direction * levels, times[:, 1], times[:, 2]
            axes.fill_betweenx(*band, color=colour, alpha=0.15, lw=0)
            right = max(right, now + min(high, 2 * median))
        axes.axhline(history.direction * history.limit, color=plot.RED, lw=1.2, label="Limit")
        if (threshold := outcome.result.recommendation.replace_from) is not None:
            axes.axhline(threshold, color=plot.PURPLE, lw=1.2, ls="-.", label="Replace from")
        across = "Age" if history.ages_known else "Time observed"
        axes.set(xlabel=plot.in_unit(across, outcome.unit), ylabel=plot.label(outcome.label, 30))
        axes.set_xlim(0, 1.03 * right)
        plot.legend(axes)

    level = words.percent(outcome.forecast.level, 0)
    return Figure(
        "wear",
        "Each part's readings, and its forecast as a broken line. The next units to reach the "
        f"limit are in colour, with their {level} prediction intervals.",
        draw,
    )


def _joined(*tables: Any) -> list[Any]:
    """The rows of each table as one line with gaps, which is much quicker to draw."""
    return [np.column_stack([table, np.full(len(table), np.nan)]).ravel() for table in tables]


def remaining(outcome: Outcome) -> Figure:
    units = outcome.result.units[:_MOST_RANKED]

    def draw(axes: Any) -> None:
        times = np.array([(unit.remaining, *unit.remaining_range) for unit in units])
        right = 1.05 * times[np.isfinite(times)].max(initial=0) or 1.0
        medians = times[np.isfinite(times[:, 0]), 0]
        right = min(right, 2.5 * medians.max(initial=0) or right)
        median, low, high = np.minimum(times, 2 * right).T
        colours = [plot.RED if unit.replace else plot.BLUE for unit in units]
        axes.hlines(range(len(units)), low, high, colors=colours, lw=2, alpha=0.6)
        axes.scatter(median, range(len(units)), c=colours, s=22, zorder=3)
        plot.name_rows(axes, [unit.name for unit in units])
        axes.set(xlabel=plot.in_unit("Remaining life", outcome.unit), xlim=(-0.02 * right, right))
        axes.figure.subplots_adjust(top=0.97)

    which = "each unit" if len(units) == len(outcome.order) else f"the {len(units)} most urgent"
    red = " Red units are due for replacement." if any(unit.replace for unit in units) else ""
    text = f"The median remaining life of {which}, with its prediction interval.{red}"
    return Figure("remaining", text, draw)


def cost_curves(outcome: Outcome) -> Figure:
    advice = outcome.advice
    assert advice is not None

    def draw(axes: Any) -> None:
        policies, prices, best = advice.policies, advice.prices, advice.options[INSPECT]
        intervals = np.sort([*policies.intervals, best.interval])
        costs = [policies.inspecting(prices, each, advice.threshold).cost for each in intervals]
        axes.plot(intervals, costs, color=plot.BLUE, label="Inspection")
        axes.plot(
            policies.life[0], policies.age_costs(prices), color=plot.ORANGE, label="Fixed age"
        )
        failing, chosen = advice.options[RUN_TO_FAILURE].cost, advice.chosen
        axes.axhline(failing, color=plot.GREY, ls="--", lw=1.2, label="Run to failure")
        if np.isfinite(chosen.interval):
            axes.plot(chosen.interval, chosen.cost, "o", color="black", ms=6)
        top = max(min(1.15 * failing, 5 * chosen.cost), 1.5 * best.cost)
        axes.set(xlim=(0, intervals[-1]), ylim=(0, top), ylabel=plot.cost_label(outcome.unit))
        axes.set_xlabel(plot.in_unit("Inspection interval, or age", outcome.unit))
        plot.legend(axes)

    text = (
        "The cost of inspecting at each interval, and of replacing at each age without inspection."
    )
    return Figure("cost", text, draw)
