"""The environment's proxy, played by a server on loopback."""

import httpx
import pytest

from extractor.errors import ConfigError
from extractor.stream.feeds.routing import is_excepted
from tests.feeds.samples import STORIES, rss


@pytest.mark.parametrize(
    ("exceptions", "story"),
    [
        ("[::1]", 2),
        ("fd00::/8, ::1/128,[fe80::1]:80,<local>", 2),
        ("[::1],127.0.0.0/8", 1),
        ("fd00::/8,127.0.0.2", 1),
        ("*", 1),
    ],
)
def test_no_proxy_takes_addresses_and_ranges(start_site, poll, monkeypatch, exceptions, story):
    site, proxy = start_site("127.0.0.2"), start_site()
    url = site.serve("/feed", rss(1))
    proxy.serve(url, rss(2))
    monkeypatch.setenv("HTTP_PROXY", proxy.origin)
    monkeypatch.setenv("NO_PROXY", exceptions)
    assert [item.text for item in poll(url)] == [STORIES[story]]


@pytest.mark.parametrize(
    ("entry", "covered", "other"),
    [
        ("news.test", "http://www.news.test", "http://goodnews.test"),
        ("NEWS.test", "http://news.test", "http://127.0.0.1"),
        (".news.test", "http://www.news.test", "http://news.test"),
        ("*.news.test", "http://www.news.test", "http://goodnews.test"),
        ("news.test:443", "https://news.test", "http://news.test"),
        ("https://news.test", "https://news.test", "http://news.test"),
        ("[::1]:80", "http://[::1]", "http://[::1]:81"),
        ("fd00::/8", "http://[fd12::1]", "http://news.test"),
    ],
)
def test_what_an_entry_of_no_proxy_covers(entry, covered, other):
    assert is_excepted(httpx.URL(covered), entry)
    assert not is_excepted(httpx.URL(other), entry)


@pytest.mark.parametrize(
    ("variable", "value"),
    [("HTTPS_PROXY", "ftp://me:hush@127.0.0.1"), ("SSL_CERT_FILE", "/absent")],
)
def test_an_unusable_variable_is_named(site, poll, monkeypatch, variable, value):
    monkeypatch.setenv(variable, value)
    with pytest.raises(ConfigError, match=variable) as raised:
        poll(site.serve("/feed", rss(1)))
    assert "hush" not in str(raised.value)
