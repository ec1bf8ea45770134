"""What reading a file gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from studyrunner.arrays import FloatArray
from studyrunner.errors import Notice
from studyrunner.life.data import LifeData
from studyrunner.life.estimation.covariates import Covariates
from studyrunner.life.recurrent.renewal_trend import History


@dataclass(frozen=True, eq=False)
class InService:
    """A log's parts that are in place at its end."""

    assets: list[str]
    ages: FloatArray
    as_of: float | None
    """In seconds from 1970, if the log is by dates."""


@dataclass(frozen=True, eq=False)
class Context:
    """What the file says of one component beside its lives."""

    running: LifeData | None = None
    """The suspensions that are known to be still in service."""
    running_as_of: float | None = None
    """When they had those ages, in seconds from 1970, if a table has their dates of fitting."""
    modes: dict[str, LifeData] = field(default_factory=dict)
    """With `data.mode`: the lives again for each mode, with only its own failures as such."""
    ignored_modes: tuple[str, ...] = ()
    """Failure modes that `data.failed_value` turned into suspensions."""
    history: History | None = None
    """For a log."""
    removals: LifeData | None = None
    """A log's lives again, with its planned replacements as the events."""
    in_service: InService | None = None
    silent: tuple[str, ...] = ()
    """Its assets that have had no record for implausibly long."""
    if_retired: LifeData | None = None
    """The lives, if those assets left service at their last records."""
    covariates: Covariates | None = None
    """With `data.covariates`."""
    unused: Covariates | None = None
    """Without: the columns that could have been named there, for at most some of the lives."""


@dataclass(frozen=True)
class Reading:
    groups: dict[str, LifeData]
    """By component, sorted by name; one entry named "" without `data.group`. Any may be empty."""
    columns: dict[str, str]
    """The header used for each role."""
    settings: dict[str, str | list[str]]
    """The keys under `data`, without that prefix, that reproduce this reading."""
    unit: str | None
    notes: list[str]
    """What was chosen, in sentences that don't depend on the order of the rows."""
    notices: list[Notice]
    contexts: dict[str, Context]
    """By component, as `groups`."""
    assets: dict[str, int] = field(default_factory=dict)
    """For a log: the number of assets in each group."""
    left_out: dict[str, int] = field(default_factory=dict)
    """For a log: how much was left out, by reason."""
    lives: dict[str, Sequence[Any]] | None = None
    """For a log: the derived lives as columns, which read back as a table of lives."""
    skipped: Mapping[str, Sequence[Any]] | None = None
    """The bad rows that were left out, as columns."""

    @property
    def tables(self) -> dict[str, Mapping[str, Sequence[Any]]]:
        """Its CSV files, by name."""
        return {n: t for n, t in (("lives", self.lives), ("left_out", self.skipped)) if t}
