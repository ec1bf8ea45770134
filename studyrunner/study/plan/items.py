"""The inputs of a plan: each component's advice and parts in service, and a calendar."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from studyrunner.arrays import FloatArray
from studyrunner.config.study import Study
from studyrunner.data.reading import InService
from studyrunner.data.tables.dates import DAY, YEAR, as_text, read_date
from studyrunner.data.units import Units
from studyrunner.errors import AmbiguousDataError, ConfigError
from studyrunner.life.nonparametric.estimators import product_limit
from studyrunner.planning.schedule import ReplacementSchedule
from studyrunner.study.part import Advice
from studyrunner.words import quoted

_LAST_DAY = 253_402_214_400.0  # of the year 9999
_MOST_PARTS = 2_000_000


@dataclass(frozen=True, eq=False)
class Item:
    name: str
    advice: Advice
    given_units: float | None

    @property
    def units(self) -> float:
        counted = self.in_service and len(self.in_service.ages) + self.without_event
        return self.given_units or counted or 1

    @property
    def without_event(self) -> int:
        """The positions that have had no event in the log. The forecast covers them too."""
        count = self.advice.life_model.units_without_event
        return 0 if self.is_numbered or count > _MOST_PARTS else count

    @cached_property
    def in_service(self) -> InService | None:
        """The parts in service: from the key `ages` if given, and otherwise from the data."""
        context = self.advice.life_model.context
        if given := self.advice.study.settings.ages:
            ages, as_of = np.array(given), None
        elif context.in_service or not context.running or context.running.units > _MOST_PARTS:
            return context.in_service
        else:
            running, as_of = context.running.canonical(), context.running_as_of
            ages = np.repeat(running.time, running.weight.astype(np.intp))
        return InService([str(place + 1) for place in range(len(ages))], ages, as_of)

    @property
    def is_numbered(self) -> bool:
        """Whether the parts have generated numbers, because there are no asset names for them."""
        return self.in_service is not self.advice.life_model.context.in_service

    @property
    def obstacle(self) -> str | None:
        """The reason why the component can't be planned; None if it can be."""
        advice = self.advice
        if not advice.model.traits.is_scheduled_replacement:
            return f"cost={advice.study.options['cost'].name} isn't a plan of replacements"
        if advice.life_model.fit_at_covariates:
            return "with data.covariates each part has a life of its own"
        return "no interval meets the constraints" if advice.action == "infeasible" else None

    @property
    def has_practice(self) -> bool:
        return bool(
            self.advice.study.settings.current_interval or self.advice.life_model.context.removals
        )

    @cached_property
    def _removals(self) -> tuple[FloatArray, FloatArray] | None:
        """The ages at which the log's parts are removed, and the share that is kept past each."""
        model = self.advice.life_model
        if model.positions:
            return model.positions.removals.survival if model.positions.removals.any else None
        logged = model.context.removals
        return product_limit(logged) if logged and logged.failures else None

    def schedule(self, follow: str, ages: FloatArray) -> ReplacementSchedule:
        """The replacement schedule for parts of these ages, as recommended or as done today.

        Today's practice is `current_interval` if given. Otherwise it is the distribution of planned
        removals in the log, or running to failure if the log has none.
        """
        advice, interval = self.advice, self.advice.decision.interval
        if follow == "current":
            interval = advice.study.settings.current_interval or np.inf
            if np.isinf(interval) and (removals := self._removals):
                return ReplacementSchedule(advice.model.life, ages, removals=removals)
        if not np.isfinite(interval):
            return ReplacementSchedule(advice.model.life, ages, interval)
        traits = advice.model.traits
        by_calendar, minimal_repair = not traits.is_age_replacement, traits.repair == "minimal"
        return ReplacementSchedule(advice.model.life, ages, interval, by_calendar, minimal_repair)


@dataclass(frozen=True)
class Calendar:
    year: float | None
    """The length of a year in the study's unit; None if unknown."""
    as_of: float | None

    @classmethod
    def of(cls, study: Study, unit: str | None, items: Sequence[Item]) -> "Calendar":
        logs = (item.advice.life_model.context.in_service for item in items)
        ends = [log.as_of for log in logs if log and log.as_of is not None]
        units, plan = Units(unit, study.settings.usage), study.settings.plan
        given = plan.as_of if plan else None
        logged = max(ends, default=None)
        if ends or given:  # installation dates can extend a calendar, but don't create one
            dated = (
                item.in_service for item in items if item.advice.life_model.context.running_as_of
            )
            ends += [parts.as_of for parts in dated if parts and parts.as_of is not None]
        year, as_of = units.year(dated=bool(ends or given)), max(ends, default=None)
        if ends and year != Units(unit).year(dated=True):
            raise ConfigError(
                f"The data's lives are calendar time, but usage makes '{unit}' a time in use. "
                "Remove usage, or set unit=day."
            )
        if given is not None:
            if year is None:
                raise ConfigError(
                    "plan.as_of needs a calendar. Set unit to a time, or tie it to one with usage, "
                    "such as 300 km/day."
                )
            day = _first_day(given)
            if logged is not None and day < logged // DAY * DAY:
                raise ConfigError(
                    f"plan.as_of is before the log's end, {as_text(np.array([logged]))[0]}. To "
                    "plan from an earlier day, set data.end to it too."
                )
            as_of = max(day, logged or day)
        return cls(year, as_of)

    def ages(self, parts: InService) -> FloatArray:
        """The parts' ages at the plan's start. Dated parts have aged since their data ended."""
        if parts.as_of is None or self.as_of is None or self.year is None:
            return parts.ages
        return parts.ages + max(self.as_of - parts.as_of, 0.0) / YEAR * self.year

    def precedes(self, parts: InService) -> bool:
        """Whether the plan starts on an earlier day than the day of the parts' ages."""
        return self.as_of is not None and (parts.as_of or -np.inf) >= (self.as_of // DAY + 1) * DAY

    def dates(self, times: FloatArray) -> list[str | None]:
        """The date of each time, counted from the start of the plan; None if unknown."""
        if self.as_of is None or self.year is None:
            return [None] * len(times)
        seconds = self.as_of + times / self.year * YEAR + 1e-3
        real = (seconds > -_LAST_DAY / 5) & (seconds < _LAST_DAY)
        days = as_text(np.where(real, seconds, 0.0) // DAY * DAY)
        return [day if known else None for day, known in zip(days, real.tolist(), strict=True)]


def _first_day(text: str) -> float:
    try:
        return read_date(text, "plan.as_of", None, None)
    except AmbiguousDataError as error:
        orders = (str(choice.settings[error.key]) for choice in error.choices)
        days = as_text(np.array([read_date(text, "plan.as_of", order, None) for order in orders]))
        raise ConfigError(
            f"plan.as_of is {quoted(text)}, which could be two days. Write {' or '.join(days)}."
        ) from None
