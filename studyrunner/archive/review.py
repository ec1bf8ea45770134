"""Reviewing an output folder against a later export, and the folder that a review writes.

A review's config.yaml is the study on the joined log, so running it gives the new plan. Under
inputs/review/ are the new export, and all that the reviewed folder's study needs.
"""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any

from studyrunner.archive.output import manifest as manifests
from studyrunner.archive.output.atomic_write import write_files
from studyrunner.archive.output.folder import (
    CONFIG,
    RESULT,
    config_text,
    destination,
    input_files,
    publish,
    result_files,
)
from studyrunner.archive.output.formats import json_bytes
from studyrunner.archive.output.manifest import MANIFEST
from studyrunner.archive.output.reopen import reopen
from studyrunner.config.catalog import Catalog
from studyrunner.config.compose.tree import named_files
from studyrunner.data.tables import Source, load
from studyrunner.errors import ConfigError, StudyError, suggest
from studyrunner.study.cache import Progress, silently
from studyrunner.study.records import Record
from studyrunner.study.review import KEYS, ReviewFindings, review_study

KIND = "review"
_INPUTS = "inputs/review"
_REQUEST = f"{_INPUTS}/request.json"
# These copies have other names, so that no search for output folders finds one inside a review.
_RENAMED = {name: f"reviewed_{name}" for name in (CONFIG, RESULT, MANIFEST)}
_KEYS = (*(f"data.{key}" for key in KEYS), "output.dir", "output.report")


@dataclass(frozen=True, eq=False)
class Review:
    findings: ReviewFindings
    inputs: dict[str, bytes]
    """What the review was made from, by its path in the review's folder."""
    reviewed: Path
    report: bool

    def save(self, command: Sequence[str], directory: str | None) -> Path:
        findings, updated = self.findings, self.findings.updated
        name = _checked_name(self.reviewed, findings.result["name"], directory)
        config = config_text(updated.study.written())
        files = input_files(config, updated.request.files.sources) | self.inputs
        files |= result_files(findings, config, self.report)
        manifest = manifests.new_manifest(KIND, updated.study.settings.seed, command)
        return publish(files, manifest, name, directory)


def review_folder(
    folder: Path,
    export: Source,
    overrides: Mapping[str, Any],
    catalog: Catalog,
    progress: Progress = silently,
) -> Review:
    """Review the study in `folder`. `overrides` has dotted keys. Nothing is written."""
    overrides = {key: value for key, value in overrides.items() if value is not None}
    for key in sorted(overrides.keys() - set(_KEYS)):
        raise ConfigError(
            f"A review repeats the study as it was, so it takes no {key}. To change the study, "
            f"run the review's config.yaml afterwards. {suggest(key, _KEYS)}"
        )
    if not isinstance(report := overrides.get("output.report", True), bool):
        raise ConfigError("output.report must be true or false.")
    keys = {key[len("data.") :]: v for key, v in overrides.items() if key.startswith("data.")}
    failure_log = keys.pop("failure_log", None)
    failures = None if failure_log is None else load(Path(str(failure_log)).expanduser())
    manifest = manifests.read_manifest(folder)
    if directory := overrides.get("output.dir"):
        _checked_name(folder, "", str(directory))  # fail early
    if manifest["status"] != "complete":
        raise ConfigError(
            f"{folder} holds unfinished work. Finish it with --resume, or name another folder."
        )
    request = reopen(folder, catalog)
    read = (Path(request.files.origin(place)).resolve() for place in named_files(request.tree))
    names = [CONFIG, RESULT, *(path.relative_to(folder.resolve()).as_posix() for path in read)]
    hashes = {name: manifest["files"].get(name) for name in names}
    for problem in manifests.altered_files(folder, {"files": hashes}).problems:
        raise StudyError(f"In {folder}, {problem} Restore it from a copy, or run the study again.")
    archived = manifests.read_json(folder, RESULT)
    findings = review_study(request, archived, (export, failures), keys, progress)
    inputs = {
        _place(name): manifests.needed(folder, name).read_bytes() for name in (*names, MANIFEST)
    }
    asked: Record = {"study": [*names, MANIFEST], "data": keys}
    for key, source in (("export", export), ("failure_log", failures)):
        if source:
            asked[key] = f"{_INPUTS}/{key}/{source.name}"
            inputs[asked[key]] = source.content
    return Review(findings, inputs | {_REQUEST: json_bytes(asked)}, folder, report)


def review_again(folder: Path, catalog: Catalog, progress: Progress) -> Review:
    """Repeat the review in `folder`, from that folder alone."""
    asked = manifests.read_json(folder, _REQUEST)
    try:
        names = [str(PurePosixPath(name)) for name in asked["study"]]
        overrides = {f"data.{key}": value for key, value in asked["data"].items()}
        if "failure_log" in asked:
            overrides["data.failure_log"] = manifests.needed(folder, asked["failure_log"])
        export = load(manifests.needed(folder, asked["export"]))
    except (KeyError, TypeError, AttributeError):
        names = []
    if not names or any(os.path.isabs(name) or ".." in Path(name).parts for name in names):
        raise StudyError(f"{_REQUEST} in {folder} is damaged. Restore it from a copy.")
    files = {name: manifests.needed(folder, _place(name)).read_bytes() for name in names}
    with TemporaryDirectory() as temporary:
        write_files(study := Path(temporary, "study"), files)
        return review_folder(study, export, overrides, catalog, progress)


def _place(name: str) -> str:
    return f"{_INPUTS}/study/{_RENAMED.get(name, name)}"


def _checked_name(reviewed: Path, study: str, directory: str | None) -> str:
    """The name under which a review is filed. Raises if that would change the reviewed folder."""
    if destination(name := f"{study}_review", directory).is_relative_to(reviewed.resolve()):
        raise ConfigError(
            "The review would be written inside the study's folder, which is never changed. Name "
            "a folder outside it in output.dir."
        )
    return name
