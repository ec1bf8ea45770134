"""The page for a study of wear."""

import math

import numpy as np

from studyrunner import words
from studyrunner.data.tables.dates import DAY
from studyrunner.report.page import Block, Page, Section, Table
from studyrunner.report.wear import figures, summary
from studyrunner.study.wear import Outcome, WearFindings

_MOST_URGENT, _MOST_LISTED = 8, 1000  # units


def page(findings: WearFindings) -> Page:
    outcome = findings.outcome
    overview, units = [_units(outcome, _MOST_URGENT)], len(outcome.result.units)
    costs: list[Block] = []
    if outcome.advice:
        overview.insert(0, _policies(outcome))
        costs = [figures.cost_curves(outcome)]
    sections = [
        Section("Wear and forecasts", [figures.paths(outcome), figures.remaining(outcome)]),
        Section("What each policy costs", costs),
        Section("All units", [_units(outcome, _MOST_LISTED)] if units > _MOST_URGENT else []),
    ]
    return Page(
        findings.result,
        summary.headline(outcome),
        summary.explanation(outcome),
        summary.facts(outcome),
        overview,
        sections,
    )


def _units(outcome: Outcome, most: int) -> Table:
    units, pace = outcome.result.units, outcome.calendar.pace
    dated = units[0].date_range is not None
    in_days = not dated and bool(np.isfinite(pace).all()) and not math.isclose(pace[0], DAY)
    level = words.percent(outcome.forecast.level, 0)
    rows = []
    for unit in units[:most]:
        wears = math.isfinite(unit.remaining)
        left = summary.time(outcome, unit.remaining) if wears else "not wearing"
        row = [unit.name, words.number(unit.reading), left]
        row.append(summary.span(outcome, unit.remaining_range) if unit.remaining else words.NOTHING)
        if dated:
            row.append(unit.date or words.NOTHING)
        elif in_days:
            row.append(words.age(summary.rounded(unit.remaining * pace[0] / DAY), "day"))
        rows.append([*row, "replace" if unit.replace else ""])
    calendar = ["Date"] if dated else ["By the calendar"] if in_days else []
    headers = ["Unit", "Reading", "Remaining", f"{level} interval", *calendar, "Now"]
    if not any(row[-1] for row in rows):
        headers, rows = headers[:-1], [row[:-1] for row in rows]
    caption = "Remaining life from each unit's latest reading, most urgent first."
    if len(units) > most:
        caption += f" units.csv has all {len(units):,}."
    marked = [row for row, unit in enumerate(units[:most]) if unit.replace]
    return Table(headers, rows, caption, marked=marked, sortable=most > _MOST_URGENT)


def _policies(outcome: Outcome) -> Table:
    advice = outcome.advice
    assert advice is not None
    inspection, age, _ = advice.options.values()
    threshold = summary.reading(outcome, outcome.forecast.history.reading_at(inspection.threshold))
    names = (
        f"Inspect every {summary.between_inspections(outcome)}, replace from {threshold}",
        f"Replace at an age of {summary.planned(outcome, age.interval)}",
        "Run to failure",
    )
    shown = [
        (name, action, option)
        for name, (action, option) in zip(names, advice.options.items(), strict=True)
        if option is not age or math.isfinite(age.interval)
    ]
    rows = [
        [name, words.number(option.cost, 3), words.percent(option.failure_chance)]
        for name, _, option in shown
    ]
    currency = f" ({outcome.result.currency})" if outcome.result.currency else ""
    return Table(
        ["Policy", f"Cost {words.per(outcome.unit)}{currency}", "Reach the limit"],
        rows,
        "The best policy of each kind, for one unit.",
        marked=[row for row, (_, action, _) in enumerate(shown) if action == advice.action],
    )
