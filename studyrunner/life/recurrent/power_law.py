"""The power-law NHPP (Crow-AMSAA): a machine's expected failures are (age / scale) ** shape."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from studyrunner.arrays import FloatArray, Numeric, quiet
from studyrunner.errors import FitError
from studyrunner.life.recurrent.mcf import Repairs
from studyrunner.numerics import bisect
from studyrunner.words import counted

FLATTEST, STEEPEST = 0.02, 100.0  # shapes; beyond them the scale under- or overflows
_FEWEST_TO_TEST = 8
_SHARES = (np.arange(4000) + 0.5) / 4000


@dataclass(frozen=True)
class PowerLaw:
    """A power-law NHPP. The parameters are numbers, or arrays with an entry for each draw."""

    shape: Numeric
    scale: Numeric

    @quiet
    def expected(self, age: Numeric) -> Numeric:
        return np.power(age / self.scale, self.shape)

    def rate(self, age: Numeric) -> Numeric:
        return self.shape * self.expected(age) / age

    def in_spells(self, repairs: Repairs) -> FloatArray:
        return np.asarray(self.expected(repairs.end) - self.expected(repairs.start))

    def loglik(self, repairs: Repairs) -> float:
        logs = np.log(self.shape / repairs.age) + self.shape * np.log(repairs.age / self.scale)
        return float(logs.sum() - self.in_spells(repairs).sum())


def windows(repairs: Repairs, shape: float) -> tuple[FloatArray, FloatArray]:
    """Each observation period's end ** shape - start ** shape, and the derivative in the shape.

    Ages are divided by the oldest age, so that no power overflows.
    """
    ends = np.stack([repairs.end, repairs.start]) / repairs.oldest
    powers = ends**shape
    slopes = special.xlogy(powers, ends)
    return powers[0] - powers[1], slopes[0] - slopes[1]


@quiet
def fit_power_law(repairs: Repairs, shape: float | None = None) -> PowerLaw:
    """The maximum-likelihood power-law NHPP, common to all machines. A given shape is fixed."""
    count = repairs.failures
    if count < (2 if shape is None else 1):
        raise FitError(
            f"The log has {counted(count, 'failure')} to fit, and a Crow-AMSAA model needs two, or "
            "one with a known params.shape. Check data.status, data.start and data.end."
        )
    if shape is None:
        mean_log = np.log(repairs.age / repairs.oldest).mean()

        def rising(trial: Numeric) -> bool:
            exposure, slope = windows(repairs, trial)
            return bool(1 / trial + mean_log > slope.sum() / exposure.sum())

        if rising(STEEPEST):
            raise FitError(
                "The failures all come at the very end of the ages observed, so no Crow-AMSAA "
                "model fits. Add each machine's latest reading, or say in data.start when "
                "recording began."
            )
        shape = float(bisect(rising, FLATTEST, STEEPEST))  # the profile is concave
    exposure = windows(repairs, shape)[0].sum()
    return PowerLaw(shape, float(repairs.oldest * (exposure / count) ** (1 / shape)))


@quiet
def pooled(repairs: Repairs, shape: float) -> tuple[FloatArray, FloatArray]:
    """The failure ages on the fleet's pooled time scale, and quantiles of ln age on that scale.

    The first array is the share of all expected failures that comes before each failure. The second
    is ln age (relative to the oldest) at evenly spaced shares.
    """
    ages = np.unique(np.r_[repairs.start, repairs.end])
    knots = (ages / repairs.oldest) ** shape
    shares = np.r_[0.0, np.cumsum(np.diff(knots) * repairs.watched_at(ages[1:]))]
    shares /= shares[-1]
    before = np.interp((repairs.age / repairs.oldest) ** shape, knots, shares)
    return before, np.log(np.interp(_SHARES, shares, knots)) / shape


@quiet
def fit_p_value(repairs: Repairs, law: PowerLaw, held: bool, bunching: float) -> float:
    """The p-value of Neyman's smooth test, against linear or quadratic departures from the NHPP."""
    if repairs.failures < _FEWEST_TO_TEST:
        return np.nan
    before, log_age = pooled(repairs, law.shape)

    def terms(share: FloatArray) -> FloatArray:
        return np.stack([3**0.5 * (2 * share - 1), 5**0.5 * (6 * share * (share - 1) + 1)])

    # A fitted shape absorbs the part of each term that is correlated with ln age.
    taken = terms(_SHARES) @ (log_age - log_age.mean()) / len(_SHARES) / log_age.std()
    covariance = np.eye(2) - (0 if held else np.outer(taken, taken))
    score = terms(before).sum(axis=1)
    # With late starts, ln age can be almost linear, which leaves only the quadratic term to test.
    spreads, directions = np.linalg.eigh(np.nan_to_num(covariance))
    free = spreads > 1e-3
    statistic = ((score @ directions)[free] ** 2 / spreads[free]).sum() / repairs.failures
    return float(special.chdtrc(free.sum(), statistic / bunching))
