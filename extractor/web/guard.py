"""Who may ask what. Every request passes here before it reaches a route."""

import hmac
import ipaddress
import re
import time
from urllib.parse import urlencode, urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import JSONResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from extractor.web.settings import Secrets

MAX_BODY_BYTES = 1_000_000
SESSION_COOKIE = "newwords_session"
SESSION_SECONDS = 30 * 24 * 3600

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
    def __init__(self, app: ASGIApp, secrets: Secrets) -> None:
        self._app = app
        self._secrets = secrets

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        await (self._refusal(Request(scope)) or self._app)(scope, receive, send_with_headers)

    def _refusal(self, request: Request) -> Response | None:
        token = self._secrets.token
        # Another site can point its own name at 127.0.0.1. With a token that gains it nothing.
        if not token and not _names_this_machine(request.headers.get("host", "")):
            return _error(
                403,
                "without a token, only localhost and loopback addresses are served; "
                "set NEWWORDS_WEB_TOKEN to use another name",
            )
        if _is_from_another_site(request):
            return _error(403, "requests from other sites are refused")
        if token and not self._is_admitted(request, token):
            return _ask_for_credentials(request)
        if "transfer-encoding" in request.headers:
            return _error(411, "send a Content-Length")
        if int(request.headers.get("content-length", 0)) > MAX_BODY_BYTES:
            return _error(413, f"the request is larger than {MAX_BODY_BYTES:,} bytes")
        return None

    def _is_admitted(self, request: Request, token: str) -> bool:
        path = request.scope["path"]
        scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
        key = request.query_params.get("key", "")
        return (
            path in _OPEN
            or path.startswith("/static/")
            or (scheme.lower() == "bearer" and is_secret(bearer.strip(), token))
            or (path in _POLLED and is_secret(key, self._secrets.poll_key))
            or _is_session(request.cookies.get(SESSION_COOKIE, ""), token)
        )


def is_secret(given: str, secret: str | None) -> bool:
    return secret is not None and hmac.compare_digest(given.encode(), secret.encode())


def new_session(token: str, expires: int | None = None) -> str:
    """A cookie that proves that its holder knew the token, and does not reveal it."""
    expires = expires or int(time.time()) + SESSION_SECONDS
    return f"{expires}.{hmac.new(token.encode(), b'session %d' % expires, 'sha256').hexdigest()}"


def wants_page(request: Request) -> bool:
    path = request.scope["path"]
    return not path.startswith(("/api/", "/static/", "/openapi.json", "/healthz", *_POLLED))


def is_loopback(address: str) -> bool:
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return False


def _is_session(cookie: str, token: str) -> bool:
    expires = re.match(r"[0-9]{1,12}(?=\.)", cookie)
    if not expires or int(expires[0]) < time.time():
        return False
    return is_secret(cookie, new_session(token, int(expires[0])))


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
    if wants_page(request) and "text/html" in request.headers.get("accept", ""):
        wanted = b"?".join(filter(None, (request.scope["raw_path"], request.scope["query_string"])))
        return RedirectResponse(f"/login?{urlencode({'next': wanted})}", 303)
    how = "send the header `Authorization: Bearer` with the value of NEWWORDS_WEB_TOKEN"
    if request.scope["path"] in _POLLED:
        how += ", or add ?key= with the value of NEWWORDS_WEB_POLL_KEY"
    return JSONResponse({"detail": how}, 401, {"WWW-Authenticate": "Bearer"})


def _error(status: int, detail: str) -> Response:
    return JSONResponse({"detail": detail}, status)
