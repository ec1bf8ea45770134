"""A sweep's folder: marked unfinished while its rows gather in parts/, and resumable from them."""

import json
import os
import re
import secrets
import shutil
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from studyrunner.archive import folder as folders
from studyrunner.archive.formats import json_bytes, write_csv
from studyrunner.archive.manifest import (
    MANIFEST,
    altered_files,
    file_hash,
    new_manifest,
    read_manifest,
    versions,
)
from studyrunner.archive.reopen import reopen
from studyrunner.config.catalog import Catalog
from studyrunner.config.grid import Grid
from studyrunner.config.tree import named_files
from studyrunner.errors import StudyError
from studyrunner.study.analysis import Progress, silently
from studyrunner.study.pipeline import run_study
from studyrunner.study.records import Record
from studyrunner.study.sweep import Sweep, SweepFindings

SUMMARY, MARKER, PARTS, RUNS = "summary.csv", "UNFINISHED.txt", "parts", "runs"
_SAVE_EVERY = 0.5  # seconds of work that a kill can lose
_NOTE = b"This sweep is unfinished. Finish it with: studyrunner --resume THIS_FOLDER\n"


@dataclass(frozen=True)
class SweepFolder:
    path: Path
    sweep: Sweep

    @classmethod
    def start(cls, grid: Grid, command: Sequence[str]) -> "SweepFolder":
        tree = grid.request.tree
        files = folders.input_files(folders.config_text(grid.written()), grid.request.files.sources)
        manifest = new_manifest("sweep", tree.get("seed") or 0, command, "unfinished")
        manifest["defaults"] = grid.request.catalog.defaults
        path = folders.publish(files, manifest, str(tree["name"]), grid.output.dir, {MARKER: _NOTE})
        return cls(path, Sweep(grid))

    @classmethod
    def open(cls, path: Path, catalog: Catalog) -> "SweepFolder":
        manifest = read_manifest(path)
        if manifest.get("kind") != "sweep":
            raise StudyError(f"{path} isn't a sweep, so there is nothing to resume.")
        for problem in altered_files(path, manifest):
            raise StudyError(
                f"{path} can't be resumed: {problem} Restore it, or start a new sweep."
            )
        grid = Grid(reopen(path, catalog))
        grid.check()
        return cls(path.resolve(), Sweep(grid))

    @property
    def finished(self) -> bool:
        return bool(read_manifest(self.path)["status"] == "complete")

    def _parts(self) -> list[tuple[int, int, Path]]:
        """Each file of rows, with its first point and the one after its last."""
        named = (
            (re.fullmatch(r"(\d+)-(\d+)\.jsonl", p.name), p) for p in self.path.glob(f"{PARTS}/*")
        )
        return sorted((int(span[1]), int(span[2]), path) for span, path in named if span)

    def remaining(self) -> list[range]:
        gaps, reached = [], 0
        for start, stop, _ in (*self._parts(), (self.sweep.grid.size, 0, None)):
            if start > reached:
                gaps.append(range(reached, start))
            reached = max(reached, stop)
        return gaps

    @property
    def done(self) -> int:
        return self.sweep.grid.size - sum(map(len, self.remaining()))

    def drop_damaged_parts(self) -> None:
        """A power cut can leave a part short or zeroed, though a kill can't."""
        for start, stop, path in self._parts():
            try:
                whole = len(list(map(json.loads, path.read_bytes().splitlines()))) == stop - start
            except ValueError:
                whole = False
            if not whole:
                path.unlink()

    def work(self, spans: Iterable[range], progress: Progress = silently) -> None:
        done = 0 if progress is silently else self.done
        for span in spans:
            start, lines, due = span.start, list[str](), time.monotonic() + _SAVE_EVERY
            try:
                for index in span:
                    lines.append(json.dumps(self._point(index)) + "\n")
                    if time.monotonic() > due:
                        self._save(start, lines)
                        done += len(lines)
                        start, lines, due = index + 1, [], time.monotonic() + _SAVE_EVERY
                        progress(done, self.sweep.grid.size)
            finally:
                self._save(start, lines)
            done += len(lines)

    def _point(self, index: int) -> Record:
        row, grid = self.sweep.row(index), self.sweep.grid
        target = self.path / RUNS / str(index)
        if grid.output.runs and "error" not in row and not target.exists():
            study, request = grid.study(grid.point(index)), grid.request
            asked = study.settings.uncertainty
            study = study.setting(
                uncertainty=asked.model_copy(update={"samples": asked.samples or 0})
            )
            findings = run_study(study, self.sweep.cache, request.catalog)
            inputs = {place: request.files[place] for place in named_files(study.written())}
            folders.save_study(
                findings, study, inputs, [grid.command(grid.point(index))], str(target)
            )
        return row

    def _save(self, start: int, lines: list[str]) -> None:
        if lines:
            self._replace(f"{PARTS}/{start}-{start + len(lines)}.jsonl", "".join(lines).encode())

    def _scratch(self) -> Path:
        (self.path / PARTS).mkdir(exist_ok=True)
        return self.path / PARTS / f"{folders.STAGING}{secrets.token_hex(6)}"

    def _replace(self, name: str, content: bytes) -> None:
        scratch = self._scratch()
        scratch.write_bytes(content)
        os.replace(scratch, self.path / name)

    def rows(self) -> Iterator[Record]:
        """Parts may overlap, if two processes resumed at once."""
        reached = 0
        for start, stop, path in self._parts():
            yield from map(json.loads, path.read_bytes().splitlines()[max(reached - start, 0) :])
            reached = max(reached, stop)

    def finish(self) -> SweepFindings:
        findings, grid = self.sweep.findings(self.rows()), self.sweep.grid
        scratch = self._scratch()
        with scratch.open("w", encoding="utf-8", errors="replace", newline="") as stream:
            write_csv(stream, self.sweep.summary(findings, self.rows()))
        config = (self.path / folders.CONFIG).read_text("utf-8")
        files = folders.result_files(findings, config, grid.output.report)
        os.replace(scratch, self.path / SUMMARY)
        folders.write_files(self.path, files)
        for leftover in self.path.glob(f"{RUNS}/{folders.STAGING}*"):
            shutil.rmtree(leftover)
        manifest = read_manifest(self.path)
        if manifest["versions"] != versions():
            manifest["finished_with"] = versions()
        runs = [
            p.relative_to(self.path).as_posix()
            for p in self.path.glob(f"{RUNS}/**/*")
            if p.is_file()
        ]
        hashes = manifest["files"] | {
            name: file_hash(self.path / name) for name in (*files, SUMMARY, *runs)
        }
        self._replace(
            MANIFEST,
            json_bytes(manifest | {"status": "complete", "files": dict(sorted(hashes.items()))}),
        )
        self.tidy()
        return findings

    def tidy(self) -> None:
        (self.path / MARKER).unlink(missing_ok=True)
        shutil.rmtree(self.path / PARTS, ignore_errors=True)
