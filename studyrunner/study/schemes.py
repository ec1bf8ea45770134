"""Whether the choice of normalization, weighting and ranking matters."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from studyrunner import words
from studyrunner.arrays import FloatArray
from studyrunner.config.catalog import Catalog
from studyrunner.config.study import Study
from studyrunner.decision.ranking import WeightedProduct
from studyrunner.decision.scheme import Ranked
from studyrunner.decision.weighting import Ahp, Fixed
from studyrunner.errors import Notice, StudyError
from studyrunner.study.records import OPTIONAL, Record

_COMPARED = {
    "normalization": ("vector_reciprocal", "vector", "linear", "max", "sum", "minmax"),
    "weighting": ("equal", "entropy", "critic", "std"),
    "ranking": ("weighted_sum", "weighted_product", "waspas", "topsis", "vikor", "promethee"),
}
_DOMINANT = 0.9  # one criterion's share of the weighted spread of the scores
_INCONSISTENT = 0.1  # Saaty's limit for the AHP consistency ratio
_MOST_PATHS = 15
Label = Callable[[int], Any]


def compare_schemes(study: Study, catalog: Catalog, ranked: Ranked, label: Label) -> Record | None:
    """The winners under each ranking method, with each normalization and with each weighting.

    None if there are fewer than two alternatives or fewer than two criteria.
    """
    rows, columns = ranked.matrix.values.shape
    if rows < 2 or columns < 2:
        return None
    offered = {
        group: {name: catalog.choose(group, {"name": name}) for name in names}
        | {study.options[group].name: study.options[group]}
        for group, names in _COMPARED.items()
    }
    baseline_order, winners, seen = _centred_ranks(ranked.scores), list[Record](), set()
    for ranking in offered["ranking"].values():
        for group in ("normalization", "weighting"):
            for option in offered[group].values():
                other = study.with_options(ranking=ranking, **{group: option})
                names = {key: other.options[key].name for key in _COMPARED}
                if (key := tuple(names.values())) not in seen:
                    seen.add(key)
                    winners.append(names | _winner(other, ranked, baseline_order, label))
    agreements = [row["agreement"] for row in winners if row.get("agreement") is not None]
    return {
        "own": {group: study.options[group].name for group in _COMPARED},
        "winners": winners,
        "mean_agreement": float(np.mean(agreements)) if agreements else None,
        "influence": dict(zip(ranked.matrix.criteria, ranked.influence.tolist(), strict=True)),
        "weight_paths": {
            name: _weight_path(study, ranked, column, label)
            for column, name in enumerate(
                ranked.matrix.criteria[: 1 if columns == 2 else _MOST_PATHS]
            )
        },
    }


def _winner(study: Study, baseline: Ranked, baseline_order: FloatArray, label: Label) -> Record:
    try:
        ranked = study.scheme.rank(baseline.matrix, baseline.precedence)
    except StudyError as error:
        return {"error": str(error)}
    order = _centred_ranks(ranked.scores)
    scale = np.sqrt((order @ order) * (baseline_order @ baseline_order))
    return {
        "winner": label(ranked.winner),
        "tied": int(ranked.leaders.sum()) > 1,
        "agreement": order @ baseline_order / scale if scale else None,
    }


def _centred_ranks(scores: FloatArray) -> FloatArray:
    """The ranks minus their mean, for Spearman's correlation. Ties share their mean rank."""
    steps = np.round(scores / (np.abs(scores).max() or 1.0), 11)
    ordered = np.sort(steps)
    ranks = np.searchsorted(ordered, steps) + np.searchsorted(ordered, steps, side="right")
    return np.asarray(ranks - ranks.mean())


def _weight_path(study: Study, ranked: Ranked, column: int, label: Label) -> list[Record]:
    """The weights at which the winner changes, as one criterion's weight goes from 0 to 1.

    The other weights keep their ratios to each other.
    """
    others = ranked.weights.copy()
    others[column] = 0
    if not others.any():
        others = 1.0 * (np.arange(len(others)) != column)
    steps, path = 100 if ranked.scores.size * len(others) <= 10_000 else 10, list[Record]()
    for step in range(steps + 1):
        weights = others * ((1 - step / steps) / others.sum())
        weights[column] = step / steps
        try:
            scores = study.scheme.ranking.score(ranked.normalized, weights)
        except StudyError:
            continue
        winner = label(replace(ranked, weights=weights, scores=scores).winner)
        if not path or path[-1]["winner"] != winner:
            path.append({"weight": step / steps, "winner": winner})
    return path


@dataclass(frozen=True)
class Weights:
    weights: dict[str, float] | None
    """None if nothing was ranked."""
    consistency_ratio: float | None = field(metadata=OPTIONAL)


def weights_used(study: Study, ranked: Ranked | None) -> Weights:
    weighting = study.scheme.weighting
    return Weights(
        dict(zip(ranked.matrix.criteria, ranked.weights.tolist(), strict=True)) if ranked else None,
        weighting.consistency_ratio if isinstance(weighting, Ahp) else None,
    )


def setting_warnings(study: Study) -> Iterator[Notice]:
    scheme, names = study.scheme, {group: option.name for group, option in study.options.items()}
    if scheme.ignores_normalization:
        yield Notice(
            "normalization_ignored",
            f"ranking={names['ranking']} has its own normalization, and ignores "
            f"normalization={names['normalization']}.",
        )
    packaged = type(scheme.weighting).__module__ == Fixed.__module__
    if scheme.given and packaged and not isinstance(scheme.weighting, Fixed):
        yield Notice(
            "weights_ignored",
            f"weighting={names['weighting']} sets its own weights, and ignores the given ones. Use "
            "weighting=fixed to apply them.",
        )
    if isinstance(scheme.weighting, Ahp) and scheme.weighting.consistency_ratio > _INCONSISTENT:
        yield Notice(
            "inconsistent_judgements",
            f"The pairwise judgements contradict each other: their consistency ratio is "
            f"{scheme.weighting.consistency_ratio:.2f}, above {_INCONSISTENT}. Revise "
            "weighting.matrix.",
        )


def ranking_warnings(study: Study, ranked: Ranked | None, tie_break: str) -> Iterator[Notice]:
    yield from setting_warnings(study)
    if ranked is None or ranked.matrix.pareto.sum() < 2:
        return
    if (tied := int(ranked.leaders.sum())) > 1:
        yield Notice(
            "tie", f"{tied:,} alternatives share the best score, and {tie_break} was taken."
        )
    influence, criteria = ranked.influence, ranked.matrix.criteria
    top = int(influence.argmax())
    merit, front = ranked.matrix.merit[:, top], ranked.matrix.pareto
    gets_its_way = 1 - merit[ranked.winner] <= (1 - _DOMINANT) * np.ptp(merit[front])
    vetoed = front & ~ranked.normalized[:, ranked.weights > 0].all(axis=1)
    if isinstance(study.scheme.ranking, WeightedProduct) and vetoed.any():
        yield Notice(
            "zero_in_product",
            "An undominated alternative has a normalized value of 0, so the product scores it 0 "
            "whatever the weights. normalization=linear keeps positive values above 0.",
        )
    if influence[top] >= _DOMINANT and gets_its_way and np.count_nonzero(ranked.weights) > 1:
        rescale = (
            ranked.weights[top] < _DOMINANT and study.options["normalization"].name != "minmax"
        )
        mend = " normalization=minmax makes each weight count as written." if rescale else ""
        yield Notice(
            "dominant_criterion",
            f"In effect {criteria[top]} decides alone: with "
            f"{words.percent(ranked.weights[top], 0)} "
            f"of the weight it makes {words.percent(influence[top], 0)} of the differences in "
            f"score.{mend}",
        )
