"""What the data says of the failure probability without any distribution."""

from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import FloatArray, Numeric, quiet
from studyrunner.life.data import LifeData

_MOST_RANKED = 200_000  # failures that a plot ranks one by one


def total_up_to(ages: FloatArray, weight: Numeric, limits: FloatArray, *, closed: bool) -> Numeric:
    """The weight of the ages below each limit, or, if `closed`, at or below it."""
    order = np.argsort(ages, kind="stable")
    totals = np.concatenate([[0.0], np.cumsum(weight[order])])
    return totals[np.searchsorted(ages[order], limits, side="right" if closed else "left")]


def median_ranks(data: LifeData) -> tuple[FloatArray, FloatArray]:
    """Each failure's age and Benard position, on Johnson's ranks adjusted for suspensions."""
    order = np.lexsort((~data.failed, data.time))
    weight, failed, units = data.weight[order], data.failed[order], data.units
    repeats = weight[failed].astype(np.intp)
    # Units not yet gone as each failure happens, that one included.
    suspended = np.repeat(np.cumsum(weight * ~failed)[failed], repeats)
    remaining = units - suspended - np.arange(len(suspended))
    rank = -(units + 1) * np.expm1(-np.cumsum(np.log1p(1 / remaining)))
    return np.repeat(data.time[order][failed], repeats), (rank - 0.3) / (units + 0.4)


def product_limit(data: LifeData) -> tuple[FloatArray, FloatArray]:
    """The failure ages and the Kaplan-Meier reliability just after each, with late entry."""
    ages, position = np.unique(data.time[data.failed], return_inverse=True)
    failures = np.bincount(position, data.weight[data.failed], minlength=len(ages))
    at_risk = total_up_to(data.entered, data.weight, ages, closed=False)
    at_risk -= total_up_to(data.time, data.weight, ages, closed=False)
    return ages, np.cumprod(1 - failures / at_risk)


def turnbull(data: LifeData) -> tuple[FloatArray, FloatArray]:
    """Ages and the failure probability by each, for inspection data (Turnbull, 1976)."""
    ages = np.append(np.unique(data.time[data.failed]), np.inf)
    end = np.where(data.failed, np.searchsorted(ages, data.time) + 1, len(ages))
    first = np.minimum(np.searchsorted(ages, data.last_seen, side="right"), end - 1)
    seen_from = np.searchsorted(ages, data.entered, side="right")

    def spread(start: Numeric, stop: Numeric, amount: FloatArray) -> FloatArray:
        size = len(ages) + 1
        steps = np.bincount(start, amount, size) - np.bincount(stop, amount, size)
        return np.cumsum(steps)[:-1]

    mass = np.full(len(ages), 1 / len(ages))
    for _ in range(1000):
        below = np.concatenate([[0.0], np.cumsum(mass)])
        share = spread(first, end, data.weight / np.maximum(below[end] - below[first], 1e-300))
        # Units that failed before they could enter are missing from the data.
        unseen = data.weight / np.maximum(1 - below[seen_from], 1e-300)
        updated = mass * (share + spread(np.zeros_like(end), seen_from, unseen))
        mass, previous = updated / updated.sum(), mass
        if np.abs(mass - previous).max() < 1e-8:
            break
    rising = mass[:-1] > 1e-6
    return ages[:-1][rising], np.cumsum(mass)[:-1][rising]


@dataclass(frozen=True)
class PlotPoints:
    method: str
    age: FloatArray
    probability: FloatArray


@quiet
def plot_points(data: LifeData, failed_before_entry: float = 0.0) -> PlotPoints:
    """Points for a probability plot. The data can't tell how many failed before the first entry."""
    if data.after is not None:
        method, (age, probability) = "Turnbull's estimate", turnbull(data)
    elif data.entry is None and data.failures <= _MOST_RANKED:
        method, (age, probability) = "median ranks, adjusted for suspensions", median_ranks(data)
    else:
        method, (age, after) = "the Kaplan-Meier estimate", product_limit(data)
        probability = 1 - (after + np.concatenate([[1.0], after[:-1]])) / 2
    probability = failed_before_entry + (1 - failed_before_entry) * probability
    shown = (probability > 0) & (probability < 1 - 1e-9)
    return PlotPoints(method, age[shown], probability[shown])
