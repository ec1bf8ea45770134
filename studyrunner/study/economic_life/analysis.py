"""The analysis of a machine's economic life, from listed costs or from a fleet's log."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import ClassVar

from studyrunner.config.catalog import Catalog
from studyrunner.config.form import Field
from studyrunner.config.study import Study
from studyrunner.data.reading import Reading
from studyrunner.data.units import Units
from studyrunner.errors import Notice
from studyrunner.study.analysis import Analysis
from studyrunner.study.cache import Cache, Progress
from studyrunner.study.economic_life import validation
from studyrunner.study.economic_life.advice import Advice
from studyrunner.study.economic_life.assemble import assemble, tables_of
from studyrunner.study.economic_life.histories import histories_of
from studyrunner.study.economic_life.reading import CostReading, read_costs
from studyrunner.study.economic_life.result import EconomicLifeResult
from studyrunner.study.evidence import Doubt
from studyrunner.study.findings import Findings
from studyrunner.study.reading import describe_reading, reading_of, unit_of
from studyrunner.study.records import Record, as_json, heading


@dataclass(frozen=True, eq=False)
class EconomicLifeFindings(Findings):
    advice: Advice
    answer: EconomicLifeResult
    doubts: list[Doubt]
    sheets = ("ages", "machines", "left_out")


class EconomicLifeAnalysis(Analysis):
    keys = validation.KEYS
    main_file = "data.path"
    read: ClassVar[Callable[[Study, Cache], Reading] | None] = staticmethod(read_costs)
    question = "When to replace a whole machine"
    form = (
        Field("machine.price", "Price", "of a new machine; with a challenger, today's value"),
        Field("machine.running", "Running costs", "by year, like [2500, 2700]; not with a log"),
        Field("machine.resale", "Resale value", "by year, or one value, or a loss like 20%/year"),
        Field("machine.challenger", "Challenger", "a new machine's least annual cost, if any"),
        Field("machine.inflation", "Inflation", "in the costs of a log, like 3%/year"),
        Field("discount_rate", "Discount rate", "net of inflation, like 8%/year"),
        Field("unit", "Unit of age", "such as year", is_text=True),
        Field("usage", "Usage", "with a meter, like 2000 h/year", is_text=True),
        Field("currency", "Currency", "such as EUR", is_text=True),
    )
    roles: ClassVar[Mapping[str, str]] = {
        "asset": "Machine",
        "date": "Date",
        "cost": "Cost",
        "meter": "Meter reading",
        "installed": "Installation date",
    }

    def check(self, study: Study) -> None:
        validation.check_keys(study)

    def run(self, study: Study, cache: Cache, catalog: Catalog, progress: Progress) -> Findings:
        advice, notices = _advice(study, cache)
        answer, doubts = assemble(advice, notices)
        reading = reading_of(study, cache)
        result = heading(study.settings.name, advice.unit, "economic_life")
        result |= describe_reading(reading) | as_json(answer)
        tables = tables_of(advice, answer) | (reading.tables if reading else {})
        return EconomicLifeFindings(as_json(result), tables, advice, answer, doubts)

    def sweep_row(self, study: Study, cache: Cache) -> Record:
        answer, _ = assemble(*_advice(study, cache))
        best = answer.recommendation
        row: Record = {"action": best.action}
        if answer.challenger:
            row |= {"keep_for": best.keep_for, "gain": best.gain}
        row |= {"interval": best.interval, "cost": best.cost}
        if answer.uncertainty:
            row["interval_low"], row["interval_high"] = answer.uncertainty.interval
        if answer.current:
            row["saving_vs_current"] = best.saving_vs_current
        return row | {"evidence": best.evidence, "warnings": answer.warnings}


def _advice(study: Study, cache: Cache) -> tuple[Advice, list[Notice]]:
    """The advice, and the warnings from reading the log."""
    machine, reading = validation.complete_machine(study), reading_of(study, cache)
    if reading is None:
        units = Units(study.settings.unit or "year", study.settings.usage)
        return Advice.of(study, machine, units, None), []
    assert isinstance(reading, CostReading)
    units = Units(unit_of(study, reading), study.settings.usage)
    key = (study.settings.data and study.settings.data.model_dump_json(), units)
    log = cache.remember("reading", key, lambda: histories_of(reading, units))
    return Advice.of(study, machine, units, log), [*reading.notices, *log.notices]
