"""The figures of a study of repairs."""

import math
from functools import partial
from typing import Any

import numpy as np

from studyrunner import words
from studyrunner.report import plotting as plot
from studyrunner.report.common import what_if_block
from studyrunner.report.page import Figure, Sketch, WhatIf
from studyrunner.study.repairable import RepairableOutcome

_MOST_MACHINES, _MOST_MARKS = 15, 400  # in a figure; failures of one machine


def cost_curve(studied: RepairableOutcome, prefix: str = "") -> Figure:
    caption = "What one machine costs, by the interval between its overhauls."
    if studied.advice.fitted:
        caption += " Any grey area is beyond the ages observed."
    return Figure(f"{prefix}cost", caption, partial(_cost, studied))


def cumulative_failures(studied: RepairableOutcome, prefix: str = "") -> Figure:
    caption = "The mean number of failures that a machine has had. It bends upwards if it worsens."
    if np.isfinite(studied.mean_cumulative.high).any():
        level = words.percent(studied.advice.study.settings.uncertainty.level, 0)
        caption += f" The band has {level} confidence, and allows for machines that differ."
    return Figure(f"{prefix}mcf", caption, partial(_cumulative, studied))


def histories(studied: RepairableOutcome) -> Figure:
    caption = "Each machine's failures, along the ages at which it was observed."
    if (fitted := studied.advice.fitted) and fitted.repairs.machines > _MOST_MACHINES:
        caption += f" These are the {_MOST_MACHINES} that stand out most."
    return Figure("histories", caption, partial(_histories, studied))


def worst_first(studied: RepairableOutcome) -> list[int]:
    """The machines' indices: outliers first, then by observed minus expected failures."""
    fitted = studied.advice.fitted
    assert fitted is not None
    excess = fitted.repairs.counts - np.nan_to_num(fitted.peers.expected)
    return [int(place) for place in np.lexsort((-excess, ~fitted.peers.outlier))]


def _span(studied: RepairableOutcome) -> tuple[float, float, float]:
    """A typical interval, the longest interval to plot, and the oldest observed age."""
    advice, current = studied.advice, studied.result.current
    oldest = advice.fitted.repairs.oldest if advice.fitted else math.inf
    middle = advice.interval if advice.overhauls else oldest / 2.5
    middle = middle if math.isfinite(middle) else 2 * advice.model.law.scale
    return middle, max(3 * middle, 1.1 * current.interval if current else 0), oldest


def cost_sketch(studied: RepairableOutcome) -> Sketch:
    advice, (middle, last, oldest) = studied.advice, _span(studied)
    ages = np.geomspace(middle / 10, last, 60)
    return Sketch(ages, advice.model.cost(ages), advice.unit, advice.interval, oldest=oldest)


def what_if(studied: RepairableOutcome) -> WhatIf:
    """The interactive cost curve. The advice must be to overhaul."""
    advice, model = studied.advice, studied.advice.model
    ages = advice.interval * np.exp(np.arange(-5, 5, 0.025) / max(model.law.shape / 3, 1))
    curve = {
        "ages": ages,
        "length": ages,
        "planned": np.ones(len(ages)),
        "failures": model.law.expected(ages),
        "other": np.zeros(len(ages)),
        "Ck": model.repair_cost,
        "Cp": model.overhaul_cost,
        "interval": advice.interval,
        "failing": None,
        "allowed": [(0, None)],
        "may_fail": True,
        "oldest": _span(studied)[2],
    }
    costs, currency = (
        {"Ck": "Ck, a repair", "Cp": "Cp, an overhaul"},
        advice.study.settings.currency,
    )
    note = "This is for one machine. For the evidence at other costs, run the study again."
    return what_if_block(curve, costs, advice.unit, currency, "", note)


def _cost(studied: RepairableOutcome, axes: Any) -> None:
    advice, model, current = studied.advice, studied.advice.model, studied.result.current
    middle, last, oldest = _span(studied)
    ages = np.geomspace(middle / 50, last, 300)
    axes.plot(ages, model.cost(ages), color=plot.BLUE, label="Total")
    repairs = model.repair_cost * model.law.expected(ages) / ages
    axes.plot(ages, repairs, color=plot.ORANGE, ls="--", label="Repairs")
    top = 2.2 * model.cost(middle)
    if advice.overhauls:
        axes.plot(middle, advice.cost, "o", color=plot.GREEN, ms=8, label="Advised")
    if current:
        axes.plot(current.interval, current.cost, "s", color=plot.PURPLE, label="Current")
        top = max(top, 1.1 * current.cost)
    if oldest < last:
        axes.axvspan(oldest, last, color=plot.GREY, alpha=0.12, lw=0)
    axes.set(xlim=(0, last), ylim=(0, top if math.isfinite(top) else None))
    axes.set(xlabel=plot.in_unit("Interval", advice.unit), ylabel=plot.cost_label(advice.unit))
    plot.legend(axes, 4)


def _cumulative(studied: RepairableOutcome, axes: Any) -> None:
    fitted = studied.advice.fitted
    assert fitted is not None
    curve, first, oldest = (
        studied.mean_cumulative,
        fitted.repairs.start.min(),
        fitted.repairs.oldest,
    )
    ages = np.r_[first, curve.age, oldest]
    mean, low, high = (np.r_[0, each, each[-1]] for each in (curve.mean, curve.low, curve.high))
    axes.fill_between(ages, low, high, step="post", color=plot.SKY, alpha=0.3, lw=0)
    axes.step(ages, mean, where="post", color=plot.BLUE, label="Seen")
    ages = np.linspace(first, oldest, 200)
    law = studied.expected_while_watched(ages)
    axes.plot(ages, law, color=plot.ORANGE, ls="--", label="Crow-AMSAA model")
    top = min(np.nanmax(np.r_[high, mean, law]), 2 * max(mean[-1], law[-1]))
    axes.set(xlim=(0, oldest), ylim=(0, 1.05 * top), ylabel="Failures of one machine")
    axes.set_xlabel(plot.in_unit("Age", studied.advice.unit))
    plot.legend(axes)


def _histories(studied: RepairableOutcome, axes: Any) -> None:
    fitted = studied.advice.fitted
    assert fitted is not None
    repairs, shown = fitted.repairs, worst_first(studied)[:_MOST_MACHINES]
    for row, machine in enumerate(shown):
        periods = repairs.machine == machine
        ages = repairs.age[repairs.machine[repairs.spell] == machine]
        axes.hlines(
            np.full(periods.sum(), row),
            repairs.start[periods],
            repairs.end[periods],
            "#bbbbbb",
            lw=2,
        )
        ages = ages[:: len(ages) // _MOST_MARKS + 1]
        colour = plot.RED if fitted.peers.outlier[machine] else plot.BLUE
        axes.plot(ages, np.full(len(ages), row), "|", color=colour, ms=9, mew=1.5)
    plot.name_rows(axes, [fitted.log.names[machine] or "Machine" for machine in shown])
    axes.set(xlim=(0, None), xlabel=plot.in_unit("Age", studied.advice.unit))
    axes.figure.subplots_adjust(top=0.97)
