"""The costly steps of a study, each remembered for as long as its inputs stay the same."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from studyrunner.config.files import Files
from studyrunner.config.values import TableFile
from studyrunner.data.tables import Table, read_table
from studyrunner.errors import StudyError

T = TypeVar("T")
_MOST_REMEMBERED = {
    "reading": 16,
    "table": 16,
    "rivals": 512,
    "fit": 512,
    "life": 512,
    "search": 2048,
}
_MOST_OTHERS = 50_000


class Cache:
    def __init__(self, files: Files) -> None:
        self.files = files
        self._memory: dict[str, OrderedDict[Hashable, Any]] = {}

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
