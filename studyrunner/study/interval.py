"""The whole study of one part."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np

from studyrunner.config.catalog import Catalog
from studyrunner.config.study import Study
from studyrunner.data.result import Reading
from studyrunner.errors import Notice
from studyrunner.life.life_table import classes
from studyrunner.life.regression import LifeTable
from studyrunner.policy.optimum import near_optimal
from studyrunner.study import strategies
from studyrunner.study.answer import Answer
from studyrunner.study.cautions import cautions
from studyrunner.study.fits import compare_fits, describe_fit, fit_cautions, flat_fit
from studyrunner.study.interval_schemes import compare_interval_schemes
from studyrunner.study.outcome import Columns, Outcome, Record, as_columns, heading, strict
from studyrunner.study.reasons import reason
from studyrunner.study.schemes import ranking_cautions, weighing
from studyrunner.study.sensitivity import sensitivity
from studyrunner.study.stages import Stages
from studyrunner.study.uncertainty import DEFAULT_SAMPLES, Spread, assess, uncertainty_cautions

NEAR = 0.01  # of the least cost


@dataclass(frozen=True, eq=False)
class Part:
    """A studied part: its result, and what its figures are drawn from."""

    answer: Answer
    spread: Spread | None
    result: Record


def unit_of(study: Study, reading: Reading | None) -> str | None:
    return study.settings.unit or (reading.unit if reading else None)


def answer_of(study: Study, stages: Stages) -> Answer:
    reading = stages.reading(study)
    return Answer.of(
        study, stages, reading.groups[""] if reading else None, unit_of(study, reading)
    )


def describe_reading(reading: Reading | None) -> Record:
    """The result's keys on the data."""
    if reading is None:
        return {"data": None, "read": None}
    lives = reading.groups.values()
    counts = {key: sum(getattr(each, key) for each in lives) for key in ("failures", "suspensions")}
    left_out = {"left_out": reading.left_out} if reading.left_out else {}
    return {"data": counts, "read": {"columns": reading.columns, "notes": reading.notes} | left_out}


def study_interval(study: Study, stages: Stages, catalog: Catalog) -> Outcome:
    reading, answer = stages.reading(study), answer_of(study, stages)
    samples = study.settings.uncertainty.samples
    part = study_part(answer, DEFAULT_SAMPLES if samples is None else samples, brief=False)
    schemes, notices = compare_interval_schemes(answer, catalog)
    warnings = [*(reading.notices if reading else ()), *part.result.pop("warnings"), *notices]
    result = heading(study.settings.name, answer.unit, "interval") | describe_reading(reading)
    result |= part.result | {"schemes": schemes, "sensitivity": sensitivity(answer)}
    tables = {"candidates": _candidates(answer)}
    if answer.fitted:
        method = answer.fitted.estimator
        grouping = (method.start, method.width) if isinstance(method, LifeTable) else ()
        tables["fits"] = as_columns([flat_fit(row) for row in result["fits"]], last=["error"])
        if answer.fitted.data.rows:
            tables["life_table"] = asdict(classes(answer.fitted.data, *grouping))
    if reading and reading.lives:
        tables["lives"] = reading.lives
    return Outcome("interval", strict(result | {"warnings": warnings}), tables, part)


def study_part(answer: Answer, samples: int, *, brief: bool) -> Part:
    """What a single study and each component of a fleet have in common."""
    settings, ranked = answer.study.settings, answer.decision.ranked
    fits, compared = compare_fits(answer, brief=brief), strategies.compare_strategies(answer)
    spread, least = assess(answer, samples), answer.problem.optima["cost"]
    recommendation = answer.recommendation() | strategies.recommended_counts(answer)
    today = settings.current_interval
    finite = np.isfinite(answer.optimum("cost"))
    warnings: list[Notice] = [
        *cautions(answer),
        *fit_cautions(answer, fits),
        *ranking_cautions(answer.study, ranked, "the cheapest"),
        *strategies.strategy_cautions(answer, compared),
        *uncertainty_cautions(answer, spread),
    ]
    result = {
        "fit": describe_fit(answer),
        "optima": {
            name: {"interval": answer.optimum(name), "value": optimum.value.item()}
            for name, optimum in answer.problem.optima.items()
        },
        "run_to_failure": {k: v for k, v in answer.run_to_failure.items() if k != "reliability"},
        **weighing(answer.study, ranked),
        "recommendation": recommendation | {"reason": reason(answer)},
        "near_optimal": near_optimal(answer.model, least, NEAR) if finite else None,
        "current": _evaluated(answer, [today])[0] if today else None,
        "uncertainty": spread and spread.result,
        "evaluated": _evaluated(answer, settings.evaluate_at or ()),
        "fits": fits,
        "period": strategies.period_of(answer),
        "strategies": compared,
        "warnings": warnings,
    }
    return Part(answer, spread, result)


def _evaluated(answer: Answer, intervals: Sequence[float]) -> list[Record]:
    values = answer.model.values(np.array([intervals])) if intervals else {}
    return [
        {"interval": interval} | {name: float(row[0, index]) for name, row in values.items()}
        for index, interval in enumerate(intervals)
    ]


def _candidates(answer: Answer) -> Columns:
    """The ranked alternatives in order of interval, then the candidates that a constraint bars."""
    decision, ranked = answer.decision, answer.decision.ranked
    ages, values = answer.problem.evaluated
    unranked = np.isfinite(ages) & ~np.isin(ages, decision.intervals)
    barred = ages[unranked]
    intervals = np.r_[decision.intervals, barred]
    row = np.arange(len(intervals))
    table: Record = {
        "action": np.where(np.isinf(intervals), "run_to_failure", answer.model.action),
        "interval": intervals,
        **{k: np.append(v, values[k][unranked]) for k, v in decision.values.items()},
        "feasible": row < len(decision.intervals),
    }
    blank = [None] * len(barred)
    if ranked is None:
        return table | {"score": blank, "rank": blank, "pareto": row < 0, "recommended": row < 0}
    for name, column in zip(ranked.matrix.criteria, ranked.normalized.T, strict=True):
        table[f"normalized_{name}"] = column.tolist() + blank
    return table | {
        "score": ranked.scores.tolist() + blank,
        "rank": ranked.ranks.tolist() + blank,
        "pareto": ranked.matrix.pareto.tolist() + [False] * len(barred),
        "recommended": row == decision.row,
    }
