"""Converting in-memory tables to CSV, so that they are read and archived like data files."""

from collections.abc import Mapping
from typing import Any

from studyrunner.config.compose.tree import FILE_KEYS, FILES, own_key
from studyrunner.config.files import Files
from studyrunner.data.tables import Source
from studyrunner.errors import DataError


def with_tables_held(keys: Mapping[str, Any], files: Files, prefix: str = "") -> dict[str, Any]:
    """`keys`, with each in-memory table added to `files` as CSV and replaced by that path."""
    held: dict[str, Any] = {}
    for key, value in keys.items():
        name = own_key(f"{prefix}{key}")
        section = name.partition(".")[0]
        if (name in FILES or section == "components") and isinstance(value, Mapping):
            held[key] = with_tables_held(value, files, f"{name}.")
        elif (name in FILES or name in FILE_KEYS) and _is_table(section, value):
            path = files.hold(Source(f"{section}.csv", _csv(name, value)))
            if name in FILES:
                held[key] = {FILES[name][0]: path, "decimal": "."}
            else:
                held[key] = path
        else:
            held[key] = value
    return held


def _is_table(section: str, value: Any) -> bool:
    listed = isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0
    return hasattr(value, "to_csv") or (section == "data" and listed)


def _csv(key: str, value: Any) -> bytes:
    import pandas as pd

    frame = pd.DataFrame(value)
    if frame.columns.nlevels > 1:
        raise DataError(f"{key} has several rows of column names. Flatten them to one.")
    if frame.shape[1] == 1 and not isinstance(frame.columns[0], str):
        frame.columns = pd.Index(["time"])
    # A name that is a number would be read as the first row of data.
    frame = frame.rename(columns=lambda name: name if isinstance(name, str) else f"column {name}")
    index = frame.index
    if any(index.names) or not pd.api.types.is_integer_dtype(index.dtype):
        frame = frame.rename_axis([name or "name" for name in index.names])
        frame = frame.reset_index(allow_duplicates=True)
    return frame.to_csv(index=False).encode()
