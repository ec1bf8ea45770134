"""The reason for the recommendation, in plain words."""

from dataclasses import replace

import numpy as np

from studyrunner import words
from studyrunner.arrays import quiet
from studyrunner.life.distributions.compound import Limited
from studyrunner.life.distributions.families import Exponential
from studyrunner.policy.constraints import MARGIN, Limit
from studyrunner.policy.optimum import can_run_to_failure, cost_optimum
from studyrunner.study.part.recommend.advice import Advice
from studyrunner.study.part.recommend.rules import has_cheap_failures


def reason(advice: Advice) -> str:
    if advice.action == "infeasible":
        return _why_infeasible(advice)
    if advice.keeps_practice:
        return _why_kept(advice)
    if advice.interval_capped:
        return _why_capped(advice)
    if advice.action == "run_to_failure":
        return _why_run_to_failure(advice)
    search, criteria = advice.search, advice.study.criteria
    free = np.array(
        [advice.optimum(name) if name in search.optima else np.nan for name in criteria]
    )
    limits = ["the constraints"] if search.limits else []
    if advice.model.downtime and advice.model.downtime.tables:
        limits.append("the tables' range")
    stepped = advice.model.life.jump_times is not None
    free *= 1 - MARGIN if stepped else 1
    has_optimum = ~np.isnan(free)
    bound = not np.allclose(free[has_optimum], search.anchors[0][has_optimum], rtol=1e-6, atol=0)
    bound |= bool(search.limits) and not has_optimum.all()
    within = f" within {words.series(limits)}" if bound and limits else ""
    among = " among the candidates" if search.given else ""
    if advice.model.traits.hidden_failures and not advice.run_to_failure["cost"] and not among:
        return "It is the cheapest that meets the constraints, as cost.Cd puts no price on failure."
    if len(criteria) == 1:
        best = "lowest" if criteria == ("cost",) else "highest"
        margin = ", less a margin before the failures that set it" if stepped and not among else ""
        best += " expected" if advice.life_model.is_averaged else ""
        return f"It has the {best} {criteria[0]}{among}{within}{margin}."
    if np.isfinite(search.agreed[0]):
        return f"It is the best for {words.series(criteria)} alike{among}{within}."
    wishes = [
        f"{name} ({_wish(anchor, advice.unit)})"
        for name, anchor in zip(criteria, search.anchors[0], strict=True)
    ]
    return f"It is the best-scored compromise{within} between {words.series(wishes)}."


def _why_kept(advice: Advice) -> str:
    if has_cheap_failures(advice.study, advice.model.costs):
        return "Until the whole cost of a failure is known, today's practice stays."
    if not advice.life_model.lower_bound:
        return (
            "The log shows little wear-out, but it would look the same if today's replacements "
            "were done and not logged. So today's interval stays."
        )
    text, best = "Without a failure, nothing shows that a change would pay.", advice.optimum("cost")
    if np.isfinite(best):
        age = words.age(best, advice.unit, 3)
        text += f" Even at the lower bound on the mean life, the best interval would be {age}."
    return text


def _why_capped(advice: Advice) -> str:
    best = advice.optimum("cost")
    wish = "run to failure" if np.isinf(best) else f"replace at {words.age(best, advice.unit, 3)}"
    if advice.replacement_age:
        return (
            f"The fit alone would {wish}, which rests on ages that nobody has seen. This is the "
            f"best within {advice.study.settings.max_extension:g} times "
            f"{words.age(advice.replacement_age, advice.unit, 3)}."
        )
    return f"The fit alone would {wish}, but too few parts have been that old to show wear-out."


def _wish(interval: float, unit: str | None) -> str:
    if np.isinf(interval):
        return "best when run to failure"
    return f"best at {words.age(interval, unit)}" if interval > 0 else "the sooner the better"


def _why_run_to_failure(advice: Advice) -> str:
    search = advice.search
    if np.isinf(search.agreed[0]) and advice.study.criteria == ("availability",):
        formula = advice.study.options["availability"].name
        return (
            f"With availability={formula}, no interval is more available than running to failure."
        )
    if np.isinf(advice.optimum("cost")):
        others = [
            name
            for name, anchor in zip(advice.study.criteria, search.anchors[0], strict=True)
            if np.isfinite(anchor)
        ]
        outweighed = f" What prevention would gain in {words.series(others)} scores lower."
        return _why_prevention_costs_more(advice) + (outweighed if others else "")
    best = words.age(advice.optimum("cost"), advice.unit)
    return f"It scores above every allowed candidate, though cost alone is lowest at {best}."


@quiet
def _why_prevention_costs_more(advice: Advice) -> str:
    model, costs = advice.model, advice.model.costs
    if advice.study.traits.hidden_failures:
        return "Tests and repairs would cost more than cost.Cd, the cost of staying failed."
    if costs.preventive >= costs.corrective and can_run_to_failure(model):
        return (
            f"A preventive action (Cp {words.number(costs.preventive)}) costs at least as much as "
            f"a failure (Ck {words.number(costs.corrective)})."
        )
    if model.traits.action == "inspect":
        return "At any interval, the inspections cost more than the failures that they prevent."
    if advice.life_model.trend and advice.life_model.trend.direction != "none":
        return "Taken as lifetimes, the times between failures show no wear-out that would pay."
    if isinstance(model.life.distribution, Limited):
        share = words.percent(model.life.params["share"])
        lasting = (
            f"In this distribution only {share} of parts fail, so in time only the others are left."
        )
        return lasting + _local_minimum(advice)
    if advice.life_model.posterior:
        return "By the prior and the data together, wear-out is too slight to pay."
    if np.isinf(model.life.mean):
        return "The mean life is infinite, so in the long run failures cost next to nothing."
    if isinstance(model.life.distribution, Exponential):
        return "An exponential distribution assumes that the failure rate doesn't rise with age."
    ages = model.life.quantile(np.linspace(0.001, 0.999, 50))
    average_hazard = model.life.cumulative_hazard(ages) / ages
    if (np.diff(average_hazard) <= 1e-9 * average_hazard[1:]).all():
        shape = model.life.params.get("shape")
        evidence = "" if shape is None else f" (shape {words.number(shape)})"
        return f"The failure rate doesn't rise with age{evidence}, so a new part is no safer."
    if costs.discount_rate:
        undiscounted = replace(model, costs=replace(costs, discount_rate=0.0))
        if np.isfinite(cost_optimum(undiscounted).interval.item()):
            return (
                "Prevention would pay, but at this discount rate a later failure counts for less."
            )
    return (
        _local_minimum(advice).strip()
        or "The part wears out too gently for prevention to pay at these costs."
    )


def _local_minimum(advice: Advice) -> str:
    dip, model = advice.search.optima["cost"].local_minima[:, :1], advice.model
    if np.isfinite(dip).all() and model.cost(dip).item() > 1.0001 * advice.run_to_failure["cost"]:
        return (
            f" The cost has only a local minimum, {words.number(model.cost(dip).item())} at "
            f"{words.age(dip.item(), advice.unit)}, and running to failure is cheaper still."
        )
    return ""


@quiet
def _why_infeasible(advice: Advice) -> str:
    search = advice.search
    if not np.isnan(search.anchors).all():
        return (
            "No candidate meets the constraints, though other intervals do. Widen the candidates, "
            "or leave them out."
        )
    beyond = [text for limit in search.limits if (text := _out_of_reach(advice, limit))]
    if beyond:
        return f"No interval has {words.series(beyond)}. Relax the constraints."
    asked = words.series([_asked(limit) for limit in search.limits])
    together = " together" if len(search.limits) > 1 else ""
    return f"No interval has {asked}{together}. Relax the constraints."


def _asked(limit: Limit) -> str:
    if limit.criterion == "cost":
        return f"a cost of at most {limit.bound:g} (max_cost)"
    return f"{limit.criterion} of at least {limit.bound:g} (min_{limit.criterion})"


def _out_of_reach(advice: Advice, limit: Limit) -> str | None:
    optimum = advice.search.optima.get(limit.criterion)
    if optimum is None:
        return None
    best = {limit.criterion: optimum.value.item()}
    if limit.holds(best):
        return None
    return f"{_asked(limit)}: the best is {words.number(best[limit.criterion], 6)}"
