"""Starting and resuming a sweep, and printing how to resume a sweep that stops."""

import sys
from pathlib import Path

from studyrunner.archive.output.manifest import changed_versions, read_manifest
from studyrunner.archive.running.launch import Launcher
from studyrunner.archive.running.sweep_folder import SweepFolder, checked_grid
from studyrunner.commands.arguments import Arguments
from studyrunner.commands.presenting import present
from studyrunner.commands.stopping import already_finished, resume_flags, stopped
from studyrunner.config.catalog import Catalog
from studyrunner.config.compose.tree import apply
from studyrunner.config.request import Request
from studyrunner.report import terminal
from studyrunner.study.sweep import SweepFindings
from studyrunner.words import printable


def start_sweep(request: Request, arguments: Arguments, launcher: Launcher | None) -> int:
    if launcher and launcher.stock:
        request = Request(
            apply(request.tree, {"output.runs": True}), request.files, request.catalog
        )
    grid = checked_grid(request)
    folder = SweepFolder.start(grid, ["studyrunner", *arguments.typed], resume_flags(arguments))
    return _finish(folder, arguments, launcher)


def resume_sweep(arguments: Arguments, catalog: Catalog, launcher: Launcher | None) -> int:
    return _finish(SweepFolder.open(Path(arguments.flags.resume), catalog), arguments, launcher)


def _finish(folder: SweepFolder, arguments: Arguments, launcher: Launcher | None) -> int:
    def saved() -> str:
        return f"{folder.parts.done:,} of {folder.parts.size:,} points are saved. Finish the sweep"

    try:
        findings = None if folder.finished else _work(folder, launcher)
    except (KeyboardInterrupt, Exception) as error:
        return stopped(error, folder, arguments, saved)
    if findings is None:
        return already_finished(folder.path, arguments)
    return present(findings, folder.path, arguments)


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
