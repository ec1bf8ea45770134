"""The command `app`."""

from pathlib import Path

from studyrunner.app.server import serve
from studyrunner.commands.arguments import Arguments
from studyrunner.config.catalog import Catalog


def start_app(arguments: Arguments, catalog: Catalog) -> int:
    file = Path(arguments.paths[0]) if arguments.paths else None
    serve(file, arguments.flags.port or 0, not arguments.flags.no_browser)
    return 0
