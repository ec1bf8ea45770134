"""The files that a study reads. Each is read once, so what is archived is what was used."""

import os
from itertools import chain, count
from pathlib import Path, PurePosixPath

from studyrunner.config.interpolate.references import Reference
from studyrunner.data.tables import Source, load
from studyrunner.errors import ConfigError, DataError

FOLDER = "inputs"
IN_MEMORY = "\0"  # prefix of the placeholder path of a file in memory; no real path has it


def anchored(path: str, folder: Path) -> str:
    if isinstance(path, Reference):
        return path.within(folder)
    if path.startswith(IN_MEMORY):
        return path
    try:
        if not path or b"\0" in os.fsencode(path):
            raise ValueError
    except ValueError:
        raise ConfigError(
            f"{path!r} isn't a path that this system can open. Give a real one, and use a UTF-8 "
            "locale if it has accents."
        ) from None
    found = folder / os.path.expanduser(path)
    if "\\" in path and not os.path.lexists(found):  # a study file written on Windows
        found = folder / path.replace("\\", "/")
    return str(found)


class Files:
    """The input files, keyed by their path in the output folder.

    If `root` is given, no file outside it is read.
    """

    def __init__(self, root: Path | None = None) -> None:
        self.sources: dict[str, Source] = {}
        self._places: dict[str, str] = {}
        self.columns: dict[str, str] | None = None
        """For an archived study: the header that each role had when it was run."""
        self.root = root and root.resolve()

    def add(self, path: str, *, needed: bool = True) -> str:
        """Read a file, and return its path in the output folder.

        Unless the file is `needed` now, a read error is raised only when its content is requested.
        """
        if path not in self._places:
            if self.root and not Path(path).resolve().is_relative_to(self.root):
                raise DataError(f"The study names {Path(path).name}, which is outside its folder.")
            self._places[path] = self._unused_place(Path(path).name, Path(path).parent.name)
        place = self._places[path]
        if place not in self.sources:
            try:
                self.sources[place] = load(Path(path))
            except DataError:
                if needed:
                    raise
        return place

    def hold(self, source: Source) -> str:
        """Keep bytes that were already read, and return a placeholder path that `add` accepts."""
        path = f"{IN_MEMORY}{len(self._places)}/{source.name}"
        self._places[path] = self._unused_place(source.name)
        self.sources[self._places[path]] = source
        return path

    def origin(self, place: str) -> str:
        return next(path for path, known in self._places.items() if known == place)

    def __getitem__(self, place: str) -> Source:
        if place not in self.sources:
            name = PurePosixPath(place).name
            raise DataError(f"{name} is missing or can't be read. Check its path.")
        return self.sources[place]

    def _unused_place(self, name: str, parent: str = "") -> str:
        """An unused path in the output folder for a file of this name.

        Files with the same name go in subfolders, named after their own folder or else numbered.
        """
        taken = {place.casefold() for place in self._places.values()}
        folders = chain(["", parent] if parent.strip(".") else [""], map(str, count(2)))
        places = (PurePosixPath(FOLDER, folder, name) for folder in folders)
        return next(
            str(p) for p in places if not {str(p).casefold(), str(p.parent).casefold()} & taken
        )
