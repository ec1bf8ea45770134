"""The command `review`."""

from pathlib import Path

from studyrunner.archive.review import review_folder
from studyrunner.commands.arguments import Arguments
from studyrunner.commands.presenting import present
from studyrunner.config.catalog import Catalog
from studyrunner.config.compose.overrides import parse_override
from studyrunner.config.compose.tree import leaves
from studyrunner.data.tables import load
from studyrunner.errors import ConfigError
from studyrunner.report.terminal import progress_bar


def review(arguments: Arguments, catalog: Catalog) -> int:
    flags, paths = arguments.flags, [Path(path) for path in arguments.paths]
    if len(paths) != 2 or arguments.hydra or flags.multirun or flags.resume or flags.cfg:
        raise ConfigError(
            "Write: studyrunner review FOLDER NEW_EXPORT, with a study's output folder and a later "
            "export of its log."
        )
    folder, export = paths
    if folder.is_file() and export.is_dir():
        raise ConfigError(f"The folder comes first: studyrunner review {export} {folder}")
    overrides = leaves(dict(parse_override(each, False) for each in arguments.overrides))
    with progress_bar("Reviewing") as progress:
        found = review_folder(folder, load(export), overrides, catalog, progress)
    directory = overrides.get("output.dir")
    written = found.save(["studyrunner", *arguments.typed], directory and str(directory))
    return present(found.findings, written, arguments)
