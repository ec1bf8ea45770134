"""A worker's loop: a task on each line of the input, and its answer on a line of the output."""

import _thread
import json
import os
import queue
import signal
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from studyrunner import cores
from studyrunner.errors import StudyError, UnfinishedError, interruption

_GRACE, _REPORT_EVERY = 2.0, 0.2  # seconds


def _listen(tasks: "queue.Queue[bytes]") -> None:
    """Pass the tasks on. The input closes when the server cancels, ends or is killed."""
    with open(os.dup(0), "rb") as lines:
        for line in lines:
            tasks.put(line)
    _thread.interrupt_main()
    tasks.put(b"")
    time.sleep(_GRACE)
    os._exit(1)


def _serve(tasks: "queue.Queue[bytes]", say: Callable[[str, Any], None]) -> None:
    from studyrunner.app.worker.tasks import TASKS

    said = 0.0

    def progress(done: int, total: int) -> None:
        nonlocal said
        if time.monotonic() - said > _REPORT_EVERY:
            said = time.monotonic()
            say("progress", [done, total])

    while line := tasks.get():
        arguments = json.loads(line)
        try:
            say("result", TASKS[arguments.pop("task")](progress=progress, **arguments))
        except (StudyError, UnfinishedError) as error:
            say("error", str(error))
        except Exception as error:
            if not (cause := interruption(error)):
                traceback.print_exc()
            say("error", cause or "studyrunner failed. The terminal that started it has the cause.")


def main() -> None:
    # Whatever a library prints goes to the terminal, and not into the answers.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def say(kind: str, value: Any) -> None:
        answers.write(json.dumps({kind: value}).encode() + b"\n")
        answers.flush()

    tasks = queue.Queue[bytes]()
    with suppress(KeyboardInterrupt, BrokenPipeError):
        signal.signal(signal.SIGINT, signal.default_int_handler)  # even if the server ignores it
        threading.Thread(target=_listen, args=(tasks,), daemon=True).start()
        cores.limit_library_threads()
        with cores.using(cores.chosen(None, "", by_default=True)):
            _serve(tasks, say)
    os._exit(0)


if __name__ == "__main__":
    main()
