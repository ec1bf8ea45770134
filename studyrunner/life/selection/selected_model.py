"""The life distribution selected for advice, and the others that the data can't rule out."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.estimation.bayesian import Posterior
from studyrunner.life.estimation.covariates import FitAtCovariates
from studyrunner.life.estimation.fit import Fitted
from studyrunner.life.estimation.modes import FittedModes
from studyrunner.life.estimation.refit import Refitted, likelihood_draws
from studyrunner.life.estimation.weibayes import LowerBound
from studyrunner.life.nonparametric.empirical_distribution import EmpiricalDistribution
from studyrunner.life.selection.candidate_fits import CandidateFits
from studyrunner.life.selection.model_average import Weighted, average_of
from studyrunner.life.uncertainty.parameter_draws import (
    Draws,
    draw_parameters,
    draw_parameters_batch,
    is_nearly_normal,
)

Estimated = Fitted | EmpiricalDistribution | FittedModes | Posterior | LowerBound
EVIDENCE_SAMPLES = 200  # resamples, with a fixed seed: no setting may change the evidence


@dataclass(frozen=True, eq=False)
class SelectedModel:
    estimate: Estimated
    reason: str
    candidate_fits: CandidateFits
    replaced_weibull: bool = False
    """Whether the model replaced the Weibull, so confidence intervals must allow for the choice."""
    weighted: Weighted = ()
    """The fits whose costs are averaged, with `estimate` first. Empty if only `estimate` counts."""
    drawn: Weighted = ()
    """With `weighted`: the fits that share the resamples."""
    always_refits: bool = True
    """Whether `bootstrap_models` refits resamples even where the likelihood would do."""
    _bootstrap_cache: list[list[Lifetime]] = field(default_factory=list, init=False)

    @cached_property
    def life(self) -> Lifetime:
        return average_of(self.weighted) if self.weighted else self.estimate.life

    @cached_property
    def _plausible(self) -> Sequence[tuple[float, Estimated]]:
        if self.drawn:
            return self.drawn
        estimate = self.estimate
        if type(estimate) is not Fitted or (estimate.fixed and not self.replaced_weibull):
            return [(1, estimate)]  # a study's fixed parameters are trusted without a test
        return self.candidate_fits.plausible(estimate)

    def draws(self, samples: int, seed: int) -> list[Draws]:
        """Parameter draws for confidence intervals. The selected model's draws come first."""
        several = self.replaced_weibull or self.weighted
        weighted = self._plausible if several else [(1, self.estimate)]
        return [
            _draws(estimate, count, seed)
            for estimate, count in _allocate_samples(weighted, samples)
        ]

    def bootstrap_models(self) -> list[Lifetime]:
        """Resamples of every plausible model, in proportion to weight, to assess the evidence."""
        draw_models_batch([self])
        return self._bootstrap_cache[0]

    @property
    def is_estimated(self) -> bool:
        return _is_estimated(self.estimate)


def _is_estimated(estimate: Estimated) -> bool:
    if isinstance(estimate, FittedModes):
        return any(map(_is_estimated, estimate.fits.values()))
    return not isinstance(estimate, Fitted) or estimate.free > 0


def draw_models_batch(bases: Sequence[SelectedModel]) -> None:
    """Draw and cache `bootstrap_models` for all models in one batch, which is faster."""
    waiting = [model for model in bases if not model._bootstrap_cache]
    wanted = [_allocate_samples(model._plausible, EVIDENCE_SAMPLES) for model in waiting]
    drawn: dict[tuple[SelectedModel, Estimated], Draws] = {}
    refitted = []
    for model, each in zip(waiting, wanted, strict=True):
        for estimate, count in each:
            if type(estimate) is not Fitted or not estimate.free:
                drawn[model, estimate] = _draws(estimate, count, seed=0)
            elif not model.always_refits and is_nearly_normal(estimate):
                lives = likelihood_draws(estimate, count, np.random.default_rng(0))
                drawn[model, estimate] = Draws("likelihood", lives, 0)
            else:
                refitted.append((model, estimate, count))
    refits = draw_parameters_batch([(fit, count) for _, fit, count in refitted], seed=0)
    drawn.update(zip(((model, fit) for model, fit, _ in refitted), refits, strict=True))
    for model, each in zip(waiting, wanted, strict=True):
        draws = [drawn[model, estimate] for estimate, _ in each]
        model._bootstrap_cache.append([draw.lives for draw in draws if draw.lives.count])


def _allocate_samples(
    weighted: Sequence[tuple[float, Estimated]], samples: int
) -> list[tuple[Estimated, int]]:
    counts = np.diff(np.ceil(samples * np.cumsum([0, *(weight for weight, _ in weighted)]) - 1e-6))
    return [
        (estimate, int(count))
        for (_, estimate), count in zip(weighted, counts, strict=True)
        if count
    ]


def _draws(estimate: Estimated, samples: int, seed: int) -> Draws:
    if isinstance(estimate, EmpiricalDistribution):
        return Draws("nonparametric", estimate.resampled(samples, np.random.default_rng(seed)), 0)
    if isinstance(estimate, Posterior | LowerBound | FitAtCovariates | Refitted):
        method = "likelihood" if isinstance(estimate, Fitted) else "posterior"
        return Draws(method, estimate.draws(samples, np.random.default_rng(seed)), 0)
    if not _is_estimated(estimate):
        rows = np.tile(estimate.life.values, (samples, 1))
        return Draws("given", Lifetime.of_rows(estimate.life.distribution, rows), 0)
    if isinstance(estimate, Fitted):
        return draw_parameters(estimate, samples, seed)
    # The likelihood is a product over the modes, so each mode is drawn independently.
    modes = [_draws(fit, samples, seed + 1000 * n) for n, fit in enumerate(estimate.fits.values())]
    whole = min(mode.lives.count for mode in modes)
    values = tuple(column[:whole] for mode in modes for column in mode.lives.values)
    method = next(mode.method for mode in modes if mode.method != "given")
    return Draws(method, Lifetime(estimate.life.distribution, values), samples - whole)
