"""Atomic writes: a file or folder appears complete or not at all."""

import secrets
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

STAGING = ".partial-"
# On Windows a virus scanner or an indexer briefly locks a new file, and so the file's folder.
_RETRY_DELAYS = (0.05, 0.1, 0.2, 0.4, 0.8, 1.5, 2.0, 2.0)


def staging_beside(path: Path) -> Path:
    return path.parent / f"{STAGING}{secrets.token_hex(6)}"


def retry_if_locked(move: Callable[[], object]) -> None:
    """Call `move`, and retry for a few seconds while permission is denied."""
    for wait in _RETRY_DELAYS:
        try:
            move()
        except PermissionError:
            time.sleep(wait)
        else:
            return
    move()


@contextmanager
def replacing(path: Path, scratch: Path | None = None) -> Iterator[Path]:
    """Yield a temporary file to write, which replaces `path` if no error occurs."""
    scratch = scratch or staging_beside(path)
    try:
        yield scratch
        retry_if_locked(lambda: scratch.replace(path))
    except BaseException:
        with suppress(OSError):
            scratch.unlink()
        raise


def replace_file(path: Path, content: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
