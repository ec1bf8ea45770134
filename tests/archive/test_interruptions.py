"""Whatever stops a sweep, no point is lost, done twice for nothing, or blamed for it."""

import errno
import json
import os
import random
import shlex
import signal
import sys
import time
from pathlib import Path

import pytest
from submitit.core.utils import UncompletedJobError

from studyrunner import run, shell
from studyrunner.archive.output import atomic_write
from studyrunner.archive.running import lock
from studyrunner.archive.running.sweep_folder import SweepFolder
from studyrunner.study.part import batch
from studyrunner.study.sweep import rows

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
SWEEP = "-m params.shape=2.5 params.scale=1000 Ck=5 Cp=1 current_interval=range(100,120)"
LOCAL = ["hydra/launcher=submitit_local", "--batches=2"]
RESUME = ["--resume", "out", "--plugin", "slow.py"]
FULL = OSError(errno.ENOSPC, "No space left on device")


def summary(folder):
    return (folder / "summary.csv").read_bytes()


def alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z"
    except OSError:
        return False


@pytest.fixture
def unfinished(cli, monkeypatch, tmp_path):
    def interrupted(self):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(SweepFolder, "finish", interrupted)
        assert cli(SWEEP, "output.dir=out").code == 130
    return tmp_path / "out"


@posix
def test_a_running_sweep_is_not_resumed(slow_sweep, spawn, until, assert_slow_rows, tmp_path):
    first = spawn(*slow_sweep(300, 0.2), "output.dir=out")
    until(lambda: list(tmp_path.glob("out/parts/*.jsonl")))
    second = spawn(*RESUME)
    assert f"still running, in process {first.pid}" in second.communicate(timeout=40)[1]
    assert second.returncode == 2
    (tmp_path / "hurry").touch()
    assert first.wait(60) == 0
    assert_slow_rows(tmp_path / "out", 300)


@posix
def test_kills_and_resumes_at_random(slow_sweep, spawn, until, assert_slow_rows, tmp_path):
    rng, line = random.Random(16), slow_sweep(250, 0.02)
    running = [spawn(*line, "output.dir=out")]
    until((tmp_path / "out").exists)
    for _ in range(7):
        time.sleep(rng.uniform(0.3, 2.2))
        for process in rng.sample(running, rng.randint(0, len(running))):
            process.send_signal(rng.choice([signal.SIGKILL, signal.SIGKILL, signal.SIGTERM]))
        running = [process for process in running if process.poll() is None]
        running += [spawn(*RESUME) for _ in range(rng.choice([1, 2]))]
    for process in running:
        process.wait(90)
    assert spawn(*RESUME).wait(90) == 0
    assert_slow_rows(tmp_path / "out", 250)
    (tmp_path / "hurry").touch()
    assert spawn(*line, "output.dir=whole").wait(60) == 0
    assert summary(tmp_path / "out") == summary(tmp_path / "whole")


def test_an_owner_on_another_machine(unfinished, cli, monkeypatch):
    monkeypatch.setattr(lock, "_locked", lambda descriptor, folder: False)
    monkeypatch.setattr(lock, "BEAT_EVERY", 0.02)
    monkeypatch.setattr(lock, "SILENCE", 0.5)
    with lock.owning(unfinished / "parts"):
        assert "still running" in cli("--resume out").err
        left = (unfinished / "parts/owner.json").read_bytes()
    (unfinished / "parts/owner.json").write_bytes(left)  # as a kill leaves it
    assert cli("--resume out").code == 0


@pytest.mark.parametrize("loss", ["rows", "claim"])
def test_never_complete_without_every_point(loss, cli, monkeypatch, tmp_path):
    finish = SweepFolder.finish

    def robbed(self):
        if loss == "rows":
            next(self.path.glob("parts/*.jsonl")).unlink()
        else:
            (self.path / "parts/owner.json").write_text('{"token": "another"}')
        return finish(self)

    with monkeypatch.context() as patch:
        patch.setattr(SweepFolder, "finish", robbed)
        done = cli(SWEEP, "output.dir=out")
    assert (done.code, "--resume" in done.err) == (1, True)
    assert json.loads((tmp_path / "out/manifest.json").read_text())["status"] == "unfinished"


@pytest.mark.parametrize(
    ("error", "cause", "saved"),
    [
        (UncompletedJobError("Job not requeued because: timed-out"), "out of time", 7),
        (MemoryError(), "out of memory", 19),
        (FULL, "disk is full", 7),
    ],
)
def test_the_machines_fault_is_not_the_points(error, cause, saved, cli, monkeypatch, tmp_path):
    row = rows.sweep_row

    def failing(study, *more):
        if study.settings.current_interval == 107:
            raise error
        return row(study, *more)

    with monkeypatch.context() as patch:
        patch.setattr(rows, "sweep_row", failing)
        stopped = cli(SWEEP, "output.dir=out")
    assert (stopped.code, cause in stopped.err) == (1, True)
    assert f"{saved} of 20 points are saved" in stopped.err
    assert cli("--resume out").code == 0
    assert summary(tmp_path / "out") == summary(cli(SWEEP).folder)


def test_a_saved_time_out_is_done_again(unfinished, cli):
    part = next(unfinished.glob("parts/*.jsonl"))
    lines = part.read_text().splitlines()
    part.write_text("\n".join(['{"error": "UncompletedJobError: timed-out"}', *lines[1:]]))
    assert cli("--resume out").code == 0


@pytest.mark.parametrize("error", [MemoryError(), FULL, UncompletedJobError("timed-out")])
def test_the_machines_fault_is_not_a_components(error, monkeypatch):
    def failing(*arguments, **more):
        raise error

    monkeypatch.setattr(batch, "study_part", failing)
    with pytest.raises(type(error)):
        run("pumps")


@pytest.mark.parametrize("where", [".partial-", "result.json"])
def test_a_full_disk(where, cli, monkeypatch, tmp_path):
    write, folder = Path.write_bytes, tmp_path / "out"

    def failing(self, content):
        if self.name.startswith(where) and folder in self.parents and b"token" not in content:
            raise FULL
        return write(self, content)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", failing)
        stopped = cli(SWEEP, "output.dir=out")
    assert (stopped.code, stopped.err.count("\n")) == (1, 1)
    assert "The disk is full" in stopped.err
    assert cli(shlex.split(stopped.err.partition("with: studyrunner")[2])).code == 0
    assert summary(folder) == summary(cli(SWEEP).folder)


@pytest.mark.parametrize("held", [2, 100])
def test_a_folder_that_a_scanner_holds(held, cli, monkeypatch, tmp_path):
    rename, tries = Path.rename, []

    def scanned(self, target):
        tries.append(self)
        if len(tries) <= held:
            raise PermissionError(errno.EACCES, "Access is denied")
        return rename(self, target)

    monkeypatch.setattr(Path, "rename", scanned)
    monkeypatch.setattr(atomic_write.time, "sleep", lambda seconds: None)
    done = cli("params.shape=2.5 params.scale=1000 Ck=5 Cp=1 output.dir=out")
    assert done.code == (0 if held == 2 else 2)
    assert held == 2 or str(tries[0]) in done.err
    assert cli("verify", tmp_path / "out" if held == 2 else tries[0]).code == 0


@posix
def test_a_requeued_batch_goes_on(slow_sweep, spawn, until, calls, assert_slow_rows, tmp_path):
    process = spawn(*slow_sweep(100, 0.2), LOCAL[0], "--batches=1", "output.dir=out")
    until(lambda: len(calls()) > 8)
    os.kill(calls()[0][0], signal.SIGUSR2)  # how submitit is told of a preemption
    (tmp_path / "hurry").touch()
    assert process.wait(90) == 0, process.communicate()[1]
    assert_slow_rows(tmp_path / "out", 100)
    pids, points = zip(*(call for call in calls() if call[0] != process.pid), strict=True)
    assert len(set(pids)) == 2
    assert len(points) <= 101  # only the point that it was at is begun twice


@posix
@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM"])
def test_stopping_cancels_the_jobs(stop, slow_sweep, spawn, until, calls):
    process = spawn(*slow_sweep(4, 60), *LOCAL, "output.dir=my out")
    until(lambda: len(calls()) == 2)
    process.send_signal(getattr(signal, stop))
    assert process.wait(30) == 130
    until(lambda: not any(alive(pid) for pid, _ in calls()), 5)
    resume, last = process.communicate()[1].splitlines()
    assert resume.endswith(f'my out" {" ".join(LOCAL)} --plugin=slow.py')
    assert last == "Interrupted."


@posix
def test_a_killed_batch_says_why(slow_sweep, spawn, until, calls):
    process = spawn(*slow_sweep(20, 0.3), *LOCAL)
    until(calls)
    os.kill(calls()[0][0], signal.SIGKILL)
    message = process.communicate(timeout=90)[1]
    assert (process.returncode, message.count("\n")) == (1, 1)
    assert "was killed, most often for lack of memory" in message
    assert int(message.split(" of 20 points")[0].split()[-1]) >= 10  # the other batch went on


def test_commands_for_cmd_exe(monkeypatch):
    monkeypatch.setattr(shell.sys, "platform", "win32")
    words = ["--resume", "C:\\My runs\\a", "\\\\host\\$share\\", 'a="b"']
    assert shell.command_line(words) == r'--resume "C:\My runs\a" "\\host\$share\\" "a=\"b\""'


@posix
def test_a_closed_pipe_changes_no_exit_code(cli, spawn, tmp_path):
    cli("component=clutch output.dir=out")
    (tmp_path / "out/fits.csv").write_text("edited")
    commands = {
        "component=clutch output.report=false": 0,
        "component=clutch output.report=false --json": 0,
        "verify out": 1,
        "verify out --json": 1,
        "component=cluch": 2,
    }
    for line, code in commands.items():
        process = spawn(*line.split())
        reader, writer = os.pipe()
        for stream in (process.stdout, process.stderr):
            os.dup2(reader, stream.fileno())  # closes our end of its pipe
        for end in (reader, writer):
            os.close(end)
        assert process.wait(60) == code, line
