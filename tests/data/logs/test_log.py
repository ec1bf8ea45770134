import csv
import datetime
import io

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import weibull_min

from studyrunner.data.options import DataOptions
from studyrunner.data.reader import read_lives
from studyrunner.errors import AmbiguousDataError, DataError

LOG = """Machine,Part,Date,Type,Status,Cost
A,seal,2024-01-31,PM,closed,10
A,seal,2024-01-01,install,closed,10
B,seal,2024-01-11,failure,closed,50
A,seal,2024-01-11,Breakdown,closed,50
A,seal,2024-01-11,replacement,closed,10
A,fan,2024-02-10,planned,closed,10
A,seal,2024-01-31,PM,closed,10
"""
METERS = "truck,odometer (km),event\nA,0,new\nA,400,failure\nA,900,reading\nB,50,new\nB,350,PM\n"


def codes(reading):
    return [notice.code for notice in reading.notices]


def test_lives_run_from_one_replacement_to_the_next(read, lives):
    reading = read(LOG, group="part")
    assert lives(reading, "seal") == [(10, False), (10, True), (20, False), (30, False)]
    assert lives(reading, "fan") == []
    assert (reading.unit, reading.assets, reading.notices) == ("day", {"fan": 1, "seal": 2}, [])
    assert {reason: n for reason, n in reading.left_out.items() if n} == {
        "before_first_event": 3,
        "failures_without_start": 1,
        "duplicates": 1,
        "zero_length": 1,
    }
    assert read(LOG, **reading.settings).lives == reading.lives


def test_window_of_observation(read):
    reading = read(LOG, group="part", start="2024-01-16", end="5 Feb 2024", unit="hours")
    data = reading.groups["seal"]
    assert (data.time / 24).tolist() == [20, 5, 25]
    assert (data.entry / 24).tolist() == [5, 0, 5]
    assert (reading.left_out["before_start"], reading.left_out["after_end"]) == (1, 1)


@pytest.mark.parametrize(
    ("log", "options"),
    [
        (LOG, {"group": "part", "start": "2024-01-05", "unit": "week"}),
        (METERS, {"meter": "odometer"}),
        (METERS, {"meter": "odometer", "start": "100"}),
    ],
)
def test_the_listed_lives_read_back(read, log, options):
    reading = read(log, **options)
    rows = [list(reading.lives), *zip(*reading.lives.values(), strict=True)]
    csv.writer(text := io.StringIO()).writerows(rows)
    again = read(text.getvalue(), group="component" if "group" in options else None)
    for name, data in again.groups.items():
        for column in ("time", "failed", "entry"):
            np.testing.assert_equal(getattr(data, column), getattr(reading.groups[name], column))


@pytest.mark.parametrize(
    ("first", "second", "date_format"),
    [
        ("2024-02-03T06:00:00Z", "2024-03-14T08:00:00+02:00", None),
        ("03/02/2024", "14/03/2024", None),
        ("2/3/24 12:00 AM", "3/14/24 0:00", None),
        ("2/3/2024 1:30 PM", "3/14/2024 13:30:00", None),
        ("3.2.2024", "14.3.2024", None),
        ("2024/2/3", "20240314", None),
        ("03-Feb-24", "14MAR2024", None),
        ("Saturday, February 3rd, 2024", "14. März 2024", None),
        ("45325", "45365", None),
        ("01/02/2024", "12/03/2024", "dmy"),
        ("02/01/2024", "03/12/2024", "MM/DD/YYYY"),
        ("01022024", "12032024", "%d%m%Y"),
    ],
)
def test_dates_forty_days_apart(read, lives, first, second, date_format):
    log = f"asset;date;event\nA;{first};PM\nA;{second};CM\n"
    assert lives(read(log, date_format=date_format)) == [(40, True)]


def test_dates_in_a_workbook(read, lives, xlsx):
    rows = [["asset", "date", "event"], [1, datetime.date(2024, 2, 3), "PM"]]
    later = [1, datetime.datetime(2024, 3, 14, 6), "CM"]
    assert lives(read(xlsx([*rows, later]))) == [(40.25, True)]
    with pytest.raises(DataError, match="swapped day and month"):
        read(xlsx([*rows, [1, "14/03/2024", "CM"]]))


@pytest.mark.parametrize(
    ("log", "key"),
    [
        (LOG, "group"),
        ("asset,date,event\nA,01/02/2024,PM\nA,03/04/2024,CM\n", "date_format"),
        ("asset,date,event\nA,2024-01-01,Z7\nA,2024-02-01,CM\n", "failed_value"),
        ("asset,date\nA,2024-01-01\nA,2024-02-01\n", "status"),
        ("asset,date,status\nA,2024-01-01,Closed\nA,2024-02-01,Closed\n", "status"),
        ("asset,Failure date,Planned\nA,2024-01-01,yes\nA,2024-02-01,no\n", "status"),
        ("asset,date,result\nA,2024-01-01,NOK\nA,2024-02-01,NOK\n", "failed_value"),
        ("where,date,event\nA,2024-01-01,PM\nB,2024-02-01,CM\n", "asset"),
    ],
)
def test_what_would_change_the_answer_is_asked(read, log, key):
    with pytest.raises(AmbiguousDataError) as caught:
        read(log)
    assert caught.value.key == f"data.{key}"


@pytest.mark.parametrize(
    ("date", "options", "message"),
    [
        ("2024-02-30", {}, "row 3.*not a date"),
        ("9999-12-31", {}, "row 3.*not a date"),
        ("", {}, "row 3.*missing"),
        ("03/14/2024", {}, "another order"),
        ("14/03/2024", {"date_format": "%Q"}, "data.date_format"),
        ("14/03/2024", {"unit": "km"}, "can't give lifetimes in 'km'"),
        ("14/03/2024", {"start": "soon"}, "data.start"),
        ("14/03/2024", {"start": "2025-01-01"}, "before the end"),
        ("14/03/2024", {"end": "2020-01-01"}, "no lifetimes"),
        ("14/03/2024", {"time": "asset", "date": "date"}, "table of lifetimes"),
    ],
)
def test_a_fault_is_named(read, date, options, message):
    with pytest.raises(DataError, match=message):
        read(f"asset,date,event\nA,13/01/2024,PM\nA,{date},CM\n", **options)


def test_unknown_events_named_as_no_failure_give_a_warning(read, lives):
    log = "asset,date,event\nA,2024-01-01,inspection\nA,2024-01-09,leak\n"
    reading = read(log, failed_value=("leak",), renews=("all",))
    assert (lives(reading), codes(reading)) == ([(8, True)], ["status_values"])


@pytest.mark.parametrize("state", ["Cancelled", "canceled (duplicate)", "VOID"])
def test_a_cancelled_order_replaced_nothing(read, state):
    log = LOG + f"A,seal,2024-01-20,failure,{state},0\nC,,,,{state},0\n"
    reading = read(log, group="part")
    assert (reading.lives, codes(reading)) == (read(LOG, group="part").lives, ["skipped_rows"])
    assert "row 9" in reading.notices[0].message
    assert "2 such rows" in reading.notices[0].message


def test_a_cancelled_order_in_the_failure_log(read, lives):
    log = "asset,date\nA,2024-01-01\nA,2024-01-31\n"
    failures = "asset,date,Cancelled\nA,2024-01-05,yes\nA,2024-01-11,no\n"
    assert lives(read(log, failure_log=failures)) == [(10, True), (20, False)]


def test_only_cancelled_orders(read):
    with pytest.raises(DataError, match="every order was cancelled"):
        read(LOG.replace("closed", "cancelled"), group="part")


def test_an_unfinished_order_gives_a_warning(read):
    reading = read(LOG + "A,seal,2024-01-20,PM,Open,0\n", group="part")
    assert codes(reading) == ["status_values"]
    assert "'Open'" in reading.notices[0].message


def test_the_event_is_in_the_order_type_and_not_in_its_state(read, lives):
    log = "asset,date,Order type,Status\nA,2024-01-01,PM02,Closed\nA,2024-01-11,PM01,Closed\n"
    with pytest.raises(AmbiguousDataError, match="'PM01' and 'PM02'"):
        read(log)
    assert lives(read(log, failed_value=("PM01",))) == [(10, True)]


@pytest.mark.parametrize(
    "log", ["Failure date\n2024-01-01\n2024-01-11\n", "asset,Failed on\nA,2024-01-01\nA,2024-01-11"]
)
def test_dates_of_failures_need_no_event_type(read, lives, log):
    assert lives(read(log)) == [(10, True)]


def test_a_column_that_never_repeats_is_not_offered_as_the_asset(read):
    log = "WO,Location,Date,Type\n1,A,2024-01-01,PM\n2,A,2024-01-11,CM\n3,B,2024-01-12,CM\n"
    with pytest.raises(AmbiguousDataError, match=r"data\.asset='Location'") as caught:
        read(log)
    assert "WO" not in str(caught.value)


def test_each_meter_ends_at_its_own_last_reading(read, lives):
    reading = read(METERS, meter="odometer")
    assert lives(reading) == [(300, False), (400, True), (500, False)]
    assert reading.unit == "km"


def test_a_meter_that_runs_backwards(read):
    log = "asset,date,meter,event\nA,2024-01-01,500,PM\nA,2024-02-01,20,CM\n"
    with pytest.raises(DataError, match=r"row 3.*backwards"):
        read(log, meter="meter")
    undated = "asset,meter,event\n" + "".join(f"A,{n},CM\n" for n in (100, 200, 300, 400, 5, 90))
    assert codes(read(undated, meter="meter")) == ["meter_backwards"]


def test_a_failure_log_with_other_headers_and_times_of_day(read, lives):
    log = "asset,part,date\n7,seal,2024-01-01\n7,seal,2024-01-11\n7,seal,2024-01-31\n"
    failures = "When;Machine;What\n2024-01-11 14:00;7.0;SEAL\n"
    reading = read(log, failure_log=failures, group="part")
    assert lives(reading, "SEAL") == [(10, True), (20, False)]
    with pytest.raises(DataError, match="has no 'M7'"):
        read(log, failure_log=failures.replace("7.0", "M7"), group="part")


def test_a_failure_logged_just_after_its_replacement_gives_a_warning(read):
    log = "asset,date,event\nA,2024-01-01,PM\nA,2024-06-01 08:00,PM\nA,2024-06-01 08:05,CM\n"
    assert codes(read(log, end="2024-12-01")) == ["brief_lives"]


def weibull_fit(data):
    def misfit(logs):
        life = weibull_min(np.exp(logs[0]), scale=np.exp(logs[1]))
        seen = life.logpdf(data.time[data.failed]).sum() + life.logsf(data.time[~data.failed]).sum()
        return life.logsf(data.entered).sum() - seen

    return np.exp(minimize(misfit, [0.5, 5], method="Nelder-Mead", options={"xatol": 1e-7}).x)


@pytest.mark.parametrize(
    ("start", "fits"),
    [
        (None, {"comp1": (1.65806, 175.543), "comp2": (1.50964, 151.244)}),
        ("2015-01-01", {"comp1": (1.72561, 143.750), "comp2": (1.62013, 118.609)}),
    ],
)
def test_predictive_maintenance_sample(public_file, start, fits):
    options = DataOptions(asset="machineID", group="comp", date="datetime", start=start)
    log, failures = public_file("PdM_maint.csv"), public_file("PdM_failures.csv")
    reading = read_lives(log, options, failure_log=failures, unit="day")
    for name, counts in {"comp1": (192, 619), "comp2": (259, 605)}.items():
        data = reading.groups[name]
        assert (data.failures, data.suspensions) == counts
        assert weibull_fit(data) == pytest.approx(fits[name], rel=1e-5)
    assert codes(reading) == ([] if start else ["late_failure_log"])


def test_a_reading_among_the_modes_renews_nothing(read, lives):
    assert lives(read(METERS.replace("failure", "wear"), meter="odometer", mode="event")) == [
        (300, False),
        (400, True),
        (500, False),
    ]
    log = "Date,Event\n2024-01-01,install\n2024-01-11,reading\n2024-01-31,wear\n"
    assert lives(read(log, mode="Event")) == [(30, True)]


def test_a_machine_without_any_reading_has_none_to_interpolate(read):
    log = "Machine,Date,Odometer,Event\nA,2024-01-01,0,new\nA,2024-03-01,90,CM\nB,2024-01-01,,new\n"
    with pytest.raises(DataError, match=r"row 4.*no good reading"):
        read(log, meter="Odometer", stale_readings="interpolate")


def test_meters_in_different_units_are_not_pooled(read, lives):
    log = "Truck,Meter,UoM,Event\nA,0,km,new\nA,100,km,CM\nB,0,miles,new\nB,80,miles,CM\n"
    with pytest.raises(DataError, match="different units"):
        read(log, meter="Meter")
    labour = "Truck,Meter,Event,Labour,Unit\nA,0,new,30,min\nA,100,CM,2,h\n"
    assert lives(read(labour, meter="Meter", asset="Truck")) == [(100, True)]
