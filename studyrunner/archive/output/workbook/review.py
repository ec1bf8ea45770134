"""The sheets of a review's workbook: one for each of its four questions."""

from studyrunner import words
from studyrunner.archive.output.workbook.contents import Sheet
from studyrunner.study.records import Record
from studyrunner.study.review import ReviewFindings

_SHEETS = ("advice", "failures", "work", "costs")
_CODES = ("change", "previous_action", "action", "verdict")


def review_sheets(findings: ReviewFindings) -> list[Sheet]:
    sheets = []
    for name in (name for name in _SHEETS if name in findings.tables):
        table = {
            key: [cell and words.spaced(cell) for cell in cells] if key in _CODES else cells
            for key, cells in findings.tables[name].items()
        }
        headers = [_header(key, name, findings.result) for key in table]
        sheets.append(Sheet(name.capitalize(), table, headers))
    return sheets


def _header(key: str, table: str, result: Record) -> str:
    unit, money = result["unit"], result.get("currency")
    details = {"interval": unit, "previous_interval": unit}
    details["saving_rate"] = f"{money or ''} {words.per(unit)}".strip()
    details |= {"expected": money, "observed": money} if table == "costs" else {}
    name = words.spaced(key).capitalize()
    return f"{name} ({details[key]})" if details.get(key) else name
