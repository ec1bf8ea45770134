"""Fitting a plan to the plant's shutdowns, and listing the jobs of each."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from studyrunner import words
from studyrunner.arrays import FloatArray, IntArray
from studyrunner.config.schema import schema
from studyrunner.errors import ConfigError, Notice
from studyrunner.planning.schedule import risk
from studyrunner.planning.shutdowns import Prices, ShutdownPolicy, Shutdowns
from studyrunner.study.evidence import SMALL_SAVING
from studyrunner.study.plan.calendar import Calendar
from studyrunner.study.plan.following import Scheduled
from studyrunner.study.plan.items import Item
from studyrunner.study.plan.result import ShutdownJobs, ShutdownPlan
from studyrunner.study.records import Record

_KEY = "plan.shutdowns"
_MOST_AGES = 1000  # with more distinct ages, a part is treated as the next older of these
_MOST_LATER_JOBS = 20_000  # listed for each component, after each position's first
_JOB_KEYS = ("asset", "component", "count", "age", "risk")


def shutdowns_of(asked: schema.Plan, calendar: Calendar, reach: float) -> Shutdowns | None:
    """The shutdowns that are still to come; None if there are none."""

    def time_of(moment: float | str) -> float:
        return calendar.time_of(moment, _KEY) if isinstance(moment, str) else moment

    if not isinstance(given := asked.shutdowns, schema.RegularShutdowns):
        times = np.unique([time_of(moment) for moment in given or ()])
        return Shutdowns(times[times >= 0]) if (times >= 0).any() else None
    if reach / given.every > schema.MOST_SHUTDOWNS:
        raise ConfigError(
            f"{_KEY}.every gives over {schema.MOST_SHUTDOWNS:,} shutdowns in the time planned "
            "for. Lengthen it, or give it a unit, as in 6 month."
        )
    first = 0.0 if given.first is None else time_of(given.first)
    start = max(int(-first / given.every) - 1, given.first is None)
    steps = start + np.arange(int(reach / given.every) + 5)
    if months := calendar.whole_months(given.every):
        times = calendar.months_after(first, months * steps)
    else:
        times = first + given.every * steps
    # A shutdown on the plan's first day may have begun some hours before the data ends.
    dates = np.array(calendar.dates(np.r_[0.0, times]), object)
    today = (dates[1:] == dates[0]) & (dates[0] is not None)
    return Shutdowns(np.unique(np.maximum(times[(times >= 0) | today], 0.0)), given.every)


@dataclass(frozen=True)
class WithShutdowns:
    followed: list[Scheduled]
    result: ShutdownPlan
    warnings: list[Notice]


def fit_to_shutdowns(
    ordinary: Sequence[Scheduled],
    shutdowns: Shutdowns,
    calendar: Calendar,
    reach: float,
    is_fleet: bool,
) -> WithShutdowns:
    """The components' schedules with shutdowns, given their schedules without."""
    if all(each.item.advice.study.settings.Cp_shutdown is None for each in ordinary):
        raise ConfigError(
            f"{_KEY} needs Cp_shutdown, the cost of a planned replacement during a shutdown. "
            "Give it, for the whole study or for each component."
        )
    reasons = {each.item.name: why for each in ordinary if (why := _obstacle(each.item))}
    policies = {
        each.item.name: policy
        for each in ordinary
        if each.item.name not in reasons and (policy := _policy(each, shutdowns))
    }
    times = shutdowns.until(reach)
    followed, until = [], max(reach, times[-1])
    for each in ordinary:
        if policy := policies.get(each.item.name):
            dates = policy.due_dates(_distinct(each.schedule.ages), until)
            each = replace(each, schedule=replace(each.schedule, interval=np.inf, dates=dates))
        followed.append(each)
    costs = np.array([_long_run_cost(each, policies.get(each.item.name)) for each in ordinary])
    units = [each.item.units if is_fleet else 1 for each in ordinary]
    cost, cost_without = (units @ costs).tolist()
    result = ShutdownPlan(
        shutdowns.period,
        cost,
        cost_without,
        {e.item.name: np.inf for e in ordinary} | {n: p.replace_from for n, p in policies.items()},
        _jobs(followed, times, calendar),
    )
    return WithShutdowns(followed, result, list(_warnings(reasons, followed, result)))


def _obstacle(item: Item) -> str | None:
    """The reason why the component keeps its ordinary dates; None if it may use shutdowns."""
    advice = item.advice
    if (price := advice.study.settings.Cp_shutdown) is None:
        return "there is no Cp_shutdown"
    if float(price) >= advice.model.costs.preventive:
        return "Cp_shutdown is not below Cp"
    if not advice.model.traits.is_age_replacement:
        return "only age replacement is fitted to shutdowns"
    if advice.keeps_practice or not advice.search.longest:
        return "the data can't show that a change would pay"
    return None


def _policy(ordinary: Scheduled, shutdowns: Shutdowns) -> ShutdownPolicy | None:
    """The component's best use of the shutdowns; None if that isn't worth planning."""
    item, interval = ordinary.item, ordinary.schedule.interval
    by_mode, shares = item.failure_costs(ordinary.schedule)
    at_shutdown = float(item.advice.study.settings.Cp_shutdown or 0)
    prices = Prices(float(by_mode @ shares), float(item.advice.model.costs.preventive), at_shutdown)
    life, oldest = item.advice.model.life, item.oldest_allowed(interval)
    policy = ShutdownPolicy(life, prices, shutdowns, interval, oldest)
    if np.isfinite(interval):
        return policy
    # A part that is run to failure stays so, unless replacing it at the lower price clearly pays.
    cheap = ShutdownPolicy(life, replace(prices, planned=at_shutdown), shutdowns, interval)
    best = policy.cost if shutdowns.period else cheap.least_cost_without
    return policy if best < policy.cost_without * (1 - SMALL_SAVING) else None


def _long_run_cost(ordinary: Scheduled, policy: ShutdownPolicy | None) -> tuple[float, float]:
    """One unit's cost with and without shutdowns, on the scale of the recommendation's cost."""
    advice, interval = ordinary.item.advice, ordinary.schedule.interval
    without = advice.cost or 0.0
    if interval != advice.decision.interval and without:
        both = advice.model.cost(np.array([[interval, advice.decision.interval]])).ravel()
        without *= float(both[0] / both[1])
    return without * (policy.cost / policy.cost_without if policy else 1), without


def _distinct(ages: FloatArray) -> FloatArray:
    distinct = np.unique(ages)
    return distinct[::-1][:: -(-len(distinct) // _MOST_AGES)]


def _jobs(
    followed: Sequence[Scheduled], times: FloatArray, calendar: Calendar
) -> list[ShutdownJobs]:
    """Each shutdown's jobs, if no part fails before it is due."""
    jobs: list[list[Record]] = [[] for _ in times]
    parts, costs = [Counter[str]() for _ in times], np.zeros(len(times))
    for each in (each for each in followed if each.schedule.dates and each.item.is_running):
        item, schedule, listed = each.item, each.schedule, 0
        assert item.in_service is not None
        counts = np.ones(len(schedule.ages)) if schedule.counts is None else schedule.counts
        for turn, (rows, fitted, due) in enumerate(_replacements(each, times[-1])):
            stops, start = np.searchsorted(times, due * (1 - 1e-9)), np.maximum(fitted, 0.0)
            totals = np.bincount(stops, counts[rows], len(times))
            costs += totals * float(item.advice.study.settings.Cp_shutdown or 0)
            for stop in np.flatnonzero(totals).tolist():
                parts[stop][item.name] += int(totals[stop])
            if turn and (listed := listed + len(rows)) > _MOST_LATER_JOBS:
                continue
            risks = risk(schedule.life, start - fitted, due - start)
            for stop, row, age, chance in zip(stops, rows, due - fitted, risks, strict=True):
                job = (item.in_service.assets[row], item.name, int(counts[row]), age, chance)
                jobs[stop].append(dict(zip(_JOB_KEYS, job, strict=True)))
    lists = zip(times.tolist(), calendar.dates(times), jobs, parts, costs.tolist(), strict=True)
    return [
        ShutdownJobs(time, date, sorted(own, key=lambda job: -job["risk"]), dict(needed), cost)
        for time, date, own, needed, cost in lists
    ]


def _replacements(
    each: Scheduled, until: float
) -> Iterator[tuple[IntArray, FloatArray, FloatArray]]:
    """For each position's first part, then its second, and so on: those replaced at a shutdown.

    Yields their rows among the parts in service, when they are fitted, and when they are replaced.
    """
    assert each.schedule.dates is not None
    rows, fitted = np.arange(len(each.schedule.ages)), -each.schedule.ages
    while len(rows):
        due, stopped = each.schedule.dates.of(fitted)
        due = np.maximum(due, 0.0)
        within = due <= until * (1 + 1e-9)
        yield rows[stopped & within], fitted[stopped & within], due[stopped & within]
        rows, fitted = rows[within], due[within]


def _warnings(
    reasons: dict[str, str], followed: Sequence[Scheduled], result: ShutdownPlan
) -> Iterator[Notice]:
    by_reason = {why: [n for n in reasons if reasons[n] == why] for why in reasons.values()}
    texts = [
        f"The shutdowns aren't used for {words.listed(names, most=4)}, as {why}."
        for why, names in by_reason.items()
    ]
    if texts:
        yield Notice("shutdowns_unused", " ".join(texts))
    used = {name for shutdown in result.jobs for name in shutdown.parts}
    if few := [e.item.name for e in followed if e.item.name in used and e.item.has_few_failures]:
        yield Notice(
            "tentative_shutdowns",
            f"The shutdown jobs for {words.listed(few, most=4)} are tentative, as they rest on few "
            "failures. Inspect the parts that are taken out.",
        )


def job_table(result: ShutdownPlan) -> list[Record]:
    return [
        {"shutdown": number, "time": shutdown.time, "date": shutdown.date} | job
        for number, shutdown in enumerate(result.jobs, 1)
        for job in shutdown.jobs
    ]
