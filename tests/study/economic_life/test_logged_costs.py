"""Economic life from a log. Year j costs 1200·j, so a price of 15,000 gives a life of 5 years."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import studyrunner

LEAST = 15000 / 5 + 1200 * 3
YEAR = pd.Timedelta(days=365.25)
END = pd.Timestamp("2024-01-01")


def fleet(ages=(9,) * 6, years=99, inflation=0.0):
    """Monthly orders of machines with these ages at the end, over the last `years`."""
    rows = []
    for number, oldest in enumerate(ages):
        for age in (np.arange(round(12 * oldest)) + 0.5) / 12:
            date, born = (END - (oldest - at) * YEAR for at in (age, 0))
            cost = 100 * np.ceil(age) / (1 + inflation) ** (oldest - age)
            if oldest - age < years:
                rows.append((f"M{number}", date.date(), born.date(), round(2000 * age), cost))
    return pd.DataFrame(rows, columns=["Machine", "Date", "Installed", "Meter (h)", "Cost"])


def dated(*ages, **keys):
    return fleet(*ages, **keys).drop(columns="Meter (h)")


def run(log, machine=(), **keys):
    machine = {"price": 15000, **dict(machine)}
    return studyrunner.run(analysis="economic_life", data=log, machine=machine, **keys)


def test_partial_years_and_machines_older_than_the_log():
    result = run(dated(np.arange(1.25, 10, 0.5), years=3), {"inflation": 0})
    best = result.recommendation
    assert [row.running for row in result.ages[:7]] == approx(1200 * np.arange(1, 8), rel=0.05)
    assert (best.interval, best.evidence, best.cost) == (5, "firm", approx(LEAST, rel=0.02))
    assert result.uncertainty.interval[0] <= 5 <= result.uncertainty.interval[1]
    assert set(result.overdue) == {f"M{number}" for number in range(8, 18)}


def test_machines_of_unknown_age_are_new_when_their_own_records_begin():
    result = run(dated((9, 8.5, 8.25, 8)).drop(columns="Installed"))
    assert result.recommendation.cost == approx(LEAST, rel=0.03)


def test_inflation_is_removed():
    result = run(dated(inflation=0.08), {"inflation": "8%/year"})
    assert result.recommendation.cost == approx(LEAST, rel=0.01)


def test_inflation_does_not_pass_for_wear():
    log = dated((20,) * 5)
    log["Cost"] = 1000 * 1.04 ** (np.arange(len(log)) % 240 / 12)
    assert "inflation_matters" in run(log).recommendation.doubts


@pytest.mark.parametrize(
    ("keys", "year"),
    [({}, 2000), ({"unit": "year"}, 1), ({"unit": "year", "usage": "2000 h/year"}, 1)],
)
def test_a_meter_prices_equal_use(keys, year):
    """The machines are used less as they age, so their yearly costs hardly rise."""
    log = fleet().drop(columns="Installed")
    if "usage" in keys:
        log["Date"] = (END + (log["Meter (h)"] / 4000) ** 2 * YEAR).dt.date
    best = run(log, **keys).recommendation
    assert (best.interval, best.cost) == approx((5 * year, LEAST / year), rel=0.01)


@pytest.mark.parametrize("first", [0, 1])
def test_a_row_for_each_machine_and_year(first):
    rows = [(f"M{m}", age + first, 1200 * (age + 1)) for m in range(5) for age in range(9)]
    best = run(pd.DataFrame(rows, columns=["Machine", "Age", "Cost"]), unit="year").recommendation
    assert (best.interval, best.cost) == approx((5, LEAST))


def test_a_challenger_priced_from_the_same_log():
    """At age 3 and worth nothing, it costs 4,800 and then 6,000 against 6,600."""
    machine = {"price": 0, "age": 3, "inflation": 0, "challenger": {"price": 15000}}
    best = run(dated(), machine).recommendation
    assert (best.keep_for, best.gain) == approx((2, 1800 + 600), rel=0.01)


def with_cost(log, rows, cost):
    log.loc[rows, "Cost"] = cost
    return log


def without_the_worst():
    log = dated((9,) * 10)
    worst = log["Machine"] < "M5"
    log.loc[worst, "Cost"] *= 2.5
    return log[~worst | (log["Date"] < (END - 5 * YEAR).date())]


@pytest.mark.parametrize(
    ("make", "doubt"),
    [
        (lambda: dated().drop(columns="Installed"), "assumed_ages"),
        (lambda: dated(years=5), "unobserved_ages"),
        (lambda: dated((9, 9)), "few_machines"),
        (lambda: dated((4,) * 6), "last_age"),
        (lambda: dated().assign(Cost=100), "no_ageing"),
        (lambda: with_cost(dated(), 40, 60000), "large_order"),
        (lambda: with_cost(dated(), slice(None, None, 108), 15000), "purchase_in_log"),
        (lambda: with_cost(dated(), slice(None, None, 2), 0), "many_unpriced"),
        (lambda: with_cost(dated(), slice(0, 323), 10), "machines_differ"),
        (lambda: with_cost(dated().astype({"Cost": str}), 9, "see invoice"), "unread_amounts"),
        (without_the_worst, "survivor_bias"),
    ],
)
def test_doubts(make, doubt):
    assert doubt in run(make()).recommendation.doubts


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda log: log.assign(Installed=log["Date"]), "two installation dates"),
        (lambda log: log.head(1), "no machine at a known age"),
        (lambda log: {"path": log.assign(Year=2020), "meter": "Year"}, "calendar years"),
    ],
)
def test_logs_without_ages_are_refused(change, message):
    with pytest.raises(studyrunner.StudyError, match=message):
        run(change(dated()))


def test_init_a_list_of_assets_and_verify(cli, refused, tmp_path):
    log = dated().replace({"M0": "<b>=M0"})
    log.drop(columns="Installed").to_csv(tmp_path / "log.csv", index=False)
    log[["Machine", "Installed"]].drop_duplicates().to_csv(tmp_path / "list.csv", index=False)
    assert "Ck" not in cli("init log.csv analysis=economic_life data.assets=list.csv").out
    assert "machine.price is missing" in refused("log.yaml")
    done = cli("log.yaml machine.price=15000 machine.inflation=0", report=True)
    assert "Replace the machine at an age of 5 years" in done.out
    assert "<b>=M0" not in (done.folder / "report.html").read_text("utf-8")
    assert cli("verify", done.folder).code == 0
    assert "Keep one" in refused("log.yaml machine.running=[1,2]")
    assert "found no costs" in refused("log.yaml machine.price=9 data.cost=none")


def test_earth_moving_machines_against_a_direct_sum(public_data):
    path = public_data("machineh.csv")
    log, result = pd.read_csv(path), run(str(path), {"price": 100, "step": 1000})
    ends = log.groupby("unit")["hours"].max()
    for row in result.ages:
        spent = log["cost"][log["hours"].between(row.age - 1000, row.age, "right")].sum()
        assert row.running == approx(spent / (ends / 1000 - row.age / 1000 + 1).clip(0, 1).sum())


def test_excavators_of_unknown_age_get_tentative_advice(public_data):
    data = {"path": str(public_data("excavators.csv")), "bad_rows": "skip"}
    assert run(data, {"price": 3e6}).recommendation.doubts[0] == "assumed_ages"
