"""Listens, and serves until it is told to stop."""

import signal
import socket

import uvicorn
from starlette.types import ASGIApp

from extractor.errors import NewwordsError
from extractor.web.guard import is_loopback
from extractor.web.settings import HOW_TO_MAKE_A_SECRET, Secrets, WebSettings


def listen(settings: WebSettings, secrets: Secrets) -> socket.socket:
    """A listening socket. Without a token, it is one that only this machine can reach."""
    host, port = settings.host.strip("[]"), settings.port
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        family, *_, address = min(found, key=lambda each: each[0] != socket.AF_INET)
        if not secrets.token and not is_loopback(str(address[0])):
            raise NewwordsError(
                f"other machines can reach {host}, so it needs a token: "
                f"set NEWWORDS_WEB_TOKEN; {HOW_TO_MAKE_A_SECRET}"
            )
        listener = socket.create_server(address, family=family)
    except (OSError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise NewwordsError(
            f"cannot listen on {host}, port {port}: {cause}; --host and --port choose another"
        ) from error
    # Connections inherit this. Without it, each answer's body waits 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
    return listener


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def make_server(app: ASGIApp) -> uvicorn.Server:
    config = uvicorn.Config(
        app,
        # An access log would hold the key in /dict/ik.txt's URL.
        access_log=False,
        log_config=None,
        lifespan="off",
        ws="none",
        server_header=False,
        timeout_graceful_shutdown=5,
    )
    return uvicorn.Server(config)


def serve_until_stopped(app: ASGIApp, listener: socket.socket) -> None:
    server = make_server(app)
    # uvicorn raises the signal again once it has stopped. Ending by return closes the lexicon.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: setattr(server, "should_exit", True))
    server.run([listener])
