"""Tables that are neither logs nor lifetimes."""

import pytest

from studyrunner.errors import AmbiguousDataError, DataError

LIVES = [["Unit", "Hours", "Status"], *([f"U{n}", 100 + n * n, "FFS"[n % 3]] for n in range(8))]
LOG = [["Machine", "Event", "Date"], *(["AB"[n % 2], "CM", f"2023-0{n}-01"] for n in range(1, 7))]


def text(rows):
    return "\n".join(",".join(map(str, row)) for row in rows)


def refusal(read, content, **options):
    with pytest.raises(DataError) as refused:
        read(content, **options)
    assert not isinstance(refused.value, AmbiguousDataError)
    return str(refused.value)


@pytest.mark.parametrize("options", [{}, {"asset": "1"}])
@pytest.mark.parametrize(
    "content",
    [
        "Asset,WO,Description,Type,Cost\nP1,4001,Seal leak,CM,120\nP1,4002,Greased,PM,30\n",
        "Asset,Order type,Priority,Status\nP1,PM01,1,Closed\nP1,PM02,3,Open\nP2,PM01,2,Open\n",
        "Asset,Problem,Action\nP1,leak,replaced seal\nP2,noise,greased\nP1,leak,tightened\n",
        "Description\nSeal leaks\nBearing is noisy\n",
        "cost,note\n12,a\n",
    ],
)
def test_text_without_dates_or_ages(read, content, options):
    assert "no dates and no ages" in refusal(read, content, **options)


@pytest.mark.parametrize("options", [{}, {"time": "2", "status": "none", "bad_rows": "skip"}])
@pytest.mark.parametrize(
    "rows",
    [
        LIVES,
        LOG,
        [row[::-1] for row in LIVES],
        [row[::-1] for row in LOG],
        [row[1:2] for row in LIVES],
        [["Unit", "Life (h)", "Failed"], [1, 500, 1], [2, 640, 0], [3, 720, 1]],
        [["", "time", "event"], [0, 500, 1], [1, 640, 0], [2, 720, 1]],
        [["Failures", "Suspensions"], [500, 700], [640, 800], [720, ""]],
        [["Vek", "Stanje"], [500, "otkaz"], [640, "radi"], [720, "otkaz"]],
        [["Life", "Status"], ["h", ""], [500, "F"], [640, "S"]],
    ],
)
def test_a_transposed_table(read, xlsx, rows, options):
    across = [list(row) for row in zip(*rows, strict=True)]
    for content in (text(across), xlsx([["Test 7"], [], *(["", *row] for row in across)])):
        assert "Transpose it" in refusal(read, content, **options)


@pytest.mark.parametrize(
    "content",
    [
        "Case,Hours,Cost,Load\nDay shift,100,7.5,30.5\nNight shift,250,8.5,40.5\n",
        "Case,Hours,Cost\nLong life,100,7.5\nStandard,250,8.5\n",
        "Limits,1,500\nCase,Hours,Cost\nA,100,7.5\nB,250,8.5\n",
    ],
)
def test_labelled_rows_of_numbers_are_not_transposed(read, lives, content):
    assert lives(read(content)) == [(100, True), (250, True)]
