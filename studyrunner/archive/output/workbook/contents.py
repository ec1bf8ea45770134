"""Which sheets a workbook has, and their headers."""

from collections.abc import Iterator
from dataclasses import dataclass

from studyrunner import words
from studyrunner.archive.output.workbook.tasks import task_list
from studyrunner.report.rates import Rates
from studyrunner.study.findings import Findings
from studyrunner.study.overview import OverviewFindings, flat
from studyrunner.study.records import Columns, Record, as_columns

_MOST_ROWS = 1_048_574  # Excel's limit, less the header and the line that says the sheet is cut
_MOST_DATA_ROWS = 10_000  # in a list of the data as it was read, which is slow to write if long
_DATA = ("orders", "lives", "left_out")
_FOR_SCRIPTS = ("candidates", "life_table")  # only numbers, for drawing curves
_TITLES = {"summary": "Details", "lives": "Lifetimes"}
_FIRST = (
    "due",
    "shutdowns",
    "forecast",
    "spares",
    "assets",
    "components",
    "months",
    "proposed_parts",
)
_PLAN = (
    "component",
    "action",
    "interval",
    "practical_interval",
    "evidence",
    "units",
    "cost",
    "saving",
    "saving_rate",
)
_TIMES: tuple[str, ...] = (
    "interval",
    "practical_interval",
    "replace_at_a_shutdown_from",
    "age",
    "due_in",
    "start",
    "end",
    "grouped_interval",
    "capped_interval",
)
_TIMES += ("exposure", "mtbf", "mtbf_low", "mtbf_high", "time", "entry", "mttf", "b10")
_TIMES += ("cost_optimum", "availability_optimum")
_DOWNTIMES = ("mttr", "downtime", "failure_downtime")
_RATES = {
    "saving_rate": "Saved against failing",
    "saving_rate_vs_today": "Saved against today",
    "regret_rate": "At stake",
}
_NAMES = {"risk": "Chance of failing first", "follow": "Plan", "exposure": "Time in service"}
_NAMES |= {"mtbf": "MTBF", "mtbf_low": "MTBF, low", "mtbf_high": "MTBF, high", "mttr": "MTTR"}
_NAMES |= {"trend_shape": "Crow-AMSAA shape", "downtime_hours": "Downtime (h)"}
_NAMES |= {"count": "Parts", "risk_to_shutdown": "Chance of failing before the next shutdown"}
_NAMES |= {"mttf": "MTTF", "aicc": "AICc", "bic": "BIC", "loglik": "Log-likelihood"}


@dataclass(frozen=True)
class Sheet:
    title: str
    table: Columns
    headers: list[str]
    left_out: str = ""
    """If the table is cut: a sentence that says so, and where the whole of it is."""


def file_name(findings: Findings) -> str | None:
    if isinstance(findings, OverviewFindings):
        return "overview.xlsx"
    return "plan.xlsx" if findings.kind == "fleet" or "plan" in findings.result else None


def sheets_of(findings: Findings) -> list[Sheet]:
    """The sheets that follow the summary: the answer, and then the folder's other tables."""
    result, tables = findings.result, findings.tables
    if isinstance(findings, OverviewFindings):
        sheets = [_sheet("total", as_columns([flat(findings.overview.total)]), result)]
    else:
        sheets = [_sheet("plan", as_columns(list(_plan(result))), result), _tasks(findings)]
    names = dict.fromkeys([*(name for name in _FIRST if name in tables), *tables])
    sheets += [_sheet(name, tables[name], result) for name in names if name not in _FOR_SCRIPTS]
    return [sheet for sheet in sheets if any(map(len, sheet.table.values()))]


def _sheet(name: str, table: Columns, result: Record) -> Sheet:
    title = _TITLES.get(name) or words.spaced(name).capitalize()
    table, left_out = _cut(table, _MOST_DATA_ROWS if name in _DATA else _MOST_ROWS, f"{name}.csv")
    table = {key: cells for key, cells in table.items() if any(cell is not None for cell in cells)}
    return Sheet(title, table, [_header(key, name, result) for key in table], left_out)


def _tasks(findings: Findings) -> Sheet:
    """The sheet to import. Its headers never change, and its empty columns stay."""
    table, left_out = _cut(task_list(findings), _MOST_ROWS, "due.csv")
    return Sheet("CMMS", table, [words.spaced(key).capitalize() for key in table], left_out)


def _cut(table: Columns, most: int, file: str) -> tuple[Columns, str]:
    if (rows := max(map(len, table.values()), default=0)) <= most:
        return table, ""
    note = f"This sheet has only the first {most:,} of {rows:,} rows. See {file} for all of them."
    return {key: cells[:most] for key, cells in table.items()}, note


def _plan(result: Record) -> Iterator[Record]:
    plan, year = result.get("plan", {}), Rates(result).factor
    for component in result.get("components", [result]):
        advice = (component["recommendation"] or {"action": "no answer"}) | {
            "component": component["name"]
        }
        row = {
            key: advice.get(key, component.get(key))
            for key in _PLAN
            if key in advice or key in component
        }
        row |= {key: component[key] for key in _RATES if key in component}
        row |= {key: row[key] and row[key] * year for key in ("cost", *_RATES) if key in row}
        if (shared := plan.get("grouping")) and (
            multiple := shared["multiples"].get(component["name"])
        ):
            row["grouped_interval"] = multiple * shared["base"]
        if (cap := plan.get("cap")) and cap["intervals"]:
            row["capped_interval"] = cap["intervals"].get(component["name"])
        if shutdowns := plan.get("shutdowns"):
            row["replace_at_a_shutdown_from"] = shutdowns["replace_from"].get(component["name"])
        yield row | {"action": words.spaced(row["action"])}


def _header(key: str, table: str, result: Record) -> str:
    unit, money = result["unit"], result.get("currency")
    name = _NAMES.get(key) or _RATES.get(key) or words.spaced(key).capitalize()
    if key in _RATES or (key == "cost" and table in ("plan", "summary", "fits", "levels")):
        name = "Cost of one unit" if key == "cost" else name
        rate = f"{money} {words.per(unit)}" if money else words.per(unit)
        return f"{name} ({Rates(result).unit if table == 'plan' else rate})"
    if table == "lives" and key in ("start", "end"):  # dates or meter readings
        return name
    detail = unit if key in _TIMES else money if "cost" in key else None
    if key in _DOWNTIMES:
        detail = "h" if table == "orders" else result.get("downtime_unit")
    return f"{name} ({detail})" if detail else name
