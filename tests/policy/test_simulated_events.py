"""Each policy played out event by event, with none of the product's formulas."""

import numpy as np
import pytest
from pytest import approx

from studyrunner import run
from studyrunner.life.distributions.families import FAMILIES

CK, CP, TK, TP, WAITING = 10.0, 1.0, 12.0, 3.0, 0.5
CYCLES = 100_000
STUDY = {"Ck": CK, "Cp": CP, "tk": TK, "tp": TP, "tcr_ratio": WAITING}


def age_replacement(truth, interval, rng):
    """Each gives a cycle's length, whether it ended by plan, and the times of its failures."""
    life = truth.rvs(CYCLES, random_state=rng)
    return (
        np.minimum(life, interval),
        life > interval,
        np.where(life > interval, np.inf, life)[None],
    )


def block_replacement(truth, interval, rng):
    failures = np.cumsum(truth.rvs((9, CYCLES), random_state=rng), axis=0)
    return (
        np.full(CYCLES, interval),
        np.ones(CYCLES),
        np.where(failures < interval, failures, np.inf),
    )


def minimal_repair(truth, interval, rng):
    # A patched part fails again as one of its age would that had not failed yet.
    failures = truth.isf(np.cumprod(rng.random((8, CYCLES)), axis=0))
    return (
        np.full(CYCLES, interval),
        np.ones(CYCLES),
        np.where(failures < interval, failures, np.inf),
    )


def availability(length, planned, failures):
    up = length * (1 + WAITING)
    return up / (up + TP * planned + TK * failures)


@pytest.mark.parametrize("name", FAMILIES)
@pytest.mark.parametrize("play", [age_replacement, block_replacement, minimal_repair])
def test_replacement_policies(play, name, families):
    params, truth = families[name]
    study = STUDY | {
        "distribution": name,
        "params": params,
        "cost": play.__name__,
        "evaluate_at": 90,
    }
    length, planned, failures = play(truth, 90.0, np.random.default_rng(1))
    count = np.isfinite(failures).sum()
    (found,) = run(study).evaluated
    assert found.cost == approx((CP * planned.sum() + CK * count) / length.sum(), rel=0.012)
    assert 1 - found.availability == approx(
        1 - availability(length.sum(), planned.sum(), count), rel=0.012
    )
    assert found.reliability == approx(np.isinf(failures).all(axis=0).mean(), abs=0.006)

    # Cycles in a row make a history, whose present value times the rate is the equivalent rate.
    rate = 0.005
    ends = np.cumsum(length.reshape(40, -1), axis=0)
    factor = np.exp(-rate * (ends - length.reshape(40, -1))).ravel()
    paid = CP * planned * np.exp(-rate * length) + CK * np.exp(-rate * failures).sum(axis=0)
    (discounted,) = run(study, discount_rate=rate).evaluated
    assert discounted.cost == approx(rate * (factor * paid).sum() / ends.shape[1], rel=0.035)


@pytest.mark.parametrize("name", FAMILIES)
@pytest.mark.parametrize("detection", [1, 0.69, 0.02])
def test_inspection(name, detection, families):
    params, truth = families[name]
    rng, interval, horizon, defect_rate, inspection = np.random.default_rng(2), 70.0, 7e6, 0.02, 0.3
    arises = rng.uniform(0, horizon, rng.poisson(defect_rate * horizon))
    fails = arises + truth.rvs(len(arises), random_state=rng)
    found_at = (np.floor(arises / interval) + rng.geometric(detection, len(arises))) * interval
    planned, failures = (found_at < fails).sum(), (found_at >= fails).sum()
    policy = {
        "name": "delay_time",
        "defect_rate": defect_rate,
        "Ci": inspection,
        "detection": detection,
    }
    (found,) = run(
        STUDY, distribution=name, params=params, cost=policy, evaluate_at=interval
    ).evaluated
    assert found.cost == approx(
        (inspection * horizon / interval + CP * planned + CK * failures) / horizon, rel=0.02
    )
    assert 1 - found.availability == approx(1 - availability(horizon, planned, failures), rel=0.02)


def test_spares_and_running_to_failure(families):
    params, truth = families["weibull"]
    rows = {row.strategy: row for row in run(STUDY, params=params, period=500).strategies}
    plays = {
        "run_to_failure": age_replacement,
        "age_replacement": age_replacement,
        "block_replacement": block_replacement,
    }
    assert list(rows) == list(plays)
    for name, play in plays.items():
        row = rows[name]
        length, planned, failures = play(truth, row.interval or np.inf, np.random.default_rng(3))
        totals = np.array([planned.sum(), np.isfinite(failures).sum()])
        assert (row.replacements, row.failures) == approx(500 * totals / length.sum(), rel=0.03)
        assert row.availability == approx(availability(length.sum(), *totals), abs=1e-3)
