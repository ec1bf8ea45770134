"""Saying how to resume a sweep or a fleet that stopped."""

import sys
from collections.abc import Callable
from pathlib import Path

from studyrunner.archive.output.folder import RESULT
from studyrunner.archive.output.manifest import read_json
from studyrunner.archive.running.unfinished import UnfinishedFolder, resume_command
from studyrunner.commands.arguments import Arguments
from studyrunner.commands.presenting import open_report, print_result
from studyrunner.errors import UnfinishedError, interruption
from studyrunner.words import printable


def resume_flags(arguments: Arguments) -> list[str]:
    flags = arguments.flags
    return [
        *arguments.hydra,
        *([f"--batches={flags.batches}"] if flags.batches else ()),
        *(f"--config-dir={name}" for name in flags.config_dir),
        *(f"--plugin={name}" for name in flags.plugin),
    ]


def stopped(
    error: BaseException, folder: UnfinishedFolder, arguments: Arguments, saved: Callable[[], str]
) -> int:
    """The exit code after `error`. An error that resuming wouldn't get past is raised again.

    `saved` gives the start of a sentence, as in "3 of 9 points are saved. Finish the sweep".
    """
    is_stop = isinstance(error, KeyboardInterrupt | UnfinishedError)
    if (cause := str(error) if is_stop else interruption(error)) is None:
        raise error
    if not folder.finished:
        text = f"{cause} {saved()} with: {resume_command(folder.path, resume_flags(arguments))}"
        print(printable(text.strip()), file=sys.stderr)
    if isinstance(error, KeyboardInterrupt):
        raise error
    return already_finished(folder.path, arguments) if folder.finished else 1


def already_finished(path: Path, arguments: Arguments) -> int:
    UnfinishedFolder(path).tidy()
    if arguments.flags.json:
        print_result(path)
    else:
        print(printable(f"{path} is already finished."))
    if arguments.flags.open:
        open_report(path)
    return int(bool(read_json(path, RESULT).get("failed")))
