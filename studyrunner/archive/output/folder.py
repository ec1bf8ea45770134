"""Writing an output folder atomically, without ever overwriting another."""

import hashlib
import os
import re
import secrets
import shutil
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from studyrunner.archive.output.atomic_write import retry_if_locked, staging_beside, write_files
from studyrunner.archive.output.formats import csv_bytes, json_bytes
from studyrunner.archive.output.manifest import ATTRIBUTES, MANIFEST, new_manifest
from studyrunner.archive.output.workbook import workbook_files
from studyrunner.config.compose.yaml_text import MOST_BYTES, dump_yaml
from studyrunner.config.study import Study
from studyrunner.data.tables import Source
from studyrunner.errors import ConfigError
from studyrunner.report.html import Maker, report_files
from studyrunner.report.pages import page_of
from studyrunner.study.findings import Findings
from studyrunner.study.records import FORMAT, Record

CONFIG, RESULT = "config.yaml", "result.json"
_KEEP_BYTES = b"# The files here are hashed, so git must leave their line ends alone.\n* -text\n"
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)  # on Windows


class UnwrittenError(ConfigError):
    def __init__(self, folder: Path, cause: OSError, remedy: str) -> None:
        remedy = remedy or "Check the disk, or choose another with output.dir."
        super().__init__(f"The output folder {folder} can't be written: {cause.strerror}. {remedy}")
        self.cause = cause


def save_study(
    findings: Findings,
    study: Study,
    inputs: Mapping[str, Source],
    command: Sequence[str],
    directory: str | None,
) -> Path:
    config = config_text(study.written())
    files = input_files(config, inputs) | result_files(
        findings, config, study.settings.output.report
    )
    manifest = new_manifest(findings.kind, study.settings.seed, command)
    return publish(files, manifest, study.settings.name, directory)


def config_text(tree: Record) -> str:
    text = (
        f"# A study file, format {FORMAT}. Its paths are relative to this "
        f"folder.\n{dump_yaml(tree)}"
    )
    if len(text.encode()) > MOST_BYTES:
        raise ConfigError(
            "The study is too large to archive as a study file. Keep tables in a data file, and "
            "write long sweeps with range()."
        )
    return text


def input_files(config: str, inputs: Mapping[str, Source]) -> dict[str, bytes]:
    return {CONFIG: config.encode()} | {place: source.content for place, source in inputs.items()}


def result_files(findings: Findings, config: str, report: bool) -> dict[str, bytes]:
    def plain_files() -> dict[str, bytes]:
        files = {f"{name}.csv": csv_bytes(columns) for name, columns in findings.tables.items()}
        return files | {RESULT: json_bytes(findings.result)}

    if report:
        makers: list[Maker] = [partial(workbook_files, findings), plain_files]
        return report_files(page_of(findings), config, makers)
    return plain_files() | workbook_files(findings)


def publish(
    files: Mapping[str, bytes],
    manifest: Record,
    name: str,
    directory: str | None,
    unlisted: Mapping[str, bytes] | None = None,
) -> Path:
    """Write an output folder with a manifest, and return the folder's path.

    The folder is written under a hidden name and then renamed. A rename never replaces files.
    """
    files = {**files, ATTRIBUTES: _KEEP_BYTES}
    hashes = {place: hashlib.sha256(files[place]).hexdigest() for place in sorted(files)}
    everything = {**files, **(unlisted or {}), MANIFEST: json_bytes(manifest | {"files": hashes})}
    target = destination(name, directory)
    staging, written = staging_beside(target), False

    def move() -> None:
        with suppress(FileNotFoundError):
            target.rmdir()
        staging.rename(target)

    try:
        write_files(staging, everything)
        written = True
        retry_if_locked(move)
    except OSError as error:
        remedy = f"It is whole in {staging}: rename that." if written else ""
        raise UnwrittenError(target, error, remedy) from None
    except BaseException:
        written = False
        raise
    finally:
        if not written:
            shutil.rmtree(staging, ignore_errors=True)
    return target


def destination(name: str, directory: str | None) -> Path:
    """The output folder's path: `directory` if that is new or empty, or else a subfolder."""
    root = Path.cwd() / "outputs"
    if directory is not None:
        root = Path(directory).resolve()
        if (root / MANIFEST).exists() or root.is_file():
            held = "is a file" if root.is_file() else "already holds a study"
            raise ConfigError(
                f"output.dir {root} {held}, and is never overwritten. Name a new folder."
            )
        if not root.exists() or not (any(root.iterdir()) or root == Path.cwd() or root.is_mount()):
            return root
    return (
        root / _folder_name(name) / f"{time.strftime('%Y-%m-%d_%H-%M-%S')}-{secrets.token_hex(4)}"
    )


def check_writable(name: str, directory: str | None) -> None:
    """Raise ConfigError now if the output folder couldn't be written later. Nothing is left."""
    target = destination(name, directory)
    parent = next(each for each in target.parents if os.path.lexists(each))
    try:
        (trial := staging_beside(parent / "trial")).mkdir()
        try:
            (trial / target.relative_to(parent)).mkdir(parents=True)
            (trial / MANIFEST).write_bytes(b"{}")
        finally:
            shutil.rmtree(trial, ignore_errors=True)
    except OSError as error:
        raise UnwrittenError(target, error, "") from None


def _folder_name(name: str) -> str:
    encoding = sys.getfilesystemencoding()  # a legacy locale can't encode every name
    name = name.encode(encoding, errors="replace").decode(encoding)
    safe = re.sub(r"[^\w .,()+-]|\.{2,}", "_", name)[:60].strip(" .") or "study"
    return f"_{safe}" if _RESERVED.fullmatch(safe) else safe
