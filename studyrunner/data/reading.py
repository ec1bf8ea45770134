"""The result of reading a data file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from studyrunner.arrays import BoolArray, FloatArray, IntArray
from studyrunner.errors import Notice
from studyrunner.life.data import LifeData
from studyrunner.life.estimation.covariates import Covariates
from studyrunner.life.positions.first_periods import FirstPeriods
from studyrunner.life.recurrent.renewal_trend import History


@dataclass(frozen=True, eq=False)
class InService:
    """The parts that are still installed at the end of the data."""

    assets: list[str]
    """The name of each part's asset. The list is empty if the data names none."""
    ages: FloatArray
    as_of: float | None
    """The date of these ages, in seconds since 1970; None if the data has no dates."""
    counts: FloatArray | None = None
    """The number of parts that each entry stands for; None if each stands for one."""

    @property
    def units(self) -> int:
        return len(self.ages) if self.counts is None else int(self.counts.sum())


@dataclass(frozen=True, eq=False)
class Timeline:
    """A log's replacements, in any order. Times are seconds since 1970, or meter readings."""

    assets: list[str]
    groups: list[str]
    asset: IntArray
    group: IntArray
    when: FloatArray
    failed: BoolArray
    start: float | None
    ends: FloatArray
    """The end of observation for each asset."""
    per_unit: float
    dated: bool


@dataclass(frozen=True, eq=False)
class Jobs:
    """The cost and the downtime of each job on one component. NaN is an empty cell."""

    failed: BoolArray
    """Whether the job followed a failure, and wasn't planned."""
    cost: FloatArray | None
    downtime: FloatArray | None
    in_hours: bool
    """Whether the downtimes are in hours. If not, they have the unit of the lifetimes."""
    places: FloatArray | None = None
    """For a log: a row for each job, with its asset and its time as in the `Timeline`."""


@dataclass(frozen=True)
class WorkTally:
    """What the descriptions say of the work on one component."""

    stated: int
    """The rows that renew it, and say what was done."""
    unknown: int
    """The rows that don't say."""
    failures: int
    """The failures that renew it."""
    repaired: int
    """The failures after which it was only repaired."""


@dataclass(frozen=True, eq=False)
class Context:
    """What the file says about one component, apart from its lifetimes."""

    running: LifeData | None = None
    """The suspensions that are known to be still in service."""
    running_rows: InService | None = None
    """For a table of lifetimes: its rows in service, which include those of age 0."""
    modes: dict[str, LifeData] = field(default_factory=dict)
    """With `data.mode`: the lifetimes for each mode, with other modes' failures as suspensions."""
    ignored_modes: tuple[str, ...] = ()
    """Failure modes that `data.failed_value` turned into suspensions."""
    history: History | None = None
    """For a log: the failure history of each machine."""
    removals: LifeData | None = None
    """For a log: the lifetimes with planned replacements, not failures, as the events."""
    first_periods: FirstPeriods | None = None
    """For a log: the time before each position's first event, and the positions without one."""
    in_service: InService | None = None
    """For a log: the parts in service."""
    silent: tuple[str, ...] = ()
    """The assets that have had no record for an implausibly long time."""
    if_retired: LifeData | None = None
    """The lifetimes, assuming that the `silent` assets left service at their last records."""
    covariates: Covariates | None = None
    """The columns named in `data.covariates`, if it is set."""
    unused: Covariates | None = None
    """Without `data.covariates`: the columns that could be covariates. Rows may be a sample."""
    work: WorkTally | None = None
    """For a log that says what was done."""


@dataclass(frozen=True)
class Reading:
    groups: dict[str, LifeData]
    """Lifetimes by component, sorted by name. Any of them may be empty.

    Without `data.group` there is one entry, named "".
    """
    columns: dict[str, str]
    """The header used for each role."""
    settings: dict[str, str | list[str]]
    """The keys under `data`, without that prefix, that reproduce this reading."""
    unit: str | None
    notes: list[str]
    """What was chosen, in sentences that don't depend on the order of the rows."""
    notices: list[Notice]
    contexts: dict[str, Context]
    """The context of each component, with the same keys as `groups`."""
    assets: dict[str, int] = field(default_factory=dict)
    """For a log: the number of assets in each group."""
    left_out: dict[str, int] = field(default_factory=dict)
    """For a log: how much was left out, by reason."""
    lives: dict[str, Sequence[Any]] | None = None
    """For a log: the derived lives as columns, which read back as a table of lives."""
    skipped: Mapping[str, Sequence[Any]] | None = None
    """The bad rows that were left out, as columns."""
    jobs: dict[str, Jobs] = field(default_factory=dict)
    """Each component's jobs, if the study takes costs or downtimes from the file."""
    orders: Mapping[str, Sequence[Any]] | None = None
    """For a log: how each row was read, as columns."""
    timeline: Timeline | None = None
    """For a log that is read to lifetimes."""

    @property
    def tables(self) -> dict[str, Mapping[str, Sequence[Any]]]:
        """The tables to write as CSV files, by name."""
        named = {"lives": self.lives, "left_out": self.skipped, "orders": self.orders}
        return {name: table for name, table in named.items() if table}
