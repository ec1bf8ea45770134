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


@pytest.mark.parametrize("seed", range(45))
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
    if seed >= 30:
        limits = [{"max_cost": 0.2}, {"min_reliability": 0.85}, {"min_availability": 0.96}]
        study["constraints"] = pick(*limits[: 3 if "tp" in study else 2])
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


def test_what_else_follows_the_prices_is_worked_alone():
    study = {"component": "clutch", "tp": "${div:${Ck},100}"}
    assert compare(study, {"Ck": list(range(2000, 2020))}) == 0


@pytest.mark.parametrize("candidates", [{}, {"candidates": None}])
@pytest.mark.parametrize(
    "constraints",
    [
        {"min_reliability": 0.9},
        {"min_availability": 0.9891},
        {"max_cost": 3},
        {"max_cost": 3.2, "min_reliability": 0.95, "min_availability": 0.985},
    ],
)
def test_the_clutch_under_constraints(constraints, candidates):
    grid = {"Ck": list(range(2000, 4500, 250)), "Cp": list(range(400, 800, 80))}
    assert compare({"component": "clutch", "constraints": constraints, **candidates}, grid) > 0.9


@pytest.mark.parametrize("name", ["two_modes", "weak_batch", "no_wear", "infant", "pm_hides_wear"])
@pytest.mark.parametrize(
    "more",
    [
        {"constraints": {"min_reliability": 0.8}},
        {"constraints": {"max_cost": 0.02}, "current_interval": 300},
        {"constraints": {"min_availability": 0.993}, "tp": 2, "tk": 9},
    ],
)
def test_hard_data_under_constraints(name, more):
    assert compare({"data": str(ADVICE / f"{name}.csv"), **more}) > 0.25
