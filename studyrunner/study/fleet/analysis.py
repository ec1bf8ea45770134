"""The fleet analysis: a study for each component, and the totals over all components."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from studyrunner.config.catalog import Catalog
from studyrunner.config.study import Study
from studyrunner.errors import StudyError
from studyrunner.life.estimation.default_prior import DefaultPrior
from studyrunner.study.analysis import Analysis
from studyrunner.study.cache import Cache, Progress, silently
from studyrunner.study.findings import Findings
from studyrunner.study.fleet.members import (
    Member,
    common_unit,
    members_of,
    shared_reading,
    with_costs,
)
from studyrunner.study.fleet.result import ComponentAnswer, Savings
from studyrunner.study.fleet.totals import at_stake, savings_of, total_of
from studyrunner.study.fleet_runner import ComponentResult, FleetResult, NoAnswer, run_components
from studyrunner.study.part import (
    SUMMARY,
    PartOutcome,
    flat_fit,
    prior_of_fleet,
    study_parts,
    summary_row,
)
from studyrunner.study.part.result import PartResult
from studyrunner.study.reading import describe_reading
from studyrunner.study.records import Columns, Record, as_columns, as_json, heading

_VS_CURRENT = "saving_rate_vs_current"
_TODAY = ("saving_rate_vs_today", "regret_rate")
_LAST = ("units", "saving_rate", *_TODAY, "failures", "suspensions", "warnings", "error")


@dataclass(frozen=True, eq=False)
class FleetFindings(Findings):
    parts: dict[str, PartOutcome]
    """The components that have an answer."""


class FleetAnalysis(Analysis):
    """The analysis that runs for `analysis=interval` with several components. Same keys."""

    def run(self, study: Study, cache: Cache, catalog: Catalog, progress: Progress) -> Findings:
        return _findings(study, cache, progress)

    def sweep_row(self, study: Study, cache: Cache) -> Record:
        result = _findings(study, cache, silently).result
        return total_row(result) | {"warnings": result["warnings"]}


def total_row(result: Record) -> Record:
    """A fleet's totals as the columns of a sweep's row."""
    row = dict(result["total"])
    low, high = row.pop("saving_rate_vs_today_range")
    return row | {"saving_rate_vs_today_low": low, "saving_rate_vs_today_high": high}


def _findings(study: Study, cache: Cache, progress: Progress) -> FleetFindings:
    shared, members = shared_reading(study, cache), members_of(study, cache)
    unit = common_unit(study, members)
    members, notices = with_costs(study, cache, members, unit)
    prior = prior_of_fleet(members.values(), cache)
    analyse = partial(_outcomes, cache=cache, unit=unit, prior=prior)
    run = run_components(members, analyse, cache, progress)
    parts, planned = run.answered, study.settings.plan is not None
    units = {name: m.units(planned, parts.get(name)) for name, m in members.items()}
    first = {name: part.advice.life_model.first_failures for name, part in parts.items()}
    savings = {name: savings_of(part, units[name]) for name, part in parts.items()}
    names = run.ranked(lambda name: _rank(savings[name]))

    def component(name: str) -> ComponentResult[ComponentAnswer]:
        answer: ComponentAnswer | NoAnswer
        if name in parts:
            answer = ComponentAnswer(
                _with_reading_warnings(parts[name], members[name]), savings[name]
            )
        else:
            answer = NoAnswer(savings=Savings(), error=run.errors[name])
        return ComponentResult(
            _heading(name, members[name], unit, first.get(name, 0)), units[name], answer
        )

    shared_first = sum(count for name, count in first.items() if members[name].group)
    answered = [(parts[name], units[name], savings[name]) for name in names if name in parts]
    result = as_json(
        FleetResult(
            heading(study.settings.name, unit, "fleet") | describe_reading(shared, shared_first),
            total_of(answered, study.settings.uncertainty.level),
            [component(name) for name in names],
            [*(shared.notices if shared else ()), *notices, *run.warnings],
            at_stake(parts, savings),
        )
    )
    components = result["components"]
    fits = [
        {"component": c["name"]} | flat_fit(row) for c in components for row in c.get("fits", ())
    ]
    tables: dict[str, Columns] = {
        "summary": as_columns([_summary(c, parts.get(c["name"])) for c in components], last=_LAST),
        "fits": as_columns(fits, last=["error"]),
        **(shared.tables if shared else {}),
        **_own_tables(members),
    }
    parts = {name: part.under(study.settings.plan) for name, part in parts.items()}
    return FleetFindings(result, tables, parts)


def _outcomes(
    members: Sequence[Member], cache: Cache, unit: str | None, prior: DefaultPrior | None
) -> list[PartOutcome | StudyError]:
    """The outcomes, with what the totals need of them computed while their curves are at hand."""
    outcomes = study_parts(members, cache, unit, prior)
    for each in outcomes:
        if isinstance(each, PartOutcome):
            _ = each.regret, each.saving_draws
    return outcomes


def _heading(name: str, member: Member, unit: str | None, first_failures: int) -> Record:
    result = heading(name, unit, "interval")
    if member.reading is None or not member.group:
        return result | describe_reading(member.reading, first_failures)
    data = member.reading.groups[member.group]
    counts = {"failures": data.failures, "suspensions": data.suspensions}
    if member.reading.contexts[member.group].first_periods:
        counts["first_failures"] = first_failures
    return result | {"data": counts}


def _with_reading_warnings(part: PartOutcome, member: Member) -> PartResult:
    """The part's result, plus the data file's warnings if no other component shares the file."""
    if member.reading is None or member.group:
        return part.result
    return replace(part.result, warnings=[*member.reading.notices, *part.result.warnings])


def _rank(savings: Savings) -> tuple[bool, float]:
    """The sort key that puts the largest saving first, and unknown savings last."""
    gain = savings.saving_rate_vs_today
    return (False, -gain) if gain is not None and math.isfinite(gain) else (True, 0.0)


def _own_tables(members: dict[str, Member]) -> dict[str, Columns]:
    """The table of skipped rows, for the components that have a separate data file."""
    rows = [
        {"component": name} | dict(zip(skipped, row, strict=True))
        for name, member in members.items()
        if member.reading and not member.group and (skipped := member.reading.skipped)
        for row in zip(*skipped.values(), strict=True)
    ]
    return {"left_out_by_component": as_columns(rows)} if rows else {}


def _summary(component: Record, part: PartOutcome | None) -> Record:
    row = {"component": component["name"]} | (
        summary_row(part.advice, part.evidence) if part else dict.fromkeys(SUMMARY)
    )
    codes = " ".join(warning["code"] for warning in component["warnings"])
    rest = {key: component.get(key) for key in ("units", "saving_rate", *_TODAY, "error")}
    rest |= {key: component[key] for key in (_VS_CURRENT,) if key in component}
    rest |= {key: found["value"] for key, found in component.get("from_data", {}).items()}
    return {**row, **rest, **(component["data"] or {}), "warnings": codes}
