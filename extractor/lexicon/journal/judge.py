"""Judges the journal's batches in order, each once, in whichever worker holds the lease.

Redis alone says how far the judging has come, and that is written in one step with the entries. The
evidence in memory is used only while it follows on from that batch. Otherwise it is made again
from the snapshot and the journal, so neither a dead judge nor a lost write leaves a batch out.
"""

import secrets
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, NamedTuple

from extractor.acceptance.acceptance import Acceptance
from extractor.acceptance.evidence import Evidence
from extractor.acceptance.parts import describe_parts
from extractor.acceptance.records import Record
from extractor.acceptance.settings import AcceptanceSettings
from extractor.acceptance.status import Standing
from extractor.analysis.rulebook import Rulebook
from extractor.analysis.vocabulary import Vocabulary
from extractor.config import Settings
from extractor.lexicon.entry import Filing
from extractor.lexicon.journal.bookkeeper import Bookkeeper
from extractor.lexicon.journal.damage import GIVEN_UP, Damage, damaged, is_sound
from extractor.lexicon.journal.journal_entry import JournalEntry
from extractor.lexicon.journal.snapshot import Deposed, load_snapshot, save_snapshot
from extractor.lexicon.queries.listing import Filter, Listing, chunks, reviewed_words
from extractor.lexicon.queries.opinions import scan_scores
from extractor.lexicon.settings import LexiconSettings
from extractor.lexicon.storage.editing import read_stored
from extractor.lexicon.storage.store import Store
from extractor.models.forests import load_forests
from extractor.models.kind_weights import load_kind_weights

# For this long after a judge has died or stalled, batches wait.
LEASE_SECONDS = 5.0
# A judge that had to replay more than this saves a snapshot, which spares the next one that time.
_LONG_REPLAY_BYTES = 2_000_000


def new_acceptance(
    vocabulary: Vocabulary, book: Rulebook, model: str | None, settings: Settings
) -> Acceptance:
    known = describe_parts(vocabulary, book, load_kind_weights(model))
    limits = settings.section("acceptance", AcceptanceSettings)
    max_strings = settings.section("lexicon", LexiconSettings).max_strings
    return Acceptance(Evidence(known, limits, max_strings), load_forests(model))


class JournalState(NamedTuple):
    """The reply of scripts/lease.lua. Batches are numbered from 1."""

    is_judge: bool = False
    other_is_judge: bool = False
    batches: int = 0
    judged: int = 0
    judged_token: str = ""
    journal_bytes: int = 0
    snapshot: int = 0
    settings_stamp: str = ""
    last_edit: str = ""
    edited: list[str] | None = None
    """The words that others have edited since the bookkeeper's last edit. None if unknown."""


@dataclass
class _Progress:
    """How far the evidence in memory has come. A token tells a batch from others of its number."""

    batch: int
    token: str
    written_token: str
    bookkeeper: Bookkeeper
    owes_snapshot: bool


class Judge:
    """Every worker has one, on one thread. It holds the evidence only while it holds the lease."""

    def __init__(self, store: Store, acceptance: Acceptance) -> None:
        self.journal = JournalState()
        """As of the last `look`."""
        self._store, self._acceptance = store, acceptance
        self._name = secrets.token_hex(8)
        self._progress: _Progress | None = None
        self._offered: JournalEntry | None = None
        self._settings = store.all_settings

    def offer(self, own: JournalEntry | None) -> None:
        """The batch that this worker has just written, which then need not be fetched."""
        self._offered = own

    def look(self) -> JournalState:
        """Asks how the journal stands. It takes the lease if there is work, or renews it."""
        last_edit = self._progress.bookkeeper.last_edit if self._progress else None
        request = self._credentials() | {"last_edit": last_edit}
        self.journal = JournalState(**self._store.run("lease", request, even_if_full=True))
        if self.journal.batches:
            self._follow_settings()
        if self.journal.other_is_judge and self._progress:
            self._forget()
        return self.journal

    def catch_up(self, last: int | None = None, *, may_defer: bool = False) -> JournalState:
        """If this worker is the judge, judges the batches up to `last`, or those that wait now.

        With `may_defer`, the entries are left for a later call to write, unless they are many.
        """
        last = self.look().batches if last is None else last
        while self.journal.is_judge and self.journal.judged < min(last, self.journal.batches):
            try:
                progress = self._resume()
                if progress.batch < min(last, self.journal.batches):
                    self._judge_next(progress)
                elif self._is_snapshot_due(progress):
                    self._save(progress)
                elif may_defer:
                    break
                else:
                    self._write(progress)
            except Deposed:
                self._forget()
            self.look()
        return self.journal

    def unwritten(self) -> dict[str, Filing | None]:
        return self._progress.bookkeeper.unwritten() if self._progress else {}

    def make_room(self) -> None:
        """Cuts the journal early for a full Redis, if the new snapshot only replaces an old one."""
        journal = self.catch_up()
        if not journal.other_is_judge and 0 < journal.snapshot < journal.judged:
            try:
                self._save(self._resume())
            except Deposed:
                self._forget()

    def resign(self) -> None:
        """Spares the next judge the wait for the lease to run out."""
        self._store.run("lease", self._credentials() | {"resigns": True}, even_if_full=True)

    def _judge_next(self, progress: _Progress) -> None:
        number, bookkeeper = progress.batch + 1, progress.bookkeeper
        entry = self._fetch(number)
        if bookkeeper.rulings:
            self._acceptance.evidence.take_rulings(bookkeeper.rulings)
            bookkeeper.rulings = {}
        # If this fails halfway, the evidence must not be used again.
        self._progress = None
        # Writing and judging share nothing, and each mostly runs without the GIL.
        with ThreadPoolExecutor(1, "write") as beside:
            writing = bookkeeper.is_full and beside.submit(self._write, progress)
            records = self._records(entry)
        if writing:
            writing.result()
        bookkeeper.add(number, entry, records)
        progress.batch, progress.token = number, entry.token
        self._progress = progress

    def _records(self, entry: JournalEntry) -> dict[str, Record]:
        return self._acceptance.judge(entry.batch) if entry.batch else {}

    def _write(self, progress: _Progress) -> None:
        if progress.token != progress.written_token:
            judge = self._credentials(progress.written_token)
            progress.bookkeeper.write({"batch": progress.batch, "token": progress.token} | judge)
            progress.written_token = progress.token

    def _is_snapshot_due(self, progress: _Progress) -> bool:
        is_long = self.journal.journal_bytes >= self._store.settings.max_journal_bytes
        return is_long or progress.owes_snapshot

    def _save(self, progress: _Progress) -> None:
        self._write(progress)
        save_snapshot(self._store, self._acceptance.arrays(), self._credentials(progress.token))
        progress.owes_snapshot = False

    def _resume(self) -> _Progress:
        """The progress in memory if it follows on from what Redis has, or else a new one."""
        progress, journal = self._progress, self.journal
        if progress and progress.written_token == journal.judged_token:
            is_written = progress.token == progress.written_token
            if is_written or self._token_of(progress.batch) == progress.token:
                progress.bookkeeper.take_edits(journal.edited, journal.last_edit)
                return progress
        self._forget()
        saved, arrays = load_snapshot(self._store, lambda: self._confirm(journal))
        self._acceptance.load(arrays)
        del arrays
        evidence = self._acceptance.evidence
        evidence.take_rulings(self._standings(self._overruled(), journal))
        for number in range(saved + 1, journal.judged + 1):
            self._records(self._fetch(number))
            self._confirm(journal)
        bookkeeper = Bookkeeper(self._store, self.journal.last_edit)
        accepted = map(bytes.decode, Listing(self._store, Filter.of("accepted", None)).unordered())
        evidence.replace_standings(self._standings(self._overruled().union(accepted), journal))
        was_long = journal.judged > saved and journal.journal_bytes > _LONG_REPLAY_BYTES
        token = journal.judged_token
        self._progress = _Progress(journal.judged, token, token, bookkeeper, was_long)
        return self._progress

    def _overruled(self) -> set[str]:
        """The words whose status may not be the evidence's."""
        return reviewed_words(self._store).union(scan_scores(self._store, "disputed"))

    def _standings(self, words: Iterable[str], journal: JournalState) -> dict[str, Standing]:
        standings, generation = {}, self._acceptance.forests.generation
        for chunk in chunks(words):
            for word, entry in read_stored(self._store, chunk).items():
                is_inherited = entry.is_earned and entry.accepted_by_trees != generation
                standings[word] = entry.standing._replace(is_inherited=is_inherited)
            self._confirm(journal)
        return standings

    def _token_of(self, number: int) -> str:
        return (self._store.ask("HGET", self._store.keys("journal"), number) or b"").decode()

    def _fetch(self, number: int) -> JournalEntry:
        token = self._token_of(number)
        if self._offered and self._offered.token == token:
            own, self._offered = self._offered, None
            return own
        packed = self._store.ask("GET", self._store.keys("journal", number))
        if token and packed == GIVEN_UP:
            return JournalEntry(token, None, feedback=True)
        if not token or not is_sound(packed):
            now = self.look()
            if not now.snapshot < number <= now.batches:
                raise Deposed
            raise damaged(self._store.connection, Damage(number, is_snapshot=False))
        return JournalEntry.unpack(token, packed)

    def _follow_settings(self) -> None:
        """Another command may have changed the lexicon's."""
        self._store.follow_settings(self.journal.settings_stamp)
        if self._settings is not self._store.all_settings:
            self._settings, evidence = self._store.all_settings, self._acceptance.evidence
            evidence.limits = self._settings.section("acceptance", AcceptanceSettings)
            evidence.max_strings = self._store.settings.max_strings

    def _forget(self) -> None:
        self._progress = None
        self._acceptance.load(None)

    def _confirm(self, journal: JournalState) -> None:
        """Renews the lease during long work."""
        if self.look().judged_token != journal.judged_token:
            raise Deposed

    def _credentials(self, judged_token: str | None = None) -> dict[str, Any]:
        """`judged_token` is that of the batch which the judge takes to be the last one written."""
        return {
            "worker": self._name,
            "lease_milliseconds": int(LEASE_SECONDS * 1000),
            "judged_token": judged_token,
        }
