"""Computing the rows and the result of a sweep."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from studyrunner import words
from studyrunner.arrays import IntArray
from studyrunner.config.building import build_study
from studyrunner.config.cost_grid import priced_groups, prices_at
from studyrunner.config.grid import Grid
from studyrunner.errors import Notice, StudyError, described
from studyrunner.study.cache import Cache, Progress, silently
from studyrunner.study.completion import full_use
from studyrunner.study.findings import Findings
from studyrunner.study.pipeline import CHECKS_SKIPPED, analysis_of, settled, sweep_row, unit_in
from studyrunner.study.reading import describe_reading, reading_of
from studyrunner.study.records import Record, as_json, heading
from studyrunner.study.sweep.digest import Digest

_WINDOW, _SMALLEST_BATCH = 10_000, 6  # points


@dataclass(frozen=True, eq=False)
class SweepFindings(Findings):
    sweep: "Sweep"
    digest: Digest


class Sweep:
    def __init__(self, grid: Grid) -> None:
        self.grid, self.cache = grid, Cache(grid.request.files)

    def row(self, index: int) -> Record:
        """One point's answers, or the error. `warnings` holds only the warning codes."""
        return with_codes(self._whole_row(index))

    def _whole_row(self, index: int) -> Record:
        try:
            study = self.grid.study(self.grid.point(index))
            row: Record = as_json(sweep_row(study, self.cache, self.grid.request.catalog))
        except Exception as error:  # a plugin's error at one point must not stop the others
            return {"error": described(error)}
        return row

    def quick_rows(self, span: range) -> Iterator[Record | None]:
        """Each point's row if the row can be computed in a batch, and otherwise None."""
        for start in range(span.start, span.stop, _WINDOW):
            window = range(start, min(start + _WINDOW, span.stop))
            found: dict[int, Record | None] = {}
            positions = self.grid.positions(window)
            groups = {
                int(group[0]): group
                for group in priced_groups(self.grid, positions)
                if len(group) >= _SMALLEST_BATCH
            }
            for place in range(len(window)):
                if place in groups:
                    # If the batch fails, each point runs separately and reports any error itself.
                    with suppress(StudyError, ArithmeticError, ValueError, MemoryError):
                        found.update(self._batch(window, positions, groups[place]))
                yield found.pop(place, None)

    def _batch(
        self, window: range, positions: dict[str, IntArray], group: IntArray
    ) -> Iterator[tuple[int, Record | None]]:
        tree = self.grid.tree(self.grid.point(window[group[len(group) // 2]]))
        study = build_study(tree, self.grid.request.catalog)
        if study.settings.plan or not all(o.is_packaged for o in study.options.values()):
            return iter(())
        prices = prices_at(self.grid, positions, group, tree, study)
        valid = ~np.isnan(prices).any(axis=1)
        places, study = group[valid].tolist(), settled(study, self.cache)
        if len(places) < _SMALLEST_BATCH:
            return iter(())
        rows = analysis_of(study).priced_rows(
            study, self.cache, prices[valid], lambda row: self.row(window[places[row]])
        )
        return zip(places, rows, strict=True)

    def rows(self, progress: Progress = silently) -> Iterator[Record]:
        for index, row in enumerate(self.quick_rows(range(self.grid.size))):
            yield row or self.row(index)
            progress(index + 1, self.grid.size)

    def summary(self, findings: SweepFindings, rows: Iterable[Record]) -> Iterator[list[list[Any]]]:
        """The content of summary.csv, as columns: first the header, then each block of rows."""
        answers = findings.digest.answers
        yield [[name] for name in (*self.grid.columns, *answers, "error", "overrides")]
        rest, start = iter(rows), 0
        while block := list(islice(rest, _WINDOW)):
            yield self.columns(block, answers, start)
            start += len(block)

    def columns(self, rows: list[Record], answers: list[str], start: int = 0) -> list[list[Any]]:
        labels, commands = self.grid.described(range(start, start + len(rows)))
        return [*labels, *([row.get(k) for row in rows] for k in (*answers, "error")), commands]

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
        for code, (count, first) in digest.warnings.items():
            if not any(notice.code == code for notice in notices):
                said = {w["code"]: w["message"] for w in self._whole_row(first).get("warnings", ())}
                message = said.get(code, words.spaced(code))
                where = "one point" if count == 1 else f"the first of {count:,} such points"
                notices.append(Notice(code, f"At {where}: {message}"))
        result = heading(self.grid.request.name, unit, "sweep") | {
            "keys": self.grid.columns,
            "points": self.grid.size,
            "failed": digest.failed,
            **read,
            "outcomes": digest.outcomes,
            "checks": [],
            "warnings": [*notices, CHECKS_SKIPPED] if self.grid.has_checks else notices,
        }
        return SweepFindings(as_json(result), {}, self, digest)


def with_codes(row: Record) -> Record:
    """The row, changed in place so that `warnings` holds codes instead of whole warnings."""
    if row.get("warnings") and type(row["warnings"][0]) is dict:
        row["warnings"] = list(dict.fromkeys(each["code"] for each in row["warnings"]))
    return row
