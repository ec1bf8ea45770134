"""`run` and `sweep`: studies from Python, with the same keys as on the command line."""

import os
from collections.abc import Mapping
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from studyrunner.api.containers import as_study, as_values
from studyrunner.api.result import Result
from studyrunner.api.tables import with_tables_held
from studyrunner.archive.output.folder import save_study
from studyrunner.archive.output.reopen import as_archived, refuse_newer
from studyrunner.archive.running.fleet_folder import StudyRun
from studyrunner.archive.running.sweep_folder import SweepFolder
from studyrunner.archive.running.unfinished import resume_command
from studyrunner.config.building import build_study
from studyrunner.config.catalog import Catalog
from studyrunner.config.compose.defaults import STUDY_SUFFIXES
from studyrunner.config.files import Files
from studyrunner.config.grid import Grid
from studyrunner.config.request import Request, make_request
from studyrunner.cores import chosen, using
from studyrunner.errors import AmbiguousDataError, ConfigError, MissingCostError
from studyrunner.study.cache import Cache
from studyrunner.study.defaults import with_defaults
from studyrunner.study.findings import Findings
from studyrunner.study.pipeline import run_study
from studyrunner.study.questions import as_one, booked_costs, costs_on_offer, open_questions
from studyrunner.study.sweep import Sweep

if TYPE_CHECKING:
    import pandas as pd

_TEXT_ANSWERS = ("action", "winner", "family", "basis", "evidence", "trend")
StudyLike = str | os.PathLike[str] | Mapping[str, Any] | None


def run(study: StudyLike = None, *, cores: int | None = None, **overrides: Any) -> Result:
    """Run one study, and return its result.

    Args:
        study: A study file, a data file, a packaged component's name, or a mapping of keys.
        cores: The most cores to use. No other process is started, unless this or the environment
            variable STUDYRUNNER_CORES asks for more than one.
        **overrides: Config keys, nested (``weights={"cost": 0.7}``) or dotted
            (``**{"ranking.v": 0.3}``). ``data`` may be a pandas DataFrame, and a group may be
            given a strategy object. Nothing is written unless they include ``output.dir``.

    Returns:
        A `Result`, with the content of result.json.

    Raises:
        StudyError: The input is wrong. The message names the cause and the remedy.

    Example:
        A part has a known Weibull life distribution. A failure costs 3,000, and a planned
        replacement costs 600.

        >>> import studyrunner
        >>> result = studyrunner.run(params={"shape": 2.5, "scale": 1000}, Ck=3000, Cp=600)
        >>> round(result.recommendation.interval)
        493
    """
    request = _request(study, overrides, None)
    if request.is_sweep:
        raise ConfigError("This study has a sweep or cases. Run it with studyrunner.sweep().")
    cache = Cache(request.files)
    try:
        checked = build_study(with_defaults(request, cache).tree, request.catalog)
        with using(chosen(cores, "cores", by_default=False)):
            if _asks_for_folder(overrides):
                running = StudyRun(request, checked, cache, ["studyrunner.run"])
                findings, folder = _run_into_folder(running)
            else:
                findings, folder = run_study(checked, cache, request.catalog), None
    except AmbiguousDataError as first:
        raise as_one(open_questions(request) or [first]) from None
    except MissingCostError as error:
        raise MissingCostError(f"{error}{costs_on_offer(request, booked_costs(request))}") from None
    result = Result(
        findings, partial(save_study, findings, checked, request.files.sources, ["studyrunner.run"])
    )
    result.folder = folder
    return result


def _run_into_folder(running: StudyRun) -> tuple[Findings, Path | None]:
    try:
        findings, folder = running.run()
    except BaseException as error:
        if running.folder:
            error.add_note(f"Finish the fleet with: {resume_command(running.folder.path, ())}")
        raise
    assert findings is not None
    return findings, folder


def sweep(
    study: StudyLike = None, *, grid: Mapping[str, Any] | None = None, **overrides: Any
) -> "pd.DataFrame":
    """Run a study for each combination of values in a grid, and return a table.

    The grid is combined with the study's own ``sweep`` and ``cases``.

    Args:
        study: A study file, a data file, a packaged component's name, or a mapping of keys.
        grid: The values of each key: a list, an array, or text such as ``"range(0, 1.01, 0.1)"``
            or ``"glob(*)"``.
        **overrides: Config keys that are the same at every point, as for `run`.

    Returns:
        A pandas DataFrame with the content of summary.csv. A point that fails is a row with an
        ``error``. The table's ``attrs`` hold the sweep's ``warnings``, and its ``folder`` if the
        overrides include ``output.dir``.

    Raises:
        StudyError: The study or the grid is wrong.

    Example:
        The more a failure costs, the shorter the best interval is.

        >>> import studyrunner
        >>> study = {"params": {"shape": 2.5, "scale": 1000}, "Cp": 600}
        >>> table = studyrunner.sweep(study, grid={"Ck": [3000, 6000]})
        >>> table["interval"].round().tolist()
        [493.0, 355.0]
    """
    import pandas as pd

    if not isinstance(grid, Mapping | None):
        raise ConfigError("grid must map keys to their values, such as {'Ck': [2000, 3000]}.")
    request = _request(study, overrides, grid or {})
    points = Grid(with_defaults(request, Cache(request.files)))
    points.check()
    folder = None
    if _asks_for_folder(overrides):
        folder = SweepFolder.start(points, ["studyrunner.sweep"])
        try:
            with folder.owned():
                folder.work()
                engine, rows = folder.sweep, list(folder.parts.rows())
                findings = folder.finish()
        except BaseException as error:
            error.add_note(f"Finish the sweep with: {resume_command(folder.path, ())}")
            raise
    else:
        engine = Sweep(points)
        rows = list(engine.rows())
        findings = engine.findings(rows)
    header, *blocks = engine.summary(findings, rows)
    lines = [line for block in blocks for line in zip(*block, strict=True)]
    table = pd.DataFrame(lines, columns=[name for (name,) in header])
    for name in findings.digest.answers:
        if name not in _TEXT_ANSWERS:  # keep a column numeric even if all None
            table[name] = table[name].astype(float)
    table.attrs = {"warnings": findings.result["warnings"], "folder": folder and folder.path}
    return table


def _asks_for_folder(overrides: Mapping[str, Any]) -> bool:
    output = overrides.get("output")
    return bool(overrides.get("output.dir") or (isinstance(output, Mapping) and output.get("dir")))


@cache
def _catalog() -> Catalog:
    return Catalog()


def _request(
    study: StudyLike, overrides: dict[str, Any], grid: Mapping[str, Any] | None
) -> Request:
    files, data_file, source = Files(), None, None
    study, overrides, grid = as_study(study), as_values(overrides), as_values(grid)
    if isinstance(study, Mapping):
        source = with_tables_held(study, files)
    elif isinstance(study, str | os.PathLike):
        path = Path(study).expanduser()
        if path.suffix.lower() in STUDY_SUFFIXES:
            refuse_newer(path)
            given = with_tables_held(overrides, files)
            request = make_request(_catalog(), path, given, grid=grid, files=files)
            return as_archived(request, path)
        if study in _catalog().options("component") or not (path.suffix or path.exists()):
            if "component" in overrides:
                raise ConfigError(f"Both '{study}' and component are given. Keep one.")
            overrides = {"component": str(study), **overrides}
        else:
            data_file = str(path)
    elif study is not None:
        raise ConfigError(
            "study must be a path, a component's name or a mapping. Pass a table as data=."
        )
    given = with_tables_held(overrides, files)
    return make_request(_catalog(), source, given, data_file=data_file, grid=grid, files=files)
