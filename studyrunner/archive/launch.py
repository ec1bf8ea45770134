"""A sweep's points through Hydra's sweeper and launchers, a batch to each job."""

import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from threading import Event, Thread
from typing import Any

from studyrunner.archive.sweep_folder import PARTS, SweepFolder
from studyrunner.config.catalog import CONF, Catalog
from studyrunner.errors import ConfigError
from studyrunner.study.analysis import Progress

_POINTS_IN_A_BATCH, _FEWEST_BATCHES, _MOST_BATCHES = 2000, 4, 64
_ALLOWED = ("hydra/launcher", "hydra/sweeper", "hydra.launcher.", "hydra.sweeper.max_batch_size")
_QUIET = (
    "hydra/hydra_logging=disabled",
    "hydra/job_logging=disabled",
    "hydra.output_subdir=null",
    "hydra.job.chdir=false",
)


class LaunchError(RuntimeError):
    """Jobs were lost. The folder can be resumed."""


class Launcher:
    """Built before the folder, so that a wrong launcher leaves nothing behind."""

    def __init__(
        self, overrides: Sequence[str], catalog: Catalog, batches: int | None = None
    ) -> None:
        from hydra import version
        from hydra._internal.config_loader_impl import ConfigLoaderImpl
        from hydra._internal.hydra import Hydra
        from hydra._internal.utils import create_config_search_path
        from hydra.errors import HydraException
        from hydra.types import RunMode

        for override in overrides:
            key = override.lstrip("+").partition("=")[0]
            if not key.startswith(_ALLOWED) or "_target_" in override:
                raise ConfigError(
                    f"{key} isn't used. Of Hydra's own keys, give hydra/launcher, hydra.launcher.* "
                    "and hydra/sweeper=basic; name the folder with output.dir."
                )
        version.setbase("1.3")
        search_path = create_config_search_path(f"file://{CONF}")
        for folder in catalog.folders:
            search_path.append("command-line", f"file://{folder}")
        self._hydra = Hydra("studyrunner", ConfigLoaderImpl(search_path))
        self._overrides, self._catalog, self._batches = [*_QUIET, *overrides], catalog, batches
        try:
            self.config = self._hydra.compose_config("config", self._overrides, RunMode.MULTIRUN)
        except HydraException as error:
            raise ConfigError(
                f"Hydra can't use {' '.join(overrides)}: "
                f"{str(error).splitlines()[0]}. The launcher "
                "joblib needs the extra 'parallel'; submitit_local and submitit_slurm need 'slurm'."
            ) from None
        if not self.config.hydra.sweeper._target_.endswith(".BasicSweeper"):
            raise ConfigError("Only hydra/sweeper=basic is supported: a sweep here is a grid.")
        self.stock = any(override.lstrip("+").startswith("hydra/sweeper") for override in overrides)

    def run(self, folder: SweepFolder, progress: Progress) -> None:
        from hydra.core.override_parser.types import Quote, QuotedString

        batches = self._split(folder.remaining())
        if not batches:
            return
        task = _Task(
            str(folder.path), tuple(self._catalog.folders), tuple(self._catalog.plugins), batches
        )
        logs = QuotedString(str(folder.path / PARTS / "hydra"), Quote.single).with_quotes()
        overrides = [*self._overrides, f"hydra.sweep.dir={logs}", f"+batch=range(0,{len(batches)})"]
        ended = Event()

        def watch() -> None:
            while not ended.wait(0.5):
                progress(folder.done, folder.sweep.grid.size)

        watcher = Thread(target=watch, daemon=True)
        watcher.start()
        try:
            with redirect_stdout(sys.stderr):
                self._hydra.multirun("config", task, overrides, with_log_configuration=False)
        except Exception as error:
            cause = next(iter(str(error).strip().splitlines()), type(error).__name__)
            raise LaunchError(f"The launcher failed: {cause}") from None
        finally:
            ended.set()
            watcher.join()
        if folder.remaining():
            raise LaunchError(
                "Some jobs left no results. The folder must be shared with every machine."
            )

    def _split(self, spans: list[range]) -> list[list[range]]:
        """Batches of nearly equal size; the stock sweeper gets one point in each."""
        points = sum(map(len, spans))
        usual = min(max(points // _POINTS_IN_A_BATCH, _FEWEST_BATCHES), _MOST_BATCHES)
        count = min(points if self.stock else self._batches or usual, points)
        batches = []
        for first, last in pairwise(points * index // max(count, 1) for index in range(count + 1)):
            batch, passed = [], 0
            for span in spans:
                batch.append(span[max(first - passed, 0) : max(last - passed, 0)])
                passed += len(span)
            batches.append([span for span in batch if span])
        return batches


@dataclass(frozen=True)
class _Task:
    """What a job runs. It takes everything from the folder, so it works on another machine."""

    path: str
    config_folders: tuple[str, ...]
    plugins: tuple[str, ...]
    batches: list[list[range]]

    def __call__(self, config: Any) -> None:
        _opened(self.path, self.config_folders, self.plugins).work(self.batches[config.batch])


@lru_cache(maxsize=1)
def _opened(path: str, config_folders: tuple[str, ...], plugins: tuple[str, ...]) -> SweepFolder:
    return SweepFolder.open(Path(path), Catalog(config_folders, plugins))
