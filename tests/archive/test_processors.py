"""A folder verifies on another processor, and no more passes than its rounding explains."""

import csv
import io

import numpy as np
import pytest

CLUTCH = "component=clutch uncertainty.samples=50"
MIXED = "mixed.csv distribution=mixture Ck=5 Cp=1 uncertainty.samples=50"


@pytest.fixture(autouse=True)
def mixed(tmp_path):
    rng = np.random.default_rng(0)
    lives = np.r_[1 + 50 * rng.weibull(0.8, 15), 1000 * rng.weibull(5, 45)]
    np.savetxt(tmp_path / "mixed.csv", lives, "%.2f", header="hours", comments="")


@pytest.mark.parametrize(
    ("line", "key", "factor", "code"),
    [
        (CLUTCH, "schemes.winners.5.agreement", 0.99, 0),
        (CLUTCH, "schemes.mean_agreement", 0.9, 1),
        (CLUTCH, "uncertainty.interval.1", 1.001, 1),
        (MIXED, "uncertainty.interval.1", 1.001, 0),
        (f"{MIXED} distribution=adaptive", "uncertainty.interval.1", 1.001, 0),
        (MIXED, "uncertainty.interval.1", 1.05, 1),
        (MIXED, "uncertainty.params.scale2.1", 1.05, 0),
        (MIXED, "uncertainty.level", 1.01, 1),
        (MIXED, "recommendation.interval", 1.001, 1),
    ],
)
def test_only_what_rounding_moves_may_differ(cli, edited, line, key, factor, code):
    done = cli("verify", edited(cli(line).folder, {key: lambda value: value * factor}))
    assert done.code == code
    assert code or "another processor" in done.out


@pytest.mark.parametrize(
    ("line", "table", "column", "change", "code"),
    [
        (CLUTCH, "candidates.csv", "rank", lambda rank: rank + (rank > 1), 0),
        (CLUTCH, "candidates.csv", "score", lambda score: score * 1.001, 1),
        (f"-m {MIXED} Ck=5,6", "summary.csv", "interval_high", lambda age: age * 1.001, 0),
        (f"-m {MIXED} Ck=5,6", "summary.csv", "interval_high", lambda age: age * 1.05, 1),
        (f"-m {CLUTCH} Cp=500,600", "summary.csv", "interval_high", lambda age: age * 1.001, 1),
    ],
)
def test_the_same_in_tables(cli, rewrite, line, table, column, change, code):
    run = cli(line)
    rows = [row | {column: change(float(row[column]))} for row in run.table(table)]
    writer = csv.DictWriter(text := io.StringIO(), list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    rewrite(run.folder / table, text.getvalue())
    assert cli("verify", run.folder).code == code


@pytest.mark.parametrize(("count", "code"), [(1e-10, 0), (1e-6, 1)])
def test_a_count_near_zero_has_no_digits_to_compare(cli, edited, count, code):
    folder = edited(cli(CLUTCH).folder, {"strategies.0.replacements": count})
    assert cli("verify", folder).code == code
