"""Times, money and parts as a plan's report writes them."""

from collections.abc import Iterable
from datetime import date

from studyrunner import words
from studyrunner.study.records import Record

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def money(amount: float | None, result: Record, error: float = 0.0) -> str:
    return f"{words.estimate(amount, error)} {result.get('currency') or ''}".strip()


def time(value: float | None, result: Record) -> str:
    return words.age(value, result["unit"] or words.TIME_UNIT, 3)


def span(value: float, result: Record) -> str:
    """A duration, in calendar units if it is a whole number of them."""
    year = result.get("yearly", {}).get("length")
    return words.calendar_span(value, year) or time(value, result)


def month(day: date) -> str:
    return _MONTHS[day.month - 1]


def chance(risk: float) -> str:
    return "over 99%" if 0.995 <= risk < 1 else words.rough_percent(risk)


def count(rows: Iterable[Record]) -> int:
    return sum(row["count"] for row in rows)


def asset(row: Record, plan: Record) -> str:
    """The asset's name in the data; empty if the asset has only a generated number.

    A generated number could be mistaken for the name of another asset.
    """
    return "" if row["component"] in plan.get("numbered", ()) else str(row["asset"])


def part(row: Record, result: Record) -> str:
    """A row of the due list, such as "seal on asset P-1" or "the 3 parts aged 40 days"."""
    name = asset(row, result["plan"])
    which = f"on asset {name}" if name else f"aged {time(row['age'], result)}"
    if result["analysis"] == "fleet":
        return f"{row['count']:,} × ".removeprefix("1 × ") + f"{row['component']} {which}"
    return f"the {words.counted(row['count'], 'part').removeprefix('1 ')} {which}"


def identity(rows: list[Record], result: Record) -> tuple[list[str], list[list[str]]]:
    """The headers and the cells that say which parts these rows are about."""
    columns = {
        "Asset": [asset(row, result["plan"]) for row in rows],
        "Component": [row["component"] * (result["analysis"] == "fleet") for row in rows],
        "Parts": [f"{row['count']:,}" * (count(rows) > len(rows)) for row in rows],
    }
    shown = {header: cells for header, cells in columns.items() if any(cells)}
    cells = [[each[row] or words.NOTHING for each in shown.values()] for row in range(len(rows))]
    return list(shown), cells


def wait(row: Record, result: Record) -> str:
    value, unit = abs(row["due_in"]), result["unit"]
    if unit in ("day", "days", "d"):
        value = round(value)
    if not value:
        return "due today" if result["plan"]["as_of"] else "due now"
    text = words.age(value, unit, 3)
    return f"overdue by {text}" if row["overdue"] else f"in {text}"


def shutdown(each: Record, result: Record) -> str:
    """When a shutdown is, as in "on 2026-03-01" or "in 150 days"."""
    if each["date"]:
        return f"on {each['date']}"
    return f"in {time(each['time'], result)}" if each["time"] else "now"
