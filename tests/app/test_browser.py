"""The page as a user sees it, in Chromium. No test types the name of a key."""

import csv
import io
import json
import zipfile

from openpyxl import Workbook, load_workbook
from playwright.sync_api import expect

UNLABELLED = """[...document.querySelectorAll('input:not([type=hidden]), select, textarea')]
    .filter(control => !control.labels.length && !control.ariaLabel).map(c => c.outerHTML)"""


def press(page, name):
    """Work a button or a link by keyboard, on a page whose controls all have labels."""
    assert page.evaluate(UNLABELLED) == []
    control = page.get_by_role("button", name=name).or_(page.get_by_role("link", name=name)).first
    with page.expect_navigation():
        control.press("Enter")


def drop(page, path):
    with page.expect_navigation():
        page.get_by_label("Drop a CSV or Excel file").set_input_files(path)


def download(page, name):
    with page.expect_download() as started:
        page.get_by_role("link", name=name).click()
    return io.BytesIO(started.value.path().read_bytes())


def test_from_work_orders_to_the_workbook(page, app, checkout, cli):
    drop(page, checkout / "docs/work_orders.csv")
    expect(page.locator(".counts")).to_contain_text("121 orders")
    expect(page.get_by_label("Equipment")).to_have_value("asset")
    expect(page.locator(".timeline")).to_contain_text("CV-01 · belt")
    page.get_by_label("Day of the export").fill("2025-12-31")
    press(page, "Read the file again")
    press(page, "That is right")
    expect(page.frame_locator("iframe").locator("h1")).to_contain_text(
        "60 failures", timeout=60_000
    )
    press(page, "Go on to parts and costs")
    expect(page.get_by_role("checkbox", name="belt")).to_be_checked()
    words = page.get_by_label("Words for bearing")
    words.fill("collapsed")
    orders = page.locator("tr", has=words).locator(".matches details[open]")
    expect(orders).to_contain_text("bearing collapsed", timeout=60_000)
    expect(orders).not_to_contain_text("Check belt")
    words.fill("bearing, brg")
    for part, failure, planned in (("belt", "4000", "700"), ("bearing", "9000", "1200")):
        page.get_by_label(f"Cost of a failure: {part}").fill(failure)
        page.get_by_label(f"Cost of a planned job: {part}").fill(planned)
    page.get_by_label("Today's interval: bearing").fill("2 years")
    page.get_by_label("Currency").fill("EUR")
    press(page, "Save and go on")
    study = app.file_of(page.url.split(str(app.port))[1].removesuffix("/run"))
    assert page.locator("aside pre").first.inner_text().strip() == study.read_text().strip()
    page.get_by_role("button", name="Run the study").click()
    book = load_workbook(download(page, "Download plan.xlsx"))
    assert {row[0].value for row in book["CMMS"].iter_rows(min_row=2)} == {
        f"CV-0{number}" for number in range(1, 9)
    }
    expect(page.frame_locator("iframe").locator("h1")).to_contain_text("EUR a year")
    zipped, again = zipfile.ZipFile(download(page, "zipped folder")), cli([str(study)], report=True)
    names = json.loads(zipped.read("study/manifest.json"))["files"]
    assert names.keys() > {"report.html", "result.json", "plan.xlsx", "inputs/upload.csv"}
    assert all(zipped.read(f"study/{n}") == (again.folder / n).read_bytes() for n in names)
    page.get_by_role("button", name="Verify").click()
    expect(page.locator("pre.lines")).to_contain_text("Verified: ", timeout=120_000)


def test_from_a_sheet_of_lifetimes_to_a_comparison_of_schemes(page, tmp_path, cli):
    book, hours = Workbook(), [410, 525, 640, 790, 910, 300, 560, 700, 820, 480, 610, 1000]
    book.active.append(["Hours", "Outcome"])
    for place, age in enumerate(hours):
        book.active.append([age, "Code B" if place % 4 == 3 else "Code A"])
    book.save(tmp_path / "seals.xlsx")
    drop(page, tmp_path / "seals.xlsx")
    page.get_by_role("checkbox", name="Code A").check()
    press(page, "Answer")
    expect(page.locator(".counts")).to_contain_text("9 lifetimes ended in a failure")
    page.get_by_role("checkbox", name="Code B").check()
    press(page, "Read the file again")
    expect(page.locator(".counts")).to_contain_text("12 lifetimes ended in a failure")
    page.get_by_role("checkbox", name="Code B").uncheck()
    press(page, "Read the file again")
    press(page, "That is right")
    for label, value in (("Cost of a failure", 3000), ("Cost of a planned job", 600)):
        page.get_by_label(label).fill(str(value))
    page.get_by_label("Downtime of a failure").fill("60")
    page.get_by_label("Downtime of a planned job").fill("2")
    press(page, "Save and go on")
    for name in ("minmax", "entropy", "topsis"):
        page.get_by_role("checkbox", name=name).check()
    page.get_by_label("What to vary").select_option(label="Cost of a failure")
    page.get_by_label("Its values").fill("2000, 3000")
    page.get_by_role("button", name="Run with these").click()
    summary = download(page, "Download summary.csv").read()
    expected = cli(
        "-m seals.xlsx",
        "data.failed_value='Code A'",
        *("Cp=600", "tk=60", "tp=2", "normalization=vector_reciprocal,minmax"),
        *("weighting=equal,entropy", "ranking=weighted_sum,topsis", "Ck=2000,3000"),
    ).table("summary.csv")

    def answers(rows):
        keys = ("normalization", "ranking", "Ck", "interval")
        return sorted([row[key] for key in keys] for row in rows)

    rows = list(csv.DictReader(io.StringIO(summary.decode())))
    assert len(rows) == 16
    assert answers(rows) == answers(expected)
    expect(page.frame_locator("iframe").locator("body")).to_contain_text("normalization")


def test_a_role_can_be_changed_and_taken_back(page, tmp_path):
    (tmp_path / "two.csv").write_text("Hours,Km\n10,400\n20,500\n30,700\n35,900\n")
    drop(page, tmp_path / "two.csv")
    page.get_by_label("Km", exact=True).select_option(label="Age of the part (lifetime)")
    press(page, "Read the file again")
    expect(page.locator(".timeline")).to_contain_text("900 km")
    press(page, "Take back")
    expect(page.locator("aside pre").first).not_to_contain_text("Km")


def test_cells_headers_and_file_names_stay_text(page, tmp_path):
    tag = "<img src=x onerror=alert(1)>"
    rows = [f"{age},{tag}{age % 2},{tag}" for age in range(100, 900, 75)]
    (tmp_path / f"{tag}.csv").write_text("\n".join([f"Hours,Component,${{x}}{tag}", *rows]))
    drop(page, tmp_path / f"{tag}.csv")
    page.get_by_label("Component", exact=True).select_option("group")
    page.get_by_role("button", name="Read the file again").click()
    for step in ("Check the data", "Parts and costs", "Run", "studyrunner"):
        press(page, step)
        assert tag in page.locator("main").inner_text()
        assert page.locator("img").count() == 0


def test_a_bad_file_gets_its_message_at_the_drop(page, tmp_path):
    (tmp_path / "nothing.csv").write_text("")
    page.get_by_label("Drop a CSV or Excel file").set_input_files(tmp_path / "nothing.csv")
    expect(page.get_by_role("status")).to_have_text(
        "nothing.csv is empty. Save the data to it again."
    )
