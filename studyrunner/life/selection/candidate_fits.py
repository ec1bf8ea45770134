"""The fits of all candidate distributions to one data set, and their ranking by AICc."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from studyrunner.errors import FitError
from studyrunner.life.data import LifeData
from studyrunner.life.distributions.compound import COMPOUNDS
from studyrunner.life.distributions.families import FAMILIES
from studyrunner.life.estimation.fit import Fitted, fit_batch
from studyrunner.life.selection.goodness_of_fit import FEWEST_FAILURES

OTHER_SHAPES = ("lognormal", "gamma", "loglogistic", "gompertz")
"""Families with no physical cause to support them, which therefore must fit clearly better."""
_NAMES_WHEN_FIXED = {"competing": "chance_or_wear", "weibull3": "failure_free"}
AICC_MARGINS = {"chance_or_wear": 2.5, "competing": 3.0, "limited": 5.0, "mixture": 6.0}
"""The AICc margin by which each candidate must beat the Weibull.

With these margins, a true Weibull is rejected in fewer than 10% of data sets.
"""
AICC_MARGINS |= dict.fromkeys((*OTHER_SHAPES, "failure_free"), 6.0)
_FIRST_GAPS = 4
_FEWEST_LASTING = 0.05
_LEAST_WEIGHT = 0.1
_MOST_EXACT_ROWS = 50_000  # beyond it, the families are fitted to binned ages


class CandidateFits:
    """The maximum-likelihood fits of the candidate distributions, each made on first use."""

    def __init__(self, data: LifeData) -> None:
        self.data = data
        self._fits: dict[str, Fitted | FitError] = {}

    @cached_property
    def binned(self) -> LifeData:
        return self.data.condensed() if self.data.rows > _MOST_EXACT_ROWS else self.data

    def fit(self, name: str) -> Fitted:
        if name not in self._fits:
            fit_candidates_batch([self], [name])
        if isinstance(found := self._fits[name], FitError):
            raise found.with_traceback(None)
        return found

    def _checked(self, name: str, binned: Fitted | FitError) -> Fitted | FitError:
        if isinstance(binned, FitError):
            return binned
        if name == "chance_or_wear" and binned.params["shape2"] <= 1:
            return FitError("Neither mode wears out.")
        if self.binned is self.data:
            return binned
        fitted = replace(binned, data=self.data)
        missed = f"Its fit to binned ages misses some data. Run distribution={name} to see it."
        return fitted if np.isfinite(fitted.loglik) else FitError(missed)

    def _fit_failure_free(self) -> Fitted | FitError:
        """A three-parameter Weibull with the location two typical gaps before the first failure.

        The location is fixed this way because the likelihood has no usable maximum for it.
        """
        data = self.data
        first = np.sort(data.time[data.failed])[: _FIRST_GAPS + 1]
        location = float(first[0] - 2 * np.ptp(first) / _FIRST_GAPS)
        exact = data.after is None and data.entry is None
        if not (exact and data.failures >= FEWEST_FAILURES and 0 < location < first[0]):
            return FitError("The data shows no failure-free time.")
        return fit_batch([self.binned], "weibull3", FAMILIES["weibull3"], {"location": location})[0]

    def ranked(self, names: Iterable[str]) -> list[Fitted]:
        """The credible fits of the named candidates, best `score` first."""
        fits = []
        for name in names:
            with suppress(FitError):
                fits.append(self.fit(name))
        return sorted(filter(_is_credible, fits), key=score)

    def plausible(self, selected: Fitted) -> list[tuple[float, Fitted]]:
        """The selected fit and the fits that are nearly as well supported, with Akaike weights."""
        if not np.isfinite(selected.aicc):
            return [(1.0, selected)]
        # The failure-free time is chosen from the data, so its AICc is too optimistic for a weight.
        skipped = (candidate_name(selected), "failure_free")
        others = self.ranked(name for name in ("weibull", *AICC_MARGINS) if name not in skipped)
        # Half the AICc margin: it takes less evidence to doubt a model than to replace it.
        scores = [(score(fit) + fit.aicc) / 2 for fit in (selected, *others)]
        for place, fit in enumerate(others, 1):
            # The exponential can win by having fewer parameters, but never rules out the Weibull.
            if fit.distribution == "weibull" and len(selected.params) < 2:
                scores[place] = min(scores[place], scores[0])
        weights = np.exp((min(scores) - np.array(scores)) / 2)
        weights = np.where(weights >= _LEAST_WEIGHT * weights.sum(), weights, 0.0)
        weights[0] = max(weights[0], _LEAST_WEIGHT * weights.sum())
        pairs = zip((weights / weights.sum()).tolist(), (selected, *others), strict=True)
        return [(weight, fit) for weight, fit in pairs if weight]


def fit_candidates_batch(among: Sequence[CandidateFits], names: Iterable[str]) -> None:
    """Fit the named candidates to all the data sets in one batch, which is faster than singly."""
    for name in names:
        waiting = [candidate_fits for candidate_fits in among if name not in candidate_fits._fits]
        for candidate_fits, fitted in zip(waiting, _fits(waiting, name), strict=True):
            candidate_fits._fits[name] = candidate_fits._checked(name, fitted)


def _fits(among: Sequence[CandidateFits], name: str) -> list[Fitted | FitError]:
    if name == "failure_free":  # each data set has a different fixed location
        return [candidate_fits._fit_failure_free() for candidate_fits in among]
    family, fixed = ("competing", {"shape1": 1.0}) if name == "chance_or_wear" else (name, {})
    sets = [candidate_fits.binned for candidate_fits in among]
    return fit_batch(sets, family, (FAMILIES | COMPOUNDS)[family], fixed) if sets else []


def _is_credible(fit: Fitted) -> bool:
    """Whether the fit has a finite AICc and isn't a limited population in which nearly all fail.

    A few parts that seem to last for ever are more likely to be out-of-date records.
    """
    stale = fit.distribution == "limited" and fit.params["share"] > 1 - _FEWEST_LASTING
    return bool(np.isfinite(fit.aicc)) and not stale


def score(fit: Fitted) -> float:
    """The AICc plus the candidate's AICc margin. Lower is better."""
    return fit.aicc + AICC_MARGINS.get(candidate_name(fit), 0.0)


def candidate_name(fit: Fitted) -> str:
    return _NAMES_WHEN_FIXED[fit.distribution] if fit.fixed else fit.distribution
