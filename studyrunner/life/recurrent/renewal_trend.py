"""Whether machines get worse or better with age, in which case a replacement isn't a renewal."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from studyrunner.arrays import FloatArray, IntArray, quiet
from studyrunner.life.data import LifeData
from studyrunner.life.nonparametric.estimators import total_up_to

SIGNIFICANT = 0.04  # a little under 5%, as both tests are approximate in short logs
_FEWEST_FAILURES = 5


@dataclass(frozen=True, eq=False)
class History:
    """One component in a log. A machine's age counts from when it was first watched."""

    failure_age: FloatArray
    failure_machine: IntArray
    watched: FloatArray
    """For each machine, for how long."""
    lives: LifeData
    fitted_at: FloatArray
    """For each life, the machine's age when it began."""


@dataclass(frozen=True)
class Trend:
    laplace: float
    p_value: float
    """Laplace's own, against a constant rate of failure."""
    renewal_p_value: float
    """Against renewals with any life, which is what a study assumes."""
    direction: str
    """worsening, improving or none."""


@quiet
def trend_of(history: History) -> Trend:
    """Each of two tests has a blind spot that the other covers, so both must see a trend.

    Laplace's is fooled by new parts that wear out, as they fail late in the window. A comparison of
    early lives with late ones is fooled by machines that differ, as the worst have the most lives.
    """
    laplace, variation = _laplace(history)
    scores = np.array([np.divide(laplace, variation), _log_rank(history.lives, history.fitted_at)])
    testable = len(history.failure_age) >= _FEWEST_FAILURES and np.isfinite(scores).all()
    p_value = _two_sided(np.abs(scores).min() * (scores.prod() > 0)) if testable else np.nan
    direction = "worsening" if laplace > 0 else "improving"
    return Trend(
        laplace, _two_sided(laplace), p_value, direction if p_value < SIGNIFICANT else "none"
    )


def _two_sided(score: float) -> float:
    return float(2 * special.ndtr(-abs(score)))


def _laplace(history: History) -> tuple[float, float]:
    """The statistic, and the gaps' coefficient of variation (Lewis and Robinson's divisor)."""
    order = np.lexsort((history.failure_age, history.failure_machine))
    age, machine = history.failure_age[order], history.failure_machine[order]
    if not len(age):
        return np.nan, np.nan
    changes = np.diff(machine) != 0
    gaps = np.where(np.r_[True, changes], age, np.diff(age, prepend=0.0))
    watched = history.watched[machine]
    # A failure that ends the watching sets the window, and says nothing of where failures fall.
    counted = ~(np.r_[changes, True] & (age == watched))
    statistic = (age - watched / 2)[counted].sum() / np.sqrt((watched[counted] ** 2).sum() / 12)
    return float(statistic), float(np.minimum(gaps.std() / gaps.mean(), 1.0))


def _log_rank(lives: LifeData, fitted_at: FloatArray) -> float:
    """Cox's score: at equal ages of the part, do those in older machines fail more?"""
    ages, began = (
        lives.time[lives.failed],
        fitted_at - fitted_at.mean() if lives.rows else fitted_at,
    )
    count, total, squares = (
        total_up_to(lives.entered, power, ages, closed=False)
        - total_up_to(lives.time, power, ages, closed=False)
        for power in (np.ones(lives.rows), began, began**2)
    )
    mean = total / count
    return float((began[lives.failed] - mean).sum() / np.sqrt((squares / count - mean**2).sum()))
