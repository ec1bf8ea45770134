"""The section on how one part fails."""

from functools import partial

import numpy as np

from studyrunner import words
from studyrunner.life.estimation.default_posterior import DefaultPosterior
from studyrunner.life.recurrent.renewal_trend import Trend
from studyrunner.report.page import Block, Figure, Table
from studyrunner.report.part import life_figures, summary
from studyrunner.study.part import PartOutcome
from studyrunner.study.part.result import (
    FitAdvice,
)
from studyrunner.study.records import Columns
from studyrunner.words import spaced

_MOST_CLASSES = 60
_FITS = {
    "mle": "maximum likelihood",
    "life_table": "the life table",
    "given": "the given parameters",
}


def probability_plot(part: PartOutcome, prefix: str = "") -> Figure:
    caption = "Probability plot. If the distribution fits, the failures lie along its line."
    return Figure(f"{prefix}probability", caption, partial(life_figures.probability_plot, part))


def life_blocks(part: PartOutcome, classes: Columns | None) -> list[Block]:
    result, data = part.result, part.advice.life_model.data
    caption = "The failure rate."
    if not part.advice.study.traits.hidden_failures:
        caption += " Prevention can only pay where it rises with age."
    rate = Figure("failure_rate", caption, partial(life_figures.failure_rate, part))
    if data is None:
        given = f"{words.family(result.fit.distribution)}, {summary.params_text(result.fit.params)}"
        return [f"Given, not fitted: {given}.", rate]
    mainly = "mainly " if len(result.basis.averaged or ()) > 1 else ""
    basis = f"The advice rests {mainly}on {words.life_name(result.basis.distribution)}."
    blocks: list[Block] = [f"{basis} {result.basis.reason}"]
    if result.prior:
        blocks = [f"The advice rests on a posterior distribution. {result.basis.reason}"]
    blocks += (
        [probability_plot(part), rate]
        if data.failures or (data.rows and not (result.prior or part.advice.life_model.lower_bound))
        else [rate]
    )
    blocks += [*_modes(part), *_estimates(part), _families(part), *_trend(result.trend)]
    return blocks + ([_life_table(classes, part.advice.unit)] if classes else [])


def _modes(part: PartOutcome) -> list[Block]:
    rows = [
        [
            mode.name,
            f"{words.family(mode.distribution)}: {summary.params_text(mode.params)}",
            words.number(mode.failures),
            words.number(mode.Ck),
            words.percent(mode.cost_share),
        ]
        for mode in part.result.modes or ()
    ]
    headers = ["Mode", "Distribution", "Failures", "Ck", "Share of the cost"]
    caption = "The failure modes, taken to be independent. Planned work has the rest of the cost."
    return [Table(headers, rows, caption, text_columns=(0, 1))] if rows else []


def _trend(trend: Trend | None) -> list[Block]:
    if trend is None or not np.isfinite(trend.renewal_p_value):
        return []
    seen = "show no trend" if trend.direction == "none" else f"are {trend.direction}"
    return [
        f"The machines {seen} with age: the Laplace statistic is {trend.laplace:.2f}, and against "
        f"renewals p = {trend.renewal_p_value:.2g}."
    ]


def _estimates(part: PartOutcome) -> list[Block]:
    fit, unit, resampled = part.result.fit, part.advice.unit, part.result.uncertainty
    ranges = resampled.ranges.params if resampled and resampled.ranges else {}
    if prior := part.advice.study.settings.prior if part.result.prior else None:
        rows = [
            [
                name.capitalize(),
                _span(ends),
                words.number(fit.params[name]),
                _span(ranges.get(name)),
            ]
            for name, ends in prior
        ]
        level = words.percent(part.advice.study.settings.uncertainty.level, 0)
        headers = ["", "Prior (90%)", "Posterior median", f"Posterior ({level})"]
        return [Table(headers, rows, "What was known before the data, and after it.")]
    if part.result.prior:
        level = words.percent(part.advice.study.settings.uncertainty.level, 0)
        rows = [
            [name.capitalize(), words.number(value), _span(ranges.get(name))]
            for name, value in part.result.basis.params.items()
        ]
        return [Table(["", "Posterior median", f"Posterior ({level})"], rows, _prior_text(part))]
    if fit.estimate is None:
        return []
    if life_figures.passed_over(part):  # the bootstrap intervals are then for the selected model
        rows = [
            [name, words.number(value), " to ".join(map(words.number, ranges.get(name) or ()))]
            for name, value in part.result.basis.params.items()
        ]
        headers = ["", "Estimate", f"{words.percent(fit.estimate.level, 0)} bounds (resampled)"]
        return (
            [Table(headers, rows, "The distribution that the advice rests on.")] if ranges else []
        )
    names = {"mttf": "Mean life", "b10": "B10 life (one in ten has failed)"}
    rows = [
        [
            f"{names[key]}, {unit}" if key in names and unit else names.get(key, key.capitalize()),
            words.number(({"mttf": fit.mttf, "b10": fit.b10} | fit.params)[key]),
            "fixed" if key in fit.estimate.fixed else " to ".join(map(words.number, ends)),
        ]
        for key, ends in fit.estimate.bounds.items()
    ]
    level = words.percent(fit.estimate.level, 0)
    headers = ["", "Estimate", f"{level} bounds (Wald)"]
    if ranges:
        headers.append(f"{level} bounds (resampled)")
        for key, row in zip(fit.estimate.bounds, rows, strict=True):
            row.append(" to ".join(map(words.number, ranges.get(key) or ())))
    method = _FITS.get(fit.method, fit.method)
    caption = f"The {words.family(fit.distribution)} distribution, by {method}."
    return [Table(headers, rows, caption)]


def _prior_text(part: PartOutcome) -> str:
    posterior = part.advice.life_model.posterior
    assert isinstance(posterior, DefaultPosterior)
    if posterior.held:
        return (
            "The shape is given. Before the data, every order of magnitude of the scale is alike."
        )
    prior = posterior.prior
    whose = "The fleet's prior" if prior.components else "The default prior"
    return (
        f"{whose} gives no wear-out (a shape of 1 or less) a probability of "
        f"{words.percent(prior.no_wear_out, 0)}. Its median shape is "
        f"{words.number(prior.median, 2)}."
    )


def _span(ends: tuple[float, float] | None) -> str:
    return " to ".join(map(words.number, ends)) if ends else words.NOTHING


def _families(part: PartOutcome) -> Table:
    def cells(fit: FitAdvice | None) -> list[str]:
        if fit is None:
            return ["no estimate", *[words.NOTHING] * 5]
        quality, p = fit.quality, fit.quality.p_value
        return [
            "see the modes"
            if part.result.modes and fit.params == part.result.basis.params
            else summary.params_text(fit.params),
            *(
                f"{score:,.1f}" if np.isfinite(score) else words.NOTHING
                for score in (quality.loglik, quality.aicc, quality.bic)
            ),
            "< 0.001" if p is not None and p < 0.001 else words.number(p, 2),
            summary.advice_text(fit, part.advice.unit),
        ]

    fits = part.result.fits
    return Table(
        ["Distribution", "Parameters", "Log-likelihood", "AICc", "BIC", "p", "Recommends"],
        [
            [f"{words.family(fit.distribution)} ({spaced(fit.method)})", *cells(fit.found)]
            for fit in fits
        ],
        "The families side by side; the advice rests on the marked one. A lower AICc is better, "
        "and a p below 0.01 means that the data contradicts the family."
        + (" The marked row has the averaged advice." if part.advice.life_model.is_averaged else "")
        + (
            " Only the marked row is limited to the ages that were seen."
            if part.advice.interval_capped
            else ""
        ),
        text_columns=(0, 1),
        marked=[row for row, fit in enumerate(fits) if fit.chosen],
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
    if len(classes["start"]) > _MOST_CLASSES:
        caption += " life_table.csv has the other classes."
    return Table(["Age", *(spaced(key).capitalize() for key in keys)], rows, caption)
