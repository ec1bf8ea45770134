import pytest

from studyrunner.data.options import Condition
from studyrunner.errors import AmbiguousDataError, DataError

LOG = """Machine,Date,Event,Description,Plant
A,2024-01-01,PM,fit V belt and pump,North
A,2024-01-11,CM,PMP leaking,North
A,2024-01-31,CM,vbelt snapped,north
A,2024-02-10,PM,lamp,North
B,2024-01-01,PM,belt,Test
B,2024-03-01,CM,belt,Test
"""
BELT = Condition("description", ("BELT",), contains=True)
NOT_TEST = Condition("Plant", ("test",), negated=True)


def test_all_conditions_hold_and_other_rows_show_that_the_asset_ran(read, lives):
    own_end = read(LOG, where=(BELT, NOT_TEST), end="last_record")
    assert lives(own_end) == [(10, False), (30, True)]
    assert lives(read(LOG, where=(BELT, NOT_TEST))) == [(30, False), (30, True)]


def test_a_row_renews_each_part_that_it_names(read, lives):
    parts = (("belt", ("v-belt", "vbelt")), ("pump", ("pump", "pmp")))
    reading = read(LOG, parts=parts, end="last_record")
    assert lives(reading, "belt") == [(10, False), (30, True)]
    assert lives(reading, "pump") == [(10, True), (30, False)]


def test_a_value_that_no_row_has_is_refused_with_those_there_are(read):
    with pytest.raises(DataError, match=r"no row has 'South'.*'Test' \(2\)"):
        read(LOG, where=(Condition("Plant", ("South",)),))


def test_pooled_work_is_not_warned_of_once_a_part_is_chosen(read):
    assert "pooled_work" in {notice.code for notice in read(LOG).notices}
    assert "pooled_work" not in {notice.code for notice in read(LOG, where=(BELT,)).notices}


def test_a_time_of_day_in_its_own_column(read, lives):
    text = "Machine,Date,Time,Event\nA,2024-01-01,06:00,PM\nA,2024-01-01,18:30,CM\n"
    text += "A,2024-01-03,00:30,CM\n"
    assert lives(read(text, unit="h")) == [(12.5, True), (30, True)]


def test_sheets_are_assets_and_their_columns_may_be_in_any_order(read, lives, xlsx):
    book = xlsx(
        A=[["Date", "Event"], ["2024-01-01", "PM"], ["2024-01-21", "CM"]],
        B=[["Event", "Date"], ["PM", "2024-01-06"], ["CM", "2024-01-11"]],
    )
    assert lives(read(book, sheet="all")) == [(5, True), (10, False), (20, True)]
    assert lives(read(book, sheet=("B",))) == [(5, True)]


def test_faults_of_several_kinds_come_in_one_message(read, lives):
    text = "time,status\n10,F\nten,F\n-3,F\n20,#N/A\n30,S\n"
    with pytest.raises(AmbiguousDataError, match=r"(?=.*row 3)(?=.*row 4)(?=.*row 5).*3 rows"):
        read(text)
    reading = read(text, bad_rows="skip")
    assert lives(reading) == [(10, True), (30, False)]
    assert reading.skipped["row"] == (3, 4, 5)


def test_a_status_of_nothing_but_errors_does_not_make_every_row_a_failure(read):
    with pytest.raises(DataError, match=r"row 2, column 'Failed'.*spreadsheet error"):
        read("Hours,Failed\n10,#REF!\n20,#REF!\n")


REPLACED = """Machine,Part,Date,Type,Text
A,seal,2024-01-01,PM,replace
A,belt,2024-01-01,PM,replace
B,seal,2024-01-01,PM,replace
A,seal,2024-01-31,CM,replace
"""
FAILED = "A,seal,2024-01-31,CM,leak\nA,belt,2024-02-10,CM,replace it\nB,belt,2024-03-01,CM,torn\n"


@pytest.mark.parametrize("header", ["Machine,Part", "Machine ID,Failure"])
@pytest.mark.parametrize("group", [None, "Part"])
def test_a_chosen_component_has_only_its_own_failures(read, lives, header, group):
    failures, where = f"{header},Date,Type,Text\n{FAILED}", (Condition("Part", ("seal",)),)
    reading = read(REPLACED, failure_log=failures, where=where, group=group)
    (name,) = reading.groups
    assert lives(reading, name) == [(30, False), (30, True), (60, False)]
    assert "unmatched_failures" not in [notice.code for notice in reading.notices]


def test_a_machine_that_is_left_out_takes_its_failures_along(read, lives):
    failures = f"Machine,Part,Date,Type,Text\n{FAILED}"
    where = (Condition("Machine", ("B",), negated=True),)
    reading = read(REPLACED, failure_log=failures, where=where, group="Part")
    assert lives(reading, "belt") == [(20, False), (40, True)]
    assert reading.assets == {"belt": 1, "seal": 1}


def test_other_conditions_leave_the_failure_log_whole_and_say_so(read, lives):
    failures = f"Machine,Part,Date,Type,Text\n{FAILED}"
    where = (Condition("Type", ("PM",)), Condition("Text", ("replace",), contains=True))
    reading = read(REPLACED, failure_log=failures, where=where, group="Part")
    assert lives(reading, "seal") == [(30, False), (30, True), (60, False)]
    (warned,) = (n.message for n in reading.notices if n.code == "unused_setting")
    assert "failures.csv, column 'Text'" in warned
