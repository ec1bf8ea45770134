"""Costs and downtimes from the data: `Ck=log`, and `downtime_cost`."""

import numpy as np
import pandas as pd
import pytest

from studyrunner import StudyError, run, sweep

FROM_LOG = {"Ck": "log", "Cp": "log"}


@pytest.fixture
def table(checkout):
    return pd.read_csv(checkout / "tests/cases/logs/costs_in_file.csv")


@pytest.fixture
def gearbox(table):
    return table[table.component == "gearbox"].drop(columns="component")


def mean(rows, column, status):
    return rows[rows.status == status][column].mean()


def values(result):
    return {key: amount["value"] for key, amount in result["from_data"].items()}


def test_each_component_gets_its_own_means(table):
    parts = run(data=table, **FROM_LOG, **{"data.group": "component"}).components
    assert [part.name for part in parts] == ["gearbox", "filter"]
    assert values(parts[0]) == pytest.approx({"Ck": 30_193, "Cp": 5_922}, abs=0.5)
    assert values(parts[1]) == pytest.approx({"Ck": 122, "Cp": 100}, abs=0.5)


def test_it_is_the_study_with_those_numbers_typed(gearbox):
    typed = {
        key: mean(gearbox, column, status)
        for column, keys in (("cost", ("Ck", "Cp")), ("downtime_hours", ("tk", "tp")))
        for key, status in zip(keys, ("failed", "preventive"), strict=True)
    }
    found = run(data=gearbox, **dict.fromkeys(typed, "log")).recommendation
    expected = run(data=gearbox, **typed).recommendation
    assert (found.interval, found.availability) == pytest.approx(
        (expected.interval, expected.availability)
    )


def test_downtimes_are_put_in_the_studys_unit(gearbox):
    days = gearbox.rename(columns={"operating_hours": "days"})
    found = run(data=days, tk="log", tp="log", Ck=5, Cp=1).from_data.tk.value
    assert found == pytest.approx(mean(gearbox, "downtime_hours", "failed") / 24)


def test_lost_production(gearbox):
    down = mean(gearbox, "downtime_hours", "failed")
    assert values(run(data=gearbox, **FROM_LOG, downtime_cost=500))["Ck"] == pytest.approx(
        mean(gearbox, "cost", "failed") + 500 * down
    )
    typed = run(
        params={"shape": 3, "scale": 90}, unit="day", Ck=9, Cp=1, tk=2, tp="3 h", downtime_cost=10
    )
    assert values(typed) == pytest.approx({"Ck": 9 + 480, "Cp": 1 + 30})
    table = sweep(
        data=gearbox, Cp=100, downtime_cost=500, grid={"Ck": list(range(1000, 9000, 1000))}
    )
    alone = run(data=gearbox, Cp=100, Ck=2000, downtime_cost=500).recommendation
    assert table.cost[1] == pytest.approx(alone.cost)


def log_of(costs, planned=(10, 10, 10)):
    rows = [("Breakdown", cost) for cost in costs] + [("PM", cost) for cost in planned]
    days = np.cumsum(np.random.default_rng(0).integers(80, 120, len(rows)))
    log = pd.DataFrame(rows, columns=["Type", "Cost"]).sample(frac=1, random_state=0)
    return log.assign(Date=pd.Timestamp("2020-01-01") + pd.to_timedelta(days, "D"))


def test_zeros_and_credits_are_left_out_and_named(codes):
    result = run(data=log_of([100, 200, 900, 0, 0, -60, None, "n/a"]), **FROM_LOG)
    found = result.from_data.Ck
    assert (found.value, found.jobs, found.zeros, found.credits, found.empty) == (400, 3, 2, 1, 2)
    assert found.mean_of_all == pytest.approx(1140 / 6)
    assert {"unpriced_jobs", "unread_amounts"} <= codes(result)


def test_the_orders_of_a_job_and_the_columns_of_an_order_are_added_up():
    log = log_of([100, 200, 300]).rename(columns={"Cost": "Labour cost"})
    log = pd.concat([log, log[log.Type == "Breakdown"]]).assign(**{"Material cost": 5})
    assert values(run(data=log, **FROM_LOG)) == {"Ck": 410, "Cp": 15}
    with_total = log.assign(**{"Cost": log["Labour cost"] + 5, "Estimated cost": 99})
    assert values(run(data=with_total, **FROM_LOG)) == {"Ck": 410, "Cp": 15}
    named = {"data.cost": ["Labour cost"]}
    assert values(run(data=with_total, **FROM_LOG, **named)) == {"Ck": 400, "Cp": 10}


def test_too_few_priced_jobs_take_the_typed_value_or_get_a_question(table):
    log = log_of([100, 200, 300], planned=[10, 0])
    with pytest.raises(StudyError, match=r"Cp can't come from the data.*Cp=\[log,AMOUNT\]"):
        run(data=log, **FROM_LOG)
    found = run(data=log, Ck=["log", 7], Cp=["log", 20])
    assert (values(found), found.from_data.Cp.source) == ({"Ck": 200, "Cp": 20}, "typed")
    table.loc[(table.component == "filter") & (table.status != "failed"), "cost"] = None
    keys = {"data": table, "data.group": "component", **FROM_LOG}
    assert "Cp can't come" in run(**keys).components[1].error
    for typed in (
        {"components": {"filter": {"Cp": 50}}},
        {"fleet.costs": pd.DataFrame({"component": ["filter"], "Cp": [50]})},
    ):
        assert [list(values(part)) for part in run(**keys, **typed).components] == [
            ["Ck", "Cp"],
            ["Ck"],
        ]


@pytest.mark.parametrize(
    ("shape", "keys", "doubted"),
    [
        (3, {}, True),
        (3, {"Ck": 105}, False),
        (3, {"downtime_cost": 1, "tk": 1, "tp": 1}, False),
        (3, {"current_interval": None}, False),
        (0.7, {}, False),  # without wear-out, no cost of a failure makes a replacement pay
    ],
)
def test_stopping_planned_work_on_booked_costs_is_tentative(shape, keys, doubted):
    hours = 1000 * np.random.default_rng(0).weibull(shape, 200)
    lives = pd.DataFrame({"hours": hours, "status": "failed", "cost": 105})
    found = run(data=lives, **{"Ck": "log", "Cp": 100, "current_interval": 700, **keys})
    assert found.recommendation.action == "run_to_failure"
    assert ("cheap_failures" in found.recommendation.doubts) == doubted


def test_a_failure_that_is_booked_as_cheap_changes_nothing():
    result = run(data=log_of([10] * 12, planned=[50] * 5), **FROM_LOG)
    assert (result.recommendation.doubts[0], result.today.saving_rate) == ("cheap_failures", 0)


def test_one_huge_cost_makes_the_advice_tentative(gearbox):
    assert run(data=gearbox, **FROM_LOG).recommendation.evidence == "firm"
    failed = gearbox.index[gearbox.status == "failed"]
    gearbox.loc[failed, "cost"] = 6500
    gearbox.loc[failed[0], "cost"] = 2_000_000
    assert "uncertain_costs" in run(data=gearbox, **FROM_LOG).recommendation.doubts


def test_missing_costs_are_offered_and_the_folder_verifies(cli, table, tmp_path):
    table.to_csv(tmp_path / "a.csv", index=False)
    offered = cli("a.csv data.group=component").err.rpartition("run: studyrunner ")[2]
    assert "Ck=log Cp=log" in offered
    done = cli(offered)
    assert "Ck: log" in (done.folder / "config.yaml").read_text()
    assert cli("verify", done.folder).code == 0


def test_a_repairable_machine_takes_its_costs_too():
    log = log_of([100, 200, 300] * 4, planned=[900] * 3).replace({"Type": {"PM": "Overhaul"}})
    assert values(run(data=log, analysis="repairable", **FROM_LOG)) == {"Ck": 200, "Cp": 900}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"params": {"shape": 2, "scale": 9}}, "Ck=log needs data"),
        ({"data": [5, 7, 9]}, "found no column of costs"),
    ],
)
def test_no_costs_to_take(keys, message):
    with pytest.raises(StudyError, match=message):
        run(**keys, **FROM_LOG)
