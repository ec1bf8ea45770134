"""Whether the planned replacements were done."""

from dataclasses import dataclass

import numpy as np

from studyrunner.data.tables.dates import read_date
from studyrunner.study.part import Advice
from studyrunner.study.records import Record
from studyrunner.study.review.result import Advised, Work
from studyrunner.study.review.service import Period

TOLERANCE = 0.2  # of the interval, either way
_MOST = 0.8  # of the jobs


@dataclass(frozen=True)
class Planned:
    """What the study asked for. The times are in its unit."""

    interval: float | None
    """None for running to failure."""
    by_calendar: bool
    begins: float
    """The time from the study's end to the plan's first day."""
    wait: float
    """How long a job may wait for a shutdown or a shared visit."""
    at_shutdowns: bool


def planned(
    name: str, advised: Advised | None, advice: Advice, plan: Record, period: Period
) -> Planned | None:
    """From the archived result's `plan`, if any. None if there is nothing to check."""
    traits = advice.model.traits
    if advised is None or advised.action == "infeasible" or not traits.is_scheduled_replacement:
        return None
    intervals = {} if plan.get("follow") == "current" else plan.get("intervals", {})
    interval = intervals.get(name, advised.interval)
    if interval and not (advice.is_worth_planning or advice.keeps_practice):
        return None
    grouped = plan.get("follow") == "grouping"
    shutdowns = plan.get("shutdowns") or {}
    wait = plan["grouping"]["base"] / 2 if grouped else 0.0
    if at_shutdowns := shutdowns.get("replace_from", {}).get(name) is not None:
        times = [0.0, *(each["time"] for each in shutdowns["jobs"])]
        wait = shutdowns["every"] or float(np.diff(times).max(initial=0.0))
    begins, log = 0.0, period.old
    if log.dated and plan.get("as_of"):
        first_day = read_date(plan["as_of"], "plan.as_of", None, None)
        begins = max(first_day - float(log.ends.max()), 0.0) / log.per_unit
    by_calendar = bool(interval) and (grouped or not traits.is_age_replacement)
    return Planned(interval, by_calendar, begins, wait, at_shutdowns)


def work_done(asked: Planned, period: Period, group: str) -> Work:
    """A part that was overdue at the plan's start was due on that day."""
    service, interval = period.service(group, asked.by_calendar), asked.interval
    if interval is None:
        first_planned = ~service.first_failed & ~service.first_on_new_asset
        jobs = int(service.planned.sum() + first_planned.sum())
        if asked.at_shutdowns or not jobs:
            return Work(None, jobs, 0, 0, 0, _verdict(jobs, jobs))
        failures = int(service.failed.sum() + service.first_failed.sum())
        return Work(None, 0, jobs, 0, 0, _verdict(failures, failures + jobs))
    due = np.maximum(service.entry + asked.begins * (service.entry > 0), interval)
    late = service.age > due + max(TOLERANCE * interval, asked.wait)
    youngest = 0.0 if asked.at_shutdowns else interval - max(TOLERANCE * interval, asked.wait)
    early = int((service.planned & (service.age < youngest)).sum())
    on_time = int((service.planned & ~late).sum()) - early
    verdict = _verdict(on_time, on_time + early + int(late.sum()))
    failed_late = int((late & service.failed).sum())
    return Work(interval, on_time, early, int(late.sum()), failed_late, verdict)


def _verdict(followed: int, jobs: int) -> str:
    if not jobs:
        return "none_due"
    if followed >= _MOST * jobs:
        return "done"
    return "partly_done" if jobs - followed < _MOST * jobs else "not_done"
