"""A web server on loopback whose answers each test sets. All stories are invented."""

import os
import socket
import threading
from contextlib import closing, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import islice
from typing import NamedTuple

import pytest

from extractor.documents import InputSettings
from extractor.stream.feeds import answers, feed, polling, sites
from extractor.stream.feeds.memory import FolderMemory
from extractor.stream.feeds.polling import Poller
from tests.feeds.samples import feed_settings


class Request(NamedTuple):
    path: str
    headers: dict


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(Request(self.path, dict(self.headers)))
        with suppress(ConnectionError):
            self.server.routes.get(self.path, lambda _: self.answer(status=404))(self)

    def answer(self, body=b"", status=200, headers=()):
        self.send_response(status)
        for name, value in dict(headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body.encode() if isinstance(body, str) else body)

    def log_message(self, *_):
        pass


class Site(ThreadingHTTPServer):
    def __init__(self, address):
        super().__init__((address, 0), Handler)
        self.origin = f"http://{address}:{self.server_port}"
        self.routes, self.requests = {}, []
        self.closing = threading.Event()

    def handle(self, path, route):
        self.routes[path] = route
        return self.origin + path

    @property
    def paths(self):
        return [request.path for request in self.requests]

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
    started = []

    def start(address="127.0.0.1", tls=None):
        started.append(site := Site(address))
        if tls:
            site.socket = tls.wrap_socket(site.socket, server_side=True)
        threading.Thread(target=site.serve_forever, args=(0.01,), daemon=True).start()
        return site

    yield start
    for site in started:
        site.closing.set()
        site.shutdown()
        site.server_close()


@pytest.fixture
def site(start_site):
    return start_site()


class Clock:
    """Stands in for the module `time`, and moves only when someone sleeps."""

    now = 0.0

    def monotonic(self):
        return self.now

    def time(self):
        return 1_750_000_000 + self.now

    def sleep(self, seconds):
        self.now += seconds


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    for module in (answers, feed, polling, sites):
        monkeypatch.setattr(module, "time", clock)
    return clock


@pytest.fixture
def memory(tmp_path):
    return FolderMemory(tmp_path / "state")


@pytest.fixture
def poll(memory):
    """A run of a new poller: once, or until it has `count` items."""

    def poll(*urls, count=None, confirm=True, options=None, **changes):
        settings = feed_settings(**changes)
        poller = Poller(list(urls), memory, settings, options or InputSettings(), once=not count)
        items = []
        with closing(poller.deliveries()) as batches:
            for batch in islice(batches, 200):
                items += batch.items
                if batch.done and confirm:
                    batch.done()
                if count and len(items) >= count:
                    break
        return items

    return poll


@pytest.fixture
def texts(poll, names):
    """The texts of the new items, under `--full-text`."""
    return lambda *urls, **changes: [item.text for item in poll(*urls, full_text=True, **changes)]


@pytest.fixture(autouse=True)
def no_proxies(monkeypatch):
    for name in list(os.environ):
        if name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)


@pytest.fixture
def names(monkeypatch):
    """A stand-in resolver: a name to its loopback addresses, or to a function that gives them."""
    known, resolve = {}, socket.getaddrinfo

    def look_up(host, port, *arguments, **options):
        host = host.decode() if isinstance(host, bytes) else host
        found = known.get(host, [host] if host.startswith("127.") else [])
        if not (addresses := found() if callable(found) else found):
            raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")
        return [row for each in addresses for row in resolve(each, port, *arguments, **options)]

    monkeypatch.setattr(socket, "getaddrinfo", look_up)
    return known
