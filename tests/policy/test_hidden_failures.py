import numpy as np
import pytest
from pytest import approx
from scipy.special import lambertw

import studyrunner

TESTS = {"name": "failure_finding", "Ci": 200}
CONSTANT = {"distribution": "exponential", "params": {"scale": 10}, "Ck": 1000}
AGEING = {"params": {"shape": 2.5, "scale": 10}, "Ck": 1000}


@pytest.mark.parametrize("target", [0.9999, 0.99, 0.95, 0.8])
def test_the_interval_for_a_target_is_lamberts(target):
    found = studyrunner.run(CONSTANT, cost=TESTS, constraints={"min_availability": target})
    exact = 10 * (1 / target + lambertw(-np.exp(-1 / target) / target).real)
    assert found.recommendation.action == "inspect"
    assert found.recommendation.interval == approx(exact, rel=1e-6)


@pytest.mark.parametrize("renews", [None, True, False])
def test_the_least_cost_at_a_constant_rate_is_lamberts(renews):
    found = studyrunner.run(CONSTANT, cost=TESTS | {"Cd": 50_000, "renews": renews}).recommendation
    share = 0.1 * 200 / (50_000 - 0.1 * 1000)
    assert found.interval == approx(10 * (-1 - lambertw((share - 1) / np.e, -1).real), rel=1e-6)
    assert found.cost == approx(1506.1161, rel=1e-6)


def test_a_pair_is_down_more_than_the_square_of_one():
    """RePyability's documentation prints 0.000399."""
    pair = {"params": {"scale": 500_000}, "cost": TESTS | {"Cd": 1, "devices": 2}}
    (at,) = studyrunner.run(CONSTANT | pair, evaluate_at=17_520).evaluated
    assert 1 - at["availability"] == approx(0.00039868535, rel=1e-6)


@pytest.mark.parametrize(("renews", "interval"), [(True, 2.6267168), (False, 0.17924535)])
def test_whether_a_test_renews_moves_the_interval(renews, interval):
    cost, target = TESTS | {"renews": renews}, {"min_availability": 0.99}
    found = studyrunner.run(AGEING, cost=cost, constraints=target)
    assert found.recommendation.interval == approx(interval, rel=1e-5)


def test_the_least_cost_of_a_device_left_to_age():
    found = studyrunner.run(AGEING, cost=TESTS | {"renews": False, "Cd": 50_000}).recommendation
    assert (found.interval, found.cost) == approx((0.27079478, 1601.1139), rel=1e-5)


@pytest.mark.parametrize(
    ("renews", "devices", "interval"), [(1, 1, 4), (1, 3, 9), (0, 1, 3), (0, 1, 25)]
)
def test_against_simulated_devices(renews, devices, interval):
    rng, plants, tests = np.random.default_rng(5), 2000, 600
    fails_at = 10 * rng.weibull(2.5, (plants, devices))
    down = repairs = 0.0
    for now in interval * np.arange(1.0, tests + 1):
        failed = fails_at < now
        down += np.maximum(now - fails_at.max(axis=1), 0).sum()
        repairs += failed.sum()
        fresh = now + 10 * rng.weibull(2.5, fails_at.shape)
        fails_at = np.where(failed | bool(renews), fresh, fails_at)
    time = plants * tests * interval
    cost = TESTS | {"Cd": 5000, "renews": bool(renews), "devices": devices}
    (at,) = studyrunner.run(AGEING, cost=cost, evaluate_at=interval).evaluated
    assert 1 - at["availability"] == approx(down / time, rel=0.01)
    assert at["cost"] == approx(200 / interval + (1000 * repairs + 5000 * down) / time, rel=0.01)


def test_failures_found_at_tests_lie_in_windows_and_leave_the_target_in_doubt(cli, tmp_path):
    (tmp_path / "t.csv").write_text("lower,upper,count\n0,1,8\n1,,72\n")
    line = "t.csv distribution=exponential cost=failure_finding cost.Ci=1 Ck=5"
    found = cli(line, "constraints.min_availability=0.99", "--json").result
    assert found["fit"]["mttf"] == approx(-1 / np.log(0.9))
    assert found["recommendation"]["doubts"][0] == "uncertain_availability"


def test_tests_that_cost_more_than_the_failure_are_not_advised(cli):
    line = "params.shape=1 params.scale=10 cost=failure_finding cost.Ci=200 Ck=5 cost.Cd=10"
    assert "Don't test" in cli(line).out


@pytest.mark.parametrize(
    ("more", "named"),
    [
        ("cost.Cd=9", "cost.renews is missing"),
        ("cost.renews=true", "needs a reason to test"),
        ("cost.Cd=9 cost.renews=false cost.devices=2", "devices of one age"),
        ("cost.Cd=9 cost.renews=true cost.devices=0", "cost.devices"),
        ("cost.Cd=9 cost.renews=true discount_rate=0.1", "discount_rate"),
    ],
)
def test_what_is_missing_or_has_no_meaning_is_refused(refused, more, named):
    assert named in refused(
        f"params.shape=2 params.scale=9 Ck=5 cost=failure_finding cost.Ci=1 {more}"
    )
