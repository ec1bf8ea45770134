"""The conditions under which rounding error decides the optimum of a discounted study.

A discounted cost curve is flat at long intervals. An optimum on the flat end means nothing, and a
folder may hold such an optimum where the advice is now to run to failure.
"""

import math
from dataclasses import dataclass
from typing import Any

from studyrunner.archive.verify.compare import by_name, records
from studyrunner.errors import StudyError
from studyrunner.study.findings import Findings
from studyrunner.study.fleet import FleetFindings
from studyrunner.study.part import PartFindings
from studyrunner.study.pipeline import settled
from studyrunner.study.records import Record
from studyrunner.study.sweep import Sweep

_SAME_COST = 2e-4  # relative
_FLAT_FROM = 8.5  # rate × age; beyond this, the discount factor is about _SAME_COST or less
_STEEP = "steep_discount"
_INTERVALS = ("interval", "cost_optimum", "interval_low", "interval_high")


@dataclass(frozen=True)
class Discounting:
    """Which results of one part, or of one sweep point, depend on rounding error."""

    rate: float = 0.0
    arbitrary_advice: bool = False
    """The discount is steep, or the optimum is on the flat end and the two costs agree."""
    wrong_advice: bool = False
    """The optimum is on the flat end, and the two recommended costs differ."""
    flat_alternatives: tuple[str, ...] = ()
    """The key prefixes of the fits, strategies and sensitivities with an optimum on that end."""
    flat_resamples: bool = False


def of_parts(archived: Record, findings: Findings) -> dict[str | None, Discounting]:
    """The discounted parts, by component name. A single study has the name None."""
    parts: list[tuple[str | None, Record, Record, Any]] = []
    if isinstance(findings, PartFindings):
        parts.append((None, archived, findings.result, findings.part))
    if isinstance(findings, FleetFindings):
        before = {str(each.get("name")): each for each in records(archived.get("components"))}
        for new in findings.result["components"]:
            if part := findings.parts.get(name := new["name"]):
                parts.append((name, before.get(name, {}), new, part))
    return {
        name: _of_part(rate, old, new)
        for name, old, new, part in parts
        if (rate := part.advice.model.costs.discount_rate)
    }


def _of_part(rate: float, old: Record, new: Record) -> Discounting:
    flat = on_flat_end(rate, *(_at(result, "optima", "cost") for result in (old, new)))
    agrees = _cost_agrees(_at(old, "recommendation"), new)
    alternatives = tuple(
        f"{key}[{name}]."
        for key in ("fits", "strategies", "sensitivity")
        for result in (old, new)
        for name, row in (by_name(records(result.get(key))) or {}).items()
        if on_flat_end(rate, row)
    )
    bootstraps = [_at(result, "uncertainty") for result in (old, new)]
    before, after = (each.get("no_optimum") for each in bootstraps)
    fewer_optima = type(before) is type(after) is int and before < after
    return Discounting(
        rate,
        arbitrary_advice=_STEEP in str(new["warnings"]) or (flat and agrees),
        wrong_advice=flat and not agrees,
        flat_alternatives=alternatives,
        flat_resamples=on_flat_end(rate, *bootstraps) or fewer_optima,
    )


def of_row(rate: float, warnings: Any, old: Record, new: Record) -> Discounting:
    """The discounting of a table row, from the archived and the recomputed cells."""
    flat = on_flat_end(rate, old, new) and _cost_agrees(old, new)
    return Discounting(rate, arbitrary_advice=_STEEP in str(warnings) or flat)


def of_point(sweep: Sweep, index: int, old: Record, new: Record) -> Discounting:
    """The discounting of a sweep's row, at the discount rate of that point."""
    if not new:
        return Discounting()
    try:
        study = settled(sweep.grid.study(sweep.grid.point(index)), sweep.cache)
    except StudyError:
        return Discounting()
    if not (rate := study.settings.discount_rate):
        return Discounting()
    return of_row(rate, sweep.row(index).get("warnings"), old, new)


def on_flat_end(rate: float, *rows: Record) -> bool:
    """Whether any interval in `rows` lies on the flat end of the discounted cost curve."""
    values = [row.get(key) for row in rows for key in _INTERVALS]
    ages = [age for value in values for age in (value if isinstance(value, list) else [value])]
    return any(type(age) is float and rate * age > _FLAT_FROM for age in ages)


def _at(record: Any, *keys: str) -> Record:
    for key in keys:
        record = record.get(key) if isinstance(record, dict) else None
    return record if isinstance(record, dict) else {}


def _cost_agrees(old: Record, new: Record) -> bool:
    before, after = old.get("cost"), (_at(new, "recommendation") or new).get("cost")
    return type(before) is type(after) is float and math.isclose(before, after, rel_tol=_SAME_COST)
