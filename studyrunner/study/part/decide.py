"""Choosing among the candidate intervals and running to failure."""

from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import FloatArray
from studyrunner.decision.matrix import DecisionMatrix
from studyrunner.decision.scheme import Ranked, Scheme
from studyrunner.errors import ConfigError, StudyError
from studyrunner.policy.limits import allowed
from studyrunner.policy.model import Values
from studyrunner.policy.optimum import REAL_GAIN, can_run_to_failure
from studyrunner.study.part.search import IntervalSearch

_MOST_FOR_A_RESAMPLE = 400


@dataclass(frozen=True, eq=False)
class Decision:
    intervals: FloatArray
    """The ranked alternatives; inf is running to failure."""
    values: Values
    ranked: Ranked | None
    """None if nothing meets the constraints."""
    row: int = 0

    @property
    def interval(self) -> float:
        return np.nan if self.ranked is None else float(self.intervals[self.row])

    def value(self, criterion: str) -> float | None:
        known = self.ranked is not None and criterion in self.values
        return float(self.values[criterion][self.row]) if known else None


def decide(search: IntervalSearch, scheme: Scheme, ages: FloatArray | None = None) -> Decision:
    """For one life, among the study's candidates or the row of `ages`."""
    if ages is not None:
        return _decide(search, scheme, ages, search.model.values(ages), 0)
    if not search.anchors.any() and not search.given:
        raise ConfigError(
            f"The shorter the interval, the better the {' and '.join(search.criteria)}, without "
            "end, so none is best. Add cost to the criteria, or set constraints.max_cost."
        )
    return _decide(search, scheme, *search.evaluated, 0)


def decide_each(search: IntervalSearch, scheme: Scheme) -> FloatArray:
    """The interval chosen for each resampled life: inf to run to failure, NaN if there is none."""
    chosen = search.agreed.copy()
    if search.given:
        chosen[np.isfinite(chosen)] = np.nan
    if not np.isnan(chosen).any():
        return chosen
    ages = search.candidates(_MOST_FOR_A_RESAMPLE)
    values = search.model.values(ages)
    for row in np.flatnonzero(np.isnan(chosen)):
        try:
            chosen[row] = _decide(search, scheme, ages, values, int(row)).interval
        except StudyError:
            continue
    return chosen


def _decide(
    search: IntervalSearch, scheme: Scheme, ages: FloatArray, everywhere: Values, row: int
) -> Decision:
    criteria, model = search.criteria, search.model
    values = {name: column[row] for name, column in everywhere.items()}
    passes = allowed(values, criteria, search.limits) & (ages[row] <= search.longest)
    intervals, values = ages[row][passes], {name: column[passes] for name, column in values.items()}
    failing = {name: column[row] for name, column in model.run_to_failure.items()}
    wanted = np.isinf(search.anchors[row])
    may_fail = wanted.any() or can_run_to_failure(model)
    may_fail = may_fail and search.longest in (0, np.inf)
    may_fail = may_fail and bool(allowed(failing, criteria, search.limits))
    if len(intervals) and not wanted.any():
        decision = _ranked(search, scheme, intervals, values)
        if not (may_fail and _is_rival(failing, decision, criteria)):
            return decision
    if not may_fail:
        return Decision(intervals, values, None)
    both = {name: np.append(column, failing[name]) for name, column in values.items()}
    decision = _ranked(search, scheme, np.append(intervals, np.inf), both)
    if wanted.all() or _gains_nothing(decision, failing, criteria):
        return Decision(decision.intervals, both, decision.ranked, len(intervals))
    return decision


def _is_rival(failing: Values, decision: Decision, criteria: tuple[str, ...]) -> bool:
    """Whether running to failure beats every candidate on one criterion, or the winner on all."""
    assert decision.ranked is not None
    matrix, own = decision.ranked.matrix, np.concatenate([failing[name] for name in criteria])
    lead = np.where(matrix.minimize, matrix.low - own, own - matrix.high)
    return bool(lead.max() > 0) or _gains_nothing(decision, failing, criteria)


def _gains_nothing(decision: Decision, failing: Values, criteria: tuple[str, ...]) -> bool:
    """An interval that no part lives to see ties with running to failure, but for rounding."""
    for name in criteria:
        own, other = decision.values[name][decision.row], failing[name].item()
        if (
            (own < other * (1 - REAL_GAIN))
            if name == "cost"
            else (own > other + REAL_GAIN * (1 - other))
        ):
            return False
    return True


def _ranked(
    search: IntervalSearch, scheme: Scheme, intervals: FloatArray, values: Values
) -> Decision:
    criteria = search.criteria
    minimize = np.array([name == "cost" for name in criteria])
    if not values["cost"].all():  # an endless mean life makes failing free, and 0 has no reciprocal
        values = values | {"cost": np.maximum(values["cost"], 1e-15 * values["cost"].max())}
    # Built by rows and transposed, each criterion's values lie together in memory.
    matrix = DecisionMatrix(np.array([values[name] for name in criteria]).T, criteria, minimize)
    ranked = scheme.rank(matrix, precedence=values["cost"])
    return Decision(intervals, values, ranked, ranked.winner)
