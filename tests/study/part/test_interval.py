import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, special

from studyrunner import ConfigError, run
from studyrunner.config.catalog import Catalog

PART = {"params": {"shape": 2.5, "scale": 1000}, "Ck": 5, "Cp": 1}
QUICK = {"uncertainty": {"samples": 0}}


def table(times, **columns):
    return pd.DataFrame({"time": times, **columns})


@pytest.mark.parametrize("fit", ["mle", "life_table"])
@pytest.mark.parametrize("factor", [1e-6, 1 / 24, 1e9])
def test_the_unit_of_time_does_not_matter(factor, fit, clutch_times):
    def study(k):
        keys = {"Ck": 3000, "Cp": 600, "tp": 12 * k, "tk": 25 * k, "normalization": "minmax"}
        return run(data=table(clutch_times * k), fit=fit, uncertainty={"samples": 50}, **keys)

    plain, scaled = study(1), study(factor)
    assert scaled.recommendation.interval == approx(
        plain.recommendation.interval * factor, rel=1e-6
    )
    assert scaled.recommendation.saving == approx(plain.recommendation.saving)
    assert np.array(scaled.uncertainty.interval) / factor == approx(plain.uncertainty.interval)


@pytest.mark.parametrize(
    "group",
    ["distribution", "fit", "cost", "availability", "normalization", "weighting", "ranking"],
)
def test_every_option_runs_with_its_uncertainty(group, clutch_times):
    needs = {"ahp": {"matrix": [[1, 3], ["1/3", 1]]}, "delay_time": {"defect_rate": 0.01, "Ci": 50}}
    needs["failure_finding"] = {"Ci": 50, "Cd": 100, "renews": True}
    needs["imperfect_service"] = {"Cs": 50, "q": 0.3}
    keys = {"data": table(clutch_times), "Ck": 3000, "Cp": 600, "tp": 12, "tk": 40}
    for name in sorted(set(Catalog().options(group)) - {"competing", "limited"}):  # no fit here
        result = run(
            keys, uncertainty={"samples": 20}, **{group: {"name": name, **needs.get(name, {})}}
        )
        assert result.optima.cost.value <= result.recommendation.cost * (1 + 1e-9) < np.inf
        assert (result.recommendation.action == "run_to_failure") == (name == "exponential")
        assert result.uncertainty.no_recommendation == 0


def test_running_to_failure_is_ranked_when_the_criteria_disagree(cli):
    study = "params.shape=3 params.scale=100 Ck=1 Cp=1 tp=1 tk=50 normalization=minmax"
    rows = cli(study).table("candidates.csv")
    assert (rows[-1]["action"], rows[-1]["interval"], rows[-1]["pareto"]) == (
        "run_to_failure",
        "",
        "true",
    )
    assert (
        cli(study, "weights.cost=1", "--json").result["recommendation"]["action"]
        == "run_to_failure"
    )
    result = cli(study, "weights.cost=0", "--json").result
    assert result["recommendation"]["interval"] == approx(
        result["optima"]["availability"]["interval"]
    )


def test_candidates_that_all_cost_more_lose_to_running_to_failure(codes):
    result = run(PART, candidates={"start": 10, "stop": 50, "step": 10})
    assert result.recommendation.action == "run_to_failure"
    assert result.optima.cost.interval == approx(493.047)
    assert "candidate_edge" in codes(result)


@pytest.mark.parametrize(
    ("candidates", "interval", "at_edge"),
    [
        ({"step": 100}, 500, False),
        ({"start": 100, "stop": 300, "step": 50}, 300, True),
        ({"start": 600}, 600, True),
        ({"stop": 400}, 400, True),
    ],
)
def test_candidates_given_in_part(candidates, interval, at_edge, codes):
    result = run(PART, candidates=candidates)
    assert (result.recommendation.interval, "candidate_edge" in codes(result)) == (
        interval,
        at_edge,
    )


def test_a_constraint_is_met_exactly():
    advice = run(PART, constraints={"min_reliability": 0.95}).recommendation
    assert advice.interval == approx(1000 * (-np.log(0.95)) ** 0.4, rel=1e-10)
    assert advice.reliability >= 0.95


def test_the_most_reliable_interval_within_a_budget():
    def cost(t):
        hazard = (t / 1000) ** 2.5
        return (5 - 4 * np.exp(-hazard)) / (
            1000 * special.gamma(1.4) * special.gammainc(0.4, hazard)
        )

    advice = run(PART, criteria=["reliability"], constraints={"max_cost": 0.004}).recommendation
    assert advice.interval == approx(optimize.brentq(lambda t: cost(t) - 0.004, 50, 493))


def test_a_constraint_can_force_prevention_and_revive_a_local_minimum(codes):
    lognormal = {
        "distribution": "lognormal",
        "params": {"mu": 6, "sigma": 0.8},
        "Ck": 3000,
        "Cp": 600,
    }
    result = run(lognormal, constraints={"min_reliability": 0.5})
    assert result.recommendation.interval == approx(256.6, abs=0.05)
    assert result.recommendation.saving < 0
    assert "costs_more" in codes(result)


@pytest.mark.parametrize(
    ("keys", "why"),
    [
        ({"constraints": {"max_cost": 0.003}}, "the best is 0.00346204"),
        ({"constraints": {"max_cost": 0.0035, "min_reliability": 0.99}}, "together"),
        ({"constraints": {"min_availability": 0.9999}, "tp": 1, "tk": 9}, "min_availability"),
        (
            {"constraints": {"min_reliability": 0.99}, "candidates": {"start": 400, "stop": 600}},
            "Widen",
        ),
    ],
)
def test_infeasible(keys, why):
    advice = run(PART, **keys).recommendation
    assert (advice.action, advice.interval, advice.cost) == ("infeasible", None, None)
    assert why in advice.reason


def test_reliability_as_a_third_criterion_shortens_the_interval():
    keys = PART | {"tp": 2, "tk": 5, "criteria": ["cost", "availability", "reliability"]}
    results = [run(keys, weights={"reliability": weight}) for weight in (0, 0.3, 0.8)]
    assert results[1].weights == approx({"cost": 0.35, "availability": 0.35, "reliability": 0.3})
    assert (np.diff([result.recommendation.interval for result in results]) < 0).all()
    assert run(keys, weights={"cost": 1}).recommendation.interval == approx(493.047)


def test_a_criterion_with_no_optimum_cannot_decide_alone():
    with pytest.raises(ConfigError, match="without end"):
        run(PART, criteria=["reliability"])
    assert run(PART, tp=0, tk=5).optima.availability.interval is None


def test_a_table_limits_the_search(codes):
    result = run(PART, tp=1, tk=[[50, 5], [200, 5]])
    assert result.optima.availability.interval == result.recommendation.interval == 200
    assert result.optima.cost.interval == approx(493.047)
    assert "table_edge" in codes(result)


def test_candidates_csv_marks_the_pareto_set_and_the_barred(cli):
    rows = cli("component=clutch constraints.min_availability=0.98 uncertainty.samples=0").table(
        "candidates.csv"
    )
    assert len(rows) == 301
    assert [float(r["interval"]) for r in rows if r["pareto"] == "true"] == list(range(286, 322))
    assert all((r["feasible"] == "true") == (float(r["availability"]) >= 0.98) for r in rows)
    assert [r["rank"] for r in rows if r["recommended"] == "true"] == ["1"]


def test_minmax_hangs_on_the_range_and_lets_no_criterion_dominate(codes):
    assert codes(run("clutch", normalization="minmax", **QUICK)) & {
        "range_dependent",
        "dominant_criterion",
    } == {"range_dependent"}
    assert "dominant_criterion" not in codes(run("clutch", availability="renewal", **QUICK))


def test_the_comparison_of_schemes_equals_single_runs():
    schemes = run("clutch", **QUICK).schemes
    for row in schemes.winners[::9]:
        own = run(
            "clutch",
            **QUICK,
            **{key: row[key] for key in ("normalization", "weighting", "ranking")},
        )
        assert own.recommendation.interval == row.winner
    path = {step.weight: step.winner for step in schemes.weight_paths.cost}
    assert [path[weight] for weight in (0, 0.01, 0.05)] == [321, 311, 296]


@pytest.mark.parametrize(
    ("keys", "code"),
    [
        ({"ranking": "vikor"}, "normalization_ignored"),
        ({"weighting": "entropy", "weights": {"cost": 0.9}}, "weights_ignored"),
        ({"ranking": "promethee", "candidates": None}, "tie"),
        ({"unit": "day"}, "unit_mismatch"),
        ({"fit": "mle", "distribution": "exponential"}, "poor_fit"),
        (
            {
                "criteria": ["cost", "availability", "reliability"],
                "weighting": {"name": "ahp", "matrix": [[1, 5, 0.2], [0.2, 1, 5], [5, 0.2, 1]]},
            },
            "inconsistent_judgements",
        ),
    ],
)
def test_warnings(keys, code, codes):
    assert code in codes(run("clutch", **QUICK, **keys))


def test_a_recommendation_beyond_the_data(codes):
    data = table([40, 50, 55, 60], failed=[1, 1, 1, 0], count=[1, 1, 1, 200])
    assert {"set_age", "few_failures"} <= codes(run(data=data, Ck=3, Cp=1, **QUICK))
    named = run(data=data, Ck=3, Cp=1, distribution="weibull", **QUICK)
    assert {"extrapolation", "few_failures"} <= codes(named)


def test_each_family_is_listed_with_the_interval_that_it_would_give(cli):
    rows = cli("component=clutch fit=mle uncertainty.samples=0").table("fits.csv")
    assert len(rows) == 7
    for row in rows:
        own = run("clutch", fit="mle", distribution=row["distribution"], **QUICK)
        assert (row["action"], float(row["loglik"])) == (
            own.recommendation.action,
            approx(own.fit.loglik),
        )
        assert row["interval"] == str(own.recommendation.interval or "")


def test_costs_as_build_ups():
    parts = {
        "materials": 0.5,
        "labour": 2,
        "workshop_overhead_pct": 30,
        "company_overhead_pct": 20,
        "parts": 1,
        "downtime": 0.5,
    }
    assert run(PART, Ck=parts).recommendation.interval == approx(493.047)


def test_sensitivity_equals_single_runs():
    rows = {row.input: row for row in run(PART, tp=3, tk=9).sensitivity}
    assert list(rows) == ["Ck", "Cp", "tp", "tk"]
    higher = run(PART, tp=3, tk=9, Ck=6).recommendation
    assert (rows["Ck"].interval[1], rows["Ck"].cost[1]) == approx((higher.interval, higher.cost))


def test_checks(cli, tmp_path):
    (tmp_path / "s.yaml").write_text(
        "params: {shape: 2.5, scale: 1000}\nCk: 5\nCp: 1\nexpect:\n"
        "  recommendation.action: replace\n  recommendation.interval: 493\n"
        "  optima.cost.value: {value: 1, note: a misprint}\n  fit.mttf: {value: "
        "900, tolerance: 1}\n"
    )
    done = cli("s.yaml --json")
    assert [c["status"] for c in done.result["checks"]] == [
        "match",
        "match",
        "known_difference",
        "differs",
    ]
    assert done.code == 1
    assert cli("s.yaml Ck=5.0 fit=mle seed=3 name=other").code == 1
    skipped = cli("s.yaml Ck=6")
    assert skipped.code == 0
    assert "checks were skipped" in skipped.out


def test_certainty_is_out_of_reach_without_a_failure_free_time():
    certain = {"constraints": {"min_reliability": 1}}
    assert run(PART, **certain).recommendation.action == "infeasible"
    params = PART["params"] | {"location": 100}
    assert run(
        PART, distribution="weibull3", params=params, **certain
    ).recommendation.interval == approx(100)


def test_an_interval_that_no_part_reaches_is_running_to_failure():
    assert run(PART, candidates={"start": 5000}).recommendation.action == "run_to_failure"


def test_a_yearly_discount_rate_on_hours_is_pointed_out(codes):
    result = run(PART, discount_rate=0.05)
    assert "discount rate" in result.recommendation.reason
    assert "steep_discount" in codes(result)


def test_ages_that_nobody_watched_are_pointed_out(codes):
    life = 500 * np.random.default_rng(0).weibull(3, 200)
    data = table(life[life > 400], entry=400)
    assert {"extrapolation", "unseen_early_life"} <= codes(run(data=data, Ck=50, Cp=1, **QUICK))


def test_replacing_a_part_that_does_not_wear_brings_more_failures(codes):
    assert "more_failures" in codes(
        run(PART, params={"shape": 0.8, "scale": 9}, criteria=["cost", "reliability"])
    )


def test_the_papers_availability_can_hide_a_gain(codes):
    keys = PART | {"params": {"shape": 1.5, "scale": 1000}, "tp": 10, "availability": "operational"}
    assert "availability_understated" in codes(run(keys, tk=60))
    assert "availability decides alone" not in str(run(keys, tk=30).warnings)
