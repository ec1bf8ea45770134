"""Round intervals, against the cost of age replacement by numerical integration."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate, optimize

from studyrunner import run

MONTH = 365.25 / 12
OPTIMUM = 0.493047  # of a Weibull with shape 2.5 and scale 1, at Ck/Cp = 5


def reliability(age, scale):
    return np.exp(-((age / scale) ** 2.5))


def cost(age, scale):
    uptime = scale * integrate.quad(reliability, 0, age / scale, args=(1,))[0]
    return (5 - 4 * reliability(age, scale)) / uptime


def advice(optimum, **keys):
    params = {"shape": 2.5, "scale": optimum / OPTIMUM}
    return run({"params": params, "Ck": 5, "Cp": 1} | keys).recommendation


@pytest.mark.parametrize(
    ("optimum", "keys", "expected"),
    [
        (493, {"unit": "h"}, 500),
        (19_300, {"unit": "km"}, 20_000),
        (243, {}, 250),
        (0.29e-7, {}, 0.3e-7),
        (6.8e14, {}, 7e14),
        (282, {"unit": "day"}, 9 * MONTH),
        (43, {"unit": "days"}, 42),
        (350, {"unit": "day"}, 365.25),
        (0.72, {"unit": "year"}, 0.75),
        (230, {"unit": "month"}, 240),
        (0.26, {"unit": "day"}, 0.25),
        (2100, {"unit": "h", "usage": "4400 h/year"}, 2000),
        (282, {"unit": "day", "usage": "250 day/year"}, 300),
        (493, {"candidates": {"start": 300, "stop": 900, "step": 30}}, 450),
        (493, {"candidates": {"start": 400, "stop": 495}}, 450),
    ],
)
def test_the_roundest_interval_within_one_percent(optimum, keys, expected):
    found, scale = advice(optimum, **keys), optimum / OPTIMUM
    assert found.practical_interval == approx(expected, rel=1e-11)
    assert found.practical_cost == approx(cost(expected, scale))
    assert cost(expected, scale) <= 1.01 * cost(found.interval, scale)


@pytest.mark.parametrize("least", [0.85, 0.9, 0.95, 0.99])
def test_rounding_keeps_to_a_constraint(least):
    found = advice(493.047, constraints={"min_reliability": least})
    limit = optimize.brentq(lambda age: reliability(age, 1000) - least, 1, 1000)
    assert found.practical_interval <= limit * (1 + 1e-6)
    assert cost(found.practical_interval, 1000) <= 1.01 * cost(limit, 1000)


def test_without_a_round_interval_it_is_the_recommended_one():
    only = advice(493, candidates={"start": 487, "stop": 487})
    assert (only.practical_interval, only.practical_cost) == (487, only.cost)
    cycles = advice(2.5, unit="cycles")
    assert cycles.practical_interval == cycles.interval


def test_running_to_failure_has_no_round_interval():
    found = advice(493, Cp=6)
    assert (found.practical_interval, found.practical_cost) == (None, None)


def test_every_criterion_stays_within_one_percent():
    keys = {"tp": 1, "tk": 40, "normalization": "minmax"}
    found = advice(493.047, **keys)

    def downtime(age):
        down = 40 - 39 * reliability(age, 1000)
        return down / (down + integrate.quad(reliability, 0, age, args=(1000,))[0])

    assert found.practical_interval % 10 == 0
    assert cost(found.practical_interval, 1000) <= 1.01 * cost(found.interval, 1000)
    assert downtime(found.practical_interval) <= 1.01 * downtime(found.interval)


def test_rounding_does_not_pass_the_longest_extension():
    times = [*np.linspace(40, 460, 12), *[470] * 80]
    data = pd.DataFrame({"time": times, "failed": [1] * 12 + [0] * 80})
    found = run(data=data, Ck=2, Cp=1, current_interval=470, max_extension=1.05).recommendation
    assert found.interval == 493
    assert 470 <= found.practical_interval <= 493
