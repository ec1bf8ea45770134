"""The commands `verify` and `diff`."""

import json
from dataclasses import asdict
from pathlib import Path

from studyrunner.archive.verify.compare import RELATIVE_TOLERANCE
from studyrunner.archive.verify.diff import diff
from studyrunner.archive.verify.verify import verify
from studyrunner.commands.arguments import Arguments
from studyrunner.config.catalog import Catalog
from studyrunner.errors import ConfigError
from studyrunner.report.terminal import progress_bar
from studyrunner.words import printable

_MOST_SHOWN = 60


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
        print(json.dumps({"verified": not verdict.problems} | asdict(verdict), indent=2))
        return int(bool(verdict.problems))
    tolerance = f"a relative {RELATIVE_TOLERANCE:g}"
    lines = [
        f"Verified: {verdict.files:,} files match their hashes, and the results "
        f"recompute within {tolerance}."
    ]
    if verdict.problems:
        lines = [f"Verification failed (values are archived → recomputed, beyond {tolerance}):"]
    lines += [f"  {problem}" for problem in verdict.problems] + [
        f"Note: {note}" for note in verdict.notes
    ]
    print(printable("\n".join(lines)))
    return int(bool(verdict.problems))


def compare_folders(arguments: Arguments, catalog: Catalog) -> int:
    changes = diff(*_folders(arguments, 2))
    if arguments.flags.json:
        listed = {title: [vars(change) for change in found] for title, found in changes.items()}
        print(json.dumps(listed, indent=2, default=lambda absent: None))
        return 0
    lines = []
    for title, found in changes.items():
        lines.append(f"{title.capitalize()}:{'' if found else ' the same'}")
        lines += [f"  {change}" for change in found[:_MOST_SHOWN]]
        if len(found) > _MOST_SHOWN:
            lines.append(f"  ... and {len(found) - _MOST_SHOWN:,} more; --json lists them all.")
    print(printable("\n".join(lines)))
    return 0
