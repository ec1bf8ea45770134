"""Turn Pydantic's validation errors into one message that names the key and the remedy."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from studyrunner.config.compose.tree import GROUPS
from studyrunner.config.schema.schema import Settings
from studyrunner.errors import ConfigError, StudyError, suggest

_NUMBER = "it must be a plain number, with a dot for decimals and no thousands separator"
_LIST = "it must be a list, such as [1, 2]"
_SECTION = "it must be a section of keys and values"
_NEEDS = {
    "float_parsing": _NUMBER,
    "float_type": _NUMBER,
    "int_parsing": "it must be a whole number",
    "int_from_float": "it must be a whole number",
    "string_type": "it must be text; put it in quotes",
    "bool_parsing": "it must be true or false",
    "tuple_type": _LIST,
    "list_type": _LIST,
    "dict_type": _SECTION,
    "model_type": _SECTION,
    "string_pattern_mismatch": "it must be a key of the result, such as recommendation.interval",
    "too_short": "it needs more entries",
    "too_long": "it has too many entries",
}
_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}


class UnknownKeyError(ConfigError):
    """An unknown key or option, which is wrong at every point of a sweep, whatever the values."""


def explain(error: ValidationError, prefix: str = "") -> StudyError:
    # A misspelt key also shows up as a missing one, and is the better thing to report.
    problem = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    context = problem.get("ctx", {})
    if isinstance(cause := context.get("error"), StudyError):
        return cause
    parts = [
        str(part) for part in problem["loc"] if not re.fullmatch(r"<\w+>|float|str", str(part))
    ]
    key, kind = prefix + ".".join(parts), problem["type"]
    if kind == "extra_forbidden":
        return unknown_key(key)
    if kind in ("missing", "missing_argument") or str(problem["input"]) == "???":
        return ConfigError(f"{key} is missing. Add it to the study file, or give {key}=VALUE.")
    need = _NEEDS.get(kind) or problem["msg"].replace("Input should", "it must")
    for bound, words in _BOUNDS.items():
        if bound in context:
            need = f"it must be {words} {context[bound]:g}"
    if kind == "float_type" and isinstance(problem["input"], list):
        need = f"it must be one number. To try several, add -m and write {key}=1,2"
    given = repr(problem["input"])
    shown = given if len(given) <= 60 else given[:57] + "..."
    return ConfigError(f"{key} is {shown}, but {cause or need}.")


def unknown_key(key: str) -> UnknownKeyError:
    parent, _, leaf = key.rpartition(".")
    general = re.sub(r"^(control\.stages|modes)\.[^.]+|\.\d+", lambda m: m[1] or "", parent)
    beside = [k.rpartition(".")[2] for k in known_keys() if k.rpartition(".")[0] == general]
    elsewhere = [k for k in known_keys() if k.lower().endswith(f".{leaf.lower()}")]
    elsewhere.sort(key=lambda known: not known.startswith("params."))
    hint = suggest(leaf, beside)
    if elsewhere and leaf.lower() not in map(str.lower, beside):
        hint = f"Did you mean '{elsewhere[0]}'?"
    elif key == "experiment":
        hint = "An experiment is a file experiment/NAME.yaml beside the study, or in --config-dir."
    elif parent:
        hint = hint.replace("mean '", f"mean '{parent}.")
    return UnknownKeyError(f"Unknown key '{key}'. {hint}")


@cache
def known_keys() -> tuple[str, ...]:
    open_ended = ("params.shape", "params.scale", "params.mu", "params.sigma", "params.location")
    return (*_keys(Settings), *GROUPS, "component", "sweep", "cases", *open_ended)


def _keys(annotation: Any) -> Iterator[str]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield field.alias or name
            yield from (f"{name}.{key}" for key in _keys(field.annotation))
    else:
        for argument in get_args(annotation):
            yield from _keys(argument)
