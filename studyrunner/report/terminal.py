"""Showing a page's decision in the terminal. No text is interpreted as Rich markup."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from studyrunner import words
from studyrunner.report import common
from studyrunner.report.page import Page, Table
from studyrunner.report.remarks import remarks
from studyrunner.study.cache import Progress, silently

_SCREEN, _FEWEST_ROWS = 30, 6  # the fewest screen lines assumed; the fewest rows a table is cut to
_PATIENCE = 0.5  # seconds


def _console(**options: Any) -> Any:
    from rich.console import Console

    console = Console(markup=False, emoji=False, highlight=False, **options)
    if not console.is_terminal:  # a log or a pipe gets each sentence on one line
        console.width = 10_000
    return console


def show(page: Page, path: Path) -> None:
    console, result = _console(), page.result
    read, checks = common.what_was_read(result), common.checks_table(result)
    tables = list(page.overview)
    if checks and (misses := [row for row in checks.rows if row[-1] != "match"]):
        tables.append(replace(checks, rows=sorted(misses, key=lambda row: row[-1] != "differs")))
        read += [f"Known difference in {each}" for each in common.known_differences(result)]
    elif checks:
        read.append(checks.caption)
    title = "Report" if path.suffix == ".html" and path.is_file() else "Folder"
    last = words.printable(f"{title}: {path}")
    if result.get("analysis") == "fleet":
        from studyrunner.report.one_screen import one_screen

        for line, style in one_screen(page, tables, read, last, console.width):
            console.print(line, style=style, soft_wrap=True)
    else:
        _show_in_full(console, page, tables, read)
    console.print(last, soft_wrap=True)


def _show_in_full(console: Any, page: Page, tables: list[Table], read: list[str]) -> None:
    def say(text: str = "", style: str | None = None) -> None:
        console.print(words.printable(text), style=style)

    facts, said = Table([], [*page.facts, *page.in_brief], text_columns=(0, 1)), remarks(page)
    if console.is_terminal:  # a terminal wraps lines, so one paragraph takes less room
        read = [" ".join(read)] if read else []
    lines = [page.headline, page.explanation, *map("  ".join, facts.rows), *read, *said]
    spare = max(console.height * console.is_terminal, _SCREEN) - 4
    spare -= sum(-(-len(line) // console.width) for line in (*lines, *page.closing))
    say(f"{page.result['name']}: {page.headline}", "bold")
    if page.explanation:
        say(page.explanation)
    _show_table(console, facts, len(facts.rows))
    for table in tables:
        _show_table(console, table, max(spare // len(tables) - 4, _FEWEST_ROWS))
    say()
    for line in read:
        say(line)
    for line in said:
        say(line, "yellow")
    for line in page.closing:
        console.print(words.printable(line), soft_wrap=line.startswith("studyrunner "))


def _show_table(console: Any, table: Table, most: int) -> None:
    from rich.table import Table as Grid
    from rich.text import Text

    if not table.rows:
        return
    most += len(table.rows) == most + 1  # showing one more row is as short as saying it is left out
    grid = Grid(box=None, show_header=bool(table.headers), pad_edge=False, header_style="bold")
    for column, header in enumerate(table.headers or ("", "")):
        side: Any = "left" if column in table.text_columns else "right"
        grid.add_column(Text(words.printable(header)), justify=side, overflow="fold")
    for row in table.rows[:most]:
        grid.add_row(*(Text(words.printable(cell)) for cell in row))
    console.print()
    if table.caption:
        console.print(words.printable(table.caption))
    if console.is_terminal:
        console.print(grid)
    else:
        with console.capture() as captured:
            console.print(grid)
        console.print("\n".join(map(str.rstrip, captured.get().splitlines())))
    if len(table.rows) > most:
        console.print("The folder has the other rows.")


@contextmanager
def progress_bar(description: str) -> Iterator[Progress]:
    """A progress bar that appears only on a terminal, and only after `_PATIENCE` seconds."""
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
