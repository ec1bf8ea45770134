"""Nonparametric estimates of the failure probability and the failure rate."""

from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import FloatArray, Numeric, quiet
from studyrunner.life.data import LifeData

_MOST_RANKED = 200_000  # failures that a plot ranks one by one
_STEPS_FOR_RESAMPLES = 100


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
    # The units at risk at each failure, including the one that fails.
    suspended = np.repeat(np.cumsum(weight * ~failed)[failed], repeats)
    remaining = units - suspended - np.arange(len(suspended))
    rank = -(units + 1) * np.expm1(-np.cumsum(np.log1p(1 / remaining)))
    return np.repeat(data.time[order][failed], repeats), (rank - 0.3) / (units + 0.4)


def risk_table(data: LifeData) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The failure ages, the failures at each, and the units then under observation."""
    ages, position = np.unique(data.time[data.failed], return_inverse=True)
    failures = np.bincount(position, data.weight[data.failed], minlength=len(ages))
    at_risk = total_up_to(data.entered, data.weight, ages, closed=False)
    at_risk -= total_up_to(data.time, data.weight, ages, closed=False)
    return ages, failures.astype(float), at_risk


def product_limit(data: LifeData) -> tuple[FloatArray, FloatArray]:
    """The failure ages and the Kaplan-Meier reliability just after each. Allows left truncation."""
    ages, failures, at_risk = risk_table(data)
    return ages, np.cumprod(1 - failures / at_risk, dtype=float)


def turnbull_masses(data: LifeData) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The lower and upper ends of the Turnbull intervals, and the failure probability in each.

    Uses Turnbull's (1976) iteration, with a row of probabilities for each resample of the counts.
    """
    ages = np.append(np.unique(data.time[data.failed]), np.inf)
    end = np.where(data.failed, np.searchsorted(ages, data.time) + 1, len(ages))
    first = np.minimum(np.searchsorted(ages, data.last_seen, side="right"), end - 1)
    seen_from = np.searchsorted(ages, data.entered, side="right")
    weight, size = np.atleast_2d(data.weight), len(ages) + 1
    offsets = size * np.arange(len(weight))[:, None]

    def spread(start: Numeric, stop: Numeric, amount: FloatArray) -> FloatArray:
        up, down = (
            np.bincount((offsets + edge).ravel(), amount.ravel(), size * len(weight))
            for edge in (start, stop)
        )
        return np.cumsum((up - down).reshape(-1, size), axis=1)[:, :-1]

    mass = np.full((len(weight), len(ages)), 1 / len(ages))
    for _ in range(1000 if len(weight) == 1 else _STEPS_FOR_RESAMPLES):
        below = np.pad(np.cumsum(mass, axis=1), ((0, 0), (1, 0)))
        share = spread(first, end, weight / np.maximum(below[:, end] - below[:, first], 1e-300))
        if data.entry is not None:  # units that failed before they could enter are missing
            unseen = weight / np.maximum(1 - below[:, seen_from], 1e-300)
            share += spread(np.zeros_like(end), seen_from, unseen)
        updated = mass * np.maximum(share, 0.0)
        mass, previous = updated / updated.sum(axis=1, keepdims=True), mass
        if np.abs(mass - previous).max() < 1e-8:
            break
    opens = np.r_[0.0, ages[:-1]]
    np.maximum.at(opens, first, data.last_seen)
    return opens[:-1], ages[:-1], mass[:, :-1]


def turnbull(data: LifeData) -> tuple[FloatArray, FloatArray]:
    """Ages and Turnbull's cumulative failure probability at each, for interval-censored data."""
    _, ages, (mass,) = turnbull_masses(data)
    return ages[mass > 1e-6], np.cumsum(mass)[mass > 1e-6]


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


@quiet
def observed_rates(data: LifeData) -> tuple[FloatArray, FloatArray]:
    """Edges of age classes with about equally many failures, and the failure rate in each."""
    ages, counts = data.middle[data.failed], data.weight[data.failed]
    order, classes = np.argsort(ages), int(np.clip(np.sqrt(data.failures), 1, 15))
    last = np.searchsorted(
        np.cumsum(counts[order]), np.arange(1, classes) * data.failures / classes
    )
    edges = np.unique(np.r_[data.entered.min(), ages[order][last], data.middle.max()])
    served = [
        data.weight @ (np.minimum(data.middle, e) - np.minimum(data.entered, e)) for e in edges
    ]
    return edges, np.diff(total_up_to(ages, counts, edges, closed=True)) / np.diff(served)
