"""Ignoring a closed output pipe (as with `| head`), so that the exit code does not change."""

import errno
import io
import sys
from typing import Any, TextIO


class _PipeSafeFile(io.FileIO):
    _failed = False

    def write(self, content: Any) -> int:
        try:
            return len(content) if self._failed else super().write(content)
        except OSError as error:
            self._failed = True  # report the error once, and not again at exit
            if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows gives EINVAL
                raise
            return len(content)


def ignore_closed_pipes() -> None:
    sys.stdout, sys.stderr = _pipe_safe(sys.stdout), _pipe_safe(sys.stderr)


def _pipe_safe(stream: TextIO | None) -> Any:
    if stream is None or stream.isatty():
        return stream
    raw = _PipeSafeFile(stream.fileno(), "w", closefd=False)
    return io.TextIOWrapper(io.BufferedWriter(raw), stream.encoding, line_buffering=True)
