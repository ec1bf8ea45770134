"""Reasons to doubt an economic life, most serious first, and other warnings."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from studyrunner import words
from studyrunner.arrays import FloatArray
from studyrunner.config.schema.quantities import dotted, quantities
from studyrunner.data.units import Units
from studyrunner.errors import Notice
from studyrunner.study.economic_life.advice import Advice
from studyrunner.study.economic_life.result import Uncertainty
from studyrunner.study.economic_life.spending import Spending
from studyrunner.study.evidence import HIGH_REGRET, REGRET_FACTOR, TOLERATED_RISK, Doubt, misread

_FEW_MACHINES = 5
_INFLATION = (0.03, 0.05)  # a year; tried if the study gives none
_DEFLATE = "Give machine.inflation, such as 3%/year, or 0 if the costs are at today's prices."
_MANY_UNPRICED = 1 / 3  # of the orders
_OTHER_SCALE = 8  # a ratio of costs that suggests a month's cost was taken for a year's
_RISE = 1.1  # the ratio of later to earlier running costs that counts as a rise
_TWO_KINDS = 0.5  # the coefficient of variation if half of the machines cost three times as much
_COMPARE = "Compare the machines in machines.csv, and study each kind with data.where."
_MISREAD = {
    "unread_amounts": "some costs couldn't be read",
    "no_asset": "the log may hold several machines",
    "stray_date": "a date may be mistyped",
}


def doubts_of(advice: Advice, spread: Uncertainty | None, read: Sequence[Notice]) -> list[Doubt]:
    found = [*misread(read, _MISREAD), *_of_inputs(advice)]
    if spending := advice.spending:
        found += _of_ages(advice, spending)
    found += _of_edge(advice)
    if spending:
        found += [*_of_costs(advice, spending), *_of_sampling(advice, spending, spread)]
    return found


def _doubt(code: str, clause: str, next_step: str, detail: str = "") -> Doubt:
    return Doubt(code, clause, next_step, detail or f"{clause[0].upper()}{clause[1:]}.")


def _changes(advice: Advice, running: FloatArray) -> bool:
    """Whether the advice would be notably worse than the best, at these running costs."""
    return bool(advice.decide(running).regret(advice.periods) > REGRET_FACTOR - 1)


def _ignores_inflation(advice: Advice) -> bool:
    dated = advice.spending is not None and advice.spending.histories.years_ago is not None
    return dated and advice.machine.inflation is None


def _of_inputs(advice: Advice) -> Iterator[Doubt]:
    study, flows = advice.study, advice.decision.machine
    units, log = Units(advice.unit, study.settings.usage), advice.spending
    timed = [
        dotted(path)
        for path, (text, _) in quantities(study.as_given).items()
        if units.assumes_full_use(text) and dotted(path) != "machine.inflation"
    ]
    if timed and (log is None or log.histories.by_meter):
        usage = f"{words.number(advice.year or 2000, 2).replace(',', '')} {advice.unit}/year"
        clause = f"for {words.series(timed)}, the machine was taken to work round the clock"
        yield _doubt("assumed_usage", clause, f'Give its use, such as "usage={usage}".')
    if flows.resale.max() > flows.outlay > 0:
        clause = "a resale value is above the machine's price"
        yield _doubt("resale_above_price", clause, "Check machine.price and machine.resale.")
    rival, own = advice.decision.challenger, flows.equivalent.min()
    if rival is not None and own > 0 and not own / _OTHER_SCALE < rival[0] < own * _OTHER_SCALE:
        clause = "the challenger's cost is of another size than this machine's"
        step = f"Check that machine.challenger is a cost {words.per(advice.unit)}, not a price."
        yield _doubt("challenger_scale", clause, step)


def _of_edge(advice: Advice) -> Iterator[Doubt]:
    flows = advice.decision.machine
    last, half = len(flows.resale), len(flows.resale) // 2
    logged = advice.spending is not None and last + advice.skipped == len(advice.logged)
    step = "Run the study again when the machines are older."
    if not logged:
        step = "Add later periods to the lists under machine."
    if advice.decision.is_open:
        flat = half and flows.running[-half:].sum() <= _RISE * flows.running[:half].sum()
        if flat and advice.periods == last and advice.machine.challenger is None:
            clause = "running costs hardly rise with age, so these figures show no economic life"
            yield _doubt("no_ageing", clause, f"Don't replace it for its age alone. {step}")
        clause = f"the figures end at {advice.age(last)}, and a longer time may cost less"
        yield _doubt("last_age", clause, step)
    # A cheaper challenger can only shorten the time, so "replace now" stays firm.
    if (rival := advice.challenger) and rival.life == len(rival.resale) and advice.periods:
        clause = "the challenger's cost is still falling at its last age"
        yield _doubt("challenger_last_age", clause, "Give its costs for later periods.")


def _of_ages(advice: Advice, spending: Spending) -> Iterator[Doubt]:
    if spending.histories.ages_are_assumed:
        yield _doubt(
            "assumed_ages",
            "the machines' ages are unknown, so each was taken as new when its records begin",
            "List each machine's installation date in a file, and name it in data.assets. Or name "
            "a column of meter readings in data.meter.",
        )
    log = spending.histories
    if log.is_yearly and log.years_ago is not None and len(log.age) > 2 * spending.exposure.sum():
        clause = "the ages are whole years, so partly observed years count as complete"
        yield _doubt("whole_years", clause, "Give installation dates in data.assets instead.")
    unseen = np.flatnonzero(~spending.seen)
    if len(unseen := unseen[unseen >= (0 if advice.challenger else advice.skipped)]):
        span = words.ages((unseen[0] * advice.step, (unseen[-1] + 1) * advice.step), advice.unit)
        yield _doubt(
            "unobserved_ages",
            f"the log has too little on some ages from {span}",
            "Export earlier orders, or list the costs in machine.running instead.",
            f"Some ages from {span} were hardly observed, and take the costs of the nearest ages.",
        )


def _of_costs(advice: Advice, spending: Spending) -> Iterator[Doubt]:
    log, currency = spending.histories, advice.study.settings.currency
    early = spending.cost[log.age < advice.step / 10]
    if not advice.machine.challenger and early.max(initial=0) > (advice.machine.price or 0) / 2 > 0:
        clause = "an order on a new machine is so large that it may be the purchase"
        yield _doubt("purchase_in_log", clause, "If it is, leave it out with data.where.")
    if np.mean(log.cost == 0) > _MANY_UNPRICED:
        clause = f"{words.percent(float(np.mean(log.cost == 0)), 0)} of the orders have no cost"
        yield _doubt("many_unpriced", clause, "Check that all costs were booked and exported.")
    largest = int(np.argmax(np.abs(spending.cost) * (spending.period < len(spending.seen))))
    others = np.where(np.arange(len(log.cost)) == largest, np.median(spending.cost), spending.cost)
    if _changes(advice, replace(spending, cost=others).running):
        amount = words.money(log.cost[largest], currency)
        name = words.quoted(log.names[log.machine[largest]] or "the machine")
        clause = f"the answer depends on one order, of {amount} on {name}"
        yield _doubt("large_order", clause, "Check that order, and whether others will need it.")
    for rate in _INFLATION if _ignores_inflation(advice) else ():
        if _changes(advice, spending.deflated(math.log1p(rate)).running):
            clause = f"inflation of {rate:.0%} a year would change the answer"
            yield _doubt("inflation_matters", clause, _DEFLATE)
            break
    if spending.spread() > _TWO_KINDS:
        clause = "the machines' costs differ so much that one age may not suit them all"
        yield _doubt("machines_differ", clause, _COMPARE)
    each_once = np.ones(len(log.names))
    if log.retired.any() and _changes(advice, spending.weighted(each_once, own_levels=True)):
        yield _doubt(
            "survivor_bias",
            "some machines have left the fleet, and those that stayed have different costs",
            _COMPARE,
        )


def _of_sampling(advice: Advice, spending: Spending, spread: Uncertainty | None) -> Iterator[Doubt]:
    following = min(advice.skipped + advice.periods, len(spending.seen) - 1)
    if (count := int(spending.machines[following])) < _FEW_MACHINES:
        clause = f"only {words.counted(count, 'machine')} can show the costs near that age"
        yield _doubt("few_machines", clause, "Add the orders of more machines of this kind.")
    if spread is None or advice.bootstrap is None:
        if len(spending.exposure) >= _FEW_MACHINES:
            clause = "the sampling error wasn't checked"
            yield _doubt("no_bootstrap", clause, "Remove uncertainty.samples=0.")
        return
    more = "Add more machines or more years, and run the study again."
    if np.mean(advice.bootstrap.regret(advice.periods) > HIGH_REGRET) > TOLERATED_RISK:
        clause = f"the costs vary so much that another age may be {HIGH_REGRET:.0%} cheaper"
        yield _doubt("uncertain_life", clause, more)
    elif math.isinf((spread.keep_for or spread.interval)[1]) and not advice.decision.is_open:
        yield _doubt("uncertain_life", "the best age may lie beyond the ages observed", more)


def other_warnings(advice: Advice) -> Iterator[Notice]:
    """The warnings that don't make the advice tentative."""
    current, last = advice.study.settings.current_interval, len(advice.decision.machine.resale)
    if current and not 1 <= round(current / advice.step, 6) <= last:
        text = f"current_interval can't be priced: the costs are for {advice.age(1)} to "
        yield Notice("unused_setting", f"{text}{advice.age(last)}.")
    if advice.spending is None:
        return
    log = advice.spending.histories
    if log.by_meter and advice.study.settings.data and advice.study.settings.data.assets:
        text = "data.assets isn't used, as the meter gives the ages. data.meter=none uses dates."
        yield Notice("unused_setting", text)
    if _ignores_inflation(advice):
        yield Notice("no_inflation", f"Rising prices count as ageing here. {_DEFLATE}")
    closing = log.age == log.end[log.machine]  # a last row often only ends the observation
    counts = {"order": (log.cost == 0) & ~closing, "credit": log.cost < 0}
    if any(rows.any() for rows in counts.values()):
        zeros, credits = (words.counted(int(rows.sum()), noun) for noun, rows in counts.items())
        text = f"The log has {zeros} without a cost, and {credits}. All count as they were booked."
        yield Notice("unpriced_jobs", text)
