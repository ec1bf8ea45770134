"""Files and folders that appear whole or not at all."""

import secrets
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

STAGING = ".partial-"
# On Windows a virus scanner or an indexer holds a new file for a moment, and with it its folder.
_WAITS = (0.05, 0.1, 0.2, 0.4, 0.8, 1.5, 2.0, 2.0)


def staging_beside(path: Path) -> Path:
    return path.parent / f"{STAGING}{secrets.token_hex(6)}"


def patiently(move: Callable[[], object]) -> None:
    for wait in _WAITS:
        try:
            move()
        except PermissionError:
            time.sleep(wait)
        else:
            return
    move()


@contextmanager
def replacing(path: Path, scratch: Path | None = None) -> Iterator[Path]:
    """A file to write, which then takes the place of `path`."""
    scratch = scratch or staging_beside(path)
    try:
        yield scratch
        patiently(lambda: scratch.replace(path))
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
