import random
from datetime import UTC, date, datetime, timedelta

import pytest
import redis

from extractor import Lexicon, NewwordsError
from extractor.documents import Refusal
from extractor.lexicon.move import Move
from extractor.lexicon.queries.health import recent_refusals
from extractor.lexicon.storage.connection import LexiconUnavailable
from extractor.lexicon.storage.identities import identify
from tests.lexicon.newsroom import BEIJING, START


def totals(lexicon):
    stats = lexicon.stats()
    return stats.documents, stats.duplicates, stats.refused


def contents(client):
    return {key: client.dump(key) for key in client.scan_iter()}


def test_a_word_has_its_documents_occurrences_and_times(writer, lexicon, newsroom):
    items = newsroom.stories("[潮生稻]", 2, times=3)
    assert writer.add(items[::-1]) == (2, 0, 0)
    entry = lexicon.show("潮生稻").entry
    assert (entry.documents, entry.occurrences) == (2, 6)
    assert (entry.first_seen, entry.last_seen) == (items[0][0].published, items[1][0].published)


@pytest.mark.parametrize("together", [True, False])
def test_duplicates_are_the_same_text_or_the_same_id_of_a_source(
    writer, lexicon, newsroom, together
):
    items = [
        newsroom.item("试种 [潮生稻]", id="1", source="甲"),
        newsroom.item("试种 [潮生稻]", id="2", source="乙"),
        newsroom.item("收割 [潮生稻]", id="1", source="甲"),
        newsroom.item("品尝 [潮生稻]", id="1", source="丙"),
        newsroom.item("推广 [潮生稻]", place="feed:1"),
        newsroom.item("出售 [潮生稻]", place="feed:1"),
    ]
    for batch in [items] if together else [[item] for item in items]:
        writer.add(batch)
    assert totals(lexicon) == (4, 2, 0)
    assert lexicon.show("潮生稻").entry.documents == 4
    old, new = identify(items[1][0]), identify(newsroom.item("别的")[0])
    assert writer.unseen([old, new]) == [False, True]


def test_workers_that_prepared_the_same_document_count_it_once(open_writer, lexicon, newsroom):
    first, second = open_writer(), open_writer()
    items = newsroom.stories("[潮生稻]", 3)
    early, late = first.prepare(items[:2]), second.prepare(items[1:])
    assert (first.finish(early), second.finish(late)) == ((2, 0, 0), (1, 1, 0))
    assert lexicon.show("潮生稻").entry.documents == 3


def test_a_batch_whose_reply_was_lost_can_be_sent_again(writer, lexicon, newsroom):
    (item,) = newsroom.stories("[潮生稻]", 1)
    prepared = writer.prepare([item, item, Refusal("feed:3", "not JSON")])
    assert writer.write(prepared) == writer.write(prepared) == totals(lexicon) == (1, 1, 1)
    refusals = recent_refusals(lexicon._store)
    assert [(each.place, each.reason) for each in refusals] == [("feed:3", "not JSON")]


def test_a_replay_adds_no_duplicates_and_no_refusals(writer, lexicon, newsroom):
    one, two = newsroom.stories("[潮生稻]", 2)
    items = [one, one, Refusal("news/0@2", "empty"), two, two]
    moves = [Move("news/0", offset or None, offset + 1) for offset in range(5)]
    for span in (slice(3), slice(3), slice(5), slice(4, 5), slice(3, 5)):
        writer.add(items[span], moves[span])
    assert totals(lexicon) == (2, 2, 1)
    writer.add([one], [Move("other/0", None, 1)])
    assert totals(lexicon) == (2, 3, 1)


def test_flushed_scripts_do_no_harm(writer, lexicon, newsroom):
    for item in newsroom.stories("[潮生稻]", 2):
        writer.connection.client.script_flush()
        writer.add([item])
    assert totals(lexicon) == (2, 0, 0)


def test_a_full_redis_takes_a_batch_whole_or_not_at_all(start_redis, open_writer, newsroom):
    server = start_redis()
    writer, client = open_writer(server.url), redis.Redis.from_url(server.url)
    client.config_set("maxmemory", client.info()["used_memory"] + 600_000)
    written = 0
    with pytest.raises(LexiconUnavailable, match="out of memory"):
        for number in range(200):
            words = " 、 ".join(f"[{chr(0x5000 + number)}{chr(0x6000 + n)}稻]" for n in range(50))
            prepared = writer.prepare([newsroom.item(words)])
            written += writer.finish(prepared).documents
    with Lexicon.open(server.url) as lexicon:
        stats = lexicon.stats()
        assert stats.candidates == 50 * stats.documents > 0
        client.config_set("maxmemory", 0)
        assert writer.finish(prepared) == (1, 0, 0)
        assert (lexicon.stats().documents, lexicon.count(status="all")) == (
            written + 1,
            50 * (written + 1),
        )


def test_without_feedback_counts_depend_on_neither_order_nor_batches(
    open_writer, redis_url, newsroom, limit
):
    # The second is a term in most documents, and a reported word in two.
    items = newsroom.stories("[潮生稻]", 6, times=2) + newsroom.stories("“ 潮汐 电池 ”", 9)
    items += newsroom.stories("[潮汐电池]", 2) + newsroom.stories("[岑望舒 person]", 5)
    results = []
    for seed, size in enumerate([1, 3, 100]):
        limit(namespace=f"run{seed}")
        writer = open_writer(feedback=False)
        for start in range(0, len(items), size):
            writer.add(items[start : start + size])
        with Lexicon.open(redis_url) as lexicon:
            results.append(
                {
                    e.word: (e.documents, e.occurrences, e.first_seen, lexicon.show(e.word).history)
                    for e in lexicon.scan(status="all")
                    if e.kind != "term"
                }
            )
        random.Random(seed).shuffle(items)
    assert results[0] == results[1] == results[2]
    assert {word: row[0] for word, row in results[0].items()} == {
        "潮生稻": 6,
        "潮汐电池": 2,
        "岑望舒": 5,
    }


def test_spellings_are_one_entry(writer, lexicon, newsroom):
    writer.add(newsroom.stories("[鹭汀岛 place]", 1) + newsroom.stories("[鷺汀島 place]", 2))
    (entry,) = lexicon.words(status="all", prefix="鷺")
    assert (entry.word, entry.spellings, entry.documents) == ("鷺汀島", ("鷺汀島", "鹭汀岛"), 3)
    assert lexicon.show("鹭汀岛") == lexicon.show("鷺汀島")


def test_days_follow_the_lexicons_zone(open_writer, redis_url, newsroom, limit, monkeypatch):
    item = newsroom.item("[潮生稻]", published=datetime(2025, 3, 3, 17, tzinfo=UTC))
    open_writer().add([item])
    with Lexicon.open(redis_url) as lexicon:
        assert lexicon.growth()[0].period == date(2025, 3, 4)
    limit(zone="UTC")
    with pytest.raises(NewwordsError, match="counts its days in Asia/Shanghai"):
        open_writer()
    limit(namespace="london")
    open_writer().add([item])
    monkeypatch.delenv("NEWWORDS_LEXICON_ZONE")
    with Lexicon.open(redis_url) as lexicon:
        assert lexicon.growth()[0].period == date(2025, 3, 3)


@pytest.mark.parametrize("year", [None, 1800, 1970, 2199])
def test_an_absurd_date_counts_as_the_arrival_and_distorts_nothing(writer, lexicon, newsroom, year):
    writer.add(newsroom.stories("[潮生稻]", 5))
    trending = lexicon.words(sort="trending")
    published = year and datetime(year, 1, 1, tzinfo=UTC)
    writer.add([newsroom.item("[邻享站]", published=published)])
    assert abs(lexicon.show("邻享站").entry.first_seen - datetime.now(BEIJING)) < timedelta(hours=1)
    assert len(lexicon.growth()) == 6
    assert lexicon.words(sort="trending") == trending != []


def test_namespaces_keep_lexicons_apart(open_writer, redis_url, newsroom, limit):
    item = newsroom.item("[潮生稻]")
    for name in ("one", "two"):
        limit(namespace=name)
        writer = open_writer()
        assert writer.add([item]) == (1, 0, 0)
    prefixes = {key.partition(b"}")[0] for key in writer.connection.client.scan_iter()}
    assert prefixes == {b"newwords:{one", b"newwords:{two"}


def test_a_newer_format_is_refused_untouched(writer, lexicon, redis_url, newsroom):
    writer.add(newsroom.stories("[潮生稻]", 1))
    client = writer.connection.client
    client.hset(writer.keys.meta, "format", 99)
    before = contents(client)
    for attempt in (
        lambda: Lexicon.open(redis_url),
        lambda: writer.add(newsroom.stories("[潮生稻]", 1)),
        lambda: lexicon.accept("潮生稻"),
    ):
        with pytest.raises(NewwordsError, match="has format 99"):
            attempt()
    assert contents(client) == before


def test_odd_text_stays_text(writer, lexicon, newsroom):
    odd = {"title": '"\\\0\ud800\n', "source": "a}b", "url": "javascript:'", "id": "\udfff"}
    writer.add([newsroom.item('" \\ \0 \ud800 [𠮷田稻] 😀 。', **odd), newsroom.item("")])
    (example,) = lexicon.show("𠮷田稻").examples
    assert example.text[example.start : example.end] == "𠮷田稻"
    assert (example.title, example.source, example.time) == ('"\\\0?\n', "a}b", START)
    assert totals(lexicon) == (2, 0, 0)


def test_every_structure_stops_growing_at_its_limit(open_writer, redis_url, newsroom, limit):
    limit(max_candidates=20, max_identities=10, max_days=5, max_daily_words=3, max_examples=2)
    limit(max_changes=3, max_strings=256, max_journal_bytes=100_000)
    writer = open_writer()
    client, keys = writer.connection.client, writer.keys
    with Lexicon.open(redis_url) as lexicon:
        lexicon.accept(["潮生稻", "邻享站", "星槎号"])
        lexicon.reject("青蘅")
        sizes = []
        for number in range(60):
            words = " 、 ".join(f"[{chr(0x5000 + number)}{chr(0x6000 + n)}稻]" for n in range(5))
            writer.add(newsroom.stories(f"[潮生稻] 、 {words}", 1))
            sizes.append(client.dbsize())
        stats, details = lexicon.stats(), lexicon.show("潮生稻")
    assert (stats.candidates, stats.accepted, stats.rejected) == (20, 3, 1)
    assert max(sizes[40:]) <= max(sizes[20:40])
    assert (details.entry.documents, len(details.history), len(details.examples)) == (60, 5, 2)
    assert details.examples[0].time == details.entry.first_seen
    assert client.scard(keys("seen", "new")) + client.scard(keys("seen", "old")) == 20
    assert [client.zcard(key) for key in client.keys(keys("trend", "*"))] == [3] * 5
    assert client.xlen(keys.changes) == 3
