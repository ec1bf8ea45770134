"""The overview of a log, or of a table of exposures."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from studyrunner import words
from studyrunner.config.catalog import Catalog
from studyrunner.config.files import IN_MEMORY
from studyrunner.config.schema.data_keys import Data
from studyrunner.config.study import Study
from studyrunner.data.exposure import ExposureReading
from studyrunner.data.lives.amounts import Amounts
from studyrunner.data.logs import OrderLog, OrderReading
from studyrunner.data.tables.dates import DAY, as_text
from studyrunner.data.units import Units
from studyrunner.data.work import Work
from studyrunner.errors import ConfigError, Notice
from studyrunner.study.analysis import Analysis
from studyrunner.study.cache import Cache, Progress
from studyrunner.study.findings import Findings
from studyrunner.study.overview import tables
from studyrunner.study.overview.figures import bad_actors, classified, figures_of
from studyrunner.study.overview.next_study import next_study
from studyrunner.study.overview.result import NextStudy, NoInterval, OverviewResult
from studyrunner.study.overview.sums import tally_exposures, tally_log, with_lost_production
from studyrunner.study.reading import describe_reading, reading_of, unit_of
from studyrunner.study.records import Record, as_json, heading

_OF_LIFETIMES = ("mode", "entry", "lower", "upper", "covariates", "in_service")
_NO_LIFETIMES = Notice(
    "no_lifetimes",
    "Times in service and numbers of failures give an MTBF, but no interval: they can't show "
    "whether parts wear out. For that, export each failure with its date.",
)


@dataclass(frozen=True, eq=False)
class OverviewFindings(Findings):
    overview: OverviewResult
    log: OrderLog | None
    keys: dict[str, Any]
    """The study's own keys that the next study needs too. Files have the paths they were given."""


class OverviewAnalysis(Analysis):
    keys = frozenset({"data", "currency", "usage", "downtime_cost"})
    main_file = "data.path"
    purpose = "orders"

    def check(self, study: Study) -> None:
        if (data := study.settings.data) is None:
            raise ConfigError("An overview needs a log. Name the file.")
        for key in _OF_LIFETIMES:
            if getattr(data, key) not in (None, "none", ("none",)):
                raise ConfigError(
                    f"data.{key} has no use in an overview. Remove it, or give Ck and Cp for a "
                    "study of the interval."
                )

    def run(self, study: Study, cache: Cache, catalog: Catalog, progress: Progress) -> Findings:
        overview, reading, log = _overview(study, cache)
        found = tables.overview_tables(overview, log) | reading.tables
        return OverviewFindings(as_json(overview), found, overview, log, _keys(study, cache))

    def sweep_row(self, study: Study, cache: Cache) -> Record:
        overview = _overview(study, cache)[0]
        row = tables.flat(overview.total)
        kept = {key: value for key, value in row.items() if key not in ("name", "class")}
        return kept | {"warnings": overview.warnings}


def next_study_of(study: Study, cache: Cache) -> NextStudy | None:
    return _overview(study, cache)[0].next_study


def _overview(
    study: Study, cache: Cache
) -> tuple[OverviewResult, OrderReading | ExposureReading, OrderLog | None]:
    settings, reading = study.settings, reading_of(study, cache)
    assert isinstance(reading, OrderReading | ExposureReading)
    unit, level = unit_of(study, reading), settings.uncertainty.level
    hour = Units(unit, settings.usage).size("h", by_clock=True) if unit else None
    booked = reading.log.amounts if isinstance(reading, OrderReading) else reading.table.amounts
    amounts, log = with_lost_production(booked, settings.downtime_cost), None
    if isinstance(reading, OrderReading):
        log = replace(reading.log, amounts=amounts)
        tally = tally_log(log, hour or 1.0, level)
    else:
        tally = tally_exposures(replace(reading.table, amounts=amounts), hour or 1.0)
    total, assets, components = (
        figures_of(sums, level, hour is not None)
        for sums in (tally.total, tally.assets, tally.components)
    )
    assets, of_assets = classified([asset for asset in assets if asset.name])
    components, of_components = classified(components)
    limits = {"assets": of_assets, "components": of_components}
    result = OverviewResult(
        heading(settings.name, unit, "overview") | describe_reading(reading),
        settings.currency,
        None if amounts.downtime is None else unit if hour else "h",
        hour or 1.0,
        level,
        _period(log),
        total[0],
        assets,
        components,
        {name: found for name, found in limits.items() if found},
        bad_actors(assets, tally.bunching),
        _work(log),
        reading.proposed if isinstance(reading, OrderReading) else [],
        next_study(reading, components) if isinstance(reading, OrderReading) else None,
        None if log else NoInterval(),
        [*reading.notices, *_warnings(study, booked, log)],
    )
    return result, reading, log


def _period(log: OrderLog | None) -> tuple[str, str] | None:
    if log is None or not log.dated:
        return None
    first, last = as_text(np.array([log.opens.min(), log.ends.max()]) // DAY * DAY)
    return first, last


def _work(log: OrderLog | None) -> dict[str, int] | None:
    if log is None or not log.is_described:
        return None
    counts = np.bincount(log.components.work_in_rows(log.work)[log.within], minlength=len(Work))
    return {kind.name.lower(): int(counts[kind]) for kind in Work}


def _warnings(study: Study, booked: Amounts, log: OrderLog | None) -> Iterator[Notice]:
    if log is None:
        yield _NO_LIFETIMES
    if study.settings.downtime_cost and booked.downtime is None:
        text = (
            "downtime_cost has no effect, as the data has no downtimes. Name them in data.downtime."
        )
        yield Notice("unused_setting", text)
    if log is None:
        return
    if booked.cost is not None:
        cost = booked.cost[log.within]
        zeros, credits = int((cost == 0).sum()), cost[cost < 0]
        found = [
            f"{words.counted(zeros, 'order')} at a cost of 0, which may not have been booked"
        ] * bool(zeros)
        found += [
            f"{words.counted(len(credits), 'credit')} ({words.number(credits.sum())})"
        ] * bool(len(credits))
        if found:
            yield Notice("unpriced_jobs", f"The costs include {', and '.join(found)}.")
    failures = log.failed & log.within
    if missing := 0 if booked.downtime is None else int(np.isnan(booked.downtime[failures]).sum()):
        text = f"No downtime is given for {words.counted(missing, 'failure')}"
        yield Notice("missing_downtime", f"{text}, so the total may be too low.")


def _keys(study: Study, cache: Cache) -> dict[str, Any]:
    written = study.written()
    keys: dict[str, Any] = {
        key: written[key]
        for key in ("unit", "usage", "currency", "downtime_cost")
        if key in written
    }
    for key, value in written["data"].items():
        if key in Data.files and value in cache.files.sources:
            path = cache.files.origin(value)
            value = cache.files[value].name if path.startswith(IN_MEMORY) else _shortest(path)
        keys[f"data.{key}"] = value
    return keys


def _shortest(path: str) -> str:
    try:
        return min(os.path.relpath(path), path, key=len)
    except ValueError:  # on another drive
        return path
