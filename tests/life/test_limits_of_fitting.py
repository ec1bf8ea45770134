import contextlib

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from studyrunner import FitError, fit
from studyrunner.life.data import LifeData
from studyrunner.life.nonparametric.estimators import plot_points, product_limit, turnbull
from studyrunner.life.nonparametric.life_table import classes
from studyrunner.life.uncertainty.bootstrap import simulate


@pytest.mark.parametrize(
    "distribution", ["weibull", "weibull3", "lognormal", "gamma", "gompertz", "auto"]
)
@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ({"time": [5, 8], "failed": [0, 0]}, "no failures"),
        ({"time": []}, "no failures"),
        ({"time": [100]}, "only one failure"),
        ({"time": [50, 100], "failed": [0, 1]}, "only one failure"),
        ({"time": [100, 100, 100]}, "identical"),
        ({"time": [0.3, 0.1 + 0.2]}, "identical"),
        ({"lower": [0, 5], "upper": [10, 20]}, "every inspection"),
    ],
)
def test_no_estimate_is_said(data, cause, distribution):
    with pytest.raises(FitError, match=cause):
        fit(**data, distribution=distribution)


def test_failures_that_fall_with_age_in_inspections_have_no_estimate():
    with pytest.raises(FitError, match="No estimate"):
        fit(lower=[0, 10, 0, 20], upper=[10, None, 20, None], count=[8, 2, 2, 8])


def test_unbounded_three_parameter_likelihood():
    with pytest.raises(FitError, match="unbounded"):
        fit(10 + np.random.default_rng(0).weibull(0.7, 40), distribution="weibull3")


def test_gompertz_needs_wear_out():
    with pytest.raises(FitError, match="rises with age"):
        fit(np.random.default_rng(0).weibull(0.6, 60), distribution="gompertz")


def test_known_shape_fits_one_failure():
    found = fit([100, 80, 60], [1, 0, 0], params={"shape": 2})
    assert found.params["scale"] == approx(np.sqrt(100**2 + 80**2 + 60**2))
    assert found.covariance[1, 1] == approx(found.params["scale"] ** 2 / 4, rel=1e-5)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"method": "life_table", "failed": [1, 1, 0]}, "suspensions"),
        ({"method": "rank_x", "entry": [0, 1, 1]}, "left truncation"),
        ({"method": "rank_y", "distribution": "gamma"}, "straight"),
        ({"method": "life_table", "width": 100}, "one class"),
    ],
)
def test_an_estimator_says_what_it_cannot_use(arguments, cause):
    with pytest.raises(FitError, match=cause):
        fit([2, 3, 4], **arguments)


@pytest.mark.parametrize("method", ["rank_x", "rank_y", "life_table"])
def test_regressions_take_counts_as_rows_in_any_unit(method):
    time, count = np.array([0.1, 0.3, 0.4, 0.7, 0.9]), [2, 5, 1, 3, 2]
    counted, repeated = (
        fit(time, count=count, method=method),
        fit(np.repeat(time, count) * 7e8, method=method),
    )
    assert repeated.params == approx(
        {"shape": counted.params["shape"], "scale": counted.params["scale"] * 7e8}
    )


def test_many_rows_reach_the_same_maximum():
    time = np.random.default_rng(1).lognormal(3, 0.5, 60_000)
    found = fit(time, distribution="lognormal")
    assert found.params == approx(
        {"mu": np.log(time).mean(), "sigma": np.log(time).std()}, rel=1e-7
    )
    shape = fit(time).params["shape"]
    assert 1 / shape + np.log(time).mean() == approx(
        np.average(np.log(time), weights=time**shape), rel=1e-10
    )


@pytest.mark.parametrize("censored", [False, True])
def test_goodness_of_fit_keeps_its_level_with_fitted_parameters(censored):
    rng, rejected = np.random.default_rng(3), 0
    for _ in range(400):
        life, end = rng.weibull(2, 60), rng.uniform(0, 3, 60) if censored else np.inf
        rejected += fit(np.minimum(life, end), life <= end).p_value < 0.1
    assert 0.06 < rejected / 400 < 0.16


def test_goodness_of_fit_rejects_a_mixture():
    rng = np.random.default_rng(4)
    assert fit(np.r_[rng.weibull(6, 40), 3 * rng.weibull(6, 40)]).p_value < 1e-4


def test_plot_points_agree_with_kaplan_and_meier():
    rng = np.random.default_rng(2)
    time, failed = rng.integers(1, 30, 80).astype(float), rng.random(80) < 0.6
    ages, reliability = product_limit(LifeData(time, failed))
    theirs = stats.ecdf(stats.CensoredData(time[failed], right=time[~failed])).sf.evaluate(ages)
    assert reliability == approx(theirs)
    assert 1 - turnbull(LifeData(time, failed))[1] == approx(theirs, abs=1e-5)


def test_plot_points_allow_for_late_entry():
    data = LifeData(
        np.array([2.0, 4, 6, 8]), np.array([1, 1, 1, 0], dtype=bool), entry=np.array([0.0, 0, 3, 3])
    )
    # At risk: 2, 3 and 2, so the reliability steps to 1/2, 1/3 and 1/6.
    assert plot_points(data).probability == approx([1 / 4, 7 / 12, 3 / 4])


def test_actuarial_table():
    table = classes(LifeData(np.array([1.0, 2, 11, 12]), np.array([1, 0, 1, 1], dtype=bool)), 0, 10)
    assert table.reliability == approx([1 - 0.5 / 3.5, (1 - 1 / 3.5) / 2])


def test_resamples_are_watched_as_the_data_was():
    rng = np.random.default_rng(0)
    entry = rng.uniform(0, 0.5, 400)
    life = np.sqrt(entry**2 + rng.exponential(size=400))
    data = LifeData(np.minimum(life, entry + 0.6), life < entry + 0.6, entry=entry)
    drawn = simulate(fit([1, 2], params={"shape": 2, "scale": 1})._fitted.life, data, 200, rng)
    assert ((drawn.time > entry) & (drawn.time <= entry + 0.6 + 1e-12)).all()
    assert drawn.failed.mean() == approx(
        np.mean(1 - np.exp(entry**2 - (entry + 0.6) ** 2)), abs=0.01
    )


@pytest.mark.parametrize("window", [150, 250])
def test_goodness_of_fit_does_not_reject_coarse_inspections(window):
    rng, values = np.random.default_rng(5), []
    for _ in range(100):
        lower = 400 * rng.weibull(3, 40) // window * window
        with contextlib.suppress(FitError):
            values.append(fit(lower=lower, upper=lower + window).p_value or 1.0)
    assert np.mean(np.array(values) < 0.01) <= 0.03


def test_goodness_of_fit_rejects_bad_inspections():
    assert fit(lower=[0, 1, 2, 3, 4], upper=[1, 2, 3, 4, 5], count=[40, 5, 2, 5, 40]).p_value < 1e-4


@pytest.mark.parametrize("distribution", ["weibull", "weibull3"])
def test_late_entry_cannot_put_every_failure_before_the_watch(distribution):
    time, entry = (
        [839, 1190, 1005, 1166, 1172, 1111, 1281, 772],
        [575, 825, 640, 801, 807, 848, 916, 662],
    )
    with pytest.raises(FitError, match="estimate"):
        fit(time, [1, 0, 0, 0, 0, 1, 0, 1], entry=entry, distribution=distribution)


def test_a_cusp_is_no_estimate():
    with pytest.raises(FitError, match="observed age"):
        fit(
            lower=[400, 650, 750, 850],
            upper=[800, None, None, None],
            count=[15, 5, 5, 1],
            distribution="weibull3",
        )


def test_auto_with_three_units_is_not_forced_to_the_exponential():
    assert fit([990, 1000, 1010], distribution="auto").distribution != "exponential"


@pytest.mark.parametrize("shape", [39, 50])
def test_a_steep_fixed_shape_finds_the_peak_and_not_the_plateau(shape):
    time = np.array([553, 513, 562, 563, 569, 534, 530, 563, 579, 577])
    entry, failed = (
        np.array([547, 453, 530, 531, 544, 522, 500, 533, 558, 556]),
        np.isin(range(10), [0, 1, 5, 6]),
    )
    scales = np.arange(400, 700, 0.05)
    lives = stats.fisk(shape, scale=scales[:, None])
    with np.errstate(all="ignore"):
        each = np.where(failed, lives.logpdf(time), lives.logsf(time)) - lives.logsf(entry)
    heights = each.sum(axis=1)
    found = fit(time, failed, entry=entry, distribution="loglogistic", params={"shape": shape})
    assert found.params["scale"] == approx(scales[heights.argmax()], abs=0.05)
