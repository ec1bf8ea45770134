"""One part's result. The fields are the keys of result.json, in order.

An interval is inf for running to failure, and NaN where there is none. JSON has null for both.
"""

from dataclasses import dataclass, field

from studyrunner.errors import Notice
from studyrunner.life.recurrent.renewal_trend import Trend
from studyrunner.study.amounts import Amount
from studyrunner.study.records import INLINE, OPTIONAL, Record
from studyrunner.study.schemes import Weights

Range = tuple[float, float]


@dataclass(frozen=True)
class Quality:
    loglik: float
    aicc: float
    bic: float
    p_value: float | None


@dataclass(frozen=True)
class Estimate:
    """The keys that a fit has only if there is data."""

    fixed: list[str]
    quality: Quality = field(metadata=INLINE)
    level: float
    bounds: dict[str, Range]


@dataclass(frozen=True)
class Fit:
    distribution: str
    method: str
    params: dict[str, float]
    mttf: float
    b10: float
    estimate: Estimate | None = field(default=None, metadata=INLINE)
    intercept: float | None = field(default=None, metadata=OPTIONAL)
    coefficients: dict[str, float] | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True)
class FitAdvice:
    """A fitted life distribution, and the recommendation under that distribution."""

    params: dict[str, float]
    quality: Quality = field(metadata=INLINE)
    mttf: float
    b10: float
    action: str
    interval: float
    cost: float | None


@dataclass(frozen=True)
class ComparedFit:
    distribution: str
    method: str
    chosen: bool
    found: FitAdvice | None = field(default=None, metadata=INLINE)
    error: str | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True)
class WeightedFit:
    distribution: str
    params: dict[str, float]
    weight: float


@dataclass(frozen=True)
class BasisResult:
    """Where costs are averaged over several distributions, this is the most probable one."""

    distribution: str
    params: dict[str, float]
    reason: str
    averaged: list[WeightedFit] | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True)
class ModeResult:
    name: str
    failures: int
    distribution: str
    params: dict[str, float]
    Ck: float
    cost_share: float


@dataclass(frozen=True)
class Best:
    interval: float
    value: float


@dataclass(frozen=True)
class Counts:
    """The expected numbers of events for one unit in one period. Spares must cover both kinds."""

    replacements: float
    failures: float


@dataclass(frozen=True)
class Recommendation:
    action: str
    interval: float
    practical_interval: float
    """A round interval that is nearly as good; `interval` itself if there is none."""
    practical_cost: float | None
    services: float | None = field(metadata=OPTIONAL)
    """The number of services before the replacement; inf if the part is never replaced."""
    cost: float | None
    availability: float | None
    reliability: float | None
    saving: float | None
    saving_vs_current: float | None = field(metadata=OPTIONAL)
    counts: Counts = field(metadata=INLINE)
    reason: str
    evidence: str | None
    doubts: list[str]
    next_step: str | None


@dataclass(frozen=True)
class Evaluated:
    interval: float
    cost: float
    availability: float | None = field(default=None, metadata=OPTIONAL)
    reliability: float = field(kw_only=True)


@dataclass(frozen=True)
class ComparedPolicy:
    strategy: str
    interval: float
    cost: float
    saving: float | None
    availability: float | None
    counts: Counts = field(metadata=INLINE)


@dataclass(frozen=True)
class Ranges:
    no_optimum: int
    no_recommendation: int
    params: dict[str, Range | None]
    optima: dict[str, Range | None] = field(metadata=INLINE)
    """The confidence intervals, under the keys `cost_optimum` and `availability_optimum`."""
    interval: Range | None
    saving: Range | None
    beats_run_to_failure: float | None
    extra_cost: float | None
    extra_cost_share: float | None


@dataclass(frozen=True)
class Uncertainty:
    level: float
    method: str
    samples: int
    no_fit: int
    ranges: Ranges | None = field(metadata=INLINE)
    """None if no resample had a fit."""


@dataclass(frozen=True)
class Sensitivity:
    """The interval and the cost with one input lowered, then raised, by the share `change`."""

    input: str
    change: float
    interval: list[float]
    cost: list[float | None]


@dataclass(frozen=True)
class Effect:
    """A covariate's factor on the lifetime: for `level` versus `against`, or per rise of `step`."""

    covariate: str
    factor: float
    bounds: Range
    level: str | None = field(default=None, metadata=OPTIONAL)
    against: str | None = field(default=None, metadata=OPTIONAL)
    step: float | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True)
class Level:
    conditions: dict[str, float | str]
    scale: float
    action: str
    interval: float
    interval_range: Range | None
    cost: float | None
    saving: float | None
    evidence: str | None
    doubts: list[str]


@dataclass(frozen=True)
class ByConditions:
    conditions: dict[str, float | str]
    """The covariate values for which the rest of the result holds."""
    effects: list[Effect]
    levels: list[Level]
    """The advice by level. Empty unless a categorical covariate is missing from `conditions`."""


@dataclass(frozen=True)
class PriorResult:
    share: dict[str, float]
    action_without: str | None
    """The action from the data alone, without the prior; None if the data alone has no fit."""
    interval_without: float
    source: str = "study"
    """Where the prior comes from: study, default or fleet."""


@dataclass(frozen=True)
class Today:
    """Today's practice, and the expected cost of one unit under it."""

    source: str
    """current_interval, log or run_to_failure."""
    interval: float
    cost: float | None
    saving_rate: float | None
    """What the advice saves against it."""


@dataclass(frozen=True)
class PositionsResult:
    with_event: int
    without_event: int
    source: str
    """Of `without_event`: given, estimated, or none if such positions aren't counted."""
    first_periods: int
    """The first periods that the life distribution rests on."""


@dataclass(frozen=True)
class LogCheck:
    """The log's number of failures, and the model's under today's practice."""

    observed: int
    expected: float
    agrees: bool


@dataclass(frozen=True)
class Practice:
    """The actual maintenance in a log. `cost` is a rate per unit; `spent` is the total amount."""

    typical_age: float
    replacements: int
    failures: int
    spent: float
    cost: float


@dataclass(frozen=True)
class WhatIf:
    """The comparison of schemes and the sensitivity analysis. A fleet's components omit both."""

    schemes: Record | None
    sensitivity: list[Sensitivity]


@dataclass(frozen=True)
class PartResult:
    fit: Fit
    basis: BasisResult
    modes: list[ModeResult] | None = field(metadata=OPTIONAL)
    by_conditions: ByConditions | None = field(metadata=INLINE)
    prior: PriorResult | None = field(metadata=OPTIONAL)
    from_data: dict[str, Amount] | None = field(metadata=OPTIONAL)
    trend: Trend | None
    optima: dict[str, Best]
    run_to_failure: dict[str, float]
    weights: Weights = field(metadata=INLINE)
    recommendation: Recommendation
    near_optimal: Range | None
    current: Evaluated | None
    practice: Practice | None = field(metadata=OPTIONAL)
    today: Today
    positions: PositionsResult | None = field(metadata=OPTIONAL)
    log_check: LogCheck | None = field(metadata=OPTIONAL)
    uncertainty: Uncertainty | None
    evaluated: list[Evaluated]
    fits: list[ComparedFit]
    period: float
    strategies: list[ComparedPolicy]
    what_if: WhatIf | None = field(default=None, metadata=INLINE)
    warnings: list[Notice] = field(kw_only=True)
