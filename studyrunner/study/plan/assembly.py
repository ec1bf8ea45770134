"""Assembling a plan from the sections that the study asks for, or that its data allows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from studyrunner import words
from studyrunner.arrays import FloatArray
from studyrunner.config.schema import schema
from studyrunner.config.study import Study
from studyrunner.errors import ConfigError, Notice
from studyrunner.planning.schedule import ReplacementSchedule
from studyrunner.study.part import period_of
from studyrunner.study.plan import following, limits, shared_visits_and_caps
from studyrunner.study.plan.calendar import Calendar
from studyrunner.study.plan.due import due_list
from studyrunner.study.plan.following import Scheduled
from studyrunner.study.plan.forecast import forecast
from studyrunner.study.plan.items import Item
from studyrunner.study.plan.result import Period, Plan
from studyrunner.study.plan.shutdowns import fit_to_shutdowns, job_table, shutdowns_of
from studyrunner.study.plan.spares import stock
from studyrunner.study.records import Columns, Record, as_columns, as_json

_STEPS = 12


@dataclass(frozen=True)
class Planned:
    result: Record | None
    tables: dict[str, Columns]
    warnings: list[Notice]


def make_plan(study: Study, items: Sequence[Item], calendar: Calendar) -> Planned:
    """The plan, with its tables and warnings. The result is None if there is nothing to plan.

    A study with a dated log or with `ages` gets a plan even without the key `plan`.
    """
    settings, asked = study.settings, study.settings.plan or schema.Plan()
    wanted = settings.plan or any(item.advice.study.settings.ages for item in items)
    notices = limits.unused_prices(items, asked)
    if not items or not (wanted or calendar.as_of is not None):
        return Planned(None, {}, notices)
    horizon = asked.horizon or calendar.year or max(period_of(item.advice) for item in items)
    step = asked.step or (calendar.year or horizon) / _STEPS
    ends = calendar.period_ends(horizon, step)
    reach = max(float(ends[-1]), asked.lead_time or 0)
    shutdowns = shutdowns_of(asked, calendar, reach)
    until = max(reach, shutdowns.until(reach)[-1] if shutdowns else 0)
    left = {item.name: why for item in items if (why := limits.obstacle(item, asked, until))}
    items = [item for item in items if item.name not in left]
    if not items:
        return Planned(None, {}, limits.left_out(left, []) if wanted else [])
    running = [item for item in items if item.is_running]
    if not (running or asked.lead_time or asked.setup_cost or _has_cap(asked) or shutdowns):
        if wanted:
            raise ConfigError(
                "A plan starts from the parts in service. Give their ages, as in ages=[120,480], "
                "or a log, or mark them 'running' in the data's status column."
            )
        return Planned(None, {}, notices)
    notices += limits.left_out(left, [item for item in items if running and not item.is_running])
    notices += limits.partial_knowledge(running, asked, calendar)
    (as_of,), level = calendar.dates(ends[:1] * 0), settings.uncertainty.level
    plan = Plan(as_of, horizon, asked.follow, level, min(step, horizon), {})
    plan = replace(plan, numbered=[item.name for item in running if item.is_numbered] or None)
    plan = _with_shared_limits(replace(plan, lead_time=asked.lead_time), study, items, calendar)
    notices += _unfollowed(plan, asked, items, bool(shutdowns))
    followed = [Scheduled.of(item, _schedule(item, plan, asked), calendar) for item in items]
    plan = replace(plan, intervals={each.item.name: each.schedule.interval for each in followed})
    next_shutdown = None
    if shutdowns:
        ordinary = [Scheduled.of(i, following.recommended(i, asked), calendar) for i in items]
        fitted = fit_to_shutdowns(ordinary, shutdowns, calendar, reach, study.is_fleet)
        plan, notices = replace(plan, shutdowns=fitted.result), notices + fitted.warnings
        if plan.follow == "recommended":
            followed, next_shutdown = fitted.followed, float(shutdowns.times[0])
    in_service = [each for each in followed if each.item.is_running]
    if in_service:
        plan = _with_forecasts(plan, study, in_service, calendar, ends)
    if asked.lead_time:
        plan = replace(plan, spares=[stock(each, asked, calendar, reach) for each in followed])
    due = due_list(in_service, calendar, (plan.step, float(ends[-1])), next_shutdown)
    rows = [dict(zip(due, row, strict=True)) for row in zip(*due.values(), strict=True)]
    return Planned(as_json(plan) | {"due": rows}, _tables(plan, due), notices)


def _has_cap(asked: schema.Plan) -> bool:
    return asked.max_hours is not None or asked.max_spend is not None


def _with_shared_limits(
    plan: Plan, study: Study, items: Sequence[Item], calendar: Calendar
) -> Plan:
    """The plan with its shared visits and its cap. A cap that can't be met isn't followed."""
    asked = study.settings.plan or schema.Plan()
    if asked.setup_cost:
        plan = replace(plan, grouping=shared_visits_and_caps.grouping(items, asked.setup_cost))
    if _has_cap(asked):
        if not (period := asked.period or study.settings.period or calendar.year):
            raise ConfigError("The cap needs the time that it is for. Give plan.period.")
        cap = shared_visits_and_caps.cap(items, asked, period)
        unmet = plan.follow == "cap" and cap.intervals is None
        plan = replace(plan, cap=cap, follow="recommended" if unmet else plan.follow)
    return plan


def _schedule(item: Item, plan: Plan, asked: schema.Plan) -> ReplacementSchedule:
    if plan.follow == "cap" and plan.cap:
        return following.within_cap(item, plan.cap)
    if plan.follow == "grouping" and plan.grouping:
        return following.at_shared_visits(item, plan.grouping)
    return following.own_schedule(item, asked)


def _unfollowed(
    plan: Plan, asked: schema.Plan, items: Sequence[Item], has_shutdowns: bool
) -> list[Notice]:
    """Warnings that the plan can't follow what was asked for."""
    found = []
    if asked.follow == "current" and (unknown := [i.name for i in items if not i.has_practice]):
        text = f"{words.listed(unknown, most=4)} has no current_interval, so it is run to failure."
        found.append(Notice("no_current_practice", text))
    if plan.follow != asked.follow:
        text = "No plan fits within the cap, so this one follows the recommended intervals."
        found.append(Notice("cap_not_met", text))
    if asked.shutdowns and not has_shutdowns:
        text = f"All of plan.shutdowns lie before the plan's first day, {plan.as_of}. Add the next."
        found.append(Notice("shutdowns_unused", text))
    return found


def _with_forecasts(
    plan: Plan, study: Study, followed: Sequence[Scheduled], calendar: Calendar, ends: FloatArray
) -> Plan:
    asked = study.settings.plan or schema.Plan()
    how = (calendar, ends, (plan.level, asked.service_level), study.settings.seed)
    found = forecast(followed, *how, asked.setup_cost or 0.0)
    plan = replace(plan, forecast=found.periods, total=found.total, spares=found.stocks)
    if plan.follow != "current" and all(each.item.has_practice for each in followed):
        today = [Scheduled.of(each.item, each.item.todays_schedule, calendar) for each in followed]
        found = forecast(today, *how)
        plan = replace(plan, current_forecast=found.periods, current_total=found.total)
    return plan


def _tables(plan: Plan, due: Columns) -> dict[str, Columns]:
    followed = [(plan.follow, plan.forecast), ("current", plan.current_forecast or [])]
    periods = [{"follow": name} | _flat(period) for name, rows in followed for period in rows]
    tables: dict[str, Columns] = {
        "due": due,
        "shutdowns": as_columns(as_json(job_table(plan.shutdowns)) if plan.shutdowns else []),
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
    total = plan["total"] or {}
    shared = {name: plan.get(name) for name in ("grouping", "cap", "shutdowns")}
    row = {f"plan_{key}": total[key] for key in ("failures", "replacements", "cost") if total}
    row |= {"plan_stock": sum(each["stock"] for each in plan["spares"])} if plan["spares"] else {}
    row |= {f"{name}_cost": section["cost"] for name, section in shared.items() if section}
    return row | ({"cap_price": shared["cap"]["price"]} if shared["cap"] else {})
