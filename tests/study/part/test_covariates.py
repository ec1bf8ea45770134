from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats

import studyrunner

COSTS = {"Ck": 5, "Cp": 1, "uncertainty": {"samples": 0}}


def sites(seed=1, units=120, factor=0.5, hot_shape=3):
    rng = np.random.default_rng(seed)
    hot = np.arange(units) % 3 == 0
    life = 1000 * np.where(hot, factor * rng.weibull(hot_shape, units), rng.weibull(3, units))
    end = rng.uniform(300, 2500, units)
    return pd.DataFrame(
        {"time": np.minimum(life, end), "failed": life < end, "Site": np.where(hot, "hot", "cold")}
    )


def run(table, covariates, **more):
    return studyrunner.run(COSTS, data={"path": table, "covariates": covariates}, **more)


def test_nelson_and_hahns_motorettes(reference):
    inputs, answers = reference("motorettes")
    for temp, optimum in answers["optimum_by_temp"].items():
        result = run(pd.DataFrame(inputs), "temp", conditions={"temp": temp})
        fit = result.fit
        assert (fit.params.shape, fit.intercept, fit.coefficients.temp, fit.loglik) == approx(
            [answers[key] for key in ("shape", "aft_intercept", "aft_temp", "loglik")], rel=1e-5
        )
        assert result.recommendation.interval == approx(optimum["interval"], rel=1e-5)
        assert result.effects[0]["factor"] == approx(np.exp(10 * answers["aft_temp"]), rel=1e-5)


def test_insulators_with_late_entry(checkout):
    """RTE's data, as ReLife ships it. The figures are from two other solvers."""
    path = next(
        Path(checkout).glob(".venv*/lib/*/site-packages/relife/**/insulator_string.csv"), None
    )
    if path is None:
        pytest.skip("ReLife isn't installed in the checkout")
    conditions = {"pHCl": 0.76, "pH2SO4": 1.79, "HNO3": 0.39}
    result = run(str(path), list(conditions), conditions=conditions)
    assert result.fit.loglik == approx(-12108.461, abs=1e-3)
    coefficients = [result.fit.coefficients[name] for name in conditions]
    assert coefficients == approx([-2.0285575, 1.3757743, -1.7688079], rel=1e-4)
    assert result.recommendation.interval == approx(31.855676, rel=1e-4)


def test_windows_late_entry_and_counts_against_a_plain_search():
    rng = np.random.default_rng(2)
    load, entry = rng.uniform(0, 1, 150), 100.0 * rng.integers(0, 3, 150)
    life = 900 * np.exp(-load) * rng.weibull(2.5, 150)
    lower = np.minimum(life // 100 * 100, 700)
    upper = np.where(life < 700, lower + 100, np.inf)
    table = pd.DataFrame({"lower": lower, "upper": upper, "entry": entry, "load": load})
    table = table.assign(count=rng.integers(1, 4, 150))[life > entry]

    def loss(point):
        alive = stats.weibull_min(point[0], scale=np.exp(point[1] + point[2] * table.load)).sf
        return -table["count"] @ np.log(
            (alive(table.lower) - alive(table.upper)) / alive(table.entry)
        )

    best = optimize.minimize(loss, [2, 6.5, -0.5], method="Nelder-Mead", tol=1e-9)
    fit = run(table, "load").fit
    assert (fit.params.shape, fit.intercept, fit.coefficients.load) == approx(best.x, rel=1e-5)
    assert fit.loglik == approx(-best.fun)


def test_each_level_gets_its_interval_whatever_the_rows_order(cli, tmp_path):
    table = sites()
    result = run(table, "site", params={"shape": 3})
    # With a known shape, each level's scale has a closed form.
    scales = {
        n: ((own.time**3).sum() / own.failed.sum()) ** (1 / 3) for n, own in table.groupby("Site")
    }
    unit = studyrunner.run(COSTS, params={"shape": 3, "scale": 1}).recommendation.interval
    assert {level["conditions"]["Site"]: level["interval"] for level in result.levels} == approx(
        {name: unit * scale for name, scale in scales.items()}, rel=1e-6
    )
    assert result.conditions.Site == "cold"
    assert run(table[::-1], "site").to_dict() == run(table, "site").to_dict()
    table.to_csv(tmp_path / "t.csv", index=False)
    saved = cli("t.csv Ck=5 Cp=1 data.covariates=Site", report=True)
    assert len(saved.table("levels.csv")) == 2
    assert cli("verify", saved.folder).code == 0
    swept = cli("-m t.csv Ck=5 Cp=1 params.shape=3 data.covariates=Site conditions.site=HOT,cold")
    intervals = [float(row["interval"]) for row in swept.table("summary.csv")]
    assert intervals == approx([unit * scales["hot"], unit * scales["cold"]], rel=1e-6)


def test_the_range_covers_the_truth_in_a_small_sample():
    truth = studyrunner.run(COSTS, params={"shape": 3, "scale": 500}).recommendation.interval
    asked = {"conditions": {"Site": "hot"}, "uncertainty": {"samples": 200}, "grid": {"seed": [0]}}
    covered = 0
    for seed in range(100):
        data = {"path": sites(seed, units=24), "covariates": "Site"}
        row = studyrunner.sweep(COSTS, data=data, **asked).iloc[0]
        covered += row.interval_low <= truth and not truth > row.interval_high
    assert 83 <= covered <= 97


def test_conditions_outside_the_data_are_doubted(reference):
    table = pd.DataFrame(reference("motorettes")[0])
    doubts = run(table, "temp", conditions={"temp": 130}).recommendation.doubts
    assert doubts[0] == "outside_conditions"
    table["volts"] = table.temp + np.arange(40) % 3
    apart = run(table, "temp,volts", conditions={"temp": 150, "volts": 220})
    assert apart.recommendation.doubts[0] == "outside_conditions"


def test_levels_with_different_shapes_are_doubted():
    assert "covariate_misfit" in run(sites(hot_shape=0.9), "Site").recommendation.doubts
    assert run(sites(), "Site").recommendation.evidence == "firm"


def test_an_unused_column_is_named_only_if_it_splits_the_lives(codes):
    assert "unused_covariate" in codes(studyrunner.run(COSTS, data=sites()))
    alike = sites(factor=1).sort_values("time")
    alike["y"] = np.log(alike.time)
    assert "unused_covariate" not in codes(studyrunner.run(COSTS, data=alike))


@pytest.mark.parametrize(
    ("more", "named"),
    [
        ("conditions.Site=hot", "needs data.covariates"),
        ("data.covariates=Sight", "no column 'Sight'"),
        ("data.covariates=Site conditions.Site=warm", "no lifetime in the data has"),
        ("data.covariates=Site conditions.load=2", "isn't in data.covariates"),
        ("data.covariates=load conditions.load=high", "holds numbers"),
        ("data.covariates=load conditions.load=1e30", "so far from the data"),
        ("data.covariates=load,twice", "can't be told apart"),
        ("data.covariates=spared", "No part failed where 'spared' is 'yes'"),
        ("data.covariates=doomed", "one end of their range"),
        ("data.covariates=Site distribution=gamma", "Weibull"),
        ("data.covariates=gappy", "row 3"),
    ],
)
def test_what_has_no_estimate_or_no_meaning_is_refused(refused, tmp_path, more, named):
    table = sites().assign(load=np.linspace(0.5, 9.5, 120))
    table = table.assign(twice=2 * table.load, gappy=table.load.where(table.index != 1))
    table = table.assign(spared=np.where(table.failed, "no", "yes"), doomed=2.5 * table.failed)
    table.to_csv(tmp_path / "t.csv", index=False)
    assert named in refused(f"t.csv Ck=5 Cp=1 data.time=time data.status=failed {more}")


@pytest.mark.parametrize("covariate", ["Supplier", "Machine"])
def test_in_a_log_a_life_has_the_values_of_the_row_that_began_it(covariate):
    rng = np.random.default_rng(4)
    lives = pd.DataFrame({"Machine": np.repeat(["A", "B"], 20), "Supplier": ["x", "y"] * 20})
    lives["time"] = np.ceil(np.where(lives.Supplier == "x", 90, 200) * rng.weibull(3, 40))
    ended = lives.groupby("Machine").time.cumsum()
    log = pd.concat([lives.assign(day=ended - lives.time), lives.assign(day=ended).iloc[[19, 39]]])
    log["Date"] = pd.Timestamp("2010-01-01") + pd.to_timedelta(log.day, "D")
    log = log[["Machine", "Date", covariate][: 2 + (covariate != "Machine")]].assign(
        Event="failure"
    )
    data = {"path": log, "covariates": covariate, "end": "last_record"}
    found, expected = studyrunner.run(COSTS, data=data), run(lives[["time", covariate]], covariate)
    assert found["fit"]["coefficients"] == approx(expected["fit"]["coefficients"])
