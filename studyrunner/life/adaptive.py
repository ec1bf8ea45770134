"""The life that advice should rest on: the Weibull, unless the data contradicts it."""

from contextlib import suppress

from studyrunner import words
from studyrunner.errors import FitError
from studyrunner.life.families import FAMILIES
from studyrunner.life.fit import Fitted
from studyrunner.life.goodness import FEWEST_FAILURES, POOR_FIT
from studyrunner.life.observed import Observed, observe
from studyrunner.life.rivals import LEADS, Rivals, score

_PLENTY = 30  # failures, from which the data's own curve costs only a few percent more than a fit
_SUSPECT = 0.05  # a p-value


class Adaptive:
    """A Weibull, or where the data contradicts that, the best supported life."""


def best_supported(
    weibull: Fitted, rivals: Rivals, *, may_observe: bool
) -> tuple[Fitted | Observed, str]:
    """The life, and the reason for it."""
    best, least_p = weibull, POOR_FIT
    reason = "The data doesn't contradict the Weibull."
    if weibull.data.failures < FEWEST_FAILURES:
        reason = f"With under {FEWEST_FAILURES} failures, only a gross misfit of the Weibull shows."
    suspect = weibull.p_value is not None and weibull.p_value < _SUSPECT
    found = min(
        rivals.ranked(n for n in LEADS if suspect or n not in FAMILIES), key=score, default=weibull
    )
    if score(found) < weibull.aicc:
        best, least_p = found, _SUSPECT  # the best of many has a stricter test to pass
        reason = (
            f"The data contradicts one Weibull: {words.life_name(best.distribution)} "
            f"fits better, with an AICc lower by {weibull.aicc - best.aicc:.1f}."
        )
    if best.p_value is None or best.p_value >= least_p:
        return best, reason
    if may_observe and weibull.data.failures >= _PLENTY:
        with suppress(FitError):
            return observe(weibull.data), (
                f"No family fits (the best, {words.life_name(best.distribution)}, has p = "
                f"{best.p_value:.1g}), so the advice rests on the data's own curve."
            )
    return best, "No family fits well, and the Weibull is no worse." if best is weibull else reason
