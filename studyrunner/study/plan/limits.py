"""What a plan leaves out or has to assume, and the warnings that say so."""

from collections.abc import Iterator, Sequence

import numpy as np

from studyrunner import words
from studyrunner.config.schema import schema
from studyrunner.errors import Notice
from studyrunner.planning.simulated import MOST_HAZARD
from studyrunner.policy.optimum import can_run_to_failure
from studyrunner.study.plan.calendar import Calendar
from studyrunner.study.plan.following import own_schedule
from studyrunner.study.plan.items import Item

_MOST_CYCLES = 400  # renewal cycles of one part, within the horizon or the lead time


def obstacle(item: Item, asked: schema.Plan, reach: float) -> str | None:
    """The reason why the component can't be planned until `reach`; None if it can be."""
    if item.obstacle:
        return item.obstacle
    schedules = [own_schedule(item, asked), item.todays_schedule]
    if reach > _MOST_CYCLES * min(schedule.typical_cycle for schedule in schedules):
        return f"each part is replaced over {_MOST_CYCLES} times in the time planned for"
    oldest = item.in_service.ages.max(initial=0.0) if item.in_service else 0.0
    for schedule in (each for each in schedules if each.minimal_repair):
        age = np.array(min(schedule.interval, oldest + reach))
        if schedule.life.cumulative_hazard(age) >= MOST_HAZARD:
            return f"a part would be repaired over {MOST_HAZARD:,.0f} times before it is renewed"
    unrenewed = np.isinf(schedules[0].interval) and not schedules[0].removals
    advised = np.isinf(item.advice.decision.interval)
    if unrenewed and not (advised or can_run_to_failure(item.advice.model)):
        return "a repair that costs less than a new part can't renew it. Give current_interval"
    return None


def left_out(left: dict[str, str], ageless: Sequence[Item]) -> list[Notice]:
    reasons = {why: [n for n, reason in left.items() if reason == why] for why in left.values()}
    texts = [
        f"The plan leaves out {words.listed(n, most=4)}, as {why}." for why, n in reasons.items()
    ]
    if ageless:
        names = words.listed((item.name for item in ageless), most=4)
        texts.append(f"The due list and the forecast leave out {names}. Give its parts' ages.")
    return [Notice("not_planned", " ".join(texts))] if texts else []


def partial_knowledge(
    running: Sequence[Item], asked: schema.Plan, calendar: Calendar
) -> Iterator[Notice]:
    in_service = [(item, item.in_service) for item in running if item.in_service]
    given = [
        (item, parts.units + item.without_event)
        for item, parts in in_service
        if item.advice.study.settings.units
    ]
    if uneven := [f"{n:,} for '{i.name}', of {i.units:,g}" for i, n in given if n != i.units]:
        text = "The due list and the forecast cover only the parts with an age, and not all units"
        yield Notice("ages_differ", f"{text}: {'; '.join(uneven[:4])}.")
    planned = (item for item in running if np.isfinite(item.advice.decision.interval))
    if ageless := [item for item in planned if item.without_event]:
        count = sum(item.without_event for item in ageless)
        yield Notice(
            "unknown_ages",
            f"For {words.listed((item.name for item in ageless), most=4)}, the forecast covers "
            f"{words.counted(count, 'position')} without an event, but the due list doesn't. "
            "Their parts are at least as old as the log.",
        )
    if asked.as_of and any(item.is_logged and not parts.as_of for item, parts in in_service):
        yield Notice(
            "assumed_readings",
            "Each machine's last meter reading was taken as its reading on plan.as_of. If they "
            "have run since, add a row of the type 'reading' for each.",
        )
    if later := [item.name for item, parts in in_service if calendar.precedes(parts)]:
        yield Notice(
            "later_ages",
            f"The ages of {words.listed(later, most=4)} are from after plan.as_of, so its parts "
            "fall due too early. Set data.end to the plan's first day too.",
        )


def unused_prices(items: Sequence[Item], asked: schema.Plan) -> list[Notice]:
    if asked.shutdowns or all(item.advice.study.settings.Cp_shutdown is None for item in items):
        return []
    return [Notice("unused_setting", "Cp_shutdown has no effect without plan.shutdowns.")]
