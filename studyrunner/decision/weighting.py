"""Ways to weigh the criteria."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, runtime_checkable

import numpy as np

from studyrunner.arrays import FloatArray
from studyrunner.decision.matrix import DecisionMatrix
from studyrunner.errors import ConfigError

# Saaty's 2005 table, for 3 to 15 criteria.
_RANDOM_INDEX = (0.52, 0.89, 1.11, 1.25, 1.35, 1.40, 1.45, 1.49, 1.52, 1.54, 1.56, 1.58, 1.59)
_RECIPROCAL = 0.05  # lets 0.33 stand for 1/3, and 0.12 for 1/8


@runtime_checkable
class Weighting(Protocol):
    """A way to weight the criteria: any object with the method `weigh`.

    Example:
        Give each criterion twice the weight of the next.

        >>> import numpy as np
        >>> import studyrunner
        >>> class Halving:
        ...     def weigh(self, matrix, given):
        ...         return 0.5 ** np.arange(len(matrix.criteria))
        >>> result = studyrunner.run("cardan_matrix", weighting=Halving())
        >>> [round(weight, 2) for weight in result.weights.values()]
        [0.67, 0.33]
    """

    def weigh(self, matrix: DecisionMatrix, given: Mapping[str, float]) -> FloatArray:
        """Compute the criteria's weights.

        Args:
            matrix: The decision matrix. It has ``values`` (a row for each alternative),
                ``criteria`` (the names) and ``minimize`` (true where less is better).
            given: The study's ``weights``, by criterion.

        Returns:
            A weight of 0 or more for each criterion, on any scale.
        """


@dataclass(frozen=True)
class Fixed:
    """The given weights. Criteria without a weight share equally what is left of a total of 1."""

    def weigh(self, matrix: DecisionMatrix, given: Mapping[str, float]) -> FloatArray:
        total, missing = sum(given.values()), len(matrix.criteria) - len(given)
        if missing and total > 1 + 1e-9:
            raise ConfigError(
                f"The weights sum to {total:g}, which leaves nothing for the other criteria. Give "
                f"a weight to each of {', '.join(matrix.criteria)}, or keep the sum at most 1."
            )
        if not missing and not total:
            raise ConfigError("Every one of the weights is 0. Give at least one above 0.")
        rest = max(1 - total, 0.0) / max(missing, 1)
        return np.array([given.get(name, rest) for name in matrix.criteria], dtype=float)


@dataclass(frozen=True)
class Equal:
    def weigh(self, matrix: DecisionMatrix, given: Mapping[str, float]) -> FloatArray:
        return np.ones(len(matrix.criteria))


@dataclass(frozen=True)
class Entropy:
    """Entropy weights: a criterion has more weight if its shares x/Σx are less even."""

    def weigh(self, matrix: DecisionMatrix, given: Mapping[str, float]) -> FloatArray:
        matrix.require(matrix.low >= 0, "weighting=entropy", "values of 0 or more", "weighting=std")
        values = np.where(matrix.constant, 1.0, matrix.values)
        ratio = values / values.mean(axis=-2, keepdims=True)
        # In proportion to 1 - entropy, in a form that stays precise for nearly even shares.
        terms = ratio * np.log(np.maximum(ratio, 1e-300)) - (ratio - 1)
        return np.asarray(np.maximum(terms.mean(axis=-2), 0.0))


@dataclass(frozen=True)
class StandardDeviation:
    """The spread of each column after min-max scaling, so that its unit doesn't matter."""

    def weigh(self, matrix: DecisionMatrix, given: Mapping[str, float]) -> FloatArray:
        return np.asarray(matrix.merit.std(axis=-2))


@dataclass(frozen=True)
class Critic:
    """Spread times conflict with the other criteria (Diakoulaki and others, 1995)."""

    def weigh(self, matrix: DecisionMatrix, given: Mapping[str, float]) -> FloatArray:
        centred = matrix.merit - matrix.merit.mean(axis=-2, keepdims=True)
        products = np.einsum("...ij,...ik->...jk", centred, centred)
        spread = np.sqrt(np.einsum("...jj->...j", products))
        varies = ~matrix.constant.reshape(spread.shape)
        scale = np.where(varies, spread, 1.0)
        unlike = 1 - products / (scale[..., :, None] * scale[..., None, :])
        weights = spread * (unlike * varies[..., None, :]).sum(axis=-1)
        # If all criteria are perfectly correlated, use the spread alone.
        return np.asarray(np.where(weights.max(axis=-1, keepdims=True) > 1e-9, weights, spread))


@dataclass(frozen=True)
class Ahp:
    """The principal eigenvector of pairwise judgements (Saaty)."""

    matrix: tuple[tuple[float | str, ...], ...]

    def __post_init__(self) -> None:
        size = len(self.matrix)
        if not 1 <= size <= len(_RANDOM_INDEX) + 2 or any(len(r) != size for r in self.matrix):
            raise ConfigError(
                "weighting.matrix must be square, with a row and a column for each criterion, and "
                "at most 15 of them. For two criteria, write it like [[1, 3], [1/3, 1]]."
            )
        judged = self._judgements
        for i, j in np.argwhere(np.abs(judged * judged.T - 1) > _RECIPROCAL):
            remedy = (
                "1" if i == j else f"the reciprocal of the {judged[j, i]:g} across the diagonal"
            )
            raise ConfigError(
                f"weighting.matrix has {judged[i, j]:g} in row {i + 1}, column "
                f"{j + 1}. Make it {remedy}."
            )

    @cached_property
    def _judgements(self) -> FloatArray:
        return np.array([[_judgement(cell) for cell in row] for row in self.matrix])

    @cached_property
    def _principal(self) -> tuple[float, FloatArray]:
        values, vectors = np.linalg.eig(self._judgements)
        largest = values.real.argmax()
        return float(values[largest].real), np.abs(vectors[:, largest].real)

    @property
    def consistency_ratio(self) -> float:
        size = len(self.matrix)
        if size < 3:
            return 0.0
        return max(self._principal[0] - size, 0.0) / (size - 1) / _RANDOM_INDEX[size - 3]

    def weigh(self, matrix: DecisionMatrix, given: Mapping[str, float]) -> FloatArray:
        if len(self.matrix) != len(matrix.criteria):
            raise ConfigError(
                f"weighting.matrix has {len(self.matrix)} rows. Give it a row and a column for "
                f"each criterion, in this order: {', '.join(matrix.criteria)}."
            )
        return self._principal[1]


def _judgement(cell: float | str) -> float:
    try:
        top, slash, bottom = str(cell).partition("/")
        value = float(top) / float(bottom if slash else 1)
    except (ValueError, ZeroDivisionError):
        value = 0.0
    if not 0 < value < np.inf:
        raise ConfigError(
            f"weighting.matrix holds '{cell}'. Give a number above 0, such as 3 or 1/3."
        )
    return value
