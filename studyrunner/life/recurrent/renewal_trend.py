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
    """The failure history of one component. Machine ages count from the start of observation."""

    failure_age: FloatArray
    failure_machine: IntArray
    watched: FloatArray
    """The length of each machine's observation period."""
    lives: LifeData
    fitted_at: FloatArray
    """For each lifetime, the machine's age when the part was installed."""


@dataclass(frozen=True)
class Trend:
    laplace: float
    p_value: float
    """The p-value of the Laplace test, whose null hypothesis is a constant failure rate."""
    renewal_p_value: float
    """The p-value for the null hypothesis of any renewal process, which a study assumes."""
    direction: str
    """worsening, improving or none."""


@quiet
def trend_of(history: History) -> Trend:
    """The trend in a failure history. Two tests must agree, as each can give false alarms.

    The Laplace test is misled by new parts that wear out, as they fail late in the observation
    period. The log-rank comparison of early and late lifetimes is misled by machines that differ,
    as the worst machines have the most lifetimes.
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
    """The Laplace statistic, and the gaps' coefficient of variation (Lewis-Robinson divisor)."""
    order = np.lexsort((history.failure_age, history.failure_machine))
    age, machine = history.failure_age[order], history.failure_machine[order]
    if not len(age):
        return np.nan, np.nan
    changes = np.diff(machine) != 0
    gaps = np.where(np.r_[True, changes], age, np.diff(age, prepend=0.0))
    period = history.watched[machine]
    # A failure that ends the observation period defines that period, so it says nothing of a trend.
    counted = ~(np.r_[changes, True] & (age == period))
    statistic = (age - period / 2)[counted].sum() / np.sqrt((period[counted] ** 2).sum() / 12)
    return float(statistic), float(np.minimum(gaps.std() / gaps.mean(), 1.0))


def _log_rank(lives: LifeData, fitted_at: FloatArray) -> float:
    """Cox's score statistic for whether parts of equal age fail more often in older machines."""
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
