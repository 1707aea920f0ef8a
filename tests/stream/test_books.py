"""Under many faults at once, what was sent is counted, a duplicate, refused, or in a gap.

And whatever an export gives meanwhile is a list that the lexicon really had.
"""

import itertools
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import httpx
import pytest
import redis

from extractor import Lexicon
from extractor.config import Settings
from extractor.folding import word_key
from extractor.lexicon.storage.connection import LexiconUnavailable
from extractor.lexicon.storage.layout import Keys
from extractor.library.selection import select
from tests.servers.support import free_port
from tests.stream.harness import (
    committed,
    create_topic,
    endless_script,
    metrics,
    recreate_topic,
    remove_before,
    send,
    totals,
)
from tests.web.harness import serving


def unjudged(url):
    with redis.Redis.from_url(url) as client:
        batches, judged = client.hmget(Keys.of(Settings()).meta, "batches", "judged")
    return int(batches) - int(judged)


def states_of(client):
    """Every accepted list that the change feed has led through."""
    state = {}
    yield frozenset()
    for _, event in client.xrange(Keys.of(Settings()).changes):
        state[event["word"]] = event["status"], event["kind"]
        yield frozenset((w, kind) for w, (status, kind) in state.items() if status == "accepted")


@pytest.fixture
def server(start_redis):
    return start_redis(appendfsync="everysec")


@pytest.fixture
def exports(server):
    """The lists of a reader that exports throughout the test."""
    exports, stop = [], threading.Event()

    def read(lexicon):
        while not stop.wait(0.1):
            with suppress(LexiconUnavailable):
                exports.append(frozenset((word_key(e.word), e.kind) for e in select(lexicon)))

    with Lexicon.open(server.url) as lexicon, ThreadPoolExecutor(1) as thread:
        reading = thread.submit(read, lexicon)
        yield exports
        stop.set()
        reading.result()


def test_the_books_balance(start, brokers, topic, server, exports, feed, soon_replaced, tmp_path):
    port, sent, states = free_port(), [], set()

    def note_states():
        with redis.Redis.from_url(server.url, decode_responses=True) as client:
            states.update(states_of(client))

    command = ("consume", "--brokers", brokers, "--topic", topic, "--group", topic)
    command += ("--lexicon", server.url, "--metrics-port", port)

    def produce(documents, partition=0):
        """With one duplicate and one unreadable message."""
        values = [*documents, documents[0], b"{"]
        send(brokers, topic, values, partition=partition)
        sent.extend(values)

    create_topic(brokers, topic, 1)
    produce(feed[:98])
    first = start(*command, env=soon_replaced)
    first.wait_for(lambda: committed(brokers, topic) == 100, "the commit")

    # While the worker is dead, retention takes 60 messages, and Redis crashes.
    start("backup", tmp_path / "backup.gz", "--lexicon", server.url).finish()
    first.kill()
    note_states()
    server.kill()
    produce(feed[98:196])
    remove_before(brokers, topic, 160)
    server.start()
    second = start(*command)
    second.wait_for(lambda: committed(brokers, topic) == 200, "the commit")

    # The backup is restored under it, and then a worker of a new group takes over.
    with Lexicon.open(server.url) as lexicon:
        lexicon.accept("云渡票")
    second.wait_for(lambda: not unjudged(server.url), "the judge")
    second.wait_for(lambda: any(("云渡票", "word") in each for each in exports[-1:]), "an export")
    note_states()
    start("restore", tmp_path / "backup.gz", "--replace", "--lexicon", server.url).finish()
    second.wait_for_event("rewound")
    second.wait_for(lambda: sum(totals(server.url)) == 140, "what the backup lacked")
    own_of_second = metrics(f"http://127.0.0.1:{port}")
    second.finish(signal=signal.SIGTERM)
    worker = start(*command, "--group", f"{topic}-new")
    worker.wait_for(lambda: committed(brokers, f"{topic}-new") == 200, "the commit")

    # While it holds a batch and Redis is full, the topic is made again with more partitions.
    with redis.Redis.from_url(server.url) as client:
        client.config_set("maxmemory", 1)
        send(brokers, topic, [feed[196]])
        sent.append(feed[196])
        worker.wait_for(lambda: "out of memory" in worker.log, "its warning")
        recreate_topic(brokers, topic, 2)
        produce(feed[197:500])
        with endless_script(server):
            produce(feed[500:], partition=1)
        client.config_set("maxmemory", 0)

    # While it reads the rest, a person decides without a pause, also on the words that it brings.
    with Lexicon.open(server.url) as lexicon:
        numbers = itertools.count()

        def has_the_rest():
            lexicon.reject(["潮生稻", f"第{next(numbers)}稻"])
            lexicon.undo("潮生稻")
            return sum(totals(server.url)) >= len(sent) - 60

        worker.wait_for(has_the_rest, "the rest")
    own = metrics(f"http://127.0.0.1:{port}")
    worker.finish(signal=signal.SIGTERM)

    with serving(server.url) as url:
        figures = metrics(url)
        assert f"{topic}:0:100-159" in httpx.get(url, trust_env=False).text
    kinds = ("documents", "duplicates", "refused", "lost")
    books = [figures[f"newwords_{kind}_total"] for kind in kinds]
    # The original of the second duplicate is in the gap, so it counts as a document.
    assert books == [len(feed) - 59, 3, 4, 60]
    assert sum(books) == len(sent)

    exported = set(exports)
    note_states()
    assert len(exported) >= 3 and exported <= states

    assert figures["newwords_unjudged_batches"] == 0
    assert figures["newwords_words"] == next(numbers)  # The last of them is the rejected ones.

    # The restore took the gap out of the books, so it was found again.
    (removed, again), (recreated,) = second.events("gap"), worker.events("gap")
    assert again["message"] == removed["message"]
    assert {"partition": 0, "first": 100, "last": 159, "messages": 60}.items() <= removed.items()
    assert recreated["messages"] is None
    assert figures["newwords_gaps_total"] == 2
    assert own["newwords_worker_gaps_total"] == 1
    assert own_of_second["newwords_worker_lost_total"] == 2 * 60
