"""People's decisions beside the judge: acceptance knows of them, and they never stop it."""

import json
import threading

import pytest

from extractor.acceptance.table import REPORTED
from extractor.lexicon.storage.store import Store
from tests.servers.support import wait_until


def statuses(lexicon):
    return {entry.word: entry.status for entry in lexicon.words(status="all")}


@pytest.fixture
def verdicts(monkeypatch):
    """The outcome of each of the judge's writes. `verdicts.before` runs just ahead of each."""

    class Outcomes(list):
        before = staticmethod(lambda: None)

    outcomes, run = Outcomes(), Store.run

    def watched(store, script, request, *more, **options):
        if script != "entries" or "judged" not in json.loads(request):
            return run(store, script, request, *more, **options)
        outcomes.before()
        reply = run(store, script, request, *more, **options)
        outcomes.append(reply["outcome"])
        return reply

    monkeypatch.setattr(Store, "run", watched)
    return outcomes


@pytest.mark.parametrize("restarts", [False, True])
@pytest.mark.parametrize("decision", [None, "reject", "undo"])
def test_a_word_does_not_give_way_to_a_rejected_one(
    open_writer, lexicon, newsroom, restarts, decision
):
    def times_inside():
        rows = writer.acceptance.arrays()["rows"]
        return rows["inside"][(rows["flags"] & REPORTED > 0) & (rows["length"] == 3)].item()

    writer = open_writer()
    writer.add(newsroom.stories("[青桐岭 place]", 9) + newsroom.stories("[青桐岭村 place]", 9))
    assert statuses(lexicon)["青桐岭村"] == "accepted"
    before = times_inside()
    if decision:
        lexicon.reject("青桐岭村")
        writer.add(newsroom.stories("游客", 1))
    if decision == "undo":
        lexicon.undo("青桐岭村")
    writer = open_writer() if restarts else writer
    for _ in range(4):
        writer.add(newsroom.stories("[青桐岭村 place]", 5))
    assert times_inside() <= before if decision == "reject" else times_inside() > before + 15


def test_an_accepted_word_that_lost_its_evidence_is_not_judged_on_a_few_documents(
    writer, lexicon, newsroom
):
    writer.add(newsroom.stories("[潮生稻]", 9))
    before = lexicon.show("潮生稻")
    table = writer.acceptance.arrays()
    table["keys"][:], table["rows"][:] = 0, 0  # As when other strings have pushed it out.
    writer.add(newsroom.stories("3 [潮生稻 word 0.3] 号", 4))
    after = lexicon.show("潮生稻")
    assert (after.entry.status, after.entry.documents) == ("accepted", 13)
    assert after.checks == before.checks


def test_a_decision_on_another_word_voids_no_verdict(writer, lexicon, newsroom, verdicts):
    writer.add(newsroom.stories("[潮生稻]", 5) + newsroom.stories("[邻享站]", 1))
    verdicts.before = lambda: lexicon.accept("邻享站", kind="place")
    writer.add(newsroom.stories("[潮生稻]", 1))
    verdicts.before = lambda: None
    writer.add(newsroom.stories("[邻享站]", 1))
    assert verdicts == ["stored"] * 3
    entry = lexicon.show("邻享站").entry
    assert (entry.status, entry.kind, entry.documents) == ("accepted", "place", 2)


def test_endless_decisions_on_its_own_word_cost_a_batch_one_try(
    writer, lexicon, newsroom, verdicts
):
    writer.add(newsroom.stories("[潮生稻]", 5))
    decided, stop = [], threading.Event()

    def dither():
        while not stop.is_set() and len(decided) < 100_000:
            decided.extend((lexicon.undo if len(decided) % 2 else lexicon.reject)("潮生稻"))

    def await_a_decision():
        count = len(decided)
        wait_until(lambda: len(decided) > count + 1 or verdicts[-1] == "conflict")

    person = threading.Thread(target=dither)
    person.start()
    verdicts.before = await_a_decision
    try:
        for _ in range(3):
            writer.add(newsroom.stories("[潮生稻]", 1))
    finally:
        stop.set()
        person.join()
    assert verdicts[1:] == ["conflict", "stored"] * 3
    entry = lexicon.show("潮生稻").entry
    assert (entry.status, entry.documents) == (decided[-1].status, 8)
