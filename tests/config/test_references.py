import shlex

import pytest
import yaml
from pytest import approx

from studyrunner import ConfigError, run, sweep

LIFE = {"params": {"shape": 2.5, "scale": 1000}}
PART = "params.shape=2.5 params.scale=1000 Cp=600 unit=h"


@pytest.mark.parametrize(
    ("line", "key", "value"),
    [
        ("Ck=${mul:5,${Cp}}", "Ck", 3000),
        ("'Ck=${add: ${mul:1.1, ${Cp}}, ${sub:${Cp},1e2}}'", "Ck", 1160),
        ("Ck=${div:${params.scale},0.5}", "Ck", 2000),
        ("Ck=${mul:2,${Cp}} Cp={parts:100,labour:50}", "Ck", 300),
        ("Ck=900 tk=${mul:4,${tp}} 'tp=90 min'", "tk", "360 min"),
        ("Ck=900 tp=3 'tk=${tp} day'", "tk", "3 day"),
        ("Ck=900 name=${ranking}_${Ck}", "name", "weighted_sum_900"),
        ("Ck=900 evaluate_at=[${Cp},${mul:2,${evaluate_at[0]}}]", "evaluate_at", [600, 1200]),
        (
            "Ck=900 candidates={start:${..Cp},stop:${mul:2,${.start}}}",
            "candidates",
            {"start": 600, "stop": 1200},
        ),
    ],
)
def test_values(line, key, value, cli):
    done = cli([*PART.split(), *shlex.split(line), "--cfg", "job"])
    assert yaml.safe_load(done.out)[key] == value, done.err


def test_references_follow_each_point(write, cli, tmp_path):
    write(
        {
            "s.yaml": "params: {shape: 2.5, scale: 1000}\nname: at ${Cp}\nCk: ${mul:5,${Cp}}\n"
            "sweep: {Cp: [1, 20]}\ncases: {same: {}, long: {params.scale: '${mul:1000,${Cp}}'}}\n"
        }
    )
    done = cli("s.yaml")
    rows = done.table("summary.csv")
    assert [float(row["interval"]) for row in rows] == approx([493.047] * 3 + [20 * 493.047])
    assert float(rows[1]["cost"]) == approx(20 * float(rows[0]["cost"]))
    (tmp_path / "s.yaml").unlink()
    assert cli("verify", done.folder).code == 0
    rows = cli(f"-m {PART} Ck=${{mul:5,${{Cp}}}},3000").table("summary.csv")
    assert rows[0]["cost"] == rows[1]["cost"]
    assert rows[0]["overrides"] == "'Ck=${mul:5,${Cp}}'"


def test_a_path_follows_a_key(write, cli, refused):
    write({"a/pump.csv": "time\n4\n5\n9\n", "a/s.yaml": "data: ${name}.csv\nCk: 5\nCp: 1\n"})
    assert cli("a/s.yaml name=pump --json").result["data"]["failures"] == 3
    assert "can't follow a sweep" in refused("-m a/s.yaml sweep.name=[pump,fan]")


def test_a_components_reference_means_its_own_key():
    components = {
        "a": {"Cp": 7},
        "b": {"Cp": "${mul:3,${components.a.Cp}}"},
        "d": {"Cp": 7, "Ck": "${components.a.Ck}"},
        "e": {"Cp": 2, "Ck": "${..c.Ck}"},
        "c": {"Cp": 2, "Ck": "${mul:${Cp},5}"},
    }
    result = run(LIFE, Ck="${mul:5,${Cp}}", components=components)
    assert [c["recommendation"]["interval"] for c in result.components] == approx([493.047] * 5)
    doubled = run(LIFE, Ck=10, Cp=1, components={"a": {"Cp": "${mul:2,${Cp}}"}})
    assert doubled.components[0].recommendation.interval == approx(493.047)


def test_a_reference_is_not_left_behind_by_a_table(write, refused):
    lives = "".join(f"{part},{age}\n" for part in "ab" for age in (4, 5, 7, 9))
    write({"l.csv": "component,time\n" + lives, "c.csv": "component,Cp\na,1\nb,50\n"})
    line = "l.csv data.group=component fleet.costs=c.csv Cp=1 Ck=${mul:5,${Cp}}"
    assert "can't follow a table" in refused(line)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"Ck": "${Ck}"}, "cycle: Ck → Ck"),
        ({"tp": "${tk}", "tk": "${tp}"}, "tp → tk → tp"),
        ({"params": {"shape": "${params}"}}, "cycle"),
        ({"Ck": "${Cpp}"}, "Did you mean 'Cp'"),
        ({"Ck": "${tp}"}, "tp, which isn't set"),
        ({"Ck": "${div:1,0}"}, "divides by 0"),
        ({"Ck": "${mul:1,5,${Cp}}"}, "two values"),
        ({"Ck": "${mul:1e99,1e99}"}, "too large"),
        ({"Ck": "${mul:two,2}"}, "isn't a number"),
        ({"tp": "${add:1 h,1}"}, "units don't agree"),
        ({"Ck": "${Cp"}, "can't be read"),
        ({"Ck": "${${name}:1,2}"}, "can't be read"),
        ({"Ck": "${mul:2,${oc.env:HOME}}"}, "can't read the environment"),
        ({"Ck": "${eval:'1'}"}, "only resolvers"),
        ({"Ck": "${add:1," * 40 + "1" + "}" * 40}, "30 levels"),
        (
            {"weights": {"a0": "x"} | {f"a{i + 1}": f"${{.a{i}}}" * 2 for i in range(25)}},
            "too large",
        ),
        (
            {"weights": {"a0": 1} | {f"a{i + 1}": [f"${{..a{i}}}"] * 9 for i in range(25)}},
            "too large",
        ),
    ],
)
def test_refused(keys, cause):
    for call in (run, sweep):
        with pytest.raises(ConfigError, match=cause):
            call(LIFE | {"Ck": 5, "Cp": 1} | keys)
