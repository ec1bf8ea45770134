"""Building a part's result from the advice, for a single study or for a fleet's component."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from studyrunner.arrays import FloatArray
from studyrunner.config.schema.schema import Plan
from studyrunner.errors import Notice, StudyError
from studyrunner.life.distributions.families import FAMILIES
from studyrunner.life.estimation.default_posterior import DefaultPosterior
from studyrunner.life.estimation.fit import fit_life
from studyrunner.life.estimation.mle import MaximumLikelihood
from studyrunner.life.estimation.modes import FittedModes
from studyrunner.policy.optimum import near_optimal
from studyrunner.study.amounts import amount_warnings
from studyrunner.study.cache import Progress, silently
from studyrunner.study.part.compare import policies
from studyrunner.study.part.compare.distributions import describe_basis, describe_fit, fit_warnings
from studyrunner.study.part.compare.practice import practice
from studyrunner.study.part.compare.today import saving_draws, today
from studyrunner.study.part.evidence.checks import Evidence, assess_evidence
from studyrunner.study.part.evidence.confidence_intervals import (
    BootstrapResult,
    bootstrap,
    uncertainty_warnings,
)
from studyrunner.study.part.evidence.log_check import log_check
from studyrunner.study.part.evidence.regret import expected_regret
from studyrunner.study.part.evidence.warnings import advice_warnings
from studyrunner.study.part.model.covariates import choices, effects, given_conditions
from studyrunner.study.part.model.failure_modes import describe_modes
from studyrunner.study.part.output.explanation import reason
from studyrunner.study.part.output.positions import describe_positions, position_warnings
from studyrunner.study.part.recommend.advice import Advice
from studyrunner.study.part.recommend.rounding import NEAR, practical
from studyrunner.study.part.result import (
    Best,
    ByConditions,
    ComparedFit,
    Evaluated,
    Level,
    PartResult,
    PriorResult,
    Recommendation,
)
from studyrunner.study.schemes import ranking_warnings, weights_used


@dataclass(frozen=True, eq=False)
class PartOutcome:
    """One part's result, with the objects from which the report's figures are drawn."""

    advice: Advice
    evidence: Evidence
    resampled: BootstrapResult | None
    result: PartResult
    rounded: bool = False
    """Whether the plan follows the practical interval, so that the report leads with that."""

    def under(self, plan: Plan | None) -> "PartOutcome":
        rounded = bool(plan and plan.round) and self.advice.model.traits.is_scheduled_replacement
        return replace(self, rounded=True) if rounded else self

    @property
    def interval(self) -> float:
        recommended = self.result.recommendation
        return recommended.practical_interval if self.rounded else recommended.interval

    @cached_property
    def regret(self) -> float | None:
        """What the advice is expected to cost more than the best interval, as a rate."""
        return expected_regret(self.advice)

    @cached_property
    def saving_draws(self) -> FloatArray:
        """One unit's saving rate against today, under each plausible distribution."""
        return saving_draws(self.advice, self.result.today.saving_rate or 0.0)

    @property
    def rounding_cost(self) -> float:
        """What `interval` costs more than the recommended one, as a rate for one unit."""
        exact, practical = self.advice.cost, self.result.recommendation.practical_cost
        return practical - exact if self.rounded and practical and exact else 0.0


def study_part(
    advice: Advice,
    reading: Sequence[Notice],
    samples: int,
    fits: list[ComparedFit],
    progress: Progress = silently,
) -> PartOutcome:
    settings, ranked = advice.study.settings, advice.decision.ranked
    compared = policies.compare_policies(advice)
    resampled, least = bootstrap(advice, samples, progress), advice.search.optima["cost"]
    current, evidence = settings.current_interval, assess_evidence(advice, reading)
    # The near-optimal range would mislead on a saw-toothed cost curve or with a capped interval.
    smooth = advice.model.life.jump_times is None and not advice.interval_capped
    smooth = smooth and not advice.keeps_practice
    finite = smooth and np.isfinite(advice.optimum("cost"))
    estimate = advice.life_model.basis and advice.life_model.basis.estimate
    # Leave out the bootstrap's warning on the saving if a doubt already covers the same point.
    said = (
        evidence.doubts
        if advice.life_model.limit_extrapolation
        or advice.life_model.posterior
        or advice.keeps_practice
        else [d for d in evidence.doubts if d.code == "uncertain_saving"]
    )
    answered = {"uncertain_saving"} if said else set()
    result = PartResult(
        fit=describe_fit(advice),
        basis=describe_basis(advice),
        modes=describe_modes(estimate, advice.model, advice.decision.interval)
        if isinstance(estimate, FittedModes)
        else None,
        by_conditions=_by_conditions(advice, reading, samples),
        prior=_prior(advice),
        from_data=dict(advice.study.amounts) or None,
        trend=advice.life_model.trend,
        optima={
            name: Best(advice.optimum(name), optimum.value.item())
            for name, optimum in advice.search.optima.items()
        },
        run_to_failure={k: v for k, v in advice.run_to_failure.items() if k != "reliability"},
        weights=weights_used(advice.study, ranked),
        recommendation=_recommendation(advice, evidence),
        near_optimal=near_optimal(advice.model, least, NEAR) if finite else None,
        current=_evaluated(advice, [current])[0] if current else None,
        practice=practice(advice),
        today=today(advice),
        positions=describe_positions(advice.life_model),
        log_check=log_check(advice.study, advice.life_model),
        uncertainty=resampled.result if resampled else None,
        evaluated=_evaluated(advice, settings.evaluate_at or ()),
        fits=fits,
        period=policies.period_of(advice),
        strategies=compared,
        warnings=[
            *evidence.warnings,
            *amount_warnings(advice.study.amounts),
            *advice_warnings(advice),
            *position_warnings(advice.study, advice.life_model),
            *fit_warnings(advice, fits),
            *ranking_warnings(advice.study, ranked, "the cheapest"),
            *policies.policy_warnings(advice, compared),
            *(n for n in uncertainty_warnings(advice, resampled) if n.code not in answered),
        ],
    )
    return PartOutcome(advice, evidence, resampled, result)


def _recommendation(advice: Advice, evidence: Evidence) -> Recommendation:
    practical_interval, practical_cost = practical(advice)
    return Recommendation(
        action=advice.action,
        interval=advice.decision.interval,
        practical_interval=practical_interval,
        practical_cost=practical_cost,
        services=advice.services,
        cost=advice.cost,
        availability=advice.decision.value("availability"),
        reliability=advice.decision.value("reliability"),
        saving=advice.saving,
        saving_vs_current=advice.saving_vs_current,
        counts=policies.recommended_counts(advice),
        reason=reason(advice),
        evidence=evidence.level,
        doubts=[doubt.code for doubt in evidence.doubts],
        next_step=evidence.doubts[0].next_step if evidence.doubts else None,
    )


def _by_conditions(advice: Advice, reading: Sequence[Notice], samples: int) -> ByConditions | None:
    if (fit := advice.life_model.fit_at_covariates) is None:
        return None
    settings, levels = advice.study.settings, []
    each = choices(given_conditions(settings.conditions, fit.covariates), fit.covariates)
    for conditions in each if len(each) > 1 else ():
        level_advice = advice.recompute(life_model=advice.life_model.under(conditions))
        evidence, resampled = (
            assess_evidence(level_advice, reading),
            bootstrap(level_advice, samples),
        )
        span = resampled.result.ranges.interval if resampled and resampled.result.ranges else None
        plan = (
            level_advice.action,
            level_advice.decision.interval,
            span,
            level_advice.cost,
            level_advice.saving,
        )
        doubts = [doubt.code for doubt in evidence.doubts]
        levels.append(
            Level(
                conditions, level_advice.model.life.params["scale"], *plan, evidence.level, doubts
            )
        )
    return ByConditions(dict(fit.conditions), effects(fit, settings.uncertainty.level), levels)


def _prior(advice: Advice) -> PriorResult | None:
    if (posterior := advice.life_model.posterior) is None:
        return None
    source = "study"
    if isinstance(posterior, DefaultPosterior):
        source = "fleet" if posterior.prior.components else "default"
    try:
        held = advice.study.settings.params
        fit = fit_life(
            posterior.data, "weibull", FAMILIES["weibull"], "mle", MaximumLikelihood(), held
        )
        alone = advice.recompute(fitted=fit)
    except StudyError:
        return PriorResult(posterior.prior_shares, None, np.nan, source)
    return PriorResult(posterior.prior_shares, alone.action, alone.decision.interval, source)


def _evaluated(advice: Advice, intervals: Sequence[float]) -> list[Evaluated]:
    values = advice.model.values(np.array([intervals])) if intervals else {}
    return [
        Evaluated(interval, **{name: float(row[0, index]) for name, row in values.items()})
        for index, interval in enumerate(intervals)
    ]
