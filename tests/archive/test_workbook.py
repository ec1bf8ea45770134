"""The workbook of a plan: its summary, its sheet to import, and the tables that it repeats."""

from datetime import datetime, timedelta

import pytest
from openpyxl import load_workbook

from studyrunner.archive.output.workbook import contents

LOG = """Machine,Date,Event
Förderer,2023-01-01,PM
Förderer,2023-06-01,PM
Förderer,2023-12-01,CM
=B,2023-01-01,PM
=B,2023-04-01,PM
C,2023-12-31,install
"""
KNOWN = "params.shape=3 params.scale=400 Ck=5 Cp=1 name=belt"
END = datetime(2023, 12, 31)


@pytest.fixture
def planned(cli, tmp_path):
    (tmp_path / "log.csv").write_text(LOG, encoding="utf-8")

    def run(more="", source="log.csv"):
        done = cli(f"{source} {KNOWN} {more}")
        assert done.code == 0, done.err
        return done, load_workbook(done.folder / "plan.xlsx")

    return run


def rows(sheet):
    headers, *lines = sheet.values
    return [dict(zip(headers, line, strict=True)) for line in lines]


def test_it_reads_back_with_dates_numbers_and_text(planned, cli):
    done, book = planned("currency=EUR")
    due = done.table("due.csv")
    first = dict(zip((cell.value for cell in book["Due"][1]), book["Due"][2], strict=True))
    assert (first["Asset"].value, first["Asset"].data_type) == ("=B", "s")
    assert first["Due date"].value.date().isoformat() == due[0]["due_date"]
    assert first["Age (day)"].value == 274
    assert due[0]["asset"] == "'=B"
    assert cli("verify", done.folder).code == 0


def test_it_opens_on_the_decision(planned):
    done, book = planned()
    assert book.sheetnames[:6] == ["Summary", "Plan", "CMMS", "Due", "Forecast", "Spares"]
    assert book.active.title == "Summary"
    assert ": ".join(next(book.active.values)) == done.out.splitlines()[0]


def test_every_sheet_fits_the_paper_and_repeats_its_headers(planned):
    _, book = planned()
    for sheet in book:
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        assert (sheet.page_setup.fitToHeight, sheet.page_setup.paperSize) == (0, None)
    for sheet in book.worksheets[1:]:
        assert (sheet.freeze_panes, sheet.print_title_rows) == ("A2", "$1:$1")


def test_the_lives_are_in_it_with_their_names_and_dates(planned):
    done, book = planned()
    lives = rows(book["Lifetimes"])
    assert len(lives) == len(done.table("lives.csv"))
    assert [
        (life["Asset"], life["Start"], life["Time (day)"])
        for life in lives
        if life["Status"] == "failed"
    ] == [("Förderer", datetime(2023, 6, 1), 183)]


def test_the_jobs_to_import(planned):
    # For a Weibull life with shape 3, scale 400 and Ck/Cp = 5, the optimum is 201 days.
    jobs = rows(planned()[1]["CMMS"])
    assert list(jobs[0]) == ["Asset", "Component", "Task", "Interval", "Unit", "Next due date"]
    assert [tuple(job.values()) for job in jobs[:2]] == [
        ("=B", "belt", "Replace belt", 201, "day", END),  # overdue, so due at once
        ("Förderer", "belt", "Replace belt", 201, "day", END + timedelta(201 - 30)),
    ]


def test_the_jobs_follow_todays_interval_if_the_plan_does(planned):
    jobs = rows(planned("plan.follow=current current_interval=300")[1]["CMMS"])
    assert (jobs[0]["Interval"], jobs[0]["Next due date"]) == (300, END + timedelta(300 - 274))


def test_numbered_parts_are_not_passed_off_as_assets(planned):
    (job,) = rows(planned("ages=[10,20] unit=day", source="")[1]["CMMS"])
    assert (job["Asset"], job["Interval"], job["Next due date"]) == (None, 201, None)


def test_running_to_failure_is_no_job(cli):
    done = cli("params.shape=1 params.scale=400 Ck=5 Cp=1 ages=[10]")
    assert "CMMS" not in load_workbook(done.folder / "plan.xlsx").sheetnames


def test_a_sheet_that_is_cut_says_so(planned, monkeypatch):
    monkeypatch.setattr(contents, "_MOST_ROWS", 1)
    done, book = planned()
    _, first, last = book["Due"].values
    assert first[0] == "=B"
    assert f"first 1 of {len(done.table('due.csv'))} rows. See due.csv" in last[0]
    assert ("Sheet Due", last[0]) in book["Summary"].values


def test_an_interval_is_never_rounded_up_beyond_a_constraint(cli):
    line = "params.shape=3 params.scale=400 Ck=50 Cp=10 unit=day ages=5"
    book = load_workbook(cli(line, "constraints.min_reliability=0.95").folder / "plan.xlsx")
    assert book["CMMS"]["D2"].value == 148  # the reliability falls to 0.95 at 148.6
