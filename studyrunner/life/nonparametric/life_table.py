"""The life table: lifetimes grouped into age classes."""

import math
from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import FloatArray, IntArray, Numeric, quiet
from studyrunner.errors import FitError
from studyrunner.life.data import LifeData

MOST_CLASSES = 10_000
# An age this near a class boundary, in class widths, is on it: 0.3 / 0.1 is just below 3.
_ON_BOUNDARY = 1e-9


@dataclass(frozen=True)
class Classes:
    """A class holds the ages from its start up to, but not including, its end."""

    start: FloatArray
    end: FloatArray
    midpoint: FloatArray
    at_risk: FloatArray
    failures: FloatArray
    suspensions: FloatArray
    reliability: FloatArray
    """The reliability at the midpoint of each class."""
    density: FloatArray
    hazard: FloatArray


@quiet
def class_numbers(
    data: LifeData, start: float | None, width: float | None
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Each row's class, counted from `start`; and each sample's start and class width."""
    age = data.middle
    youngest, oldest = age.min(axis=-1, keepdims=True), age.max(axis=-1, keepdims=True)
    origin = youngest if start is None else np.full(youngest.shape, start)
    if width is None:
        most: float = math.ceil(math.log2(data.units)) + 1
        step = np.where(oldest > origin, oldest - origin, oldest) / most
    else:
        most, step = math.inf, np.full(youngest.shape, width)
    return np.minimum(np.floor((age - origin) / step + _ON_BOUNDARY), most - 1), origin, step


def assign(data: LifeData, start: float | None, width: float | None) -> tuple[IntArray, FloatArray]:
    """Each row's class, and the class edges. By default, Sturges's rule sets the class width.

    Classes are added before `start` if an age lies there. An interval-censored failure counts at
    the midpoint of its interval.
    """
    position, origin, step = class_numbers(data, start, width)
    start, width = origin.item(), step.item()
    if not (data.middle.max() - min(start, data.middle.min())) / width < MOST_CLASSES:
        raise FitError(
            f"fit.width={width:g} makes more than {MOST_CLASSES:,} classes. Choose a wider one."
        )
    first = min(position.min(), 0)
    edges = start + width * np.arange(first, position.max() + 2)
    return (position - first).astype(np.intp), np.maximum(edges, 0.0)


@quiet
def classes(data: LifeData, start: float | None = None, width: float | None = None) -> Classes:
    """The actuarial life table."""
    index, edges = assign(data, start, width)
    failures = np.bincount(index, data.weight * data.failed)
    suspensions = np.bincount(index, data.weight * ~data.failed)
    entering: Numeric = 0.0
    at_risk = np.cumsum((failures + suspensions)[::-1])[::-1]
    if data.entry is not None:
        late = data.entry > edges[0]
        joined = np.minimum(np.searchsorted(edges, data.entry[late]) - 1, index[late])
        entering = np.bincount(joined, data.weight[late], len(failures))
        at_risk = at_risk - np.cumsum(entering[::-1])[::-1]
    exposed = np.maximum(at_risk + (entering - suspensions) / 2, failures)
    risk = np.where(exposed > 0, failures / exposed, 0.0)
    surviving = np.concatenate([[1.0], np.cumprod(1 - risk)[:-1]])
    widths = np.diff(edges)
    return Classes(
        start=edges[:-1],
        end=edges[1:],
        midpoint=edges[:-1] + widths / 2,
        at_risk=at_risk.astype(float),
        failures=failures.astype(float),
        suspensions=suspensions.astype(float),
        reliability=surviving * (1 - risk / 2),
        density=surviving * risk / widths,
        hazard=risk / (1 - risk / 2) / widths,
    )
