"""How sure the answer is: resampled lives through the optima and the ranking."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from studyrunner import words
from studyrunner.arrays import FloatArray, quiet
from studyrunner.errors import Notice
from studyrunner.life.distribution import Lifetime
from studyrunner.life.draws import draw_parameters, is_calibrated
from studyrunner.policy.optimum import can_run_to_failure
from studyrunner.study.answer import Answer
from studyrunner.study.choice import decide_each
from studyrunner.study.outcome import Record
from studyrunner.study.problem import Problem

DEFAULT_SAMPLES = 1000
_BATCH = 250  # resamples evaluated at once
_MANY_LOST = 0.02  # of the resamples: enough to move the ends of an interval
_LIKELY = 0.9
_ENOUGH = 200  # failures for plain percentiles


@dataclass(frozen=True)
class Spread:
    result: Record
    rows: FloatArray
    """The resampled parameters."""


@quiet
def assess(answer: Answer, samples: int) -> Spread | None:
    """None if nothing was estimated, or no resamples are wanted."""
    fitted, settings = answer.fitted, answer.study.settings
    if fitted is None or not samples or len(fitted.fixed) == len(fitted.params):
        return None
    level, draws = settings.uncertainty.level, draw_parameters(fitted, samples, settings.seed)
    result: Record = {"level": level, "method": draws.method, "samples": samples}
    result["no_fit"] = draws.no_fit
    if not len(draws.rows):
        return Spread(result, draws.rows)
    batches = np.array_split(draws.rows, -(-len(draws.rows) // _BATCH))
    parts = [_resampled(answer, Lifetime.of_rows(fitted.life.distribution, b)) for b in batches]
    each = {key: np.concatenate([part[key].ravel() for part in parts]) for key in parts[0]}
    acting = np.isfinite(answer.decision.interval) and can_run_to_failure(answer.model)
    extra = np.maximum(each["cost"] - each["least"], 0.0)
    cost = answer.decision.value("cost")
    known = np.isfinite(extra)
    extra_cost = float(extra[known].mean()) if known.any() else None
    params = zip(fitted.params, draws.rows.T, strict=True)
    result |= {
        "no_optimum": int((~np.isfinite(each["cost_optimum"])).sum()),
        "no_recommendation": int(np.isnan(each["interval"]).sum()),
        "params": {name: _between(column, level) for name, column in params},
        **{key: _between(each[key], level) for key in each if key.endswith("optimum")},
        "interval": _between(each["interval"], level),
        "saving": _between(1 - each["cost"] / each["baseline"], level) if acting else None,
        "beats_run_to_failure": float((each["cost"] < each["baseline"]).mean()) if acting else None,
        "extra_cost": extra_cost,
        "extra_cost_share": extra_cost / cost if extra_cost is not None and cost else None,
    }
    return Spread(result, draws.rows)


def _resampled(answer: Answer, lives: Lifetime) -> dict[str, FloatArray]:
    problem, interval = Problem.of(answer.study, lives), answer.decision.interval
    baseline = problem.model.run_to_failure["cost"]
    followed = np.full(baseline.shape, interval)
    return {
        **{f"{name}_optimum": optimum.interval for name, optimum in problem.optima.items()},
        "interval": decide_each(problem, answer.study.scheme),
        "cost": baseline if np.isinf(interval) else problem.model.values(followed)["cost"],
        "least": problem.optima["cost"].value,
        "baseline": baseline,
    }


def _between(values: FloatArray, level: float) -> list[float] | None:
    """The central interval. Resamples that run to failure count as infinitely long intervals."""
    ordered = np.sort(values[~np.isnan(values)])
    if not len(ordered):
        return None
    outside = max(int((1 - level) / 2 * (len(ordered) + 1) + 1e-9) - 1, 0)
    return [float(ordered[outside]), float(ordered[-1 - outside])]


def uncertainty_cautions(answer: Answer, spread: Spread | None) -> Iterator[Notice]:
    if spread is None:
        return
    found, samples = spread.result, spread.result["samples"]
    if found["no_fit"] > _MANY_LOST * samples:
        yield Notice(
            "resamples_without_fit",
            f"{found['no_fit']:,} of {samples:,} resamples had no fit. The ranges cover only the "
            "others, so the real uncertainty is larger.",
        )
    if (lost := found.get("no_recommendation", 0)) > _MANY_LOST * samples:
        yield Notice(
            "resamples_without_answer",
            f"In {lost:,} of {samples:,} resamples no interval could be recommended, as a rule "
            "because none met the constraints. The interval's range covers only the others.",
        )
    assert answer.fitted is not None
    rough = len(answer.fitted.coordinates.free) > 1 and answer.fitted.data.failures < _ENOUGH
    if rough and not is_calibrated(answer.model.life.distribution):
        yield Notice(
            "rough_ranges",
            f"With {answer.fitted.distribution} and under {_ENOUGH} failures the "
            "ranges run narrow, "
            "and lean to long intervals. Compare those of a two-parameter family.",
        )
    beats = found.get("beats_run_to_failure")
    if beats is not None and beats < _LIKELY and (answer.recommendation()["saving"] or 0) > 0:
        yield Notice(
            "uncertain_saving",
            f"The recommendation beats running to failure in only {words.percent(beats, 0)} of the "
            "resamples. More data would settle whether prevention pays.",
        )
    if answer.action == "run_to_failure" and (found.get("extra_cost_share") or 0) > 0.01:
        pays = 1 - found["no_optimum"] / len(spread.rows)
        yield Notice(
            "uncertain_saving",
            f"Prevention pays in {words.percent(pays, 0)} of the resamples. More data "
            "would settle it.",
        )
