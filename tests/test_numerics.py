"""The solvers against closed forms, alone and in a batch."""

import numpy as np
import pytest
from pytest import approx

from studyrunner.numerics import boundary, find_local_minima, root

GRID = np.linspace(-2, 2, 21)
CENTRES = np.random.default_rng(0).uniform(-1, 1, (12, 1))
CURVES = {
    "smooth": (lambda x: np.exp(x) - x, 1e-9),
    "steep": (lambda x: np.exp(30 * x) - 30 * x, 1e-8),
    "kinked": (lambda x: 1 + np.maximum(x, -3 * x), 1e-4),
}
CROSSINGS = {
    "smooth": lambda x: x**3 - 1,
    "step": lambda x: np.where(x > 1, 1.0, -1.0),
    "level before": lambda x: np.maximum(x - 1, 0.0),
    "undefined after": lambda x: np.where(x > 1, np.nan, x - 2),
}


def minima(curve, centres):
    grid = GRID + 0 * centres
    return find_local_minima(lambda x: curve(x - centres), grid, curve(grid - centres))[0]


@pytest.mark.parametrize("name", CURVES)
def test_a_minimum_is_found_and_does_not_depend_on_the_other_rows(name):
    curve, tolerance = CURVES[name]
    together = minima(curve, CENTRES)
    assert together == approx(CENTRES, abs=tolerance)
    assert together.tolist() == [minima(curve, row[None])[0].tolist() for row in CENTRES]


@pytest.mark.parametrize("name", CROSSINGS)
def test_a_boundary_is_feasible_and_does_not_depend_on_the_other_rows(name):
    def solve(places):
        ends = np.ones(places.shape)
        return boundary(lambda x: CROSSINGS[name](x / places), 0.1 * ends, 10 * ends)

    places = np.exp(CENTRES)
    together = solve(places)
    assert together == approx(places, rel=1e-13)
    assert (CROSSINGS[name](together / places) <= 0).all()
    assert together.tolist() == [solve(row[None])[0].tolist() for row in places]


def test_roots_on_either_side():
    found = root(lambda x: np.log(x) ** 2 - 0.01, np.array([[1.0, 1.0]]), np.array([[0.8, 1.3]]))
    assert found == approx(np.exp([[-0.1, 0.1]]), rel=1e-7)
