"""Convert times and rates such as '4 h' and '5%/year' to a study's unit."""

import math
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from studyrunner.data.tables.dates import SECONDS
from studyrunner.data.tables.headers import UNITS
from studyrunner.errors import ConfigError
from studyrunner.words import quoted

Kind = Literal["age", "downtime", "rate", "interest", "labour"]
"""The kind of a quantity. An age is operating time, downtime is clock time, labour is in hours."""

_HOURS = {unit: seconds / 3600 for unit, seconds in ({"s": 1} | SECONDS).items()}
_DAY = _HOURS["day"]
_KILOMETRES = {"km": 1.0, "mile": 1.609344}
_NUMBER, _WORD = r"(\d+\.?\d*(?:[eE][-+]?\d+)?|\.\d+)", r"([^\W\d]+)"
_PER = r"\s*(?:/|\bper\b|\ban?\b)\s*"
_AMOUNT = re.compile(rf"{_NUMBER}\s*{_WORD}")
_RATE = re.compile(rf"{_NUMBER}\s*(%|[^\W\d]+|[$€£¥])??{_PER}{_WORD}")


def has_unit(value: object) -> bool:
    return isinstance(value, str) and any(p.fullmatch(value.strip()) for p in (_AMOUNT, _RATE))


def known(word: str) -> str:
    """The standard spelling of a unit. An unknown unit is lower-cased and loses a plural s."""
    word = word.strip().lower()
    return UNITS.get(word) or word.removesuffix("s")


def _ratio(unit: str, to: str) -> float | None:
    for sizes in (_HOURS, _KILOMETRES, {to: 1.0}):
        if unit in sizes and to in sizes:
            return sizes[unit] / sizes[to]
    return None


@dataclass(frozen=True)
class Units:
    unit: str | None
    usage: str | None = None
    """How much a part is used per calendar time, such as '4000 h/year'."""

    @cached_property
    def _use(self) -> tuple[str, float] | None:
        """The unit of usage, and the amount of usage per calendar hour."""
        if self.usage is None:
            return None
        found = _RATE.fullmatch(self.usage.strip())
        if (
            not found
            or not found[2]
            or known(found[3]) not in _HOURS
            or not 0 < float(found[1]) < 1e100
        ):
            raise ConfigError(
                f"usage is {quoted(self.usage)}. Write how much a part is used in some time of "
                "the calendar, such as 4000 h/year or 300 km/day."
            )
        unit, each_hour = known(found[2]), float(found[1]) / _HOURS[known(found[3])]
        if each_hour * _HOURS.get(unit, 0) > 1 + 1e-9:
            raise ConfigError(f"usage is {quoted(self.usage)}, which is more than all the time.")
        return unit, each_hour

    def check(self) -> None:
        if self._use and self.unit and self._in_calendar(known(self.unit)) is None:
            raise ConfigError(
                f"usage is {quoted(self.usage or '')}, but the study's unit is "
                f"{quoted(self.unit)}. Give the usage in that unit."
            )

    def _in_calendar(self, unit: str) -> float | None:
        """The calendar hours in one `unit`, or None if unknown.

        A unit of time that is no longer than the unit of usage is read as operating time.
        """
        if self._use and (size := _ratio(unit, self._use[0])) and (unit not in _HOURS or size <= 1):
            return size / self._use[1]
        return _HOURS.get(unit)

    def size(self, unit: str, *, by_clock: bool = False) -> float | None:
        """The size of one `unit` in the study's unit, or None if it can't be converted."""
        study_unit = known(self.unit or "")
        if by_clock and (ratio := _ratio(unit, study_unit)):
            return ratio
        given = _HOURS.get(unit) if by_clock else None
        given, study = given or self._in_calendar(unit), self._in_calendar(study_unit)
        return given / study if given and study else _ratio(unit, study_unit)

    def year(self, dated: bool) -> float | None:
        """The length of a year in the study's unit, or None if calendar time is unknown.

        A unit of hours is not enough, because they may be operating hours.
        """
        calendar = dated or self._use or _HOURS.get(known(self.unit or ""), 0) >= _DAY
        return self.size("year") if calendar else None

    def assumes_full_use(self, text: str) -> bool:
        """Whether `text` is in days or longer, but the study's unit is shorter and has no usage."""
        word = re.split(r"[\W\d]", text.strip())[-1]
        short = _HOURS.get(known(self.unit or ""), _DAY) < _DAY
        return short and not self._use and _HOURS.get(known(word), 0) >= _DAY

    def value(self, key: str, text: str, kind: Kind) -> float:
        rate = kind in ("rate", "interest")
        found = (_RATE if rate else _AMOUNT).fullmatch(text.strip())
        start = f"{key} is {quoted(text)}"
        if not found or (rate and found[2] == "%" and kind != "interest"):
            example = {"interest": "5%/year", "rate": "2/year"}.get(kind, "4 h")
            raise ConfigError(f"{start}. Write it as a plain number, or like {example}.")
        amount, unit = float(found[1]), known(found.groups()[-1])
        units = Units("h") if kind == "labour" else self
        if units.unit is None:
            raise ConfigError(f"{start}, but the study has no unit to put that in. Set unit.")
        if (size := units.size(unit, by_clock=kind == "downtime")) is None:
            usable = kind != "labour" and unit in UNITS.values()
            remedy = "Give it in that unit"
            if usable:
                remedy += ", or tie the two with usage, such as 300 km/day"
            raise ConfigError(f"{start}, which can't be put in {quoted(units.unit)}. {remedy}.")
        if not rate:
            return amount * size
        return (math.log1p(amount / 100) if found[2] == "%" else amount) / size
