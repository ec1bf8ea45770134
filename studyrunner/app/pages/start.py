"""The first page, and the ways to begin a study: a file, an example or an earlier study."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePath

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from studyrunner.app import fields, uploads
from studyrunner.app.pages.results import described
from studyrunner.app.pages.site import Site, see, site_of
from studyrunner.app.pages.steps import shown
from studyrunner.app.workspace import Draft
from studyrunner.config.compose.defaults import STUDY_SUFFIXES
from studyrunner.config.compose.tree import apply
from studyrunner.data.tables import load
from studyrunner.errors import ConfigError

_MOST_LISTED = 200


def home(request: Request) -> Response:
    site = site_of(request)
    if site.first and "token" in request.query_params:
        return shown(site, site.first, "data")
    return site.page(
        "start",
        examples=site.catalog["options"]["component"],
        drafts=site.workspace.drafts()[:_MOST_LISTED],
        outputs=[each for o in site.workspace.outputs()[:_MOST_LISTED] if (each := described(o))],
        jobs=[job for job in list(site.processes.jobs.values()) if job.state == "running"],
        root=site.workspace.root,
    )


@contextmanager
def _new_draft(site: Site) -> Iterator[Draft]:
    """A draft that is removed again unless it can be filled."""
    draft = site.workspace.new_draft()
    try:
        yield draft
    except BaseException:
        shutil.rmtree(draft.folder, ignore_errors=True)
        with suppress(OSError):
            draft.folder.parent.rmdir()
        raise


def copied(site: Site, kind: str, source: str) -> Draft:
    with _new_draft(site) as draft:
        site.processes.view("copy", folder=str(draft.folder), kind=kind, source=source)
    return draft


def from_file(site: Site, path: Path) -> Draft:
    """A draft from the file that was named on the command line."""
    if path.name.lower().endswith(STUDY_SUFFIXES):
        return copied(site, "study", str(path.absolute()))
    content, name = load(path).content, uploads.shown_name(path.name)
    with _new_draft(site) as draft:
        (draft.folder / _stored("data.path", name)).write_bytes(content)
        _note(draft, "data.path", name)
    return draft


def _stored(key: str, name: str) -> str:
    return uploads.stored_name(fields.FILES[key][0], name)


def _note(draft: Draft, key: str, name: str) -> None:
    """Name an uploaded file in the study. The other keys stay."""
    tree = draft.tree if draft.file.exists() else {"name": PurePath(name).stem}
    draft.note_upload(_stored(key, name), name)
    draft.save(apply(tree, {key: _stored(key, name)}))


async def _received(request: Request, draft: Draft, key: str) -> Response:
    name = uploads.shown_name(request.query_params.get("name", ""))
    if key not in fields.FILES or name.lower().endswith(STUDY_SUFFIXES):
        raise ConfigError(
            f"{name} isn't a data file. To open a study file, start the page with it: "
            "studyrunner app FILE."
        )
    await uploads.receive_file(request, draft.folder / _stored(key, name), name)
    _note(draft, key, name)
    return JSONResponse({"next": f"/studies/{draft.id}/data"})


def size_allowed(request: Request) -> Response:
    name, size = (request.query_params.get(key, "") for key in ("name", "bytes"))
    uploads.check_declared(uploads.shown_name(name), size)
    return JSONResponse({})


async def upload(request: Request) -> Response:
    with _new_draft(site_of(request)) as draft:
        return await _received(request, draft, "data.path")


async def upload_more(request: Request) -> Response:
    draft = site_of(request).workspace.draft(request.path_params["id"])
    return await _received(request, draft, request.query_params.get("key", "data.path"))


async def example(request: Request) -> Response:
    name = str((await uploads.receive_form(request)).get("example", ""))
    draft = await run_in_threadpool(copied, site_of(request), "example", name)
    return see(f"/studies/{draft.id}/data")


def edit_again(request: Request) -> Response:
    site = site_of(request)
    output = site.workspace.output(request.path_params["id"])
    return see(f"/studies/{copied(site, 'output', str(output.path)).id}/data")


ROUTES = [
    Route("/", home),
    Route("/uploads", upload, methods=["PUT"]),
    Route("/uploads/size", size_allowed),
    Route("/examples", example, methods=["POST"]),
    Route("/studies/{id}/files", upload_more, methods=["PUT"]),
    Route("/results/{id}/edit", edit_again, methods=["POST"]),
]
