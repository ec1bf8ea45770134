"""Starting and resuming a sweep, and printing how to resume a sweep that stops."""

import sys
from pathlib import Path

from studyrunner.archive.output.folder import RESULT
from studyrunner.archive.output.manifest import changed_versions, read_json, read_manifest
from studyrunner.archive.running.launch import Launcher
from studyrunner.archive.running.sweep_folder import SweepFolder, checked_grid, resume_command
from studyrunner.commands.arguments import Arguments
from studyrunner.commands.presenting import open_report, present, print_result
from studyrunner.config.catalog import Catalog
from studyrunner.config.compose.tree import apply
from studyrunner.config.request import Request
from studyrunner.errors import ConfigError, UnfinishedError, interruption
from studyrunner.report import terminal
from studyrunner.study.sweep import SweepFindings
from studyrunner.words import printable


def start_sweep(request: Request, arguments: Arguments, launcher: Launcher | None) -> int:
    if launcher and launcher.stock:
        request = Request(
            apply(request.tree, {"output.runs": True}), request.files, request.catalog
        )
    grid = checked_grid(request)
    folder = SweepFolder.start(grid, ["studyrunner", *arguments.typed], _flags(arguments))
    return _finish(folder, arguments, launcher)


def resume_sweep(arguments: Arguments, catalog: Catalog, launcher: Launcher | None) -> int:
    if arguments.paths or arguments.overrides or arguments.flags.cfg:
        raise ConfigError("--resume finishes a sweep as it was begun. Remove the other arguments.")
    return _finish(SweepFolder.open(Path(arguments.flags.resume), catalog), arguments, launcher)


def _flags(arguments: Arguments) -> list[str]:
    flags = arguments.flags
    return [
        *arguments.hydra,
        *([f"--batches={flags.batches}"] if flags.batches else ()),
        *(f"--config-dir={name}" for name in flags.config_dir),
        *(f"--plugin={name}" for name in flags.plugin),
    ]


def _finish(folder: SweepFolder, arguments: Arguments, launcher: Launcher | None) -> int:
    try:
        findings = None if folder.finished else _work(folder, launcher)
    except (KeyboardInterrupt, Exception) as error:
        stopped = isinstance(error, KeyboardInterrupt | UnfinishedError)
        if (cause := str(error) if stopped else interruption(error)) is None:
            raise
        if not folder.finished:
            saved = f"{folder.parts.done:,} of {folder.parts.size:,} points are saved."
            resume = resume_command(folder.path, _flags(arguments))
            text = f"{cause} {saved} Finish the sweep with: {resume}"
            print(printable(text.strip()), file=sys.stderr)
        if isinstance(error, KeyboardInterrupt):
            raise
        if not folder.finished:
            return 1
        findings = None
    if findings:
        return present(findings, folder.path, arguments)
    folder.tidy()
    if arguments.flags.json:
        print_result(folder.path)
    else:
        print(printable(f"{folder.path} is already finished."))
    if arguments.flags.open:
        open_report(folder.path)
    return int(bool(read_json(folder.path, RESULT).get("failed")))


def _work(folder: SweepFolder, launcher: Launcher | None) -> SweepFindings | None:
    with folder.owned():
        if folder.finished:
            return None
        for change in changed_versions(read_manifest(folder.path)):
            print(printable(f"Note: {change} The saved rows are kept."), file=sys.stderr)
        folder.parts.drop_damaged()
        with terminal.progress_bar("Points") as progress:
            if launcher:
                folder.launch(launcher, progress)
            else:
                folder.work(None, progress)
        return folder.finish()
