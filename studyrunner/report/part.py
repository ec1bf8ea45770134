"""The report of one part's study."""

from functools import partial
from typing import Any

import numpy as np

from studyrunner import words
from studyrunner.report import common, part_figures, part_summary
from studyrunner.report.page import Block, Figure, Page, Section, Table
from studyrunner.study.interval import Part
from studyrunner.study.outcome import Columns, Outcome, Record
from studyrunner.words import spaced

_MOST_CLASSES = 60
_FITS = {
    "mle": "maximum likelihood",
    "life_table": "the life table",
    "given": "the given parameters",
}
_METHODS = {
    "parametric_bootstrap": "simulated data sets, watched as the real one was and refitted",
    "case_bootstrap": "data sets redrawn from the real one and refitted",
    "likelihood_ratio": "draws from the likelihood of the one free parameter",
    "asymptotic": "draws from the fit's large-sample covariance",
}


def part_page(outcome: Outcome) -> Page:
    part: Part = outcome.detail
    result = outcome.result
    sections = [
        Section("What the interval changes", [*curves(part), *_evaluated(result)]),
        Section("How sure is it?", [*uncertainty(result), *_tornadoes(result)]),
        Section("Which kind of maintenance?", [strategies(result)]),
        Section("How the part fails", _life(part, result, outcome.tables.get("life_table"))),
        Section("Does the way of ranking matter?", _schemes(part, result)),
    ]
    headline = part_summary.headline(result, part.answer)
    reason = result["recommendation"]["reason"]
    return Page(result, headline, reason, part_summary.facts(result), sections=sections)


def curves(part: Part, prefix: str = "") -> list[Block]:
    captions = {
        "cost": "The long-run cost at each interval. Lower is better.",
        "availability": "The share of time that the part is fit for work. Higher is better.",
    }
    return [
        Figure(prefix + name, captions[name], partial(part_figures.criterion_curve, part, name))
        for name in part.answer.problem.optima
    ]


def probability_plot(part: Part, prefix: str = "") -> Figure:
    caption = "Probability plot. If the distribution fits, the failures lie along its line."
    return Figure(f"{prefix}probability", caption, partial(part_figures.probability_plot, part))


def _evaluated(result: Record) -> list[Block]:
    unit = result["unit"]
    rows = [
        [
            words.age(row["interval"], unit),
            words.number(row["cost"], 5),
            words.near_one(row.get("availability")),
            words.percent(row["reliability"], 2),
        ]
        for row in result["evaluated"]
    ]
    headers = ["Interval", f"Cost {words.per(unit)}", "Availability", "Reliability"]
    return [Table(headers, rows, "At the intervals asked for.")] if rows else []


def uncertainty(result: Record) -> list[Block]:
    spread, unit, advice = result["uncertainty"], result["unit"], result["recommendation"]
    if not spread or "interval" not in spread:
        return ["No ranges are given: the life was not estimated from data, or not resampled."]
    rows = []
    for name, estimate, key in (
        ("Recommended interval", advice["interval"], "interval"),
        *((f"Best for {c}", o["interval"], f"{c}_optimum") for c, o in result["optima"].items()),
    ):
        if spread[key]:
            rows.append([name, words.age(estimate, unit), words.ages(spread[key], unit)])
    if spread["saving"]:
        ends = " to ".join(map(words.percent, spread["saving"]))
        rows.append(["Saving against running to failure", words.percent(advice["saving"]), ends])
    text = (
        f"From {spread['samples']:,} {_METHODS[spread['method']]}. Of these, {spread['no_fit']:,} "
        f"had no fit, and in {spread['no_optimum']:,} running to failure was the cheapest."
    )
    if spread["no_recommendation"]:
        text += f" In {spread['no_recommendation']:,} no interval could be recommended."
    if spread["extra_cost_share"] is not None:
        text += (
            " Following the recommendation is expected to cost "
            f"{words.percent(spread['extra_cost_share'])} "
            "more than the cheapest interval would if the life were known exactly."
        )
    headers = ["", "Estimate", f"{words.percent(spread['level'], 0)} confidence"]
    return [Table(headers, rows), text]


def _tornadoes(result: Record) -> list[Block]:
    return [
        Figure(
            f"tornado_{key}",
            f"Which input matters: the {key} with each one moved in turn, and all else the same.",
            partial(part_figures.tornado, result, key),
        )
        for key in ("interval", "cost")
        if result["recommendation"][key] is not None
    ]


def strategies(result: Record) -> Table:
    unit, compared = result["unit"], result["strategies"]
    timed = compared[0]["availability"] is not None
    rows = [
        [
            spaced(row["strategy"]).capitalize(),
            words.age(row["interval"], unit),
            words.number(row["cost"]),
            words.percent(row["saving"]),
            *[words.near_one(row["availability"])] * timed,
            words.number(row["replacements"], 3),
            words.number(row["failures"], 3),
        ]
        for row in compared
    ]
    headers = [
        "Strategy",
        "Interval",
        f"Cost {words.per(unit)}",
        "Saving",
        *["Availability"] * timed,
    ]
    caption = (
        "Each strategy at its own least cost. Planned actions and failures are for one unit in "
        f"{words.age(result['period'], unit or 'time units')}: spares must cover both."
    )
    caption += " Availability is the exact long-run value." * timed
    cheapest = min(range(len(compared)), key=lambda row: compared[row]["cost"] or 0)
    marked = [cheapest] if compared[cheapest]["saving"] is not None else []
    return Table([*headers, "Planned actions", "Failures"], rows, caption, marked=marked)


def _life(part: Part, result: Record, classes: Columns | None) -> list[Block]:
    fit, unit = result["fit"], result["unit"]
    if part.answer.fitted is None:
        return [
            f"Given, not fitted: {fit['distribution']}, {part_summary.params_text(fit['params'])}."
        ]
    names = {"mttf": "Mean life", "b10": "B10 life (one in ten has failed)"}
    rows = [
        [
            f"{names[key]}, {unit}" if key in names and unit else names.get(key, key.capitalize()),
            words.number((fit | fit["params"])[key]),
            "held fixed" if key in fit["fixed"] else " to ".join(map(words.number, ends)),
        ]
        for key, ends in fit["bounds"].items()
    ]
    level = words.percent(fit["level"], 0)
    headers = ["", "Estimate", f"{level} bounds (Wald)"]
    if resampled := (result["uncertainty"] or {}).get("params"):
        headers.append(f"{level} bounds (resampled)")
        for key, row in zip(fit["bounds"], rows, strict=True):
            row.append(" to ".join(map(words.number, resampled.get(key, ()))))
    caption = (
        f"The {fit['distribution']} distribution, by {_FITS.get(fit['method'], fit['method'])}."
    )
    blocks: list[Block] = [probability_plot(part)] if part.answer.fitted.data.rows else []
    blocks += [Table(headers, rows, caption), _families(result)]
    return blocks + ([_life_table(classes, unit)] if classes else [])


def _families(result: Record) -> Table:
    def cells(fit: Record) -> list[str]:
        if "error" in fit:
            return ["no estimate", *[words.NOTHING] * 5]
        p = fit["p_value"]
        return [
            part_summary.params_text(fit["params"]),
            *(
                words.NOTHING if fit[k] is None else f"{fit[k]:,.1f}"
                for k in ("loglik", "aicc", "bic")
            ),
            "< 0.001" if p is not None and p < 0.001 else words.number(p, 2),
            part_summary.advice_text(fit, result["unit"]),
        ]

    fits = result["fits"]
    return Table(
        ["Distribution", "Parameters", "Log-likelihood", "AICc", "BIC", "p", "Recommends"],
        [[f"{fit['distribution']} ({spaced(fit['method'])})", *cells(fit)] for fit in fits],
        "The families side by side; this study's is marked. A lower AICc is better, and a p below "
        "0.01 means that the data contradicts the family.",
        text_columns=(0, 1),
        marked=[row for row, fit in enumerate(fits) if fit["chosen"]],
    )


def _life_table(classes: Columns, unit: str | None) -> Table:
    keys = ("at_risk", "failures", "suspensions", "reliability", "density", "hazard")
    rows = [
        [words.ages((start, end), unit), *(words.number(classes[key][row], 4) for key in keys)]
        for row, (start, end) in enumerate(
            zip(classes["start"], classes["end"][:_MOST_CLASSES], strict=False)
        )
    ]
    caption = (
        "Life table. Reliability is at the middle of each class; density and hazard are "
        f"{words.per(unit)}."
    )
    caption += " life_table.csv has the other classes." * (len(classes["start"]) > _MOST_CLASSES)
    return Table(["Age", *(spaced(key).capitalize() for key in keys)], rows, caption)


def _schemes(part: Part, result: Record) -> list[Block]:
    schemes, unit, blocks = result["schemes"], result["unit"], list[Block]()
    if np.isfinite(part.answer.decision.intervals).sum() > 1:
        caption = f"Each candidate's score, with the weights {common.weights_sentence(result)}."
        blocks.append(Figure("scores", caption, partial(part_figures.score_curve, part)))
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
        f", and the dearest of them costs {words.percent(schemes['extra_cost'])} more than "
        "the cheapest."
    )
    if low == high:
        text = f"No: all {len(schemes['winners'])} schemes pick the same winner."
    caption = "The winner as the weight moves. A gap in the line is running to failure."
    blocks.append(Figure("weights", caption, partial(part_figures.weight_paths, result)))
    finite = [row["winner"] for row in schemes["winners"] if row.get("winner")] or [0.0]

    def shade(winner: Any) -> float:
        return 1.0 if winner is None else (winner - min(finite)) / (max(finite) - min(finite) or 1)

    return [text, *blocks, *common.scheme_tables(schemes, lambda w: words.age(w, unit), shade)]
