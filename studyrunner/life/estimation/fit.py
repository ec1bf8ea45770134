"""A fitted life distribution, with its uncertainty and its quality."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import log

import numpy as np
from scipy import special

from studyrunner.arrays import FloatArray, Numeric, quiet
from studyrunner.errors import ConfigError, FitError
from studyrunner.life.data import LifeData
from studyrunner.life.distributions.base import Distribution, Lifetime
from studyrunner.life.distributions.families import FAMILIES, Auto
from studyrunner.life.estimation.estimator import Estimator, in_range, require_estimable
from studyrunner.life.estimation.likelihood import Coordinates, Likelihood
from studyrunner.life.estimation.mle import MaximumLikelihood, named, shifted_fits
from studyrunner.life.selection.goodness_of_fit import goodness_of_fit
from studyrunner.life.uncertainty.bootstrap import resampled_estimates

# A fit is unrealistic if fewer than 1 part in 20,000 survives to the youngest entry age.
_MOST_UNSEEN_HAZARD = 10.0


@dataclass(frozen=True, eq=False)
class Fitted:
    """A fitted life distribution. Everything except the parameters is computed on first use."""

    distribution: str
    method: str
    life: Lifetime
    data: LifeData
    estimator: Estimator
    fixed: Mapping[str, float]

    @property
    def params(self) -> dict[str, float]:
        return self.life.params

    @cached_property
    @quiet
    def covariance(self) -> FloatArray:
        """The covariance matrix of the parameters, in their order; 0 for fixed parameters."""
        slopes = np.zeros((len(self.params), len(self.coordinates.free)))
        for column, name in enumerate(self.coordinates.free):
            row = list(self.params).index(name)
            slopes[row, column] = self.coordinates.slope(name, self.params[name])
        return slopes @ self.spread @ slopes.T

    @cached_property
    @quiet
    def loglik(self) -> float:
        return float(Likelihood.of(self.life.distribution, self.data)(*self.life.values))

    @cached_property
    def watched(self) -> tuple[float, float]:
        """The youngest and the oldest age at which any unit was under observation."""
        return float(self.data.entered.min(initial=np.inf)), float(self.data.time.max(initial=0.0))

    @property
    def free(self) -> int:
        """The number of parameters that were estimated."""
        return len(self.life.values) - len(self.fixed)

    @cached_property
    def aicc(self) -> float:
        """The corrected Akaike criterion; infinite with too few units for the correction."""
        free = self.free
        spare = self.data.units - free - 1
        correction = 2 * free * (free + 1) / spare if spare > 0 else np.inf if free else 0.0
        return 2 * free - 2 * self.loglik + correction

    @property
    def bic(self) -> float:
        return self.free * log(self.data.units) - 2 * self.loglik

    @property
    def mttf(self) -> float:
        return float(self.life.mean)

    @property
    def b10(self) -> float:
        """The age by which one part in ten has failed."""
        return float(self.life.quantile(0.1))

    @cached_property
    def p_value(self) -> float | None:
        """The p-value of the goodness-of-fit test; None with too little data.

        The test uses the maximum-likelihood fit, whichever estimator the study uses.
        """
        if type(self.estimator) is MaximumLikelihood:
            return goodness_of_fit(self.life, self.coordinates, self.data)
        family, mle = self.life.distribution, MaximumLikelihood()
        try:
            return fit_life(self.data, self.distribution, family, "mle", mle, self.fixed).p_value
        except FitError:
            return None

    @quiet
    def bounds(self, level: float = 0.9) -> dict[str, tuple[float, float]]:
        """Wald bounds on each parameter, `mttf` and `b10`; on the log scale if positive."""
        family, found = self.life.distribution, {}
        errors = _z(level) * np.sqrt(np.diag(self.covariance))
        for (name, value), error in zip(self.params.items(), errors, strict=True):
            if name in family.thresholds and name not in self.fixed:
                first = self.data.time[self.data.failed].min()
                # An estimate of 0 is on the boundary, where the information says nothing.
                margin = error if value else np.inf
                found[name] = (max(value - margin, 0.0), min(value + margin, first))
            elif name in family.shares:
                margin = np.array([-error, error]) / self.coordinates.slope(name, value)
                low, high = self.coordinates.back(
                    name, self.coordinates.along(name, value) + margin
                )
                found[name] = (low, high)
            elif self.coordinates.unit(name):
                found[name] = (value - error, value + error)
            else:
                found[name] = (value * np.exp(-error / value), value * np.exp(error / value))
        found["mttf"] = self.band(lambda life: life.mean, level)
        found["b10"] = self.band(lambda life: life.quantile(0.1), level)
        return {name: (float(low), float(high)) for name, (low, high) in found.items()}

    @quiet
    def band(
        self, quantity: Callable[[Lifetime], Numeric], level: float
    ) -> tuple[Numeric, Numeric]:
        """Confidence bounds on a positive quantity, by the delta method on its logarithm."""
        value, coordinates = quantity(self.life), self.coordinates
        if not coordinates.free:
            return value, value
        point = coordinates.encode(self.life.values)

        def at(step: FloatArray) -> Numeric:
            values = tuple(coordinates.rows(point + step).tolist())
            return np.log(quantity(Lifetime(self.life.distribution, values)))

        slopes = np.array([at(step) - at(-step) for step in 1e-6 * np.eye(len(point))]) / 2e-6
        error = _z(level) * np.sqrt(np.einsum("i...,ij,j...", slopes, self.spread, slopes))
        return value * np.exp(-error), value * np.exp(error)

    @cached_property
    def coordinates(self) -> Coordinates:
        family, fixed, age = self.life.distribution, dict(self.fixed), 1.0
        for name in family.thresholds:
            age = float(self.data.time.max())
            if self.params[name] == 0:
                fixed[name] = 0.0
        return Coordinates(family, fixed, age)

    @cached_property
    @quiet
    def spread(self) -> FloatArray:
        """The covariance of the free coordinates."""
        coordinates, size = self.coordinates, len(self.coordinates.free)
        if not size:
            return np.zeros((0, 0))
        if type(self.estimator) is MaximumLikelihood:
            return self.estimator.covariance(coordinates, self.data, self.life.values)
        # Other estimators scatter more than the likelihood's information says, so measure it.
        samples = min(max(2_000_000 // max(self.data.rows, self.data.failures), 20), 400)
        rng = np.random.default_rng(0)
        rows = resampled_estimates(self.life, self.estimator, self.data, self.fixed, samples, rng)
        points = coordinates.encode(list(rows[np.isfinite(rows[:, 0])].T))
        return np.atleast_2d(np.cov(points.T)) if len(points) > 2 else np.full((size, size), np.nan)


def _z(level: float) -> float:
    if not 0 < level < 1:
        raise ConfigError(f"The level is {level:g}. Give a share between 0 and 1, such as 0.9.")
    return float(special.ndtri(0.5 + level / 2))


@quiet
def fit_life(
    data: LifeData,
    name: str,
    distribution: Distribution | Auto,
    method: str,
    estimator: Estimator,
    fixed: Mapping[str, float],
) -> Fitted:
    if isinstance(distribution, Auto):
        return _lowest_aicc(data, method, estimator)
    params: Mapping[str, float] = fixed
    if len(fixed) < len(distribution.parameters):
        require_estimable(data, distribution, fixed)
        params = estimator.estimate(distribution, data, fixed)
    fitted = Fitted(name, method, Lifetime.of(distribution, params), data, estimator, dict(fixed))
    return _usable(fitted)


@quiet
def fit_batch(
    sets: Sequence[LifeData], name: str, distribution: Distribution, fixed: Mapping[str, float]
) -> list[Fitted | FitError]:
    """The maximum-likelihood fit, or the FitError, for each of many data sets."""
    found: dict[int, Fitted | FitError] = {}
    for place, data in enumerate(sets):
        try:
            require_estimable(data, distribution, fixed)
        except FitError as error:
            found[place] = error
    places, mle = [place for place in range(len(sets)) if place not in found], MaximumLikelihood()
    rows = mle.estimate_batch(distribution, [sets[place] for place in places], fixed)
    for place, values in zip(places, rows, strict=True):
        try:
            life = Lifetime.of(distribution, named(values, distribution, sets[place], fixed))
            found[place] = _usable(Fitted(name, "mle", life, sets[place], mle, dict(fixed)))
        except FitError as error:
            found[place] = error.with_traceback(None)
    return [found[place] for place in range(len(sets))]


@quiet
def fit_at_locations(data: LifeData, locations: FloatArray) -> list[Fitted]:
    """The three-parameter Weibull with each of these locations, all before the first failure."""
    family, fits = FAMILIES["weibull3"], []
    require_estimable(data, family, {"location": locations[0]})
    shapes, scales, _ = shifted_fits(data, locations[None], {})
    for values in np.column_stack([shapes[0], scales[0], locations]):
        fixed = {"location": float(values[2])}
        life = Lifetime.of(family, named(values, family, data, fixed))
        fits.append(_usable(Fitted("weibull3", "mle", life, data, MaximumLikelihood(), fixed)))
    return fits


def _usable(fitted: Fitted) -> Fitted:
    life, data, free = fitted.life, fitted.data, fitted.free
    if data.entry is not None and free > 1:
        youngest = data.entry.min()
        if not life.cumulative_hazard(youngest) < _MOST_UNSEEN_HAZARD:
            raise FitError(
                f"No usable estimate exists: no unit was observed before the age of {youngest:g}, "
                "and the likeliest fit has almost every part failing before then. "
                "Add units observed "
                "from new, or hold a known parameter fixed (such as params.shape=2)."
            )
    if free and not in_range(life.distribution, np.array(life.values)):
        raise FitError(
            "No usable estimate exists: a parameter runs off to 0 or infinity. Add failures, or "
            "hold a known parameter fixed (such as params.shape=2)."
        )
    return fitted


def _lowest_aicc(data: LifeData, method: str, estimator: Estimator) -> Fitted:
    # Data with no spread would otherwise be called exponential, the only family that has a fit.
    require_estimable(data, FAMILIES["weibull"], {})
    fits, errors = [], []
    for name in Auto.candidates:
        try:
            fits.append(fit_life(data, name, FAMILIES[name], method, estimator, {}))
        except FitError as error:
            errors.append(error)
    if not fits:
        raise errors[0]
    if any(np.isinf(fit.aicc) for fit in fits):  # too few units for the correction: plain AIC
        return min(fits, key=lambda fit: len(fit.params) - fit.loglik)
    return min(fits, key=lambda fit: fit.aicc)
