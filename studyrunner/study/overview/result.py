"""The result of an overview. The fields are the keys of result.json, in order."""

from dataclasses import dataclass, field
from typing import Any

from studyrunner.data.work import ProposedPart
from studyrunner.errors import Notice
from studyrunner.study.records import INLINE, OPTIONAL, Record, json_key


@dataclass(frozen=True)
class Trend:
    """The Crow-AMSAA model on calendar time. A shape above 1 is a rising rate of failures."""

    shape: float
    shape_range: tuple[float, float]
    p_value: float
    direction: str
    """worsening, improving or none."""


@dataclass(frozen=True)
class Figures:
    """The figures of an asset, a component or the whole log. What the data lacks is None."""

    name: str
    orders: int | None
    failures: int
    exposure: float
    """The time in service, added up over the assets."""
    mtbf: float | None
    mtbf_range: tuple[float, float] | None
    mttr: float | None
    downtime: float | None
    availability: float | None
    cost: float | None
    failure_cost: float | None
    failure_downtime: float | None
    jack_knife_class: str | None = field(default=None, metadata=json_key("class"))
    trend: Trend | None = None
    assets: int | None = field(default=None, metadata=OPTIONAL)
    """For a component: the assets with an order for it, whose time is its exposure."""
    replacements: int | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True)
class JackKnife:
    """The limits above which a group is chronic, and acute."""

    measure: str | None
    """What a failure's size is measured in: downtime, or cost."""
    failures: float
    size: float | None


@dataclass(frozen=True)
class BadActor:
    name: str
    failures: int
    expected: float
    """At the other assets' rate."""
    p_value: float


@dataclass(frozen=True)
class NextStudy:
    analysis: str
    components: list[str]
    settings: dict[str, Any]
    """The keys to add to the overview's own. A value in capitals is for the user to fill in."""
    repairable: list[str]
    """The components whose failures are mostly repaired."""


@dataclass(frozen=True)
class NoInterval:
    """The recommendation for a table of exposures, which a study of intervals may be given."""

    action: str = "no_interval"
    interval: None = None
    evidence: str = "tentative"


@dataclass(frozen=True)
class OverviewResult:
    heading: Record = field(metadata=INLINE)
    currency: str | None = field(metadata=OPTIONAL)
    downtime_unit: str | None
    hour: float
    """The length of an hour in `downtime_unit`."""
    level: float
    period: tuple[str, str] | None
    total: Figures
    assets: list[Figures]
    components: list[Figures]
    jack_knife: dict[str, JackKnife]
    bad_actors: list[BadActor]
    work: dict[str, int] | None
    proposed_parts: list[ProposedPart]
    next_study: NextStudy | None
    recommendation: NoInterval | None = field(metadata=OPTIONAL)
    warnings: list[Notice]
