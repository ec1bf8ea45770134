"""The Wiener process's likelihood on a grid, which also tests for gauge error and curvature."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from studyrunner.arrays import FloatArray
from studyrunner.study.wear.models.paths import Paths, resampled, spread_evenly, spread_prior
from studyrunner.study.wear.models.wiener import WienerProcess, filtered

_GAUGES = np.append(0.0, np.logspace(-1.5, 3, 16))  # variance, over that of a mean step's wear
_SPREADS = np.append(0.0, np.logspace(-4, 9, 92))  # the drifts' variance, over the common scale
_POWERS = np.exp(np.linspace(-1.0, 1.5, 11))
_EXACT = 1e-4  # of the wear seen: the least error assumed, so that exact readings have a fit
_UNSEEN = 0.2  # the same for a single step, which shows no scatter


@dataclass(frozen=True, eq=False)
class WienerGrid:
    """Arrays shaped (power, gauge, spread). The mean drift and a common scale are profiled out."""

    loglik: FloatArray
    powers: FloatArray
    mu: FloatArray
    information: FloatArray
    """The precision of `mu`, times the scale."""
    squares: FloatArray
    diffusion: FloatArray
    gauge: FloatArray
    steps: int
    clock: float
    """The age that counts as a time of 1, which keeps all powers on one scale."""
    typical_wear: float

    @classmethod
    def of(cls, paths: Paths, powers: FloatArray | None = None) -> "WienerGrid":
        powers = np.ones(1) if powers is None else powers
        paths = paths.take(np.flatnonzero(paths.count > 1))
        clock, steps = float(paths.age[:, -1].mean()), int((paths.count - 1).sum())
        mean_span = paths.observed.sum() / clock / steps
        diffusion, gauge = 1 / (1 + _GAUGES) / mean_span, _GAUGES / (1 + _GAUGES)
        time = (paths.age / clock) ** powers[:, None, None, None]
        sums = filtered(time, paths.level, diffusion[:, None], gauge[:, None])
        tt, tw = sums.time_time, sums.time_wear
        drifts = tw / tt
        within = np.maximum(sums.wear_wear - tw * drifts, 0.0).sum(axis=-1, keepdims=True)
        typical = float(np.ptp(paths.level, axis=1).mean())
        shape = (len(powers), len(_GAUGES), len(_SPREADS))
        mu, information, squares, log_det = (np.empty(shape) for _ in range(4))
        for row in range(len(powers)):  # one at a time, to bound the memory
            weights = 1 / (1 / tt[row, :, None] + _SPREADS[:, None])
            information[row] = weights.sum(axis=-1)
            mu[row] = (weights * drifts[row, :, None]).sum(axis=-1) / information[row]
            squares[row] = (weights * (drifts[row, :, None] - mu[row, ..., None]) ** 2).sum(axis=-1)
            log_det[row] = np.log(tt[row, :, None] / weights).sum(axis=-1)
        least_error = _EXACT if steps > 1 else _UNSEEN
        squares = np.maximum(squares + within, steps * (least_error * typical) ** 2)
        log_det += sums.log_determinant.sum(axis=-1, keepdims=True)
        loglik = -(steps * (np.log(2 * math.pi * squares / steps) + 1) + log_det) / 2
        return cls(
            loglik, powers, mu, information, squares, diffusion, gauge, steps, clock, typical
        )

    @classmethod
    def curved(cls, paths: Paths, beating: float) -> "WienerGrid | None":
        """The grid around the best power of time, if its log-likelihood is above `beating`."""
        grid = cls.of(paths, _POWERS)
        for _ in range(4):
            profile, logs = grid.loglik.max(axis=(1, 2)), np.log(grid.powers)
            best, step = int(profile.argmax()), logs[1] - logs[0]
            likely = logs[profile > profile.max() - 6]
            # A parabola through three points rises above the middle one by at most 1/8 of this.
            room = 2 * profile[best] - profile[max(best - 1, 0) : best + 2 : 2].sum()
            if 0 < best < len(logs) - 1 and profile[best] + room / 8 < beating:
                return None
            if len(likely) >= 5:
                break
            grid = cls.of(paths, np.exp(np.linspace(likely[0] - step, likely[-1] + step, 11)))
        return grid if grid.loglik.max() > beating else None

    @property
    def evidence_of_gauge_error(self) -> float:
        """The likelihood-ratio statistic."""
        return float(2 * (self.loglik.max() - self.loglik[:, 0].max()))

    @property
    def evidence_of_own_rates(self) -> float:
        return float(2 * (self.loglik.max() - self.loglik[..., 0].max()))

    def fit(self, own_rates: bool, gauge_error: bool) -> tuple[WienerProcess, WienerProcess, float]:
        """The estimate, draws from the posterior, and the highest log-likelihood."""
        allowed = np.ones(self.loglik.shape, bool)
        allowed[:, slice(0, 1) if gauge_error else slice(1, None)] = False
        allowed[..., slice(0, 1) if own_rates else slice(1, None)] = False
        scale = self.squares / self.steps
        log_weights = self.loglik + np.log(scale / self.information) / 2
        if own_rates:
            spread = np.sqrt(scale * np.maximum(_SPREADS, _SPREADS[1]))
            log_weights = log_weights + spread_prior(spread / self.typical_wear)
        log_weights = np.where(allowed, log_weights, -np.inf)
        weights = np.exp(log_weights - log_weights.max())
        grids = np.broadcast_arrays(
            self.mu,
            np.sqrt(scale * self.diffusion[:, None]),
            np.sqrt(scale * _SPREADS),
            np.sqrt(scale * self.gauge[:, None]),
            self.powers[:, None, None],
        )
        means = [float(np.average(grid, weights=weights)) for grid in grids]
        means[4] = means[4] if len(self.powers) > 1 else float(self.powers[0])
        cells, free = resampled(log_weights), max(self.steps - 1, 1)
        mu, sigma, spread, gauge, power = (grid[cells][:, None] for grid in grids)
        factor = np.sqrt(self.steps / (2 * special.gammaincinv(free / 2, spread_evenly(19))))
        error = factor * np.sqrt(scale / self.information)[cells] * special.ndtri(spread_evenly(27))
        sigma, spread, gauge = (each * factor[:, None] for each in (sigma, spread, gauge))
        draws = self._by_age(mu + error[:, None], sigma, spread, gauge, power)
        return self._by_age(*means), draws, float(self.loglik[allowed].max())

    def _by_age(self, *params: float | FloatArray) -> WienerProcess:
        mu, sigma, spread, gauge, power = params
        time = self.clock**power
        return WienerProcess(mu / time, sigma / time**0.5, spread / time, gauge, power)
