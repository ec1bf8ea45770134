"""The report of periodic control."""

from functools import partial
from typing import Any

import numpy as np

from studyrunner import words
from studyrunner.policy.periodic_control import OUTCOMES
from studyrunner.report import plotting as plot
from studyrunner.report.page import Figure, Page, Section, Table
from studyrunner.study.control import ControlFindings
from studyrunner.study.records import Columns
from studyrunner.words import spaced


def page(findings: ControlFindings) -> Page:
    result, checks = findings.result, findings.tables["checks"]
    total, costs, stages = result["total_cost"], result["costs"], result["stages"]
    largest = max(costs, key=costs.get)
    headline = (
        f"Periodic control costs {words.number(total)} for a vehicle over "
        f"{words.age(result['years'], 'year')}, with {spaced(largest)} the largest part."
    )
    explanation = (
        "In this model more checks only add cost, so it has no best interval: cost=delay_time "
        "finds one. Sweep control.p to see what better diagnosis is worth."
    )
    facts = [
        (
            spaced(cause).capitalize(),
            f"{words.number(cost)} ({words.percent(cost / total if total else None)})",
        )
        for cause, cost in costs.items()
    ]
    facts.append(("Cost per year", words.number(result["yearly_cost"])))
    facts.append(("Right diagnoses", words.percent(result["p"])))
    keys = ("checks", "lambda", "beta", "first_check", "last_check", "total")
    overview = Table(
        ["Stage", "Checks", "λ", "β", "First check", "Last check", "Total with waiting"],
        [[stage["name"], *(words.number(stage[key], 5) for key in keys)] for stage in stages],
        "The cost of each stage of life.",
    )
    expected = Table(
        ["Stage", *(spaced(name).capitalize() for name in OUTCOMES), "λ and β"],
        [
            [s["name"], *(f"{s['outcomes'][name]:,.1f}" for name in OUTCOMES), s["source"]]
            for s in stages
        ],
        "How many checks are expected to end in each way.",
    )
    parts = {f"{cause}_cost": spaced(cause) for cause in costs if cause != "waiting"}
    figures = [
        Figure(
            "life_cost",
            "What each check costs, over the vehicle's life.",
            partial(_stack, checks, parts, "Cost of a check"),
        ),
        Figure(
            "outcomes",
            "How a check is likely to end.",
            partial(_stack, checks, {n: spaced(n) for n in OUTCOMES}, "Probability"),
        ),
    ]
    return Page(
        result,
        headline,
        explanation,
        facts,
        [overview],
        [Section("Over the vehicle's life", [*figures, expected])],
    )


def _stack(checks: Columns, parts: dict[str, str], quantity: str, axes: Any) -> None:
    shown = slice(None, None, max(len(checks["year"]) // 1000, 1))
    years = np.r_[0, checks["year"][shown]]
    layers = [np.r_[checks[key][0], checks[key][shown]] for key in parts]
    colours = (plot.BLUE, plot.ORANGE, plot.SKY, plot.PURPLE)
    axes.stackplot(years, layers, labels=list(parts.values()), colors=colours, step="pre", lw=0)
    stage = np.asarray(checks["stage"])
    for year in np.asarray(checks["year"])[:-1][stage[1:] != stage[:-1]]:
        axes.axvline(year, color="black", lw=1, ls=":")
    axes.set(
        xlim=(0, years[-1]), xlabel="Age (years); dotted lines part the stages", ylabel=quantity
    )
    plot.legend(axes, 4)
