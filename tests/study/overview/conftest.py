import numpy as np
import pandas as pd
import pytest

START = pd.Timestamp("2020-01-01")


@pytest.fixture(scope="session")
def poisson_log():
    """Failures of assets with these constant rates a day, at times of day, over `days`."""

    def poisson_log(rates, days=1000, seed=0, begins=None):
        rng, rows = np.random.default_rng(seed), []
        for number, rate in enumerate(rates):
            first = begins[number] if begins else 0
            times = rng.uniform(first, days, rng.poisson(rate * (days - first)))
            moments = (START + pd.to_timedelta(times, "D")).round("min")
            rows += [(f"M{number:02}", moment, "Breakdown") for moment in moments]
        return pd.DataFrame(rows, columns=["Machine", "Date", "Type"])

    return poisson_log


@pytest.fixture(scope="session")
def window():
    return lambda days=1000: {
        "data.start": f"{START:%Y-%m-%d}",
        "data.end": f"{START + pd.Timedelta(days=days):%Y-%m-%d}",
    }
