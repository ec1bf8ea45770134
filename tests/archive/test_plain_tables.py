"""Without a plan, the tables that hold users' text are in tables.xlsx."""

import pytest
from openpyxl import load_workbook

from studyrunner.archive.output.workbook import plain_tables

NAME, PART = "Kühler", "params.shape=2 params.scale=90 Cp=1"
FILES = {
    "matrix.csv": f"name,risk,quality\n{NAME},3,2\n=B,5,1\n",
    "repairs.csv": "machine,age\n"
    + "".join(f"{name},{age}\n" for name in (NAME, "B") for age in (50, 80, 95, 104)),
    "sites.csv": "site,time\n"
    + "".join(f"{name},{age}\n" for name in (NAME, "B") for age in range(50, 100, 5)),
    "cases.yaml": f"cases:\n  {NAME}: {{Ck: 5}}\n  B: {{Ck: 9}}\n",
}


@pytest.fixture(autouse=True)
def _files(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text, "utf-8")


@pytest.mark.parametrize(
    ("line", "sheet", "table"),
    [
        ("matrix.csv analysis=matrix", "Candidates", "candidates.csv"),
        ("repairs.csv analysis=repairable Ck=1 Cp=5", "Machines", "machines.csv"),
        ("sites.csv data.covariates=site Ck=5 Cp=1", "Levels", "levels.csv"),
        (f"cases.yaml {PART}", "Points", "summary.csv"),
    ],
)
def test_the_sheet_has_the_tables_rows(line, sheet, table, cli):
    done = cli(line)
    book, written = load_workbook(done.folder / "tables.xlsx"), done.table(table)
    headers, *rows = book[sheet].values
    assert (book.sheetnames[0], list(headers), len(rows)) == ("Summary", list(written[0]), 2)
    assert NAME in [row[0] for row in rows]
    assert cli("verify", done.folder).code == 0


def test_a_criterion_is_not_taken_for_a_share(cli):
    sheet = load_workbook(cli("matrix.csv analysis=matrix").folder / "tables.xlsx")["Candidates"]
    assert sheet["E1"].value == "risk"
    assert "%" not in sheet["E2"].number_format


@pytest.mark.parametrize("line", [f"{PART} Ck=5", f"-m {PART} Ck=5,6"])
def test_there_is_none_without_such_text(line, cli):
    assert not list(cli(line).folder.glob("*.xlsx"))


def test_a_long_sweeps_sheet_says_that_it_is_cut(cli, monkeypatch):
    monkeypatch.setattr(plain_tables, "_MOST_POINTS", 1)
    *_, last = load_workbook(cli(f"cases.yaml {PART}").folder / "tables.xlsx")["Points"].values
    assert last[0] == "This sheet has only the first 1 of 2 rows. See summary.csv."
