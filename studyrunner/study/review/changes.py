"""How the advice changes with the new export."""

import math

import numpy as np

from studyrunner.study.part import Advice
from studyrunner.study.review.result import Advised

_SAME_COST, _SAME_INTERVAL = 0.01, 0.05  # relative differences that are not worth a change


def change_of(previous: Advised | None, advice: Advice) -> tuple[str | None, float | None]:
    """The kind of change, and what it saves for one unit. Both intervals are priced on all data."""
    now = advice.decision.interval
    if math.isnan(now):
        return None, None
    if previous is None or previous.action == "infeasible":
        return "new", None
    before = previous.interval or math.inf
    if math.isclose(before, now, rel_tol=_SAME_INTERVAL):
        return "keep", None
    kept, changed = _cost(advice, before), _cost(advice, now)
    # Constraints and other criteria can call for a change that saves no money.
    by_cost = advice.study.criteria == ("cost",) and not any(
        limit is not None for _, limit in advice.study.settings.constraints or ()
    )
    if by_cost and math.isclose(kept, changed, rel_tol=_SAME_COST):
        return "keep", None
    if math.isinf(before) or math.isinf(now):
        return "start" if math.isinf(before) else "stop", kept - changed
    return "shorten" if now < before else "lengthen", kept - changed


def _cost(advice: Advice, interval: float) -> float:
    if math.isinf(interval):
        return advice.run_to_failure["cost"]
    return float(advice.model.cost(np.array([[interval]])).item())
