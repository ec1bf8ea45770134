"""A page's decision in the terminal. Nothing is read as markup."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from studyrunner import words
from studyrunner.report import common
from studyrunner.report.page import Page, Table, worth_showing
from studyrunner.study.cache import Progress, silently

_MOST_ROWS = 30
_PATIENCE = 0.5  # seconds


def _console(**options: Any) -> Any:
    from rich.console import Console

    console = Console(markup=False, emoji=False, highlight=False, **options)
    if not console.is_terminal:  # a log or a pipe gets each sentence on one line
        console.width = 10_000
    return console


def show(page: Page, path: Path) -> None:
    console, result = _console(), page.result

    def say(text: str = "", style: str | None = None) -> None:
        console.print(words.printable(text), style=style)

    say(f"{result['name']}: {page.headline}", "bold")
    if page.explanation:
        say(page.explanation)
    for table in (Table([], page.facts, text_columns=(0, 1)), *page.overview, *page.in_terminal):
        _show_table(console, table)
    say()
    for line in common.what_was_read(result):
        say(line)
    if checks := common.checks_table(result):
        if result.get("read"):
            say()
        _show_table(console, checks, gap=False)
        for line in common.known_differences(result):
            say(f"Known difference in {line}")
        say()
    for warning in page.warnings:
        say(f"Warning ({warning['code']}): {warning['message']}", "yellow")
    parts = result.get("components", ())
    remarks = [f"No answer for {c['name']}: {c['error']}" for c in parts if "error" in c]
    remarks += [f"Warning for {c['name']}: {w['message']}" for c in parts for w in worth_showing(c)]
    for remark in remarks[:_MOST_ROWS]:
        say(remark, "yellow")
    if len(remarks) > _MOST_ROWS:
        say(f"The folder has {len(remarks) - _MOST_ROWS:,} more warnings on components.", "yellow")
    title = "Report" if path.suffix == ".html" and path.is_file() else "Folder"
    console.print(words.printable(f"{title}: {path}"), soft_wrap=True)


def _show_table(console: Any, table: Table, gap: bool = True) -> None:
    from rich.table import Table as Grid
    from rich.text import Text

    if not table.rows:
        return
    grid = Grid(box=None, show_header=bool(table.headers), pad_edge=False, header_style="bold")
    for column, header in enumerate(table.headers or ("", "")):
        side: Any = "left" if column in table.text_columns else "right"
        grid.add_column(Text(words.printable(header)), justify=side, overflow="fold")
    for row in table.rows[:_MOST_ROWS]:
        grid.add_row(*(Text(words.printable(cell)) for cell in row))
    if gap:
        console.print()
    if table.caption:
        console.print(words.printable(table.caption))
    if console.is_terminal:
        console.print(grid)
    else:
        with console.capture() as captured:
            console.print(grid)
        console.print("\n".join(map(str.rstrip, captured.get().splitlines())))
    if len(table.rows) > _MOST_ROWS:
        console.print(f"The folder has the other {len(table.rows) - _MOST_ROWS:,} rows.")


@contextmanager
def progress_bar(description: str) -> Iterator[Progress]:
    """On a terminal only, and only once the work has taken long enough to wonder about."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield silently
        return
    due, bars = time.monotonic() + _PATIENCE, list[Any]()

    def advance(done: int, total: int) -> None:
        if not bars and time.monotonic() > due:
            from rich import progress

            columns = (*progress.Progress.get_default_columns(), progress.MofNCompleteColumn())
            console = _console(stderr=True)
            bars.append(
                progress.Progress(*columns, console=console, transient=True, redirect_stdout=False)
            )
            bars[0].add_task(description, completed=done, total=total)
            bars[0].start()
        for bar in bars:
            bar.update(bar.task_ids[0], completed=done, total=total)

    try:
        yield advance
    finally:
        for bar in bars:
            bar.stop()
