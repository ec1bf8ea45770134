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


def assign(data: LifeData, start: float | None, width: float | None) -> tuple[IntArray, FloatArray]:
    """Each row's class, and the class edges. By default, Sturges's rule sets the class width.

    Classes are added before `start` if an age lies there. An interval-censored failure counts at
    the midpoint of its interval.
    """
    age = data.middle
    youngest, oldest = float(age.min()), float(age.max())
    start = youngest if start is None else start
    most = math.inf
    if width is None:
        most = math.ceil(math.log2(data.units)) + 1
        width = (oldest - start if oldest > start else oldest) / most
    if not (oldest - min(start, youngest)) / width < MOST_CLASSES:
        raise FitError(
            f"fit.width={width:g} makes more than {MOST_CLASSES:,} classes. Choose a wider one."
        )
    position = np.minimum(np.floor((age - start) / width + _ON_BOUNDARY), most - 1)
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
