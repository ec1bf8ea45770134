"""Checkpoints: the rows of an unfinished sweep, in files named by their range of points."""

import json
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from studyrunner.archive.output.atomic_write import replace_file
from studyrunner.errors import UnfinishedError
from studyrunner.study.records import Record
from studyrunner.study.sweep import with_codes

# A checkpoint may hold these as a point's error, but they mean that the run was interrupted.
_INTERRUPTIONS = ("UncompletedJobError:", "MemoryError:", "OSError:")
_MOST_KEPT = 50_000


@dataclass(frozen=True)
class Parts:
    """The checkpoint files of a sweep with `size` points.

    A row depends only on its point, so the files may overlap and be written in any order.
    """

    folder: Path
    size: int
    _saved: dict[str, Sequence[Record]] = field(default_factory=dict)
    """The first rows that this process saved, kept to avoid reading them again."""

    def _files(self) -> list[tuple[int, int, Path]]:
        """Each checkpoint file as (start, stop, path), with `stop` exclusive."""
        try:
            names = os.listdir(self.folder)
        except FileNotFoundError:
            return []
        spans = filter(None, (re.fullmatch(r"(\d+)-(\d+)\.jsonl", name) for name in names))
        return sorted((int(span[1]), int(span[2]), self.folder / span[0]) for span in spans)

    def remaining(self, within: Iterable[range] | None = None) -> list[range]:
        gaps, reached = [], 0
        for start, stop, _ in (*self._files(), (self.size, 0, None)):
            if min(start, self.size) > reached:
                gaps.append(range(reached, min(start, self.size)))
            reached = max(reached, stop)
        if within is None:
            return gaps
        shared = (range(max(a.start, b.start), min(a.stop, b.stop)) for a in within for b in gaps)
        return [span for span in shared if span]

    @property
    def done(self) -> int:
        return self.size - sum(map(len, self.remaining()))

    def save(self, start: int, rows: Sequence[Record]) -> None:
        content = "".join(json.dumps(row) + "\n" for row in rows).encode()
        replace_file(self.folder / (name := f"{start}-{start + len(rows)}.jsonl"), content)
        if start < _MOST_KEPT:
            self._saved[name] = rows

    def drop_damaged(self) -> None:
        """Delete the checkpoint files that are damaged, or that record an interruption.

        A power cut can leave a file truncated or zeroed. Killing the process cannot.
        """
        for start, stop, path in self._files():
            rows = _read(path, stop - start)
            if not rows or any(str(row.get("error")).startswith(_INTERRUPTIONS) for row in rows):
                path.unlink()

    def rows(self) -> Iterator[Record]:
        """The rows of all points, in order. Raises UnfinishedError if a row is missing."""
        reached = 0
        for start, stop, path in self._files():
            if start <= reached < stop <= self.size:
                rows = self._saved.get(path.name) or _read(path, stop - start)
                yield from rows[reached - start :]
                reached = stop if rows else reached
        if reached != self.size:
            raise UnfinishedError(f"The saved row of point {reached:,} is missing or damaged.")


def _read(path: Path, count: int) -> list[Record]:
    """The rows of a checkpoint file, or an empty list if the file is incomplete."""
    try:
        rows = json.loads(b"[" + b",".join(path.read_bytes().splitlines()) + b"]")
    except (ValueError, FileNotFoundError):
        return []
    if len(rows) != count or not all(type(row) is dict for row in rows):
        return []
    return list(map(with_codes, rows))  # an earlier release saved the messages too
