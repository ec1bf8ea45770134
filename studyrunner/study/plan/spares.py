"""The stock to hold if each spare is reordered when it is used."""

from dataclasses import replace

import numpy as np

from studyrunner.config.schema import schema
from studyrunner.planning.simulated import work
from studyrunner.planning.spares import base_stock, stock_for_demand
from studyrunner.study.plan.calendar import Calendar
from studyrunner.study.plan.following import Scheduled
from studyrunner.study.plan.forecast import simulated_events
from studyrunner.study.plan.result import Stock

_STEPS, _MOST_STEPS = 16, 1000  # in a lead time, and in all
_DRAWS, _FUTURES = 3e5, (200, 2000)


def stock(each: Scheduled, asked: schema.Plan, calendar: Calendar, reach: float) -> Stock:
    """Shutdowns and shared visits need many parts at once, so their demand is simulated."""
    item, schedule, lead_time = each.item, each.schedule, asked.lead_time
    assert lead_time is not None
    units = max(round(item.units), 1)
    if not (schedule.dates or schedule.visits):
        if schedule.removals:
            schedule = replace(schedule, interval=schedule.typical_removal, removals=None)
        return Stock(item.name, *base_stock(schedule, units, lead_time, asked.service_level))
    if not item.is_running:  # without their ages, the parts are taken to be new
        schedule = replace(schedule, counts=np.array([float(units)]))
    steps = int(np.clip(_MOST_STEPS * lead_time / reach, 1, _STEPS))
    step = max(lead_time / steps, reach / _MOST_STEPS)
    ends = np.append(np.arange(step, reach * (1 - 1e-9), step), reach)
    futures = int(np.clip(_DRAWS / work(schedule, reach), *_FUTURES))
    rng = np.random.default_rng(item.advice.study.settings.seed)
    events = simulated_events(item, schedule, calendar, ends, futures, rng)
    demand = events[int(schedule.minimal_repair) :].sum(axis=0)
    return Stock(item.name, *stock_for_demand(demand, steps, asked.service_level))
