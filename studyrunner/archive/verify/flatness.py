"""What rounding may move in a discounted study, whose cost curve ends level.

An interval out there says nothing, and a folder may hold one where running to failure is now given.
Only such intervals, and what follows from them, are passed over.
"""

import math
import re
from collections.abc import Iterator
from typing import Any

from studyrunner import words
from studyrunner.archive.verify.compare import Difference, PassedOver, by_name, records
from studyrunner.errors import StudyError
from studyrunner.study.findings import Findings
from studyrunner.study.fleet import FleetFindings
from studyrunner.study.part import PartFindings
from studyrunner.study.pipeline import settled
from studyrunner.study.records import Record
from studyrunner.study.sweep import SweepFindings

_SAME_COST = 2e-4
_LEVEL = 8.5  # rate times age, past which discounting leaves no more than that share of a cost
_STEEP = "steep_discount"
_INTERVALS = ("interval", "cost_optimum", "interval_low", "interval_high")
_OF_THE_LIFE = r"(params|loglik|aicc|bic|p_value|mttf|b10|chosen)\b"
_OF_THE_ADVICE = r"(?!(format|name|unit|units|analysis|data|read|fit|basis|trend)\b)"
_OF_RESAMPLED_OPTIMA = (
    r"uncertainty\.(no_optimum|no_recommendation|cost_optimum|interval|extra_cost)"
    r"|warnings\[(uncertain_saving|resamples_without_answer)\]"
)
_TABLES_OF_THE_ADVICE = ("candidates.csv", "levels.csv", "due.csv", "forecast.csv", "spares.csv")


class FlatCostTolerance:
    """Judges the differences between an archived result and the same study's fresh findings."""

    def __init__(self, archived: Record, findings: Findings) -> None:
        self._passed = PassedOver()
        self._misled = False
        self._findings, self._rates, self._whole = findings, dict[str, float](), False
        patterns = []
        for name, prefix, old, new, rate in _discounted_parts(archived, findings):
            self._rates[name], optima = rate, [_at(each, "optima", "cost") for each in (old, new)]
            level, agrees = _lie_out(rate, *optima), _cost_agrees(_at(old, "recommendation"), new)
            self._misled |= level and not agrees
            if _STEEP in str(new["warnings"]) or (level and agrees):
                self._whole = True
                own = [rf"{_OF_THE_ADVICE}(?!(fits\[.*\]|uncertainty)\.{_OF_THE_LIFE})"]
                patterns.append(r"total\.|plan\b|yearly\b")
            else:
                own = list(_compared(old, new, rate))
            patterns += [f"{re.escape(prefix)}(?:{pattern})" for pattern in own]
        self._keys = [re.compile(pattern) for pattern in patterns]

    def explains(self, difference: Difference) -> bool:
        """A sweep's result only counts its rows, which are to be compared first."""
        if isinstance(self._findings, SweepFindings):
            return bool(self._passed) and difference.key.startswith(("outcomes", "warnings"))
        level = any(each.match(difference.key) for each in self._keys)
        return self._passed.when(level, re.sub(r"(\.\w+)+$", "", difference.key))

    def explains_row(self, table: str, number: int, old: Record, new: Record) -> bool:
        """`number` counts from 0. The cells are parsed, and there are none if a row is missing."""
        if isinstance(self._findings, SweepFindings):
            rate, warnings = _at_point(self._findings, number) if new else (0.0, "")
        else:
            named = isinstance(self._findings, FleetFindings)
            rate = self._rates.get(str(new.get("component")) if named else "", 0.0)
            warnings = str(new.get("warnings"))
        if table == "summary.csv":
            level = _STEEP in warnings or (_lie_out(rate, old, new) and _cost_agrees(old, new))
        elif table == "fits.csv":
            level = _lie_out(rate, old, new) or self._whole
        else:
            level = self._whole and table in _TABLES_OF_THE_ADVICE
        return self._passed.when(level, table)

    def notes(self) -> Iterator[str]:
        if self._misled:
            yield (
                "The folder's optimum lies where discounting leaves the cost curve level, and was "
                "placed by rounding. Run its config.yaml again for the right advice."
            )
        elif self._passed:
            yield (
                "Where discounting leaves the cost curve level, rounding places an optimum. What "
                f"follows from it was passed over in {words.listed(list(self._passed), most=6)}."
            )


def _discounted_parts(
    archived: Record, findings: Findings
) -> Iterator[tuple[str, str, Record, Record, float]]:
    """Each one's name, the start of its keys, its two results and its discount rate."""
    found = []
    if isinstance(findings, PartFindings):
        found.append(("", "", archived, findings.result, findings.part))
    if isinstance(findings, FleetFindings):
        before = {str(each.get("name")): each for each in records(archived.get("components"))}
        for new in findings.result["components"]:
            if part := findings.parts.get(name := new["name"]):
                found.append((name, f"components[{name}].", before.get(name, {}), new, part))
    for name, prefix, old, new, part in found:
        if rate := part.advice.model.costs.discount_rate:
            yield name, prefix, old, new, rate


def _compared(old: Record, new: Record, rate: float) -> Iterator[str]:
    """Patterns for the keys of alternatives and resamples whose optimum lies on the level end."""
    for key in ("fits", "strategies", "sensitivity"):
        for result in (old, new):
            for name, row in (by_name(records(result.get(key))) or {}).items():
                if _lie_out(rate, row):
                    yield rf"{key}\[{re.escape(name)}\]\.(?!{_OF_THE_LIFE})"
    spreads = [_at(each, "uncertainty") for each in (old, new)]
    before, after = (each.get("no_optimum") for each in spreads)
    if _lie_out(rate, *spreads) or (type(before) is type(after) is int and before < after):
        yield _OF_RESAMPLED_OPTIMA


def _at_point(findings: SweepFindings, index: int) -> tuple[float, str]:
    sweep = findings.sweep
    try:
        study = settled(sweep.grid.study(sweep.grid.point(index)), sweep.cache)
    except StudyError:
        return 0.0, ""
    rate = study.settings.discount_rate or 0.0
    return rate, str(sweep.row(index).get("warnings")) if rate else ""


def _at(record: Any, *keys: str) -> Record:
    for key in keys:
        record = record.get(key) if isinstance(record, dict) else None
    return record if isinstance(record, dict) else {}


def _lie_out(rate: float, *rows: Record) -> bool:
    """Whether any interval in them does."""
    values = [row.get(key) for row in rows for key in _INTERVALS]
    ages = [age for value in values for age in (value if isinstance(value, list) else [value])]
    return any(type(age) is float and rate * age > _LEVEL for age in ages)


def _cost_agrees(old: Record, new: Record) -> bool:
    before, after = old.get("cost"), (_at(new, "recommendation") or new).get("cost")
    return type(before) is type(after) is float and math.isclose(before, after, rel_tol=_SAME_COST)
