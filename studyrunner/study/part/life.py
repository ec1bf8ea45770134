"""The life that a study gives, fits or chooses, with what else the data says of the part."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from studyrunner.config.study import Study
from studyrunner.data.reading import Context
from studyrunner.errors import FitError
from studyrunner.life.adaptive import Adaptive, best_supported
from studyrunner.life.basis import Basis
from studyrunner.life.conditions import Conditioned, Conditions
from studyrunner.life.data import LifeData
from studyrunner.life.distribution import Distribution, Lifetime
from studyrunner.life.estimator import check_params
from studyrunner.life.families import FAMILIES, Auto
from studyrunner.life.fit import Fitted, fit_life
from studyrunner.life.horizon import Horizon
from studyrunner.life.mle import MaximumLikelihood
from studyrunner.life.modes import FittedModes
from studyrunner.life.observed import Empirical, observe
from studyrunner.life.posterior import Posterior, Prior
from studyrunner.life.regression import LifeTable
from studyrunner.life.rivals import Rivals
from studyrunner.life.trend import Trend, trend_of
from studyrunner.policy.policies import AgeReplacement
from studyrunner.study.cache import Cache
from studyrunner.study.part.conditions import choices, given_conditions
from studyrunner.study.part.modes import settings_of

FEWEST_FOR_A_SHAPE = 3  # failures of one mode


@dataclass(frozen=True, eq=False)
class PartLife:
    life: Lifetime
    """The one that the advice rests on."""
    fitted: Fitted | None = None
    """The study's own family, whatever the basis."""
    basis: Basis | None = None
    """None without data."""
    context: Context = field(default_factory=Context)
    guarded: bool = False
    """Whether the advice is held to the ages that were seen. A named family isn't."""

    @property
    def data(self) -> LifeData | None:
        """As it was read, or as it would be under the conditions."""
        return (self.fitted or self.basis.rivals).data if self.basis else None

    @cached_property
    def horizon(self) -> Horizon | None:
        data, own = self.data, self.conditioned
        running = own.running if own else self.context.running
        return Horizon(data, running) if data and data.rows else None

    @property
    def conditioned(self) -> Conditioned | None:
        return self.fitted if isinstance(self.fitted, Conditioned) else None

    @property
    def posterior(self) -> Posterior | None:
        estimate = self.basis and self.basis.estimate
        return estimate if isinstance(estimate, Posterior) else None

    def under(self, conditions: Conditions) -> "PartLife":
        own = self.conditioned
        assert own is not None
        return _conditioned(
            Conditioned.at(own.covariates, own.regression, conditions), self.context
        )

    @cached_property
    def tail_is_unseen(self) -> bool:
        """Most parts, or most of the mean life, lie past the data: failing's cost is a guess."""
        if self.basis is None or self.horizon is None or not self.basis.is_estimated:
            return False
        seen = self.life.restricted_mean(self.horizon.oldest)
        return self.horizon.outliving > 0.5 or bool(self.life.mean > 2 * seen)

    @cached_property
    def if_retired(self) -> list[Lifetime] | None:
        """A Weibull for the lives as they were read, and one for them without the silent assets."""
        if self.context.if_retired is None or self.data is None or self.conditioned:
            return None
        fits = [Rivals(data).ranked(["weibull"]) for data in (self.data, self.context.if_retired)]
        return [found[0].life for found in fits] if all(fits) else None

    @cached_property
    def trend(self) -> Trend | None:
        return trend_of(self.context.history) if self.context.history else None


def family_of(study: Study) -> tuple[str, Distribution | Auto]:
    """The study's own family, and its name."""
    option = study.options["distribution"]
    if isinstance(option.strategy, Adaptive):
        return "weibull", FAMILIES["weibull"]
    return option.name, option.strategy


def life_of(study: Study, cache: Cache, data: LifeData | None, context: Context) -> PartLife:
    settings = study.settings
    by_age = type(study.options["cost"].strategy) is AgeReplacement
    held = [(name, *mode.params.items()) for name, mode in settings.modes.items() if mode.params]
    inputs = (data, study.options["distribution"], study.options["fit"], *settings.params.items())

    def find() -> PartLife:
        if priors_of(study):
            return with_prior(study, data or LifeData(np.empty(0), np.empty(0, bool)), context)
        if covariates := context.covariates:
            shape = settings.params.get("shape")
            regression = cache.remember(
                "fit", (covariates, shape), lambda: covariates.regression(shape)
            )
            conditions = choices(given_conditions(settings.conditions, covariates), covariates)[0]
            return _conditioned(Conditioned.at(covariates, regression, conditions), context)
        if data is None:
            family = family_of(study)[1]
            assert isinstance(family, Distribution)
            return PartLife(Lifetime.of(family, settings.params))
        rivals = rivals_of(data, cache)
        if isinstance(study.options["distribution"].strategy, Empirical):
            basis = Basis(observe(data), "The study names it.", rivals)
            return PartLife(basis.estimate.life, None, basis, context, guarded=True)
        fitted = cache.remember("fit", inputs, lambda: _fit(study, data, settings.params))
        return _with_basis(study, fitted, rivals, context, by_age)

    knowledge = (settings.prior, *settings.conditions.items())
    return cache.remember("life", (*inputs, by_age, *held, knowledge), find)


def rivals_of(data: LifeData, cache: Cache) -> Rivals:
    return cache.remember("rivals", data, lambda: Rivals(data))


def adapts(study: Study) -> bool:
    """Whether its keys leave the choice of life to the data."""
    settings, method = study.settings, study.options["fit"].strategy
    told = settings.params or settings.prior or (settings.data and settings.data.covariates)
    adaptive = isinstance(study.options["distribution"].strategy, Adaptive)
    return adaptive and type(method) is MaximumLikelihood and not told


def priors_of(study: Study) -> dict[str, Prior]:
    return {name: Prior.between(*ends) for name, ends in study.settings.prior or () if ends}


def with_prior(study: Study, data: LifeData, context: Context) -> PartLife:
    posterior = Posterior(data, priors_of(study), study.settings.params.get("shape"))
    reason = "Its costs are means over every Weibull that the prior and the data allow."
    return PartLife(posterior.life, None, Basis(posterior, reason, Rivals(data)), context)


def _conditioned(fit: Conditioned, context: Context) -> PartLife:
    reason = "With covariates it is the Weibull, with one shape for all conditions."
    return PartLife(fit.life, fit, Basis(fit, reason, Rivals(fit.data)), context)


def _fit(study: Study, data: LifeData, params: Mapping[str, float]) -> Fitted:
    method = study.options["fit"]
    if isinstance(method.strategy, LifeTable):
        method.strategy.check_start(data)
    return fit_life(data, *family_of(study), method.name, method.strategy, params)


def _with_basis(
    study: Study, fitted: Fitted, rivals: Rivals, context: Context, by_age: bool
) -> PartLife:
    strategy = study.options["distribution"].strategy
    if context.modes:
        modes = {name: _mode_fit(study, name, own) for name, own in context.modes.items()}
        basis = Basis(FittedModes(modes), "The data labels each failure's mode.", rivals)
    elif adapts(study):
        basis = best_supported(fitted, rivals, may_observe=by_age)
    elif isinstance(strategy, Adaptive):
        basis = Basis(
            fitted, "With held params, or a fit other than mle, it is the Weibull.", rivals
        )
    else:
        auto = isinstance(strategy, Auto)
        basis = Basis(fitted, "It has the lowest AICc." if auto else "The study names it.", rivals)
    return PartLife(basis.estimate.life, fitted, basis, context, guarded=adapts(study))


def _mode_fit(study: Study, name: str, data: LifeData) -> Fitted:
    """A mode whose failures can't show a shape gets a constant rate."""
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
