"""The result of a study of repairs. The fields are the keys of result.json, in order.

An interval is inf where there is to be no overhaul. JSON has null for that, and for NaN.
"""

from dataclasses import dataclass, field

from studyrunner.errors import Notice
from studyrunner.life.recurrent.trend_tests import RepairTrend
from studyrunner.study.amounts import Amount
from studyrunner.study.records import INLINE, OPTIONAL

Range = tuple[float, float]


@dataclass(frozen=True)
class Estimate:
    """The keys of a fit that exist only if the power law was estimated from data."""

    fixed: list[str]
    loglik: float
    p_value: float


@dataclass(frozen=True)
class Fit:
    params: dict[str, float]
    estimate: Estimate | None = field(metadata=INLINE)


@dataclass(frozen=True)
class Recommendation:
    action: str
    interval: float
    cost: float
    saving: float | None
    """None if overhauls are advised: without them, a worsening machine's cost rate is unbounded."""
    saving_vs_current: float | None = field(metadata=OPTIONAL)
    reason: str
    evidence: str | None
    doubts: list[str]
    next_step: str | None


@dataclass(frozen=True)
class Current:
    interval: float
    cost: float


@dataclass(frozen=True)
class Uncertainty:
    level: float
    params: dict[str, Range]
    interval: Range


@dataclass(frozen=True)
class Outlier:
    name: str
    failures: int
    expected: float
    p_value: float


@dataclass(frozen=True)
class RepairableResult:
    fit: Fit
    trend: RepairTrend | None
    recommendation: Recommendation
    current: Current | None
    uncertainty: Uncertainty | None
    outliers: list[Outlier]
    from_data: dict[str, Amount] | None = field(metadata=OPTIONAL)
    warnings: list[Notice]


@dataclass(frozen=True)
class FleetTotal:
    cost: float | None
    """The cost rate of all units of the components that have an answer."""
    evidence: str | None
