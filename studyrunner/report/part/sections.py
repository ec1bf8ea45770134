"""The report of one part's study."""

from functools import partial
from typing import Any

import numpy as np

from studyrunner import words
from studyrunner.report import common
from studyrunner.report.page import Block, Figure, Later, Page, Section, Table
from studyrunner.report.part import conditions, decision, figures, summary
from studyrunner.report.part.change import Saving
from studyrunner.report.part.life import life_blocks
from studyrunner.report.part.what_if import what_if
from studyrunner.report.rates import Rates
from studyrunner.study.part import PartFindings, PartOutcome
from studyrunner.study.part.result import (
    Sensitivity,
)
from studyrunner.study.plan import Item
from studyrunner.study.records import Record
from studyrunner.words import spaced

_METHODS = {
    "parametric_bootstrap": "simulated data sets, observed as the real one was and refitted",
    "case_bootstrap": "data sets redrawn from the real one and refitted",
    "likelihood_ratio": "draws from the likelihood of the one free parameter",
    "nonparametric": "resamples of the Kaplan–Meier estimate",
    "posterior": "draws from the posterior",
    "likelihood": "draws from the likelihood",
    "asymptotic": "draws from the fit's large-sample covariance",
}


def page(findings: PartFindings) -> Page:
    part = findings.part
    tried = part.result.what_if
    assert tried is not None
    effects = conditions.effect_blocks(part)
    sections = [
        *([Section("What the conditions change", effects)] if effects else []),
        Section("What the interval changes", [*curves(part), *_evaluated(part)]),
        Section("What if the costs were different?", [Later(partial(what_if, part))]),
        Section("How sure is it?", [*_uncertainty(part), *_tornadoes(part, tried.sensitivity)]),
        Section("Which kind of maintenance?", [policies_table(part)]),
        Section("How the part fails", life_blocks(part, findings.tables.get("life_table"))),
        Section("Does the way of ranking matter?", _schemes(part, tried.schemes)),
    ]
    settings = part.advice.study.settings
    saving = Saving(part, Rates(findings.result), Item("", part.advice, settings.units).units)
    return Page(
        findings.result,
        decision.headline(saving),
        decision.explanation(part),
        summary.facts(saving),
        conditions.levels_table(part),
        sections,
        minor=summary.MINOR,
    )


def curves(part: PartOutcome, prefix: str = "") -> list[Figure]:
    captions = {
        "cost": "The long-run cost at each interval. Lower is better.",
        "availability": "The share of time that the part is fit for work. Higher is better.",
    }
    return [
        Figure(prefix + name, captions[name], partial(figures.criterion_curve, part, name))
        for name in part.advice.search.optima
    ]


def _evaluated(part: PartOutcome) -> list[Block]:
    result, unit = part.result, part.advice.unit
    rows = [
        [
            words.age(row.interval, unit),
            words.number(row.cost, 5),
            words.near_one(row.availability),
            words.percent(row.reliability, 2),
        ]
        for row in result.evaluated
    ]
    headers = ["Interval", f"Cost {words.per(unit)}", "Availability", "Reliability"]
    return [Table(headers, rows, "At the intervals asked for.")] if rows else []


def _uncertainty(part: PartOutcome) -> list[Block]:
    result, unit = part.result, part.advice.unit
    resampled, recommended = result.uncertainty, result.recommendation
    if not resampled or not (ranges := resampled.ranges):
        return [
            "No confidence intervals are given: the life distribution was not estimated from data, "
            "or not resampled."
        ]
    # With a nonparametric estimate, an optimum is exactly an observed failure age. That is not a
    # safe interval, so it isn't shown.
    optima = result.optima if part.advice.model.life.jump_times is None else {}
    rows = []
    for name, estimate, span in (
        ("Recommended interval", recommended.interval, ranges.interval),
        *((f"Best for {c}", o.interval, ranges.optima[f"{c}_optimum"]) for c, o in optima.items()),
    ):
        if span:
            rows.append([name, words.age(estimate, unit), words.ages(span, unit)])
    if ranges.saving:
        ends = " to ".join(map(words.percent, ranges.saving))
        rows.append(
            [f"Saving against {part.advice.doing_nothing}", words.percent(recommended.saving), ends]
        )
    text = (
        f"From {resampled.samples:,} {_METHODS[resampled.method]}. Of these, {resampled.no_fit:,} "
        f"had no fit, and in {ranges.no_optimum:,} {part.advice.doing_nothing} was the cheapest."
    )
    text += _caveat(part)
    if len(part.resampled.lives if part.resampled else ()) > 1:
        text += " They are shared among the distributions that fit, by their weights."
    if ranges.no_recommendation:
        text += f" In {ranges.no_recommendation:,} no interval could be recommended."
    if ranges.extra_cost_share is not None:
        text += (
            " Following the recommendation is expected to cost "
            f"{words.percent(ranges.extra_cost_share)} "
            "more than the cheapest interval would if the life distribution were known exactly."
        )
    kind = "probability" if result.prior else "confidence"
    headers = ["", "Estimate", f"{words.percent(resampled.level, 0)} {kind}"]
    return [Table(headers, rows), text]


def _caveat(part: PartOutcome) -> str:
    unseen = part.advice.interval_capped or part.advice.tail_is_unseen
    return " These figures take the fit at its word at ages that nobody has seen." if unseen else ""


def _tornadoes(part: PartOutcome, inputs: list[Sensitivity]) -> list[Block]:
    recommended = part.result.recommendation
    return [
        Figure(
            f"tornado_{key}",
            f"Which input matters: the {key} with each one moved in turn, and all else the same.",
            partial(figures.tornado, part, inputs, key),
        )
        for key, value in (("interval", recommended.interval), ("cost", recommended.cost))
        if value is not None
        and np.isfinite(value)
        and (key == "cost" or not (part.advice.interval_capped or part.advice.keeps_practice))
    ]


def policies_table(part: PartOutcome) -> Table:
    result, unit, compared = part.result, part.advice.unit, part.result.strategies
    timed, hidden = compared[0].availability is not None, part.advice.study.traits.hidden_failures
    rows = [
        [
            "Never test"
            if hidden and row.strategy == "run_to_failure"
            else spaced(row.strategy).capitalize(),
            words.age(row.interval, unit),
            words.number(row.cost),
            words.percent(row.saving),
            *([words.near_one(row.availability)] if timed else []),
            words.number(row.counts.replacements, 3),
            words.number(row.counts.failures, 3),
        ]
        for row in compared
    ]
    headers = [
        "Strategy",
        "Interval",
        f"Cost {words.per(unit)}",
        "Saving",
        *(["Availability"] if timed else []),
    ]
    caption = (
        "Each strategy at its own least cost. Planned actions and failures are for one unit in "
        f"{words.age(result.period, unit or words.TIME_UNIT)}: spares must cover both."
    )
    caption += _caveat(part)
    if timed:
        caption += " Availability is the exact long-run value."
    cheapest = min(range(len(compared)), key=lambda row: compared[row].cost)
    marked = (
        [cheapest]
        if compared[cheapest].saving is not None and not part.advice.interval_capped
        else []
    )
    return Table([*headers, "Planned actions", "Failures"], rows, caption, marked=marked)


def _schemes(part: PartOutcome, schemes: Record | None) -> list[Block]:
    used, unit, blocks = part.result.weights, part.advice.unit, list[Block]()
    if used.weights and np.isfinite(part.advice.decision.intervals).sum() > 1:
        weights = common.weights_sentence(used.weights, used.consistency_ratio)
        caption = f"Each candidate's score, with the weights {weights}."
        blocks.append(Figure("scores", caption, partial(figures.score_curve, part)))
    if not schemes:
        return [
            "No: with one criterion, or criteria that agree, there is nothing to trade off.",
            *blocks,
        ]
    low, high = schemes["range"]
    text = (
        f"Across {len(schemes['winners'])} schemes the winner runs from "
        f"{words.ages((low, high), unit)}"
    )
    text += (
        f", and the most expensive of them costs {words.percent(schemes['extra_cost'])} more than "
        "the cheapest."
    )
    if low == high:
        text = f"No: all {len(schemes['winners'])} schemes pick the same winner."
    caption = "The winner as the weight moves. A gap in the line is running to failure."
    blocks.append(
        Figure("weights", caption, partial(figures.weight_paths, part, schemes["weight_paths"]))
    )
    finite = [row["winner"] for row in schemes["winners"] if row.get("winner")] or [0.0]

    def shade(winner: Any) -> float:
        return 1.0 if winner is None else (winner - min(finite)) / (max(finite) - min(finite) or 1)

    return [text, *blocks, *common.scheme_tables(schemes, lambda w: words.age(w, unit), shade)]
