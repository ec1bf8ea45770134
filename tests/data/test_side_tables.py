import pytest

from studyrunner.data.control_records import read_control_records
from studyrunner.data.fleet_costs import read_fleet_costs
from studyrunner.data.tables import Source, read_table
from studyrunner.data.units import Units
from studyrunner.errors import DataError


def table(text, section):
    return read_table(Source("table.csv", text.encode()), section=section)


def test_a_blank_component_is_named():
    costs = table("component,Ck,Cp\nseal,5,1\n,7,2\n", "fleet")
    with pytest.raises(DataError, match=r"row 3, column 'component'.*name is missing"):
        read_fleet_costs(costs, ["seal", "fan"], "component", Units(None))


@pytest.mark.parametrize(
    ("header", "warnings"),
    [
        *((header, []) for header in ("age", "time", "Month", "age_months", "Vehicle age")),
        *((header, ["assumed_age"]) for header in ("tau", "τ", "check", "Check no.")),
    ],
)
def test_headers_for_the_age_of_a_check(header, warnings):
    checks = read_control_records(table(f"{header},outcome\n3,found\n8,passed\n", "control"), 10)
    assert checks.age.tolist() == [3, 8]
    assert [notice.code for notice in checks.notices] == warnings


@pytest.mark.parametrize(
    ("header", "message"),
    [("check,month", "could each be the age"), ("repair time,cost", "needs a column 'age'")],
)
def test_the_age_of_a_check_is_not_guessed(header, message):
    with pytest.raises(DataError, match=message):
        read_control_records(table(f"{header},outcome\n1,3,found\n2,8,passed\n", "control"), 10)
