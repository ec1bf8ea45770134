"""Reading a study's data once, and describing the data in the result."""

from dataclasses import replace

from studyrunner.config.schema.data_keys import Data, names_a_sheet
from studyrunner.config.study import Study
from studyrunner.data.exposure import ExposureReading
from studyrunner.data.logs import OrderReading, RepairReading
from studyrunner.data.options import Condition, DataOptions
from studyrunner.data.reader import Purpose, read_lives
from studyrunner.data.reading import Reading
from studyrunner.data.tables import headers
from studyrunner.errors import ConfigError, Notice
from studyrunner.study.cache import Cache
from studyrunner.study.records import Record


def reading_of(study: Study, cache: Cache, if_a_log: bool = False) -> Reading | None:
    """The study's data; None if the study has no data.

    Each group's rows are in canonical order, so that no result depends on the order in the file.
    With `if_a_log`, an overview gives way to any sign that the table holds lifetimes.
    """
    data, unit = study.settings.data, study.settings.unit
    if data is None:
        return None
    if own := getattr(study.options["analysis"].strategy, "read", None):
        key = (data.model_dump_json(exclude_none=True), unit, study.options["analysis"].name)
        reading: Reading = cache.remember("reading", key, lambda: own(study, cache))
        return reading
    for name in ("reading", "position", "jumps"):
        if getattr(data, name):
            raise ConfigError(f"data.{name} is for wear readings. Set analysis=wear, or remove it.")
    purpose: Purpose = getattr(study.options["analysis"].strategy, "purpose", "lives")
    amounts = study.amounts_needed
    in_file = data.in_service and not names_a_sheet("data.in_service", data.in_service)

    def read() -> Reading:
        found = read_lives(
            cache.files[data.path],
            replace(
                data_options(data), amounts=amounts, in_service=None if in_file else data.in_service
            ),
            failure_log=cache.files[data.failure_log] if data.failure_log else None,
            assets=cache.files[data.assets] if data.assets else None,
            in_service=cache.files[str(data.in_service)] if in_file else None,
            unit=unit,
            archived=cache.files.columns,
            purpose="orders if a log" if if_a_log else purpose,
        )
        groups = {name: lives.canonical() for name, lives in found.groups.items()}
        return replace(found, groups=groups, notices=[*found.notices, *_clash(unit, found.unit)])

    inputs = (data.model_dump_json(exclude_none=True), unit, purpose, amounts)
    return cache.remember("reading", inputs, read)


def data_options(data: Data) -> DataOptions:
    where = tuple(
        Condition(header, values, "contains" in test, test in ("unequal", "not_contains"))
        for header, tests in (data.where or {}).items()
        for test, values in tests
        if values is not None
    )
    plain = data.model_dump(exclude={*Data.files, "where", "parts"})
    return DataOptions(**plain, where=where, parts=tuple((data.parts or {}).items()))


def unit_of(study: Study, reading: Reading | None) -> str | None:
    return study.settings.unit or (reading.unit if reading else None)


def describe_reading(reading: Reading | None, first_failures: int = 0) -> Record:
    """The result keys `data` and `read`, which describe the data and how it was read.

    `first_failures` is the number of failures at unknown ages that the study uses.
    """
    if reading is None:
        return {"data": None, "read": None}
    logs = reading.logs.values() if isinstance(reading, RepairReading) else ()
    lives = [*reading.groups.values(), *(log.spells.repairs for log in logs)]
    counts = {key: sum(getattr(each, key) for each in lives) for key in ("failures", "suspensions")}
    if isinstance(reading, OrderReading):
        counts = {"orders": int(reading.log.within.sum())}
    elif isinstance(reading, ExposureReading):
        counts = {"rows": len(reading.table.asset)}
    elif own := getattr(reading, "counts", None):
        counts = own
    elif any(context.first_periods for context in reading.contexts.values()):
        counts["first_failures"] = first_failures
    left_out = {"left_out": reading.left_out} if reading.left_out else {}
    return {"data": counts, "read": {"columns": reading.columns, "notes": reading.notes} | left_out}


def _clash(unit: str | None, in_data: str | None) -> list[Notice]:
    named = unit and headers.unit_of(f"time ({unit})")
    if not named or not in_data or named == in_data:
        return []
    text = (
        f"The study's unit is {unit}, but the data's header says {in_data}. Nothing is converted:"
    )
    return [Notice("unit_mismatch", f"{text} give every time in one unit.")]
