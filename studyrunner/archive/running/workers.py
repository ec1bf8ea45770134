"""Running a fleet's components through a launcher: each job saves the results of one batch."""

import pickle
import shutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from studyrunner.archive.output.atomic_write import replace_file
from studyrunner.archive.running.launch import NO_RESULTS, Launcher
from studyrunner.config.catalog import Catalog
from studyrunner.errors import UnfinishedError
from studyrunner.study.cache import BATCH_SIZE, Progress

_TASK = "task.pickle"


@dataclass(frozen=True)
class Launched:
    """Applies a function to batches of items in a launcher's jobs, and collects the results.

    `folder` is created for the jobs, and is removed unless the logs of a lost job are needed.
    """

    launcher: Launcher
    catalog: Catalog
    folder: Path

    def __call__(
        self, work: Callable[[Sequence[Any]], list[Any]], items: Sequence[Any], progress: Progress
    ) -> list[Any]:
        self.folder.mkdir(parents=True)
        job = _Job(self.folder, tuple(self.catalog.folders), tuple(self.catalog.plugins))
        try:
            (self.folder / _TASK).write_bytes(pickle.dumps((work, items)))
            self.launcher.run(
                job,
                [range(len(items))],
                BATCH_SIZE,
                self.folder / "jobs",
                lambda: progress(sum(map(len, self._saved())), len(items)),
            )
            found = [
                answer
                for span in self._saved()
                for answer in pickle.loads(_file(self.folder, span).read_bytes())
            ]
            if len(found) != len(items):
                raise UnfinishedError(NO_RESULTS)
        except UnfinishedError:
            raise
        except BaseException:
            shutil.rmtree(self.folder, ignore_errors=True)
            raise
        shutil.rmtree(self.folder, ignore_errors=True)
        return found

    def _saved(self) -> list[range]:
        spans = (range(*map(int, path.stem.split("-"))) for path in self.folder.glob("*.done"))
        return sorted(spans, key=lambda span: span.start)


def _file(folder: Path, span: range) -> Path:
    return folder / f"{span.start}-{span.stop}.done"


@dataclass(frozen=True)
class _Job:
    folder: Path
    config_folders: tuple[str, ...]
    plugins: tuple[str, ...]

    def __call__(self, spans: list[range]) -> None:
        Catalog(self.config_folders, self.plugins)  # imports the classes that the task may hold
        work, items = pickle.loads((self.folder / _TASK).read_bytes())
        for span in spans:
            for start in span[::BATCH_SIZE]:
                block = range(start, min(start + BATCH_SIZE, span.stop))
                if not (path := _file(self.folder, block)).exists():  # a requeued job skips these
                    replace_file(path, pickle.dumps(work(items[block.start : block.stop])))
