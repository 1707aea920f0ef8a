"""New trees do not withdraw what other trees accepted, in a lexicon of any format."""

from dataclasses import replace

import pytest

from extractor.config import Settings
from extractor.lexicon.storage.backup import restore
from extractor.lexicon.storage.connection import connect
from extractor.lexicon.storage.layout import Keys
from extractor.training.acceptance.boosting import constant_forest
from tests.fixtures.make_lexicon import FIXTURES


@pytest.mark.parametrize("born_in", ["format-2", "format-3", None])
def test_a_word_falls_for_its_strength_only_under_the_trees_that_accepted_it(
    born_in, redis_url, lexicon, open_writer, newsroom, monkeypatch
):
    if born_in:
        with connect(redis_url) as connection:
            backup = FIXTURES / born_in / "backup.jsonl.gz"
            restore(connection, Keys.of(Settings()), backup, replace=False)
    else:
        open_writer().add(newsroom.stories("[潮生稻]", 12))

    def status_after_more_of(word):
        writer = open_writer()
        new = replace(writer.acceptance.forests, strength=constant_forest([4]))
        writer.acceptance.forests = new
        writer.add(newsroom.stories(f"[{word}]", 12))
        return lexicon.show(word).entry.status

    assert status_after_more_of("浪栖茶") == "accepted"
    # No word is this strong.
    monkeypatch.setenv("NEWWORDS_ACCEPTANCE_MIN_WORD_STRENGTH", "1")
    monkeypatch.setenv("NEWWORDS_ACCEPTANCE_SLACK", "0")
    assert status_after_more_of("浪栖茶") == "candidate"
    assert status_after_more_of("潮生稻") == "accepted"
