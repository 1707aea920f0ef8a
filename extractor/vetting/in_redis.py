"""Vets a stored lexicon. It edits entries as a person does, so it can run beside the workers."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

from extractor.lexicon.entry import StoredEntry
from extractor.lexicon.opinion import Checks, StoredOpinion, parse_opinion
from extractor.lexicon.queries.listing import chunks
from extractor.lexicon.queries.opinions import scan_scores
from extractor.lexicon.storage.editing import edit_entries, read_stored
from extractor.lexicon.storage.store import Store, fields
from extractor.results import KINDS
from extractor.vetting.contexts import Context, varied
from extractor.vetting.opinions import (
    ENTRIES_AT_ONCE,
    GROWTH,
    Case,
    Curve,
    form_opinions,
    give_opinion,
    is_promising,
    usefulness,
)
from extractor.vetting.reader import Reader


@dataclass
class Vetted:
    """How many entries got or lost an opinion, and what that did to them."""

    entries: int = 0
    accepted: int = 0
    withdrawn: int = 0
    other_kind: int = 0

    def add(self, before: StoredEntry, after: StoredEntry) -> None:
        self.entries += 1
        self.accepted += before.status != "accepted" == after.status
        self.withdrawn += before.status == "accepted" != after.status
        self.other_kind += before.status == "accepted" == after.status and before.kind != after.kind


def due_words(store: Store) -> list[str]:
    """Those that are unread and then those that have grown, each with the most useful first."""
    read_at, ranks = scan_scores(store, "vetted"), {}
    for status in ("accepted", "candidate"):
        for kind in KINDS:
            documents = scan_scores(store, "index", status, kind, "documents")
            due = (w for w, n in documents.items() if n >= max(GROWTH * read_at.get(w, 0), 1))
            for words in chunks(due):
                for word, checks in _read_checks(store, words).items():
                    if status == "accepted" or is_promising(checks):
                        ranks[word] = word in read_at, -usefulness(documents[word], checks), word
    return sorted(ranks, key=ranks.__getitem__)


def read_cases(store: Store, words: list[str]) -> dict[str, Case]:
    """Those of the words that have been judged, and have examples."""
    entries, checks = read_stored(store, words), _read_checks(store, words)
    curves = store.ask_all(("HGETALL", store.keys("days", word)) for word in checks)
    examples = store.ask_all(("LRANGE", store.keys("examples", word), 0, -1) for word in checks)
    return {
        word: Case(entries[word], checks[word], _as_curve(curve), _contexts(own))
        for word, curve, own in zip(checks, curves, examples, strict=True)
        if curve and own
    }


def read_totals(store: Store) -> Curve:
    return _as_curve(store.ask("HGETALL", store.keys("growth", "documents")))


def vet_words(store: Store, words: list[str], reader: Reader, tally: Vetted) -> None:
    """Reads a few, and stores their opinions in one step. Another `vet` may have come first."""
    cases = {word: case for word, case in read_cases(store, words).items() if _is_due(case.entry)}
    opinions = form_opinions(list(cases.values()), read_totals(store), reader)
    if opinions:
        change = partial(_give, store, cases, dict(zip(cases, opinions, strict=True)))
        for before, after in edit_entries(store, list(cases), change):
            tally.add(before, after)


def vet_all(store: Store, reader: Reader) -> Vetted:
    tally = Vetted()
    for words in chunks(due_words(store), ENTRIES_AT_ONCE):
        vet_words(store, words, reader, tally)
    return tally


def drop_opinions(store: Store) -> Vetted:
    tally = Vetted()
    for words in chunks(scan_scores(store, "vetted"), ENTRIES_AT_ONCE):
        for before, after in edit_entries(store, words, _drop):
            tally.add(before, after)
    return tally


Changed = list[tuple[StoredEntry, StoredEntry]]


def _give(
    store: Store,
    cases: dict[str, Case],
    opinions: dict[str, StoredOpinion],
    entries: dict[str, StoredEntry],
) -> Changed:
    """The judge may have written while the encoder ran, so the checks are read anew."""
    changed = []
    for word, checks in _read_checks(store, list(entries)).items():
        if _is_due(entry := entries[word]):
            changed.append((entry.copy(), entry))
            case = cases[word]._replace(entry=entry, checks=checks)
            give_opinion(case, opinions[word], store.zone)
    return changed


def _drop(entries: dict[str, StoredEntry]) -> Changed:
    changed = [(entry.copy(), entry) for entry in entries.values() if entry.opinion]
    for _, entry in changed:
        entry.drop_opinion()
    return changed


def _is_due(entry: StoredEntry) -> bool:
    read_at = parse_opinion(entry.opinion).documents if entry.opinion else 0
    return entry.documents >= max(GROWTH * read_at, 1)


def _read_checks(store: Store, words: list[str]) -> dict[str, Checks]:
    replies = store.ask_all(("GET", store.keys("evidence", word)) for word in words)
    found = {word: json.loads(reply) for word, reply in zip(words, replies, strict=True) if reply}
    return {word: checks for word, checks in found.items() if "strength" in checks}


def _contexts(examples: Iterable[bytes]) -> list[Context]:
    rows = map(json.loads, examples)
    return varied(Context.of(row["text"], row["start"], row["end"]) for row in rows)


def _as_curve(reply: Any) -> Curve:
    return {day: int(documents) for day, documents in fields(reply).items()}
