"""What rounding may move in a discounted study, whose cost curve ends flat.

Where the costs agree but a minimum lies on the flat, its place says nothing, and differs between
machines and releases.
"""

import math
import re
from typing import Any

from studyrunner.archive.compare import Difference, records
from studyrunner.config.tree import Tree, leaves
from studyrunner.study.records import Record

_FLAT, _SAME_COST = 1e-3, 2e-4  # a saving; a share of the cost
_STEEP = "steep_discount"
_COMPARISONS = re.compile(
    r"(fits|strategies|sensitivity)\[.*\]\.(?!params|loglik|aicc|bic|p_value|mttf|b10|cost).*"
    r"|uncertainty\.(?!params).*|prior\.\w+_without|warnings\[(uncertain_saving|resamples_\w+)\]"
)
_OF_THE_LIFE = re.compile(r"(format|name|unit|analysis|data|read|fit|basis)\b.*")


def is_discounted(tree: Tree) -> bool:
    return any(key.endswith("discount_rate") and value for key, value in leaves(tree).items())


def is_rounding(difference: Difference, old: Record, new: Record) -> bool:
    """For a difference between these two results."""
    key = difference.key
    for before in records(old.get("components")):
        if key.startswith(prefix := f"components[{before.get('name')}]."):
            after = next(c for c in new["components"] if c["name"] == before["name"])
            inner = Difference(key.removeprefix(prefix), difference.old, difference.new)
            return is_rounding(inner, before, after)
    if new.get("analysis") == "sweep":  # its rows are compared in summary.csv
        return key.startswith(("outcomes", "warnings"))
    if is_flat(old, new):
        return not _OF_THE_LIFE.fullmatch(key)
    compared = key.startswith(("fits[", "strategies[", "sensitivity[")) and ".cost" in key
    return bool(_COMPARISONS.fullmatch(key)) or (compared and _near(difference.old, difference.new))


def is_flat(old: Record, new: Record) -> bool:
    """Whether the recommendation itself lies on the flat, in two results or rows of a summary."""
    before, after = (each.get("recommendation") or each for each in (old, new))
    if _STEEP in str(new.get("warnings")):
        return True
    saving = after.get("saving")
    level = isinstance(saving, float | int) and abs(saving) < _FLAT
    return level and isinstance(before, dict) and _near(before.get("cost"), after.get("cost"))


def _near(old: Any, new: Any) -> bool:
    numbers = isinstance(old, float | int) and isinstance(new, float | int)
    return numbers and math.isclose(old, new, rel_tol=_SAME_COST)
