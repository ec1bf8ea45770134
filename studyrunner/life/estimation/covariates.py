"""Covariates that affect the lifetime, and the fit at given covariate values."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from studyrunner.arrays import BoolArray, FloatArray, IntArray
from studyrunner.errors import FitError
from studyrunner.life.data import LifeData
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.distributions.families import FAMILIES, weibulls_of_logs
from studyrunner.life.estimation.estimator import require_estimable
from studyrunner.life.estimation.fit import Fitted
from studyrunner.life.estimation.mle import MaximumLikelihood
from studyrunner.life.estimation.weibull_aft import Regression
from studyrunner.words import listed, quoted

Conditions = Mapping[str, float | str]
_WEIBULL = FAMILIES["weibull"]
_FEWEST_IN_A_CLASS = 5  # failures


@dataclass(frozen=True, eq=False)
class Covariate:
    name: str
    values: FloatArray
    """For each lifetime: the numeric value, or the index of the level."""
    levels: tuple[str, ...] = ()

    def take(self, rows: IntArray | BoolArray | slice) -> "Covariate":
        if not self.levels:
            return replace(self, values=self.values[rows])
        present, places = np.unique(self.values[rows], return_inverse=True)
        return Covariate(
            self.name, places.astype(float), tuple(self.levels[int(p)] for p in present)
        )

    @property
    def varies(self) -> bool:
        return bool(len(self.values) and np.ptp(self.values))

    @property
    def terms(self) -> list[str]:
        """The names of the coefficients. For a categorical covariate, level 0 is the baseline."""
        named = [f"{self.name}={level}" for level in self.levels[1:]]
        return named if self.levels or not self.varies else [self.name]

    def columns(self, values: FloatArray) -> FloatArray:
        if self.levels:
            return np.asarray(values[:, None] == np.arange(1, len(self.levels)), float)
        return values[:, None][:, : len(self.terms)]

    @cached_property
    def classes(self) -> FloatArray:
        """A group for each lifetime: the level, or the tertile if there are over four numbers."""
        if self.levels or len(np.unique(self.values)) <= 4:
            return self.values
        return np.searchsorted(np.quantile(self.values, [1 / 3, 2 / 3]), self.values).astype(float)


@dataclass(frozen=True, eq=False)
class Covariates:
    lives: LifeData
    each: tuple[Covariate, ...]
    running: BoolArray | None = None

    def take(self, rows: IntArray | BoolArray | slice) -> "Covariates":
        running = None if self.running is None else self.running[rows]
        return Covariates(self.lives.take(rows), tuple(c.take(rows) for c in self.each), running)

    def in_order(self) -> "Covariates":
        """The rows in a standard order, so that results don't depend on the input order."""
        lives = self.lives
        keys = (lives.weight, lives.entered, lives.last_seen, lives.failed, lives.time)
        return self.take(np.lexsort([*(c.values for c in self.each), *keys]))

    def row(self, conditions: Conditions) -> FloatArray:
        found = [np.zeros(0)]
        for covariate in self.each:
            value = conditions[covariate.name]
            place = covariate.levels.index(value) if isinstance(value, str) else value
            found.append(covariate.columns(np.array([place], float))[0])
        return np.concatenate(found)

    def regression(self, shape: float | None = None) -> Regression:
        lives = self.lives
        require_estimable(lives, _WEIBULL, {"shape": shape} if shape else {})
        for covariate in self.each:
            unfailed = [
                n
                for p, n in enumerate(covariate.levels)
                if not lives.failed[covariate.values == p].any()
            ]
            if unfailed:
                raise FitError(
                    f"No part failed where {quoted(covariate.name)} is {listed(unfailed)}, so "
                    "the life distribution there has no estimate. Leave those rows out with "
                    "data.where, or merge them with another level."
                )
        design = np.hstack([np.zeros((lives.rows, 0)), *(c.columns(c.values) for c in self.each)])
        standard = (design - design.mean(axis=0)) / design.std(axis=0)
        if design.size and np.linalg.matrix_rank(standard, rtol=1e-7) < design.shape[1]:
            raise FitError(
                f"{listed(c.name for c in self.each)} say the same thing in these rows, so their "
                "effects can't be told apart. Name fewer in data.covariates."
            )
        return Regression(lives, design, shape)


@dataclass(frozen=True, eq=False)
class FitAtCovariates(Fitted):
    """The Weibull accelerated failure time model at given covariate values, `conditions`.

    `data` holds the lifetimes rescaled to those values. `life` is also the ordinary fit to `data`.
    """

    covariates: Covariates
    regression: Regression
    conditions: Conditions

    @classmethod
    def at(
        cls, covariates: Covariates, regression: Regression, conditions: Conditions
    ) -> "FitAtCovariates":
        row, fixed_shape = covariates.row(conditions), regression.held_shape
        logs = regression.reading_off(row) @ regression.estimate
        if abs(logs[1]) > 200:
            raise FitError(
                "The conditions lie so far from the data that nothing can be estimated. Check them."
            )
        life = Lifetime(_WEIBULL, (fixed_shape or float(np.exp(logs[0])), float(np.exp(logs[1]))))
        moved, fixed = (
            regression.moved_to(row).canonical(),
            {"shape": fixed_shape} if fixed_shape else {},
        )
        fit = ("weibull", "mle", life, moved, MaximumLikelihood(), fixed)
        return cls(*fit, covariates, regression, conditions)

    @cached_property
    def row(self) -> FloatArray:
        return self.covariates.row(self.conditions)

    @property
    def free(self) -> int:
        return super().free + len(self.row)

    @cached_property
    def loglik(self) -> float:
        return self.regression.loglik

    @cached_property
    def spread(self) -> FloatArray:
        root = (self.regression.reading_off(self.row) @ self.regression.root)[len(self.fixed) :]
        return np.asarray(root @ root.T)

    @property
    def running(self) -> LifeData | None:
        rows = self.covariates.running
        return None if rows is None else self.regression.moved_to(self.row).take(rows)

    def draws(self, samples: int, rng: np.random.Generator) -> Lifetime:
        logs = self.regression.draws(samples, rng) @ self.regression.reading_off(self.row).T
        return weibulls_of_logs(logs)


def chance_of_split(lives: LifeData, classes: FloatArray, fitted: int = 0) -> float:
    """The likelihood-ratio p-value of one common Weibull against one Weibull for each class.

    `fitted` is the number of differences between classes that were already fitted and removed.
    """
    groups = [lives.take(classes == label) for label in np.unique(classes)]
    kept = [group.failures >= _FEWEST_IN_A_CLASS for group in groups]
    if sum(kept) > 1:
        with suppress(FitError):
            pooled = lives.take(np.isin(classes, np.unique(classes)[kept]))
            separate = sum(
                _loglik(group) for group, enough in zip(groups, kept, strict=True) if enough
            )
            freedom = max(2 * (sum(kept) - 1) - fitted, sum(kept) - 1)
            return float(special.chdtrc(freedom, max(2 * (separate - _loglik(pooled)), 0)))
    return 1.0


def _loglik(lives: LifeData) -> float:
    return Regression(lives, np.zeros((lives.rows, 0))).loglik
