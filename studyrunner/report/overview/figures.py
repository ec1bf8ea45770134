"""The figures of an overview: Pareto charts, jack-knife diagrams, months and a timeline."""

from collections.abc import Sequence
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

from studyrunner import words
from studyrunner.data.logs import OrderLog
from studyrunner.report import plotting
from studyrunner.report.overview.summary import measure_of
from studyrunner.report.page import Figure
from studyrunner.report.plotting import BLUE, GREY, RED, SKY
from studyrunner.study.overview import size_of
from studyrunner.study.overview.result import Figures, JackKnife, OverviewResult
from studyrunner.study.records import Columns

_MOST_BARS, _MOST_POINTS, _MOST_LABELS, _MOST_LINES = 12, 500, 8, 20
_TIME_STEPS = 400  # across a timeline; events within one step share a mark
_DAY = 86_400
_SIDES = ((False, True), (True, True), (False, False), (True, False))  # of a label: left, above


def _quantity(result: OverviewResult, measure: str) -> str:
    if measure == "cost":
        return f"Cost ({plotting.label(result.currency)})" if result.currency else "Cost"
    return "Downtime (h)" if measure == "downtime" else "Failures"


def paretos(result: OverviewResult, kind: str, groups: Sequence[Figures]) -> list[Figure]:
    """A Pareto chart of the failures, and one each of the cost and the downtime, if known."""
    found = []
    for measure in dict.fromkeys((measure_of(result), "failures", "downtime")):
        if not (whole := getattr(result.total, measure)) or whole < 0:
            continue
        ranked = sorted(groups, key=lambda g: -(getattr(g, measure) or 0))[:_MOST_BARS]
        values = np.array([getattr(group, measure) or 0 for group in ranked], float)
        shares = np.cumsum(values) / whole
        values = values / result.hour if measure == "downtime" else values
        draw = partial(
            _pareto, [g.name for g in ranked], values, shares, _quantity(result, measure)
        )
        caption = (
            f"Pareto chart of the {measure} by {kind}, with the cumulative share of the whole log."
        )
        found.append(Figure(f"pareto-{kind}-{measure}", caption, draw))
    return found


def _pareto(names: list[str], values: Any, shares: Any, quantity: str, axes: Any) -> None:
    plotting.bars(axes, names, values, quantity)
    for row, (value, share) in enumerate(zip(values, shares, strict=True)):
        axes.annotate(
            words.percent(share, 0),
            (max(value, 0), row),
            (4, 0),
            textcoords="offset points",
            va="center",
            fontsize=9,
            color=GREY,
        )
    axes.set_xlim(right=(values.max() or 1) * 1.16)
    _short_ticks(axes.xaxis)


def _short_ticks(axis: Any) -> None:
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    def text(value: float, _: Any) -> str:
        size, letter = next(
            ((s, c) for s, c in ((1e6, "M"), (1e4, "k")) if abs(value) >= s), (1, "")
        )
        return plotting.tick(value / (1e3 if letter == "k" else size)) + letter

    if axis.get_scale() == "linear":
        axis.set_major_locator(MaxNLocator(4, integer=True))
    axis.set_major_formatter(FuncFormatter(text))


def jack_knife(result: OverviewResult, kind: str, groups: Sequence[Figures]) -> list[Figure]:
    limits = result.jack_knife.get(f"{kind}s")
    if limits is None or not limits.size or limits.size < 0:
        return []
    shown = [group for group in groups if group.failures and size_of(group, limits.measure) > 0]
    shown = sorted(shown, key=lambda group: -size_of(group, limits.measure))[:_MOST_POINTS]
    caption = (
        f"Jack-knife diagram of the {kind}s. Right of the upright line they fail often (chronic): "
        f"remove the cause. Above the level line a failure is large (acute): make its repair "
        f"{'cheaper' if limits.measure == 'cost' else 'quicker'}."
    )
    draw = partial(_jack_knife, result, shown, limits)
    return [Figure(f"jack-knife-{kind}", caption, draw)] if len(shown) > 1 else []


def _jack_knife(
    result: OverviewResult, groups: list[Figures], limits: JackKnife, axes: Any
) -> None:
    from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

    scale = 1 / result.hour if limits.measure == "downtime" else 1.0
    counts = np.array([group.failures for group in groups], float)
    sizes = np.array([size_of(group, limits.measure) for group in groups]) / counts * scale
    colours = [RED if group.jack_knife_class == "both" else BLUE for group in groups]
    axes.scatter(counts, sizes, s=22, c=colours, zorder=3)
    axes.axvline(limits.failures, color=GREY, linestyle="--", linewidth=1)
    axes.axhline((limits.size or 0) * scale, color=GREY, linestyle="--", linewidth=1)
    axes.set(xscale="log", yscale="log", xlabel="Failures")
    name, bracket, unit = _quantity(result, limits.measure or "").partition(" (")
    axes.set_ylabel(f"{name} of a failure{bracket}{unit}")
    axes.set_xlim(_log_limits(np.r_[counts, limits.failures]))
    axes.set_ylim(_log_limits(np.r_[sizes, (limits.size or 0) * scale]))
    for axis in (axes.xaxis, axes.yaxis):
        decades = np.ptp(np.log10(axis.get_view_interval()))
        steps = (1.0,) if decades > 2.5 else (1.0, 2.0, 5.0)
        axis.set_major_locator(LogLocator(subs=steps) if decades > 0.9 else MaxNLocator(4))
        axis.set_minor_formatter(NullFormatter())
        _short_ticks(axis)
    axes.figure.subplots_adjust(top=0.96)
    places = axes.transLimits.transform(np.log10(np.c_[counts, sizes]))
    taken: list[Any] = []
    for group, point, place in zip(groups, np.c_[counts, sizes], places, strict=True):
        name = plotting.label(group.name, 16)
        width = 0.02 * len(name)
        for left, above in _SIDES:
            height = place[1] + (0.03 if above else -0.03)
            box = (place[0] - width * left, place[0] + width * (not left), height)
            free = all(abs(height - y) > 0.055 or box[1] < a or box[0] > b for a, b, y in taken)
            if free and box[0] >= 0 and box[1] <= 1 and len(taken) < _MOST_LABELS:
                taken.append(box)
                side = {
                    "xytext": (-4 if left else 4, 3 if above else -11),
                    "ha": "right" if left else "left",
                }
                axes.annotate(name, point, textcoords="offset points", fontsize=9, **side)
                break


def _log_limits(values: Any) -> tuple[float, float]:
    """The ends of a logarithmic axis with room around the values, even if they are all equal."""
    room = max((values.max() / values.min()) ** 0.14, 1.25)
    return values.min() / room, values.max() * room


def by_month(result: OverviewResult, months: Columns) -> list[Figure]:
    columns = {"failures": "failures", "cost": "cost", "downtime": "downtime_hours"}
    changes = len(set(months["assets"])) > 1
    found = []
    for measure, column in columns.items():
        if column in months and any(months[column]):
            assets = months["assets"] if changes and measure == "failures" else None
            draw = partial(
                _by_month, months["month"], months[column], _quantity(result, measure), assets
            )
            ending = ". The line is the number of assets observed." if assets else "."
            found.append(
                Figure(f"months-{measure}", f"{measure.capitalize()} by month{ending}", draw)
            )
    return found


def _by_month(
    months: Sequence[str],
    values: Sequence[float],
    quantity: str,
    assets: Sequence[int] | None,
    axes: Any,
) -> None:
    first = np.datetime64(months[0], "M")
    edges = np.arange(first, first + len(months) + 1).astype("M8[D]").astype(float)
    axes.stairs(values, edges, fill=True, color=BLUE if assets is None else SKY)
    axes.set_ylabel(quantity)
    _short_ticks(axes.yaxis)
    _calendar(axes)
    axes.figure.subplots_adjust(top=0.96)
    if assets is not None:
        right = axes.twinx()
        right.stairs(assets, edges, baseline=None, color=GREY, linewidth=1.2)
        right.set(ylabel="Assets", ylim=(0, max(assets) * 1.05))
        right.grid(False)
        _short_ticks(right.yaxis)
        axes.figure.subplots_adjust(right=0.86)


def _calendar(axes: Any) -> None:
    """Label an x axis of days since 1970 with dates."""
    dates: Any = import_module("matplotlib.dates")
    axes.xaxis.set_major_locator(locator := dates.AutoDateLocator(minticks=3, maxticks=7))
    axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))


def timeline(result: OverviewResult, log: OrderLog) -> Figure:
    worst = sorted(result.assets, key=lambda a: (-a.failures / (a.exposure or np.inf), a.name))
    names = list(dict.fromkeys([*(a.name for a in result.bad_actors), *(a.name for a in worst)]))
    some = f", for the {_MOST_LINES} that fail most often" if len(names) > _MOST_LINES else ""
    caption = f"Each asset's events{some}. The grey band is the time observed."
    return Figure("timeline", caption, partial(_timeline, result, log, names[:_MOST_LINES] or [""]))


def _timeline(result: OverviewResult, log: OrderLog, names: list[str], axes: Any) -> None:
    per = _DAY if log.dated else 1.0
    step = (log.ends.max() - log.opens.min()) / _TIME_STEPS or 1.0
    size = min(150 / len(names) / 2.6, 10)
    both_kinds = log.failed.any() and not log.failed.all()
    for row, name in enumerate(names):
        place = log.assets.index(name)
        own = (log.asset == place) & log.within
        axes.barh(
            row, (log.ends - log.opens)[place] / per, 0.8, log.opens[place] / per, color="#eeeeee"
        )
        for rows, colour, label, shift in (
            (log.failed, RED, "Failure", -0.2),
            (~log.failed, BLUE, "Other work", 0.2),
        ):
            times = np.unique(np.round(log.when[own & rows] / step)) * step / per
            named = label if row == 0 and rows.any() else None
            axes.plot(
                times,
                np.full(len(times), row + shift * both_kinds),
                "|",
                color=colour,
                ms=size,
                mew=0.8,
                label=named,
            )
    plotting.name_rows(axes, names)
    axes.tick_params(axis="y", labelsize=10 if len(names) <= 12 else 8)
    axes.use_sticky_edges = False
    axes.margins(x=0.02)
    plotting.legend(axes)
    axes.figure.subplots_adjust(top=0.9)
    if log.dated:
        _calendar(axes)
    else:
        axes.set_xlabel(plotting.in_unit("Meter reading", result.heading["unit"]))
