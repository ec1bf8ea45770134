"""Output whose reader may leave early, as `head` does, without changing the exit code."""

import errno
import io
import sys
from typing import Any, TextIO


class _Forgiving(io.FileIO):
    _failed = False

    def write(self, content: Any) -> int:
        try:
            return len(content) if self._failed else super().write(content)
        except OSError as error:
            self._failed = True  # one message is enough, without another at exit
            if error.errno not in (errno.EPIPE, errno.EINVAL):  # the second is Windows's
                raise
            return len(content)


def forgive_closed_pipes() -> None:
    sys.stdout, sys.stderr = _forgiving(sys.stdout), _forgiving(sys.stderr)


def _forgiving(stream: TextIO | None) -> Any:
    if stream is None or stream.isatty():
        return stream
    raw = _Forgiving(stream.fileno(), "w", closefd=False)
    return io.TextIOWrapper(io.BufferedWriter(raw), stream.encoding, line_buffering=True)
