"""Nothing is lost to a bad file, a crash, a cancel or a restart, and no process is left."""

import html
import json
import os
import re
import shutil
import signal
import time
from pathlib import Path

import pytest
import yaml

LIFETIMES = "Hours,Outcome\n410,A\n525,A\n640,B\n790,A\n910,A\n"
LONG = """params: {shape: 2, scale: 900}
Ck: 5
Cp: 1
sweep: {params.shape: 'range(1.1, 9, 0.0001)'}
"""
on_linux = pytest.mark.skipif(not Path("/proc/self/task").exists(), reason="needs /proc")


def said(answer):
    return html.unescape(answer.text)


def keys(app, study):
    return yaml.safe_load(app.file_of(study).read_text())


def answered(app):
    study = app.upload(LIFETIMES, "seals.csv")
    app.post(f"{study}/answer", {"question": "data.failed_value", "choice": 0})
    assert keys(app, study)["data"]["failed_value"] == "A"
    return study


def running(app):
    app.write(study := app.upload(LIFETIMES), LONG)
    job = app.start(study)
    while b'"done":0' in app.get(f"{job}/state").body:
        time.sleep(0.05)
    return study, job


def have_ended(processes):
    def lives(pid):
        try:
            return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
        except OSError:
            return False

    for _ in range(400):
        if not any(map(lives, processes)):
            return True
        time.sleep(0.05)
    return False


@pytest.mark.parametrize(
    "content", [b"\x89PNG\r\n\x1a\n\0\0\0", b"PK\x03\x04 cut", b"Hours,Outcome\n-5,A\n"]
)
def test_a_bad_file_gets_the_command_lines_message_and_the_answers_stay(
    app, cli, tmp_path, content
):
    study = answered(app)
    app.send("PUT", f"{study}/files?name=later.csv", content)
    (tmp_path / "later.csv").write_bytes(content)
    message = cli("later.csv data.failed_value=A Ck=2 Cp=1").err.removeprefix("Error: ").strip()
    assert message.startswith("later.csv")
    assert message in said(app.get(f"{study}/data"))
    app.send("PUT", f"{study}/files?name=seals.csv", LIFETIMES)
    assert "4 lifetimes ended in a failure" in app.get(f"{study}/data").text


def test_a_wrong_value_stays_in_its_field_with_the_message(app):
    study = answered(app)
    app.post(f"{study}/parts", {"all-Ck": "3,000", "all-Cp": "600"})
    page = said(app.get(f"{study}/parts"))
    assert "Ck is '3,000', but it must be a plain number" in page
    assert 'value="3,000"' in page
    app.post(f"{study}/parts", {"all-Ck": "3000", "all-Cp": "600"})
    assert (keys(app, study)["Ck"], keys(app, study)["Cp"]) == (3000, 600)


def test_text_that_is_no_study_file_is_shown_again_and_not_saved(app):
    study = answered(app)
    before, answer = keys(app, study), app.post(f"{study}/text", {"text": "Ck: [5\nmy: work"})
    assert (answer.status, keys(app, study)) == (422, before)
    assert "isn't valid YAML" in said(answer)
    assert "my: work</textarea>" in answer.text


def test_the_files_own_costs_are_offered_for_each_component(app, checkout):
    study = app.upload(checkout / "tests/cases/logs/costs_in_file.csv")
    app.post(f"{study}/columns", {"role-0": "group"})
    page = app.get(f"{study}/parts").text
    assert re.search(r'placeholder="30193" aria-label="Cost of a failure: gearbox"', page)
    names = dict(re.findall(r'name="(part\d+-name)" value="(\w+)"', page))
    (gearbox,) = (key.removesuffix("name") for key in names if names[key] == "gearbox")
    app.post(f"{study}/parts", names | {f"{gearbox}ticked": "on", "from-data": "on"})
    found = keys(app, study)
    assert (found["Ck"], found["Cp"]) == ("log", "log")
    assert "filter" in found["data"]["where"]["component"]["not"]
    assert "filter" in app.get(f"{study}/parts").text  # so that it can be ticked again


def test_a_question_that_only_the_interval_raises_can_be_answered(app, checkout):
    study = app.upload(checkout / "tests/cases/logs/flags.csv")
    assert "What was understood" in app.get(f"{study}/data").text
    assert "nothing says which events were failures" in app.get(f"{study}/parts").text
    assert 'name="choice"' in app.get(app.post(f"{study}/begin").next).text


@pytest.mark.parametrize(
    "name", ["clutch", "pumps", "cardan_matrix", "car_fleet", "loader", "belts"]
)
def test_every_step_opens_for_every_example(app, name):
    study = app.post("/examples", {"example": name}).next.removesuffix("/data")
    for step in ("data", "overview", "parts", "run"):
        page = app.get(f"{study}/{step}")
        assert (page.status, 'role="alert"' in page.text) == (200, False)


def result_of(app, study):
    return json.loads(app.get(f"{app.finish(app.start(study)).next}/files/result.json").body)


def test_wear_readings_have_their_own_columns_and_fields(app):
    rows = (f"{unit},{100 * n},{20 - n * unit / 4}" for unit in (1, 2, 4) for n in range(5))
    study = app.upload("\n".join(["Belt,Hours,Thickness", *rows]))
    app.post(f"{study}/analysis", {"analysis": "wear"})
    page = app.get(f"{study}/data").text
    assert ("15 readings" in page, 'value="reading" selected' in page) == (True, True)
    assert "Wear limit" in app.get(f"{study}/parts").text
    app.post(f"{study}/parts", {"wear.limit": "12"})
    first = result_of(app, study)["units"][0]
    assert first["remaining"] == pytest.approx(400, rel=0.1)  # 4 more at 1 in 100 h


def test_a_machines_economic_life_needs_no_file(app):
    study = app.post("/examples", {"example": "loader"}).next.removesuffix("/data")
    figures = {"price": "100", "running": "[10, 20, 60, 90]", "resale": "0"}
    app.post(
        f"{study}/parts", {f"machine.{k}": v for k, v in figures.items()} | {"discount_rate": ""}
    )
    advice = result_of(app, study)["recommendation"]
    assert (advice["interval"], advice["cost"]) == (3, pytest.approx(190 / 3))


def test_earlier_folders_are_listed_verified_compared_and_reviewed(start_app, checkout, tmp_path):
    lines = (checkout / "docs/work_orders.csv").read_text().splitlines(keepends=True)
    app = start_app()
    shutil.copytree(checkout / "tests/archive/format_1/interval", app.folder / "old")
    (old,) = re.findall(r'href="(/results/\w+)"', app.get("/").text)
    assert "files match their hashes" in app.finish(app.post(f"{old}/verify").next).text
    copy = app.post(f"{old}/edit").next.removesuffix("/data")
    app.post(f"{copy}/parts", {"all-Ck": "7777", "all-Cp": "600"})
    new = app.finish(app.start(copy)).next
    compared = app.finish(app.post(f"{new}/diff", {"other": old.split("/")[2]}).next)
    assert re.search(r"Ck: .* → 7777", said(compared))
    study = app.upload("".join(line for line in lines if "2025" not in line))
    app.write(study, "data: {path: upload.csv, parts: [belt]}\nCk: 4000\nCp: 700")
    planned = app.finish(app.start(study)).next
    wrong = app.finish(app.send("PUT", f"{planned}/review?name=x.csv", LIFETIMES).next)
    assert "x.csv" in said(wrong)
    review = app.finish(app.send("PUT", f"{planned}/review?name=new.csv", "".join(lines)).next).next
    assert b'"observed"' in app.get(f"{review}/files/result.json").body
    assert not list(app.folder.glob(".upload*"))


@on_linux
def test_a_cancel_or_a_crash_leaves_the_page_working(start_app):
    app = start_app()
    idle, (study, job) = app.children(), running(app)
    assert job in app.get(f"{study}/run").text  # a reload finds the run again
    busy = set(app.children()) - set(idle)
    assert "Cancelled" in app.get(app.post(f"{job}/cancel").next).text
    assert have_ended(busy)
    assert "unfinished" in app.get("/").text
    study, job = running(app)
    for process in app.children():
        os.kill(process, signal.SIGKILL)
    assert "stopped unexpectedly" in app.finish(job).text
    assert "4 lifetimes ended in a failure" in app.get(f"{answered(app)}/data").text


@on_linux
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_stopping_leaves_no_process_and_a_restart_loses_nothing(start_app, how):
    app = start_app()
    study = answered(app)
    running(app)
    assert len(processes := app.children()) == 2
    assert app.stop(how) == ""
    assert have_ended(processes)
    again = start_app()
    assert again.token != app.token
    assert study in again.get("/").text
    assert "4 lifetimes ended in a failure" in again.get(f"{study}/data").text


def test_a_file_on_the_command_line_opens_at_the_printed_address(start_app, checkout, cli):
    app = start_app(checkout / "docs/work_orders.csv")
    assert "121 orders" in app.get(f"/?token={app.token}").text
    taken = cli(f"app --no-browser --port {app.port}", report=True)
    assert (taken.code, "Give another with --port" in taken.err) == (2, True)
    assert "does not exist" in cli("app --no-browser absent.csv", report=True).err
