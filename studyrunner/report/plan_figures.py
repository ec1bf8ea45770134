"""The figures of a plan."""

from typing import Any

import numpy as np

from studyrunner import words
from studyrunner.report import plotting as plot
from studyrunner.study.records import Record

_MOST_ROWS, _MOST_MARKS = 12, 300


def _time_axis(result: Record, axes: Any) -> None:
    plan = result["plan"]
    axes.set_xlim(-0.03 * plan["horizon"], plan["horizon"] * 1.01)
    if not plan["as_of"]:
        axes.set_xlabel(plot.in_unit("Time from now", result["unit"]))
        return
    marked = plan["forecast"][:: -(-len(plan["forecast"]) // 3)]
    axes.set_xticks([p["start"] for p in marked], [p.get("start_date", "") for p in marked])


def timeline(result: Record, axes: Any) -> None:
    plan, waits = result["plan"], dict[str, list[float]]()
    for row in plan["due"]:
        if row["due_in"] is not None:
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
    plot.name_rows(axes, names)
    _time_axis(result, axes)
    plot.legend(axes)


def forecast(result: Record, key: str, axes: Any) -> None:
    plan = result["plan"]
    edges = [0.0, *(period["end"] for period in plan["forecast"])]
    low, high = np.array([period[f"{key}_range"] for period in plan["forecast"]]).T
    band = f"{words.percent(plan['level'], 0)} range"
    axes.stairs(high, edges, baseline=low, fill=True, color=plot.SKY, alpha=0.3, lw=0, label=band)
    styles = {
        "forecast": (plan["follow"], plot.BLUE, "-"),
        "current_forecast": ("today's", plot.ORANGE, "--"),
    }
    for name, (label, colour, dashes) in styles.items():
        if periods := plan.get(name):
            means = [period[key] for period in periods]
            axes.stairs(means, edges, baseline=None, color=colour, ls=dashes, lw=1.8, label=label)
    money = f" ({plot.label(result['currency'])})" if key == "cost" and "currency" in result else ""
    axes.set(ylim=(0, 1.08 * axes.get_ylim()[1]), ylabel=key.capitalize() + money)
    _time_axis(result, axes)
    plot.legend(axes)
