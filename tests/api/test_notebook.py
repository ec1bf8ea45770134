import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx
from scipy import stats

from studyrunner import ConfigError, fit, run


def test_a_result_shows_itself_as_text():
    html = run("clutch", name="<i>x</i>", uncertainty={"samples": 0})._repr_html_()
    assert "&lt;i&gt;x&lt;/i&gt;: Replace every 286 h" in html
    assert "lognormal distribution fits clearly better" in html


@pytest.mark.parametrize("study", ["clutch", "pumps", "car_fleet", "cardan_matrix"])
def test_every_kind_plots(study):
    result = run(study)
    assert isinstance(figure := result.plot(), Figure)
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert result["name"] in result._repr_html_()


def test_figures_by_name():
    result = run(params={"shape": 2.5, "scale": 1000}, Ck=5, Cp=1)
    ages, costs = result.plot().axes[0].lines[0].get_data()
    assert ages[costs.argmin()] == approx(493, abs=6)
    assert result.plot("failure_rate").axes[0].get_ylabel().startswith("Failures")
    assert run("pumps").plot("seal").axes[0].get_ylabel() == "Cost per day"
    with pytest.raises(ConfigError, match="failure_rate"):
        result.plot("failure rate")


def test_a_fit_shows_itself(clutch_times):
    found = fit(clutch_times)
    assert "The Weibull distribution" in found._repr_html_()
    assert found.plot().axes[0].get_ylabel() == "Share failed"
    assert "contradicts" in fit(clutch_times, distribution="exponential")._repr_html_()


def test_bounds_against_the_exponentials_closed_form(clutch_times):
    """ln scale has the variance 1/n, and every quantity is a power of the scale."""
    found, mean = fit(clutch_times, distribution="exponential"), clutch_times.mean()
    scales = mean * np.exp(stats.norm.ppf([0.025, 0.975]) / np.sqrt(len(clutch_times)))
    ages = np.array([0, 100, 900])
    assert np.array(found.reliability_bounds(ages, 0.95)) == approx(np.exp(-ages / scales[:, None]))
    assert found.b_life([1, 50]) == approx(-mean * np.log([0.99, 0.5]))
    assert found.b_life_bounds(50, 0.95) == approx(scales * np.log(2))
    with pytest.raises(ConfigError, match="between 0 and 100"):
        found.b_life(100)


def test_bounds_cover_a_censored_weibull():
    rng, held = np.random.default_rng(17), []
    for _ in range(400):
        life, end = 100 * rng.weibull(2, 120), rng.uniform(0, 250, 120)
        found = fit(np.minimum(life, end), life <= end)
        (low, high), (early, late) = found.reliability_bounds(60), found.b_life_bounds(5)
        held.append([low < np.exp(-0.36) < high, early < 100 * np.sqrt(-np.log(0.95)) < late])
    assert np.mean(held, axis=0) == approx([0.9, 0.9], abs=0.045)


def test_bounds_where_the_delta_method_has_no_slope():
    time = 1000 * np.random.default_rng(1).weibull(2.5, 40)
    found, ages = fit(time, distribution="weibull3"), np.arange(0, 2000, 50)
    low, high = found.reliability_bounds(ages)
    assert ((low <= found.reliability(ages)) & (found.reliability(ages) <= high)).all()
    assert (np.diff([low, high]) <= 0).all()
    some = fit(np.minimum(time, 1000), time < 1000, distribution="limited")
    assert some.b_life(90) == some.b_life_bounds(90)[1] == np.inf
    assert some.b_life_bounds(90)[0] > some.b_life(50)
