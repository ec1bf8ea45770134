"""The figures of a plan."""

from typing import Any

import numpy as np

from studyrunner import words
from studyrunner.report import plotting as plot
from studyrunner.report.plan import phrases
from studyrunner.study.records import Record

_MOST_ROWS, _MOST_MARKS, _MOST_TICKS = 12, 300, 4


def _time_axis(result: Record, axes: Any, end: float) -> None:
    """Show the time until `end`, with marks on the first days of months if there are dates."""
    plan = result["plan"]
    axes.set_xlim(-0.03 * end, end * 1.02)
    year = result.get("yearly", {}).get("length")
    if not (plan["as_of"] and year) or end > 500 * year:
        axes.set_xlabel(plot.in_unit("Time from now", result["unit"]))
        return
    start, day = np.datetime64(plan["as_of"]), year / 365.25
    months = start.astype("datetime64[M]") + np.arange(int(12 * end / year) + 2)
    days = (months.astype("datetime64[D]") - start).astype(int)
    days = days[(days >= 0) & (days * day <= 0.95 * end)]  # a later label would be cut off
    in_months = len(days) >= _MOST_TICKS - 1
    days = days if in_months else np.arange(int(end / day) + 1)
    days = days[:: -(-len(days) // _MOST_TICKS)]
    dates = (start + days).tolist()
    labels = [
        f"{phrases.month(d)} {d.year}" if in_months else f"{d.day} {phrases.month(d)}"
        for d in dates
    ]
    axes.set_xticks(days * day, labels)


def timeline(result: Record, axes: Any) -> None:
    plan, waits = result["plan"], dict[str, list[float]]()
    for row in plan["due"]:
        if row["due_in"] is not None and row["due_in"] <= plan["horizon"]:
            waits.setdefault(row["component"], []).append(row["due_in"])
    names = list(waits)[:_MOST_ROWS]
    for place, name in enumerate(names):
        due_in = np.array(waits[name][:: -(-len(waits[name]) // _MOST_MARKS)])
        # Each part is drawn at a different height, so that parts due together can be counted.
        heights = place + 0.7 * ((np.arange(len(due_in)) + 0.5) / len(due_in) - 0.5)
        for late, style in (
            (True, {"color": plot.RED, "marker": "X"}),
            (False, {"color": plot.BLUE, "marker": "o"}),
        ):
            rows, label = (due_in < 0) == late, ("due", "overdue")[late] if not place else None
            axes.plot(
                np.maximum(due_in[rows], 0), heights[rows], ls="", ms=4.5, label=label, **style
            )
    end = max(max(waits[name]) for name in names)
    end = end if end > 0 else plan["step"]
    for place, each in enumerate(plan.get("shutdowns", {}).get("jobs", ())):
        label = None if place else "shutdown"
        axes.axvline(each["time"], color=plot.GREY, lw=0.8, ls="--", label=label)
    plot.name_rows(axes, names)
    _time_axis(result, axes, end)
    plot.legend(axes)


def forecast(result: Record, key: str, axes: Any) -> None:
    plan = result["plan"]
    edges = [0.0, *(period["end"] for period in plan["forecast"])]
    low, high = np.array([period[f"{key}_range"] for period in plan["forecast"]]).T
    band = f"{words.percent(plan['level'], 0)} interval"
    axes.stairs(high, edges, baseline=low, fill=True, color=plot.SKY, alpha=0.3, lw=0, label=band)
    styles = {
        "forecast": ("today's" if plan["follow"] == "current" else "this plan", plot.BLUE, "-"),
        "current_forecast": ("today's", plot.ORANGE, "--"),
    }
    for name, (label, colour, dashes) in styles.items():
        if periods := plan.get(name):
            means = [period[key] for period in periods]
            axes.stairs(means, edges, baseline=None, color=colour, ls=dashes, lw=1.8, label=label)
    money = f" ({plot.label(result['currency'])})" if key == "cost" and "currency" in result else ""
    axes.set(ylim=(0, 1.08 * axes.get_ylim()[1]), ylabel=key.capitalize() + money)
    _time_axis(result, axes, edges[-1])
    plot.legend(axes)
