"""The result of a study of economic life. The fields are the keys of result.json, in order.

Ages are in the study's unit, and costs are per unit of time. JSON has null for an open end.
"""

from dataclasses import dataclass, field

from studyrunner.errors import Notice
from studyrunner.study.records import OPTIONAL

Range = tuple[float, float]


@dataclass(frozen=True)
class Recommendation:
    action: str
    interval: float
    cost: float
    keep_for: float | None = field(metadata=OPTIONAL)
    gain: float | None = field(metadata=OPTIONAL)
    near_optimal: Range
    saving_vs_current: float | None = field(metadata=OPTIONAL)
    evidence: str
    doubts: list[str]
    next_step: str | None


@dataclass(frozen=True)
class Age:
    age: float
    running: float
    """For the whole period that ends at this age."""
    resale: float
    marginal: float
    cost: float
    gain: float | None = field(metadata=OPTIONAL)
    exposure: float | None = field(metadata=OPTIONAL)


@dataclass(frozen=True)
class Priced:
    interval: float | None
    cost: float


@dataclass(frozen=True)
class Uncertainty:
    level: float
    interval: Range
    cost: Range
    keep_for: Range | None = field(metadata=OPTIONAL)


@dataclass(frozen=True)
class EconomicLifeResult:
    currency: str | None = field(metadata=OPTIONAL)
    recommendation: Recommendation
    challenger: Priced | None
    current: Priced | None
    uncertainty: Uncertainty | None
    ages: list[Age]
    overdue: list[str] | None
    """The machines in service that are past their economic life; None if that can't be known."""
    warnings: list[Notice]
