"""The request that an output folder was made from, read from that folder alone."""

from contextlib import suppress
from pathlib import Path

from studyrunner.archive.output.folder import CONFIG, RESULT
from studyrunner.archive.output.manifest import NewerFormatError, needed, read_json, read_manifest
from studyrunner.config.catalog import Catalog
from studyrunner.config.compose.tree import Tree, pruned
from studyrunner.config.compose.yaml_text import parse_yaml
from studyrunner.config.files import Files
from studyrunner.config.request import Request, make_request
from studyrunner.errors import StudyError

_FIRST_DEFAULTS = {"distribution": "weibull"}  # where they differ, in folders that record none


def reopen(folder: Path, catalog: Catalog) -> Request:
    needed(folder, CONFIG)
    # A sweep over components leaves groups unnamed, and must keep the defaults that it ran with.
    recorded = read_manifest(folder).get("defaults")
    catalog = catalog.with_defaults(recorded if isinstance(recorded, dict) else _FIRST_DEFAULTS)
    return with_archived_reading(
        make_request(catalog, folder / CONFIG, files=Files(root=folder)), folder / CONFIG
    )


def with_archived_reading(request: Request, study: Path | None) -> Request:
    """An output folder's study keeps its columns, whatever a later release would detect or ask."""
    if study is None or study.name != CONFIG:
        return request
    with suppress(StudyError, LookupError, TypeError, ValueError, AttributeError):
        columns = read_json(study.parent, RESULT)["read"]["columns"]
        archived = parse_yaml(study.read_bytes(), CONFIG)
        cases = (request.tree.get("cases") or {}).values()
        varied = [*(request.tree.get("sweep") or ()), *(key for case in cases for key in case)]
        # Other files may be swept, as the columns are only used where their headers are.
        steady = all(
            key in ("data", "data.path") or not key.startswith(("data", "component"))
            for key in varied
        )
        if steady and _data(request.tree) == _data(archived):
            request.files.columns = {str(role): str(header) for role, header in columns.items()}
    return request


def _data(tree: Tree) -> Tree:
    return pruned(tree.get("data") or {})


def refuse_newer(study: Path) -> None:
    """A newer release's config.yaml may mean something else by the same keys."""
    if study.name == CONFIG:
        try:
            read_manifest(study.parent)
        except NewerFormatError:
            raise
        except StudyError:
            return
