"""The costs and downtimes that a study takes from its data, as in `Ck=log`."""

from collections.abc import Mapping
from typing import Any

LOG = "log"
AMOUNT_OF = {"Ck": "cost", "Cp": "cost", "tk": "downtime", "tp": "downtime"}
"""The keys that may be `log`, with what each is the mean of."""
_PLACEHOLDERS = {"Ck": 2.0, "Cp": 1.0, "tk": 2.0, "tp": 1.0}


def split_off(tree: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, bool]]:
    """The tree without `log`, and whether each key that had it also has a typed value.

    `[log, 500]` leaves the 500, for where the data has too few jobs. Otherwise a placeholder stays.
    """
    values, typed = dict(tree), {}
    for key in AMOUNT_OF:
        value = tree.get(key)
        first, *rest = value if type(value) is list and 0 < len(value) < 3 else [value]
        if type(first) is str and first.strip().lower() == LOG:
            values[key], typed[key] = rest[0] if rest else _PLACEHOLDERS[key], bool(rest)
    return values, typed
