"""The life that advice should rest on: the Weibull, unless the data contradicts it."""

from contextlib import suppress
from dataclasses import replace

from studyrunner import words
from studyrunner.errors import FitError
from studyrunner.life.data import as_windows, grid_step
from studyrunner.life.estimation.fit import Fitted
from studyrunner.life.nonparametric.empirical_distribution import observe
from studyrunner.life.selection.candidate_fits import (
    AICC_MARGINS,
    OTHER_SHAPES,
    CandidateFits,
    score,
)
from studyrunner.life.selection.goodness_of_fit import FEWEST_FAILURES, POOR_FIT
from studyrunner.life.selection.selected_model import SelectedModel

_PLENTY = 50  # failures, from which the data's own curve costs only a few percent more than a fit
_SUSPECT = 0.05  # a p-value
_FIRST, _SECOND = ("mixture", "competing"), 3.0  # once the Weibull is out, their lead in AICc


class Adaptive:
    """A Weibull, or where the data contradicts that, the best supported life."""


def best_supported(
    weibull: Fitted, candidate_fits: CandidateFits, *, may_observe: bool
) -> SelectedModel:
    basis, data = _chosen(weibull, candidate_fits, may_observe), weibull.data
    if (basis.estimate is weibull and _fits(weibull, _SUSPECT)) or not (step := grid_step(data)):
        return basis
    # Rounding makes ties that no family fits, and a first step before which nothing seems to fail.
    readings = [
        (fit, own)
        for own in map(CandidateFits, as_windows(data, step))
        for fit in own.ranked(["weibull"])
    ]
    if readings:
        fit, windows = max(readings, key=lambda reading: reading[0].loglik)
        if data.time[data.failed].min() < 1.5 * step or _fits(fit, _SUSPECT):
            basis = _chosen(fit, windows, may_observe)
            rounded = (
                f"The ages are rounded to steps of {words.number(step)}, and count as windows."
            )
            return replace(basis, reason=f"{rounded} {basis.reason}", replaced_weibull=True)
    return basis


def _fits(fit: Fitted, least: float) -> bool:
    return fit.p_value is None or fit.p_value >= least


def _chosen(weibull: Fitted, candidate_fits: CandidateFits, may_observe: bool) -> SelectedModel:
    best, reason = weibull, "The data doesn't contradict the Weibull."
    if weibull.data.failures < FEWEST_FAILURES:
        reason = f"With under {FEWEST_FAILURES} failures, only a gross misfit of the Weibull shows."
    names = [
        name for name in AICC_MARGINS if name not in OTHER_SHAPES or not _fits(weibull, _SUSPECT)
    ]
    if found := [fit for fit in candidate_fits.ranked(names) if score(fit) < weibull.aicc]:
        best = min(found, key=lambda fit: fit.aicc + _SECOND * (fit.distribution not in _FIRST))
        reason = (
            f"The data contradicts one Weibull: {words.life_name(best.distribution)} fits better, "
            f"with an AICc lower by {weibull.aicc - best.aicc:.1f}."
        )
    plenty = may_observe and weibull.data.failures >= _PLENTY
    # With a way out, the best of many fits has a stricter test to pass than the one tried first.
    if not _fits(best, _SUSPECT if plenty and best is not weibull else POOR_FIT):
        name = words.life_name(best.distribution)
        reason = f"No family fits: the best, {name}, has p = {best.p_value:.1g}."
        if plenty:
            with suppress(FitError):
                return SelectedModel(observe(weibull.data), reason, candidate_fits)
    return SelectedModel(best, reason, candidate_fits, replaced_weibull=best is not weibull)
