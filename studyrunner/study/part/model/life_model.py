"""The life distribution that a study gives, fits or selects, with the context from the data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from studyrunner.config.study import Study
from studyrunner.data.reading import Context
from studyrunner.errors import FitError
from studyrunner.life.data import LifeData
from studyrunner.life.distributions.base import Distribution, Lifetime
from studyrunner.life.distributions.families import FAMILIES, Auto
from studyrunner.life.estimation.bayesian import Posterior, Prior
from studyrunner.life.estimation.covariates import Conditions, FitAtCovariates
from studyrunner.life.estimation.estimator import check_params
from studyrunner.life.estimation.fit import Fitted, fit_life
from studyrunner.life.estimation.mle import MaximumLikelihood
from studyrunner.life.estimation.modes import FittedModes
from studyrunner.life.estimation.rank_regression import LifeTable
from studyrunner.life.nonparametric.empirical_distribution import Empirical, observe
from studyrunner.life.nonparametric.follow_up import FollowUp
from studyrunner.life.recurrent.renewal_trend import Trend, trend_of
from studyrunner.life.selection.candidate_fits import CandidateFits
from studyrunner.life.selection.model_selection import Adaptive, best_supported
from studyrunner.life.selection.selected_model import SelectedModel
from studyrunner.study.cache import Cache
from studyrunner.study.part.model.covariates import choices, given_conditions
from studyrunner.study.part.model.failure_modes import settings_of

FEWEST_FOR_A_SHAPE = 3  # failures of one mode


@dataclass(frozen=True, eq=False)
class LifeModel:
    life: Lifetime
    """The distribution on which the advice is based."""
    fitted: Fitted | None = None
    """The fit of the study's configured family, even if another model was selected."""
    basis: SelectedModel | None = None
    """The selected model; None if there is neither data nor a prior."""
    context: Context = field(default_factory=Context)
    limit_extrapolation: bool = False
    """Whether the advice is limited to the observed ages. False if the study names a family."""

    @property
    def data(self) -> LifeData | None:
        """The lifetimes as read or, with covariates, rescaled to the study's conditions."""
        return (self.fitted or self.basis.candidate_fits).data if self.basis else None

    @cached_property
    def follow_up(self) -> FollowUp | None:
        data, fit = self.data, self.fit_at_covariates
        running = fit.running if fit else self.context.running
        return FollowUp(data, running) if data and data.rows else None

    @property
    def fit_at_covariates(self) -> FitAtCovariates | None:
        return self.fitted if isinstance(self.fitted, FitAtCovariates) else None

    @property
    def posterior(self) -> Posterior | None:
        estimate = self.basis and self.basis.estimate
        return estimate if isinstance(estimate, Posterior) else None

    def under(self, conditions: Conditions) -> "LifeModel":
        fit = self.fit_at_covariates
        assert fit is not None
        return _at_covariates(
            FitAtCovariates.at(fit.covariates, fit.regression, conditions), self.context
        )

    @cached_property
    def tail_is_unseen(self) -> bool:
        """Whether most parts, or most of the mean life, lie beyond the oldest observed age.

        The cost of running to failure is then an extrapolation.
        """
        if self.basis is None or self.follow_up is None or not self.basis.is_estimated:
            return False
        seen = self.life.restricted_mean(self.follow_up.oldest)
        return self.follow_up.outliving > 0.5 or bool(self.life.mean > 2 * seen)

    @cached_property
    def if_retired(self) -> list[Lifetime] | None:
        """Two Weibull fits: to the data as read, and with the silent assets taken as retired.

        A silent asset is one that has had no record in the log for an implausibly long time.
        """
        if self.context.if_retired is None or self.data is None or self.fit_at_covariates:
            return None
        fits = [
            CandidateFits(data).ranked(["weibull"]) for data in (self.data, self.context.if_retired)
        ]
        return [found[0].life for found in fits] if all(fits) else None

    @cached_property
    def trend(self) -> Trend | None:
        return trend_of(self.context.history) if self.context.history else None


def family_of(study: Study) -> tuple[str, Distribution | Auto]:
    """The name and the distribution family that the study configures; Weibull for `adaptive`."""
    option = study.options["distribution"]
    if isinstance(option.strategy, Adaptive):
        return "weibull", FAMILIES["weibull"]
    return option.name, option.strategy


def life_model_of(study: Study, cache: Cache, data: LifeData | None, context: Context) -> LifeModel:
    settings = study.settings
    by_age = study.traits.is_age_replacement
    held = [(name, *mode.params.items()) for name, mode in settings.modes.items() if mode.params]
    inputs = (data, study.options["distribution"], study.options["fit"], *settings.params.items())

    def find() -> LifeModel:
        if priors_of(study):
            return with_prior(study, data or LifeData(np.empty(0), np.empty(0, bool)), context)
        if covariates := context.covariates:
            shape = settings.params.get("shape")
            regression = cache.remember(
                "fit", (covariates, shape), lambda: covariates.regression(shape)
            )
            conditions = choices(given_conditions(settings.conditions, covariates), covariates)[0]
            return _at_covariates(FitAtCovariates.at(covariates, regression, conditions), context)
        if data is None:
            family = family_of(study)[1]
            assert isinstance(family, Distribution)
            return LifeModel(Lifetime.of(family, settings.params))
        candidate_fits = candidate_fits_of(data, cache)
        if isinstance(study.options["distribution"].strategy, Empirical):
            basis = SelectedModel(observe(data), "The study names it.", candidate_fits)
            return LifeModel(basis.estimate.life, None, basis, context, limit_extrapolation=True)
        fitted = cache.remember("fit", inputs, lambda: _fit(study, data, settings.params))
        return _with_basis(study, fitted, candidate_fits, context, by_age)

    knowledge = (settings.prior, *settings.conditions.items())
    return cache.remember("life", (*inputs, by_age, *held, knowledge), find)


def candidate_fits_of(data: LifeData, cache: Cache) -> CandidateFits:
    return cache.remember("rivals", data, lambda: CandidateFits(data))


def adapts(study: Study) -> bool:
    """Whether the study's keys let the data select the life distribution."""
    settings, method = study.settings, study.options["fit"].strategy
    told = settings.params or settings.prior or (settings.data and settings.data.covariates)
    adaptive = isinstance(study.options["distribution"].strategy, Adaptive)
    return adaptive and type(method) is MaximumLikelihood and not told


def priors_of(study: Study) -> dict[str, Prior]:
    return {name: Prior.between(*ends) for name, ends in study.settings.prior or () if ends}


def with_prior(study: Study, data: LifeData, context: Context) -> LifeModel:
    posterior = Posterior(data, priors_of(study), study.settings.params.get("shape"))
    reason = "Its costs are means over every Weibull that the prior and the data allow."
    return LifeModel(
        posterior.life, None, SelectedModel(posterior, reason, CandidateFits(data)), context
    )


def _at_covariates(fit: FitAtCovariates, context: Context) -> LifeModel:
    reason = "With covariates it is the Weibull, with one shape for all conditions."
    return LifeModel(fit.life, fit, SelectedModel(fit, reason, CandidateFits(fit.data)), context)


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
            fitted, "With held params, or a fit other than mle, it is the Weibull.", candidate_fits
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
