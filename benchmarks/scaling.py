"""Time and peak memory of whole commands, reports included, at ten times the size."""

import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from benchmarks.samples import write_lives
from benchmarks.timing import STUDYRUNNER, Row, duration, process

HEADERS = ("Work", "Time", "Ratio", "Peak memory", "Target")
MOST_RATIO, MOST_MEGABYTES = 12, 1000


def measure() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        yield _row("rows of censored lives", _rows, 500_000, Path(scratch))
        yield _row("sweep points", _points, 10_000, Path(scratch))
        yield _row("components of 100 lives", _components, 100, Path(scratch))
        yield _row("parts in service", _in_service, 10_000, Path(scratch))
        yield _row("orders in an overview", _orders, 50_000, Path(scratch))


def _row(noun: str, prepare: Callable[[int, Path], list[str]], size: int, folder: Path) -> Row:
    small, large = (process([*STUDYRUNNER, *prepare(n, folder)], folder) for n in (size, 10 * size))
    ratio = large.seconds / small.seconds
    return (
        f"{size:,} and {10 * size:,} {noun}",
        f"{duration(small.seconds)} and {duration(large.seconds)}",
        f"{ratio:.1f}×",
        f"{small.megabytes:.0f} and {large.megabytes:.0f} MB",
        f"{MOST_RATIO}×, {MOST_MEGABYTES:,} MB",
        ratio <= MOST_RATIO and large.megabytes < MOST_MEGABYTES,
    )


def _rows(size: int, folder: Path) -> list[str]:
    return write_lives(folder / "lives.csv", size)


def _components(size: int, folder: Path) -> list[str]:
    return [*write_lives(folder / "fleet.csv", 100 * size, 100), "data.group=component"]


def _in_service(size: int, folder: Path) -> list[str]:
    """A log of two years, with four components on each machine."""
    rng, first = np.random.default_rng(0), np.datetime64("2023-01-01")
    with (folder / "log.csv").open("w") as stream:
        stream.write("machine,component,date,event\n")
        for part in range(size):
            lives = 600 * rng.weibull(2.5, 12)
            days = np.cumsum(np.r_[rng.integers(0, 300), np.minimum(lives, 500)]).astype(int)
            for day, failed in zip(days[days < 730], [False, *(lives < 500)], strict=False):
                event = "failure" if failed else "PM"
                stream.write(f"M{part // 4},part {part % 4},{first + day},{event}\n")
    return ["log.csv", "Ck=5", "Cp=1", "data.group=component", "plan.lead_time=30"]


def _points(size: int, folder: Path) -> list[str]:
    costs = [f"Ck=range(2000,{2000 + size // 200})", "Cp=range(400,800,10)"]
    return ["-m", "component=clutch", *costs, "normalization=glob(*,exclude=vector)"]


def _orders(size: int, folder: Path) -> list[str]:
    """An export of ten years, with an asset for each 250 orders, and no two texts alike."""
    rng, first = np.random.default_rng(0), np.datetime64("2015-01-01T00:00")
    parts = ("pump seal", "motor", "drive belt", "bearing", "gearbox", "valve", "hose", "sensor")
    texts = ("Replace {}", "{} leaking", "Repair {}", "Inspect {}", "Grease {}", "Replace {} guard")
    minutes = np.sort(rng.integers(0, 10 * 525_960, size))
    draws = (rng.integers(0, count, size) for count in (size // 250, len(parts), len(texts)))
    with (folder / "orders.csv").open("w") as stream:
        stream.write("Order,Equipment,Date,Order type,Description,Cost,Downtime (h)\n")
        for row, (minute, asset, part, text) in enumerate(zip(minutes, *draws, strict=True)):
            kind, cost, down = "Breakdown" if text < 3 else "Preventive", *rng.lognormal((6, 1), 1)
            said = f"{texts[text].format(parts[part])}, request {row}"
            stream.write(f'{row},M{asset},{first + minute},{kind},"{said}",{cost:.2f},{down:.1f}\n')
    return ["orders.csv"]
