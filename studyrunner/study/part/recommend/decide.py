"""Choosing among the candidate intervals and running to failure."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, IntArray, Numeric, equal_rows, quiet
from studyrunner.decision.matrix import DecisionMatrix
from studyrunner.decision.scheme import Ranked, Scheme
from studyrunner.errors import ConfigError, StudyError
from studyrunner.policy.constraints import allowed, loss
from studyrunner.policy.model import Values
from studyrunner.policy.optimum import REAL_GAIN
from studyrunner.study.part.recommend import rules
from studyrunner.study.part.recommend.search import IntervalSearch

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
    """The decision for one distribution, among the study's candidates or the row of `ages`."""
    if ages is not None:
        return _decide(search, scheme, ages, search.model.values(ages), 0)
    if not search.anchors.any() and not search.given:
        raise ConfigError(
            f"The shorter the interval, the better the {' and '.join(search.criteria)}, without "
            "end, so none is best. Add cost to the criteria, or set constraints.max_cost."
        )
    return _decide(search, scheme, *search.evaluated, 0)


def decide_batch(search: IntervalSearch, scheme: Scheme) -> FloatArray:
    """The interval chosen for each resample: inf to run to failure, NaN if there is none."""
    chosen = search.agreed.copy()
    if search.given:
        chosen[np.isfinite(chosen)] = np.nan
    if not np.isnan(chosen).any():
        return chosen
    ages = search.candidates(_MOST_FOR_A_RESAMPLE)
    values = search.model.values(ages)
    rows = np.flatnonzero(np.isnan(chosen))
    chosen[rows] = decide_clear(search, scheme, ages, values, rows)["interval"]
    for row in rows[np.isnan(chosen[rows])]:
        with suppress(StudyError):
            chosen[row] = _decide(search, scheme, ages, values, int(row)).interval
    return chosen


@quiet
def decide_clear(
    search: IntervalSearch, scheme: Scheme, ages: FloatArray, everywhere: Values, rows: IntArray
) -> Values:
    """The `interval` that `_decide` would choose for each of `rows`, and the criteria there.

    All rows are ranked in one batch. A row gets NaN if its winner isn't clear, as with a near tie.
    """
    table = {"interval": ages, **everywhere}
    chosen = {name: np.full(len(rows), np.nan) for name in table}
    if not scheme.takes_stacks:
        return chosen
    criteria, model = search.criteria, search.model
    passes = (allowed(everywhere, criteria, search.limits) & (ages <= search.longest))[rows]
    wanted = np.isinf(search.anchors[rows])
    may_fail = rules.may_run_to_failure(search)[rows]
    for alike in equal_rows(np.packbits(passes, axis=1)):
        group, columns = rows[alike], np.flatnonzero(passes[alike[0]])
        some = {
            name: _taken(np.broadcast_to(v, ages.shape), group, columns)
            for name, v in table.items()
        }
        failing = {name: column[group] for name, column in model.run_to_failure.items()}
        failing["interval"] = np.full((len(group), 1), np.inf)
        with suppress(StudyError):
            picked = _clear(scheme, criteria, some, failing, wanted[alike], may_fail[alike])
            for name, values in picked.items():
                chosen[name][alike] = values
    return chosen


def _taken(values: FloatArray, rows: IntArray, columns: IntArray) -> FloatArray:
    values = values if len(rows) == len(values) else values[rows]
    return values if len(columns) == values.shape[1] else values[:, columns]


def _clear(
    scheme: Scheme,
    criteria: tuple[str, ...],
    some: Values,
    failing: Values,
    wanted: BoolArray,
    may_fail: BoolArray,
) -> Values:
    """The winner of each row, for rows that have the same number of candidates.

    The rows are ranked first without running to failure, and then with it where it could win.
    """
    picked = {name: np.full(len(wanted), np.nan) for name in some}
    again = wanted.any(axis=1) | (not some["cost"].shape[1])
    if (first := ~again).any():
        candidates = some if first.all() else {name: values[first] for name, values in some.items()}
        for name, values in _winners(scheme, criteria, candidates).items():
            picked[name][first] = values
        again |= _ties_with(picked, failing, criteria)
        for name in criteria:
            again |= loss(failing, name)[:, 0] < loss(some, name).min(axis=1)
    if (again := again & may_fail).any():
        both = {name: np.hstack([some[name][again], failing[name][again]]) for name in some}
        for name, values in _winners(scheme, criteria, both).items():
            picked[name][again] = values
        known = again & ~np.isnan(picked["cost"])
        fails = known & (wanted.all(axis=1) | _ties_with(picked, failing, criteria))
        for name, values in picked.items():
            values[fails] = failing[name][fails, 0]
    return picked


def _winners(scheme: Scheme, criteria: tuple[str, ...], values: Values) -> Values:
    stack = np.array([values[name] for name in criteria]).transpose(1, 2, 0)
    minimize = np.array([name == "cost" for name in criteria])
    best = scheme.clear_winners(DecisionMatrix(stack, criteria, minimize))
    clear, each = (best >= 0) & values["cost"].all(axis=1), np.arange(len(best))
    return {name: np.where(clear, column[each, best], np.nan) for name, column in values.items()}


def _decide(
    search: IntervalSearch, scheme: Scheme, ages: FloatArray, everywhere: Values, row: int
) -> Decision:
    criteria, model = search.criteria, search.model
    values = {name: column[row] for name, column in everywhere.items()}
    passes = allowed(values, criteria, search.limits) & (ages[row] <= search.longest)
    intervals, values = ages[row][passes], {name: column[passes] for name, column in values.items()}
    failing = {name: column[row] for name, column in model.run_to_failure.items()}
    wanted = np.isinf(search.anchors[row])
    may_fail = bool(rules.may_run_to_failure(search)[row])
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
    matrix, failure_values = (
        decision.ranked.matrix,
        np.concatenate([failing[name] for name in criteria]),
    )
    lead = np.where(matrix.minimize, matrix.low - failure_values, failure_values - matrix.high)
    return bool(lead.max() > 0) or _gains_nothing(decision, failing, criteria)


def _gains_nothing(decision: Decision, failing: Values, criteria: tuple[str, ...]) -> bool:
    winner = {name: decision.values[name][decision.row] for name in criteria}
    return bool(_ties_with(winner, failing, criteria))


def _ties_with(values: Values, failing: Values, criteria: tuple[str, ...]) -> Numeric:
    """Whether `values` is no better than running to failure in any criterion, up to rounding.

    An interval so long that no part reaches it differs from running to failure only by rounding.
    """
    ties: Numeric = True
    for name in criteria:
        other = failing[name][..., 0]
        if name == "cost":
            ties = ties & (values[name] >= other * (1 - REAL_GAIN))
        else:
            ties = ties & (values[name] <= other + REAL_GAIN * (1 - other))
    return ties


def _ranked(
    search: IntervalSearch, scheme: Scheme, intervals: FloatArray, values: Values
) -> Decision:
    criteria = search.criteria
    minimize = np.array([name == "cost" for name in criteria])
    # With an infinite mean life, running to failure costs 0, and 0 has no reciprocal.
    if not values["cost"].all():
        values = values | {"cost": np.maximum(values["cost"], 1e-15 * values["cost"].max())}
    # Build by rows and transpose, so that each criterion's values are contiguous in memory.
    matrix = DecisionMatrix(np.array([values[name] for name in criteria]).T, criteria, minimize)
    ranked = scheme.rank(matrix, precedence=values["cost"])
    return Decision(intervals, values, ranked, ranked.winner)
