"""A data file, read once. Everything else works from its bytes."""

import os
import stat
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path

from studyrunner.data.tables import limits
from studyrunner.errors import DataError


@dataclass(frozen=True)
class Source:
    name: str
    """The bare file name, for messages."""
    content: bytes = field(repr=False)


def load(path: Path) -> Source:
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise DataError(f"{path} is a folder. Name a data file in it.")
        # Opening a pipe or a device could block, or never end.
        if not stat.S_ISREG(status.st_mode):
            raise DataError(f"{path} is not a regular file. Save the data to a file first.")
        check_size(path.name, status.st_size)
        content = path.read_bytes()
    except DataError:
        raise
    except (FileNotFoundError, NotADirectoryError):
        raise DataError(f"{path} does not exist. {_nearest(path)}") from None
    except OSError as error:
        raise DataError(
            f"{path} can't be read: {error.strerror}. Check its permissions, and close any "
            "program that has it open."
        ) from None
    except ValueError:
        raise DataError(f"{str(path)!r} is not a valid file name.") from None
    if not content:
        raise DataError(f"{path.name} is empty. Save the data to it again.")
    return Source(path.name, content)


def check_size(name: str, size: int) -> None:
    if size > limits.MAX_FILE_BYTES:
        raise DataError(
            f"{name} is too large: the limit is {limits.MAX_FILE_BYTES // limits.MEGABYTE} MB. "
            "Remove the columns that aren't needed, or merge equal rows with a count column."
        )


def _nearest(path: Path) -> str:
    try:
        names = {name.lower(): name for name in sorted(os.listdir(path.parent))}
    except OSError:
        return "Its folder is missing too: check the path."
    near = get_close_matches(path.name.lower(), names, n=1, cutoff=0.7)
    return f"Did you mean '{names[near[0]]}'?" if near else "Check the name and the folder."
