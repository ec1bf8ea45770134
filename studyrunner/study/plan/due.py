"""The due list: when each part in service is due for replacement."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from studyrunner.planning.schedule import risk
from studyrunner.study.plan.calendar import Calendar
from studyrunner.study.plan.following import Scheduled


def due_list(
    followed: Sequence[Scheduled],
    calendar: Calendar,
    spans: tuple[float, float],
    shutdown: float | None,
) -> dict[str, list[Any]]:
    """The parts in service as columns, the most urgent first. `spans` is the step and the horizon.

    `risk` is the probability that the part fails before it is due. For a part that is due now it
    is the probability of failure within a step, and for one that is never due, within the horizon.
    `shutdown` is the time of the next shutdown, if the plan uses any.
    """
    assets, names, blocks = list[str](), list[str](), [np.empty((6, 0))]
    for each in followed:
        item, schedule, ages = each.item, each.schedule, each.schedule.ages
        assert item.in_service is not None
        due_in = schedule.due_in(ages)
        ahead = np.where(due_in <= 0, spans[0], np.where(np.isinf(due_in), spans[1], due_in))
        stopped = schedule.dates.of(-ages)[1] if schedule.dates else 0 * ages
        waiting = risk(schedule.life, ages, np.array(shutdown)) if shutdown else 0 * ages
        counts = np.ones(len(ages)) if schedule.counts is None else schedule.counts
        risks = risk(schedule.life, ages, ahead)
        blocks.append(np.array([ages, due_in, risks, counts, stopped, waiting]))
        assets += item.in_service.assets
        names += [item.name] * len(ages)
    table = np.hstack(blocks)
    order = np.lexsort((-table[2], table[1]))
    ages, due_in, risks, counts, stopped, waiting = table[:, order]
    columns: dict[str, list[Any]] = {
        "asset": [assets[row] for row in order.tolist()],
        "component": [names[row] for row in order.tolist()],
        "age": ages.tolist(),
        "due_in": [wait if wait < np.inf else None for wait in due_in.tolist()],
        "due_date": calendar.dates(due_in),
        "overdue": (due_in < 0).tolist(),
        "risk": risks.tolist(),
        "count": counts.astype(np.int64).tolist(),
    }
    if shutdown is not None:
        cases = [stopped > 0, due_in <= 0, np.isinf(due_in)]
        columns["when"] = np.select(cases, ["shutdown", "now", "failure"], "date").tolist()
        columns["risk_to_shutdown"] = waiting.tolist()
    return columns
