"""The life that a study gives or fits."""

from studyrunner.config.study import Study
from studyrunner.life.data import LifeData
from studyrunner.life.distribution import Lifetime
from studyrunner.life.fit import Fitted, fit_life
from studyrunner.life.regression import LifeTable
from studyrunner.study.cache import Cache


def life_of(study: Study, cache: Cache, data: LifeData | None) -> tuple[Lifetime, Fitted | None]:
    family, method = study.options["distribution"], study.options["fit"]
    params = study.settings.params

    def fit() -> tuple[Lifetime, Fitted | None]:
        if data is None:
            return Lifetime.of(family.strategy, params), None
        if isinstance(method.strategy, LifeTable):
            method.strategy.check_start(data)
        fitted = fit_life(data, family.name, family.strategy, method.name, method.strategy, params)
        return fitted.life, fitted

    return cache.remember("fit", (data, family, method, *params.items()), fit)
