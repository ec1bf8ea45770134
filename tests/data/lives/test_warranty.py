import pytest

from studyrunner.errors import DataError

FAILURES = [(1, True)] * 3 + [(2, True)] * 3 + [(3, True)] * 2
SURVIVORS = [(1, False)] * 5 + [(2, False)] * 4 + [(3, False)] * 1


@pytest.mark.parametrize(
    "text",
    [
        "Month,Sold,Feb 2024,Mar 2024,Apr 2024\nJan 2024,6,1,2,2\nFeb 2024,6,,1,1\nMar 2024,6,,,1",
        "Month,Sold,2024-02,2024-03,2024-04\n2024-01,6,1,2,2\n2024-02,6,0,1,1\n2024-03,6,0,0,1",
        "Lot,Shipped,P2,P3,P4\nP1,6,1,2,2\nP2,6,-,1,1\nP3,6,-,-,1",
        "Lot,Shipped,1,2,3\nA,6,1,2,2\nB,6,1,1,\nC,6,1,,",
        "Lot,Shipped,1,2,3\nA,6,1,2,2\nB,6,1,1,0\nC,6,1,0,0",
        "Lot,Shipped,P2,P3,P4\nP1,6,1,2,2\nP2,6,NA,1,1\nP3,6,NA,NA,1",
        "Month,Sold,Apr 2024,Mar 2024,Feb 2024\nJan 2024,6,2,2,1\nFeb 2024,6,1,1,\nMar 2024,6,1,,",
        "Month,Sold,Feb,Jan,Dec\nNov,6,2,2,1\nDec,6,1,1,\nJan,6,1,,",
        "Year,Sold,2024,2023,2022\n2021,6,2,2,1\n2022,6,1,1,\n2023,6,1,,",
        "Lot,Sold,Q1 2024,Q4 2023,Q3 2023\nA,6,2,2,1\nB,6,1,1,\nC,6,1,,",
        "Lot,Sold,05/02/2024,29/01/2024,22/01/2024\nA,6,2,2,1\nB,6,1,1,\nC,6,1,,",
        "Month,Sold,Dec,Jan,Feb\nNov,6,1,2,2\nDec,6,,1,1\nJan,6,,,1",
        "Lot,Sold,Feb 2024,Mar 2024,Apr 2024,YTD 2024\nA,6,1,2,2,5\nB,6,,1,1,2\nC,6,,,1,1",
        "Lot,Sold,P2,P3,P4,Summe 2024\nA,6,1,2,2,5\nB,6,,1,1,2\nC,6,,,1,1",
    ],
)
def test_a_return_fails_at_its_time_in_service(read, lives, text):
    assert lives(read(text)) == sorted(FAILURES + SURVIVORS)


def test_more_returns_than_shipments_are_refused(read):
    with pytest.raises(DataError, match=r"row 2.*more came back"):
        read("Lot,Shipped,P2,P3,P4\nP1,4,1,2,2\nP2,6,,1,1\nP3,6,,,1")


@pytest.mark.parametrize(
    ("heads", "ages"),
    [("Month 0,Month 1,Month 2", (0.5, 1, 2)), ("3 months,6 months,12 months", (3, 6, 12))],
)
def test_a_time_in_service_is_the_number_in_its_header(read, lives, heads, ages):
    reading = read(f"Lot,Shipped,{heads}\nA,6,1,2,2\nB,6,1,1,\nC,6,1,,")
    assert lives(reading) == sorted((ages[k - 1], failed) for k, failed in FAILURES + SURVIVORS)


@pytest.mark.parametrize("name", ["2024-0{}", "P{}"])
def test_empty_last_columns_are_periods_still_to_come(read, lives, name):
    first, second, third, *_ = names = [name.format(k) for k in range(1, 7)]
    text = f"Lot,Sold,{','.join(names[1:])}\n{first},6,1,2,2,,\n{second},6,,1,1,,\n{third},6,,,1,,"
    reading = read(text)
    assert lives(reading) == sorted(FAILURES + SURVIVORS)
    assert "still to come" in reading.notices[0].message
    # Where an empty cell stands for no returns, so may an empty column.
    sparse = read(text.replace("6,1,2,2", "6,1,,2"))
    assert max(lives(sparse)) == (5, False)
    assert "without returns" in sparse.notices[0].message
