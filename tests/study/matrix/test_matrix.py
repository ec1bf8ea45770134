import pytest
from pytest import approx

from studyrunner import StudyError, run

ROWS = [["pump", "price", "flow"], ["A", 1, 3000], ["B", 2, 3750], ["C", 5, 4500]]
TOPSIS = {"analysis": "matrix", "ranking": "topsis", "normalization": "minmax"}


def test_from_a_spreadsheets_export(cli, tmp_path):
    (tmp_path / "m.csv").write_text(
        "Pump;Price (€);Flow\nC;5,0;4500\nB;2,0;3750\nA;1,0;3000\n", "utf-16"
    )
    result = cli(
        "m.csv analysis=matrix matrix.minimize=price ranking=topsis normalization=minmax --json"
    ).result
    assert [(r["alternative"], r["rank"]) for r in result["ranking"]] == [
        ("B", 1),
        ("A", 2),
        ("C", 2),
    ]
    assert result["ranking"][0]["score"] == approx(0.617, abs=6e-4)


@pytest.mark.parametrize(
    "rows",
    [
        ROWS,
        [dict(zip(ROWS[0], row, strict=True)) for row in ROWS[1:]],
        {r[0]: {"price": r[1], "flow": r[2]} for r in ROWS[1:]},
    ],
)
def test_inline_rows(rows):
    assert run(TOPSIS, matrix={"rows": rows, "minimize": ["price"]}).ranking[0].score == approx(
        0.6172177815
    )


def test_ahp_gives_its_consistency_ratio():
    result = run(
        TOPSIS,
        matrix={"rows": ROWS, "minimize": "price"},
        weighting={"name": "ahp", "matrix": [[1, 3], ["1/3", 1]]},
    )
    assert (result.weights, result.consistency_ratio) == (approx({"price": 0.75, "flow": 0.25}), 0)


def test_directions_left_out_are_warned_of(codes):
    assert "all_maximized" in codes(run(TOPSIS, matrix={"rows": ROWS}))
    assert "all_maximized" not in codes(run(TOPSIS, matrix={"rows": ROWS, "minimize": []}))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({}, "matrix.path"),
        ({"matrix": {"rows": ROWS, "minimize": ["prize"]}}, "Did you mean 'price'"),
        ({"matrix": {"rows": ROWS}, "weights": {"flo": 1}}, "Did you mean 'flow'"),
        ({"matrix": {"rows": [*ROWS, ["A", 1, 1]]}}, "'A' twice"),
        ({"matrix": {"rows": [*ROWS, ["D", 1]]}}, "2 cells"),
        ({"matrix": {"rows": [*ROWS, ["D", 1, None]]}}, "Give a number"),
        ({"matrix": {"rows": ROWS[1:]}}, "header"),
        ({"matrix": {"rows": [*ROWS, ["Weights", 0.6, 0.4]]}}, "look like an alternative"),
        ({"matrix": {"rows": ROWS}, "constraints": {"max_cost": 1}}, "no use"),
    ],
)
def test_bad_matrices(keys, cause):
    with pytest.raises(StudyError, match=cause):
        run(TOPSIS, **keys)


def test_a_zero_that_vetoes_a_product_is_pointed_out(codes):
    matrix = {"rows": [["x", "c", "q"], ["A", 10, 9], ["B", 9.9, 1]], "minimize": "c"}
    result = run(
        TOPSIS, matrix=matrix, ranking="weighted_product", normalization="max", weights={"c": 0.01}
    )
    assert codes(result) == {"zero_in_product"}
