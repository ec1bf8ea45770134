"""Against published cases, closed forms and simulations."""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import studyrunner
from benchmarks import overhaul

CASES = json.loads((Path(__file__).parents[2] / "cases/repairable.json").read_text("utf-8"))


def rows_of(inputs):
    if "times_between_failures" in inputs:
        return [("A", age, 1) for age in np.cumsum(inputs["times_between_failures"])]
    failures, ends = inputs["failures"], inputs["end"]
    if not isinstance(ends, list):
        failures, ends = [failures], [ends]
    return [
        row
        for machine, (ages, end) in enumerate(zip(failures, ends, strict=True))
        for row in [*((machine, age, 1) for age in ages), (machine, end, 0)]
    ]


@pytest.mark.parametrize("name", [name for name in CASES if name != "overhaul"])
def test_trend_tests_and_power_law(name, cli, log):
    result = cli(f"{log(rows_of(CASES[name]['inputs']))} Ck=1 Cp=1 --json").result
    trend, fit = result["trend"], result["fit"]
    found = fit["params"] | {
        "loglik": fit["loglik"],
        "laplace": trend["laplace"],
        "laplace_p": trend["p_value"],
        "mil": trend["mil_hdbk"],
        "df": trend["degrees_of_freedom"],
        "mil_p": trend["mil_hdbk_p_value"],
    }
    assert found == approx({key: CASES[name]["answers"][key] for key in found}, rel=1e-5)
    action = "overhaul" if CASES[name]["answers"]["shape"] > 1 else "run_to_failure"
    assert result["recommendation"]["action"] == action


def test_nelsons_valve_seats(cli, log):
    inputs, answers = (CASES["valve_seats"][key] for key in ("inputs", "answers"))
    run = cli(f"{log(rows_of(inputs))} Ck=1 Cp=1")
    rows, curve = {float(row["age"]): row for row in run.table("mcf.csv")}, answers["mcf"]
    for ours, theirs in (("mean", "mean"), ("standard_error", "robust_se")):
        assert [float(rows[age][ours]) for age in curve["age"]] == approx(curve[theirs], rel=1e-5)
    advice = json.loads((run.folder / "result.json").read_text())["recommendation"]
    expected = [answers["overhaul"][key] for key in ("interval", "cost_rate")]
    assert [advice["interval"], advice["cost"]] == approx(expected, rel=1e-5)
    assert "extrapolation" in advice["doubts"]


def test_known_parameters():
    given, answers = (CASES["overhaul"][key] for key in ("inputs", "answers"))
    advice = studyrunner.run(
        analysis="repairable",
        params={name: given[name] for name in ("shape", "scale")},
        Ck=given["repair_cost"],
        Cp=given["overhaul_cost"],
    ).recommendation
    assert [advice.interval, advice.cost] == approx(list(answers.values()), rel=1e-6)
    assert (advice.saving, advice.evidence) == (None, None)


@pytest.mark.parametrize(("costs", "days"), [("Ck=5 Cp=1", 138), ("Ck=1 Cp=3", 524)])
def test_worn_machines(costs, days, cli, worn):
    advice = cli(f"{worn} {costs} --json").result["recommendation"]
    assert (advice["action"], round(advice["interval"])) == ("overhaul", days)
    assert advice["evidence"] == "firm"


def test_the_cost_is_that_of_simulated_events():
    """Each repair leaves a machine as a survivor of its age, from which its next life is drawn."""
    life, random, cycles = stats.weibull_min(2.4, scale=300), np.random.default_rng(3), 200_000

    def simulated(interval):
        ages, spent = np.zeros(cycles), 7.0 * cycles
        while len(ages):
            ages = life.isf(life.sf(ages) * random.random(len(ages)))
            ages = ages[ages < interval]
            spent += 2.0 * len(ages)
        return spent / (cycles * interval)

    law = {"shape": 2.4, "scale": 300}
    result = studyrunner.run(analysis="repairable", params=law, Ck=2, Cp=7, current_interval=800)
    advice = result.recommendation
    assert advice.cost == approx(simulated(advice.interval), rel=0.004)
    assert advice.saving_vs_current == approx(1 - advice.cost / simulated(800), abs=0.003)
    assert advice.cost < min(simulated(advice.interval * factor) for factor in (0.85, 1.15))


def test_late_starts_match_a_direct_maximum(cli, log, machines):
    starts = {"M0": 0, "M1": 300, "M2": 650}
    rows = [row for row in machines(3, 2, 200) if row[1] > starts[row[0]]]
    ages = np.array([age for _, age, event in rows if event == "failure"])

    def loss(logs):
        shape, scale = np.exp(logs)
        expected = sum((1000 / scale) ** shape - (s / scale) ** shape for s in starts.values())
        return expected - np.log(shape / scale * (ages / scale) ** (shape - 1)).sum()

    best = optimize.minimize(loss, [0.5, 5], method="Nelder-Mead", tol=1e-10)
    rows += [(name, age, "start") for name, age in starts.items()]
    fit = cli(f"{log(rows, 'machine,meter,event')} Ck=1 Cp=1 --json").result["fit"]
    assert [*fit["params"].values(), fit["loglik"]] == approx([*np.exp(best.x), -best.fun], 1e-6)


def test_a_held_shape(cli, log):
    rows = [("A", 30, 1), ("A", 100, 0), ("B", 50, 1), ("B", 200, 0)]
    result = cli(f"{log(rows)} Ck=1 Cp=1 params.shape=2 --json").result
    assert result["fit"]["params"] == approx({"shape": 2, "scale": ((100**2 + 200**2) / 2) ** 0.5})
    assert result["fit"]["fixed"] == ["shape"]


@pytest.mark.parametrize("row", [0, 3, 10, 11, 16], ids=lambda row: overhaul.PLAN[row][0].name)
def test_coverage_and_false_alarms(row):
    """A short run of the benchmark, with room for its own scatter."""
    design, _, measure, low, high = overhaul.PLAN[row]
    trials = [overhaul.trial(design, measure, seed) for seed in range(250)]
    assert low - 0.02 <= np.mean([each[0] for each in trials if each]) <= high + 0.02
