"""Doubts about whether the life distribution describes the data."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from studyrunner import words
from studyrunner.life.data import grid_step
from studyrunner.life.estimation.fit import Fitted
from studyrunner.life.estimation.modes import FittedModes
from studyrunner.life.selection.goodness_of_fit import POOR_FIT
from studyrunner.policy.optimum import cost_optimum
from studyrunner.study.evidence import COST_FACTOR, FEW_FAILURES, REGRET_FACTOR, Reason
from studyrunner.study.part.evidence.log_check import log_check
from studyrunner.study.part.evidence.warnings import repairs_weak_parts
from studyrunner.study.part.model.best_fit import FEWEST_FOR_A_SHAPE
from studyrunner.study.part.recommend.advice import Advice
from studyrunner.study.part.recommend.rules import is_unlogged

_COARSE = 0.05  # a rounding step above this share of the interval is a doubt
_MUCH = 0.25  # of the failures


def silent_assets_breakpoints(advice: Advice) -> list[float] | None:
    return None if advice.life_model.context.if_retired else []


def silent_assets(advice: Advice) -> Iterator[Reason]:
    """A doubt if the answer depends on whether assets with no recent record were retired.

    A Weibull fitted with those assets retired is compared with one fitted with them in service.
    """
    life_model, interval = advice.life_model, advice.decision.interval
    if life_model.if_retired is None or np.isnan(interval):
        return
    losses = []
    for life in life_model.if_retired:
        model = replace(advice.model, life=life, costs=replace(advice.model.costs, by_mode=()))
        cost = (
            model.cost(np.array([[interval]]))
            if np.isfinite(interval)
            else model.run_to_failure["cost"]
        )
        losses.append([cost.item(), cost_optimum(model).value.item()])
    (paid, least), (paid_if_gone, least_if_gone) = losses
    if (
        paid_if_gone * least > REGRET_FACTOR * paid * least_if_gone
        or paid_if_gone > COST_FACTOR * paid
    ):
        names = words.listed(life_model.context.silent, most=3)
        yield Reason(
            "machines that have long been silent count as still running",
            "If they were retired, set data.end=last_record.",
            f"The log has had no record of {names} for implausibly long, yet the parts in place "
            "count as survivors, and that changes the answer. If those machines are gone, set "
            "data.end=last_record.",
        )


def contradicts_log(advice: Advice) -> Iterator[Reason]:
    check = log_check(advice.study, advice.life_model)
    if check is None or check.agrees:
        return
    expected, observed = words.number(check.expected, 3), words.counted(check.observed, "failure")
    if is_unlogged(advice.study, advice.life_model):
        today = words.age(advice.study.settings.current_interval, advice.unit, 3)
        yield Reason(
            f"the log doesn't show the planned replacements at {today}",
            "If they are done, add them to the log. If they aren't, remove current_interval.",
            f"Most parts in the log pass {today} without a planned replacement. With such "
            f"replacements the model expects {expected} failures, and the log has {observed}. If "
            "they are done but not logged, the lifetimes are wrong, and hide any wear-out.",
        )
        return
    yield Reason(
        f"the model expects {expected} failures where the log has {check.observed:,}",
        "Check current_interval, units and any params, and that each row renews the part.",
        f"Under today's practice the model expects {expected} failures in the time that the log "
        f"covers, but the log has {observed}. Either the log was misread, or current_interval, "
        "units or the life distribution isn't what the plant really has.",
    )


def quiet_start(advice: Advice) -> Iterator[Reason]:
    """A doubt if much rests on first periods in a log that doesn't begin in a steady state."""
    model = advice.life_model
    if model.positions is None or model.first_failures <= _MUCH * model.failures:
        return
    if (first := model.positions.first).quiet_start:
        assumed = "The parts were taken to be new at" if first.from_new else "It is read from"
        yield Reason(
            "the log begins with too few events for a plant that was long in use",
            "Give the installation dates in data.assets, or the day that recording began in "
            "data.start.",
            "The log begins with far fewer events than it has later. Either the parts were new, or "
            f"recording began later. {assumed} {first.quiet_start}.",
        )


def no_failures(advice: Advice) -> Iterator[Reason]:
    if advice.life_model.lower_bound and (basis := advice.life_model.basis):
        yield Reason(
            "nothing has failed, so only a lower bound on the mean life is known",
            "Run the study again after the first failure.",
            f"{basis.reason} The costs are those at that bound, so they are probably too high.",
        )


def trend(advice: Advice) -> Iterator[Reason]:
    trend = advice.life_model.trend
    if trend is None or trend.direction == "none":
        return
    worse = trend.direction == "worsening"
    change = f"these machines fail {'more' if worse else 'less'} often as they get older"
    yield Reason(
        f"{change}, so a replacement doesn't make them as new",
        "If a repair doesn't renew the machine, analysis=repairable says when to overhaul it."
        if worse
        else "Set data.start to when the failures settled down, and study only the time since.",
        f"{change.capitalize()} (Laplace statistic {trend.laplace:.2f}, p = "
        f"{trend.renewal_p_value:.1g}). Their lifetimes aren't renewals of one part, so no single "
        "distribution describes them, and next year's cost will be "
        f"{'higher' if worse else 'lower'} than it says. analysis=repairable studies such "
        "machines.",
    )


def other_modes(advice: Advice) -> Iterator[Reason]:
    data = advice.study.settings.data
    if data and (others := advice.life_model.context.ignored_modes):
        names = words.listed(others, most=3)
        yield Reason(
            f"that counts failures by {names} as free",
            "Name the column in data.mode, and drop data.failed_value, to count every mode.",
            f"data.failed_value makes {names} a suspension. If that is a failure too, the costs "
            "here leave it out, and the real saving is a smaller share.",
        )


def _fits(advice: Advice) -> dict[str, Fitted]:
    """The fits on which the advice is based, keyed by the phrase that names the failure mode."""
    estimate = advice.life_model.basis and advice.life_model.basis.estimate
    if isinstance(estimate, FittedModes):
        return {f" of the mode {words.quoted(name)}": fit for name, fit in estimate.fits.items()}
    if (basis := advice.life_model.basis) and advice.life_model.posterior:
        return dict(zip([""], basis.candidate_fits.ranked(["weibull"]), strict=False))
    return {"": estimate} if isinstance(estimate, Fitted) else {}


def poor_fit(advice: Advice) -> Iterator[Reason]:
    tested = [
        (fit.p_value, of, fit) for of, fit in _fits(advice).items() if fit.p_value is not None
    ]
    for p_value, of, fit in sorted(tested, key=lambda each: each[0])[:1]:
        if p_value < POOR_FIT:
            subject = f"the failures{of}" if of else "this data"
            yield Reason(
                f"{words.life_name(fit.distribution)} fits {subject} badly",
                "Compare a study without data.mode, which can find a weak batch."
                if of
                else "Check the data's ages, and label each failure's mode in data.mode."
                if advice.life_model.limit_extrapolation or advice.life_model.fit_at_covariates
                else "Try distribution=adaptive with fit=mle and no params or prior, which finds "
                "a distribution that fits.",
                f"The {words.family(fit.distribution)} distribution fits {subject} badly (p = "
                f"{p_value:.1g}). Look at the probability plot: mixed failure modes are a common "
                "cause.",
            )


def rounded_ages(advice: Advice) -> Iterator[Reason]:
    data, interval = (
        advice.life_model.basis and advice.life_model.basis.candidate_fits.data,
        advice.decision.interval,
    )
    step = grid_step(data) if data and advice.model.life.jump_times is not None else None
    if step and step > _COARSE * interval:
        size = words.age(step, advice.unit)
        yield Reason(
            f"failures are recorded in steps of {size}, and may have come sooner",
            "If they were rounded, or found at inspections, give them as lower and upper ages.",
            f"Every failure's age is a multiple of {size}, and the interval stops just short of "
            "one. That only pays if those ages are exact.",
        )


def weak_parts(advice: Advice) -> Iterator[Reason]:
    if repairs_weak_parts(advice.model):
        yield Reason(
            "a minimally repaired weak part stays weak, which that leaves out",
            "Replace parts that fail early, and study that with cost=age_replacement.",
            None,
        )


def few_failures(advice: Advice, enough: int) -> Iterator[Reason]:
    """A doubt if there are fewer than `enough` failures.

    Fewer are needed with a fixed parameter, or for one mode among several. Covariates need more.
    """
    basis, fitted = advice.life_model.basis, advice.fitted
    if basis is None or not basis.is_estimated or advice.life_model.lower_bound:
        return
    enough = FEW_FAILURES if fitted and fitted.fixed else enough
    enough += FEW_FAILURES * len(fit.row) if (fit := advice.life_model.fit_at_covariates) else 0
    if (failures := advice.life_model.failures) < enough:
        few = words.counted(failures, "failure")
        holdable = (
            fitted and "shape" in fitted.params and len(fitted.params) - len(fitted.fixed) > 1
        )
        hint = " Fix a known shape with params.shape, or give its range in prior.shape."
        mend = hint if holdable else ""
        step = "Record more failures" + (
            ", or hold a known shape with params.shape" if holdable else ""
        )
        message = f"The fit rests on {few}, so treat it as a rough guide.{mend}"
        yield Reason(f"that rests on {few}", f"{step}.", message)
    elif isinstance(basis.estimate, FittedModes):
        rare = {
            n: f for n, f in basis.estimate.fits.items() if f.data.failures < FEWEST_FOR_A_SHAPE
        }
        if names := [name for name, mode in rare.items() if not mode.fixed]:
            few = f"under {FEWEST_FOR_A_SHAPE} failures by {words.listed(names, most=3)}"
            yield Reason(
                f"{few} can't show whether that is wear-out",
                "Fix a known shape with modes.NAME.params.shape, or merge the rare modes.",
                f"With {few}, that gets a constant failure rate.",
            )
