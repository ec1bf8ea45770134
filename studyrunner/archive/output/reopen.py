"""Rebuilding the request that made an output folder, from the folder alone."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from studyrunner.archive.output.folder import CONFIG, RESULT
from studyrunner.archive.output.manifest import NewerFormatError, needed, read_json, read_manifest
from studyrunner.config.catalog import Catalog
from studyrunner.config.compose.tree import Tree, plain, pruned
from studyrunner.config.compose.yaml_text import parse_yaml
from studyrunner.config.files import Files
from studyrunner.config.request import Request, make_request
from studyrunner.config.schema.schema import EARLIER_DEFAULTS, EARLIER_READING
from studyrunner.config.schema.values import as_word
from studyrunner.errors import StudyError

# For folders that record no defaults: the first release's, where they differ from today's.
_FIRST_DEFAULTS = {"distribution": "weibull"}


def reopen(folder: Path, catalog: Catalog) -> Request:
    needed(folder, CONFIG)
    # A sweep over components names no option for some groups, so it needs the recorded defaults.
    recorded = read_manifest(folder).get("defaults")
    catalog = catalog.with_defaults(recorded if isinstance(recorded, dict) else _FIRST_DEFAULTS)
    request = make_request(catalog, folder / CONFIG, files=Files(root=folder), archived=True)
    return as_archived(request, folder / CONFIG)


def as_archived(request: Request, study: Path | None) -> Request:
    """The request with the archived run's defaults and data columns, if `study` is archived.

    A later release might have other defaults, detect other columns, or ask a question.
    """
    if study is None or study.name != CONFIG:
        return request
    with suppress(StudyError):
        recorded = read_manifest(study.parent).get("default_settings")
        recorded = recorded if isinstance(recorded, dict) else {}
        earlier = {key: value for key, value in EARLIER_DEFAULTS.items() if key not in recorded}
        request = replace(request, tree=request.tree | _missing(earlier, request.tree))
        if "data" not in recorded:
            request = replace(request, tree=_with_earlier_reading(request.tree))
    with suppress(StudyError, LookupError, TypeError, ValueError, AttributeError):
        columns = read_json(study.parent, RESULT)["read"]["columns"]
        archived = plain(parse_yaml(study.read_bytes(), CONFIG), "")
        cases = (request.tree.get("cases") or {}).values()
        varied = [*(request.tree.get("sweep") or ()), *(key for case in cases for key in case)]
        # The data file may be swept: the columns apply only to files that have those headers.
        same_reading = all(
            key in ("data", "data.path") or not key.startswith(("data", "component"))
            for key in varied
        )
        if same_reading and _data(request.tree) == _data(archived):
            request.files.columns = {str(role): str(header) for role, header in columns.items()}
    return request


def _missing(defaults: Tree, tree: Tree) -> Tree:
    given = (*tree, *(tree.get("sweep") or ()))
    return {key: value for key, value in defaults.items() if key not in given}


def _with_earlier_reading(tree: Any) -> Any:
    """The tree with the earlier defaults in every `data` section, also in sweeps and components."""
    if isinstance(tree, list):
        return [_with_earlier_reading(item) for item in tree]
    if not isinstance(tree, dict):
        return tree
    found = {key: _with_earlier_reading(value) for key, value in tree.items()}
    if isinstance(data := tree.get("data"), dict) and ("path" in data or "sweep" in tree):
        found["data"] = EARLIER_READING | data
    elif "data" not in tree and {"data", "data.path"} & set(tree.get("sweep") or ()):
        found["data"] = dict(EARLIER_READING)
    return found


def _data(tree: Tree) -> Tree:
    data = pruned(tree.get("data") or {})
    return {key: _as_text(v) for key, v in data.items() if v != EARLIER_READING.get(key)}


def _as_text(value: Any) -> Any:
    """The value with text for its numbers and flags, which earlier releases left unquoted."""
    if isinstance(value, dict):
        return {key: _as_text(item) for key, item in value.items()}
    return list(map(_as_text, value)) if isinstance(value, list) else str(as_word(value))


def refuse_newer(study: Path) -> None:
    """Refuse the config.yaml of a folder in a newer format, whose keys may have new meanings."""
    if study.name == CONFIG:
        try:
            read_manifest(study.parent)
        except NewerFormatError:
            raise
        except StudyError:
            return
