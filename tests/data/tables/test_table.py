import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from studyrunner.data.tables import Source, limits, read_table
from studyrunner.errors import AmbiguousDataError, DataError

CLEAN = "Größe,status\n1200.5,F\n16.6,S\n51,F\n"


def table(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return read_table(Source("t.csv", content), **options)


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", ",,\n", "\n,\n")),
        *(CLEAN.replace(",", mark) for mark in (";", "\t", "|", " , ", "   ")),
        *(CLEAN.replace(",", mark).replace(".", ",") for mark in (";", "\t", " ")),
        *(CLEAN.replace("1200.5", n) for n in ('"1,200.5"', "1 200.5", "1'200.5", "1.2005E+03")),
        "Größe;status\n1.200,5;F\n16,6;S\n51;F",
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Pump seals, plant 2\nExported 2024-03-01\n\n" + CLEAN,
        "Plant,North\nUnits tested,3\n\n" + CLEAN,
        "# written by a logger\n" + CLEAN + "# end\n",
        CLEAN + "\nSource: workshop\n",
        CLEAN + "\x1a",
        ",Größe,status\n,1200.5,F\n,16.6,S\n,51,F\n",
    ],
)
def test_every_form_of_a_file_gives_the_same_table(content):
    found = table(content)
    assert found.headers == ["Größe", "status"]
    assert found.numbers(0).tolist() == [1200.5, 16.6, 51]
    assert found.texts(1) == ["F", "S", "F"]


@pytest.mark.parametrize(
    ("content", "decimal", "expected"),
    [
        ("time\n16,60\n19,65\n", None, [16.6, 19.65]),
        ("time\n16,1\n19,5\n", None, [16.1, 19.5]),
        ("Time, h\n16,60\n19,65\n", None, [16.6, 19.65]),
        ("16,6\n51\n", None, [16.6, 51]),
        ("16,60\n19,65\n", None, [16.6, 19.65]),
        ("16,1\n19,0\n", ",", [16.1, 19]),
        ("16,1\n19,0\n", "point", [16, 19]),
        ("16.5,1\n19,0\n", None, [16.5, 19]),
        ("8.243,1\n9.100,0\n", None, [8.243, 9.1]),
        ("time,event\n8.243,1\n9,0\n", None, [8.243, 9]),
        ("time\n8,243\n950\n", ".", [8243, 950]),
        ("time\n8,243\n950\n", "comma", [8.243, 950]),
        ("time\n8,243\n1,200,000\n", None, [8243, 1200000]),
        ("time\n8,243\n1,200.5\n", None, [8243, 1200.5]),
        ("time\n8,243\n0,125\n", None, [8.243, 0.125]),
        ("time\n8.243\n9.1\n", None, [8.243, 9.1]),
        ("km;cost\n8.243;16,5\n950;3\n", None, [8243, 950]),
        ("cost\n€1.200,50\n-€3\n", None, [1200.5, -3]),
        ("share\n95%\n7.5 %\n", None, [0.95, 0.075]),
    ],
)
def test_decimal_marks(content, decimal, expected):
    assert table(content, decimal=decimal).numbers(0).tolist() == expected


@pytest.mark.parametrize(
    "content",
    [
        "time\n8,243\n9,100\n",
        "time\n8.243\n950\n",
        'time,status\n"8,243",F\n',
        "time;status\n8.243;F\n9.100;S\n",
        "16,1\n19,0\n",
        "16,3\n19,2\n",
        "Pump data\n16,1\n19,0\n",
    ],
)
def test_a_doubtful_decimal_mark_is_a_question(content):
    with pytest.raises(AmbiguousDataError, match=r"fleet\.decimal") as caught:
        table(content, section="fleet").numbers(0)
    assert caught.value.key == "fleet.decimal"


def test_three_decimals_throughout_are_read_with_a_warning():
    found = table("time\n8.243\n12.100\n")
    assert found.numbers(0).tolist() == [8.243, 12.1]
    assert [notice.code for notice in found.notices] == ["decimal_mark"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Title\n\nHours,x\n1,a\n\n1o,b\n", "t.csv, row 6, column 'Hours': '1o' is not a number"),
        ("Hours\nn/a\n2\n", "row 2.*not a number"),
        ("Hours\nabc\n2\n", "row 2.*not a number"),
        ("NaN\n2\n", "row 1, column 1"),
        ("Hours\n1\ninf\n", "not a number"),
        ("Hours\n1\n1_000\n", "not a number"),
        ("Hours\n1\n1e999\n", "too large"),
        ("Hours\n1\n#DIV/0!\n", "spreadsheet error"),
        ("Hours\n1\n12:30\n", "duration"),
        ("Hours,x\n1,a\n,b\n", "row 3.*empty"),
        ("Hours;x\n1,5;a\n2.5;b\n", "different decimal marks"),
        ("cost\n$1\n€2\n", "same unit"),
        ("share\n95%\n0.9\n", "same unit"),
        ("time,status\n16,60,1\n19,0\n", "row 2.*more cells"),
        ('time,note\n1,"\n2,"\n3,x\n', "row 2.*quotation mark"),
        ('time,note\n1,"open\n2,x\n', "row 2.*quotation mark"),
        ("time,status\n", "no rows of data"),
        (" \n\n", "empty"),
        (b"\x00\x01\x02\x03abc", "binary"),
        ("<html><table>", "web page"),
        ('[{"time": 1}]', "JSON"),
    ],
)
def test_a_fault_is_named(content, message):
    with pytest.raises(DataError, match=message):
        table(content).numbers(0)


@pytest.mark.parametrize("encoding", ["klingon", "hex", "ascii", "a\0", "undefined"])
def test_a_bad_encoding_names_its_key(encoding):
    with pytest.raises(DataError, match=r"matrix\.encoding"):
        table(CLEAN, encoding=encoding, section="matrix")


def test_a_named_encoding_is_used():
    assert table("Время\n1\n".encode("cp1251"), encoding="cp1251").headers == ["Время"]


def test_a_cell_may_span_lines():
    assert table('time,note\n1,"worn,\nbadly"\n2,x\n').texts(1) == ["worn,\nbadly", "x"]


def test_a_cost_table_with_gaps():
    found = table("Component,Ck (€),cp_EUR,tp\n,,,h\nSeal,3000,,2\nMain pump,,,\n", section="fleet")
    assert [found.find(name) for name in ("component", "Ck", "Cp", "tp", "tk")] == [
        0,
        1,
        2,
        3,
        None,
    ]
    np.testing.assert_equal(found.numbers(1, blank=True), [3000, np.nan])


def test_a_matrix_keeps_alternatives_named_like_statistics():
    found = table(",cost,risk\nMinimum,1,-3\nAverage,2,2\nMaximum,3,1\n", section="matrix")
    assert found.texts(0) == ["Minimum", "Average", "Maximum"]
    assert found.numbers(2).tolist() == [-3, 2, 1]


@pytest.mark.parametrize("content", ["name,a\nPump unit,low\nFan,3\n", "name,a\nSeal,\nFan,\n"])
def test_a_row_without_numbers_is_not_taken_for_the_header(content):
    found = table(content, section="matrix")
    assert (found.headers, found.rows) == (["name", "a"], 2)


def test_two_columns_of_one_name_are_not_chosen_between():
    with pytest.raises(DataError, match="both match"):
        table("Time (h),Time (km)\n1,2\n").find("time")


def test_rows_keep_their_numbers_and_rules_far_into_a_file():
    content = "time;x\n" + "8,243;a\n\n" * 3000
    assert table(content + "1,5;a\n").numbers(0).tolist() == [8.243] * 3000 + [1.5]
    with pytest.raises(DataError, match="row 6002, column 'time'"):
        table(content + "oops;a\n").numbers(0)


@pytest.mark.parametrize("limit", ["MAX_ROWS", "MAX_COLUMNS", "MAX_CELLS", "MAX_FILE_BYTES"])
def test_limits(monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(DataError, match="limit"):
        table(CLEAN)


def test_a_text_file_needs_no_heavy_library():
    code = (
        "import sys; from studyrunner.data.reader import *; "
        "from studyrunner.data.reader import Source, DataOptions; "
        "read_lives(Source('a.csv', b'time\\n1\\n'), DataOptions()); "
        "assert not {'pandas', 'python_calamine'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, cwd=Path(__file__).parents[3])
