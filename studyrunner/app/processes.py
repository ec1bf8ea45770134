"""The processes that read data and run studies, so that a crash or a cancel spares the server."""

import json
import secrets
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from studyrunner.errors import StudyError

Record = dict[str, Any]
_GRACE = 3.0  # seconds for a process to tidy up, before it is killed
_CRASHED = (
    "The work stopped unexpectedly, perhaps because memory ran out. Your answers are kept, so you "
    "can try again."
)


class Worker:
    """A process of `studyrunner.app.worker`. It ends as soon as its input closes."""

    def __init__(self, root: Path) -> None:
        # -P keeps the working folder off the import path. A session of its own keeps Ctrl-C away.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "studyrunner.app.worker"],
            cwd=root,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        )

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def ask(self, task: Record, progress: Callable[[int, int], None] | None = None) -> Any:
        """The task's result. Raises StudyError with the task's own message, or for a crash."""
        assert self._process.stdin is not None
        assert self._process.stdout is not None
        answer: Record = {}
        with suppress(OSError, ValueError):
            self._process.stdin.write(json.dumps(task).encode() + b"\n")
            self._process.stdin.flush()
            while "progress" in (answer := json.loads(self._process.stdout.readline())):
                if progress:
                    progress(*answer["progress"])
        if "result" in answer:
            return answer["result"]
        if "error" not in answer:
            self.stop()
        raise StudyError(answer.get("error", _CRASHED))

    def stop(self) -> None:
        assert self._process.stdin is not None
        with suppress(OSError):
            self._process.stdin.close()
        try:
            self._process.wait(_GRACE)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()


@dataclass(eq=False)
class Job:
    """A long task in a process of its own."""

    title: str
    owner: str
    """The address of the page that started it."""
    worker: Worker
    id: str = field(default_factory=lambda: secrets.token_hex(8))
    state: str = "running"
    """running, done, failed or cancelled."""
    done: int = 0
    total: int = 0
    result: Any = None
    error: str = ""

    def run(self, task: Record, tidy: Callable[[], None]) -> None:
        def progress(done: int, total: int) -> None:
            self.done, self.total = done, total

        try:
            self.result, state = self.worker.ask(task, progress), "done"
        except StudyError as error:
            self.error, state = str(error), "failed"
        self.worker.stop()
        tidy()
        if self.state == "running" or state == "done":
            self.state = state

    def cancel(self) -> None:
        if self.state == "running":
            self.state = "cancelled"
            self.worker.stop()


class Processes:
    def __init__(self, root: Path) -> None:
        self._root, self._lock, self._closed = root, threading.Lock(), False
        self._reader = Worker(root)
        self.jobs: dict[str, Job] = {}

    def view(self, task: str, **arguments: Any) -> Any:
        """The result of a short task. Its process stays, and remembers what it has read."""
        with self._lock:
            if not (self._reader.is_alive or self._closed):
                self._reader = Worker(self._root)
            return self._reader.ask({"task": task} | arguments)

    def start(
        self, title: str, owner: str, task: Record, tidy: Callable[[], None] = lambda: None
    ) -> Job:
        """Start a job, unless its page has one running already. `tidy` is called after it."""
        if running := self.running(owner):
            tidy()
            return running
        job = Job(title, owner, Worker(self._root))
        self.jobs[job.id] = job
        threading.Thread(target=job.run, args=(task, tidy), daemon=True).start()
        return job

    def running(self, owner: str) -> Job | None:
        jobs = list(self.jobs.values())
        return next((j for j in jobs if j.owner == owner and j.state == "running"), None)

    def close(self) -> None:
        self._closed = True
        for job in list(self.jobs.values()):
            job.cancel()
        self._reader.stop()
