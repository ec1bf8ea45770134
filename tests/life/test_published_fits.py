import numpy as np
import pytest
from pytest import approx

from studyrunner import fit

# Meeker and Escobar's shock absorbers; answers from the weibulltools vignette.
SHOCK_FAILED = [6700, 9120, 12200, 13150, 14300, 17520, 20100, 20900, 22700, 26510, 27490]
SHOCK_RUNNING = [
    *(6950, 7820, 8790, 9660, 9820, 11310, 11690, 11850, 11880, 12140, 12870, 13330, 13470, 14040),
    *(17540, 17890, 18450, 18960, 18980, 19410, 20100, 20150, 20320, 23490, 27410, 27890, 28100),
]
SHOCK = (SHOCK_RUNNING + SHOCK_FAILED, [0] * 27 + [1] * 11)


def line(found):
    return np.log(found.params["scale"]), 1 / found.params["shape"]


def test_nist_handbook_8_4_1_3():
    data = ([54, 187, 216, 240, 244, 335, 361, 373, 375, 386, 500], [1] * 10 + [0])
    count = [1] * 10 + [10]
    found = fit(*data, count=count)
    assert found.params == approx({"shape": 1.7208, "scale": 606.528}, rel=1e-4)
    assert (found.loglik, found.mttf) == approx((-75.135, 540.737), rel=1e-4)
    assert found.aicc == approx(154.27 + 12 / 17, rel=1e-4)
    assert found.bic == approx(2 * 75.135 + 2 * np.log(20), rel=1e-4)
    assert 4 - 2 * fit(*data, count=count, distribution="lognormal").loglik == approx(
        154.39, rel=1e-4
    )


def test_shock_absorbers_by_maximum_likelihood():
    found = fit(*SHOCK)
    assert line(found) == approx((10.2299, 0.3164), abs=6e-5)
    assert found.loglik == approx(-123.9953612)


def test_shock_absorbers_by_rank_regression():
    assert line(fit(*SHOCK, method="rank_x")) == approx((10.2596, 0.3632), abs=6e-5)
    assert fit(*SHOCK, method="rank_y").params["shape"] == approx(2.726169115)


def test_turbine_cracks_nelson_1982():
    days = [186, 606, 902, 1077, 1209, 1377, 1592, 1932]
    found = fit(lower=[0, *days], upper=[*days, np.inf], count=[5, 16, 12, 18, 18, 2, 6, 17, 73])
    mu, sigma = line(found)
    assert (mu, np.log(sigma), found.loglik) == approx((7.688, -0.3953, -309.6), rel=2e-4)


def test_power_transformers_relife(public_data):
    time, event, entry = np.loadtxt(
        public_data("power_transformer.csv"), delimiter=",", skiprows=1
    ).T
    found = fit(time, event, entry=entry)
    assert found.params == approx({"shape": 3.46597396, "scale": 1 / 0.0122785}, rel=1e-5)
    assert found.loglik == approx(-1698.242754)


@pytest.mark.parametrize(
    ("time", "count", "shape", "scale"),
    [
        ([2, 9, 30, 8760], [1, 1, 1, 997], 0.14341, 3.38e21),
        ([100, 300], [1, 20], 0.92668, 7753.1),
        ([100, 150], [5, 10], 2.85397, 201.273),
    ],
)
def test_heavy_censoring(time, count, shape, scale):
    found = fit(time, np.array(time) < max(time), count=count)
    assert found.params["shape"] == approx(shape, abs=6e-6)
    assert found.params["scale"] == approx(scale, rel=1e-3 if scale > 1e20 else 1e-5)


@pytest.mark.parametrize(
    ("method", "shape", "scale"),
    [("mle", 3.374679, 555.1111), ("rank_x", 4.205798, 544.5738), ("rank_y", 3.849955, 551.3260)],
)
def test_clutch(clutch_times, method, shape, scale):
    assert fit(clutch_times, method=method).params == approx({"shape": shape, "scale": scale})


def test_clutch_life_table_is_the_line_through_krstics_table(clutch_times):
    survivors = np.array([44, 33, 22, 12.5, 6, 3, 1])
    slope, level = np.polyfit(np.log(np.arange(300, 901, 100)), np.log(-np.log(survivors / 49)), 1)
    found = fit(clutch_times, method="life_table", start=250, width=100)
    assert found.params == approx({"shape": slope, "scale": np.exp(-level / slope)})


def test_auto_takes_the_lognormal_for_the_clutch(clutch_times):
    found = fit(clutch_times, distribution="auto")
    assert (found.distribution, found.loglik) == ("lognormal", approx(-312.729, abs=1e-3))
