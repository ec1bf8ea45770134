"""The trend test on logs."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from studyrunner import run

KEYS = {"Ck": 5, "Cp": 1, "uncertainty": {"samples": 0}, "distribution": "weibull"}


def study(failures, ends, **data):
    rows = [(f"M{m}", at, "failure") for m, own in enumerate(failures) for at in own]
    rows += [(f"M{m}", end, "reading") for m, end in enumerate(ends)]
    rows += [] if data else [(f"M{m}", 0, "install") for m in range(len(failures))]
    log = pd.DataFrame(sorted(rows), columns=["machine", "meter", "event"])
    return run({"data": log}, data={"meter": "meter", **data}, **KEYS)


@pytest.mark.parametrize(
    "case", ["one_machine", "ends_at_a_failure", "three_machines", "valve_seats"]
)
@pytest.mark.parametrize("data", [{}, {"start": 0}])
def test_reference_statistics(case, data, reference):
    given, answers = reference(case)
    if case == "ends_at_a_failure":
        failures, ends = [np.cumsum(given["times_between_failures"])], []
    elif case == "one_machine":
        failures, ends = [given["failures"]], [given["end"]]
    else:
        failures, ends = given["failures"], given["end"]
    trend = study(failures, ends, **data).trend
    assert [trend.laplace, trend.p_value] == approx(
        [answers["laplace"], answers["laplace_p"]], rel=1e-6
    )


@pytest.mark.parametrize(("shape", "direction"), [(2.5, "worsening"), (0.4, "improving")])
def test_a_power_law_is_a_trend(shape, direction):
    rng = np.random.default_rng(0)
    result = study([np.sort(1000 * rng.random(12) ** (1 / shape)) for _ in range(6)], [1000] * 6)
    assert (result.trend.direction, result.recommendation.doubts[0]) == (direction, "trend")


def test_new_parts_that_wear_out_are_no_trend(codes):
    ages = np.cumsum(np.random.default_rng(0).weibull(4, (200, 6)), axis=1)
    result = study([own[own < 2.2] for own in ages], [2.2] * 200)
    assert result.trend.p_value < 0.001
    assert result.trend.direction == "none"
    assert "trend" not in codes(result)


def test_machines_that_only_differ_are_no_trend():
    rng = np.random.default_rng(0)
    failures = [np.sort(rng.random(rng.poisson(rate))) for rate in [1, 15] * 30]
    assert study(failures, [1] * 60).trend.direction == "none"


def test_a_table_of_lives_has_none(clutch_times):
    assert run(data=clutch_times, **KEYS).trend is None


@pytest.mark.parametrize("failures", [[[3]], [[2, 4, 6, 8, 10, 12]]])
def test_too_few_or_too_regular_failures_have_no_test(failures):
    assert study(failures, [19]).trend.renewal_p_value is None
