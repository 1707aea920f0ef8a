"""A web server on loopback whose answers each test sets. All stories are invented."""

import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

import pytest


class Request(NamedTuple):
    path: str
    headers: dict
    time: float


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(Request(self.path, dict(self.headers), time.monotonic()))
        with suppress(ConnectionError):
            self.server.routes[self.path](self)

    def answer(self, body=b"", status=200, headers=()):
        self.send_response(status)
        for name, value in dict(headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body.encode() if isinstance(body, str) else body)

    def log_message(self, *_):
        pass


class Site(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.routes, self.requests = {}, []
        self.closing = threading.Event()

    def handle(self, path, route):
        self.routes[path] = route
        return f"http://127.0.0.1:{self.server_port}{path}"

    def serve(self, path, body=b"", status=200, headers=()):
        """Answers 304 to a request that has the ETag among `headers`."""

        def route(request):
            if request.headers.get("If-None-Match", "") == dict(headers).get("ETag"):
                request.answer(status=304)
            else:
                request.answer(body, status, headers)

        return self.handle(path, route)


@pytest.fixture
def start_site():
    sites = []

    def start():
        sites.append(site := Site())
        threading.Thread(target=site.serve_forever, args=(0.01,), daemon=True).start()
        return site

    yield start
    for site in sites:
        site.closing.set()
        site.shutdown()
        site.server_close()


@pytest.fixture
def site(start_site):
    return start_site()
