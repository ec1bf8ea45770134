"""The same sheet in every format, down to the text of each cell."""

import re
import struct

import pytest

from studyrunner.data.tables import Source, limits
from studyrunner.data.tables.workbooks.reader import read_sheets
from studyrunner.data.tables.workbooks.scan import UNCALCULATED
from studyrunner.errors import DataError
from tests.data.tables.workbooks import (
    CODES,
    LINKS,
    Hours,
    biff,
    edited,
    ods,
    ods_of,
    record,
    unzipped,
    written,
    xls,
    xlsb,
    xlsm,
    xlsx,
    zipped,
)


@pytest.fixture(params=[xlsx, xlsm, xls, xlsb, ods])
def write(request):
    return request.param


def texts(content, sheet=None):
    """Each row, with its cells between bars."""
    ((rows, _),) = read_sheets(Source("book", content), sheet, "data", [])
    return ["|".join(row).rstrip("|") for row in rows]


def test_every_format_gives_the_same_lives(read, lives, write):
    book = write([["Seal lives"], [], ["Hours", "Failed"], [8.243, "yes"], [950, "no"]])
    assert lives(read(book)) == [(8.243, True), (950, False)]


def test_a_merged_cell_holds_its_value_for_all_its_rows(write):
    rows = [["Pump", "lower", "upper"], ["P1", 4, 7], ["", 5], ["P2", 6], ["", 8, 9], ["", 10]]
    book = write(rows, [(1, 2, 0, 0), (3, 5, 0, 0), (1, 3, 2, 2)])
    assert texts(book)[1:] == ["P1|4|7", "P1|5|7", "P2|6|7", "P2|8|9", "P2|10"]


def test_merged_upper_ends_are_failures(read, checkout):
    data = read((checkout / "tests/cases/workbooks/merged_upper.xlsx").read_bytes()).groups[""]
    assert (data.weight[data.failed].sum(), data.weight.sum()) == (8, 8)


def test_a_merged_asset_names_all_its_events(read, lives, checkout):
    found = lives(read((checkout / "tests/cases/workbooks/merged_asset.xlsx").read_bytes()))
    assert [age for age, failed in found if failed] == [82, 105, 128, 164, 181, 202]


@pytest.mark.parametrize(
    ("head", "merged"),
    [
        ([["Seal lives"], ["Hours", "Failed"]], [(0, 0, 0, 1)]),
        ([["Seal lives"], [], ["Hours", "Failed"]], [(0, 1, 0, 3)]),
        ([["Hours", "Failed"], []], [(0, 1, 0, 0), (0, 1, 1, 1)]),
        ([["Life", "Failed"], ["(h)"]], [(0, 1, 1, 1)]),
        ([["Units tested", 2], ["Life", "Failed"], ["(h)"]], [(1, 2, 1, 1)]),
        ([["Hours", "Failed"]], [(0, 0, 1, 2), (1, 1, 1, 2), (2, 2, 1, 2)]),
    ],
)
def test_merged_titles_and_headers_read_as_if_unmerged(read, lives, write, head, merged):
    rows = [*head, [5, "yes"], [7, "no"]]
    assert texts(write(rows, merged)) == texts(write(rows))
    assert lives(read(write(rows, merged))) == [(5, True), (7, False)]


def test_a_record_merged_over_two_rows_is_one_life(read, lives, write):
    rows = [["Hours", "Failed"], [5, "yes"], [], [7, "no"], [], ["Source: the workshop"]]
    merged = [(1, 2, 0, 0), (1, 2, 1, 1), (3, 4, 0, 0), (3, 4, 1, 1), (5, 7, 0, 1)]
    assert lives(read(write(rows, merged))) == [(5, True), (7, False)]


def test_a_value_merged_across_columns_fills_only_a_window(write):
    assert texts(write([["lower", "upper"], [1, 2], [3]], [(2, 2, 0, 1)]))[2] == "3|3"
    assert texts(write([["Pump", "Hours"], ["P1", 2], [2023]], [(2, 2, 0, 1)]))[2] == "2023"


def test_a_merged_error_is_one_in_all_its_rows(write):
    book = write([["lower", "upper"], [1, 2], [3, "#N/A"], [4]], [(2, 3, 1, 1)])
    assert texts(book)[2:] == ["3|#N/A", "4|#N/A"]


def test_a_vast_merged_area_costs_nothing(write):
    area = (1, 65_535, 1, 255) if write is xls else (1, 1_048_575, 1, 16_383)
    assert texts(write([["Hours", "Pump"], [1, "P1"], [2]], [area]))[1:] == ["1|P1", "2|P1"]


def test_a_long_text_merged_over_many_rows_is_limited(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 200_000)
    book = xlsx([["Hours", "Note"], [1, "worn " * 2000], *[[2]] * 50], [(1, 51, 1, 1)])
    with pytest.raises(DataError, match="Unmerge"):
        texts(book)


def test_an_error_cell_keeps_its_text(write):
    book = write([["a", "b"], [1, "#DIV/0!"], ["#REF!", 2], ["", "", "#N/A"]])
    assert texts(book)[1:] == ["1|#DIV/0!", "#REF!|2", "||#N/A"]


def test_an_error_that_the_loader_does_not_know():
    book = edited(xlsx([["Hours"], [1], ["#N/A"]]), "#N/A", "#SPILL!")
    assert texts(book) == ["Hours", "1", "#SPILL!"]


def chart(*records):
    return biff(0x0809, struct.pack("<HH", 0x0600, 0x20) + bytes(12)) + b"".join(records) + biff(10)


def test_an_error_cell_after_a_sheet_with_a_chart(read):
    book = xls([["lower", "upper"], [1, 2], [3, "#N/A"], [4, 5]], first_sheet=chart())
    with pytest.raises(DataError, match=r"row 3, column 'upper'.*'#N/A' is a spreadsheet error"):
        read(book)


def test_the_points_of_a_chart_are_not_cells_and_hide_no_merged_ones():
    point = biff(0x0203, struct.pack("<3Hd", 1, 0, 0, 99))
    gap = biff(0x0205, struct.pack("<3HBB", 2, 0, 0, CODES["#N/A"], 1))
    book = xls([["lower", "upper"], [1, 5], [3]], [(1, 2, 1, 1)], after_cells=chart(point, gap))
    assert texts(book) == ["lower|upper", "1|5", "3|5"]


def test_an_xls_formula_whose_result_is_an_error():
    result = struct.pack("<3H", 2, 0, 15) + b"\x02\x00\x07\x00\x00\x00\xff\xff"
    formula = biff(0x0006, result + bytes(6) + b"\x03\x00\x1e\x01\x00")
    assert texts(xls([["Hours"], [1]], after_cells=formula)) == ["Hours", "1", "#DIV/0!"]


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        (r' r="[A-Z]\d"', ""),
        (r' r="\d"', ""),
        (r' r="\w+"', ""),
        (r' r="B\d"', ""),
        (r'<c (r="\w+") (t="\w+")', r"<c \2 \1"),
        (r"<(/?)(?=\w)", r"<\1x:"),
        ('"', "'"),
        ("><", ">\n  <"),
    ],
)
def test_however_an_xlsx_sheet_is_spelled(pattern, replacement):
    book = xlsx([["a", "b"], [1, 2], [3, "#N/A"], [4, "=A2"], [5, 6], [7]], [(4, 5, 1, 1)])
    book = edited(book, "</f><v>0</v>", "</f>")
    book = edited(book, ' xmlns="([^"]*)"', r' xmlns="\1" xmlns:x="\1"')
    expected = ["a|b", "1|2", "3|#N/A", f"4|{UNCALCULATED}", "5|6", "7|6"]
    assert texts(edited(book, pattern, replacement)) == expected


@pytest.mark.parametrize(
    ("name", "cause"), [("err_nor", "'#N/A' is a spreadsheet error"), ("form_prefix", "no stored")]
)
def test_the_message_names_the_cell(read, checkout, name, cause):
    with pytest.raises(DataError, match=f"row 4.*{cause}"):
        read((checkout / f"tests/cases/workbooks/{name}.xlsx").read_bytes())


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        ('<c r="B2"><f>A2</f><v/></c>', UNCALCULATED),
        ('<c r="B2"><f t="shared" si="0"/></c>', UNCALCULATED),
        ('<c r="B2" t="str"><f>A2</f></c>', UNCALCULATED),
        ('<c r="B2" t="str"><f>""</f><v></v></c>', ""),
        ('<c r="B2" t="str"><f>""</f><v /></c>', ""),
        ('<c r="B2" t="b"><f>A2=0</f><v>0</v></c>', "FALSE"),
    ],
)
def test_what_an_xlsx_formula_has_stored(cell, text):
    book = edited(xlsx([["a", "b", "c"], [1, 2, 3]]), '<c r="B2".*?</c>', cell)
    assert texts(book)[1] == f"1|{text}|3"


@pytest.mark.parametrize("write", [xlsx, xlsm, xls])
def test_a_placeholder_for_a_result_is_no_status_and_no_age(read, write):
    book = write([["Hours", "Failed"], [5, 1], [7, "=A3>1"]])
    assert texts(book)[2] == f"7|{UNCALCULATED}"
    with pytest.raises(DataError, match=r"row 3.*no stored result"):
        read(write([["Hours"], [5], ["=A2*2"]]))


@pytest.mark.parametrize("mode", ["auto", "manual"])
def test_placeholders_fill_an_array(mode):
    def fill(book, sheet):
        book.set_calc_mode(mode)
        sheet.write_column(0, 0, [5, 7])
        sheet.write_array_formula("B1:B2", "{=A1:A2*2}")

    assert texts(written(fill)) == [f"5|{UNCALCULATED}", f"7|{UNCALCULATED}"]


def test_a_zero_among_given_results_is_a_result():
    def fill(book, sheet):
        for row, result in enumerate([0, 1]):
            sheet.write_formula(row, 0, "=D1", None, result)
            sheet.write_formula(row, 1, "=D1")
            sheet.write(row, 2, 0)

    assert texts(written(fill)) == [f"0|{UNCALCULATED}|0", f"1|{UNCALCULATED}|0"]


@pytest.mark.parametrize(
    "settings", ['<calcPr calcId="191029"/>', '<calcPr calcId="124519"/>', '<calcPr iterate="0"/>']
)
def test_a_zero_that_a_spreadsheet_calculated_is_a_result(settings):
    book = edited(xlsx([["a", "b"], [5, "=A2-5"]]), "<calcPr.*?>", settings, "xl/workbook.xml")
    assert texts(book)[1] == "5|0"


@pytest.mark.parametrize(
    ("attributes", "inside", "text"),
    [
        ("", "", UNCALCULATED),
        ("", "<office:annotation><text:p>Check</text:p></office:annotation>", UNCALCULATED),
        ("", "<text:p/>", ""),
        ('office:value-type="float" office:value="0"', "<text:p>0</text:p>", "0"),
        ('office:value-type="float" office:value="0"', "<text:p>#N/A</text:p>", "#N/A"),
        ('calcext:value-type="error"', "<text:p>Err:502</text:p>", "#ERROR!"),
    ],
)
def test_what_a_repeated_ods_formula_has_stored(attributes, inside, text):
    book = ods_of(
        '<table:table-row table:number-rows-repeated="2"><table:table-cell table:formula="of:=1" '
        f'table:number-columns-repeated="2" {attributes}>{inside}</table:table-cell>'
        '<table:table-cell office:value-type="float" office:value="3"/></table:table-row>'
    )
    assert texts(book) == [f"{text}|{text}|3"] * 2


def test_a_sheet_of_errors_does_not_drop_out_of_a_stack():
    def fill(book, sheet):
        sheet.write_column(0, 0, ["Hours", 5])
        other = book.add_worksheet()
        other.write(0, 0, "Hours")
        other.write_formula(1, 0, "=NA()", None, "#N/A")

    assert len(read_sheets(Source("book", written(fill)), "all", "data", [])) == 2
    assert texts(written(fill)) == ["Hours", "5"]


@pytest.mark.parametrize("formula", [False, True])
@pytest.mark.parametrize("pattern", ["[h]:mm", "[h]:mm:ss", "[hh]:mm", "[h]:mm:ss;@"])
def test_a_duration_has_all_its_hours(write, pattern, formula):
    hours = [0.5, 0, 8.25, 24, 30.5, 1440, 100_000 + 1 / 3600, -1.5]
    book = write([[Hours(n, pattern, formula)] for n in hours])
    expected = "0:30:00 0:00:00 8:15:00 24:00:00 30:30:00 1440:00:00 100000:00:01 -1:30:00"
    assert texts(book) == expected.split()


def test_a_vast_xlsb_or_xls_sheet_is_refused_whatever_size_it_declares():
    far = record(0, struct.pack("<I", 1_048_575) + bytes(13))
    far += record(5, struct.pack("<IId", 16_383, 0, 1))
    stray = biff(0x0203, struct.pack("<3Hd", 65_535, 65_535, 0, 1))
    for book in (xlsb([[1]], after_cells=far), xls([[1]], after_cells=stray)):
        with pytest.raises(DataError, match="limit is 20,000,000 cells"):
            texts(book)


def test_a_sheet_without_addresses_is_measured(monkeypatch):
    monkeypatch.setattr(limits, "MAX_SHEET_CELLS", 8)
    with pytest.raises(DataError, match="row 3 and column 3"):
        texts(edited(xlsx([[1, 2, 3], [4], [5]]), r' r="\w+"', ""))


def test_xlsb_cells_that_the_loader_would_skip_are_refused():
    with pytest.raises(DataError, match="save it as xlsx"):
        texts(xlsb([[1]], after_cells=record(16, struct.pack("<Id", 0, 2))))


def test_a_truncated_workbook_is_refused(write):
    content = write([["Hours"], [1]])
    with pytest.raises(DataError, match="damaged"):
        texts(content[: len(content) // 2])


@pytest.mark.parametrize(
    "rename", [lambda name: name.replace("/", "\\"), lambda name: name.replace("sheet1", "Sheet1")]
)
def test_part_names_as_windows_spells_them(rename):
    parts = unzipped(xlsx([["Hours"], [Hours(30)], ["#N/A"]]))
    book = zipped({rename(name): part for name, part in parts.items()})
    assert texts(book) == ["Hours", "30:00:00", "#N/A"]


@pytest.mark.parametrize("target", [r"worksheets\\sheet1", "/xl/worksheets/sheet1"])
def test_links_to_parts(target):
    book = edited(xlsx([["Hours"], [5], ["#N/A"]]), "worksheets/sheet1", target, LINKS)
    assert texts(book) == ["Hours", "5", "#N/A"]


@pytest.mark.parametrize(
    "left_out", ["styles", "docProps", "theme", "Content_Types", "^_rels", "^(?!xl/(_rels/)?work)"]
)
def test_optional_parts(left_out):
    # In this mode the texts are in the sheet, and there are no shared strings.
    parts = unzipped(xlsx([["Hours"], [5], ["#N/A"]], constant_memory=True))
    book = zipped({name: part for name, part in parts.items() if not re.search(left_out, name)})
    assert texts(book) == ["Hours", "5", "#N/A"]


def test_texts_that_are_lost_with_their_part_are_not_empty_cells(capfd):
    parts = unzipped(xlsx([["Hours", "Failed"], [5, "x"]]))
    del parts["xl/sharedStrings.xml"]
    with pytest.raises(DataError, match="damaged"):
        texts(zipped(parts))
    assert not capfd.readouterr().err
