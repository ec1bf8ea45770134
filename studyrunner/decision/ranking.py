"""Ways to score alternatives. A higher score is always better."""

from dataclasses import dataclass
from typing import ClassVar, Protocol, runtime_checkable

import numpy as np

from studyrunner.arrays import FloatArray
from studyrunner.decision.matrix import TIE
from studyrunner.decision.normalization import MinMax, Normalization
from studyrunner.errors import ConfigError


@runtime_checkable
class Ranking(Protocol):
    """A way to score the alternatives: any object with the method `score`.

    If a ranking has an attribute ``normalization``, that replaces the study's normalization.

    Example:
        Judge each alternative by its worst criterion.

        >>> import studyrunner
        >>> class Maximin:
        ...     def score(self, normalized, weights):
        ...         return (normalized * weights).min(axis=-1)
        >>> studyrunner.run("cardan_matrix", ranking=Maximin()).ranking[0].alternative
        '250'
    """

    def score(self, normalized: FloatArray, weights: FloatArray) -> FloatArray:
        """Score each alternative.

        Args:
            normalized: The normalized decision matrix, with a row for each alternative.
            weights: A weight for each criterion. The weights sum to 1.

        Returns:
            A score for each row. Higher is better.
        """


def _weighted(values: FloatArray, weights: FloatArray) -> FloatArray:
    return np.asarray(np.einsum("...ij,...j->...i", values, weights))


def _require_share(key: str, value: float) -> None:
    if not 0 <= value <= 1:
        raise ConfigError(f"ranking.{key} is {value:g}. Give a number from 0 to 1.")


@dataclass(frozen=True)
class WeightedSum:
    def score(self, normalized: FloatArray, weights: FloatArray) -> FloatArray:
        return _weighted(normalized, weights)


@dataclass(frozen=True)
class WeightedProduct:
    def score(self, normalized: FloatArray, weights: FloatArray) -> FloatArray:
        scores = _product(normalized, weights)
        if not scores.any(axis=-1).all():
            raise ConfigError(
                "ranking=weighted_product scores every alternative 0, as this normalization gives "
                "each a 0 on some criterion. Use normalization=linear, or another ranking."
            )
        return scores


def _product(normalized: FloatArray, weights: FloatArray) -> FloatArray:
    weights = weights[..., None, :]
    if ((normalized < 0) & (weights > 0)).any():
        raise ConfigError(
            "A weighted product can't take the negative values that this normalization leaves. "
            "Use normalization=minmax, or ranking=weighted_sum."
        )
    return np.asarray((normalized**weights).prod(axis=-1))


@dataclass(frozen=True)
class Waspas:
    """A blend of the weighted sum and the weighted product (Zavadskas and others, 2012)."""

    sum_share: float = 0.5

    def __post_init__(self) -> None:
        _require_share("sum_share", self.sum_share)

    def score(self, normalized: FloatArray, weights: FloatArray) -> FloatArray:
        product = _product(normalized, weights)
        return self.sum_share * _weighted(normalized, weights) + (1 - self.sum_share) * product


@dataclass(frozen=True)
class Topsis:
    """TOPSIS: closeness to the ideal, relative to the anti-ideal (Hwang and Yoon, 1981)."""

    def score(self, normalized: FloatArray, weights: FloatArray) -> FloatArray:
        best, worst = (end(normalized, axis=-2, keepdims=True) for end in (np.max, np.min))
        to_best = np.sqrt(_weighted((best - normalized) ** 2, weights**2))
        to_worst = np.sqrt(_weighted((normalized - worst) ** 2, weights**2))
        total = to_best + to_worst
        return np.asarray(np.divide(to_worst, total, out=np.ones(total.shape), where=total > 0))


@dataclass(frozen=True)
class Vikor:
    """1 - Q, where Q blends the total regret (share `v`) with the largest (Opricovic, 1998)."""

    v: float = 0.5
    normalization: ClassVar[Normalization] = MinMax()

    def __post_init__(self) -> None:
        _require_share("v", self.v)

    def score(self, normalized: FloatArray, weights: FloatArray) -> FloatArray:
        regret = (1 - normalized) * weights[..., None, :]
        total, largest = _minmax_scaled(regret.sum(axis=-1)), _minmax_scaled(regret.max(axis=-1))
        return 1 - self.v * total - (1 - self.v) * largest


def _minmax_scaled(values: FloatArray) -> FloatArray:
    above = values - values.min(axis=-1, keepdims=True)
    spread = above.max(axis=-1, keepdims=True)
    # Stretching a smaller spread to 1 would let rounding error choose the winner.
    return np.asarray(above / np.where(spread > 1e3 * TIE, spread, np.inf))


@dataclass(frozen=True)
class Promethee:
    """The net flow of PROMETHEE II (Brans and Vincke, 1985), computed by sorting, not by pairs.

    Preference grows from 0 at a difference of `q` to 1 at a difference of `p`, both as shares of
    the criterion's range. With both 0, any difference counts in full: the "usual criterion".
    """

    q: float = 0.0
    p: float = 0.0
    normalization: ClassVar[Normalization] = MinMax()

    def __post_init__(self) -> None:
        _require_share("q", self.q)
        _require_share("p", self.p)
        if self.q > self.p:
            raise ConfigError(f"ranking.q is {self.q:g}. Give a ranking.p at least as large.")

    def score(self, normalized: FloatArray, weights: FloatArray) -> FloatArray:
        flows = [
            self._preference_sums(column) - self._preference_sums(-column)
            for column in normalized.T
        ]
        return np.asarray(weights @ flows / max(len(normalized) - 1, 1))

    def _preference_sums(self, column: FloatArray) -> FloatArray:
        """Each value's preference over all the others, summed."""
        ordered = np.sort(column)
        beaten = np.searchsorted(ordered, column - self.p - TIE)
        if self.p == self.q:
            return beaten.astype(float)
        behind, totals = np.searchsorted(ordered, column - self.q), np.r_[0.0, ordered.cumsum()]
        partly = (behind - beaten) * (column - self.q) - (totals[behind] - totals[beaten])
        return np.asarray(beaten + partly / (self.p - self.q))
