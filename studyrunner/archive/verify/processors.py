"""Figures that magnify the last digit of the arithmetic, in which processors differ.

Ranks among nearly equal scores change places, and a resample of a compound life can stop at another
point of a level ridge.
"""

import math
import re
from collections.abc import Iterator
from typing import Any

from studyrunner import words
from studyrunner.archive.verify.compare import (
    RELATIVE_TOLERANCE,
    Difference,
    PassedOver,
    records,
    same,
)
from studyrunner.life.distributions.compound import COMPOUNDS
from studyrunner.study.records import Record

_AGREEMENT = re.compile(r"schemes\.(winners\.\d+\.|mean_)agreement")
_OF_AGREEMENT, _OF_PARAMS, _OF_RANGES = 0.02, 0.1, 0.02
_OF_SAVINGS = 0.002  # outright, as a range may end near 0


class ProcessorNoise:
    """Judges the differences between an archived result and the same study's fresh one."""

    def __init__(self, result: Record) -> None:
        parts = {f"components[{each['name']}].": each for each in records(result.get("components"))}
        self._compound = [
            f"{prefix}uncertainty."
            for prefix, part in (parts | {"": result}).items()
            if (part.get("basis") or {}).get("distribution") in COMPOUNDS
        ]
        self._passed = PassedOver()

    def explains(self, difference: Difference) -> bool:
        key, pair = difference.key, (difference.old, difference.new)
        if _AGREEMENT.fullmatch(key):
            return self._passed.when(_near(*pair, outright=_OF_AGREEMENT), "the schemes' agreement")
        own = next((key.removeprefix(s) for s in self._compound if key.startswith(s)), None)
        if own is None or own == "level":
            return False
        share = _OF_PARAMS if own.startswith("params.") else _OF_RANGES
        near = _near(*pair, share, _OF_SAVINGS * own.startswith("saving."))
        return self._passed.when(near, "the resampled ranges")

    def explains_row(self, table: str, old: Record, new: Record) -> bool:
        changed = {k for k in old if not same(k, old[k], new.get(k, old[k]), RELATIVE_TOLERANCE)}
        if not changed:
            return False
        if table == "candidates.csv":  # these follow from the criteria and scores, which agree
            return self._passed.when(changed <= {"rank", "pareto"}, "the candidates' order")
        if new.get("basis") in COMPOUNDS and changed <= {"interval_low", "interval_high"}:
            near = all(_near(old[key], new[key], _OF_RANGES) for key in changed)
            return self._passed.when(near, "the resampled ranges")
        return False

    def notes(self) -> Iterator[str]:
        if self._passed:
            yield (
                f"Slight differences in {words.series(list(self._passed))} were passed over, as "
                "another processor's rounding can make them."
            )


def _near(old: Any, new: Any, share: float = 0.0, outright: float = 0.0) -> bool:
    real = type(old) is type(new) is float
    return real and math.isclose(old, new, rel_tol=share, abs_tol=outright)
