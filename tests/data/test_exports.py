"""Invented files in the shape of plants' exports. Each result was computed apart from us."""

import re
import shlex
import shutil

import pytest
from pytest import approx

QUICK = ["Ck=5", "Cp=1", "uncertainty.samples=0"]
SAP = (11, 6, 4.4628, 192.081)
BY_MILEAGE = "data.meter=Mileage data.failed_value=BREAKDOWN"
RIGHT = {
    "odometer_two_dates.csv": (BY_MILEAGE, (11, 4, 2.4763, 20655.8)),
    "odometer_stale.csv": (f"{BY_MILEAGE} data.stale_readings=interpolate", (11, 4, 2.477, 20656)),
    "sap_notification_number.xlsx": ("data.failed_value=M2", SAP),
    "sap_system_status.csv": ("data.failed_value=M2", SAP),
    "sap_spanish.xlsx": ("data.failed_value=Z2", SAP),
    "sheet_per_asset.xlsx": ("data.sheet=all data.failed_value=M2", SAP),
    "blank_asset.csv": ("data.bad_rows=skip", SAP),
    "start_end_dates.csv": ("", (12, 8, 3.6007, 763.325)),
    "install_removal_hours.csv": ("data.end=2023-06-30", (12, 8, 3.6007, 763.325)),
    "count_n_events.csv": ("", (16, 22, 6.9598, 33671.8)),
    "inspections_renew.csv": ("", (8, 1, 4.1169, 321.356)),
    "part_in_free_text.csv": (
        "data.failed_value=PM01 data.where.OriginalShorttext.contains=belt",
        (6, 5, 3.4584, 219.933),
    ),
    "retired_assets.csv": ("data.end=last_record", (16, 0, 3.6106, 218.359)),
    "dash_for_no_age.csv": ("data.bad_rows=skip", (11, 0, 3.8497, 917.751)),
    "nevada.csv": ("", (350, 4580, 2.8618, 16.166)),
}


def figures(result):
    return (
        result["data"]["failures"],
        result["data"]["suspensions"],
        *result["fit"]["params"].values(),
    )


@pytest.fixture
def export(cli, checkout, tmp_path):
    def export(name, settings=""):
        shutil.copy(checkout / "tests/cases/exports" / name, tmp_path)
        return cli([name, *QUICK, *shlex.split(settings), "--json"])

    return export


@pytest.mark.parametrize("name", RIGHT)
def test_each_run_names_the_next_key_that_is_needed(export, name):
    settings, right = RIGHT[name]
    first, keys = export(name), settings.split()
    for place, setting in enumerate(keys):
        if (key := setting.partition("=")[0]) not in first.out + first.err:
            assert key in export(name, " ".join(keys[:place])).out
    assert figures(export(name, settings).result) == approx(right, rel=5e-5)


@pytest.mark.parametrize("name", RIGHT)
def test_a_pasted_command_is_right_or_warns_or_asks_again(export, cli, name):
    run = export(name)
    if offered := re.search(r"run:\sstudyrunner (.*)$", run.err):
        run = cli(shlex.split(offered[1]))
    if run.code == 0 and figures(run.result) != approx(RIGHT[name][1], rel=5e-5):
        assert any("data." in warning["message"] for warning in run.result["warnings"])
    else:
        assert run.code in (0, 2)


@pytest.mark.parametrize(
    ("name", "settings", "doubt"),
    [
        ("retired_assets.csv", "", "silent_assets"),
        ("inspections_renew.csv", "data.renews=all", "pooled_work"),
        ("part_in_free_text.csv", "data.failed_value=PM01", "pooled_work"),
        ("dash_for_no_age.csv", "data.bad_rows=skip", "many_bad_rows"),
        ("sap_notification_number.xlsx", "data.time=Notification data.status=none", "narrow_lives"),
    ],
)
def test_a_doubtful_reading_makes_the_advice_tentative(export, name, settings, doubt):
    advice = export(name, settings).result["recommendation"]
    assert advice["evidence"] == "tentative"
    assert doubt in advice["doubts"]


def test_a_plants_codes_are_asked_about_with_their_counts(export):
    assert re.search(r"'M2' \(11 rows\)\n.*'Z1' \(7 rows\)", export("sap_system_status.csv").err)


def test_null_is_an_open_end(export):
    params = export("null_windows.csv").result["fit"]["params"]
    assert params == approx({"shape": 1.8322, "scale": 366.87}, rel=5e-5)


def test_a_batch_is_warned_of_and_positions_are_not(export):
    warnings = export("id_columns_warned.csv").result["warnings"]
    (message,) = (w["message"] for w in warnings if "column '" in w["message"])
    assert "'batch'" in message


@pytest.mark.parametrize(
    ("name", "named"),
    [
        ("shifted_row.csv", "row 13, column 'PMType': 't grip'"),
        ("odometer_stale.csv", "rows 8 and 13"),
        ("dash_for_no_age.csv", "rows 7 and 11"),
    ],
)
def test_every_bad_row_is_named_at_once(export, name, named):
    assert named in export(name).err


def test_skipped_rows_are_listed_and_the_folder_verifies(export, cli):
    export("dash_for_no_age.csv")
    run = cli(["dash_for_no_age.csv", *QUICK, "data.bad_rows=skip"])
    listed = [(row["row"], row["column"]) for row in run.table("left_out.csv")]
    assert listed == [("2", "MTBF"), ("7", "MTBF"), ("11", "MTBF")]
    assert cli("verify", run.folder).code == 0


def test_parts_from_the_text_of_real_work_orders(cli, public_data):
    words = [public_data("excavators.csv"), *QUICK, "--json", "data.failed_value=PM01"]
    words += ["data.end=last_record", "data.parts=turbo,starter", "data.renews=all"]
    assert "row 3454" in cli("", *words).err
    parts = cli("", *words, "data.bad_rows=skip").result["components"]
    assert {part["name"]: figures(part) for part in parts} == {
        "turbo": approx((40, 8, 0.6639, 181.22), rel=1e-4),
        "starter": approx((13, 7, 0.6601, 682.64), rel=1e-4),
    }
