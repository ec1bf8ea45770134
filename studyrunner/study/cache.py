"""A cache for the slow steps of a study, keyed by the inputs of each step."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from studyrunner.config.files import Files
from studyrunner.config.schema.values import TableFile
from studyrunner.data.tables import Table, read_table
from studyrunner.errors import StudyError
from studyrunner.study.batches import Batches, on_cores

T = TypeVar("T")
Progress = Callable[[int, int], None]
"""A callback that receives the number of items done and the total number."""
Workers = Callable[[Batches, Progress], list[Any]]
"""A function that gives the outcome of every component, and reports progress."""
_MOST_REMEMBERED = {
    "reading": 16,
    "table": 16,
    "rivals": 512,
    "fit": 512,
    "life": 1024,
    "posterior": 1024,
    "search": 2048,
}
_MOST_OTHERS = 50_000


def silently(done: int, total: int) -> None:
    """A progress callback that does nothing."""


class Cache:
    def __init__(self, files: Files, workers: Workers = on_cores) -> None:
        self.files, self.workers = files, workers
        self._memory: dict[str, OrderedDict[Hashable, Any]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle as an empty cache. Another process receives the data that was read separately."""
        return Cache, (Files(),)

    def remember(self, step: str, inputs: Hashable, compute: Callable[[], T]) -> T:
        """The cached value of a step for these inputs, computed on first use.

        A StudyError is cached too, so that a sweep doesn't read a bad file at every point.
        """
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
