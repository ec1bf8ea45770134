"""The section that says when each part is due."""

from functools import partial

from studyrunner import words
from studyrunner.report.page import Block, Figure, Table
from studyrunner.report.plan import figures, phrases
from studyrunner.study.records import Record

_MOST_DUE, _FEWEST_DRAWN = 40, 4


def blocks(result: Record) -> list[Block]:
    plan = result["plan"]
    if not (due := plan["due"]):
        return []
    found: list[Block] = [_table(result)]
    shown = [row["due_in"] for row in due[:_MOST_DUE]]
    for kind, present, key in (
        ("due now", shown[0] is not None and shown[0] <= 0, "step"),
        ("run to failure", shown[-1] is None, "horizon"),
    ):
        if present:
            within = phrases.span(plan[key], result)
            found.append(f"For a part that is {kind}, the chance is of failing within {within}.")
    waits = {max(row["due_in"], 0) for row in due if row["due_in"] is not None}
    waits = {wait for wait in waits if wait <= plan["horizon"]}
    if len(waits) >= _FEWEST_DRAWN:
        caption = "The parts that fall due in the time planned for. Those overdue are at the start."
        found.append(Figure("timeline", caption, partial(figures.timeline, result)))
    return found


def _table(result: Record) -> Table:
    plan = result["plan"]
    due, waits = plan["due"][:_MOST_DUE], "when" in plan["due"][0]
    headers, names = phrases.identity(due, result)
    rows = [
        [
            *name,
            words.age(row["age"], result["unit"], 3),
            _when(row, result),
            phrases.chance(row["risk"]),
            *([phrases.chance(row["risk_to_shutdown"])] if waits else []),
        ]
        for name, row in zip(names, due, strict=True)
    ]
    rest = f"; the workbook has all {len(plan['due']):,}" if len(plan["due"]) > len(due) else ""
    caption = f"The most urgent parts{rest}."
    if "numbered" in plan:
        caption += " Tell those without an asset by their age: the workbook just numbers them."
    chances = ["Chance of failing first", *(["Before the next shutdown"] if waits else [])]
    return Table(
        [*headers, "Age", "Replace", *chances],
        rows,
        caption,
        text_columns=(*(n for n, h in enumerate(headers) if h != "Parts"), len(headers) + 1),
        marked=[place for place, row in enumerate(due) if row["overdue"]],
        sortable=len(rows) > 2,
    )


def _when(row: Record, result: Record) -> str:
    if row["due_in"] is None:
        return "at failure"
    if row.get("when") == "shutdown":
        return f"{row['due_date'] or phrases.wait(row, result)}, shutdown"
    if row["overdue"]:
        return f"now: {phrases.wait(row, result)}"
    return ", ".join(filter(None, [row["due_date"], phrases.wait(row, result)]))
