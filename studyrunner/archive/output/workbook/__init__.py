"""A study as a workbook, with real dates and numbers, and no formulas or links."""

import io
from datetime import datetime

from studyrunner.archive.output.workbook.contents import file_name, sheets_of
from studyrunner.archive.output.workbook.plain_tables import plain_sheets
from studyrunner.archive.output.workbook.review import review_sheets
from studyrunner.archive.output.workbook.writing import write_summary, write_table
from studyrunner.report.pages import page_of
from studyrunner.study.findings import Findings
from studyrunner.study.review import ReviewFindings

__all__ = ["workbook_files"]


def workbook_files(findings: Findings) -> dict[str, bytes]:
    """The workbook by its file name; nothing if the study has no table for one."""
    name = file_name(findings)
    if isinstance(findings, ReviewFindings):
        name, sheets = "review.xlsx", review_sheets(findings)
    else:
        sheets = sheets_of(findings) if name else plain_sheets(findings)
    if not sheets:
        return {}
    import xlsxwriter

    book = xlsxwriter.Workbook(buffer := io.BytesIO(), {"in_memory": True})
    book.set_properties({"created": datetime(2000, 1, 1)})  # the same study gives the same bytes
    write_summary(book, page_of(findings), sheets)
    for sheet in sheets:
        write_table(book, sheet)
    book.close()
    return {name or "tables.xlsx": buffer.getvalue()}
