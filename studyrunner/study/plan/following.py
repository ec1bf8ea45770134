"""What a plan follows: each component with the schedule by which its parts are replaced."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from studyrunner.config.schema import schema
from studyrunner.planning.schedule import ReplacementSchedule
from studyrunner.study.part import practical_interval
from studyrunner.study.plan.calendar import Calendar
from studyrunner.study.plan.items import Item
from studyrunner.study.plan.result import Cap, Grouping
from studyrunner.study.plan.shared_visits_and_caps import can_share_visits


@dataclass(frozen=True, eq=False)
class Scheduled:
    item: Item
    schedule: ReplacementSchedule

    @classmethod
    def of(cls, item: Item, schedule: ReplacementSchedule, calendar: Calendar) -> "Scheduled":
        """The component's parts in service, at their ages at the start of the plan."""
        if item.is_running and (parts := item.in_service):
            schedule = replace(schedule, ages=calendar.ages(parts), counts=parts.counts)
        return cls(item, schedule)


def recommended(item: Item, asked: schema.Plan) -> ReplacementSchedule:
    advice = item.advice
    return item.schedule(practical_interval(advice) if asked.round else advice.decision.interval)


def own_schedule(item: Item, asked: schema.Plan) -> ReplacementSchedule:
    """The component's schedule before shared visits, a cap or shutdowns change it."""
    return item.todays_schedule if asked.follow == "current" else recommended(item, asked)


def within_cap(item: Item, cap: Cap) -> ReplacementSchedule:
    assert cap.intervals is not None
    return item.schedule(cap.intervals[item.name])


def at_shared_visits(item: Item, grouping: Grouping) -> ReplacementSchedule:
    if not can_share_visits(item):
        return item.schedule(item.advice.decision.interval)
    if np.isinf(interval := grouping.multiples[item.name] * grouping.base):
        return item.schedule(np.inf)
    delay = min(item.oldest_allowed(interval) - interval, grouping.base / 2)
    return replace(item.schedule(interval), by_calendar=True, visits=grouping.base, delay=delay)


def visit_times(followed: Sequence[Scheduled], horizon: float) -> list[float]:
    """The shared visits until `horizon`. There is one at the start if any part is due then."""
    if not (shared := [each.schedule for each in followed if each.schedule.visits]):
        return []
    base = shared[0].visits or np.inf
    at_start = any((schedule.due_in(schedule.ages) <= 0).any() for schedule in shared)
    return [base * visit for visit in range(not at_start, int(horizon / base + 1e-9) + 1)]
