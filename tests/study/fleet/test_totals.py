"""A fleet's total against today's practice, its prior, and what is at stake."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate, stats

from benchmarks import plant_simulator
from studyrunner import run, sweep

LIFE, KNOWN = stats.weibull_min(2.5, scale=400), {"shape": 2.5, "scale": 400}


def cost(*ages):
    """Of one unit whose replacement is equally often at each of these ages."""
    spent = sum(LIFE.sf(age) + 5 * LIFE.cdf(age) for age in ages)
    return spent / sum(integrate.quad(LIFE.sf, 0, age)[0] for age in ages)


def test_today_is_the_current_interval_or_the_logs_or_running_to_failure(logged):
    log = pd.concat(
        logged(10, 2.5, 400, interval=interval, part=name)
        for name, interval in (("stated", 300), ("logged", 300), ("failing", np.inf))
    )
    entries = {"stated": {"current_interval": 320}}
    keys = {"data": {"group": "component"}, "components": entries, "params": KNOWN}
    result = run({"data": log}, **keys, Ck=5, Cp=1)
    best = min(cost(age) for age in range(150, 250))
    today = {"stated": cost(320), "logged": cost(300), "failing": cost(np.inf)}
    for part in result.components:
        assert part.saving_rate_vs_today == approx(10 * (today[part.name] - best), rel=2e-3)
    total = result.total
    assert total.cost_today == approx(10 * sum(today.values()), rel=1e-3)
    assert total.cost_today - total.saving_rate_vs_today == approx(total.cost)
    assert total.saving_rate_vs_today_range == approx([total.saving_rate_vs_today] * 2)
    assert result.yearly.saving_vs_today == approx(365.25 * total.saving_rate_vs_today)


def test_replacements_at_several_ages_are_priced_as_the_log_has_them(logged):
    log = pd.concat(
        [logged(150, 2.5, 400, 4000, age, seed=age) for age in (100, 500)], keys=["a", "b"]
    )
    log["asset"] += log.index.get_level_values(0)
    result = run(
        data=log.reset_index(drop=True).drop(columns="component"), params=KNOWN, Ck=5, Cp=1
    )
    assert result.today.source == "log"
    assert result.today.cost == approx((cost(100) + cost(500)) / 2, rel=0.02)


@pytest.fixture(scope="module")
def plant():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(plant_simulator, "COMPONENTS", 40)
        plant = plant_simulator.simulate_plant(plant_simulator.Design("", no_wear=0, shape=4), 1)
    keys = {"data": {"group": "component"}, "fleet": {"costs": plant.costs}}
    return plant, run({"data": plant.log}, **keys)


def test_every_component_of_a_plant_gets_an_answer_and_the_claim_holds(plant):
    plant, result = plant
    assert all(part.recommendation for part in result.components)
    advised = {part.name: part.recommendation.interval or np.inf for part in result.components}
    saved = sum(
        part.cost(part.interval) - part.cost(advised.get(part.name, part.interval))
        for part in plant.components
    )
    low, high = result.total.saving_rate_vs_today_range
    assert low < result.total.saving_rate_vs_today < high
    assert result.total.saving_rate_vs_today == approx(saved, rel=0.25)
    failures = (plant.log.event == "failure").sum()
    assert result.data.failures + result.data.first_failures == approx(failures, rel=0.02)


def test_the_components_of_a_plant_that_wears_out_inform_one_anothers_prior(plant):
    plant, result = plant
    part = next(p for p in result.components if p.data.failures + p.data.first_failures == 1)
    rows = plant.log[plant.log.component == part.name]
    alone = run(data=rows.drop(columns="component"), Ck=5, Cp=1, **{"data.end": "2030-01-01"})
    assert (part.prior.source, alone.prior.source) == ("fleet", "default")
    assert part.basis.params.shape == approx(4, rel=0.3)


def test_tentative_components_are_ranked_by_the_money_at_stake(plant):
    result = plant[1]
    tentative = {p.name for p in result.components if p.recommendation.evidence == "tentative"}
    stakes = [row.regret_per_year for row in result.at_stake]
    assert {row.name for row in result.at_stake} <= tentative
    assert len(stakes) > 10
    assert stakes == sorted(stakes, reverse=True)
    assert stakes[0] == approx(365.25 * result.at_stake[0].regret_rate)


def test_the_stake_is_the_expected_regret():
    time = np.array([410.0, 640, 700])
    table = pd.DataFrame({"part": "a", "time": time})
    keys = {"data": {"group": "part"}, "params": {"shape": 3}, "prior": {"scale": [1, 1e6]}}
    (part,) = run({"data": table}, **keys, Ck=5, Cp=1, units=7).components
    rates = stats.gamma(3, scale=1 / (time**3).sum()).ppf(np.arange(0.005, 1, 0.01))
    unit = stats.weibull_min(3)

    def scaled(age):
        return (unit.sf(age) + 5 * unit.cdf(age)) / integrate.quad(unit.sf, 0, age)[0]

    least = min(map(scaled, np.linspace(0.4, 0.6, 41)))
    excess = [(scaled(part.recommendation.interval * k) - least) * k for k in rates ** (1 / 3)]
    assert part.regret_rate == approx(7 * np.mean(excess), rel=0.3)


def test_a_fleets_sweep_has_a_number_in_each_column(checkout):
    lives = checkout / "tests/cases/advice/fleet_lives.csv"
    table = sweep(lives, data={"group": "component"}, Cp=1, grid={"Ck": [5, 9]})
    assert (table.saving_rate_vs_today_low < table.saving_rate_vs_today).all()
    assert (table.saving_rate_vs_today < table.saving_rate_vs_today_high).all()
