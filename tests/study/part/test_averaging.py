"""Advice that weighs all plausible distributions: for few failures, for many, and for none."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate, special, stats

from studyrunner import StudyError, run
from studyrunner.life.estimation.default_prior import DEFAULT_PRIOR, SHAPES

QUICK = {"uncertainty": {"samples": 0}}
COSTS = {"Ck": 5, "Cp": 1, **QUICK}
FAMILIES = {
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
    "loglogistic": lambda shape, scale: stats.fisk(shape, scale=scale),
    "weibull3": lambda shape, scale, location: stats.weibull_min(shape, location, scale),
}


def cost(life, interval, ratio):
    return (life.sf(interval) + ratio * life.cdf(interval)) / integrate.quad(life.sf, 0, interval)[
        0
    ]


@pytest.fixture
def case(checkout):
    return lambda name: checkout / "tests/cases/advice" / f"{name}.csv"


@pytest.mark.parametrize(("name", "most"), [("false_threshold", 0.25), ("false_immunity", 0.02)])
def test_a_threshold_or_an_immune_share_that_fits_by_chance_does_not_decide(name, most, case):
    truth = stats.lognorm(0.5, scale=900)  # its best interval is 241
    advice = run(case(name), Ck=50, Cp=1).recommendation
    assert cost(truth, advice.interval, 50) < (1 + most) * cost(truth, 241, 50)


def test_the_cost_is_the_weighted_mean_of_the_families_costs():
    lives = np.random.default_rng(3).lognormal(6.8, 0.5, 40)
    result = run(data=lives, **COSTS)
    members, advice = result.basis.averaged, result.recommendation

    def mean_cost(interval):
        return sum(
            m.weight * cost(FAMILIES[m.distribution](**m.params), interval, 5) for m in members
        )

    assert len(members) > 2
    assert sum(member.weight for member in members) == approx(1)
    assert advice.cost == approx(mean_cost(advice.interval))
    assert advice.cost < min(mean_cost(advice.interval * step) for step in (0.99, 1.01))
    assert result.fit == run(data=lives, distribution="weibull", **COSTS).fit


def test_a_real_threshold_is_used_where_failures_are_expensive():
    truth = stats.weibull_min(2, 400, 600)
    least = min(cost(truth, age, 50) for age in range(390, 430, 2))
    samples = (truth.rvs(200, random_state=seed) for seed in range(6))
    intervals = [run(data=s, Ck=50, Cp=1, **QUICK).recommendation.interval for s in samples]
    assert np.mean([cost(truth, interval, 50) for interval in intervals]) < 1.12 * least


def test_few_failures_get_the_interval_of_least_expected_cost():
    time = np.array([410.0, 640, 700, 910])
    result = run(data=time, **COSTS)
    shape, scale = np.meshgrid(SHAPES, np.geomspace(20, 1e6, 3000), indexing="ij")
    logs = stats.weibull_min.logpdf(time[:, None, None], shape, scale=scale).sum(axis=0)
    weights = special.softmax(logs + np.log(DEFAULT_PRIOR.weights)[:, None])

    def expected(interval):
        hazard = (interval / scale) ** shape
        length = scale * special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, hazard)
        return (weights * (5 - 4 * np.exp(-hazard)) / length).sum()

    advice = result.recommendation
    assert advice.cost == approx(expected(advice.interval), rel=2e-3)
    assert expected(advice.interval) < min(expected(advice.interval * k) for k in (0.95, 1.05))
    assert (result.prior.source, advice.evidence) == ("default", "tentative")


@pytest.mark.parametrize("time", [[500], [500, 500], [1e-6], [3e9, 1]])
def test_any_failure_gets_an_answer(time):
    advice = run(data=time, Ck=5, Cp=1).recommendation
    assert (advice.cost > 0, advice.evidence) == (True, "tentative")


def test_it_says_when_the_prior_decides_more_than_the_data():
    assert "the prior decides that more than the data" in repr(run(data=[500], **COSTS))
    plenty = run(data=1000 * np.random.default_rng(0).weibull(3, 12), **COSTS)
    assert plenty.prior.share.shape < 0.5
    assert "prior decides" not in repr(plenty)


@pytest.mark.parametrize("keys", [{}, {"distribution": "weibull"}, {"current_interval": 900}])
def test_weibayes_gives_a_lower_bound_and_keeps_todays_practice(keys, case, codes):
    result = run(case("no_failures_yet"), params={"shape": 2}, Ck=5, Cp=1, **keys)
    hours = pd.read_csv(case("no_failures_yet")).hours
    assert result.fit.params.scale == approx(np.sqrt((hours**2).sum())) == approx(3329, abs=0.5)
    assert result.recommendation.interval == keys.get("current_interval")
    assert (result.today.saving_rate, result.recommendation.doubts) == (0, ["no_failures"])
    assert "63% confidence" in result.basis.reason


def test_without_failures_a_constraint_is_met_at_the_lower_bound(case):
    limit = {"constraints": {"min_reliability": 0.99}, "params": {"shape": 2}}
    interval = run(case("no_failures_yet"), **limit, **COSTS).recommendation.interval
    assert interval == approx(3329 * np.sqrt(-np.log(0.99)), rel=1e-3)


def test_a_lone_table_without_failures_or_a_shape_is_still_refused(case):
    with pytest.raises(StudyError, match="give its shape"):
        run(case("no_failures_yet"), **COSTS)


def test_wear_out_just_after_todays_interval_holds_the_extension_back(case):
    # Drawn from chance failures with a mean of 2,000 h, and wear-out by Weibull(6, 1000).
    advice = run(case("pm_hides_wear"), current_interval=600, **COSTS).recommendation
    assert 600 < advice.interval < 850


def test_max_extension_below_one_is_refused():
    with pytest.raises(StudyError, match="max_extension"):
        run(data=[1, 2, 3], max_extension=0.5, **COSTS)


def test_labelled_modes_that_have_no_fit_are_pooled():
    table = pd.DataFrame({"time": [500, 500], "mode": ["wear", "shock"]})
    keys = {"data": {"mode": "mode"}, "modes": {"shock": {"Ck": 9}}}
    labelled = run({"data": table}, **keys, **COSTS).recommendation
    assert labelled.interval == run(data=[500, 500], Ck=7, Cp=1, **QUICK).recommendation.interval
