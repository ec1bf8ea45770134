"""The four steps of a study: its data, the overview, its parts and costs, and the run."""

from collections.abc import Callable
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route

from studyrunner.app import edits, fields, uploads
from studyrunner.app.guard import REPORT_POLICY
from studyrunner.app.pages.results import described
from studyrunner.app.pages.site import Site, see, site_of
from studyrunner.app.workspace import Draft, NotFoundError, new_id
from studyrunner.config.compose.tree import Tree, apply
from studyrunner.errors import ConfigError, StudyError

_VIEWS = {"data": "columns", "overview": "columns", "parts": "parts", "run": "problems"}
_OF_THE_USER = ("table", "rows", "settings", "keys", "orders")  # the parts of a view that are data


def _view(site: Site, draft: Draft, task: str, **more: Any) -> Any:
    """A worker's view of the draft. Its messages call each file by the name that the user knows."""
    names = draft.uploaded_names

    def renamed(value: Any) -> Any:
        if isinstance(value, list):
            return [renamed(each) for each in value]
        if isinstance(value, dict):
            return {k: v if k in _OF_THE_USER else renamed(v) for k, v in value.items()}
        return draft.with_uploaded_names(value, names) if isinstance(value, str) else value

    try:
        return renamed(site.processes.view(task, folder=str(draft.folder), **more))
    except StudyError as error:
        raise StudyError(renamed(str(error))) from None


def shown(
    site: Site, draft: Draft, step: str, error: str | None = None, text: str | None = None
) -> Response:
    """A step's page. `text` is a study file that couldn't be saved."""
    view, tree, status = None, {}, 422 if error else 200
    try:
        tree = draft.tree
        view = _view(site, draft, _VIEWS[step])
    except StudyError as cause:
        error = error or str(cause)
    values = {"draft": draft, "step": step, "tree": tree, "view": view, "error": error}
    values |= site.catalog | {"asked": site.analysis(tree)}
    if step == "run":
        runs = site.workspace.outputs(draft.runs)
        values |= {"outputs": [each for o in runs if (each := described(o))]}
    job = site.processes.running(f"/studies/{draft.id}/run")
    return site.page(step, status, unsaved=text, job=job, **values)


def step(request: Request) -> Response:
    site, name = site_of(request), request.path_params["step"]
    if name not in _VIEWS:
        raise NotFoundError("The page has no such step.")
    return shown(site, site.workspace.draft(request.path_params["id"]), name)


def _answer(site: Site, draft: Draft, form: FormData) -> Tree:
    asked = _view(site, draft, "columns")["questions"][:1]
    if not asked or asked[0]["key"] != form.get("question"):
        return draft.tree  # the page was out of date, and the question has its answer
    return edits.with_answer(draft.tree, form, asked[0])


def _columns(site: Site, draft: Draft, form: FormData) -> Tree:
    table = _view(site, draft, "columns")["table"]
    tree = (
        edits.with_roles(draft.tree, form, table, site.analysis(draft.tree).roles)
        if table
        else draft.tree
    )
    return edits.with_fields(tree, form, fields.OF_THE_DATA)


def _forget(site: Site, draft: Draft, form: FormData) -> Tree:
    tree, key = draft.tree, str(form.get("key"))
    kept = {k: value for k, value in tree.get("data", {}).items() if k != key or k == "path"}
    return tree | {"data": kept or None}


def _analysis(site: Site, draft: Draft, form: FormData) -> Tree:
    """The study with another analysis, and without the keys that only the former one has."""
    name, analyses = str(form.get("analysis")), site.catalog["analyses"]
    if name not in analyses:
        raise ConfigError("No question is chosen. Choose one.")
    before, tree = site.analysis(draft.tree), apply(draft.tree, {"analysis": name})
    if before.form or site.analysis(tree).form:
        kept = {*analyses[name]["keys"], "analysis"}
        gone = set(before.roles) - set(site.analysis(tree).roles) | {"parts", "failed_value"}
        data = {k: v for k, v in (tree.get("data") or {}).items() if k not in gone}
        tree = {key: value for key, value in tree.items() if key in kept} | {"data": data or None}
    return tree


def _begin(site: Site, draft: Draft, form: FormData) -> Tree:
    """Go on from the overview to the study that it proposes, whose reading may have questions."""
    keys = _view(site, draft, "suggested")
    return apply(
        draft.tree, keys or {"analysis": fields.value_at(draft.tree, "analysis") or "interval"}
    )


def _parts(site: Site, draft: Draft, form: FormData) -> Tree:
    if own := site.analysis(draft.tree).form:
        return edits.with_fields(draft.tree, form, own)
    try:
        view = _view(site, draft, "parts")
    except StudyError:  # the values that are wrong must stay open to correction
        view = None
    return edits.with_parts(draft.tree, form, view or edits.bare_view(draft.tree))


def _options(site: Site, draft: Draft, form: FormData) -> Tree:
    tree = edits.with_fields(draft.tree, form, fields.OF_THE_PLAN)
    return edits.with_sweep(tree, form, site.catalog["defaults"], site.analysis(tree).form)


# Each form, with the step that it is on and the function that gives the study's new keys.
_FORMS: dict[str, tuple[str, Callable[[Site, Draft, FormData], Tree]]] = {
    "answer": ("data", _answer),
    "columns": ("data", _columns),
    "forget": ("data", _forget),
    "begin": ("data", _begin),
    "analysis": ("data", _analysis),
    "parts": ("parts", _parts),
    "options": ("run", _options),
}


def _changed(site: Site, draft: Draft, name: str, form: FormData) -> Response:
    then = str(form.get("then", ""))
    if name == "text":
        here, text = then if then in _VIEWS else "data", str(form.get("text", ""))
        try:
            draft.save_text(text.replace("\r\n", "\n"))
        except StudyError as error:
            return shown(site, draft, here, str(error), text)
        return see(f"/studies/{draft.id}/{here}")
    if name not in _FORMS:
        raise NotFoundError("The page has no such form.")
    here, change = _FORMS[name]
    try:
        draft.save(change(site, draft, form))
    except StudyError as error:
        return shown(site, draft, here, str(error))
    if then == "start":
        task = {"task": "run", "folder": str(draft.folder), "output": str(draft.runs / new_id())}
        job = site.processes.start(f"Running {draft.name}", f"/studies/{draft.id}/run", task)
        return see(f"/jobs/{job.id}")
    return see(f"/studies/{draft.id}/{then if then in _VIEWS else here}")


async def change(request: Request) -> Response:
    site = site_of(request)
    draft, name = site.workspace.draft(request.path_params["id"]), request.path_params["step"]
    return await run_in_threadpool(_changed, site, draft, name, await uploads.receive_form(request))


def overview_report(request: Request) -> Response:
    site = site_of(request)
    draft = site.workspace.draft(request.path_params["id"])
    return HTMLResponse(
        site.processes.view("overview", folder=str(draft.folder)), 200, REPORT_POLICY
    )


def matches(request: Request) -> Response:
    site = site_of(request)
    draft = site.workspace.draft(request.path_params["id"])
    try:
        if not (words := edits.words_in(request.query_params.get("words", ""))):
            raise ConfigError("Type a word from the descriptions.")
        return site.page("matches", found=_view(site, draft, "matches", words=words)["part"])
    except StudyError as error:
        return site.page("matches", found={"tally": str(error), "orders": []})


ROUTES = [
    Route("/studies/{id}/overview.html", overview_report),
    Route("/studies/{id}/matches", matches),
    Route("/studies/{id}/{step}", step),
    Route("/studies/{id}/{step}", change, methods=["POST"]),
]
