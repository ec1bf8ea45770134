"""The empirical life distribution: the Kaplan-Meier or Turnbull estimate."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from studyrunner.arrays import FloatArray, Numeric, quiet
from studyrunner.errors import FitError
from studyrunner.life.data import LifeData
from studyrunner.life.distributions.base import Distribution, Lifetime
from studyrunner.life.distributions.families import FAMILIES
from studyrunner.life.estimation.estimator import require_estimable
from studyrunner.life.nonparametric.estimators import product_limit, risk_table, turnbull_masses
from studyrunner.life.uncertainty.bootstrap import redraw

_MOST_RESAMPLED = 256  # steps of the curve; more are joined by straight lines
_MOST_WINDOWS = 1500  # rows of inspection data that are resampled; more are binned
_EARLIER, _LATER = np.array([1e-9, 1e-4, 1e-2, 0.1, 0.5]), np.geomspace(0.1, 40, 8)


class Empirical:
    """The Kaplan-Meier estimate, or Turnbull's estimate for interval-censored data."""


class _NoFamily(Distribution):
    parameters = ()

    def cumulative_hazard(self, age: Numeric, *params: Numeric) -> Numeric:
        raise TypeError("an empirical distribution has no formula")


@dataclass(frozen=True, eq=False)
class EmpiricalLife(Lifetime):
    """A piecewise linear reliability function. Two knots at the same age make a step.

    At the age of a step, the failure has already happened. There is no data past the last knot, so
    the tail is exponential, with the failure rate of the later half of the failures.
    """

    knots: FloatArray
    survival: FloatArray
    """The reliability at the knots, with a row for each resample."""

    @property
    def count(self) -> int:
        return len(self.survival)

    def take(self, rows: slice) -> "EmpiricalLife":
        return replace(self, survival=self.survival[rows])

    @cached_property
    def jump_times(self) -> FloatArray:
        return np.unique(self.knots[self.knots > 0])

    @cached_property
    def _areas(self) -> FloatArray:
        strips = np.diff(self.knots) * (self.survival[:, 1:] + self.survival[:, :-1]) / 2
        return np.pad(np.cumsum(strips, axis=1), ((0, 0), (1, 0)))

    @cached_property
    def _tail(self) -> FloatArray:
        """The mean residual life at the last knot."""
        survival, areas = self.survival, self._areas
        halfway = (survival >= (1 + survival[:, -1:]) / 2).sum(axis=1, keepdims=True)
        since = np.maximum(halfway - 2, 0)  # one failure earlier, to include the time between them
        served, failed = (
            np.abs(each[:, -1:] - np.take_along_axis(each, since, 1)) for each in (areas, survival)
        )
        return np.asarray(np.maximum(served, 1e-9 * areas[:, -1:]) / np.maximum(failed, 1e-9))

    def _rows(self, values: Numeric) -> Numeric:
        return values + np.zeros((self.count, 1)) if self.many else np.reshape(values, (1, -1))

    def _curve(self, age: Numeric) -> tuple[Numeric, Numeric]:
        """The reliability, and its integral."""
        shape, ages = np.shape(age), self._rows(age)
        knots, rows = self.knots, np.arange(self.count)[:, None]
        left = np.searchsorted(knots, ages, side="right") - 1
        right = np.minimum(left + 1, len(knots) - 1)
        start, run = self.survival[rows, left], ages - knots[left]
        inside = start + (self.survival[rows, right] - start) * run / (knots[right] - knots[left])
        beyond = start * np.exp(-run / self._tail)
        area = np.where(left < right, run * (start + inside) / 2, (start - beyond) * self._tail)
        both = np.where(left < right, inside, beyond), self._areas[rows, left] + area
        return both if self.many else (both[0].reshape(shape), both[1].reshape(shape))

    @quiet
    def cumulative_hazard(self, age: Numeric) -> Numeric:
        return 0.0 - np.log(self._curve(age)[0])

    @quiet
    def restricted_mean(self, age: Numeric) -> Numeric:
        return self._curve(age)[1]

    @quiet
    def age_at(self, hazard: Numeric) -> Numeric:
        wanted = np.exp(-self._rows(hazard))
        pairs = zip(wanted, self.survival, strict=True)
        ages = np.array([np.interp(-target, -row, self.knots) for target, row in pairs])
        ages += self._tail * np.maximum(np.log(self.survival[:, -1:] / wanted), 0.0)
        return ages if self.many else ages.reshape(np.shape(hazard))

    @cached_property
    def mean(self) -> Numeric:
        return self.restricted_mean(np.inf)

    @cached_property
    def landmarks(self) -> FloatArray:
        later = self.knots[-1] + np.median(self._tail) * _LATER
        ages = np.r_[self.jump_times[0] * _EARLIER, self.jump_times, later]
        return np.tile(ages, (self.count, 1)) if self.many else ages


@dataclass(frozen=True, eq=False)
class EmpiricalDistribution:
    """The Kaplan-Meier or Turnbull estimate, with the data that it came from."""

    life: EmpiricalLife
    data: LifeData
    distribution = "empirical"

    @property
    def method(self) -> str:
        return "kaplan_meier" if self.data.after is None else "turnbull"

    @quiet
    def resampled(self, samples: int, rng: np.random.Generator) -> EmpiricalLife:
        if self.data.after is not None:
            data = self.data.condensed() if self.data.rows > _MOST_WINDOWS else self.data
            return _from_windows(redraw(data, samples, rng))
        # Each step of the hazard is drawn from the gamma with its mean and Greenwood's variance.
        _, failures, at_risk = risk_table(self.data)
        hazard = np.cumsum(-np.log1p(-failures / at_risk))
        variance = np.cumsum(failures / at_risk / (at_risk - failures))
        kept = np.arange(len(hazard))
        if len(kept) > _MOST_RESAMPLED:
            failed = -np.expm1(-hazard)
            kept = np.searchsorted(failed, np.linspace(0, failed[-1], _MOST_RESAMPLED))
        knots = np.unique(np.r_[0, 2 * kept + 1, 2 * kept + 2, len(self.life.knots) - 1])
        mean, spread = (
            np.diff(np.r_[0, 0, np.repeat(total, 2)][knots], prepend=0.0)
            for total in (hazard, variance)
        )
        steps = rng.gamma(np.nan_to_num(mean**2 / spread), size=(samples, len(knots)))
        steps = np.where(np.isfinite(spread) & (spread > 0), steps * spread / mean, mean)
        survival = np.nan_to_num(np.exp(-np.cumsum(steps, axis=1)))
        return _life(self.life.knots[knots], survival)


@quiet
def observe(data: LifeData) -> EmpiricalDistribution:
    require_estimable(data, FAMILIES["exponential"], {})
    if data.after is None:
        ages, after = product_limit(data)
        life = _steps(ages, ages, after[None], data)
    else:
        life = _from_windows(data)
    if data.entry is not None and life.reliability(data.entry.max()) < 1e-6:
        raise FitError(
            "The Kaplan–Meier estimate can't be drawn: with left truncation, every unit under "
            "observation had failed before the others were observed. Use a distribution, such as "
            "weibull."
        )
    return EmpiricalDistribution(life, data)


def _from_windows(data: LifeData) -> EmpiricalLife:
    """Turnbull's estimate, with the failures spread evenly within each Turnbull interval."""
    opens, closes, mass = turnbull_masses(data)
    return _steps(opens, closes, np.maximum(1 - np.cumsum(mass, axis=1), 0.0), data)


def _steps(
    opens: FloatArray, closes: FloatArray, after: FloatArray, data: LifeData
) -> EmpiricalLife:
    knots = np.r_[0.0, np.column_stack([opens, closes]).ravel(), data.time.max()]
    return _life(knots, np.repeat(np.c_[np.ones(len(after)), after], 2, axis=1))


def _life(knots: FloatArray, survival: FloatArray) -> EmpiricalLife:
    return EmpiricalLife(_NoFamily(), (), knots, survival)
