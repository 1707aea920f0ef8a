"""Who may ask what. Every request passes here before it reaches a route."""

import ipaddress
import re
from urllib.parse import urlencode, urlsplit

from fastapi import FastAPI
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import JSONResponse, RedirectResponse, Response
from starlette.types import Message, Receive, Scope, Send

from extractor.web.language import language, language_of
from extractor.web.rendering import render_error
from extractor.web.services import Services
from extractor.web.sessions import SESSION_COOKIE
from extractor.web.settings import is_secret

MAX_BODY_BYTES = 1_000_000

_POLLED = ("/dict/ik.txt", "/emerging.atom", "/metrics")
_OPEN = ("/healthz", "/login")
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "private, no-cache",
}


class Guard:
    def __init__(self, app: FastAPI, services: Services) -> None:
        self._app = app
        self._secrets, self._sessions = services.secrets, services.sessions

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        scope["app"] = self._app
        answer = await self._refusal(Request(scope)) or self._app
        await answer(scope, receive, send_with_headers)

    async def _refusal(self, request: Request) -> Response | None:
        token = self._secrets.token
        # Another site can point its own name at 127.0.0.1. With a token that gains it nothing.
        if not token and not _names_this_machine(request.headers.get("host", "")):
            return _error(request, 403, "other_name")
        if _is_from_another_site(request):
            return _error(request, 403, "other_site")
        if token and not await self._is_admitted(request, token):
            return _ask_for_credentials(request)
        if "transfer-encoding" in request.headers:
            return _error(request, 411, "no_length")
        if int(request.headers.get("content-length", 0)) > MAX_BODY_BYTES:
            return _error(request, 413, "too_large", most=MAX_BODY_BYTES)
        return None

    async def _is_admitted(self, request: Request, token: str) -> bool:
        path = request.scope["path"]
        scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
        # No key has a space, so one stands for a + that was not encoded.
        key = request.query_params.get("key", "").replace(" ", "+")
        cookie = request.cookies.get(SESSION_COOKIE, "")
        return (
            path in _OPEN
            or path.startswith("/static/")
            or (scheme.lower() == "bearer" and is_secret(bearer.strip(), token))
            or (path in _POLLED and is_secret(key, self._secrets.poll_key))
            or await run_in_threadpool(self._sessions.is_valid, cookie)
        )


def wants_page(request: Request) -> bool:
    path = request.scope["path"]
    return not path.startswith(("/api/", "/static/", "/openapi.json", "/healthz", *_POLLED))


def is_loopback(address: str) -> bool:
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return False


def _names_this_machine(host: str) -> bool:
    parts = re.fullmatch(r"(?:\[([0-9a-f:]+)\]|([a-z0-9.-]+))(?::[0-9]+)?", host.lower())
    return parts is not None and (parts[2] == "localhost" or is_loopback(parts[1] or parts[2]))


def _is_from_another_site(request: Request) -> bool:
    """Browsers say where a request comes from, and other programs say nothing."""
    headers = request.headers
    site, origin = headers.get("sec-fetch-site"), headers.get("origin")
    if site in ("same-origin", "none"):
        return False
    if site:
        # Following a link to a page reveals nothing to the site that has the link.
        return request.method != "GET" or headers.get("sec-fetch-dest") != "document"
    # Over plain HTTP to another machine, a browser sends only the Origin.
    try:
        return origin is not None and urlsplit(origin).netloc != headers.get("host")
    except ValueError:
        return True


def _ask_for_credentials(request: Request) -> Response:
    if _is_browsing(request):
        wanted = b"?".join(filter(None, (request.scope["raw_path"], request.scope["query_string"])))
        return RedirectResponse(f"/login?{urlencode({'next': wanted})}", 303)
    how = "send the header `Authorization: Bearer` with the value of NEWWORDS_WEB_TOKEN"
    if request.scope["path"] in _POLLED:
        how += ", or add ?key= with the value of NEWWORDS_WEB_POLL_KEY, URL-encoded"
    return JSONResponse({"detail": how}, 401, {"WWW-Authenticate": "Bearer"})


def _is_browsing(request: Request) -> bool:
    return wants_page(request) and "text/html" in request.headers.get("accept", "")


def _error(request: Request, status: int, cause: str, **values: int) -> Response:
    """`cause` names a phrase of the locales."""
    if _is_browsing(request):
        return render_error(request, status, language_of(request)(f"error.{cause}", **values))
    return JSONResponse({"detail": language("en")(f"error.{cause}", **values)}, status)
