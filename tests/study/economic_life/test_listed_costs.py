"""Economic life from listed costs, against published cases and closed forms."""

import json
import math
from pathlib import Path

import pytest
from pytest import approx

import studyrunner

CASES = json.loads((Path(__file__).parents[2] / "cases/economic_life.json").read_text("utf-8"))
TRUCK = {key: CASES["discounted"]["inputs"][key] for key in ("price", "running", "resale")}
ANNUAL = CASES["discounted"]["answers"]["annual_cost"]
LINE = "analysis=economic_life unit=year machine.price=13000 machine.running=[2500,2700,3000]"


def run(machine, **keys):
    keys = {"unit": "year", "discount_rate": "10%/year"} | keys
    return studyrunner.run(analysis="economic_life", machine=machine, **keys)


def column(result, key):
    return [row[key] for row in result.ages]


@pytest.mark.parametrize("name", CASES)
def test_reference_cases(name):
    machine, answers = dict(CASES[name]["inputs"]), CASES[name]["answers"]
    rate = machine.pop("rate")
    result = run(machine, discount_rate=math.log1p(rate))
    costs = column(result, "cost")
    found = {
        "annual_cost": costs,
        "marginal": column(result, "marginal"),
        "gain": [row.get("gain") for row in result.ages],
        "life": result.recommendation.interval,
        "keep_years": result.recommendation.get("keep_for"),
        "total_discounted": rate and [cost / rate - machine["price"] for cost in costs],
    }
    for key in answers.keys() - {"one_year_rule_keeps"}:
        assert found[key] == approx(answers[key], rel=1e-6), key


def test_the_ages_within_one_percent():
    machine = CASES["undiscounted"]["inputs"]
    result = run({"price": 6100, "running": machine["running"], "resale": 100}, discount_rate=None)
    assert result.recommendation.near_optimal == [6, 7]
    assert result.recommendation.evidence == "firm"


@pytest.mark.parametrize(
    ("keys", "step", "year"),
    [
        ({"unit": "h", "usage": "2000 h/year"}, None, 2000),
        ({"unit": "km", "usage": "30000 km/year"}, None, 30000),
        ({"unit": "month"}, "1 year", 12),
    ],
)
def test_other_units_give_the_same_answer(keys, step, year):
    best = run(TRUCK | {"step": step, "challenger": "6500/year"}, **keys).recommendation
    assert (best.interval, best.keep_for, best.cost) == approx(
        (3 * year, 3 * year, ANNUAL[2] / year)
    )
    assert best.gain == approx(914.35011)


@pytest.mark.parametrize("loss", [0.2, "20%", "20%/year"])
@pytest.mark.parametrize(("timing", "paid"), [("end", 1), ("middle", 0.5), ("start", 0)])
def test_a_yearly_loss_and_the_timing_against_present_values(loss, timing, paid):
    result = run({"price": 1000, "running": [100, 300], "resale": loss, "timing": timing})
    present = 1000 + 100 / 1.1**paid + 300 / 1.1 ** (1 + paid) - 640 / 1.21
    assert result.ages[1].cost == approx(present / (1 / 1.1 + 1 / 1.21))


def test_a_challenger_with_its_own_figures_and_a_rebuild():
    old = {"price": 1000, "running": [4000, 5000, 9000], "challenger": TRUCK}
    result = run(old)
    gain = (ANNUAL[2] - 4000) / 1.1 + (ANNUAL[2] - 5000) / 1.21 - 1000
    assert result.challenger == approx({"interval": 3, "cost": ANNUAL[2]})
    assert (result.recommendation.keep_for, result.recommendation.gain) == approx((2, gain))
    assert run(old | {"rebuild": 500}).recommendation.gain == approx(gain - 500)
    best = run(old | {"rebuild": 2000}).recommendation
    assert (best.action, best.keep_for, best.evidence) == ("replace_now", 0, "firm")


@pytest.mark.parametrize(
    ("machine", "doubt"),
    [
        ({"price": 9000, "running": [100, 200, 300]}, "last_age"),
        ({"price": 9000, "running": [300, 300, 200]}, "no_ageing"),
        ({"price": 900, "running": [100, 200, 3000, 100]}, "last_age"),
        (TRUCK | {"challenger": 90000}, "challenger_scale"),
        (TRUCK | {"price": 1300}, "resale_above_price"),
    ],
)
def test_doubts(machine, doubt):
    result = run(machine)
    assert result.recommendation.doubts[0] == doubt
    assert "Probably" in repr(result)


def test_the_saving_against_current_practice():
    assert run(TRUCK, current_interval=5).recommendation.saving_vs_current == approx(
        1 - ANNUAL[2] / ANNUAL[4]
    )


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("machine.resale=[9000,8000]", "has 3 values, but machine.resale has 2"),
        ("machine.resale=120%", "yearly loss of up to 100%"),
        ("machine.price=null", "machine.price is missing"),
        ("machine.running=500", "has only one value"),
        ("machine.running=[5,-1]", "must be at least 0"),
        ("machine.challenger.price=9", "machine.challenger.running is missing"),
        ("discount_rate=10", "Write it like 10%/year"),
        ("unit=km", "machine.step"),
        ("machine.inflation=3%/year", "is for the costs in a log"),
        ("Ck=5", "no use in analysis=economic_life"),
    ],
)
def test_bad_input(more, message, refused):
    assert message in refused(f"{LINE} {more}")


def test_a_sweep_follows_the_square_root_law(cli):
    """With running costs of 100·j and no interest, the life is √(2·price/100)."""
    running = ",".join(str(100 * year) for year in range(1, 13))
    done = cli(f"-m {LINE} machine.running=[{running}] machine.price=800,1800,3200")
    assert [float(row["interval"]) for row in done.table("summary.csv")] == [4, 6, 8]
    assert cli("verify", done.folder).code == 0


def test_the_documented_example(cli, checkout):
    done = cli("component=loader", report=True)
    assert done.out.splitlines()[0] in (checkout / "docs/economic_life.md").read_text("utf-8")
    other = cli("component=loader machine.price=300000").folder
    assert "recommendation.interval" in cli("diff", done.folder, other).out
