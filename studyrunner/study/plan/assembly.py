"""Assembling a plan from the sections that the study asks for, or that its data allows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from studyrunner import words
from studyrunner.arrays import FloatArray
from studyrunner.config.schema import schema
from studyrunner.config.study import Study
from studyrunner.errors import ConfigError, Notice
from studyrunner.planning.simulated import MOST_HAZARD
from studyrunner.planning.spares import base_stock
from studyrunner.policy.optimum import can_run_to_failure
from studyrunner.study.part import period_of
from studyrunner.study.plan import shared_visits_and_caps
from studyrunner.study.plan.due import COLUMNS, due_list
from studyrunner.study.plan.forecast import forecast
from studyrunner.study.plan.items import Calendar, Item
from studyrunner.study.plan.result import Period, Plan, Stock
from studyrunner.study.records import Columns, Record, as_columns, as_json

_STEPS, _MOST_STEPS = 12, 600
_MOST_CYCLES = 400  # renewal cycles of one part, within the horizon or the lead time


@dataclass(frozen=True)
class Planned:
    result: Record | None
    tables: dict[str, Columns]
    warnings: list[Notice]


def make_plan(study: Study, items: Sequence[Item], calendar: Calendar) -> Planned:
    """The plan, with its tables and warnings. The result is None if there is nothing to plan.

    A study with a dated log or with `ages` gets a plan even without the key `plan`.
    """
    asked = study.settings.plan or schema.Plan()
    wanted = study.settings.plan or any(item.advice.study.settings.ages for item in items)
    if not items or not (wanted or calendar.as_of is not None):
        return Planned(None, {}, [])
    horizon = asked.horizon or calendar.year or max(period_of(item.advice) for item in items)
    ends = _ends(horizon, asked.step or (calendar.year or horizon) / _STEPS)
    reach = max(horizon, asked.lead_time or 0)
    left = {item.name: why for item in items if (why := _obstacle(item, asked.follow, reach))}
    items = [item for item in items if item.name not in left]
    if not items:
        return Planned(None, {}, _left_out(left, []) if wanted else [])
    running = [item for item in items if item.in_service and len(item.in_service.ages)]
    shared = asked.setup_cost or asked.max_hours is not None or asked.max_spend is not None
    if not (running or asked.lead_time or shared):
        if wanted:
            raise ConfigError(
                "A plan starts from the parts in service. Give their ages, as in ages=[120,480], "
                "or a log, or mark them 'running' in the data's status column."
            )
        return Planned(None, {}, [])
    notices = _left_out(left, [item for item in items if running and item not in running])
    notices += _partial_knowledge(running, asked, calendar)
    if asked.follow == "current" and (unknown := [i.name for i in items if not i.has_practice]):
        text = f"{words.listed(unknown, most=4)} has no current_interval, so it is run to failure."
        notices.append(Notice("no_current_practice", text))
    plan = _plan(study, items, running, calendar, ends)
    due = due_list(running, calendar, asked.follow, float(ends[0]), horizon)
    result: Record = as_json(plan) | {"due": due}
    return Planned(result, _tables(plan, due), notices)


def _ends(horizon: float, step: float) -> FloatArray:
    if (count := np.ceil(horizon / step - 1e-9)) > _MOST_STEPS:
        raise ConfigError(
            f"plan.horizon has {count:,.0f} steps, and the limit is {_MOST_STEPS}. "
            "Lengthen plan.step."
        )
    return np.append(step * np.arange(1, count), horizon)


def _obstacle(item: Item, follow: str, reach: float) -> str | None:
    if item.obstacle:
        return item.obstacle
    schedules = [item.schedule(each, np.zeros(1)) for each in (follow, "current")]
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


def _left_out(left: dict[str, str], ageless: Sequence[Item]) -> list[Notice]:
    reasons = {why: [n for n, reason in left.items() if reason == why] for why in left.values()}
    texts = [
        f"The plan leaves out {words.listed(n, most=4)}, as {why}." for why, n in reasons.items()
    ]
    if ageless:
        names = words.listed((item.name for item in ageless), most=4)
        texts.append(f"The due list and the forecast leave out {names}. Give its parts' ages.")
    return [Notice("not_planned", " ".join(texts))] if texts else []


def _partial_knowledge(
    running: Sequence[Item], asked: schema.Plan, calendar: Calendar
) -> Iterator[Notice]:
    in_service = [(item, item.in_service) for item in running if item.in_service]
    given = [
        (item, len(parts.ages) + item.without_event)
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
    if asked.as_of and any(not (item.is_numbered or parts.as_of) for item, parts in in_service):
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


def _plan(
    study: Study,
    items: Sequence[Item],
    running: Sequence[Item],
    calendar: Calendar,
    ends: FloatArray,
) -> Plan:
    settings, asked = study.settings, study.settings.plan or schema.Plan()
    level, horizon = settings.uncertainty.level, float(ends[-1])
    (as_of,) = calendar.dates(np.zeros(1))
    plan = Plan(as_of, horizon, asked.follow, level, lead_time=asked.lead_time)
    plan = replace(plan, numbered=[item.name for item in running if item.is_numbered] or None)
    how = (ends, (level, asked.service_level), settings.seed)
    if running:
        followed = forecast(running, calendar, asked.follow, *how)
        plan = replace(
            plan, forecast=followed.periods, total=followed.total, spares=followed.stocks
        )
    if asked.follow != "current" and running and all(item.has_practice for item in running):
        today = forecast(running, calendar, "current", *how)
        plan = replace(plan, current_forecast=today.periods, current_total=today.total)
    if asked.lead_time:
        plan = replace(plan, spares=[_stock(item, asked, asked.lead_time) for item in items])
    if asked.setup_cost:
        plan = replace(plan, grouping=shared_visits_and_caps.grouping(items, asked.setup_cost))
    if asked.max_hours is not None or asked.max_spend is not None:
        if not (period := asked.period or settings.period or calendar.year):
            raise ConfigError("The cap needs the time that it is for. Give plan.period.")
        plan = replace(plan, cap=shared_visits_and_caps.cap(items, asked, period))
    return plan


def _stock(item: Item, asked: schema.Plan, lead_time: float) -> Stock:
    schedule = item.schedule(asked.follow, np.zeros(1))
    if schedule.removals:
        schedule = replace(schedule, interval=schedule.typical_removal, removals=None)
    units = max(round(item.units), 1)
    return Stock(item.name, *base_stock(schedule, units, lead_time, asked.service_level))


def _tables(plan: Plan, due: list[Record]) -> dict[str, Columns]:
    followed = [(plan.follow, plan.forecast), ("current", plan.current_forecast or [])]
    periods = [{"follow": name} | _flat(period) for name, rows in followed for period in rows]
    tables: dict[str, Columns] = {
        "due": {key: [row[key] for row in due] for key in COLUMNS},
        "forecast": as_columns(periods),
        "spares": as_columns(as_json(plan.spares)),
    }
    return {name: table for name, table in tables.items() if any(map(len, table.values()))}


def _flat(period: Period) -> Record:
    row: Record = {}
    for key, value in as_json(period).items():
        name = key.removesuffix("_range")
        row |= {key: value} if name == key else {f"{name}_low": value[0], f"{name}_high": value[1]}
    return row


def plan_row(plan: Record) -> Record:
    """The plan's columns in a sweep's summary.csv."""
    total, shared = plan["total"] or {}, {name: plan.get(name) for name in ("grouping", "cap")}
    row = {f"plan_{key}": total[key] for key in ("failures", "replacements", "cost") if total}
    row |= {"plan_stock": sum(each["stock"] for each in plan["spares"])} if plan["spares"] else {}
    row |= {f"{name}_cost": section["cost"] for name, section in shared.items() if section}
    return row | ({"cap_price": shared["cap"]["price"]} if shared["cap"] else {})
