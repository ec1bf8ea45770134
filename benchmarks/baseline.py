"""Whole commands beside the last release's, and the slowest studies beside a default one."""

import compileall
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.commands import COSTS
from benchmarks.plant_simulator import simulate_plant
from benchmarks.plants import RELEASE, WEIBULL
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
CORNERS = {
    "Discounted block replacement of a gamma life": (
        "distribution=gamma cost=block_replacement discount_rate=0.0002"
    ),
    "`delay_time` with a detection of 0.05": (
        "cost=delay_time cost.Ci=0.05 cost.defect_rate=0.001 cost.detection=0.05"
    ),
}


def measure() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch, checkout_of(RELEASE) as release:
        folder = Path(scratch)
        for source in (release, CHECKOUT):  # as pip does for an installed package
            compileall.compile_dir(source / "studyrunner", quiet=1)

        def times(runs: int, *commands: tuple[Sequence[str], Path]) -> list[float]:
            """In turns, as the machine's speed drifts."""
            rounds = [
                [process([*STUDYRUNNER, *words], folder, home).seconds for words, home in commands]
                for _ in range(runs)
            ]
            return [min(each) for each in zip(*rounds, strict=True)]

        def trial(words: Sequence[str], runs: int = 1) -> Trial:
            ours, theirs = times(runs, (words, CHECKOUT), (words, release))
            return ours, f"commit {RELEASE}", theirs

        plants = (trial(_plant(folder, seed)) for seed in range(3))
        yield lowest_row("A plant's log of 150 components, with its plan and report", plants, 2.5)
        on_all, on_one = [], []
        for seed in range(3):
            fleet = [*write_lives(folder / "fleet.csv", 100_000, 100, seed), "data.group=component"]
            on_all.append(found := trial(fleet))
            on_one.append((*times(1, ([*fleet, "--cores", "1"], CHECKOUT)), *found[1:]))
        yield lowest_row("1,000 components of 100 lifetimes", on_all, 2.5)
        yield *lowest_row("The same, on one core", on_one, 0)[:-2], "none", True
        clutches = (trial(["component=clutch"], 3) for _ in range(3))
        yield lowest_row("The clutch study with its report", clutches, 1.3)
        for flag in ("--help", "--version"):
            yield lowest_row(f"`{flag}`", (trial([flag], 3) for _ in range(3)), 3)
        parts = [
            write_lives(folder / f"{n}.csv", size, seed=n) for n, size in enumerate((100, 30, 300))
        ]
        limited = [*COSTS, "constraints.min_reliability=0.9", "output.report=false"]
        sweeps = (
            trial(["-m", s, *limited]) for s in ("component=clutch", parts[0][0], parts[1][0])
        )
        yield lowest_row("10,000 points over Ck and Cp, with a constraint", sweeps, 3)
        for work, keys in CORNERS.items():
            pairs = (times(2, ([*p, *keys.split()], CHECKOUT), (p, CHECKOUT)) for p in parts)
            yield lowest_row(work, ((a, "a default study", b) for a, b in pairs), 0.33)


def _plant(folder: Path, seed: int) -> list[str]:
    plant = simulate_plant(WEIBULL, seed)
    plant.log.to_csv(folder / "log.csv", index=False)
    plant.costs.to_csv(folder / "costs.csv", index=False)
    end = f"data.end={plant.end:%Y-%m-%d}"
    return ["log.csv", "data.group=component", end, "fleet.costs=costs.csv"]
