import json

import pandas as pd
import pytest


@pytest.fixture(scope="session")
def cases(checkout):
    return json.loads((checkout / "tests/cases/wear.json").read_text("utf-8"))


@pytest.fixture
def lasers(cases):
    given = cases["d1_gamma"]["inputs"]
    rows = [
        (f"L{unit + 1}", hours, value)
        for unit, values in enumerate(given["percent"])
        for hours, value in zip(given["hours"], values, strict=True)
    ]
    return pd.DataFrame(rows, columns=["Laser", "Hours", "Percent"])


@pytest.fixture
def wear(cli, tmp_path):
    """The result of a study of these readings."""

    def wear(frame, keys="wear.limit=10"):
        frame.to_csv(tmp_path / "r.csv", index=False)
        return cli(f"r.csv analysis=wear {keys} --json").result

    return wear
