"""Finding a model's candidate intervals, for one life distribution or for many resamples."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from studyrunner.arrays import FloatArray, quiet
from studyrunner.config.schema.schema import Candidates
from studyrunner.config.study import Study
from studyrunner.errors import ConfigError
from studyrunner.life.distributions.base import Lifetime
from studyrunner.policy.constraints import Limit, best_allowed, safe_ages
from studyrunner.policy.model import Costs, Model, Values
from studyrunner.policy.optimum import (
    Optimum,
    availability_optimum,
    can_run_to_failure,
    cost_optimum,
)
from studyrunner.study.cache import Cache

MOST_CANDIDATES = 1_000_000
DEFAULT_CANDIDATES = 201
_MOST_KEPT_CANDIDATES = 2000  # a search with more candidates isn't cached
_SAME_OPTIMUM = 1e-6  # relative difference; well above the optimizer's numerical error
# Where a criterion has no finite optimum, the span reaches to these failure probabilities, or to
# these multiples of the other criteria's optima.
_EARLY, _LATE = 0.01, 0.999
_SHORTER, _LONGER = 0.1, 2.0


def _model(study: Study, life: Lifetime, costs: Costs) -> Model:
    policy, availability = study.options["cost"], study.options["availability"]
    return Model(life, policy.strategy, costs, study.downtime, availability.strategy)


def find_optima(model: Model, of_cost: Optimum | None = None) -> dict[str, Optimum]:
    """Each criterion's optimum. `of_cost` is that of the cost, if it is known already."""
    optima = {"cost": of_cost or cost_optimum(model)}
    if model.downtime is not None:
        optima["availability"] = availability_optimum(model)
    return optima


FindOptima = Callable[[Model], dict[str, Optimum]]


@dataclass(frozen=True, eq=False)
class IntervalSearch:
    """All the inputs to the choice of an interval, except the decision scheme."""

    model: Model
    optima: dict[str, Optimum]
    criteria: tuple[str, ...]
    limits: list[Limit]
    given: Candidates | None
    longest: float = np.inf
    """The cap on the interval.

    A finite cap rules out longer intervals and running to failure. The special value 0 allows only
    running to failure.
    """

    @classmethod
    def of(
        cls, study: Study, life: Lifetime, costs: Costs, find: FindOptima = find_optima
    ) -> "IntervalSearch":
        model, settings = _model(study, life, costs), study.settings
        bounds = [(key, bound) for key, bound in settings.constraints or () if bound is not None]
        limits = [Limit(key.partition("_")[2], bound) for key, bound in bounds]
        given = settings.candidates if any(v for _, v in settings.candidates or ()) else None
        return cls(model, find(model), study.criteria, limits, given)

    def within(self, longest: float) -> "IntervalSearch":
        return self if longest == self.longest else replace(self, longest=longest)

    def with_anchors(self, anchors: FloatArray) -> "IntervalSearch":
        """The search with `anchors` that are known already, as constraints make them slow."""
        search = replace(self)
        vars(search)["anchors"] = anchors
        return search

    @cached_property
    def evaluated(self) -> tuple[FloatArray, Values]:
        """The candidate intervals, and the values of the criteria at each."""
        ages = self.candidates()
        return ages, self.model.values(ages)

    @cached_property
    def anchors(self) -> FloatArray:
        """Each criterion's best interval within the constraints, a column for each."""
        if not self.longest:
            return np.full((self.model.life.count, len(self.criteria)), np.inf)
        return best_allowed(self.model, self.optima, self.criteria, self.limits, self.longest)

    @cached_property
    @quiet
    def agreed(self) -> FloatArray:
        """The interval that is best for every criterion; inf to run to failure, NaN if none is."""
        anchors = self.anchors
        low, high = anchors.min(axis=1), anchors.max(axis=1)
        return np.where((low > 0) & (high <= low * (1 + _SAME_OPTIMUM)), anchors[:, 0], np.nan)

    def _span(self) -> tuple[FloatArray, FloatArray]:
        anchors = self.anchors
        finite = (anchors > 0) & (anchors < np.inf)
        low = np.where(finite, anchors, np.inf).min(axis=1, keepdims=True)
        high = np.where(finite, anchors, 0.0).max(axis=1, keepdims=True)
        if finite.all():
            return low, high
        none = ~finite.any(axis=1, keepdims=True)
        life = self.model.life
        early, late = (np.reshape(life.quantile_of_failures(p), (-1, 1)) for p in (_EARLY, _LATE))
        endless = np.isinf(anchors).any(axis=1, keepdims=True) | none
        low = np.where((anchors == 0).any(axis=1, keepdims=True), low * _SHORTER, low)
        return np.where(none, early, low), np.where(endless, np.maximum(late, high * _LONGER), high)

    @quiet
    def candidates(self, most: int | None = None) -> FloatArray:
        """A row of candidate intervals for each distribution, padded with NaN.

        A row from `candidates.step` with more than `most` intervals is thinned evenly.
        """
        if (given := self.given) is None:
            return self._default_candidates()
        if given.start and given.stop:  # one row then serves all
            row = self._given_candidates(given, np.zeros((1, 1)), np.zeros((1, 1)), most)
            return row.repeat(len(self.anchors), axis=0)
        return self._given_candidates(given, *self._span(), most)

    @staticmethod
    def _given_candidates(
        given: Candidates, low: FloatArray, high: FloatArray, most: int | None
    ) -> FloatArray:
        """The `given` candidates, with `low` and `high` in place of any missing end."""
        column = np.zeros(low.shape)
        if given.step:
            low = np.maximum(np.floor(low / given.step), 1) * given.step
            high = high + given.step * (1 - 1e-6)
        start = column + (given.start or np.minimum(low, given.stop or np.inf))
        stop = column + (given.stop or np.maximum(high, start))
        if not given.step:
            return _evenly(start, stop)
        counts = np.floor((stop - start) / given.step + 1e-9) + 1
        if most is None and counts.max() > MOST_CANDIDATES:
            raise ConfigError(
                f"candidates.step={given.step:g} makes {counts.max():,.0f} candidates, and the "
                f"limit is {MOST_CANDIDATES:,}. Choose a longer step."
            )
        stride = np.ceil(counts / (most or MOST_CANDIDATES))
        index = np.arange(np.ceil(counts / stride).max()) * stride
        # Twelve digits, so that 0.1 + 2·0.1 is 0.3.
        ages = np.round(start + index * given.step, 12 - int(np.floor(np.log10(stop.max()))))
        return np.where(index < counts, ages, np.nan)

    def _default_candidates(self) -> FloatArray:
        if not np.isnan(self.agreed).any():
            return np.where(np.isinf(self.agreed), np.nan, self.agreed)[:, None]
        ages = _evenly(*self._span())
        # An optimum that lies between two other optima replaces the nearest candidate.
        if self.anchors.shape[1] > 2:
            for anchor in self.anchors.T:
                rows = np.flatnonzero((anchor > ages[:, 0]) & (anchor < ages[:, -1]))
                ages[rows, np.abs(ages[rows] - anchor[rows, None]).argmin(axis=1)] = anchor[rows]
        return ages if (safe := safe_ages(self.model.life)) is None else _snapped(ages, safe)


def _snapped(ages: FloatArray, safe: FloatArray) -> FloatArray:
    """The ages, each moved up to the next of the `safe` ages, but not past the end of the row.

    Repeated ages become NaN.
    """
    moved = np.minimum(np.append(safe, np.inf)[np.searchsorted(safe, ages)], ages[:, -1:])
    return np.where(np.diff(moved, prepend=0.0) > 0, moved, np.nan)


def _evenly(start: FloatArray, stop: FloatArray) -> FloatArray:
    count = 1 if (stop <= start * (1 + _SAME_OPTIMUM)).all() else DEFAULT_CANDIDATES
    return np.linspace(start[:, 0], stop[:, 0], count, axis=1)


def remembered_search(study: Study, cache: Cache, life: Lifetime, costs: Costs) -> IntervalSearch:
    given = study.settings.candidates

    def pose() -> IntervalSearch:
        return IntervalSearch.of(study, life, costs, partial(_remembered_optima, study, cache))

    if given and given.step and (given.stop or np.inf) > given.step * _MOST_KEPT_CANDIDATES:
        return pose()
    models = (life, study.options["cost"], study.options["availability"], costs)
    inputs = (*models, study.downtime, study.criteria, given, study.settings.constraints)
    return cache.remember("search", inputs, pose)


def _remembered_optima(study: Study, cache: Cache, model: Model) -> dict[str, Optimum]:
    shared = (model.life, study.options["cost"])
    found = {"cost": cache.remember("cost", (*shared, model.costs), lambda: cost_optimum(model))}
    if model.downtime is not None:
        may_fail = can_run_to_failure(model)
        inputs = (*shared, study.options["availability"], model.downtime, may_fail)
        found["availability"] = cache.remember(
            "availability", inputs, lambda: availability_optimum(model)
        )
    return found
