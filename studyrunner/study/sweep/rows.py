"""The rows of a sweep, and its result."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from studyrunner.config.grid import Grid
from studyrunner.errors import Notice, described
from studyrunner.study.analysis import Progress, silently
from studyrunner.study.cache import Cache
from studyrunner.study.completion import full_use
from studyrunner.study.findings import Findings
from studyrunner.study.pipeline import CHECKS_SKIPPED, analysis_of, settled, sweep_row, unit_in
from studyrunner.study.reading import describe_reading, reading_of
from studyrunner.study.records import Record, as_json, heading
from studyrunner.study.sweep.digest import Digest


@dataclass(frozen=True, eq=False)
class SweepFindings(Findings):
    sweep: "Sweep"
    digest: Digest


class Sweep:
    def __init__(self, grid: Grid) -> None:
        self.grid, self.cache = grid, Cache(grid.request.files)

    def row(self, index: int) -> Record:
        """A point's answers, or its error. `warnings` is for the result, not for summary.csv."""
        try:
            study = self.grid.study(self.grid.point(index))
            row: Record = as_json(sweep_row(study, self.cache, self.grid.request.catalog))
        except Exception as error:  # a plugin's fault at one point mustn't lose the others
            return {"error": described(error)}
        return row

    def rows(self, progress: Progress = silently) -> Iterator[Record]:
        for index in range(self.grid.size):
            yield self.row(index)
            progress(index + 1, self.grid.size)

    def summary(
        self, findings: SweepFindings, rows: Iterable[Record]
    ) -> Iterator[Sequence[object]]:
        """The lines of summary.csv."""
        answers = findings.digest.answers
        yield [*self.grid.columns, *answers, "error", "overrides"]
        yield from self.lines(rows, answers)

    def lines(self, rows: Iterable[Record], answers: list[str]) -> Iterator[list[object]]:
        for index, row in enumerate(rows):
            point = self.grid.point(index)
            values = (row.get(key) for key in (*answers, "error"))
            yield [*self.grid.labels(point), *values, self.grid.command(point)]

    def findings(self, rows: Iterable[Record]) -> SweepFindings:
        digest, tree = Digest.of(rows), self.grid.request.tree
        unit, read, notices = tree.get("unit"), describe_reading(None), []
        if digest.first_good is not None:
            study = settled(self.grid.study(self.grid.point(digest.first_good)), self.cache)
            alone = study.is_grouped or not study.settings.components
            reading = reading_of(study, self.cache) if alone else None
            read, notices = describe_reading(reading), list(reading.notices if reading else ())
            unit = unit_in(study, self.cache)
            notices += full_use(study, unit)
            found = analysis_of(study).sweep_warnings(study, self.cache)
            notices += [Notice(n.code, f"At the first point: {n.message}") for n in found]
        for code, (count, message) in digest.warnings.items():
            if not any(notice.code == code for notice in notices):
                where = "one point" if count == 1 else f"the first of {count:,} such points"
                notices.append(Notice(code, f"At {where}: {message}"))
        result = heading(self.grid.request.name, unit, "sweep") | {
            "keys": self.grid.columns,
            "points": self.grid.size,
            "failed": digest.failed,
            **read,
            "outcomes": digest.outcomes,
            "checks": [],
            "warnings": notices + [CHECKS_SKIPPED] * self.grid.has_checks,
        }
        return SweepFindings(as_json(result), {}, self, digest)
