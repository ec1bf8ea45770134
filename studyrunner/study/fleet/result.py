"""The result types that a fleet adds to the part results. Rates are money per unit of time."""

from dataclasses import dataclass, field

from studyrunner.study.part.result import PartResult
from studyrunner.study.records import INLINE, OPTIONAL


@dataclass(frozen=True)
class Savings:
    """The saving rates of one component, summed over all units."""

    saving_rate: float | None = None
    """The saving compared with running to failure."""
    saving_rate_vs_current: float | None = field(default=None, metadata=OPTIONAL)
    saving_rate_vs_today: float | None = None
    regret_rate: float | None = None
    """The expected cost of not knowing the life exactly."""


@dataclass(frozen=True)
class ComponentAnswer:
    part: PartResult = field(metadata=INLINE)
    savings: Savings = field(metadata=INLINE)


@dataclass(frozen=True)
class AgainstCurrent:
    """The saving compared with today, over the components that have a `current_interval`."""

    saving_rate_vs_current: float
    saving_vs_current: float | None


@dataclass(frozen=True)
class AgainstToday:
    """The expected saving compared with today's practice, over all components with an answer."""

    cost_today: float
    saving_rate_vs_today: float
    saving_rate_vs_today_range: tuple[float, float]
    saving_vs_today: float | None
    regret_rate: float


@dataclass(frozen=True)
class Total:
    cost: float
    saving_rate: float
    saving: float | None
    firm_saving_rate: float
    tentative_saving_rate: float
    evidence: str | None
    against_current: AgainstCurrent | None = field(metadata=INLINE)
    against_today: AgainstToday = field(metadata=INLINE)


@dataclass(frozen=True)
class AtStake:
    """A component with tentative advice, and the expected cost of not knowing its life."""

    name: str
    regret_rate: float
    next_step: str
