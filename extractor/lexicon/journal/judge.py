"""Judges the journal's batches in order, each once, in whichever worker holds the lease.

Redis alone says how far the judging has come, and that is written in one step with the entries. The
evidence in memory is used only while it is as of that batch. Otherwise it is made again from the
snapshot and the journal, so neither a dead judge nor a write that Redis lost leaves a batch out.
"""

import io
import secrets
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from extractor.acceptance import format1
from extractor.acceptance.acceptance import Acceptance
from extractor.acceptance.batch import AnalysedBatch
from extractor.acceptance.records import Record
from extractor.errors import NewwordsError
from extractor.fast_json import as_json
from extractor.lexicon.entry import StoredEntry
from extractor.lexicon.journal.packing import pack, read_arrays
from extractor.lexicon.journal.snapshot import Deposed, Evicted, load_snapshot, save_snapshot
from extractor.lexicon.storage.editing import Editor
from extractor.lexicon.storage.store import Store

# For this long after a judge has died or stalled, batches wait.
LEASE_SECONDS = 5.0
_MAX_EXAMPLES_A_BATCH = 100
_CHARACTERS_A_WRITE = 500_000


class JournalEntry(NamedTuple):
    token: str
    """Random, so it tells this batch from one that got its number after Redis lost data."""
    batch: AnalysedBatch
    feedback: bool
    """Whether the worker that analysed it had the lexicon's words."""

    def pack(self) -> bytes:
        return pack({**self.batch.arrays(), "feedback": np.array(self.feedback)})


class _Judged(NamedTuple):
    number: int
    entry: JournalEntry
    records: dict[str, Record]


class Progress(NamedTuple):
    """The reply of scripts/lease.lua. Batches are numbered from 1."""

    is_judge: bool
    other_is_judge: bool
    batches: int
    judged: int
    judged_token: str
    format_1_batches: int
    journal_bytes: int
    snapshot: int


class Judge:
    """Every worker has one. It holds the evidence only while the worker holds the lease."""

    def __init__(self, store: Store, acceptance: Acceptance, *, feedback: bool) -> None:
        self._store, self._acceptance, self._feedback = store, acceptance, feedback
        self._name = secrets.token_hex(8)
        self._editor = Editor(store)
        # The token of the last stored batch in the evidence; None if there is none to rely on.
        self._evidence_as_of: str | None = None
        # The batches after it, which are in the evidence too.
        self._unstored: list[_Judged] = []

    def catch_up(self, own: JournalEntry | None = None, *, more_follow: bool = False) -> Progress:
        """Judges the batches that wait, unless another worker does. `own` saves fetching it.

        If `more_follow`, the last entries are left for the next call to store while it judges.
        """
        progress = self._progress()
        try:
            if progress.is_judge and progress.judged < progress.batches:
                self._judge_all(progress, own, more_follow)
                progress = self._progress()
        except Deposed:
            self._forget()
            progress = self._progress()
        except Evicted as part:
            raise NewwordsError(
                f"{self._store.connection.name}: the lexicon's journal has a gap at {part}; "
                "Redis may have evicted keys. Restore a backup, and use noeviction"
            ) from None
        if progress.other_is_judge and self._evidence_as_of is not None:
            self._forget()
        return progress

    def make_room(self) -> None:
        """Cuts the journal early for a full Redis, if the new snapshot only replaces an old one."""
        progress = self.catch_up()
        if not progress.other_is_judge and 0 < progress.snapshot < progress.judged:
            try:
                self._recall(progress)
                self._save()
            except Deposed:
                self._forget()

    def resign(self) -> None:
        """Spares the next judge the wait for the lease to run out."""
        if self._unstored:
            self.catch_up()
        self._store.run("lease", self._credentials() | {"resigns": True}, even_if_full=True)

    def _judge_all(self, progress: Progress, own: JournalEntry | None, more_follow: bool) -> None:
        self._recall(progress)
        # If anything below fails, the evidence is ahead of Redis and must not be used again.
        stored, self._evidence_as_of = self._evidence_as_of, None
        group, self._unstored = self._unstored, []
        group = group or self._weigh(progress.judged + 1, progress, own)
        while (following := group[-1].number + 1) <= progress.batches:
            # Neither Redis nor a kernel needs the GIL, so these two run side by side.
            with ThreadPoolExecutor(1, "entries") as thread:
                storing = thread.submit(self._store_group, group, stored, progress)
                group = self._weigh(following, progress, own)
            stored = storing.result()
        is_snapshot_due = progress.journal_bytes >= self._store.settings.max_journal_bytes
        if more_follow and not is_snapshot_due:
            self._evidence_as_of, self._unstored = stored, group
            return
        self._evidence_as_of = self._store_group(group, stored, progress)
        if is_snapshot_due:
            self._save()

    def _weigh(self, first: int, progress: Progress, own: JournalEntry | None) -> list[_Judged]:
        """Batches from `first` on. Small ones are stored together, to write a word only once."""
        group, characters = [], 0
        for number in range(first, progress.batches + 1):
            entry = self._fetch(number, progress, own)
            group.append(_Judged(number, entry, self._acceptance.judge(entry.batch)))
            if (characters := characters + len(entry.batch.text)) >= _CHARACTERS_A_WRITE:
                break
        return group

    def _store_group(self, group: list[_Judged], stored: str | None, progress: Progress) -> str:
        """Takes the token of the batch that was stored last, and gives the new one."""
        judge = self._credentials() | {"judged_token": stored}
        while not self._store_records(group, judge, progress):
            pass
        return group[-1].entry.token

    def _store_records(
        self, batches: list[_Judged], judge: dict[str, Any], progress: Progress
    ) -> bool:
        """False if a person has decided on something meanwhile."""
        edit = self._editor.begin({word: None for each in batches for word in each.records})
        for number, (_, batch, feedback), records in batches:
            for word, record in records.items():
                entry = edit.entries[word]
                if number <= progress.format_1_batches:
                    record = _not_yet_counted(record, entry)
                room = self._store.settings.max_examples - entry.documents
                update = entry.absorb(record, number, feedback=feedback)
                if update.places:
                    examples = edit.examples.setdefault(word, [])
                    for place in _examples(update.places, room):
                        examples.append(as_json(batch.example(place, len(word))).decode())
                edit.updates[word] = update.after(edit.updates.get(word))
        last = batches[-1]
        judged = {"batch": last.number, "token": last.entry.token, "judge": judge}
        outcome = self._editor.commit(edit, judged)
        if outcome == "deposed":
            raise Deposed
        return outcome == "stored"

    def _recall(self, progress: Progress) -> None:
        """Brings the evidence to the batch that was judged last."""
        if self._evidence_as_of == progress.judged_token:
            return
        self._forget()
        saved, arrays = load_snapshot(self._store, lambda: self._confirm(progress))
        self._acceptance.load(arrays)
        del arrays
        for number in range(saved + 1, progress.judged + 1):
            self._acceptance.judge(self._fetch(number, progress).batch)
            self._confirm(progress)
        self._evidence_as_of = progress.judged_token

    def _fetch(
        self, number: int, progress: Progress, own: JournalEntry | None = None
    ) -> JournalEntry:
        store = self._store
        token = (store.ask("HGET", store.keys("journal"), number) or b"").decode()
        if own and own.token == token:
            return own
        packed = store.ask("GET", store.keys("journal", number))
        if not token or not packed:
            now = self._progress()
            raise Evicted(f"batch {number}") if now.snapshot < number <= now.batches else Deposed
        if number <= progress.format_1_batches:
            return JournalEntry(token, format1.read_batch(packed), self._feedback)
        arrays = read_arrays(io.BytesIO(packed))
        return JournalEntry(token, AnalysedBatch.from_arrays(arrays), bool(arrays["feedback"]))

    def _save(self) -> None:
        save_snapshot(self._store, self._acceptance.arrays(), self._credentials())

    def _forget(self) -> None:
        self._evidence_as_of, self._unstored = None, []
        self._acceptance.load(None)
        self._editor = Editor(self._store)

    def _confirm(self, progress: Progress) -> None:
        """Renews the lease during long work."""
        if self._progress().judged_token != progress.judged_token:
            raise Deposed

    def _progress(self) -> Progress:
        return Progress(**self._store.run("lease", self._credentials(), even_if_full=True))

    def _credentials(self) -> dict[str, Any]:
        return {
            "worker": self._name,
            "lease_milliseconds": int(LEASE_SECONDS * 1000),
            "judged_token": self._evidence_as_of,
        }


def _examples(places: list[int], room: int) -> list[int]:
    """As many as the word has room for, or else its latest."""
    if room <= 1 or len(places) == 1:
        return [max(places)]
    places = sorted(places)
    return places[: min(room, len(places), _MAX_EXAMPLES_A_BATCH) - 1] + places[-1:]


def _not_yet_counted(record: Record, entry: StoredEntry) -> Record:
    """Format 1 counted reported words along with the batch, and the others with its verdicts."""
    total = record.all_unreported
    is_owed = total and total.documents > entry.unreported_documents
    return Record(
        unreported=record.unreported if is_owed else None,
        all_unreported=total,
        verdict=record.verdict,
    )
