"""Whole commands, start-up included, beside a rival script and Hydra's stock sweeper."""

import compileall
import csv
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import studyrunner
from benchmarks.timing import CLUTCH, RATIO_HEADERS, STUDYRUNNER, Row, Trial, process, ratio_row

HEADERS = RATIO_HEADERS
SWEEP = (*STUDYRUNNER, "-m", "component=clutch", "output.report=false")
SCHEMES = (
    "normalization=glob(*)",
    "weighting=glob(*)",
    "weighting.matrix=[[1,3],[1/3,1]]",
    "ranking=glob(*)",
)
COSTS = ("Ck=range(2000,4500,25)", "Cp=range(400,800,4)")
FOLLOWING = "Ck=${mul:5,${Cp}}"
# Each has a grid for us, a part of it that the stock sweeper can finish, and a target.
GRIDS = {
    "A point of 10,000 over Ck and Cp": (
        COSTS,
        ("Ck=range(2000,4500,250)", "Cp=400,500,600"),
        1000,
    ),
    "A point of 10,000 over Cp and tp, with Ck following Cp": (
        (FOLLOWING, COSTS[1], "tp=range(1,101)"),
        (FOLLOWING, "Cp=400,500,600", "tp=range(1,11)"),
        200,
    ),
    "A point of 10,800 over all schemes and 50 weights": (
        (*SCHEMES, "weights.cost=range(0,1,0.02)"),
        ("normalization=minmax,sum", *SCHEMES[1:], "weights.cost=range(0.3,0.31,1)"),
        200,
    ),
}


def measure() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        # As pip does for an installed package, and did for the peers.
        compileall.compile_dir(Path(studyrunner.__file__).parent, quiet=1)
        yield _clutch("The clutch command, `output.report=false`", False, 1.5, folder)
        yield _clutch("The same with its report", True, 1, folder)
        for index, (work, (whole, part, target)) in enumerate(GRIDS.items()):
            yield ratio_row(work, *_sweep(whole, part, folder, str(index)), target)


def _clutch(work: str, report: bool, target: float, folder: Path) -> Row:
    ours = [*STUDYRUNNER, "component=clutch", f"output.report={report}"]
    theirs = [
        sys.executable,
        str(Path(__file__).with_name("rival_script.py")),
        str(CLUTCH),
        *["--plots"] * report,
    ]
    runs = [(process(ours, folder), process(theirs, folder)) for _ in range(7)]
    assert "Replace every 286 h" in runs[0][0].output
    assert round(float(runs[0][1].output.split()[-1])) == 286
    best = [min(run.seconds for run in side) for side in zip(*runs, strict=True)]
    rival = "a script with `reliability`" + ", saving two plots" * report
    return ratio_row(work, best[0], rival, best[1], target)


def _sweep(whole: tuple[str, ...], part: tuple[str, ...], folder: Path, name: str) -> Trial:
    """The stock sweeper's start-up is taken off its time; ours is left in."""
    stock = [*SWEEP, "hydra/sweeper=basic"]
    ours = process([*SWEEP, *whole, f"output.dir=ours{name}"], folder)
    theirs = process([*stock, *part, f"output.dir=stock{name}"], folder)
    start_up = process(stock, folder)
    rows, some = (_answers(folder / f"{side}{name}") for side in ("ours", "stock"))
    assert some.items() <= rows.items()
    each = (theirs.seconds - start_up.seconds) / (len(some) - 1)
    return ours.seconds / len(rows), "Hydra's stock sweeper", each


def _answers(folder: Path) -> dict[str, dict[str, str]]:
    with (folder / "summary.csv").open(newline="") as stream:
        return {row["overrides"]: row for row in csv.DictReader(stream)}
