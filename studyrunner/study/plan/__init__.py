"""A maintenance plan, made from the recommended intervals of one part or of a fleet."""

from studyrunner.study.plan.assembly import make_plan, plan_row
from studyrunner.study.plan.calendar import Calendar
from studyrunner.study.plan.items import Item

__all__ = ["Calendar", "Item", "make_plan", "plan_row"]
