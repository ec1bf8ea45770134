"""A cost curve as a few lines of SVG. A thousand are faster than one Matplotlib figure."""

import math
from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import quiet
from studyrunner.report.page import Sketch
from studyrunner.report.plotting import tick

_LEFT, _RIGHT, _TOP, _BOTTOM = 72, 486, 14, 296  # as in scripts/what_if.js


@dataclass(frozen=True)
class Drawn:
    """The SVG coordinates of a sketch, for the template."""

    grid: str
    across: list[tuple[int, str]]
    up: list[tuple[int, str]]
    curve: str
    failing: int | None
    chosen: int | None
    unseen: int | None


@quiet
def drawn(sketch: Sketch) -> Drawn:
    known = np.isfinite(sketch.costs)
    ages, costs = sketch.ages[known], sketch.costs[known]
    last, least = float(sketch.ages[-1]), float(costs.min(initial=np.inf))
    rival = min(sketch.failing or 0.0, 4 * least)
    highest = 1.15 * max(min(float(costs.max(initial=0.0)), 2.5 * least), rival) or 1.0

    def x(age: float) -> int:
        return round(_LEFT + (_RIGHT - _LEFT) * age / last)

    def y(cost: float) -> int:
        return round(_BOTTOM - (_BOTTOM - _TOP) * cost / highest)

    across, up = ([(at(v), tick(v)) for v in _ticks(end)] for at, end in ((x, last), (y, highest)))
    grid = [f"M{place} {_TOP}V{_BOTTOM}" for place, _ in across]
    grid += [f"M{_LEFT} {place}H{_RIGHT}" for place, _ in up]
    xs = _LEFT + (_RIGHT - _LEFT) * ages / last
    ys = _BOTTOM - (_BOTTOM - _TOP) * np.minimum(costs / highest, 50)
    points = np.round(np.c_[xs, ys], 1).ravel().tolist()
    return Drawn(
        "".join(grid),
        across,
        up,
        " ".join(map(str, points)),
        y(sketch.failing) if sketch.failing and sketch.failing < highest else None,
        x(sketch.interval) if sketch.interval <= last else None,
        x(sketch.oldest) if sketch.oldest < last else None,
    )


def _ticks(top: float) -> list[float]:
    power = 10.0 ** math.floor(math.log10(top / 4))
    step = next(power * factor for factor in (1, 2, 5, 10) if top / (power * factor) <= 6)
    return [index * step for index in range(int(top / step) + 1)]
