"""Studies on lives that aren't one Weibull: reference optima, and every policy and kind of data."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from studyrunner import ConfigError, StudyError, run

QUICK = {"Cp": 1, "uncertainty": {"samples": 0}}


def lives(given):
    columns = {"time": given.get("failures") or given["time"]}
    return pd.DataFrame(columns | {k: given[k] for k in ("failed", "count", "mode") if k in given})


@pytest.mark.parametrize(
    ("case", "name"),
    [
        ("mixture", "mixture"),
        ("mixture_suspended", "mixture"),
        ("competing_unlabelled", "competing"),
    ],
)
def test_reference_optima_with_the_better_of_two_dips(case, name, reference):
    given, answers = reference(case)
    for optimum in answers["optima"]:
        result = run(data=lives(given), distribution=name, Ck=optimum["Ck"], **QUICK)
        found = (
            result.recommendation.interval,
            result.recommendation.cost,
            result.run_to_failure.cost,
        )
        assert found == approx(
            [optimum[k] for k in ("interval", "cost_rate", "run_to_failure")], rel=1e-5
        )


def test_resamples_search_both_dips(reference):
    # The two dips, at 5 and 27, cost nearly the same at this Ck.
    result = run(data=lives(reference("mixture")[0]), distribution="mixture", Ck=8.5, Cp=1)
    low, high = result.uncertainty.interval
    assert low < 6 < 25 < high


def test_a_limited_population_runs_to_failure_and_names_its_dip(reference):
    given, _ = reference("limited_population_optimum")
    result = run(
        distribution="limited",
        params={k: given[k] for k in ("share", "shape", "scale")},
        Ck=5,
        Cp=1,
    )
    assert (result.recommendation.action, result.recommendation.cost) == ("run_to_failure", 0)
    assert "0.00292 at 524" in result.recommendation.reason
    fitted = run(
        data=lives(reference("limited_population")[0]), distribution="limited", Ck=1e4, Cp=1
    )
    assert fitted.recommendation.action == "run_to_failure"


def by_mode(given, **keys):
    return run({"data": lives(given)}, data={"mode": "mode"}, **QUICK, **keys)


@pytest.mark.parametrize("case", ["modes_shock", "modes_device_g"])
def test_labelled_modes(case, reference):
    given, answers = reference(case)
    result = by_mode(given, Ck=5)
    for mode in result.modes:
        assert mode.params == approx({k: answers[mode.name][k] for k in mode.params}, rel=1e-6)
    assert result.fit.params.shape == approx(answers["modes_ignored"]["shape"], rel=1e-6)
    best = answers["optimum"]
    assert [
        result.recommendation.interval,
        result.recommendation.cost,
        result.run_to_failure.cost,
    ] == approx([best["interval"], best["cost_rate"], best["run_to_failure"]], rel=1e-6)


@pytest.mark.parametrize(
    "keys", [{"Ck": 3, "modes.mode 2.Ck": 20}, {"modes": {"Mode1": {"Ck": 3}, "Mode2": {"Ck": 20}}}]
)
def test_each_mode_has_its_own_cost(keys, reference):
    given, answers = reference("modes_shock")
    result, best = by_mode(given, **keys), answers["optimum_with_mode_costs"]
    advice = result.recommendation
    assert [advice.interval, advice.cost] == approx([best["interval"], best["cost_rate"]], rel=1e-6)
    rng = np.random.default_rng(0)
    drawn = np.array(
        [m.params.scale * rng.weibull(m.params.shape, 2_000_000) for m in result.modes]
    )
    paid = np.array([3, 20])[drawn.argmin(axis=0)]
    assert result.run_to_failure.cost == approx(paid.mean() / drawn.min(axis=0).mean(), rel=3e-3)
    failed = drawn.min(axis=0) < advice.interval
    shares = [
        (paid * failed * (paid == cost)).sum() / np.where(failed, paid, 1).sum() for cost in (3, 20)
    ]
    assert [mode.cost_share for mode in result.modes] == approx(shares, rel=0.02)


def test_mode_costs_under_minimal_repair_have_a_closed_form(reference):
    keys = {"Ck": 3, "modes.Mode2.Ck": 20, "cost": "minimal_repair", "evaluate_at": [9000]}
    result = by_mode(reference("modes_shock")[0], **keys)
    repairs = sum(m.Ck * (9000 / m.params.scale) ** m.params.shape for m in result.modes)
    assert result.evaluated[0].cost == approx((1 + repairs) / 9000, rel=1e-7)


def test_a_rare_mode_gets_a_constant_rate_or_a_held_shape(reference):
    given = reference("modes_shock")[0]
    given = given | {"mode": ["rust", *given["mode"][1:]]}
    result = by_mode(given, Ck=5)
    assert result.modes[-1].params == approx({"scale": sum(given["time"])})
    assert "few_failures" in result.recommendation.doubts
    assert by_mode(given, Ck=5, **{"modes.rust.params.shape": 2}).modes[-1].params.shape == 2


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"Ck": 5, "modes.Mode3.Ck": 2}, "isn't a mode"),
        ({"modes.Mode1.Ck": 2}, "'Mode2' has no cost"),
        ({"Ck": 5, "modes.Mode1.Ck": 2, "cost": "block_replacement"}, "by mode"),
        ({"Ck": 5, "distribution": "mixture"}, "simple distribution"),
        ({"Ck": 5, "modes.Mode1.Cp": 2}, "Unknown key"),
    ],
)
def test_modes_that_make_no_sense(keys, cause, reference):
    with pytest.raises(ConfigError, match=cause):
        by_mode(reference("modes_shock")[0], **keys)


def test_the_empirical_optimum_of_complete_lives(reference, cli, tmp_path):
    given, answers = reference("ttt_complete")
    result = run(data=lives(given), distribution="empirical", Ck=5, Cp=1)
    assert list(result.optima.cost.values()) == approx([answers["interval"], answers["cost_rate"]])
    assert result.run_to_failure.cost == approx(answers["run_to_failure"])
    assert 330 < result.recommendation.interval < 339
    assert result.recommendation.cost > 1.1 * answers["cost_rate"]
    assert "every 337 " in repr(result)


def test_the_empirical_optimum_with_suspensions(reference):
    table = lives(reference("modes_shock")[0])
    table = table.assign(failed=table.pop("mode").notna())
    for optimum in reference("kaplan_meier_shock")[1]["optima"]:
        result = run(data=table, distribution="empirical", Ck=optimum["Ck"], **QUICK)
        assert list(result.optima.cost.values()) == approx(
            [optimum["interval"], optimum["cost_rate"]]
        )
        assert result.recommendation.interval == approx(0.99 * optimum["interval"])


def test_the_empirical_claim_is_right_on_average():
    truth = {"params": {"shape": 2.5, "scale": 1000}, "Ck": 5, "Cp": 1}
    advice = [
        run(
            data=1000 * np.random.default_rng(seed).weibull(2.5, 30),
            distribution="empirical",
            Ck=5,
            **QUICK,
        ).recommendation
        for seed in range(40)
    ]
    real = run(truth, evaluate_at=[each.interval for each in advice]).evaluated
    # Uncorrected, it is 15% too low.
    assert np.mean([a.cost / r.cost for a, r in zip(advice, real, strict=True)]) == approx(
        1, abs=0.08
    )


def test_failures_found_at_an_inspection_are_not_forestalled_just_before_it():
    table = pd.DataFrame(
        {"lower": [0, 100, 200, 300], "upper": [100, 200, 300, 400], "count": [1, 2, 60, 37]}
    )
    result = run(data=table, distribution="empirical", Ck=5, Cp=1)
    assert result.fit.method == "turnbull"
    assert list(result.optima.cost.values()) == approx([200, (0.97 + 5 * 0.03) / 197.5], rel=1e-6)


def simulated(name, kind):
    rng, units = np.random.default_rng(3), 240
    weak, worn = 30 * rng.weibull(1.5, units), 100 * rng.weibull(5, units)
    life = {
        "competing": np.minimum(8 * weak, worn),
        "limited": np.where(rng.random(units) < 0.4, weak, 1e6),
    }.get(name, np.where(rng.random(units) < 0.3, weak, worn))
    end = rng.uniform(60, 200, units)
    table = pd.DataFrame(
        {
            "time": np.minimum(life, end),
            "failed": 1 * (life < end),
            "count": rng.integers(1, 3, units),
        }
    )
    if name == "modes":
        table["mode"] = np.where(table.pop("failed"), np.where(life < 50, "weak", "worn"), "")
    if kind == "entry":
        table["entry"] = np.where(rng.random(units) < 0.3, rng.uniform(0, 20, units), 0)
        return table[table.entry < table.time]
    if kind == "windows":
        lower = np.where(life < end, life // 10 * 10, end)
        return table.drop(columns=["time", "failed"], errors="ignore").assign(
            lower=lower, upper=np.where(life < end, lower + 10, np.nan)
        )
    return table


SETTINGS = {
    "age": {"tp": 1, "tk": 9, "criteria": ["cost", "availability", "reliability"]},
    "limits": {"constraints": {"min_reliability": 0.9}, "current_interval": 50},
    "tables": {"tp": 1, "tk": [[10, 3], [120, 9]], "availability": "operational"},
    "candidates": {"candidates": {"step": 5}, "monitoring": {"A": 1, "D": 99, "Ca": 1, "K": 0.9}},
    "discounted": {"discount_rate": 0.002},
    "block": {"cost": "block_replacement"},
    "minimal": {"cost": "minimal_repair", "discount_rate": 0.002},
    "delay": {"cost": {"name": "delay_time", "defect_rate": 0.01, "Ci": 0.1, "detection": 0.8}},
}


@pytest.mark.parametrize(
    "name", ["mixture", "competing", "limited", "empirical", "adaptive", "modes"]
)
@pytest.mark.parametrize(
    ("setting", "kind"), list(zip(SETTINGS, ["plain", "entry", "windows"] * 3, strict=False))
)
def test_each_life_with_each_policy_is_answered_or_refused(name, setting, kind, cli, tmp_path):
    keys = {"data": {"mode": "mode"}} if name == "modes" else {"distribution": name}
    keys |= SETTINGS[setting] | {"Ck": 8, "Cp": 1, "uncertainty": {"samples": 30}}
    study = {"data": simulated(name, kind), "output": {"report": setting in ("age", "block")}}
    if name == "empirical" and "cost" in keys:
        with pytest.raises(StudyError, match="needs a smooth distribution"):
            run(study, **keys)
        return
    result = run(study, **keys)
    assert result.optima.cost.value <= result.recommendation.cost * (1 + 1e-9) < np.inf
    assert result.uncertainty.no_fit == result.uncertainty.no_recommendation == 0
    assert result.recommendation.evidence in ("firm", "tentative")
    assert cli(["verify", str(result.save(tmp_path / "saved"))]).code == 0


def test_a_limit_inside_the_first_inspection_window_is_met():
    table = pd.DataFrame({"lower": [0, 100], "upper": [100, 200], "count": [40, 60]})
    result = run(
        data=table, distribution="empirical", Ck=5, constraints={"min_reliability": 0.9}, **QUICK
    )
    assert result.recommendation.interval == approx(25, rel=0.02)
