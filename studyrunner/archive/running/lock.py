"""One owner for each unfinished folder, on any system and on a file system that machines share.

The system's lock ends with its process, so a kill leaves nothing to clear. Some shared file systems
have no locks, or keep them to one machine, so the owner also beats in a file. The beat is watched
and never dated, as two machines' clocks may differ.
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

_LOCK, _CLAIM, _BEAT = "owner.lock", "owner.json", "owner.beat"
BEAT_EVERY, SILENCE = 1.0, 15.0  # seconds; an owner that is silent so long is taken for dead
_HELD = (errno.EACCES, errno.EAGAIN, errno.EDEADLK)


class BusyError(StudyError):
    """Another process owns the folder."""


@dataclass(frozen=True)
class Claim:
    """The right to write in a folder, which the owner hands to its jobs."""

    folder: Path
    token: str

    def check(self) -> None:
        # A shared file system may show a file a moment late.
        for wait in (0.1, 0.4, 0.0):
            if token := _read(self.folder).get("token"):
                break
            time.sleep(wait)
        if token != self.token:
            raise UnfinishedError("This run was stopped, or another has taken its folder over.")


@contextmanager
def owning(folder: Path) -> Iterator[Claim]:
    """Raises BusyError if a living process owns it. On leaving, the claim's jobs lose it too."""
    folder.mkdir(exist_ok=True)
    with (folder / _LOCK).open("ab") as lock:
        locked = _locked(lock.fileno(), folder)
        last = _read(folder)
        if last and not (locked and last.get("host") == platform.node()):
            _outlast(folder)
        claim, ended = Claim(folder, secrets.token_hex(8)), Event()
        record = {"token": claim.token, "host": platform.node(), "process": os.getpid()}
        replace_file(folder / _CLAIM, json.dumps(record).encode())
        beating = Thread(target=_beat, args=(folder, ended), daemon=True)
        beating.start()
        try:
            yield claim
        finally:
            ended.set()
            beating.join()
            if _read(folder).get("token") == claim.token:
                with suppress(OSError):
                    (folder / _CLAIM).unlink()


def _locked(descriptor: int, folder: Path) -> bool:
    """False where the file system has no locks."""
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


def _outlast(folder: Path) -> None:
    """Wait until the last owner has left, or has been silent for long enough."""
    first, deadline = (_pulse(folder), _read(folder)), time.monotonic() + SILENCE
    while time.monotonic() < deadline and (owner := _read(folder)):
        if (_pulse(folder), owner) != first:
            raise _busy(folder)
        time.sleep(BEAT_EVERY / 4)


def _beat(folder: Path, ended: Event) -> None:
    while not ended.wait(BEAT_EVERY):
        with suppress(OSError):
            (folder / _BEAT).write_text(secrets.token_hex(8))


def _pulse(folder: Path) -> bytes:
    try:
        return (folder / _BEAT).read_bytes()
    except OSError:
        return b""


def _read(folder: Path) -> dict[str, Any]:
    try:
        record = json.loads((folder / _CLAIM).read_bytes())
    except (OSError, ValueError):
        return {}
    return record if isinstance(record, dict) else {}


def _busy(folder: Path) -> BusyError:
    owner = _read(folder)
    who = f"process {owner.get('process')} on {owner.get('host')}" if owner else "another process"
    return BusyError(
        f"The sweep in {folder.parent} is still running, in {who}. Let it finish, or stop it and "
        "then resume."
    )
