"""A journal that lacks a batch, or has a garbled one, is named, is not backed up, and is mended."""

import pytest
from typer.testing import CliRunner

from extractor import NewwordsError
from extractor.cli import app
from extractor.lexicon.storage.backup import backup


def delete(client, key):
    assert client.delete(key)


def garble(client, key):
    middle = client.strlen(key) // 2
    client.setrange(key, middle, bytes([client.getrange(key, middle, middle)[0] ^ 1]))


def rows(lexicon):
    return {entry.word: (entry.status, entry.documents) for entry in lexicon.words(status="all")}


@pytest.mark.parametrize("harm", [delete, garble])
@pytest.mark.parametrize(
    ("key", "place", "documents"),
    [
        ("snapshot:b:0", "its snapshot of batch 1", 10),
        ("journal:2", "batch 2", 10),
        ("journal:3", "batch 3", 8),  # It has not been judged.
    ],
)
def test_damage_is_named_and_can_be_given_up(
    open_writer, lexicon, newsroom, limit, redis_url, tmp_path, harm, key, place, documents
):
    limit(max_journal_bytes=1)
    open_writer().add(newsroom.stories("[潮生稻]", 5))
    limit(max_journal_bytes=10**8)
    writer, file = open_writer(), tmp_path / "backup.jsonl.gz"
    writer.add(newsroom.stories("[潮生稻]", 2))
    writer.write(writer.prepare(newsroom.stories("[潮生稻]", 2)))
    lexicon.reject("准点率")
    backup(writer.connection, writer.keys, file)
    good = file.read_bytes()

    harm(writer.connection.client, writer.keys(key))
    message = f"gap at {place}, .*`newwords repair`"
    with pytest.raises(NewwordsError, match=message):
        backup(writer.connection, writer.keys, file)
    assert file.read_bytes() == good
    successor = open_writer()
    with pytest.raises(NewwordsError, match=message):
        successor.judge.catch_up()
    successor.judge.resign()

    for _ in range(2):
        assert CliRunner().invoke(app, ["repair", "--lexicon", redis_url]).exit_code == 0
    open_writer().add(newsroom.stories("[潮生稻]", 1))
    assert rows(lexicon) == {"潮生稻": ("accepted", documents), "准点率": ("rejected", 0)}
    assert lexicon.stats().gaps == 1
    backup(writer.connection, writer.keys, file)


def test_a_judge_that_replayed_much_spares_the_next_one(open_writer, newsroom, monkeypatch):
    monkeypatch.setattr("extractor.lexicon.journal.judge._LONG_REPLAY_BYTES", 100_000)
    lengths = []
    for _ in range(8):
        writer = open_writer()
        writer.add(newsroom.stories("[潮生稻]", 1))
        lengths.append(writer.connection.client.hlen(writer.keys("journal")))
    assert lengths == [1, 2, 3, 0] * 2
