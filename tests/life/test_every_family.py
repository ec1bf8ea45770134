import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, optimize, stats

from studyrunner import fit
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.distributions.families import FAMILIES

pytestmark = pytest.mark.parametrize("name", FAMILIES)
SCIPY = {
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "weibull3": lambda shape, scale, location: stats.weibull_min(shape, location, scale),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
    "loglogistic": lambda shape, scale: stats.fisk(shape, scale=scale),
    "exponential": lambda scale: stats.expon(scale=scale),
    "gompertz": lambda shape, rate: stats.gompertz(shape, scale=1 / rate),
}


def sample(truth, seed, size=120):
    rng = np.random.default_rng(seed)
    life, end = truth.rvs(size, random_state=rng), rng.uniform(40, 250, size)
    return np.minimum(life, end), life <= end


def test_functions_agree_with_scipy(name, families):
    params, truth = families[name]
    life, ages = Lifetime.of(FAMILIES[name], params), truth.ppf([1e-6, 0.01, 0.5, 0.9, 0.9999])
    assert life.failure_probability(ages) == approx(truth.cdf(ages), rel=1e-9)
    assert life.quantile(truth.cdf(ages)) == approx(ages, rel=1e-9)
    assert life.distribution.log_density(ages, *life.values) == approx(truth.logpdf(ages))
    assert life.mean == approx(truth.mean(), rel=1e-8)
    served = [integrate.quad(truth.sf, 0, age, points=[min(30, age)], limit=200)[0] for age in ages]
    assert life.restricted_mean(ages) == approx(served, rel=1e-8)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(3))
def test_likelihood_is_never_below_scipys(name, seed, families):
    truth = families[name][1]
    time, failed = sample(truth, seed)
    data = stats.CensoredData(time[failed], right=time[~failed])
    start = {"scale": truth.kwds.get("scale", 70)} | (
        {"loc": 25} if name == "weibull3" else {"floc": 0}
    )
    theirs = truth.dist(*truth.dist.fit(data, *truth.args[:1], **start))
    found = fit(time, failed, distribution=name)
    ours = SCIPY[name](**found.params)
    score = [d.logpdf(time[failed]).sum() + d.logsf(time[~failed]).sum() for d in (ours, theirs)]
    assert found.loglik == approx(score[0], rel=1e-10)
    assert score[0] >= score[1] - 1e-8
    assert found.mttf == approx(theirs.mean(), rel=1e-3)


@pytest.mark.filterwarnings("ignore")
def test_every_kind_of_observation_at_once(name, families):
    """Against a likelihood written with SciPy's functions and climbed by its simplex."""
    params, truth = families[name]
    rng = np.random.default_rng(5)
    life = truth.rvs(300, random_state=rng)
    entry = np.where(rng.random(300) < 0.3, 45.0, 0.0)
    life, entry = life[life > entry], entry[life > entry]
    kind, count = rng.integers(0, 3, len(life)), rng.integers(1, 4, len(life))
    lower = np.select([life > 130, kind > 0], [130, np.maximum(life // 20 * 20, entry)], life)
    upper = np.select([life > 130, kind > 0], [np.inf, life // 20 * 20 + 20], life)

    def loglik(values):
        d = SCIPY[name](*values)
        each = np.where(lower == upper, d.logpdf(lower), np.log(d.sf(lower) - d.sf(upper)))
        return count @ (each - d.logsf(entry))

    found = fit(lower=lower, upper=upper, entry=entry, count=count, distribution=name)
    start = np.array(list(params.values()), dtype=float)
    best = optimize.minimize(
        lambda x: -loglik(start * np.exp(x)),
        0 * start,
        method="Nelder-Mead",
        options={"xatol": 1e-6, "initial_simplex": 0.1 * np.eye(len(start) + 1, len(start))},
    )
    values = np.array(list(found.params.values()))
    assert found.loglik == approx(loglik(values), rel=1e-9)
    assert found.loglik >= -best.fun - 1e-8
    assert values == approx(start * np.exp(best.x), rel=1e-3)
    steps = np.diag(values * 1e-4)
    bend = [
        [
            loglik(values + a + b)
            - loglik(values + a - b)
            - loglik(values - a + b)
            + loglik(values - a - b)
            for a in steps
        ]
        for b in steps
    ]
    hessian = np.array(bend) / (4 * np.outer(values * 1e-4, values * 1e-4))
    assert found.covariance == approx(np.linalg.inv(-hessian), rel=5e-3)


@settings(max_examples=8)
@given(seed=st.integers(0, 1000), factor=st.sampled_from([1e-6, 1 / 24, 3600.0, 1e9]))
def test_unit_order_and_counts_change_nothing(name, families, seed, factor):
    time, failed = sample(families[name][1], seed)
    rng = np.random.default_rng(seed)
    count = rng.integers(1, 4, len(time))
    rows = rng.permutation(np.repeat(np.arange(len(time)), count))
    counted = fit(time, failed, count=count, distribution=name)
    repeated = fit(time[rows] * factor, failed[rows], distribution=name)
    assert (repeated.mttf, repeated.b10) == approx(
        (counted.mttf * factor, counted.b10 * factor), rel=1e-5
    )
    assert repeated.p_value == approx(counted.p_value, rel=1e-3, abs=1e-9)
    assert np.array(repeated.bounds()["b10"]) / factor == approx(counted.bounds()["b10"], rel=1e-3)


def test_bounds_hold_the_estimate_and_stay_valid(name, families):
    found = fit(*sample(families[name][1], 1, size=25), distribution=name)
    estimates = found.params | {"mttf": found.mttf, "b10": found.b10}
    for key, (low, high) in found.bounds(0.999).items():
        assert 0 <= low <= estimates[key] <= high


def test_a_parameter_held_at_its_estimate_leaves_the_others(name, families):
    data = sample(families[name][1], 2)
    free = fit(*data, distribution=name)
    for position, (key, value) in enumerate(free.params.items()):
        held = fit(*data, distribution=name, params={key: value})
        assert held.params == approx(free.params, rel=1e-5)
        assert not held.covariance[position].any()
