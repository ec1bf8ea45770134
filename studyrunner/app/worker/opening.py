"""A draft as a request that can't read outside the draft's folder, and loads no plugins."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from studyrunner.app.workspace import Draft
from studyrunner.config.catalog import Catalog
from studyrunner.config.compose.tree import Tree, option, pruned
from studyrunner.config.files import Files
from studyrunner.config.request import Request, make_request
from studyrunner.config.study import Study
from studyrunner.data.logs import OrderReading
from studyrunner.errors import StudyError
from studyrunner.study.cache import Cache
from studyrunner.study.defaults import as_overview, with_defaults
from studyrunner.study.questions import without_costs
from studyrunner.study.reading import reading_of

_remembered: list[tuple[Any, Cache]] = []  # for the files that were read last


@cache
def catalog() -> Catalog:
    return Catalog()


def request_of(folder: str, overrides: Tree | None = None) -> Request:
    draft = Draft(Path(folder))
    return make_request(catalog(), draft.file, overrides, files=Files(root=draft.folder))


@dataclass(frozen=True)
class Opened:
    """A draft without its sweep, and what is remembered of its data."""

    request: Request
    cache: Cache

    @classmethod
    def of(cls, folder: str) -> "Opened":
        request = request_of(folder)
        tree = {k: v for k, v in pruned(request.tree).items() if k not in ("sweep", "cases")}
        sources = request.files.sources
        data = {place: s.content for place, s in sources.items() if not place.endswith(".yaml")}
        if not _remembered or _remembered[0][0] != data:
            _remembered[:] = [(data, Cache(request.files))]
        return cls(replace(request, tree=tree), _remembered[0][1])

    @property
    def tree(self) -> Tree:
        return self.request.tree

    def with_tree(self, tree: Tree) -> "Opened":
        return replace(self, request=replace(self.request, tree=tree))

    def study(self) -> Study:
        """The study as the data settles it, with placeholders for missing costs."""
        return without_costs(with_defaults(self.request, self.cache).tree, self.request)

    def orders(self) -> OrderReading | None:
        """Every order of a log, as the overview reads it; None if the data isn't such a log."""
        named = option(self.tree.get("analysis")) == "overview"
        try:
            study = self.with_tree(as_overview(self.tree)).study()
            reading = reading_of(study, self.cache, if_a_log=not named)
        except StudyError:
            return None
        return reading if isinstance(reading, OrderReading) else None
