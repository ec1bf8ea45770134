"""How many cores a study may use. It is one, unless the command line or the caller asks."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from studyrunner.errors import ConfigError

VARIABLE = "STUDYRUNNER_CORES"
# The share of a batch job under Slurm, Grid Engine, PBS, Torque and LSF.
_SHARES = ("SLURM_CPUS_PER_TASK", "NSLOTS", "NCPUS", "PBS_NUM_PPN", "LSB_DJOB_NUMPROC")
_QUOTA = Path("/sys/fs/cgroup/cpu.max")  # a container's share
_allowed = ContextVar("cores", default=1)


def allowed() -> int:
    return _allowed.get()


@contextmanager
def using(cores: int) -> Iterator[None]:
    token = _allowed.set(cores)
    try:
        yield
    finally:
        _allowed.reset(token)


def chosen(asked: object, name: str, by_default: bool) -> int:
    """The cores to use: those asked for as `name` or in the environment, within this job's share.

    If neither asks, it is the whole share with `by_default`, and otherwise one.
    """
    if asked is None and (text := os.environ.get(VARIABLE, "").strip()):
        asked, name = int(text) if text.isdecimal() and len(text) < 9 else text, VARIABLE
    if asked is None:
        return available() if by_default else 1
    if type(asked) is not int or asked < 1:
        raise ConfigError(f"{name} is {asked!r}, but it must be a whole number, 1 or more.")
    return min(asked, available())


def available() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    limits = [len(affinity(0)) if affinity else os.cpu_count() or 1]
    # Slurm sets the first variable only for a job that asks for it.
    defaults = {"SLURM_CPUS_PER_TASK": os.environ.get("SLURM_CPUS_ON_NODE", "")}
    for name in _SHARES:
        with suppress(ValueError):
            limits.append(int(os.environ.get(name, defaults.get(name, ""))))
    with suppress(OSError, ValueError, ZeroDivisionError):
        quota, period = _QUOTA.read_text().split()
        limits.append(math.ceil(int(quota) / int(period)))
    return max(min(limits), 1)


def limit_library_threads() -> None:
    """Keep BLAS to one thread, as our matrices are small. Call this before NumPy is imported."""
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(name, "1")
