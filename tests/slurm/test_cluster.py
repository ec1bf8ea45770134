"""Sweeps on the one-node Slurm of `make test-slurm`."""

import os
import shlex
import signal
import subprocess

import pytest

pytestmark = pytest.mark.skipif("STUDYRUNNER_SLURM" not in os.environ, reason="make test-slurm")
SLURM = ["hydra/launcher=submitit_slurm", "hydra.launcher.partition=debug", "--batches=2"]
SOON = ["hydra.launcher.timeout_min=2", "hydra.launcher.signal_delay_s=60"]


def queue(*flags):
    command = ["squeue", "--noheader", "--array", "--format=%i", *flags]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()


def resume_words(message):
    return shlex.split(message.partition("Finish the sweep with: studyrunner")[2].splitlines()[0])


def test_a_time_out_leaves_points_to_resume(slow_sweep, spawn, assert_slow_rows, tmp_path):
    process = spawn(*slow_sweep(400, 0.5), *SLURM, *SOON, "output.dir=out")
    message = process.communicate(timeout=180)[1]
    assert (process.returncode, message.count("\n")) == (1, 1), message
    assert "ran out of time" in message
    assert "timeout_min=2" in message
    (tmp_path / "hurry").touch()
    assert set(SLURM) <= set(resume_words(message))
    assert spawn(*resume_words(message)).wait(120) == 0
    assert_slow_rows(tmp_path / "out", 400)


def test_a_requeued_job_goes_on(slow_sweep, spawn, until, calls, assert_slow_rows, tmp_path):
    requeues = "hydra.launcher.max_num_timeout=1"
    process = spawn(*slow_sweep(400, 0.5), *SLURM, *SOON, requeues, "output.dir=out")
    until(calls)
    until(lambda: len(queue("--states=PENDING")) == 2, 150)
    (tmp_path / "hurry").touch()
    for job in queue():
        subprocess.run(["scontrol", "update", f"jobid={job}", "StartTime=now"], check=True)
    assert process.wait(180) == 0, process.communicate()[1]
    assert_slow_rows(tmp_path / "out", 400)
    pids, points = zip(*(call for call in calls() if call[0] != process.pid), strict=True)
    assert len(set(pids)) == 4
    assert len(points) <= 402  # only the point that each job was at is begun twice


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_stopping_cancels_the_jobs(stop, slow_sweep, spawn, until, calls):
    process = spawn(*slow_sweep(400, 0.5), *SLURM[:2], "--batches=4")
    until(calls)
    process.send_signal(stop)
    assert process.wait(30) == 130
    until(lambda: not queue(), 15)


def test_a_killed_job_is_noticed(slow_sweep, spawn, until, calls, assert_slow_rows, tmp_path):
    process = spawn(*slow_sweep(40, 0.3), *SLURM, "output.dir=out")
    until(lambda: len(calls()) > 8)
    os.kill(calls()[0][0], signal.SIGKILL)
    message = process.communicate(timeout=120)[1]
    assert (process.returncode, "killed" in message.lower()) == (1, True), message
    assert spawn(*resume_words(message)).wait(120) == 0
    assert_slow_rows(tmp_path / "out", 40)
