"""The table of evidence checks. A doubt from any check makes the advice tentative."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from studyrunner.errors import Notice
from studyrunner.life.selection.goodness_of_fit import FEWEST_FAILURES
from studyrunner.study.evidence import FEW_FAILURES, Doubt, Reason, misread
from studyrunner.study.part.evidence import (
    extrapolation,
    model_checks,
    orders,
    prior_and_covariates,
)
from studyrunner.study.part.evidence.sampling_error import sampling_doubts
from studyrunner.study.part.recommend.advice import Advice

# Warnings from reading the data that put the lifetimes themselves in question.
_MISREAD = {
    "possible_meter": "the ages may be meter readings",
    "stray_date": "one stray date lengthens the age of every running part",
    "narrow_lives": "the numbers are too much alike to be lifetimes",
    "installation_dates": "the installation dates contradict the log",
    "unfiltered_assets": "the list of assets may hold some that data.where leaves out",
    "possible_duration": "the ages may be the lengths of stops",
    "possible_exposure": "the ages may be whole times in service",
    "other_sheet": "the parts that are still fitted may be on another sheet",
    "no_replacements": "no order says that the part was replaced",
    "pooled_work": "work of several kinds was counted as the renewals of one part",
}


@dataclass(frozen=True)
class Check:
    """A check for one kind of doubt. A new check is a function and a row in CHECKS."""

    code: str
    find: Callable[[Advice], Iterable[Reason]]
    breakpoints: Callable[[Advice], Sequence[float] | None] = lambda advice: ()
    """The intervals at which the doubt appears or disappears as Ck and Cp change.

    A sweep over costs runs the check once between neighbouring breakpoints. If the costs affect the
    check in any other way, return None, and the sweep runs the check at every point.
    """
    only_if_planned: bool = False
    """Whether the doubt becomes only a warning when the interval isn't worth planning."""
    whatever_the_costs: bool = False
    """Whether the doubt remains even if no life distribution could make prevention pay."""


# The most serious first.
CHECKS = (
    Check("mostly_repaired", orders.mostly_repaired, whatever_the_costs=True),
    Check("cheap_failures", orders.cheap_failures, whatever_the_costs=True),
    Check("silent_assets", model_checks.silent_assets, model_checks.silent_assets_breakpoints),
    Check("trend", model_checks.trend, whatever_the_costs=True),
    Check("contradicts_log", model_checks.contradicts_log),
    Check("quiet_start", model_checks.quiet_start),
    Check("unknown_work", orders.unknown_work),
    Check("no_failures", model_checks.no_failures),
    Check("outside_conditions", prior_and_covariates.outside_conditions),
    Check("covariate_misfit", prior_and_covariates.covariate_misfit),
    Check("prior_conflict", prior_and_covariates.prior_conflict),
    Check("few_failures", prior_and_covariates.rests_on_prior),
    Check("other_modes", model_checks.other_modes),
    Check(
        "set_age", extrapolation.beyond_replacement_age, extrapolation.replacement_age_breakpoints
    ),
    Check("unseen_ages", extrapolation.unobserved_tail, extrapolation.replacement_age_breakpoints),
    Check(
        "extrapolation",
        extrapolation.outside_observed_ages,
        extrapolation.observed_ages,
        only_if_planned=True,
    ),
    Check("poor_fit", model_checks.poor_fit),
    Check(
        "unseen_early_life",
        extrapolation.unobserved_early_life,
        extrapolation.early_life_breakpoints,
    ),
    Check("rounded_ages", model_checks.rounded_ages),
    Check("weak_parts", model_checks.weak_parts),
    Check("uncertain_costs", orders.uncertain_costs, whatever_the_costs=True),
)


@dataclass(frozen=True)
class Evidence:
    level: str | None
    """The evidence level, firm or tentative; None if nothing was estimated from data."""
    doubts: list[Doubt]
    """The reasons to doubt the advice, most serious first."""
    warnings: list[Notice]


def assess_evidence(advice: Advice, reading: Sequence[Notice]) -> Evidence:
    """The evidence level, doubts and warnings, given the warnings from reading the data."""
    basis = advice.life_model.basis
    if basis is None:
        return Evidence(None, [], [])
    doubts, remarks = misread(reading, _MISREAD), list[Doubt]()
    for check in CHECKS:
        counts = not check.only_if_planned or advice.is_worth_planning
        (doubts if counts else remarks).extend(Doubt(check.code, *r) for r in check.find(advice))
    # Sampling error comes last, because any doubt above is more informative.
    if basis.is_estimated and not doubts:
        doubts += sampling_doubts(advice)
    if not (advice.life_model.posterior and advice.life_model.posterior.priors) and not any(
        doubt.code == "few_failures" for doubt in doubts
    ):
        reasons = model_checks.few_failures(advice, FEW_FAILURES if doubts else FEWEST_FAILURES)
        doubts += [Doubt("few_failures", *reason) for reason in reasons]
    warnings = [Notice(doubt.code, doubt.message) for doubt in (*doubts, *remarks) if doubt.message]
    if advice.prevention_never_pays:
        lasting = {check.code for check in CHECKS if check.whatever_the_costs}
        doubts = [doubt for doubt in doubts if doubt.code in lasting]
    level = "tentative" if doubts else "firm" if basis.is_estimated else None
    return Evidence(level, doubts, warnings)


def breakpoints(advice: Advice) -> list[float] | None:
    """Every interval at which a check's outcome changes; None if a check can't list them."""
    if advice.life_model.basis is None:
        return []
    listed = [check.breakpoints(advice) for check in CHECKS]
    return None if None in listed else sorted({age for ages in listed for age in ages or ()})
