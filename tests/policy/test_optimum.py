import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import special

from studyrunner import run
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.distributions.families import FAMILIES
from studyrunner.policy.availability import Downtime, Operational, Renewal
from studyrunner.policy.delay_time import DelayTime
from studyrunner.policy.model import Costs, Model
from studyrunner.policy.optimum import availability_optimum, cost_optimum
from studyrunner.policy.renewal import renewal_function
from studyrunner.policy.replacement import AgeReplacement, BlockReplacement, MinimalRepair

WEIBULL = {"params": {"shape": 2.5, "scale": 1000}, "Ck": 5, "Cp": 1}
DELAY = {"distribution": "exponential", "params": {"scale": 60}, "Ck": 8000, "Cp": 586}
INSPECT = {"name": "delay_time", "defect_rate": 0.01, "Ci": 143}


def lognormal(sigma, **keys):
    return {"distribution": "lognormal", "params": {"mu": 6, "sigma": sigma}, "Ck": 3000, **keys}


@pytest.mark.parametrize(
    ("study", "interval", "cost"),
    [
        (WEIBULL, 493.047, 0.00346204),  # ReliaWiki's example
        (WEIBULL | {"cost": "block_replacement"}, 478.41, 0.00364352),
        (WEIBULL | {"cost": "minimal_repair"}, 1000 * (1 / 7.5) ** 0.4, 0.00373141),
        (  # ReLife's power transformers
            {
                "params": {"shape": 3.46597396, "scale": 1 / 0.0122785},
                "Ck": 11,
                "Cp": 3,
                "discount_rate": 0.04,
            },
            59.1975,
            0.0350232,
        ),
        (lognormal(1, Cp=100), 56.789, 3.05683),
        (DELAY | {"cost": INSPECT}, 16.6719, 23.8465),
        (DELAY | {"cost": INSPECT | {"detection": 0.69}}, 13.1295, 29.7054),
    ],
)
def test_reference_optima(study, interval, cost):
    advice = run(study).recommendation
    assert (advice.interval, advice.cost) == approx((interval, cost), rel=1e-5)
    assert advice.action == ("inspect" if "Ci" in study.get("cost", "") else "replace")


@pytest.mark.parametrize(
    ("study", "cost", "why"),
    [
        (lognormal(0.8, Cp=600), 5.39983, "local minimum"),
        ({"params": {"shape": 0.8, "scale": 562.4}, "Ck": 3000, "Cp": 600}, 4.708, "doesn't rise"),
        ({"params": {"shape": 1, "scale": 10}, "Ck": 3000, "Cp": 1}, 300, "doesn't rise"),
        (WEIBULL | {"Cp": 5}, 5 / 1000 / special.gamma(1.4), "at least as much"),
        (
            WEIBULL | {"params": {"shape": 1.02, "scale": 1}},
            5 / special.gamma(1 + 1 / 1.02),
            "gently",
        ),
        (
            WEIBULL | {"params": {"shape": 0.9, "scale": 1}, "distribution": "loglogistic"},
            0,
            "infinite",
        ),
        (
            WEIBULL | {"params": {"shape": 0.5, "scale": 1}, "cost": "minimal_repair"},
            2.5,
            "doesn't rise",
        ),
        (DELAY | {"cost": INSPECT | {"Ci": 5000}}, 80, "inspections cost more"),
    ],
)
def test_prevention_that_does_not_pay(study, cost, why):
    result = run(study)
    advice = result.recommendation
    assert (advice.action, advice.interval, advice.saving) == ("run_to_failure", None, 0)
    assert advice.cost == result.run_to_failure.cost == approx(cost, rel=1e-4)
    assert result.optima.cost.interval is None
    assert why in advice.reason


def test_a_patch_cheaper_than_a_new_part_still_has_an_optimum(codes):
    result = run(WEIBULL, cost="minimal_repair", Ck=1, Cp=5)
    assert result.recommendation.interval == approx(1000 * (5 / 1.5) ** 0.4)
    assert result.recommendation.saving is None
    assert "no_baseline" in codes(result)


def test_optimum_at_the_end_of_a_failure_free_time():
    advice = run(
        WEIBULL, distribution="weibull3", params={"shape": 0.8, "scale": 50, "location": 100}
    ).recommendation
    assert (advice.interval, advice.cost) == approx((100, 0.01))


def test_optimum_far_in_the_early_tail():
    advice = run(params={"shape": 2, "scale": 1}, Ck=1e16, Cp=1).recommendation
    assert advice.interval == approx(1e-8, rel=1e-6)


@st.composite
def lives(draw):
    name, shape = draw(st.sampled_from(list(FAMILIES))), draw(st.floats(0.6, 12))
    scale = 10 ** draw(st.floats(-5, 8))
    values = {
        "weibull3": (shape, scale, scale * draw(st.floats(0, 3))),
        "lognormal": (np.log(scale), 1 / shape),
        "exponential": (scale,),
        "gompertz": (np.exp(1 - shape), 1 / scale),
    }
    return Lifetime(FAMILIES[name], values.get(name, (shape, scale)))


@settings(max_examples=120)
@given(lives(), st.floats(-3, 0), st.integers(0, 3), st.booleans())
def test_no_point_of_a_dense_grid_beats_the_optimum(life, log_ratio, kind, discounted):
    median = float(life.quantile(0.5))
    policy = (
        AgeReplacement(),
        BlockReplacement(),
        MinimalRepair(),
        DelayTime(1 / median, 0.02, 0.7),
    )[kind]
    rate = 0.3 / median if discounted and kind < 3 else 0.0
    model = Model(life, policy, Costs(1.0, 10**log_ratio, rate))
    # Minimal repair is searched only as far as a part might live.
    ages = np.geomspace(median * 1e-4, life.quantile(0.9) if kind == 2 else median * 100, 1500)
    costs = model.values(ages)["cost"]
    if kind == 2 and costs.argmin() == len(ages) - 1:
        return
    assert cost_optimum(model).value.item() <= np.nanmin(costs) * (1 + 2e-9)


@given(lives(), st.floats(0.01, 1), st.floats(0, 3), st.sampled_from([Renewal(), Operational()]))
def test_no_point_of_a_dense_grid_is_more_available(life, ratio, waiting, kind):
    median = float(life.quantile(0.5))
    downtime = Downtime(ratio * median / 10, median / 10, 0.0, waiting)
    model = Model(life, AgeReplacement(), Costs(2, 1), downtime, kind)
    dense = model.values(np.geomspace(median / 1e3, median * 30, 3000))["availability"]
    assert availability_optimum(model).value.item() >= np.nanmax(dense) - 1e-9


@pytest.mark.parametrize(
    ("shape", "error"), [(0.3, 2e-4), (0.5, 1e-4), (1, 1e-6), (2, 1e-6), (20, 1e-6)]
)
def test_renewal_function_against_the_gamma_series(shape, error):
    ages = np.geomspace(1e-3, 200, 80)
    exact = sum(special.gammainc(n * shape, ages * shape) for n in range(1, 600))
    assert renewal_function(Lifetime(FAMILIES["gamma"], (shape, 1 / shape)))(ages) == approx(
        exact, rel=error
    )


@pytest.mark.parametrize(
    "policy", [AgeReplacement(), BlockReplacement(), MinimalRepair(), DelayTime(0.1, 0.2, 0.5)]
)
def test_many_lives_at_once_equal_each_alone(policy):
    rows = np.array([[2.0, 10.0], [3.5, 40.0], [0.7, 25.0]])
    together = cost_optimum(Model(Lifetime.of_rows(FAMILIES["weibull"], rows), policy, Costs(9, 1)))
    for row, interval in zip(rows, together.interval[:, 0], strict=True):
        alone = cost_optimum(Model(Lifetime(FAMILIES["weibull"], tuple(row)), policy, Costs(9, 1)))
        assert interval == approx(alone.interval.item(), rel=2e-3)


@pytest.mark.parametrize("detection", [0.5, 0.1, 0.01, 1e-4])
def test_share_found_in_time_against_the_exponential_series(detection):
    ages, life = np.geomspace(1e-6, 100, 600), Lifetime(FAMILIES["exponential"], (1.0,))
    exact = detection * -np.expm1(-ages) / (1 - (1 - detection) * np.exp(-ages))
    assert DelayTime(1, 1, detection).cycle(life, ages).preventive == approx(exact, rel=1e-4)


@pytest.mark.parametrize("shape", [0.6, 0.7, 0.8, 0.9, 1.0])
@pytest.mark.parametrize("rate", [1e-4, 1e-3, 1e-2])
def test_discounted_block_replacement_never_pays_without_wear(shape, rate):
    life = Lifetime(FAMILIES["weibull"], (shape, 100.0))
    model = Model(life, BlockReplacement(), Costs(8, 1, rate))
    assert np.isinf(cost_optimum(model).interval).all()


@pytest.mark.parametrize("sigma", [0.6, 0.8, 1.0, 1.2])
@pytest.mark.parametrize("rate", [1e-5, 1e-4, 1e-3])
@pytest.mark.parametrize("policy", [MinimalRepair(), BlockReplacement()])
def test_the_level_end_of_a_discounted_curve_is_no_optimum(sigma, rate, policy):
    """With Ck this near Cp, the cost only falls as the interval grows."""
    model = Model(Lifetime(FAMILIES["lognormal"], (6.5, sigma)), policy, Costs(1.2, 1, rate))
    assert (np.diff(model.cost(np.geomspace(1, 10 / rate, 400))) < 0).all()
    assert np.isinf(cost_optimum(model).interval).all()


def test_a_small_discounted_gain_is_kept():
    """A gamma of shape 2 has m(t) = t/2 - 1/4 + exp(-2t)/4, whose discounting is elementary."""
    rate, ages = 0.1, np.linspace(1, 8, 70_001)
    length, fading = (-np.expm1(-each * ages) / each for each in (rate, rate + 2))
    costs = (np.exp(-rate * ages) + 4.201 * (length - fading) / 2) / length
    failing = 4.201 * (1 - rate / (rate + 2)) / 2
    assert 0 < 1 - costs.min() / failing < 1e-4
    model = Model(
        Lifetime(FAMILIES["gamma"], (2.0, 1.0)), BlockReplacement(), Costs(4.201, 1, rate)
    )
    assert cost_optimum(model).interval.item() == approx(ages[costs.argmin()], rel=1e-2)


def test_a_gain_that_shows_only_between_the_grids_points_is_kept():
    """At the optimum the cost is (Ck - Cp)·h - rate·Cp, by the first-order condition."""
    shape, scale, rate = 1.9100115658129553, 541.8479819624196, 1e-4
    model = Model(
        Lifetime(FAMILIES["weibull"], (shape, scale)), AgeReplacement(), Costs(1.2, 1, rate)
    )
    hazard = (model.run_to_failure["cost"].item() + rate) / 0.2
    expected = scale * (hazard * scale / shape) ** (1 / (shape - 1))
    assert cost_optimum(model).interval.item() == approx(expected, rel=1e-3)
