"""Doubts about what a log's orders say: the work that was done, and what it cost."""

from collections.abc import Iterator

import numpy as np

from studyrunner import words
from studyrunner.study.evidence import HIGH_REGRET, Reason
from studyrunner.study.part.recommend.advice import Advice
from studyrunner.study.part.recommend.rules import has_cheap_failures, todays_interval

_LOST_PRODUCTION_FACTOR = 10  # how many times its booked cost a failure may plausibly cost
_ADD_LOST_PRODUCTION = (
    "Does a failure stop production? Then add downtime_cost, or type its whole cost as Ck."
)


def mostly_repaired(advice: Advice) -> Iterator[Reason]:
    work = advice.life_model.context.work
    if work and work.repaired > work.failures:
        yield Reason(
            "most of its failures are repaired, and aren't counted",
            "Study it with analysis=repairable. If a repair makes it as new, add repair to "
            "data.renews instead.",
            f"{work.repaired:,} of {words.counted(work.repaired + work.failures, 'failure')} were "
            "repaired, which renews nothing, so this advice leaves them out. analysis=repairable "
            "is the right study for such a part.",
        )


def unknown_work(advice: Advice) -> Iterator[Reason]:
    work = advice.life_model.context.work
    data = advice.study.settings.data
    renews = (data and data.renews) or ()
    if work and work.unknown > work.stated and "unknown" not in renews:
        orders = words.counted(work.unknown + work.stated, "order")
        yield Reason(
            "most orders don't say whether the part was replaced",
            "Check orders.csv, and name a column with the kind of work in data.work. If every such "
            "order was a replacement, set data.renews=[replace,unknown].",
            f"{work.unknown:,} of {orders} don't say what was done, and were taken "
            f"{'not ' if renews else ''}to renew the part.",
        )


def cheap_failures(advice: Advice) -> Iterator[Reason]:
    if has_cheap_failures(advice.study, costs := advice.model.costs):
        yield Reason(
            "the data prices a failure no higher than a planned job",
            _ADD_LOST_PRODUCTION,
            f"Cp ({words.number(costs.preventive)}) is no less than Ck "
            f"({words.number(costs.corrective)}), so no planned replacement would pay. But booked "
            "costs seldom hold lost production, and planned orders may be larger jobs.",
        )
    elif _stops_on_booked_costs(advice):
        yield Reason(
            "it stops today's planned replacements on booked costs alone",
            _ADD_LOST_PRODUCTION,
            f"Ck ({words.number(costs.corrective)}) is the booked cost of a failure, which seldom "
            "holds lost production. With that added, planned replacements may pay.",
        )


def _stops_on_booked_costs(advice: Advice) -> bool:
    """Whether today's planned replacements are stopped, and a higher Ck would keep some."""
    study, failure = advice.study, advice.study.amounts.get("Ck")
    if not failure or failure.source != "data" or failure.lost_production is not None:
        return False
    if advice.is_worth_planning or not todays_interval(study, advice.life_model):
        return False
    higher = study.setting(Ck=failure.value * _LOST_PRODUCTION_FACTOR)
    return advice.recompute(higher).is_worth_planning


def uncertain_costs(advice: Advice) -> Iterator[Reason]:
    """A doubt if the advice has a high regret at either end of the range of Ck/Cp."""
    study, interval = advice.study, advice.decision.interval
    ranged = {k: a for k in ("Ck", "Cp") if (a := study.amounts.get(k)) and a.range and a.range[0]}
    if not ranged or np.isnan(interval) or advice.keeps_practice:
        return
    logs = [
        np.log(np.divide(a.range, a.value)) * (1 if k == "Ck" else -1) for k, a in ranged.items()
    ]
    down, up = np.sqrt(np.square(np.sort(logs)).sum(axis=0))
    regret, failure = 0.0, float(study.settings.Ck or 0)
    for factor in np.exp([-down, up]):
        other = advice.recompute(study.setting(Ck=failure * float(factor)))
        ours = other.run_to_failure["cost"]
        if np.isfinite(interval):
            ours = float(np.ravel(other.model.cost(np.array([[interval]])))[0])
        if best := other.decision.value("cost"):
            regret = max(regret, ours / best - 1)
    if regret > HIGH_REGRET:
        yield Reason(
            "the jobs' costs vary too much to fix their means",
            "Check the largest costs in the data, or type Ck and Cp.",
            f"Within the confidence intervals of the mean costs, this advice could cost "
            f"{words.percent(regret, 0)} more than the best.",
        )
