"""Estimators that draw a straight line on probability paper."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from studyrunner.arrays import FloatArray
from studyrunner.errors import ConfigError, FitError
from studyrunner.life.data import LifeData
from studyrunner.life.distributions.base import Distribution
from studyrunner.life.distributions.families import Exponential, LogLocationScale
from studyrunner.life.nonparametric.estimators import median_ranks
from studyrunner.life.nonparametric.life_table import assign, class_numbers

MOST_RANKED_FAILURES = 20_000_000
_ONE_AGE = 1e-6  # the range of ln age through which no line can be drawn
_FEW_CLASSES = 200


@dataclass(frozen=True)
class RankRegression:
    """Least squares through the median ranks."""

    response: ClassVar[str]

    def estimate(
        self, distribution: Distribution, data: LifeData, fixed: Mapping[str, float]
    ) -> dict[str, float]:
        name = f"rank_{self.response}"
        _refuse_unless_ranked(name, data)
        if data.failures > MOST_RANKED_FAILURES:
            raise FitError(
                f"fit={name} ranks at most {MOST_RANKED_FAILURES:,} failures. Use fit=mle."
            )
        age, probability = median_ranks(data)
        return _line(name, distribution, age, -np.log1p(-probability), fixed, self.response)


class RankX(RankRegression):
    """Age regressed on rank."""

    response = "x"


class RankY(RankRegression):
    """Rank regressed on age."""

    response = "y"


@dataclass(frozen=True)
class LifeTable:
    """Least squares through the reliability at the midpoints of age classes."""

    start: float | None = None
    width: float | None = None

    def __post_init__(self) -> None:
        if self.start is not None and self.start < 0:
            raise ConfigError(f"fit.start is {self.start:g}, but it is an age. Give 0 or more.")
        if self.width is not None and self.width <= 0:
            raise ConfigError(f"fit.width is {self.width:g}. Give a class width above 0.")

    def check_start(self, data: LifeData) -> None:
        """Raise ConfigError if the classes start after the youngest age in the real data.

        Resamples are not checked: one with an age before the start gets extra classes.
        """
        if self.start is not None and data.rows and self.start > data.time.min():
            raise ConfigError(
                f"fit.start is {self.start:g}, but the data begins at {data.time.min():g}. Start "
                "the classes at or before that."
            )

    def estimate(
        self, distribution: Distribution, data: LifeData, fixed: Mapping[str, float]
    ) -> dict[str, float]:
        _refuse_unless_ranked("life_table", data)
        if not data.failed.all():
            raise FitError("fit=life_table can't use suspensions. Use fit=mle or fit=rank_x.")
        index, edges = assign(data, self.start, self.width)
        begun = index.min()  # empty classes before the first failure can't be plotted
        failures, edges = np.bincount(index, data.count)[begun:], edges[begun:]
        hazard = -np.log1p((failures / 2 - failures.cumsum()) / data.units)
        return _line("life_table", distribution, (edges[:-1] + edges[1:]) / 2, hazard, fixed, "y")

    def estimate_many(self, family: Distribution, drawn: LifeData) -> FloatArray | None:
        """`estimate` for all resamples at once, as rows of parameters; NaN where there is no line.

        None unless they are complete lifetimes in few classes, for a family with two parameters.
        """
        plain = drawn.count is None and drawn.entry is None and drawn.after is None
        if not (plain and drawn.time.ndim == 2 and drawn.failed.all()):
            return None
        if not isinstance(family, LogLocationScale) or isinstance(family, Exponential):
            return None
        position, start, width = class_numbers(drawn, self.start, self.width)
        if not np.abs(position).max() < _FEW_CLASSES:
            return None
        begun = position.min(axis=1, keepdims=True)
        index = (position - begun).astype(np.intp)
        size, samples = int(index.max()) + 1, len(index)
        cells = index + size * np.arange(samples)[:, None]
        failures = np.bincount(cells.ravel(), minlength=samples * size).reshape(samples, size)
        edges = np.maximum(start + width * (begun + np.arange(size + 1)), 0.0)
        x = np.log((edges[:, :-1] + edges[:, 1:]) / 2)
        z = family.standard(-np.log1p((failures / 2 - failures.cumsum(axis=1)) / drawn.rows))
        used = np.arange(size) <= index.max(axis=1, keepdims=True)
        mean_x, mean_z = (each.mean(axis=1, keepdims=True, where=used) for each in (x, z))
        x, z = np.where(used, (x - mean_x, z - mean_z), 0.0)
        sigma = np.where(np.ptp(x, axis=1) < _ONE_AGE, np.nan, np.vecdot(x, x) / np.vecdot(x, z))
        return np.column_stack(family.from_line(mean_x[:, 0] - sigma * mean_z[:, 0], sigma))


def _refuse_unless_ranked(name: str, data: LifeData) -> None:
    if data.after is not None:
        raise FitError(f"fit={name} can't use interval censoring (lower and upper). Use fit=mle.")
    if data.entry is not None:
        raise FitError(f"fit={name} can't use left truncation. Use fit=mle.")


def _line(
    name: str,
    family: Distribution,
    age: FloatArray,
    hazard: FloatArray,
    fixed: Mapping[str, float],
    response: str,
) -> dict[str, float]:
    if not isinstance(family, LogLocationScale):
        raise FitError(
            f"fit={name} needs a distribution that is straight on probability paper: weibull, "
            "lognormal, loglogistic or exponential. Use one of them, or fit=mle."
        )
    if isinstance(family, Exponential):  # H against t is a line through the origin
        return {"scale": _slope(age, hazard, response)}
    x, z = np.log(age), family.standard(hazard)
    mean_x, mean_z = x.sum() / len(x), z.sum() / len(z)
    mu, sigma = family.to_line(*(fixed.get(key, np.nan) for key in family.parameters))
    if math.isnan(sigma) and math.isnan(mu):
        if x[-1] - x[0] < _ONE_AGE:
            where = "one class. Set a narrower fit.width" if name == "life_table" else "one age"
            raise FitError(
                f"fit={name} can't draw a line, as every failure is at {where}. Use fit=mle, or "
                "hold the shape fixed (such as params.shape=2)."
            )
        sigma = _slope(x - mean_x, z - mean_z, response)
    elif math.isnan(sigma):
        sigma = _slope(x - mu, z, response)
    if math.isnan(mu):
        mu = mean_x - sigma * mean_z
    if not sigma > 0:
        raise FitError(f"fit={name} finds no rising line with these params. Use fit=mle.")
    values = map(float, family.from_line(mu, sigma))
    return {**dict(zip(family.parameters, values, strict=True)), **fixed}


def _slope(x: FloatArray, y: FloatArray, response: str) -> float:
    """dx/dy of a line through the origin."""
    return float(x @ y / (y @ y) if response == "x" else x @ x / (x @ y))
