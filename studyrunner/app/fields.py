"""The keys that the page has a field for, with their labels. The schema checks the values."""

from contextlib import suppress
from typing import Any

from studyrunner.config.compose.tree import GROUPS, Tree, option, plain
from studyrunner.config.compose.yaml_text import inline_yaml, parse_yaml
from studyrunner.config.form import Field
from studyrunner.errors import StudyError

ROLES = {
    "asset": "Asset or machine",
    "group": "Component",
    "text": "Description of the work",
    "status": "Failure or not",
    "date": "Date of the event",
    "time_of_day": "Time of day",
    "meter": "Meter reading at the event",
    "work": "What was done",
    "cost": "Cost",
    "downtime": "Downtime",
    "restored": "End of the stop",
    "time": "Age of the part (lifetime)",
    "count": "Number of parts or failures",
    "mode": "Failure mode",
    "installed": "When the part went in",
    "removed": "When the part came out",
    "entry": "Age when observation began",
    "lower": "Last age seen working",
    "upper": "First age seen failed",
    "exposure": "Time in service",
    "covariate": "Operating condition",
}
FILES = {
    "data.path": ("upload", "The data itself, in place of the present file"),
    "data.failure_log": ("upload_failures", "A separate log of failures"),
    "data.assets": ("upload_assets", "A list of all the assets"),
    "data.in_service": ("upload_in_service", "A list of the parts still fitted"),
    "fleet.costs": ("upload_costs", "A table of each component's costs"),
}
"""For each key that names a file: the name under which an upload is stored, and its label."""
OF_THE_DATA = (
    Field("data.start", "First day of the records", "such as 2021-01-01", is_text=True),
    Field("data.end", "Day of the export", "such as 2025-12-31", is_text=True),
    Field("unit", "Unit of time or use", "such as h, day or km", is_text=True),
)
GRID = (
    Field("Ck", "Cost of a failure"),
    Field("Cp", "Cost of a planned job"),
    Field("current_interval", "Today's interval"),
    Field("tk", "Downtime of a failure"),
    Field("tp", "Downtime of a planned job"),
)
OF_THE_COSTS = (
    Field("currency", "Currency", "such as EUR", is_text=True),
    Field("downtime_cost", "Lost production for each hour down"),
    Field("usage", "How much the machines run", "such as 4000 h/year", is_text=True),
)
OF_THE_PLAN = (
    Field("name", "Name of the study", is_text=True),
    Field("weights.cost", "Weight of cost against availability", "0 to 1; needs the downtimes"),
    Field("plan.lead_time", "Delivery time of spares", "such as 6 weeks"),
    Field("plan.round", "Plan with round intervals", "true, for 9 months instead of 282 days"),
    Field("plan.shutdowns.every", "Time between shutdowns", "such as 6 months"),
    Field("plan.shutdowns.first", "Date of the next shutdown", "such as 2026-03-01"),
    Field("Cp_shutdown", "Cost of a planned job during a shutdown"),
)
SCHEMES = ("normalization", "weighting", "ranking")


def value_at(tree: Tree, key: str) -> Any:
    value: Any = tree
    for step in key.split("."):
        value = value.get(step) if isinstance(value, dict) else None
    return option(value) if key in GROUPS else value


def as_text(value: Any) -> str:
    """A value as it stands in a field."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    return "" if value is None else value if isinstance(value, str) else inline_yaml(value)


def as_value(text: str, is_text: bool = False) -> Any:
    """What was typed, read as in a study file. If it can't be, it stays text for the schema."""
    if not (text := text.strip()) or is_text:
        return text or None
    with suppress(StudyError):
        value = parse_yaml(text.encode(errors="replace"), "The field")
        if type(value) in (int, float) or text[0] in "[{":
            return plain(value, "")
    return plain(text, "The field")
