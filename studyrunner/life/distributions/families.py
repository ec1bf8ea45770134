"""The built-in life distributions."""

from abc import abstractmethod

import numpy as np
from scipy import special

from studyrunner.arrays import FloatArray, Numeric
from studyrunner.life.distributions.base import Distribution, Lifetime

_LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)


class LogLocationScale(Distribution):
    """A family with ln t = mu + sigma·z for a standard z: a straight line on probability paper."""

    @abstractmethod
    def standard(self, hazard: Numeric) -> Numeric:
        """The z at which the cumulative hazard reaches `hazard`."""

    def to_line(self, *params: Numeric) -> tuple[Numeric, Numeric]:
        """The location mu and the scale sigma of ln t."""
        shape, scale = params
        return np.log(scale), 1 / shape

    def from_line(self, mu: Numeric, sigma: Numeric) -> tuple[Numeric, ...]:
        return 1 / sigma, np.exp(mu)

    def age_at(self, hazard: Numeric, *params: Numeric) -> Numeric:
        mu, sigma = self.to_line(*params)
        return np.exp(mu + sigma * self.standard(hazard))

    def guesses(self, age: float, hazard: float, slope: float) -> FloatArray:
        z = self.standard(hazard)
        sigma = 0.01 / (self.standard(hazard * np.exp(0.01)) - z) / slope * np.array([1, 1.5, 4])
        return np.column_stack(self.from_line(np.log(age) - sigma * z, sigma))


class Weibull(LogLocationScale):
    parameters = ("shape", "scale")

    def standard(self, hazard: Numeric) -> Numeric:
        return np.log(hazard)

    def cumulative_hazard(self, age: Numeric, *params: Numeric) -> Numeric:
        shape, scale = params
        return (age / scale) ** shape

    def log_density(self, age: Numeric, *params: Numeric) -> Numeric:
        shape, scale = params
        log_age = np.log(age)
        z = shape * (log_age - np.log(scale))
        return np.log(shape) - log_age + z - np.exp(z)

    def restricted_mean(self, age: Numeric, *params: Numeric) -> Numeric:
        hazard = self.cumulative_hazard(age, *params)
        # The parts that last until `age`, and those that fail sooner. NaN is ∞·0, which is 0 here.
        lasting = age * np.exp(-hazard)
        ended = self.mean(*params) * special.gammainc(1 + 1 / params[0], hazard)
        return np.fmax(lasting + ended, np.fmax(lasting, ended))

    def mean(self, *params: Numeric) -> Numeric:
        shape, scale = params
        return scale * special.gamma(1 + 1 / shape)


_WEIBULL = Weibull()


class Weibull3(Distribution):
    """A Weibull distribution that starts after a failure-free time, `location`."""

    parameters = ("shape", "scale", "location")
    thresholds = ("location",)

    def cumulative_hazard(self, age: Numeric, *params: Numeric) -> Numeric:
        return _WEIBULL.cumulative_hazard(np.maximum(age - params[2], 0.0), *params[:2])

    def log_density(self, age: Numeric, *params: Numeric) -> Numeric:
        worn = age - params[2]
        return np.where(worn > 0, _WEIBULL.log_density(worn, *params[:2]), -np.inf)

    def age_at(self, hazard: Numeric, *params: Numeric) -> Numeric:
        return params[2] + _WEIBULL.age_at(hazard, *params[:2])

    def restricted_mean(self, age: Numeric, *params: Numeric) -> Numeric:
        safe = np.minimum(age, params[2])
        return safe + _WEIBULL.restricted_mean(age - safe, *params[:2])

    def mean(self, *params: Numeric) -> Numeric:
        return params[2] + _WEIBULL.mean(*params[:2])


class Lognormal(LogLocationScale):
    parameters = ("mu", "sigma")
    signed = ("mu",)

    def standard(self, hazard: Numeric) -> Numeric:
        return -special.ndtri_exp(-hazard)

    def to_line(self, *params: Numeric) -> tuple[Numeric, Numeric]:
        return params[0], params[1]

    def from_line(self, mu: Numeric, sigma: Numeric) -> tuple[Numeric, ...]:
        return mu, sigma

    def cumulative_hazard(self, age: Numeric, *params: Numeric) -> Numeric:
        mu, sigma = params
        return 0.0 - special.log_ndtr((mu - np.log(age)) / sigma)

    def log_density(self, age: Numeric, *params: Numeric) -> Numeric:
        mu, sigma = params
        log_age = np.log(age)
        return -0.5 * ((log_age - mu) / sigma) ** 2 - log_age - (np.log(sigma) + _LOG_ROOT_TWO_PI)

    def restricted_mean(self, age: Numeric, *params: Numeric) -> Numeric:
        mu, sigma = params
        z = (np.log(age) - mu) / sigma
        return age * special.ndtr(-z) + np.exp(mu + sigma**2 / 2 + special.log_ndtr(z - sigma))

    def mean(self, *params: Numeric) -> Numeric:
        mu, sigma = params
        return np.exp(mu + sigma**2 / 2)


class Loglogistic(LogLocationScale):
    parameters = ("shape", "scale")

    def standard(self, hazard: Numeric) -> Numeric:
        return hazard + np.log(-np.expm1(-hazard))

    def cumulative_hazard(self, age: Numeric, *params: Numeric) -> Numeric:
        shape, scale = params
        return _softplus(shape * (np.log(age) - np.log(scale)))

    def log_density(self, age: Numeric, *params: Numeric) -> Numeric:
        shape, scale = params
        log_age = np.log(age)
        z = shape * (log_age - np.log(scale))
        return np.log(shape) - log_age + z - 2 * _softplus(z)

    def mean(self, *params: Numeric) -> Numeric:
        shape, scale = params
        return np.where(shape > 1, scale / np.sinc(1 / shape), np.inf)


def _softplus(z: Numeric) -> Numeric:
    return np.maximum(z, 0.0) + np.log1p(np.exp(-np.abs(z)))


class Exponential(LogLocationScale):
    parameters = ("scale",)

    def standard(self, hazard: Numeric) -> Numeric:
        return np.log(hazard)

    def to_line(self, *params: Numeric) -> tuple[Numeric, Numeric]:
        return np.log(params[0]), 1.0

    def from_line(self, mu: Numeric, sigma: Numeric) -> tuple[Numeric, ...]:
        return (np.exp(mu),)

    def cumulative_hazard(self, age: Numeric, *params: Numeric) -> Numeric:
        return age / params[0]

    def log_density(self, age: Numeric, *params: Numeric) -> Numeric:
        return -np.log(params[0]) - age / params[0]

    def restricted_mean(self, age: Numeric, *params: Numeric) -> Numeric:
        return -params[0] * np.expm1(-age / params[0])

    def mean(self, *params: Numeric) -> Numeric:
        return params[0]

    def guesses(self, age: float, hazard: float, slope: float) -> FloatArray:
        return np.array([[age / hazard], [age]])


class Gamma(Distribution):
    parameters = ("shape", "scale")

    def cumulative_hazard(self, age: Numeric, *params: Numeric) -> Numeric:
        shape, x = np.broadcast_arrays(params[0], age / params[1])
        hazard, body = np.full(x.shape, np.inf), ~(x > shape + 2 * np.sqrt(shape) + 2)
        hazard[body] = -np.log1p(-special.gammainc(shape[body], x[body]))
        tail = hazard > 3
        if tail.any():
            k, x = shape[tail], x[tail]
            survival = special.gammaincc(k, x)
            # The first step of the continued fraction takes over where the survival underflows.
            rest = x + 1 - k + (k - 1) / (x + 3 - k)
            far = np.where(np.isinf(x), x, x - k * np.log(x) + special.gammaln(k) + np.log(rest))
            hazard[tail] = np.where(survival > 1e-300, -np.log(survival), far)
        return hazard

    def log_density(self, age: Numeric, *params: Numeric) -> Numeric:
        shape, scale = params
        constant = special.gammaln(shape) + shape * np.log(scale)
        return (shape - 1) * np.log(age) - age / scale - constant

    def age_at(self, hazard: Numeric, *params: Numeric) -> Numeric:
        shape, hazard = np.broadcast_arrays(params[0], hazard)
        x, early = np.empty(shape.shape), hazard < 1
        x[early] = special.gammaincinv(shape[early], -np.expm1(-hazard[early]))
        x[~early] = special.gammainccinv(shape[~early], np.exp(-hazard[~early]))
        return params[1] * x

    def restricted_mean(self, age: Numeric, *params: Numeric) -> Numeric:
        """The restricted mean life, t·Q(k, x) + k·scale·P(k + 1, x).

        The incomplete gamma functions P and Q are slow, so only the smaller one is evaluated, and
        the other is derived from it.
        """
        shape, scale = params
        x = np.minimum(age / scale, 1e300)
        rest = 1 - np.exp(special.xlogy(shape, x) - x - special.gammaln(shape + 1))
        k, x = np.broadcast_arrays(shape, x)
        early, known = x < k + 1, np.empty(x.shape)
        known[early] = special.gammainc(k[early] + 1, x[early])
        known[~early] = special.gammaincc(k[~early], x[~early])
        lasting, ended = np.where(early, [rest - known, known], [known, rest - known])
        return age * lasting + shape * scale * ended

    def mean(self, *params: Numeric) -> Numeric:
        return params[0] * params[1]

    def guesses(self, age: float, hazard: float, slope: float) -> FloatArray:
        shape = slope ** np.array([0.0, 1.0, 1.3, 1.6, 1.8, 2.0])
        return np.column_stack([shape, age / self.age_at(hazard, shape, 1.0)])


class Gompertz(Distribution):
    parameters = ("shape", "rate")

    def cumulative_hazard(self, age: Numeric, *params: Numeric) -> Numeric:
        shape, rate = params
        return shape * np.expm1(rate * age)

    def log_density(self, age: Numeric, *params: Numeric) -> Numeric:
        shape, rate = params
        return np.log(shape) + np.log(rate) + rate * age - shape * np.expm1(rate * age)

    def age_at(self, hazard: Numeric, *params: Numeric) -> Numeric:
        shape, rate = params
        return np.log1p(hazard / shape) / rate

    def guesses(self, age: float, hazard: float, slope: float) -> FloatArray:
        growth = slope * np.geomspace(1e-3, 1.5, 24)
        return np.column_stack([hazard / np.expm1(growth), growth / age])


FAMILIES: dict[str, Distribution] = {
    "weibull": _WEIBULL,
    "weibull3": Weibull3(),
    "lognormal": Lognormal(),
    "gamma": Gamma(),
    "loglogistic": Loglogistic(),
    "exponential": Exponential(),
    "gompertz": Gompertz(),
}


class Auto:
    """Choose the family with the lowest AICc.

    The three-parameter Weibull is left out: its likelihood has no global maximum to compare.
    """

    candidates = tuple(name for name in FAMILIES if name != "weibull3")


def weibulls_of_logs(rows: FloatArray) -> Lifetime:
    """Weibull distributions from rows of ln shape and ln scale, clipped to avoid overflow."""
    return Lifetime.of_rows(FAMILIES["weibull"], np.exp(np.clip(rows, -600, 600)))
