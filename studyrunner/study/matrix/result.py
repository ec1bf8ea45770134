"""The result of ranking a table. The fields are the keys of result.json, in order."""

from dataclasses import dataclass, field

from studyrunner.errors import Notice
from studyrunner.study.records import INLINE, Record
from studyrunner.study.schemes import Weights


@dataclass(frozen=True)
class RankedAlternative:
    alternative: str
    score: float
    rank: int
    pareto: bool
    """Whether the alternative is Pareto-optimal: no other alternative dominates it."""


@dataclass(frozen=True)
class MatrixResult:
    ranking: list[RankedAlternative]
    """The alternatives, best first. Equal ranks are in order of name."""
    weights: Weights = field(metadata=INLINE)
    minimize: list[str]
    """The criteria for which a lower value is better."""
    best: dict[str, str]
    """For each criterion, the name of the best alternative by that criterion alone."""
    schemes: Record | None
    """The winners under other schemes; None with only one alternative or one criterion."""
    warnings: list[Notice]
