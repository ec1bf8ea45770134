import pytest

from studyrunner.data.tables import headers
from studyrunner.errors import AmbiguousDataError


def log(header, *extra):
    rows = ["2023-01-01,7001", "2023-01-11,7001", "2023-01-06,7002", "2023-01-31,7002"]
    ends = [f",{cells}" for cells in extra * 2] or [""] * 4
    return "\n".join([header, *map("".join, zip(rows, ends, strict=True))])


def test_an_asset_id_among_flags(read, checkout):
    reading = read((checkout / "tests/cases/logs/flags.csv").read_bytes(), status="none")
    assert reading.columns == {"asset": "ASSETID", "date": "INCIDENT_DATE"}
    assert not reading.notices


@pytest.mark.parametrize(
    "asset", ["ASSETID", "EQUIPMENTNO", "MACHINENAME", "vehiclenumber", "Maschinennummer"]
)
def test_an_asset_and_a_failure_date(read, lives, asset):
    assert lives(read(log(f"FAILUREDATE,{asset}"))) == [(10, True), (20, False), (25, True)]


@pytest.mark.parametrize(
    "header", ["Manager", "Postage", "Valid", "Notice", "CYCLETIME", "PARTHOURS"]
)
def test_other_words_get_no_role(header):
    assert headers.role_of(header) == ""


@pytest.mark.parametrize("header", ["ENGINEHOURS", "MACHINETYPE", "UNITCOST"])
def test_a_fact_about_the_asset_is_not_the_asset(header):
    assert not headers.names_an_asset(header)


@pytest.mark.parametrize("flags", [("Y", "N"), ("true", "false"), ("oui", "non"), ("x", ""), "10"])
def test_flags_are_not_offered_as_assets(read, flags):
    with pytest.raises(AmbiguousDataError) as asked:
        read(log("Date,Pump ID,Sampled", *flags), date="Date", status="none")
    assert [c.settings["data.asset"] for c in asked.value.choices] == ["Pump ID", "none"]


def test_a_flag_for_a_replaced_part_is_no_component_but_is_pointed_out(read):
    reading = read(log("Date,Asset,Part replaced", "Y", "N"), status="none")
    assert [notice.code for notice in reading.notices] == ["status_values"]
