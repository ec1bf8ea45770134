"""How far the advice can be trusted: the doubts that make it tentative."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from studyrunner import words
from studyrunner.errors import Notice
from studyrunner.life.data import grid_step
from studyrunner.life.estimation.fit import Fitted
from studyrunner.life.estimation.modes import FittedModes
from studyrunner.life.nonparametric.follow_up import stretched
from studyrunner.life.selection.goodness_of_fit import FEWEST_FAILURES, POOR_FIT
from studyrunner.policy.base import is_renewed_by_tests, oldest_age_factor
from studyrunner.policy.optimum import cost_optimum
from studyrunner.study.evidence import COST_FACTOR, REGRET_FACTOR, Doubt, misread
from studyrunner.study.part.evidence.prior_and_covariates import condition_doubts, prior_doubts
from studyrunner.study.part.evidence.sampling_error import sampling_doubts
from studyrunner.study.part.evidence.warnings import repairs_weak_parts
from studyrunner.study.part.model.life_model import FEWEST_FOR_A_SHAPE
from studyrunner.study.part.recommend.advice import Advice

_FEW_FAILURES = 5
_MUCH_UNSEEN = 0.2
_EARLY, _COARSE = 0.1, 0.05  # of the interval
# Warnings on the reading that put the lives themselves in question.
_MISREAD = {
    "possible_meter": "the ages may be meter readings",
    "stray_date": "one stray date lengthens every running life",
    "narrow_lives": "the numbers are too much alike to be lives",
    "pooled_work": "work of several kinds was counted as the renewals of one part",
}


@dataclass(frozen=True)
class Evidence:
    level: str | None
    """firm or tentative; None if nothing rests on data."""
    doubts: list[Doubt]
    """The gravest first."""
    warnings: list[Notice]


def assess_evidence(advice: Advice, reading: Sequence[Notice]) -> Evidence:
    basis = advice.life_model.basis
    if basis is None:
        return Evidence(None, [], [])
    doubts = [
        *misread(reading, _MISREAD),
        *_silent_assets(advice),
        *_trend(advice),
        *_knowledge(advice),
        *_other_modes(advice),
        *_unseen(advice),
        *_poor_fit(advice),
    ]
    doubts += [*_early_life(advice), *_rounded_ages(advice), *_weak_parts(advice)]
    # An interval that isn't worth planning won't be followed, wherever it lies.
    idle = [d for d in doubts if d.code == "extrapolation" and not advice.is_worth_planning]
    doubts = [doubt for doubt in doubts if doubt not in idle]
    # Any of those says more than the scatter does.
    doubts += [] if doubts or not basis.is_estimated else sampling_doubts(advice)
    if not advice.life_model.posterior:
        doubts += _few_failures(advice, _FEW_FAILURES if doubts else FEWEST_FAILURES)
    warnings = [Notice(doubt.code, doubt.message) for doubt in (*doubts, *idle) if doubt.message]
    if advice.prevention_never_pays:  # then the life decides nothing
        doubts = [doubt for doubt in doubts if doubt.code == "trend"]
    level = "tentative" if doubts else "firm" if basis.is_estimated else None
    return Evidence(level, doubts, warnings)


def breakpoints(advice: Advice) -> list[float]:
    """For a replacement of a smooth life: the only intervals at which a doubt comes or goes."""
    basis = advice.life_model.basis
    entry = basis.candidate_fits.data.entry if basis else None
    late = [] if entry is None else [float(entry.min()) / _EARLY]
    follow_up, today = advice.life_model.follow_up, advice.study.settings.current_interval
    replacement_age = follow_up.replacement_age(today) if follow_up else None
    trial = [replacement_age, stretched(replacement_age)] if replacement_age else []
    return [*(advice.fitted.watched if advice.fitted else ()), *late, *trial]


def _knowledge(advice: Advice) -> Iterator[Doubt]:
    if fit := advice.life_model.fit_at_covariates:
        yield from condition_doubts(fit)
    if posterior := advice.life_model.posterior:
        yield from prior_doubts(posterior)
        if (failures := posterior.data.failures) < _FEW_FAILURES:
            few = words.counted(failures, "failure") if failures else "no failure"
            yield Doubt(
                "few_failures",
                f"with {few} that rests largely on the prior",
                "Run the study again after each failure.",
                f"With {few}, the advice is only as good as the prior.",
            )


def _silent_assets(advice: Advice) -> Iterator[Doubt]:
    """One Weibull is fitted with them gone, and held against one with them in service."""
    life_model, interval = advice.life_model, advice.decision.interval
    if life_model.if_retired is None or np.isnan(interval):
        return
    losses = []
    for life in life_model.if_retired:
        model = replace(advice.model, life=life, costs=replace(advice.model.costs, by_mode=()))
        own = (
            model.cost(np.array([[interval]]))
            if np.isfinite(interval)
            else model.run_to_failure["cost"]
        )
        losses.append([own.item(), cost_optimum(model).value.item()])
    (paid, least), (paid_if_gone, least_if_gone) = losses
    if (
        paid_if_gone * least > REGRET_FACTOR * paid * least_if_gone
        or paid_if_gone > COST_FACTOR * paid
    ):
        names = words.listed(life_model.context.silent, most=3)
        yield Doubt(
            "silent_assets",
            "machines that have long been silent count as still running",
            "If they were retired, set data.end=last_record.",
            f"The log has had no record of {names} for implausibly long, yet the parts in place "
            "count as survivors, and that changes the answer. If those machines are gone, set "
            "data.end=last_record.",
        )


def _trend(advice: Advice) -> Iterator[Doubt]:
    trend = advice.life_model.trend
    if trend is None or trend.direction == "none":
        return
    worse = trend.direction == "worsening"
    change = f"these machines fail {'more' if worse else 'less'} often as they get older"
    yield Doubt(
        "trend",
        f"{change}, so a replacement doesn't make them as new",
        "If a repair only patches the machine, analysis=repairable says when to overhaul it."
        if worse
        else "Set data.start to when the failures settled down, and study only the time since.",
        f"{change.capitalize()} (Laplace statistic {trend.laplace:.2f}, p = "
        f"{trend.renewal_p_value:.1g}). Their lives aren't renewals of one part, so no single "
        f"life describes them, and next year's cost will be {'higher' if worse else 'lower'} "
        "than it says. analysis=repairable studies such machines.",
    )


def _other_modes(advice: Advice) -> Iterator[Doubt]:
    data = advice.study.settings.data
    if data and (others := advice.life_model.context.ignored_modes):
        names = words.listed(others, most=3)
        yield Doubt(
            "other_modes",
            f"that counts failures by {names} as free",
            "Name the column in data.mode, and drop data.failed_value, to count every mode.",
            f"data.failed_value makes {names} a suspension. If that is a failure too, the costs "
            "here leave it out, and the real saving is a smaller share.",
        )


def _unseen(advice: Advice) -> Iterator[Doubt]:
    follow_up, interval, unit = advice.life_model.follow_up, advice.decision.interval, advice.unit
    fitted, replacement_age = advice.fitted, advice.replacement_age
    if follow_up is None:
        return
    oldest = words.age(follow_up.oldest, unit, 3)
    assert advice.life_model.basis is not None
    if (
        replacement_age
        and advice.life_model.basis.is_estimated
        and (interval > replacement_age or advice.interval_capped)
    ):
        today, longest = (
            words.age(age, unit, 3) for age in (replacement_age, stretched(replacement_age))
        )
        trial = (
            f"Go no further than {longest}"
            if interval > stretched(replacement_age)
            else f"Try {words.age(interval, unit, 3)}"
        )
        yield Doubt(
            "set_age",
            f"parts are removed at {today}, so nobody has seen how they last beyond that",
            f"{trial}, and run the study again when ten or more parts have got that far."
            if interval > replacement_age
            else f"Let some parts run to {longest}, and run the study again.",
            f"{words.percent(follow_up.surviving(replacement_age * (1 - 1e-9)), 0)} of parts "
            f"reach {today}, "
            "and the data ends about there. Wear-out may start just after, so the cost of running "
            "to failure is a guess. If they are still in service and weren't removed, mark them "
            "'running' in a status column.",
        )
    elif advice.tail_is_unseen or advice.interval_capped:
        share = words.percent(follow_up.outliving, 0)
        many = "most" if follow_up.outliving > 0.5 else "it hangs on how long some"
        yield Doubt(
            "unseen_ages",
            f"{many} parts outlive the data, which ends at {oldest}",
            f"Let some parts run on past {oldest}, and run the study again.",
            f"About {share} of parts outlast the ages that were watched. They may wear out soon "
            "after or last for long, so the cost of running to failure is a guess.",
        )
    watched = fitted.watched if fitted else (0.0, np.inf)
    policy = advice.model.policy
    renewed = is_renewed_by_tests(policy)
    reached = interval * oldest_age_factor(policy)
    aged = advice.action in ("replace", "service") or (renewed and advice.action == "inspect")
    if aged and not watched[0] <= reached <= watched[1]:
        yield Doubt(
            "extrapolation",
            "no part was watched at that age",
            f"Record parts at about {words.age(reached, unit, 3)}, and run the study again.",
            f"The {'interval' if reached == interval else 'greatest virtual age'}, "
            f"{words.age(reached, unit)}, lies beyond the ages in the data, "
            f"{words.ages(watched, unit)}. It rests on the distribution's shape alone.",
        )


def _fits(advice: Advice) -> dict[str, Fitted]:
    """Those that the advice rests on, each with the words that name its mode."""
    estimate = advice.life_model.basis and advice.life_model.basis.estimate
    if isinstance(estimate, FittedModes):
        return {f" of the mode {words.quoted(name)}": fit for name, fit in estimate.fits.items()}
    if (basis := advice.life_model.basis) and advice.life_model.posterior:
        return dict(zip([""], basis.candidate_fits.ranked(["weibull"]), strict=False))
    return {"": estimate} if isinstance(estimate, Fitted) else {}


def _poor_fit(advice: Advice) -> Iterator[Doubt]:
    tested = [
        (fit.p_value, of, fit) for of, fit in _fits(advice).items() if fit.p_value is not None
    ]
    for p_value, of, fit in sorted(tested, key=lambda each: each[0])[:1]:
        if p_value < POOR_FIT:
            subject = f"the failures{of}" if of else "this data"
            yield Doubt(
                "poor_fit",
                f"{words.life_name(fit.distribution)} fits {subject} badly",
                "Compare a study without data.mode, which can find a weak batch."
                if of
                else "Check the data's ages, and label each failure's mode in data.mode."
                if advice.life_model.limit_extrapolation or advice.life_model.fit_at_covariates
                else "Try distribution=adaptive with fit=mle and no params or prior, which finds "
                "a life that fits.",
                f"The {words.family(fit.distribution)} distribution fits {subject} badly (p = "
                f"{p_value:.1g}). Look at the probability plot: mixed failure modes are a common "
                "cause.",
            )


def _early_life(advice: Advice) -> Iterator[Doubt]:
    basis, life = advice.life_model.basis, advice.life_model.life
    if basis is None or not basis.is_estimated or basis.candidate_fits.data.entry is None:
        return
    if life.jump_times is not None:  # the data's own curve can't see them, so a family has to judge
        life = next((fit.life for fit in basis.candidate_fits.ranked(["weibull"])), life)
    youngest = float(basis.candidate_fits.data.entry.min())
    unseen = life.failure_probability(youngest)
    if unseen > _MUCH_UNSEEN or youngest > _EARLY * advice.decision.interval:
        age = words.age(youngest, advice.unit)
        yield Doubt(
            "unseen_early_life",
            f"no part was watched before {age}",
            "Add parts that were watched from new.",
            f"No unit was watched before {age}, so early failures can't show. The fit has "
            f"{words.percent(unseen, 0)} failing by then, and the costs rest on that guess.",
        )


def _rounded_ages(advice: Advice) -> Iterator[Doubt]:
    data, interval = (
        advice.life_model.basis and advice.life_model.basis.candidate_fits.data,
        advice.decision.interval,
    )
    step = grid_step(data) if data and advice.model.life.jump_times is not None else None
    if step and step > _COARSE * interval:
        size = words.age(step, advice.unit)
        yield Doubt(
            "rounded_ages",
            f"failures are recorded in steps of {size}, and may have come sooner",
            "If they were rounded, or found at inspections, give them as lower and upper ages.",
            f"Every failure's age is a multiple of {size}, and the interval stops just short of "
            "one. That only pays if those ages are exact.",
        )


def _weak_parts(advice: Advice) -> Iterator[Doubt]:
    if repairs_weak_parts(advice.model):
        yield Doubt(
            "weak_parts",
            "a patched weak part stays weak, which that leaves out",
            "Replace parts that fail early, and study that with cost=age_replacement.",
            None,
        )


def _few_failures(advice: Advice, enough: int) -> Iterator[Doubt]:
    """With a held parameter, or for one mode among several, fewer will do."""
    basis, own = advice.life_model.basis, advice.fitted
    if basis is None or not basis.is_estimated:
        return
    enough = _FEW_FAILURES if own and own.fixed else enough
    enough += _FEW_FAILURES * len(fit.row) if (fit := advice.life_model.fit_at_covariates) else 0
    if (failures := basis.candidate_fits.data.failures) < enough:
        few = words.counted(failures, "failure")
        holdable = own and "shape" in own.params and len(own.params) - len(own.fixed) > 1
        mend = " Hold a known shape with params.shape, or give its range in prior.shape."
        mend *= bool(holdable)
        step = "Record more failures" + ", or hold a known shape with params.shape" * bool(mend)
        message = f"The fit rests on {few}, so treat it as a rough guide.{mend}"
        yield Doubt("few_failures", f"that rests on {few}", f"{step}.", message)
    elif isinstance(basis.estimate, FittedModes):
        rare = {
            n: f for n, f in basis.estimate.fits.items() if f.data.failures < FEWEST_FOR_A_SHAPE
        }
        if names := [name for name, mode in rare.items() if not mode.fixed]:
            few = f"under {FEWEST_FOR_A_SHAPE} failures by {words.listed(names, most=3)}"
            yield Doubt(
                "few_failures",
                f"{few} can't show whether that is wear-out",
                "Hold a known shape with modes.NAME.params.shape, or merge the rare modes.",
                f"With {few}, that gets a constant failure rate.",
            )
