"""The choice of a life distribution for advice: the Weibull, unless the data contradicts it."""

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

_ENOUGH_FOR_EMPIRICAL = (
    50  # failures, from which Kaplan-Meier costs only a few percent more than a fit
)
_DOUBTFUL_FIT = 0.05  # a p-value
# Once the Weibull is rejected, any other family must beat these two by this AICc margin.
_PREFERRED, _PREFERRED_MARGIN = ("mixture", "competing"), 3.0


class Adaptive:
    """The plausible life distributions, or with `inference=best_fit` the best supported one."""


def best_supported(
    weibull: Fitted, candidate_fits: CandidateFits, *, may_observe: bool
) -> SelectedModel:
    selected, data = _chosen(weibull, candidate_fits, may_observe), weibull.data
    if (selected.estimate is weibull and _passes_test(weibull, _DOUBTFUL_FIT)) or not (
        step := grid_step(data)
    ):
        return selected
    # Rounding makes ties that no family fits, and a first step before which nothing seems to fail.
    readings = [
        (fit, candidates)
        for candidates in map(CandidateFits, as_windows(data, step))
        for fit in candidates.ranked(["weibull"])
    ]
    if readings:
        fit, windows = max(readings, key=lambda reading: reading[0].loglik)
        if data.time[data.failed].min() < 1.5 * step or _passes_test(fit, _DOUBTFUL_FIT):
            selected = _chosen(fit, windows, may_observe)
            rounded = f"The ages are rounded to steps of {words.number(step)}, and count as "
            rounded += "interval-censored."
            return replace(selected, reason=f"{rounded} {selected.reason}", replaced_weibull=True)
    return selected


def _passes_test(fit: Fitted, least: float) -> bool:
    return fit.p_value is None or fit.p_value >= least


def _chosen(weibull: Fitted, candidate_fits: CandidateFits, may_observe: bool) -> SelectedModel:
    best, reason = weibull, "The data doesn't contradict the Weibull."
    if weibull.data.failures < FEWEST_FAILURES:
        reason = f"With under {FEWEST_FAILURES} failures, only a gross misfit of the Weibull shows."
    names = [
        name
        for name in AICC_MARGINS
        if name not in OTHER_SHAPES or not _passes_test(weibull, _DOUBTFUL_FIT)
    ]
    if found := [fit for fit in candidate_fits.ranked(names) if score(fit) < weibull.aicc]:
        best = min(
            found,
            key=lambda fit: fit.aicc + _PREFERRED_MARGIN * (fit.distribution not in _PREFERRED),
        )
        reason = (
            f"The data contradicts one Weibull: {words.life_name(best.distribution)} fits better, "
            f"with an AICc lower by {weibull.aicc - best.aicc:.1f}."
        )
    plenty = may_observe and weibull.data.failures >= _ENOUGH_FOR_EMPIRICAL
    # If the Kaplan-Meier estimate is available, the best of many fits must pass a stricter test.
    if not _passes_test(best, _DOUBTFUL_FIT if plenty and best is not weibull else POOR_FIT):
        name = words.life_name(best.distribution)
        reason = f"No family fits: the best, {name}, has p = {best.p_value:.1g}."
        if plenty:
            with suppress(FitError):
                return SelectedModel(observe(weibull.data), reason, candidate_fits)
    return SelectedModel(best, reason, candidate_fits, replaced_weibull=best is not weibull)
