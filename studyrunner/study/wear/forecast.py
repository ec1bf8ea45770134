"""The fitted model of a study, and each unit's remaining life with its dates."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from studyrunner.arrays import FloatArray
from studyrunner.config.study import Study
from studyrunner.data.tables.dates import DAY, YEAR, as_text, read_date
from studyrunner.data.units import Units
from studyrunner.errors import ConfigError
from studyrunner.study.wear.history import History
from studyrunner.study.wear.models.curves import Curves
from studyrunner.study.wear.models.paths import Forecaster, quantiles
from studyrunner.study.wear.models.selection import Fitted
from studyrunner.study.wear.reader import WearReading

_FURTHEST = 200  # times the longest observation: a limit beyond that is "not in sight"
_LAST_DAY = 253_402_214_400.0  # of the year 9999


@dataclass(frozen=True, eq=False)
class Forecast:
    history: History
    fitted: Fitted
    curves: Curves | None
    level: float
    with_fit_error: bool

    @cached_property
    def remaining(self) -> FloatArray:
        """The median and the ends of the prediction interval, shaped (3, current units)."""
        return self.until(self.history.limit)

    def until(self, level: float, rows: slice | list[int] = slice(None)) -> FloatArray:
        """As `remaining`, for any level and for some of the units."""
        paths = self.history.paths.take(self.history.current[rows])
        longest = _FURTHEST * float(self.history.paths.observed.max())
        best: Forecaster = self.curves or self.fitted.process
        wide = self.fitted.draws if self.with_fit_error and not self.curves else best
        tail, count = (1 - self.level) / 2, len(paths.count)
        (median,) = quantiles(best.lasting(paths, level), [0.5], count, longest)
        low, high = quantiles(wide.lasting(paths, level), [tail, 1 - tail], count, longest)
        found = np.array([median, np.minimum(low, median), np.maximum(high, median)])
        return np.where(paths.level[:, -1] >= level, 0.0, found)


@dataclass(frozen=True, eq=False)
class Calendar:
    """Ties each current unit's time to the calendar. NaN stands for unknown."""

    latest: FloatArray
    """The date of the latest reading, in seconds since 1970."""
    pace: FloatArray
    """The seconds in one unit of time."""

    @classmethod
    def of(cls, study: Study, reading: WearReading, unit: str | None) -> "Calendar":
        given, parts = study.settings, reading.series
        as_of = given.wear.as_of if given.wear else None
        latest = np.array([part.date[-1] for part in parts if part.current])
        dated = not np.isnan(latest).all()
        if as_of and dated:
            raise ConfigError("The readings have their own dates. Remove wear.as_of.")
        year = Units(unit, None if reading.by_calendar else given.usage).year(reading.by_calendar)
        pace = np.full(len(latest), YEAR / year if year else math.nan)
        if dated and not reading.by_calendar and not given.usage:
            spans = np.array([(np.ptp(part.date), np.ptp(part.time)) for part in parts])
            own = spans[[part.current for part in parts]]
            usable = (own > 0).all(axis=1)
            pace[:] = spans[:, 0].sum() / spans[:, 1].sum() or math.nan
            pace[usable] = own[usable, 0] / own[usable, 1]
        if as_of:
            if not year:
                raise ConfigError(
                    "wear.as_of needs a calendar. Set unit to day or longer, or tie it to the "
                    "calendar with usage, such as 4000 h/year."
                )
            latest[:] = read_date(as_of, "wear.as_of", None, None)
        return cls(latest, pace)

    def moments(self, further: FloatArray) -> FloatArray:
        return np.asarray(self.latest + further * self.pace)


def day_of(seconds: float) -> str | None:
    if not seconds < _LAST_DAY:
        return None
    return as_text(np.array([(seconds + 0.5) // DAY * DAY]))[0]
