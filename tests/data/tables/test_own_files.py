"""lives.csv and orders.csv read back with the names that the log had."""

import csv
import hashlib
import json
from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx

NAMES = ["-K1", "'-K1", "=A1+P1", "+F2", "@home", "'t Hart", "007", "1.10", "1.1", "a, b"]
KEYS = "unit=day Ck=5 Cp=1 uncertainty.samples=0"


def save(path, rows):
    with path.open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows(rows)


@pytest.fixture
def logged(cli, tmp_path):
    rng, rows = np.random.default_rng(1), [["Machine", "Component", "Date", "Event", "Mode"]]
    for component in NAMES:
        for asset in NAMES[:3]:
            day = date(2020, 1, 1)
            rows.append([asset, component, day, "install", ""])
            for mode in ("+wear", "02", "+wear", "02"):
                day += timedelta(days=2 + int(200 * rng.weibull(3)))
                rows.append([asset, component, day, "failure", mode])
    save(tmp_path / "log.csv", rows)
    return cli(f"log.csv data.group=Component data.mode=Mode {KEYS}")


def by_name(done):
    result = json.loads((done.folder / "result.json").read_text("utf-8"))
    return result, {each["name"]: each for each in result["components"]}


def test_the_lifetimes_give_the_same_names_and_fits(logged, cli):
    again = cli(f"data.group=component data.mode=mode {KEYS}", logged.folder / "lives.csv")
    (_, first), (result, second) = by_name(logged), by_name(again)
    assert set(first) == set(second) == set(NAMES)
    for name in NAMES:
        assert second[name]["fit"]["params"] == approx(first[name]["fit"]["params"])
        assert {mode["name"] for mode in second[name]["modes"]} == {"+wear", "02"}
    notes = " ".join(result["read"]["notes"])
    assert "the advice may differ" in notes
    assert "apostrophe" not in notes


def test_the_orders_give_the_same_assets_and_components(logged, cli):
    again = cli(f"data.group=component data.work=work {KEYS}", logged.folder / "orders.csv")
    due = by_name(again)[0]["plan"]["due"]
    assert {row["component"] for row in due} == set(NAMES)
    assert {row["asset"] for row in due} == set(NAMES[:3])


def test_no_cell_is_a_formula(logged):
    cells = [cell for row in logged.table("lives.csv") for cell in row.values()]
    assert "'=A1+P1" in cells
    assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]


def test_an_apostrophe_in_any_other_file_stays(cli, tmp_path):
    save(tmp_path / "a.csv", [["component", "time"], *(["'-K1", age] for age in (50, 70, 80))])
    assert set(by_name(cli(f"a.csv data.group=component {KEYS}"))[1]) == {"'-K1"}


def test_a_folder_from_before_the_extra_column_verifies(logged, cli):
    manifest = json.loads((logged.folder / "manifest.json").read_text("utf-8"))
    for name in ("lives.csv", "orders.csv"):
        rows = [list(row.values())[:-1] for row in logged.table(name)]
        save(logged.folder / name, [list(logged.table(name)[0])[:-1], *rows])
        manifest["files"][name] = hashlib.sha256((logged.folder / name).read_bytes()).hexdigest()
    (logged.folder / "manifest.json").write_text(json.dumps(manifest), "utf-8")
    assert cli("verify", logged.folder).code == 0
