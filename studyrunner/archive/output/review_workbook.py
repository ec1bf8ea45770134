"""A review as a workbook: its summary, and a sheet for each of its four questions."""

import io
from datetime import datetime

from studyrunner import words
from studyrunner.archive.output.workbook.contents import Sheet
from studyrunner.archive.output.workbook.writing import write_summary, write_table
from studyrunner.report.pages import page_of
from studyrunner.study.records import Record
from studyrunner.study.review import ReviewFindings

_SHEETS = ("advice", "failures", "work", "costs")
_CODES = ("change", "previous_action", "action", "verdict")


def review_workbook(findings: ReviewFindings) -> dict[str, bytes]:
    import xlsxwriter

    sheets = []
    for name in (name for name in _SHEETS if name in findings.tables):
        table = {
            key: [cell and words.spaced(cell) for cell in cells] if key in _CODES else cells
            for key, cells in findings.tables[name].items()
        }
        headers = [_header(key, name, findings.result) for key in table]
        sheets.append(Sheet(name.capitalize(), table, headers))
    book = xlsxwriter.Workbook(buffer := io.BytesIO(), {"in_memory": True})
    book.set_properties({"created": datetime(2000, 1, 1)})  # the same review gives the same bytes
    write_summary(book, page_of(findings), sheets)
    for sheet in sheets:
        write_table(book, sheet)
    book.close()
    return {"review.xlsx": buffer.getvalue()}


def _header(key: str, table: str, result: Record) -> str:
    unit, money = result["unit"], result.get("currency")
    details = {"interval": unit, "previous_interval": unit}
    details["saving_rate"] = f"{money or ''} {words.per(unit)}".strip()
    details |= {"expected": money, "observed": money} if table == "costs" else {}
    name = words.spaced(key).capitalize()
    return f"{name} ({details[key]})" if details.get(key) else name
