"""Checkpoints: the outcomes of an unfinished fleet, in files named by their range of components."""

import os
import pickle
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

from studyrunner import cores
from studyrunner.archive.output.atomic_write import replace_file
from studyrunner.archive.output.manifest import versions
from studyrunner.archive.output.release import source
from studyrunner.archive.running.lock import Claim
from studyrunner.config.catalog import Catalog
from studyrunner.errors import raise_interruption
from studyrunner.study.batches import Batches, split

_DIGEST = sha256().digest_size


@dataclass(frozen=True)
class SavedBatches:
    """An outcome depends only on its component, so the files may overlap and come in any order."""

    folder: Path

    def spans(self) -> list[range]:
        with suppress(FileNotFoundError):
            found = (
                re.fullmatch(r"(\d+)-(\d+)\.outcomes", name) for name in os.listdir(self.folder)
            )
            return [range(int(each[1]), int(each[2])) for each in found if each]
        return []

    @property
    def done(self) -> int:
        return len({place for span in self.spans() for place in span})

    def _file(self, span: range) -> Path:
        return self.folder / f"{span.start}-{span.stop}.outcomes"

    def save(self, span: range, content: bytes) -> None:
        replace_file(self._file(span), _digest(span, content) + content)

    def load(self, batches: Batches, trusted: bool) -> Iterator[tuple[range, list[Any]]]:
        """The saved outcomes. A file that is damaged, or from other code, is deleted."""
        for span in self.spans():
            saved = self._file(span).read_bytes()
            try:
                if saved[:_DIGEST] != _digest(span, content := saved[_DIGEST:]):
                    raise pickle.UnpicklingError
                outcomes = batches.unpacked(span, content, trusted)
                if len(outcomes) != len(span) or span.stop > len(batches.components):
                    raise pickle.UnpicklingError
            except Exception as error:
                raise_interruption(error)
                self._file(span).unlink()
            else:
                yield span, outcomes


def _digest(span: range, content: bytes) -> bytes:
    return sha256(f"{_code()}{span}".encode() + content).digest()


@cache
def _code() -> str:
    """Outcomes are objects of this release's classes, which no other release can use."""
    return repr([versions(), source()])


def gaps(done: "dict[int, Any] | set[int]", count: int) -> list[range]:
    """The runs of places below `count` that aren't done."""
    found: list[range] = []
    for place in (place for place in range(count) if place not in done):
        joins = found and found[-1].stop == place
        found.append(range(found.pop().start if joins else place, place + 1))
    return found


@dataclass(frozen=True)
class Job:
    """A launcher's job. It reads the batches from the folder, so it can run on any machine."""

    claim: Claim
    task: Path
    config_folders: tuple[str, ...]
    plugins: tuple[str, ...]

    def __call__(self, spans: list[range]) -> None:
        self.claim.check()
        Catalog(self.config_folders, self.plugins)  # imports the classes that the task may hold
        batches: Batches = pickle.loads(self.task.read_bytes())
        saved = SavedBatches(self.claim.folder)
        done = {place for span in saved.spans() for place in span}  # a requeued job skips these
        with cores.using(1):
            for batch in split(spans, 1):
                if not done.issuperset(batch):
                    content = batches.packed(batch)
                    self.claim.check()
                    saved.save(batch, content)
