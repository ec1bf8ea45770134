"""The life distribution that a study gives, fits or selects, with the context from the data."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from studyrunner.arrays import quiet
from studyrunner.config.study import Study
from studyrunner.data.reading import Context
from studyrunner.life.data import LifeData
from studyrunner.life.distributions.base import Distribution, Lifetime
from studyrunner.life.distributions.families import FAMILIES, Auto
from studyrunner.life.distributions.uncertain import UncertainLife
from studyrunner.life.estimation.bayesian import Posterior, Prior
from studyrunner.life.estimation.covariates import Conditions, FitAtCovariates
from studyrunner.life.estimation.fit import Fitted
from studyrunner.life.estimation.mle import MaximumLikelihood
from studyrunner.life.estimation.weibayes import LowerBound
from studyrunner.life.nonparametric.follow_up import FollowUp
from studyrunner.life.positions.stationary import Positions
from studyrunner.life.recurrent.renewal_trend import Trend, trend_of
from studyrunner.life.selection.candidate_fits import CandidateFits
from studyrunner.life.selection.model_selection import Adaptive
from studyrunner.life.selection.selected_model import SelectedModel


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
    positions: Positions | None = None
    """For a log: the component's positions, with today's practice."""
    uses_first_periods: bool = False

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

    @property
    def lower_bound(self) -> LowerBound | None:
        estimate = self.basis and self.basis.estimate
        return estimate if isinstance(estimate, LowerBound) else None

    @property
    def typical_life(self) -> Lifetime:
        """One distribution: the most probable of those whose costs are averaged."""
        return Lifetime(self.life.distribution, self.life.values) if self.is_averaged else self.life

    @property
    def is_averaged(self) -> bool:
        return isinstance(self.life, UncertainLife)

    @property
    def default_prior_decides(self) -> bool:
        """Whether the default prior gives over half of what is known about the shape."""
        posterior = self.posterior
        return bool(
            posterior and not posterior.priors and posterior.prior_shares.get("shape", 0) > 0.5
        )

    @property
    def could_use_first_periods(self) -> bool:
        """Whether it is estimated from a likelihood that first periods can be added to."""
        estimate = self.basis and self.basis.estimate
        if isinstance(estimate, Fitted) and not self.fit_at_covariates:
            return type(estimate.estimator) is MaximumLikelihood and estimate.free > 0
        return self.posterior is not None

    @property
    def first_failures(self) -> int:
        """The failures that ended a first period, and that the life distribution rests on."""
        return self.positions.first.failures if self.positions and self.uses_first_periods else 0

    @property
    def failures(self) -> int:
        return (self.basis.candidate_fits.data.failures if self.basis else 0) + self.first_failures

    @property
    def logged_interval(self) -> float | None:
        """The median age at which the log's parts are replaced, if most would be."""
        age = self.positions.removals.median if self.positions else np.inf
        return age if np.isfinite(age) else None

    @cached_property
    @quiet
    def units_without_event(self) -> int:
        """The positions that the log doesn't show: the number given, or else an estimate.

        The estimate is the number that gives the expected rate of replacements over all positions.
        """
        if self.positions is None:
            return 0
        if self.positions.without_event is not None:
            return round(self.positions.without_event)
        life = self.life
        members = life.members if isinstance(life, UncertainLife) else (life,)
        counts = np.concatenate([self.positions.mean_without_event(each) for each in members])
        rates = 1 / np.concatenate([self.positions.mean_cycle(each) for each in members])
        rates = rates * (life.weights if isinstance(life, UncertainLife) else 1.0)
        return round(float(np.nan_to_num(counts @ rates / rates.sum())))

    def under(self, conditions: Conditions) -> "LifeModel":
        fit = self.fit_at_covariates
        assert fit is not None
        return at_covariates(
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


def adapts(study: Study) -> bool:
    """Whether the study's keys let the data select the life distribution."""
    settings, method = study.settings, study.options["fit"].strategy
    told = settings.params or settings.prior or (settings.data and settings.data.covariates)
    adaptive = isinstance(study.options["distribution"].strategy, Adaptive)
    return adaptive and type(method) is MaximumLikelihood and not told


def priors_of(study: Study) -> dict[str, Prior]:
    return {name: Prior.between(*ends) for name, ends in study.settings.prior or () if ends}


def at_covariates(fit: FitAtCovariates, context: Context) -> LifeModel:
    reason = "With covariates it is the Weibull, with one shape for all conditions."
    return LifeModel(fit.life, fit, SelectedModel(fit, reason, CandidateFits(fit.data)), context)
