"""A lock that gives an unfinished folder one owner, also on a file system that machines share.

The operating system's lock ends with the process, so a killed run leaves nothing to clean up. Some
shared file systems have no locks, or lock on one machine only, so the owner also writes a heartbeat
file. Others check whether that file changes, never its timestamp, as clocks may differ.
"""

import errno
import json
import os
import platform
import secrets
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Event, Thread
from typing import Any

from studyrunner.archive.output.atomic_write import replace_file
from studyrunner.errors import StudyError, UnfinishedError

_LOCK, _CLAIM, _HEARTBEAT = "owner.lock", "owner.json", "owner.beat"
BEAT_EVERY, SILENCE = 1.0, 15.0  # seconds; after SILENCE with no heartbeat, an owner is dead
_HELD = (errno.EACCES, errno.EAGAIN, errno.EDEADLK)


class BusyError(StudyError):
    """Another process owns the folder."""


@dataclass(frozen=True)
class Claim:
    """The right to write in a folder, which the owner passes to the launcher's jobs."""

    folder: Path
    token: str

    def check(self) -> None:
        # A shared file system may show a file a moment late.
        for wait in (0.1, 0.4, 0.0):
            if token := _read_claim(self.folder).get("token"):
                break
            time.sleep(wait)
        if token != self.token:
            raise UnfinishedError("This run was stopped, or another has taken its folder over.")


@contextmanager
def owning(folder: Path) -> Iterator[Claim]:
    """Lock `folder` and yield the claim. Raises BusyError if a running process owns the folder.

    On exit the claim ends, also for the jobs that hold it.
    """
    folder.mkdir(exist_ok=True)
    with (folder / _LOCK).open("ab") as lock:
        locked = _locked(lock.fileno(), folder)
        last = _read_claim(folder)
        if last and not (locked and last.get("host") == platform.node()):
            _wait_for_owner(folder)
        claim, ended = Claim(folder, secrets.token_hex(8)), Event()
        record = {"token": claim.token, "host": platform.node(), "process": os.getpid()}
        replace_file(folder / _CLAIM, json.dumps(record).encode())
        heartbeat = Thread(target=_write_heartbeats, args=(folder, ended), daemon=True)
        heartbeat.start()
        try:
            yield claim
        finally:
            ended.set()
            heartbeat.join()
            if _read_claim(folder).get("token") == claim.token:
                with suppress(OSError):
                    (folder / _CLAIM).unlink()


def _locked(descriptor: int, folder: Path) -> bool:
    """Take the operating system's lock. Returns False if the file system has no locks."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in _HELD:
            raise _busy(folder) from None
        return False
    return True


def _wait_for_owner(folder: Path) -> None:
    """Wait until the last owner leaves or stays silent. Raises BusyError on a heartbeat."""
    first, deadline = (_read_heartbeat(folder), _read_claim(folder)), time.monotonic() + SILENCE
    while time.monotonic() < deadline and (owner := _read_claim(folder)):
        if (_read_heartbeat(folder), owner) != first:
            raise _busy(folder)
        time.sleep(BEAT_EVERY / 4)


def _write_heartbeats(folder: Path, ended: Event) -> None:
    while not ended.wait(BEAT_EVERY):
        with suppress(OSError):
            (folder / _HEARTBEAT).write_text(secrets.token_hex(8))


def _read_heartbeat(folder: Path) -> bytes:
    try:
        return (folder / _HEARTBEAT).read_bytes()
    except OSError:
        return b""


def _read_claim(folder: Path) -> dict[str, Any]:
    try:
        record = json.loads((folder / _CLAIM).read_bytes())
    except (OSError, ValueError):
        return {}
    return record if isinstance(record, dict) else {}


def _busy(folder: Path) -> BusyError:
    owner = _read_claim(folder)
    who = f"process {owner.get('process')} on {owner.get('host')}" if owner else "another process"
    return BusyError(
        f"The study in {folder.parent} is still running, in {who}. Let it finish, or stop it and "
        "then resume."
    )
