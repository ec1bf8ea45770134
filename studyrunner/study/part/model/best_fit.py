"""The single life distribution that a study gives, names or selects, from the lifetimes alone."""

from collections.abc import Hashable, Mapping
from functools import partial

import numpy as np

from studyrunner.config.study import Study
from studyrunner.data.reading import Context
from studyrunner.errors import FitError
from studyrunner.life.data import LifeData
from studyrunner.life.distributions.base import Distribution, Lifetime
from studyrunner.life.distributions.families import FAMILIES, Auto
from studyrunner.life.estimation.bayesian import Posterior
from studyrunner.life.estimation.covariates import FitAtCovariates
from studyrunner.life.estimation.estimator import check_params
from studyrunner.life.estimation.fit import Fitted, fit_life
from studyrunner.life.estimation.mle import MaximumLikelihood
from studyrunner.life.estimation.modes import FittedModes
from studyrunner.life.estimation.rank_regression import LifeTable
from studyrunner.life.nonparametric.empirical_distribution import Empirical, observe
from studyrunner.life.positions.stationary import Positions
from studyrunner.life.selection.candidate_fits import CandidateFits
from studyrunner.life.selection.model_selection import Adaptive, best_supported
from studyrunner.life.selection.selected_model import SelectedModel
from studyrunner.study.cache import Cache
from studyrunner.study.part.model.covariates import choices, given_conditions
from studyrunner.study.part.model.failure_modes import settings_of
from studyrunner.study.part.model.life_model import (
    LifeModel,
    adapts,
    at_covariates,
    family_of,
    priors_of,
)

FEWEST_FOR_A_SHAPE = 3  # failures of one mode


def life_inputs(study: Study, data: LifeData | None) -> tuple[Hashable, ...]:
    """Everything that `best_fit` depends on, as a key for the cache."""
    settings = study.settings
    held = [(name, *mode.params.items()) for name, mode in settings.modes.items() if mode.params]
    knowledge = (settings.prior, *settings.conditions.items())
    return (*_fit_inputs(study, data), study.traits.is_age_replacement, *held, knowledge)


def _fit_inputs(study: Study, data: LifeData | None) -> tuple[Hashable, ...]:
    options = study.options
    return (data, options["distribution"], options["fit"], *study.settings.params.items())


def named_fit(study: Study, cache: Cache, data: LifeData) -> Fitted:
    """The fit of the study's family, by the study's method."""
    fit = partial(_fit, study, data, study.settings.params)
    return cache.remember("fit", _fit_inputs(study, data), fit)


def best_fit(study: Study, cache: Cache, data: LifeData | None, context: Context) -> LifeModel:
    settings, by_age = study.settings, study.traits.is_age_replacement

    def find() -> LifeModel:
        if priors_of(study):
            return with_prior(study, data or LifeData(np.empty(0), np.empty(0, bool)), context)
        if covariates := context.covariates:
            shape = settings.params.get("shape")
            regression = cache.remember(
                "fit", (covariates, shape), lambda: covariates.regression(shape)
            )
            conditions = choices(given_conditions(settings.conditions, covariates), covariates)[0]
            return at_covariates(FitAtCovariates.at(covariates, regression, conditions), context)
        if data is None:
            family = family_of(study)[1]
            assert isinstance(family, Distribution)
            return LifeModel(Lifetime.of(family, settings.params))
        candidate_fits = candidate_fits_of(data, cache)
        if isinstance(study.options["distribution"].strategy, Empirical):
            basis = SelectedModel(observe(data), "The study names it.", candidate_fits)
            return LifeModel(basis.estimate.life, None, basis, context, limit_extrapolation=True)
        fitted = named_fit(study, cache, data)
        return _with_basis(study, fitted, candidate_fits, context, by_age)

    return cache.remember("life", life_inputs(study, data), find)


def candidate_fits_of(data: LifeData, cache: Cache) -> CandidateFits:
    return cache.remember("rivals", data, lambda: CandidateFits(data))


def with_prior(
    study: Study, data: LifeData, context: Context, positions: Positions | None = None
) -> LifeModel:
    posterior = Posterior(data, priors_of(study), study.settings.params.get("shape"), positions)
    reason = "Its costs are means over every Weibull that the prior and the data allow."
    return LifeModel(
        posterior.life, None, SelectedModel(posterior, reason, CandidateFits(data)), context
    )


def _fit(study: Study, data: LifeData, params: Mapping[str, float]) -> Fitted:
    method = study.options["fit"]
    if isinstance(method.strategy, LifeTable):
        method.strategy.check_start(data)
    return fit_life(data, *family_of(study), method.name, method.strategy, params)


def _with_basis(
    study: Study, fitted: Fitted, candidate_fits: CandidateFits, context: Context, by_age: bool
) -> LifeModel:
    strategy = study.options["distribution"].strategy
    if context.modes:
        modes = {
            name: _mode_fit(study, name, mode_data) for name, mode_data in context.modes.items()
        }
        basis = SelectedModel(
            FittedModes(modes), "The data labels each failure's mode.", candidate_fits
        )
    elif adapts(study):
        basis = best_supported(fitted, candidate_fits, may_observe=by_age)
    elif isinstance(strategy, Adaptive):
        basis = SelectedModel(
            fitted, "With fixed params, or a fit other than mle, it is the Weibull.", candidate_fits
        )
    else:
        auto = isinstance(strategy, Auto)
        basis = SelectedModel(
            fitted, "It has the lowest AICc." if auto else "The study names it.", candidate_fits
        )
    return LifeModel(basis.estimate.life, fitted, basis, context, limit_extrapolation=adapts(study))


def _mode_fit(study: Study, name: str, data: LifeData) -> Fitted:
    """The fit for one failure mode; exponential if the failures can't determine a shape."""
    mode, (label, family) = settings_of(study, name), family_of(study)
    params = study.settings.params | mode.params
    if isinstance(family, Distribution):
        check_params(family, label, params)
    if params or data.failures >= FEWEST_FOR_A_SHAPE:
        try:
            return _fit(study, data, params)
        except FitError as error:
            if params:
                raise FitError(f"For the mode '{name}': {error}") from None
    return fit_life(data, "exponential", FAMILIES["exponential"], "mle", MaximumLikelihood(), {})
