"""Running batches of work through Hydra's sweeper and launchers, one batch per job."""

import sys
from collections.abc import Callable, Sequence
from contextlib import nullcontext, redirect_stdout
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from threading import Event, Thread
from typing import Any

from studyrunner.config.catalog import CONF, Catalog
from studyrunner.errors import OUT_OF_TIME, ConfigError, StudyError, UnfinishedError, interruption

_FEWEST_BATCHES, _MOST_BATCHES = 4, 64
_ALLOWED = ("hydra/launcher", "hydra/sweeper", "hydra.launcher.", "hydra.sweeper.max_batch_size")
_QUIET = (
    "hydra/hydra_logging=disabled",
    "hydra/job_logging=disabled",
    "hydra.output_subdir=null",
    "hydra.job.chdir=false",
)
_GRID_ONLY = (
    "A sweep here is a grid, so only hydra/sweeper=basic is supported, and no other sweeper needs "
    "installing. Remove {}, and give the values as lists or range()."
)
NO_RESULTS = "Some jobs left no results. The folder must be shared with every machine."
Work = Callable[[list[range]], None]
"""A picklable function that runs one batch, and reads all other input from a shared folder."""


class Launcher:
    """A Hydra launcher. Build one before the output folder, so that bad settings leave no files."""

    def __init__(
        self, overrides: Sequence[str], catalog: Catalog, batches: int | None = None
    ) -> None:
        from hydra import __version__, version
        from hydra._internal.config_loader_impl import ConfigLoaderImpl
        from hydra._internal.hydra import Hydra
        from hydra._internal.utils import create_config_search_path
        from hydra.core.config_search_path import SearchPathQuery
        from hydra.errors import HydraException
        from hydra.types import RunMode

        if __version__.startswith("1.3."):  # later releases have only these defaults, and warn
            version.setbase("1.3")
        search_path = create_config_search_path(f"file://{CONF}")
        for folder in reversed(catalog.folders):
            search_path.append("command-line", f"file://{folder}", SearchPathQuery("main"))
        for override in overrides:
            _refuse_unused(override, catalog)
        self._hydra = Hydra("studyrunner", ConfigLoaderImpl(search_path))
        self._overrides, self._batches = [*_QUIET, *overrides], batches
        try:
            self.config = self._hydra.compose_config("config", self._overrides, RunMode.MULTIRUN)
        except HydraException as error:
            cause = str(error).splitlines()[0].rstrip(".")
            remedy = (
                "The launcher joblib needs the extra 'parallel'; submitit_local and submitit_slurm "
                "need 'slurm'."
                if "hydra/launcher/" in cause
                else "See the launcher's keys with --cfg hydra."
            )
            raise ConfigError(f"Hydra can't use {' '.join(overrides)}: {cause}. {remedy}") from None
        if not self.config.hydra.sweeper._target_.endswith(".BasicSweeper"):
            raise ConfigError(_GRID_ONLY.format("the sweeper"))
        self.stock = any(override.lstrip("+").startswith("hydra/sweeper") for override in overrides)

    def run(
        self, work: Work, spans: list[range], batch_size: int, logs: Path, tick: Callable[[], None]
    ) -> None:
        """Run `work` on `spans` in batches of about `batch_size` items, calling `tick` regularly.

        If a batch is unfinished, raises UnfinishedError after every job has ended.
        """
        from hydra.core.override_parser.types import Quote, QuotedString

        from studyrunner.archive.running.jobs import supervised

        if not (batches := self._split(spans, batch_size)):
            return
        place = QuotedString(str(logs).replace("${", r"\${"), Quote.single).with_quotes()
        overrides = [
            *self._overrides,
            f"hydra.sweep.dir={place}",
            f"+batch=range(0,{len(batches)})",
        ]
        submits, ended = "submitit" in self.config.hydra.launcher._target_, Event()

        def report_progress() -> None:
            while not ended.wait(0.5):
                tick()

        reporter = Thread(target=report_progress, daemon=True)
        reporter.start()
        try:
            with redirect_stdout(sys.stderr), supervised() if submits else nullcontext():
                task = _Task(work, batches)
                returns = self._hydra.multirun("config", task, overrides, False)
            for cause in filter(None, (job.return_value for jobs in returns for job in jobs)):
                raise UnfinishedError(cause)
        except Exception as error:
            raise UnfinishedError(self._explained(error)) from None
        finally:
            ended.set()
            reporter.join()

    def _explained(self, error: Exception) -> str:
        text = str(error) if isinstance(error, UnfinishedError) else interruption(error)
        if text is None:
            lines = [line.strip() for line in str(error).splitlines() if line.strip()]
            # Keep only the exception line of a traceback: the rest just says that the job failed.
            raised = [line for line in lines if line.partition(": ")[0].endswith("Error")]
            cause = raised[-1] if raised else " ".join(lines) or type(error).__name__
            timed_out = "timed-out" in cause
            text = OUT_OF_TIME if timed_out else f"The launcher failed: {cause.rstrip('.')}."
        if OUT_OF_TIME in text and (limit := self.config.hydra.launcher.get("timeout_min")):
            text += f" Each job has hydra.launcher.timeout_min={limit}: raise it, or --batches."
        return text

    def _split(self, spans: list[range], batch_size: int) -> list[list[range]]:
        """Batches of nearly equal size; with hydra/sweeper=basic, one point per batch."""
        points = sum(map(len, spans))
        count = min(max(points // batch_size, _FEWEST_BATCHES), _MOST_BATCHES)
        count = min(points if self.stock else self._batches or count, points)
        batches = []
        for first, last in pairwise(points * index // max(count, 1) for index in range(count + 1)):
            batch, offset = [], 0
            for span in spans:
                batch.append(span[max(first - offset, 0) : max(last - offset, 0)])
                offset += len(span)
            batches.append([span for span in batch if span])
        return batches


def _refuse_unused(override: str, catalog: Catalog) -> None:
    key, _, value = override.lstrip("+").partition("=")
    custom = any((Path(f) / "hydra/sweeper" / f"{value}.yaml").is_file() for f in catalog.folders)
    if key.startswith(("hydra/sweeper", "hydra.sweeper.")) and key != _ALLOWED[-1]:
        if key != "hydra/sweeper" or not (value == "basic" or custom):
            raise ConfigError(_GRID_ONLY.format(override))
    elif not key.startswith(_ALLOWED) or "_target_" in override:
        raise ConfigError(
            f"{key} isn't used. Of Hydra's own keys, give hydra/launcher, hydra.launcher.* "
            "and hydra/sweeper=basic; name the folder with output.dir."
        )


@dataclass(frozen=True)
class _Task:
    work: Work
    batches: list[list[range]]

    def __call__(self, config: Any) -> str | None:
        """Run one batch, and return why it is unfinished, or None. Other batches continue."""
        try:
            self.work(self.batches[config.batch])
        except Exception as error:
            known = isinstance(error, UnfinishedError | StudyError)
            if cause := str(error) if known else interruption(error):
                return cause
            raise
        return None
