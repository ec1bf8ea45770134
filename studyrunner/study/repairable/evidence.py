"""How far advice on overhauls can be trusted: the doubts that make it tentative."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from studyrunner import words
from studyrunner.errors import Notice
from studyrunner.life.nonparametric.follow_up import LATEST_REPLACEMENT
from studyrunner.life.selection.goodness_of_fit import FEWEST_FAILURES, POOR_FIT
from studyrunner.study.evidence import (
    FEW_FAILURES,
    HIGH_REGRET,
    SMALL_SAVING,
    TOLERATED_RISK,
    Doubt,
)
from studyrunner.study.repairable.advice import Advice
from studyrunner.study.repairable.data_checks import log_doubts
from studyrunner.study.repairable.nhpp_fit import Fitted

_MANY_OVERHAULED = 0.2  # of the observation periods
_FEWEST_WATCHED = 0.1  # this share of observation periods, or three, must reach the interval


def doubts_of(advice: Advice, reading: Sequence[Notice]) -> list[Doubt]:
    """The reasons to doubt the advice, most serious first."""
    if (fitted := advice.fitted) is None:
        return []
    doubts = [*log_doubts(advice, fitted, reading), *_poor_fit(fitted)]
    doubts += [*_uncertain_trend(advice, fitted), *_unseen(advice, fitted), *_few_failures(fitted)]
    # Sampling error is reported only if there is no other doubt, as the others are more
    # informative.
    return doubts or list(_sampling_error(advice, fitted))


def _poor_fit(fitted: Fitted) -> Iterator[Doubt]:
    contradicted = fitted.trend.direction == "improving" and fitted.law.shape > 1
    if fitted.p_value < POOR_FIT or contradicted:
        law = (
            "a Crow-AMSAA model"
            if fitted.held is None
            else f"a Crow-AMSAA model of shape {fitted.held:g}"
        )
        how = (
            "it rises, yet each machine fails less often as it ages"
            if contradicted
            else f"p = {fitted.p_value:.1g}"
        )
        yield Doubt(
            "poor_fit",
            f"{law} fits these failures badly",
            "Look at the plot of cumulative failures. Leave out a time of teething troubles with "
            "data.start, or study unlike machines apart with data.group."
            if fitted.held is None
            else "Remove params.shape, and run the study again.",
            f"The failures don't follow {law} ({how}). A rate that falls and then rises is a "
            "common cause, and so are machines of different kinds.",
        )


def _uncertain_trend(advice: Advice, fitted: Fitted) -> Iterator[Doubt]:
    """A doubt if the trend tests don't support the advice.

    The fitted shape alone is not enough. If the older machines are simply worse than the others,
    the fit mistakes that for ageing.
    """
    if fitted.held is not None or fitted.trend.direction == "improving":
        return
    rising = fitted.trend.holds(fitted.bunching)
    more = "Record more failures, or hold a known shape with params.shape."
    if advice.overhauls and not rising:
        yield Doubt(
            "uncertain_trend",
            "the rise in failures with age may be chance",
            more,
            "The trend tests don't show that each machine fails more often as it ages"
            + (
                ", once it is allowed for that failures come in bunches"
                if fitted.bunching > 1
                else ""
            )
            + ". If it doesn't, every overhaul is wasted.",
        )
    elif not advice.overhauls and (rising or fitted.law.shape > 1):
        yield Doubt(
            "uncertain_trend",
            "failures may be rising with age",
            "Run the study again when the machines are older.",
            "The trend tests see a rise within each machine that the fit to all of them doesn't."
            if rising
            else f"The fitted shape, {fitted.law.shape:.3g}, may be over 1 by chance. If it is "
            f"right, an overhaul pays at {advice.age(float(advice.model.best_interval))}, beyond "
            "the ages observed.",
        )


def _unseen(advice: Advice, fitted: Fitted) -> Iterator[Doubt]:
    repairs, interval = fitted.repairs, advice.interval
    oldest, current = advice.age(repairs.oldest), advice.study.settings.current_interval
    if advice.overhauls:
        reached = int((repairs.end >= interval).sum())
        if reached < min(_FEWEST_WATCHED * len(repairs.end), 3):
            few = f"only {words.counted(reached, 'machine')}" if reached else "no machine"
            yield Doubt(
                "extrapolation",
                f"{few} {'were' if reached > 1 else 'was'} observed to that age",
                f"Run the study again as the machines near {advice.age(interval)}.",
                f"The interval, {advice.age(interval)}, was reached by {few}; the data ends at "
                f"{oldest}. It rests on the Crow-AMSAA model alone.",
            )
        elif interval < (youngest := float(repairs.start.min())):
            yield Doubt(
                "extrapolation",
                "no machine was observed so young",
                "Add machines that were observed from new, or from an overhaul.",
                f"The interval, {advice.age(interval)}, lies before the ages in the data, which "
                f"begin at {advice.age(youngest)}. It rests on the Crow-AMSAA model alone.",
            )
    elif fitted.trend.direction != "improving" and (
        fitted.log.spells.overhauled.mean() >= _MANY_OVERHAULED
        or (current and repairs.oldest < LATEST_REPLACEMENT * current)
    ):
        yield Doubt(
            "set_age",
            f"overhauls have kept anyone from seeing how machines do beyond {oldest}",
            "Lengthen the interval by 20% at a time, and run the study again.",
            f"No machine was observed beyond {oldest} without an overhaul. Failures may start to "
            "rise just after.",
        )


def _few_failures(fitted: Fitted) -> Iterator[Doubt]:
    failures, free = fitted.repairs.failures, fitted.held is None
    if failures < (FEWEST_FAILURES if free else FEW_FAILURES):
        few = words.counted(failures, "failure")
        or_hold = ", or hold a known shape with params.shape" if free else ""
        yield Doubt(
            "few_failures",
            f"that rests on {few}",
            f"Record more failures{or_hold}.",
            f"The fit rests on {few}, so treat it as a rough guide.",
        )


def _sampling_error(advice: Advice, fitted: Fitted) -> Iterator[Doubt]:
    """A doubt if the sampling error of the power law makes the regret too high.

    Each posterior draw is compared only at or near the observed ages, where data supports it.
    """
    model, oldest = replace(advice.model, law=fitted.plausible), fitted.repairs.oldest
    more = "Record more failures, and run the study again."
    if advice.overhauls:
        best = model.cost(np.minimum(model.best_interval, max(oldest, 2 * advice.interval)))
        if (
            share := float((model.cost(advice.interval) > (1 + HIGH_REGRET) * best).mean())
        ) > TOLERATED_RISK:
            yield Doubt(
                "uncertain_saving",
                "the data leaves the best interval open",
                more,
                f"Under {words.percent(share, 0)} of the power laws that the data allows, this "
                "interval costs over 10% more than their best.",
            )
        return
    without = model.repair_cost * model.law.expected(oldest) / oldest
    savings = np.nan_to_num(1 - model.cost(np.minimum(model.best_interval, oldest)) / without)
    if (saving := float(np.maximum(savings, 0).mean())) > SMALL_SAVING:
        yield Doubt(
            "uncertain_saving",
            "the data can't rule out that overhauls would pay",
            more,
            f"Over the power laws that the data allows, overhauls would save "
            f"{words.percent(saving, 0)} on average within the ages observed.",
        )
