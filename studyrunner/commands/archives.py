"""The commands `verify` and `diff`."""

import json
from pathlib import Path

from studyrunner.archive.verify import summary
from studyrunner.archive.verify.diff import diff
from studyrunner.archive.verify.verify import Verdict, verify
from studyrunner.commands.arguments import Arguments
from studyrunner.config.catalog import Catalog
from studyrunner.errors import ConfigError
from studyrunner.report.terminal import progress_bar
from studyrunner.words import printable


def _folders(arguments: Arguments, count: int) -> list[Path]:
    if len(arguments.paths) != count or arguments.overrides or arguments.hydra:
        raise ConfigError(
            f"Write: studyrunner {arguments.command}{' FOLDER' * count}, with no overrides."
        )
    return [Path(path) for path in arguments.paths]


def verify_folder(arguments: Arguments, catalog: Catalog) -> int:
    (folder,) = _folders(arguments, 1)
    with progress_bar("Recomputing") as progress:
        verdict = verify(folder, catalog, progress)
    if arguments.flags.json:
        print(json.dumps(_as_record(verdict), indent=2))
    else:
        print(printable("\n".join(summary.of_verdict(verdict))))
    return int(bool(verdict.problems))


def _as_record(verdict: Verdict) -> dict[str, object]:
    return {
        "verified": not verdict.problems,
        "files": verdict.files,
        "problems": verdict.problems,
        "notes": verdict.notes,
        "not_checked": [
            f"{each.describe()}, except within a wider tolerance"
            if each.wider_tolerance
            else each.describe()
            for each in verdict.unchecked
        ],
    }


def compare_folders(arguments: Arguments, catalog: Catalog) -> int:
    changes = diff(*_folders(arguments, 2))
    if arguments.flags.json:
        listed = {title: [vars(change) for change in found] for title, found in changes.items()}
        print(json.dumps(listed, indent=2, default=lambda absent: None))
        return 0
    print(printable("\n".join(summary.of_changes(changes))))
    return 0
