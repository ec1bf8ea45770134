import os
import select
import shlex
import shutil
import subprocess
import sys

import pytest
from pytest import approx

pty = pytest.importorskip("pty")
PROMPT = "(q to stop): "


@pytest.fixture(autouse=True)
def exports(checkout, tmp_path):
    shutil.copytree(checkout / "tests/cases/exports", tmp_path, dirs_exist_ok=True)


@pytest.fixture
def terminal(tmp_path):
    """Runs on a pseudo-terminal, and types an answer at each prompt. Gives the code and screen."""

    def terminal(line, *answers):
        ours, theirs = pty.openpty()
        words = [*line.split(), "uncertainty.samples=0", "output.report=false"]
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
        process = subprocess.Popen(
            [sys.executable, "-m", "studyrunner", *words], cwd=tmp_path, **streams
        )
        os.close(theirs)
        screen, left = b"", list(answers)
        try:
            while select.select([ours], [], [], 120)[0] and (more := _read(ours)):
                screen += more
                if screen.endswith(PROMPT.encode()):
                    assert left, screen.decode()
                    os.write(ours, left.pop(0).encode() + b"\n")
            assert not left, screen.decode()
            return process.wait(10), screen.decode().replace("\r", "")
        finally:
            process.kill()
            process.wait()
            os.close(ours)

    return terminal


def _read(descriptor):
    try:
        return os.read(descriptor, 65536)
    except OSError:  # how Linux says that the other end has closed
        return b""


def test_answers_lead_to_the_result_and_to_a_command_that_asks_nothing(terminal, cli):
    code, screen = terminal(
        "odometer_two_dates.csv analysis=interval", "1", "7", "1", "1,200", "5", "1"
    )
    assert code == 0
    assert "1. column 'Mileage' holds meter readings: '" in screen
    assert "1. 'BREAKDOWN' (11 rows)" in screen
    assert "Type a number from 1 to 2." in screen
    assert "no thousands separator" in screen
    command = screen.split("no questions: studyrunner ")[1].splitlines()[0]
    result = cli([*shlex.split(command), "--json"]).result
    assert result["fit"]["params"] == approx({"shape": 2.4763, "scale": 20655.8}, rel=5e-5)


def test_several_values_may_mean_a_failure(terminal, tmp_path):
    rows = [f"{100 + 13 * n},{['X 1', 'Y', 'Z'][n % 3]}" for n in range(12)]
    (tmp_path / "t.csv").write_text("\n".join(["time,status", *rows]))
    code, screen = terminal("t.csv Ck=5 Cp=1", "1, 3")
    assert code == 0
    assert "data.failed_value=['X 1',Z]" in screen
    assert "8 failures" in screen


@pytest.mark.parametrize("answer", ["q", "\x04"])
def test_stopping_writes_nothing(terminal, tmp_path, answer):
    code, screen = terminal("sap_spanish.xlsx Ck=5 Cp=1", answer)
    assert code == 2
    assert "Traceback" not in screen
    assert not (tmp_path / "outputs").exists()


def test_json_never_waits_even_on_a_terminal(terminal):
    code, screen = terminal("odometer_stale.csv analysis=interval --json")
    assert code == 2
    assert "3 questions are open" in screen


def test_without_a_terminal_one_message_has_every_question_and_a_command(cli):
    run = cli("sheet_per_asset.xlsx analysis=interval")
    assert run.code == 2
    assert run.err.splitlines()[-1].endswith(
        "data.sheet=NAME data.failed_value=VALUE Ck=AMOUNT Cp=AMOUNT"
    )


def test_init_writes_each_open_question_as_choices(cli, tmp_path):
    assert cli("init odometer_two_dates.csv Ck=5 Cp=1").code == 0
    study = tmp_path / "odometer_two_dates.yaml"
    text = study.read_text().replace("# meter: Mileage", "meter: Mileage", 1)
    study.write_text(text.replace("failed_value:  #", "failed_value: BREAKDOWN  #"))
    assert cli([study.name, "--json"]).result["data"] == {
        "failures": 11,
        "suspensions": 4,
        "first_failures": 0,
    }


def test_init_writes_its_file_for_data_that_needs_mending(cli, tmp_path):
    (tmp_path / "t.csv").write_text("time\n")
    assert cli("init t.csv").code == 0
    assert "# To correct:" in (tmp_path / "t.yaml").read_text()


def test_a_repairable_machines_costs_are_asked_for_by_their_meaning(terminal):
    code, screen = terminal("analysis=repairable params.shape=2 params.scale=100", "1", "5")
    assert code == 0
    assert "Ck, the cost of a repair" in screen
    assert "Cp, the cost of an overhaul" in screen


def test_each_question_is_short_and_lists_its_choices(cli):
    lines = cli("odometer_two_dates.csv Ck=5 Cp=1").err.splitlines()
    assert max(len(line.split()) for line in lines) <= 30
    assert any(line.startswith("   data.meter=Mileage ") for line in lines)
    assert any(line.startswith("   data.failed_value=BREAKDOWN ") for line in lines)


def test_the_files_own_costs_are_offered(terminal, checkout):
    path = checkout / "tests/cases/logs/costs_in_file.csv"
    code, screen = terminal(f"{path} data.group=component", "log", "100")
    assert (code, "or log for the mean of 'cost' for 59 failures" in screen) == (0, True)
    assert "Ck=log Cp=100" in screen
