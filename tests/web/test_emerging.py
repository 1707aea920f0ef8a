from datetime import timedelta

import feedparser
import httpx
import pytest
from playwright.sync_api import expect

from extractor.lexicon.storage.connection import connect
from extractor.web.settings import Secrets
from tests.lexicon.desk import Desk
from tests.lexicon.newsroom import START, Newsroom
from tests.web.harness import MARKUP, POLL_KEY, TOKEN, analyzer


def read_feed(site, **query):
    answer = site.get("/emerging.atom", params=query)
    feed = feedparser.parse(answer.content, response_headers=dict(answer.headers))
    assert (feed.version, feed.bozo) == ("atom10", False)
    return feed


@pytest.fixture
def add(redis_url, lexicon):
    """Adds documents that have these tokens, ten days after the news began."""
    with connect(redis_url) as connection:
        writer, newsroom = Desk(connection, analyzer()), Newsroom()
        when = {"published": START + timedelta(10)}
        yield lambda tokens, count, **more: writer.add(
            newsroom.stories(tokens, count, **when | more)
        )


def test_a_word_keeps_its_one_entry_in_the_feed(site, add, serve, redis_url):
    (before,) = read_feed(site, kind="name").entries
    assert (before.title, before.tags[0].term) == ("星槎号", "name")
    assert "4 documents since 2025-03-01" in before.summary
    assert site.get(before.link).status_code == 200
    add("[星槎號]", 9)
    (after,) = read_feed(serve(redis_url), lang="zh", limit=1).entries
    assert (after.id, after.updated) == (before.id, before.updated)
    assert after.title == "星槎號" and "以来 13 篇" in after.summary
    assert read_feed(site, kind="word,term").entries == []


def test_users_text_stays_text_in_the_feed(site, add, lexicon):
    lexicon.accept("<b>&稻", kind="word")
    add("\x0b ]]> [<b>&稻]", 3, source=MARKUP, url="javascript:alert(1)")
    (entry,) = read_feed(site, kind="word").entries
    assert entry.title == "<b>&稻" and "]]><b>&稻" in entry.summary and MARKUP in entry.summary
    assert entry.title_detail.type == entry.summary_detail.type == "text/plain"
    assert [link.rel for link in entry.links] == ["alternate"]


def test_the_feeds_own_link_fetches_the_same_feed(serve, lexicon, redis_url):
    site = serve(redis_url, Secrets(TOKEN, "a+key/with+pluses=="))
    assert site.get("/emerging.atom").status_code == 401
    first = site.get("/emerging.atom?key=a+key/with+pluses==&lang=zh&limit=1&as_of=2025-03-12")
    own = next(link for link in feedparser.parse(first.content).feed.links if link.rel == "self")
    assert site.get(own.href).content == first.content
    assert all(part in own.href for part in ("lang=zh", "limit=1", "as_of=2025-03-12"))


def test_an_unchanged_feed_is_not_sent_again(site, add):
    known = {"If-None-Match": site.get("/emerging.atom").headers["etag"]}
    assert site.get("/emerging.atom", headers=known).status_code == 304
    add("[星槎号]", 1)
    assert site.get("/emerging.atom", headers=known).status_code == 200


@pytest.mark.parametrize(
    "told", [{"X-Forwarded-Proto": "https"}, {"Forwarded": "for=192.0.2.1;proto=https"}]
)
def test_behind_a_proxy_on_another_host_the_links_are_https(guarded_site, told):
    headers = told | {"Host": "words.example"}
    with httpx.Client(transport=httpx.HTTPTransport(local_address="127.0.0.2")) as proxy:
        url = guarded_site.base_url.join(f"/emerging.atom?key={POLL_KEY}")
        feed = feedparser.parse(proxy.get(url, headers=headers).content)
    links = [link.href for link in feed.feed.links] + [entry.link for entry in feed.entries]
    assert len(links) == 4 and all(link.startswith("https://words.example/") for link in links)


def test_an_empty_lexicon_has_an_empty_feed(serve, redis_url):
    assert read_feed(serve(redis_url)).entries == []


def test_the_api_gives_the_rise(site):
    page = site.get("/api/words?sort=emerging&kind=name").json()
    assert page["total"] == 1
    assert page["words"][0].items() >= {("emerged", "2025-03-01"), ("documents_since", 4)}
    assert site.get("/api/export?sort=emerging&kind=name&to=pkuseg").text == "星槎号\n"
    assert site.get("/api/words?sort=emerging&as_of=2025-03-12").json()["total"] == 0


def test_the_overview_tells_a_story_once_and_by_its_explanation(site, add, lexicon):
    lexicon.accept(["潮生稻", "潮生稻田"], kind="word")
    add("[潮生稻田]", 3)
    add("[潮生稻]", 2)
    add("[潮生稻] 是 指 耐盐 水稻 ,", 1, published=START + timedelta(10, 60))
    add("[潮生稻]", 1, published=START + timedelta(10, 120))
    common = site.get("/?show=common").text.partition('id="emerging"')[2].partition("<form")[0]
    assert "<mark>潮生稻</mark>是指" in common
    assert "潮生稻田" not in common and "星槎号" not in common


def test_a_month_and_a_year_have_a_page_of_coinages(site, add, lexicon, visit):
    lexicon.accept("潮生稻", kind="word")
    add("[潮生稻]", 4, published=START + timedelta(40), source=MARKUP)
    page = visit(site, "/coined")
    words = page.locator("#coined .word")
    expect(words.first).to_have_text("潮生稻")
    page.get_by_role("link", name="Mar", exact=True).click()
    expect(page.locator("h1")).to_have_text("Coinages of 2025-03")
    assert "星槎号" in words.all_inner_texts() and "潮生稻" not in words.all_inner_texts()
    page.goto("/words/潮生稻")
    page.locator("#sources").get_by_text(MARKUP).click()
    expect(page.locator("#words .word")).to_have_text(["潮生稻", "星槎号"])
    assert site.get("/coined?period=2025-13").status_code == 422
    (row,) = site.get("/api/words?sort=coined&since=2025-04").json()["words"]
    assert 0 < row["coinage"] < 1
