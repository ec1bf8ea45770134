"""The readings as paths towards a limit: their direction, their ages and a new part's level."""

from dataclasses import dataclass

import numpy as np

from studyrunner import words
from studyrunner.arrays import BoolArray, FloatArray, IntArray
from studyrunner.errors import ConfigError, DataError
from studyrunner.study.wear.models.paths import Paths
from studyrunner.study.wear.reader import Series, WearReading

_YOUNG = 0.35  # a first time up to this share of the last is an age, and not a machine's meter
_AS_NEW = 0.06  # of the way to the limit: first readings this close together are of new parts


@dataclass(frozen=True, eq=False)
class History:
    """Levels are readings times `direction`, so they rise with wear."""

    series: list[Series]
    paths: Paths
    direction: int
    limit: float
    start: float
    """The level of a new part."""
    start_known: bool
    ages_known: bool

    @classmethod
    def of(cls, reading: WearReading, limit: float, start: float | None) -> "History":
        series, direction = reading.series, _direction(reading, limit, start)
        levels = [direction * part.value for part in series]
        paths = Paths.of([part.time for part in series], levels)
        if paths.worn.sum() <= 0:
            raise DataError(
                f"The readings don't move towards wear.limit={limit:g}, so they give no remaining "
                "life. Check data.reading and the limit, or take more readings later."
            )
        limit, first = direction * limit, paths.age[:, 0]
        pooled = paths.worn.sum() / paths.observed.sum()
        rates = np.where(paths.count > 2, paths.worn / np.maximum(paths.observed, 1e-300), pooled)
        renewed = np.array([part.renewed for part in series])
        step = paths.observed.sum() / (paths.count - 1).sum()
        young = ~renewed & (first <= max(_YOUNG * np.median(paths.age[:, -1]), 1.01 * step))
        at_zero = paths.level[:, 0] - rates * first
        if start is None:
            new, known = _new_level(np.where(young, at_zero, paths.level[:, 0]), renewed, limit)
            # Without a time of 0, equal first readings may be those of equally worn parts.
            known &= bool((young | renewed).any())
        else:
            new, known = direction * start, True
            young |= ~renewed & (np.abs(at_zero - new) <= 2 * _AS_NEW * (limit - new))
        from_new = np.where(young, at_zero, paths.level[:, 0]) - new <= 3 * _AS_NEW * (limit - new)
        ages = [p.time - (0 if aged else p.time[0]) for p, aged in zip(series, young, strict=True)]
        if start is not None and not reading.by_calendar:
            for row in np.flatnonzero(young & from_new & (first > 0)):
                ages[row], levels[row] = np.append(0.0, ages[row]), np.append(new, levels[row])
        aged = known and bool(from_new.all())
        return cls(series, Paths.of(ages, levels), direction, limit, new, known, aged)

    @property
    def current(self) -> IntArray:
        """The rows of the parts that are still fitted."""
        return np.flatnonzero([part.current for part in self.series])

    @property
    def allowance(self) -> float:
        """The wear from a new part to the limit."""
        return self.limit - self.start

    def reading_at(self, share: float) -> float:
        return self.direction * (self.start + share * self.allowance)

    def share_at(self, reading: float) -> float:
        return (self.direction * reading - self.start) / self.allowance


def _direction(reading: WearReading, limit: float, start: float | None) -> int:
    direction, series = reading.direction, reading.series
    latest = np.array([part.value[-1] for part in series if part.current])
    if not _has_trend(series):
        direction = 1 if limit > np.median([part.value[0] for part in series]) else -1
        direction = direction if start is None else 1 if limit > start else -1
    if (direction * (latest - limit) >= 0).all():
        low, high = (words.number(end) for end in (latest.min(), latest.max()))
        raise DataError(
            f"Every unit has already passed wear.limit={limit:g}: the readings "
            f"{'rise' if direction > 0 else 'fall'} with time, and the latest are "
            f"{low if low == high else f'{low} to {high}'}. Give the limit as a reading, in the "
            "readings' own unit. If it is right, replace them all."
        )
    if start is not None and direction * (limit - start) <= 0:
        raise ConfigError(
            f"The readings {'rise' if direction > 0 else 'fall'} with time, so wear.start, a new "
            f"part's reading, must be {'below' if direction > 0 else 'above'} wear.limit."
        )
    return direction


def _has_trend(series: list[Series]) -> bool:
    """Whether a common slope is three standard errors from 0. If not, it gives no direction."""
    time = np.concatenate([part.time - part.time.mean() for part in series])
    value = np.concatenate([part.value - part.value.mean() for part in series])
    explained, freedom = (time @ value) ** 2 / (time @ time), len(time) - len(series) - 1
    return bool(explained * max(freedom, 1) > 9 * (value @ value - explained) + 1e-20)


def _new_level(firsts: FloatArray, renewed: BoolArray, limit: float) -> tuple[float, bool]:
    """A new part's level, and whether the first readings agree on it."""
    typical = float(np.median(firsts))
    alike = np.abs(firsts - typical) <= _AS_NEW * (limit - typical)
    if alike.mean() >= 0.7 and (alike[renewed].any() or not renewed.any()):
        return typical, True
    lowest = float(firsts.min())
    alike = firsts - lowest <= _AS_NEW * abs(limit - lowest)
    return min(float(np.median(firsts[alike])), limit - 1e-9), bool(alike[renewed].any())
