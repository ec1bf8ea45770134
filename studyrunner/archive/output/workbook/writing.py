"""Writing a workbook's sheets, so that they can be read on a screen and printed."""

import math
import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from studyrunner import words
from studyrunner.archive.output.formats import as_lists
from studyrunner.archive.output.workbook.contents import Sheet
from studyrunner.report import common
from studyrunner.report.page import Page
from studyrunner.report.remarks import remarks

_WIDEST, _LONGEST_TEXT, _SAMPLE = 40, 32_767, 200
_LABEL_WIDTH, _TEXT_WIDTH = 30, 90
_PAGE_WIDTH = 170  # characters; with more, the print is too small to read
_LINE_HEIGHT, _TALLEST = 15, 409  # points
_SHARES = ("saving", "risk", "risk_to_shutdown", "fill_rate", "availability")
_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?")
_DAY_ZERO = datetime(1899, 12, 30)  # Excel counts days from here, for dates from March 1900


def write_summary(book: Any, page: Page, sheets: Sequence[Sheet]) -> None:
    """The first sheet: the decision, its figures, the warnings, and what was read."""
    target, wrapped = book.add_worksheet("Summary"), {"text_wrap": True, "valign": "top"}
    plain, bold = book.add_format(wrapped), book.add_format(wrapped | {"bold": True})
    target.set_column(0, 0, _LABEL_WIDTH)
    target.set_column(1, 1, _TEXT_WIDTH)
    groups = [
        [(page.result["name"], page.headline), ("", page.explanation)],
        [*page.facts, *page.in_brief],
        [("" if place else "To check", text) for place, text in enumerate(remarks(page))],
        [(f"Sheet {sheet.title}", sheet.left_out) for sheet in sheets],
        [("What was read", " ".join(common.what_was_read(page.result)))],
    ]
    row = 0
    for group in groups:
        for label, text in (lines := [line for line in group if line[1]]):
            target.write_string(row, 0, _text(label), bold)
            target.write_string(row, 1, _text(text), plain if row else bold)
            height = max(math.ceil(len(label) / _LABEL_WIDTH), math.ceil(len(text) / _TEXT_WIDTH))
            target.set_row(row, min(_LINE_HEIGHT * height + 3, _TALLEST))
            row += 1
        row += bool(lines)
    target.hide_gridlines(2)
    _set_up_printing(target)


def write_table(book: Any, sheet: Sheet) -> None:
    target, columns = book.add_worksheet(sheet.title), as_lists(sheet.table)
    bold = {"bold": True, "text_wrap": True, "valign": "top", "bottom": 1}
    total_width = 0
    for column, (key, cells) in enumerate(zip(sheet.table, columns, strict=True)):
        header, sample = _text(sheet.headers[column]), cells[:_SAMPLE]
        dated = key.endswith("date") or key in ("start", "end")
        is_text = not dated and any(isinstance(cell, str | bool) for cell in sample)
        alignment = {"align": "left" if is_text else "right", "indent": 1}
        target.write_string(0, column, header, book.add_format(bold | alignment))
        longest = max((len(cell) for cell in sample if isinstance(cell, str)), default=0)
        width = min(max(longest + 4, min(len(header) // 2 + 8, 22), 13), _WIDEST)
        total_width += width
        look = book.add_format(alignment | {"num_format": _format(key, sample, dated)})
        target.set_column(column, column, width, look)
        for row, value in enumerate(cells, 1):
            _write_cell(target, row, column, value, dated)
    if sheet.left_out:
        target.write_string(len(columns[0]) + 1, 0, sheet.left_out, book.add_format({"bold": True}))
    target.set_row(0, 32)
    target.freeze_panes(1, 0)
    target.autofilter(0, 0, len(columns[0]), len(columns) - 1)
    target.repeat_rows(0)
    if (pages := math.ceil(total_width / _PAGE_WIDTH)) > 1:
        target.repeat_columns(0)
    _set_up_printing(target, pages)


def _set_up_printing(target: Any, pages_wide: int = 1) -> None:
    """No paper size is set, so that the printer's own A4 or Letter is used."""
    target.set_landscape()
    target.fit_to_pages(pages_wide, 0)
    target.set_footer("&L&A&RPage &P of &N")


def _write_cell(target: Any, row: int, column: int, value: Any, dated: bool) -> None:
    if isinstance(value, str):
        if dated and (days := _day_number(value)):
            target.write_number(row, column, days)
        else:
            target.write_string(row, column, _text(value))
    elif isinstance(value, bool):
        target.write_string(row, column, "yes" if value else "no")
    elif value is not None and math.isfinite(value):
        target.write_number(row, column, value)


def _text(text: str) -> str:
    return words.printable(text)[:_LONGEST_TEXT]


def _day_number(text: str) -> float | None:
    """Excel's number for an ISO date; None for any other text."""
    try:
        if _DATE.fullmatch(text) and text >= "1900-03":
            return (datetime.fromisoformat(text) - _DAY_ZERO) / timedelta(days=1)
    except ValueError:
        pass
    return None


def _format(key: str, cells: Sequence[Any], dated: bool) -> str:
    if key.endswith("date") or (dated and any(isinstance(cell, str) for cell in cells)):
        timed = any(isinstance(cell, str) and ":" in cell for cell in cells)
        return "yyyy-mm-dd hh:mm" if timed else "yyyy-mm-dd"
    if key in _SHARES and not any(isinstance(cell, int | float) and cell > 1 for cell in cells):
        return "0.00%" if key == "availability" else "0.0%"
    sizes = sorted(abs(c) for c in cells if isinstance(c, float) and math.isfinite(c) and c % 1)
    if not sizes:
        return "#,##0" if any(type(cell) in (int, float) for cell in cells) else "General"
    decimals = min(max(2 - math.floor(math.log10(sizes[len(sizes) // 2])), 0), 12)
    return f"#,##0.{'0' * decimals}" if decimals else "#,##0"
