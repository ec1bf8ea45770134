import datetime
import io
import zipfile

import openpyxl
import pytest
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

from studyrunner.data.tables import limits
from studyrunner.errors import AmbiguousDataError, DataError

ROWS = [["Seal lives"], [], ["Hours", "Failed"], [8.243, "yes"], [950, "no"]]


def xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet1")
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            if cell == "#N/A":
                sheet.row(r).set_cell_error(c, "#N/A!")
            else:
                sheet.write(r, c, cell)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def ods(rows, repeat=1):
    book, sheet = OpenDocumentSpreadsheet(), Table(name="Sheet1")
    for cells in rows:
        sheet.addElement(row := TableRow(numberrowsrepeated=repeat))
        for value in cells:
            stored = {} if isinstance(value, str) else {"value": value}
            kind = "float" if stored else "string"
            row.addElement(cell := TableCell(valuetype=kind, **stored))
            cell.addElement(P(text=str(value)))
    book.spreadsheet.addElement(sheet)
    book.write(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.fixture(params=["xlsx", "xls", "ods"])
def write(request, xlsx):
    return {"xlsx": xlsx, "xls": xls, "ods": ods}[request.param]


def test_a_workbook_is_told_by_its_content_and_its_numbers_are_beyond_doubt(read, lives, write):
    assert lives(read(write(ROWS))) == [(8.243, True), (950, False)]
    assert lives(read(write(ROWS), decimal=",")) == [(8.243, True), (950, False)]


def test_an_error_cell_is_not_an_empty_one(read, write):
    with pytest.raises(DataError, match=r"row 3, column 'upper'.*spreadsheet error"):
        read(write([["lower", "upper"], [1, 2], [3, "#N/A"], [4, 5]]))
    with pytest.raises(DataError, match=r"row 4.*spreadsheet error"):
        read(write([["Hours"], [1], [2], ["#N/A"]]))


def test_a_truncated_workbook_is_refused(read, write):
    content = write(ROWS)
    with pytest.raises(DataError, match="damaged"):
        read(content[: len(content) // 3])


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (datetime.datetime(2024, 6, 16), "is a date"),
        (datetime.timedelta(hours=30), "is a duration"),
        ("=A2*2", "no stored result"),
        ("8,243", "data.decimal"),
        (True, "not a number"),
    ],
)
def test_cells_that_only_look_like_ages(read, xlsx, cell, message):
    with pytest.raises(DataError, match=f"row 3.*{message}"):
        read(xlsx([["Hours"], [5.5], [cell], [7]]))


def test_numbers_stored_as_text(read, lives, xlsx):
    assert lives(read(xlsx([["Hours"], [5.125], [" 16,6"]]))) == [(5.125, True), (16.6, True)]


def test_several_sheets(read, lives, xlsx):
    book = xlsx(About=[["Read me"]], Seals=[["Hours"], [1]], Fans=[["Hours"], [2]])
    with pytest.raises(AmbiguousDataError) as caught:
        read(book)
    assert caught.value.key == "data.sheet"
    for sheet in ("fans", 3, "3"):
        assert lives(read(book, sheet=sheet)) == [(2, True)]
    with pytest.raises(DataError, match="Did you mean 'Seals'"):
        read(book, sheet="Seal")
    assert read(xlsx(About=[["Read me"]], Seals=ROWS)).settings["sheet"] == "Seals"


def test_a_vast_sheet_is_refused_before_it_is_loaded(read):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(buffer := io.BytesIO())
    for content in (buffer.getvalue(), ods([[1, 2]], repeat=10**9)):
        with pytest.raises(DataError, match="limit"):
            read(content)


def test_unpacked_size_is_limited(read, xlsx, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(DataError, match="unpacks"):
        read(xlsx(ROWS))


def test_other_containers(read):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("data.csv", "time\n1\n")
    with pytest.raises(DataError, match="zip archive"):
        read(buffer.getvalue())
    with pytest.raises(DataError, match="password"):
        read(b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"))
