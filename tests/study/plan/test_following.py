"""Calendar months, the rows of the due list, and plans that follow visits, a cap or round times."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import studyrunner

WORN = {"params": {"shape": 3, "scale": 400}, "Ck": 50, "Cp": 10, "unit": "day"}
CONSTANT = WORN | {"params": {"shape": 1, "scale": 100}, "ages": [5]}
FLEET = {
    "unit": "day",
    "components": {
        "seal": WORN | {"ages": [0, 90, 900]},
        "belt": WORN | {"params": {"shape": 3, "scale": 1000}, "ages": [10, 300]},
    },
}


def plan(study, **keys):
    return studyrunner.run(study, **keys)["plan"]


def test_months_are_those_of_the_calendar():
    found = plan(CONSTANT, plan={"as_of": "2028-01-01", "horizon": "3 month"})
    starts = [period["start_date"] for period in found["forecast"]]
    assert starts == ["2028-01-01", "2028-02-01", "2028-03-01"]
    assert found["total"]["end_date"] == "2028-04-01"
    assert [p["failures"] for p in found["forecast"]] == approx([0.31, 0.29, 0.31], rel=1e-3)


@pytest.mark.parametrize(
    ("as_of", "step", "second", "count"),
    [
        ("2026-01-15", "1 month", "2026-02-01", 13),
        ("2025-12-31", "1 month", "2026-02-01", 12),
        ("2026-01-03", "1 month", "2026-02-01", 12),
        ("2026-02-15", "3 month", "2026-05-01", 5),
        ("2026-01-15", "6 weeks", "2026-02-26", 9),
    ],
)
def test_periods_start_on_the_first_and_none_is_only_a_few_days(as_of, step, second, count):
    periods = plan(CONSTANT, plan={"as_of": as_of, "step": step})["forecast"]
    assert (periods[0]["start_date"], periods[1]["start_date"]) == (as_of, second)
    assert len(periods) == count


def test_calendar_months_in_operating_hours():
    study = CONSTANT | {"unit": "h", "usage": "10 h/day"}
    assert plan(study, plan={"as_of": "2026-02-01"})["forecast"][0]["end"] == approx(280)


def test_equal_months_remain_a_choice():
    periods = plan(CONSTANT, months="equal", plan={"as_of": "2026-01-01"})["forecast"]
    assert [period["end"] for period in periods] == approx(30.4375 * np.arange(1, 13))


def test_a_count_stays_one_row(checkout):
    data = str(checkout / "tests/cases/advice/million_running.csv")
    found = plan(CONSTANT | {"ages": None}, data=data, plan={"horizon": 10})
    (row,) = found["due"]
    assert (row["count"], row["risk"]) == (1_100_000, approx(1 - np.exp(-0.1)))
    assert found["total"]["failures"] == approx(110_000, rel=1e-3)
    half = 1.645 * np.sqrt(110_000)  # a Poisson count
    low, high = found["total"]["failures_range"]
    assert (high - low) / 2 == approx(half, rel=0.2)
    assert (high + low) / 2 == approx(110_000, abs=half)


def test_a_script_can_still_get_a_row_for_each_part():
    table = pd.DataFrame({"time": [9, 5], "status": ["failed", "running"], "count": [2, 3]})
    found = plan(WORN, data=table, due_rows="numbered", plan={"horizon": 10})
    assert [(row["asset"], row["count"]) for row in found["due"]] == [("1", 1), ("2", 1), ("3", 1)]


SPANS = """Asset,Installed,Removed,Status
P-1,2023-01-01,2023-11-01,failed
P-1,2023-11-01,,running
P-2,2023-02-01,2024-06-30,failed
P-2,2024-06-30,,running
P-3,2023-05-01,2024-07-15,failed
P-3,2024-07-15,,running
"""


def test_a_table_of_dates_names_its_parts_and_lists_those_of_age_0(tmp_path):
    (tmp_path / "spans.csv").write_text(SPANS)
    data = {"path": str(tmp_path / "spans.csv"), "end": "2024-06-30"}
    found = plan(WORN, data=data, plan={"horizon": 100})
    ages = [(row["asset"], row["age"]) for row in found["due"]]
    assert ages == [("P-3", 426), ("P-1", 242), ("P-2", 0)]
    assert "numbered" not in found


def test_running_rows_of_age_0_are_listed_for_each_component():
    table = pd.DataFrame(
        {
            "Machine": list("ABCDEF"),
            "Component": ["seal"] * 3 + ["belt"] * 3,
            "Days": [300, 0, 20, 500, 0, 0],
            "Status": ["failed", "running", "running"] * 2,
        }
    )
    result = studyrunner.run(WORN, data=table, plan={"horizon": 100}, **{"data.group": "Component"})
    due = {(row["component"], row["asset"], row["age"]) for row in result["plan"]["due"]}
    assert due == {("seal", "B", 0), ("seal", "C", 20), ("belt", "E", 0), ("belt", "F", 0)}
    assert [component["units"] for component in result["components"]] == [2, 2]


def test_a_plan_with_round_intervals():
    result = studyrunner.run(WORN, ages=[50], plan={"round": True})
    advice = result["recommendation"]
    assert advice["practical_interval"] != approx(advice["interval"])
    assert result["plan"]["due"][0]["due_in"] == approx(advice["practical_interval"] - 50)
    assert result["plan"]["intervals"] == {"study": advice["practical_interval"]}


def test_a_plan_that_follows_shared_visits():
    found = plan(FLEET, plan={"setup_cost": 15, "follow": "grouping"})
    base, multiples = found["grouping"]["base"], found["grouping"]["multiples"]
    assert found["intervals"] == {name: approx(k * base) for name, k in multiples.items()}
    for row in found["due"]:
        latest = found["intervals"][row["component"]] - row["age"]
        if not row["overdue"]:
            assert row["due_in"] / base == approx(round(row["due_in"] / base))
            assert abs(row["due_in"] - latest) <= base / 2
    asked = {"setup_cost": 15, "follow": "grouping", "step": 6 * base, "horizon": 18 * base}
    assert all(6 % k == 0 for k in multiples.values())
    last = plan(FLEET, plan=asked)["forecast"][-1]
    assert last["cost"] / (6 * base) == approx(found["grouping"]["cost"], rel=2e-3)
    assert last["cost_range"][0] < last["cost"] < last["cost_range"][1]


def test_no_part_waits_for_a_visit_beyond_a_constraint():
    limited = FLEET | {"constraints": {"min_reliability": 0.95}}
    found = plan(limited, plan={"setup_cost": 15, "follow": "grouping"})
    for row in (row for row in found["due"] if not row["overdue"]):
        scale = FLEET["components"][row["component"]]["params"]["scale"]
        assert np.exp(-(((row["age"] + row["due_in"]) / scale) ** 3)) >= 0.95 - 1e-9


def test_a_plan_that_follows_a_cap(codes):
    asked = {"max_spend": 25, "follow": "cap", "horizon": "30 year", "step": "10 year"}
    found = plan(FLEET, plan=asked | {"lead_time": 60})
    cap = found["cap"]
    assert (cap["status"], found["intervals"]) == ("binding", cap["intervals"])
    for row in found["due"]:
        assert row["due_in"] == approx(cap["intervals"][row["component"]] - row["age"])
    last = found["forecast"][-1]
    assert 10 * (last["replacements"] - last["failures"]) / 10 == approx(25, rel=0.02)
    assert last["cost"] / 10 == approx(cap["cost"], rel=0.02)
    hours = {"hours_planned": 1, "hours_failure": 5}
    unmet = studyrunner.run(FLEET | hours, plan={"max_hours": 0, "follow": "cap"})
    assert unmet["plan"]["follow"] == "recommended"
    assert "cap_not_met" in codes(unmet)
