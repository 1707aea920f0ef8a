"""Adds the records of judged batches to the entries, and writes several batches at once."""

from bisect import bisect_right
from collections.abc import Iterable
from typing import Any

from extractor.acceptance.batch import AnalysedBatch
from extractor.acceptance.records import Record
from extractor.acceptance.status import Standing
from extractor.fast_json import as_json
from extractor.lexicon.edit import Edit
from extractor.lexicon.entry import Filing, StoredEntry
from extractor.lexicon.explanations import is_explained
from extractor.lexicon.journal.journal_entry import JournalEntry
from extractor.lexicon.journal.snapshot import Deposed
from extractor.lexicon.storage.editing import as_request, read_stored
from extractor.lexicon.storage.store import Store

# A write is due at any of these. They bound the memory, and the time for which Redis is busy.
_MAX_BATCHES, _MAX_CHARACTERS, _MAX_EDITS = 16, 2_000_000, 5_000
# Entries kept in memory after a write, at about 1 KB each.
_MAX_REMEMBERED = 3_000
_MAX_EXAMPLES_A_BATCH = 100
# Texts explain a word while it is new. Looking further would slow the judge.
_EXPLAINED_WITHIN_DOCUMENTS, _LEAD_CHARACTERS = 200, 100


class Bookkeeper:
    """It remembers entries, so it is good only while no other judge has written."""

    def __init__(self, store: Store, last_edit: str) -> None:
        self.last_edit = last_edit
        """The latest of the others' edits that it has taken in."""
        self.rulings: dict[str, Standing] = {}
        """What people and opinions have changed, until the judge has passed it on to acceptance."""
        self._store = store
        self._remembered: dict[str, StoredEntry] = {}
        self._edits: dict[str, Edit] = {}
        self._refiled: dict[str, StoredEntry] = {}
        self._batches = self._characters = 0

    @property
    def is_full(self) -> bool:
        return (
            self._batches >= _MAX_BATCHES
            or self._characters >= _MAX_CHARACTERS
            or len(self._edits) >= _MAX_EDITS
        )

    def unwritten(self) -> dict[str, Filing | None]:
        """The words whose status or kind has changed since the last write."""
        return {word: entry.filing for word, entry in self._refiled.items()}

    def add(self, number: int, journal_entry: JournalEntry, records: dict[str, Record]) -> None:
        _, batch, feedback = journal_entry
        edits, room = self._edits, self._store.settings.max_examples
        new = [word for word in records if word not in edits]
        known = {word: self._remembered.pop(word) for word in new if word in self._remembered}
        known |= read_stored(self._store, (word for word in new if word not in known))
        edits.update(zip(known, map(Edit.of, known.values()), strict=True))
        for word, record in records.items():
            edit = edits[word]
            entry = edit.entry
            documents, filing, joint = entry.documents, entry.filing, entry.joint_status
            places = edit.absorb(record, number, feedback=feedback)
            if entry.filing != filing:
                self._refiled[word] = entry
            if entry.joint_status != joint:
                self.rulings[word] = entry.standing
            if batch and places:
                chosen = example_places(places, room - documents)
                edit.examples += [(batch, place) for place in chosen]
                del edit.examples[1 : max(len(edit.examples) - room + 1, 0)]
                if not entry.explanation and documents < _EXPLAINED_WITHIN_DOCUMENTS:
                    entry.explanation = _explanation(batch, places, len(word))
        self._batches += 1
        self._characters += len(batch.text) if batch else 0

    def take_edits(self, words: Iterable[str] | None, last_edit: str) -> None:
        """Takes in what others have made of these words. With None, they are no longer known."""
        if words is None:
            raise Deposed
        if last_edit == self.last_edit:
            return
        for word, stored in read_stored(self._store, set(words)).items():
            self._remembered.pop(word, None)
            self.rulings[word] = stored.standing
            if edit := self._edits.get(word):
                edit.rebase(stored)
                self.rulings[word] = edit.entry.standing
                if word in self._refiled:
                    self._refiled[word] = edit.entry
        self.last_edit = last_edit

    def write(self, judged: dict[str, Any]) -> None:
        """Stores all of it or none, so it may be tried again. See scripts/entries.lua."""
        while True:
            request = as_request(self._store, self._edits, judged=judged, last_edit=self.last_edit)
            # What has been counted must be judged, or the journal could never be cut.
            reply = self._store.run("entries", request, even_if_full=True)
            if reply["outcome"] == "deposed":
                raise Deposed
            if reply["outcome"] == "stored":
                break
            self.take_edits(reply.get("edited"), reply["last_edit"])
        for word in reply["evicted"]:
            self._remembered.pop(word, None)
            self._edits.pop(word, None)
        self._remembered |= {word: edit.as_written() for word, edit in self._edits.items()}
        if len(self._remembered) > _MAX_REMEMBERED:
            frequent = sorted(self._remembered.items(), key=lambda item: -item[1].documents)
            self._remembered = dict(frequent[:_MAX_REMEMBERED])
        self._edits, self._refiled, self._batches, self._characters = {}, {}, 0, 0


def example_places(places: list[int], room: int) -> list[int]:
    """As many as the word has room for, or else its latest."""
    if room <= 1 or len(places) == 1:
        return [max(places)]
    places = sorted(places)
    return places[: min(room, len(places), _MAX_EXAMPLES_A_BATCH) - 1] + places[-1:]


def _explanation(batch: AnalysedBatch, places: list[int], length: int) -> str | None:
    """Its first use in a document is tried, and after one in the title or lead, the others too."""
    text, starts = batch.text, batch.starts
    for place in places:
        following = bisect_right(starts, place)
        end = starts[following] if place - starts[following - 1] < _LEAD_CHARACTERS else place
        while place >= 0:
            if is_explained(text, place, place + length):
                return as_json(batch.example(place, length)).decode()
            place = text.find(text[place : place + length], place + length, end)
    return None
