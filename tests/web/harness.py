"""A running dashboard, and the invented news that fills it."""

import os
import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager
from functools import cache

from extractor.analysis import AnalysisSettings
from extractor.config import Settings
from extractor.lexicon.storage.connection import connect
from extractor.lexicon.storage.store import Store
from extractor.pipeline.loading import load_analyzer
from extractor.web.app import create_app
from extractor.web.server import listen, make_server, url_of
from extractor.web.services import Services
from extractor.web.settings import Secrets, WebSettings

TOKEN = "the-token-of-the-tests"
POLL_KEY = "the-poll-key-of-the-tests"
NEWWORDS = [sys.executable, "-m", "extractor"]

ACCEPTED = {"星槎号": "name", "鹭汀岛": "place", "潮汐经济": "term"}
# More than one batch of the review queue.
CANDIDATES = [f"{first}{second}礁" for first in "鲎鳐鲣鲷鲳鳀" for second in "岬屿汊浦湄"]
MARKUP = "<img src=x onerror=alert(1)><script>alert(2)</script>"
NEWS = [
    {
        "title": f"第{day}天的渡轮",
        "text": text,
        "url": f"https://example.com/{day}",
        "source": "示例日报",
        "published": f"2025-03-{day:02}T08:00:00+08:00",
    }
    for day, text in {
        1: "𠮷家的孩子望着星槎号，盼它早点靠岸。",
        3: "大家都在谈潮汐经济。鹭汀岛，就是一例。",
        9: "清晨，星槎号驶离码头，开往鹭汀岛。",
        10: "傍晚，鷺汀島的居民等来了星槎号。",
        11: "海图上新标出了" + "、".join(CANDIDATES) + "。",
    }.items()
]


@cache
def analyzer():
    return load_analyzer(Settings().section("analysis", AnalysisSettings, method="rules"))


@contextmanager
def serving(place, secrets=None):
    """The address of a dashboard that runs on a thread."""
    secrets = secrets or Secrets()
    with listen(WebSettings("127.0.0.1", 0), secrets) as listener, connect(place) as connection:
        url = url_of(listener).rstrip("/")
        server = make_server(create_app(Services(Store(connection, Settings()), secrets, analyzer)))
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            yield url
        finally:
            server.should_exit = server.force_exit = True
            thread.join()


def newwords(*arguments, **options):
    """Runs a command with none of the user's settings."""
    plain = {name: value for name, value in os.environ.items() if not name.startswith("NEWWORDS_")}
    command = [*NEWWORDS, *map(str, arguments)]
    return subprocess.run(command, env=plain, capture_output=True, encoding="utf-8", **options)


def find_chromium():
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "chrome"))), None)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    offline = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_chromium(), args=offline)
