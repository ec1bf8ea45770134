"""How far the advice can be trusted: the doubts that make it tentative."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from studyrunner import words
from studyrunner.errors import Notice
from studyrunner.life.basis import FOR_EVIDENCE
from studyrunner.life.fit import Fitted
from studyrunner.life.goodness import FEWEST_FAILURES, POOR_FIT
from studyrunner.life.horizon import stretched
from studyrunner.life.modes import FittedModes
from studyrunner.policy.limits import MARGIN
from studyrunner.policy.optimum import can_run_to_failure
from studyrunner.study.part.advice import SMALL_SAVING, Advice
from studyrunner.study.part.life import FEWEST_FOR_A_SHAPE
from studyrunner.study.part.stakes import stakes

_DEAR = 0.1  # above the least cost
_RARELY_DEAR = 0.05  # of the possible lives
_NEARLY_ALWAYS = 0.98  # must prevention pay: a plant has many parts, and some look worn by chance
_FEW_FAILURES = 5
_MUCH_UNSEEN = 0.2
_MANY_LOST = 0.2  # of the resamples
# Warnings on the reading that put the lives themselves in question.
_MISREAD = {
    "late_failure_log": "failures may not have been recorded from the log's start",
    "possible_meter": "the ages may be meter readings",
    "meter_backwards": "a meter runs backwards",
    "stray_date": "one stray date lengthens every running life",
}


@dataclass(frozen=True)
class Doubt:
    code: str
    clause: str
    """For the headline, after "but"."""
    next_step: str
    message: str | None
    """Its warning; None if the reading has given one."""


@dataclass(frozen=True)
class Evidence:
    level: str | None
    """firm or tentative; None if nothing rests on data."""
    doubts: list[Doubt]
    """The gravest first."""
    warnings: list[Notice]


def weigh(advice: Advice, reading: Sequence[Notice]) -> Evidence:
    basis = advice.known.basis
    if basis is None:
        return Evidence(None, [], [])
    codes = dict.fromkeys(notice.code for notice in reading if notice.code in _MISREAD)
    mend = "Mend the data as its warning says, and run the study again."
    doubts = [Doubt(code, _MISREAD[code], mend, None) for code in codes]
    doubts += [*_trend(advice), *_other_modes(advice), *_unseen(advice), *_poor_fit(advice)]
    doubts += _early_life(advice)
    # An interval that isn't worth planning won't be followed, wherever it lies.
    idle = [d for d in doubts if d.code == "extrapolation" and not advice.is_worth_planning]
    doubts = [doubt for doubt in doubts if doubt not in idle]
    # Any of those says more than the scatter does.
    doubts += [] if doubts or not basis.is_estimated else _scatter(advice)
    doubts += _few_failures(advice, _FEW_FAILURES if doubts else FEWEST_FAILURES)
    warnings = [Notice(doubt.code, doubt.message) for doubt in (*doubts, *idle) if doubt.message]
    if advice.prevention_never_pays:  # then the life decides nothing
        doubts = [doubt for doubt in doubts if doubt.code == "trend"]
    level = "tentative" if doubts else "firm" if basis.is_estimated else None
    return Evidence(level, doubts, warnings)


def _trend(advice: Advice) -> Iterator[Doubt]:
    trend = advice.known.trend
    if trend is None or trend.direction == "none":
        return
    worse = trend.direction == "worsening"
    change = f"these machines fail {'more' if worse else 'less'} often as they get older"
    yield Doubt(
        "trend",
        f"{change}, so a replacement doesn't make them as new",
        "Find what keeps ageing when this part is replaced, and weigh an overhaul of the machine."
        if worse
        else "Set data.start to when the failures settled down, and study only the time since.",
        f"{change.capitalize()} (Laplace statistic {trend.laplace:.2f}, p = "
        f"{trend.renewal_p_value:.1g}). Their lives aren't renewals of one part, so no single "
        f"life describes them, and next year's cost will be {'higher' if worse else 'lower'} "
        "than it says.",
    )


def _other_modes(advice: Advice) -> Iterator[Doubt]:
    data = advice.study.settings.data
    if data and (others := advice.known.context.ignored_modes):
        names = words.listed(others, most=3)
        yield Doubt(
            "other_modes",
            f"that counts failures by {names} as free",
            "Name the column in data.mode, and drop data.failed_value, to count every mode.",
            f"data.failed_value makes {names} a suspension. If that is a failure too, the costs "
            "here leave it out, and the real saving is a smaller share.",
        )


def _unseen(advice: Advice) -> Iterator[Doubt]:
    horizon, interval, unit = advice.known.horizon, advice.decision.interval, advice.unit
    fitted, set_age = advice.fitted, advice.set_age
    if horizon is None:
        return
    oldest = words.age(horizon.oldest, unit, 3)
    assert advice.known.basis is not None
    if set_age and advice.known.basis.is_estimated and (interval > set_age or advice.held_back):
        today, longest = (words.age(age, unit, 3) for age in (set_age, stretched(set_age)))
        trial = (
            f"Go no further than {longest}"
            if interval > stretched(set_age)
            else f"Try {words.age(interval, unit, 3)}"
        )
        yield Doubt(
            "set_age",
            f"parts are removed at {today}, so nobody has seen how they last beyond that",
            f"{trial}, and run the study again when ten or more parts have got that far."
            if interval > set_age
            else f"Let some parts run to {longest}, and run the study again.",
            f"{words.percent(horizon.surviving(set_age * (1 - 1e-9)), 0)} of parts reach {today}, "
            "and the data ends about there. Wear-out may start just after, so the cost of running "
            "to failure is a guess. If they are still in service and weren't removed, mark them "
            "'running' in a status column.",
        )
    elif advice.tail_is_unseen or advice.held_back:
        share = words.percent(horizon.outliving, 0)
        many = "most" if advice.tail_is_unseen else "many"
        yield Doubt(
            "unseen_ages",
            f"{many} parts outlive the data, which ends at {oldest}",
            f"Let some parts run on past {oldest}, and run the study again.",
            f"About {share} of parts last longer than any was watched. The failures so far may be "
            "a weak batch or the start of wear-out, so the cost of running to failure is a guess.",
        )
    watched = fitted.watched if fitted else (0.0, np.inf)
    if advice.action == "replace" and not watched[0] <= interval <= watched[1]:
        yield Doubt(
            "extrapolation",
            "no part was watched at that age",
            f"Record parts at about {words.age(interval, unit, 3)}, and run the study again.",
            f"The interval, {words.age(interval, unit)}, lies beyond the ages in the data, "
            f"{words.ages(watched, unit)}. It rests on the distribution's shape alone.",
        )


def _fits(advice: Advice) -> dict[str, Fitted]:
    """Those that the advice rests on, each with the words that name its mode."""
    estimate = advice.known.basis and advice.known.basis.estimate
    if isinstance(estimate, FittedModes):
        return {f" of the mode {words.quoted(name)}": fit for name, fit in estimate.fits.items()}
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
                "Check the data's ages, and label each failure's mode in data.mode."
                if advice.known.guarded
                else "Try distribution=adaptive with fit=mle and no params, which finds a life "
                "that fits.",
                f"The {fit.distribution} distribution fits {subject} badly (p = {p_value:.1g}). "
                "Look at the probability plot: mixed failure modes are a common cause.",
            )


def _early_life(advice: Advice) -> Iterator[Doubt]:
    basis, life = advice.known.basis, advice.known.life
    if basis is None or not basis.is_estimated:
        return
    youngest = float(basis.rivals.data.entered.min())
    # The data's own curve takes it that nothing failed before then, so a family has to judge.
    judge = life if life.corners is None else next(iter(basis.rivals.ranked(["weibull"])), None)
    judge = judge.life if isinstance(judge, Fitted) else judge
    if judge and youngest and (unseen := judge.failure_probability(youngest)) > _MUCH_UNSEEN:
        age = words.age(youngest, advice.unit)
        yield Doubt(
            "unseen_early_life",
            f"no part was watched before {age}",
            "Add parts that were watched from new.",
            f"No unit was watched before {age}, yet the fit has {words.percent(unseen, 0)} "
            "failing by then. The mean life and the costs rest on that guess.",
        )


def _few_failures(advice: Advice, enough: int) -> Iterator[Doubt]:
    """With a known shape, or for one mode among several, fewer will do."""
    basis = advice.known.basis
    assert basis is not None
    for of, fit in ({"": None} | _fits(advice)).items():
        free = 2 if fit is None else len(fit.params) - len(fit.fixed)
        failures = (fit.data if fit else basis.rivals.data).failures
        needed = FEWEST_FOR_A_SHAPE if of else _FEW_FAILURES if fit and fit.fixed else enough
        if basis.is_estimated and free and failures < needed:
            few = words.counted(failures, "failure")
            key = "modes.NAME.params.shape" if of else "params.shape"
            holdable = bool(of) or (free > 1 and fit is not None and "shape" in fit.params)
            mend = f"Hold a known shape with {key}" * holdable
            yield Doubt(
                "few_failures",
                f"that rests on {few}{of}",
                f"{mend}, or record more failures." if mend else "Record more failures.",
                f"The fit rests on {few}{of}, so "
                + (
                    "that mode gets a constant rate."
                    if of and free == 1 and fit and not fit.fixed
                    else "treat it as a rough guide."
                )
                + f" {mend}." * bool(mend),
            )
            return


def _scatter(advice: Advice) -> Iterator[Doubt]:
    """Each criterion's own optimum is tried in every life that the data can't rule out."""
    basis, model, policy = advice.known.basis, advice.model, advice.study.options["cost"]
    assert basis is not None
    failures = basis.rivals.data.failures
    few = words.counted(failures, "failure")
    more = f"Run the study again at about {words.number(_twice(failures))} failures."
    for criterion in [name for name in advice.search.criteria if name in advice.search.optima] or [
        "cost"
    ]:
        interval = advice.optimum(criterion) * (1 if model.life.corners is None else 1 - MARGIN)
        if np.isnan(interval):
            continue
        found = stakes(model, basis, policy, criterion, interval)
        dear, beats = (
            (each.sum() / FOR_EVIDENCE) for each in (found.regret > _DEAR, found.beats_failure)
        )
        lost = 1 - len(found.regret) / FOR_EVIDENCE
        saving = _gain(advice, criterion)
        noun = "cost" if criterion == "cost" else "downtime"
        if lost > _MANY_LOST:
            clause = f"{few} can't pin this life down"
            detail = f"{words.percent(lost, 0)} of resamples of the data have no fit"
        elif saving < SMALL_SAVING and (dear > _RARELY_DEAR or found.regret.mean() > SMALL_SAVING):
            clause = f"{few} can't rule out that this part wears out"
            share = words.percent((found.regret > SMALL_SAVING).mean(), 0)
            detail = (
                f"In {share} of the lives that the data allows, another plan has a lower {noun}"
            )
        elif saving >= SMALL_SAVING and can_run_to_failure(model) and beats + lost < _NEARLY_ALWAYS:
            clause = f"{few} can't show that this part wears out enough for that to pay"
            share = words.percent(1 - beats - lost, 0)
            detail = f"In {share} of the lives that the data allows, running to failure is as good"
        elif dear > _RARELY_DEAR:
            clause = f"{few} can't pin the interval down"
            detail = (
                f"In {words.percent(dear, 0)} of the lives that the data allows, another interval "
                f"has a {noun} over {words.percent(_DEAR, 0)} lower"
            )
        else:
            continue
        yield Doubt("uncertain_saving", clause, more, f"{detail}. More data would settle it.")
        return


def _gain(advice: Advice, criterion: str) -> float:
    """The share of running to failure's cost, or downtime, that the criterion's optimum saves."""
    if np.isinf(advice.optimum(criterion)):
        return 0.0
    if not can_run_to_failure(advice.model):
        return 1.0
    best, failing = advice.search.optima[criterion].value.item(), advice.run_to_failure[criterion]
    return 1 - (best / failing if criterion == "cost" else (1 - best) / (1 - failing))


def _twice(failures: int) -> float:
    return float(f"{max(2 * failures, 20):.1g}")
