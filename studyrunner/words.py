"""Formatting of numbers and text for people to read."""

import math
import re
from collections.abc import Iterable, Sequence

NOTHING, TIME_UNIT = "–", "time unit"
_UNITS_WITH_PLURAL = ("minute", "hour", "day", "week", "month", "year", "cycle", "mile", TIME_UNIT)
_LONGEST_QUOTE, _FEWEST_WHOLE_DAYS = 60, 10
# How many of each unit a year has, and the count from which another unit reads better.
_CALENDAR = {
    "year": (1, 1e6),
    "month": (12, 100),
    "week": (365.25 / 7, 52.5),
    "day": (365.25, 100),
    "hour": (365.25 * 24, 100),
}
_FAMILY_NAMES = {
    "weibull": "Weibull",
    "weibull3": "three-parameter Weibull",
    "gompertz": "Gompertz",
}
_LIFE_PHRASES = {
    "weibull": "one Weibull",
    "weibull3": "a Weibull after a failure-free time",
    "gompertz": "a Gompertz distribution",
    "exponential": "an exponential distribution",
    "mixture": "a mixture of two kinds of part",
    "competing": "a pair of competing failure modes",
    "limited": "a distribution in which only some parts fail",
    "empirical": "the Kaplan–Meier estimate",
    "modes": "a distribution for each failure mode",
}
# Control characters, the marks that reorder text, and lone surrogates.
_UNPRINTABLE = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: str) -> str:
    """The text, with each character replaced that a terminal or an SVG reader would act on."""
    return _UNPRINTABLE.sub("\ufffd", text)


def number(value: float | None, digits: int = 4) -> str:
    if value is None or math.isnan(value):
        return NOTHING
    if math.isinf(value):
        return "∞"
    if value and not 1e-5 <= abs(value) < 1e12:
        return f"{value:.{digits}g}"
    decimals = max(digits - 1 - math.floor(math.log10(abs(value) or 1)), 0)
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def estimate(value: float | None, error: float = 0.0) -> str:
    """A number with three significant digits, or two if `error` makes the third meaningless."""
    if not value or not math.isfinite(value):
        return number(value)
    first = math.floor(math.log10(abs(value)))
    digits = 2 if error >= 2 * 10 ** (first - 1) else 3
    return number(round(value, digits - 1 - first), digits)


def percent(share: float | None, decimals: int = 1) -> str:
    if share is None or math.isnan(share):
        return NOTHING
    return f"{round(100 * share, decimals) + 0.0:,.{decimals}f}%"


def rough_percent(share: float) -> str:
    """A whole percentage, unless it is under 1%."""
    return percent(share, 0 if abs(share) >= 0.01 else 1)


def near_one(share: float | None) -> str:
    """A percentage with enough decimals to tell it from 100."""
    gap = 1 - share if share is not None and share < 1 else 1.0
    return percent(share, min(max(-math.floor(math.log10(gap)), 2), 8))


def age(value: float | None, unit: str | None, digits: int = 4) -> str:
    """An age or interval with its unit. None and infinity are written as "never".

    Days are whole from ten on, unless more than four digits are asked for.
    """
    if value is None or math.isinf(value):
        return "never"
    unit = _singular(unit)
    has_plural = unit in _UNITS_WITH_PLURAL
    shown = _age_number(value, unit, digits)
    return f"{shown} {unit or ''}{'s' if has_plural and shown != '1' else ''}".strip()


def ages(ends: Sequence[float | None], unit: str | None, digits: int = 3) -> str:
    low, high = ends
    if low is None or math.isinf(low):
        return age(low, unit)
    if high is None or math.isinf(high):
        return f"{age(low, unit, digits)} to never"
    first, last = (_age_number(end, unit, digits) for end in (low, high))
    return age(high, unit, digits) if first == last else f"{first} to {age(high, unit, digits)}"


def in_whole_days(value: float, unit: str | None) -> bool:
    return _singular(unit) in ("day", "d") and _FEWEST_WHOLE_DAYS <= abs(value) < math.inf


def _age_number(value: float, unit: str | None, digits: int) -> str:
    return number(round(value) if digits <= 4 and in_whole_days(value, unit) else value, digits)


def calendar_span(time: float, year: float | None) -> str | None:
    """The time as a whole number of years, months, weeks, days or hours; None if it isn't one.

    `year` is a year in the unit of `time`, and None if that isn't calendar time.
    """
    for name, (in_a_year, most) in _CALENDAR.items() if year else ():
        count = time / (year or 1) * in_a_year
        if 0.5 < count < most and math.isclose(count, round(count), rel_tol=1e-9):
            return counted(round(count), name)
    return None


def _singular(unit: str | None) -> str | None:
    return unit[:-1] if unit and unit[-1] == "s" and unit[:-1] in _UNITS_WITH_PLURAL else unit


def per(unit: str | None) -> str:
    return f"per {_singular(unit) or 'unit of time'}"


def money(amount: float | None, currency: str | None) -> str:
    return f"{number(amount)} {currency}" if currency else number(amount)


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def spaced(name: str) -> str:
    """An identifier with spaces in place of underscores."""
    return name.replace("_", " ")


def family(distribution: str) -> str:
    """A distribution's name as it is written in a sentence."""
    return _FAMILY_NAMES.get(distribution, distribution)


def life_name(distribution: str) -> str:
    """A phrase for a life distribution that can be the subject of a sentence."""
    return _LIFE_PHRASES.get(distribution) or f"a {distribution} distribution"


def series(words: Sequence[str]) -> str:
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def some(texts: Sequence[str], most: int) -> str:
    """The first texts, with semicolons between, and the number of the others."""
    rest = f"; and {len(texts) - most:,} more" if len(texts) > most else ""
    return "; ".join(texts[:most]) + rest


def quoted(text: str) -> str:
    """A cell or header, short enough and safe to print on one line."""
    clean = "".join(char for char in " ".join(text.split()) if char.isprintable())
    return f"'{clean}'" if len(clean) <= _LONGEST_QUOTE else f"'{clean[:_LONGEST_QUOTE]}...'"


def listed(texts: Iterable[str], most: int = 8) -> str:
    items = list(texts)
    shown = [quoted(text) if text else "an empty cell" for text in items[:most]]
    if len(items) > most:
        shown.append(f"{len(items) - most:,} more")
    return series(shown)
