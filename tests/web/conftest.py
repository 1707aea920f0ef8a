from contextlib import ExitStack
from datetime import datetime

import httpx
import pytest
import redis
from playwright.sync_api import expect

from extractor import Lexicon
from extractor.documents import Document, Refusal
from extractor.lexicon.storage.connection import connect
from extractor.web.settings import Secrets
from tests.lexicon.desk import Desk
from tests.servers.support import PATIENCE_SECONDS, unavailable
from tests.servers.valkey import RedisServer
from tests.web import harness


def documents():
    for news in harness.NEWS:
        yield Document(**news | {"published": datetime.fromisoformat(news["published"])})
    yield Document(
        f"有人写道{harness.MARKUP}，星槎号来了。",
        title=harness.MARKUP,
        source=harness.MARKUP,
        url="javascript:alert(3)",
        published=datetime.fromisoformat("2025-03-12T08:00:00+08:00"),
    )


@pytest.fixture(scope="session")
def dumped_news(tmp_path_factory):
    """The keys of a lexicon that has read the news.

    Its words are accepted first, so that they are found whatever the model makes of them.
    """
    with (
        RedisServer(tmp_path_factory.mktemp("redis")) as server,
        Lexicon.open(server.url) as lexicon,
        connect(server.url) as connection,
    ):
        for word, kind in harness.ACCEPTED.items():
            lexicon.accept(word, kind=kind)
        lexicon.accept(harness.CANDIDATES, kind="place")
        analyzer = harness.analyzer.__wrapped__()
        writer = Desk(connection, analyzer)
        analyzer.learn(writer.feedback())
        items = [(document, analyzer.analyze_all([document.content])) for document in documents()]
        for item in [*items, Refusal("news.jsonl:7", harness.MARKUP)]:
            writer.add([item])
        lexicon.undo(harness.CANDIDATES)
        return {key: connection.client.dump(key) for key in connection.client.scan_iter()}


@pytest.fixture
def lexicon(redis_url, dumped_news):
    with redis.Redis.from_url(redis_url) as client, client.pipeline() as pipeline:
        for key, value in dumped_news.items():
            pipeline.restore(key, 0, value)
        pipeline.execute()
    with Lexicon.open(redis_url) as opened:
        yield opened


@pytest.fixture
def serve():
    """Starts a dashboard, and gives a client of it."""
    with ExitStack() as stack:

        def start(place, secrets=None):
            url = stack.enter_context(harness.serving(place, secrets))
            client = httpx.Client(base_url=url, timeout=120, trust_env=False)
            return stack.enter_context(client)

        yield start


@pytest.fixture
def site(serve, lexicon, redis_url):
    return serve(redis_url)


@pytest.fixture
def guarded_site(serve, lexicon, redis_url):
    return serve(redis_url, Secrets(harness.TOKEN, harness.POLL_KEY))


@pytest.fixture(scope="module")
def browser():
    if not harness.find_chromium():
        unavailable("no Chromium is installed")
    expect.set_options(timeout=PATIENCE_SECONDS * 1000)
    with harness.chromium() as launched:
        yield launched


@pytest.fixture
def visit(browser):
    troubles = []

    def open_page(site, path, **options):
        home = str(site.base_url)
        context = browser.new_context(base_url=home, **{"locale": "en-US"} | options)
        page = stack.enter_context(context).new_page()
        page.set_default_timeout(PATIENCE_SECONDS * 1000)
        page.on("pageerror", troubles.append)
        page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
        page.on("console", lambda line: "Security Policy" in line.text and troubles.append(line))
        page.on("request", lambda sent: sent.url.startswith(home) or troubles.append(sent.url))
        page.goto(path)
        return page

    with ExitStack() as stack:
        yield open_page
    assert troubles == []
