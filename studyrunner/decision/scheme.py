"""A normalization, a weighting and a ranking together, and the winner that they pick."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, IntArray
from studyrunner.decision.matrix import TIE, DecisionMatrix
from studyrunner.decision.normalization import Normalization
from studyrunner.decision.ranking import Promethee, Ranking
from studyrunner.decision.weighting import Weighting
from studyrunner.errors import ConfigError

_CLEAR_MARGIN = 4 * TIE


@dataclass(frozen=True)
class Scheme:
    normalization: Normalization
    weighting: Weighting
    ranking: Ranking
    given: Mapping[str, float] = field(default_factory=dict)

    @property
    def ignores_normalization(self) -> bool:
        return hasattr(self.ranking, "normalization")

    def weights(self, matrix: DecisionMatrix) -> FloatArray:
        weights = np.asarray(self.weighting.weigh(matrix, self.given), dtype=float)
        total = weights.sum()
        if weights.shape != matrix.minimize.shape or not (weights.min() >= 0 and total < np.inf):
            raise ConfigError("The weighting must give each criterion a finite weight, 0 or more.")
        # Where no criterion varies, a weighting based on variation gives all 0: use equal weights.
        return weights / total if total else np.full(len(weights), 1 / len(weights))

    def normalized(self, matrix: DecisionMatrix) -> FloatArray:
        normalization: Normalization = getattr(self.ranking, "normalization", self.normalization)
        return normalization.normalize(matrix)

    def rank(self, matrix: DecisionMatrix, precedence: FloatArray) -> "Ranked":
        """The scored alternatives. Among tied rows, the lowest in `precedence` comes first."""
        weights = self.weights(matrix)
        if len(matrix.values) == 1:
            return Ranked(matrix, weights, np.ones((1, len(weights))), np.ones(1), precedence)
        normalized = self.normalized(matrix)
        scores = np.asarray(self.ranking.score(normalized, weights), dtype=float)
        if scores.shape != precedence.shape or not np.isfinite(scores).all():
            raise ConfigError(
                "The normalization and ranking don't give each alternative a finite score. Check "
                "the values for extreme sizes, or use normalization=minmax."
            )
        return Ranked(matrix, weights, normalized, scores, precedence)

    @property
    def takes_stacks(self) -> bool:
        strategies = (self.normalization, self.weighting, self.ranking)
        built_in = all(type(each).__module__.startswith(__package__) for each in strategies)
        return built_in and not isinstance(self.ranking, Promethee)

    def clear_winners(self, stack: DecisionMatrix) -> IntArray:
        """Each matrix's winning row; -1 if ties or rounding could decide, so `rank` is needed."""
        count, rows, columns = stack.values.shape
        weights = np.asarray(self.weighting.weigh(stack, self.given), dtype=float)
        total = weights.sum(axis=-1, keepdims=True)
        if rows == 1:
            return np.zeros(count, np.intp)
        weights = np.where(total > 0, weights / total, 1 / columns)
        scores = self.ranking.score(self.normalized(stack), weights)
        each, best = np.arange(count), scores.argmax(axis=1)
        top, size = scores[each, best], np.maximum(np.abs(scores).max(axis=1), 1e-3)
        scores[each, best] = -np.inf
        clear = (top - scores.max(axis=1) > _CLEAR_MARGIN * size) & np.isfinite(size)
        # Another row that is nearly as good on every criterion might dominate it.
        contenders = np.ones((count, rows), bool)
        for column, minimize in enumerate(stack.minimize):
            values = stack.values[..., column]
            winning = values[each, best][:, None]
            slack = _CLEAR_MARGIN * np.maximum(stack.high, -stack.low)[..., column]
            contenders &= values <= winning + slack if minimize else values >= winning - slack
        return np.where(clear & (np.count_nonzero(contenders, axis=1) == 1), best, -1)


@dataclass(frozen=True, eq=False)
class Ranked:
    matrix: DecisionMatrix
    weights: FloatArray
    normalized: FloatArray
    scores: FloatArray
    precedence: FloatArray

    @cached_property
    def _tolerance(self) -> float:
        return float(TIE * max(np.abs(self.scores).max(), 1e-3))

    @cached_property
    def winner(self) -> int:
        """The best-scored row that no other dominates."""
        if len(self.scores) == 1:
            return 0
        best = self._first(self.scores >= self.scores.max() - self._tolerance)
        return self._first(self.leaders) if self.matrix.is_dominated(best) else best

    def _first(self, rows: BoolArray) -> int:
        return int(np.where(rows, self.precedence, np.inf).argmin())

    @cached_property
    def leaders(self) -> BoolArray:
        """The undominated rows that share the best score."""
        front = self.matrix.pareto
        return np.asarray(front & (self.scores >= self.scores[front].max() - self._tolerance))

    @cached_property
    def ranks(self) -> IntArray:
        """Each row's rank, 1 for the best. Equal scores share a rank, undominated rows first."""
        order = np.argsort(-self.scores, kind="stable")
        steps = np.empty(len(order), dtype=np.intp)
        steps[order] = np.r_[0, np.cumsum(-np.diff(self.scores[order]) > self._tolerance)]
        place = np.where(self.leaders, -1, 2 * steps + ~self.matrix.pareto)
        return np.searchsorted(np.sort(place), place) + 1

    @property
    def influence(self) -> FloatArray:
        """Each criterion's share of the weighted spread that separates the alternatives."""
        spread = np.ptp(self.normalized, axis=0) * self.weights
        return np.asarray(spread / spread.sum() if spread.any() else self.weights)
