"""The figures of a study of economic life."""

from functools import partial
from typing import Any

import numpy as np

from studyrunner import words
from studyrunner.arrays import FloatArray
from studyrunner.report import plotting as plot
from studyrunner.report.page import Figure
from studyrunner.study.economic_life import Advice, EconomicLifeFindings, tails

_MOST_MARKED = 30  # periods


def figures(findings: EconomicLifeFindings) -> list[Figure]:
    advice, found = findings.advice, []
    caption = "The equivalent cost of owning and running the machine, by when it is sold."
    if findings.answer.challenger:
        text = "What keeping the machine saves against replacing it now, as a present value."
        found.append(Figure("gain", text, partial(_gain, advice)))
    else:
        caption += " The green band is within 1% of the least cost."
    found.append(Figure("cost", caption, partial(_cost, findings)))
    caption = "The running cost of one machine in each period."
    if advice.resampled is not None:
        level = words.percent(advice.study.settings.uncertainty.level, 0)
        caption += f" The lines are {level} confidence intervals."
    return [*found, Figure("running", caption, partial(_running, advice))]


def _ages(advice: Advice) -> FloatArray:
    return np.arange(1.0, len(advice.decision.machine.resale) + 1) * advice.step


def _age_axis(advice: Advice, axes: Any) -> None:
    name = "Time from now" if advice.machine.challenger else "Age"
    axes.set_xlabel(plot.in_unit(name, advice.unit))
    axes.locator_params(axis="x", integer=advice.step >= 1)


def _cost(findings: EconomicLifeFindings, axes: Any) -> None:
    advice, best = findings.advice, findings.answer.recommendation
    flows, ages, step = advice.decision.machine, _ages(advice), advice.step
    total, running = flows.equivalent / step, flows.equivalent_running / step
    marker = "." if len(ages) <= _MOST_MARKED else ""
    axes.plot(ages, total, color=plot.BLUE, marker=marker, label="Total")
    axes.plot(ages, running, color=plot.ORANGE, ls="--", label="Running")
    axes.plot(ages, total - running, color=plot.GREY, ls=":", label="Capital")
    top = min(1.1 * total.max(), 2.5 * best.cost)
    if rival := findings.answer.challenger:
        axes.axhline(rival.cost, color=plot.PURPLE, label="Challenger")
        top = max(top, 1.1 * rival.cost)
    else:
        low, high = best.near_optimal
        axes.axvspan(low - step / 4, high + step / 4, color=plot.GREEN, alpha=0.12, lw=0)
        axes.plot(best.interval, best.cost, "o", color=plot.GREEN, ms=8, label="Least")
    axes.set(xlim=(0, None), ylabel=plot.cost_label(advice.unit))
    if best.cost > 0:
        axes.set_ylim(0, top)
    _age_axis(advice, axes)
    plot.legend(axes, 4)


def _gain(advice: Advice, axes: Any) -> None:
    ages, gain = np.r_[0, _ages(advice)], advice.decision.gain
    axes.axhline(0, color=plot.GREY, lw=1)
    axes.plot(ages, gain, color=plot.BLUE, marker=".", label="Saving")
    best = (ages[advice.periods], gain[advice.periods])
    axes.plot(*best, "o", color=plot.GREEN, ms=8, label="Advised")
    axes.set_ylabel("Present value")
    _age_axis(advice, axes)
    plot.legend(axes)


def _running(advice: Advice, axes: Any) -> None:
    ages = _ages(advice)
    axes.bar(ages, advice.decision.machine.running, 0.7 * advice.step, color=plot.SKY)
    if advice.bootstrap is not None:
        low, high = np.quantile(advice.bootstrap.machine.running, tails(advice), axis=0)
        axes.vlines(ages, low, high, color=plot.GREY, lw=1.2)
        axes.set_ylim(top=min(axes.get_ylim()[1], 2 * advice.decision.machine.running.max()))
    axes.set_ylabel("Running cost in the period")
    _age_axis(advice, axes)
    axes.figure.subplots_adjust(top=0.96)
