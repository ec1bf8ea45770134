import numpy as np
import pandas as pd
import pytest
from pytest import approx

from studyrunner import StudyError, run


@pytest.fixture
def lives():
    rng = np.random.default_rng(0)
    times = np.r_[100 * rng.weibull(3, 30), 500 * rng.weibull(2, 30), 50]
    return pd.DataFrame({"part": ["seal"] * 30 + ["belt"] * 30 + ["lone"], "time": times})


@pytest.fixture
def fleet(lives, tmp_path):
    def fleet(costs, **keys):
        (tmp_path / "costs.csv").write_text(costs)
        return run(
            {"data": lives}, data={"group": "part"}, fleet={"costs": tmp_path / "costs.csv"}, **keys
        )

    return fleet


def test_each_component_equals_its_own_study(fleet, lives):
    result = fleet("Component;Ck;Cp;units\nSEAL;10;;2\nbelt;900;100;3\n", Cp=1, Ck=7)
    belt, lone, seal = sorted(result.components, key=lambda component: component.name)
    for component, keys, units in (
        (belt, {"Ck": 900, "Cp": 100}, 3),
        (seal, {"Ck": 10, "Cp": 1}, 2),
    ):
        own = run(data=lives[lives.part == component.name], **keys)
        assert component.recommendation == own.recommendation
        assert component.saving_rate == approx(
            units * (own.run_to_failure.cost - own.recommendation.cost)
        )
    assert (lone.recommendation.evidence, lone.prior.source) == ("tentative", "default")


def test_a_component_without_costs_is_a_row_and_a_misspelt_one_is_warned_of(fleet, codes):
    result = fleet("component,Ck,Cp\nseal,10,1\nbelts,5,1\n")
    assert "Ck is missing" in result.components[1].error
    assert "unknown_component" in codes(result)


@pytest.mark.parametrize(
    ("costs", "cause"),
    [
        ("component,Ck,Cp\nseal,-1,1\n", "row 2.*above 0"),
        ("component,Ck\nseal,3\nSeal,4\n", "twice"),
        ("component,Ck\nseal,3\n", "is missing"),
        ("name,price\nseal,3\n", "Rename"),
    ],
)
def test_bad_cost_tables(costs, cause, fleet):
    with pytest.raises(StudyError, match=cause):
        fleet(costs)


def test_the_packaged_fleet_recovers_what_was_simulated(cli):
    done = cli("component=pumps")
    rows = {row["component"]: row for row in done.table("summary.csv")}
    assert (next(iter(rows)), list(rows)[-1], len(rows)) == ("seal", "casing", 5)
    assert (float(rows["seal"]["shape"]), float(rows["seal"]["scale"])) == approx(
        (2.8, 240), rel=0.2
    )
    # The sensors don't wear out, but they are replaced at 365 days, so the log can't show that.
    assert (rows["sensor"]["cost_optimum"], rows["sensor"]["interval"]) == ("", "730.0")
    assert (rows["casing"]["action"], rows["casing"]["warnings"]) == (
        "run_to_failure",
        "no_failures",
    )
    again = cli(
        [str(done.folder / "lives.csv"), "data.group=component", "Ck=2400", "Cp=350"]
    ).table("summary.csv")
    assert again[0]["interval"] == rows["seal"]["interval"]


@pytest.mark.parametrize(
    ("start", "fits"),
    [
        ([], [1.65806, 175.543, 1.50964, 151.244]),
        (["data.start=2015-01-01"], [1.72561, 143.750, 1.62013, 118.609]),
    ],
)
def test_microsofts_predictive_maintenance_sample(start, fits, cli, public_data):
    files = [public_data("PdM_maint.csv"), f"data.failure_log={public_data('PdM_failures.csv')}"]
    done = cli(
        "data.asset=machineID data.group=comp data.date=datetime unit=day Ck=5 Cp=1 --json",
        *files,
        *start,
    )
    assert done.result["name"] == "PdM_maint"
    first, second = sorted(done.result["components"], key=lambda c: c["name"])[:2]
    assert [*first["fit"]["params"].values(), *second["fit"]["params"].values()] == approx(
        fits, rel=1e-5
    )
    if not start:
        assert [*first["data"].values(), *second["data"].values()] == [192, 619, 0, 259, 605, 0]


def test_a_key_that_the_table_always_overrules_is_warned_of(codes):
    assert "unused_setting" in codes(run("pumps", Ck=9000))


def test_the_cost_table_spells_names_as_the_data_may(fleet, lives, codes):
    result = fleet("component,Ck\nSeal.,10\n", Ck=2, Cp=1)
    seal = next(component for component in result.components if component.name == "seal")
    assert seal.recommendation == run(data=lives[lives.part == "seal"], Ck=10, Cp=1).recommendation
    assert "unknown_component" not in codes(result)


@pytest.fixture
def mixed_fleet(tmp_path):
    """Components of many sizes and kinds, one of them with no failure."""
    rng, lines = np.random.default_rng(17), ["component,time,failed", "idle,5,0"]
    for part in range(14):
        size = rng.choice([6, 30, 32, 90])
        life = 100 * rng.weibull(rng.choice([1, 2, 5]), size)
        life = np.where(rng.random(size) < 0.25 * (part % 2), 0.1 * life, life)
        end = rng.uniform(60, 300, size)
        lines += [f"p{part},{min(a, b):.4f},{int(a <= b)}" for a, b in zip(life, end, strict=True)]
    (tmp_path / "mixed.csv").write_text("\n".join(lines))
    return "mixed.csv Ck=8 Cp=1 --json"


@pytest.mark.parametrize("more", ["", "tp=1 tk=9 discount_rate=0.001"])
def test_a_component_has_the_digits_of_its_single_run(more, mixed_fleet, cli):
    fleet = cli(f"{mixed_fleet} {more} data.group=component").result
    # The others rest on the fleet's prior.
    alone = [c for c in fleet["components"] if c["data"]["failures"] and "prior" not in c]
    assert len(alone) > 5
    assert len({c["basis"]["distribution"] for c in alone}) > 1
    for own in alone:
        line = f"{mixed_fleet} {more} data.where.component={own['name']} uncertainty.samples=0"
        single = cli(line).result
        for key in ("recommendation", "fit", "basis", "optima", "strategies"):
            assert own[key] == single[key]
        others = {(fit["distribution"], fit.get("interval")) for fit in single["fits"]}
        assert {(fit["distribution"], fit.get("interval")) for fit in own["fits"]} <= others


def test_launchers_give_the_same_fleet(mixed_fleet, spawn, tmp_path):
    launchers = {
        "own": "",
        "joblib": "hydra/launcher=joblib hydra.launcher.n_jobs=2 --batches=3",
        "submitit": "hydra/launcher=submitit_local --batches=2",
    }
    for name, more in launchers.items():
        process = spawn(*f"{mixed_fleet} data.group=component output.dir={name} {more}".split())
        assert (process.communicate()[1], process.returncode) == ("", 0)
    for name in ("result.json", "summary.csv", "fits.csv", "report.html"):
        assert len({(tmp_path / side / name).read_bytes() for side in launchers}) == 1
    assert {path.name for path in tmp_path.iterdir()} == {"mixed.csv", *launchers}
