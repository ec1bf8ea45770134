"""An overview's CSV tables, which its workbook has too."""

import numpy as np

from studyrunner.arrays import FloatArray, IntArray
from studyrunner.data.logs import OrderLog
from studyrunner.study.overview.result import Figures, OverviewResult
from studyrunner.study.records import Columns, Record, as_columns, as_json


def overview_tables(result: OverviewResult, log: OrderLog | None) -> dict[str, Columns]:
    parts = [
        as_json(part) | {"words": ", ".join(part.words), "examples": " | ".join(part.examples)}
        for part in result.proposed_parts
    ]
    rows = {
        "assets": [flat(each) for each in result.assets],
        "components": [flat(each) for each in result.components],
        "proposed_parts": parts,
    }
    found: dict[str, Columns] = {name: as_columns(each) for name, each in rows.items() if each}
    return found | ({"months": _months(log)} if log and log.dated else {})


def flat(figures: Figures) -> Record:
    """The figures as one row of a table."""
    row: Record = {}
    for key, value in as_json(figures).items():
        if key == "mtbf_range":
            row["mtbf_low"], row["mtbf_high"] = value or (None, None)
        elif key == "trend":
            row |= {"trend": value and value["direction"], "trend_shape": value and value["shape"]}
        else:
            row[key] = value
    return row


def _months(log: OrderLog) -> Columns:
    """The sums of each calendar month, with the number of assets that were observed in it."""

    def month_of(seconds: FloatArray) -> IntArray:
        moments = np.floor(seconds).astype("int64").astype("M8[s]")
        return np.asarray(moments.astype("M8[M]").astype("int64"))

    opens, ends = month_of(log.opens), month_of(log.ends)
    rows = np.flatnonzero(log.within)
    month = month_of(log.when[rows])
    first = min(opens.min(), month.min())
    months = np.arange(first, max(ends.max(), month.max()) + 1)
    failed = log.failed[rows]
    jobs = month[failed][np.unique(log.job[rows][failed], return_index=True)[1]]
    observed = np.searchsorted(np.sort(opens), months, "right") - np.searchsorted(
        np.sort(ends), months
    )
    columns = {
        "month": months.astype("M8[M]").astype(str),
        "assets": observed,
        "orders": np.bincount(month - first, minlength=len(months)),
        "failures": np.bincount(jobs - first, minlength=len(months)),
    }
    for name, values in (("cost", log.amounts.cost), ("downtime_hours", log.amounts.downtime)):
        if values is not None:
            columns[name] = np.bincount(month - first, np.nan_to_num(values[rows]), len(months))
    return {name: values.tolist() for name, values in columns.items()}
