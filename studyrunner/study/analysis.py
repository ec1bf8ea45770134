"""What every analysis can do. A new one is a subclass in a folder, a YAML file and a page."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

from studyrunner.arrays import FloatArray
from studyrunner.config.catalog import AnalysisInputs, Catalog
from studyrunner.config.study import Study
from studyrunner.errors import Notice
from studyrunner.study.cache import Cache, Progress
from studyrunner.study.findings import Findings
from studyrunner.study.records import Record


class Analysis(AnalysisInputs, ABC):
    @abstractmethod
    def run(self, study: Study, cache: Cache, catalog: Catalog, progress: Progress) -> Findings:
        """The whole study. Nothing is written."""

    @abstractmethod
    def sweep_row(self, study: Study, cache: Cache) -> Record:
        """A point's columns in summary.csv, and its `warnings`."""

    def priced_rows(
        self, study: Study, cache: Cache, prices: FloatArray, alone: Callable[[int], Record]
    ) -> Sequence[Record | None]:
        """For rows of Ck and Cp, what `alone` gives for each, if that can be had more quickly."""
        return [None] * len(prices)

    def sweep_warnings(self, study: Study, cache: Cache) -> list[Notice]:
        """Those too costly for every point, which a sweep looks for at its first."""
        return []
