"""Tests on a log of repairs: for a trend, for bunched failures, and for machines that stand out."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from studyrunner.arrays import BoolArray, FloatArray, quiet
from studyrunner.life.recurrent.mcf import Repairs
from studyrunner.life.recurrent.power_law import PowerLaw

SIGNIFICANT = 0.03  # for either of two tests that mostly agree, so about 4.5% for the pair
_FAR_MORE, _ANY_FALSE_ALARM = 1.5, 0.05  # times the peers' rate; the chance over all machines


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
        """Is it still significant if failures come in bunches of this size?"""
        score = special.ndtri(min(self.p_value, self.mil_hdbk_p_value) / 2) / np.sqrt(bunching)
        return self.direction != "none" and bool(2 * special.ndtr(score) < SIGNIFICANT)


@quiet
def _places(repairs: Repairs, shape: float) -> FloatArray:
    """How far through its spell's expected failures each one came, from 0 to 1."""
    end = repairs.end[repairs.spell]
    start = (repairs.start[repairs.spell] / end) ** shape
    return np.asarray(((repairs.age / end) ** shape - start) / (1 - start))


@quiet
def repair_trend(repairs: Repairs) -> RepairTrend:
    """Both tests let each spell have its own rate, so machines that differ don't fool them."""
    within = ~repairs.closing
    place, length = _places(repairs, 1.0)[within], (repairs.end - repairs.start)[repairs.spell]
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
    """The gaps' squared coefficient of variation, in the law's own time, if it is clearly over 1.

    A fault that takes several repairs, or is recorded twice, makes that many failures worth one.
    """
    within = ~repairs.closing
    place, spell = _places(repairs, law.shape)[within], repairs.spell[within]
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
    """For each machine."""

    expected: FloatArray
    """Its failures, had it the other machines' rate at the same ages."""
    p_value: FloatArray
    """Of so many or more, times the number of machines (Bonferroni)."""
    outlier: BoolArray


@quiet
def compare_peers(repairs: Repairs, law: PowerLaw, bunching: float) -> Peers:
    """If all are alike, each failure falls on a machine in proportion to its expected number."""
    own, exposure = repairs.counts, repairs.by_machine(law.in_spells(repairs))
    share, others = exposure / exposure.sum(), repairs.failures - own
    if repairs.machines == 1:
        return Peers(share * np.nan, share * np.nan, share < 0)
    tail = np.where(own > 0, special.betainc(own / bunching, others / bunching + 1, share), 1.0)
    p_value, expected = np.minimum(tail * repairs.machines, 1.0), others * share / (1 - share)
    return Peers(expected, p_value, (p_value < _ANY_FALSE_ALARM) & (own >= _FAR_MORE * expected))
