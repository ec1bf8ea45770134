"""The default's choice of life, and how far it says that its advice can be trusted."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from studyrunner import fit, run, sweep

COSTS = {"Ck": 5, "Cp": 1}
QUICK = COSTS | {"uncertainty": {"samples": 0}}


@pytest.fixture
def case(checkout):
    return lambda name: checkout / "tests/cases/advice" / f"{name}.csv"


def removed_at(life, end, survivors=0):
    return pd.DataFrame(
        {
            "time": np.minimum(life, end),
            "status": np.where(life < end, 1 if survivors == 0 else "failed", survivors),
        }
    )


def test_with_best_fit_a_weibull_that_stands_keeps_its_numbers():
    lives = 1000 * np.random.default_rng(0).weibull(2.5, 60)
    default, named = (
        run(data=lives, distribution=name, inference="best_fit", **COSTS)
        for name in ("adaptive", "weibull")
    )
    assert default.basis.distribution == "weibull"
    for key in ("fit", "optima", "recommendation", "uncertainty", "sensitivity", "warnings"):
        assert default[key] == named[key]
    assert (default.recommendation.evidence, default.recommendation.next_step) == ("firm", None)


def test_infant_failures_do_not_hide_wear_out(case, codes):
    result, plain = (
        run(case("infant"), distribution=name, **COSTS) for name in ("adaptive", "weibull")
    )
    # Drawn from 20% Weibull(0.8, 50) and 80% Weibull(5, 1000), where 673 h saves 38.6%.
    assert result.recommendation.interval == approx(673, rel=0.1)
    assert result.uncertainty.saving[0] < 0.386 < result.uncertainty.saving[1]
    assert (result.basis.distribution, result.fit) == ("mixture", plain.fit)
    assert codes(result) == set()
    assert (plain.recommendation.action, plain.recommendation.evidence) == (
        "run_to_failure",
        "tentative",
    )


@pytest.mark.parametrize("keys", [{"params": {"shape": 2}}, {"fit": "rank_x"}])
def test_with_held_params_or_another_estimator_it_is_the_weibull(keys, case):
    default, named = (
        run(case("infant"), distribution=n, **keys, **QUICK) for n in ("adaptive", "weibull")
    )
    assert default.recommendation == named.recommendation


def test_without_data_there_is_no_evidence():
    result = run(params={"shape": 2.5, "scale": 1000}, **COSTS)
    assert (result.recommendation.evidence, result.basis.distribution) == (None, "weibull")


def test_rounded_ages_are_named_once_in_the_reason():
    ages = 40 * np.ceil(100 * np.random.default_rng(0).weibull(2.5, 300) / 40)
    first, second = run(data=ages, **QUICK).basis.reason.split(". ")
    assert first == "The ages are rounded to steps of 40, and count as interval-censored"
    assert second.startswith(("Costs are means", "No other distribution"))


def test_where_no_family_fits_it_stops_short_of_the_failures():
    rng = np.random.default_rng(0)
    lives = 30.0 + 15 * rng.geometric(0.3, 150)
    result = run(data=lives, **COSTS)
    assert (result.basis.distribution, result.fit.distribution) == ("empirical", "weibull")
    assert 44 < result.recommendation.interval < 44.9
    assert result.recommendation.cost == approx(1 / 45, rel=0.03)
    assert result.recommendation.doubts == ["rounded_ages"]
    smooth = run(data=lives, cost="block_replacement", **QUICK)
    assert "poor_fit" in smooth.recommendation.doubts


@pytest.mark.parametrize(
    ("name", "keys", "doubt", "headline"),
    [
        ("pm_hides_wear", {"current_interval": 600}, "set_age", "removed at 600 h"),
        ("pm_hides_wear", {}, "set_age", "removed at 600 h"),
        ("pm_hides_wear", {"distribution": "weibull"}, "set_age", "run to failure, but"),
        (
            "two_modes",
            {"data.status": "mode", "data.failed_value": "wear"},
            "other_modes",
            "'shock' as free",
        ),
        ("worn_machines", {}, "trend", "more often as they get older"),
        ("weak_batch", {}, "unseen_ages", "most parts outlive the data"),
        ("no_wear", {}, "uncertain_saving", "10 failures can't show"),
        ("auto_five", {"distribution": "auto"}, "uncertain_saving", "can't rule out"),
        ("zero_saving", {"distribution": "weibull"}, "uncertain_saving", "not worth planning"),
    ],
)
def test_a_tentative_headline_says_why_and_quotes_no_saving(
    name, keys, doubt, headline, case, codes
):
    result = run(case(name), **keys, **COSTS)
    advice = result.recommendation
    assert (advice.evidence, advice.doubts[0]) == ("tentative", doubt)
    assert set(advice.doubts) <= codes(result)
    assert advice.next_step
    assert ": Probably " in repr(result)
    assert headline in repr(result)
    assert "against running to failure" not in repr(result)
    assert run(case(name), **keys, **QUICK, seed=7).recommendation == advice


@pytest.mark.parametrize("scatter", [0, 0.03, 0.08])
@pytest.mark.parametrize("unit", [1e-3, 1])
@pytest.mark.parametrize(("keys", "limit"), [({}, 1200), ({"max_extension": 1.2}, 720)])
def test_a_set_age_is_extended_by_max_extension_at_most(scatter, unit, keys, limit):
    rng = np.random.default_rng(1)
    life, end = rng.exponential(6000, 2000), 600 * rng.normal(1, scatter, 2000)
    result = run(data=removed_at(unit * life, unit * end), **keys, **QUICK)
    assert result.recommendation.interval == approx(unit * limit, rel=scatter + 1e-12)
    assert result.recommendation.saving is None
    assert all(ends[0] == ends[1] for ends in (row.interval for row in result.sensitivity))


@pytest.mark.parametrize(
    ("end", "survivors", "keys"),
    [(600, "running", COSTS), (600, 0, {"Ck": 1, "Cp": 1}), (6000, 0, COSTS), (None, 0, COSTS)],
)
def test_no_replacement_is_invented_where_none_needs_keeping(end, survivors, keys):
    rng = np.random.default_rng(2)
    table = removed_at(2000 * rng.weibull(0.8, 200), end or rng.uniform(100, 900, 200), survivors)
    assert run(data=table, **keys).recommendation.action == "run_to_failure"


def test_an_old_weak_batch_is_left_to_run():
    for seed in range(12):
        rng = np.random.default_rng(seed)
        life = np.where(rng.random(150) < 0.2, 300 * rng.weibull(3, 150), rng.exponential(2e4, 150))
        advice = run(data=removed_at(life, rng.uniform(500, 3000, 150)), **QUICK).recommendation
        assert (advice.action, advice.evidence) == ("run_to_failure", "tentative")


def test_a_fleet_counts_firm_savings_apart(case):
    table = pd.read_csv(case("fleet_no_wear"))
    none = run({"data": table}, data={"group": "component"}, **COSTS)
    assert none.total.firm_saving_rate == 0
    assert none.total.saving_rate_vs_today < 0.01 * none.total.cost_today
    worn = {"component": "worn", "time": 100 * np.random.default_rng(0).weibull(4, 60), "failed": 1}
    some = run(
        {"data": pd.concat([table, pd.DataFrame(worn)])}, data={"group": "component"}, **COSTS
    )
    assert some.total.firm_saving_rate == some.components[0].saving_rate
    assert some.total.tentative_saving_rate == approx(none.total.saving_rate)
    assert "Replace worn every" in repr(some)
    assert ", and replace" not in repr(some)


@pytest.mark.parametrize("name", ["infant", "no_wear", "pm_hides_wear"])
def test_a_sweeps_rows_have_the_basis_and_the_evidence_of_single_runs(name, case):
    table = sweep(case(name), grid={"Ck": [0.5, 5, 40]}, Cp=1)
    for row in table.itertuples():
        single = run(case(name), **QUICK | {"Ck": row.Ck})
        assert (row.basis, row.evidence) == (
            single.basis.distribution,
            single.recommendation.evidence,
        )
        assert (row.cost, row.shape) == (single.recommendation.cost, single.fit.params.shape)


def test_microsofts_sample_is_planned_on_its_own_curve(public_data):
    data = {"failure_log": public_data("PdM_failures.csv"), "start": "2015-01-01"}
    result = run(
        public_data("PdM_maint.csv"), data=data | {"asset": "machineID", "group": "comp"}, **COSTS
    )
    # Nearly all of its failures come at multiples of 15 days, from 30 or 45 on.
    for part in result.components:
        first = 30 if part.name == "comp2" else 45
        assert part.basis.distribution == "empirical"
        assert first - 1 < part.recommendation.interval < first - 0.1


@pytest.mark.parametrize("rounding", [np.ceil, lambda ages: np.maximum(np.round(ages), 1)])
@pytest.mark.parametrize(("shape", "scale"), [(0.7, 12), (1, 4)])
def test_rounding_is_no_failure_free_time(rounding, shape, scale):
    exact = scale * np.random.default_rng(0).weibull(shape, 500)
    result = run(data=rounding(exact), Ck=30, Cp=1)
    assert result.basis.params == approx(fit(exact).params, rel=0.15)
    assert result.recommendation.saving < 0.03


@pytest.mark.parametrize("keys", [{}, {"current_interval": 200}])
def test_planned_work_that_slips_is_still_kept(keys):
    rng = np.random.default_rng(0)
    life = np.where(rng.random(200) < 0.15, 20 * rng.weibull(0.8, 200), 400 * rng.weibull(5, 200))
    advice = run(data=removed_at(life, rng.uniform(140, 260, 200)), **keys, **QUICK).recommendation
    assert 190 < advice.interval < 300  # the truth's optimum is 260


def test_a_failure_free_time_is_used():
    lives = 300 + np.random.default_rng(0).exponential(1000, 100)
    assert run(data=lives, Ck=10, Cp=1).recommendation.interval == approx(300, rel=0.06)


def test_lives_that_nobody_saw_young_are_in_doubt():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"time": 1000 * rng.weibull(3, 300), "entry": rng.uniform(200, 500, 300)})
    advice = run(data=table[table.entry < table.time], **QUICK).recommendation
    assert advice.doubts == ["unseen_early_life"]


def test_patching_weak_parts_is_in_doubt(case):
    keys = {"distribution": "mixture", "cost": "minimal_repair"}
    assert "weak_parts" in run(case("infant"), **keys, **QUICK).recommendation.doubts


def test_a_few_stale_survivors_are_no_reason_to_run_to_failure():
    lives = np.r_[1000 * np.random.default_rng(0).weibull(3, 1000), [np.inf] * 5]
    assert run(data=removed_at(lives, 20_000), **QUICK).recommendation.interval == approx(
        500, rel=0.2
    )


def test_a_current_interval_that_the_data_runs_past_is_no_set_age():
    """Five parts were seen to fail after 800, and none was removed there."""
    lives = [410, 525, 560, 640, 655, 730, 790, 845, 910, 1020, 1130, 1260]
    result = run(data=lives, Ck=700, Cp=600, current_interval=800, cost="block_replacement")
    assert result.recommendation.action == "run_to_failure"
    assert "set_age" not in result.recommendation.doubts
