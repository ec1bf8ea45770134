import shlex

import numpy as np
import pytest
from pytest import approx

from studyrunner import run, sweep
from studyrunner.study.part.model import best_fit

PART = "params.shape=2.5 params.scale=1000 Cp=1"


def test_rows_equal_single_runs(cli):
    grid = (
        "Ck=500,3000 tk=20,60 fit=life_table,mle availability=renewal,operational "
        "ranking=topsis,vikor"
    )
    rows = cli(f"-m component=clutch {grid}").table("summary.csv")
    assert list(rows[0]) == [
        *(
            "Ck",
            "tk",
            "fit",
            "availability.name",
            "ranking",
            "action",
            "interval",
            "cost",
            "availability",
        ),
        *("saving", "cost_optimum", "availability_optimum", "shape", "scale"),
        *("basis", "evidence", "error", "overrides"),
    ]
    assert len(rows) == 32
    for row in rows[::3]:
        single = cli(
            "component=clutch uncertainty.samples=0 --json", *shlex.split(row["overrides"])
        ).result
        expected = single["recommendation"] | single["fit"]["params"] | {"basis": "weibull"}
        expected |= {
            f"{name}_optimum": found["interval"] for name, found in single["optima"].items()
        }
        for key in list(row)[5:-2]:
            assert row[key] == ("" if expected[key] is None else str(expected[key]))


def test_a_sweep_over_costs_fits_once(monkeypatch):
    calls, fit_life = [], best_fit.fit_life
    monkeypatch.setattr(best_fit, "fit_life", lambda *a: calls.append(a) or fit_life(*a))
    assert len(sweep("clutch", grid={"Ck": np.arange(2000, 2010), "Cp": range(500, 503)})) == 30
    assert len(calls) == 1


def test_grammar(cli):
    rows = cli(
        [
            "-m",
            "component=clutch",
            "weights.cost=range(0, 0.31, 0.1)",
            "normalization=glob(m*,exclude=max)",
        ]
    ).table("summary.csv")
    assert [(r["weights.cost"], r["normalization"]) for r in rows] == [
        (w, "minmax") for w in ("0.0", "0.1", "0.2", "0.3")
    ]


def test_a_study_files_sweep_and_cases_combine(cli, tmp_path):
    (tmp_path / "s.yaml").write_text(
        "params: {shape: 2.5, scale: 1000}\nCp: 1\nsweep: {Ck: 'range(5, 7)'}\n"
        "cases:\n  base:\n  patched: {cost: minimal_repair, params.scale: 2000}\n"
    )
    rows = cli("s.yaml").table("summary.csv")
    assert [(r["case"], r["Ck"]) for r in rows] == [
        ("base", "5"),
        ("base", "6"),
        ("patched", "5"),
        ("patched", "6"),
    ]
    assert [float(r["interval"]) for r in rows[::2]] == approx([493.047, 2 * 446.658], rel=1e-5)
    assert sweep(tmp_path / "s.yaml").interval.tolist() == [float(row["interval"]) for row in rows]
    assert len(cli("s.yaml Ck=5").table("summary.csv")) == 2
    assert cli("s.yaml Ck=5 cases=null --json").result["recommendation"]["interval"] == approx(
        493.047
    )


def test_a_setting_goes_to_the_options_that_have_it():
    table = sweep(
        "clutch",
        grid={"ranking": ["topsis", "vikor"], "ranking.v": [0.5, 1]},
        normalization="minmax",
    )
    assert table.interval.tolist() == [307, 307, 306, 308]
    table = sweep(
        "clutch", grid={"weighting": "glob(*)"}, **{"weighting.matrix": [[1, "1/9"], [9, 1]]}
    )
    assert table.error.isna().all()
    assert table.interval[0] == 291  # a weight of 0.1 on cost


def test_components_and_files_can_be_swept(cli, tmp_path):
    done = cli("-m component=clutch,cardan criteria=[cost]")
    assert [(r["component"], round(float(r["interval"]))) for r in done.table("summary.csv")] == [
        ("clutch", 286),
        ("cardan", 165),
    ]
    for name, factor in (("a", 1), ("b", 2)):
        (tmp_path / name).mkdir()
        (tmp_path / name / "t.csv").write_text(
            "time\n" + "".join(f"{t * factor}\n" for t in (4, 5, 7, 8))
        )
    files = cli("-m data.path=a/t.csv,b/t.csv,gone.csv Ck=5 Cp=1")
    first, second, gone = files.table("summary.csv")
    assert float(second["interval"]) == approx(2 * float(first["interval"]))
    assert (first["data.path"], second["data.path"]) == ("t.csv", "b/t.csv")
    assert "gone.csv" in gone["error"]
    assert cli("verify", done.folder).code == cli("verify", files.folder).code == 0


def test_a_failed_point_is_a_row(cli):
    done = cli(f"-m {PART} Ck=5,-1,6")
    assert done.code == 1
    assert [(bool(r["interval"]), "Ck is -1" in r["error"]) for r in done.table("summary.csv")] == [
        (True, False),
        (False, True),
        (True, False),
    ]


def test_uncertainty_is_off_unless_asked_for():
    assert "interval_low" not in sweep("clutch", grid={"Ck": [3000]})
    row = sweep("clutch", grid={"Ck": [3000]}, uncertainty={"samples": 50}).iloc[0]
    assert [row.interval_low, row.interval_high] == run(
        "clutch", uncertainty={"samples": 50}
    ).uncertainty.interval


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("Ck=range(1,1e12)", "limit"),
        ("Ck=range(1,3000) tcr=range(1,3000)", "limit"),
        ("Ck=range(5,1)", "no values"),
        ("Ck=range(1.0,5,0)", "no values"),
        ("Ck=interval(1,5)", "no steps"),
        ("Ck=glob(*)", "isn't a group"),
        ("Ck=5 ranking=glob(z*)", "no values"),
        ("Ck=5 Cpp=1,2", "Unknown key 'Cpp'"),
        ("Ck=5 ranking=topsis,vicor", "vikor"),
        ("Ck=5 ranking=topsis,waspas ranking.v=0.2", "ranking.v"),
        ("tcr=1,2", "Ck is missing"),
        ("Ck=5 output.runs=true,false", "can't vary"),
    ],
)
def test_refused_before_starting(line, cause, refused):
    assert cause in refused(f"-m {PART} {line}")


def test_rows_say_where_they_came_from():
    table = sweep("clutch", grid={"current_interval": [286, 500]}, fit="mle", distribution="auto")
    assert table.family.tolist() == ["lognormal"] * 2
    assert table.saving_vs_current[1] > 0.2 > table.saving_vs_current[0] >= 0
    table = sweep("clutch", grid={"ranking.name": {"topsis", "vikor"}, "ranking.v": [0.1]})
    assert table.overrides.tolist() == ["ranking=topsis", "ranking=vikor ranking.v=0.1"]


def test_cases_from_the_command_line(cli):
    rows = cli("cases.a.component=clutch cases.a.ranking=vikor cases.b.component=clutch").table(
        "summary.csv"
    )
    assert [(row["case"], row["interval"]) for row in rows] == [("a", "306.0"), ("b", "286.0")]
    assert cli(f"{PART} Ck=5 cases.a=null --json").result["analysis"] == "interval"
    rows = cli(f"-m {PART} Ck=5 unit=choice(h,day)").table("summary.csv")
    assert [row["unit"] for row in rows] == ["h", "day"]
