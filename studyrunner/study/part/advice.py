"""The core of one part's study: its life, optima and interval. A sweep point is only this."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from studyrunner.config.study import Study
from studyrunner.data.reading import Context
from studyrunner.life.data import LifeData
from studyrunner.life.distribution import Lifetime
from studyrunner.life.fit import Fitted
from studyrunner.life.horizon import stretched
from studyrunner.policy.hidden import FailureFinding
from studyrunner.policy.imperfect import ImperfectService
from studyrunner.policy.model import Costs, Model
from studyrunner.policy.optimum import Optimum, can_run_to_failure
from studyrunner.policy.policies import is_inspection
from studyrunner.study.cache import Cache
from studyrunner.study.part.decide import Decision, decide
from studyrunner.study.part.life import PartLife, family_of, life_of
from studyrunner.study.part.modes import costs_of
from studyrunner.study.part.search import IntervalSearch, find_optima, remembered_search
from studyrunner.study.part.services import with_services
from studyrunner.study.part.stakes import SMALL_SAVING, optimism

Searcher = Callable[[Lifetime, Costs], IntervalSearch]


@dataclass(frozen=True, eq=False)
class Advice:
    study: Study
    search: IntervalSearch
    decision: Decision
    known: PartLife
    unit: str | None = None
    held_back: bool = False
    """Whether the life's own best was passed over, as it lies at ages that weren't seen."""

    @classmethod
    def of(
        cls,
        study: Study,
        cache: Cache,
        data: LifeData | None,
        unit: str | None,
        context: Context | None = None,
    ) -> "Advice":
        known = life_of(study, cache, data, context or Context())

        def on(own: Study) -> "Advice":
            return cls._on(own, known, unit, partial(remembered_search, own, cache))

        return on(with_services(study, lambda own: on(own).decision.value("cost") or np.inf))

    def instead(
        self,
        study: Study | None = None,
        fitted: Fitted | None = None,
        known: PartLife | None = None,
        optima: dict[str, Optimum] | None = None,
    ) -> "Advice":
        """The advice with another study's settings, from another fit alone, or for another life."""
        study, known = study or self.study, known or self.known
        if fitted:
            known = PartLife(fitted.life, fitted, context=known.context)
        find = find_optima if optima is None else lambda model: optima
        return self._on(study, known, self.unit, partial(IntervalSearch.of, study, find=find))

    @classmethod
    def _on(cls, study: Study, known: PartLife, unit: str | None, search: Searcher) -> "Advice":
        costs = costs_of(study, known.context)
        pooled = replace(costs, by_mode=())
        found = search(known.life, costs if known.basis else pooled)
        advice = cls(study, found, decide(found, study.scheme), known, unit)
        if not known.guarded or known.horizon is None or study.hides_failures:
            return advice
        interval = advice.decision.interval
        if advice.set_age is not None:
            longest = stretched(advice.set_age)
            return advice._within(longest) if interval > longest else advice
        # A richer life may overturn the Weibull's "no prevention" only at ages that were watched.
        richer = known.fitted and known.fitted.life is not known.life and np.isfinite(interval)
        if known.fitted and richer and not known.horizon.has_seen(interval):
            plain = decide(search(known.fitted.life, pooled), study.scheme)
            return advice._within(0.0) if np.isinf(plain.interval) else advice
        return advice

    def _within(self, longest: float) -> "Advice":
        """The same advice, if the candidates and constraints leave nothing within that limit."""
        search = self.search.within(longest)
        decision = decide(search, self.study.scheme)
        if decision.ranked is None:
            return self
        return replace(self, search=search, decision=decision, held_back=True)

    @property
    def fitted(self) -> Fitted | None:
        return self.known.fitted

    @property
    def model(self) -> Model:
        return self.search.model

    @property
    def distribution(self) -> str:
        """The name of the life that it rests on."""
        basis = self.known.basis
        return basis.estimate.distribution if basis else family_of(self.study)[0]

    @property
    def action(self) -> str:
        interval = self.decision.interval
        if np.isnan(interval):
            return "infeasible"
        return "run_to_failure" if np.isinf(interval) else self.model.action

    @cached_property
    def prevention_never_pays(self) -> bool:
        """Whatever the life: a planned action is no cheaper, and nothing else counts."""
        costs, search = self.model.costs, self.search
        dear = costs.preventive >= max(costs.by_mode, default=costs.corrective)
        alone = search.criteria == ("cost",) and not search.limits
        return dear and alone and can_run_to_failure(self.model)

    @cached_property
    def set_age(self) -> float | None:
        """The age at which parts are removed today, if that hides how they would have lasted."""
        horizon = self.known.horizon
        if horizon is None or is_inspection(self.model.policy) or self.prevention_never_pays:
            return None
        return horizon.set_age(self.study.settings.current_interval)

    @property
    def tail_is_unseen(self) -> bool:
        """And that matters, as it doesn't for a device that each test renews."""
        policy = self.model.policy
        renewed = isinstance(policy, FailureFinding) and not policy.ages_on
        return self.known.tail_is_unseen and not renewed

    @property
    def services(self) -> float | None:
        """Under imperfect service, before the replacement."""
        policy = self.model.policy
        if not isinstance(policy, ImperfectService):
            return None
        if not np.isfinite(self.decision.interval):
            return np.nan
        return int(count) if np.isfinite(count := policy.services or 0) else count

    @property
    def doing_nothing(self) -> str:
        return "never testing" if self.study.hides_failures else "running to failure"

    @cached_property
    def run_to_failure(self) -> dict[str, float]:
        return {name: column.item() for name, column in self.model.run_to_failure.items()}

    def optimum(self, criterion: str) -> float:
        """inf if running to failure is best; NaN if there is no optimum, or no such criterion."""
        found = self.search.optima.get(criterion)
        return (found and found.interval.item()) or np.nan

    def saving_at(self, cost: float | None) -> float | None:
        """The share of the cost of running to failure that is saved."""
        baseline = self.run_to_failure["cost"]
        if cost == baseline:
            return 0.0
        comparable = baseline > 0 and can_run_to_failure(self.model)
        return 1 - cost / baseline if comparable and cost is not None else None

    @cached_property
    def optimism(self) -> float:
        """Of an interval that was picked on the very data that prices it; 0 with a family."""
        picked = np.isfinite(self.decision.interval) and not self.held_back
        return self.optimism_under(self.model.costs) if picked else 0.0

    def optimism_under(self, costs: Costs) -> float:
        if (basis := self.known.basis) is None or self.model.life.corners is None:
            return 0.0
        return optimism(replace(self.model, costs=costs), basis, self.study.options["cost"])

    @property
    def cost(self) -> float | None:
        cost = self.decision.value("cost")
        return None if cost is None else cost * (1 + self.optimism)

    @property
    def saving(self) -> float | None:
        """None where a set age is kept: the cost of dropping it is just what isn't known."""
        return None if self.held_back and self.set_age else self.saving_at(self.cost)

    @property
    def saving_vs_current(self) -> float | None:
        """None without a current interval, and NaN if it can't be told."""
        if not (current := self.study.settings.current_interval):
            return None
        today = self.model.cost(np.array([[current]])).item()
        return 1 - self.cost / today if self.cost is not None and today else np.nan

    @property
    def is_worth_planning(self) -> bool:
        """Not if it gains under 1% on running to failure, and nothing else calls for it."""
        saving, search = self.saving, self.search
        if not np.isfinite(self.decision.interval):
            return False
        if saving is None or saving >= SMALL_SAVING or search.limits or self.set_age:
            return True
        if (
            availability := self.decision.value("availability")
        ) and "availability" in search.criteria:
            down = 1 - self.run_to_failure["availability"]
            if 1 - availability < down * (1 - SMALL_SAVING):
                return True
        return "reliability" in search.criteria
