"""`vet` on a stored lexicon beside its judge, with a tiny encoder. The words are invented."""

import json
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from extractor.acceptance.trees import Forests
from extractor.lexicon.queries.listing import Filter
from extractor.lexicon.queries.opinions import disputed_entries
from extractor.lexicon.storage.backup import backup, restore
from extractor.training.acceptance.boosting import constant_forest, summed
from extractor.vetting.contexts import Context
from extractor.vetting.in_redis import Vetted, due_words, vet_words
from extractor.vetting.reader import Reader
from tests.acceptance.simple import _above, simple_trees
from tests.lexicon.newsroom import START, Newsroom
from tests.servers.support import wait_until
from tests.vetting.tiny import make_encoder, teach

# The evidence misses the first, and takes the others for common words.
MISSED, JUNK, NAME = "[潮生稻 word 0.4]", "[候就把]", "[穆清晏]"
TRUTH = {"潮生稻": "word", "候就把": "junk", "穆清晏": "person"}
BEFORE = {"候就把": "word", "穆清晏": "word"}
AFTER = {"潮生稻": "word", "穆清晏": "person"}


@pytest.fixture(scope="module")
def encoder(tmp_path_factory):
    taught = {}
    for word, label in TRUTH.items():
        for document, _ in Newsroom().stories(word, 60):
            start = document.content.index(word)
            taught[Context.of(document.content, start, start + 3)] = label
    folder = make_encoder(tmp_path_factory.mktemp("encoder"), "".join(map("".join, taught)))
    teach(folder, taught)
    return folder


@pytest.fixture(autouse=True)
def trees_that_leave_some_doubt(monkeypatch):
    strength = summed(constant_forest([-1]), _above("confidence", 0.5, 3))
    trees = Forests(strength, simple_trees().kind)
    monkeypatch.setattr("tests.lexicon.desk.simple_trees", lambda: trees)


def news(newsroom, days, first=0, words=(MISSED, JUNK, NAME)):
    """A story a day on each word."""
    moments = (START + timedelta(day) for day in range(first, first + days))
    return [newsroom.stories(word, 1, published=at)[0] for at in moments for word in words]


@pytest.fixture
def filled(writer, newsroom):
    writer.add(news(newsroom, 12))
    return writer


def accepted(lexicon):
    return {entry.word: entry.kind for entry in lexicon.words()}


def events(writer):
    rows = writer.connection.client.xrange(writer.keys.changes)
    return [(row[b"word"].decode(), row[b"event"].decode()) for _, row in rows]


def test_opinions_change_statuses_and_kinds_and_can_be_dropped(filled, lexicon, encoder):
    before = lexicon.words(status="all"), lexicon.growth()
    assert accepted(lexicon) == BEFORE == filled.feedback().accepted
    assert lexicon.vet(encoder=encoder) == Vetted(3, accepted=1, withdrawn=1, other_kind=1)
    feedback = filled.feedback()
    assert accepted(lexicon) == AFTER == feedback.accepted
    assert feedback.forgotten == {"候就把"}
    assert lexicon.drop_opinions() == Vetted(3, accepted=1, withdrawn=1, other_kind=1)
    assert (lexicon.words(status="all"), lexicon.growth()) == before
    assert lexicon.show("潮生稻").opinion is None
    assert not filled.connection.client.exists(filled.keys("vetted"), filled.keys("disputed"))


def test_a_word_is_dated_by_its_documents_and_says_why(filled, lexicon, encoder):
    lexicon.vet(encoder=encoder)
    details, eighth_day = lexicon.show("潮生稻"), (START + timedelta(7)).date()
    assert details.entry.accepted_at.date() == eighth_day
    assert {each.period: each.accepted for each in lexicon.growth()}[eighth_day] == 1
    assert details.decided_by == lexicon.show("候就把").decided_by == "opinion"
    assert details.opinion.probability > 0.5 < details.opinion.surprise
    assert lexicon.show("穆清晏").decided_by == "evidence"


def test_disputed_words_wait_for_a_person(filled, lexicon, encoder):
    def disputed():
        return {each.word for each in disputed_entries(filled.store, Filter.of("all", None), 9)}

    lexicon.vet(encoder=encoder)
    assert disputed() == {"潮生稻", "候就把"}
    lexicon.accept("候就把")
    assert disputed() == {"潮生稻"}


def test_doubt_alone_keeps_a_word_that_came_out_of_silence(writer, lexicon, newsroom, encoder):
    writer.add(news(newsroom, 40, words=[NAME]) + news(newsroom, 12, 40))
    lexicon.vet(encoder=encoder)
    details = lexicon.show("候就把")
    assert (details.entry.status, details.opinion.probability < 0.5) == ("accepted", True)


@pytest.mark.parametrize("restarts", [False, True])
def test_the_judge_keeps_to_opinions_and_only_grown_entries_are_due(
    filled, open_writer, lexicon, newsroom, encoder, restarts
):
    lexicon.vet(encoder=encoder)
    announced, writer = events(filled), open_writer() if restarts else filled
    for day in range(12, 24):
        assert due_words(writer.store) == []
        writer.add(news(newsroom, 1, day))
    assert (accepted(lexicon), events(writer)) == (AFTER, announced)
    assert lexicon.vet(encoder=encoder) == Vetted(3)


def test_an_opinion_and_unwritten_verdicts_both_count(filled, lexicon, newsroom, encoder):
    filled.write(filled.prepare(news(newsroom, 6, 12)))
    filled.judge.catch_up(may_defer=True)
    assert lexicon.show("潮生稻").entry.documents == 12
    lexicon.vet(encoder=encoder)
    dated = lexicon.show("潮生稻").entry.accepted_at
    filled.judge.catch_up()
    entry = lexicon.show("潮生稻").entry
    assert (accepted(lexicon), entry.documents, entry.accepted_at) == (AFTER, 18, dated)
    lexicon.drop_opinions()
    assert accepted(lexicon) == BEFORE


def test_the_evidence_can_still_refute_a_word(filled, lexicon, newsroom, encoder):
    lexicon.vet(encoder=encoder)
    filled.add(news(newsroom, 200, 12, words=[f"{MISSED} 号"]))
    assert lexicon.show("潮生稻").entry.status == "candidate"


def test_a_word_that_an_opinion_holds_back_does_not_expire(
    limit, open_writer, lexicon, newsroom, encoder
):
    limit(max_candidates=1)
    writer = open_writer()
    writer.add(news(newsroom, 12))
    lexicon.vet(encoder=encoder)
    writer.add(news(newsroom, 1, 12, words=["[岚溪镇]", "[青桐岭]"]))
    assert lexicon.show("候就把").decided_by == "opinion"


def test_two_at_once_write_each_opinion_once(filled, lexicon, encoder):
    words, reader, tallies = due_words(filled.store), Reader(encoder), [Vetted(), Vetted()]
    assert words[0] == "潮生稻"
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda tally: vet_words(filled.store, words, reader, tally), tallies))
    assert (sum(tally.entries for tally in tallies), accepted(lexicon)) == (3, AFTER)


def test_opinions_are_in_backups(filled, lexicon, encoder, tmp_path):
    lexicon.vet(encoder=encoder)
    details = lexicon.show("潮生稻")
    backup(filled.connection, filled.keys, tmp_path / "backup")
    lexicon.drop_opinions()
    restore(filled.connection, filled.keys, tmp_path / "backup", replace=True)
    assert (lexicon.show("潮生稻"), due_words(filled.store)) == (details, [])


def test_the_command_follows_a_stream_until_it_is_stopped(
    writer, lexicon, newsroom, encoder, redis_url
):
    def newwords(*arguments):
        return [sys.executable, "-m", "extractor", *arguments, "--lexicon", redis_url]

    command = newwords("vet", "--follow", "--encoder", encoder)
    writer.add(news(newsroom, 12, words=[MISSED, JUNK]))
    with subprocess.Popen(command, stderr=subprocess.PIPE) as following:
        try:
            wait_until(lambda: list(accepted(lexicon)) == ["潮生稻"], "the first opinions")
            writer.add(news(newsroom, 12, words=[NAME]))
            wait_until(lambda: accepted(lexicon) == AFTER, "the next opinion")
        finally:
            following.send_signal(signal.SIGTERM)
        assert json.loads(following.stderr.readlines()[-1])["entries"] == 3
    assert following.returncode == 0
    shown = subprocess.check_output(newwords("show", "穆清晏"), encoding="utf-8")
    assert "The encoder" in shown and "kind person" in shown
