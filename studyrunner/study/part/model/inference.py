"""The life model for advice: all plausible distributions, from all that the data shows.

With `inference=best_fit` it is one distribution, from the lifetimes alone.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from studyrunner import words
from studyrunner.config.study import Study
from studyrunner.data.reading import Context
from studyrunner.errors import FitError
from studyrunner.life.data import LifeData
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.distributions.families import FAMILIES, Exponential, Weibull
from studyrunner.life.estimation.default_posterior import DefaultPosterior
from studyrunner.life.estimation.default_prior import DEFAULT_PRIOR, DefaultPrior
from studyrunner.life.estimation.estimator import require_estimable
from studyrunner.life.estimation.fit import Fitted
from studyrunner.life.estimation.likelihood import Likelihood
from studyrunner.life.estimation.refit import refit
from studyrunner.life.nonparametric.empirical_distribution import Empirical
from studyrunner.life.nonparametric.follow_up import FollowUp
from studyrunner.life.positions.stationary import Positions, agrees, is_plausible
from studyrunner.life.selection.candidate_fits import CandidateFits
from studyrunner.life.selection.goodness_of_fit import FEWEST_FAILURES
from studyrunner.life.selection.hidden_wear_out import (
    HiddenWearOut,
    hidden_wear_out,
)
from studyrunner.life.selection.model_average import weighted_fits
from studyrunner.life.selection.selected_model import SelectedModel
from studyrunner.study.cache import Cache
from studyrunner.study.part.model.best_fit import (
    best_fit,
    candidate_fits_of,
    life_inputs,
    named_fit,
    with_prior,
)
from studyrunner.study.part.model.life_model import LifeModel, adapts, family_of, priors_of
from studyrunner.study.part.model.lower_bound import lower_bound_model
from studyrunner.study.part.model.positions import stated_positions
from studyrunner.study.part.model.reasons import posterior_reason, weights_reason

ENOUGH_FOR_FAMILIES = 15
"""Failures at known ages, from which weighing families does better than a Weibull posterior."""
_SUGGESTIVE = 0.1  # the odds of hidden wear-out, from which a Weibull alone won't do


def life_model_of(
    study: Study,
    cache: Cache,
    data: LifeData | None,
    context: Context,
    prior: DefaultPrior | None = None,
) -> LifeModel:
    """`prior` takes the place of the default prior."""
    settings = study.settings
    if data is None or settings.inference == "best_fit":
        return best_fit(study, cache, data, context)
    today = (settings.current_interval, settings.units if context.first_periods else None)
    manner = (study.traits.action, _in_fleet(study), settings.effort)
    inputs = (*life_inputs(study, data), *today, *manner, prior)
    inference = Inference(study, cache, data, context, prior or DEFAULT_PRIOR)
    return cache.remember("life", inputs, inference.life_model)


def weighs_families(study: Study, data: LifeData) -> bool:
    """Whether the study will need the fits of the candidate families."""
    few = _averages(study) and data.failures < FEWEST_FAILURES
    return adapts(study) and not few


def _averages(study: Study) -> bool:
    averaged = study.settings.inference == "averaged"
    return averaged and adapts(study) and study.traits.action == "replace"


def _in_fleet(study: Study) -> bool:
    return study.is_fleet or study.is_member


@dataclass(frozen=True, eq=False)
class Inference:
    """The steps from one part's data to its life model."""

    study: Study
    cache: Cache
    data: LifeData
    context: Context
    prior: DefaultPrior = DEFAULT_PRIOR

    @cached_property
    def stated(self) -> Positions | None:
        return stated_positions(self.study, self.context)

    @cached_property
    def candidates(self) -> CandidateFits:
        return candidate_fits_of(self.data, self.cache)

    @property
    def first_failures(self) -> int:
        return self.stated.first.failures if self.stated else 0

    def life_model(self) -> LifeModel:
        """The model with as much of the log as agrees with the lifetimes."""
        if bound := self._lower_bound():
            return bound
        for positions in self._readings():
            with suppress(FitError):
                if model := self._with(positions):
                    return replace(model, positions=positions, uses_first_periods=True)
        model = self._with(None)
        assert model is not None
        return replace(model, positions=self._positions_under(model)) if self.stated else model

    def _readings(self) -> Iterator[Positions]:
        """The positions as stated, and then as if their number weren't known."""
        if stated := self.stated:
            if len(stated.first.length) or stated.without_event:
                yield stated
            if len(stated.first.length) and stated.without_event:
                yield replace(stated, without_event=None)

    def _positions_under(self, model: LifeModel) -> Positions:
        """The positions to count, for a model that doesn't rest on first periods."""
        assert self.stated is not None
        if not (model.fit_at_covariates or model.could_use_first_periods):
            for positions in self._readings():
                life = model.typical_life
                if is_plausible(positions, life) and np.isfinite(positions.loglik(life)).all():
                    return positions
        return replace(self.stated, without_event=0)

    def _with(self, positions: Positions | None) -> LifeModel | None:
        """The model; None if it can't use the positions, or they contradict the lifetimes."""
        study, data, context = self.study, self.data, self.context
        if priors_of(study):
            model = with_prior(study, data, context, positions)
            return model if not positions or self._agrees(model) else None
        few = data.failures < ENOUGH_FOR_FAMILIES and _averages(study) and not context.modes
        few = few and not (self.hidden and self.hidden.posterior_odds > _SUGGESTIVE)
        if few and data.failures < FEWEST_FAILURES:
            return self._posterior(self.candidates, positions)
        try:
            model = best_fit(study, self.cache, data, context)
        except FitError as error:
            if self._may_use_default_prior():
                return self._posterior(self.candidates, positions)
            raise self._explained(error) from None
        assert model.basis is not None
        basis, estimate = model.basis, model.basis.estimate
        if _averages(study) and isinstance(estimate, Fitted):
            if few and estimate.distribution == "weibull":
                return self._posterior(basis.candidate_fits, positions)
            weighted, drawn = weighted_fits(basis.candidate_fits, self.hidden, positions)
            if not weighted:
                return None
            reason = weights_reason(weighted)
            if basis.candidate_fits is not self.candidates:  # the ages were read as rounded
                reason = f"{basis.reason.partition('. ')[0]}. {reason}"
            thorough = study.settings.effort == "thorough"
            basis = SelectedModel(
                weighted[0][1], reason, basis.candidate_fits, False, weighted, drawn, thorough
            )
        elif positions:
            if not (isinstance(estimate, Fitted) and model.could_use_first_periods):
                return None
            jointly = refit(estimate, positions)
            if not (jointly and agrees(estimate.loglik, jointly.loglik)):
                return None
            basis = SelectedModel(jointly, basis.reason, basis.candidate_fits)
        return model if basis is model.basis else replace(model, life=basis.life, basis=basis)

    @cached_property
    def hidden(self) -> HiddenWearOut | None:
        if not self.data.failures:
            return None
        logged = self.stated.removals.median if self.stated else np.inf
        today = self.study.settings.current_interval or (logged if np.isfinite(logged) else None)
        age = FollowUp(self.data, self.context.running).replacement_age(today)
        return hidden_wear_out(self.candidates, age, self.prior.hidden_wear_out)

    def _allows_weibull(self) -> bool:
        """Whether a Weibull with a free scale may stand in where the study's family has no fit."""
        params, family = self.study.settings.params, type(family_of(self.study)[1])
        if family in (Weibull, Exponential):
            return "scale" not in params
        return not params and (_in_fleet(self.study) or bool(self.first_failures))

    def _held_shape(self) -> float | None:
        constant = type(family_of(self.study)[1]) is Exponential
        return 1.0 if constant else self.study.settings.params.get("shape")

    def _may_use_default_prior(self) -> bool:
        """Whether data without a fit gets a posterior. A lone table with a named family doesn't."""
        wanted = adapts(self.study) or _in_fleet(self.study) or bool(self.first_failures)
        return wanted and self._allows_weibull() and not self.context.covariates

    def _explained(self, error: FitError) -> FitError:
        if self.data.failures or not self.first_failures:
            return error
        return FitError(
            f"The log has {words.counted(self.first_failures, 'failure')}, but each was a part's "
            "first event, so its age is unknown. That can be used only without data.covariates, "
            "and with no params but a Weibull's shape."
        )

    def _fit_if_any(self) -> Fitted | None:
        if isinstance(family_of(self.study)[1], Empirical):
            return None
        with suppress(FitError):
            return named_fit(self.study, self.cache, self.data)
        return None

    def _posterior(self, fits: CandidateFits, positions: Positions | None) -> LifeModel | None:
        if not (self.data.failures or positions):
            require_estimable(self.data, FAMILIES["weibull"], {})
        shape = self._held_shape()
        # The likelihood is the costly part, and a fleet needs it before its prior is known.
        counted = positions and (positions.without_event, *positions.removals.ages.tolist())
        posterior = self.cache.remember(
            "posterior",
            (fits.data, shape, counted),
            lambda: DefaultPosterior(fits.data, {}, shape, positions),
        )
        posterior = posterior.with_prior(self.prior)
        basis = SelectedModel(posterior, posterior_reason(posterior), fits)
        model = LifeModel(basis.life, self._fit_if_any(), basis, self.context, adapts(self.study))
        return model if not positions or self._agrees(model) else None

    def _agrees(self, model: LifeModel) -> bool:
        """Whether a posterior explains the lifetimes nearly as well as without first periods."""
        assert model.posterior is not None
        if not self.data.failures:
            return True
        loglik = _loglik(model.life, model.posterior.data)
        fits = self.candidates.ranked(["weibull"])
        if fits and agrees(fits[0].loglik, loglik):
            return True
        alone = replace(model.posterior, positions=None)
        return agrees(_loglik(alone.life, alone.data), loglik)

    def _lower_bound(self) -> LifeModel | None:
        """The Weibayes model, for a part without failures that is in a fleet or has a shape."""
        data, shape, priors = self.data, self._held_shape(), priors_of(self.study)
        if data.failures or self.first_failures or "scale" in priors or self.context.covariates:
            return None
        shape = float(np.exp(priors["shape"].centre)) if priors and _in_fleet(self.study) else shape
        if not (self._allows_weibull() and (shape or _in_fleet(self.study))):
            return None
        return lower_bound_model(self.candidates, self.context, self.stated, shape)


def _loglik(life: Lifetime, data: LifeData) -> float:
    return float(Likelihood.of(life.distribution, data)(*life.values))
