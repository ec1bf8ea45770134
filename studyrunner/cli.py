"""The command-line entry point, which turns errors into messages and exit codes."""

import gc
import signal
import sys
from collections.abc import Sequence

from studyrunner import cores
from studyrunner.commands.pipes import ignore_closed_pipes
from studyrunner.errors import StudyError, UnfinishedError, interruption
from studyrunner.words import printable

UNFINISHED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def console() -> int:
    """Run `main` as the `studyrunner` program, after changing process-wide settings."""
    # Imports make many objects and no garbage. Garbage collection during the imports and at exit
    # would take a fifth of a short run.
    gc.set_threshold(500_000)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # clean up as on Ctrl-C
    ignore_closed_pipes()
    cores.limit_library_threads()
    code = main(every_core=True)
    gc.freeze()
    return code


def main(argv: Sequence[str] | None = None, *, every_core: bool = False) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a legacy console can't show every character
            stream.reconfigure(errors="replace")
    try:
        from studyrunner.commands.arguments import parse
        from studyrunner.commands.dispatch import dispatch

        arguments = parse(sys.argv[1:] if argv is None else argv)
        with cores.using(cores.chosen(arguments.flags.cores, "--cores", every_core)):
            return dispatch(arguments)
    except StudyError as error:
        print(printable(f"Error: {error}"), file=sys.stderr)
    except OSError as error:
        wrong = f"{error.filename}: {error.strerror}. Check the path."
        print(printable(f"Error: {interruption(error) or wrong}"), file=sys.stderr)
    except (MemoryError, UnfinishedError) as error:
        print(printable(f"Error: {interruption(error) or error}"), file=sys.stderr)
        return UNFINISHED
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return INTERRUPTED
    return BAD_INPUT
