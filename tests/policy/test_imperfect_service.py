import numpy as np
import pytest
from pytest import approx

import studyrunner

PART = {"params": {"shape": 2.5, "scale": 1000}, "Ck": 400, "Cp": 1000}
SERVICE = {"name": "imperfect_service", "Cs": 100}


def test_the_reference_plans(reference):
    for plan in reference("imperfect_service")[1]:
        cost = SERVICE | {"q": plan["q"], "kijima": plan["kijima"]}
        result = studyrunner.run(PART, cost=cost, Cp=plan["replacement_cost"])
        found, periods = result.recommendation, plan["periods"]
        assert found.services == (None if periods == "never replace" else periods - 1)
        assert (found.interval, found.cost) == approx(
            (plan["interval"], plan["cost_rate"]), rel=1e-5
        )
        if alone := plan.get("cost_rate_without_pm"):
            assert result.strategies[0]["cost"] == approx(alone, rel=1e-5)


@pytest.mark.parametrize(
    ("q", "replacement"), [(0.05, 1000), (0.01, 30_000), (1e-3, 1e6), (1, 1000)]
)
def test_the_number_of_services_is_the_least_of_the_closed_form(q, replacement):
    begun, periods = q * np.arange(20_000), np.arange(1, 20_001)
    wear, fixed = np.cumsum((begun + 1) ** 2.5 - begun**2.5), (periods - 1) * 100 + replacement
    interval = 1000 * (fixed / (1.5 * 400 * wear)) ** 0.4
    costs = fixed * 2.5 / (1.5 * periods * interval)
    found = studyrunner.run(PART, cost=SERVICE | {"q": q}, Cp=replacement).recommendation
    assert found.cost == approx(costs.min(), rel=1e-6)
    assert found.services == approx(costs.argmin(), rel=2e-3)


def test_a_perfect_service_is_never_followed_by_a_replacement(cli):
    line = "params.shape=2 params.scale=1000 Ck=400 Cp=1000 cost=imperfect_service cost.Cs=100"
    assert "Service every 500 time units, and never replace" in cli(line, "cost.q=0").out


@pytest.mark.parametrize("kijima", [1, 2])
def test_against_simulated_machines(kijima):
    rng, machines, q, services, interval = np.random.default_rng(3), 40_000, 0.4, 3, 500
    begun, failures = 0.0, 0
    for _ in range(services + 1):
        age, end = np.full(machines, begun), begun + interval
        while len(age):
            # The next failure of a survivor of this age.
            age = 1000 * ((age / 1000) ** 2.5 + rng.exponential(size=len(age))) ** 0.4
            failures += len(age := age[age < end])
        begun = begun + q * interval if kijima == 1 else q * end
    spent = 400 * failures / machines + 100 * services + 1000
    cost = SERVICE | {"q": q, "kijima": kijima, "services": services}
    (at,) = studyrunner.run(PART, cost=cost, evaluate_at=interval).evaluated
    assert at["cost"] == approx(spent / (interval * (services + 1)), rel=0.005)


@pytest.mark.parametrize("wrong", ["q=1.5", "Cs=0", "kijima=3", "services=1.5", "services=inf"])
def test_a_setting_out_of_range_is_named(refused, wrong):
    line = "params.shape=2 params.scale=9 Ck=4 Cp=9 cost=imperfect_service"
    settings = {"Cs": "1", "q": "0.5"} | dict([wrong.split("=")])
    message = refused(line, *(f"cost.{key}={value}" for key, value in settings.items()))
    assert f"cost.{wrong.partition('=')[0]}" in message


@pytest.mark.parametrize(
    "life",
    [
        "params.shape=2.5 params.scale=1000 cost.q=0.3",
        "distribution=limited params.share=0.3 params.shape=3 params.scale=300 cost.q=0",
    ],
)
def test_a_constrained_plan_is_not_set_against_one_that_breaks_the_constraint(cli, life):
    line = "Ck=0.8 Cp=1 cost=imperfect_service cost.Cs=0.2 constraints.min_reliability=0.95"
    run = cli(f"{life} {line}")
    assert "Service every" in run.out
    assert "replacing alone" not in run.out
    assert all("constraints" in row for row in run.out.splitlines() if "Within 1%" in row)


@pytest.mark.parametrize(("service", "services"), [(100, None), (1500, 0)])
def test_of_a_perfect_service_and_a_new_part_the_cheaper_is_taken(service, services):
    found = studyrunner.run(PART, cost=SERVICE | {"q": 0, "Cs": service}).recommendation
    assert found.services == services
    assert found.interval == approx(1000 * (min(service, 1000) / (1.5 * 400)) ** 0.4, rel=1e-5)
