"""The command, with real Redis and Kafka."""

import itertools
import json
import signal

import pytest
import redis

from extractor.config import Settings
from extractor.lexicon.storage.backup import backup, restore
from extractor.lexicon.storage.connection import connect
from extractor.lexicon.storage.layout import Keys
from tests.feeds.samples import article, atom, json_feed, page, rss, summaries
from tests.stream.harness import Command, create_topic, read_topic, totals


@pytest.fixture
def run(tmp_path):
    commands, numbers = [], itertools.count()

    def run(*arguments):
        commands.append(Command(tmp_path / f"command-{next(numbers)}", *arguments))
        return commands[-1]

    yield run
    for command in commands:
        command.kill()


def test_once_into_the_embedded_lexicon_and_again(run, site, tmp_path):
    feeds = [site.serve("/rss", rss(2, 1)), site.serve("/atom", atom(3)), site.serve("/bad", "")]
    opml, place = tmp_path / "feeds.opml", tmp_path / "lexicon"
    opml.write_text("".join(f'<outline xmlUrl="{url}"/>' for url in feeds))
    assert (
        "/bad: the answer is empty"
        in run("follow", opml, "--once", "--lexicon", place).finish(3).log
    )
    assert totals(place) == (3, 0, 0)
    site.serve("/bad", json_feed(4))
    run("follow", opml, "--once", "--lexicon", place).finish()
    assert totals(place) == (4, 0, 0)


def test_it_keeps_polling_and_ends_cleanly(run, site, redis_url, tmp_path):
    url, keys = site.serve("/feed", rss(1)), Keys.of(Settings())
    follower = run("follow", url, "--interval", 0.1, "--lexicon", redis_url)
    with connect(redis_url) as connection:
        follower.wait_for(lambda: connection.client.exists(keys("feeds")), "its first state")
        backup(connection, keys, tmp_path / "backup.gz")
    site.serve("/feed", rss(2, 1))
    follower.wait_for_event("feed_polled", 2)
    follower.wait_for(lambda: totals(redis_url) == (2, 0, 0), "the second item")

    # What was seen is part of the lexicon, so a restored or emptied one is filled again.
    with connect(redis_url) as connection:
        restore(connection, keys, tmp_path / "backup.gz", replace=True)
        follower.wait_for_event("rewound")
        follower.wait_for(lambda: totals(redis_url)[0] == 2, "what the backup lacked")
        connection.client.flushall()
    follower.wait_for_event("rewound", 2)
    follower.wait_for(lambda: totals(redis_url) == (2, 0, 0), "both items")
    follower.finish(signal=signal.SIGTERM)
    assert len(follower.events("rewound")) == 2


def test_into_kafka_without_repeats(run, site, brokers, topic, redis_url):
    create_topic(brokers, topic)
    kafka = "--brokers", brokers, "--topic", topic
    for items in (rss(2, 1), rss(3, 2, 1)):
        run("follow", site.serve("/feed", items), "--once", *kafka).finish()
    run("consume", *kafka, "--group", topic, "--lexicon", redis_url, "--exit-when-idle", 1).finish()
    assert totals(redis_url) == (3, 0, 0)


def test_feeds_that_share_ids_or_a_summary_lose_no_item(run, site, redis_url):
    feeds = [
        site.serve("/rss?code=hush1", rss(1, 2)),
        site.serve("/rss?code=hush2", rss(3, 4).replace(">3<", ">1<").replace(">4<", ">2<")),
        site.serve("/teasers", summaries("/1", "/2", summary="点击查看全文")),
    ]
    run("follow", *feeds, "--once", "--lexicon", redis_url).finish()
    assert totals(redis_url) == (6, 0, 0)
    with redis.Redis.from_url(redis_url) as client:
        client.config_set("rdbcompression", "no")
        assert not any(b"hush" in key + client.dump(key) for key in client.scan_iter())


def test_full_text_into_kafka(run, site, brokers, topic):
    create_topic(brokers, topic, 1)
    url = site.serve("/feed", summaries(site.serve("/1", page(1))))
    run("follow", url, "--full-text", "--once", "--brokers", brokers, "--topic", topic).finish()
    (message,) = read_topic(brokers, topic)
    assert json.loads(message.value)["text"] == article(1)


def test_no_readable_feed_is_an_error(run, site, redis_url):
    url = site.serve("/feed", status=404)
    log = run("follow", url, "--once", "--lexicon", redis_url).finish(1).log
    assert "404 Not Found" in log and "no feed could be read" in log


def test_a_signal_ends_the_wait_for_pages_and_loses_no_item(run, site, redis_url):
    site.serve("/robots.txt", "User-agent: *\nCrawl-delay: 1000")
    url = site.serve("/feed", summaries(site.serve("/1", page(1)), site.serve("/2", page(2))))
    arguments = "follow", url, "--full-text", "--timeout", 10_000, "--lexicon", redis_url
    follower = run(*arguments)
    follower.wait_for_event("crawl_delay")
    follower.finish(signal=signal.SIGTERM)
    site.serve("/robots.txt")
    run(*arguments, "--once").finish()
    assert totals(redis_url) == (2, 0, 0)
