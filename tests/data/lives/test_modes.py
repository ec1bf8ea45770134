import pytest

from studyrunner.errors import DataError


def failures(reading, group=""):
    return {
        name: lives.time[lives.failed].tolist()
        for name, lives in reading.contexts[group].modes.items()
    }


@pytest.mark.parametrize("survivor", ["", "-", "none", "S", "running", "Censored", "0", "n/a"])
def test_a_word_for_a_suspension_is_no_mode(survivor, read):
    reading = read(f"hours,cause\n1,wear\n2,Shock\n3,{survivor}\n4,WEAR\n", mode="cause")
    assert failures(reading) == {"Shock": [2], "WEAR": [1, 4]}
    assert reading.groups[""].suspensions == 1


def test_a_status_says_what_failed_and_the_mode_how(read):
    reading = read("hours,status,cause\n1,F,wear\n2,F,\n3,S,wear\n4,F,unknown\n", mode="cause")
    assert failures(reading) == {"wear": [1], "unlabelled": [2, 4]}


def test_modes_in_a_log_belong_to_the_life_that_they_end(read):
    rows = [
        "A,seal,0,",
        "A,seal,5,leak",
        "A,seal,12,wear",
        "A,belt,1,",
        "A,belt,4,wear",
        "A,belt,9,PM",
    ]
    log = "machine,part,meter,cause\n" + "\n".join(rows)
    reading = read(log, mode="cause", meter="meter", group="part")
    assert (failures(reading, "seal"), failures(reading, "belt")) == (
        {"leak": [5], "wear": [7]},
        {"wear": [3]},
    )
    assert reading.lives["mode"] == ["wear", "", "", "leak", "wear"]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("hours,cause\n1,\n2,none\n", "names no failure"),
        ("hours,cause\n1,wear\n2,#REF!\n", "spreadsheet error"),
        ("Failures,Suspensions,cause\n1,5,wear\n2,6,wear\n", "side by side"),
        ("hours,cause\n" + "".join(f"{n},c{n}\n" for n in range(1, 40)), "too many"),
    ],
)
def test_columns_that_name_no_modes(table, cause, read):
    with pytest.raises(DataError, match=cause):
        read(table, mode="cause")


@pytest.mark.parametrize(
    ("header", "picked", "other", "ignored"),
    [
        ("mode", "A", "B", ("B",)),
        ("status", "wear", "other", ("other",)),
        ("status", "X", "broken", ("broken",)),
        ("Order type", "PM01", "PM02", ()),
        ("mode", "wear", "suspended", ()),
    ],
)
def test_picking_one_mode_is_noticed(header, picked, other, ignored, read):
    reading = read(
        f"hours,{header}\n1,{picked}\n2,{other}\n", status=header, failed_value=(picked,)
    )
    assert reading.contexts[""].ignored_modes == ignored
