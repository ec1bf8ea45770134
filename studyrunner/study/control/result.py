"""The result of periodic control. The fields are the keys of result.json, in order."""

from dataclasses import dataclass, field

from studyrunner.errors import Notice
from studyrunner.study.records import json_key


@dataclass(frozen=True)
class CheckCost:
    """The expected cost of one check: `fixed + per_defect * z`, for a defect probability z."""

    fixed: float
    per_defect: float


@dataclass(frozen=True)
class StageResult:
    """The defect model and the expected costs for one stage of the vehicle's life."""

    name: str
    checks: int
    rate: float = field(metadata=json_key("lambda"))
    beta: float
    source: str
    """The source of λ and β: "records" or "given"."""
    counted: int | None
    """The number of checks with a recorded outcome; None without records or counts."""
    capped: int
    """The number of checks at which the defect probability was capped at 1."""
    first_capped: int | None
    """The number of the first capped check, counted from 1 within the stage."""
    first_check: float
    """The expected cost of the stage's first check."""
    last_check: float
    """The expected cost of the stage's last check."""
    outcomes: dict[str, float]
    """The expected number of checks with each outcome."""
    costs: dict[str, float]
    """The stage's expected cost, by cause."""
    total: float


@dataclass(frozen=True)
class ControlResult:
    total_cost: float
    years: float
    yearly_cost: float
    costs: dict[str, float]
    """The expected cost over all stages, by cause."""
    check_cost: CheckCost
    equation: int
    """The number of the cost equation in Cucu and Dumitru's paper: 12 or 13."""
    p: float
    """The probability of a correct diagnosis that the costs use."""
    p_from_counts: float | None
    """The share of correct diagnoses among the recorded outcomes; None if there are none."""
    stages: list[StageResult]
    warnings: list[Notice]
