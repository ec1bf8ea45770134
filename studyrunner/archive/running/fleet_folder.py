"""Running a study into its output folder. A fleet saves its components as it goes."""

import pickle
import shutil
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from studyrunner.archive.output import folder as folders
from studyrunner.archive.output.atomic_write import write_files
from studyrunner.archive.output.manifest import new_manifest
from studyrunner.archive.output.reopen import reopen
from studyrunner.archive.running.launch import NO_RESULTS, Launcher
from studyrunner.archive.running.saved_batches import Job, SavedBatches, gaps
from studyrunner.archive.running.unfinished import PARTS, UnfinishedFolder, publish_unfinished
from studyrunner.config.building import build_study
from studyrunner.config.catalog import Catalog
from studyrunner.config.request import Request
from studyrunner.config.study import Study
from studyrunner.errors import StudyError, UnfinishedError
from studyrunner.study.batches import LARGEST_BATCH, Batches
from studyrunner.study.cache import Cache, Progress, silently
from studyrunner.study.findings import Findings
from studyrunner.study.pipeline import run_study


@dataclass(eq=False)
class StudyRun:
    request: Request
    study: Study
    cache: Cache
    command: Sequence[str] = ()
    flags: Sequence[str] = ()
    """The flags that --resume also needs."""
    launcher: Launcher | None = None
    folder: UnfinishedFolder | None = None
    """It is made when the first components are finished, and more are to come."""
    components: int = 0
    _cleanup: ExitStack = field(default_factory=ExitStack)

    @classmethod
    def resumed(cls, path: Path, catalog: Catalog, launcher: Launcher | None = None) -> "StudyRun":
        request = reopen(path, catalog)
        study, folder = build_study(request.tree, request.catalog), UnfinishedFolder(path.resolve())
        return cls(request, study, Cache(request.files), launcher=launcher, folder=folder)

    @property
    def saved(self) -> SavedBatches:
        assert self.folder is not None
        return SavedBatches(self.folder.path / PARTS)

    def run(self, progress: Progress = silently) -> tuple[Findings | None, Path]:
        """The findings and the folder. There are no findings if it was finished already."""
        study, is_new = self.study, self.folder is None
        if is_new:  # whatever can be refused is refused before the work
            config = folders.config_text(study.written())
            folders.check_writable(study.settings.name, study.settings.output.dir)
        self.cache.workers = self._outcomes
        try:
            with self._cleanup:
                if self.folder:
                    self._cleanup.enter_context(self.folder.owned())
                    if self.folder.finished:
                        return None, self.folder.path
                    config = (self.folder.path / folders.CONFIG).read_text("utf-8")
                findings = run_study(study, self.cache, self.request.catalog, progress)
                return findings, self._write(findings, config)
        except StudyError:
            if is_new and self.folder:  # bad input leaves no folder
                shutil.rmtree(self.folder.path, ignore_errors=True)
                self.folder = None
            raise

    def _write(self, findings: Findings, config: str) -> Path:
        study, sources = self.study, self.request.files.sources
        if self.folder is None:
            directory = study.settings.output.dir
            return folders.save_study(findings, study, sources, self.command, directory)
        files = folders.result_files(findings, config, study.settings.output.report)
        self.folder.check_claim()
        write_files(self.folder.path, files)
        self.folder.complete(files)
        return self.folder.path

    def _own_folder(self) -> UnfinishedFolder:
        if self.folder is None:
            settings, config = self.study.settings, folders.config_text(self.study.written())
            path = publish_unfinished(
                folders.input_files(config, self.request.files.sources),
                new_manifest("fleet", settings.seed, self.command),
                self.flags,
                settings.name,
                settings.output.dir,
            )
            self.folder = UnfinishedFolder(path)
            self._cleanup.enter_context(self.folder.owned())
        return self.folder

    def _outcomes(self, batches: Batches, progress: Progress) -> list[Any]:
        found, count = dict[int, Any](), len(batches.components)
        self.components = count
        for span, outcomes in self.saved.load(batches, trusted=False) if self.folder else ():
            found.update(zip(span, outcomes, strict=True))
        if self.launcher and len(found) < count:
            self._launch(self.launcher, batches, gaps(found, count), progress)
            for span, outcomes in self.saved.load(batches, trusted=True):
                found.update(zip(span, outcomes, strict=True))
            if len(found) < count:
                raise UnfinishedError(NO_RESULTS)
        for span, outcomes, content in batches.computed(gaps(found, count), as_bytes=True):
            found.update(zip(span, outcomes, strict=True))
            if content and (self.folder or len(found) < count):
                self._own_folder().check_claim()
                self.saved.save(span, content)
            progress(len(found), count)
        return [found[place] for place in range(count)]

    def _launch(
        self, launcher: Launcher, batches: Batches, spans: list[range], progress: Progress
    ) -> None:
        claim, catalog = self._own_folder().claim, self.request.catalog
        assert claim is not None
        # New names, as the jobs of a killed run may still be using the old ones.
        task, logs = (claim.folder / f"{name}-{claim.token[:6]}" for name in ("task", "jobs"))
        task.write_bytes(pickle.dumps(batches))
        job = Job(claim, task, tuple(catalog.folders), tuple(catalog.plugins))
        launcher.run(
            job, spans, 2 * LARGEST_BATCH, logs, lambda: progress(self.saved.done, self.components)
        )
