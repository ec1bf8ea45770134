"""Arguments in, exit code out."""

import gc
import os
import signal
import sys
from collections.abc import Sequence

from studyrunner.errors import StudyError
from studyrunner.words import printable

BAD_INPUT, INTERRUPTED = 2, 130


def console() -> int:
    """The entry point of a process of its own, which may set what the whole process shares."""
    # Imports make many objects and no garbage. Scanning them, then and again at exit, takes a
    # fifth of a short run.
    gc.set_threshold(100_000)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # stop as tidily as on Ctrl-C
    code = main()
    gc.freeze()
    return code


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a legacy console can't show every character
            stream.reconfigure(errors="replace")
    try:
        from studyrunner.commands.arguments import parse
        from studyrunner.commands.dispatch import dispatch

        return dispatch(parse(sys.argv[1:] if argv is None else argv))
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except StudyError as error:
        print(printable(f"Error: {error}"), file=sys.stderr)
    except OSError as error:
        text = (
            f"Error: {error.filename or 'a file'}: {error.strerror}. Check the path and the disk."
        )
        print(printable(text), file=sys.stderr)
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return INTERRUPTED
    return BAD_INPUT
