"""Wear-out that begins just after the age at which parts are replaced today.

No fitted family allows for it, as the data ends at that age. But it may well be the reason why the
age was chosen.
"""

from dataclasses import dataclass

import numpy as np

from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.distributions.compound import COMPOUNDS
from studyrunner.life.estimation.fit import Fitted
from studyrunner.life.estimation.refit import refit
from studyrunner.life.selection.candidate_fits import CandidateFits

_FEWEST_FAILURES = 5
_SHAPE, _HAZARD = 6.0, 0.03  # of the wear-out mode, and its cumulative hazard at today's age
_PENALTIES = {"competing": 0.0, "mixture": 2.0}


@dataclass(frozen=True)
class HiddenWearOut:
    fit: Fitted
    """The wear-out mode with a fitted Weibull: a competing mode, or a share of weak parts."""
    score: float
    """The AICc plus the penalty."""
    likelihood_ratio: float
    """Against one Weibull."""
    prior_odds: float
    """Against all other distributions together."""

    @property
    def posterior_odds(self) -> float:
        return self.prior_odds * self.likelihood_ratio


def hidden_wear_out(
    candidates: CandidateFits, age: float | None, probability: float
) -> HiddenWearOut | None:
    """None without a replacement age, or with too few failures for a fit."""
    if not age or candidates.data.failures < _FEWEST_FAILURES:
        return None
    held = {"shape2": _SHAPE, "scale2": age / _HAZARD ** (1 / _SHAPE)}
    for weibull in candidates.ranked(["weibull"]):
        data = candidates.data
        failed = np.log(data.middle[data.failed])
        early = (min(data.failures / data.units, 0.5), 1.0, float(np.exp(np.median(failed))))
        scored = []
        for name, start in (("competing", weibull.life.values), ("mixture", early)):
            life = Lifetime(COMPOUNDS[name], (*start, *held.values()))
            if fit := refit(Fitted(name, "mle", life, data, weibull.estimator, held), None):
                scored.append((fit.aicc + _PENALTIES[name], fit))
        if scored and np.isfinite(weibull.aicc):
            score, fit = min(scored, key=lambda pair: pair[0])
            ratio = float(np.exp(np.clip((weibull.aicc - score) / 2, -50, 50)))
            return HiddenWearOut(fit, score, ratio, probability / (1 - probability))
    return None


def is_hidden_wear_out(fit: Fitted) -> bool:
    return "scale2" in fit.fixed
