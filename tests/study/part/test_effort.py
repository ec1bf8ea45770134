"""The short cuts of `effort=standard`, and of studying many parts at once."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from studyrunner import run
from studyrunner.config.building import build_study
from studyrunner.config.catalog import Catalog
from studyrunner.config.files import Files
from studyrunner.life.data import LifeData
from studyrunner.study.cache import Cache
from studyrunner.study.part import Advice

COSTS = {"Ck": 5, "Cp": 1}


def fleet(sizes, **keys):
    frames = []
    for size in sizes:
        rng = np.random.default_rng(size)
        life, end = 1000 * rng.weibull(2.5, size), rng.uniform(500, 3000, size)
        columns = {"time": np.minimum(life, end), "failed": (life <= end).astype(int)}
        frames.append(pd.DataFrame(columns | {"component": f"part {size}"}))
    result = run({"data.group": "component"} | COSTS | keys, data=pd.concat(frames))
    return {component.name: component for component in result.components}


@pytest.mark.parametrize("effort", ["standard", "thorough"])
def test_the_evidence_has_the_sampling_error_of_a_weibull_shape(effort):
    size = 400
    lives = stats.weibull_min(2.5, scale=1000).ppf((np.arange(size) + 0.5) / size)
    study = build_study(COSTS | {"data": {"path": "simulated"}, "effort": effort}, Catalog())
    advice = Advice.of(study, Cache(Files()), LifeData(lives, np.ones(size, bool)), None)
    shapes = np.log(advice.life_model.basis.bootstrap_models()[0].params["shape"])
    assert shapes.mean() == approx(np.log(2.5), abs=0.015)
    assert shapes.std() == approx(np.sqrt(6 / size) / np.pi, rel=0.2)


def test_few_failures_get_rival_fits_only_in_a_thorough_fleet():
    standard, thorough = (fleet([6, 80], effort=effort) for effort in ("standard", "thorough"))
    assert [fit.method for fit in standard["part 6"].fits] == ["posterior"]
    assert "lognormal" in [fit.distribution for fit in thorough["part 6"].fits]
    assert standard["part 80"].fits == thorough["part 80"].fits
    for name, component in standard.items():
        assert component.recommendation.interval == thorough[name].recommendation.interval


def test_a_component_has_the_same_digits_in_any_batch():
    together = fleet([6, 14, 30, 78, 79, 80])
    for sizes in ([6, 80], [14, 79], [30, 78]):
        for name, component in fleet(sizes).items():
            assert component == together[name]
