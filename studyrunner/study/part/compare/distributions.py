"""Comparing the study's fit with the other families, and the interval that each recommends."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from studyrunner import words
from studyrunner.errors import Notice, StudyError
from studyrunner.life.distributions.compound import COMPOUNDS
from studyrunner.life.distributions.families import FAMILIES, Auto
from studyrunner.life.estimation.fit import Fitted
from studyrunner.life.estimation.mle import MaximumLikelihood
from studyrunner.life.estimation.refit import Refitted
from studyrunner.life.selection.candidate_fits import fit_candidates_batch
from studyrunner.life.selection.goodness_of_fit import FEWEST_FAILURES
from studyrunner.policy.model import Model
from studyrunner.policy.optimum import cost_optima
from studyrunner.study.part.model.covariates import coefficients
from studyrunner.study.part.recommend.advice import Advice
from studyrunner.study.part.recommend.search import find_optima
from studyrunner.study.part.result import (
    BasisResult,
    ComparedFit,
    Estimate,
    Fit,
    FitAdvice,
    Quality,
    WeightedFit,
)
from studyrunner.study.records import Record

_CLEARLY_BETTER = 6.0  # in AICc: an evidence ratio of 20
_UNSCORED = Quality(np.nan, np.nan, np.nan, None)


def describe_fit(advice: Advice) -> Fit:
    fitted, basis = advice.fitted, advice.life_model.basis
    life = fitted.life if fitted else advice.model.life
    known = (life.params, float(life.mean), float(life.quantile(0.1)))
    if fitted is None:
        return Fit(advice.distribution, basis.estimate.method if basis else "given", *known)
    level = advice.study.settings.uncertainty.level
    method = fitted.method if len(fitted.fixed) < len(life.params) else "given"
    estimate = Estimate(list(fitted.fixed), _quality(fitted), level, fitted.bounds(level))
    if covariate_fit := advice.life_model.fit_at_covariates:
        effects = (float(covariate_fit.regression.estimate[1]), coefficients(covariate_fit))
        return Fit(fitted.distribution, method, *known, estimate, *effects)
    return Fit(fitted.distribution, method, *known, estimate)


def describe_basis(advice: Advice) -> BasisResult:
    basis = advice.life_model.basis
    reason = basis.reason if basis else "The study gives its parameters."
    members = [
        WeightedFit(fit.distribution, fit.params, weight)
        for weight, fit in (basis.weighted if basis else ())
    ]
    return BasisResult(advice.distribution, advice.model.life.params, reason, members or None)


def _quality(fitted: Fitted, tested: bool = True) -> Quality:
    return Quality(fitted.loglik, fitted.aicc, fitted.bic, fitted.p_value if tested else None)


def compare_fits(advice: Advice, *, brief: bool = False) -> list[ComparedFit]:
    """The fit and the recommendation for each family, lowest AICc first.

    `brief` leaves out weibull3, and the goodness-of-fit tests of the other families. With few
    failures it leaves out those families too, unless the study is thorough.
    """
    return compare_fits_batch([advice], brief=brief)[0]


def compare_fits_batch(advices: Sequence[Advice], *, brief: bool) -> list[list[ComparedFit]]:
    """`compare_fits` for many parts. Each family is fitted to all of them in one batch."""
    rows = [_own_row(advice) for advice in advices]
    names = [_other_families(advice, brief) for advice in advices]
    for name in (*FAMILIES, *COMPOUNDS):
        places = [place for place, families in enumerate(names) if name in families]
        among = [
            basis.candidate_fits for place in places if (basis := advices[place].life_model.basis)
        ]
        fit_candidates_batch(among, [name])
        fits = {}
        for place, candidate_fits in zip(places, among, strict=True):
            try:
                fits[place] = candidate_fits.fit(name)
            except StudyError as error:
                rows[place].append(ComparedFit(name, "mle", chosen=False, error=str(error)))
        optima = cost_optima([_model_of(advices[place], fit) for place, fit in fits.items()])
        for (place, fitted), optimum in zip(fits.items(), optima, strict=True):
            try:
                advice = advices[place].recompute(
                    fitted=fitted, find=partial(find_optima, of_cost=optimum)
                )
                found = _fit_advice(advice, _quality(fitted, tested=not brief))
                rows[place].append(ComparedFit(name, "mle", False, found))
            except StudyError as error:
                rows[place].append(ComparedFit(name, "mle", chosen=False, error=str(error)))
    return [sorted(part_rows, key=_aicc) for part_rows in rows]


def _model_of(advice: Advice, fitted: Fitted) -> Model:
    """The advice's model with another fit, which has no failure modes."""
    return replace(advice.model, life=fitted.life, costs=replace(advice.model.costs, by_mode=()))


def _fit_advice(advice: Advice, quality: Quality) -> FitAdvice:
    life = advice.model.life
    summary = (float(life.mean), float(life.quantile(0.1)))
    return FitAdvice(
        life.params, quality, *summary, advice.action, advice.decision.interval, advice.cost
    )


def _own_row(advice: Advice) -> list[ComparedFit]:
    if (basis := advice.life_model.basis) is None:
        return []
    estimate = basis.estimate
    quality = _quality(estimate) if isinstance(estimate, Fitted) else _UNSCORED
    found = _fit_advice(advice, quality)
    return [ComparedFit(estimate.distribution, estimate.method, True, found)]


def _other_families(advice: Advice, brief: bool) -> list[str]:
    basis = advice.life_model.basis
    if (
        basis is None
        or advice.life_model.fit_at_covariates
        or not basis.candidate_fits.data.failures
    ):
        return []
    # Too few failures can't tell the families apart, and the posterior's advice doesn't use them.
    few = advice.life_model.posterior and basis.candidate_fits.data.failures < FEWEST_FAILURES
    if brief and few and advice.study.settings.effort == "standard":
        return []
    estimate = basis.estimate
    repeats = (
        isinstance(estimate, Fitted)
        and type(estimate.estimator) is MaximumLikelihood
        and not estimate.fixed
    )
    # A study that names a simple family gets no compound rows, so its saved results still match.
    adaptive = advice.life_model.limit_extrapolation and not (brief and advice.life_model.posterior)
    compounds = adaptive or estimate.distribution in COMPOUNDS
    names = (*(Auto.candidates if brief else FAMILIES), *(COMPOUNDS if compounds else ()))
    return [name for name in names if not (name == estimate.distribution and repeats)]


def _aicc(row: ComparedFit) -> float:
    """The row's AICc, as a sort key. A selected model with no AICc is first; a failed fit last."""
    return float(np.fmax(row.found.quality.aicc, -np.inf)) if row.found else np.inf


def flat_fit(fit: Record) -> Record:
    """A row of fits.csv, made from one entry of the result's `fits`."""
    params: Record = fit.get("params", {})
    return {key: value for key, value in fit.items() if key != "params"} | params


def _rests_on(estimate: object, fitted: Fitted) -> bool:
    return (estimate.start if isinstance(estimate, Refitted) else estimate) is fitted


def fit_warnings(advice: Advice, fits: list[ComparedFit]) -> Iterator[Notice]:
    fitted = advice.fitted
    basis = advice.life_model.basis
    if fitted is None or basis is None or basis.weighted or not _rests_on(basis.estimate, fitted):
        return  # the advice isn't based on this fit, so these warnings don't apply
    if fitted.params.get("location") == 0 and "location" not in fitted.fixed:
        yield Notice(
            "no_threshold", "The data shows no failure-free time: the location is fixed at 0."
        )
    best = next(row for row in fits if row.chosen or row.distribution != "weibull3")
    if best.found and np.isfinite(fitted.aicc) and fitted.aicc - _aicc(best) >= _CLEARLY_BETTER:
        interval = best.found.interval
        instead = words.age(interval, advice.unit) if np.isfinite(interval) else best.found.action
        mend = f"distribution={best.distribution}" + (" fit=mle" if fitted.method != "mle" else "")
        gap = fitted.aicc - _aicc(best)
        yield Notice(
            "better_fit",
            f"The {words.family(best.distribution)} distribution fits clearly better (AICc lower "
            f"by {gap:.1f}). It recommends {words.spaced(instead)}. Try {mend}"
            f"{', with no params' if fitted.fixed else ''}.",
        )
