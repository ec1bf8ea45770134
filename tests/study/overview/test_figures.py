"""An overview's figures, against publications, closed forms and simulations."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from studyrunner import run, sweep

START = pd.Timestamp("2020-01-01")


@pytest.fixture(scope="module")
def cases(checkout):
    return json.loads((checkout / "tests/cases/overview.json").read_text("utf-8"))


def by_name(groups):
    return {group["name"]: group for group in groups}


def test_the_jack_knife_classes(cases):
    given, answers = cases["jack_knife"]["inputs"], cases["jack_knife"]["answers"]
    rows = [
        (START + pd.Timedelta(days=day), f"code {code}", minutes / count)
        for code, count, minutes in zip(*given.values(), strict=True)
        for day in range(count)
    ]
    log = pd.DataFrame(rows, columns=["Failure date", "Component", "Downtime (min)"])
    result = run(data=log, unit="min")
    limits = result.jack_knife.components
    assert (limits.failures, limits.size) == pytest.approx(
        (answers["count_limit"], answers["mean_limit"])
    )
    for name, key in (("both", "acute_and_chronic"), ("acute", "acute"), ("chronic", "chronic")):
        found = [int(c.name[5:]) for c in result.components if c["class"] == name]
        assert sorted(found) == answers[key]


def test_the_crow_amsaa_shape_of_the_halfbeak_engine(cases):
    given = cases["halfbeak"]["inputs"]
    dates = START + pd.to_timedelta(1000 * np.array([*given["times"], given["end"]]), "h")
    dates = dates.round("s")
    window = {"data.start": str(START), "data.end": str(dates[-1])}
    trend = run(data=pd.DataFrame({"Failure date": dates[:-1]}), **window).total.trend
    assert trend.shape == pytest.approx(cases["halfbeak"]["answers"]["shape"], rel=1e-5)
    assert trend.direction == "worsening"


def test_the_excavators_costs(cases, public_data):
    answers = cases["excavators"]["answers"]
    result = run(public_data("excavators.csv"), **{"data.bad_rows": "skip"})
    assert result.total.orders == answers["rows"] - answers["unreadable"]
    assert result.total.cost == pytest.approx(answers["total"], rel=1e-6)
    costs = {asset.name: asset.cost for asset in result.assets}
    assert costs == pytest.approx(answers["total_by_asset"], abs=0.5)
    (said,) = (w.message for w in result.warnings if w.code == "unpriced_jobs")
    assert ("1,288 orders" in said, "6 credits" in said) == (True, True)
    assert all(2.5 < asset.exposure / 365.25 < 10 for asset in result.assets)


def test_the_mtbf_and_its_interval_are_the_chi_square_ones(poisson_log, window):
    log = poisson_log([0.02, 0.03, 0.01])
    result = run(data=log, **window())
    counts = log.Machine.value_counts().to_dict() | {"total": len(log)}
    for group in [*result.assets, result.total]:
        n, days = counts[group.name], 3000 if group.name == "total" else 1000
        assert (group.failures, group.exposure) == (n, days)
        assert group.mtbf == pytest.approx(days / n)
        ends = [2 * days / stats.chi2.ppf(0.95, 2 * n + 2), 2 * days / stats.chi2.ppf(0.05, 2 * n)]
        assert group.mtbf_range == pytest.approx(ends)
        assert (group.cost, group.mttr, group.availability) == (None, None, None)


def test_an_asset_without_failures_gets_a_lower_bound(poisson_log, window):
    listed = pd.DataFrame({"Machine": ["M00", "M01", "spare"]})
    result = run(data=poisson_log([0.02, 0.02]), **window(), **{"data.assets": listed})
    spare = by_name(result.assets)["spare"]
    assert (spare.mtbf, spare.mtbf_range) == (None, [pytest.approx(1000 / -np.log(0.05)), None])
    assert result.total.exposure == 3000


def test_downtime_mttr_availability_and_lost_production():
    log = pd.DataFrame(
        [
            ("A", "2020-01-02 08:00", "Breakdown", 10, 100),
            ("A", "2020-01-02 12:00", "Breakdown", 8, 200),  # six of its hours overlap
            ("A", "2020-01-05 08:00", "PM", 4, -50),
            ("B", "2020-01-06 08:00", "Breakdown", None, 0),
        ],
        columns=["Machine", "Date", "Type", "Downtime (h)", "Cost"],
    )
    window = {"data.start": "2020-01-01", "data.end": "2020-01-11"}
    result = run(data=log, unit="h", **window)
    first = by_name(result.assets)["A"]
    assert (first.downtime, first.mttr, first.exposure, first.mtbf) == (16, 9, 224, 112)
    assert (first.availability, first.cost) == (pytest.approx(224 / 240), 250)
    assert {"missing_downtime", "unpriced_jobs"} <= {w.code for w in result.warnings}
    in_days = run(data=log, downtime_cost=10, **window)
    assert (in_days.total.mttr, in_days.downtime_unit) == (pytest.approx(9 / 24), "day")
    assert in_days.total.cost == 250 + 10 * 22


def test_the_orders_of_one_job_are_one_failure():
    log = pd.DataFrame(
        [(n, "A", f"2020-0{1 + n // 3}-02", cost) for n, cost in ((1, 5), (1, 7), (2, 1), (3, 1))],
        columns=["Work order", "Machine", "Failure date", "Cost"],
    )
    total = run(data=log).total
    assert (total.orders, total.failures, total.cost) == (4, 3, 14)


def test_only_the_asset_that_fails_far_more_is_named(poisson_log):
    result = run(data=poisson_log([0.02] * 19 + [0.08]))
    assert [each.name for each in result.bad_actors] == ["M19"]


def test_alike_assets_with_constant_rates_raise_few_alarms(poisson_log):
    results = [run(data=poisson_log([0.02] * 10, seed=seed)) for seed in range(40)]
    assert sum(bool(result.bad_actors) for result in results) <= 4
    assert sum(result.total.trend.direction != "none" for result in results) <= 4
    covered = [a.mtbf_range[0] <= 50 <= a.mtbf_range[1] for r in results for a in r.assets]
    assert 0.88 <= np.mean(covered) <= 0.97


def test_a_growing_fleet_is_not_getting_worse(poisson_log):
    begins = [0, 0, 400, 800, 1200, 1600]
    result = run(data=poisson_log([0.1] * 6, days=2000, begins=begins))
    assert (result.total.trend.direction, result.bad_actors) == ("none", [])
    exposures = [by_name(result.assets)[f"M{n:02}"].exposure for n in range(6)]
    assert exposures == pytest.approx([2000 - day for day in begins], abs=60)


def test_one_mistyped_year_does_not_stretch_the_time_observed(poisson_log):
    log = poisson_log([0.2, 0.2])
    log.loc[0, "Date"] = pd.Timestamp("2002-05-05")
    assert run(data=log).total.exposure == pytest.approx(2000, rel=0.02)


def test_a_log_by_meter():
    log = pd.DataFrame(
        {"Truck": ["A"] * 3 + ["B"] * 2, "Odometer (km)": [900, 2100, 3000, 1500, 2000]}
    ).assign(Type="Breakdown")
    result = run(data=log, **{"data.meter": "Odometer"})
    assert (result.unit, result.total.mtbf, result.period) == ("km", 1000, None)


def test_row_order_changes_nothing(poisson_log):
    log = poisson_log([0.02, 0.05]).assign(Cost=lambda rows: np.arange(len(rows)))
    assert run(data=log).to_dict() == run(data=log.sample(frac=1, random_state=1)).to_dict()


def test_a_sweep_of_overviews(poisson_log):
    log = poisson_log([0.02, 0.05])
    table = sweep(data=log, analysis="overview", grid={"data.where.Machine": ["M00", "M01"]})
    assert table.failures.tolist() == log.Machine.value_counts().sort_index().tolist()
