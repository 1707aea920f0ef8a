"""After ten years and ten billion documents, a lexicon finds what a young one does."""

from datetime import timedelta

import numpy as np
import pytest

from extractor import Lexicon
from extractor.acceptance import table as tables
from extractor.lexicon.journal.snapshot import save_snapshot
from extractor.lexicon.migration import upgraded
from extractor.results import KINDS
from tests.lexicon.newsroom import START, Newsroom
from tests.stream.harness import invent_feed

BILLIONS = 10**10
TEN_YEARS = [str(START.date() - timedelta(days)) for days in range(3660)]


def save(writer, **meta):
    """Makes the writer's evidence the lexicon's snapshot."""
    client = writer.connection.client
    client.hset(writer.keys.meta, mapping={"judged_token": "aged", **meta})
    judge = {"worker": "time", "lease_milliseconds": 1, "judged_token": "aged"}
    save_snapshot(writer.store, writer.acceptance.arrays(), judge)
    client.delete(writer.keys("lease"))


@pytest.mark.parametrize("age", [2**31 - 100, 2**32 - 100, BILLIONS])
def test_an_old_lexicon_finds_the_words_of_a_young_one(open_writer, redis_url, limit, age):
    found = []
    for documents in (0, age):
        limit(namespace=f"after-{documents}", max_strings=4000)  # So that rows are pushed out too.
        writer = open_writer()
        writer.acceptance.arrays()["clock"][tables.DOCUMENTS] = documents
        save(writer, documents=documents, batches=documents, judged=documents)
        with Lexicon.open(redis_url) as lexicon:
            for half in (slice(150), slice(150, 300)):
                lexicon.ingest(invent_feed(300)[half])
            found.append([lexicon.show(e.word) for e in lexicon.words(status="all", limit=None)])
            assert lexicon.stats().documents == documents + 300
    assert found[0] == found[1] != []


@pytest.mark.parametrize("loses_its_entry", [False, True])
def test_one_word_in_every_document_for_ten_years(open_writer, lexicon, newsroom, loses_its_entry):
    writer, word = open_writer(), "鹭汀岛"
    writer.add(newsroom.stories(f"[{word} place]", 9))
    client, table = writer.connection.client, writer.acceptance.arrays()
    (slot,) = np.flatnonzero(table["rows"]["flags"] & tables.REPORTED)
    row = table["rows"][slot]
    table["clock"][tables.DOCUMENTS] += BILLIONS
    row["documents"], row["due"], row["days"] = tables.MOST_DOCUMENTS, tables.MOST_DOCUMENTS, 9
    row["votes"][[KINDS.index("word"), KINDS.index("place")]] = 30_000, 0xFFFF
    row["unreported_documents"] = row["unreported_occurrences"] = BILLIONS
    row["early_days"] = row["recent_days"][0] - 3660
    save(writer)
    counts = dict.fromkeys(("documents", "occurrences"), BILLIONS + 9)
    counts |= dict.fromkeys(("term_documents", "term_occurrences"), BILLIONS)
    client.hset(writer.keys("word", word), mapping=counts)
    client.hset(writer.keys("days", word), mapping=dict.fromkeys(TEN_YEARS, BILLIONS // 3660))
    if loses_its_entry:  # The next one is then owed all the documents that the evidence counted.
        client.delete(writer.keys("word", word), writer.keys("days", word))

    successor = open_writer()
    successor.add(newsroom.stories(f"[{word} place]", 5) + newsroom.stories("鹭汀 岛", 1))
    details = lexicon.show(word)
    assert (details.entry.status, details.entry.kind) == ("accepted", "place")
    assert details.entry.documents == BILLIONS + (6 if loses_its_entry else 15)
    assert len(details.history) == 3660
    votes = successor.acceptance.arrays()["rows"]["votes"][slot]
    assert votes[KINDS.index("place")] > 2 * votes[KINDS.index("word")] > 0


def test_evidence_of_format_2_that_has_overflowed_is_put_right(writer):
    writer.add(Newsroom().stories("[潮生稻]", 5))
    saved = dict(writer.acceptance.evidence.arrays())
    rows, used = saved["rows"], saved["keys"] != 0
    saved["clock"][tables.DOCUMENTS] += BILLIONS
    rows["last_document"][used] += BILLIONS
    rows["unreported_documents"][used] += 2**31
    narrow = ("last_document", "unreported_documents", "unreported_occurrences")
    fields = [(name, "<i4" if name in narrow else rows.dtype[name]) for name in rows.dtype.names]
    old = np.zeros(len(rows), [*fields, ("last_day", "<u2"), ("sources", "<u2")])
    old[list(rows.dtype.names)] = rows
    new = upgraded(saved | {"rows": old})["rows"]
    assert all(np.array_equal(new[name], rows[name]) for name in narrow)
