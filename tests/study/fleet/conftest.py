import numpy as np
import pandas as pd
import pytest

START = pd.Timestamp("2020-01-01")


@pytest.fixture
def logged():
    """A log of positions that had been in use for long when it began, with Weibull lives."""

    def logged(units, shape, scale, days=1461, interval=np.inf, seed=0, part="seal"):
        rng, rows = np.random.default_rng(seed), []
        for unit in range(units):
            lives = scale * rng.weibull(shape, 200)
            cycles = np.minimum(lives, interval)
            times = np.cumsum(cycles) - rng.uniform(10, 30) * cycles.mean()
            rows += [
                (f"M{unit}", part, START + pd.Timedelta(hours=round(24 * time)), kind)
                for time, kind in zip(
                    times, np.where(lives < interval, "failure", "PM"), strict=True
                )
                if 0 < time < days
            ]
        return pd.DataFrame(rows, columns=["asset", "component", "date", "event"])

    return logged
