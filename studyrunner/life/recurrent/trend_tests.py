"""Tests on a log of repairs: for a trend, for clustered failures, and for outlier machines."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from studyrunner.arrays import BoolArray, FloatArray, IntArray, quiet
from studyrunner.life.recurrent.mcf import Repairs
from studyrunner.life.recurrent.power_law import PowerLaw

SIGNIFICANT = 0.03  # for either of two tests that mostly agree, so about 4.5% for the pair
# An outlier's least ratio to the other machines' rate, and the family-wise significance level.
_OUTLIER_RATIO, _FAMILYWISE_LEVEL = 1.5, 0.05


@dataclass(frozen=True)
class RepairTrend:
    laplace: float
    p_value: float
    mil_hdbk: float
    degrees_of_freedom: int
    mil_hdbk_p_value: float
    direction: str
    """worsening, improving or none."""

    def holds(self, bunching: float) -> bool:
        """Whether the trend is still significant if failures come in clusters of this size."""
        score = special.ndtri(min(self.p_value, self.mil_hdbk_p_value) / 2) / np.sqrt(bunching)
        return self.direction != "none" and bool(2 * special.ndtr(score) < SIGNIFICANT)


@quiet
def _relative_times(repairs: Repairs, shape: float) -> FloatArray:
    """For each failure, the share of its observation period's expected failures that precede it."""
    end = repairs.end[repairs.spell]
    start = (repairs.start[repairs.spell] / end) ** shape
    return np.asarray(((repairs.age / end) ** shape - start) / (1 - start))


@quiet
def repair_trend(repairs: Repairs) -> RepairTrend:
    """The Laplace and MIL-HDBK-189 trend tests.

    Both allow a different rate in each observation period, so differences between machines don't
    look like a trend.
    """
    within = ~repairs.closing
    place, length = (
        _relative_times(repairs, 1.0)[within],
        (repairs.end - repairs.start)[repairs.spell],
    )
    laplace = (place - 0.5) @ length[within] / np.sqrt((length[within] ** 2).sum() / 12)
    statistic, freedom = -2 * np.log(place).sum(), 2 * len(place)
    if not freedom:
        return RepairTrend(np.nan, np.nan, np.nan, 0, np.nan, "none")
    below, above = special.chdtr(freedom, statistic), special.chdtrc(freedom, statistic)
    p_values = float(2 * special.ndtr(-abs(laplace))), float(2 * min(below, above))
    direction = "worsening" if laplace > 0 else "improving"
    if min(p_values) >= SIGNIFICANT or (laplace > 0) != (below < above):
        direction = "none"
    return RepairTrend(
        float(laplace), p_values[0], float(statistic), freedom, p_values[1], direction
    )


def bunching_of(repairs: Repairs, law: PowerLaw) -> float:
    """The mean size of a cluster of failures; 1 unless the estimate is clearly above 1.

    The estimate is the squared coefficient of variation of the gaps between failures, with time
    measured in expected failures. A fault that takes several repairs, or is recorded twice, gives
    several failures with the information of one.
    """
    within = ~repairs.closing
    place, spell = _relative_times(repairs, law.shape)[within], repairs.spell[within]
    if not len(place):
        return 1.0
    first, last = np.diff(spell, prepend=-1) != 0, np.diff(spell, append=-1) != 0
    squares = np.where(first, place, np.diff(place, prepend=0.0)) ** 2 + last * (1 - place) ** 2
    count = np.bincount(spell)
    # Greenwood: the n + 1 gaps between n uniform points have squares that add up to 2 / (n + 2).
    each = ((count + 1) * np.bincount(spell, squares) - 1) * (count + 2)
    variation = float(each[count > 0].sum() / len(place))
    return variation if variation > 1 + 3 / np.sqrt(len(place)) else 1.0


@dataclass(frozen=True, eq=False)
class Peers:
    """The comparison of each machine with the other machines."""

    expected: FloatArray
    """The machine's expected failures at the other machines' rate for the same ages."""
    p_value: FloatArray
    """The probability of at least the observed failures, times the machine count (Bonferroni)."""
    outlier: BoolArray


def compare_peers(repairs: Repairs, law: PowerLaw, bunching: float) -> Peers:
    """Test whether each machine fails more often than the others, at the same ages."""
    return compare_counts(repairs.counts, repairs.by_machine(law.in_spells(repairs)), bunching)


@quiet
def compare_counts(counts: IntArray, exposure: FloatArray, bunching: float) -> Peers:
    """Test whether each machine fails more often than the others.

    If all machines are alike, the failures are shared in proportion to the exposures.
    """
    share, others = exposure / exposure.sum(), counts.sum() - counts
    if len(counts) == 1:
        return Peers(share * np.nan, share * np.nan, share < 0)
    tail = np.where(
        counts > 0, special.betainc(counts / bunching, others / bunching + 1, share), 1.0
    )
    p_value, expected = np.minimum(tail * len(counts), 1.0), others * share / (1 - share)
    return Peers(
        expected, p_value, (p_value < _FAMILYWISE_LEVEL) & (counts >= _OUTLIER_RATIO * expected)
    )
