"""Excel and OpenDocument workbooks to rows of text."""

import datetime
import io
import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice

from studyrunner.data.tables import headers
from studyrunner.data.tables.cells import STORED, is_value
from studyrunner.data.tables.decoding import INVISIBLE
from studyrunner.data.tables.source import Source
from studyrunner.data.tables.workbooks import merged
from studyrunner.data.tables.workbooks.package import unpack
from studyrunner.data.tables.workbooks.scan import Findings, duration_text
from studyrunner.errors import AmbiguousDataError, Choice, DataError, interruption, suggest
from studyrunner.words import listed, quoted

_UNPRINTABLE = re.compile(f"[\\x00-\\x08{INVISIBLE}]|_x000D_")
Sheets = str | int | tuple[str | int, ...] | None
ALL = "all"
_Cells = Sequence[Sequence[object]]


def read_sheets(
    source: Source, sheet: Sheets, section: str, notes: list[str]
) -> list[tuple[Iterator[list[str]], str | None]]:
    """For each sheet asked for: its rows from row 1, and its name if the workbook has several."""
    try:
        loaded = _load(source, sheet, section, notes)
    except (DataError, KeyboardInterrupt, SystemExit, ImportError):
        raise
    # A panic in the loader's Rust code arrives as a BaseException.
    except BaseException as error:
        if interruption(error) and not isinstance(error, OSError):  # the bytes are in memory
            raise
        locked = "EncryptedPackage".encode("utf-16-le") in source.content
        if locked or "password" in type(error).__name__.lower():
            cause = "is protected by a password. Save a copy without one"
        else:
            cause = "is damaged, or is not a workbook. Open it, and save it again as xlsx or CSV"
        raise DataError(f"{source.name} {cause}.") from None
    sheets = []
    for cells, findings, title in loaded:
        rows = _rows(cells, findings)
        if areas := merged.in_body(source.name, _rows(cells, findings), findings.merged):
            rows = merged.filled(source.name, rows, areas)
            where = source.name if title is None else f"sheet {quoted(title)} of {source.name}"
            notes.append(f"Merged cells in {where} hold their value for all their rows.")
        sheets.append((rows, title))
    return sheets


def _load(
    source: Source, sheet: Sheets, section: str, notes: list[str]
) -> list[tuple[_Cells, Findings, str | None]]:
    import python_calamine as calamine

    package = unpack(source.name, source.content)
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(package.content))
    titles = book.sheet_names
    every = str(sheet).lower() == ALL and ALL not in map(str.lower, titles)
    if isinstance(sheet, str) and "," in sheet and sheet not in titles:
        sheet = tuple(name.strip() for name in sheet.split(","))
    if named := sheet is not None and not every:
        asked = sheet if isinstance(sheet, tuple) else (sheet,)
        wanted = list(
            dict.fromkeys(_named(source.name, titles, s, section) for s in asked if s is not None)
        )
    else:
        wanted = [
            about.name
            for about in book.sheets_metadata
            if about.typ == calamine.SheetTypeEnum.WorkSheet
            and about.visible == calamine.SheetVisibleEnum.Visible
        ]
    chosen: list[tuple[_Cells, Findings, str | None]] = []
    for title in wanted:
        findings = package.scan(title, titles.index(title))
        cells = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
        # A sheet whose numbers are all errors must not drop out of a stack unnoticed.
        if named or len(wanted) == 1 or (every and findings.texts) or _holds_data(cells):
            chosen.append((cells, findings, title if len(titles) > 1 else None))
        if sheet is None and len(chosen) > 1:
            raise _which_sheet(source.name, wanted, section)
    if not chosen:
        raise DataError(
            f"{source.name} has no visible sheet with a table of numbers or dates. Its sheets are "
            f"{listed(titles)}; {section}.sheet chooses one."
        )
    if len(titles) > 1:
        read = listed(title or "" for _, _, title in chosen)
        share = f"{len(chosen)} of" if len(chosen) > 1 else "one of"
        noun = "sheets" if len(chosen) > 1 else "sheet"
        notes.append(f"Read {noun} {read} of {source.name}, {share} {len(titles)}.")
    return chosen


def _which_sheet(name: str, titles: list[str], section: str) -> AmbiguousDataError:
    key = f"{section}.sheet"
    choices = [Choice("all of them, as one table", {key: ALL})] if section == "data" else []
    choices += [Choice(title, {key: title}) for title in titles]
    pooled = f", or {key}=all to stack them" if section == "data" else ""
    return AmbiguousDataError(
        f"{name} has data on more than one of its sheets, {listed(titles)}. "
        f"Set {key}=NAME, where NAME is the one to read{pooled}.",
        key,
        choices,
    )


def _named(name: str, titles: list[str], sheet: str | int, section: str) -> str:
    if isinstance(sheet, int) and 1 <= sheet <= len(titles):
        return titles[sheet - 1]
    text = str(sheet)
    if text in titles:
        return text
    alike = [title for title in titles if headers.key(title) == headers.key(text)]
    if len(alike) == 1 and not text.startswith("-"):
        return alike[0]
    if re.fullmatch(r"[0-9]{1,5}", text) and 1 <= int(text) <= len(titles):
        return titles[int(text) - 1]
    raise DataError(
        f"{name} has no sheet {quoted(text)} ({section}.sheet). {suggest(text, titles)}"
    )


def _holds_data(cells: _Cells) -> bool:
    """Whether a sheet has numbers or dates. An empty sheet or one of explanations has none."""
    filled = (cell for cell in chain.from_iterable(cells) if cell != "")
    return any(is_value(_text(cell).strip()) for cell in islice(filled, 10_000))


def _rows(cells: _Cells, findings: Findings) -> Iterator[list[str]]:
    for number in range(max(len(cells), max(findings.texts, default=-1) + 1)):
        row = list(map(_text, cells[number])) if number < len(cells) else []
        if number in findings.texts:
            for column, text in findings.texts[number].items():
                row += [""] * (column + 1 - len(row))
                row[column] = text
        yield row


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return _UNPRINTABLE.sub("", cell)
    if isinstance(cell, bool):
        return "TRUE" if cell else "FALSE"
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e16 else STORED + repr(cell)
    if isinstance(cell, datetime.timedelta):
        return duration_text(cell.total_seconds())
    if isinstance(cell, datetime.datetime) and cell.year < 9999:
        # A date is stored as a fraction of days, which can fall just short of a whole second.
        return str((cell + datetime.timedelta(seconds=0.5)).replace(microsecond=0))
    return str(cell)
