"""Write a key and its value as a command-line override, the reverse of `overrides`."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from studyrunner.config.interpolate.references import escaped


def as_override(key: str, value: Any) -> str:
    """`key=value`, with quotes where the override grammar would misread the value."""
    value = escaped(value)
    if isinstance(value, list) and len(value) == 1 and key == "data.failed_value":
        value = value[0]
    if not isinstance(value, str):
        return f"{key}={_nested(value)}"
    listed = key == "data.failed_value"
    plain = re.fullmatch(r"[^\W\d][\w ]*" if listed else r"[^'\"\[{,][^,]*", value)
    bare = (plain and value != "null") or value.isdigit()
    is_position = key.endswith(".sheet") and re.fullmatch(r"[1-9][0-9]?", value)
    return f"{key}={value if bare and not is_position else _in_quotes(value)}"


def _nested(value: Any) -> str:
    if isinstance(value, Mapping):
        pairs = [(_nested(key), _nested(item)) for key, item in value.items()]
        gap = " " if any(key[0] in "'\"" or not key.isascii() for key, _ in pairs) else ""
        gap = gap or ("" if all(item.isascii() for _, item in pairs) else " ")
        return "{" + ",".join(f"{key}:{gap}{item}" for key, item in pairs) + "}"
    if isinstance(value, Sequence) and not isinstance(value, str):
        return f"[{','.join(map(_nested, value))}]"
    if not isinstance(value, str):
        return str(value).lower()
    special = value.lower() in ("null", "true", "false", "inf", "nan", "yes", "no", "on", "off")
    return value if re.fullmatch(r"[^\W\d]\w*", value) and not special else _in_quotes(value)


def _in_quotes(value: str) -> str:
    return f'"{value}"' if "'" in value else f"'{value}'"
