"""A lexicon of format 1 carries on with its evidence, whatever state its journal was left in."""

import pytest

from extractor import Lexicon
from extractor.config import Settings
from extractor.lexicon.storage.backup import restore
from extractor.lexicon.storage.connection import LexiconUnavailable, connect
from extractor.lexicon.storage.layout import Keys
from extractor.lexicon.storage.store import Store
from tests.fixtures.make_lexicon import FIXTURES

# Release 0.1.0 wrote this from Newsroom stories, with max_strings 256. Its snapshot has two
# documents with 潮汐电池 and two with 潮生稻. Three batches follow, each with two documents that
# have both 岑望舒 and 深海牧场. The first and the last of those were counted, but never judged.
INTERRUPTED = FIXTURES / "interrupted-format-1.jsonl.gz"


@pytest.fixture
def lexicon(redis_url, limit):
    with connect(redis_url) as connection:
        restore(connection, Keys.of(Settings()), INTERRUPTED, replace=False)
    with Lexicon.open(redis_url) as opened:
        yield opened


def documents(lexicon):
    return {entry.word: entry.documents for entry in lexicon.words()}


def test_batches_that_were_never_judged_are_judged_and_not_counted_again(lexicon, open_writer):
    assert documents(lexicon) == {"岑望舒": 6, "深海牧场": 4}
    open_writer()
    assert documents(lexicon) == {"岑望舒": 6, "深海牧场": 6}
    assert sum(day.documents for day in lexicon.show("深海牧场").history) == 6
    assert lexicon.stats().documents == 10


@pytest.mark.parametrize("interrupted", [None, "entries", "snapshot"])
def test_the_snapshots_evidence_goes_on(
    lexicon, open_writer, newsroom, limit, monkeypatch, interrupted
):
    def run(store, script, *arguments, real=Store.run, **options):
        if script == interrupted:
            raise LexiconUnavailable("gone")
        return real(store, script, *arguments, **options)

    limit(max_journal_bytes=1)
    newsroom.stories("游客", 50)  # Those of the fixture would be duplicates.
    if interrupted:
        with monkeypatch.context() as patch, pytest.raises(LexiconUnavailable):
            patch.setattr(Store, "run", run)
            open_writer()
    writer = open_writer()
    for middle in ("[潮生稻]", "“ 潮汐 电池 ”"):
        open_writer().add(newsroom.stories(middle, 2))
    assert documents(lexicon).items() >= {"岑望舒": 6, "深海牧场": 6, "潮生稻": 4}.items()
    open_writer().add(newsroom.stories("“ 潮汐 电池 ”", 8, times=2))
    assert documents(lexicon)["潮汐电池"] == 12
    assert lexicon.show("潮汐电池").checks[0].value > 10
    assert not writer.connection.client.exists(writer.keys("snapshot"), writer.keys("journal"))
