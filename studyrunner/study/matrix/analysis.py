"""Ranking a table of alternatives under the study's decision scheme, and under other schemes."""

from contextlib import suppress

import numpy as np

from studyrunner.config.catalog import Catalog
from studyrunner.config.study import Study
from studyrunner.decision.scheme import Ranked
from studyrunner.errors import (
    Notice,
    StudyError,
)
from studyrunner.study.analysis import Analysis
from studyrunner.study.cache import Cache, Progress
from studyrunner.study.findings import Findings
from studyrunner.study.matrix.alternatives import Alternatives, criterion_named, read_alternatives
from studyrunner.study.matrix.result import MatrixResult, RankedAlternative
from studyrunner.study.records import Record, as_json, heading
from studyrunner.study.schemes import (
    compare_schemes,
    ranking_warnings,
    setting_warnings,
    weights_used,
)


class MatrixFindings(Findings):
    """The findings of a ranking. The page needs only the result and candidates.csv."""

    sheets = ("candidates",)


class MatrixAnalysis(Analysis):
    keys = frozenset({"matrix", "criteria", "weights"})
    main_file = "matrix.path"

    def run(self, study: Study, cache: Cache, catalog: Catalog, progress: Progress) -> Findings:
        return _findings(study, cache, catalog)

    def sweep_row(self, study: Study, cache: Cache) -> Record:
        study, found, ranked = _rank(study, cache)
        winner = {"winner": found.names[ranked.winner], "score": ranked.scores[ranked.winner]}
        return winner | {"warnings": [*found.notices, *setting_warnings(study)]}


def _rank(study: Study, cache: Cache) -> tuple[Study, Alternatives, Ranked]:
    """The study, the alternatives and their ranking.

    In the returned study, the weights use the table's spelling of the criteria.
    """
    settings = study.settings
    inputs = (repr(settings.matrix), settings.criteria)
    found = cache.remember("matrix", inputs, lambda: read_alternatives(study, cache))
    criteria = found.matrix.criteria
    weights = {
        criterion_named("weights", name, criteria): w for name, w in settings.weights.items()
    }
    study = study.setting(weights=weights)
    return study, found, study.scheme.rank(found.matrix, found.precedence)


def _findings(study: Study, cache: Cache, catalog: Catalog) -> Findings:
    study, found, ranked = _rank(study, cache)
    matrix, names, precedence = found.matrix, found.names, ranked.precedence
    order = np.lexsort((precedence, ranked.ranks))
    columns = {
        "alternative": [names[row] for row in order],
        "score": ranked.scores[order].tolist(),
        "rank": ranked.ranks[order].tolist(),
        "pareto": matrix.pareto[order].tolist(),
    }
    notices = [*found.notices, *ranking_warnings(study, ranked, "the first by name")]
    notices += [
        Notice(
            "constant_criterion", f"Every alternative has the same '{name}', so it decides nothing."
        )
        for name, constant in zip(matrix.criteria, matrix.constant, strict=True)
        if constant and len(names) > 1
    ]
    with suppress(StudyError):
        front = np.flatnonzero(matrix.pareto)
        other = front[study.scheme.rank(matrix.take(front), precedence[front]).winner]
        if not ranked.leaders[other]:
            text = "The winner hangs on which alternatives are listed: without the dominated ones"
            notices.append(Notice("range_dependent", f"{text} it would be {names[other]}."))
    result = MatrixResult(
        ranking=[RankedAlternative(*row) for row in zip(*columns.values(), strict=True)],
        weights=weights_used(study, ranked),
        minimize=[name for name, low in zip(matrix.criteria, matrix.minimize, strict=True) if low],
        best={
            name: names[np.lexsort((precedence, -merit))[0]]
            for name, merit in zip(matrix.criteria, matrix.merit.T, strict=True)
        },
        schemes=compare_schemes(study, catalog, ranked, names.__getitem__),
        warnings=notices,
    )
    values = {
        f"{name} (criterion)" if name in columns else name: column[order]
        for name, column in zip(matrix.criteria, matrix.values.T, strict=True)
    }
    record = heading(study.settings.name, study.settings.unit, "matrix") | as_json(result)
    return MatrixFindings(record, {"candidates": columns | values})
