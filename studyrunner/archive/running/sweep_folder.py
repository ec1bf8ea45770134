"""A sweep's output folder, which is marked unfinished and can be resumed from parts/."""

import shutil
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path

from studyrunner import cores
from studyrunner.archive.output import folder as folders
from studyrunner.archive.output.atomic_write import STAGING, replacing, staging_beside, write_files
from studyrunner.archive.output.formats import lines_of, write_csv
from studyrunner.archive.output.manifest import (
    new_manifest,
)
from studyrunner.archive.output.reopen import reopen
from studyrunner.archive.running.checkpoints import Parts
from studyrunner.archive.running.launch import NO_RESULTS, Launcher
from studyrunner.archive.running.lock import Claim
from studyrunner.archive.running.unfinished import (
    PARTS,
    UnfinishedFolder,
    publish_unfinished,
    resumable_kind,
)
from studyrunner.config.catalog import Catalog
from studyrunner.config.compose.tree import named_files
from studyrunner.config.grid import Grid
from studyrunner.config.request import Request
from studyrunner.errors import OUT_OF_MEMORY, StudyError, UnfinishedError
from studyrunner.study.cache import Progress, silently
from studyrunner.study.pipeline import run_study
from studyrunner.study.questions import open_questions
from studyrunner.study.records import Record
from studyrunner.study.sweep import Sweep, SweepFindings

SUMMARY, RUNS = "summary.csv", "runs"
_SAVE_EVERY = 0.5  # seconds of work that a kill can lose
_POINTS_IN_A_BATCH = 2000


def checked_grid(request: Request) -> Grid:
    """The request's points. Raises an error at once if every point would fail with it."""
    grid = Grid(request)
    grid.check()
    if not grid.varies("data", "component", "unit") and (questions := open_questions(request)):
        raise questions[0]
    return grid


@dataclass(eq=False)
class SweepFolder(UnfinishedFolder):
    sweep: Sweep

    @classmethod
    def start(cls, grid: Grid, command: Sequence[str], flags: Sequence[str] = ()) -> "SweepFolder":
        """Create an unfinished sweep's folder. `flags` are the flags that --resume also needs."""
        request = grid.request
        files = folders.input_files(folders.config_text(grid.written()), request.files.sources)
        manifest = new_manifest("sweep", request.tree.get("seed") or 0, command)
        manifest |= {"defaults": request.catalog.defaults}
        path = publish_unfinished(files, manifest, flags, request.name, grid.output.dir)
        return cls(path, Sweep(grid))

    @classmethod
    def open(cls, path: Path, catalog: Catalog) -> "SweepFolder":
        resumable_kind(path)
        grid = Grid(reopen(path, catalog))
        grid.check()
        return cls(path.resolve(), Sweep(grid))

    @cached_property
    def parts(self) -> Parts:
        return Parts(self.path / PARTS, self.sweep.grid.size)

    def launch(self, launcher: Launcher, progress: Progress) -> None:
        assert self.claim is not None
        catalog, parts = self.sweep.grid.request.catalog, self.parts
        job = _Job(self.claim, tuple(catalog.folders), tuple(catalog.plugins))
        # A new log folder, as the jobs of a killed run may still be writing to the old one.
        logs = parts.folder / f"jobs-{self.claim.token[:6]}"
        launcher.run(
            job,
            parts.remaining(),
            _POINTS_IN_A_BATCH,
            logs,
            lambda: progress(parts.done, parts.size),
        )
        if parts.remaining():
            raise UnfinishedError(NO_RESULTS)

    def work(self, spans: Iterable[range] | None = None, progress: Progress = silently) -> None:
        """Compute and save the missing points. Points that run out of memory stay missing."""
        self.check_claim()
        parts, out_of_memory = self.parts, 0
        done, due = parts.done, 0.0  # the first save is at once, to find write errors early
        for span in parts.remaining(spans):
            start, rows = span.start, list[Record]()
            try:
                for index, quick in enumerate(self.sweep.quick_rows(span), span.start):
                    try:
                        rows.append(self._point(index, quick))
                    except MemoryError:
                        out_of_memory += 1
                    if start + len(rows) <= index or time.monotonic() > due:
                        self._save(start, rows)
                        done += len(rows)
                        start, rows, due = index + 1, [], time.monotonic() + _SAVE_EVERY
                        progress(done, parts.size)
            except BaseException:
                with suppress(OSError, UnfinishedError):  # report the first error, not this
                    self._save(start, rows)
                raise
            self._save(start, rows)
            done += len(rows)
        if out_of_memory:
            raise UnfinishedError(OUT_OF_MEMORY)

    def _save(self, start: int, rows: Sequence[Record]) -> None:
        if rows:
            self.check_claim()
            self.parts.save(start, rows)

    def _point(self, index: int, quick: Record | None) -> Record:
        row, grid = quick or self.sweep.row(index), self.sweep.grid
        if not grid.output.runs or "error" in row:
            return row
        if not (target := self.path / RUNS / str(index)).exists():
            study, request = grid.study(grid.point(index)), grid.request
            requested = study.settings.uncertainty
            study = study.setting(
                uncertainty=requested.model_copy(update={"samples": requested.samples or 0})
            )
            findings = run_study(study, self.sweep.cache, request.catalog)
            inputs = {place: request.files[place] for place in named_files(study.written())}
            self.check_claim()
            try:
                command = [grid.command(grid.point(index))]
                folders.save_study(findings, study, inputs, command, str(target))
            except folders.UnwrittenError as error:
                raise error.cause from None
            except StudyError:  # a job of the previous run may have written this folder first
                if not target.exists():
                    raise
        return row

    def finish(self) -> SweepFindings:
        """Write the results and complete the manifest. Raises UnfinishedError on a missing row."""
        self.check_claim()
        parts, grid = self.parts, self.sweep.grid
        findings = self.sweep.findings(parts.rows())
        config = (self.path / folders.CONFIG).read_text("utf-8")
        files = folders.result_files(findings, config, grid.output.report)
        with replacing(self.path / SUMMARY, staging_beside(parts.folder / SUMMARY)) as scratch:
            with scratch.open("w", encoding="utf-8", errors="replace", newline="") as stream:
                write_csv(stream, lines_of(self.sweep.summary(findings, parts.rows())))
            self.check_claim()
        write_files(self.path, files)
        for leftover in self.path.glob(f"{RUNS}/{STAGING}*"):
            shutil.rmtree(leftover)
        runs = (p for p in self.path.glob(f"{RUNS}/**/*") if p.is_file())
        self.complete([*files, SUMMARY, *(p.relative_to(self.path).as_posix() for p in runs)])
        return findings


@dataclass(frozen=True)
class _Job:
    """A launcher's job, which reads all input from the folder and so can run on any machine."""

    claim: Claim
    config_folders: tuple[str, ...]
    plugins: tuple[str, ...]

    def __call__(self, spans: list[range]) -> None:
        self.claim.check()
        with cores.using(1):
            _opened(self).work(spans)


@lru_cache(maxsize=1)
def _opened(job: _Job) -> SweepFolder:
    folder = SweepFolder.open(job.claim.folder.parent, Catalog(job.config_folders, job.plugins))
    folder.claim = job.claim
    return folder
