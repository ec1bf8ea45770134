"""Points that are worked together give the very rows that they give alone."""

from pathlib import Path

import numpy as np
import pytest

from studyrunner.config.catalog import Catalog
from studyrunner.config.grid import Grid
from studyrunner.config.request import make_request
from studyrunner.study.sweep import Sweep

ADVICE = Path(__file__).parents[2] / "cases/advice"
GRID = {"Ck": [-1, *np.geomspace(0.5, 400, 17).round(3).tolist()], "Cp": [1, 1.7, 3]}
CATALOG = Catalog()


def compare(study, grid=GRID):
    """The share of rows that were worked together."""
    sweep = Sweep(Grid(make_request(CATALOG, None, study, grid=grid)))
    quick = {i: row for i, row in enumerate(sweep.quick_rows(range(sweep.grid.size))) if row}
    assert quick == {index: sweep.row(index) for index in quick}
    return len(quick) / sweep.grid.size


@pytest.mark.parametrize(
    "name", ["two_modes", "weak_batch", "no_wear", "infant", "pm_hides_wear", "zero_saving"]
)
@pytest.mark.parametrize("more", [{}, {"tp": 2, "tk": 9, "current_interval": 300}])
def test_hard_data(name, more):
    assert compare({"data": str(ADVICE / f"{name}.csv"), **more}) > 0.25


@pytest.mark.parametrize("seed", range(30))
def test_studies_at_random(seed, tmp_path):
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    size = pick(8, 25, 80)
    entry = rng.uniform(20, 40, size) * pick(0, 0, 1)
    life, end = entry + 100 * rng.weibull(pick(1.1, 1.8, 4), size), entry + pick(1e9, 150, 90)
    rows = zip(np.minimum(life, end), life <= end, entry, strict=True)
    lines = "".join(f"{age:.3f},{int(failed)},{start:.3f}\n" for age, failed, start in rows)
    (tmp_path / "a.csv").write_text("time,failed,entry\n" + lines)
    study = {
        "data": str(tmp_path / "a.csv"),
        "distribution": pick("adaptive", "adaptive", "weibull", "loglogistic", "gamma"),
        "cost": pick("age_replacement", "age_replacement", "block_replacement"),
        "normalization": pick(*CATALOG.options("normalization")),
        "ranking": pick("weighted_sum", "topsis", "vikor", "waspas"),
        "weighting": pick("fixed", "entropy", "critic", "std"),
        **pick({}, {"tp": 1, "tk": 6}, {"tp": 3, "tk": 2}, {"criteria": ["cost", "reliability"]}),
        **pick({}, {}, {"candidates": {"start": 20, "stop": 90, "step": 2}}),
    }
    if study["cost"] == "age_replacement":
        study |= pick({}, {"discount_rate": 0.002})
    assert compare(study) > 0.25


@pytest.mark.parametrize(
    ("study", "grid"),
    [
        ({}, {"Ck": list(range(2000, 2020)), "normalization": ["minmax", "sum"]}),
        ({"Ck": "${add:2000,${Cp}}", "tk": "${mul:5,${tp}}"}, {"Cp": list(range(500, 520))}),
        ({}, {"Ck": ["${mul:5,${Cp}}", 3000], "Cp": list(range(500, 520))}),
    ],
)
def test_the_clutch(study, grid):
    assert compare({"component": "clutch", **study}, grid) == 1


@pytest.mark.parametrize("study", [{"tp": "${div:${Ck},100}"}, {"constraints": {"max_cost": 9}}])
def test_what_else_follows_the_prices_is_worked_alone(study):
    assert compare({"component": "clutch", **study}, {"Ck": list(range(2000, 2020))}) == 0
