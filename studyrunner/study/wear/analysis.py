"""The analysis of wear readings."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from studyrunner.config.catalog import Catalog
from studyrunner.config.form import Field
from studyrunner.config.schema.quantities import quantities
from studyrunner.config.study import Study
from studyrunner.data.reading import Reading
from studyrunner.data.units import Units
from studyrunner.errors import ConfigError, Notice
from studyrunner.study.analysis import Analysis
from studyrunner.study.cache import Cache, Progress
from studyrunner.study.findings import Findings
from studyrunner.study.reading import data_options, describe_reading, reading_of
from studyrunner.study.records import Columns, Record, as_columns, as_json, heading
from studyrunner.study.wear.outcome import Outcome
from studyrunner.study.wear.reader import WearReading, read_wear

_DATA_KEYS = {
    *("path", "sheet", "decimal", "encoding", "date_format", "where", "bad_rows"),
    *("asset", "position", "time", "meter", "date", "time_of_day", "reading", "status", "jumps"),
    *("renews", "check_structure"),  # which a saved folder may set for every analysis
}


@dataclass(frozen=True, eq=False)
class WearFindings(Findings):
    outcome: Outcome
    sheets: ClassVar[tuple[str, ...]] = ("units", "readings", "left_out")


class WearAnalysis(Analysis):
    keys = frozenset({"data", "wear", "Ck", "Cp", "usage", "currency"})
    main_file = "data.path"
    question = "When wear readings call for action"
    form = (
        Field("wear.limit", "Wear limit", "the reading at which a part is worn out"),
        Field("wear.start", "Reading when new", "by default, taken from the first readings"),
        Field("Ck", "Cost of reaching the limit", "the whole cost if that happens in service"),
        Field(
            "Cp", "Cost of a planned replacement", "leave the costs out for remaining lives alone"
        ),
        Field("wear.Ci", "Cost of an inspection", "of one unit"),
    )
    roles: ClassVar[Mapping[str, str]] = {
        "asset": "Unit",
        "position": "Place on the unit",
        "time": "Age or meter",
        "date": "Date",
        "reading": "Reading",
        "status": "Marks replacements",
    }

    @staticmethod
    def read(study: Study, cache: Cache) -> Reading:  # type: ignore[override]
        data = study.settings.data
        assert data is not None
        source = cache.files[data.path]
        return read_wear(source, data_options(data), study.settings.unit, cache.files.columns)

    def check(self, study: Study) -> None:
        data, wear = study.settings.data, study.settings.wear
        if data is None:
            raise ConfigError("analysis=wear needs a file of readings. Name it in data.path.")
        for key in sorted(data.model_dump(exclude_none=True).keys() - _DATA_KEYS):
            raise ConfigError(
                f"data.{key} has no use in analysis=wear. Remove it. Name the units in "
                "data.asset, and choose the rows of one kind of part with data.where."
            )
        for key in study.from_data:
            raise ConfigError(f"Wear readings hold no costs. Give {key} as a number.")
        if wear and wear.curve and wear.model != "path":
            raise ConfigError("wear.curve needs wear.model=path. Set that, or remove wear.curve.")

    def run(self, study: Study, cache: Cache, catalog: Catalog, progress: Progress) -> Findings:
        reading = _reading(study, cache)
        outcome = Outcome.of(study, cache, reading)
        result = heading(study.settings.name, outcome.unit, "wear") | describe_reading(reading)
        result |= as_json(outcome.result)
        result["warnings"] += as_json(_assumed_usage(study, reading, outcome.unit))
        tables = {"units": _units(result), "readings": _readings(reading)}
        return WearFindings(result, tables | reading.tables, outcome)

    def sweep_row(self, study: Study, cache: Cache) -> Record:
        result = Outcome.of(study, cache, _reading(study, cache)).result
        advised, first = result.recommendation, result.units[0]
        policy = ("action", "interval", "cost", "saving", "replace_from")
        row = {key: getattr(advised, key) for key in policy if result.strategies}
        row |= {"remaining": first.remaining, "most_urgent": first.name}
        row["to_replace"] = sum(unit.replace for unit in result.units)
        return row | {"evidence": advised.evidence, "warnings": result.warnings}


def _reading(study: Study, cache: Cache) -> WearReading:
    reading = reading_of(study, cache)
    assert isinstance(reading, WearReading)
    return reading


def _assumed_usage(study: Study, reading: WearReading, unit: str | None) -> list[Notice]:
    units, given = Units(unit, study.settings.usage), quantities(study.as_given).values()
    if reading.by_calendar or not any(units.assumes_full_use(text) for text, _ in given):
        return []
    text = "For wear.interval, parts were taken to work round the clock. If they don't, set usage"
    return [Notice("assumed_usage", f"{text}, such as 4000 h/year.")]


def _units(result: Record) -> Columns:
    """units.csv: the result's units, with a column for each end of an interval."""
    rows = []
    for unit in result["units"]:
        row = {key: unit[key] for key in ("name", "time", "reading", "remaining")}
        row["remaining_low"], row["remaining_high"] = unit["remaining_range"]
        if unit["date_range"]:
            row["date"] = unit["date"]
            row["date_low"], row["date_high"] = unit["date_range"]
        rows.append(row | {"replace": unit["replace"]} | unit.get("params", {}))
    return as_columns(rows)


def _readings(reading: WearReading) -> Columns:
    """readings.csv: the readings as they were used, with each unit's parts numbered from 1."""
    rows, number = [], 1
    for part in reading.series:
        pairs = zip(part.time.tolist(), part.value.tolist(), strict=True)
        rows += [{"name": part.name, "part": number, "time": t, "reading": y} for t, y in pairs]
        number = 1 if part.current else number + 1
    return as_columns(rows)
