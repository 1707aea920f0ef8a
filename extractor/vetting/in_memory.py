"""Vets the entries that `discover` has in memory."""

from collections.abc import Callable, Iterable

from extractor.acceptance.batch import AnalysedBatch
from extractor.acceptance.records import Verdict
from extractor.lexicon.journal.bookkeeper import example_places
from extractor.lexicon.opinion import Checks
from extractor.lexicon.queries.in_memory import MemoryEntries
from extractor.lexicon.queries.listing import chunks
from extractor.vetting.contexts import REACH, Context, varied
from extractor.vetting.opinions import (
    ENTRIES_AT_ONCE,
    Case,
    form_opinions,
    give_opinion,
    is_promising,
)
from extractor.vetting.reader import Reader


class MemoryVetting:
    """It keeps the examples and checks that a stored lexicon has beside its entries."""

    def __init__(self, entries: MemoryEntries, reader: Reader) -> None:
        self._entries, self._reader = entries, reader
        self._examples: dict[str, list[tuple[str, int]]] = {}
        self._checks: dict[str, Checks] = {}

    def note(
        self, word: str, batch: AnalysedBatch, places: list[int], verdict: Verdict | None
    ) -> None:
        entry, room = self._entries.by_word[word], self._entries.settings.max_examples
        examples = self._examples.setdefault(word, [])
        for place in example_places(places, room - entry.documents + len(places)) if places else ():
            first = max(place - REACH, 0)
            examples.append((batch.text[first : place + len(word) + REACH], place - first))
        del examples[1 : max(len(examples) - room + 1, 0)]
        if verdict:
            self._checks[word] = checks = verdict.checks()
            if not (verdict.is_earned or is_promising(checks)):
                del self._checks[word]

    def forget(self, word: str) -> None:
        self._examples.pop(word, None)
        self._checks.pop(word, None)

    def vet(self, watched: Callable[[list[str]], Iterable[str]] = iter) -> None:
        """The words that are to be read pass through `watched`, which may show the progress."""
        entries, due = self._entries, [word for word in self._checks if self._examples[word]]
        for words in chunks(watched(due), ENTRIES_AT_ONCE):
            cases = list(map(self._case, words))
            opinions = form_opinions(cases, entries.days, self._reader)
            for case, opinion in zip(cases, opinions, strict=True):
                give_opinion(case, opinion, entries.zone)

    def _case(self, word: str) -> Case:
        contexts = varied(Context.of(text, at, at + len(word)) for text, at in self._examples[word])
        entry, curve = self._entries.by_word[word], self._entries.days_by_word[word]
        return Case(entry, self._checks[word], curve, contexts)
