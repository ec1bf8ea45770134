"""The request that an output folder was made from, read from that folder alone."""

from pathlib import Path

from studyrunner.archive.folder import CONFIG
from studyrunner.archive.manifest import NewerFormatError, needed, read_manifest
from studyrunner.config.catalog import Catalog
from studyrunner.config.files import Files
from studyrunner.config.request import Request, make_request
from studyrunner.errors import StudyError

_FIRST_DEFAULTS = {"distribution": "weibull"}  # where they differ, in folders that record none


def reopen(folder: Path, catalog: Catalog) -> Request:
    needed(folder, CONFIG)
    # A sweep over components leaves groups unnamed, and must keep the defaults that it ran with.
    recorded = read_manifest(folder).get("defaults")
    catalog = catalog.with_defaults(recorded if isinstance(recorded, dict) else _FIRST_DEFAULTS)
    return make_request(catalog, folder / CONFIG, files=Files(root=folder))


def refuse_newer(study: Path) -> None:
    """A newer release's config.yaml may mean something else by the same keys."""
    if study.name == CONFIG:
        try:
            read_manifest(study.parent)
        except NewerFormatError:
            raise
        except StudyError:
            return
