import numpy as np
import pandas as pd
import pytest
from pytest import approx

import studyrunner
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.distributions.families import FAMILIES
from studyrunner.planning.schedule import ReplacementSchedule
from studyrunner.planning.simulated import simulate

WORN = {"params": {"shape": 2.5, "scale": 1000}, "Ck": 5, "Cp": 1}
UNPLANNED = {"Ck": 1, "Cp": 2}


def plan(study, **keys):
    return studyrunner.run(study, **keys)["plan"]


def test_surpyvals_first_failures(reference):
    inputs, answers = reference("first_failures")
    ages = np.repeat(inputs["ages"], inputs["counts"])
    study = UNPLANNED | {"params": {"shape": 1.5, "scale": 60}, "uncertainty": {"level": 0.95}}
    for answer in answers:
        found = plan(study, ages=ages, plan={"horizon": answer["horizon"], "step": 1})
        assert sum(part["risk"] for part in found["due"]) == approx(answer["cumulative"], rel=1e-6)
        # A replacement can fail too, which the published figures leave out.
        assert found["total"]["failures"] == approx(answer["cumulative"], rel=5e-3)
        assert found["total"]["failures_range"] == approx(answer["cumulative_95"], abs=1)
        assert found["forecast"][-1]["failures_range"] == approx(answer["in_period_95"], abs=1)


@pytest.mark.parametrize(("samples", "bounds", "margin"), [(0, [2, 9], 0), (None, [1, 11], 1)])
def test_bearing_cages_without_and_with_the_fits_error(reference, samples, bounds, margin):
    inputs, answers = reference("bearing_cage")
    status = np.where(inputs["failed"], "failed", "running")
    table = pd.DataFrame({"time": inputs["time"], "status": status, "count": inputs["count"]})
    study = UNPLANNED | {"data": table, "distribution": "weibull"}
    found = plan(study, plan={"horizon": 300}, uncertainty={"samples": samples})
    expected = sum(part["risk"] * part["count"] for part in found["due"])
    assert expected == approx(answers["expected"], rel=1e-5)
    assert found["total"]["failures_range"] == approx(bounds, abs=margin)


def test_repyabilitys_one_unit():
    found = plan(UNPLANNED, params={"shape": 2, "scale": 365}, ages=[224], plan={"horizon": 82})
    assert found["due"][0]["risk"] == approx(0.27835, abs=2e-5)
    assert found["total"]["failures"] == approx(0.28300, abs=2e-5)


def test_ten_positions_under_age_replacement(reference):
    inputs, answers = reference("ten_positions")
    asked = {"horizon": 1000, "step": 250, "follow": "current"}
    found = plan(WORN, ages=inputs["ages"], current_interval=490, plan=asked)
    for period, answer in zip(found["forecast"], answers["periods"], strict=True):
        assert period["failures"] == approx(answer["failures"], abs=5e-4)
        assert period["replacements"] == approx(answer["all_replacements"], abs=5e-4)
        assert period["failures_range"] == answer["failures_90"]
        assert period["replacements_range"] == answer["all_replacements_90"]
        assert period["cost"] == approx(
            4 * answer["failures"] + answer["all_replacements"], abs=2e-3
        )
    (spares,) = found["spares"]
    assert (spares["stock"], spares["fill_rate"]) == (24, approx(0.9664, abs=3e-3))


@pytest.mark.parametrize("policy", ["age_replacement", "block_replacement", "minimal_repair"])
def test_against_an_event_simulation(policy):
    rng, fleets, interval, ages = np.random.default_rng(8), 6000, 700, [0, 200, 650, 900]
    counts = np.zeros((2, fleets, 4))
    for fleet, age in np.ndindex(fleets, len(ages)):
        now, age = 0.0, ages[age]
        due = max(interval - age, 0)
        while True:
            left = 1000 * ((age / 1000) ** 2.5 + rng.exponential()) ** 0.4 - age
            failed = now + left < due
            now = min(now + left, due)
            if now > 2000:
                break
            counts[int(not failed), fleet, max(int(np.ceil(now / 500)) - 1, 0)] += 1
            age = age + left if failed and policy == "minimal_repair" else 0.0
            due = now + interval if not failed or policy == "age_replacement" else due
    asked = {"horizon": 2000, "step": 500, "follow": "current"}
    found = plan(WORN, cost=policy, ages=ages, current_interval=interval, plan=asked)["forecast"]
    costs = 5 * counts[0] + counts[1]
    assert [period["failures"] for period in found] == approx(counts[0].mean(axis=0), abs=0.035)
    assert [period["cost"] for period in found] == approx(costs.mean(axis=0), rel=0.03)
    ranges = np.array([period["failures_range"] for period in found]).T
    assert ranges == approx(np.quantile(counts[0], [0.05, 0.95], axis=0), abs=1)


LOG = """Machine,Date,Event
A,2023-01-01,PM
A,2023-06-01,PM
A,2023-12-01,CM
=B,2023-01-01,PM
=B,2023-04-01,PM
C,2023-12-31,install
"""
KNOWN = "params.shape=3 params.scale=400 Ck=5 Cp=1"


def test_a_dated_log_gets_its_due_list_and_a_years_forecast_unasked(cli, refused, tmp_path):
    (tmp_path / "log.csv").write_text(LOG)
    result = cli(f"log.csv {KNOWN} --json").result
    due, interval = result["plan"]["due"], result["recommendation"]["interval"]
    assert [(p["asset"], p["age"], p["overdue"]) for p in due] == [
        ("=B", 274, True),
        ("A", 30, False),
        ("C", 0, False),
    ]
    assert due[1]["due_date"] == str(np.datetime64("2023-12-01") + int(interval))
    assert due[1]["risk"] == approx(1 - np.exp((30 / 400) ** 3 - (interval / 400) ** 3))
    assert (len(result["plan"]["forecast"]), result["plan"]["horizon"]) == (12, 365.25)
    assert result["practice"] == approx(
        {"typical_age": 120.5, "replacements": 2, "failures": 1, "spent": 7, "cost": 7 / 728}
    )
    later = cli(f"log.csv {KNOWN} plan.as_of=2024-01-10 --json").result["plan"]
    assert [part["age"] for part in later["due"]] == approx([284, 40, 10])
    assert "set data.end" in refused(f"log.csv {KNOWN} plan.as_of=2023-07-01")


def test_todays_practice_from_a_log_with_one_pm_age_is_that_interval():
    days = pd.Timestamp("2020-01-01") + pd.to_timedelta([0, 300, 600, 900, 1000], "D")
    log = pd.DataFrame({"Date": days, "Event": ["PM"] * 4 + ["reading"]})
    study = WORN | {"data": log, "plan": {"horizon": 1000, "follow": "current"}}
    logged, given = plan(study)["total"], plan(study, current_interval=300)["total"]
    assert logged["cost"] == approx(given["cost"], rel=0.02)


@pytest.mark.parametrize(
    ("more", "named"),
    [
        ("plan.horizon=100", "Give their ages"),
        ("ages=5 plan.horizon=1000 plan.step=1", "Lengthen plan.step"),
        ("ages=5 plan.as_of=2024-01-01", "needs a calendar"),
        ("plan.max_hours=5 period=1", "hours_planned and hours_failure"),
        ("plan.max_spend=5", "plan.period"),
    ],
)
def test_a_plan_that_cannot_be_made_is_refused(refused, more, named):
    assert named in refused(f"{KNOWN} {more}")


@pytest.mark.parametrize(
    "more", ["plan.horizon=1e9", "cost=delay_time cost.Ci=1 cost.defect_rate=1"]
)
def test_what_has_no_place_in_a_plan_is_named(cli, codes, more):
    result = cli(f"{KNOWN} ages=5 {more} --json").result
    assert "plan" not in result
    assert "not_planned" in codes(result)


def test_a_part_older_than_any_life_fails_at_once_and_has_successors():
    study = UNPLANNED | {"data": [100] * 9 + [101], "distribution": "empirical", "ages": [500]}
    assert plan(study, plan={"horizon": 350})["total"]["failures"] == approx(4, abs=0.01)


def test_running_rows_are_a_components_units_and_other_counts_are_warned_of(codes):
    table = pd.DataFrame({"time": [300] * 40, "status": "running"})
    study = {"components": {"a": WORN | {"data": table}}, "plan": {"horizon": 500}}
    assert studyrunner.run(study)["components"][0]["units"] == 40
    assert "ages_differ" in codes(studyrunner.run(study, units=50))


SPANS = """Asset,Installed,Removed,Status
7,2024-01-01,2024-03-01,failed
3,2024-01-01,,running
"""


def test_parts_with_dates_of_fitting_age_until_the_plans_first_day(cli, codes, tmp_path):
    (tmp_path / "spans.csv").write_text(SPANS)
    study = f"spans.csv {KNOWN} data.end=2024-06-30"
    (due,) = cli(f"{study} plan.as_of=2025-01-01 --json").result["plan"]["due"]
    assert due["age"] == approx(366)
    early = cli(f"{study} plan.as_of=2024-04-01 --json").result
    assert (early["plan"]["as_of"], early["plan"]["due"][0]["age"]) == ("2024-04-01", approx(181))
    assert "later_ages" in codes(early)
    mended = cli(f"{study} plan.as_of=2024-04-01 data.end=2024-04-01 --json").result
    assert mended["plan"]["due"][0]["age"] == approx(91)
    assert "later_ages" not in codes(mended)
    undated = cli(f"{study} plan.horizon=100 --json").result["plan"]
    assert (undated["as_of"], undated["due"][0]["age"]) == (None, 181)


def test_an_ambiguous_first_day_has_a_mend_that_works(refused):
    message = refused(f"{KNOWN} unit=day ages=5 plan.as_of=01/02/2025")
    assert "2025-02-01" in message.replace("plan.as_of=", "")
    assert "date_format" not in message


def test_numbers_for_parts_without_a_name_are_not_shown_as_assets(cli, tmp_path):
    (tmp_path / "spans.csv").write_text(SPANS)
    assert "on asset 3" in cli(f"spans.csv {KNOWN} plan.horizon=100").out
    unnamed = (line.partition(",")[2] for line in SPANS.splitlines())
    (tmp_path / "spans.csv").write_text("\n".join(unnamed))
    run = cli(f"spans.csv {KNOWN} plan.horizon=100", report=True)
    assert "asset 1" not in run.out
    assert "the part aged 60 days" in run.out
    assert ">Asset<" not in (run.folder / "report.html").read_text()
    assert run.table("due.csv")[0]["asset"] == "1"
    (tmp_path / "log.csv").write_text(LOG)
    known = {"params": {"shape": 3, "scale": 400}, "Ck": 5, "Cp": 1, "unit": "day"}
    parts = {"seal": {"data": str(tmp_path / "log.csv")}, "belt": {"ages": [5]}}
    assert plan(known, components=parts)["numbered"] == ["belt"]


@pytest.mark.parametrize(
    "more",
    ["plan.follow=current plan.horizon=3000", "current_interval=11000 plan.horizon=11000"],
)
def test_endless_patching_is_not_planned(cli, codes, more):
    study = "params.shape=4 params.scale=1000 cost=minimal_repair Ck=1 Cp=5 ages=50"
    result = cli(f"{study} {more} --json").result
    assert "plan" not in result
    assert "not_planned" in codes(result)


def test_a_drawn_life_that_is_patched_without_end_still_comes_to_its_renewal():
    life = Lifetime(FAMILIES["weibull"], (4.0, 4.0))
    schedule = ReplacementSchedule(
        life, np.array([30.0]), 50.0, by_calendar=True, minimal_repair=True
    )
    _, planned, _ = simulate(schedule, [life], np.array([21.0]), 2, np.random.default_rng(0))
    assert planned.tolist() == [[1], [1]]


@pytest.fixture(scope="module")
def two_modes():
    """Early failures are nearly all shocks, and most of the others are wear."""
    rng = np.random.default_rng(1)
    wear, shock = 1000 * rng.weibull(5, 400), rng.exponential(4000, 400)
    table = {"hours": np.minimum(wear, shock), "cause": np.where(wear < shock, "wear", "shock")}
    return pd.DataFrame(table)


def simulated_cost(result, interval, horizon, by_calendar=False, minimal_repair=False):
    """Of one new part, in each of many futures, from the modes' fitted Weibulls."""
    rng, modes = np.random.default_rng(2), result["modes"]
    shape, scale = (np.array([[m["params"][key]] for m in modes]) for key in ("shape", "scale"))
    prices = np.array([mode["Ck"] for mode in modes])
    now, age, cost, due = *np.zeros((3, 40_000)), np.full(40_000, interval)
    while (now <= horizon).any():
        hazards = (age / scale) ** shape + rng.exponential(size=(len(modes), len(now)))
        waits = scale * hazards ** (1 / shape) - age
        failed = now + waits.min(axis=0) < due
        now = np.where(failed, now + waits.min(axis=0), due)
        age = np.where(failed & minimal_repair, age + waits.min(axis=0), 0)
        cost += (now <= horizon) * np.where(failed, prices[waits.argmin(axis=0)], 100)
        due = np.where(failed & (by_calendar or minimal_repair), due, now + interval)
    return cost


@pytest.mark.parametrize("policy", ["age_replacement", "minimal_repair"])
@pytest.mark.parametrize(("shock", "wear"), [(10_000, 1000), (200, 5000)])
def test_a_forecast_prices_the_modes_that_strike_first(two_modes, tmp_path, policy, shock, wear):
    two_modes.to_csv(path := tmp_path / "modes.csv", index=False)
    study = {"data": {"path": str(path), "mode": "cause"}, "Cp": 100, "ages": [0], "cost": policy}
    study |= {"modes": {"shock": {"Ck": shock}, "wear": {"Ck": wear}}, "distribution": "weibull"}
    asked = {"horizon": 20_000, "setup_cost": 1e-6}
    result = studyrunner.run(study, plan=asked, uncertainty={"samples": 0})
    found, minimal_repair = result["plan"], policy == "minimal_repair"
    costs = simulated_cost(
        result, result["recommendation"]["interval"], 20_000, minimal_repair=minimal_repair
    )
    assert found["total"]["cost"] == approx(costs.mean(), rel=0.01)
    assert found["total"]["cost_range"] == approx(np.quantile(costs, [0.05, 0.95]), rel=0.04)
    visit = found["grouping"]["base"] * next(iter(found["grouping"]["multiples"].values()))
    costs = simulated_cost(result, visit, 20.0001 * visit, True, minimal_repair)
    assert found["grouping"]["cost"] == approx(costs.mean() / (20 * visit), rel=0.03)


def test_removals_as_a_logs_leave_the_modes_of_their_age(tmp_path):
    rng = np.random.default_rng(3)
    wear, shock = 100 * rng.weibull(5, 400), rng.exponential(400, 400)
    lives = np.ceil(np.minimum(np.minimum(wear, shock), 80))
    events = np.where(lives == 80, "PM", np.where(wear < shock, "wear", "shock"))
    log = pd.DataFrame({"Meter": np.r_[0, lives.cumsum()], "Event": ["new", *events]})
    log.to_csv(path := tmp_path / "log.csv", index=False)
    study = {"data": {"path": str(path), "meter": "Meter", "mode": "Event"}, "Cp": 1}
    study |= {"modes": {"shock": {"Ck": 100}, "wear": {"Ck": 5}}, "uncertainty": {"samples": 0}}
    study |= {"plan": {"horizon": 1000, "follow": "current"}}
    given = plan(study, current_interval=80)["total"]
    assert plan(study)["total"]["cost"] == approx(given["cost"], rel=0.02)
