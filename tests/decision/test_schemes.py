from itertools import product

import numpy as np
import pymcdm
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymcdm import methods, normalizations
from pytest import approx

from studyrunner import ConfigError
from studyrunner.config.catalog import Catalog
from studyrunner.decision.matrix import DecisionMatrix
from studyrunner.decision.scheme import Scheme
from studyrunner.decision.weighting import Ahp

CATALOG = Catalog()
GROUPS = ("normalization", "weighting", "ranking")
EVERY = [s for s in product(*map(CATALOG.options, GROUPS)) if "ahp" not in s]


def matrix_of(values, minimize):
    values = np.array(values, dtype=float)
    return DecisionMatrix(
        values, tuple("abcdefg"[: values.shape[1]]), np.array(minimize, dtype=bool)
    )


def rank(
    values,
    minimize,
    normalization="minmax",
    weighting="fixed",
    ranking="weighted_sum",
    weights=(),
    order=None,
):
    specs = [s if isinstance(s, dict) else {"name": s} for s in (normalization, weighting, ranking)]
    strategies = [CATALOG.choose(g, spec).strategy for g, spec in zip(GROUPS, specs, strict=True)]
    scheme = Scheme(*strategies, dict(zip("abcdefg", weights, strict=False)))
    return scheme.rank(
        matrix_of(values, minimize), np.arange(len(values)) if order is None else order
    )


def random_case(seed):
    rng = np.random.default_rng(seed)
    return (
        rng.uniform(1, 50, (9, 4)),
        np.array([1, 0, *rng.integers(0, 2, 2)], dtype=bool),
        rng.dirichlet(np.ones(4)),
    )


def test_topsis_opricovic_and_tzeng_2004():
    values = [[1, 3000], [2, 3750], [5, 4500]]
    assert rank(values, [1, 0], ranking="topsis").scores == approx([0.5, 0.617, 0.5], abs=6e-4)
    assert rank(values, [1, 0], "vector", ranking="topsis").scores == approx(
        [0.76214058, 0.72217783, 0.23785942]
    )


def judgements(*rows):
    return Ahp(tuple(tuple(row.split()) for row in rows))


def test_ahp_saatys_drinks():
    ahp = judgements(
        *(
            "1 9 5 2 1 1 1/2",
            "1/9 1 1/3 1/9 1/9 1/9 1/9",
            "1/5 3 1 1/3 1/4 1/3 1/9",
            "1/2 9 3 1 1/2 1 1/3",
        ),
        *("1 9 4 2 1 2 1/2", "1 9 3 1 1/2 1 1/3", "2 9 9 3 2 3 1"),
    )
    weights = ahp.weigh(matrix_of(np.ones((1, 7)), [0] * 7), {})
    assert weights / weights.sum() == approx(
        [0.177, 0.019, 0.042, 0.116, 0.19, 0.129, 0.327], abs=6e-4
    )
    assert ahp.consistency_ratio == approx(0.022, abs=6e-4)


def test_ahp_wang_and_chin_2011():
    ahp = judgements(
        *("1 4 3 1 3 4", "1/4 1 7 3 1/5 1", "1/3 1/7 1 1/5 1/5 1/6"),
        *("1 1/3 5 1 1 1/3", "1/3 5 5 1 1 3", "1/4 1 6 3 1/3 1"),
    )
    weights = ahp.weigh(matrix_of(np.ones((1, 6)), [0] * 6), {})
    assert weights / weights.sum() == approx(
        [0.3208, 0.1395, 0.0348, 0.1285, 0.2374, 0.1391], abs=6e-5
    )
    assert ahp.consistency_ratio == approx((7.419870102 - 6) / 5 / 1.25)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (("1 3", "3 1"), "reciprocal"),
        (("2 1", "1 1"), "Make it 1"),
        (("1 0", "1/0 1"), "above 0"),
        (("1 2",), "square"),
        (("1 " * 16,) * 16, "15"),
    ],
)
def test_ahp_refuses(rows, cause):
    with pytest.raises(ConfigError, match=cause):
        judgements(*rows)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(6))
def test_rankings_agree_with_pymcdm(seed):
    values, minimize, weights = random_case(seed)
    case = (values, weights, np.where(minimize, -1, 1))
    shared = {
        "weighted_sum": methods.WSM,
        "weighted_product": methods.WPM,
        "waspas": methods.WASPAS,
        "topsis": methods.TOPSIS,
    }
    for name, (ranking, method) in product(
        ("vector", "linear", "max", "sum", "minmax"), shared.items()
    ):
        theirs = method(getattr(normalizations, f"{name}_normalization"))(*case)
        assert rank(values, minimize, name, "fixed", ranking, weights).scores == approx(theirs)
    spread = np.ptp(values, axis=0)
    own = [
        ({"name": "vikor", "v": 0.3}, 1 - methods.VIKOR(v=0.3)(*case)),
        ("promethee", methods.PROMETHEE_II("usual")(*case)),
        (
            {"name": "promethee", "q": 0.1, "p": 0.4},
            methods.PROMETHEE_II("vshape_2", q=0.1 * spread, p=0.4 * spread)(*case),
        ),
    ]
    for ranking, theirs in own:
        assert rank(values, minimize, "sum", "fixed", ranking, weights).scores == approx(theirs)


@pytest.mark.parametrize("seed", range(6))
def test_weightings_agree_with_pymcdm(seed):
    values, minimize, _ = random_case(seed)
    # pymcdm's CRITIC has no directions, and its standard deviation depends on the units.
    oriented = np.where(minimize, -values, values)
    theirs = {
        "entropy": pymcdm.weights.entropy_weights(values),
        "critic": pymcdm.weights.critic_weights(oriented),
        "std": pymcdm.weights.standard_deviation_weights(values / np.ptp(values, axis=0)),
    }
    for weighting, weights in theirs.items():
        assert rank(values, minimize, weighting=weighting).weights == approx(weights)


@settings(max_examples=10)
@given(st.integers(0, 10_000))
def test_order_and_units_do_not_change_the_winner(seed):
    rng = np.random.default_rng(seed)
    values, minimize = rng.integers(1, 6, (7, 3)), rng.random(3) < 0.5  # coarse, so that ties occur
    rows, columns, units = rng.permutation(7), rng.permutation(3), 10.0 ** rng.uniform(-9, 9, 3)
    changed = (values * units)[rows][:, columns]
    for scheme in EVERY:
        try:
            winner = rank(values, minimize, *scheme).winner
        except ConfigError:
            continue
        assert rows[rank(changed, minimize[columns], *scheme, order=rows).winner] == winner, scheme


@pytest.mark.parametrize(
    ("values", "winner"),
    [
        ([[5, 7]], 0),
        ([[5, 7], [3, 7], [4, 7]], 1),
        ([[0, 1], [0, 9], [0, 4]], 1),
        ([[2, 2], [2, 2]], 0),
        ([[3, 0], [2, 0], [0, 1]], 2),
        ([[-1, -5], [-4, -2], [3, -9]], 1),
        ([[1e200, 1e-200], [1e199, 2e-200]], 1),
    ],
)
def test_awkward_matrices_give_the_dominant_row_or_a_message(values, winner):
    answered = 0
    for scheme in EVERY:
        try:
            ranked = rank(values, [1, 0], *scheme)
        except ConfigError:
            continue
        answered += 1
        assert (ranked.winner, ranked.ranks[winner]) == (winner, 1), scheme
        assert np.isfinite(ranked.scores).all()
        assert ranked.weights.sum() == approx(1)
    assert answered > len(EVERY) / 4


def test_a_dominated_row_never_wins_a_tie():
    ranked = rank([[1, 2], [1, 5], [2, 9]], [1, 0], weights=[1, 0])
    assert (ranked.winner, ranked.ranks.tolist()) == (1, [2, 1, 3])


@given(st.integers(0, 10_000), st.integers(1, 5))
def test_pareto_set_by_brute_force(seed, criteria):
    values = np.random.default_rng(seed).integers(0, 6, (40, criteria))
    expected = [
        not any((other >= row).all() and (other > row).any() for other in values) for row in values
    ]
    assert matrix_of(values, [0] * criteria).pareto.tolist() == expected


def test_promethee_takes_more_rows_than_pairs_would_fit_in_memory():
    size = 300_000
    scores = rank(np.arange(size)[:, None], [0], ranking="promethee").scores
    assert np.allclose(scores, np.linspace(-1, 1, size))
