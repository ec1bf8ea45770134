"""Text and files with a `${` that is no reference."""

import json
import shlex
from pathlib import Path

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from omegaconf import OmegaConf
from starlette.datastructures import FormData

from studyrunner import run
from studyrunner.app import edits, fields
from studyrunner.app.worker.tasks import TASKS
from studyrunner.app.workspace import Draft
from studyrunner.archive.output.reopen import reopen
from studyrunner.config.catalog import Catalog
from studyrunner.config.compose.override_text import as_override
from studyrunner.config.compose.overrides import parse_override
from studyrunner.config.compose.tree import plain
from studyrunner.config.compose.yaml_text import dump_yaml
from studyrunner.config.interpolate.resolving import Resolver

STUDY = "params: {shape: 2.5, scale: 1000}\nCk: 3000\nCp: 600\n"
FILE = "export_${date}.csv"
LIVES = "Hours,${x}\n410,a${b}\n525,a${b}\n560,a${b}\n700,a${b}\n40,c\n55,c\n"


def texts(*pieces):
    return st.lists(st.sampled_from(pieces), min_size=1, max_size=6).map("".join)


@given(texts("\\", "\\\\", "${Cp}", "a", " ", "$", "}", "${unit}"))
@settings(max_examples=200)
def test_escapes_are_omegaconfs(text):
    keys = {"name": text, "Cp": 600, "unit": "\\${h}"}
    tree = plain(plain(keys, ""), "")
    assert Resolver(tree, {}).resolved(tree)["name"] == OmegaConf.create(keys).name


@given(texts("\\", "${", "${Cp}", "a", "$", "}"))
@settings(max_examples=200)
def test_any_text_can_be_written(text):
    assert OmegaConf.create(dump_yaml({"name": text})).name == text
    for key in ("name", "data.time"):
        assert plain(parse_override(as_override(key, text), multirun=False)[1], key) == text


def test_an_escaped_name(write, cli):
    write({"s.yaml": "name: 'cost \\${Cp}'\n" + STUDY, "plain.yaml": STUDY})
    folder = cli("s.yaml").folder
    assert cli("verify", folder).code == 0
    for line in (["s.yaml"], [str(folder / "config.yaml")], ["plain.yaml", "name=cost \\${Cp}"]):
        assert cli([*line, "--json"]).result["name"] == "cost ${Cp}"
    assert yaml.safe_load(cli("s.yaml --cfg job").out)["name"] == "cost \\${Cp}"
    assert run(OmegaConf.load("s.yaml")).name == "cost ${Cp}"
    swept = cli(["-m", "plain.yaml", "Cp=1,2", "name=\\${Cp} is ${Cp}", "--json"])
    assert swept.result["name"] == "${Cp} is Cp"
    assert "\\${" not in cli("--cfg hydra").out


def test_a_file_with_such_a_name(write, cli, refused):
    write({FILE: LIVES})
    keys = ["Ck=5", "Cp=1", "uncertainty.samples=0", "data.where.${x}=a\\${b}"]
    for line in ([FILE], ["data=export_\\${date}.csv"], ["-m", FILE, "tcr=1,2", "tp=1", "tk=2"]):
        folder = cli([*line, *keys]).folder
        assert json.loads((folder / "result.json").read_text())["name"] == "export_${date}"
        assert cli("verify", folder).code == 0
    assert cli(["init", FILE, *keys]).code == 0
    assert cli("export_${date}.yaml --json").result["data"]["failures"] == 4
    data = {"path": Path(FILE), "status": "none", "time": "Hours"}
    assert run(data=data, Ck=5, Cp=1, uncertainty={"samples": 0}).data.failures == 6
    assert "write \\${ for plain text" in refused([f"data={FILE}", *keys])


def test_a_points_overrides_repeat_it(write, cli):
    write({FILE: LIVES})
    line = [FILE, "Ck=5", "Cp=1", "uncertainty.samples=0"]
    done = cli(["-m", *line, "data.where.${x}=a\\${b},c"])
    row = done.table("summary.csv")[0]
    assert row["data.where.${x}"] == "a${b}"
    assert cli([*line, *shlex.split(row["overrides"]), "--json"]).result["data"]["failures"] == 4
    assert cli("verify", done.folder).code == 0


def test_the_page_keeps_text_and_references_apart(write, tmp_path):
    study = "data: {path: l.csv, status: none}\nCp: 1"
    write({"${a}/l.csv": LIVES.replace("Hours", "${h}"), "${a}/study.yaml": study})
    draft = Draft(tmp_path / "${a}")
    form = FormData({"name": "cost ${Cp}", "Ck": "${mul:5,${Cp}}", "role-0": "time"})
    table = TASKS["columns"](str(draft.folder), None)["table"]
    table["columns"][0]["role"] = ""
    tree = edits.with_roles(draft.tree, form, table, fields.ROLES)
    draft.save(edits.with_fields(tree, form, (*fields.OF_THE_PLAN, *fields.GRID)))
    assert (draft.name, draft.tree["data"]["time"]) == ("cost ${Cp}", "${h}")
    folder = TASKS["run"](str(draft.folder), str(draft.folder / "out"), lambda *_: None)
    config = OmegaConf.load(Path(folder, "config.yaml"))
    assert (config.name, config.Ck) == ("cost ${Cp}", pytest.approx(5))


def test_a_sweep_from_before_the_escapes_keeps_its_meaning(write, cli):
    write({"s.yaml": "name: 'x\\\\${Cp}'\nsweep: {Cp: [1, 2]}\n" + STUDY})
    config = cli("s.yaml").folder / "config.yaml"
    assert reopen(config.parent, Catalog()).name == "x\\Cp"
    lines = [line for line in config.read_text().splitlines() if "backslash" not in line]
    config.write_text("\n".join(lines).replace("\\\\", "\\"))
    assert reopen(config.parent, Catalog()).name == "x\\Cp"
