"""How an opinion is weighed with the evidence and with a person's decision."""

from dataclasses import replace
from datetime import UTC, date, datetime

import pytest

from extractor.background.lookup import Background
from extractor.config import Settings
from extractor.lexicon.entry import StoredEntry
from extractor.lexicon.opinion import StoredOpinion
from extractor.lexicon.queries import coinage
from extractor.results import KINDS


def opinion(shift, *, is_sudden=False):
    return StoredOpinion(9, shift, "place", 0.1, None, is_sudden, 1, shift, ["place"] * len(KINDS))


def checks(strength, documents=9):
    return {"documents": (documents, ">=", 3), "strength": (strength, ">=", 0.63)}


def judged(status):
    entry = StoredEntry(documents=9, status_by_evidence=status, score_by_evidence=0.3)
    entry.tipped_at, entry.tipped_day, entry.spellings = 100, "2025-03-01", {"岚溪镇": 9}
    entry.set_status(*entry.acceptance_date)
    return entry


@pytest.mark.parametrize(
    ("by_evidence", "its_checks", "its_opinion", "status"),
    [
        ("candidate", checks(0.4), opinion(2), "accepted"),
        ("candidate", checks(0.4), opinion(0.5), "candidate"),
        ("candidate", checks(0.4, documents=2), opinion(9), "candidate"),
        ("candidate", checks(0.4), opinion(-2, is_sudden=True), "candidate"),
        ("candidate", checks(0.9) | {"strength": (0.9, ">=", 1)}, opinion(99), "candidate"),
        ("accepted", checks(0.7), opinion(-0.5), "accepted"),
        ("accepted", checks(0.7), opinion(-3), "candidate"),
        ("accepted", checks(0.7), opinion(-9, is_sudden=True), "accepted"),
    ],
)
def test_the_status_and_that_dropping_restores_all(by_evidence, its_checks, its_opinion, status):
    entry = judged(by_evidence)
    entry.take_opinion(its_opinion, its_checks, 200, "2025-03-02")
    assert (entry.status, entry.kind) == (status, "place")
    dated = 100 if by_evidence == "accepted" else 200
    assert entry.accepted_at == (dated if status == "accepted" else None)
    entry.drop_opinion()
    assert entry == judged(by_evidence)


def test_a_strength_that_wavers_about_the_threshold_changes_the_status_once():
    entry, statuses = judged("candidate"), []
    entry.take_opinion(opinion(1), checks(0.3), 200, "2025-03-02")
    for strength in (0.36, 0.41, 0.36, 0.41, 0.33, 0.1):
        entry.weigh_opinion(checks(strength), 300, "2025-03-03")
        statuses.append(entry.joint_status)
    assert statuses == ["candidate", *["accepted"] * 4, "candidate"]


@pytest.mark.parametrize(("decision", "shift"), [("accepted", -9), ("rejected", 9)])
def test_a_decision_outranks_the_opinion_until_it_is_undone(decision, shift):
    entry = judged("candidate")
    entry.decide(decision, "岚溪镇", "name", datetime.now(UTC))
    entry.take_opinion(opinion(shift), checks(0.5), 200, "2025-03-02")
    assert (entry.status, entry.kind) == (decision, "name")
    entry.undo()
    undone = ("accepted", 200) if shift > 0 else ("candidate", None)
    assert (entry.kind, entry.status, entry.accepted_at) == ("place", *undone)


def test_a_surprising_common_word_is_a_likelier_coinage_than_a_plain_one_or_a_name():
    entry = judged("accepted")
    entry.first_seen = int(datetime(2025, 3, 1, tzinfo=UTC).timestamp())
    common = opinion(2)._replace(common=0.9)
    vetted = {
        "甲": opinion(2)._replace(common=0.01),
        "乙": common._replace(surprise=1.0),
        "丙": common._replace(surprise=12.0),
    }
    # Private characters, of which neither the background nor the weights know anything.
    words = {chr(0xE000 + number) * 2: name for number, name in enumerate(vetted)}
    entries = {word: replace(entry.as_row(UTC), word=name) for word, name in words.items()}
    opinions = {word: vetted[name] for word, name in words.items()}
    ranked = coinage.rank(entries, {date(2025, 3, 1): 90}, Background.of(Settings()), opinions)
    assert next(ranked).word == "丙"
