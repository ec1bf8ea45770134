"""manifest.json: how an output folder was made, and the hash of every file."""

import hashlib
import json
import platform
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import Any

from studyrunner.archive.output.release import source
from studyrunner.config.schema.schema import EARLIER_DEFAULTS, Settings
from studyrunner.errors import StudyError
from studyrunner.study.records import FORMAT, Record
from studyrunner.version import VERSION

MANIFEST, ATTRIBUTES = "manifest.json", ".gitattributes"
_PACKAGES = (
    "numpy",
    "scipy",
    "pandas",
    "python-calamine",
    "hydra-core",
    "omegaconf",
    "pydantic",
    "matplotlib",
)


@cache
def versions() -> dict[str, str | None]:
    from importlib import metadata

    def version(package: str) -> str | None:
        try:
            return metadata.version(package)
        except metadata.PackageNotFoundError:
            return None

    packages = {name: version(name) for name in _PACKAGES}
    return {"python": platform.python_version(), "studyrunner": VERSION, **packages}


def new_manifest(kind: str, seed: Any, command: Sequence[str]) -> Record:
    return {
        "format": FORMAT,
        "kind": kind,
        "status": "complete",
        "time": datetime.now(UTC).isoformat(timespec="seconds"),
        "command": list(command),
        "seed": seed,
        "default_settings": {key: Settings.model_fields[key].default for key in EARLIER_DEFAULTS}
        | {"data": {"renews": ["replace", "unknown"], "check_structure": True}},
        "versions": versions(),
        **source(),
    }


def file_hash(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def inside(folder: Path, name: str) -> Path | None:
    """The path of the regular file `name`, or None if missing or linked outside `folder`."""
    try:
        path = (folder / name).resolve()
        return path if path.is_relative_to(folder.resolve()) and path.is_file() else None
    except (OSError, ValueError, RuntimeError):
        return None


def needed(folder: Path, name: str) -> Path:
    if (path := inside(folder, name)) is None:
        raise StudyError(f"{name} is missing from {folder}. Restore it from a copy.")
    return path


def read_json(folder: Path, name: str) -> Record:
    path = inside(folder, name)
    if path is None:
        where = "has no " + name if folder.is_dir() else "isn't a folder"
        raise StudyError(f"{folder} {where}. Name a finished output folder of studyrunner.")
    try:
        content = json.loads(path.read_bytes())
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict):
        raise StudyError(f"{name} in {folder} is damaged. Restore it from a copy.")
    if type(version := content.get("format")) is int and version > FORMAT:
        raise NewerFormatError(
            f"{folder} has format {version}, from a newer studyrunner; this one reads format "
            f"{FORMAT}. Upgrade studyrunner to open it."
        )
    return content


class NewerFormatError(StudyError):
    """A newer release wrote the folder. This must never be reported as damage."""


def read_manifest(folder: Path) -> Record:
    manifest = read_json(folder, MANIFEST)
    sections = all(isinstance(manifest.get(key), dict) for key in ("files", "versions"))
    known = manifest.get("status") in ("complete", "unfinished")
    if manifest.get("format") != FORMAT or not (sections and known):
        raise StudyError(f"{MANIFEST} in {folder} isn't studyrunner's, or is damaged. Restore it.")
    return manifest


def changed_versions(manifest: Record) -> list[str]:
    """A sentence for each version, and for a known commit, that is not the running one."""
    changes = [
        f"{package} was {version} and is now {versions().get(package)}."
        for package, version in manifest["versions"].items()
        if versions().get(package) != version
    ]
    if manifest.get("commit") and (old := commit_of(manifest)) != (new := commit_of(source())):
        changes.append(f"studyrunner's commit was {old} and is now {new or 'unknown'}.")
    return changes


def commit_of(manifest: Record) -> str | None:
    """The manifest's commit as it is shown to users, or None if the commit is unknown."""
    if not manifest.get("commit"):
        return None
    commit = str(manifest["commit"])[:12]
    return f"{commit} with uncommitted changes" if manifest.get("uncommitted_changes") else commit


@dataclass(frozen=True)
class Alterations:
    problems: list[str]
    line_ends: list[str]
    """The files in which only the line ends have changed."""


def altered_files(folder: Path, manifest: Record) -> Alterations:
    found = Alterations([], [])
    for name, digest in manifest["files"].items():
        if name.rpartition("/")[2] == ATTRIBUTES:  # affects no result; copying may drop it
            continue
        if (path := inside(folder, name)) is None:
            found.problems.append(f"{name} is missing, or lies outside the folder.")
        elif file_hash(path) == digest:
            continue
        elif digest in _hashes_by_line_end(path):
            found.line_ends.append(name)
        else:
            found.problems.append(f"{name} was altered: its SHA-256 isn't the manifest's.")
    return found


def _hashes_by_line_end(path: Path) -> list[str]:
    """The file's hashes with LF line ends and with CRLF line ends."""
    hashes = {b"\n": hashlib.sha256(), b"\r\n": hashlib.sha256()}
    with path.open("rb") as stream:
        while lines := stream.readlines(1 << 20):
            block = b"".join(lines).replace(b"\r\n", b"\n")
            for end, digest in hashes.items():
                digest.update(block.replace(b"\n", end))
    return [digest.hexdigest() for digest in hashes.values()]
