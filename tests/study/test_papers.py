import numpy as np
import pytest
from pytest import approx
from scipy import stats

from studyrunner import run, sweep


def test_krstic_clutch(cli, codes):
    result = cli("component=clutch --json").result
    assert result["data"] == {"failures": 49, "suspensions": 0}
    assert [check["status"] for check in result["checks"]] == ["match"] * 26
    assert result["recommendation"]["interval"] == 286
    assert result["recommendation"]["saving"] == approx(0.4783, abs=5e-5)
    assert result["run_to_failure"]["cost"] == approx(5.9578, abs=2e-4)
    assert result["near_optimal"] == approx([258.19, 315.55], abs=0.02)
    assert codes(result) == {"double_counted_odds", "better_fit", "dominant_criterion"}
    assert result["schemes"]["range"] == [286, 308]


def test_clutch_summary_and_life_table(cli):
    done = cli("component=clutch current_interval=500")
    assert done.out.startswith("clutch: Replace every 286 h instead of every 500 h.")
    assert "Against today's practice, that saves 25%." in done.out  # 1 - 3.1083 / 4.1596
    assert "Against running to failure, that saves 48%." in cli("component=clutch").out
    assert "counts the failure odds twice" in done.out
    assert "the recommendation is 285 h" in done.out
    table = done.table("life_table.csv")
    assert [float(row["failures"]) for row in table] == [10, 12, 10, 9, 4, 2, 2]
    published = [0.8980, 0.6735, 0.4490, 0.2551, 0.1224, 0.0612, 0.0204]
    assert [float(row["reliability"]) for row in table] == approx(published, abs=5e-5)
    assert [float(row["hazard"]) for row in table[:4]] == approx(
        [0.002273, 0.003636, 0.004545, 0.0072], abs=5e-7
    )


@pytest.mark.parametrize(
    ("change", "criterion", "interval", "value", "winner"),
    [
        ({"availability": "operational"}, "availability", 256.85, 0.983535, 285),
        ({"availability": "renewal"}, "availability", 285.76, 0.984698, 286),
        ({"fit": "mle", "criteria": "cost"}, "cost", 285.9035, 3.018389, 286),
    ],
)
def test_clutch_with_one_change(change, criterion, interval, value, winner, codes):
    result = run("clutch", uncertainty={"samples": 0}, **change)
    assert result.optima[criterion].interval == approx(interval, abs=0.015)
    assert result.optima[criterion].value == approx(value, abs=3e-6)
    assert result.recommendation.interval == winner
    assert result.checks == []
    assert "checks_skipped" in codes(result)


FIVE = ["minmax", "max", "sum", "vector", "linear"]


@pytest.mark.parametrize(
    ("grid", "winners"),
    [
        ({"normalization": FIVE}, [308, 289, 286, 287, 287]),
        ({"normalization": FIVE, "ranking": ["topsis"]}, [307, 292, 288, 289, 288]),
        ({"ranking": ["vikor"]}, [306]),
        ({"weights.cost": [0, 0.01, 0.05, 0.1, 0.9]}, [321, 311, 296, 291, 286]),
        ({"constraints.min_reliability": [0.95]}, [220]),
    ],
)
def test_clutch_winners(grid, winners):
    assert sweep("clutch", grid=grid)["interval"].tolist() == winners


def test_clutch_under_a_lognormal():
    result = run("clutch", fit="mle", distribution="lognormal")
    assert (result.fit.loglik, result.optima.cost.interval) == approx((-312.729, 280.353), abs=1e-3)


def test_clutch_with_monitoring(codes):
    result = run("clutch", monitoring={"A": 20000, "D": 40000, "Ca": 150, "K": 0.9})
    assert result.strategies[-1].strategy == "condition_monitoring"
    assert result.strategies[-1].cost == approx(2.21051, rel=2e-5)
    assert "better_strategy" in codes(result)
    assert len(result.checks) == 26


def test_cardan(codes):
    result = run("cardan")
    assert result.fit.params == approx({"shape": 2.196943, "scale": 289.4021})
    assert (result.optima.cost.interval, result.optima.availability.interval) == approx(
        (165.00, 183.24), abs=5e-3
    )
    assert (result.optima.cost.value, result.optima.availability.value) == approx(
        (1.162418, 0.971541), abs=1e-6
    )
    assert [check.status for check in result.checks] == ["match"] + ["known_difference"] * 5
    assert "poor_fit" in codes(result)


def test_cardan_notes_are_true(checkout):
    times = np.loadtxt(checkout / "conf/component/cardan.csv", skiprows=1)
    assert stats.kstest(times, stats.weibull_min(1.7, scale=144).cdf).statistic == approx(
        0.518, abs=5e-4
    )
    assert np.mean(times <= 144) == approx(0.17, abs=5e-3)
    assert run("cardan", params={"shape": 1.7, "scale": 144}).fit.p_value < 1e-6
    assert run("cardan", Ck=1400, Cp=3100).optima.cost.interval is None


def test_cardan_matrix():
    result = run("cardan_matrix")
    scores = {row.alternative: row.score for row in result.ranking}
    assert scores == approx(
        {"150": 0.37023, "200": 0.38812, "250": 0.46088, "300": 0.47389, "350": 0.50852}, abs=5e-6
    )
    assert (result.ranking[0].alternative, result.ranking[0].rank) == ("350", 1)
    assert "differs" not in [check.status for check in result.checks]


def test_cucu_and_dumitru_car_fleet(codes):
    result = run("car_fleet")
    figures = [(s.first_check, s.last_check, s.total) for s in result.stages]
    expected = [(622.54, 497.42, 3705.46), (489.09, 469.83, 62547.63), (302.36, 729.00, 24645.12)]
    assert np.array(figures) == approx(np.array(expected), abs=5e-3)
    assert result.total_cost == approx(90898.21, abs=5e-3)
    assert (result.costs.checks, result.costs.waiting) == approx((156 * 143, 13 * 900))
    assert result.check_cost == approx({"fixed": 275.99, "per_defect": 453.01})
    assert (result.stages[2].first_capped, result.p_from_counts) == (21, approx(78 / 164))
    assert "probability_capped" in codes(result)
    assert "differs" not in [check.status for check in result.checks]
    assert run("car_fleet", control={"equation": 13}).check_cost.per_defect == approx(469.75)


def test_power_transformers_from_the_file(public_data):
    result = run(
        public_data("power_transformer.csv"),
        distribution="weibull",
        Ck=11,
        Cp=3,
        discount_rate=0.04,
        uncertainty={"samples": 100},
    )
    assert result.recommendation.interval == approx(59.1975, rel=1e-5)
