"""An overview as its user meets it: when it is chosen, what it asks, and what it leads to."""

import csv
import io
import shlex
import shutil
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest
import yaml

from studyrunner import StudyError, run


@pytest.fixture
def export(checkout, tmp_path):
    shutil.copy(checkout / "docs/work_orders.csv", tmp_path)
    return pd.read_csv(tmp_path / "work_orders.csv")


def next_command(done):
    (line,) = (line for line in done.out.splitlines() if line.startswith("studyrunner "))
    return shlex.split(line)[1:]


def test_a_log_without_costs_gets_a_whole_folder_that_verifies(cli, export):
    done = cli("work_orders.csv", report=True)
    failures = (export["Order type"] == "Breakdown").sum()
    assert f"{failures} failures on 8 assets" in done.out
    orders = done.table("orders.csv")
    assert ",".join(orders[0]) == "row,asset,date,component,work,failed,cost,downtime"
    assert [row["work"] == "inspect" for row in orders] == list(
        export["Order type"] == "Inspection"
    )
    assert sum(int(row["failures"]) for row in done.table("months.csv")) == failures
    figures = {path.stem for path in done.folder.glob("figures/*")}
    assert {"pareto-asset-failures", "months-failures", "timeline"} <= figures
    book = openpyxl.load_workbook(done.folder / "overview.xlsx")
    assert book.sheetnames == [
        *("Summary", "Total", "Assets", "Components", "Months", "Proposed parts", "Orders")
    ]
    assert cli("verify", done.folder).code == 0


def test_its_command_gives_the_plan(cli, export):
    words = next_command(cli("work_orders.csv"))
    amounts = {"Ck=AMOUNT": "Ck=4000", "Cp=AMOUNT": "Cp=700"}
    result = cli([*(amounts.get(word, word) for word in words), "--json"]).result
    assert {part["name"] for part in result["components"]} == {"belt", "bearing"}
    assert result["data"]["failures"] == (export["Order type"] == "Breakdown").sum()


def test_the_excavators_get_a_plan_with_their_own_costs_in_one_more_command(cli, public_data):
    assert "data.bad_rows=skip" in cli([str(public_data("excavators.csv"))]).err
    words = next_command(cli([str(public_data("excavators.csv")), "data.bad_rows=skip"]))
    assert {"Ck=log", "Cp=log", "data.end=last_record"} <= set(words)
    parts = cli([*words, "--json"]).result["components"]
    assert len(parts) >= 3
    assert all(part["recommendation"] and part["from_data"]["Ck"]["jobs"] >= 3 for part in parts)


def test_the_pumps_costs_are_added_up(public_data):
    table, result = pd.read_csv(public_data("pump_orders.csv")), run(public_data("pump_orders.csv"))
    assert result.total.cost == table[["Labour cost", "Material cost"]].sum().sum()
    assert result.total.failures == (table["Work Order Type"].str.strip() == "Corrective").sum()


def test_a_failure_log_that_begins_late_begins_the_overview(public_data):
    failures = {"data.failure_log": public_data("PdM_failures.csv")}
    result = run(public_data("PdM_maint.csv"), **failures)
    assert (result.total.failures, len(result.assets), len(result.components)) == (761, 100, 4)
    assert result.total.mtbf == pytest.approx(100 * 365 / 761, rel=0.01)
    assert result.total.trend.direction == "none"


def test_the_proposed_parts_are_written_out(cli, export):
    done = cli("work_orders.csv data.parts=auto Ck=4000 Cp=700")
    parts = yaml.safe_load((done.folder / "config.yaml").read_text())["data"]["parts"]
    assert parts == {"belt": ["belt"], "bearing": ["bearing", "brg"]}
    assert cli("verify", done.folder).code == 0
    swept = cli("-m work_orders.csv data.parts=auto Ck=4000,5000 Cp=700")
    assert (swept.code, cli("verify", swept.folder).code) == (0, 0)


def test_dates_alone_give_counts_and_a_trend():
    result = run(data=pd.DataFrame({"Date": pd.date_range("2020-01-01", periods=30, freq="9D")}))
    assert (result.analysis, result.total.failures, result.assets) == ("overview", 30, [])
    assert result.total.trend.direction == "none"
    assert [warning.code for warning in result.warnings] == ["assumed_failures"]


def test_unknown_types_are_told_apart_by_their_texts_or_asked_about():
    log = pd.DataFrame({"Date": pd.date_range("2020-01-01", periods=40, freq="9D")})
    log["Order type"] = ["Z1", "Z2"] * 20
    with pytest.raises(StudyError, match=r"data.failed_value=Z1 .*\n.*data.failed_value=Z2"):
        run(data=log)
    log["Description"] = ["Replace filter", "Pump leaking"] * 20
    result = run(data=log)
    assert (result.total.failures, result.next_study.settings["data.failed_value"]) == (20, ["Z2"])
    assert "assumed_failures" in {warning.code for warning in result.warnings}


@pytest.mark.parametrize(
    ("text", "words", "message"),
    [
        ("Hours,State\n5,failed\n7,failed\n9,running\n", "", "Ck is missing"),
        ("Hours,State\n5,failed\n7,failed\n9,running\n", "analysis=overview", "needs a log"),
        ("Installed,Removed\n2020-01-01,2021-01-01\n2020-02-01,2020-07-01\n", "", "data.status"),
        ("Failure date\n2020-01-01\n2020-02-01\n", "current_interval=5", "Ck is missing"),
        ("Failure date\n2020-01-01\n2020-02-01\n", "data.parts=auto", "found no part"),
        ("Failure date\n2020-01-01\n2020-02-01\n", "data.cost=Price", "no column 'Price'"),
    ],
)
def test_what_gets_no_overview(cli, write, text, words, message):
    write({"a.csv": text})
    done = cli(f"a.csv {words}")
    assert (done.code, message in done.err) == (2, True)


def test_users_text_stays_text(cli, tmp_path):
    names = ["<script>alert(1)</script>", "=SUM(A1)", "$x^2$ & \\frac"]
    rows = [
        (names[n % 3], names[n % 2], f"2020-{1 + n % 12:02}-{1 + n:02}", 1 + n, 10 * n)
        for n in range(24)
    ]
    text = io.StringIO()
    csv.writer(text).writerows(
        [("Asset", "Component", "Failure date", "Downtime (h)", "Cost"), *rows]
    )
    (tmp_path / "a.csv").write_text(text.getvalue())
    done = cli("a.csv", report=True)
    assert names[0] not in (done.folder / "report.html").read_text()
    for figure in done.folder.glob("figures/*.svg"):
        assert not ElementTree.parse(figure).findall(".//{*}script")
    assert names[2] in "".join(
        ElementTree.parse(done.folder / "figures/timeline.svg").getroot().itertext()
    )
    cells = openpyxl.load_workbook(done.folder / "overview.xlsx")["Assets"]["A"][1:]
    assert {(cell.value, cell.data_type) for cell in cells} == {(name, "s") for name in names}
    for table in ("assets.csv", "orders.csv"):
        assert "'=SUM(A1)" in {row.get("name", row.get("asset")) for row in done.table(table)}
