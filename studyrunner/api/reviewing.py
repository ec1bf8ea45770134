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

    Args:
        folder: The study's output folder, as `Result.save` returns it. It is never changed.
        export: A file or a pandas DataFrame, with the whole history or only the later rows.
        **overrides: Keys that describe the export, as in ``data={"end": "2026-12-31"}``. Nothing
            is written unless they include ``output.dir``.

    Returns:
        A `Result` that says whether the work was done, whether the failures and the costs were
        as predicted, and what to change.

    Raises:
        StudyError: The input is wrong, or the export doesn't continue the study's log.

    Example:
        Study a pump's first eight failures, and then review the study with two more.

        >>> import pandas as pd
        >>> import studyrunner
        >>> days = [0, 210, 370, 640, 830, 1070, 1210, 1460, 1640, 1870, 2060]
        >>> dates = pd.to_datetime(days, unit="D", origin="2019-01-01")
        >>> log = pd.DataFrame({"Asset": "P-1", "Date": dates, "Event": "failure"})
        >>> folder = studyrunner.run(data=log[:9], Ck=3000, Cp=600, output={"report": False}).save()
        >>> result = studyrunner.review(folder, log)
        >>> result.components[0].observed
        2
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
