"""The life table's line through many resamples at once is the line through each."""

import numpy as np
import pytest
from pytest import approx

from studyrunner import FitError
from studyrunner.life.data import LifeData
from studyrunner.life.distributions.families import FAMILIES
from studyrunner.life.estimation.rank_regression import LifeTable


@pytest.mark.parametrize("name", ["weibull", "lognormal", "loglogistic"])
@pytest.mark.parametrize("classes", [(None, None), (250, 100), (None, 60), (0, None), (0, 800)])
def test_resamples_together_and_singly(name, classes):
    times = 560 * np.random.default_rng(0).weibull(3, (40, 12))
    drawn, table, family = LifeData(times, times > 0), LifeTable(*classes), FAMILIES[name]
    with np.errstate(all="ignore"):
        rows = table.estimate_many(family, drawn)
    for index, row in enumerate(rows):
        if np.isnan(row).any():
            with pytest.raises(FitError, match="one class"):
                table.estimate(family, drawn.sample(index), {})
        else:
            alone = table.estimate(family, drawn.sample(index), {})
            assert row == approx(list(alone.values()), rel=1e-12)
