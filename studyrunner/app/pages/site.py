"""What all pages share: the working folder, the processes, and the templates."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse

from studyrunner.app import edits, fields
from studyrunner.app.processes import Processes
from studyrunner.app.workspace import Draft, Workspace
from studyrunner.config.compose.tree import Tree
from studyrunner.config.form import Field
from studyrunner.words import counted, printable, spaced

HOME = Path(__file__).parents[1]


@dataclass(frozen=True)
class Asked:
    name: str
    form: tuple[Field, ...]
    """Empty if the analysis has the grid of parts and costs, or no fields at all."""
    roles: Mapping[str, str]


@dataclass(eq=False)
class Site:
    workspace: Workspace
    processes: Processes
    first: Draft | None = None
    """The study to show at the printed address, if a file was named on the command line."""

    @cached_property
    def catalog(self) -> dict[str, Any]:
        return dict(self.processes.view("options"))

    def analysis(self, tree: Tree) -> Asked:
        """What the page asks for under the study's analysis."""
        name = str(fields.value_at(tree, "analysis") or "interval")
        found = self.catalog["analyses"].get(name, {})
        form = tuple(Field(**each) for each in found.get("form", ()))
        return Asked(name, form, found.get("roles") or fields.ROLES)

    @cached_property
    def _templates(self) -> Environment:
        environment = Environment(
            loader=FileSystemLoader(HOME / "templates"),
            autoescape=True,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        environment.globals |= {"fields": fields, "edits": edits, "counted": counted}
        environment.filters |= {"spaced": spaced}
        return environment

    def page(self, template: str, status: int = 200, /, **values: Any) -> HTMLResponse:
        shown: dict[str, Any] = {"draft": None, "error": None} | values
        text = self._templates.get_template(f"{template}.html.j2").render(**shown)
        return HTMLResponse(printable(text), status)


def site_of(request: Request) -> Site:
    site: Site = request.app.state.site
    return site


def see(address: str) -> RedirectResponse:
    return RedirectResponse(address, 303)
