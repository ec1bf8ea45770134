"""The gamma process, with one rate for all units or with a random rate for each."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from studyrunner.arrays import FloatArray, IntArray, Numeric, quiet
from studyrunner.life.estimation.newton import maximize
from studyrunner.study.wear.models.paths import Lasting, Paths, resampled, spread_prior

_SPREADS = np.geomspace(0.01, 1.5, 24)  # of the rates, as coefficients of variation
_MOST_REGULAR = 1e8  # the largest shape of a mean step; exact readings would make it infinite


@dataclass(frozen=True, eq=False)
class GammaProcess:
    """Wear over a time t is gamma, with shape alpha·t and rate beta.

    With a finite `k`, each unit's beta is itself gamma, with shape k and mean `beta`. Time is age
    to the `power`. Parameters are numbers, or columns with a row for each draw.
    """

    alpha: Numeric
    beta: Numeric
    k: Numeric = math.inf
    power: float = 1.0
    gauge_error = 0.0

    @property
    def alike(self) -> bool:
        return bool(np.isinf(self.k).all())

    @property
    def params(self) -> dict[str, float]:
        if self.alike:
            return {"alpha": self.alpha, "beta": self.beta}
        return {"alpha": self.alpha, "k": self.k, "lambda": self.k / self.beta}

    def draw(self, row: int) -> "GammaProcess":
        alpha, beta, k = (float(value[row, 0]) for value in (self.alpha, self.beta, self.k))
        return replace(self, alpha=alpha, beta=beta, k=k)

    def lasting(self, paths: Paths, limit: float | FloatArray) -> Lasting:
        now, gap = paths.age[:, -1], np.maximum(limit - paths.level[:, -1], 0.0)
        seen = now**self.power - paths.age[:, 0] ** self.power

        def chance(further: FloatArray) -> FloatArray:
            shape = self.alpha * ((now + further[..., None, :]) ** self.power - now**self.power)
            if self.alike:
                each = special.gammainc(shape, self.beta * gap)
            else:
                share = gap / (gap + paths.worn + self.k / self.beta)
                each = special.betainc(shape, self.k + self.alpha * seen, share)
            return np.asarray(each.mean(axis=-2))

        return chance

    def reads_below(self, paths: Paths, further: FloatArray, level: FloatArray) -> FloatArray:
        """Each path's chance that its reading after a further time is below this level."""
        return self.lasting(paths, level)(further)

    def simulate(
        self, limit: float, shares: FloatArray, steps: int, rng: np.random.Generator
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Paths for the units at these quantiles of the rate, long enough to reach the limit.

        Returns each path's step in age to the `power`, its levels, and the level that ends it.
        """
        own = 1.0 if self.alike else special.gammaincinv(self.k, shares) / self.k
        beta = np.broadcast_to(self.beta * own, shares.shape)
        shape = (beta * limit + 5 * np.sqrt(beta * limit) + 5) / steps
        wear = rng.standard_gamma(shape[:, None], (len(shares), steps)) / beta[:, None]
        return shape / self.alpha, wear.cumsum(axis=1), np.full(len(shares), limit)


class GammaLikelihood:
    """The likelihood of paths whose every step is positive."""

    def __init__(self, paths: Paths, power: float = 1.0) -> None:
        time, used = paths.age**power, paths.count > 1
        spans, wear = np.diff(time)[np.diff(paths.age) > 0], paths.steps
        self.power, self.steps = power, len(wear)
        self.spans, self.repeats = np.unique(spans, return_counts=True)
        self.time, self.worn = (time[:, -1] - time[:, 0])[used], paths.worn[used]
        self.log_wear = np.log(wear).sum()
        self.timed_log_wear = spans @ np.log(wear)

    def _of_steps(self, alpha: Numeric) -> Numeric:
        gammas = special.gammaln(np.multiply.outer(alpha, self.spans)) @ self.repeats
        return alpha * self.timed_log_wear - self.log_wear - gammas

    def alike(self, alpha: Numeric, beta: Numeric) -> Numeric:
        total = alpha * self.time.sum() * np.log(beta) - beta * self.worn.sum()
        return self._of_steps(alpha) + total

    def own_rates(self, alpha: Numeric, beta: Numeric, k: Numeric) -> Numeric:
        shape, k_each = np.multiply.outer(alpha, self.time), np.asarray(k)[..., None]
        rate = np.asarray(k / beta)[..., None]
        each = special.gammaln(k_each + shape) - special.gammaln(k_each)
        each = each - k_each * np.log1p(self.worn / rate) - shape * np.log(rate + self.worn)
        return self._of_steps(alpha) + each.sum(axis=-1)

    def of(self, process: GammaProcess) -> float:
        if process.alike:
            return float(self.alike(process.alpha, process.beta))
        return float(self.own_rates(process.alpha, process.beta, process.k))

    def _alpha(self, timed_log_rate: float) -> float:
        """The best alpha for given mean rates, by Newton's method on 1/alpha."""
        weights, total = self.spans * self.repeats, self.time.sum()
        excess = timed_log_rate - self.timed_log_wear + weights @ np.log(self.spans)
        excess = max(excess, total / _MOST_REGULAR)
        alpha = self.steps / (2 * excess)
        for _ in range(30):
            shape = alpha * self.spans
            value = weights @ (np.log(shape) - special.digamma(shape)) - excess
            slope = weights @ (shape * special.zeta(2, shape) - 1)
            change = value / slope
            alpha /= max(1 - change, 0.1)
            if abs(change) < 1e-7:  # the next change would be about its square
                break
        return float(alpha)

    def fit_alike(self) -> GammaProcess:
        rate = self.worn.sum() / self.time.sum()
        alpha = self._alpha(self.time.sum() * math.log(rate))
        return GammaProcess(alpha, alpha / rate, power=self.power)

    @quiet
    def fit(self, own_rates: bool) -> tuple[GammaProcess, GammaProcess]:
        """The maximum-likelihood process, and draws from the posterior on a grid.

        If the likelihood is highest where units don't differ, `k` is the posterior median.
        """
        best, units = self.fit_alike(), len(self.time)
        alpha, rate = best.alpha, best.alpha / best.beta
        free = self.steps - (units if own_rates else 1)
        if own_rates:
            rate = float(np.exp(np.log(self.worn / self.time).mean()))
            if free > 1:
                alpha = self._alpha(float(self.time @ np.log(self.worn / self.time)))
                alpha *= free / self.steps
        spread = (_SPREADS if own_rates else np.zeros(1))[:, None, None]
        alphas = alpha * np.exp(np.linspace(-4, 3, 15) * math.sqrt(2 / max(free, 2)))[:, None]
        error = np.sqrt(spread**2 / units + 1 / (alphas * self.time.sum()))
        betas, k = alphas / rate * np.exp(error * np.linspace(-4, 4, 17)), spread**-2.0
        if own_rates:
            weights = self.own_rates(alphas, betas, k) + spread_prior(spread) + np.log(error)
        else:
            weights = self.alike(alphas, betas) + np.log(error)
        cells = resampled(weights)
        picked = [np.broadcast_to(v, weights.shape)[cells][:, None] for v in (alphas, betas, k)]
        draws = GammaProcess(picked[0], picked[1], picked[2], self.power)
        return (self._refined(np.median(np.log(picked), axis=1).T) if own_rates else best), draws

    def _refined(self, start: FloatArray) -> GammaProcess:
        def objective(points: FloatArray, _: IntArray) -> FloatArray:
            values = self.own_rates(*np.moveaxis(np.exp(points), -1, 0)) / self.steps
            return np.where(np.isfinite(values), values, -np.inf)

        found = np.exp(maximize(objective, start)[0])
        if not found[2] < _SPREADS[0] ** -2:
            found = np.exp(start[0])
        return GammaProcess(float(found[0]), float(found[1]), float(found[2]), self.power)
