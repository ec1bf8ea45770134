"""The components that are worth a study of their interval, and the keys for that study."""

from typing import Any

import numpy as np

from studyrunner.arrays import BoolArray, IntArray
from studyrunner.config.schema.from_data import LOG
from studyrunner.data.lives.amounts import added_up
from studyrunner.data.logs import OrderLog, OrderReading
from studyrunner.data.work import Work
from studyrunner.study.amounts import FEWEST_JOBS
from studyrunner.study.overview.result import Figures, NextStudy

BLANK = "AMOUNT"
_FEWEST_FAILURES, _MOST_PARTS = 3, 10
_SMALL = 0.25  # of the cost of a replacement


def next_study(reading: OrderReading, ranked: list[Figures]) -> NextStudy | None:
    """The study of the components that were replaced after several failures, the costliest first.

    If no such component is known, the study is of the whole machines.
    """
    log, parts = reading.log, reading.log.components
    settings: dict[str, Any] = {f"data.{key}": value for key, value in reading.answers.items()}
    row, part, work, count = parts.row, parts.component, parts.work, len(parts.names)
    if not count:
        row, part, work, count = np.arange(len(log.work)), 0 * log.work, log.work, 1
    renews = log.within[row] & np.isin(work, (Work.REPLACE, Work.UNKNOWN))
    if parts.words and _unstated_are_small(log):
        renews &= work == Work.REPLACE
        settings["data.renews"] = "replace"
    failures, priced = _jobs(log, row[renews], part[renews], count)
    repaired = np.bincount(part, log.failed[row] & (work == Work.REPAIR), count)
    worth = (failures >= _FEWEST_FAILURES) & (failures >= repaired)
    unknown = np.bincount(part[renews], work[renews] == Work.UNKNOWN, count)
    if (stated := worth & (2 * unknown <= np.bincount(part[renews], minlength=count))).any():
        worth = stated if log.is_described and parts.words else worth
    mended = (repaired >= _FEWEST_FAILURES) & (repaired > failures)
    places = {name: place for place, name in enumerate(parts.names)}
    order = [places[each.name] for each in ranked]
    chosen = [place for place in order if worth[place]]
    repairable = [parts.names[place] for place in order if mended[place]]
    stops = not parts.names and log.amounts.downtime is not None and not log.is_described
    if parts.names and chosen:
        if parts.words:
            # A command that runs at once is worth more than one with every part.
            ready = [place for place in chosen if priced[:, place].all()]
            chosen = (ready if len(ready) >= min(len(chosen), _FEWEST_FAILURES) else chosen)[
                :_MOST_PARTS
            ]
            settings["data.parts"] = {parts.names[p]: list(parts.words[p][1]) for p in chosen}
        else:
            settings["data.group"] = reading.settings["group"]
        names = [parts.names[place] for place in chosen]
        return NextStudy("interval", names, settings | _costs(priced[:, chosen]), repairable)
    if not parts.names and worth[0] and not stops:
        return NextStudy("interval", [], settings | _costs(priced), [])
    if (log.failed & log.within).sum() < _FEWEST_FAILURES:
        return None
    if "group" in reading.settings:
        settings["data.group"] = "none"
    paid = log.amounts.cost is not None and (log.amounts.cost[log.failed] > 0).sum() >= FEWEST_JOBS
    costs = {"analysis": "repairable", "Ck": LOG if paid else BLANK, "Cp": BLANK}
    return NextStudy("repairable", [], settings | costs, repairable)


def _unstated_are_small(log: OrderLog) -> bool:
    """Whether the orders that don't say what was done cost too little to be replacements."""
    parts, ratios = log.components, []
    cost = np.zeros(len(parts.row)) if log.amounts.cost is None else log.amounts.cost[parts.row]
    for place in range(len(parts.names)):
        own = (parts.component == place) & (cost > 0)
        unstated, stated = (cost[own & (parts.work == k)] for k in (Work.UNKNOWN, Work.REPLACE))
        if min(len(unstated), len(stated)) >= FEWEST_JOBS:
            ratios.append((np.median(unstated) / np.median(stated), stated.sum()))
    small = sum(money for ratio, money in ratios if ratio < _SMALL)
    return bool(2 * small > sum(money for _, money in ratios))


def _jobs(log: OrderLog, row: IntArray, part: IntArray, count: int) -> tuple[IntArray, BoolArray]:
    """Each component's failures; and whether it has enough costs for Ck, then for Cp."""
    _, first, job = np.unique(
        np.c_[part, log.asset[row], log.when[row]], axis=0, return_index=True, return_inverse=True
    )
    failed, owner = np.bincount(job.ravel(), log.failed[row]) > 0, part[first]
    paid = np.zeros(len(first), bool)
    if log.amounts.cost is not None:
        paid = added_up(log.amounts.cost[row], job.ravel()) > 0
    priced = [np.bincount(owner[paid & kind], minlength=count) for kind in (failed, ~failed)]
    return np.bincount(owner[failed], minlength=count), np.array(priced) >= FEWEST_JOBS


def _costs(priced: BoolArray) -> dict[str, Any]:
    return {
        key: LOG if enough.all() else [LOG, BLANK] if enough.any() else BLANK
        for key, enough in zip(("Ck", "Cp"), priced, strict=True)
    }
