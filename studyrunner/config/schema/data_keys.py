"""The keys under `data`."""

import re
from typing import Annotated, Any, Literal

from pydantic import (
    BeforeValidator,
    Field,
)

from studyrunner.config.schema.values import Section, TableFile, Text, Words, as_list

AUTO = "auto"
"""As `data.parts`: the proposed parts. It is replaced by them before a study is built."""
_Work = Literal["replace", "repair", "inspect", "service", "other", "unknown", "all"]
_TABLE_FILE = re.compile(r"\.(csv|tsv|txt|dat|xls[xmb]?|ods)$", re.IGNORECASE)


def names_a_sheet(key: str, value: Any) -> bool:
    """Whether the value of a key that may name a file names a sheet of the main file instead."""
    return key == "data.in_service" and not _TABLE_FILE.search(str(value))


class Filter(Section):
    """What a column must hold for its row to be chosen."""

    equal: Words | None = Field(None, alias="is")
    unequal: Words | None = Field(None, alias="not")
    contains: Words | None = None
    not_contains: Words | None = None


def _filters(where: Any, prefix: str = "") -> Any:
    """`data.where` in its long form: a mapping from each header to its conditions.

    Plain values are short for `is`. A header with a dot, split by a dotted key, is joined again.
    """
    if not isinstance(where, dict):
        raise ValueError("it must map columns to values, as in data.where.Plant=North")
    found: dict[str, Any] = {}
    for header, test in where.items():
        test = dict(test) if isinstance(test, dict) else {"is": test}
        if isinstance(negated := test.get("not"), dict) and list(negated) == ["contains"]:
            test["not_contains"] = test.pop("not")["contains"]
        conditions = {
            key: test.pop(key) for key in ("is", "not", "contains", "not_contains") if key in test
        }
        found |= ({prefix + header: conditions} if conditions else {}) | _filters(
            test, f"{prefix}{header}."
        )
    return found


def _by_commas(words: Any) -> Any:
    return [word.strip() for word in words.split(",")] if isinstance(words, str) else words


def _parts(parts: Any) -> Any:
    """`data.parts` as a mapping. In a list of words, each word names a part and marks its rows."""
    if parts == AUTO:
        raise ValueError("auto needs one log for the whole study. List the parts' words instead")
    parts = _by_commas(parts)
    return {str(word): word for word in parts} if isinstance(parts, list) else parts


class Data(TableFile):
    files = ("path", "failure_log", "assets", "in_service")
    sheet: int | str | tuple[int | str, ...] | None = None  # type: ignore[assignment]
    path: str
    time: Text | None = None
    status: Text | None = None
    mode: Text | None = None
    count: Text | None = None
    entry: Text | None = None
    lower: Text | None = None
    upper: Text | None = None
    group: Text | None = None
    asset: Text | None = None
    date: Text | None = None
    meter: Text | None = None
    installed: Text | None = None
    removed: Text | None = None
    time_of_day: Text | None = None
    failure_log: str | None = None
    assets: str | None = None
    start: str | None = None
    end: str | None = None
    failed_value: Words | None = None
    date_format: str | None = None
    where: Annotated[dict[str, Filter], BeforeValidator(_filters)] | None = None
    text: Text | None = None
    parts: (
        Annotated[dict[str, Annotated[Words, Field(min_length=1)]], BeforeValidator(_parts)] | None
    ) = None
    covariates: Annotated[Words, BeforeValidator(_by_commas), Field(min_length=1)] | None = None
    bad_rows: Literal["stop", "skip"] | None = None
    stale_readings: Literal["interpolate"] | None = None
    cost: Annotated[Words, Field(min_length=1)] | None = None
    downtime: Text | None = None
    restored: Text | None = None
    exposure: Text | None = None
    in_service: Text | None = None
    work: Text | None = None
    renews: (
        Annotated[
            tuple[_Work, ...],
            BeforeValidator(as_list),
            BeforeValidator(_by_commas),
            Field(min_length=1),
        ]
        | None
    ) = None
    reading: Annotated[Words, Field(min_length=1)] | None = None
    position: Text | None = None
    jumps: Literal["replacement", "error"] | None = None
    check_structure: bool | None = None
