"""Expected values are RePyability 0.15's, or come from an event simulation written here."""

import json

import numpy as np
import pytest
from pytest import approx

import studyrunner
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.distributions.families import Weibull
from studyrunner.planning.shutdowns import Prices, ShutdownPolicy, Shutdowns

BEARING = {"params": {"shape": 2, "scale": 365}, "Ck": 400, "Cp": 150, "Cp_shutdown": 100}
SEAL = {"params": {"shape": 2.5, "scale": 1000}, "Ck": 10, "Cp": 2, "Cp_shutdown": 1}
LINE = "params.shape=2 params.scale=365 Ck=400 Cp=150 Cp_shutdown=100 unit=day"


def plan(study, **keys):
    return studyrunner.run(study, **keys)["plan"]


def by_age(found):
    return sorted(found["due"], key=lambda row: row["age"])


@pytest.mark.parametrize(
    ("study", "interval", "age", "times", "rate", "values"),
    [
        (BEARING, 297.63622, 200, [150, 330], 1.1170435, [133.91524, 110.02925]),
        (SEAL, 493.04696, 560, [120, 370], 0.0069240855, [2.0, 1.4518762]),
    ],
)
def test_the_values_of_the_ordinary_date_and_a_shutdown(study, interval, age, times, rate, values):
    prices = Prices(study["Ck"], study["Cp"], study["Cp_shutdown"])
    life = Lifetime.of(Weibull(), study["params"])
    policy = ShutdownPolicy(life, prices, Shutdowns(np.array(times, float)), interval)
    found = policy.values(policy.choices(np.array([age], float), np.zeros(1)), np.zeros((1, 1)))
    assert policy.cost == approx(rate, rel=1e-4)
    assert found[np.isfinite(found)] == approx(values, rel=1e-4)


@pytest.mark.parametrize(
    ("study", "age", "times", "risk", "limit"),
    [(BEARING, 200, [150, 330], 0.46165364, 288.44), (SEAL, 560, [120, 370], 0.13638487, 743.57)],
)
def test_a_part_waits_for_the_first_shutdown_unless_it_is_too_old(study, age, times, risk, limit):
    ages = [age, limit * 0.995, limit * 1.005, limit * 1.2]
    waits, close, too_old, oldest = by_age(plan(study, ages=ages, plan={"shutdowns": times}))
    assert (waits["when"], waits["due_in"], waits["overdue"]) == ("shutdown", times[0], False)
    assert waits["risk"] == waits["risk_to_shutdown"] == approx(risk, rel=1e-6)
    assert (close["when"], oldest["when"]) == ("shutdown", "now")
    assert too_old["due_in"] < 10
    assert oldest["risk_to_shutdown"] > risk


@pytest.mark.parametrize(
    ("study", "every", "first", "rate", "age", "saving", "now"),
    [
        (BEARING, 180, 150, 0.99031163, 137.89684, 0.11345291, 268.16713),
        (SEAL, 250, 120, 0.0051325317, 250.51352, 0.25874229, 635.55842),
    ],
)
def test_regular_shutdowns(study, every, first, rate, age, saving, now):
    asked = {"shutdowns": {"every": every, "first": first}}
    found = plan(study, ages=[now * 0.99, now * 1.01], plan=asked)
    shutdowns = found["shutdowns"]
    assert shutdowns["cost"] == approx(rate, rel=1e-4)
    assert 1 - shutdowns["cost"] / shutdowns["cost_without"] == approx(saving, rel=1e-3)
    assert shutdowns["replace_from"] == {"study": approx(age, rel=1e-3)}
    assert [row["when"] for row in by_age(found)] == ["shutdown", "now"]
    without_parts = plan(study, plan={"shutdowns": {"every": every}})["shutdowns"]
    assert without_parts["cost"] == approx(rate, rel=1e-4)


def test_the_forecast_tends_to_the_long_run_cost():
    asked = {"shutdowns": {"every": 180}, "horizon": 7200, "step": 1800}
    found = plan(BEARING, ages=[0, 100, 200], plan=asked)
    later = sum(period["cost"] for period in found["forecast"][1:])
    assert later / 5400 / 3 == approx(0.99031163, rel=5e-3)


def test_the_forecast_agrees_with_an_event_simulation():
    """With a shutdown at 90, the part of age 200 waits. A part fitted later is too young."""
    rng, count = np.random.default_rng(1), 400_000
    now = 365 * np.sqrt((200 / 365) ** 2 + rng.exponential(size=count)) - 200
    cost = 100.0 * (now > 90)
    now, failures = np.where(now > 90, 90 + 365 * rng.weibull(2, count), now), np.zeros(count)
    while (now < 160).any():
        failures += now < 160
        now = now + 365 * rng.weibull(2, count)
    total = plan(BEARING, ages=[200], plan={"shutdowns": [90], "horizon": 160})["total"]
    assert total["failures"] == approx(failures.mean(), rel=0.02)
    assert total["cost"] == approx((cost + 400 * failures).mean(), rel=0.02)


def test_a_limit_on_reliability_forbids_a_risky_wait():
    limited = BEARING | {"constraints": {"min_reliability": 0.7}}  # the age 218
    young, old = by_age(plan(limited, ages=[60, 200], plan={"shutdowns": [150]}))
    assert young["when"] == "shutdown"
    assert (old["when"], old["due_in"]) == ("date", approx(365 * np.sqrt(-np.log(0.7)) - 200))


def test_a_shutdown_today_has_its_price():
    (row,) = plan(BEARING, ages=[250], plan={"shutdowns": [0, 400]})["due"]
    assert (row["when"], row["due_in"]) == ("shutdown", 0)


def test_a_part_that_does_not_wear_is_left_alone():
    study = BEARING | {"params": {"shape": 1, "scale": 365}, "Cp_shutdown": 1}
    for shutdowns in ([100, 200], {"every": 100}):
        found = plan(study, ages=[900], plan={"shutdowns": shutdowns})
        assert found["due"][0]["when"] == "failure"
        assert found["shutdowns"]["replace_from"] == {"study": None}
        assert not any(each["jobs"] for each in found["shutdowns"]["jobs"])


def test_a_part_that_is_run_to_failure_may_pay_at_the_shutdown_price():
    study = BEARING | {"Cp": 500, "Cp_shutdown": 40}
    found = plan(study, ages=[300], plan={"shutdowns": {"every": 180, "first": 30}})
    assert (found["due"][0]["when"], found["due"][0]["due_in"]) == ("shutdown", 30)
    # Replacing at every shutdown has under H(180) failures in a period, and the best does no worse.
    assert found["shutdowns"]["cost"] < (40 + 400 * (180 / 365) ** 2) / 180


def test_each_shutdown_has_its_jobs_and_parts(cli):
    dates = "plan.as_of=2026-01-10 plan.shutdowns={every:6month,first:2025-08-31}"
    run = cli(f"{LINE} ages=[10,200,200] {dates}")
    first, second = json.loads((run.folder / "result.json").read_text())["plan"]["shutdowns"][
        "jobs"
    ]
    assert (first["date"], second["date"]) == ("2026-02-28", "2026-08-31")
    assert [job["age"] for job in first["jobs"]] == [approx(249)] * 2
    assert (first["parts"], first["cost"]) == ({"study": 2}, 200)
    assert sorted(job["age"] for job in second["jobs"]) == approx([184, 184, 243])
    assert [row["date"] for row in run.table("shutdowns.csv")] == ["2026-02-28"] * 2 + [
        "2026-08-31"
    ] * 3
    assert cli(f"verify {run.folder}").code == 0


def test_a_fleet_adds_its_units_up_and_names_what_keeps_its_dates(codes):
    parts = {
        "bearing": BEARING | {"ages": [10, 20]},
        "seal": {key: SEAL[key] for key in ("params", "Ck", "Cp")} | {"ages": [10]},
    }
    result = studyrunner.run({"components": parts, "plan": {"shutdowns": {"every": 180}}})
    assert result["plan"]["shutdowns"]["cost"] == approx(2 * 0.99031163 + 0.0069240855, rel=1e-4)
    assert result["plan"]["shutdowns"]["replace_from"]["seal"] is None
    assert "shutdowns_unused" in codes(result)


def test_the_spares_cover_a_shutdown():
    asked = {"shutdowns": {"every": 180}, "lead_time": 10, "horizon": 720}
    found = plan(BEARING, ages=[100] * 20, plan=asked)
    spread = plan(BEARING | {"Cp_shutdown": None}, ages=[100] * 20, plan={"lead_time": 10})
    assert spread["spares"][0]["stock"] <= 4
    assert 13 <= found["spares"][0]["stock"] <= 20


@pytest.mark.parametrize(
    ("keys", "remedy"),
    [
        ("Cp_shutdown=null plan.shutdowns=[100]", "needs Cp_shutdown"),
        ("plan.shutdowns=[2026-03-01]", "Give plan.as_of"),
        ("plan.as_of=2026-01-01 plan.shutdowns=[01/03/2026]", "2026-03-01"),
        ("plan.as_of=2026-01-01 plan.shutdowns=[soon]", "plan.shutdowns"),
        ("plan.shutdowns=[-5]", "at least 0"),
        ("plan.shutdowns.every=0.01", "Lengthen"),
        ("plan.shutdowns.first=5", "plan.shutdowns.every is missing"),
        ("plan.shutdowns=[5] plan.setup_cost=5 plan.follow=grouping", "Keep one"),
    ],
)
def test_bad_shutdowns_get_a_message(refused, keys, remedy):
    line = LINE.replace("Cp_shutdown=100 ", "") if "null" in keys else LINE
    assert remedy in refused(f"{line} ages=5 {keys}")


def test_shutdowns_that_have_passed_are_ignored(cli, codes):
    result = cli(f"{LINE} ages=5 plan.as_of=2026-01-01 plan.shutdowns=[2025-06-01] --json").result
    assert "shutdowns" not in result["plan"]
    assert "shutdowns_unused" in codes(result)
