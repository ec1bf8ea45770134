"""Timing of calls and of whole commands."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

Row = tuple[str | bool, ...]
Trial = tuple[float, str, float]
"""Our time, the rival's name and its time, on one sample."""
CHECKOUT = Path(__file__).resolve().parents[1]
CLUTCH = CHECKOUT / "conf/component/clutch.csv"
STUDYRUNNER = (sys.executable, "-m", "studyrunner")


def fastest(call: Callable[[], object], budget: float = 2.0) -> float:
    """The best of as many runs as fit in the budget, and of at least two."""
    times: list[float] = []
    while len(times) < 2 or sum(times) < budget:
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


@dataclass(frozen=True)
class Process:
    seconds: float
    megabytes: float
    output: str


def process(command: Sequence[str], folder: Path, source: Path | None = None) -> Process:
    """Wall time from start to exit, and peak resident memory. Needs Linux.

    `source` is a checkout whose studyrunner is to be run in place of this one's.
    """
    paths = {"PYTHONPATH": str(source)} if source else {}
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        child = subprocess.Popen(
            command, cwd=folder, stdout=output, stderr=output, env=os.environ | paths
        )
        _, status, usage = os.wait4(child.pid, 0)
        seconds, child.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        output.seek(0)
        if child.returncode:
            raise RuntimeError(f"{' '.join(command)} failed:\n{output.read()}")
        return Process(seconds, usage.ru_maxrss / 1024, output.read())


@contextmanager
def checkout_of(commit: str) -> Iterator[Path]:
    """A temporary checkout of an earlier commit."""
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run(["git", "clone", "-q", "--no-checkout", CHECKOUT, scratch], check=True)
        subprocess.run(["git", "-C", scratch, "checkout", "-q", commit], check=True)
        yield Path(scratch)


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1e3:.3g} ms"


RATIO_HEADERS = ("Work", "Ours", "Against", "Theirs", "Ratio", "Target")


def ratio_row(work: str, ours: float, rival: str, theirs: float, target: float) -> Row:
    ratio = theirs / ours
    shown = f"{ratio:,.0f}×" if ratio >= 10 else f"{ratio:.{1 if ratio >= 3 else 2}f}×"
    return work, duration(ours), rival, duration(theirs), shown, f"{target:,g}×", ratio >= target


def lowest_row(work: str, trials: Iterable[Trial], target: float) -> Row:
    trials = list(trials)
    print(f"({work}: {', '.join(f'{b / a:.3g}×' for a, _, b in trials)})", file=sys.stderr)
    return ratio_row(work, *min(trials, key=lambda trial: trial[2] / trial[0]), target)
