"""The reference has a row for every key, with the schema's default and an example that is valid."""

import re
from pathlib import Path
from typing import get_args

import pytest
from pydantic import BaseModel

from studyrunner.config.catalog import Catalog
from studyrunner.config.compose.overrides import parse_overrides
from studyrunner.config.compose.tree import GROUPS, apply, pruned
from studyrunner.config.compose.yaml_text import parse_yaml
from studyrunner.config.schema.from_data import split_off
from studyrunner.config.schema.messages import known_keys
from studyrunner.config.schema.quantities import replaced
from studyrunner.config.schema.schema import Settings
from studyrunner.data.units import Units

PAGE = (Path(__file__).parents[1] / "docs/reference.md").read_text("utf-8")
ROWS = re.findall(r"(?m)^\| `([\w.]+)` \| [^|]+ \| ([^|]+) \| ([^|]+) \| `([^`]+)` \|$", PAGE)
CATALOG = Catalog()
REQUIRED = {
    "data": {"path": "a.csv"},
    "monitoring": {"A": 1, "D": 1, "Ca": 1, "K": 1},
    "control": {
        **CATALOG.load("component", "car_fleet")["control"],
        "stages": {"NAME": {"checks": 1}},
    },
    "delay_time": {"defect_rate": 1, "Ci": 1},
    "failure_finding": {"Ci": 1},
    "imperfect_service": {"Cs": 1, "q": 0.5},
    "promethee": {"p": 1},
}
NEEDED_BY = {
    r"(.*)\.\w+_overhead_pct": r"\1.labour",
    r"plan\.(period|menu)": "plan.max_spend",
    r"plan\.shutdowns\.first": "plan.shutdowns.every",
}


def study_with(key, value, meaning):
    """The validated study of one key, and of the keys that it can't do without."""
    section, _, leaf = key.partition(".")
    if section in GROUPS and leaf:
        name = re.match(r"For `(\w+)`", meaning)[1]
        tree = {section: {"name": name, **REQUIRED.get(name, {})}}
    else:
        tree = {section: REQUIRED[section]} if section in REQUIRED else {}
    for pattern, needed in NEEDED_BY.items():
        if found := re.fullmatch(pattern, key):
            tree = apply(tree, {found.expand(needed): 1})
    if key.startswith("expect.N."):
        key, value = "expect", [{"key": "name", key.rpartition(".")[2]: value}]
    tree = replaced(split_off(apply(tree, {key: value}))[0], Units("h", "4000 h/year").value)
    if section in GROUPS:
        return {section: vars(CATALOG.choose(section, tree[section]).strategy)}
    return Settings.model_validate(pruned(tree)).model_dump(by_alias=True)


def test_every_key_has_a_row_of_its_own():
    keys = set(known_keys())
    for group in GROUPS:
        for name in CATALOG.options(group):
            keys |= {f"{group}.{setting}" for setting in CATALOG.settings_of(group, name)}
    for name in CATALOG.options("distribution"):
        family = CATALOG.class_of("distribution", {"name": name})
        keys |= {f"params.{each}" for each in getattr(family, "parameters", ())}
    listed = [re.sub(r"\.(NAME|COLUMN|N)\.", ".", key) for key, *_ in ROWS]
    assert sorted(listed) == sorted(keys)


@pytest.mark.parametrize("group", ["component", *GROUPS])
def test_a_groups_row_has_its_options_and_its_default(group):
    default, meaning, example = next(row[1:] for row in ROWS if row[0] == group)
    assert {example, *CATALOG.options(group)} <= set(re.findall(r"`(\w+)`", meaning))
    assert default.strip("`") == CATALOG.defaults.get(group, "none")


def test_each_example_is_accepted_in_a_command_and_in_a_file():
    for key, _, meaning, example in ROWS:
        typed = parse_overrides([f"{key}={example}"], multirun=False)[key]
        written = parse_yaml(f"{key}: {example}".encode(), "study.yaml")[key]
        if key in ("component", "sweep", "cases"):  # these are used up before a study is built
            assert typed == written, key
        else:
            assert study_with(key, typed, meaning) == study_with(key, written, meaning), key


def defaults(annotation, prefix=""):
    """Each key that has a plain default in the schema, with that default."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            if isinstance(field.default, str | int | float):
                yield prefix + name, field.default
            yield from defaults(field.annotation, f"{prefix}{name}.")
    for argument in get_args(annotation):
        yield from defaults(argument, prefix)


def test_the_defaults_are_the_schemas():
    actual = dict(defaults(Settings))
    del actual["name"]  # a file's name takes its place
    for group in GROUPS:
        for name in CATALOG.options(group):
            settings = pruned(CATALOG.load(group, name))
            actual |= {f"{group}.{k}": v for k, v in settings.items() if k != "_target_"}
    shown = {key.replace(".NAME", ""): default.strip("`") for key, default, *_ in ROWS}
    assert parse_overrides([f"{key}={shown[key]}" for key in actual], multirun=False) == actual
