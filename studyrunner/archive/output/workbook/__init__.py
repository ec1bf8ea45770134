"""A plan or an overview as a workbook, with real dates and numbers, and no formulas or links."""

import io
from datetime import datetime

from studyrunner.archive.output.workbook.contents import file_name, sheets_of
from studyrunner.archive.output.workbook.writing import write_summary, write_table
from studyrunner.report.pages import page_of
from studyrunner.study.findings import Findings

__all__ = ["workbook_files"]


def workbook_files(findings: Findings) -> dict[str, bytes]:
    """The workbook by its file name; nothing for a kind of study that has none."""
    if (name := file_name(findings)) is None:
        return {}
    import xlsxwriter

    book = xlsxwriter.Workbook(buffer := io.BytesIO(), {"in_memory": True})
    book.set_properties({"created": datetime(2000, 1, 1)})  # the same study gives the same bytes
    sheets = sheets_of(findings)
    write_summary(book, page_of(findings), sheets)
    for sheet in sheets:
        write_table(book, sheet)
    book.close()
    return {name: buffer.getvalue()}
