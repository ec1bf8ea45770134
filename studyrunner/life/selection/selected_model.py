"""The life that advice rests on, with the other lives that the data can't rule out."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.estimation.bayesian import Posterior
from studyrunner.life.estimation.covariates import FitAtCovariates
from studyrunner.life.estimation.fit import Fitted
from studyrunner.life.estimation.modes import FittedModes
from studyrunner.life.nonparametric.empirical_distribution import EmpiricalDistribution
from studyrunner.life.selection.candidate_fits import CandidateFits
from studyrunner.life.uncertainty.parameter_draws import (
    Draws,
    draw_parameters,
    draw_parameters_batch,
)

Estimated = Fitted | EmpiricalDistribution | FittedModes | Posterior
EVIDENCE_SAMPLES = 200  # resamples, with a seed of their own: no setting may change the evidence


@dataclass(frozen=True, eq=False)
class SelectedModel:
    estimate: Estimated
    reason: str
    candidate_fits: CandidateFits
    replaced_weibull: bool = False
    """Whether it displaced the Weibull, so that its ranges must allow for that choice."""
    _possible: list[list[Lifetime]] = field(default_factory=list, init=False)

    @cached_property
    def _plausible(self) -> Sequence[tuple[float, Estimated]]:
        own = self.estimate
        if type(own) is not Fitted or (own.fixed and not self.replaced_weibull):
            return [(1, own)]  # what a study holds is knowledge, which the data needn't confirm
        return self.candidate_fits.plausible(own)

    def draws(self, samples: int, seed: int) -> list[Draws]:
        """For the ranges. The first are of the life itself."""
        among = self._plausible if self.replaced_weibull else [(1, self.estimate)]
        return [_draws(own, count, seed) for own, count in _shares(among, samples)]

    def bootstrap_models(self) -> list[Lifetime]:
        """For the evidence: resamples of every plausible life, in proportion to its weight."""
        draw_models_batch([self])
        return self._possible[0]

    @property
    def is_estimated(self) -> bool:
        return _is_estimated(self.estimate)


def _is_estimated(estimate: Estimated) -> bool:
    if isinstance(estimate, FittedModes):
        return any(map(_is_estimated, estimate.fits.values()))
    return isinstance(estimate, EmpiricalDistribution | Posterior) or len(estimate.fixed) < len(
        estimate.params
    )


def draw_models_batch(bases: Sequence[SelectedModel]) -> None:
    """Draws the possible lives of all at once, which is quicker than as each is asked for."""
    waiting = [basis for basis in bases if not basis._possible]
    wanted = [_shares(basis._plausible, EVIDENCE_SAMPLES) for basis in waiting]
    fits = [(own, n) for each in wanted for own, n in each if type(own) is Fitted and own.free]
    drawn: dict[tuple[Estimated, int], Draws] = dict(
        zip(fits, draw_parameters_batch(fits, seed=0), strict=True)
    )
    for basis, each in zip(waiting, wanted, strict=True):
        draws = [drawn.get(pair) or _draws(*pair, seed=0) for pair in each]
        basis._possible.append([own.lives for own in draws if own.lives.count])


def _shares(among: Sequence[tuple[float, Estimated]], samples: int) -> list[tuple[Estimated, int]]:
    counts = np.diff(np.ceil(samples * np.cumsum([0, *(weight for weight, _ in among)]) - 1e-6))
    return [(own, int(count)) for (_, own), count in zip(among, counts, strict=True) if count]


def _draws(estimate: Estimated, samples: int, seed: int) -> Draws:
    if isinstance(estimate, EmpiricalDistribution):
        return Draws("nonparametric", estimate.resampled(samples, np.random.default_rng(seed)), 0)
    if isinstance(estimate, Posterior | FitAtCovariates):
        method = "posterior" if isinstance(estimate, Posterior) else "likelihood"
        return Draws(method, estimate.draws(samples, np.random.default_rng(seed)), 0)
    if not _is_estimated(estimate):
        rows = np.tile(estimate.life.values, (samples, 1))
        return Draws("given", Lifetime.of_rows(estimate.life.distribution, rows), 0)
    if isinstance(estimate, Fitted):
        return draw_parameters(estimate, samples, seed)
    # The likelihood is a product over the modes, so each is drawn on its own.
    modes = [_draws(fit, samples, seed + 1000 * n) for n, fit in enumerate(estimate.fits.values())]
    whole = min(mode.lives.count for mode in modes)
    values = tuple(column[:whole] for mode in modes for column in mode.lives.values)
    method = next(mode.method for mode in modes if mode.method != "given")
    return Draws(method, Lifetime(estimate.life.distribution, values), samples - whole)
