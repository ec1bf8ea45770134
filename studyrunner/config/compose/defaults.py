"""Hydra's defaults lists: which files and options a file stands for, and in what order.

Hydra itself is not used: it would read files as YAML 1.1, run resolvers and follow cycles.
"""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

from studyrunner.config.compose.spelling import as_meant
from studyrunner.config.compose.tree import GROUPS, Tree, plain
from studyrunner.config.compose.yaml_text import MOST_VALUES, decoded, parse_archived, parse_yaml
from studyrunner.config.interpolate.references import Reference
from studyrunner.config.schema.messages import UnknownKeyError, known_keys
from studyrunner.data.tables import Source, load
from studyrunner.errors import ConfigError, suggest

STUDY_SUFFIXES = (".yaml", ".yml")
MOST_FILES, _MOST_DEPTH = 200, 20
_HEADER = re.compile(r"\A(?:\s*(?:#|---|%YAML).*\n)*?\s*#\s*@package\s+(\S+)")
Choices = dict[str, Any]
"""Options by their group's path, with any `@package`. None stands for no option."""


@dataclass(frozen=True, eq=False)
class Document:
    """A YAML config file, or a mapping used in place of one."""

    keys: Tree
    """A file's numbers still have their spelling here. A `Layer` has what they mean."""
    name: str
    folder: Path
    """The folder that the document's paths are relative to."""
    path: Path | None = None
    group: str | None = None
    """The config group in which the document is an option."""
    header: str | None = None
    """The package named in the document's `# @package` line."""


@dataclass(frozen=True, eq=False)
class Layer:
    """One step of composition: a document's keys, or a strategy that its defaults list chose."""

    keys: Tree
    document: Document
    package: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Entry:
    group: str | None
    """The config group, or None for a file that is named without a group."""
    options: Any
    package: str | None = None
    override: bool = False
    optional: bool = False

    @property
    def key(self) -> str:
        return f"{self.group}@{self.package}" if self.package else str(self.group)


@dataclass(eq=False)
class ConfigSearchPath:
    """The folders that groups are looked for in, and the files that have been read."""

    roots: Sequence[Path]
    sources: dict[Path, Source] = field(default_factory=dict)
    used: int = 0
    """How many times any document has been merged into a study."""
    _read: dict[Path, tuple[Tree, str | None]] = field(default_factory=dict)

    def document(self, path: Path, group: str | None = None, archived: bool = False) -> Document:
        if path not in self._read:
            self.sources[path] = source = load(path)
            parse = parse_archived if archived else partial(parse_yaml, keep_spelling=True)
            keys = as_keys(parse(source.content, source.name), source.name)
            found = _HEADER.match(decoded(source.content)[:4096])
            self._read[path] = (keys, found[1] if found else None)
        keys, header = self._read[path]
        return Document(keys, path.name, path.parent, path, group, header)

    def has(self, group: str, option: Any) -> bool:
        names = [f"{group}/{option}{suffix}" for suffix in STUDY_SUFFIXES]
        return any(os.path.isfile(root / name) for root in self.roots for name in names)

    def options(self, group: str) -> list[str]:
        files = (path for root in self.roots for path in (root / group).glob("*.yaml"))
        return sorted({path.stem for path in files if path.is_file()})


def as_keys(content: Any, name: str) -> Tree:
    if not isinstance(content, Mapping):
        raise ConfigError(
            f"{name} must hold keys and values, one on each line, such as 'Ck: 3000'."
        )
    keys: Tree = plain(content, "")
    return keys


class DefaultsList:
    """The layers of one document. An outer file's override beats an inner one's, as in Hydra."""

    def __init__(
        self, top: Document, search_path: ConfigSearchPath, given: Choices | None = None
    ) -> None:
        self._search_path, self._choices = search_path, dict(given or {})
        for _ in range(_MOST_DEPTH):  # an override can bring in a file with overrides of its own
            self._overrides: Choices = {}
            self._files = self._values = 0
            self.slots: set[str] = set()
            """The groups that appear in some defaults list."""
            self.layers = list(self._layers(top, (), ()))
            before, self._choices = self._choices, self._overrides | (given or {})
            if before == self._choices:
                return
        raise ConfigError(f"In {top.name}, overrides undo each other in a cycle. Remove one.")

    @property
    def unplaced(self) -> Choices:
        """The chosen options whose groups appear in no defaults list."""
        return {
            group: option
            for group, option in self._choices.items()
            if group not in (*self.slots, *GROUPS) and option is not None
        }

    def _layers(
        self, document: Document, package: tuple[str, ...], within: tuple[Document, ...]
    ) -> Iterator[Layer]:
        self._admit(document, within)
        keys = {key: value for key, value in document.keys.items() if key != "defaults"}
        entries = _entries(document)
        for entry in entries:
            if entry is None:
                yield Layer(_placed(keys, document, package), document, package)
                continue
            options = entry.options
            if entry.group is not None:
                options = self._choices.get(entry.key, options)
                if not entry.override:
                    self.slots.add(entry.key)
            if entry.group in GROUPS and options is not None:
                yield Layer({str(entry.group): options}, document, package)
            elif not entry.override and options is not None:
                for option in options if isinstance(options, list) else [options]:
                    if found := self._find(entry, str(option), document):
                        inner = _package(entry, found, package)
                        yield from self._layers(found, inner, (*within, document))
        self._overrides |= {e.key: e.options for e in entries if e and e.override}

    def _admit(self, document: Document, within: tuple[Document, ...]) -> None:
        if document.path and any(
            each.path and each.path.samefile(document.path) for each in within
        ):
            circle = " → ".join(each.name for each in (*within, document))
            raise ConfigError(f"{document.name} builds on itself, in a cycle: {circle}. Break it.")
        self._files += 1
        self._values += _size(document.keys) if within else 0
        if self._files > MOST_FILES or len(within) > _MOST_DEPTH or self._values > MOST_VALUES:
            raise ConfigError(
                f"{within[0].name} is too large: its defaults pass the limit of {MOST_FILES} "
                f"files, {_MOST_DEPTH} levels or {MOST_VALUES:,} values. Write it more simply."
            )

    def _find(self, entry: _Entry, option: str, asker: Document) -> Document | None:
        if option == "???":
            raise ConfigError(f"{asker.name} leaves {entry.key} open. Give {entry.key}=NAME.")
        rooted = entry.group is not None or option.startswith("/")
        name = f"{entry.group}/{option}" if entry.group else option.lstrip("/")
        inside = "" if rooted else asker.group or ""
        folders = [root / inside for root in self._search_path.roots]
        # Search the asking file's folder first, except for '/name' or a group named in an option.
        if not (rooted and (asker.group or entry.group is None)):
            folders.insert(0, asker.folder)
        suffixes = ("",) if name.lower().endswith(STUDY_SUFFIXES) else STUDY_SUFFIXES
        name = name.replace("\\", "/")
        paths = [folder / f"{name}{suffix}" for folder in folders for suffix in suffixes]
        if entry.group is None and os.path.isabs(option):
            paths += [Path(f"{option}{suffix}") for suffix in suffixes]
        paths = [path for path in paths if os.path.isfile(path)]
        # An option may extend the packaged option of the same name.
        path = next((path for path in paths if path != asker.path), next(iter(paths), None))
        if path:
            home = str(PurePosixPath(inside, name).parent)
            group = entry.group or (home if asker.group or home in known_keys() else None)
            return self._search_path.document(path, None if group == "." else group)
        if entry.optional:
            return None
        parent, _, stem = name.rpartition("/")
        near = ConfigSearchPath(folders[: None if parent or inside else 1]).options(parent)
        near = [each for each in near if parent or each != Path(asker.name).stem]
        hint = suggest(stem, near) if near else "Put it beside the study, or give --config-dir."
        raise UnknownKeyError(f"{asker.name} builds on '{name}', which has no file. {hint}")


def _placed(keys: Tree, document: Document, package: tuple[str, ...]) -> Tree:
    """A document's keys with the meaning that they have at its place in the study."""
    place = ".".join(package)
    placed: Tree = as_meant(keys, place or (document.group if document.group in GROUPS else ""))
    return placed


def _entries(document: Document) -> list[_Entry | None]:
    """The entries of a document's defaults list. None is `_self_`, which is last by default."""
    listed = as_meant(document.keys.get("defaults"), "defaults")
    listed = [] if listed is None else listed
    if not isinstance(listed, list):
        raise ConfigError(f"In {document.name}, defaults must be a list, such as [site, _self_].")
    if listed.count("_self_") > 1:
        raise ConfigError(f"In {document.name}, defaults has _self_ twice. Keep one.")
    pairs = (
        pair
        for item in (listed if "_self_" in listed else [*listed, "_self_"])
        for pair in (item.items() if isinstance(item, dict) else [(None, item)])
    )
    return [None if (k, v) == (None, "_self_") else _entry(k, v, document) for k, v in pairs]


def _entry(key: str | None, value: Any, document: Document) -> _Entry:
    written = f"{key}: {value}" if key else str(value)
    names = value if isinstance(value, list) and key else [] if key and value is None else [value]
    odd = (isinstance(n, Reference | bool) or not isinstance(n, str | int | float) for n in names)
    if "${" in (key or "") or "\0" in written or any(odd):
        raise ConfigError(
            f"In {document.name}, defaults has {written[:60]!r}. List plain names of files, and "
            "options such as {normalization: minmax}, with no interpolation."
        )
    if key is None:
        name, _, package = str(value).partition("@")
        group, _, option = name.lstrip("/").partition("/")
        if group in GROUPS and option:
            return _Entry(group, option)
        entry, subject = _Entry(None, name, package or None), group if option else ""
    else:
        words = key.split()
        modes = [word for word in words[:-1] if word in ("override", "optional")]
        group, _, package = " ".join(words[len(modes) :]).partition("@")
        ours = group.startswith("/") or group in (*GROUPS, "component") or not document.group
        group = group.lstrip("/") if ours else f"{document.group}/{group}"
        entry = _Entry(group, value, package or None, "override" in modes, "optional" in modes)
        subject = group
    if subject.partition("/")[0] == "hydra":
        raise ConfigError(
            f"{document.name} has '{written}', which could run code. A study is data: remove it, "
            "and choose launchers on the command line."
        )
    return entry


def _package(entry: _Entry, document: Document, outer: tuple[str, ...]) -> tuple[str, ...]:
    """The path in the tree at which a file's keys are merged.

    Unless the file or its entry names a package, the keys go to the top of the study, or under the
    file's group if that group is a section of the study.
    """
    path = (document.group or "").split("/")
    named = entry.package or document.header
    if named is None or named == "_group_":
        section = path[0] in known_keys() and path[0] not in ("component", "components")
        return (*outer, *path) if section and outer[-len(path) :] != tuple(path) else outer
    steps = tuple(step for step in named.split(".") if step not in ("_global_", "_here_"))
    # A component's `_global_` is the top of that component, wherever the component is put.
    relative = entry.package and not named.startswith("_global_")
    return (*(outer if relative or outer[:1] == ("components",) else ()), *steps)


def _size(value: Any) -> int:
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return 1 + sum(map(_size, items))
