"""How the recommended interval depends on the decision scheme and on the range of candidates."""

from contextlib import suppress

import numpy as np

from studyrunner import words
from studyrunner.config.catalog import Catalog
from studyrunner.errors import Notice, StudyError
from studyrunner.study.part.recommend.advice import Advice
from studyrunner.study.part.recommend.decide import decide
from studyrunner.study.records import Record
from studyrunner.study.schemes import compare_schemes

_MOST_COMPARED = 2000  # candidates; more are thinned evenly
_MOVED = 0.01  # a relative change of the interval above this gets a warning


def compare_interval_schemes(
    advice: Advice, catalog: Catalog
) -> tuple[Record | None, list[Notice]]:
    decision = advice.decision
    ages = decision.intervals[np.isfinite(decision.intervals)]
    if len(ages) > _MOST_COMPARED:
        ages = ages[np.linspace(0, len(ages) - 1, _MOST_COMPARED).round().astype(np.intp)]
        decision = decide(advice.search, advice.study.scheme, ages[None])
    if decision.ranked is None:
        return None, []
    found = compare_schemes(advice.study, catalog, decision.ranked, decision.intervals.item)
    if found is None:
        return None, []
    winners = [row["winner"] for row in found["winners"] if "winner" in row]
    costs = decision.values["cost"][np.isin(decision.intervals, winners)]
    found["range"] = [min(winners), max(winners)]
    found["extra_cost"] = costs.max() / costs.min() - 1 if costs.min() else None
    found["other_ranges"], notices = [], list[Notice]()
    front = decision.intervals[decision.ranked.matrix.pareto]
    if len(front) < 2 or len(ages) < 2:
        return found, notices
    wider = np.linspace(ages[0] / 2, ages[-1] * 1.5, _MOST_COMPARED)
    resolution = max(np.diff(ages).max(), wider[1] - wider[0])
    for other in (ages[(ages >= front[0]) & (ages <= front[-1])], wider):
        with suppress(StudyError):
            winner = decide(advice.search, advice.study.scheme, other[None]).interval
            found["other_ranges"].append({"start": other[0], "stop": other[-1], "winner": winner})
    for other_range in found["other_ranges"]:
        low, high = sorted((other_range["winner"], decision.interval))
        if high > low * (1 + _MOVED) + resolution:
            span = words.ages((other_range["start"], other_range["stop"]), advice.unit)
            notices = [
                Notice(
                    "range_dependent",
                    f"The winner hangs on the range of candidates: among {span} it would be "
                    f"{words.age(other_range['winner'], advice.unit)}.",
                )
            ]
    return found, notices
