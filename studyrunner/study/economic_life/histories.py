"""The ages at which a log observed each machine, and the machine's age at each order."""

from dataclasses import dataclass

import numpy as np

from studyrunner import words
from studyrunner.arrays import BoolArray, FloatArray, IntArray
from studyrunner.data.tables.dates import DAY, SECONDS
from studyrunner.data.units import Units, known
from studyrunner.errors import ConfigError, DataError, Notice
from studyrunner.study.economic_life.reading import CostReading

_YEAR = SECONDS["year"]
_GAPS = 10  # the first gaps between a machine's orders, which give its early rate
# A silence of this many gaps at either end of a history means that it wasn't observed. At a
# constant rate it has a chance of (1 + 7/10)^-10, or 0.5%.
_LONG_SILENCE = 7
_ONE_GAP = 1.1  # with room for months and years of unequal length
_OLDEST = 60  # whole ages up to this, with no unit, are years
_CALENDAR_YEARS = np.arange(1950, 2100)
_COMMISSIONING = 90 * DAY  # orders may come this long before an installation


@dataclass(frozen=True, eq=False)
class Histories:
    """Ages are in the study's unit. `machine`, `age`, `cost` and `years_ago` go by order."""

    names: list[str]
    start: FloatArray
    end: FloatArray
    retired: BoolArray
    machine: IntArray
    age: FloatArray
    cost: FloatArray
    """As booked, with 0 for an empty cell."""
    years_ago: FloatArray | None
    """Before the log's last order; None without dates."""
    year: float | None
    """A year in the study's unit, at the stated usage or else at the usage in the log."""
    by_meter: bool
    ages_are_assumed: bool
    is_yearly: bool
    """Whether the ages are whole years, each observed in full."""
    notices: list[Notice]


def histories_of(reading: CostReading, units: Units) -> Histories:
    log = reading.log
    assert log.amounts.cost is not None
    machine, when = log.asset[log.within], log.when[log.within]
    cost = np.nan_to_num(log.amounts.cost[log.within])
    dates = None if reading.dates is None else reading.dates[log.within]
    first, gap = _first_orders(machine, when, len(log.assets))
    per_unit, year = _scale(reading, units, machine, when, dates)
    opens, ends, notices = log.opens, log.ends, []
    assumed = log.dated and bool(np.isnan(reading.installed).all())
    in_years = year == 1 or (units.unit is None and when.max() <= _OLDEST)
    yearly = not log.dated and in_years and per_unit == 1 and not (when % 1).any()
    if log.dated:
        arrived = np.where((gap > 0) & (first - opens > _ONE_GAP * gap), first, opens)
        born = arrived if assumed else reading.installed
        begins = opens.min()
        from_new = (born >= begins) | ((begins - born <= _ONE_GAP * gap) & ~reading.start_is_given)
        opens = np.where(from_new, born, opens)
        born = np.where(first < reading.installed - _COMMISSIONING, np.nan, born)
        # The years after an unrecorded sale would count as years without costs.
        last, late_gap = _first_orders(machine, -when, len(ends))
        silent = ends + last > np.maximum(_LONG_SILENCE * late_gap, _ONE_GAP * _YEAR)
        ends = np.where(silent & (late_gap > 0), -last, ends)
        retired = ends < log.ends.max() - _ONE_GAP * np.maximum(late_gap, DAY)
    else:
        if np.isin(when, _CALENDAR_YEARS).all():
            raise DataError(
                f"{words.quoted(reading.columns['meter'])} holds calendar years, not ages. Add a "
                "column with each machine's age in that year, and name it in data.meter."
            )
        born = np.zeros(len(ends))
        if yearly:  # the first year of life is numbered 1, or else 0
            born -= (cost[when == 0] > 0).any()
            opens = np.maximum(first - 1, born)
        elif not reading.start_is_given:
            opens = np.where((gap > 0) & (first > _LONG_SILENCE * gap), first, 0.0)
        last = -_first_orders(machine, 0 * when if dates is None else -dates, len(ends))[0]
        retired = last < last.max() - _ONE_GAP * _YEAR
    if (undated := np.isnan(born)).any():
        names = words.listed((log.assets[place] for place in np.flatnonzero(undated)), most=5)
        text = f"Left out {names}: the installation date is missing, or is after the first orders."
        notices.append(Notice("unknown_ages", f"{text} Correct the dates."))
    kept = ~undated & np.isfinite(first) & (ends > opens)
    if not kept.any():
        raise DataError(
            "The log observes no machine at a known age for any length of time. Check the "
            "installation dates, and export several years of orders."
        )
    # An order that opens the observation paid for the time before it.
    counted = kept[machine] & ((when > opens[machine]) | (opens <= born)[machine])
    return Histories(
        names=[name for name, keep in zip(log.assets, kept, strict=True) if keep],
        start=((opens - born) / per_unit)[kept],
        end=((ends - born) / per_unit)[kept],
        retired=retired[kept],
        machine=(np.cumsum(kept) - 1)[machine[counted]],
        age=np.maximum((when - born[machine]) / per_unit, 0)[counted],
        cost=cost[counted],
        years_ago=None if dates is None else (dates.max() - dates[counted]) / _YEAR,
        year=year,
        by_meter=not log.dated,
        ages_are_assumed=assumed,
        is_yearly=yearly,
        notices=notices,
    )


def _first_orders(machine: IntArray, when: FloatArray, count: int) -> tuple[FloatArray, FloatArray]:
    """The time of each machine's first order, and the mean gap between its early orders."""
    owner, times = np.unique(np.c_[machine, when], axis=0).T
    orders = np.bincount(owner.astype(np.intp), minlength=count)
    place = np.minimum(np.cumsum(orders) - orders, len(times) - 1)
    gaps = np.clip(orders - 1, 0, _GAPS)
    gap = (times[place + gaps] - times[place]) / np.maximum(gaps, 1)
    return np.where(orders > 0, times[place], np.inf), gap


def _scale(
    reading: CostReading,
    units: Units,
    machine: IntArray,
    when: FloatArray,
    dates: FloatArray | None,
) -> tuple[float, float | None]:
    """The study's unit in seconds or in meter units, and a year in the study's unit."""
    year, meter = units.year(reading.log.dated), reading.unit
    if reading.log.dated:
        if year is None:
            raise ConfigError(
                f"The log has dates, which give no ages in {words.quoted(units.unit or '')}. Set "
                "unit=year, or give usage, or name the meter readings in data.meter."
            )
        return _YEAR / year, year
    used = None if dates is None else _yearly_use(machine, when, dates)
    if meter is None and used and year and not units.usage:
        return used / year, year
    if meter is None or known(meter) == known(units.unit or meter):
        return 1.0, year or used
    size = units.size(known(meter))
    if size and (units.usage or year is None or Units(meter).year(False)):
        return 1 / size, year or (used and used * size)
    if used and year:
        return used / year, year
    raise ConfigError(
        f"The log's meter is in {words.quoted(meter)}, but the study's unit is "
        f"{words.quoted(units.unit or '')}. Give usage, such as 2000 {meter}/year, or remove unit."
    )


def _yearly_use(machine: IntArray, readings: FloatArray, dates: FloatArray) -> float | None:
    """The fleet's mean advance of the meter in a year, to two digits so that ages are round."""
    order = np.lexsort((readings, dates, machine))
    same = np.diff(machine[order]) == 0
    advance, time = (float(np.diff(each[order])[same].sum()) for each in (readings, dates))
    return float(f"{advance / time * _YEAR:.2g}") if min(advance, time) > 0 else None
