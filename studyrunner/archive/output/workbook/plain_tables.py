"""The sheets of a study without a plan: its tables with users' text, which Excel garbles as CSV."""

from studyrunner import words
from studyrunner.archive.output.workbook.contents import Sheet
from studyrunner.study.findings import Findings
from studyrunner.study.records import Columns
from studyrunner.study.sweep import SweepFindings

_MOST_ROWS, _MOST_POINTS = 10_000, 1_000  # a sheet is slow to write if it is long


def plain_sheets(findings: Findings) -> list[Sheet]:
    if isinstance(findings, SweepFindings):
        return _of_sweep(findings)
    tables = {name: findings.tables[name] for name in findings.sheets if name in findings.tables}
    return [
        _sheet(name, {key: cells[:_MOST_ROWS] for key, cells in table.items()}, _rows(table))
        for name, table in tables.items()
        if _rows(table)
    ]


def _of_sweep(findings: SweepFindings) -> list[Sheet]:
    """A sweep's speed matters, so it gets a sheet only if it has text that isn't ASCII."""
    headers, columns = findings.sweep.summary(findings, findings.digest.first_rows[:_MOST_POINTS])
    table = {
        header: [" ".join(map(str, c)) if isinstance(c, list) else c for c in cells]
        for (header,), cells in zip(headers, columns, strict=True)
    }
    texts = (cell for cells in table.values() for cell in cells if isinstance(cell, str))
    if all(map(str.isascii, texts)):
        return []
    return [_sheet("summary", table, findings.result["points"], "Points")]


def _rows(table: Columns) -> int:
    return max(map(len, table.values()), default=0)


def _sheet(name: str, table: Columns, rows: int, title: str = "") -> Sheet:
    """The headers are the CSV file's, as some are the user's own."""
    note = f"This sheet has only the first {_rows(table):,} of {rows:,} rows. See {name}.csv."
    title = title or words.spaced(name).capitalize()
    return Sheet(title, table, list(table), note if _rows(table) < rows else "")
