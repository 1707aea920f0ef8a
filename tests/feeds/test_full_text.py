"""`--full-text`. Every name leads to a server of the test's own, through a stand-in resolver."""

import gzip
import ssl
import string
import time
from functools import partial
from types import SimpleNamespace
from urllib.parse import quote

import pytest
import trustme

from extractor.stream.feeds import guard, sites
from tests.feeds.samples import STORIES, article, page, summaries

# Stands in for a public address.
PUBLIC = "127.0.0.3"


@pytest.fixture
def public_site(start_site, monkeypatch):
    monkeypatch.setattr(guard, "is_public", lambda address: address == PUBLIC)
    return partial(start_site, PUBLIC)


def named(url, name):
    return f"{url.partition('//')[0]}//{name}:{url.rpartition(':')[2]}"


def test_pages_are_fetched_only_on_request_and_only_once(site, poll, texts):
    first, second = site.serve("/1", page(1)), site.serve("/2", page(2))
    assert poll(site.serve("/feed", summaries(first)))[0].text == "摘要"
    url = site.serve("/feed", summaries(first, second))
    assert texts(url) == [article(2)]
    assert texts(url) == []
    assert site.paths == ["/feed", "/feed", "/robots.txt", "/2", "/feed"]
    assert site.requests[3].headers["User-Agent"].startswith("newwords/")


def test_a_page_may_be_moved_compressed_and_in_a_legacy_encoding(site, texts):
    site.serve(
        "/new", gzip.compress(page(1).encode("gb18030")), headers={"Content-Encoding": "gzip"}
    )
    site.serve("/old", status=301, headers={"Location": "/new"})
    assert texts(site.serve("/feed", summaries("/old"))) == [article(1)]


def test_a_short_article_comes_without_the_menus(site, texts):
    menu = "".join(f'<li><a href="/{n}">第{n}个频道</a></li>' for n in range(40))
    site.serve("/1", f'<html><body><ul>{menu}</ul><div class="content"><p>{STORIES[1]}</p></div>')
    assert texts(site.serve("/feed", summaries("/1"))) == [STORIES[1]]


def test_a_feed_with_more_text_than_the_page_keeps_it(site, texts):
    link = site.serve("/1", page(1))
    assert texts(site.serve("/feed", summaries(link, summary="长" * 999))) == ["长" * 999]


BROKEN = {
    "404 Not Found": lambda request: request.answer(status=404),
    "no article": lambda request: request.answer("<html><body></body></html>"),
    "not to a page": lambda request: request.answer("%", headers={"Content-Type": "image/png"}),
    "feeds.max_bytes": lambda request: request.answer(page(1) * 200),
    "100,000 bytes": lambda request: request.answer(gzip.compress(page(1).encode() * 200)),
    "5 redirects": lambda request: request.answer(status=302, headers={"Location": "/bad"}),
    "no http(s)": lambda request: request.answer(status=302, headers={"Location": "file:///none"}),
    "disconnected": lambda request: None,
}


@pytest.mark.parametrize("cause", BROKEN)
def test_a_page_that_fails_leaves_the_summary(site, texts, caplog, cause):
    url = site.serve("/feed", summaries(site.handle("/bad", BROKEN[cause]), "/2"))
    site.serve("/2", page(2))
    assert texts(url, max_bytes=100_000) == ["摘要", article(2)]
    assert cause in caplog.text


def test_a_notice_on_every_page_does_not_replace_the_summaries(site, texts):
    links = [site.serve(f"/{n}", page(1)) for n in range(2)]
    assert texts(site.serve("/feed", summaries(*links))) == ["摘要", "摘要"]
    later = summaries(site.serve("/later", page(1))).replace(">1<", ">3<")
    assert texts(site.serve("/feed", later)) == ["摘要"]


@pytest.mark.parametrize("with_teaser", [False, True])
def test_nor_does_a_notice_that_several_feeds_lead_to(site, texts, with_teaser):
    def feed(number):
        teaser = f"<p>{STORIES[number]}</p>" * with_teaser
        notice = "<p>本文为付费内容，订阅后可以阅读全文，已经订阅的读者请先登录。</p>" * 9
        link = site.serve(f"/{number}", f"<html><body><article>{teaser}{notice}</article>")
        return site.serve(f"/feed{number}", summaries(link, summary=STORIES[number]))

    assert sorted(texts(feed(1), feed(2), feed(3))) == sorted(STORIES[n] for n in (1, 2, 3))
    assert texts(feed(1), feed(4)) == [STORIES[4]]  # A later run remembers it.


def test_one_story_in_several_feeds_is_no_notice(site, texts):
    feeds = [
        site.serve("/a", summaries(site.serve("/1", page(1)))),
        site.serve("/b", summaries("/1#top", summary="提要")),
    ]
    assert texts(*feeds) == [article(1)] * 2
    tracked = site.serve("/c", summaries(site.serve("/1?from=c", page(1))))
    assert texts(feeds[0], tracked) == [article(1)]


@pytest.mark.parametrize("encoding", ["gb18030", "big5", "utf-8"])
def test_a_redirect_gets_its_raw_bytes_back(site, texts, encoding):
    path = "/新聞 一?欄目=甲%20".encode(encoding)
    site.serve(quote(path, safe=string.punctuation), page(1))
    site.serve("/old", status=302, headers={"Location": path.decode("latin-1")})
    assert texts(site.serve("/feed", summaries("/old"))) == [article(1)]


def refreshing(content, body="<html><body><p>正在跳转</p></body></html>"):
    return body.replace(
        "<html>", f'<html><head><META HTTP-EQUIV="Refresh" content="{content}"></head>'
    )


@pytest.mark.parametrize("content", ["0;url=/1?a&amp;b", "3; URL = '1?a&b'", "0.5, /1?a&b"])
def test_a_meta_refresh_is_followed(site, texts, content):
    site.serve("/1?a&b", page(1))
    link = site.serve("/old", refreshing(content))
    assert texts(site.serve("/feed", summaries(link))) == [article(1)]


def test_a_refresh_takes_no_article_away_and_does_not_go_round_for_ever(site, texts, caplog):
    site.serve("/2", page(2))
    short = f"<html><body><p>{STORIES[3]}</p></body></html>"
    links = [
        site.serve("/long", refreshing("0;url=/2", page(1))),
        site.serve("/short", refreshing("600;url=/2", short)),
        site.serve("/round", refreshing("0;url=/round")),
    ]
    assert texts(site.serve("/feed", summaries(*links, summary=""))) == [article(1), STORIES[3], ""]
    assert "5 redirects" in caplog.text


@pytest.mark.parametrize("agent", ["*", "newwords"])
def test_robots_txt_is_obeyed_also_after_a_redirect(site, texts, agent, clock, monkeypatch):
    async def sleep(seconds):
        pauses.append(seconds)

    pauses = []
    monkeypatch.setattr(sites, "asyncio", SimpleNamespace(sleep=sleep))
    site.serve("/robots.txt", f"User-agent: {agent}\nDisallow: /*.members$\nCrawl-delay: 0.2")
    closed = site.serve("/1.members", page(1))
    moved = site.serve("/moved", status=302, headers={"Location": closed})
    feeds = site.serve("/a", summaries(closed, moved)), site.serve("/b", summaries("/2"))
    site.serve("/2", page(2))
    assert sorted(texts(*feeds)) == ["摘要", "摘要", article(2)]
    assert sorted(site.paths[2:]) == ["/2", "/moved", "/robots.txt"]
    assert pauses == [0, 0.2]


@pytest.mark.parametrize("status", [200, 204, 403, 404])
def test_an_empty_or_missing_robots_txt_allows_all(site, texts, status):
    site.serve("/robots.txt", status=status)
    assert texts(site.serve("/feed", summaries(site.serve("/1", page(1))))) == [article(1)]


def test_feeds_that_link_to_one_host_share_its_connections(start_site, public_site, texts):
    def slowly(request):
        events.append("asked")
        time.sleep(0.1)
        events.append("answered")
        request.answer(page(1))

    pages, events = public_site(), []
    feeds = [start_site().serve("/feed", summaries(pages.handle("/1", slowly))) for _ in range(3)]
    assert texts(*feeds, connections_per_host=1) == [article(1)] * 3
    assert events == ["asked", "answered"] * 3


def test_pages_get_neither_the_login_nor_the_cookies_of_the_feed(site, texts):
    link = site.serve("/1", page(1)).replace("://", "://admin:guess@")
    url = site.serve("/feed", summaries(link), headers={"Set-Cookie": "session=hush"})
    assert texts(url.replace("://", "://reader:hush@")) == [article(1)]
    assert not {"Authorization", "Cookie"} & site.requests[-1].headers.keys()


@pytest.mark.parametrize(
    "way", ["address", "name", "one of two", "redirect", "refresh", "robots.txt"]
)
def test_no_link_leads_to_a_private_address(site, start_site, public_site, names, texts, way):
    inner, outer = start_site("127.0.0.2"), public_site()
    secret = inner.serve("/secret", page(1))
    names |= {"inner.test": ["127.0.0.2"], "both.test": [PUBLIC, "127.0.0.2"]}
    if way == "robots.txt":
        outer.serve("/robots.txt", status=302, headers={"Location": secret})
    link = {
        "address": secret,
        "name": named(secret, "inner.test"),
        "one of two": named(secret, "both.test"),
        "refresh": outer.serve("/refresh", refreshing(f"0;url={secret}")),
    }.get(way) or outer.serve("/1", status=302, headers={"Location": secret})
    assert texts(site.serve("/feed", summaries(link))) == ["摘要"]
    assert inner.requests == []


def test_a_name_is_looked_up_once_for_a_request(site, public_site, names, texts):
    outer = public_site()
    # Nothing listens at the later address, so a second look-up would lose the page.
    answers = iter([[PUBLIC], [PUBLIC]])
    names["news.test"] = lambda: next(answers, ["127.0.0.2"])
    link = named(outer.serve("/1", page(1)), "news.test")
    assert texts(site.serve("/feed", summaries(link))) == [article(1)]
    assert outer.requests[-1].headers["Host"] == f"news.test:{outer.server_port}"


def test_a_public_feed_cannot_turn_its_own_name_private(public_site, names, texts, caplog):
    answers = iter([[PUBLIC]])
    names["news.test"] = lambda: next(answers, ["127.0.0.2"])
    assert texts(named(public_site().serve("/feed", summaries("/1")), "news.test")) == ["摘要"]
    assert "no public address" in caplog.text


def test_a_private_feed_opens_only_its_own_port(site, start_site, texts):
    other = start_site()
    secret = other.serve("/secret", page(1))
    links = secret, site.serve("/moved", status=302, headers={"Location": secret})
    assert texts(site.serve("/feed", summaries(*links))) == ["摘要", "摘要"]
    assert other.requests == []


def test_a_private_feed_that_moves_to_another_port_opens_that_too(site, start_site, texts):
    moved = start_site()
    target = moved.serve("/feed", summaries(moved.serve("/1", page(1))))
    assert texts(site.serve("/feed", status=301, headers={"Location": target})) == [article(1)]


@pytest.mark.parametrize("way", ["address", "its own name", "after a private feed"])
def test_a_public_feed_is_not_followed_to_a_private_address(
    site, public_site, names, poll, caplog, way
):
    inner, answers = site.serve("/inner", summaries("/1")), iter([[PUBLIC]])
    names["news.test"] = lambda: next(answers, ["127.0.0.1"])
    target = named(inner, "news.test") if way == "its own name" else inner
    url = named(public_site().serve("/feed", status=302, headers={"Location": target}), "news.test")
    if way == "after a private feed":
        url = site.serve("/feed", status=302, headers={"Location": url})
    assert poll(url) == []
    assert "/inner" not in site.paths and "redirect is not followed" in caplog.text


def test_a_public_feed_may_move_to_another_public_address(public_site, poll):
    target = public_site().serve("/feed", summaries("/1"))
    assert len(poll(public_site().serve("/feed", status=301, headers={"Location": target}))) == 1


def test_behind_a_proxy_a_feed_may_move_to_a_name_that_only_the_proxy_knows(
    start_site, names, poll, monkeypatch
):
    proxy = start_site()
    monkeypatch.setenv("HTTP_PROXY", proxy.origin)
    names["inner.test"] = ["127.0.0.2"]
    for name in ("news", "inner"):
        proxy.serve(f"http://{name}.test/", summaries("/1"))
        proxy.serve(f"http://old.test/{name}", status=301, headers={"Location": f"//{name}.test/"})
    [item] = poll("http://old.test/news", "http://old.test/inner")
    assert item.source == "news.test" and "http://inner.test/" not in proxy.paths


def test_a_private_feed_may_link_to_its_own_host_at_any_of_its_addresses(site, names, texts):
    names["intranet.test"] = ["::1", "127.0.0.2", "127.0.0.1"]
    site.serve("/1", page(1))
    assert texts(named(site.serve("/feed", summaries("/1")), "intranet.test")) == [article(1)]


def test_a_proxy_is_not_asked_for_a_private_address(site, start_site, names, texts, monkeypatch):
    proxy = start_site()
    monkeypatch.setenv("HTTP_PROXY", proxy.origin)
    monkeypatch.setattr(guard, "is_public", lambda address: address == PUBLIC)
    names |= {"inner.test": ["127.0.0.2"], "news.test": [PUBLIC]}
    proxy.serve("http://news.test/1", page(1))
    url = site.serve("/feed", summaries("http://inner.test/1", "http://news.test/1"))
    assert texts(url) == ["摘要", article(1)]
    assert proxy.paths == ["http://news.test/robots.txt", "http://news.test/1"]


def test_a_certificate_is_checked_against_the_name(
    site, public_site, names, texts, monkeypatch, tmp_path
):
    authority, tls = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("news.test").configure_cert(tls)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    names |= {"news.test": [PUBLIC], "other.test": [PUBLIC]}
    link = public_site(tls).serve("/1", page(1)).replace("http:", "https:")
    url = site.serve("/feed", summaries(named(link, "other.test"), named(link, "news.test")))
    assert texts(url) == ["摘要", article(1)]


def test_which_addresses_are_public():
    """Only their text is looked at."""
    private = "127.0.0.1 10.1.2.3 172.16.0.1 192.168.0.1 169.254.0.1 100.64.0.1 0.0.0.0 224.0.0.1"
    private += " :: ::1 fe80::1%1 fd00::1 fec0::1 ff02::1"
    private += " ::ffff:127.0.0.1 ::127.0.0.1 64:ff9b::10.1.2.3 2002:7f00:1::"
    assert [address for address in private.split() if guard.is_public(address)] == []
    assert all(map(guard.is_public, ["1.2.3.4", "2400::1", "::ffff:1.2.3.4", "64:ff9b::1.2.3.4"]))
