"""A review's result. The fields are the keys of result.json, in order."""

from dataclasses import dataclass, field

from studyrunner.errors import Notice
from studyrunner.study.records import INLINE, Record

Range = tuple[float, float]
HIGHER, LOWER, AS_EXPECTED = "higher", "lower", "as_expected"


@dataclass(frozen=True)
class Failures:
    """The failures since the study's end. Only `observed` is known without a life distribution."""

    observed: int
    expected: float | None = None
    ratio: float | None = None
    ratio_range: Range | None = None
    """The exact Poisson confidence interval, which takes `expected` as known."""
    expected_range: tuple[int, int] | None = None
    """The prediction interval of the count, which allows for the error of the fit."""
    verdict: str | None = None


@dataclass(frozen=True)
class Work:
    """The planned replacements since the study's end."""

    interval: float | None
    """The interval that the study's plan followed; None for running to failure."""
    on_time: int
    early: int
    late: int
    """The parts that stayed in service too long, whatever became of them."""
    failed_late: int
    verdict: str
    """done, partly_done, not_done or none_due."""


@dataclass(frozen=True)
class Cost:
    """The mean booked cost of one kind of job since the study's end."""

    expected: float
    observed: float
    jobs: int
    verdict: str | None


@dataclass(frozen=True)
class Advised:
    action: str
    interval: float | None
    evidence: str | None


@dataclass(frozen=True)
class ComponentReview:
    name: str
    failures: Failures = field(metadata=INLINE)
    unknown_age: int
    """The failures of parts of unknown age that `observed` leaves out."""
    work: Work | None
    costs: dict[str, Cost]
    previous: Advised | None
    recommendation: Advised | None
    change: str | None
    """keep, shorten, lengthen, start, stop, or new if the study gave no advice."""
    saving_rate: float | None
    """What the change saves for all units."""
    error: str | None


@dataclass(frozen=True)
class ReviewResult:
    heading: Record = field(metadata=INLINE)
    start_date: str | None
    end_date: str | None
    total: Failures
    components: list[ComponentReview]
    warnings: list[Notice]
