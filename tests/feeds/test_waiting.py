"""Items wait for their pages: without holding up polls, across restarts, and not for ever."""

import subprocess
import sys
import time

import pytest

from extractor.stream.feeds import full_text
from tests.feeds.samples import article, page, rss, summaries


def hanging(request):
    request.server.closing.wait()


def linking(site, *routes):
    """A feed whose items lead to these routes. A number stands for that story's page."""
    links = [
        site.handle(f"/{n}", route) if callable(route) else site.serve(f"/{n}", page(route))
        for n, route in enumerate(routes, 1)
    ]
    return site.serve("/feed", summaries(*links), headers={"ETag": '"1"'})


@pytest.mark.parametrize("pace", ["Crawl-delay: 1000", ""])
def test_pages_do_not_hold_up_polls(site, texts, pace):
    site.serve("/robots.txt", f"User-agent: *\n{pace}")
    links = site.serve("/1", page(1)), site.handle("/2", hanging)
    busy = [site.serve(path, summaries(*links)) for path in ("/a", "/b")]

    def third(request):
        """Has news only once all have been polled again. Without a link, that is not held."""
        polled = min(map(site.paths.count, ("/a", "/b", "/c"))) > 2 and "/1" in site.paths
        request.answer(summaries(*[""] * polled, summary="快讯"))

    feeds = *busy, site.handle("/c", third)
    assert texts(*feeds, count=1, interval=0.1, timeout=10_000, connections=2) == ["快讯"]


def test_a_slow_page_costs_one_article(site, texts):
    url = linking(site, hanging, 2)
    assert texts(url, timeout=1) == ["摘要", article(2)]


def test_a_site_that_hangs_is_left_alone_and_its_other_pages_come_later(site, texts):
    url = linking(site, hanging, hanging, hanging, 4)
    assert len(texts(url, timeout=0.5)) == 3
    assert "/4" not in site.paths
    assert texts(url) == [article(4)]


@pytest.mark.parametrize("status", [429, 500, 503])
def test_items_outlast_a_failing_robots_txt_a_restart_and_their_feed(site, texts, caplog, status):
    site.serve("/robots.txt", status=status)
    url = linking(site, 1, 2)
    assert texts(url) == []
    assert site.paths == ["/feed", "/robots.txt"]
    assert (
        f"2 item(s) wait for their pages: robots.txt: the server answered {status}" in caplog.text
    )
    site.serve("/robots.txt")
    site.serve("/feed", summaries())
    assert texts(url, confirm=False) == texts(url) == [article(1), article(2)]
    assert texts(url) == []


def test_they_are_tried_again_within_a_run_though_the_feed_is_unchanged(site, texts):
    statuses = iter([503, 503, 404])
    site.handle("/robots.txt", lambda request: request.answer(status=next(statuses)))
    assert texts(linking(site, 1, 2), count=2, interval=0.05) == [article(1), article(2)]


def test_one_page_that_is_unavailable_does_not_keep_the_others_back(site, texts):
    url = linking(site, lambda request: request.answer(status=503), 2)
    assert texts(url) == [article(2)]
    site.serve("/1", page(1))
    assert texts(url) == [article(1)]


def test_retry_after_outlasts_a_restart(site, texts, caplog):
    url = linking(
        site, lambda request: request.answer(status=429, headers={"Retry-After": "600"}), 2
    )
    assert texts(url) == texts(url) == []
    assert site.paths == ["/feed", "/robots.txt", "/1", "/feed"]
    assert "the site asked for a rest" in caplog.text


def test_a_long_crawl_delay_postpones_pages(site, texts, caplog):
    caplog.set_level("INFO")
    site.serve("/robots.txt", "User-agent: *\nCrawl-delay: 1000")
    assert texts(linking(site, 1, 2)) == [article(1)]
    assert "asks for 1000 s between two pages" in caplog.text and "1 item(s) wait" in caplog.text


def test_after_six_hours_an_item_keeps_the_feeds_text(site, texts, memory):
    site.serve("/robots.txt", status=503)
    url = linking(site, 1)
    assert texts(url) == []
    state = memory.load(url)
    state.waiting[0]["since"] = time.time() - 6 * 3600
    memory.save(url, state)
    assert texts(url) == ["摘要"]


def test_only_so_many_wait(site, texts, monkeypatch):
    monkeypatch.setattr(full_text, "_MOST_WAITING", 1)
    assert texts(linking(site, 1, 2)) == ["摘要", article(1)]


def test_a_run_without_full_text_passes_them_on_whole(site, poll, texts):
    site.serve("/robots.txt", status=503)
    url = site.serve("/feed", rss(1, 2))
    expected = poll(url, confirm=False)
    assert texts(url) == []
    assert poll(url) == expected and len(expected) == 2
    assert poll(url) == []


def test_a_look_up_that_hangs_does_not_hold_up_the_exit():
    program = """
import socket, threading
from extractor.stream.feeds.fetching import Fetcher
from tests.feeds.samples import feed_settings
asked = threading.Event()
socket.getaddrinfo = lambda *_: asked.set() or threading.Event().wait()
with Fetcher(feed_settings()) as fetcher:
    fetcher.start(fetcher.feed("http://news.test/", {}))
    asked.wait()
"""
    subprocess.run([sys.executable, "-c", program], check=True, timeout=120)
