"""The rows of a sweep, and its result."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import FloatArray
from studyrunner.config.grid import Grid
from studyrunner.config.study import Study
from studyrunner.errors import Notice, described
from studyrunner.study.answer import SUMMARY
from studyrunner.study.cautions import double_count, quick_cautions
from studyrunner.study.control import study_control
from studyrunner.study.fits import compare_fits, fit_cautions
from studyrunner.study.fleet import study_fleet
from studyrunner.study.interval import answer_of, describe_reading, unit_of
from studyrunner.study.matrix import rank_matrix
from studyrunner.study.outcome import Outcome, Progress, Record, heading, strict
from studyrunner.study.pipeline import CHECKS_SKIPPED, silently
from studyrunner.study.schemes import setting_cautions
from studyrunner.study.stages import Stages
from studyrunner.study.uncertainty import assess

_PLOTTED = ("interval", "cost", "saving", "yearly_cost", "total_cost", "score")
_MOST_SHOWN = 50  # rows, and kinds of error, that a report lists


class Sweep:
    def __init__(self, grid: Grid) -> None:
        self.grid, self.stages = grid, Stages(grid.request.files)

    def row(self, index: int) -> Record:
        """A point's answers, or its error. `warnings` is for the result, not for summary.csv."""
        try:
            row: Record = strict(self._answers(self.grid.study(self.grid.point(index))))
        except Exception as error:  # a plugin's fault at one point mustn't lose the others
            return {"error": described(error)}
        return row

    def _answers(self, study: Study) -> Record:
        if study.kind == "matrix":
            study, found, ranked = rank_matrix(study, self.stages)
            winner = {"winner": found.names[ranked.winner], "score": ranked.scores[ranked.winner]}
            return winner | {"warnings": [*found.notices, *setting_cautions(study)]}
        if study.kind == "periodic_control":
            result = study_control(study, self.stages).result
            costs = {f"{cause}_cost": cost for cause, cost in result["costs"].items()}
            totals = {key: result[key] for key in ("total_cost", "years", "yearly_cost")}
            return {**totals, **costs, "warnings": result["warnings"]}
        if study.kind == "fleet":
            result = study_fleet(study, self.stages, silently).result
            return dict(result["total"], warnings=result["warnings"])
        answer = answer_of(study, self.stages)
        row = answer.summary()
        if spread := assess(answer, study.settings.uncertainty.samples or 0):
            row["interval_low"], row["interval_high"] = spread.result.get("interval") or (
                None,
                None,
            )
        return row | {"warnings": [*quick_cautions(answer), *setting_cautions(study)]}

    def rows(self, progress: Progress = silently) -> Iterator[Record]:
        for index in range(self.grid.size):
            yield self.row(index)
            progress(index + 1, self.grid.size)

    def summary(self, outcome: Outcome, rows: Iterable[Record]) -> Iterator[Sequence[object]]:
        """The lines of summary.csv."""
        answers = outcome.detail[1].answers
        yield [*self.grid.columns, *answers, "error", "overrides"]
        yield from self.lines(rows, answers)

    def lines(self, rows: Iterable[Record], answers: list[str]) -> Iterator[list[object]]:
        for index, row in enumerate(rows):
            point = self.grid.point(index)
            values = (row.get(key) for key in (*answers, "error"))
            yield [*self.grid.labels(point), *values, self.grid.command(point)]

    def outcome(self, rows: Iterable[Record]) -> Outcome:
        digest, tree = Digest.of(rows), self.grid.request.tree
        unit, read, notices = tree.get("unit"), describe_reading(None), []
        if digest.first_good is not None:
            study = self.grid.study(self.grid.point(digest.first_good))
            reading = self.stages.reading(study)
            read, notices = describe_reading(reading), list(reading.notices if reading else ())
            unit = unit_of(study, reading)
            if study.kind == "interval":
                answer = answer_of(study, self.stages)
                found = [
                    *fit_cautions(answer, compare_fits(answer, brief=True)),
                    *double_count(answer),
                ]
                notices += [Notice(n.code, f"At the first point: {n.message}") for n in found]
        for code, (count, message) in digest.warnings.items():
            if not any(notice.code == code for notice in notices):
                where = "one point" if count == 1 else f"the first of {count:,} such points"
                notices.append(Notice(code, f"At {where}: {message}"))
        result = heading(str(tree.get("name") or "study"), unit, "sweep") | {
            "keys": self.grid.columns,
            "points": self.grid.size,
            "failed": digest.failed,
            **read,
            "outcomes": digest.outcomes,
            "checks": [],
            "warnings": notices + [CHECKS_SKIPPED] * self.grid.has_checks,
        }
        return Outcome("sweep", strict(result), detail=(self, digest))


@dataclass(frozen=True)
class Digest:
    """What one pass over the rows keeps: little enough for millions of them."""

    answers: list[str]
    """The columns of summary.csv between the swept keys and `error`."""
    plotted: dict[str, FloatArray]
    outcomes: dict[str, int]
    """How many points end in each action, or have each winner."""
    errors: dict[str, int]
    failed: int
    warnings: dict[str, tuple[int, str]]
    first_rows: list[Record]
    first_good: int | None

    @classmethod
    def of(cls, rows: Iterable[Record]) -> "Digest":
        answers: dict[str, None] = {}
        outcomes: dict[str, int] = {}
        errors: dict[str, int] = {}
        warnings: dict[str, tuple[int, str]] = {}
        plotted = {key: array("d") for key in _PLOTTED}
        first_rows, first_good, failed = [], None, 0
        for index, row in enumerate(rows):
            if index < _MOST_SHOWN:
                first_rows.append(row)
            for key, column in plotted.items():
                column.append(np.nan if row.get(key) is None else row[key])
            if error := row.get("error"):
                failed += 1
                if error in errors or len(errors) < _MOST_SHOWN:
                    errors[error] = errors.get(error, 0) + 1
                continue
            first_good = index if first_good is None else first_good
            answers |= dict.fromkeys(row)
            if outcome := row.get("action") or row.get("winner"):
                outcomes[outcome] = outcomes.get(outcome, 0) + 1
            for code, message in {w["code"]: w["message"] for w in row["warnings"]}.items():
                count, first = warnings.get(code, (0, message))
                warnings[code] = (count + 1, first)
        names = [key for key in answers if key != "warnings"] or list(SUMMARY)
        arrays = {key: np.array(column) for key, column in plotted.items() if key in names}
        return cls(names, arrays, outcomes, errors, failed, warnings, first_rows, first_good)
