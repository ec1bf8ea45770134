"""The log-likelihood of censored and left-truncated data, and unconstrained coordinates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from studyrunner.arrays import BoolArray, FloatArray, IntArray, Numeric
from studyrunner.life.data import LifeData
from studyrunner.life.distributions.base import Distribution
from studyrunner.life.estimation.batching import cached_per_dataset, padded_size, stacked


@dataclass(frozen=True)
class _Term:
    """The rows that enter the likelihood by the same formula: their weights, then their ages."""

    columns: tuple[FloatArray, ...]
    finite: bool = False
    """Whether the zero-weight padding only repeats other rows, and so can't add a NaN."""

    @classmethod
    def of_batch(cls, terms: Sequence["_Term"]) -> "_Term | None":
        columns = enumerate(zip(*(term.columns for term in terms), strict=True))
        return cls(tuple(stacked(c, weights=not n) for n, c in columns), True) if terms else None

    @classmethod
    def of(cls, chosen: BoolArray, *columns: FloatArray) -> "_Term | None":
        if not chosen.any():
            return None
        if chosen.ndim == 1:
            return cls(tuple(column[..., chosen] for column in columns))
        # Resamples choose different rows, so the short ones are padded with rows of no weight.
        order = np.argsort(~chosen, axis=-1, kind="stable")[:, : chosen.sum(axis=-1).max()]
        padded = (columns[0] * chosen, *(np.broadcast_to(c, chosen.shape) for c in columns[1:]))
        return cls(tuple(np.take_along_axis(column, order, axis=-1) for column in padded))

    def of_samples(self, samples: IntArray) -> "_Term":
        return _Term(tuple(c[samples] if c.ndim == 2 else c for c in self.columns), self.finite)

    def total(self, values: FloatArray) -> FloatArray:
        weight = self.columns[0]
        if weight.ndim == 1:
            return values @ weight
        if self.finite:
            return np.asarray(np.vecdot(values, weight))
        return np.asarray(np.where(weight > 0, values * weight, 0.0).sum(axis=-1))


@cached_per_dataset
def _terms(data: LifeData) -> tuple[_Term | None, ...]:
    weight, exact = data.weight, data.failed & (data.last_seen == data.time)
    return (
        _Term.of(exact, weight, data.time),
        _Term.of(~data.failed, weight, data.time),
        _Term.of(data.failed & ~exact, weight, data.last_seen, data.time),
        _Term.of(data.entered > 0, weight, data.entered),
    )


def layout(data: LifeData) -> tuple[int, ...]:
    return tuple(padded_size(len(term.columns[0])) if term else 0 for term in _terms(data))


@dataclass(frozen=True)
class Likelihood:
    distribution: Distribution
    terms: tuple[_Term | None, ...]

    @classmethod
    def of(cls, distribution: Distribution, data: LifeData) -> "Likelihood":
        return cls(distribution, _terms(data))

    @classmethod
    def of_batch(cls, distribution: Distribution, sets: Sequence[LifeData]) -> "Likelihood":
        """The likelihood with one sample for each data set. All must have the same `layout`."""
        kinds = zip(*map(_terms, sets), strict=True)
        return cls(distribution, tuple(_Term.of_batch(list(filter(None, k))) for k in kinds))

    def of_samples(self, samples: IntArray) -> "Likelihood":
        return Likelihood(self.distribution, tuple(t and t.of_samples(samples) for t in self.terms))

    def __call__(self, *params: Numeric) -> FloatArray:
        """The log-likelihood. A parameter array needs a last axis of length 1, for the rows."""
        hazard = self.distribution.cumulative_hazard
        exact, suspended, inspected, late = self.terms
        total: Numeric = 0.0
        if exact:
            total = exact.total(self.distribution.log_density(exact.columns[1], *params))
        if suspended:
            total = total - suspended.total(hazard(suspended.columns[1], *params))
        if inspected:
            before, after = (hazard(age, *params) for age in inspected.columns[1:])
            total = total + inspected.total(_log_between(before, after))
        if late:
            total = total + late.total(hazard(late.columns[1], *params))
        return np.where(np.isfinite(total), total, -np.inf)


def _log_between(before: FloatArray, after: FloatArray) -> FloatArray:
    return np.log(-np.expm1(before - after)) - before


def row_likelihoods(distribution: Distribution, data: LifeData, *params: Numeric) -> FloatArray:
    """The log-likelihood of one unit in each row."""
    before = distribution.cumulative_hazard(data.last_seen, *params)
    failing = distribution.log_density(data.time, *params)
    if data.after is not None:
        window = _log_between(before, distribution.cumulative_hazard(data.time, *params))
        failing = np.where(data.after < data.time, window, failing)
    late = 0.0 if data.entry is None else distribution.cumulative_hazard(data.entry, *params)
    return np.asarray(np.where(data.failed, failing, -before) + late)


@dataclass(frozen=True)
class Coordinates:
    """The free parameters, transformed so that every number is valid and 1 is a large step."""

    distribution: Distribution
    fixed: Mapping[str, float]
    age: float = 1.0
    """The age by which a threshold parameter is divided."""

    @property
    def free(self) -> list[str]:
        return [name for name in self.distribution.parameters if name not in self.fixed]

    def unit(self, name: str) -> float | None:
        """The factor from coordinate to parameter; None for a log or logit coordinate."""
        if name in self.distribution.thresholds:
            return self.age
        return 1.0 if name in self.distribution.signed else None

    def along(self, name: str, value: Numeric) -> Numeric:
        """The coordinate for a value of the parameter."""
        if name in self.distribution.shares:
            return special.logit(value)
        return np.log(value) if (unit := self.unit(name)) is None else value / unit

    def back(self, name: str, coordinate: Numeric) -> Numeric:
        if name in self.distribution.shares:
            return special.expit(coordinate)
        return np.exp(coordinate) if (unit := self.unit(name)) is None else coordinate * unit

    def slope(self, name: str, value: float) -> float:
        """The derivative of the parameter with respect to its coordinate."""
        return value * (1 - value) if name in self.distribution.shares else self.unit(name) or value

    def encode(self, params: Sequence[Numeric]) -> FloatArray:
        """Convert all the parameters, in order, to points with coordinates on the last axis."""
        named = dict(zip(self.distribution.parameters, params, strict=True))
        return np.stack([self.along(name, named[name]) for name in self.free], axis=-1)

    def decode(self, points: FloatArray) -> tuple[Numeric, ...]:
        """Convert points to all the parameters, each with a last axis of length 1."""
        named: dict[str, Numeric] = dict(self.fixed)
        for position, name in enumerate(self.free):
            named[name] = self.back(name, points[..., position : position + 1])
        return tuple(named[name] for name in self.distribution.parameters)

    def rows(self, points: FloatArray) -> FloatArray:
        """Convert points to rows of all the parameters."""
        return np.concatenate(np.broadcast_arrays(*self.decode(points)), axis=-1)
