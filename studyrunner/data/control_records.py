"""Read a table of periodic checks: the vehicle's age at each check, and the outcome."""

import re
from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import FloatArray, IntArray
from studyrunner.data.tables import Table, headers
from studyrunner.data.tables.cells import is_number
from studyrunner.errors import DataError, Notice
from studyrunner.words import listed

# In the paper's order, n1 to n4.
_WORDS = (
    ("1", "n1", "found", "detected", "defectfound", "truepositive"),
    ("2", "n2", "missed", "undetected", "defectmissed", "falsenegative"),
    ("3", "n3", "passed", "pass", "correctlypassed", "ok", "truenegative"),
    ("4", "n4", "falsealarm", "falsepositive"),
)
_OUTCOMES = {word: index for index, spellings in enumerate(_WORDS) for word in spellings}
_PLAIN_AGE = {"age", "time", "t", "month", "months"}
_AGE = _PLAIN_AGE | {"tau", "τ", "check", "inspection", "period"} | set(headers.UNITS)
_BESIDE_AGE = {
    "vehicle",
    "no",
    "nr",
    "number",
    "at",
    "of",
    "in",
    "service",
    "since",
    "new",
    "operating",
}


@dataclass(frozen=True)
class ControlRecords:
    age: FloatArray
    outcome: IntArray
    count: FloatArray
    notices: list[Notice]


def read_control_records(table: Table, oldest: float) -> ControlRecords:
    outcome = table.find("outcome", "result")
    count = table.find("count", "number", "quantity", "n")
    age = _age_column(table)
    if age is None or outcome is None:
        raise DataError(
            f"{table.name} needs a column 'age' and a column 'outcome', but has "
            f"{', '.join(table.headers)}. Rename them."
        )
    ages = table.numbers(age)
    table.refuse(
        (ages <= 0) | (ages > oldest * (1 + 1e-9)),
        age,
        "{} is outside the stages. Give the age since the vehicle was new, above 0 and at most "
        f"{oldest:g}, counting control.tau_step for each check.",
    )
    spelled = [
        re.sub(r"[\W_]+", "", text.casefold().removesuffix(".0")) for text in table.texts(outcome)
    ]
    outcomes = np.array([_OUTCOMES.get(word, -1) for word in spelled], dtype=np.intp)
    table.refuse(
        outcomes < 0, outcome, "{} is not an outcome. Write found, missed, passed or false alarm."
    )
    counts = np.ones(table.rows)
    if count is not None:
        counts = table.numbers(count)
        table.refuse(
            (counts < 0) | (counts % 1 != 0), count, "{} is not a count. Give a whole number."
        )
    unused = [h for column, h in enumerate(table.headers) if column not in (age, outcome, count)]
    notices = list(table.notices)
    if _PLAIN_AGE.isdisjoint(headers.terms(table.headers[age])):
        # A check's number is its age only with a step of 1, and τ may restart in each stage.
        text = (
            f"{table.name}, {table.label(age)} was read as the age since the vehicle was new, "
            "counting control.tau_step for each check. If it is, name it 'age'; if not, convert it."
        )
        notices.append(Notice("assumed_age", text))
    if unused:
        text = f"Only age, outcome and count are read from {table.name}, not {', '.join(unused)}."
        notices.append(Notice("unused_column", text))
    return ControlRecords(ages, outcomes, counts, notices)


def _age_column(table: Table) -> int | None:
    if (named := table.find("age")) is not None:
        return named
    found = [
        column
        for column, said in enumerate(set(headers.terms(header)) for header in table.headers)
        if said & _AGE
        and said <= _AGE | _BESIDE_AGE
        and any(map(is_number, table.columns[column].sample()))
    ]
    if len(found) > 1:
        raise DataError(
            f"{table.name}: {listed(table.headers[column] for column in found)} could each be the "
            "age. Rename the one that counts from when the vehicle was new to 'age'."
        )
    return found[0] if found else None
