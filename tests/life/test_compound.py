"""Mixtures, competing modes and limited populations: their fits, and what is refused."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

from studyrunner import ConfigError, FitError, fit
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.distributions.compound import COMPOUNDS

TRUTHS = {
    "mixture": {"share": 0.3, "shape1": 1.5, "scale1": 20, "shape2": 5, "scale2": 100},
    "competing": {"shape1": 0.8, "scale1": 200, "shape2": 6, "scale2": 100},
    "limited": {"share": 0.4, "shape": 2, "scale": 40},
}


def curves(name, age, *values):
    """Reliability and density, from SciPy's Weibull."""
    if name == "limited":
        one = stats.weibull_min(values[1], scale=values[2])
        return 1 - values[0] * one.cdf(age), values[0] * one.pdf(age)
    one, two = (stats.weibull_min(b, scale=s) for b, s in (values[-4:-2], values[-2:]))
    if name == "competing":
        return one.sf(age) * two.sf(age), one.pdf(age) * two.sf(age) + two.pdf(age) * one.sf(age)
    w = values[0]
    return w * one.sf(age) + (1 - w) * two.sf(age), w * one.pdf(age) + (1 - w) * two.pdf(age)


@pytest.mark.parametrize(
    ("case", "name"),
    [
        ("mixture", "mixture"),
        ("mixture_suspended", "mixture"),
        ("competing_unlabelled", "competing"),
        ("limited_population", "limited"),
    ],
)
@pytest.mark.parametrize("unit", [1e-4, 1, 1e6])
def test_reference_fits_in_any_unit(case, name, unit, reference):
    given, answers = reference(case)
    time = unit * np.array(given.get("failures") or given["time"])
    found = fit(time, given.get("failed"), count=given.get("count"), distribution=name)
    answers = answers | {"share": answers.get("share1", answers.get("share"))}
    expected = {key: answers[key] * unit ** key.startswith("scale") for key in found.params}
    assert found.params == approx(expected, rel=1e-5)
    assert unit != 1 or found.loglik == approx(answers["loglik"], abs=1e-4)
    assert all(
        low < found.params[key] < high for key in expected for low, high in [found.bounds()[key]]
    )


@pytest.mark.parametrize("name", TRUTHS)
def test_curves_agree_with_scipy(name):
    life, ages = Lifetime.of(COMPOUNDS[name], TRUTHS[name]), np.array([0.01, 5, 40, 90, 130])
    reliability, density = curves(name, ages, *life.values)
    assert life.reliability(ages) == approx(reliability, rel=1e-10)
    assert life.hazard(ages[:3]) == approx((density / reliability)[:3], rel=1e-6)
    served = [integrate.quad(lambda t: curves(name, t, *life.values)[0], 0, age)[0] for age in ages]
    assert life.restricted_mean(ages) == approx(served, rel=1e-7)
    assert life.failure_probability(life.quantile(0.25)) == approx(0.25)


@pytest.mark.parametrize("name", TRUTHS)
@pytest.mark.parametrize("units", [300, 3000])
def test_with_windows_late_entry_and_counts_no_other_search_finds_better(name, units):
    rng, truth = np.random.default_rng(1), Lifetime.of(COMPOUNDS[name], TRUTHS[name])
    entry = np.where(rng.random(units) < 0.3, rng.uniform(0, 15, units), 0)
    life = truth.age_at(truth.cumulative_hazard(entry) + rng.exponential(size=units))
    end, count = entry + rng.uniform(40, 160, units), rng.integers(1, 3, units)
    failed, inspected = life < end, rng.random(units) < 0.5
    lower = np.where(
        failed, np.where(inspected, np.maximum(np.minimum(life, 1e9) // 8 * 8, entry), life), end
    )
    upper = np.where(failed, np.where(inspected, np.minimum(life, 1e9) // 8 * 8 + 8, life), np.inf)
    found = fit(lower=lower, upper=upper, entry=entry, count=count, distribution=name)

    def loglik(logs):
        with np.errstate(all="ignore"):
            (before, density), (after, _), (entered, _) = (
                curves(name, np.maximum(age, 1e-300), *np.exp(logs))
                for age in (lower, upper, entry)
            )
            terms = np.where(lower == upper, density, np.where(failed, before - after, before))
            return count @ np.log(terms / entered)

    own = np.log(list(found.params.values()))
    assert found.loglik == approx(loglik(own), abs=1e-6)
    best = optimize.minimize(lambda logs: -loglik(logs), np.log(truth.values))
    assert found.loglik >= -best.fun - 1e-5
    assert own == approx(best.x, abs=5e-3)


def test_a_spike_on_tied_failures_is_refused(reference):
    with pytest.raises(FitError, match="degenerate"):
        fit(reference("mixture_degenerate")[0]["failures"], distribution="mixture")


@pytest.mark.parametrize("seed", range(25))
def test_no_fit_to_rounded_lives_rests_on_a_spike(seed):
    time = np.ceil(10 * np.random.default_rng(seed).weibull(2, 25))
    try:
        found = fit(time, distribution="mixture").params
    except FitError:
        found = None
    assert found is None or max(found["shape1"], found["shape2"]) < 30
    assert found is None or 25 * min(found["share"], 1 - found["share"]) >= 4.5


def test_complete_lives_show_no_limited_population(clutch_times):
    with pytest.raises(FitError, match="levelling off"):
        fit(clutch_times, distribution="limited")


def test_held_parameters_stay_and_keep_their_place(reference):
    given, answers = reference("mixture")
    found = fit(given["failures"], distribution="mixture", params={"scale1": answers["scale2"]})
    assert found.params["scale1"] == answers["scale2"]
    assert found.params["share"] == approx(1 - answers["share1"], rel=1e-5)
    with pytest.raises(ConfigError, match="below 1"):
        fit(given["failures"], distribution="mixture", params={"share": 1})


def test_a_climb_that_stalls_against_a_bound_is_no_estimate(checkout):
    """These are lives of one Weibull, on which a mixture's shape runs up to its bound of 30."""
    time, failed = np.loadtxt(
        checkout / "tests/cases/advice/stalling.csv", delimiter=",", skiprows=1
    ).T
    try:
        params = fit(time, failed, distribution="mixture").params
    except FitError as error:
        params = {"refused": "degenerate" in str(error)}
    assert params.get("refused") or max(params["shape1"], params["shape2"]) < 29


@pytest.mark.parametrize("shapes", [(1, 3), (0.1, 30), (30, 0.1), (2, 2)])
@pytest.mark.parametrize("name", ["competing", "mixture"])
def test_a_quantile_has_its_probability(name, shapes):
    first, second = (
        stats.weibull_min(shapes[0], scale=4000),
        stats.weibull_min(shapes[1], scale=900),
    )
    share = (0.3,) if name == "mixture" else ()
    life = Lifetime(COMPOUNDS[name], (*share, shapes[0], 4000.0, shapes[1], 900.0))
    probabilities = np.array([1e-9, 0.1, 0.5, 0.999])
    for ages in (life.quantile(probabilities), [life.quantile(p) for p in probabilities]):
        one, two = first.cdf(ages), second.cdf(ages)
        failed = 0.3 * one + 0.7 * two if share else one + two - one * two
        assert failed == approx(probabilities, rel=1e-10, abs=0)
