"""The life that advice rests on, with the other lives that the data can't rule out."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from studyrunner.life.conditions import Conditioned
from studyrunner.life.distribution import Lifetime
from studyrunner.life.draws import Draws, draw_parameters
from studyrunner.life.fit import Fitted
from studyrunner.life.modes import FittedModes
from studyrunner.life.observed import Observed
from studyrunner.life.posterior import Posterior
from studyrunner.life.rivals import Rivals

Estimated = Fitted | Observed | FittedModes | Posterior
FOR_EVIDENCE = 200  # resamples, with a seed of their own: no setting may change the evidence


@dataclass(frozen=True, eq=False)
class Basis:
    estimate: Estimated
    reason: str
    rivals: Rivals
    contested: bool = False
    """Whether it displaced the Weibull, so that its ranges must allow for that choice."""

    @cached_property
    def _plausible(self) -> Sequence[tuple[float, Estimated]]:
        own = self.estimate
        if type(own) is not Fitted or (own.fixed and not self.contested):
            return [(1, own)]  # what a study holds is knowledge, which the data needn't confirm
        return self.rivals.plausible(own)

    def draws(self, samples: int, seed: int) -> list[Draws]:
        """For the ranges. The first are of the life itself."""
        return _shared(self._plausible if self.contested else [(1, self.estimate)], samples, seed)

    def possible_lives(self) -> list[Lifetime]:
        """For the evidence: resamples of every plausible life, in proportion to its weight."""
        draws = _shared(self._plausible, FOR_EVIDENCE, seed=0)
        return [each.lives for each in draws if each.lives.count]

    @property
    def is_estimated(self) -> bool:
        return _is_estimated(self.estimate)


def _is_estimated(estimate: Estimated) -> bool:
    if isinstance(estimate, FittedModes):
        return any(map(_is_estimated, estimate.fits.values()))
    return isinstance(estimate, Observed | Posterior) or len(estimate.fixed) < len(estimate.params)


def _shared(among: Sequence[tuple[float, Estimated]], samples: int, seed: int) -> list[Draws]:
    counts = np.diff(np.ceil(samples * np.cumsum([0, *(weight for weight, _ in among)]) - 1e-6))
    return [_draws(own, int(n), seed) for (_, own), n in zip(among, counts, strict=True) if n]


def _draws(estimate: Estimated, samples: int, seed: int) -> Draws:
    if isinstance(estimate, Observed):
        return Draws("nonparametric", estimate.resampled(samples, np.random.default_rng(seed)), 0)
    if isinstance(estimate, Posterior | Conditioned):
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
