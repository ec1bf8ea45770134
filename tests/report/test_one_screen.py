"""A fleet's summary fits 24 lines of 100 columns."""

import json

import pytest
from rich.cells import cell_len

from studyrunner.report import terminal
from studyrunner.report.page import Page, Table


def assert_fits(out):
    *lines, path = out.splitlines()
    assert max(map(cell_len, lines)) <= 100
    assert len(lines) + -(-len(path) // 100) <= 24
    return " ".join(out.split())


@pytest.mark.parametrize("count", [2, 20, 150])
def test_a_fleet_with_a_plan_and_warnings(count, cli, write):
    rows = [
        f"M{asset},drive-end bearing {part},{year}-{1 + (asset + part + year) % 5:02}-01,failure\n"
        for part in range(count)
        for asset in range(2)
        for year in (2020, 2021, 2022)
    ]
    write({"log.csv": "asset,component,date,event\n" + "".join(rows)})
    keys = "data.end=2024-01-01 Ck=5000 Cp=1000 plan.setup_cost=100 plan.lead_time=30"
    done = cli(f"log.csv data.group=component {keys}", *["distribution=weibull"] * (count > 20))
    text = assert_fits(done.out)
    assert "a year" in text
    assert f"{2 * count} overdue" in text
    components = json.loads((done.folder / "result.json").read_text("utf-8"))["components"]
    doubts = {code for each in components for code in each["recommendation"]["doubts"]}
    assert {text.count(code) for code in doubts} == {1}


def test_the_limit_holds_whatever_the_page_has(capsys, tmp_path):
    long, name = "a long sentence with 1,234,567 EUR in it; " * 30, "軸受\n" * 60
    warnings = [{"code": f"kind_{n % 20}", "message": long} for n in range(100)]
    components = [{"name": name, "warnings": warnings}]
    result = {"name": name, "analysis": "fleet", "components": components, "warnings": warnings}
    facts = [(f"Fact {n} {name}", long) for n in range(40)]
    table = Table([name] * 9, [[long] * 9] * 200, long)
    terminal.show(Page(result, long, long, facts, [table], in_brief=facts), tmp_path)
    text = assert_fits(capsys.readouterr().out)
    assert "Fact 0" in text
    assert "Other warnings: kind_1; kind_2" in text
    assert "The folder has the rest." in text


def test_many_warnings_of_one_kind_are_gathered_and_the_report_has_them_all(cli, write):
    lives = "".join(f"seal,{age}\n" for age in range(400, 800, 20))
    costs = "".join(f"{name},5,1\n" for name in ("seal", "aa", "bb", "cc", "dd", "ee"))
    write({"a.csv": f"component,time\n{lives}", "b.csv": f"component,Ck,Cp\n{costs}"})
    done = cli("a.csv data.group=component fleet.costs=b.csv", report=True)
    assert assert_fits(done.out).count("unknown_component") == 1
    report = (done.folder / "report.html").read_text("utf-8")
    assert all(f"&#39;{name}&#39;" in report for name in ("aa", "bb", "cc", "dd", "ee"))
