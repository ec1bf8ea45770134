"""Waiting for the jobs of a submitit launcher, and cancelling the jobs.

Hydra's launcher does not expose its jobs, leaves them running when it is interrupted, and abandons
all of them when one is lost.
"""

import os
import re
import signal
import subprocess
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any
from unittest.mock import patch

from studyrunner.errors import OUT_OF_MEMORY, OUT_OF_TIME, UnfinishedError

_POLL, _LONGEST_BETWEEN_QUERIES, _GRACE = 0.2, 60.0, 5.0  # seconds
_CAUSES = {
    "TIME LIMIT|timed-out": OUT_OF_TIME,
    "oom[-_ ]kill|out[-_ ]of[-_ ]memory|memory limit": OUT_OF_MEMORY,
    "JOB .* CANCELLED": "A job was cancelled.",
}


@contextmanager
def supervised() -> Iterator[None]:
    """Make submitit wait for every job, and cancel the unfinished jobs after an error."""
    from submitit import AutoExecutor

    submit, jobs = AutoExecutor.map_array, list[Any]()

    def map_array(executor: Any, *arguments: Any) -> list[Any]:
        # An interrupt here would leave jobs that we don't know of.
        with _interrupts_delayed(), _children_muted():
            jobs.extend(started := submit(executor, *arguments))
        _wait(started)
        for job in started:
            if not job.paths.result_pickle.exists():
                raise UnfinishedError(_why_lost(job))
        return started

    try:
        with patch.object(AutoExecutor, "map_array", map_array):
            yield
    except BaseException:
        with _interrupts_delayed():
            _cancel([job for job in jobs if not job.paths.result_pickle.exists()])
        raise


@contextmanager
def _interrupts_delayed() -> Iterator[None]:
    """Delay SIGINT and SIGTERM until the block ends.

    The handler also stops child processes from inheriting an ignored SIGINT, the signal that is
    used to cancel them.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught = []
    stops = (signal.SIGINT, signal.SIGTERM)
    before = {stop: signal.signal(stop, lambda number, _: caught.append(number)) for stop in stops}
    try:
        yield
    finally:
        for stop, handler in before.items():
            signal.signal(stop, handler)
    for number in caught[:1]:
        signal.raise_signal(number)


@contextmanager
def _children_muted() -> Iterator[None]:
    """Discard the stderr of child processes that start in this block.

    A local job's controller shares our stderr, and prints a traceback when it is cancelled.
    """
    saved_stderr = os.dup(2)
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), 2)
    try:
        yield
    finally:
        os.dup2(saved_stderr, 2)
        os.close(saved_stderr)


def _on_slurm(job: Any) -> bool:
    return type(job).__name__ == "SlurmJob"


def _wait(jobs: list[Any]) -> None:
    """Wait until every job has ended. Uses squeue, as sacct needs Slurm accounting."""
    began = asked = time.monotonic()
    while waiting := [job for job in jobs if not job.paths.result_pickle.exists()]:
        now = time.monotonic()
        if not _on_slurm(jobs[0]):
            if all(job.done() for job in waiting):
                return
        elif now - asked > min(2 + (now - began) / 10, _LONGEST_BETWEEN_QUERIES):
            asked = now
            if not _queued(waiting):
                time.sleep(_GRACE)  # for a shared file system to show the last results
                return
        time.sleep(_POLL)


def _queued(jobs: list[Any]) -> bool:
    arrays = ",".join({job.job_id.partition("_")[0] for job in jobs})
    command = ["squeue", "--noheader", "--format=%i", f"--jobs={arrays}"]
    try:
        answer = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    except (OSError, subprocess.TimeoutExpired):
        return True
    if answer.returncode:  # the jobs may still exist if the Slurm controller doesn't answer
        return "Invalid job id" not in answer.stderr
    return bool(answer.stdout.strip())


def _cancel(jobs: list[Any]) -> None:
    if jobs and _on_slurm(jobs[0]):
        arrays = {job.job_id.partition("_")[0] for job in jobs}
        with suppress(OSError, subprocess.TimeoutExpired):
            subprocess.run(["scancel", *arrays], capture_output=True, timeout=60, check=False)
        return
    for job in jobs:
        job.cancel(check=False)
    deadline = time.monotonic() + _GRACE
    while time.monotonic() < deadline and not all(job.done() for job in jobs):
        time.sleep(_POLL / 4)


def _why_lost(job: Any) -> str:
    lines = [line.strip() for line in (job.stderr() or "").splitlines()]
    lines = [line for line in lines if line and not line.startswith("submitit ")]
    for pattern, cause in _CAUSES.items():
        if any(re.search(pattern, line, re.IGNORECASE) for line in lines):
            return f"{cause} Its log is {job.paths.stderr}."
    last = f" Its last words: {lines[-1].rstrip('.')}." if lines else ""
    return (
        f"Job {job.job_id} was killed, most often for lack of memory or time.{last} Its log is "
        f"{job.paths.stderr}."
    )
