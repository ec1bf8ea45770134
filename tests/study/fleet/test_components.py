import shutil

import pandas as pd
import pytest
from pytest import approx

import studyrunner

STUDY = """
unit: h
Ck: 400
components:
  seal: {data: seals.csv, Ck: 3000, Cp: 600, tp: 90 min, tk: 2 day, units: 12}
  belt: {params: {shape: 2, scale: 900}, Cp: 90, cost: block_replacement}
  gearbox: parts/gearbox.yaml
"""


@pytest.fixture(autouse=True)
def files(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "plant.yaml").write_text(STUDY)
    (tmp_path / "seals.csv").write_text("time\n410\n520\n640\n700\n910\n")
    (tmp_path / "parts/seals.csv").write_text("time\n4100\n5900\n6400\n8800\n")
    (tmp_path / "parts/gearbox.yaml").write_text("data: seals.csv\nCk: 9000\nCp: 900\n")


def intervals(result):
    return {
        each["name"]: each["recommendation"]["interval"]
        for each in result["components"]
        if each["recommendation"]
    }


def test_each_component_is_the_study_that_it_would_be_alone(cli):
    alone = {
        "seal": "seals.csv Ck=3000 Cp=600 tp=1.5 tk=48",
        "belt": "params.shape=2 params.scale=900 Ck=400 Cp=90 cost=block_replacement",
        "gearbox": "parts/gearbox.yaml",
    }
    expected = {
        n: cli(line, "--json").result["recommendation"]["interval"] for n, line in alone.items()
    }
    assert intervals(cli("plant.yaml --json").result) == approx(expected)


def test_it_archives_without_its_files_and_sweeps(cli, tmp_path):
    folder = cli("plant.yaml components.seal.data.time=time", report=True).folder
    swept = cli("-m plant.yaml components.belt.Cp=90,120 components.seal.tp=1h,2h", report=True)
    costs = [float(row["cost"]) for row in swept.table("summary.csv")]
    last = cli("plant.yaml components.belt.Cp=120 components.seal.tp=2 --json").result
    assert costs[3] == approx(last["total"]["cost"])
    assert len(set(costs)) == 4
    shutil.rmtree(tmp_path / "parts")
    assert cli("verify", folder).code == cli("verify", swept.folder).code == 0


def test_from_python_with_a_table_in_memory():
    parts = {"a": {"data": pd.DataFrame({"time": [4, 5, 7, 9]})}, "b": {"data": [40, 50, 70, 90]}}
    found = intervals(studyrunner.run({"components": parts, "Ck": 5, "Cp": 1}))
    assert found["b"] == approx(10 * found["a"], rel=1e-6)


def test_components_can_change_and_add_to_those_of_a_column(cli, refused):
    more = "components.fan.params={shape:3,scale:500} components.fan.Ck=9 components.fan.Cp=1"
    line = "component=pumps ~plan components.seal.Cp=2400"
    found = intervals(cli(line, *more.split(), "--json").result)
    assert found["seal"] is None
    assert found["fan"] == approx(
        studyrunner.run(params={"shape": 3, "scale": 500}, Ck=9, Cp=1).recommendation.interval
    )
    assert "Did you mean 'seal'" in refused("component=pumps components.sael.Ck=1")


@pytest.mark.parametrize(
    ("more", "named"),
    [
        ("components.belt.Cpp=1", "In components.belt: Unknown key 'Cpp'"),
        ("~components.belt.Cp", "In components.belt: Cp is missing"),
        ("components.belt.unit=day", "give them all the same"),
        ("components.belt.currency=JPY", "give them all the same"),
        ("components.belt.usage=10h/day", "give them all the same"),
        ("components.belt.plan.horizon=3", "belongs to the whole study"),
        ("components.seal.data.time=age", "components.seal.data.time"),
        ("components.fan=fan.yaml", "fan.yaml"),
    ],
)
def test_a_mistake_is_named_with_its_component(refused, more, named):
    assert named in refused(f"plant.yaml {more}")


def test_with_current_intervals_the_plan_leads_with_what_it_saves_on_them(cli, checkout, tmp_path):
    for name in ("fleet_lives.csv", "fleet_costs.csv"):
        shutil.copy(checkout / "tests/cases/advice" / name, tmp_path)
    line = "fleet_lives.csv data.group=component fleet.costs=fleet_costs.csv distribution=weibull"
    result = cli(line, "--json").result
    first = result["components"][0]
    assert (first["name"], first["saving_rate_vs_current"]) == ("fuse", approx(49.74, abs=0.01))
    assert result["total"]["saving_rate_vs_current"] == approx(49.90, abs=0.01)
    assert "that saves about 50 per unit of time" in " ".join(cli(line).out.splitlines()[:2])
