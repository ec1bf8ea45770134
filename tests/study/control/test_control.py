import numpy as np
import pytest
from pytest import approx

from studyrunner import StudyError, run, sweep

STAGES = {"early": (6, 0.6, 0.75), "operation": (114, 0.2, 1.1), "ageing": (36, 0.03, 1.94)}


def simulate(vehicles, right, rng):
    """Each check of each vehicle: its age, whether a defect is there, and whether one is called."""
    chance = np.concatenate(
        [b * rate * np.arange(1, n + 1) ** (b - 1) for n, rate, b in STAGES.values()]
    )
    defect = rng.random((vehicles, len(chance))) < chance
    called = defect == (rng.random(defect.shape) < right)
    return np.tile(np.arange(1, len(chance) + 1), vehicles), defect.ravel(), called.ravel()


def test_calibration_recovers_known_parameters(tmp_path):
    age, defect, called = simulate(20_000, 0.8, np.random.default_rng(0))
    names = ["passed", "false alarm", "missed", "Found"]
    counts = np.bincount(4 * age + 2 * defect + called)
    rows = [f"{cell // 4},{names[cell % 4]},{n}\n" for cell, n in enumerate(counts) if n]
    path = tmp_path / "checks.csv"
    path.write_text("Age (months),Outcome,Count\n" + "".join(rows))
    result = run("car_fleet", control={"records": path, "p": "counts"})
    assert result.p == approx(0.8, abs=0.003)
    for stage, (_, rate, beta) in zip(result.stages, STAGES.values(), strict=True):
        assert (stage["lambda"], stage.beta, stage.source) == (
            approx(rate, rel=0.04),
            approx(beta, abs=0.02),
            "records",
        )


def test_simulated_checks_cost_what_is_said():
    _, defect, called = simulate(4000, 0.69, np.random.default_rng(1))
    bill = 2 * 71.5 + 6 * 71.5 * (defect | called) + 157 * defect
    stages = {name: {"lambda": rate, "beta": beta} for name, (_, rate, beta) in STAGES.items()}
    assert run("car_fleet", control={"stages": stages}).total_cost == approx(
        bill.sum() / 4000 + 13 * 900, rel=2e-3
    )


def test_tau_can_run_in_years_over_the_whole_life():
    ageing = run("car_fleet", control={"tau_from": "life", "tau_step": 1 / 12}).stages[2]
    assert ageing.last_check == approx(275.99 + 453.01 * 1.94 * 0.03 * 13**0.94)


def test_perfect_diagnosis_removes_the_false_alarms():
    table = sweep("car_fleet", grid={"control.p": [0.69, 1]})
    assert table.false_alarms_cost[1] == 0
    assert table.total_cost[0] - table.total_cost[1] == approx(table.false_alarms_cost[0])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("age,outcome\n1,found\n2,perhaps\n", "row 3.*'perhaps'"),
        ("age,outcome\n200,found\n", "outside"),
        ("month,what\n1,found\n", "Rename"),
    ],
)
def test_bad_records(text, cause, tmp_path):
    (tmp_path / "r.csv").write_text(text)
    with pytest.raises(StudyError, match=cause):
        run("car_fleet", control={"records": tmp_path / "r.csv"})


def test_a_stage_without_an_estimate_says_so(tmp_path, codes):
    (tmp_path / "r.csv").write_text("age,outcome\n1,passed\n2,passed\n")
    records = {"records": tmp_path / "r.csv"}
    assert "not_calibrated" in codes(run("car_fleet", control=records))
    with pytest.raises(StudyError, match="no check met a defect"):
        run("car_fleet", control=records | {"stages": {"early": {"beta": None}}})


def test_more_checks_cost_more_each_year():
    assert sweep(
        "car_fleet", grid={"control.checks_per_year": [4, 12, 52]}
    ).yearly_cost.is_monotonic_increasing
