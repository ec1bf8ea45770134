"""How the advice for one part changes today's practice, and what that saves."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from studyrunner import words
from studyrunner.report.rates import Rates
from studyrunner.study.part import Advice, PartOutcome, whole_interval

START, SHORTEN, LENGTHEN, STOP, KEEP = CHANGES = ("Start", "Shorten", "Lengthen", "Stop", "Keep")
_SAME_INTERVAL = 0.01  # the relative difference up to which an interval counts as unchanged


def change_of(outcome: PartOutcome) -> str | None:
    """One of `CHANGES`; None if no interval meets the constraints."""
    advice, today, interval = outcome.advice, outcome.result.today, outcome.interval
    if math.isnan(interval):
        return None
    if advice.keeps_practice:
        return KEEP
    if today.source == "run_to_failure":
        return START if advice.is_worth_planning else KEEP
    if math.isinf(interval):
        return STOP
    if math.isinf(today.interval):  # some parts are replaced by plan, but at no usual age
        return START
    if math.isclose(interval, today.interval, rel_tol=_SAME_INTERVAL):
        return KEEP
    return SHORTEN if interval < today.interval else LENGTHEN


def digits(advice: Advice) -> int:
    """The number of significant digits to show in a recommended interval.

    There are more if rounding could miss a given candidate or break a constraint.
    """
    return 5 if advice.search.given or advice.search.limits else 3


def interval_text(part: PartOutcome, calendar: bool = True) -> str:
    """The interval to follow, in calendar units or whole days where those are allowed."""
    advice, unit = part.advice, part.advice.unit or words.TIME_UNIT
    if calendar and (text := words.calendar_span(part.interval, advice.calendar_year)):
        return text
    if part.interval != advice.decision.interval:
        return words.age(part.interval, unit)
    if words.in_whole_days(part.interval, unit):
        return words.age(whole_interval(advice), unit, 5)
    return words.age(part.interval, unit, digits(advice))


def round_text(part: PartOutcome) -> tuple[str, float] | None:
    """The round interval, and the share that it adds to the cost; None if it is nothing new."""
    advice, recommended = part.advice, part.result.recommendation
    if not (recommended.practical_cost and recommended.cost and advice.is_worth_planning):
        return None
    text = interval_text(replace(part, rounded=True))
    if text == interval_text(replace(part, rounded=False)):
        return None
    return text, recommended.practical_cost / recommended.cost - 1


def today_text(part: PartOutcome, calendar: bool = True) -> str:
    advice, interval = part.advice, part.result.today.interval
    span = calendar and words.calendar_span(interval, advice.calendar_year)
    return span or words.age(interval, advice.unit or words.TIME_UNIT)


@dataclass(frozen=True, eq=False)
class Saving:
    """What the advice saves against today: on all units if it is for a year, and else on one."""

    part: PartOutcome
    rates: Rates
    units: float

    @property
    def is_against_plan(self) -> bool:
        """Whether parts get planned work today."""
        return self.part.result.today.source != "run_to_failure"

    @property
    def baseline(self) -> str:
        return "today's practice" if self.is_against_plan else self.part.advice.doing_nothing

    @property
    def rate(self) -> float:
        """The saving rate of one unit; 0 if it is unknown."""
        return (self.part.result.today.saving_rate or 0.0) - self.part.rounding_cost

    @property
    def share(self) -> float | None:
        """The share of today's cost; None if nothing changes, or the saving is unknown."""
        result = self.part.result
        if not (self.is_against_plan or result.recommendation.saving):
            return None
        if not (result.today.cost and result.today.saving_rate) or change_of(self.part) == KEEP:
            return None
        return self.rate / result.today.cost

    @cached_property
    def error(self) -> float:
        """Half the width of the confidence interval of one unit's saving rate."""
        advice = self.part.advice
        draws = self.part.saving_draws
        tail = (1 - advice.study.settings.uncertainty.level) / 2
        return float(np.ptp(np.quantile(draws, [tail, 1 - tail]))) / 2

    @property
    def scope(self) -> str:
        """The units that an amount is for, with a leading space."""
        if not self.rates.is_yearly:
            return ""
        return " on one unit" if self.units == 1 else f" on {words.number(self.units)} units"

    def amount(self, rate: float) -> str:
        if not self.rates.is_yearly:
            return self.rates.number(rate)
        return self.rates.number(rate * self.units, self.error * self.units)

    def phrase(self) -> str:
        """The saving as a verb phrase, such as "saves about 22,000 EUR a year (55%) on 8 units"."""
        share, rate = self.share, self.rate
        assert share is not None
        if self.rates.is_yearly:
            return self.rates.change(rate * self.units, share, self.error * self.units) + self.scope
        size = words.rough_percent(abs(share)) if self.error else words.percent(abs(share))
        return f"saves {size}" if share > 0 else f"costs {size} more"
