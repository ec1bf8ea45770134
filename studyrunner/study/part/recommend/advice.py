"""The core of a part's study: life model, optima and interval. A sweep point needs only this."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from studyrunner.config.schema.schema import Candidates
from studyrunner.config.study import Study
from studyrunner.data.reading import Context
from studyrunner.data.units import Units
from studyrunner.life.data import LifeData
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.estimation.default_prior import DefaultPrior
from studyrunner.life.estimation.fit import Fitted
from studyrunner.policy.base import Cycle, is_renewed_by_tests
from studyrunner.policy.imperfect_service import ImperfectService
from studyrunner.policy.model import Costs, Model
from studyrunner.policy.optimum import can_run_to_failure
from studyrunner.study.cache import Cache
from studyrunner.study.part.model.failure_modes import costs_of
from studyrunner.study.part.model.inference import life_model_of
from studyrunner.study.part.model.life_model import LifeModel, family_of
from studyrunner.study.part.recommend import rules
from studyrunner.study.part.recommend.cost_curves import optimism
from studyrunner.study.part.recommend.decide import Decision, decide
from studyrunner.study.part.recommend.search import (
    FindOptima,
    IntervalSearch,
    find_optima,
    remembered_search,
)
from studyrunner.study.part.recommend.service_count import with_services

Searcher = Callable[[Lifetime, Costs], IntervalSearch]


@dataclass(frozen=True, eq=False)
class Advice:
    study: Study
    search: IntervalSearch
    decision: Decision
    life_model: LifeModel
    unit: str | None = None
    interval_capped: bool = False
    """Whether the model's best interval was rejected because it lies beyond the observed ages."""
    keeps_practice: bool = False
    """Whether today's practice is advised because the data can't show that a change would pay."""

    @classmethod
    def of(
        cls,
        study: Study,
        cache: Cache,
        data: LifeData | None,
        unit: str | None,
        context: Context | None = None,
        prior: DefaultPrior | None = None,
    ) -> "Advice":
        life_model = life_model_of(study, cache, data, context or Context(), prior)

        def on(variant: Study) -> "Advice":
            return cls._on(variant, life_model, unit, partial(remembered_search, variant, cache))

        return on(with_services(study, lambda trial: on(trial).decision.value("cost") or np.inf))

    def recompute(
        self,
        study: Study | None = None,
        fitted: Fitted | None = None,
        life_model: LifeModel | None = None,
        find: FindOptima = find_optima,
    ) -> "Advice":
        """The advice recomputed with other settings, a single other fit, or another life model."""
        study, life_model = study or self.study, life_model or self.life_model
        if fitted:
            life_model = LifeModel(fitted.life, fitted, context=life_model.context)
        return self._on(study, life_model, self.unit, partial(IntervalSearch.of, study, find=find))

    @classmethod
    def _on(
        cls, study: Study, life_model: LifeModel, unit: str | None, search: Searcher
    ) -> "Advice":
        costs = costs_of(study, life_model.context)
        pooled = replace(costs, by_mode=())
        by_mode = life_model.basis and not (life_model.posterior or life_model.lower_bound)
        found = search(life_model.life, costs if by_mode else pooled)
        advice = cls(study, found, decide(found, study.scheme), life_model, unit)
        interval = advice.decision.interval
        if life_model.lower_bound or rules.has_cheap_failures(study, costs):
            return advice._keeping_practice()
        if life_model.limit_extrapolation and rules.is_unlogged(study, life_model):
            limit = (study.settings.current_interval or 0) * study.settings.max_extension
            if interval > limit and not advice.prevention_never_pays:
                return advice._keeping_practice()
        if np.isfinite(longest := advice.longest_interval):
            return advice._within(longest) if interval > longest else advice
        # If the Weibull says to run to failure, another model may overrule that only with an
        # interval at ages that the data covers.
        if not study.traits.hidden_failures and rules.needs_support(life_model, interval):
            assert life_model.fitted is not None
            weibull = decide(search(life_model.fitted.life, pooled), study.scheme)
            return advice._within(0.0) if np.isinf(weibull.interval) else advice
        return advice

    def _within(self, longest: float) -> "Advice":
        """The advice with the interval capped at `longest`; unchanged if nothing is feasible."""
        search = self.search.within(longest)
        decision = decide(search, self.study.scheme)
        if decision.ranked is None:
            return self
        return replace(self, search=search, decision=decision, interval_capped=True)

    def _keeping_practice(self) -> "Advice":
        """Today's practice, unless the policy or the constraints rule it out."""
        if today := rules.todays_interval(self.study, self.life_model):
            given = Candidates(start=today, stop=today)
            search = replace(self.search, given=given, longest=today)
        elif can_run_to_failure(self.model) and not self.study.traits.hidden_failures:
            search = self.search.within(0.0)
        else:
            return self
        decision = decide(search, self.study.scheme)
        if decision.ranked is None:
            return self
        return replace(self, search=search, decision=decision, keeps_practice=True)

    @property
    def fitted(self) -> Fitted | None:
        return self.life_model.fitted

    @property
    def model(self) -> Model:
        return self.search.model

    @property
    def distribution(self) -> str:
        """The name of the life distribution on which the advice is based."""
        basis = self.life_model.basis
        return basis.estimate.distribution if basis else family_of(self.study)[0]

    @property
    def calendar_year(self) -> float | None:
        """A year in the study's unit, if ages are calendar time and not a measure of use."""
        parts = self.life_model.context.in_service
        dated = bool(parts and parts.as_of is not None)
        year = Units(self.unit).year(dated)
        return year if year == Units(self.unit, self.study.settings.usage).year(dated) else None

    @property
    def action(self) -> str:
        interval = self.decision.interval
        if np.isnan(interval):
            return "infeasible"
        return "run_to_failure" if np.isinf(interval) else self.model.action

    @cached_property
    def prevention_never_pays(self) -> bool:
        return bool(rules.prevention_never_pays(self.search))

    @cached_property
    def replacement_age(self) -> float | None:
        """The age at which parts are replaced today, if that censors nearly all longer lives."""
        if self.prevention_never_pays:
            return None
        return rules.replacement_age(self.study, self.life_model)

    @property
    def longest_interval(self) -> float:
        """The cap on the interval that today's replacement age sets; inf if there is none."""
        if self.prevention_never_pays:
            return np.inf
        return rules.longest_interval(self.study, self.life_model)

    @property
    def tail_is_unseen(self) -> bool:
        """Whether the advice depends on a tail of the distribution that the data doesn't cover.

        The tail doesn't matter for a device that each test renews.
        """
        return self.life_model.tail_is_unseen and not is_renewed_by_tests(self.model.policy)

    @property
    def services(self) -> float | None:
        """The number of imperfect services before the replacement; None for other policies."""
        policy = self.model.policy
        if not isinstance(policy, ImperfectService):
            return None
        if not np.isfinite(self.decision.interval):
            return np.nan
        return int(count) if np.isfinite(count := policy.services or 0) else count

    @property
    def doing_nothing(self) -> str:
        return "never testing" if self.study.traits.hidden_failures else "running to failure"

    @cached_property
    def cycle(self) -> Cycle:
        """The cycle under the recommendation."""
        return self.model.cycle_at(self.decision.interval)

    @cached_property
    def run_to_failure(self) -> dict[str, float]:
        return {name: column.item() for name, column in self.model.run_to_failure.items()}

    def optimum(self, criterion: str) -> float:
        """The optimal interval for one criterion.

        inf if running to failure is best; NaN if there is no optimum, or no such criterion.
        """
        found = self.search.optima.get(criterion)
        return (found and found.interval.item()) or np.nan

    def saving_at(self, cost: float | None) -> float | None:
        """The share of the cost of running to failure that is saved."""
        baseline = self.run_to_failure["cost"]
        if cost is None or not (
            cost == baseline or (baseline > 0 and can_run_to_failure(self.model))
        ):
            return None
        return float(rules.saving(cost, baseline))

    @cached_property
    def optimism(self) -> float:
        """The share by which the Kaplan-Meier cost is understated; 0 for a parametric model.

        The cost is understated because the interval was chosen on the same data.
        """
        picked = np.isfinite(self.decision.interval) and not self.interval_capped
        return self.optimism_under(self.model.costs) if picked else 0.0

    def optimism_under(self, costs: Costs) -> float:
        if (basis := self.life_model.basis) is None or self.model.life.jump_times is None:
            return 0.0
        return optimism(replace(self.model, costs=costs), basis, self.study.options["cost"])

    @property
    def cost(self) -> float | None:
        cost = self.decision.value("cost")
        return None if cost is None else cost * (1 + self.optimism)

    @property
    def saving(self) -> float | None:
        """The share of the cost of running to failure that the recommendation saves.

        None if today's replacement age caps the interval, because the cost of running to failure is
        then unknown.
        """
        unknown = self.interval_capped and self.replacement_age
        if unknown or (
            (self.life_model.lower_bound or self.keeps_practice)
            and np.isfinite(self.decision.interval)
        ):
            return None
        return self.saving_at(self.cost)

    @property
    def saving_vs_current(self) -> float | None:
        """The share of the cost at `current_interval` that the recommendation saves.

        None without a current interval, and NaN if the saving can't be computed.
        """
        if not (current := self.study.settings.current_interval):
            return None
        today = self.model.cost(np.array([[current]])).item()
        return 1 - self.cost / today if self.cost is not None and today else np.nan

    @property
    def is_worth_planning(self) -> bool:
        """Whether the interval gains at least 1% on running to failure, or is otherwise needed.

        `rules.is_worth_planning` has the details.
        """
        saved = np.nan if self.saving is None or self.replacement_age else self.saving
        availability = self.decision.value("availability") or np.nan
        return bool(
            rules.is_worth_planning(self.search, self.decision.interval, saved, availability)
        )
