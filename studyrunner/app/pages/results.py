"""Output folders: their reports and downloads, and the jobs that make or check them."""

import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response, StreamingResponse
from starlette.routing import Route

from studyrunner.app import uploads
from studyrunner.app.guard import REPORT_POLICY
from studyrunner.app.pages.site import see, site_of
from studyrunner.app.processes import Job
from studyrunner.app.workspace import NotFoundError, Output, new_id
from studyrunner.archive.output.manifest import MANIFEST, inside, needed, read_manifest
from studyrunner.config.compose.yaml_text import MOST_BYTES, decoded
from studyrunner.errors import StudyError
from studyrunner.study.records import Record

_REPORT, _MOST_LISTED = "report.html", 200


def described(output: Output) -> Record | None:
    """What a list shows of an output folder; None if the folder isn't one of ours."""
    try:
        manifest = read_manifest(output.path)
    except StudyError:
        return None
    time = str(manifest.get("time", ""))[:16].replace("T", " ")
    facts = {"kind": str(manifest.get("kind")), "time": time, "files": list(manifest["files"])}
    return facts | {"output": output, "finished": manifest["status"] == "complete"}


def _output(request: Request) -> Output:
    return site_of(request).workspace.output(request.path_params["id"])


def result(request: Request) -> Response:
    site, output = site_of(request), _output(request)
    read_manifest(output.path)  # a damaged folder gets its message
    with needed(output.path, "config.yaml").open("rb") as stream:
        config = decoded(stream.read(MOST_BYTES))
    others = (o for o in site.workspace.outputs()[:_MOST_LISTED] if o != output)
    return site.page(
        "result",
        about=described(output),
        config=config,
        made_from=site.workspace.draft_of(output),
        others=[each for other in others if (each := described(other))],
    )


def file(request: Request) -> Response:
    output, name = _output(request), request.path_params["name"]
    if name not in read_manifest(output.path)["files"] or not (path := inside(output.path, name)):
        raise NotFoundError("The folder has no such file.")
    if name == _REPORT:
        return FileResponse(path, headers=REPORT_POLICY, media_type="text/html")
    return FileResponse(path, filename=name, media_type="application/octet-stream")


def zipped(request: Request) -> Response:
    output = _output(request)
    names = [MANIFEST, *read_manifest(output.path)["files"]]

    def chunks() -> Iterator[bytes]:
        with tempfile.TemporaryFile() as stream:
            with zipfile.ZipFile(
                stream, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False
            ) as zipped:
                for path in dict.fromkeys(filter(None, (inside(output.path, n) for n in names))):
                    zipped.write(path, Path("study", path.relative_to(output.path)))
            stream.seek(0)
            yield from iter(lambda: stream.read(1 << 20), b"")

    headers = {"content-disposition": 'attachment; filename="study.zip"'}
    return StreamingResponse(chunks(), headers=headers, media_type="application/zip")


async def start(request: Request) -> Response:
    site, output, action = site_of(request), _output(request), request.path_params["action"]
    form, task = await uploads.receive_form(request), {"task": action, "folder": str(output.path)}
    titles = {"verify": "Verifying {}", "resume": "Finishing {}", "diff": "Comparing {}"}
    if action not in titles:
        raise NotFoundError("The page has no such form.")
    if action == "diff":
        other = await run_in_threadpool(site.workspace.output, str(form.get("other")))
        task = {"task": action, "old": str(other.path), "new": str(output.path)}
    job = site.processes.start(titles[action].format(output.name), f"/results/{output.id}", task)
    return see(f"/jobs/{job.id}")


async def review(request: Request) -> Response:
    site, output = site_of(request), _output(request)
    name = uploads.shown_name(request.query_params.get("name", ""))
    folder = Path(tempfile.mkdtemp(prefix=".upload-", dir=site.workspace.root))
    export = folder / uploads.stored_name("new_export", name)

    def tidy() -> None:
        shutil.rmtree(folder, ignore_errors=True)

    try:
        await uploads.receive_file(request, export, name)
    except BaseException:
        tidy()
        raise
    target = site.workspace.root / "outputs" / "reviews" / new_id()
    task = {"folder": str(output.path), "export": str(export), "name": name, "output": str(target)}
    title, owner = f"Reviewing {output.name}", f"/results/{output.id}"
    job = site.processes.start(title, owner, {"task": "review"} | task, tidy)
    return JSONResponse({"next": f"/jobs/{job.id}"})


def _job(request: Request) -> Job:
    if job := site_of(request).processes.jobs.get(request.path_params["id"]):
        return job
    raise NotFoundError("That work ended when the page was stopped. Its study is in the list.")


def job_page(request: Request) -> Response:
    site, job = site_of(request), _job(request)
    if job.state == "done" and isinstance(job.result, str):
        return see(f"/results/{site.workspace.output_at(Path(job.result)).id}")
    draft, error = None, job.error if job.state == "failed" else None
    with suppress(NotFoundError):
        draft = site.workspace.draft(job.owner.split("/")[2])
        error = error and draft.with_uploaded_names(error, draft.uploaded_names)
    return site.page("job", work=job, error=error, draft=draft, step="run", unsaved=None, job=None)


def job_state(request: Request) -> Response:
    job = _job(request)
    return JSONResponse({"running": job.state == "running", "done": job.done, "total": job.total})


def cancel(request: Request) -> Response:
    (job := _job(request)).cancel()
    return see(f"/jobs/{job.id}")


ROUTES = [
    Route("/results/{id}", result),
    Route("/results/{id}/study.zip", zipped),
    Route("/results/{id}/files/{name}", file),
    Route("/results/{id}/review", review, methods=["PUT"]),
    Route("/results/{id}/{action}", start, methods=["POST"]),
    Route("/jobs/{id}", job_page),
    Route("/jobs/{id}/state", job_state),
    Route("/jobs/{id}/cancel", cancel, methods=["POST"]),
]
