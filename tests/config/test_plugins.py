import json
import re

import pytest
from pytest import approx

from studyrunner import ConfigError, Cycle, run, sweep
from studyrunner.decision.ranking import Vikor


@pytest.fixture
def plugin(checkout, tmp_path):
    """The examples of docs/strategies.md, saved as it says."""
    blocks = re.findall(
        r"```\w+\n(# (\S+\.(?:py|yaml))\n.*?)```",
        (checkout / "docs/strategies.md").read_text("utf-8"),
        re.S,
    )
    assert len(blocks) == 3
    for text, name in blocks:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text, "utf-8")


def result_of(process):
    out, err = process.communicate()
    assert process.returncode == 0, err
    return json.loads(out)


def test_own_strategies_from_outside_the_package(plugin, spawn, refused, clutch_times):
    line = (
        "component=clutch fit=mle distribution=rayleigh ranking=maximin "
        "normalization=minmax output.dir=a"
    )
    result = result_of(spawn(*line.split(), "--plugin", "mine", "--json"))
    assert result["fit"]["params"]["scale"] == approx((clutch_times**2).mean() ** 0.5)
    same = run(
        "clutch",
        fit="mle",
        params={"shape": 2},
        normalization="minmax",
        ranking={"name": "vikor", "v": 0},
    )
    assert result["recommendation"]["interval"] == same.recommendation.interval
    assert result_of(spawn("verify", "a", "--plugin", "mine.py", "--json"))["verified"]
    assert "--plugin" in refused("a/config.yaml --config-dir conf")


def test_a_plugin_cannot_lend_what_it_imported(plugin, spawn):
    process = spawn("component=clutch", "ranking._target_=mine.dataclass", "--plugin", "mine")
    assert "isn't a class defined in the plugin" in process.communicate()[1]


def test_a_plugin_that_is_not_there(refused):
    assert "can't be imported" in refused("component=clutch --plugin nowhere")


def test_a_config_folder_adds_options_and_the_archive_does_without_it(cli, tmp_path):
    files = {
        "ranking/careful.yaml": "defaults: [vikor, _self_]\nv: 1\n",
        "component/clutch.yaml": "\ufeff# @package _global_\nparams: {shape: 2.5, scale: "
        "1000}\nCk: 5\nCp: 1\n",
    }
    for name, text in files.items():
        (tmp_path / "own" / name).parent.mkdir(parents=True)
        (tmp_path / "own" / name).write_text(text, "utf-8")
    done = cli("--config-dir own component=clutch ranking=careful")
    assert "493" in done.out
    assert "{name: vikor, v: 1}" in (done.folder / "config.yaml").read_text()
    assert cli("verify", done.folder).code == 0


def test_a_strategy_object_from_python():
    class Patched:
        def cycle(self, life, interval):
            return Cycle(interval, 1.0, life.cumulative_hazard(interval))

    result = run(params={"shape": 2.5, "scale": 1000}, Ck=5, Cp=1, cost=Patched())
    assert result.recommendation.interval == approx(446.658, rel=1e-5)


def test_strategy_objects_take_settings_and_can_be_swept():
    grid = {"ranking.v": [0.5, 1]}
    assert sweep("clutch", grid=grid, ranking=Vikor(0.2)).interval.tolist() == [306, 308]
    table = sweep("clutch", grid={"ranking": [Vikor(1), "vikor"]})
    assert table[["ranking", "interval"]].to_numpy().tolist() == [
        ["Vikor(v=1)", 308],
        ["vikor", 306],
    ]
    with pytest.raises(ConfigError, match="bogus"):
        run("clutch", ranking=Vikor(), **{"ranking.bogus": 1})


@pytest.mark.parametrize("text", ["defaults: [clutch]", "component: clutch"])
def test_a_component_builds_on_a_packaged_one(text, cli, tmp_path):
    (tmp_path / "own/component").mkdir(parents=True)
    (tmp_path / "own/component/mine.yaml").write_text(
        f"{text}\nnormalization: minmax\nexpect: []\n"
    )
    done = cli("--config-dir own component=mine --json")
    assert (done.result["recommendation"]["interval"], done.err) == (308, "")
