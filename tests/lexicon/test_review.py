from datetime import UTC, datetime, timedelta

import pytest

from extractor import Lexicon, NewwordsError
from extractor.lexicon.entry import StoredEntry
from extractor.lexicon.queries.health import read_version
from extractor.results import Feedback


def events(writer):
    entries = writer.connection.client.xrange(writer.keys.changes)
    return [
        b" ".join(row[name] for name in (b"word", b"event", b"by")).decode() for _, row in entries
    ]


def test_a_decision_outlasts_the_evidence_until_it_is_undone(writer, lexicon, newsroom):
    lexicon.reject("潮生稻")
    lexicon.accept("望舒")
    writer.add(newsroom.stories("[潮生稻]", 6) + newsroom.stories("岑 [望舒 person]", 6))
    assert [(e.word, e.reviewed, e.score) for e in lexicon.words()] == [("望舒", True, 1)]
    assert lexicon.show("潮生稻").decided_by == "person"
    undone = lexicon.undo(["潮生稻", "望舒"])
    assert [(each.before, each.status) for each in undone] == [
        ("rejected", "accepted"),
        ("accepted", "candidate"),
    ]
    assert lexicon.show("望舒").entry.score < 0.5


@pytest.mark.parametrize("is_seen_meanwhile", [False, True])
def test_undo_restores_all_that_decisions_changed(writer, lexicon, newsroom, is_seen_meanwhile):
    def state():
        entry = lexicon.show("潮生稻").entry
        accepted = [(period.period, period.accepted) for period in lexicon.growth()]
        listed = [each.word for each in lexicon.words(kind="word", sort="accepted")]
        return entry.kind, entry.accepted_at, [each for each in accepted if each[1]], listed

    writer.add(newsroom.stories("[潮生稻]", 6))
    before = state()
    lexicon.reject("潮生稻")
    lexicon.accept("潮生稻", kind="term")
    assert state()[:2] == ("term", before[1])
    if is_seen_meanwhile:
        writer.add(newsroom.stories("[潮生稻]", 1))
    lexicon.undo("潮生稻")
    assert state() == before


@pytest.mark.parametrize(("hours", "is_slip"), [(1, True), (25, False)])
def test_only_a_slip_gives_an_old_date_back_and_undo_the_evidences(hours, is_slip):
    entry, start = StoredEntry(documents=3), datetime(2025, 3, 1, tzinfo=UTC)
    later = start + timedelta(days=9, hours=hours)
    entry.decide("accepted", "潮生稻", None, start)
    entry.decide("rejected", "潮生稻", None, start + timedelta(days=9))
    entry.decide("accepted", "潮生稻", None, later)
    assert entry.as_row(UTC).accepted_at == (start if is_slip else later)
    entry.status_by_evidence, entry.tipped_at, entry.tipped_day = "accepted", 7, "1970-01-01"
    entry.undo()
    assert (entry.accepted_at, entry.accepted_day) == (7, "1970-01-01")


def test_a_word_that_was_never_seen_can_be_added_and_taken_back(lexicon, writer):
    (decision,) = lexicon.accept(" 鷺汀島\u200b", kind="place")
    assert (decision.word, decision.before, decision.changed) == ("鷺汀島", None, True)
    (entry,) = lexicon.words(kind="place")
    assert (entry.word, entry.documents, entry.first_seen) == ("鷺汀島", 0, None)
    assert not lexicon.accept("鹭汀岛")[0].changed
    assert lexicon.undo("鹭汀岛")[0].status is None
    assert not lexicon.undo("鹭汀岛")[0].changed
    assert (lexicon.count(status="all"), lexicon.growth()) == (0, [])
    assert set(writer.connection.client.keys()) == {
        writer.keys.meta.encode(),
        writer.keys.changes.encode(),
        writer.keys("edits").encode(),
    }


@pytest.mark.parametrize("bad", ["", " ", "两 词", "换\n行", "\0", "长" * 101])
def test_one_bad_word_stops_all_decisions(lexicon, bad):
    with pytest.raises(NewwordsError, match="cannot be a word"):
        lexicon.accept(["潮生稻", bad])
    assert lexicon.count() == 0


def test_the_change_feed_tells_what_happened_and_why(writer, lexicon, newsroom):
    writer.add(newsroom.stories("[望舒 person]", 4))
    lexicon.accept("望舒")
    lexicon.reject("望舒")
    lexicon.undo("望舒")
    writer.add(newsroom.stories("岑 [望舒 person *]", 150))
    lexicon.reject("望舒")
    lexicon.undo("望舒")
    assert [event for event in events(writer) if event.startswith("望舒")] == [
        "望舒 accepted evidence",
        "望舒 updated person",
        "望舒 rejected person",
        "望舒 accepted evidence",
        "望舒 withdrawn evidence",
        "望舒 rejected person",
        "望舒 restored evidence",
    ]


def test_the_version_changes_exactly_when_the_accepted_list_does(writer, lexicon, newsroom):
    writer.add(newsroom.stories("[鹭汀岛 place]", 1))
    steps = [
        (lambda: writer.add(newsroom.stories("[鹭汀岛 place]", 1)), False),
        (lambda: writer.add(newsroom.stories("[鹭汀岛 place]", 3)), True),
        (lambda: writer.add(newsroom.stories("[鹭汀岛 place]", 3)), False),
        (lambda: writer.add(newsroom.stories("[鷺汀島 place]", 1)), True),
        (lambda: lexicon.reject("潮生稻"), False),
        (lambda: lexicon.accept("鹭汀岛"), False),
        (lambda: lexicon.accept("鹭汀岛", kind="name"), True),
        (lambda: lexicon.reject("鹭汀岛"), True),
    ]
    for step, changes in steps:
        before = read_version(lexicon._store)
        step()
        after = read_version(lexicon._store)
        assert (after.tag != before.tag, after.changed > before.changed) == (changes, changes)


def test_feedback_brings_everything_and_then_the_changes(writer, lexicon, newsroom):
    assert writer.feedback() is None
    writer.add(newsroom.stories("[潮生稻]", 5) + newsroom.stories("“ 潮汐 电池 ”", 6))
    lexicon.accept("鷺汀島", kind="place")
    lexicon.reject("望舒")
    pinned = {"潮汐电池": "term", "鹭汀岛": "place"}
    assert writer.feedback() == Feedback({"潮生稻": "word"}, pinned, {"望舒"}, set())
    assert writer.feedback() is None
    lexicon.undo("望舒")
    lexicon.accept("潮生稻")
    assert writer.feedback() == Feedback({}, {"潮生稻": "word"}, set(), {"望舒"})


def test_a_worker_that_fell_off_the_change_feed_catches_up(open_writer, redis_url, limit):
    limit(max_changes=2)
    writer = open_writer()
    with Lexicon.open(redis_url) as lexicon:
        lexicon.accept(["潮生稻", "邻享站"])
        writer.feedback()
        lexicon.undo("潮生稻")
        lexicon.reject(["望舒", "砚青", "知远"])
    rejected = {"望舒", "砚青", "知远"}
    assert writer.feedback() == Feedback({}, {}, rejected, {"潮生稻"})


def test_everything_works_on_the_systems_own_redis(start_redis, open_writer, newsroom, limit):
    limit(max_journal_bytes=1)
    url = start_redis(system=True).url
    for _ in range(2):
        open_writer(url).add(newsroom.stories("[岑望舒 person] : “ 潮汐 电池 ”", 3))
    with Lexicon.open(url) as lexicon:
        lexicon.reject("岑望舒")
        lexicon.undo("岑望舒")
        trending = lexicon.words(sort="trending")
        assert {entry.word: entry.documents for entry in trending} == {"岑望舒": 6, "潮汐电池": 6}
        assert len(lexicon.show("潮汐电池").history) == len(lexicon.growth()) == 6
        assert lexicon.count(prefix="潮") == 1


def test_a_candidate_has_the_documents_that_did_not_report_it(writer, lexicon, newsroom):
    writer.add(newsroom.stories("岑 [望舒 person]", 1))
    for _ in range(3):
        writer.add(newsroom.stories("岑 望 舒", 4))
    details = lexicon.show("望舒")
    assert (details.entry.status, details.entry.documents) == ("candidate", 13)
    assert [day.documents for day in details.history] == [1] * 13


def test_review_starts_with_the_likeliest_word(writer, lexicon, newsroom):
    # A fragment, however frequent, comes after a whole name that is still rare.
    writer.add(newsroom.stories("祁 [青岚 person]", 30))
    writer.add(newsroom.stories("[岑望舒 person]", 2))
    ranked = [entry.word for entry in lexicon.words(status="candidate")]
    assert ranked.index("岑望舒") < ranked.index("青岚")


def test_a_word_is_accepted_on_its_day_however_long_the_batch(writer, lexicon, newsroom):
    # Its first documents are enough in number, but there it looks like a fragment.
    items = newsroom.stories("岑 [望舒 person]", 4) + newsroom.stories("[望舒 person]", 4)
    writer.add(items)
    assert lexicon.show("望舒").entry.accepted_at >= items[4][0].published
