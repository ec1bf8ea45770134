"""An output folder that is marked unfinished while work goes on, and can be resumed from parts/."""

import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from studyrunner.archive.output import folder as folders
from studyrunner.archive.output.atomic_write import replacing, staging_beside
from studyrunner.archive.output.formats import json_bytes
from studyrunner.archive.output.manifest import (
    MANIFEST,
    altered_files,
    commit_of,
    file_hash,
    read_manifest,
    versions,
)
from studyrunner.archive.output.release import source
from studyrunner.archive.running.lock import Claim, owning
from studyrunner.errors import StudyError
from studyrunner.shell import command_line
from studyrunner.study.records import Record

MARKER, PARTS = "UNFINISHED.txt", "parts"
_RESUMABLE = ("sweep", "fleet")


def resume_command(folder: object, flags: Iterable[str]) -> str:
    return command_line(["studyrunner", "--resume", str(folder), *flags])


def publish_unfinished(
    files: Mapping[str, bytes],
    manifest: Record,
    flags: Sequence[str],
    name: str,
    directory: str | None,
) -> Path:
    """Write a folder that has only its inputs. `flags` are those that --resume also needs."""
    kind, resume = manifest["kind"], resume_command("THIS_FOLDER", flags)
    note = f"This {kind} is unfinished. Finish it with: {resume}\n".encode(errors="replace")
    manifest = manifest | {"status": "unfinished", "resume_flags": list(flags)}
    return folders.publish(files, manifest, name, directory, {MARKER: note})


def resumable_kind(path: Path) -> str:
    """sweep or fleet. Raises StudyError for any other folder, or if its inputs were changed."""
    manifest = read_manifest(path)
    if (kind := manifest.get("kind")) not in _RESUMABLE:
        raise StudyError(f"{path} isn't a sweep or a fleet, so there is nothing to resume.")
    for problem in altered_files(path, manifest).problems:
        raise StudyError(f"{path} can't be resumed: {problem} Restore it, or start a new {kind}.")
    return str(kind)


@dataclass(eq=False)
class UnfinishedFolder:
    path: Path
    claim: Claim | None = field(default=None, kw_only=True)
    """The right to write in the folder. Nothing is written while this is None."""

    @property
    def finished(self) -> bool:
        return bool(read_manifest(self.path)["status"] == "complete")

    @contextmanager
    def owned(self) -> Iterator[None]:
        """Lock the folder. Check `finished` again inside: another process may have finished."""
        try:
            with owning(self.path / PARTS) as self.claim:
                yield
        finally:
            self.claim = None
            with suppress(StudyError, OSError):
                if self.finished:
                    self.tidy()

    def check_claim(self) -> None:
        assert self.claim is not None
        self.claim.check()

    def complete(self, names: Iterable[str]) -> None:
        """List these files, which have been written, in the manifest, and mark it complete."""
        manifest = read_manifest(self.path)
        if manifest["versions"] != versions() or commit_of(manifest) != commit_of(source()):
            manifest["finished_with"] = versions() | source()
        hashes = manifest["files"] | {name: file_hash(self.path / name) for name in names}
        manifest |= {"status": "complete", "files": dict(sorted(hashes.items()))}
        manifest.pop("resume_flags", None)
        scratch = staging_beside(self.path / PARTS / MANIFEST)
        with replacing(self.path / MANIFEST, scratch):
            scratch.write_bytes(json_bytes(manifest))
            self.check_claim()

    def tidy(self) -> None:
        with suppress(OSError):
            (self.path / MARKER).unlink()
        shutil.rmtree(self.path / PARTS, ignore_errors=True)
