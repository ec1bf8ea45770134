import datetime
from contextlib import suppress

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from studyrunner.errors import DataError

quick = settings(derandomize=True, deadline=None, database=None, max_examples=100)
HEADERS = "time status count entry lower upper failures suspensions asset date meter part x".split()  # noqa: SIM905
CELLS = [
    *("", "0", "1", "2", "7.5", "8,243", "1e308", "-1", "9+", "inf", "F", "S", "PM", '"', "h"),
    *("reading", "Total", "2024-01-01", "2024-03-01", "1/2/24", "²"),
]


@quick
@given(
    st.lists(st.tuples(st.floats(1e-6, 1e12), st.booleans()), min_size=1, max_size=20),
    st.sampled_from([(",", "."), (";", ","), ("\t", ",")]),
    st.sampled_from(["utf-8", "utf-16"]),
)
def test_what_is_written_is_read(read, lives, rows, marks, encoding):
    separator, decimal = marks
    lines = [f"{time!r},{'F' if failed else 'S'}" for time, failed in [(1.5, True), *rows]]
    text = "\n".join(["time,status", *lines]).replace(",", separator).replace(".", decimal)
    assert lives(read(text.encode(encoding))) == sorted([(1.5, True), *rows])


@quick
@given(
    st.lists(st.tuples(*map(st.sampled_from, ("AB", "xy", range(9), (True, False)))), max_size=15),
    st.randoms(use_true_random=False),
)
def test_a_log_in_any_order_gives_the_lives_between_its_events(read, lives, events, random):
    events = [("A", "x", 0, False), *events, ("A", "x", 10, False)]
    first = datetime.date(2024, 1, 1)
    lines = [
        f"{asset},{part},{first + datetime.timedelta(day)},{'CM' if failed else 'PM'}"
        for asset, part, day, failed in events
    ]
    reading = read("\n".join(["asset,part,date,event", *lines]), group="part")
    random.shuffle(lines)
    shuffled = read("\n".join(["asset,part,date,event", *lines]), group="part")
    assert (shuffled.lives, shuffled.notes) == (reading.lives, reading.notes)
    for part in reading.groups:
        expected = []
        for asset in "AB":
            days = sorted({day for a, p, day, _ in events if (a, p) == (asset, part)})
            for begin, end in zip(days, [*days[1:], 10], strict=False):
                expected += [(end - begin, (asset, part, end, True) in events)] * (end > begin)
        assert lives(reading, part) == sorted(expected)


@settings(quick, max_examples=400)
@given(
    st.lists(st.sampled_from(HEADERS), max_size=4),
    st.lists(st.lists(st.sampled_from(CELLS), min_size=4, max_size=4), max_size=4),
    st.sampled_from(",; "),
)
def test_any_table_gives_valid_lives_or_a_message(read, header, rows, separator):
    text = "\n".join(separator.join(row[: len(header) or 1]) for row in [header, *rows])
    with suppress(DataError):
        for data in read(text).groups.values():
            assert np.isfinite(data.time).all()
            assert (data.time > 0).all()
            assert (data.weight >= 1).all()
            assert (data.entered <= data.last_seen).all()
            assert (data.last_seen <= data.time).all()
            assert (data.entered < data.time)[data.failed].all()


@quick
@given(
    st.sampled_from([b"", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\xff\xfe", b"sep="]), st.binary()
)
def test_any_bytes_give_lives_or_a_message(read, start, rest):
    with suppress(DataError):
        read(start + rest)
