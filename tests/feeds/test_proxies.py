"""The environment's proxy, played by a server on loopback."""

import ssl

import httpx
import pytest

from extractor.errors import ConfigError
from extractor.stream.feeds.routing import is_excepted
from tests.feeds.samples import STORIES, article, feed_settings, page, rss, summaries
from tests.servers.certificates import verify_as_python_3_13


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


def test_a_range_that_the_user_allows_counts_as_public(start_site, names, texts, caplog):
    """127.0.0.4 stands in for the addresses that Clash gives to all names."""
    outer, inner = start_site("127.0.0.4"), start_site("127.0.0.2")
    names["news.test"] = ["127.0.0.4"]
    links = outer.serve("/1", page(1)).replace("127.0.0.4", "news.test"), inner.serve("/2", page(2))
    feeds = [start_site().serve("/feed", summaries(*links)) for _ in "12"]
    assert texts(feeds[0]) == ["摘要", "摘要"]
    assert "feeds.allowed_ranges can allow 127.0.0.4" in caplog.text
    allowed = {"allowed_ranges": ["127.0.0.4/30", "fd00::/8"]}
    assert sorted(texts(feeds[1], **allowed)) == ["摘要", article(1)]
    # A feed in that range is a stranger's, so it cannot lead to a private address either.
    assert texts(outer.serve("/feed", status=302, headers={"Location": links[1]}), **allowed) == []
    assert inner.requests == []


def test_behind_clashs_proxy_a_feed_moves_once_the_range_is_allowed(
    site, names, poll, monkeypatch, caplog
):
    monkeypatch.setenv("HTTP_PROXY", site.origin)
    names["news.test"] = ["127.0.0.4"]
    site.serve("http://old.test/", status=301, headers={"Location": "//news.test/"})
    site.serve("http://news.test/", rss(1))
    assert poll("http://old.test/") == [] and "feeds.allowed_ranges" in caplog.text
    assert len(poll("http://old.test/", allowed_ranges=["127.0.0.4"])) == 1


def test_a_wrong_range_is_named():
    with pytest.raises(ConfigError, match=r"feeds.allowed_ranges\[0\] must be .* 198.18.0.0/15"):
        feed_settings(allowed_ranges=["198.18.0.0/33"])


@pytest.mark.parametrize("is_trusted", [False, True])
def test_pages_whose_names_only_the_proxy_knows(
    site, names, texts, monkeypatch, caplog, is_trusted
):
    monkeypatch.setenv("HTTP_PROXY", site.origin)
    names["inner.test"] = ["127.0.0.2"]
    site.serve("http://news.test/1", page(1))
    site.serve("http://news.test/feed", summaries("/1", "http://inner.test/"))
    found = texts("http://news.test/feed", trust_proxy=is_trusted)
    assert sorted(found) == ["摘要", article(1) if is_trusted else "摘要"]
    assert ("feeds.trust_proxy" in caplog.text) is not is_trusted
    assert not any("inner" in path for path in site.paths)


@pytest.mark.parametrize("signed", ["feed", "proxy"])
def test_an_ordinary_private_authority_is_trusted_once_named(
    start_site, poll, certificates, monkeypatch, caplog, signed
):
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificates.server)
    site = start_site(tls=tls)
    origin = site.origin.replace("http:", "https:")
    url = f"{origin}/feed" if signed == "feed" else "http://news.test/feed"
    site.serve(url.removeprefix(origin), rss(1))
    monkeypatch.setenv("HTTP_PROXY", origin)
    verify_as_python_3_13(monkeypatch)
    assert poll(url) == [] and "CERTIFICATE_VERIFY_FAILED" in caplog.text
    monkeypatch.setenv("SSL_CERT_FILE", str(certificates.authority))
    assert len(poll(url)) == 1
