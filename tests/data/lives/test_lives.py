import pytest

from studyrunner.data.options import DataOptions
from studyrunner.data.reader import read_lives
from studyrunner.errors import AmbiguousDataError, DataError

LIVES = [(10, True), (10, True), (25, False), (40, True)]


def with_status(header, failed, suspended):
    return f"time,{header}\n10,{failed}\n10,{failed}\n25,{suspended}\n40,{failed}\n"


LAYOUTS = [
    (with_status("Status", "F", "S"), {}),
    (with_status("State", "Failed", "still running"), {}),
    (with_status("F/S", "f", "s"), {}),
    (with_status("event", "1.0", "0.0"), {}),
    (with_status("Failed?", "yes", "no"), {}),
    (with_status("failed", "T", "F"), {}),
    (with_status("censored", "F", "T"), {}),
    (with_status("censored", "0", "1"), {}),
    (with_status("Suspended", "FALSE", "TRUE"), {}),
    (with_status("censor", "F", "C"), {}),
    (with_status("Grund", "corrective maintenance", "PM"), {}),
    (with_status("censor", "0", "1"), {"failed_value": ("0",)}),
    (with_status("status", "2", "1"), {"failed_value": ("2.0",)}),
    (with_status("Kaputt", "x", ""), {"failed_value": ("x",)}),
    (with_status("failures", "1", "0"), {"status": "failures"}),
    ("10,F\n10,F\n25,S\n40,F\n", {}),
    ("10,1\n10,1\n25,0\n40,1\n", {"decimal": ".", "failed_value": ("1",)}),
    ("time\n10\n10\n25+\n40\n", {}),
    ("time\n10\n10\n>25\n40\n", {}),
    ("time,Action\n10,Repair\n10,Repair\n≥ 25,Service\n40,Repair\n", {}),
    (with_status("Status", "Fail", "Pass"), {}),
    (with_status("Result", "NOK", "OK"), {}),
    (with_status("Failed", "x", ""), {}),
    (with_status("Still running", "", "X"), {}),
    (with_status("Order type", "CM", "PM"), {}),
    (with_status("Work order type", "PM01", "PM02"), {"failed_value": ("PM01",)}),
    ("time,status,Order type\n10,F,ZM01\n10,F,ZM01\n25,S,ZM02\n40,F,ZM01\n", {}),
    ("time,status,Qty in stock\n10,F,2\n10,F,2\n25,S,7\n40,F,1\n", {"count": "none"}),
    ("Hours,State,,Ck,3000\n10,F,,,\n10,F,,,\n25,S,,,\n40,F,,,\n", {}),
    ("Seals\nHours,State,,Ck,3000\n10,F,,Cp,600\n10,F,,,\n25,S,,,\n40,F,,,\n", {}),
    ("As of,2024-05-01,,Hours,State\n,,,10,F\n,,,10,F\n,,,25,S\n,,,40,F\n", {}),
    (
        "Hours at install,Hours at removal,Life,status\n5,15,10,F\n7,17,10,F\n5,30,25,S\n9,49,40,F",
        {"time": "Life"},
    ),
    ("Hours since install,status\n10,F\n10,F\n25,S\n40,F\n", {}),
    ("time,status\n10,F\n10,F\n25,S\n40,F\n0,S\n", {}),
    ("time,status\n(h),\n10,F\n10,F\n25,S\n40,F\nTotal,85\n", {}),
    (
        "No.,Serial,Hours,Status,Cost,Note\n1,71,10,F,5,\n2,72,10,F,5,a\n3,73,25,S,1,\n4,74,40,F,5,",
        {},
    ),
    (",Betrieb,status\n0,10,F\n1,10,F\n2,25,S\n3,40,F\n", {}),
    ("km,Time (h),status\n1,10,F\n1,10,F\n2,25,S\n4,40,F\n", {"time": "TIME"}),
    ("km,Time (h),status\n1,10,F\n1,10,F\n2,25,S\n4,40,F\n", {"time": "2"}),
    ("Failures,Suspensions\n10,25\n10,\n40\n", {}),
    ("Failure time (h),Suspension time (h)\n10,\n10,\n,25\n40,\n", {}),
    ("time,right censored\n10,0\n10,0\n25,1\n40,0\n", {}),
    ("time,status,Qty\n10,F,2\n25,S,1\n40,F,1\n50,F,0\n", {}),
    ("Number in State,State F or S,State End Time\n2,F,10\n1,S,25\n1,F,40\n", {}),
    ("time,failed,suspended\n10,2,0\n25,,1\n40,1,0\n", {}),
    ("Hours,Number of failures,Number of suspensions\n10,2,0\n25,0,1\n40,1,0\n", {}),
    ("lower,upper,n\n10,10,2\n25,inf,1\n40,40,1\n", {}),
]


@pytest.mark.parametrize(("content", "options"), LAYOUTS)
def test_every_layout_gives_the_same_lives_and_its_settings_repeat_it(
    read, lives, content, options
):
    reading = read(content, **options)
    assert lives(reading) == LIVES
    settings = {k: tuple(v) if isinstance(v, list) else v for k, v in reading.settings.items()}
    again = read(content, **settings)
    assert (lives(again), again.columns, again.notes) == (LIVES, reading.columns, reading.notes)


@pytest.mark.parametrize(
    ("content", "key"),
    [
        ("distance_km,time_h\n8243,275\n8389,280\n", "time"),
        ("a,b\n12,30\n15,41\n", "time"),
        ("period,failed,suspended\n10,2,3\n20,4,5\n", "time"),
        ("installed,removed\n2020-01-01,2021-01-01\n", "status"),
        ("truck,odometer,status\nA,100,F\nA,250,F\n", "meter"),
        ("pump,date,hours\nA,2020-01-01,100\nA,2020-05-01,250\n", "time"),
        (with_status("censor", "0", "1"), "failed_value"),
        (with_status("status", "2", "1"), "failed_value"),
        (with_status("status (0 = failed)", "0", "1"), "failed_value"),
        (with_status("not failed", "0", "1"), "failed_value"),
        (with_status("status", "F", "removed"), "failed_value"),
        (with_status("status", "F", ""), "failed_value"),
        (with_status("failed", "F", "F"), "failed_value"),
        (with_status("failed", "3", "0"), "failed_value"),
        (with_status("failed", "3", "2"), "failed_value"),
        ("10.5,1\n25,0\n", "failed_value"),
        (with_status("Kaputt", "1", "0"), "status"),
        ("Failure No.,time\n1,10\n2,25\n1,40\n", "count"),
        ("Failure #,time\n1,10\n2,25\n", "count"),
        (with_status("failures", "1", "0"), "status"),
        (with_status("Failure mode", "wear", ""), "status"),
        (with_status("comment", "leak", "was still running in May"), "status"),
        ("time,failed,censored,status\n10,1,0,F\n25,0,1,S\n", "status"),
        ("Hours,Failure date\n50,2020-01-01\n60,\n70,2021-01-02\n", "status"),
        ("time,failures,at risk\n10,2,100\n20,3,98\n30,2,95\n", "status"),
        ("time,Stück\n5,1\n6,3\n7,1\n", "count"),
        ("N,time\n1,10\n2,25\n3,40\n", "count"),
        (with_status("Work order type", "PM01", "PM02"), "status"),
        (with_status("Order type", "ZM01", "ZM02"), "status"),
        (with_status("WO type", "EM", "PV"), "status"),
        (with_status("Maintenance type", "Reactive", "Proactive"), "status"),
        (with_status("Action", "Repair", "Service"), "status"),
        (with_status("Category", "Repair", "Inspection"), "status"),
        (with_status("Strategy", "Reactive", "Proactive"), "status"),
        (with_status("Leak test", "Fail", "Pass"), "status"),
        (with_status("Status", "x", ""), "failed_value"),
        (with_status("Not failed", "", "x"), "failed_value"),
        ("time,status,Qty in stock\n10,F,2\n25,S,7\n", "count"),
        ("time,Qty (ordered)\n10,2\n25,7\n", "count"),
        ("time,Previous failures\n10,2\n25,2\n40,1\n", "count"),
        ("Date,Odometer,Type\n2020-01-01,100,CM\n2020-05-01,250,PM\n", "meter"),
        ("start,time\n5,10\n8,25\n", "entry"),
        ("lower,time\n5,10\n8,25\n", "upper"),
    ],
)
def test_what_would_change_the_answer_is_asked(read, content, key):
    with pytest.raises(AmbiguousDataError, match=f"data.{key}") as caught:
        read(content)
    assert caught.value.key == f"data.{key}"


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("time\n5\n0\n", {}, "row 3.*failure at age 0"),
        ("time\n5\n-2\n", {}, "row 3.*negative"),
        ("time\n$5\n", {}, "not an age"),
        ("time\n5 h\n2 days\n", {}, "same unit"),
        ("time,unit\n5,h\n2,days\n", {}, "different units"),
        ("time (h),entry (days)\n50,1\n", {}, "one unit"),
        ("time,status\n>5,F\n", {}, "marks a suspension"),
        ("time\n<5\n7\n8\n", {}, "row 2.*not a number"),
        ("time,status\n5+,F\n", {}, "marks a suspension"),
        ("time,status\n5,F\n6,n/a\n", {"failed_value": ("F",)}, "row 3.*not a status"),
        ("time,status\n5,F\n6,left\n", {"failed_value": ("F",)}, "row 3.*'lower'"),
        ("time,status\n5,F\n", {"failed_value": ("X",)}, "no row has"),
        ("time,count\n5,1.5\n", {}, "not a count"),
        ("time,count\n5,0\n", {}, "no lifetimes"),
        ("time,entry\n5,5\n", {}, "entry age"),
        ("lower,upper\n5,4\n", {}, "below the lower"),
        ("lower,upper,status\n4,5,S\n", {}, "suspension"),
        ("time,failed,surviving\n1,2,8\n2,3,5\n3,4,1\n", {}, "counted again"),
        ("id,time\na,5\nSubtotal,5\nb,6\n", {}, "row 3.*total"),
        ("time,note\n5,\n6,\n11,Total\n", {}, "row 4.*total"),
        ("time,part\n5,a\n6,NaN\n", {"group": "part"}, "row 3.*missing"),
        ("part,time\nA,5\n\nunit,hours,status\nC,7,F\nD,8,S\n", {}, "more cells"),
        ("5,6,7,8\n", {}, "one row"),
        ("Hours\n5\n", {"time": "Huors"}, "Did you mean 'Hours'"),
        ("Hours\n5\n", {"time": "Hours", "count": "1"}, "both name"),
        ("Hours\n5\n", {"time": "none"}, "data.time"),
        ("time,part\n5,a\n6,\n", {"group": "part"}, "row 3.*missing"),
    ],
)
def test_a_fault_is_named(read, content, options, message):
    with pytest.raises(DataError, match=message):
        read(content, **options)


@pytest.mark.parametrize(
    ("content", "code"),
    [
        ("time,component\n5,seal\n6,fan\n7,fan\n", "pooled_groups"),
        (with_status("Stanje", "otkaz", "radi"), "unused_column"),
        ("time,status\n5,\n6,\n", "unused_column"),
        ("Время\n5\n".encode("cp1251"), "encoding"),
        ("asset,hours\nA,100\nA,250\nA,400\nB,50\nB,300\n", "possible_meter"),
        ("id,time\na,5\nb,6\nMean,5.5\n", "skipped_rows"),
        ("time\n5\n6\n7\n8\n26\n", "possible_total"),
    ],
)
def test_a_doubt_is_a_warning(read, content, code):
    assert [notice.code for notice in read(content).notices] == [code]


@pytest.mark.parametrize(
    "header", ["component", "serial", "comment", "site", "Pump type", "Failure mode", "Work order"]
)
def test_a_column_about_something_else_is_no_status(read, lives, header):
    assert lives(read(with_status(header, "K1", "K2"))) == [(time, True) for time, _ in LIVES]


@pytest.mark.parametrize(
    "header",
    [
        "Hours at install,Hours at removal",
        "Start hours,End hours",
        "Odometer in,Odometer out",
        "km fitted,km at failure",
        "From,To",
    ],
)
def test_a_start_and_an_end_may_be_meter_readings(read, header):
    content = f"{header}\n5000,5410\n5100,5625\n"
    for options in ({}, {"time": "2"}):
        with pytest.raises(AmbiguousDataError, match=r"meter.*their difference") as caught:
            read(content, **options)
        assert "='" not in str(caught.value)


@pytest.mark.parametrize(
    ("content", "choices"),
    [
        ("distance_km,time_h\n8243,275\n", "data.time=COLUMN.*'distance_km' and 'time_h'"),
        (with_status("Result", "bad", "OK"), "data.failed_value=VALUE.*'OK' and 'bad'"),
        (with_status("censor", "0", "1"), "data.failed_value=VALUE.*'0' and '1'"),
    ],
)
def test_a_question_lists_its_choices_and_offers_no_guess(read, content, choices):
    with pytest.raises(AmbiguousDataError, match=choices) as caught:
        read(content)
    assert "='" not in str(caught.value)


def test_an_empty_row_is_counted(read):
    assert "Skipped 2 empty rows in data.csv." in read("time\n\n5\n\n6\n\n").notes


def test_spellings_of_a_name(read):
    content = "part,time\nLüfter,1\n".encode() + "lüfter.,2\nP-1,3\nP1,4\n".encode("cp1252")
    reading = read(content, group="part")
    assert list(reading.groups) == ["Lüfter", "P-1", "P1"]
    assert [notice.code for notice in reading.notices] == ["similar_names"]


def test_none_switches_a_column_off(read, lives):
    reading = read("time,status,part\n5,S,a\n6,S,a\n7,F,b\n", status="none", group="none")
    assert lives(reading) == [(5, True), (6, True), (7, True)]
    assert reading.notices == []
    assert "Not used from data.csv: 'status' and 'part'." in reading.notes


def test_inspection_windows_with_late_entry(read):
    data = read("lower,upper,entry\n,100,\n0,80,20\n100,200,50\n200,,0\n").groups[""]
    assert data.time.tolist() == [100, 80, 200, 200]
    assert data.after.tolist() == [0, 20, 100, 200]
    assert data.entry.tolist() == [0, 20, 50, 0]
    assert data.failed.tolist() == [True, True, True, False]


def test_groups_are_sorted_and_may_be_empty(read, lives):
    reading = read("part,time,status\nseal,5,F\nfan,0,S\nSeal ,6,S\nbelt,7,S\n", group="Part")
    assert {name: lives(reading, name) for name in reading.groups} == {
        "Seal": [(5, True), (6, False)],
        "belt": [(7, False)],
        "fan": [],
    }
    assert list(reading.groups) == ["Seal", "belt", "fan"]


@pytest.mark.parametrize(
    ("content", "unit"),
    [
        ("time_h\n5", "h"),
        ("Hours\n5", "h"),
        ("Time to failure [days]\n5", "day"),
        ("Life\nkm\n5", "km"),
        ("life\n5 hrs", "h"),
        ("Life (1000 km)\n5", None),
        ("Failure time(s)\n5", None),
        ("time\n5", None),
    ],
)
def test_unit(read, content, unit):
    assert read(content).unit == unit


def test_power_transformers(public_file):
    source = public_file("power_transformer.csv")
    rows = [tuple(map(float, line.split(b","))) for line in source.content.split()[1:]]
    reading = read_lives(source, DataOptions())
    data = reading.groups[""]
    assert list(zip(data.time, data.failed, data.entry, strict=True)) == rows
    assert reading.notices == []


@pytest.mark.parametrize(
    "header", ["Active status", "In service status", "Operational status", "Planned event"]
)
def test_flags_under_a_word_for_no_failure_are_asked_about(read, lives, header):
    content = with_status(header, "0", "1")
    with pytest.raises(AmbiguousDataError, match="which value means a failure"):
        read(content)
    assert lives(read(content, failed_value=("0",))) == LIVES
