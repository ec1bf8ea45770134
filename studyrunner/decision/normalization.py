"""Ways to put criteria on one scale, on which higher is better."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray
from studyrunner.decision.matrix import DecisionMatrix


@runtime_checkable
class Normalization(Protocol):
    """A way to put the criteria on one scale: any object with the method `normalize`.

    Example:
        >>> import numpy as np
        >>> import studyrunner
        >>> class ZScore:
        ...     def normalize(self, matrix):
        ...         scores = (matrix.values - matrix.values.mean(0)) / matrix.values.std(0)
        ...         return np.where(matrix.minimize, -scores, scores)
        >>> studyrunner.run("cardan_matrix", normalization=ZScore()).ranking[0].alternative
        '250'
    """

    def normalize(self, matrix: DecisionMatrix) -> FloatArray:
        """Normalize each criterion's values.

        Args:
            matrix: The decision matrix. It has ``values`` (a row for each alternative),
                ``criteria`` (the names) and ``minimize`` (true where less is better).

        Returns:
            An array shaped like the matrix's values, with higher better in every column.
        """


def _require(matrix: DecisionMatrix, name: str, valid: BoolArray, need: str) -> None:
    matrix.require(valid, f"normalization={name}", need, "normalization=minmax")


def _scaled(matrix: DecisionMatrix) -> FloatArray:
    """Each column divided by its largest magnitude, so no square overflows; 1 if constant."""
    size = np.where(matrix.constant, 1.0, np.maximum(matrix.high, -matrix.low))
    scaled = matrix.values / size
    return np.where(matrix.constant, 1.0, scaled) if matrix.constant.any() else scaled


def _reciprocal_costs(matrix: DecisionMatrix, name: str) -> FloatArray:
    _require(
        matrix, name, ~matrix.minimize | (matrix.low > 0), "values above 0 where less is better"
    )
    scaled = _scaled(matrix)
    for column in np.flatnonzero(matrix.minimize):
        scaled[..., column] = 1 / scaled[..., column]
    return scaled


def _unit_length(values: FloatArray) -> FloatArray:
    return np.asarray(
        values / np.sqrt(np.einsum("...ij,...ij->...j", values, values))[..., None, :]
    )


@dataclass(frozen=True)
class VectorReciprocal:
    """x/√Σx², with 1/x in place of a cost."""

    def normalize(self, matrix: DecisionMatrix) -> FloatArray:
        return _unit_length(_reciprocal_costs(matrix, "vector_reciprocal"))


@dataclass(frozen=True)
class Vector:
    """x/√Σx², or 1 - x/√Σx² for a cost."""

    def normalize(self, matrix: DecisionMatrix) -> FloatArray:
        shares = _unit_length(_scaled(matrix))
        return np.where(matrix.minimize, 1 - shares, shares)


@dataclass(frozen=True)
class Linear:
    """x/max, or min/x for a cost."""

    def normalize(self, matrix: DecisionMatrix) -> FloatArray:
        _require(matrix, "linear", matrix.high > 0, "a best value above 0")
        values = _reciprocal_costs(matrix, "linear")
        return np.asarray(values / values.max(axis=-2, keepdims=True))


@dataclass(frozen=True)
class Max:
    """x/max, or 1 - x/max for a cost."""

    def normalize(self, matrix: DecisionMatrix) -> FloatArray:
        _require(matrix, "max", matrix.high > 0, "a largest value above 0")
        values = _scaled(matrix)
        shares: FloatArray = values / values.max(axis=-2, keepdims=True)
        # A constant cost would be 0 in every row, and so wipe out a weighted product.
        return np.where(matrix.minimize & ~matrix.constant, 1 - shares, shares)


@dataclass(frozen=True)
class Sum:
    """x/Σx, with 1/x in place of a cost."""

    def normalize(self, matrix: DecisionMatrix) -> FloatArray:
        _require(matrix, "sum", matrix.low >= 0, "values of 0 or more")
        values = _reciprocal_costs(matrix, "sum")
        return np.asarray(values / values.sum(axis=-2, keepdims=True))


@dataclass(frozen=True)
class MinMax:
    """From 0 at the worst value to 1 at the best."""

    def normalize(self, matrix: DecisionMatrix) -> FloatArray:
        return matrix.merit
