"""The costly steps of a study, each remembered for as long as its inputs stay the same."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

from studyrunner.config.files import Files
from studyrunner.config.schema.values import TableFile
from studyrunner.data.tables import Table, read_table
from studyrunner.errors import StudyError

T = TypeVar("T")
Progress = Callable[[int, int], None]
"""Told how many are done, and of how many."""
Workers = Callable[[Callable[[Sequence[Any]], list[Any]], Sequence[Any], Progress], list[Any]]
"""Does some work, which answers a block of items, for all of them."""
BATCH_SIZE = 200  # items in a block; fewer than are remembered
_MOST_REMEMBERED = {
    "reading": 16,
    "table": 16,
    "rivals": 512,
    "fit": 512,
    "life": 512,
    "search": 2048,
}
_MOST_OTHERS = 50_000


def silently(done: int, total: int) -> None:
    """Progress that nobody watches."""


def in_this_process(
    work: Callable[[Sequence[Any]], list[Any]], items: Sequence[Any], progress: Progress
) -> list[Any]:
    found: list[Any] = []
    while len(found) < len(items):  # in growing blocks, so that slow work shows its progress
        found += work(items[len(found) : len(found) + min(max(len(found), 10), BATCH_SIZE)])
        progress(len(found), len(items))
    return found


class Cache:
    def __init__(self, files: Files, workers: Workers = in_this_process) -> None:
        self.files, self.workers = files, workers
        self._memory: dict[str, OrderedDict[Hashable, Any]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process starts with nothing remembered, and is given what was read."""
        return Cache, (Files(),)

    def remember(self, step: str, inputs: Hashable, compute: Callable[[], T]) -> T:
        """An error is remembered too, so that a sweep doesn't read a bad file at every point."""
        memory = self._memory.setdefault(step, OrderedDict())
        if inputs in memory:
            memory.move_to_end(inputs)
        else:
            try:
                memory[inputs] = compute()
            except StudyError as error:
                memory[inputs] = error
            if len(memory) > _MOST_REMEMBERED.get(step, _MOST_OTHERS):
                memory.popitem(last=False)
        found: T = memory[inputs]
        if isinstance(found, StudyError):
            raise found.with_traceback(None)
        return found

    def table(self, place: str, how: TableFile, section: str) -> Table:
        def read() -> Table:
            return read_table(
                self.files[place],
                sheet=how.sheet,
                decimal=how.decimal,
                encoding=how.encoding,
                section=section,
            )

        return self.remember("table", (place, how.sheet, how.decimal, how.encoding), read)
