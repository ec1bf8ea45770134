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
    ],
)
def test_a_return_fails_at_its_time_in_service(read, lives, text):
    assert lives(read(text)) == sorted(FAILURES + SURVIVORS)


def test_more_returns_than_shipments_are_refused(read):
    with pytest.raises(DataError, match=r"row 2.*more came back"):
        read("Lot,Shipped,P2,P3,P4\nP1,4,1,2,2\nP2,6,,1,1\nP3,6,,,1")
