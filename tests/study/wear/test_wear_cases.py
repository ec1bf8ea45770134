"""Published cases, a peer's figures, and figures from separate code."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from studyrunner.study.wear.models.cycles import SimulatedCycles, cycles_of
from studyrunner.study.wear.models.gamma import GammaProcess
from studyrunner.study.wear.models.paths import NEW, Paths, quantiles
from studyrunner.study.wear.policy import Policies, Prices

COSTS = "wear.limit=10 Ck=5000 Cp=1000 wear.Ci=20"


@pytest.mark.parametrize(("case", "model"), [("d1_gamma", "gamma"), ("d2_wiener", "wiener")])
def test_one_rate_for_all(case, model, cases, lasers, wear):
    result = wear(lasers, f"wear.limit=10 wear.model={model} uncertainty.samples=0")
    answers, fit = cases[case]["answers"], result["fit"]
    assert list(fit["params"].values()) == approx(cases[case]["peer"]["params"], rel=1e-4)
    assert fit["loglik"] == approx(answers["loglik"], rel=1e-4)
    unit = next(unit for unit in result["units"] if unit["reading"] == 6.88)
    found = [unit["remaining"], *unit["remaining_range"]]
    assert found == approx(answers["remaining_median_5_95"], rel=1e-4)
    assert "rates_differ" in result["recommendation"]["doubts"]


def test_own_rates(cases, lasers, wear):
    answers, result = cases["d3_unit_rates"]["answers"], wear(lasers)
    alpha, k, rate = result["fit"]["params"].values()
    assert [alpha, k, rate] == approx([answers[n] for n in ("alpha", "k", "lam")], rel=1e-3)
    assert result["fit"]["loglik"] == approx(answers["loglik"], rel=1e-4)
    assert [(u["name"], u["remaining"]) for u in result["units"] if u["replace"]] == [
        ("L1", 0),
        ("L10", 0),
        ("L6", 0),
    ]
    process = GammaProcess(alpha, k / rate, k)
    paths = Paths.of([np.array([0, 2000.0])] * 2, [np.array([0, x]) for x in (5.48, 3.79)])
    found = quantiles(process.lasting(paths, 10), [0.5, 0.05, 0.95], 2, 1e6).T
    assert found == approx(np.array(answers["remaining_median_5_95"]), rel=1e-3)
    failed = 1 - process.lasting(NEW, 10)(np.array([4000.0]))[0]
    assert failed == approx(answers["failed_by_4000"], rel=1e-3)


def test_a_curve_for_each_unit(cases, wear):
    given, answers = cases["d4_paths"]["inputs"], cases["d4_paths"]["answers"]
    frame = pd.DataFrame(
        {"Cycles": given["kilocycles"]} | {f"Blade {n}": mm for n, mm in enumerate(given["mm"])}
    )
    result = wear(frame, "wear.limit=30 wear.model=path wear.curve=exponential")
    units = sorted(result["units"], key=lambda unit: unit["name"])
    for name in "ab":
        assert [unit["params"][name] for unit in units] == approx(answers[name], rel=1e-5)
    left = [max(age - 500, 0) for age in answers["crossing"]]
    assert [unit["remaining"] for unit in units] == approx(left, abs=1e-3)


@pytest.mark.parametrize("case", ["d5_limit", "d6_limit", "d7_limit_unit_rates"])
def test_the_policys_cost(case, cases):
    given, answers = cases[case]["inputs"], cases[case]["answers"]
    beta = given.get("beta") or given["k"] / given["lam"]
    process, limit = GammaProcess(given["alpha"], beta, given.get("k", np.inf)), given["limit"]
    policies = Policies(cycles_of(process, limit, 0))
    prices, best = Prices(given["Ci"], given["Cp"], given["Ck"]), answers["best"]["cost_rate"]
    assert policies.best_inspection(prices, None).cost == approx(best, rel=1e-3)
    by_age = answers["age_replacement"]["cost_rate"]
    assert policies.best_age(prices).cost == approx(by_age, rel=1e-3)
    if at := given.get("at"):
        fixed = policies.inspecting(prices, at["interval"], at["replace_from"] / limit)
        assert fixed.cost == approx(answers["at"]["cost_rate"], rel=1e-3)
        assert policies.to_failure(prices).cost == approx(answers["run_to_failure"], rel=1e-3)
    simulated = Policies(SimulatedCycles(process, limit, 0, 4000))
    assert simulated.best_inspection(prices, None).cost == approx(best, rel=0.03)


def test_inspection_pays_only_if_units_differ(cases, lasers, wear):
    advised = wear(lasers, COSTS)["recommendation"]
    assert (advised["action"], advised["evidence"]) == ("inspect", "firm")
    best = cases["d7_limit_unit_rates"]["answers"]["best"]
    assert advised["cost"] == approx(best["cost_rate"], rel=1e-3)
    alike = wear(lasers, f"{COSTS} wear.model=gamma")["recommendation"]
    assert (alike["action"], alike["replace_from"]) == ("replace", None)
    assert alike["interval"] == approx(3979.67, rel=0.01)
    cheap = wear(lasers, "wear.limit=10 Ck=1000 Cp=1000 wear.Ci=20")["recommendation"]
    assert cheap["action"] == "run_to_failure"
