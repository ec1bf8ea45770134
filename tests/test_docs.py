"""The docs' commands run, and the reference names everything."""

import io
import re
import shlex
import shutil
import webbrowser

import pandas as pd
import pytest

from studyrunner.config.catalog import Catalog
from studyrunner.config.schema.messages import known_keys


@pytest.fixture
def blocks(checkout):
    def blocks(page, language):
        return re.findall(rf"```{language}\n(.*?)```", (checkout / page).read_text("utf-8"), re.S)

    return blocks


@pytest.fixture
def seals(blocks, checkout, tmp_path, monkeypatch):
    monkeypatch.setattr(webbrowser, "open", bool)
    for file in checkout.glob("docs/*.csv"):
        shutil.copy(file, tmp_path)
    (tmp_path / "conveyors.yaml").write_text(blocks("docs/tutorial.md", "yaml")[0])
    text = (checkout / "docs/seals.csv").read_text("utf-8")
    (tmp_path / "seals.csv").write_text(text)
    for name in ("failures.xlsx", "seals.xlsx"):
        pd.read_csv(io.StringIO(text)).to_excel(tmp_path / name, index=False)


@pytest.mark.parametrize("page", ["README.md"])
def test_commands(page, blocks, seals, cli):
    lines = [line for block in blocks(page, "sh") for line in block.splitlines()]
    runs = [
        cli(shlex.split(line, comments=True)[1:], report=True)
        for line in lines
        if line.startswith("studyrunner")
    ]
    assert {(run.code, run.err) for run in runs} == {(0, "")}
    assert any("12 failures and 4 suspensions" in r.out for r in runs)


def test_each_question_has_its_answer(seals, cli, checkout):
    lines = re.findall(r"\? \| `([^`]+)`", (checkout / "docs/questions.md").read_text("utf-8"))
    whole = [line for line in lines if not re.search("FILE|FOLDER", line)]
    assert len(whole) > 15
    assert [line for line in whole if cli(shlex.split(line)).code] == []


def test_every_key_option_and_warning_is_documented(checkout):
    text = "".join(page.read_text("utf-8") for page in checkout.glob("docs/**/*.md"))
    documented = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", text))))
    source = "".join(path.read_text("utf-8") for path in checkout.glob("studyrunner/**/*.py"))
    catalog = Catalog()
    names = {key.rpartition(".")[2] for key in known_keys()} | set(
        re.findall(r'(?:Notice|Doubt|Check)\(\s*"(\w+)"', source)
    )
    names |= {name for group in ("component", *catalog.defaults) for name in catalog.options(group)}
    assert names - documented == set()


def test_links_lead_somewhere(checkout):
    for page in (checkout / "README.md", *checkout.glob("docs/*.md")):
        for target in re.findall(r"\]\(([^)#]+)[)#]", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
