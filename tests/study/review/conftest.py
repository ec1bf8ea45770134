import numpy as np
import pandas as pd
import pytest

import studyrunner

END = "2024-06-30"
PARTS = {"belt": ["belt"], "bearing": ["bearing", "brg"]}
COSTS = {"belt": {"Ck": 4000, "Cp": 700}, "bearing": {"Ck": 9000, "Cp": 1200}}


@pytest.fixture(scope="session")
def orders(checkout):
    """The tutorial's export."""
    return pd.read_csv(checkout / "docs/work_orders.csv")


@pytest.fixture(scope="session")
def conveyors(orders, tmp_path_factory):
    """The folder of the tutorial's study, on the orders up to the middle of 2024."""
    folder = tmp_path_factory.mktemp("conveyors")
    orders[orders["Finish date"] <= END].to_csv(folder / "orders.csv", index=False)
    data = {"path": folder / "orders.csv", "parts": PARTS, "end": END}
    study = studyrunner.run(data=data, components=COSTS, output={"report": False})
    return study.save(folder / "study")


@pytest.fixture
def study(tmp_path):
    """Saves a study of a log, and returns its folder."""

    def study(log, data=None, **keys):
        keys = {"Ck": 5, "Cp": 1, "uncertainty": {"samples": 0}, "output": {"report": False}} | keys
        return studyrunner.run(data={"path": log} | (data or {}), **keys).save(tmp_path / "studies")

    (tmp_path / "studies").mkdir()
    (tmp_path / "studies/keep").touch()
    return study


@pytest.fixture(scope="session")
def log_of():
    """A log from rows of an asset, a day since the start of 2020, and an event."""

    def log_of(rows, *more):
        log = pd.DataFrame(rows, columns=["Asset", "Date", "Event", *more])
        days = pd.Timestamp("2020-01-01") + pd.to_timedelta(log["Date"], "D")
        return log.assign(Date=days.dt.strftime("%Y-%m-%d"))

    return log_of


@pytest.fixture(scope="session")
def renewals():
    """Rows of assets whose Weibull parts (shape 2.5, scale 200) are run to failure from new."""

    def renewals(assets=12, until=1500, seed=0):
        rng, rows = np.random.default_rng(seed), []
        for asset in range(assets):
            days = np.cumsum(np.ceil(200 * rng.weibull(2.5, 40)))
            rows += [(f"P{asset}", 0.0, "PM")]
            rows += [(f"P{asset}", day, "failure") for day in days[days <= until]]
        return sorted(rows, key=lambda row: row[1])

    return renewals
