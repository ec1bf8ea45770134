"""The plausible life distributions for a data set, with Akaike weights."""

from collections.abc import Sequence

import numpy as np

from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.distributions.uncertain import Member, UncertainLife
from studyrunner.life.estimation.fit import Fitted
from studyrunner.life.estimation.refit import refit
from studyrunner.life.positions.stationary import Positions, agrees
from studyrunner.life.selection.candidate_fits import CandidateFits, candidate_name
from studyrunner.life.selection.hidden_wear_out import HiddenWearOut, is_hidden_wear_out
from studyrunner.life.selection.threshold import threshold_of

Weighted = Sequence[tuple[float, Fitted]]
Scored = list[tuple[float, Fitted]]

PENALTIES = {
    "weibull": 0.0,
    "lognormal": 1.0,
    "gamma": 2.0,
    "loglogistic": 3.0,
    "gompertz": 6.0,
    "chance_or_wear": 2.5,
    "competing": 4.0,
    "mixture": 5.0,
    "limited": 10.0,
    "failure_free": 7.0,
}
"""What is added to each candidate's AICc: twice the log of the prior odds against it.

A failure-free time and a share that never fails need strong support. Each makes some plan look
free of failures, which is ruinous if it is wrong.
"""
_LEAST_WEIGHT = 0.02
_LEAST_DRAWN = 0.05  # a fit with less weight would get too few resamples to be worth drawing
_HOPELESS = 12.0  # above the best score


def weighted_fits(
    candidates: CandidateFits, hidden: HiddenWearOut | None, positions: Positions | None
) -> tuple[Weighted, Weighted]:
    """The fits to average, and the fits to judge the advice in, the most probable first.

    Hidden wear-out, which the data did not choose, comes last. There is no fit if the first periods
    of `positions` contradict the lifetimes.
    """
    fits = candidates.ranked(PENALTIES)
    scored = [(fit.aicc + PENALTIES[candidate_name(fit)], fit) for fit in fits]
    least = min(score for score, _ in scored)
    # The candidate with a failure-free time only shows whether one is worth a closer look.
    promising = any(fit.distribution == "weibull3" and s < least + _HOPELESS for s, fit in scored)
    scored = [(score, fit) for score, fit in scored if fit.distribution != "weibull3"]
    if threshold := threshold_of(candidates.data, candidates.binned) if promising else None:
        scored.append((threshold.aicc + PENALTIES["failure_free"], threshold.fits[0]))
    if hidden:
        others = sum(np.exp(-penalty / 2) for penalty in PENALTIES.values())
        scored.append((hidden.score - 2 * np.log(hidden.prior_odds * others), hidden.fit))
    if positions and not (scored := _with_first_periods(scored, positions)):
        return [], []
    scored.sort(key=lambda pair: (is_hidden_wear_out(pair[1]), pair[0]))
    flanks = threshold.fits[1:] if threshold else []
    # It takes less support for a failure-free time to put the advice in doubt than to decide it.
    relief = PENALTIES["failure_free"] / 2
    doubting = [(score - relief * (fit.distribution == "weibull3"), fit) for score, fit in scored]
    return _weighted(scored, flanks, _LEAST_WEIGHT), _weighted(doubting, flanks, _LEAST_DRAWN)


def _weighted(scored: Scored, flanks: Sequence[Fitted], least: float) -> Weighted:
    """The Akaike weights from `least` up. `flanks` share the weight of the failure-free time."""
    scores = np.array([score for score, _ in scored])
    weights = np.exp((scores.min() - scores) / 2)
    weights[1:] *= weights[1:] >= least * weights.sum()
    weights[0] = max(weights[0], least * weights.sum())
    weighted = []
    for weight, (_, fit) in zip((weights / weights.sum()).tolist(), scored, strict=True):
        fits = (fit, *flanks) if fit.distribution == "weibull3" else (fit,)
        weighted += [(weight / len(fits), each) for each in fits if weight]
    return weighted


def _with_first_periods(scored: Scored, positions: Positions) -> Scored:
    """The fits that have a chance of a weight, refitted and scored with the first periods."""
    least = min(score for score, _ in scored)
    pairs = [(s, fit, refit(fit, positions)) for s, fit in scored if s < least + _HOPELESS]
    if not any(new and agrees(old.loglik, new.loglik) for _, old, new in pairs):
        return []
    found = []
    for score, old, new in pairs:
        fit = new or old
        loglik = fit.loglik - old.loglik + positions.loglik(fit.life).item()
        found.append((score - 2 * loglik, fit))
    return [(score, fit) for score, fit in found if np.isfinite(score)]


def average_of(weighted: Weighted) -> Lifetime:
    """The life whose costs are the weighted means of the fits' costs."""
    first = weighted[0][1].life
    if len(weighted) == 1:
        return first
    members = tuple(Member(fit.life.distribution, fit.life.values, fit.life) for _, fit in weighted)
    weights = np.array([weight for weight, _ in weighted])
    return UncertainLife(first.distribution, first.values, members, weights)
