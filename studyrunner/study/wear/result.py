"""The result of a study of wear. The fields are the keys of result.json, in order.

A remaining life is inf for a unit that isn't wearing. JSON has null for that.
"""

from dataclasses import dataclass, field

from studyrunner.errors import Notice
from studyrunner.study.records import OPTIONAL


@dataclass(frozen=True)
class Fit:
    model: str
    process: str | None = field(metadata=OPTIONAL)
    curve: str | None = field(metadata=OPTIONAL)
    params: dict[str, float]
    loglik: float | None
    start: float
    limit: float


@dataclass(frozen=True)
class Unit:
    name: str
    time: float
    """Of the latest reading, from which the remaining life counts."""
    reading: float
    remaining: float
    remaining_range: tuple[float, float]
    date: str | None
    date_range: tuple[str | None, str | None] | None
    replace: bool
    params: dict[str, float] | None = field(metadata=OPTIONAL)


@dataclass(frozen=True)
class Strategy:
    interval: float | None = field(metadata=OPTIONAL)
    replace_from: float | None = field(metadata=OPTIONAL)
    cost: float
    failure_probability: float


@dataclass(frozen=True)
class Recommendation:
    action: str
    interval: float | None
    replace_from: float | None
    cost: float | None
    saving: float | None
    evidence: str
    doubts: list[str]
    next_step: str | None


@dataclass(frozen=True)
class WearResult:
    fit: Fit
    recommendation: Recommendation
    strategies: dict[str, Strategy] | None
    units: list[Unit]
    uncertainty: dict[str, float]
    currency: str | None = field(metadata=OPTIONAL)
    warnings: list[Notice]
