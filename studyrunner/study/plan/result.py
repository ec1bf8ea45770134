"""The result's key `plan`. Times count from `as_of`, and dates are given if `as_of` is known."""

from dataclasses import dataclass, field

from studyrunner.study.records import OPTIONAL, Record

Range = tuple[float, float]


@dataclass(frozen=True)
class Period:
    start: float
    end: float
    start_date: str | None = field(metadata=OPTIONAL)
    end_date: str | None = field(metadata=OPTIONAL)
    failures: float
    failures_range: Range
    replacements: float
    replacements_range: Range
    cost: float
    cost_range: Range


@dataclass(frozen=True)
class Stock:
    component: str
    stock: int
    fill_rate: float
    """The share of demand met from stock.

    Without a lead time, it is the probability that the stock lasts for the whole horizon.
    """


@dataclass(frozen=True)
class Grouping:
    base: float
    multiples: dict[str, float]
    cost: float
    cost_alone: float


@dataclass(frozen=True)
class Cap:
    status: str
    """free, binding or infeasible."""
    on: str
    limit: float
    period: float
    floor: float
    intervals: dict[str, float] | None
    cost: float
    used: float
    price: float


@dataclass(frozen=True)
class ShutdownJobs:
    time: float
    date: str | None
    jobs: list[Record]
    parts: dict[str, int]
    """The number of parts to have ready, by component."""
    cost: float


@dataclass(frozen=True)
class ShutdownPlan:
    every: float | None
    cost: float
    """The long-run cost rate of one unit, or of all the units of a fleet."""
    cost_without: float
    replace_from: dict[str, float]
    """The age from which to replace each component at the first shutdown."""
    jobs: list[ShutdownJobs]


@dataclass(frozen=True)
class Plan:
    as_of: str | None
    horizon: float
    follow: str
    level: float
    step: float
    intervals: dict[str, float]
    """The interval that the plan follows for each component, apart from shutdowns."""
    due: list[Record] = field(default_factory=list)
    numbered: list[str] | None = field(default=None, metadata=OPTIONAL)
    """The components whose `asset` in `due` is a generated number, not a name from the data."""
    forecast: list[Period] = field(default_factory=list)
    total: Period | None = None
    current_forecast: list[Period] | None = field(default=None, metadata=OPTIONAL)
    current_total: Period | None = field(default=None, metadata=OPTIONAL)
    lead_time: float | None = None
    spares: list[Stock] = field(default_factory=list)
    grouping: Grouping | None = field(default=None, metadata=OPTIONAL)
    cap: Cap | None = field(default=None, metadata=OPTIONAL)
    shutdowns: ShutdownPlan | None = field(default=None, metadata=OPTIONAL)
