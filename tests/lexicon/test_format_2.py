"""New trees do not withdraw what a lexicon of format 2 had accepted."""

from extractor.config import Settings
from extractor.lexicon.storage.backup import restore
from extractor.lexicon.storage.connection import connect
from extractor.lexicon.storage.layout import Keys
from tests.fixtures.make_lexicon import FIXTURES


def test_only_todays_words_fall_for_their_strength(
    redis_url, lexicon, open_writer, newsroom, monkeypatch
):
    with connect(redis_url) as connection:
        backup = FIXTURES / "format-2" / "backup.jsonl.gz"
        restore(connection, Keys.of(Settings()), backup, replace=False)

    def status_after_more_of(word):
        open_writer().add(newsroom.stories(f"[{word}]", 12))
        return lexicon.show(word).entry.status

    assert status_after_more_of("浪栖茶") == "accepted"
    # No word is this strong.
    monkeypatch.setenv("NEWWORDS_ACCEPTANCE_MIN_WORD_STRENGTH", "1")
    monkeypatch.setenv("NEWWORDS_ACCEPTANCE_SLACK", "0")
    assert status_after_more_of("浪栖茶") == "candidate"
    assert status_after_more_of("潮生稻") == "accepted"
