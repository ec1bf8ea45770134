"""`review`: an archived study against a later export, from Python."""

import os
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from studyrunner.api.containers import as_values
from studyrunner.api.result import Result
from studyrunner.api.tables import with_tables_held
from studyrunner.archive.review import review_folder
from studyrunner.config.catalog import Catalog
from studyrunner.config.compose.tree import leaves, plain
from studyrunner.config.files import Files
from studyrunner.data.tables import load
from studyrunner.errors import ConfigError

if TYPE_CHECKING:
    import pandas as pd


def review(
    folder: str | os.PathLike[str],
    export: "str | os.PathLike[str] | pd.DataFrame",
    **overrides: Any,
) -> Result:
    """Review the study in an output folder against a later export of its log.

    `export` is a file or a pandas DataFrame, with the whole history or only the later rows.
    Overrides describe it, as in `data={"end": "2026-12-31"}`. Nothing is written unless they have
    `output.dir`. Raises StudyError for bad input, or if the export doesn't continue the study's.
    """
    if not isinstance(folder, str | os.PathLike):
        raise ConfigError("folder must be the path of an output folder, as result.save() returns.")
    keys = leaves(plain(as_values(overrides), ""))
    if isinstance(export, str | os.PathLike):
        source = load(Path(export).expanduser())
    elif hasattr(export, "to_csv"):
        with_tables_held({"data": export}, files := Files())
        (source,), keys = files.sources.values(), keys | {"data.decimal": "point"}
    else:
        raise ConfigError("export must be the path of a file, or a pandas DataFrame.")
    if directory := keys.get("output.dir"):
        keys["output.dir"] = directory = os.path.expanduser(str(directory))
    found = review_folder(Path(folder).expanduser(), source, keys, Catalog())
    result = Result(found.findings, partial(found.save, ["studyrunner.review"]))
    if directory:
        result.save(directory)
    return result
