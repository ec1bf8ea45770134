"""The due list: when each part in service is due for replacement."""

from collections.abc import Sequence

import numpy as np

from studyrunner.planning.schedule import risk
from studyrunner.study.plan.items import Calendar, Item
from studyrunner.study.records import Record

COLUMNS = ("asset", "component", "age", "due_in", "due_date", "overdue", "risk")


def due_list(
    items: Sequence[Item], calendar: Calendar, follow: str, step: float, horizon: float
) -> list[Record]:
    """A row for each part in service, the most urgent first.

    `risk` is the probability that the part fails before it is due. For an overdue part it is the
    probability of failure within `step`, and for a part that is never due, within `horizon`.
    """
    assets, names, blocks = list[str](), list[str](), [np.empty((3, 0))]
    for item in items:
        assert item.in_service is not None
        ages = calendar.ages(item.in_service)
        schedule = item.schedule(follow, ages)
        due_in = (schedule.typical_removal if schedule.removals else schedule.interval) - ages
        ahead = np.where(due_in <= 0, step, np.where(np.isinf(due_in), horizon, due_in))
        blocks.append(np.array([ages, due_in, risk(schedule.life, ages, ahead)]))
        assets += item.in_service.assets
        names += [item.name] * len(ages)
    ages, due_in, risks = np.hstack(blocks)
    order = np.lexsort((-risks, due_in))
    listed = [[each[row] for row in order.tolist()] for each in (assets, names)]
    due_in = due_in[order]
    waits = [wait if wait < np.inf else None for wait in due_in.tolist()]
    rest = (ages[order].tolist(), waits, calendar.dates(due_in), (due_in < 0).tolist())
    rows = zip(*listed, *rest, risks[order].tolist(), strict=True)
    return [dict(zip(COLUMNS, row, strict=True)) for row in rows]
