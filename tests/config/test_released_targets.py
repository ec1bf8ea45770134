"""A study file may name a packaged class by the path that it had in any release."""

import json
from pathlib import Path

import pytest

from studyrunner import ConfigError, run
from studyrunner.config.catalog import Catalog

RELEASED = json.loads((Path(__file__).parents[1] / "cases/released_targets.json").read_text())
SETTINGS = {
    "delay_time": {"defect_rate": 0.1, "Ci": 1},
    "failure_finding": {"Ci": 1},
    "imperfect_service": {"Cs": 1, "q": 0.5},
    "ahp": {"matrix": [[1, 2], [0.5, 1]]},
}


@pytest.mark.parametrize(("option", "target"), RELEASED.items())
def test_a_released_target_is_still_its_option(option, target):
    group, name = option.split("=")
    by_target, by_name = (
        Catalog().choose(group, {key: value, **SETTINGS.get(name, {})}).strategy
        for key, value in (("_target_", target), ("name", name))
    )
    assert type(by_target) is type(by_name)


def test_an_option_in_a_config_folder_keeps_its_released_target(cli, write):
    write({"mine/cost/patch.yaml": "_target_: studyrunner.policy.policies.MinimalRepair"})
    line = "params.shape=2 params.scale=100 Ck=4 Cp=1 cost=patch --config-dir mine --json"
    # Barlow and Hunter: scale * (Cp / (Ck * (shape - 1))) ** (1 / shape).
    assert cli(line).result["optima"]["cost"]["interval"] == pytest.approx(50)


def test_a_released_module_offers_nothing_but_its_strategies():
    with pytest.raises(ConfigError, match="isn't one of its packaged strategies"):
        run("clutch", cost={"_target_": "studyrunner.policy.policies.Cycle"})
