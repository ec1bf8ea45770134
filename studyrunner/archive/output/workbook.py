"""A plan or an overview as a workbook, with real dates and numbers, and no formulas or links."""

import io
import math
from collections.abc import Iterator
from datetime import date, datetime
from itertools import islice
from typing import Any

from studyrunner import words
from studyrunner.archive.output.formats import as_lists
from studyrunner.study.findings import Findings
from studyrunner.study.overview import OverviewFindings, flat
from studyrunner.study.records import Columns, Record, as_columns

WORKBOOK = "plan.xlsx"
_MOST_ROWS, _WIDEST = 1_048_575, 40
_PLAN = ("component", "action", "interval", "evidence", "units", "cost", "saving", "saving_rate")
_TIMES: tuple[str, ...] = (
    "interval",
    "age",
    "due_in",
    "start",
    "end",
    "grouped_interval",
    "capped_interval",
)
_TIMES += ("exposure", "mtbf", "mtbf_low", "mtbf_high")
_DOWNTIMES = ("mttr", "downtime", "failure_downtime")
_OVERVIEW = ("assets", "components", "months", "proposed_parts")
_SHARES = ("saving", "risk", "fill_rate", "availability")
_RATES = {
    "saving_rate": "Saved against failing",
    "saving_rate_vs_today": "Saved against today",
    "regret_rate": "At stake",
}
_NAMES = {"risk": "Chance of failing first", "follow": "Plan", "exposure": "Time in service"}
_NAMES |= {"mtbf": "MTBF", "mtbf_low": "MTBF, low", "mtbf_high": "MTBF, high", "mttr": "MTTR"}
_NAMES |= {"trend_shape": "Crow-AMSAA shape", "downtime_hours": "Downtime (h)"}


def workbook_files(findings: Findings) -> dict[str, bytes]:
    result = findings.result
    name, sheets = WORKBOOK, dict[str, Columns | None]()
    if isinstance(findings, OverviewFindings):
        name = "overview.xlsx"
        sheets = {"Total": as_columns([flat(findings.overview.total)])}
        sheets |= {words.spaced(key).capitalize(): findings.tables.get(key) for key in _OVERVIEW}
    elif findings.kind == "fleet" or "plan" in result:
        sheets = {"Plan": as_columns(list(_plan(result)))}
        sheets |= {
            title: findings.tables.get(title.lower()) for title in ("Due", "Forecast", "Spares")
        }
    else:
        return {}
    import xlsxwriter

    book = xlsxwriter.Workbook(buffer := io.BytesIO(), {"in_memory": True})
    book.set_properties({"created": datetime(2000, 1, 1)})  # the same study gives the same bytes
    for title, table in sheets.items():
        if table:
            _write(book, title, table, result)
    book.close()
    return {name: buffer.getvalue()}


def _plan(result: Record) -> Iterator[Record]:
    plan = result.get("plan", {})
    for component in result.get("components", [result]):
        advice = (component["recommendation"] or {"action": "no answer"}) | {
            "component": component["name"]
        }
        row = {
            key: advice.get(key, component.get(key))
            for key in _PLAN
            if key in advice or key in component
        }
        row |= {key: component[key] for key in _RATES if key in component}
        if (shared := plan.get("grouping")) and (
            multiple := shared["multiples"].get(component["name"])
        ):
            row["grouped_interval"] = multiple * shared["base"]
        if (cap := plan.get("cap")) and cap["intervals"]:
            row["capped_interval"] = cap["intervals"].get(component["name"])
        yield row | {"action": words.spaced(row["action"])}


def _header(key: str, title: str, result: Record) -> str:
    unit, money = result["unit"], result.get("currency")
    name = _NAMES.get(key) or _RATES.get(key) or words.spaced(key).capitalize()
    if key in _RATES or (key == "cost" and title == "Plan"):
        name = "Cost of one unit" if key == "cost" else name
        rate = f"{money} {words.per(unit)}" if money else words.per(unit)
        return f"{name} ({rate})"
    detail = unit if key in _TIMES else money if "cost" in key else None
    detail = result.get("downtime_unit") if key in _DOWNTIMES else detail
    return f"{name} ({detail})" if detail else name


def _write(book: Any, title: str, table: Columns, result: Record) -> None:
    table = {key: cells for key, cells in table.items() if any(cell is not None for cell in cells)}
    sheet, lines = book.add_worksheet(title), zip(*as_lists(table), strict=True)
    bold = {"bold": True, "text_wrap": True, "valign": "top", "bottom": 1}
    for column, key in enumerate(keys := list(table)):
        header, cells = words.printable(_header(key, title, result)), table[key][:200]
        is_text = not key.endswith("date") and any(isinstance(cell, str | bool) for cell in cells)
        alignment = {"align": "left" if is_text else "right", "indent": 1}
        sheet.write_string(0, column, header, book.add_format(bold | alignment))
        longest = max((len(cell) for cell in cells if isinstance(cell, str)), default=0)
        width = min(max(longest + 2, min(len(header) + 5, 22), 13), _WIDEST)
        sheet.set_column(
            column, column, width, book.add_format(alignment | {"num_format": _format(key, cells)})
        )
    row = 0
    for row, line in enumerate(islice(lines, _MOST_ROWS), 1):
        for column, (key, value) in enumerate(zip(keys, line, strict=True)):
            if isinstance(value, str) and key.endswith("date") and value >= "1900-03":
                sheet.write_number(
                    row, column, (date.fromisoformat(value) - date(1899, 12, 30)).days
                )
            elif isinstance(value, str):
                sheet.write_string(row, column, words.printable(value)[:32_767])
            elif isinstance(value, bool):
                sheet.write_string(row, column, "yes" if value else "no")
            elif value is not None and math.isfinite(value):
                sheet.write_number(row, column, value)
    sheet.set_row(0, 32)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, row, len(keys) - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)


def _format(key: str, cells: Any) -> str:
    if key.endswith("date") or key in _SHARES:
        return "0.00%" if key == "availability" else "0.0%" if key in _SHARES else "yyyy-mm-dd"
    sizes = sorted(abs(c) for c in cells if isinstance(c, float) and math.isfinite(c) and c % 1)
    if not sizes:
        return "#,##0" if any(type(cell) in (int, float) for cell in cells) else "General"
    decimals = min(max(2 - math.floor(math.log10(sizes[len(sizes) // 2])), 0), 12)
    return f"#,##0.{'0' * decimals}" if decimals else "#,##0"
