import pytest

from studyrunner.data.options import Condition
from studyrunner.data.tables import Source, load, read_table
from studyrunner.errors import DataError


def table_of(text):
    return read_table(Source("data.csv", text.encode()))


def test_a_log_with_its_dates_in_three_columns(read, checkout):
    source = load(checkout / "tests/cases/logs/date_in_three_columns.csv")
    reading = read(source.content)
    assert reading.columns == {"date": "Date", "asset": "Machine", "status": "Type"}
    assert (reading.assets, reading.groups[""].failures) == ({"": 3}, 24 - 3)
    assert any("'Year', 'Month' and 'Day'" in note for note in reading.notes)


@pytest.mark.parametrize(
    ("text", "header", "date"),
    [
        ("Day,Month,Year\n5,3,2021", "Date", "2021-03-05"),
        ("Monat,Tag,Jahr\nMärz,5.,2021", "Date", "2021-03-05"),
        ("Année,Mois,Jour,Heure,Minute\n2021,août,5,7,9", "Date", "2021-08-05 07:09"),
        ("Dia,Mês,Ano,Hora\n5,out,2021,23", "Date", "2021-10-05 23:00"),
        ("YY,MM,DD\n21,03,05", "Date", "2021-03-05"),
        ("Year,Month,Day\n2.021E+03,3.0E+00,1.5e1", "Date", "2021-03-15"),
        ("Year,Month,Date\n2021.0,Mar,5.0", "Joined date", "2021-03-05"),
        ("Year,Month,Day of month,Hours\n2021,3,5,7", "Date", "2021-03-05"),
        ("FAILUREYEAR,Failure month,Day of failure\n2021,3,5", "Failure date", "2021-03-05"),
    ],
)
def test_the_date_is_a_new_last_column(text, header, date):
    table = table_of(text)
    assert table.headers == [*text.partition("\n")[0].split(","), header]
    assert table.texts(len(table.headers) - 1) == [date]


@pytest.mark.parametrize(
    "text",
    [
        "Years,Months,Days\n12,3,5\n11,4,6",
        "Year,Month,Day\n2021,3,450\n2021,4,620",
        "Build year,Month,Day\n2021,3,5\n2021,4,6",
        "When,Year,Month,Day\n05/03/2021 10:00,2021,3,5\n16/04/2021 00:00,2021,4,16",
        "When,Year,Month,Day\n03/05/2021,2021,3,5\n04/06/2021,2021,4,6",
    ],
)
def test_other_columns_add_no_date(text):
    assert table_of(text).headers == text.partition("\n")[0].split(",")


def test_the_parts_choose_rows_but_are_no_assets_or_components(read, lives):
    text = "Jahr,Monat,Tag,Art\n2020,Mai,1,CM\n2021,Mai,1,CM\n2021,Mai,11,CM\n2021,Juni,1,CM\n"
    reading = read(text, where=(Condition("Jahr", ("2021",)),))
    assert lives(reading) == [(10, True), (21, True)]
    assert not reading.notices


def test_lives_between_two_dates_in_parts(read, lives):
    text = "Install year,Install month,Install day,Failure year,Failure month,Failure day\n"
    text += "2021,1,1,2021,1,31\n2021,2,1,2021,2,11\n2021,1,11,,,\n"
    assert lives(read(text)) == [(10, True), (30, True), (31, False)]


@pytest.mark.parametrize("row", ["2021,2,30", "2021,13,1", "2021,,4", "2021,1,-5", ",,"])
def test_an_impossible_date_is_a_bad_row(read, row):
    rows = [f"2021,1,{day},CM" for day in range(1, 9)]
    with pytest.raises(DataError, match=r"row 10, column 'Date'.*bad_rows=skip"):
        read("\n".join(["Year,Month,Day,Type", *rows, f"{row},CM"]))


@pytest.mark.parametrize(("time", "ages"), [("Hours", [70, 80, 90]), ("4", [70, 80, 90])])
def test_a_table_of_lifetimes_keeps_its_ages(read, lives, time, ages):
    text = "Year,Month,Day,Hours\n2021,3,5,70\n2021,4,6,80\n,,,90\n"
    assert lives(read(text, time=time)) == [(age, True) for age in ages]
