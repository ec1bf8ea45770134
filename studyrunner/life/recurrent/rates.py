"""The mean time between failures, and its trend, from failures counted over a known time."""

import numpy as np
from scipy import special

from studyrunner.arrays import FloatArray, quiet
from studyrunner.life.recurrent.mcf import Repairs


@quiet
def mtbf_interval(exposure: FloatArray, failures: FloatArray, level: float) -> FloatArray:
    """The exact (chi-square) confidence interval for a constant rate, as rows of low and high."""
    tail = (1 - level) / 2
    most = special.gammainccinv(failures + 1, tail)
    least = np.where(failures > 0, special.gammaincinv(np.maximum(failures, 1), tail), 0.0)
    return np.column_stack([exposure / most, np.where(least > 0, exposure / least, np.inf)])


@quiet
def crow_amsaa_shape(repairs: Repairs, level: float) -> tuple[float, float, float]:
    """The shape that machines with rates of their own share, and its confidence interval.

    Each is observed from age 0. Given the N failures, 2 N times the true shape over the estimate
    has a chi-square distribution with 2 N degrees of freedom.
    """
    count, logs = repairs.failures, np.log(repairs.end[repairs.spell] / repairs.age).sum()
    free = max(count - int(repairs.closing.sum()), 1)
    low, high = special.gammaincinv(free, [(1 - level) / 2, (1 + level) / 2]) / logs
    return float(count / logs), float(low), float(high)
