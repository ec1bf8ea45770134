"""Showing a finished run: in the terminal, as JSON or in a browser."""

import sys
from pathlib import Path

from studyrunner.archive.output.folder import RESULT
from studyrunner.commands.arguments import Arguments
from studyrunner.report import terminal
from studyrunner.report.pages import page_of
from studyrunner.study.findings import Findings
from studyrunner.words import printable


def present(findings: Findings, folder: Path, arguments: Arguments) -> int:
    if arguments.flags.json:
        print_result(folder)
    else:
        report = folder / "report.html"
        terminal.show(page_of(findings), report if report.exists() else folder)
    if arguments.flags.open:
        open_report(folder)
    return int(findings.failed)


def open_report(folder: Path) -> None:
    import webbrowser

    if not (report := folder / "report.html").is_file():
        note = "output.report=false leaves no report for --open to show."
    elif not webbrowser.open(report.absolute().as_uri()):
        note = f"No browser was found. Open {report} in one."
    else:
        return
    print(printable(f"Note: {note}"), file=sys.stderr)


def print_result(folder: Path) -> None:
    content = (folder / RESULT).read_bytes()
    if hasattr(sys.stdout, "buffer"):
        sys.stdout.buffer.write(content)
        sys.stdout.buffer.flush()
    else:
        sys.stdout.write(content.decode())
