"""The command, the folder that it writes, and the folders that it takes."""

import json
import shutil

import pandas as pd
import pytest
from pytest import approx

from studyrunner import review


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def here(conveyors, orders, tmp_path):
    orders.to_csv(tmp_path / "new.csv", index=False)
    return shutil.copytree(conveyors, tmp_path / "study")


def test_the_folder_stands_alone(here, cli, tmp_path):
    before = contents(here)
    done = cli("review study new.csv", report=True)
    assert (done.code, done.err, contents(here)) == (0, "", before)
    assert done.out.startswith("orders: Catch up on the planned replacements")
    assert len(done.out.splitlines()) <= 24
    files = {path.name: content for path, content in contents(done.folder).items()}
    assert files.keys() > {"report.html", "review.xlsx", "advice.csv", "failures.csv", "work.csv"}
    assert files["new.csv"] == (tmp_path / "new.csv").read_bytes()
    assert not any(str(tmp_path).encode() in content for content in files.values())
    assert json.loads(files["result.json"]) == review("study", "new.csv").to_dict()
    shutil.rmtree(here)
    moved = done.folder.rename(tmp_path / "moved")
    assert cli("verify moved").out.startswith("Verified: ")
    plan = cli("moved/config.yaml --json").result
    for reviewed in json.loads(files["result.json"])["components"]:
        advice = next(c for c in plan["components"] if c["name"] == reviewed["name"])
        assert advice["recommendation"]["interval"] == approx(
            reviewed["recommendation"]["interval"]
        )
    (moved / "result.json").write_bytes(files["result.json"].replace(b'"late": ', b'"late": 1'))
    assert "work.late" in cli("verify moved").out


def test_a_review_can_be_reviewed(here, orders, cli):
    first = review(here, orders[orders["Finish date"] < "2025-03"], output={"dir": "first"})
    second = cli("review first new.csv --json").result
    assert second["start_date"] == first.end_date
    assert first.total.observed + second["total"]["observed"] == review(here, orders).total.observed


def test_names_stay_text(study, log_of, renewals, cli):
    name = "=<b>$x$</b>"
    log = log_of([(*row, part) for part in (name, "b", "c") for row in renewals(5)], "Part")
    log.to_csv("new.csv", index=False)
    done = cli(
        "review", study(log[log["Date"] < "2023"], {"group": "Part"}), "new.csv", report=True
    )
    assert name in done.out
    assert name not in (done.folder / "report.html").read_text("utf-8")
    assert f"'{name}" in [row["component"] for row in done.table("failures.csv")]
    assert cli("verify", done.folder).code == 0


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("review study", "review FOLDER NEW_EXPORT"),
        ("review new.csv study", "folder comes first"),
        ("review nowhere new.csv", "isn't a folder"),
        ("review study missing.csv", "does not exist"),
        ("review study new.csv Ck=9", "takes no Ck"),
        ("review study new.csv data.end=2023-01-01", "data.end"),
        ("review study new.csv output.dir=study/review", "never changed"),
        ("review study new.csv output.dir=study", "never overwritten"),
    ],
)
def test_bad_commands(line, message, here, refused):
    assert message in refused(line)


def test_an_altered_study_is_refused(here, refused):
    with (here / "inputs/orders.csv").open("a") as stream:
        stream.write("1,Breakdown,CV-01,Replace belt,2024-06-01,2\n")
    assert "inputs/orders.csv was altered" in refused("review study new.csv")


@pytest.mark.parametrize(
    ("kind", "message"),
    [
        ("sweep", "a sweep"),
        ("matrix", "analysis=matrix"),
        ("overview", "analysis=overview"),
        ("repairable", "analysis=repairable"),
        ("imperfect_service", "has no data"),
        ("interval", "table of lifetimes"),
        ("fleet", "table of lifetimes"),
    ],
)
def test_folders_that_cannot_be_reviewed(kind, message, here, refused, checkout):
    assert message in refused("review", checkout / "tests/archive/format_1" / kind, "new.csv")


@pytest.mark.parametrize(
    ("kind", "file"),
    [("plant", "log.csv"), ("logged_costs", "pump_log.csv"), ("export", "blank_asset.csv")],
)
def test_released_folders(kind, file, checkout, cli):
    """The new export has the log's last rows again, moved on in time."""
    folder = checkout / "tests/archive/format_1" / kind
    log = pd.read_csv(folder / "inputs" / file).dropna()
    (date,) = (header for header in log if header.lower() == "date")
    log[date] = pd.to_datetime(log[date])
    later = log.sort_values(date).tail(8)
    later[date] += later[date].max() - later[date].min() + pd.Timedelta(days=5)
    later.to_csv("later.csv", index=False)
    done = cli("review", folder, "later.csv")
    rows = done.table("failures.csv")
    failures = later.isin(["failure", "Breakdown", "corrective"]).any(axis=1).sum()
    assert sum(int(row["observed"]) + int(row["unknown_age"]) for row in rows) == failures > 0
    assert cli("verify", done.folder).code == 0
