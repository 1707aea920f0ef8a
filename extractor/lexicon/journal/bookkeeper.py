"""The judge's hand: takes weighed batches into the entries, and writes those."""

from bisect import bisect_right
from typing import Any, NamedTuple

from extractor.acceptance.batch import AnalysedBatch
from extractor.acceptance.records import Record
from extractor.fast_json import as_json
from extractor.lexicon.entry import StoredEntry
from extractor.lexicon.explanations import is_explained
from extractor.lexicon.journal.journal_entry import JournalEntry
from extractor.lexicon.journal.snapshot import Deposed
from extractor.lexicon.storage.editing import Edit, read_edit, write_edit
from extractor.lexicon.storage.store import Store

# Entries kept in memory between two writes, at about 1 KB each.
_MAX_REMEMBERED = 5_000
_MAX_EXAMPLES_A_BATCH = 100
# Texts explain a word while it is new. Looking further would slow the judge.
_EXPLAINED_WITHIN_DOCUMENTS, _LEAD_CHARACTERS = 200, 100


class WeighedBatch(NamedTuple):
    number: int
    entry: JournalEntry
    records: dict[str, Record]
    is_format_1: bool


class Bookkeeper:
    """It remembers entries, so it is good only while no other judge has written."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._remembered: dict[str, StoredEntry] = {}
        # The last event of the change feed when they were right. Any later one is a decision.
        self._last_event: str | None = None

    def write(self, batches: list[WeighedBatch], judge: dict[str, Any]) -> None:
        """Raises `Deposed` if another judge has written since the batch that `judge` names."""
        last = batches[-1]
        judged = {"batch": last.number, "token": last.entry.token, "judge": judge}
        while True:
            edit = self._begin(list({word: None for each in batches for word in each.records}))
            for batch in batches:
                self._absorb(batch, edit)
            reply = write_edit(self._store, edit, judged=judged | {"last_event": self._last_event})
            if reply["outcome"] == "deposed":
                raise Deposed
            if reply["outcome"] == "stored":
                self._remember(edit.entries, reply)
                return
            # A person has decided on one of the words. Further decisions now wait for this write.
            self._remembered, self._last_event = {}, None

    def _begin(self, words: list[str]) -> Edit:
        # Entries that are being edited are not remembered until they have been stored.
        known = {word: entry for word in words if (entry := self._remembered.pop(word, None))}
        edit = read_edit(self._store, words, known)
        if self._last_event is None:
            self._last_event = edit.last_event
        return edit

    def _absorb(self, weighed: WeighedBatch, edit: Edit) -> None:
        number, (_, batch, feedback), records, is_format_1 = weighed
        max_examples = self._store.settings.max_examples
        for word, record in records.items():
            entry = edit.entries[word]
            earlier_documents = entry.documents
            owed = _not_yet_counted(record, entry) if is_format_1 else record
            update = entry.absorb(owed, number, feedback=feedback)
            if batch and update.places:
                examples = edit.examples.setdefault(word, [])
                for place in _examples(update.places, max_examples - earlier_documents):
                    examples.append(as_json(batch.example(place, len(word))).decode())
                if not entry.explanation and earlier_documents < _EXPLAINED_WITHIN_DOCUMENTS:
                    entry.explanation = _explanation(batch, update.places, len(word))
            edit.updates[word] = update.after(edit.updates.get(word))

    def _remember(self, entries: dict[str, StoredEntry], reply: dict[str, Any]) -> None:
        self._last_event = reply["last_event"]
        self._remembered.update(entries)
        for word in (*reply["evicted"], *reply["decided"]):
            self._remembered.pop(word, None)
        for word in list(self._remembered)[:-_MAX_REMEMBERED]:
            del self._remembered[word]


def _examples(places: list[int], room: int) -> list[int]:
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


def _not_yet_counted(record: Record, entry: StoredEntry) -> Record:
    """Format 1 counted reported words along with the batch, and the others with its verdicts."""
    total = record.all_unreported
    is_owed = total and total.documents > entry.unreported_documents
    return Record(
        unreported=record.unreported if is_owed else None,
        all_unreported=total,
        verdict=record.verdict,
    )
