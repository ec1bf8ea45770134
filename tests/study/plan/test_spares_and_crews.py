import numpy as np
import pytest
from pytest import approx
from scipy import stats

import studyrunner


def components(inputs, *keys):
    each = zip(inputs["shape"], inputs["scale"], *(inputs[key] for key in keys), strict=True)
    return {
        f"job {place}": {
            "params": {"shape": shape, "scale": scale},
            **dict(zip(keys, rest, strict=True)),
        }
        for place, (shape, scale, *rest) in enumerate(each)
    }


def spares(shape, scale, units, lead_time, **more):
    study = {"params": {"shape": shape, "scale": scale}, "Ck": 1, "Cp": 2, "units": units} | more
    (found,) = studyrunner.run(study, plan={"lead_time": lead_time})["plan"]["spares"]
    return found["stock"], found["fill_rate"]


@pytest.mark.parametrize("units", [1, 7, 5000])
def test_at_a_constant_rate_demand_is_poisson(units):
    assert spares(1, 100 * units, units, 300) == (7, approx(stats.poisson.cdf(6, 3), abs=1e-6))


def test_parts_that_wear_out_need_less_than_poisson_says():
    assert spares(2.5, 1000, 20, 400) == (13, approx(0.95061, abs=1e-4))


def test_the_fill_rate_under_age_replacement_against_a_simulation():
    stock, filled = spares(2.5, 1000, 8, 700, Ck=5, Cp=1, candidates={"start": 520, "stop": 520})
    gaps = np.minimum(1000 * np.random.default_rng(0).weibull(2.5, (8, 40_000)), 520)
    requests = np.sort(np.cumsum(gaps, axis=1).ravel())[1000:-20_000]
    assert filled == approx((requests[stock:] - requests[:-stock] > 700).mean(), abs=4e-3)
    assert (requests[stock - 1 :] - requests[: 1 - stock] > 700).mean() < 0.95


def test_five_jobs_share_a_visit(reference):
    inputs, answers = reference("shared_visit")
    study = {"components": components(inputs, "Cp", "Ck"), "cost": "minimal_repair"}
    found = studyrunner.run(study, plan={"setup_cost": 200})["plan"]["grouping"]
    assert list(found["multiples"].values()) == answers["multiples"]
    assert (found["base"], found["cost"], found["cost_alone"]) == approx(
        (answers["base"], answers["cost_rate"], answers["each_alone"]["cost_rate"]), rel=1e-5
    )


@pytest.fixture
def capped(reference):
    inputs, answers = reference("labour_cap")
    parts = components(inputs, "Cp", "Ck", "units", "hours_planned", "hours_failure")
    return lambda **plan: studyrunner.run({"components": parts, "unit": "year"}, plan=plan)["plan"][
        "cap"
    ], answers


def test_a_cap_on_hours(capped):
    cap, answers = capped
    found, best = cap(max_hours=480), answers["capped"]
    assert list(found["intervals"].values()) == approx(best["intervals"], rel=1e-5)
    assert (found["cost"], found["price"], found["used"]) == approx(
        (best["cost"], best["price_of_an_hour"], 480), rel=1e-5
    )
    free = cap(max_hours=700)
    assert (free["status"], free["price"]) == ("free", 0)
    assert (free["cost"], free["used"]) == approx((70336.224, 641.15791), rel=1e-5)
    short = cap(max_hours=440)
    assert (short["status"], short["floor"]) == (
        "infeasible",
        approx(answers["fewest_possible_hours"]),
    )


def test_from_a_menu_the_integer_program_beats_pricing(capped):
    found = capped[0](max_hours=480, menu=[0.5, 1, 1.5, 2, 3, 4])
    assert list(found["intervals"].values()) == [1, 3, None, 4]
    assert found["cost"] == approx(84499.26, rel=1e-5)


def test_a_cap_on_planned_spending():
    """Under minimal repair a part spends Cp/T, so the cap gives T."""
    study = {"params": {"shape": 2, "scale": 1}, "Ck": 10, "Cp": 20, "cost": "minimal_repair"}
    cap = studyrunner.run(study, plan={"max_spend": 16, "period": 2})["plan"]["cap"]
    assert cap["intervals"] == approx({"study": 2.5}, rel=1e-6)
