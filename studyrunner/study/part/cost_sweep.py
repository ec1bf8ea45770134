"""One part's sweep rows for many pairs of Ck and Cp at once, each equal to a single run.

The numbers come from the same code as in a single study, applied to columns of Ck and Cp. The
evidence and the warnings depend on the costs only through a few yes/no tests, so they are assessed
once for each group of rows with the same test outcomes.
"""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, Numeric, equal_rows, quiet
from studyrunner.decision.scheme import Scheme
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.distributions.uncertain import UncertainLife
from studyrunner.numerics import join
from studyrunner.policy.availability import Operational, OperationalCompound, Renewal
from studyrunner.policy.constraints import allowed
from studyrunner.policy.model import Costs, Values
from studyrunner.policy.optimum import Optimum, cost_optimum
from studyrunner.study.part.evidence.checks import breakpoints
from studyrunner.study.part.evidence.sampling_error import is_uncertain_batch
from studyrunner.study.part.evidence.warnings import at_an_edge
from studyrunner.study.part.recommend import rules
from studyrunner.study.part.recommend.advice import Advice
from studyrunner.study.part.recommend.decide import decide_clear
from studyrunner.study.part.recommend.search import IntervalSearch
from studyrunner.study.records import Record

# The numbers of cost pairs and of candidates handled at once: few enough for the CPU cache.
_SEARCHED, _ANCHORED, _CELLS = 1024, 512, 60_000


def can_price(advice: Advice) -> bool:
    """Whether Ck and Cp affect this study only in the ways that `priced_rows` handles."""
    model, given, life_model = advice.model, advice.search.given, advice.life_model
    return (
        model.traits.is_scheduled_replacement
        and model.traits.repair == "renewal"
        and type(model.availability) in (Renewal, Operational, OperationalCompound)
        and type(model.life) in (Lifetime, UncertainLife)
        and not (life_model.lower_bound or rules.is_unlogged(advice.study, life_model))
        and not (advice.study.settings.modes or life_model.context.modes)
        and not (model.downtime and model.downtime.tables)
        and not advice.study.settings.uncertainty.samples
        and breakpoints(advice) is not None
        and (given is None or bool(given.start and given.stop))
        and advice.study.scheme.takes_stacks
    )


@quiet
def priced_rows(
    advice: Advice, prices: FloatArray, alone: Callable[[int], Record]
) -> list[Record | None]:
    """The sweep row for each pair of Ck and Cp in `prices`; None where a single run is needed.

    `alone` computes the row at one index by a single run.
    """
    model = replace(advice.model, costs=_costs(advice, prices))
    found = [
        cost_optimum(replace(model, costs=_costs(advice, prices[start : start + _SEARCHED])))
        for start in range(0, len(prices), _SEARCHED)
    ]
    widest = max(each.local_minima.shape[1] for each in found)
    optimum = Optimum(
        np.vstack([each.interval for each in found]),
        np.vstack([each.value for each in found]),
        np.vstack(
            [join(e.local_minima, np.full(widest - e.local_minima.shape[1], np.nan)) for e in found]
        ),
    )
    numbers, plain = _numbers(advice, prices, optimum)
    tests = _tests(advice, prices, numbers)
    basis = advice.life_model.basis
    if basis and basis.is_estimated and plain.any():
        tests.append(is_uncertain_batch(advice, model, optimum))
    rows: list[Record | None] = [None] * len(prices)
    for alike in equal_rows(np.column_stack([plain, *tests]).astype(np.int8)):
        if not plain[alike[0]]:
            continue
        rows[alike[0]] = first = alone(int(alike[0]))
        keys = [key for key in numbers if key in first]
        table = np.array([numbers[key][alike] for key in keys]).T
        cells = np.where(np.isfinite(table), table, None).tolist()  # type: ignore[call-overload]
        if "error" not in first and cells[0] == [first[key] for key in keys]:
            for row, values in zip(alike.tolist(), cells, strict=True):
                rows[row] = filled = first.copy()
                filled.update(zip(keys, values, strict=False))
    return rows


def _costs(advice: Advice, prices: FloatArray) -> Costs:
    return Costs(prices[:, :1], prices[:, 1:], advice.model.costs.discount_rate)


def _numbers(advice: Advice, prices: FloatArray, optimum: Optimum) -> tuple[Record, BoolArray]:
    """The columns that depend on Ck and Cp, and a mask of the rows where the columns are valid."""
    keys = ("interval", "cost", "availability", "edge")
    numbers: Record = {key: np.full(len(prices), np.nan) for key in keys}
    numbers["infeasible"] = np.zeros(len(prices), bool)
    free, longest = (
        _search(advice, prices, optimum, slice(None), np.inf),
        rules.longest_interval(advice.study, advice.life_model),
    )
    _decide(advice, prices, optimum, np.arange(len(prices)), np.inf, numbers)
    held = numbers["interval"] > longest
    held &= ~rules.prevention_never_pays(free)[:, 0]
    _decide(advice, prices, optimum, np.flatnonzero(held), longest, numbers)
    cost, failing = numbers["cost"], free.model.run_to_failure["cost"][:, 0]
    numbers["saving"] = np.where(held, np.nan, rules.saving(cost, failing))
    numbers |= {"cost_optimum": optimum.interval[:, 0], "held": held}
    numbers["worth_planning"] = rules.is_worth_planning(
        free, numbers["interval"], numbers["saving"], numbers["availability"]
    )
    # If nothing is feasible within the cap, a single run lifts the cap.
    decided = (cost > 0) | numbers["infeasible"] & ~held
    plain = decided & (failing > 0) & (optimum.interval[:, 0] > 0)
    if current := advice.study.settings.current_interval:
        today = free.model.cost(np.array([[current]]))[:, 0]
        numbers["saving_vs_current"] = 1 - cost / today
    # Only the longest intervals can lack support in the data. Their rows need single runs.
    ages = np.unique(numbers["interval"][np.isfinite(numbers["interval"])])
    supported = bisect_left(ages, True, key=partial(rules.needs_support, advice.life_model))
    return numbers, plain & ~np.isin(numbers["interval"], ages[supported:])


def _search(
    advice: Advice, prices: FloatArray, optimum: Optimum, rows: Numeric, longest: float
) -> IntervalSearch:
    selected = Optimum(optimum.interval[rows], optimum.value[rows], optimum.local_minima[rows])
    zero = np.zeros(selected.value.shape)
    optima = {
        name: Optimum(other.interval + zero, other.value + zero, other.local_minima + zero)
        for name, other in advice.search.optima.items()
    }
    model = replace(advice.model, costs=_costs(advice, prices[rows]))
    return replace(advice.search, model=model, optima=optima | {"cost": selected}, longest=longest)


def _decide(
    advice: Advice,
    prices: FloatArray,
    optimum: Optimum,
    rows: Numeric,
    longest: float,
    numbers: Record,
) -> None:
    """Write the decision for each of `rows` into `numbers`.

    Rows whose criteria agree have only one candidate, so they are handled as a separate group.
    """
    if not len(rows):
        return

    def search_of(places: Numeric) -> IntervalSearch:
        return _search(advice, prices, optimum, rows[places], longest)

    def anchored(places: Numeric) -> IntervalSearch:
        return search_of(places).with_anchors(anchors[places])

    starts = range(0, len(rows), _ANCHORED)
    anchors = np.vstack([search_of(slice(start, start + _ANCHORED)).anchors for start in starts])
    agreed = anchored(slice(None)).agreed
    for alike in equal_rows(np.c_[np.isnan(agreed), np.isinf(agreed)]):
        size = max(_CELLS // anchored(alike[:1]).candidates().shape[1], 1)
        for block in (alike[start : start + size] for start in range(0, len(alike), size)):
            for key, column in _decisions(anchored(block), advice.study.scheme).items():
                if key in numbers:
                    numbers[key][rows[block]] = column


def _decisions(search: IntervalSearch, scheme: Scheme) -> Values:
    """The interval and the criteria's values for each row; NaN where a single run must decide."""
    ages, values = search.evaluated
    chosen = decide_clear(search, scheme, ages, values, np.arange(len(ages)))
    # If a candidate has no finite value, the edges of the range may differ from those in a single
    # run.
    whole = np.isfinite([values[name] for name in ("cost", *search.criteria)]).all((0, 2))
    whole = (whole | np.isinf(search.agreed) & (not search.given)) & search.anchors.any(1)
    feasible = allowed(values, search.criteria, search.limits) & (ages <= search.longest)
    edge = at_an_edge(search, search.anchors, np.where(feasible, ages, np.nan), chosen["interval"])
    infeasible = whole & ~feasible.any(axis=1) & ~rules.may_run_to_failure(search)
    found = {key: np.where(whole, column, np.nan) for key, column in chosen.items()}
    return found | {"edge": edge, "infeasible": infeasible}


def _tests(advice: Advice, prices: FloatArray, numbers: Record) -> list[Numeric]:
    """The other yes/no tests on which a row's action, evidence and warnings depend."""
    interval, held = numbers["interval"], numbers["held"]
    return [
        held,
        numbers["edge"] * ~held > 0,
        prices[:, 1] >= prices[:, 0],
        np.isinf(interval),
        numbers["infeasible"],
        numbers["worth_planning"],
        *(side for age in breakpoints(advice) or () for side in (interval < age, interval > age)),
    ]
