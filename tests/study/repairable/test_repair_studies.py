"""Reports, sweeps, fleets, folders and refusals."""

import pytest
from pytest import approx

FLEET = "machine,meter,event,component"


@pytest.fixture
def fleet(log, machines):
    rows = [(*row, "engine") for row in machines(5, 2.5, 300) if row[2] == "failure"]
    rows += [(*row, "pump") for row in machines(4, 0.5, 10) if row[2] == "failure"]
    rows += [("M0", 70, "failure", "horn"), *((f"M{n}", 1000, "reading", "") for n in range(6))]
    return f"{log(rows, FLEET)} data.group=component"


def test_a_folder_has_a_report_and_verifies(cli, worn):
    run = cli(f"{worn} Ck=5 Cp=1 current_interval=365", report=True)
    assert "Overhaul every 138 days: that saves" in run.out
    assert {path.stem for path in run.folder.glob("figures/*")} == {"cost", "mcf", "histories"}
    assert sum(int(row["failures"]) for row in run.table("machines.csv")) == 65
    assert cli("verify", run.folder).code == 0
    assert "recommendation.interval" in cli("diff", run.folder, cli(f"{worn} Ck=5 Cp=2").folder).out


@pytest.mark.parametrize("shape", [0.5, 1, 2])
def test_a_report_without_data(shape, cli):
    run = cli(f"analysis=repairable params.shape={shape} params.scale=9 Ck=1 Cp=3", report=True)
    assert ("an overhaul doesn't pay" in run.out) == (shape <= 1)


def test_a_sweep_is_its_studies(cli, worn):
    run = cli(f"{worn} Ck=1 -m Cp=1,2,3", report=True)
    alone = cli(f"{worn} Ck=1 Cp=3 --json").result["recommendation"]
    assert float(run.table("summary.csv")[2]["interval"]) == approx(alone["interval"], rel=1e-12)
    assert "the interval runs from" in run.out
    assert cli("verify", run.folder).code == 0


def test_a_fleet(cli, fleet, tmp_path):
    (tmp_path / "costs.csv").write_text("component,Cp\nengine,4\n")
    run = cli(f"{fleet} Ck=1 Cp=1 fleet.costs=costs.csv", report=True)
    plan = {row["component"]: row for row in run.table("summary.csv")}
    actions = {"engine": "overhaul", "pump": "run_to_failure", "horn": ""}
    assert {name: row["action"] for name, row in plan.items()} == actions
    shape, scale, interval = (float(plan["engine"][key]) for key in ("shape", "scale", "interval"))
    assert interval == approx(scale * (4 / (shape - 1)) ** (1 / shape))
    assert plan["pump"]["units"] == "6"  # with the machines that only have a reading
    assert cli("verify", run.folder).code == 0
    assert cli(f"{fleet} Ck=1 -m Cp=1,2 --json").result["failed"] == 0


def test_kinds_of_machine_share_no_rows(cli, log, machines):
    rows = machines(3, 2, 300) + machines(2, 2, 300, name="N")
    rows = [(*row, row[0][0] * (row[2] == "failure")) for row in rows]
    result = cli(f"{log(rows, FLEET)} data.group=component Ck=1 Cp=1 --json").result
    assert {c["name"]: c["units"] for c in result["components"]} == {"M": 3, "N": 2}


@pytest.mark.parametrize(
    "setting",
    [
        *("tp=1", "discount_rate=0.1", "constraints.max_cost=1", "prior.shape=[1,3]"),
        *("conditions.site=hot", "data.covariates=Machine", "data.mode=Event"),
        *("distribution=lognormal", "fit=rank_x", "cost=block_replacement", "ranking=topsis"),
    ],
)
def test_what_has_no_meaning_is_refused_with_the_reason(setting, refused, worn):
    assert "has no use in analysis=repairable, as " in refused(f"{worn} Ck=5 Cp=1 {setting}")


def test_what_is_missing(refused, worn):
    assert "the cost of an overhaul" in refused(f"{worn} Ck=5")
    assert "only params.shape" in refused(f"{worn} Ck=5 Cp=1 params.scale=3")
    assert "needs params.scale" in refused("analysis=repairable Ck=5 Cp=1 params.shape=2")


def test_any_exception_in_one_component_leaves_the_others_answered(cli, fleet, monkeypatch):
    from studyrunner.study.repairable.advice import Advice

    advise = Advice.of

    def failing(study, cache, log, unit):
        if log.spells.repairs.failures == 1:
            raise ZeroDivisionError("a fault")
        return advise(study, cache, log, unit)

    monkeypatch.setattr(Advice, "of", failing)
    components = {c["name"]: c for c in cli(f"{fleet} Ck=1 Cp=5 --json").result["components"]}
    assert "a fault" in components["horn"]["error"]
    assert components["engine"]["recommendation"]
