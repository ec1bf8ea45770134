import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats

from studyrunner import run

COSTS = {"Ck": 5, "Cp": 1}


def test_clutch_interval_of_the_cost_optimum():
    resampled = run("clutch", fit="mle").uncertainty
    assert (resampled.method, resampled.samples, resampled.level) == (
        "parametric_bootstrap",
        1000,
        0.9,
    )
    # Plain percentiles give 260 to 317; undoing the estimator's bias lowers both ends a little.
    assert resampled.cost_optimum == approx([260, 317], rel=0.02)
    assert resampled.beats_run_to_failure == 1
    assert 0 < resampled.extra_cost_share < 0.01


def test_exponential_scale_has_the_exact_chi_square_interval():
    times = np.random.default_rng(0).exponential(10, 8)
    keys = {"distribution": "exponential", "uncertainty": {"samples": 20_000}}
    resampled = run(COSTS, data=pd.DataFrame({"time": times}), **keys).uncertainty
    assert resampled.params.scale == approx(
        2 * times.sum() / stats.chi2.ppf([0.95, 0.05], 16), rel=0.02
    )
    assert (resampled.no_optimum, resampled.cost_optimum, resampled.extra_cost) == (
        20_000,
        [None, None],
        0,
    )


def test_lognormal_mu_has_students_interval():
    logs = np.random.default_rng(1).normal(3, 0.3, 6)
    keys = {"distribution": "lognormal", "uncertainty": {"samples": 20_000, "level": 0.8}}
    resampled = run(COSTS, data=pd.DataFrame({"time": np.exp(logs)}), **keys).uncertainty
    assert resampled.params.mu == approx(
        stats.t.interval(0.8, 5, logs.mean(), stats.sem(logs)), abs=0.006
    )


def test_the_seed_decides_and_the_way_of_writing_does_not():
    counted = pd.DataFrame({"time": [5, 7, 9, 12], "failed": [1, 1, 1, 0], "count": [2, 3, 4, 3]})
    repeated = counted.loc[counted.index.repeat(counted["count"])].drop(columns="count")[::-1]
    first = run(COSTS, data=counted).uncertainty
    assert first == run(COSTS, data=repeated).uncertainty
    assert first != run(COSTS, data=counted, seed=1).uncertainty


def test_resamples_without_a_fit_or_an_optimum_are_counted(codes):
    data = pd.DataFrame({"time": [60, 90, 100], "failed": [1, 1, 0], "count": [1, 1, 20]})
    result = run(COSTS, data=data, distribution="weibull")
    resampled, params = result.uncertainty, result.fit.params
    assert resampled.no_fit / 1000 == approx(
        np.exp(-22 * (100 / params.scale) ** params.shape), abs=0.035
    )
    assert resampled.no_optimum > 0
    assert resampled.cost_optimum[1] is None
    assert "resamples_without_fit" in codes(result)


@pytest.mark.parametrize("inspected", [False, True])
def test_other_methods_are_named_and_agree_with_the_information(inspected):
    life = 100 * np.random.default_rng(2).weibull(3, 4000)
    data = pd.DataFrame(
        {"lower": life // 20 * 20, "upper": life // 20 * 20 + 20} if inspected else {"time": life}
    )
    result = run(COSTS, data=data)
    assert result.uncertainty.method == ("case_bootstrap" if inspected else "asymptotic")
    assert np.diff(result.uncertainty.params.shape) == approx(
        np.diff(result.fit.bounds.shape), rel=0.12
    )


def test_nothing_to_resample():
    assert run(COSTS, params={"shape": 2, "scale": 1}).uncertainty is None
    assert run("clutch", uncertainty={"samples": 0}).uncertainty is None


def test_a_known_shape_with_one_failure_has_the_likelihood_ratio_interval():
    data = pd.DataFrame({"time": [100, 300], "failed": [1, 0], "count": [1, 20]})
    resampled = run(
        COSTS, data=data, params={"shape": 2.5}, uncertainty={"samples": 20_000}
    ).uncertainty
    # With m failures expected and one seen, twice the log-likelihood falls by 2·(m - 1 - ln m).
    drop = stats.chi2.ppf(0.9, 1) / 2
    expected = [
        optimize.brentq(lambda m: m - 1 - np.log(m) - drop, *ends) for ends in ((1, 9), (1e-3, 1))
    ]
    assert resampled.params.scale == approx(
        ((100**2.5 + 20 * 300**2.5) / np.array(expected)) ** 0.4, rel=0.03
    )
    assert (resampled.method, resampled.no_fit) == ("likelihood_ratio", 0)


def test_what_the_ranges_leave_out_is_said(codes):
    assert "resamples_without_answer" in codes(
        run("clutch", fit="mle", constraints={"max_cost": 3.05})
    )
    assert "rough_ranges" in codes(run("clutch", fit="mle", distribution="weibull3"))
