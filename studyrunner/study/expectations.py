"""Comparing a study's result with the values listed in `expect`."""

import re
from decimal import Decimal
from typing import Any

from studyrunner.config.schema.schema import Check
from studyrunner.errors import ConfigError, suggest
from studyrunner.study.records import Record

_STEP = re.compile(r"\[([^\]]*)\]|([^.\[\]]+)")
_LABELS = ("alternative", "strategy", "input", "distribution", "name", "interval", "code")


def check_expectations(checks: tuple[Check, ...], result: Record) -> list[Record]:
    found = []
    for check in checks:
        actual, tolerance = look_up(result, check.key), _tolerance(check)
        missed = "known_difference" if check.note else "differs"
        found.append(
            {
                "key": check.key,
                "expected": check.value,
                "actual": actual,
                "tolerance": tolerance,
                "status": "match" if _matches(check.value, actual, tolerance or 0.0) else missed,
                **({"note": check.note} if check.note else {}),
            }
        )
    return found


def look_up(result: Record, key: str) -> Any:
    """The value at a path in the result.

    `a.b` is a key, `a.0` a position in a list, and `a[x]` the list item that is named x.
    """
    node: Any = result
    for label, step in _STEP.findall(key):
        if node is None:  # this section of the result is null
            return None
        items = node if isinstance(node, dict) else {}
        if isinstance(node, list):
            items = {_label(item): item for item in reversed(node)}
            if step.isdecimal():
                items = {str(position): item for position, item in enumerate(node)}
        if (name := label or step) not in items:
            raise ConfigError(
                f"expect has the key '{key}', but the result has no '{name}' there. "
                f"{suggest(name, list(items)[:30])}"
            )
        node = items[name]
    return node


def _label(item: Any) -> str:
    value = next((item[key] for key in _LABELS if isinstance(item, dict) and key in item), None)
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _is_number(value: Any) -> bool:
    return type(value) in (int, float)


def _tolerance(check: Check) -> float | None:
    """The check's tolerance: by default, half a unit in the last digit of the expected value."""
    values = check.value if isinstance(check.value, list) else [check.value]
    digits = [int(Decimal(repr(v)).as_tuple().exponent) for v in values if _is_number(v)]
    if check.tolerance is not None or not digits:
        return check.tolerance
    return float(Decimal(5).scaleb(min(digits) - 1))


def _matches(expected: Any, actual: Any, tolerance: float) -> bool:
    if isinstance(expected, list) and isinstance(actual, list) and len(expected) == len(actual):
        return all(_matches(*pair, tolerance) for pair in zip(expected, actual, strict=True))
    if _is_number(expected) and _is_number(actual):
        return bool(abs(actual - expected) <= tolerance + 1e-12 * abs(expected))
    return bool(expected == actual or (isinstance(actual, str) and actual == str(expected)))
