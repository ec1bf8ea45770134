"""The section with each shutdown's jobs and parts."""

from studyrunner import words
from studyrunner.report.page import Block, Table
from studyrunner.report.plan import phrases
from studyrunner.study.records import Record

_MOST_SHUTDOWNS, _MOST_LISTS, _MOST_JOBS, _MOST_NAMED = 24, 2, 40, 6


def blocks(result: Record) -> list[Block]:
    if not (plan := result["plan"].get("shutdowns")):
        return []
    found: list[Block] = []
    if result["plan"]["due"]:
        found.append(_overview(plan["jobs"], result))
        busy = [each for each in plan["jobs"] if each["jobs"]]
        found += [_jobs(each, result) for each in busy[:_MOST_LISTS]]
    ages = [[n, phrases.time(age, result)] for n, age in plan["replace_from"].items() if age]
    if ages:
        which = "a shutdown" if plan["every"] else "the first shutdown"
        caption = f"At {which}, replace every part that has reached this age."
        found.append(Table(["Component", "Replace from the age"], ages, caption))
    return found or ["No replacement pays at these shutdowns."]


def _overview(shutdowns: list[Record], result: Record) -> Table:
    fleet, rows = result["analysis"] == "fleet", []
    for each in shutdowns[:_MOST_SHUTDOWNS]:
        parts = [f"{count:,} × {name}" for name, count in each["parts"].items()]
        rows.append(
            [
                phrases.shutdown(each, result).removeprefix("on "),
                f"{sum(each['parts'].values()):,}",
                *([words.some(parts, _MOST_NAMED) or words.NOTHING] if fleet else []),
                phrases.money(each["cost"], result),
            ]
        )
    caption = (
        "The lists assume that no part fails first, so run the study again before each shutdown. "
        "The workbook has all the jobs."
    )
    headers = ["Shutdown", "Parts to replace", *(["Have ready"] if fleet else []), "Cost"]
    return Table(headers, rows, caption, text_columns=(0, 2) if fleet else (0,))


def _jobs(shutdown: Record, result: Record) -> Table:
    jobs = shutdown["jobs"][:_MOST_JOBS]
    headers, names = phrases.identity(jobs, result)
    rows = [
        [*name, phrases.time(job["age"], result), phrases.chance(job["risk"])]
        for name, job in zip(names, jobs, strict=True)
    ]
    rest = len(shutdown["jobs"]) > len(jobs)
    caption = f"Jobs for the shutdown {phrases.shutdown(shutdown, result)}"
    caption += f": the {len(jobs)} parts most likely to fail first." if rest else "."
    return Table(
        [*headers, "Age by then", "Chance of failing first"],
        rows,
        caption,
        text_columns=tuple(n for n, header in enumerate(headers) if header != "Parts"),
    )
