"""The uncertainty of a power-law NHPP: a confidence region, and draws from the posterior."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from studyrunner.arrays import FloatArray, quiet
from studyrunner.life.recurrent.mcf import Repairs
from studyrunner.life.recurrent.power_law import FLATTEST, STEEPEST, PowerLaw, pooled, windows

_SHAPES, _HALF_WIDTH = 161, 8.0  # grid points for ln shape, and the half-width in standard errors
_FINER = 501  # shapes along the region's edge, interpolated from that grid
_MOST_AT_ONCE = 2_000_000  # numbers in one temporary array


@dataclass(frozen=True, eq=False)
class Profile:
    """The profile likelihood of a power-law NHPP.

    The likelihood has two factors: the failure count determines the expected total, and the failure
    ages determine the shape.
    """

    oldest: float
    count: int
    widening: float
    """The overdispersion factor, which multiplies the variance of the count."""
    freedom: float
    """The degrees of freedom of `widening`; inf unless the machines differ."""
    shapes: FloatArray
    """The grid of shapes; a single value if the shape is fixed."""
    log_exposure: FloatArray
    deviance: FloatArray

    @classmethod
    @quiet
    def of(cls, repairs: Repairs, law: PowerLaw, held: bool, bunching: float) -> "Profile":
        *factors, freedom = _overdispersion(repairs, law)
        by_count, by_shape = (max(each, bunching) for each in factors)
        count, shapes = repairs.failures, np.array([law.shape])
        if not held:
            half_width = _HALF_WIDTH * np.sqrt(
                by_shape / count / pooled(repairs, law.shape)[1].var()
            )
            low = max(law.shape * np.exp(-half_width / law.shape), FLATTEST / 2)
            grid = np.geomspace(low, min(law.shape + half_width, 2 * STEEPEST), _SHAPES)
            shapes = np.unique(np.r_[grid, shapes])
        log_exposure = np.log(_exposures(repairs, shapes))
        mean_log = np.log(repairs.age / repairs.oldest).mean()
        loglik = count * (np.log(shapes) + shapes * mean_log - log_exposure) / by_shape
        deviance = 2 * (loglik.max() - loglik)
        return cls(repairs.oldest, count, by_count, freedom, shapes, log_exposure, deviance)

    def _laws(self, shape: FloatArray, total: FloatArray) -> PowerLaw:
        """The power-law NHPPs with these shapes and these expected totals of failures."""
        log_exposure = np.interp(shape, self.shapes, self.log_exposure)
        return PowerLaw(shape, self.oldest * np.exp((log_exposure - np.log(total)) / shape))

    @quiet
    def edge(self, level: float) -> PowerLaw:
        """The power-law NHPPs on the boundary of the confidence region.

        The range of any one quantity over them is its likelihood-ratio confidence interval.
        """
        effective = self.count / self.widening
        limit = special.stdtrit(self.freedom, (1 + level) / 2) ** 2
        if len(self.shapes) > 1:
            limit *= 1 + 0.5 / effective  # a Bartlett-type correction for few failures
        # The deviance's signed root is almost linear, so it interpolates well.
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
        """Posterior draws under the prior 1 / shape, on a golden-ratio lattice (so no seed)."""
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
    """The overdispersion between machines: a factor for the counts, and one for the shape.

    Both are 1 unless Pearson's test of the counts shows that the machines differ. The third number
    is their Satterthwaite degrees of freedom, which is small if a few machines cause most of the
    scatter.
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
    # Each machine's score, corrected for that machine's influence on the fit.
    scores = np.stack([residuals, repairs.by_machine(seen - due)])
    terms = (scores / (1 - expected / repairs.failures)) ** 2
    squares = terms.sum(axis=1)
    freedom = np.clip(2 * squares[0] ** 2 / (terms[0] ** 2).sum(), 1, others)
    by_count, by_shape = np.maximum(np.nan_to_num(squares / [repairs.failures, information]), 1.0)
    return float(by_count), float(by_shape), float(freedom)
