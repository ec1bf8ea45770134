"""Starting and stopping the server."""

import os
import secrets
import socket
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Mount
from starlette.staticfiles import StaticFiles

from studyrunner.app.guard import HOST, Guard
from studyrunner.app.pages import results, start, steps
from studyrunner.app.pages.site import HOME, Site, site_of
from studyrunner.app.processes import Processes
from studyrunner.app.uploads import TooLargeError
from studyrunner.app.workspace import NotFoundError, Workspace
from studyrunner.errors import ConfigError, StudyError, interruption

_STATUSES: dict[type[Exception], int] = {NotFoundError: 404, TooLargeError: 413}


def _refused(request: Request, error: Exception) -> Response:
    status, text = _STATUSES.get(type(error), 422), str(error)
    if isinstance(error, HTTPException):
        status, text = error.status_code, "The page has no such address."
    elif isinstance(error, OSError):
        text = interruption(error) or f"{error.filename}: {error.strerror}."
    if (
        request.method == "PUT" or request.url.path == "/uploads/size"
    ):  # an upload, by the page's script
        return JSONResponse({"error": text}, status, {"connection": "close"})
    return site_of(request).page("message", status, error=text)


def application(site: Site, port: int, token: str) -> Starlette:
    routes = [*start.ROUTES, *steps.ROUTES, *results.ROUTES]
    errors = (StudyError, OSError, HTTPException, ClientDisconnect)
    app = Starlette(
        routes=[*routes, Mount("/static", StaticFiles(directory=HOME / "static"))],
        middleware=[Middleware(Guard, port=port, token=token)],
        exception_handlers=dict.fromkeys(errors, _refused),
    )
    app.state.site = site
    return app


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise ConfigError(
            f"Port {port} can't be used: {cause}. Give another with --port, or leave that out."
        ) from None


class _Server(uvicorn.Server):
    processes: Processes

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self.processes.close()  # first, so that no request is left waiting for a worker
        await super().shutdown(sockets)


def serve(file: Path | None, port: int, browser: bool) -> None:
    """Serve the page for the current folder, until Ctrl-C. Port 0 is any free one."""
    workspace, token = Workspace(Path.cwd()), secrets.token_urlsafe(24)
    with _listening(port) as listener:
        site, port = Site(workspace, Processes(workspace.root)), listener.getsockname()[1]
        try:
            site.first = start.from_file(site, file) if file else None
            config = uvicorn.Config(
                application(site, port, token),
                log_level="error",
                lifespan="off",
                ws="none",
                proxy_headers=False,
                server_header=False,
                timeout_graceful_shutdown=2,
            )
            server = _Server(config)
            server.processes = site.processes
            address = f"http://{HOST}:{port}/?token={token}"
            print(f"studyrunner is at {address}", flush=True)
            print("Studies are saved in this folder. Stop with Ctrl-C.", flush=True)
            if browser:
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            with suppress(KeyboardInterrupt):
                server.run([listener])
        finally:
            site.processes.close()
