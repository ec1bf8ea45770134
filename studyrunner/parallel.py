"""Applying a function to many items on several cores, with the same results as on one.

The workers are forked, so they start at once and already have the function, the items and all that
has been computed. Only the results are pickled. Where forking isn't safe, one core does the work.
"""

import os
import pickle
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar

from studyrunner import cores
from studyrunner.errors import UnfinishedError

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

Item = TypeVar("Item")
Result = TypeVar("Result")
_KILLED = "A worker was killed, most often for lack of memory. Free some, or use fewer --cores."


def workers_for(count: int) -> int:
    """How many processes would share `count` items; 1 means this process alone."""
    return max(min(cores.allowed(), count), 1) if sys.platform == "linux" else 1


def mapped(function: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
    """The function's results, in the order of the items."""
    ready, reached = dict[int, Result](), 0
    for place, result in as_finished(function, items):
        ready[place] = result
        while reached in ready:
            yield ready.pop(reached)
            reached += 1


def as_finished(
    function: Callable[[Item], Result], items: Sequence[Item]
) -> Iterator[tuple[int, Result]]:
    """Each item's place with the function's result, as soon as that is ready."""
    workers: dict[Connection, int] = {}
    lifeline = os.pipe()
    try:
        if (count := workers_for(len(items))) > 1:
            with suppress(OSError):  # a limit on processes or memory leaves fewer workers
                for _ in range(count):
                    _start(workers, lifeline, lambda place: function(items[place]))
        if not workers:
            yield from enumerate(map(function, items))
            return
        for place, succeeded, result in _shared_out(list(workers), len(items)):
            # An item that failed is done again here, so that its error has a traceback.
            yield place, result if succeeded else function(items[place])
    finally:
        for connection, process in workers.items():
            with suppress(OSError):
                os.kill(process, signal.SIGKILL)
                os.waitpid(process, 0)
            connection.close()
        for end in lifeline:
            os.close(end)


def _shared_out(connections: "list[Connection]", count: int) -> Iterator[tuple[int, bool, Any]]:
    """Give each worker the next place whenever it is free, and yield the answers."""
    from multiprocessing.connection import wait

    waiting, busy = iter(range(count)), list[Any]()

    def hand_out(connection: Any) -> None:
        if (place := next(waiting, None)) is not None:
            connection.send(place)
            busy.append(connection)

    try:
        for connection in connections:
            hand_out(connection)
        while busy:
            ready: Any = wait(busy)[0]
            answer = ready.recv_bytes()
            busy.remove(ready)
            hand_out(ready)
            yield pickle.loads(answer)
    except (EOFError, ConnectionError):
        raise UnfinishedError(_KILLED) from None


def _start(
    workers: "dict[Connection, int]", lifeline: tuple[int, int], work: Callable[[int], Any]
) -> None:
    from multiprocessing.connection import Pipe

    ours, theirs = Pipe()
    # A signal between the fork and the worker's own handlers would unwind the parent's stack in it.
    stops = {signal.SIGINT, signal.SIGTERM}
    before = signal.pthread_sigmask(signal.SIG_BLOCK, stops)
    try:
        with warnings.catch_warnings():
            # Our other threads only draw a progress bar or renew a lock, and workers do neither.
            warnings.simplefilter("ignore", DeprecationWarning)
            process = os.fork()
        if not process:
            _serve(theirs, lifeline, work)
        workers[ours] = process
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
        theirs.close()


def _serve(
    connection: "Connection", lifeline: tuple[int, int], work: Callable[[int], Any]
) -> NoReturn:
    """A worker's life. It ignores Ctrl-C: its parent ends it, or else the parent's end does."""

    def end_with_parent() -> None:
        os.read(lifeline[0], 1)  # returns when the last writer, which is the parent, has gone
        os._exit(1)

    try:
        os.close(lifeline[1])
        threading.Thread(target=end_with_parent, daemon=True).start()
        with cores.using(1):
            while True:
                place = connection.recv()
                try:
                    answer = pickle.dumps((place, True, work(place)))
                except Exception:
                    answer = pickle.dumps((place, False, None))
                connection.send_bytes(answer)
    finally:
        os._exit(1)
