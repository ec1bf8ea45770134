"""The Wiener process, with a drift for each unit, a gauge error and a power of time."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from studyrunner.arrays import FloatArray, Numeric, quiet
from studyrunner.study.wear.models.paths import Lasting, Paths

_OVERSHOOT = 0.5826  # Siegmund's correction, for crossings between the steps of a simulated path


class Filtered(NamedTuple):
    """Sums over each path's steps, weighted by the inverse of their covariance matrix."""

    time_time: FloatArray
    time_wear: FloatArray
    wear_wear: FloatArray
    log_determinant: FloatArray
    last_time: FloatArray
    last_wear: FloatArray
    last_variance: FloatArray


def filtered(time: FloatArray, level: FloatArray, diffusion: Numeric, gauge: Numeric) -> Filtered:
    """One pass of the LDL decomposition of the steps' tridiagonal covariance matrix.

    `diffusion` and `gauge` are variances. The last axis of `time` and `level` runs over readings.
    """
    spans, steps = np.diff(time), np.diff(level)
    shape = np.broadcast_shapes(time.shape[:-1], np.shape(diffusion), np.shape(gauge))
    tt, tw, ww, log_det, span, wear = (np.zeros(shape) for _ in range(6))
    variance = np.full(shape, np.inf)
    for place in range(spans.shape[-1]):
        real, carried = spans[..., place] > 0, gauge / variance
        own = diffusion * spans[..., place] + gauge * (2 - carried)
        variance = np.where(real, own, variance)
        span = np.where(real, spans[..., place] + carried * span, span)
        wear = np.where(real, steps[..., place] + carried * wear, wear)
        weight = real / variance
        tt += weight * span * span
        tw += weight * span * wear
        ww += weight * wear * wear
        log_det += np.log(np.where(real, variance, 1.0))
    return Filtered(tt, tw, ww, log_det, span, wear, variance)


@dataclass(frozen=True, eq=False)
class WienerProcess:
    """Wear over a time t is normal, with mean drift·t and variance sigma²·t.

    Each unit's drift has mean `mu` and standard deviation `spread`. Time is age to the `power`.
    Parameters are numbers, or columns with a row for each draw.
    """

    mu: Numeric
    sigma: Numeric
    spread: Numeric = 0.0
    gauge_error: Numeric = 0.0
    power: Numeric = 1.0

    @property
    def params(self) -> dict[str, float]:
        others = {"spread": self.spread, "gauge_error": self.gauge_error}
        return {"mu": self.mu, "sigma": self.sigma} | {k: v for k, v in others.items() if v}

    def draw(self, row: int) -> "WienerProcess":
        return replace(self, **{name: float(value[row, 0]) for name, value in vars(self).items()})

    def _ahead(self, paths: Paths) -> "_State":
        gauge, prior = self.gauge_error**2, self.spread**2
        time = paths.age ** np.asarray(self.power)[..., None]
        sums = filtered(time, paths.level, self.sigma**2, gauge)
        shrink = 1 / (1 + prior * sums.time_time)
        drift, carried = (self.mu + prior * sums.time_wear) * shrink, gauge / sums.last_variance
        level = paths.level[:, -1] - carried * (sums.last_wear - drift * sums.last_time)
        return _State(level, drift, prior * shrink, gauge * (1 - carried), carried * sums.last_time)

    def _moments(
        self, state: "_State", now: FloatArray, further: FloatArray
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The further time to the power, and the mean and variance of the true level then."""
        span = (now + further[..., None, :]) ** self.power - now**self.power
        variance = state.level_variance + self.sigma**2 * span
        variance = variance + state.drift_variance * (span + state.lag) ** 2
        return span, state.level + state.drift * span, variance

    def lasting(self, paths: Paths, limit: float | FloatArray) -> Lasting:
        state = self._ahead(paths)
        gap = np.maximum(limit - state.level, 0.0)

        @quiet
        def chance(further: FloatArray) -> FloatArray:
            span, mean, variance = self._moments(state, paths.age[:, -1], further)
            deviation = np.sqrt(variance)
            below = (limit - mean) / deviation
            # The paths that crossed and came back: the second term of the inverse Gaussian.
            pull = state.drift + 2 * state.drift_variance * gap / self.sigma**2
            mirrored = np.maximum((gap + pull * span) / deviation, -np.abs(below))
            returned = np.exp(np.log(special.erfcx(mirrored / 2**0.5) / 2) - below**2 / 2)
            returned = np.where(np.isfinite(returned), returned, 0.0)
            return np.asarray(np.clip(special.ndtr(below) - returned, 0, 1).mean(axis=-2))

        return chance

    def reads_below(self, paths: Paths, further: FloatArray, level: FloatArray) -> FloatArray:
        """Each path's chance that its reading after a further time is below this level."""
        _, mean, variance = self._moments(self._ahead(paths), paths.age[:, -1], further)
        scores = (level - mean) / np.sqrt(variance + self.gauge_error**2)
        return np.asarray(special.ndtr(scores).mean(axis=-2))

    def simulate(
        self, limit: float, shares: FloatArray, steps: int, rng: np.random.Generator
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """As `GammaProcess.simulate`. Drifts are lognormal here, so that every unit wears."""
        log_variance = np.log1p((self.spread / self.mu) ** 2)
        drift = self.mu * np.exp(log_variance**0.5 * special.ndtri(shares) - log_variance / 2)
        reach = 2 * self.sigma / drift
        step = (reach + np.sqrt(reach**2 + 1.02 * limit / drift)) ** 2 / steps
        deviation = self.sigma * np.sqrt(step)
        wear = rng.standard_normal((len(shares), steps)) * deviation[:, None]
        wear += (drift * step)[:, None]
        return step, wear.cumsum(axis=1), np.maximum(limit - _OVERSHOOT * deviation, limit / 2)


class _State(NamedTuple):
    """What a path's readings say about its true level and its drift at the last of them."""

    level: FloatArray
    drift: FloatArray
    drift_variance: FloatArray
    level_variance: FloatArray
    """If the drift were known."""
    lag: FloatArray
    """How much the estimate of the level rises with the drift."""
