"""The study's fit, beside every other family's and the interval that each would recommend."""

from collections.abc import Iterator

import numpy as np

from studyrunner import words
from studyrunner.errors import Notice, StudyError
from studyrunner.life.compound import COMPOUNDS
from studyrunner.life.families import FAMILIES, Auto
from studyrunner.life.fit import Fitted
from studyrunner.life.mle import MaximumLikelihood
from studyrunner.study.part.advice import Advice
from studyrunner.study.part.conditions import coefficients
from studyrunner.study.part.result import (
    BasisResult,
    ComparedFit,
    Estimate,
    Fit,
    FitAdvice,
    Quality,
)
from studyrunner.study.records import Record, as_json

_CLEARLY_BETTER = 6.0  # in AICc: an evidence ratio of 20
_UNSCORED = Quality(np.nan, np.nan, np.nan, None)


def describe_fit(advice: Advice) -> Fit:
    fitted, basis = advice.fitted, advice.known.basis
    life = fitted.life if fitted else advice.model.life
    known = (life.params, float(life.mean), float(life.quantile(0.1)))
    if fitted is None:
        return Fit(advice.distribution, basis.estimate.method if basis else "given", *known)
    level = advice.study.settings.uncertainty.level
    method = fitted.method if len(fitted.fixed) < len(life.params) else "given"
    estimate = Estimate(list(fitted.fixed), _quality(fitted), level, fitted.bounds(level))
    if own := advice.known.conditioned:
        effects = (float(own.regression.estimate[1]), coefficients(own))
        return Fit(fitted.distribution, method, *known, estimate, *effects)
    return Fit(fitted.distribution, method, *known, estimate)


def describe_basis(advice: Advice) -> BasisResult:
    basis = advice.known.basis
    reason = basis.reason if basis else "The study gives its parameters."
    return BasisResult(advice.distribution, advice.model.life.params, reason)


def _quality(fitted: Fitted, tested: bool = True) -> Quality:
    return Quality(fitted.loglik, fitted.aicc, fitted.bic, fitted.p_value if tested else None)


def compare_fits(advice: Advice, *, brief: bool = False) -> list[ComparedFit]:
    """Best AICc first. `brief` leaves out weibull3 and the other families' tests."""
    if (basis := advice.known.basis) is None:
        return []
    own = basis.estimate
    quality = _quality(own) if isinstance(own, Fitted) else _UNSCORED
    rows = [ComparedFit(own.distribution, own.method, True, _found(advice, quality))]
    if advice.known.conditioned or not basis.rivals.data.failures:  # no other family has a fit
        return rows
    repeats = isinstance(own, Fitted) and type(own.estimator) is MaximumLikelihood and not own.fixed
    # A study that names a simple family keeps the rows that its archives have.
    compounds = advice.known.guarded or own.distribution in COMPOUNDS
    for name in (*(Auto.candidates if brief else FAMILIES), *(COMPOUNDS if compounds else ())):
        if name == own.distribution and repeats:
            continue
        try:
            fitted = basis.rivals.fit(name)
            found = _found(advice.instead(fitted=fitted), _quality(fitted, tested=not brief))
            rows.append(ComparedFit(name, "mle", False, found))
        except StudyError as error:
            rows.append(ComparedFit(name, "mle", chosen=False, error=str(error)))
    return sorted(rows, key=_aicc)


def _aicc(row: ComparedFit) -> float:
    """The basis comes first if it has none."""
    return float(np.fmax(row.found.quality.aicc, -np.inf)) if row.found else np.inf


def _found(advice: Advice, quality: Quality) -> FitAdvice:
    life = advice.model.life
    known = (life.params, quality, float(life.mean), float(life.quantile(0.1)))
    return FitAdvice(*known, advice.action, advice.decision.interval, advice.cost)


def flat_fit(fit: ComparedFit) -> Record:
    """A row of fits.csv."""
    row: Record = as_json(fit)
    params: Record = row.pop("params", {})
    return row | params


def fit_warnings(advice: Advice, fits: list[ComparedFit]) -> Iterator[Notice]:
    own = advice.fitted
    if own is None or advice.known.life is not own.life:
        return  # the advice has answered these already
    if own.params.get("location") == 0 and "location" not in own.fixed:
        yield Notice(
            "no_threshold", "The data shows no failure-free time: the location is held at 0."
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
