"""A plan's calendar: its first day, its dates and its periods."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from studyrunner.arrays import FloatArray, IntArray
from studyrunner.config.study import Study
from studyrunner.data.reading import InService
from studyrunner.data.tables.dates import DAY, YEAR, as_text, read_date
from studyrunner.data.units import Units
from studyrunner.errors import AmbiguousDataError, ConfigError
from studyrunner.study.plan.items import Item
from studyrunner.words import quoted

_LAST_DAY = 253_402_214_400.0  # of the year 9999
_MOST_STEPS = 600
_STUB = 0.1  # of a step: a shorter first or last period joins its neighbour


@dataclass(frozen=True)
class Calendar:
    year: float | None
    """The length of a year in the study's unit; None if unknown."""
    as_of: float | None
    """The start of the plan, in seconds since 1970; None if unknown."""
    real_months: bool = False
    """Whether whole months are those of the calendar, and not twelfths of a year."""

    @classmethod
    def of(cls, study: Study, unit: str | None, items: Sequence[Item]) -> "Calendar":
        logs = (item.advice.life_model.context.in_service for item in items)
        ends = [log.as_of for log in logs if log and log.as_of is not None]
        units, plan = Units(unit, study.settings.usage), study.settings.plan
        given = plan.as_of if plan else None
        logged = max(ends, default=None)
        if ends or given:  # installation dates can extend a calendar, but don't create one
            dated = (item.in_service for item in items)
            ends += [parts.as_of for parts in dated if parts and parts.as_of is not None]
        year, as_of = units.year(dated=bool(ends or given)), max(ends, default=None)
        if ends and year != Units(unit).year(dated=True):
            raise ConfigError(
                f"The data's lifetimes are calendar time, but usage makes '{unit}' a time in use. "
                "Remove usage, or set unit=day."
            )
        if given is not None:
            if year is None:
                raise ConfigError(
                    "plan.as_of needs a calendar. Set unit to a time, or tie it to one with usage, "
                    "such as 300 km/day."
                )
            day = _day(given, "plan.as_of")
            if logged is not None and day < logged // DAY * DAY:
                raise ConfigError(
                    f"plan.as_of is before the log's end, {as_text(np.array([logged]))[0]}. To "
                    "plan from an earlier day, set data.end to it too."
                )
            as_of = max(day, logged or day)
        return cls(year, as_of, study.settings.months == "calendar")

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

    def time_of(self, date: str, key: str) -> float:
        """The time from the start of the plan to a date. The plan's first day is at time 0."""
        day = _day(date, key)
        if self.as_of is None or self.year is None:
            raise ConfigError(
                f"{key} has the date {quoted(date)}, but the plan has no first day. Give "
                "plan.as_of, or write the time from now, such as 6 weeks."
            )
        today = day // DAY == self.as_of // DAY
        return max(day - self.as_of, 0.0 if today else -np.inf) / YEAR * self.year

    def whole_months(self, time: float) -> int | None:
        """The number of calendar months that a duration stands for, if any."""
        if not self.real_months or self.as_of is None or self.year is None:
            return None
        months = 12 * time / self.year
        within = self.as_of + months * YEAR / 12 < _LAST_DAY
        return round(months) if within and abs(months - round(months)) < 1e-9 * months else None

    def months_after(self, time: float, months: IntArray) -> FloatArray:
        """The times of the same day in later months, or of their last day if they are shorter."""
        assert self.as_of is not None
        assert self.year
        start = np.datetime64(round(self.as_of + time / self.year * YEAR), "s")
        month, day = start.astype("datetime64[M]"), start.astype("datetime64[D]")
        last = (month + months + 1).astype("datetime64[D]") - 1
        days = np.minimum((month + months).astype("datetime64[D]") + (day - month), last)
        return self._times(days + (start - day))

    def _times(self, moments: NDArray[np.datetime64]) -> FloatArray:
        assert self.as_of is not None
        assert self.year
        seconds = moments.astype("datetime64[s]").astype(float)
        return np.asarray((seconds - self.as_of) / YEAR * self.year)

    def period_ends(self, horizon: float, step: float) -> FloatArray:
        """The end of each period. With a step of whole months, periods start on the first."""
        if (count := np.ceil(horizon / step - 1e-9)) > _MOST_STEPS:
            raise ConfigError(
                f"plan.horizon has {count:,.0f} steps, and the limit is {_MOST_STEPS}. "
                "Lengthen plan.step."
            )
        if not (months := self.whole_months(step)) or self.as_of is None:
            return np.append(step * np.arange(1, count), horizon)
        if length := self.whole_months(horizon):
            horizon = float(self.months_after(0.0, np.array(length)))
        month = np.datetime64(int(self.as_of), "s").astype("datetime64[M]")
        if self._times(np.array(month + 1)) < _STUB * step / months:
            month += 1
        ends = self._times(month + months * np.arange(1, int(count) + 2))
        return np.append(ends[ends < horizon - _STUB * step], horizon)


def _day(text: str, key: str) -> float:
    try:
        return read_date(text, key, None, None)
    except AmbiguousDataError as error:
        orders = (str(choice.settings[error.key]) for choice in error.choices)
        days = as_text(np.array([read_date(text, key, order, None) for order in orders]))
        raise ConfigError(
            f"{key} is {quoted(text)}, which could be two days. Write {' or '.join(days)}."
        ) from None
