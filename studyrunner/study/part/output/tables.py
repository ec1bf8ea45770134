"""One part's CSV tables, and the part's row in summary.csv."""

from dataclasses import asdict

import numpy as np

from studyrunner.life.distributions.families import Auto
from studyrunner.life.estimation.rank_regression import LifeTable
from studyrunner.life.nonparametric.life_table import classes
from studyrunner.study.part.compare.distributions import flat_fit
from studyrunner.study.part.evidence.checks import Evidence
from studyrunner.study.part.output.assemble import PartOutcome
from studyrunner.study.part.recommend.advice import Advice
from studyrunner.study.part.result import Level
from studyrunner.study.records import Columns, Record, as_columns, as_json

SUMMARY = (
    "action",
    "interval",
    "cost",
    "availability",
    "saving",
    "cost_optimum",
    "availability_optimum",
)


def summary_row(advice: Advice, evidence: Evidence) -> Record:
    """The part's row in the summary.csv of a sweep or a fleet."""
    values = (advice.action, advice.decision.interval, advice.cost)
    others = (advice.decision.value("availability"), advice.saving)
    optima = (advice.optimum("cost"), advice.optimum("availability"))
    row: Record = dict(zip(SUMMARY, (*values, *others, *optima), strict=True))
    if isinstance(advice.study.options["distribution"].strategy, Auto) and advice.fitted:
        row["family"] = advice.fitted.distribution
    row |= (advice.fitted or advice.model.life).params
    if advice.services is not None:
        row["services"] = advice.services
    if (saving := advice.saving_vs_current) is not None:
        row["saving_vs_current"] = saving
    return row | {"basis": advice.distribution, "evidence": evidence.level}


def part_tables(part: PartOutcome) -> dict[str, Columns]:
    tables = {"candidates": _candidates(part.advice)}
    if (data := part.advice.life_model.data) is not None:
        method = part.advice.study.options["fit"].strategy
        grouping = (method.start, method.width) if isinstance(method, LifeTable) else ()
        tables["fits"] = as_columns(
            [flat_fit(row) for row in as_json(part.result.fits)], last=["error"]
        )
        if data.rows:
            tables["life_table"] = asdict(classes(data, *grouping))
    if (found := part.result.by_conditions) and found.levels:
        tables["levels"] = as_columns([_flat_level(level) for level in found.levels])
    return tables


def _flat_level(level: Level) -> Record:
    row: Record = as_json(level)
    low, high = row.pop("interval_range") or (None, None)
    conditions = {f"conditions.{name}": value for name, value in row.pop("conditions").items()}
    return (
        conditions
        | row
        | {"doubts": " ".join(level.doubts), "interval_low": low, "interval_high": high}
    )


def _candidates(advice: Advice) -> Columns:
    """The table of candidates: the ranked ones in order of interval, then the infeasible ones."""
    decision, ranked = advice.decision, advice.decision.ranked
    ages, values = advice.search.evaluated
    unranked = np.isfinite(ages) & ~np.isin(ages, decision.intervals)
    barred = ages[unranked]
    intervals = np.r_[decision.intervals, barred]
    row = np.arange(len(intervals))
    table: Record = {
        "action": np.where(np.isinf(intervals), "run_to_failure", advice.model.action),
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
