"""The study's fit, beside every other family's and the interval that each would recommend."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from studyrunner import words
from studyrunner.errors import FitError, Notice, StudyError
from studyrunner.life.data import LifeData
from studyrunner.life.families import FAMILIES, Auto
from studyrunner.life.fit import Fitted, fit_life
from studyrunner.life.mle import MaximumLikelihood
from studyrunner.study.part.advice import Advice
from studyrunner.study.part.result import (
    ComparedFit,
    Estimate,
    Fit,
    FitAdvice,
    Quality,
)
from studyrunner.study.records import Record, as_json

_POOR_FIT = 0.01  # one false alarm in a hundred studies
_CLEARLY_BETTER = 6.0  # in AICc: an evidence ratio of 20
_FEW_FAILURES = 5
_MUCH_UNSEEN = 0.2
_MOST_EXACT_ROWS = 50_000  # beyond it, the other families are fitted to binned ages


def describe_fit(advice: Advice) -> Fit:
    life, fitted = advice.model.life, advice.fitted
    known = (life.params, float(life.mean), float(life.quantile(0.1)))
    if fitted is None:
        return Fit(advice.study.options["distribution"].name, "given", *known)
    level = advice.study.settings.uncertainty.level
    method = fitted.method if len(fitted.fixed) < len(life.params) else "given"
    estimate = Estimate(list(fitted.fixed), _quality(fitted), level, fitted.bounds(level))
    return Fit(fitted.distribution, method, *known, estimate)


def _quality(fitted: Fitted, tested: bool = True) -> Quality:
    return Quality(fitted.loglik, fitted.aicc, fitted.bic, fitted.p_value if tested else None)


def compare_fits(advice: Advice, *, brief: bool = False) -> list[ComparedFit]:
    """Best AICc first. `brief` leaves out weibull3 and the other families' tests."""
    own = advice.fitted
    if own is None:
        return []
    rows = [_row(advice, chosen=True, tested=True)]
    binned = own.data.condensed() if own.data.rows > _MOST_EXACT_ROWS else own.data
    repeats = type(own.estimator) is MaximumLikelihood and not own.fixed
    for name in Auto.candidates if brief else FAMILIES:
        if name == own.distribution and repeats:
            continue
        try:
            other = advice.instead(fitted=_fit(name, own.data, binned))
            rows.append(_row(other, chosen=False, tested=not brief))
        except StudyError as error:
            rows.append(ComparedFit(name, "mle", chosen=False, error=str(error)))
    return sorted(rows, key=_aicc)


def _aicc(row: ComparedFit) -> float:
    return row.found.quality.aicc if row.found else np.inf


def _fit(name: str, data: LifeData, binned: LifeData) -> Fitted:
    fitted = replace(
        fit_life(binned, name, FAMILIES[name], "mle", MaximumLikelihood(), {}), data=data
    )
    if binned is not data and not np.isfinite(fitted.loglik):
        raise FitError(
            f"Its fit to binned ages misses some data. Run distribution={name} to see it."
        )
    return fitted


def _row(advice: Advice, chosen: bool, tested: bool) -> ComparedFit:
    fitted = advice.fitted
    assert fitted is not None
    life = (fitted.params, _quality(fitted, tested), fitted.mttf, fitted.b10)
    found = FitAdvice(*life, advice.action, advice.decision.interval, advice.cost)
    return ComparedFit(fitted.distribution, fitted.method, chosen, found)


def flat_fit(fit: ComparedFit) -> Record:
    """A row of fits.csv."""
    row: Record = as_json(fit)
    params: Record = row.pop("params", {})
    return row | params


def fit_warnings(advice: Advice, fits: list[ComparedFit]) -> Iterator[Notice]:
    own = advice.fitted
    if own is None:
        return
    free = len(own.params) - len(own.fixed)
    if free and own.data.failures < _FEW_FAILURES:
        mend = (
            " Hold a known shape with params.shape." if free > 1 and "shape" in own.params else ""
        )
        few = words.counted(own.data.failures, "failure")
        yield Notice("few_failures", f"The fit rests on {few}, so treat it as a rough guide.{mend}")
    if free and own.params.get("location") == 0 and "location" not in own.fixed:
        yield Notice(
            "no_threshold", "The data shows no failure-free time: the location is held at 0."
        )
    unseen = own.life.failure_probability(own.watched[0])
    if free and unseen > _MUCH_UNSEEN:
        youngest = words.age(own.watched[0], advice.unit)
        yield Notice(
            "unseen_early_life",
            f"No unit was watched before {youngest}, yet the fit has {words.percent(unseen, 0)} "
            "failing by then. The mean life and the costs rest on that guess.",
        )
    if own.p_value is not None and own.p_value < _POOR_FIT:
        yield Notice(
            "poor_fit",
            f"The {own.distribution} distribution fits this data badly (p = {own.p_value:.1g}). "
            "Look at the probability plot: mixed failure modes are a common cause.",
        )
    best = next(row for row in fits if row.chosen or row.distribution != "weibull3")
    if best.found and np.isfinite(own.aicc) and own.aicc - _aicc(best) >= _CLEARLY_BETTER:
        interval = best.found.interval
        instead = words.age(interval, advice.unit) if np.isfinite(interval) else best.found.action
        mend = f"distribution={best.distribution}" + " fit=mle" * (own.method != "mle")
        yield Notice(
            "better_fit",
            f"A {best.distribution} distribution fits clearly better (AICc lower by "
            f"{own.aicc - _aicc(best):.1f}). It recommends {words.spaced(instead)}. Try {mend}"
            f"{', with no params' * bool(own.fixed)}.",
        )
