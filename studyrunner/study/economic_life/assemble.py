"""The result and the tables of a study of economic life."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from studyrunner.arrays import BoolArray, FloatArray, IntArray
from studyrunner.errors import Notice
from studyrunner.study.economic_life import evidence
from studyrunner.study.economic_life.advice import Advice
from studyrunner.study.economic_life.result import (
    Age,
    EconomicLifeResult,
    Priced,
    Range,
    Recommendation,
    Uncertainty,
)
from studyrunner.study.evidence import SMALL_SAVING, Doubt
from studyrunner.study.records import Columns, as_columns, as_json


def assemble(advice: Advice, read: Sequence[Notice]) -> tuple[EconomicLifeResult, list[Doubt]]:
    decision, step, spread = advice.decision, advice.step, _uncertainty(advice)
    flows, rival = decision.machine, decision.challenger
    doubts = evidence.doubts_of(advice, spread, read)
    least, current = float(flows.equivalent[flows.life - 1]), _current(advice)
    near = np.flatnonzero(flows.equivalent <= least + SMALL_SAVING * abs(least)) + 1
    action = "keep" if advice.periods == len(flows.resale) else "replace"
    recommendation = Recommendation(
        action=action if advice.periods else "replace_now",
        interval=float(flows.life * step),
        cost=least / step,
        keep_for=None if rival is None else advice.periods * step,
        gain=None if rival is None else decision.gain[advice.periods],
        near_optimal=_unbroken(near, int(flows.life), step),
        saving_vs_current=1 - least / step / current.cost if current and current.cost else None,
        evidence="tentative" if doubts else "firm",
        doubts=[doubt.code for doubt in doubts],
        next_step=doubts[0].next_step if doubts else None,
    )
    rival_life = float(advice.challenger.life * step) if advice.challenger else None
    overdue = _overdue(advice)
    names = advice.spending.histories.names if advice.spending else []
    result = EconomicLifeResult(
        currency=advice.study.settings.currency,
        recommendation=recommendation,
        challenger=None if rival is None else Priced(rival_life, rival[0] / step),
        current=current,
        uncertainty=spread,
        ages=_ages(advice),
        overdue=None if overdue is None else [names[place] for place in np.flatnonzero(overdue)],
        warnings=[
            *read,
            *(Notice(doubt.code, doubt.message) for doubt in doubts if doubt.message),
            *evidence.other_warnings(advice),
        ],
    )
    return result, doubts


def _unbroken(periods: IntArray, best: int, step: float) -> Range:
    """The ages of the run of consecutive periods that holds the best one."""
    runs = np.split(periods, np.flatnonzero(np.diff(periods) > 1) + 1)
    run = next(run for run in runs if best in run)
    return float(run[0] * step), float(run[-1] * step)


def _current(advice: Advice) -> Priced | None:
    age, costs = advice.study.settings.current_interval, advice.decision.machine.equivalent
    if not age or not 1 <= round(age / advice.step, 6) <= len(costs):
        return None
    cost = np.interp(age / advice.step, np.arange(1, len(costs) + 1), costs)
    return Priced(age, float(cost) / advice.step)


def tails(advice: Advice) -> Range:
    """The bootstrap's two quantiles, widened by Student's t as few machines understate spread."""
    assert advice.spending is not None
    count, level = len(advice.spending.exposure), advice.study.settings.uncertainty.level
    tail = special.ndtr(
        math.sqrt(count / (count - 1)) * special.stdtrit(count - 1, (1 - level) / 2)
    )
    return float(tail), float(1 - tail)


def _uncertainty(advice: Advice) -> Uncertainty | None:
    if (resampled := advice.bootstrap) is None:
        return None
    flows, step, shares = resampled.machine, advice.step, tails(advice)

    def ages(periods: IntArray, estimate: int) -> Range:
        low, high = np.quantile(periods, shares, method="inverted_cdf")
        low, high = min(low, estimate), max(high, estimate)
        return float(low * step), math.inf if high == len(flows.resale) else float(high * step)

    low, high = np.quantile(flows.equivalent.min(axis=-1), shares) / step
    return Uncertainty(
        advice.study.settings.uncertainty.level,
        ages(flows.life, int(advice.decision.machine.life)),
        (low, high),
        None if resampled.challenger is None else ages(resampled.periods, advice.periods),
    )


def _ages(advice: Advice) -> list[Age]:
    decision, step, spending = advice.decision, advice.step, advice.spending
    flows = decision.machine
    exposure = spending.exposure.sum(axis=0)[advice.skipped :] if spending else None
    return [
        Age(
            age=(period + 1) * step,
            running=flows.running[period],
            resale=flows.resale[period],
            marginal=flows.marginal[period] / step,
            cost=flows.equivalent[period] / step,
            gain=None if decision.challenger is None else decision.gain[period + 1],
            exposure=None if exposure is None else exposure[period],
        )
        for period in range(len(flows.resale))
    ]


def _overdue(advice: Advice) -> BoolArray | None:
    """Which machines are in service beyond the economic life; None if there is no such age."""
    at_edge = advice.periods == len(advice.decision.machine.resale)
    if advice.spending is None or advice.machine.challenger or at_edge:
        return None
    log = advice.spending.histories
    return (log.end > advice.periods * advice.step) & ~log.retired


def tables_of(advice: Advice, result: EconomicLifeResult) -> dict[str, Columns]:
    tables: dict[str, Columns] = {"ages": as_columns(as_json(result.ages))}
    if spending := advice.spending:
        log, overdue = spending.histories, _overdue(advice)
        expected: FloatArray = spending.exposure @ advice.logged
        tables["machines"] = {
            "machine": log.names,
            "observed_from": log.start.tolist(),
            "age": log.end.tolist(),
            "in_service": (~log.retired).tolist(),
            "spent": spending.spent.sum(axis=1).tolist(),
            "expected": expected.tolist(),
            "overdue": [None] * len(log.names) if overdue is None else overdue.tolist(),
        }
    return tables
