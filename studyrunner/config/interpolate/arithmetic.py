"""The resolvers mul, div, add and sub, for numbers, itemized costs and values with a unit."""

import operator
import re
from decimal import Decimal
from typing import Any

from pydantic import ValidationError

from studyrunner.config.schema.values import MOST, BuildUp
from studyrunner.data.units import has_unit, known

_OPERATIONS = {
    "mul": operator.mul,
    "div": operator.truediv,
    "add": operator.add,
    "sub": operator.sub,
}
_AMOUNT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)(.*)", re.DOTALL)


def calculate(name: str, first: Any, second: Any) -> int | float | str:
    """The result of the resolver `name` on two values. Raises ValueError with the reason.

    Decimal arithmetic is used, so that 1.1 times 600 is exactly 660.
    """
    (left, unit), (right, other) = _amount(first), _amount(second)
    alike = known(unit.strip()) == known(other.strip())
    if name == "mul" and not (unit and other):
        unit = unit or other
    elif name == "div" and alike:
        unit = ""
    elif name == "mul" or not (alike or (name == "div" and not other)):
        raise ValueError(
            f"{name} can't take {first} and {second}: their units don't agree, and it converts none"
        )
    if name == "div" and not right:
        raise ValueError("it divides by 0")
    value = _OPERATIONS[name](left, right)
    if abs(value) > MOST:
        raise ValueError("its value is too large")
    number = int(value) if value == value.to_integral_value() else float(value)
    return f"{number}{unit}" if unit else number


def _amount(value: Any) -> tuple[Decimal, str]:
    """A number, and the text of its unit."""
    if isinstance(value, dict):
        try:
            value = float(BuildUp.model_validate(value))
        except ValidationError:
            raise ValueError("it calculates with a section, and not a number") from None
    if type(value) in (int, float):
        return Decimal(repr(value)), ""
    found = _AMOUNT.fullmatch(value) if isinstance(value, str) else None
    if not found or (found[2].strip() and not has_unit(value)):
        raise ValueError(f"it calculates with {str(value)[:40]!r}, which isn't a number")
    return Decimal(found[1]), found[2].rstrip()
