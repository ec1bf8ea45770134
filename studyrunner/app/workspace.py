"""The working folder: the study files that the page edits, and the output folders that it lists."""

import os
import re
import secrets
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from hashlib import sha256
from itertools import islice
from pathlib import Path
from typing import Any

from studyrunner.archive.output.atomic_write import replace_file
from studyrunner.config.compose.defaults import as_keys
from studyrunner.config.compose.spelling import as_meant
from studyrunner.config.compose.tree import GROUPS, Tree, apply, pruned
from studyrunner.config.compose.yaml_text import decoded, dump_yaml, parse_yaml
from studyrunner.errors import StudyError

STUDY = "study.yaml"
_DRAFTS, _OUTPUTS, _NAMES = "studies", "outputs", "uploaded_names.yaml"
_DRAFT_ID = re.compile(r"\d{4}-\d\d-\d\d_\d\d-\d\d-\d\d-[0-9a-f]{8}")
_DEEPEST, _MOST_SEARCHED = 3, 20_000  # folders


class NotFoundError(StudyError):
    """The working folder has no such study."""


def new_id() -> str:
    return f"{time.strftime('%Y-%m-%d_%H-%M-%S')}-{secrets.token_hex(4)}"


@dataclass(frozen=True)
class Draft:
    """A study file with its data. It is the page's only state, so a restart loses nothing."""

    folder: Path

    @property
    def id(self) -> str:
        return self.folder.name

    @property
    def file(self) -> Path:
        return self.folder / STUDY

    @property
    def runs(self) -> Path:
        return self.folder.parent.parent / _OUTPUTS / self.id

    @property
    def text(self) -> str:
        return decoded(self.file.read_bytes())

    @property
    def tree(self) -> Tree:
        return tree_of(self.file.read_bytes())

    @property
    def name(self) -> str:
        return _name_in(self.file) or "study"

    def save(self, tree: Tree) -> None:
        short = {key: _short(key, value) for key, value in pruned(tree).items()}
        self.save_text(dump_yaml({key: value for key, value in short.items() if value != {}}))

    def save_text(self, text: str) -> None:
        """Raises ConfigError, and keeps the file as it was, if the text isn't a study file."""
        tree_of(content := text.encode(errors="replace"))
        replace_file(self.file, content)

    @property
    def uploaded_names(self) -> dict[str, str]:
        """The name that each data file had on the user's computer, by its name here."""
        with suppress(OSError, StudyError):
            names = parse_yaml((self.folder / _NAMES).read_bytes(), _NAMES)
            if isinstance(names, dict):
                return {stored: str(name) for stored, name in names.items()}
        return {}

    def with_uploaded_names(self, text: str, names: dict[str, str]) -> str:
        """A message that calls each file by the name that the user knows."""
        stored = "|".join(map(re.escape, names))
        return re.sub(rf"\b(?:{stored})", lambda found: names[found[0]], text) if names else text

    def note_upload(self, stored: str, name: str) -> None:
        names = self.uploaded_names | {stored: name}
        replace_file(self.folder / _NAMES, dump_yaml(names, escape=False).encode(errors="replace"))


def tree_of(content: bytes) -> Tree:
    keys = as_keys(parse_yaml(content, STUDY, keep_spelling=True) or {}, STUDY)
    return apply({}, as_meant(keys))


def _short(key: str, value: Any) -> Any:
    return value["name"] if key in GROUPS and list(value) == ["name"] else value


def _name_in(study: Path) -> str | None:
    with suppress(OSError, StudyError), study.open("rb") as stream:
        if line := re.search(rb"(?m)^name:.*(\n[ \t].*)*", stream.read(100_000)):
            return str(tree_of(line[0]).get("name") or "") or None
    return None


@dataclass(frozen=True)
class Output:
    """An output folder. The browser knows it by `id`, and never sends a path."""

    id: str
    path: Path
    place: str
    """The path from the working folder."""

    @property
    def name(self) -> str:
        config = self.path / "config.yaml"
        return (not config.is_symlink() and _name_in(config)) or self.path.name


class Workspace:
    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        self._known: dict[str, Output] = {}

    def new_draft(self) -> Draft:
        """A draft's empty folder. It is listed once it has a study file."""
        folder = self.root / _DRAFTS / new_id()
        folder.mkdir(parents=True)
        return Draft(folder)

    def draft(self, name: str) -> Draft:
        found = Draft(self.root / _DRAFTS / name)
        if not (_DRAFT_ID.fullmatch(name) and self._holds(found.file)):
            raise NotFoundError("The working folder has no such study. Choose one from the list.")
        return found

    def drafts(self) -> list[Draft]:
        """The newest first."""
        files = sorted((self.root / _DRAFTS).glob(f"*/{STUDY}"), reverse=True)
        return [
            Draft(f.parent) for f in files if _DRAFT_ID.fullmatch(f.parent.name) and self._holds(f)
        ]

    def draft_of(self, output: Output) -> Draft | None:
        with suppress(NotFoundError):
            return self.draft(output.path.parent.name)
        return None

    def _holds(self, file: Path) -> bool:
        return file.is_file() and file.resolve().is_relative_to(self.root)

    def output_at(self, path: Path) -> Output:
        place = path.resolve().relative_to(self.root).as_posix()
        output = Output(sha256(os.fsencode(place)).hexdigest()[:16], self.root / place, place)
        self._known[output.id] = output
        return output

    def output(self, name: str) -> Output:
        if name not in self._known:
            self.outputs()
        if not ((found := self._known.get(name)) and self._holds(found.path / "manifest.json")):
            raise NotFoundError("The working folder has no such result. Choose one from the list.")
        return found

    def outputs(self, within: Path | None = None) -> list[Output]:
        """The output folders, the newest first. Links and hidden folders aren't followed."""
        folders = islice(_folders(within or self.root), _MOST_SEARCHED)
        manifests = [f / "manifest.json" for f in folders if self._holds(f / "config.yaml")]
        manifests = [manifest for manifest in manifests if self._holds(manifest)]
        manifests.sort(key=lambda manifest: -manifest.stat().st_mtime)
        return [self.output_at(manifest.parent) for manifest in manifests]


def _folders(root: Path) -> Iterator[Path]:
    """The folders under `root`, the nearest first, and `outputs` before the others."""
    level = [root]
    for _ in range(_DEEPEST):
        below: list[Path] = []
        for parent in level:
            with suppress(OSError), os.scandir(parent) as entries:
                found = [e for e in entries if e.is_dir(follow_symlinks=False) and e.name[0] != "."]
                folders = sorted((Path(e.path) for e in found), key=lambda f: f.name != _OUTPUTS)
                below += [folder for folder in folders if not (folder / "manifest.json").exists()]
                yield from folders
        level = below
