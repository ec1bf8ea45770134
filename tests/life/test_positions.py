"""The likelihood of first periods, against closed forms and simulated positions."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special, stats

from studyrunner.life.data import LifeData
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.distributions.families import FAMILIES
from studyrunner.life.estimation.default_posterior import DefaultPosterior
from studyrunner.life.estimation.default_prior import DEFAULT_PRIOR, SHAPES, fleet_prior
from studyrunner.life.positions.expected_failures import expected_failures
from studyrunner.life.positions.first_periods import FirstPeriods
from studyrunner.life.positions.removal_ages import RemovalAges, removal_ages
from studyrunner.life.positions.stationary import Positions

WORN, TRUTH = Lifetime(FAMILIES["weibull"], (2.5, 100.0)), stats.weibull_min(2.5, scale=100)
NEVER = RemovalAges.at(np.inf)


def periods(length, failed, window, most=0):
    length = np.array(length, float)
    windows = np.full(len(length), float(window))
    return FirstPeriods(
        length, np.array(failed, bool), windows, np.empty(0), window, None, most, True
    )


def served(age):
    return integrate.quad(TRUTH.sf, 0, age)[0]


@pytest.mark.parametrize("age", [80, np.inf])
def test_each_kind_of_first_event_has_its_factor(age):
    planned = [30] if age < np.inf else []
    first = periods([10, 45, *planned], [True, True, *[False] * len(planned)], 50)
    factors = [TRUTH.sf(10) - TRUTH.sf(age), TRUTH.sf(45) - TRUTH.sf(age)]
    factors += [TRUTH.sf(age)] * len(planned) + [served(age) - served(50)] * 3
    loglik = Positions(first, RemovalAges.at(age), 3).loglik(WORN)
    assert loglik == approx(np.log(np.array(factors) / served(age)).sum())


def test_with_slipping_replacements_the_factors_are_those_of_simulated_positions():
    rng, practice = (
        np.random.default_rng(0),
        RemovalAges(np.array([60, 90, np.inf]), np.r_[5, 3, 2] / 10),
    )
    lives, due = (
        TRUTH.rvs((100_000, 30), random_state=rng),
        rng.choice(practice.ages, (100_000, 30), p=practice.shares),
    )
    times = np.cumsum(np.minimum(lives, due), axis=1) - rng.uniform(600, 1200, (100_000, 1))
    first = np.arange(100_000), (times > 0).argmax(axis=1)
    wait, failed = times[first], (lives < due)[first]
    failure = Positions(periods([20], [True], 40), practice, 0).loglik(WORN)
    assert np.exp(failure) == approx((failed & (abs(wait - 20) < 4)).mean() / 8, rel=0.05)
    none = Positions(periods([], [], 40), practice, 1).loglik(WORN)
    assert np.exp(none) == approx((wait > 40).mean(), rel=0.02)


@pytest.mark.parametrize(("scale", "most"), [(100.0, 40), (3000.0, 40), (1e9, 7), (20.0, 1000)])
def test_an_unknown_number_of_positions_is_summed_over(scale, most):
    life, first = (
        Lifetime(FAMILIES["weibull"], (2.5, scale)),
        periods([10, 45, 5], [1, 1, 1], 50, most),
    )
    counts = np.arange(most + 1)
    each = np.array([Positions(first, NEVER, count).loglik(life).item() for count in counts])
    each += np.log(special.comb(3 + counts, 3))
    unknown = Positions(first, NEVER, None)
    assert unknown.loglik(life) == approx(special.logsumexp(each))
    assert unknown.mean_without_event(life) == approx(special.softmax(each) @ counts, abs=1e-6)


def test_expected_failures_are_those_of_renewal_theory():
    positions = Positions(periods([10] * 4, [1] * 4, 1000), NEVER, 2)
    mean, variance = TRUTH.stats()
    in_use, new = expected_failures(WORN, positions)
    assert in_use == approx(6 * 1000 / mean)
    assert new == approx(6 * (1000 / mean + (variance / mean**2 - 1) / 2), rel=2e-3)


def test_a_part_that_is_a_little_overdue_does_not_count_as_run_to_failure():
    lives = LifeData(np.array([100.0, 100, 104, 110]), np.array([True, True, True, False]))
    found = removal_ages(lives, periods([], [], 500), None)
    assert (found.median, found.ages[-1]) == approx((100, 115.5))


def test_an_interval_that_the_log_does_not_follow_has_little_weight():
    lives = LifeData(np.linspace(200, 900, 19), np.zeros(19, bool))
    found = removal_ages(lives, periods([], [], 5000), 150)
    assert (found.ages.tolist(), found.shares) == ([150, np.inf], approx([0.05, 0.95]))


def test_with_a_held_shape_the_default_posterior_is_the_gamma():
    data = LifeData(np.array([40.0, 70, 90, 100]), np.array([True, True, True, False]))
    posterior = DefaultPosterior(data, {}, 2.0)
    rate = stats.gamma(3, scale=1 / (data.time**2).sum())  # of scale^-2
    (members,) = posterior.life.members
    assert posterior.life.weights @ members.params["scale"].ravel() ** -2 == approx(
        rate.mean(), rel=5e-3
    )
    drawn = posterior.draws(2000, np.random.default_rng(0)).params["scale"] ** -2
    assert np.quantile(drawn, [0.05, 0.95]) == approx(rate.ppf([0.05, 0.95]), rel=0.03)


def test_the_likelihood_of_each_shape_has_its_closed_form():
    time, failed = np.array([0.4, 0.7, 0.9, 1.0]), np.array([True, True, True, False])
    powers = time ** SHAPES[:, None]
    exact = SHAPES**2 * powers[:, :3].prod(axis=1) / powers.sum(axis=1) ** 3
    found = DefaultPosterior(LifeData(time, failed), {}).shape_likelihood
    assert found == approx(exact / exact.max(), rel=5e-3, abs=1e-9)


def test_a_fleets_prior_counts_the_default_as_five_components():
    certain = np.tile(SHAPES == 1, (45, 1)).astype(float)
    found = fleet_prior(certain, np.empty(0))
    assert found.weights == approx(0.9 * certain[0] + 0.1 * DEFAULT_PRIOR.weights)
