"""The files that a study reads. Each is read once, so what is archived is what was used."""

import os
from itertools import chain, count
from pathlib import Path, PurePosixPath

from studyrunner.config.interpolate.references import Reference
from studyrunner.data.tables import Source, load
from studyrunner.errors import ConfigError, DataError

FOLDER = "inputs"
IN_MEMORY = "\0"  # starts the stand-in path of a held file, as no real path can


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
    """Sources by their place in an output folder. With a root, nothing outside it is read."""

    def __init__(self, root: Path | None = None) -> None:
        self.sources: dict[str, Source] = {}
        self._places: dict[str, str] = {}
        self.columns: dict[str, str] | None = None
        """For an archived study: the header that each role had when it was run."""
        self.root = root and root.resolve()

    def add(self, path: str, *, needed: bool = True) -> str:
        """A file that isn't needed at once keeps its error for whoever asks for it."""
        if path not in self._places:
            if self.root and not Path(path).resolve().is_relative_to(self.root):
                raise DataError(f"The study names {Path(path).name}, which is outside its folder.")
            self._places[path] = self._vacant(Path(path).name, Path(path).parent.name)
        place = self._places[path]
        if place not in self.sources:
            try:
                self.sources[place] = load(Path(path))
            except DataError:
                if needed:
                    raise
        return place

    def hold(self, source: Source) -> str:
        """Keep bytes that were read already, and return a path that `add` knows them by."""
        path = f"{IN_MEMORY}{len(self._places)}/{source.name}"
        self._places[path] = self._vacant(source.name)
        self.sources[self._places[path]] = source
        return path

    def origin(self, place: str) -> str:
        return next(path for path, known in self._places.items() if known == place)

    def __getitem__(self, place: str) -> Source:
        if place not in self.sources:
            name = PurePosixPath(place).name
            raise DataError(f"{name} is missing or can't be read. Check its path.")
        return self.sources[place]

    def _vacant(self, name: str, parent: str = "") -> str:
        """Files of one name are told apart by their folder's name, or else by a number."""
        taken = {place.casefold() for place in self._places.values()}
        folders = chain(["", parent] if parent.strip(".") else [""], map(str, count(2)))
        places = (PurePosixPath(FOLDER, folder, name) for folder in folders)
        return next(
            str(p) for p in places if not {str(p).casefold(), str(p.parent).casefold()} & taken
        )
