"""The commands `verify` and `diff`."""

import json
from pathlib import Path

from studyrunner.archive.verify.compare import RELATIVE_TOLERANCE
from studyrunner.archive.verify.diff import diff
from studyrunner.archive.verify.verify import Verdict, verify
from studyrunner.commands.arguments import Arguments
from studyrunner.config.catalog import Catalog
from studyrunner.errors import ConfigError
from studyrunner.report.terminal import progress_bar
from studyrunner.words import printable

_MOST_SHOWN, _MOST_COMPONENTS = 60, 6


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
        lines = [_headline(verdict), *(f"  {problem}" for problem in verdict.problems)]
        lines += [f"Note: {note}" for note in verdict.notes]
        print(printable("\n".join(lines)))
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


def _headline(verdict: Verdict) -> str:
    """The first line of `verify`, which names everything that was exempt from the tolerance."""
    tolerance = f"a relative {RELATIVE_TOLERANCE:g}"
    if verdict.problems:
        return f"Verification failed (values are archived → recomputed, beyond {tolerance}):"
    hashes = f"{verdict.files:,} files match their hashes"
    if not verdict.unchecked:
        return f"Verified: {hashes}, and the results recompute within {tolerance}."
    partly = any(each.is_recommendation for each in verdict.unchecked)
    sentences = ["Only partly verified." if partly else "Verified, with exceptions."]
    for title, wider in (("Not checked", False), ("Allowed a wider tolerance", True)):
        if found := [each for each in verdict.unchecked if each.wider_tolerance == wider]:
            subjects = "; ".join(each.describe(_MOST_COMPONENTS) for each in found)
            sentences.append(f"{title}: {subjects}.")
    return " ".join([*sentences, f"{hashes}, and the rest recomputes within {tolerance}."])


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
