"""Why the recommendation is what it is, in plain words."""

from dataclasses import replace

import numpy as np

from studyrunner import words
from studyrunner.arrays import quiet
from studyrunner.life.families import Exponential
from studyrunner.policy.limits import Limit
from studyrunner.policy.optimum import can_run_to_failure, cost_optimum
from studyrunner.policy.policies import DelayTime
from studyrunner.study.answer import Answer


def reason(answer: Answer) -> str:
    if answer.action == "infeasible":
        return _why_infeasible(answer)
    if answer.action == "run_to_failure":
        return _why_run_to_failure(answer)
    problem, criteria = answer.problem, answer.study.criteria
    free = np.array(
        [answer.optimum(name) if name in problem.optima else np.nan for name in criteria]
    )
    limits = ["the constraints"] * bool(problem.limits)
    limits += ["the tables' range"] * bool(answer.model.downtime and answer.model.downtime.tables)
    own = ~np.isnan(free)
    bound = not np.allclose(free[own], problem.anchors[0][own], rtol=1e-6, atol=0)
    bound |= bool(problem.limits) and not own.all()
    within = f" within {words.series(limits)}" if bound and limits else ""
    among = " among the candidates" if problem.given else ""
    if len(criteria) == 1:
        best = "lowest" if criteria == ("cost",) else "highest"
        return f"It has the {best} {criteria[0]}{among}{within}."
    if np.isfinite(problem.agreed[0]):
        return f"It is the best for {words.series(criteria)} alike{among}{within}."
    wishes = [
        f"{name} ({_wish(anchor, answer.unit)})"
        for name, anchor in zip(criteria, problem.anchors[0], strict=True)
    ]
    return f"It is the best-scored compromise{within} between {words.series(wishes)}."


def _wish(interval: float, unit: str | None) -> str:
    if np.isinf(interval):
        return "best when run to failure"
    return f"best at {words.age(interval, unit)}" if interval > 0 else "the sooner the better"


def _why_run_to_failure(answer: Answer) -> str:
    problem = answer.problem
    if np.isinf(problem.agreed[0]) and answer.study.criteria == ("availability",):
        formula = answer.study.choices["availability"].name
        return (
            f"With availability={formula}, no interval is more available than running to failure."
        )
    if np.isinf(answer.optimum("cost")):
        others = [
            name
            for name, anchor in zip(answer.study.criteria, problem.anchors[0], strict=True)
            if np.isfinite(anchor)
        ]
        outweighed = f" What prevention would gain in {words.series(others)} scores lower."
        return _why_prevention_costs_more(answer) + (outweighed if others else "")
    best = words.age(answer.optimum("cost"), answer.unit)
    return f"It scores above every allowed candidate, though cost alone is lowest at {best}."


@quiet
def _why_prevention_costs_more(answer: Answer) -> str:
    model, costs = answer.model, answer.model.costs
    if costs.preventive >= costs.corrective and can_run_to_failure(model):
        return (
            f"A preventive action (Cp {words.number(costs.preventive)}) costs at least as much as "
            f"a failure (Ck {words.number(costs.corrective)})."
        )
    if isinstance(model.policy, DelayTime):
        return "At any interval, the inspections cost more than the failures that they prevent."
    if np.isinf(model.life.mean):
        return "The mean life is infinite, so in the long run failures cost next to nothing."
    if isinstance(model.life.distribution, Exponential):
        return "With an exponential life the failure rate doesn't rise with age, by assumption."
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
    dip = answer.problem.optima["cost"].dips[:, :1]
    if np.isfinite(dip).all() and model.cost(dip).item() > 1.0001 * answer.run_to_failure["cost"]:
        return (
            f"The cost has only a local minimum, {words.number(model.cost(dip).item())} at "
            f"{words.age(dip.item(), answer.unit)}, and running to failure is cheaper still."
        )
    return "The part wears out too gently for prevention to pay at these costs."


@quiet
def _why_infeasible(answer: Answer) -> str:
    problem = answer.problem
    if not np.isnan(problem.anchors).all():
        return (
            "No candidate meets the constraints, though other intervals do. Widen the candidates, "
            "or leave them out."
        )
    beyond = [text for limit in problem.limits if (text := _out_of_reach(answer, limit))]
    if beyond:
        return f"No interval has {words.series(beyond)}. Relax the constraints."
    asked = words.series([_asked(limit) for limit in problem.limits])
    return (
        f"No interval has {asked}{' together' * (len(problem.limits) > 1)}. Relax the constraints."
    )


def _asked(limit: Limit) -> str:
    if limit.criterion == "cost":
        return f"a cost of at most {limit.bound:g} (max_cost)"
    return f"{limit.criterion} of at least {limit.bound:g} (min_{limit.criterion})"


def _out_of_reach(answer: Answer, limit: Limit) -> str | None:
    optimum = answer.problem.optima.get(limit.criterion)
    if optimum is None:
        return None
    best = {limit.criterion: optimum.value.item()}
    if limit.holds(best):
        return None
    return f"{_asked(limit)}: the best is {words.number(best[limit.criterion], 6)}"
