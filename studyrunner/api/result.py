"""The result of a study, as returned by `run`."""

import os
from collections.abc import Callable, Iterator, Mapping
from copy import deepcopy
from pathlib import Path
from typing import TYPE_CHECKING, Any

from studyrunner.errors import ConfigError, suggest
from studyrunner.report.common import what_was_read
from studyrunner.report.html import fragment
from studyrunner.report.page import Page, Table
from studyrunner.report.pages import page_of
from studyrunner.report.plotting import plotted
from studyrunner.report.remarks import remarks
from studyrunner.study.findings import Findings

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _Section(dict[str, Any]):
    """A dict whose keys can also be read as attributes."""

    def __getattr__(self, key: str) -> Any:
        if key not in self:
            raise AttributeError(f"The result has no '{key}' here. {suggest(key, self)}")
        return self[key]


def _readable(value: Any) -> Any:
    if isinstance(value, dict):
        return _Section({key: _readable(item) for key, item in value.items()})
    return [_readable(item) for item in value] if isinstance(value, list) else value


class Result(Mapping[str, Any]):
    """The result of a study: the content of result.json, by key or by attribute.

    `run` and `review` return one, so you don't create it yourself. A notebook shows it as a table.

    Example:
        >>> import studyrunner
        >>> result = studyrunner.run(params={"shape": 2.5, "scale": 1000}, Ck=3000, Cp=600)
        >>> round(result.recommendation.interval)
        493
        >>> round(result["recommendation"]["interval"])
        493
    """

    def __init__(self, findings: Findings, save: Callable[[str | None], Path]) -> None:
        self._content: _Section = _readable(findings.result)
        self._findings, self._save = findings, save
        self.folder: Path | None = None
        """The folder to which the result was last saved, if any."""

    def __getitem__(self, key: str) -> Any:
        return self._content[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._content)

    def __len__(self) -> int:
        return len(self._content)

    def __getattr__(self, key: str) -> Any:
        if key.startswith("_"):
            raise AttributeError(key)
        return getattr(self._content, key)

    def __repr__(self) -> str:
        return f"<Result {self['name']}: {self._page.headline}>"

    @property
    def _page(self) -> Page:
        return page_of(self._findings)

    def _repr_html_(self) -> str:
        page = self._page
        facts = Table([], [*page.facts, *page.in_brief], text_columns=(0, 1))
        notes = [*what_was_read(page.result), *remarks(page)]
        title = f"{self['name']}: {page.headline}"
        return fragment(title, page.explanation, [facts, *page.overview], notes)

    def plot(self, name: str | None = None) -> "Figure":
        """Draw one of the report's figures.

        Args:
            name: The figure's name under figures/ in an output folder, without the ending. For a
                fleet, a component's name gives its cost curve. The default is the cost curve, or
                the first figure if there is no cost curve.

        Returns:
            A Matplotlib figure.

        Raises:
            ConfigError: The result has no such figure.

        Example:
            >>> import studyrunner
            >>> result = studyrunner.run(params={"shape": 2.5, "scale": 1000}, Ck=3000, Cp=600)
            >>> result.plot("cost").savefig("cost.png")
        """
        figures = self._page.figures | self._page.curves
        first = next((key for key in ("cost", *figures) if key in figures), "cost")
        if (figure := figures.get(first if name is None else name)) is None:
            for each in (c for c in self.get("components", ()) if c["name"] == name):
                raise ConfigError(f"{name} has no answer to draw. {each['error']}")
            raise ConfigError(f"This result has no figure {name!r}. {suggest(str(name), figures)}")
        return plotted(figure)

    def to_dict(self) -> dict[str, Any]:
        """Copy the result into plain dicts and lists.

        Returns:
            The content of result.json. Changing it doesn't change the result.

        Example:
            >>> import studyrunner
            >>> result = studyrunner.run(params={"shape": 2.5, "scale": 1000}, Ck=3000, Cp=600)
            >>> round(result.to_dict()["recommendation"]["interval"])
            493
        """
        return deepcopy(self._findings.result)

    def save(self, directory: str | os.PathLike[str] | None = None) -> Path:
        """Write the output folder, with the result, the tables, the report and the inputs.

        Args:
            directory: The folder to write. The default is a new folder under outputs/.

        Returns:
            The folder's path.

        Example:
            >>> import studyrunner
            >>> result = studyrunner.run(params={"shape": 2.5, "scale": 1000}, Ck=3000, Cp=600)
            >>> folder = result.save("seals")
            >>> (folder / "report.html").exists()
            True
        """
        self.folder = self._save(None if directory is None else os.path.expanduser(directory))
        return self.folder
