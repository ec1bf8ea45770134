"""Who may use the page: this computer's browser, with the token, and from no other site."""

import secrets
from dataclasses import dataclass

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HOST = "127.0.0.1"
_HEADERS = {
    "content-security-policy": "default-src 'none'; style-src 'self'; script-src 'self'; "
    "img-src data:; connect-src 'self'; frame-src 'self'; form-action 'self'; "
    "frame-ancestors 'self'; base-uri 'none'",
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cross-origin-resource-policy": "same-origin",
    "cache-control": "no-store",
}
REPORT_POLICY = {
    "content-security-policy": "sandbox allow-scripts allow-modals; default-src 'none'; "
    "img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'; frame-ancestors 'self'"
}
"""For a report. Its folder may come from anyone, so its scripts can't reach the page."""


@dataclass
class Guard:
    app: ASGIApp
    port: int
    token: str

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self.app(scope, receive, send)
        request = HTTPConnection(scope)
        if refusal := self._refusal(request):
            return await PlainTextResponse(refusal, 403, _HEADERS)(scope, receive, send)

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
                if self._is_token(request.query_params.get("token")):
                    cookie = f"{self._cookie}={self.token}; Path=/; HttpOnly; SameSite=Strict"
                    headers.append("set-cookie", cookie)
            await send(message)

        await self.app(scope, receive, with_headers)

    @property
    def _cookie(self) -> str:
        return f"studyrunner_{self.port}"  # browsers don't keep cookies apart by port

    def _is_token(self, text: str | None) -> bool:
        return secrets.compare_digest((text or "").encode(errors="replace"), self.token.encode())

    def _refusal(self, request: HTTPConnection) -> str | None:
        headers, ports = request.headers, [f":{self.port}", *([""] if self.port == 80 else [])]
        hosts = {name + port for name in (HOST, "localhost") for port in ports}
        if len(headers.getlist("host")) != 1 or headers["host"].lower() not in hosts:
            return f"This page answers only at {HOST}. Open the address that studyrunner printed."
        by_link = self._is_token(request.query_params.get("token"))
        other_origin = set(headers.getlist("origin")) - {f"http://{headers['host'].lower()}"}
        other_site = headers.get("sec-fetch-site", "none") not in ("none", "same-origin")
        if other_origin or (other_site and not by_link):
            return (
                "This page doesn't answer other sites. Open the address that studyrunner printed."
            )
        if not (by_link or self._is_token(request.cookies.get(self._cookie))):
            return "Open the address that studyrunner printed last, with its token."
        return None
