"""The base class of analyses. A new analysis is a subclass in a folder, a YAML file and a page."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar

from studyrunner.arrays import FloatArray
from studyrunner.config.catalog import AnalysisInputs, Catalog
from studyrunner.config.form import Field
from studyrunner.config.study import Study
from studyrunner.data.reader import Purpose
from studyrunner.data.reading import Reading
from studyrunner.errors import Notice
from studyrunner.study.cache import Cache, Progress
from studyrunner.study.findings import Findings
from studyrunner.study.records import Record


class Analysis(AnalysisInputs, ABC):
    purpose: ClassVar[Purpose] = "lives"
    """What the analysis reads its data as."""
    read: ClassVar[Callable[[Study, Cache], Reading] | None] = None
    """In place of `purpose`: a static method that reads a layout of the analysis's own.

    Its result is remembered, so it may depend only on the keys `data` and `unit`.
    """
    question: ClassVar[str] = ""
    """What it decides, as in "When to replace parts". The local page offers it by these words."""
    form: ClassVar[tuple[Field, ...]] = ()
    """The keys that the local page asks for. Without any, it shows its grid of parts and costs."""
    roles: ClassVar[Mapping[str, str]] = {}
    """With `read`: the keys under `data` that name its columns, each with a label."""

    @abstractmethod
    def run(self, study: Study, cache: Cache, catalog: Catalog, progress: Progress) -> Findings:
        """Run the whole study and return the findings. No files are written."""

    @abstractmethod
    def sweep_row(self, study: Study, cache: Cache) -> Record:
        """One sweep point's columns in summary.csv, and the point's `warnings`."""

    def priced_rows(
        self, study: Study, cache: Cache, prices: FloatArray, alone: Callable[[int], Record]
    ) -> Sequence[Record | None]:
        """The sweep rows for many pairs of Ck and Cp, if a batch is faster than single runs.

        Each row equals what `alone` returns for that index. None means that the row must be
        computed by a single run.
        """
        return [None] * len(prices)

    def sweep_warnings(self, study: Study, cache: Cache) -> list[Notice]:
        """The warnings that are too slow to check at every point. A sweep checks its first only."""
        return []
