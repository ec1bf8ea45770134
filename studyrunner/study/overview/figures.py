"""Each group's figures from its sums, its jack-knife class, and the assets that fail most."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from studyrunner.arrays import FloatArray, IntArray, quiet
from studyrunner.life.recurrent.rates import mtbf_interval
from studyrunner.life.recurrent.trend_tests import compare_counts
from studyrunner.study.overview.result import BadActor, Figures, JackKnife, Trend

_CLASSES = {(0, 0): "neither", (1, 0): "chronic", (0, 1): "acute", (1, 1): "both"}
_EQUAL = 1 + 1e-9  # a value at a limit stays within it, whatever the rounding


@dataclass(frozen=True, eq=False)
class Sums:
    """The sums for some groups, in arrays. NaN is a sum that the data can't give."""

    names: Sequence[str]
    orders: FloatArray
    failures: FloatArray
    exposure: FloatArray
    mttr: FloatArray
    downtime: FloatArray
    cost: FloatArray
    failure_downtime: FloatArray
    failure_cost: FloatArray
    trends: Sequence[Trend | None]
    assets: IntArray | None = None
    replacements: FloatArray | None = None


def _known(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


@quiet
def figures_of(sums: Sums, level: float, comparable: bool) -> list[Figures]:
    """`comparable` says whether the downtimes have the unit of the exposure."""
    exposure = np.where(sums.exposure > 0, sums.exposure, np.nan)
    mtbf, ends = exposure / sums.failures, mtbf_interval(exposure, sums.failures, level)
    availability = exposure / (exposure + sums.downtime * (1.0 if comparable else np.nan))
    return [
        Figures(
            name,
            int(sums.orders[n]) if np.isfinite(sums.orders[n]) else None,
            int(sums.failures[n]),
            float(sums.exposure[n]),
            _known(mtbf[n]),
            (float(ends[n, 0]), float(ends[n, 1])) if np.isfinite(exposure[n]) else None,
            _known(sums.mttr[n]),
            _known(sums.downtime[n]),
            _known(availability[n]),
            _known(sums.cost[n]),
            _known(sums.failure_cost[n]),
            _known(sums.failure_downtime[n]),
            trend=sums.trends[n],
            assets=None if sums.assets is None else int(sums.assets[n]),
            replacements=None if sums.replacements is None else int(sums.replacements[n]),
        )
        for n, name in enumerate(sums.names)
    ]


def classified(groups: list[Figures]) -> tuple[list[Figures], JackKnife | None]:
    """The groups with their jack-knife classes (Knights, 2001), the largest first, and the limits.

    Of Q groups with N failures and a total D of downtime or else cost, one is chronic if it has
    more than N/Q failures, and acute if its mean failure is larger than D/N.
    """
    failing = [group for group in groups if group.failures]
    measures = (m for m in ("downtime", "cost") if any(size_of(g, m) > 0 for g in failing))
    measure, count = next(measures, None), sum(group.failures for group in failing)
    limits = None
    if failing:
        size = sum(size_of(group, measure) for group in failing) / count if measure else None
        limits = JackKnife(measure, count / len(failing), size)

    def class_of(group: Figures) -> str:
        if not (limits and group.failures):
            return "neither"
        acute = limits.size and size_of(group, measure) / group.failures > limits.size * _EQUAL
        return _CLASSES[group.failures > limits.failures * _EQUAL, bool(acute)]

    ranked = sorted(
        groups,
        key=lambda g: (-round(g.cost or 0, 6), -round(g.downtime or 0, 9), -g.failures, g.name),
    )
    return [replace(group, jack_knife_class=class_of(group)) for group in ranked], limits


def size_of(group: Figures, measure: str | None) -> float:
    """The downtime or the cost of a group's failures."""
    return float(getattr(group, f"failure_{measure}", None) or 0.0)


def bad_actors(assets: list[Figures], bunching: float) -> list[BadActor]:
    """The assets that fail far more often than the others, for their time in service."""
    timed = [asset for asset in assets if asset.exposure > 0]
    if len(timed) < 2:
        return []
    counts, exposure = (np.array([getattr(a, k) for a in timed]) for k in ("failures", "exposure"))
    peers = compare_counts(counts, exposure, bunching)
    found = [
        BadActor(
            timed[n].name, timed[n].failures, float(peers.expected[n]), float(peers.p_value[n])
        )
        for n in np.flatnonzero(peers.outlier).tolist()
    ]
    return sorted(found, key=lambda each: (each.expected - each.failures, each.name))
