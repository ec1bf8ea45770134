"""A plugin with a packaged policy's formula and traits is treated as that policy is."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from studyrunner import ConfigError, Cycle, PolicyTraits, run
from studyrunner.policy.renewal import renewal_function

CHECKOUT = Path(__file__).parents[2]
ADVICE = CHECKOUT / "tests/cases/advice"


@dataclass(frozen=True)
class Age:
    traits = PolicyTraits(clock="age")

    def cycle(self, life, interval):
        hazard = life.cumulative_hazard(interval)
        return Cycle(life.restricted_mean(interval), np.exp(-hazard), -np.expm1(-hazard))


@dataclass(frozen=True)
class Block:
    traits = PolicyTraits(clock="calendar")

    def cycle(self, life, interval):
        return Cycle(interval, 1.0, renewal_function(life)(interval))


@dataclass(frozen=True)
class Minimal:
    traits = PolicyTraits(repair="minimal", clock="calendar")

    def cycle(self, life, interval):
        return Cycle(interval, 1.0, life.cumulative_hazard(interval))


COPIES = {"age_replacement": Age(), "block_replacement": Block(), "minimal_repair": Minimal()}
WEIBULL = {"params": {"shape": 2.5, "scale": 1000}}
STUDIES = {
    "cheap failure": WEIBULL | {"Ck": 300, "Cp": 1000, "ages": [100, 900]},
    "shared visits": WEIBULL | {"Ck": 5, "Cp": 1, "ages": [100], "plan": {"setup_cost": 0.3}},
    "cap": WEIBULL | {"Ck": 5, "Cp": 1, "plan": {"max_spend": 1, "period": 1000}, "tp": 1, "tk": 4},
    "data": {"data": {"path": str(ADVICE / "weak_batch.csv")}, "Ck": 5, "Cp": 1, "ages": [50]},
}


def as_packaged(text, name):
    """With the plugin's name replaced by the packaged policy's."""
    own = type(COPIES[name]).__name__
    text = re.sub(rf'(cost=|"){own}\b(?=[" ,.])', rf"\g<1>{name}", text)
    return text.replace(f">{own}<", f">{name.replace('_', ' ').capitalize()}<")


@pytest.mark.parametrize("name", COPIES)
@pytest.mark.parametrize("study", STUDIES)
def test_a_copy_gives_the_packaged_result_and_plan(name, study):
    packaged, copy = (dict(run(STUDIES[study], cost=cost)) for cost in (name, COPIES[name]))
    assert "plan" in packaged
    assert json.loads(as_packaged(json.dumps(copy), name)) == packaged


@pytest.mark.parametrize("name", COPIES)
def test_a_copy_gives_the_packaged_report(name):
    pages = [
        run(STUDIES["cheap failure"], cost=cost)._repr_html_() for cost in (name, COPIES[name])
    ]
    packaged, copy = (re.findall(r">([^<>]+)<", as_packaged(page, name)) for page in pages)
    assert [text.lower() for text in copy] == [text.lower() for text in packaged]


def test_a_copy_of_minimal_repair_has_the_closed_form_optimum():
    """Barlow and Hunter (1960): scale * (Cp / (Ck * (shape - 1))) ** (1 / shape)."""
    advised = run(STUDIES["cheap failure"], cost=Minimal())["recommendation"]
    assert advised["interval"] == pytest.approx(1000 * (1000 / (300 * 1.5)) ** 0.4)


def test_a_policy_without_traits_is_not_planned():
    class Plain:
        cycle = Age.cycle

    result = run(STUDIES["shared visits"], cost=Plain())
    assert "not_planned" in [warning["code"] for warning in result["warnings"]]


@pytest.mark.parametrize("wrong", [{"repair": "patch"}, {"clock": "date"}, {"cost_keys": ("Cp",)}])
def test_a_wrong_trait_is_named(wrong):
    with pytest.raises(ConfigError, match=f"PolicyTraits.{next(iter(wrong))} is"):
        PolicyTraits(**wrong)


def test_reports_and_plans_never_ask_for_a_policys_class():
    files = [
        f for name in ("report", "study/plan") for f in CHECKOUT.glob(f"studyrunner/{name}/**/*.py")
    ]
    class_test = re.compile(r"(isinstance|type)\([^,)]*(policy|strategy)\b")
    assert len(files) > 20
    assert [path.name for path in files if class_test.search(path.read_text("utf-8"))] == []
