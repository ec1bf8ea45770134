"""Seeded lives to time things on."""

from pathlib import Path

import numpy as np

_CHUNK = 50_000  # a child inherits this process's peak memory, so it must stay small


def write_lives(
    path: Path, rows: int, in_a_component: int | None = None, seed: int = 0
) -> list[str]:
    """Censored lives of Weibull(2.5, 1000). Returns the arguments that study them."""
    rng = np.random.default_rng(seed)
    with path.open("w") as stream:
        stream.write("time,failed" + ",component" * bool(in_a_component) + "\n")
        for first in range(0, rows, _CHUNK):
            size = min(_CHUNK, rows - first)
            life, end = 1000 * rng.weibull(2.5, size), rng.uniform(1, 2500, size)
            for row, (age, failed) in enumerate(
                zip(np.minimum(life, end), life <= end, strict=True), first
            ):
                part = f",part {row // in_a_component}" if in_a_component else ""
                stream.write(f"{age:.6f},{int(failed)}{part}\n")
    return [path.name, "Ck=5", "Cp=1"]
