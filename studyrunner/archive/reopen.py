"""The request that an output folder was made from, read from that folder alone."""

from pathlib import Path

from studyrunner.archive.folder import CONFIG
from studyrunner.archive.manifest import NewerFormatError, needed, read_manifest
from studyrunner.config.catalog import Catalog
from studyrunner.config.files import Files
from studyrunner.config.request import Request, make_request
from studyrunner.errors import StudyError


def reopen(folder: Path, catalog: Catalog) -> Request:
    needed(folder, CONFIG)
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
