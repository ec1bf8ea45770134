"""The power laws that a log allows: a confidence region, and draws from the posterior."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from studyrunner.arrays import FloatArray, quiet
from studyrunner.life.recurrent.mcf import Repairs
from studyrunner.life.recurrent.power_law import FLATTEST, STEEPEST, PowerLaw, pooled, windows

_SHAPES, _REACH = 161, 8.0  # a grid of the shape's logarithm, and its reach in standard errors
_FINER = 501  # shapes along the region's edge, interpolated from that grid
_MOST_AT_ONCE = 2_000_000  # powers


@dataclass(frozen=True, eq=False)
class Profile:
    """The likelihood splits in two: the count tells the level, and the ages tell the shape."""

    oldest: float
    count: int
    widening: float
    """Of the count's variance."""
    freedom: float
    """With which that is known; inf unless the machines differ."""
    shapes: FloatArray
    """Just one, if it is held."""
    log_exposure: FloatArray
    deviance: FloatArray

    @classmethod
    @quiet
    def of(cls, repairs: Repairs, law: PowerLaw, held: bool, bunching: float) -> "Profile":
        *factors, freedom = _overdispersion(repairs, law)
        by_count, by_shape = (max(each, bunching) for each in factors)
        count, shapes = repairs.failures, np.array([law.shape])
        if not held:
            reach = _REACH * np.sqrt(by_shape / count / pooled(repairs, law.shape)[1].var())
            low = max(law.shape * np.exp(-reach / law.shape), FLATTEST / 2)
            grid = np.geomspace(low, min(law.shape + reach, 2 * STEEPEST), _SHAPES)
            shapes = np.unique(np.r_[grid, shapes])
        log_exposure = np.log(_exposures(repairs, shapes))
        mean_log = np.log(repairs.age / repairs.oldest).mean()
        loglik = count * (np.log(shapes) + shapes * mean_log - log_exposure) / by_shape
        deviance = 2 * (loglik.max() - loglik)
        return cls(repairs.oldest, count, by_count, freedom, shapes, log_exposure, deviance)

    def _laws(self, shape: FloatArray, total: FloatArray) -> PowerLaw:
        """With these shapes, and these expected totals of failures."""
        log_exposure = np.interp(shape, self.shapes, self.log_exposure)
        return PowerLaw(shape, self.oldest * np.exp((log_exposure - np.log(total)) / shape))

    @quiet
    def edge(self, level: float) -> PowerLaw:
        """Over these laws, any one quantity runs between its likelihood-ratio limits."""
        effective = self.count / self.widening
        limit = special.stdtrit(self.freedom, (1 + level) / 2) ** 2
        if len(self.shapes) > 1:
            limit *= 1 + 0.5 / effective  # in the manner of Bartlett, for short logs
        # The deviance's signed root is all but straight, so it interpolates well.
        root = np.sqrt(self.deviance) * np.sign(self.shapes - self.shapes[self.deviance.argmin()])
        ends = np.clip([-(limit**0.5), limit**0.5], root[0], root[-1])
        roots = np.linspace(ends[0], ends[1], _FINER)
        shape = np.exp(np.interp(roots, root, np.log(self.shapes)))
        # The count's deviance is 2 n (x - 1 - ln x) at x times the count; Lambert's W solves it.
        left = np.maximum((limit - roots**2) / (2 * effective), 1e-14)
        ratios = [-special.lambertw(-np.exp(-1 - left), branch).real for branch in (0, -1)]
        return self._laws(np.r_[shape, shape], self.count * np.concatenate(ratios))

    @quiet
    def draws(self, samples: int) -> PowerLaw:
        """Under the prior 1 / shape. They lie on a golden lattice, so there is no seed."""
        steps = np.arange(samples) + 0.5
        density = np.exp(-self.deviance / 2)
        below = np.r_[0.0, np.cumsum((density[1:] + density[:-1]) * np.diff(np.log(self.shapes)))]
        shape = np.interp(steps / samples * below[-1], below, self.shapes)
        shares = steps * (5**0.5 - 1) / 2 % 1
        total = self.widening * special.gammaincinv(self.count / self.widening + 0.5, shares)
        return self._laws(shape, np.asarray(total, float))


def _exposures(repairs: Repairs, shapes: FloatArray) -> FloatArray:
    ages, place = np.unique(np.r_[repairs.end, repairs.start] / repairs.oldest, return_inverse=True)
    signs = np.bincount(place, np.repeat([1.0, -1.0], len(repairs.end)))
    batches = np.array_split(shapes, len(shapes) * len(ages) // _MOST_AT_ONCE + 1)
    return np.concatenate([ages ** batch[:, None] @ signs for batch in batches])


def _overdispersion(repairs: Repairs, law: PowerLaw) -> tuple[float, float, float]:
    """How many times chance alone the machines differ by: in their counts, and as to the shape.

    Both are 1 unless Pearson's test of the counts says that they do differ. The third number is
    their degrees of freedom, after Satterthwaite: few if a few machines make most of the scatter.
    """
    others, expected = repairs.machines - 1, repairs.by_machine(law.in_spells(repairs))
    residuals = repairs.counts - expected
    pearson = float((residuals**2 / expected).sum())
    # Small expected counts widen the statistic beyond a chi-square's variance.
    variance = 2 * others + max((1 / expected).sum() - (others + 1) ** 2 / repairs.failures, 0.0)
    if not others or not pearson > others + 2 * np.sqrt(variance):
        return 1.0, 1.0, np.inf
    exposure, slope = windows(repairs, law.shape)
    centre = slope.sum() / exposure.sum() - 1 / law.shape
    seen = np.bincount(repairs.spell, np.log(repairs.age / repairs.oldest) - centre, len(slope))
    due = (slope - exposure * (1 / law.shape + centre)) * repairs.failures / exposure.sum()
    information = repairs.failures * pooled(repairs, law.shape)[1].var()
    # Each machine's score, as it would be had the fit not been drawn towards that machine.
    scores = np.stack([residuals, repairs.by_machine(seen - due)])
    terms = (scores / (1 - expected / repairs.failures)) ** 2
    squares = terms.sum(axis=1)
    freedom = np.clip(2 * squares[0] ** 2 / (terms[0] ** 2).sum(), 1, others)
    by_count, by_shape = np.maximum(np.nan_to_num(squares / [repairs.failures, information]), 1.0)
    return float(by_count), float(by_shape), float(freedom)
