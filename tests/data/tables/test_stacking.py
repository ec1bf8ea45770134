import pytest

from studyrunner.data.options import Condition
from studyrunner.data.tables import load, read_table
from studyrunner.errors import AmbiguousDataError, DataError

LOG = [["Date", "Machine", "Type"], ["2023-01-01", "A", "PM"], ["2023-01-11", "A", "CM"]]
LIVES = [["Hours", "Status"], [10, "F"], [20, "S"]]


def beside(rows, *cells):
    return [[*row, cell] for row, cell in zip(rows, cells, strict=True)]


def test_descriptions_are_matched_and_an_extra_column_is_empty_elsewhere(read, checkout):
    source = load(checkout / "tests/cases/logs/sheets_differ.xlsx")
    table = read_table(source, sheet="all")
    assert table.headers == ["Date", "Equipment", "Type", "Job text", "Crew", "sheet"]
    assert table.texts(3) == ["Seal renewed"] * 21
    assert table.texts(4) == [""] * 14 + ["Day"] * 7
    reading = read(source.content, sheet="all")
    assert (reading.assets, reading.groups[""].failures) == ({"": 3}, 21 - 3)
    assert "Read 'Job text' and 'Description' of data.csv as one column." in reading.notes
    assert "pooled_groups" not in [notice.code for notice in reading.notices]


def test_dates_assets_and_event_types_under_other_names(read, lives, xlsx):
    other = [
        ["Event", "Equipment", "Datum"],
        ["PM", "B", "2023-01-06"],
        ["failure", "B", "2023-01-31"],
    ]
    reading = read(xlsx(a=LOG, b=other), sheet="all")
    assert lives(reading) == [(10, True), (20, False), (25, True)]


def test_a_second_date_on_one_sheet_does_no_harm(read, xlsx):
    other = beside([[c.replace("A", "B") for c in row] for row in LOG], "Due", *["2023-02-01"] * 2)
    assert read(xlsx(a=LOG, b=other), sheet="all").groups[""].failures == 2


def test_survivors_with_other_headers_are_not_stacked(read, checkout):
    content = (checkout / "tests/cases/logs/survivors_on_other_sheet.xlsx").read_bytes()
    with pytest.raises(DataError, match=r"'Hours at removal'.*'Hours since fitting'.*in_service"):
        read(content, sheet="all")


@pytest.mark.parametrize(
    ("first", "second", "options", "named"),
    [
        (LOG, [row[:2] for row in LOG], {}, "Type"),
        (LOG, [row[::2] for row in LOG], {}, "Machine"),
        (LOG, [["Failure date", "Machine", "Type"], *LOG[1:]], {}, "Failure date"),
        (LIVES, [["Days", "Status"], *LIVES[1:]], {}, "Days"),
        (LIVES, [["Hours"], [30]], {"failed_value": ("F",)}, "Status"),
        ([["Hours", "Failed"], [5, 1]], [["Hours", "Censored"], [6, 1]], {}, "Censored"),
        (LIVES, beside(LIVES, "Qty", 3, 4), {"bad_rows": "skip"}, "Qty"),
        (LIVES, beside(LIVES, "Entry", 3, 4), {}, "Entry"),
        (LIVES, beside(LIVES, "Site", "N", "N"), {"where": (Condition("Site", ("N",)),)}, "Site"),
        ([["Hours"], [30]], [["Hours", "Z"], [5, "a"]], {"status": "Z"}, "Z"),
        ([[5], [6]], [[1, 7], [2, 8]], {}, "column 2"),
    ],
)
def test_a_column_that_matters_must_be_on_every_sheet(read, xlsx, first, second, options, named):
    for book in (xlsx(a=first, b=second), xlsx(a=second, b=first)):
        with pytest.raises(DataError, match=f"'{named}'.*data.sheet") as refused:
            read(book, sheet="all", **options)
        assert not isinstance(refused.value, AmbiguousDataError)
