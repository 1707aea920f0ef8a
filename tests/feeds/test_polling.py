import gzip
from email.utils import formatdate
from itertools import pairwise

import pytest

from extractor.documents import Document, InputError, InputSettings
from extractor.lexicon.storage.identities import identify
from extractor.stream.feeds.answers import retry_after
from extractor.stream.feeds.memory import FeedState, digest
from extractor.stream.feeds.polling import backoff
from extractor.stream.feeds.subscriptions import read_subscriptions
from tests.feeds.samples import STORIES, atom, feed_settings, json_feed, rss, summaries
from tests.servers.support import free_port


def stories(items):
    numbers = {text: number for number, text in STORIES.items()}
    return [numbers[item.text] for item in items]


@pytest.mark.parametrize("encoding", ["utf-8", "gb18030", "utf-16"])
@pytest.mark.parametrize("kind", [rss, atom, json_feed])
def test_each_kind_of_feed_gives_the_same_documents_oldest_first(site, poll, kind, encoding):
    body = gzip.compress(kind(2, 1).encode(encoding))
    headers = {"Content-Encoding": "gzip", "Content-Type": "text/xml; charset=iso-8859-1"}
    url = site.serve("/feed", body, headers=headers)
    first, _ = documents = poll(url)
    assert stories(documents) == [1, 2]
    assert (first.url, first.source) == (url.replace("/feed", "/story/1"), "127.0.0.1")
    assert first.published.timestamp() == 1709251200


@pytest.mark.parametrize("kind", [rss, atom, json_feed])
def test_a_story_that_was_cut_inside_a_character_is_kept(site, poll, kind):
    text = STORIES[1].encode()
    (document,) = poll(site.serve("/feed", kind(1).encode().replace(text, text[:-1])))
    assert document.text == STORIES[1][:-1]


def test_feeds_of_one_site_may_use_the_same_ids(site, poll):
    first, second = poll(site.serve("/a", rss(1)), site.serve("/b", rss(1)))
    assert first.id != second.id


@pytest.mark.parametrize("parameter", ["code", "keyword", "author"])
def test_feeds_that_differ_only_in_a_masked_parameter_keep_their_ids_apart(site, poll, parameter):
    items = poll(*(site.serve(f"/rss?{parameter}=hush{n}", rss(1, 2, 3)) for n in (1, 2)))
    assert len({item.id for item in items}) == 6
    assert "hush" not in repr(items)


def test_the_state_of_release_0_1_still_knows_its_items(site, poll, memory):
    url = site.serve("/rss?code=1", rss(2, 1))
    released_id = f"{digest(url.replace('code=1', 'code=***'))}/1"
    memory.save(url, FeedState(seen=[digest(released_id)]))
    assert stories(poll(url)) == [2]


def test_without_that_state_the_lexicon_of_release_0_1_still_knows_them(site, poll):
    (item,) = poll(site.serve("/rss?code=1", summaries("/1", summary=STORIES[1])))
    (released,) = identify(Document(STORIES[1])).stored
    assert released in identify(item).all


def test_a_notice_under_many_titles_is_no_text(site, poll):
    notice = "本文为付费内容，订阅后可阅读全文。" * 5
    items = poll(site.serve("/feed", summaries("/1", "/2", "/3", summary=notice)))
    assert [item.content.strip() for item in items] == ["第1条", "第2条", "第3条"]


def test_a_feed_that_has_turned_over_since_the_last_poll_is_named(site, poll, caplog):
    poll(site.serve("/feed", rss(1)))
    poll(site.serve("/feed", rss(2, 1)))
    assert "come and gone" not in caplog.text
    poll(site.serve("/feed", rss(4, 3)))
    assert "come and gone" in caplog.text


def test_a_restart_asks_conditionally_and_repeats_nothing(site, poll):
    changed = "Tue, 05 Mar 2024 08:00:00 GMT"
    url = site.serve("/feed", rss(2, 1), headers={"ETag": '"é1"', "Last-Modified": changed})
    assert stories(poll(url)) == [1, 2]
    assert poll(url) == []
    assert site.requests[1].headers["If-None-Match"] == '"é1"'
    assert site.requests[1].headers["If-Modified-Since"] == changed
    site.serve("/feed", rss(3, 2))
    assert stories(poll(url)) == [3]
    site.serve("/feed", rss(3, 2, 1))
    assert poll(url) == []


def test_what_was_not_confirmed_comes_again(site, poll):
    url = site.serve("/feed", rss(1), headers={"ETag": '"1"'})
    assert stories(poll(url, confirm=False)) == stories(poll(url)) == [1]


def test_memory_of_items_is_bounded(site, poll, memory):
    for number in STORIES:
        url = site.serve("/feed", rss(number))
        poll(url, remembered_items=1)
    assert len(memory.load(url).seen) == 2


def test_a_refused_item_is_read_once_a_flag_settles_it(site, poll):
    body = rss(1).replace("1 Mar 2024", "01/03/2024")
    url = site.serve("/feed", body, headers={"ETag": '"1"'})
    assert "--dates" in poll(url)[0].reason
    assert poll(url) == []
    assert stories(poll(url, options=InputSettings(dates="dmy"))) == [1]


def test_a_cut_feed_gives_only_its_whole_items(site, poll, caplog):
    url = site.serve("/feed", rss(1, 2).partition("报名")[0], headers={"ETag": '"1"'})
    assert stories(poll(url)) == [1]
    assert "cut short" in caplog.text
    site.serve("/feed", rss(1, 2), headers={"ETag": '"1"'})
    assert stories(poll(url)) == [2]


def test_a_stray_byte_costs_only_its_item(site, poll):
    items = poll(site.serve("/feed", rss(1, 2).encode().replace("木".encode(), b"\xff")))
    assert [isinstance(item, Document) for item in items] == [True, False]


PAGE = '<html><link rel="alternate" type="application/rss+xml" href="/rss.xml"></html>'
BROKEN = {
    "500 Internal Server Error": lambda request: request.answer(status=500),
    "304 Not Modified": lambda request: request.answer(status=304),
    "the answer is empty": lambda request: request.answer(),
    "not RSS, Atom or JSON Feed": lambda request: request.answer("hello"),
    "/rss.xml": lambda request: request.answer(PAGE),
    "not valid JSON": lambda request: request.answer('{"items": ['),
    "no list of items": lambda request: request.answer('{"message": "请登录"}'),
    "5 redirects": lambda request: request.answer(status=302, headers={"Location": "/bad"}),
    "no http(s)": lambda request: request.answer(status=302, headers={"Location": "file:///none"}),
    "feeds.max_bytes": lambda request: request.answer(b" " * 200_000),
    "100,000 bytes": lambda request: request.answer(gzip.compress(b" " * 5_000_000)),
    "request failed": lambda request: request.answer("<rss>", headers={"Content-Length": "99"}),
    "disconnected": lambda request: None,
}


@pytest.mark.parametrize("cause", BROKEN)
def test_a_broken_feed_is_named_and_never_stops_another(site, poll, caplog, cause):
    bad, good = site.handle("/bad", BROKEN[cause]), site.serve("/good", rss(1))
    assert stories(poll(bad, good, max_bytes=100_000)) == [1]
    (warning,) = [record.getMessage() for record in caplog.records if record.levelname == "WARNING"]
    assert warning.startswith(f"{bad}: ") and cause in warning


def dripping(request):
    request.wfile.write(b"HTTP/1.1 200 OK\r\nX-Slow: ")
    while not request.server.closing.wait(0.02):
        request.wfile.write(b"a")


def test_a_server_that_drips_runs_out_of_time(site, poll, caplog):
    assert poll(site.handle("/slow", dripping), timeout=0.3) == []
    assert "no full answer within 0.3 s" in caplog.text


def test_a_hanging_feed_holds_up_neither_the_others_nor_the_end(site, poll):
    slow, good = site.handle("/slow", dripping), site.serve("/good", rss(1))
    assert stories(poll(slow, good, count=1, timeout=10_000)) == [1]


def test_secrets_stay_out_of_the_log_and_away_from_other_servers(start_site, poll, caplog):
    site, other = start_site(), start_site()
    elsewhere = other.serve("/feed", status=403)
    moved = site.serve("/moved", status=307, headers={"Location": elsewhere})
    url = site.serve("/feed?token=hush", status=301, headers={"Location": moved})
    poll(url.replace("://", "://reader:hush@"), f"http://reader:hush@127.0.0.1:{free_port()}/")
    assert all("Authorization" in request.headers for request in site.requests)
    assert "Authorization" not in other.requests[0].headers
    logged = " ".join(each.getMessage() for each in caplog.records if each.name != "httpx")
    assert "403" in logged and "cannot connect" in logged and "hush" not in logged


def in_turn(clock, *answers):
    """A route that gives these answers, and the list of the times at which it was asked."""
    times = []

    def route(request):
        times.append(clock.now)
        request.answer(*answers[len(times) - 1])

    return route, times


def test_failures_back_off_and_the_feed_recovers(site, poll, clock):
    route, times = in_turn(clock, *[("", 500)] * 3, (rss(1),), (rss(2, 1),))
    assert stories(poll(site.handle("/feed", route), count=2, interval=1)) == [1, 2]
    assert [later - earlier for earlier, later in pairwise(times)] == pytest.approx([1, 2, 4, 1])
    assert [backoff(n, feed_settings()) for n in (1, 2, 3, 10_000)] == [60, 120, 240, 21_600]


def test_retry_after_is_obeyed_within_a_run(site, poll, clock):
    route, times = in_turn(clock, ("", 429, {"Retry-After": "9"}), (rss(1),))
    assert stories(poll(site.handle("/feed", route), count=1, interval=1)) == [1]
    assert times[1] - times[0] == pytest.approx(9)


def test_retry_after_outlasts_a_restart_within_its_limit(site, poll, memory, clock):
    url = site.serve("/feed", status=503, headers={"Retry-After": "9" * 400})
    poll(url)
    poll(url)
    assert len(site.requests) == 1
    assert memory.load(url).not_before == clock.time() + 86_400


def test_retry_after_as_a_date(clock):
    assert retry_after(formatdate(clock.time() + 3600, usegmt=True)) == 3600
    assert retry_after("Tue, 05 Mar 2024 08:00:00 GMT") == retry_after("soon") == 0


def test_subscriptions_from_opml_and_lists(tmp_path):
    opml, listing = tmp_path / "feeds.opml", tmp_path / "feeds.txt"
    opml.write_bytes(
        """<opml><body><outline text="本地新闻和财经消息">
        <outline xmlUrl="http://127.0.0.1/a?x=1&amp;y=2&copy=3"/>
        <!-- <outline xmlUrl="http://127.0.0.1/old"/> -->
        <outline xmlUrl='http://127.0.0.1/b'/></outline>
        <outline xmlUrl="notes.txt"/></body></opml>""".encode("gb18030")
    )
    listing.write_text("# mine\nhttp://127.0.0.1/b\n\nhttp://127.0.0.1/c\n")
    urls, refusals = read_subscriptions([str(opml), str(listing)])
    assert [url.removeprefix("http://127.0.0.1/") for url in urls] == ["a?x=1&y=2&copy=3", "b", "c"]
    assert [refusal.reason for refusal in refusals] == ["'notes.txt' is no http(s) address"]


@pytest.mark.parametrize("argument", ["missing.opml", "http://", "http://127.0.0.1:99999/"])
def test_what_is_neither_address_nor_file_is_an_error(argument):
    with pytest.raises(InputError, match="neither a file nor a valid address"):
        read_subscriptions([argument])
