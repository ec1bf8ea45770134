"""The cheapest intervals within a shared cap on hours or money, by Lagrangian relaxation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from studyrunner.arrays import FloatArray, quiet
from studyrunner.numerics import find_local_minima, finite_or_worst

_STEPS = 44
_SLACK = 1e-4  # share of the cap; more is unused only if a component's best interval jumps
_MOST_IN_A_PROGRAM = 20_000  # choices


@dataclass(frozen=True, eq=False)
class Claim:
    """One component's cost rate and use of the capped resource, as functions of the interval.

    `rates` returns (cost, use) for all units of the component; NaN at an interval that isn't
    allowed.
    """

    rates: Callable[[FloatArray], tuple[FloatArray, FloatArray]]
    intervals: FloatArray
    undone: tuple[float, float]
    """The cost and use when the component is run to failure."""
    only_these: bool = False

    @cached_property
    def choices(self) -> FloatArray:
        """Rows of interval, cost and use."""
        listed = np.vstack([self.intervals, *self.rates(self.intervals[None])]).T
        rows = np.vstack([[np.inf, *self.undone], listed])
        return np.asarray(rows[np.isfinite(rows[:, 1:]).all(axis=1)])

    def at_price(self, weights: FloatArray) -> FloatArray:
        """The row with the least weighted sum of cost and use."""
        rows = self.choices
        finite = rows[np.isfinite(rows[:, 0])]
        if not self.only_these and len(finite) > 2:

            def loss(logs: FloatArray) -> FloatArray:
                return finite_or_worst(np.tensordot(weights, self.rates(np.exp(logs)), 1))

            places, local_minima = find_local_minima(
                loss, np.log(finite[None, :, 0]), (finite[:, 1:] @ weights)[None]
            )
            if local_minima[0, 0] < (rows[:, 1:] @ weights).min() * (1 - 1e-12):
                interval = np.exp(places[:, :1])
                return np.array([interval, *self.rates(interval)]).ravel()
        return np.asarray(rows[(rows[:, 1:] @ weights).argmin()])


@dataclass(frozen=True)
class Capped:
    rows: FloatArray | None
    """Each claim's interval, cost and use. None if no plan is within the cap."""
    price: float
    """The shadow price: what one more unit of the cap would save."""
    floor: float


@quiet
def within_cap(claims: Sequence[Claim], cap: float) -> Capped:
    def plan(share: float) -> FloatArray:
        return np.array([claim.at_price(np.array([1 - share, share * worth])) for claim in claims])

    worth = 1.0
    free, least_use = plan(0.0), plan(1.0)
    floor = float(least_use[:, 2].sum())
    if free[:, 2].sum() <= cap or floor > cap:
        return Capped(free, 0.0, floor) if floor <= cap else Capped(None, np.nan, floor)
    worth, low, high, rows = free[:, 1].sum() / free[:, 2].sum(), 0.0, 1.0, least_use
    for _ in range(_STEPS):
        middle = (low + high) / 2
        if (tried := plan(middle))[:, 2].sum() <= cap:
            high, rows = middle, tried
        else:
            low = middle
    if rows[:, 2].sum() < cap * (1 - _SLACK):
        rows = _integer_program_plan(claims, cap, rows)
    return Capped(rows, worth * high / (1 - high) if high < 1 else np.inf, floor)


def _integer_program_plan(claims: Sequence[Claim], cap: float, priced: FloatArray) -> FloatArray:
    """The plan from an integer program, if it is cheaper than `priced` and within the cap.

    The Lagrangian solution `priced` may leave some of the cap unused.
    """
    from scipy import optimize, sparse

    fronts = []
    for claim, priced_row in zip(claims, priced, strict=True):
        rows = np.vstack([priced_row, claim.choices])
        rows = rows[np.lexsort((rows[:, 1], rows[:, 2]))]
        fronts.append(rows[rows[:, 1] < np.r_[np.inf, np.minimum.accumulate(rows[:-1, 1])]])
    rows = np.vstack(fronts)
    if len(rows) > _MOST_IN_A_PROGRAM:
        return priced
    owner = np.repeat(np.arange(len(fronts)), [len(front) for front in fronts])
    one_each = sparse.csr_array((np.ones(len(rows)), (owner, np.arange(len(rows)))))
    limits = [
        optimize.LinearConstraint(one_each, 1, 1),
        optimize.LinearConstraint(rows[:, 2] / cap, ub=1),
    ]
    found = optimize.milp(
        rows[:, 1] / priced[:, 1].sum(),
        constraints=limits,
        integrality=np.ones(len(rows), int),
        options={"node_limit": 2000},
    )
    chosen = priced if found.x is None else rows[found.x > 0.5]
    better = chosen[:, 1].sum() < priced[:, 1].sum() and chosen[:, 2].sum() <= cap * (1 + 1e-9)
    return np.asarray(chosen if better else priced)
