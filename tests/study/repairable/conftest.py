import numpy as np
import pytest


@pytest.fixture
def log(tmp_path):
    """Writes rows under a header, and gives the start of a command that studies them."""

    def log(rows, header="system,time,event"):
        lines = [header, *(",".join(map(str, row)) for row in rows)]
        (tmp_path / "log.csv").write_text("\n".join(lines))
        return "log.csv analysis=repairable"

    return log


@pytest.fixture
def machines():
    """Rows for machines that follow a power law from new up to the age `end`."""

    def machines(count, shape, scale, end=1000, seed=1, name="M"):
        random, rows = np.random.default_rng(seed), []
        for machine in range(count):
            ages = scale * np.cumsum(random.exponential(size=400)) ** (1 / shape)
            rows += [(f"{name}{machine}", round(age, 3), "failure") for age in ages[ages < end]]
            rows.append((f"{name}{machine}", end, "end"))
        return rows

    return machines


@pytest.fixture
def worn(checkout):
    return f"{checkout / 'tests/cases/advice/worn_machines.csv'} analysis=repairable"
