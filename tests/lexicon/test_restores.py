"""Whatever comes between a reader's steps or a restore's, a lexicon is whole or unavailable."""

import itertools
import random
from contextlib import contextmanager

import pytest

from extractor import Lexicon
from extractor.config import Settings
from extractor.errors import NewwordsError
from extractor.lexicon.queries.feedback import FeedbackReader
from extractor.lexicon.storage import loader
from extractor.lexicon.storage.backup import backup, restore
from extractor.lexicon.storage.connection import LexiconUnavailable, connect
from extractor.lexicon.storage.layout import Keys
from extractor.lexicon.storage.store import Store
from extractor.library.selection import select
from extractor.results import KINDS
from tests.lexicon.test_backup import contents

KEYS = Keys.of(Settings())
SAVED = {(f"{first}栖稻", kind) for first, kind in zip("云星潮鹭碱霜", KINDS, strict=True)}
LIVE = {(f"{first}渡票", kind) for first, kind in zip("云星潮鹭碱霜", KINDS, strict=True)}
_BALLAST = 4_000_000


def listed(entries):
    return {(entry.word, entry.kind) for entry in entries}


class Site:
    """A lexicon of the words LIVE, and a backup of the words SAVED."""

    def __init__(self, connection, lexicon, file):
        self.connection, self.client = connection, connection.client
        self.lexicon, self.file, self.live = lexicon, file, file.with_name("live.gz")
        for words, path in ((SAVED, file), (LIVE, self.live)):
            self.client.flushall()
            for word, kind in words:
                lexicon.accept(word, kind=kind)
            backup(connection, KEYS, path)

    def restore(self, file=None):
        restore(self.connection, KEYS, file or self.file, replace=True)

    def leave_room_for_one(self):
        self.restore()
        for number in range(40):
            self.client.set(KEYS("ballast", number), bytes(_BALLAST // 40))
        backup(self.connection, KEYS, self.file)
        for word, kind in LIVE:
            self.lexicon.accept(word, kind=kind)
        self.client.config_set("maxmemory", self.client.info()["used_memory"] + _BALLAST // 2)


@pytest.fixture
def site(redis_url, lexicon, tmp_path):
    with connect(redis_url) as connection:
        yield Site(connection, lexicon, tmp_path / "backup.gz")
        connection.client.config_set("maxmemory", 0)


@contextmanager
def before_each(owner, method, fault):
    """Calls `fault` with the number of the call, but not for those that it makes itself."""
    real, numbers, is_inside = getattr(owner, method), itertools.count(), []

    def planted(*arguments, **options):
        if not is_inside:
            is_inside.append(True)
            try:
                fault(next(numbers))
            finally:
                is_inside.clear()
        return real(*arguments, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(owner, method, planted)
        yield


def feedback(lexicon):
    return set(FeedbackReader(lexicon._store).changes().pinned.items())


READERS = {
    "export": lambda lexicon: listed(select(lexicon)),
    "page": lambda lexicon: listed(lexicon.words()),
    "scan": lambda lexicon: listed(lexicon.scan()),
    "feedback": feedback,
}


@pytest.mark.parametrize("reader", READERS)
def test_a_restore_between_any_two_steps_of_a_reader_gives_one_lexicon(site, reader):
    for step in itertools.count():
        site.restore(site.live)
        with before_each(Store, "ask_all", lambda n, step=step: n == step and site.restore()):
            try:
                found = READERS[reader](site.lexicon)
            except LexiconUnavailable:
                assert reader == "scan"
                continue
        if found != SAVED:
            break
    assert found == LIVE == listed(select(site.lexicon))
    assert step > 5


@pytest.mark.parametrize("seed", range(5))
def test_an_export_amid_decisions_is_a_list_that_the_lexicon_had(site, seed):
    chance, state, states = random.Random(seed), dict(LIVE), [LIVE]

    def decide(_):
        if chance.random() < 0.6:
            word, kind = chance.choice(sorted(LIVE | SAVED))[0], chance.choice([*KINDS, None])
            site.lexicon.accept(word, kind=kind) if kind else site.lexicon.reject(word)
            state[word] = kind
            states.append({pair for pair in state.items() if pair[1]})

    with before_each(Store, "ask_all", decide):
        for sort in ("score", "documents", "newest", "accepted"):
            entries = select(site.lexicon, sort=sort)
            assert listed(entries) in states and len(entries) == len(listed(entries))


def test_during_a_restore_the_old_lexicon_is_served_and_backed_up(site, tmp_path, monkeypatch):
    monkeypatch.setattr(loader, "PAGE", 10)
    before, seen = contents(site.client), []
    with (
        before_each(loader, "_commands", lambda _: seen.append(listed(select(site.lexicon)))),
        before_each(loader.Loader, "swap", lambda _: backup(site.connection, KEYS, site.live)),
    ):
        site.restore()
    assert len(seen) > 30 and all(each == LIVE for each in seen)
    assert listed(select(site.lexicon)) == SAVED
    site.restore(site.live)
    site.client.hdel(KEYS.meta, "restoration")
    assert contents(site.client) == before


def interrupt(site):
    raise KeyboardInterrupt


def lose_a_key(site):
    site.client.delete(*site.client.keys(KEYS("restoring", "*", "reviewed")))


def lose_a_page(site):
    site.client.hincrby(KEYS("restoring"), *site.client.hkeys(KEYS("restoring")), -1)


@pytest.mark.parametrize("fault", [interrupt, lose_a_key, lose_a_page])
def test_a_failed_restore_costs_nothing(site, fault):
    before = contents(site.client)
    with (
        before_each(loader.Loader, "swap", lambda _: fault(site)),
        pytest.raises(NewwordsError, match="The lexicon is as it was"),
    ):
        site.restore()
    assert contents(site.client) == before


def test_the_next_restore_clears_what_a_killed_one_left(site):
    with before_each(loader.Loader, "swap", lambda _: 1 / 0), pytest.raises(ZeroDivisionError):
        site.restore()
    assert listed(select(site.lexicon)) == LIVE
    site.restore()
    assert not site.client.keys(KEYS("restoring*"))


def assert_unavailable(site, url):
    lexicon = site.lexicon
    queries = [lambda read=read: read(lexicon) for read in READERS.values()]
    queries += [lexicon.count, lexicon.stats, lexicon.growth, lexicon.history]
    queries += [lambda: lexicon.show("云栖稻"), lambda: lexicon.accept("云栖稻")]
    for query in [*queries, lambda: Lexicon.open(url)]:
        with pytest.raises(LexiconUnavailable, match="a restore is running"):
            query()
    with pytest.raises(NewwordsError, match="a restore is running"):
        backup(site.connection, KEYS, site.live)


def test_without_room_for_both_it_is_unavailable_until_it_is_whole(site, redis_url, caplog):
    site.leave_room_for_one()
    with before_each(loader.Loader, "swap", lambda _: assert_unavailable(site, redis_url)):
        site.restore()
    assert "no room for both" in caplog.text
    assert listed(select(site.lexicon)) == SAVED


def test_a_restore_that_does_not_fit_says_that_the_old_lexicon_is_gone(site, redis_url):
    site.leave_room_for_one()
    site.restore(site.live)  # It is small.
    site.client.config_set("maxmemory", site.client.info()["used_memory"] + _BALLAST // 4)
    with pytest.raises(NewwordsError, match=r"out of memory.*The old lexicon is gone"):
        site.restore()
    assert_unavailable(site, redis_url)
    restore(site.connection, KEYS, site.live, replace=False)
    assert listed(select(site.lexicon)) == LIVE


def test_an_empty_server_is_not_served_as_the_lexicon_that_is_coming(site, redis_url):
    site.client.flushall()
    with before_each(loader.Loader, "swap", lambda _: assert_unavailable(site, redis_url)):
        site.restore()


def test_a_follower_cannot_note_its_progress_in_a_restored_lexicon(site):
    store = site.lexicon._store
    identity = store.identity()
    site.restore(site.live)
    store.remember(identity, KEYS("feeds"), {"feed": "seen"})
    assert not site.client.exists(KEYS("feeds"))
