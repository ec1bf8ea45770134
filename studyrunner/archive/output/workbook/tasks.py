"""The planned jobs, in the columns that a maintenance system (CMMS) imports."""

import math
from collections import defaultdict

from studyrunner import words
from studyrunner.study.findings import Findings
from studyrunner.study.fleet import FleetFindings
from studyrunner.study.part import Advice, PartFindings, whole_interval
from studyrunner.study.records import Columns, Record

_COLUMNS = ("asset", "component", "task", "interval", "unit", "next_due_date")


def task_list(findings: Findings) -> Columns:
    """A row for each named part with a fixed interval, or else one for its whole component.

    The intervals are those that the plan follows. An overdue part is due on the plan's first day.
    A part without an interval is listed only if it is to be replaced at a shutdown.
    """
    result, advices = findings.result, _advices(findings)
    plan = result.get("plan") or {}
    due, numbered = defaultdict[str, list[Record]](list), set(plan.get("numbered") or ())
    for part in plan.get("due", ()):
        if part["component"] not in numbered:
            due[part["component"]].append(part)
    rows = []
    for component in result.get("components", [result]):
        name, (action, interval) = component["name"], _job(component, plan)
        interval = interval and _whole(interval, advices.get(name))
        task = f"{words.spaced(action).capitalize()} {name}"
        for part in due[name] or [{"asset": None, "due_date": None}]:
            if interval or part.get("when") == "shutdown":
                day = part["due_date"] and max(part["due_date"], plan["as_of"])
                every = (interval, result["unit"]) if interval else (None, None)
                rows.append((part["asset"] or None, name, task, *every, day))
    rows.sort(key=lambda row: (row[-1] is None, row[-1] or ""))
    return {key: [row[place] for row in rows] for place, key in enumerate(_COLUMNS)}


def _job(component: Record, plan: Record) -> tuple[str, float | None]:
    """The action, and its interval if the component has a fixed one."""
    if not (advice := component["recommendation"]):
        return "replace", None
    interval = advice.get("interval")
    action = advice["action"] if interval else "replace"
    if plan.get("follow") == "current":
        today = component.get("today") or {}
        interval = today.get("interval") if today.get("source") == "current_interval" else None
    return action, plan.get("intervals", {}).get(component["name"], interval)


def _advices(findings: Findings) -> dict[str, Advice]:
    if isinstance(findings, FleetFindings):
        return {name: part.advice for name, part in findings.parts.items()}
    if isinstance(findings, PartFindings):
        return {findings.result["name"]: findings.part.advice}
    return {}


def _whole(interval: float, advice: Advice | None) -> float:
    """A whole number if one is within 1%. It is rounded up only if the constraints allow that."""
    whole = math.floor(interval + 1e-9)
    if advice and interval == advice.decision.interval:
        whole = int(best) if (best := whole_interval(advice)) % 1 == 0 else 0
    if abs(whole - interval) <= interval / 100:
        return whole
    step = 10.0 ** (math.floor(math.log10(interval)) - 2)
    return float(f"{math.floor(interval / step + 1e-9) * step:.3g}")
