"""Prints each part's table. Exits with 1 if a target is missed."""

import os
import platform
import subprocess
import sys
from importlib import import_module, metadata

PARTS = (
    "peers",
    "compounds",
    "commands",
    "baseline",
    "scaling",
    "coverage",
    "advice",
    "left_tail",
    "plants",
    "logs",
    "overhaul",
    "economic_life",
    "reviews",
    "wear",
    "app",
)
PACKAGES = ("numpy", "scipy", "surpyval", "repyability", "relife", "lifelines", "reliability")


def main(names: list[str]) -> int:
    if not set(names) <= set(PARTS):
        sys.exit(f"Choose from: {', '.join(PARTS)}.")
    if len(names) == 1:
        return _show(names[0])
    # A process for each part, as a child's peak memory starts from its parent's.
    return max(
        subprocess.call([sys.executable, "-m", "benchmarks", name]) for name in names or PARTS
    )


def _show(name: str) -> int:
    part, missed = import_module(f"benchmarks.{name}"), False
    if name == "peers":
        versions = ", ".join(f"{package} {metadata.version(package)}" for package in PACKAGES)
        print(f"{os.cpu_count()} cores, Python {platform.python_version()}; {versions}")
    print(
        f"\n| {' | '.join(part.HEADERS)} | Met |\n{'|---' * (len(part.HEADERS) + 1)}|", flush=True
    )
    for *cells, met in part.measure():
        print(f"| {' | '.join(cells)} | {'yes' if met else 'NO'} |", flush=True)
        missed |= not met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
