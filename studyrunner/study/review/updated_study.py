"""The archived study, moved on to a log that includes the new export."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import Any

import numpy as np
from pydantic import ValidationError

from studyrunner import words
from studyrunner.config.building import build_study
from studyrunner.config.compose.tree import Tree, map_files, named_files
from studyrunner.config.files import Files
from studyrunner.config.request import Request
from studyrunner.config.schema.data_keys import Data
from studyrunner.config.schema.messages import explain
from studyrunner.config.study import Study
from studyrunner.data.logs import JoinedLog, join_exports
from studyrunner.data.options import LAST_RECORD
from studyrunner.data.reading import Reading
from studyrunner.data.tables import Source
from studyrunner.data.tables.dates import as_text
from studyrunner.errors import AmbiguousDataError, ConfigError, DataError, StudyError
from studyrunner.study.cache import Cache
from studyrunner.study.reading import data_options, reading_of

_OF_THE_STUDY = ("end", "bad_rows", "failed_value", "stale_readings", "cost")
KEYS = ("sheet", "decimal", "encoding", "date_format", "start", "failure_log", *_OF_THE_STUDY)
"""The keys under `data` that may be given for the new export."""
HISTORY = "history.csv"


@dataclass(frozen=True, eq=False)
class UpdatedStudy:
    request: Request
    study: Study
    cache: Cache
    log: JoinedLog
    path: str
    """The joined log, among the request's files."""
    old_path: str


def logs_of(request: Request, study: Study, cache: Cache) -> dict[str | None, tuple[Data, Reading]]:
    """The logs that a study reads, by the component that names each. None is the top level."""
    owners: dict[str | None, Study] = {
        name: study.components[name]
        for name, entry in (request.tree.get("components") or {}).items()
        if entry and (entry.get("data") or {}).get("path")
    }
    sharing = [each for name, each in study.components.items() if name not in owners]
    if study.is_grouped or not study.components or sharing:
        owners = {None: study if study.is_grouped or not sharing else sharing[0]} | owners
    readings = {name: reading_of(each, cache) for name, each in owners.items()}
    return {
        name: (data, reading)
        for name, reading in readings.items()
        if reading and reading.timeline and (data := owners[name].settings.data)
    }


def updated_study(
    request: Request,
    logs: dict[str | None, tuple[Data, Reading]],
    exports: tuple[Source, Source | None],
    keys: Mapping[str, Any],
) -> UpdatedStudy:
    """`exports` holds the new log and any new failure log. `keys` are among `KEYS`."""
    export, failures = exports
    try:
        given = data_options(Data.model_validate({**keys, "path": export.name}))
    except ValidationError as error:
        raise explain(error, "data.") from None
    path = _continued([data.path for data, _ in logs.values()], export)
    logs = {name: log for name, log in logs.items() if log[0].path == path}
    data, reading = next(iter(logs.values()))
    if bool(data.failure_log) != bool(failures):
        raise ConfigError(
            "The study has its failures in a file of their own. Give the later export of that "
            "file too, as data.failure_log=FILE."
            if data.failure_log
            else "The study has no data.failure_log, so its review takes none. Remove it."
        )
    old = request.files
    pair = (old[data.failure_log], failures) if data.failure_log and failures else None
    joined = join_exports(reading, data_options(data), (old[path], export), pair, given)

    files = Files()
    files.columns = old.columns
    places = {path: _held(files, HISTORY, joined.text, data)}
    if data.failure_log and joined.failure_log:
        places[data.failure_log] = _held(files, f"failure_{HISTORY}", joined.failure_log, data)
    for other in (name for name in named_files(request.tree) if name not in places):
        places[other] = files.add(files.hold(old[other]))
    changes = {key: keys[key] for key in _OF_THE_STUDY if key in keys}
    tree = map_files(_moved_on(request.tree, logs, changes), lambda key, name, _: places[name])
    updated, cache = replace(request, tree=tree, files=files), Cache(files)
    study = build_study(tree, request.catalog)
    try:
        logs_of(updated, study, cache)
    except DataError as error:
        raise _in_the_export(error, updated, places[path], export, keys) from None
    return UpdatedStudy(updated, study, cache, joined, places[path], path)


def _continued(paths: list[str], export: Source) -> str:
    """The log that the export continues: the only one, or the one with the same name."""
    paths, stem = list(dict.fromkeys(paths)), PurePosixPath(export.name).stem.casefold()
    named = [path for path in paths if PurePosixPath(path).stem.casefold() == stem]
    if len(found := named or paths) > 1:
        names = words.listed(PurePosixPath(path).name for path in paths)
        raise ConfigError(
            f"The study reads several logs: {names}. Give the new export the name of the one "
            "that it continues."
        )
    return found[0]


def _held(files: Files, name: str, text: str, data: Data) -> str:
    encoding = (data.assets and data.encoding) or "utf-8"  # one encoding applies to both files
    return files.add(files.hold(Source(name, text.encode(encoding, errors="replace"))))


def _moved_on(tree: Tree, logs: dict[str | None, tuple[Data, Reading]], changes: Tree) -> Tree:
    """The tree without the keys that held only for the old export, or on its last day."""

    def section(keys: Tree, owner: str | None) -> Tree:
        data, reading = logs[owner]
        assert reading.timeline is not None
        kept = {key: value for key, value in keys.items() if key not in ("sheet", "end")}
        if "path" not in keys:
            return kept
        # The columns are named, so that those which only the new export has can't take a role.
        kept |= {key: reading.settings[key] for key in reading.columns if key in reading.settings}
        kept |= {"decimal": "point", "encoding": data.assets and data.encoding}
        if reading.timeline.dated and (start := reading.timeline.start) is not None:
            kept["start"] = as_text(np.array([start]))[0]
        return kept | {"end": LAST_RECORD if data.end == LAST_RECORD else None} | changes

    def moved(keys: Tree, owner: str | None) -> Tree:
        if owner not in logs:
            return keys
        data = {"data": section(keys["data"], owner)} if keys.get("data") else {}
        return {key: value for key, value in keys.items() if key != "ages"} | data

    found = {key: value for key, value in moved(tree, None).items() if key != "expect"}
    if plan := tree.get("plan"):
        found["plan"] = {key: value for key, value in plan.items() if key != "as_of"}
    if components := tree.get("components"):
        found["components"] = {
            name: entry and moved(entry, name if (entry.get("data") or {}).get("path") else None)
            for name, entry in components.items()
        }
    return found


def _in_the_export(
    error: DataError, updated: Request, path: str, export: Source, keys: Mapping[str, Any]
) -> StudyError:
    """The same error with the export's own name and row numbers, if the export alone has it."""
    files = copy(updated.files)
    files.sources = files.sources | {path: export}
    tree = updated.tree
    if isinstance(error, AmbiguousDataError) and tree.get("data"):
        own = {key: keys.get(key) for key in ("sheet", "decimal", "encoding", "date_format")}
        alone = replace(updated, tree=tree | {"data": tree["data"] | own}, files=files)
        try:
            logs_of(alone, build_study(alone.tree, alone.catalog), Cache(files))
        except StudyError as other:
            if isinstance(other, AmbiguousDataError) and other.key == error.key:
                return other
    return DataError(str(error).replace(HISTORY, f"{export.name} (added to the study's rows)"))
