"""The prior for a study that gives none: the default, or one that a fleet's components inform."""

from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import FloatArray

SHAPES = 0.85 ** np.arange(6.0, -24.0, -1.0)
"""From 0.38 to 42, with 1 among them."""
LOG_STEP = float(-np.log(0.85))
_NO_WEAR = 0.2  # the default's probability of the shapes 0.72, 0.85 and 1
_WEAR = (2.2, 0.45)  # the median of the other shapes, and the standard deviation of the logarithm
_UNUSUAL, _UNUSUAL_SHAPES = 0.03, (3.0, 1.2)  # so that clear data can reach any shape
_DEFAULT_COUNTS_AS = 5  # components, in a fleet's prior
_EM_STEPS = 30
# A fleet can show whether its PMs hide wear-out, so its estimate starts from a low probability.
_HIDDEN_IN_A_FLEET = 0.02


@dataclass(frozen=True, eq=False)
class DefaultPrior:
    weights: FloatArray
    """The probability of each of SHAPES."""
    hidden_wear_out: float = 0.4
    """The probability that wear-out begins just after today's replacement age."""
    components: int = 0
    """The number of components that it was estimated from."""

    @property
    def no_wear_out(self) -> float:
        """The probability of a shape of 1 or less."""
        return float(self.weights[SHAPES < 1.01].sum())

    @property
    def median(self) -> float:
        return float(SHAPES[np.searchsorted(np.cumsum(self.weights), 0.5)])


def _lognormal(median: float, spread: float) -> FloatArray:
    density = np.exp(-0.5 * (np.log(SHAPES / median) / spread) ** 2)
    return np.asarray(density / density.sum())


def _default() -> DefaultPrior:
    no_wear = (SHAPES > 0.7) & (SHAPES < 1.1)
    usual = _NO_WEAR * no_wear / no_wear.sum() + (1 - _NO_WEAR) * _lognormal(*_WEAR)
    return DefaultPrior((1 - _UNUSUAL) * usual + _UNUSUAL * _lognormal(*_UNUSUAL_SHAPES))


DEFAULT_PRIOR = _default()


def fleet_prior(shape_likelihoods: FloatArray, wear_out_ratios: FloatArray) -> DefaultPrior:
    """The empirical Bayes prior.

    `shape_likelihoods` has a row for each component: the likelihood of each of SHAPES, up to a
    factor. `wear_out_ratios` are likelihood ratios for hidden wear-out, where a PM could hide it.
    """
    hidden = _HIDDEN_IN_A_FLEET
    either = np.column_stack([wear_out_ratios, np.ones(len(wear_out_ratios))])
    return DefaultPrior(
        _estimated(shape_likelihoods, DEFAULT_PRIOR.weights),
        float(_estimated(either, np.array([hidden, 1 - hidden]))[0]),
        len(shape_likelihoods),
    )


def _estimated(likelihoods: FloatArray, default: FloatArray) -> FloatArray:
    """The probabilities of the columns, by the EM algorithm."""
    weights = default
    for _ in range(_EM_STEPS):
        joint = likelihoods * weights
        total = (joint / joint.sum(axis=1, keepdims=True)).sum(axis=0)
        weights = (total + _DEFAULT_COUNTS_AS * default) / (len(joint) + _DEFAULT_COUNTS_AS)
    return weights
