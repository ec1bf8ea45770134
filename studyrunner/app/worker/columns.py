"""The data's table, the role of each column, the open questions, and what was understood."""

from collections.abc import Iterator
from contextlib import suppress

from studyrunner import words
from studyrunner.app.worker import timeline
from studyrunner.app.worker.opening import Opened
from studyrunner.app.worker.parts import suggested
from studyrunner.app.worker.table import table_of
from studyrunner.config.compose.tree import apply
from studyrunner.data.lives import Roles
from studyrunner.data.logs import OrderReading
from studyrunner.data.reading import Reading
from studyrunner.data.tables import Table
from studyrunner.data.tables.cells import STORED
from studyrunner.errors import AmbiguousDataError, StudyError
from studyrunner.study.questions import cause_of, likely_reading
from studyrunner.study.reading import describe_reading, reading_of
from studyrunner.study.records import Record

_MOST_COLUMNS, _SAMPLE_ROWS, _LONGEST_CELL, _MOST_GROUPS = 200, 4, 60, 30


def view(opened: Opened) -> Record:
    questions, reading = likely_reading(opened.request, opened.cache)
    found: Record = {"questions": [_question(each) for each in questions], "error": None}
    if not (questions or reading):
        try:
            reading_of(opened.study(), opened.cache)
        except StudyError as error:
            found["error"] = str(error)
    likely = {k: v for each in questions for c in each.choices[:1] for k, v in c.settings.items()}
    table = None
    with suppress(StudyError):
        table = table_of(opened.with_tree(apply(opened.tree, likely)))
    found["table"] = table and _table(table, reading)
    found["understood"] = _understood(opened, reading) if reading and not questions else None
    return found


def _question(question: AmbiguousDataError) -> Record:
    return {
        "text": cause_of(question) if question.choices else str(question),
        "key": question.key,
        "several": question.several,
        "choices": [{"label": c.label, "settings": dict(c.settings)} for c in question.choices],
    }


def _table(table: Table, reading: Reading | None) -> Record:
    roles, names = dict[str, str](), Roles(table)
    for role, header in reading.columns.items() if reading else ():
        roles.setdefault(header, role.split()[0])
    columns = [
        {
            "header": header,
            "setting": names.setting(place),
            "role": roles.pop(header, ""),
            "cells": [_cut(cell) for cell in table.columns[place].first(_SAMPLE_ROWS)],
        }
        for place, header in enumerate(table.headers[:_MOST_COLUMNS])
    ]
    status = next((place for place, c in enumerate(columns) if c["role"] == "status"), None)
    counts = [] if status is None else table.counts(status)
    given = reading.answers if isinstance(reading, OrderReading) else {}
    failed = (reading.settings | given).get("failed_value", ()) if reading else ()
    statuses = [
        {"value": value, "rows": rows, "failed": value in failed}
        for value, rows in (counts if len(counts) <= _MOST_GROUPS else ())
        if value
    ]
    return {"rows": table.rows, "sheet": table.sheet, "columns": columns, "statuses": statuses}


def _cut(cell: str) -> str:
    text = cell.replace(STORED, "")
    return text if len(text) <= _LONGEST_CELL else text[: _LONGEST_CELL - 1] + "…"


def _understood(opened: Opened, reading: Reading) -> Record:
    said: Record = {
        "notes": reading.notes,
        "warnings": [notice.message for notice in reading.notices],
    }
    if opened.study().options["analysis"].strategy.read:  # its rows aren't failures or lifetimes
        counts = describe_reading(reading)["data"].items()
        said["counts"] = [words.counted(n, noun.removesuffix("s")) for noun, n in counts]
        return said | {"timeline": None, "groups": [], "is_log": False}
    lifetimes: Reading | None = reading
    if isinstance(reading, OrderReading):  # no parts are chosen yet, so show the proposed ones
        lifetimes = None
        with suppress(StudyError):
            if keys := suggested(opened):
                study = opened.with_tree(apply(opened.tree, keys)).study()
                lifetimes = reading_of(study, opened.cache)
    drawn = timeline.of_lifetimes(lifetimes) if lifetimes else None
    orders = reading if isinstance(reading, OrderReading) else None
    if not drawn and (orders := orders or opened.orders()):
        drawn = timeline.of_orders(orders.log)
    groups = [(n, data) for n, data in (lifetimes.groups if lifetimes else {}).items() if n]
    return said | {
        "counts": list(_counts(reading, lifetimes)),
        "groups": [[n, f"{d.failures:,}", f"{d.suspensions:,}"] for n, d in groups[:_MOST_GROUPS]],
        "more_groups": max(len(groups) - _MOST_GROUPS, 0),
        "timeline": drawn,
        "is_log": bool(orders or reading.lives),
    }


def _counts(reading: Reading, lifetimes: Reading | None) -> Iterator[str]:
    if isinstance(reading, OrderReading):
        log = reading.log
        yield words.counted(int(log.within.sum()), "order")
        yield words.counted(len(set(log.job[log.failed & log.within].tolist())), "failure")
        if log.assets != [""]:
            yield words.counted(len(log.assets), "asset")
    if lifetimes:
        counts = describe_reading(lifetimes)["data"]
        if "rows" in counts:
            yield words.counted(counts["rows"], "row")
        else:
            whose = "" if lifetimes is reading else "The proposed study: "
            failures = words.counted(counts["failures"], "lifetime")
            yield f"{whose}{failures} ended in a failure, and {counts['suspensions']:,} did not"
