"""Whole commands beside the first release's, and the slowest studies beside a default one."""

import compileall
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.commands import COSTS
from benchmarks.samples import write_lives
from benchmarks.timing import (
    CHECKOUT,
    RATIO_HEADERS,
    STUDYRUNNER,
    Row,
    Trial,
    checkout_of,
    lowest_row,
    process,
)

HEADERS = RATIO_HEADERS
FIRST = "21b1fd1"
CORNERS = {
    "Discounted block replacement of a gamma life": (
        "distribution=gamma cost=block_replacement discount_rate=0.0002"
    ),
    "`delay_time` with a detection of 0.05": (
        "cost=delay_time cost.Ci=0.05 cost.defect_rate=0.001 cost.detection=0.05"
    ),
}


def measure() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch, checkout_of(FIRST) as first:
        folder = Path(scratch)
        for source in (first, CHECKOUT):  # as pip does for an installed package
            compileall.compile_dir(source / "studyrunner", quiet=1)

        def times(runs: int, *commands: tuple[Sequence[str], Path]) -> list[float]:
            """In turns, as the machine's speed drifts."""
            rounds = [
                [process([*STUDYRUNNER, *words], folder, home).seconds for words, home in commands]
                for _ in range(runs)
            ]
            return [min(each) for each in zip(*rounds, strict=True)]

        def trial(words: Sequence[str], runs: int) -> Trial:
            ours, theirs = times(runs, (words, CHECKOUT), (words, first))
            return ours, f"commit {FIRST}", theirs

        parts = [
            write_lives(folder / f"{n}.csv", size, seed=n) for n, size in enumerate((100, 30, 300))
        ]
        yield lowest_row("One default study with its report", (trial(p, 7) for p in parts), 0.91)
        sweeps = [["component=clutch"], parts[0][:1], parts[1][:1]]
        trials = (trial(["-m", *each, *COSTS, "output.report=false"], 2) for each in sweeps)
        yield lowest_row("10,000 points over Ck and Cp", trials, 4)
        fleets = (write_lives(folder / "fleet.csv", 100_000, 100, seed) for seed in range(3))
        trials = (trial([*fleet, "data.group=component"], 1) for fleet in fleets)
        yield lowest_row("1,000 components of 100 lives, with the report", trials, 2)
        for work, keys in CORNERS.items():
            pairs = (times(2, ([*p, *keys.split()], CHECKOUT), (p, CHECKOUT)) for p in parts)
            yield lowest_row(work, ((a, "a default study", b) for a, b in pairs), 0.33)
