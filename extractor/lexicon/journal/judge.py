"""Judges the journal's batches in order, each once, in whichever worker holds the lease.

Redis alone says how far the judging has come, and that is written in one step with the entries. The
evidence in memory is used only while it follows on from that batch. Otherwise it is made again
from the snapshot and the journal, so neither a dead judge nor a lost write leaves a batch out.

`weigh` may run on one thread while `store` runs on another.
"""

import secrets
from collections.abc import Callable
from dataclasses import dataclass
from operator import call
from typing import Any, NamedTuple

from extractor.acceptance.acceptance import Acceptance
from extractor.acceptance.old_formats import read_format_1_batch
from extractor.acceptance.records import Record
from extractor.acceptance.settings import AcceptanceSettings
from extractor.lexicon.journal.bookkeeper import Bookkeeper, WeighedBatch
from extractor.lexicon.journal.damage import GIVEN_UP, Damage, damaged, is_sound
from extractor.lexicon.journal.journal_entry import JournalEntry
from extractor.lexicon.journal.snapshot import Deposed, load_snapshot, save_snapshot
from extractor.lexicon.queries.standings import RulingReader, read_standings
from extractor.lexicon.storage.store import Store

# For this long after a judge has died or stalled, batches wait.
LEASE_SECONDS = 5.0
# Batches that wait are stored together up to this length, to write a word only once.
_CHARACTERS_A_WRITE = 1_000_000
# A judge that had to replay more than this saves a snapshot, which spares the next one that time.
_LONG_REPLAY_BYTES = 2_000_000


class JournalState(NamedTuple):
    """The reply of scripts/lease.lua. Batches are numbered from 1."""

    is_judge: bool = False
    other_is_judge: bool = False
    batches: int = 0
    judged: int = 0
    judged_token: str = ""
    format_1_batches: int = 0
    was_upgraded: bool = False
    journal_bytes: int = 0
    snapshot: int = 0
    settings_stamp: str = ""


@dataclass
class _Tenure:
    """One unbroken stretch of judging, for which the evidence in memory holds."""

    tokens: list[str]
    """That of the batch stored last, and of each group on its way."""
    weighed: int
    """The last batch in the evidence."""
    bookkeeper: Bookkeeper
    rulings: RulingReader
    owes_snapshot: bool
    is_broken: bool = False


class Group(NamedTuple):
    """Weighed batches, to be stored in one write."""

    batches: list[WeighedBatch]
    follows: str
    """The token of the batch before them."""
    tenure: _Tenure
    needs_evidence: bool
    """A snapshot is to be saved after it."""


class Judge:
    """Every worker has one. It holds the evidence only while the worker holds the lease."""

    def __init__(self, store: Store, acceptance: Acceptance, *, feedback: bool) -> None:
        self.journal = JournalState()
        """As of the last `look`."""
        self._store, self._acceptance, self._feedback = store, acceptance, feedback
        self._name = secrets.token_hex(8)
        self._tenure: _Tenure | None = None
        self._offered: JournalEntry | None = None
        self._settings = store.all_settings

    def offer(self, own: JournalEntry | None) -> None:
        """The batch that this worker has just written, which then need not be fetched."""
        self._offered = own

    def look(self) -> JournalState:
        """Asks how the journal stands. It takes the lease if there is work, or renews it."""
        request = self._credentials()
        self.journal = JournalState(**self._store.run("lease", request, even_if_full=True))
        if self.journal.batches:
            self._follow_settings()
        if self.journal.other_is_judge and self._tenure:
            self._forget()
        return self.journal

    def weigh(self, last: int) -> Group | None:
        """The next batches up to `last`. None if there are none, or if another worker judges."""
        while self.journal.is_judge and self.journal.judged < min(last, self.journal.batches):
            try:
                return self._weigh_group(last)
            except Deposed:
                self._forget()
                self.look()
        return None

    def store(self, group: Group, attempt: Callable[[Callable[[], Any]], Any] = call) -> None:
        """`attempt` makes each write, and may repeat it. What is not stored is weighed anew."""
        tenure, bookkeeper = group.tenure, group.tenure.bookkeeper
        try:
            if tenure.is_broken:
                raise Deposed
            attempt(lambda: bookkeeper.write(group.batches, self._credentials(group.follows)))
            if group.needs_evidence:
                attempt(lambda: self._save(group.batches[-1].entry.token))
            del tenure.tokens[0]
        except Deposed:
            tenure.is_broken = True
        except BaseException:
            tenure.is_broken = True
            raise

    def catch_up(self) -> JournalState:
        """Weighs and stores the batches that wait, on this one thread."""
        last = self.look().batches
        while group := self.weigh(last):
            self.store(group)
        return self.look()

    def make_room(self) -> None:
        """Cuts the journal early for a full Redis, if the new snapshot only replaces an old one."""
        if self._tenure and not self._tenure.is_broken and len(self._tenure.tokens) > 1:
            return  # A group is on its way. The caller will be back.
        journal = self.catch_up()
        if not journal.other_is_judge and 0 < journal.snapshot < journal.judged:
            try:
                self._recall()
                self._save(journal.judged_token)
            except Deposed:
                self._forget()

    def resign(self) -> None:
        """Spares the next judge the wait for the lease to run out."""
        self._store.run("lease", self._credentials() | {"resigns": True}, even_if_full=True)

    def _weigh_group(self, last: int) -> Group | None:
        tenure = self._recall()
        if not (entries := self._fetch_group(tenure.weighed + 1, min(last, self.journal.batches))):
            return None
        self._acceptance.evidence.standings.rule(tenure.rulings.changes())
        # Should the weighing fail halfway, the evidence must not be used again.
        self._tenure = None
        batches = [
            WeighedBatch(
                number, entry, self._records(entry), number <= self.journal.format_1_batches
            )
            for number, entry in entries.items()
        ]
        self._tenure, tenure.weighed = tenure, batches[-1].number
        follows = tenure.tokens[-1]
        tenure.tokens.append(batches[-1].entry.token)
        is_long = self.journal.journal_bytes >= self._store.settings.max_journal_bytes
        saves = (is_long or tenure.owes_snapshot) and tenure.weighed >= last
        tenure.owes_snapshot &= not saves
        return Group(batches, follows, tenure, needs_evidence=saves)

    def _records(self, entry: JournalEntry) -> dict[str, Record]:
        return self._acceptance.judge(entry.batch) if entry.batch else {}

    def _recall(self) -> _Tenure:
        """The tenure that follows on from the batch judged last; if need be, a new one."""
        # Read before Redis is, since a store on the other thread moves both on.
        tenure, tokens = self._tenure, self._tenure.tokens.copy() if self._tenure else []
        journal = self.look()
        if journal.other_is_judge:
            raise Deposed
        if tenure and not tenure.is_broken and journal.judged_token in tokens:
            return tenure
        self._forget()
        saved, arrays = load_snapshot(self._store, lambda: self._confirm(journal))
        self._acceptance.load(arrays)
        del arrays
        rulings, standings = RulingReader(self._store), self._acceptance.evidence.standings
        standings.rule(rulings.changes())
        for number in range(saved + 1, journal.judged + 1):
            self._records(self._fetch(number))
            self._confirm(journal)
        standings.replace(read_standings(self._store, has_inherited=journal.was_upgraded))
        was_long = journal.judged > saved and journal.journal_bytes > _LONG_REPLAY_BYTES
        bookkeeper = Bookkeeper(self._store)
        self._tenure = _Tenure(
            [journal.judged_token], journal.judged, bookkeeper, rulings, was_long
        )
        return self._tenure

    def _fetch_group(self, first: int, last: int) -> dict[int, JournalEntry]:
        entries, characters = {}, 0
        for number in range(first, last + 1):
            entries[number] = entry = self._fetch(number)
            characters += len(entry.batch.text) if entry.batch else 0
            if characters >= _CHARACTERS_A_WRITE:
                break
        return entries

    def _fetch(self, number: int) -> JournalEntry:
        store = self._store
        token = (store.ask("HGET", store.keys("journal"), number) or b"").decode()
        if self._offered and self._offered.token == token:
            own, self._offered = self._offered, None
            return own
        packed = store.ask("GET", store.keys("journal", number))
        if token and packed == GIVEN_UP:
            return JournalEntry(token, None, self._feedback)
        if not token or not is_sound(packed):
            now = self.look()
            if not now.snapshot < number <= now.batches:
                raise Deposed
            raise damaged(store.connection, Damage(number, is_snapshot=False))
        if number <= self.journal.format_1_batches:
            return JournalEntry(token, read_format_1_batch(packed), self._feedback)
        return JournalEntry.unpack(token, packed)

    def _follow_settings(self) -> None:
        """Another command may have changed the lexicon's."""
        self._store.follow_settings(self.journal.settings_stamp)
        if self._settings is not self._store.all_settings:
            self._settings, evidence = self._store.all_settings, self._acceptance.evidence
            evidence.limits = self._settings.section("acceptance", AcceptanceSettings)
            evidence.max_strings = self._store.settings.max_strings

    def _save(self, judged_token: str) -> None:
        save_snapshot(self._store, self._acceptance.arrays(), self._credentials(judged_token))

    def _forget(self) -> None:
        self._tenure = None
        self._acceptance.load(None)

    def _confirm(self, journal: JournalState) -> None:
        """Renews the lease during long work."""
        if self.look().judged_token != journal.judged_token:
            raise Deposed

    def _credentials(self, judged_token: str | None = None) -> dict[str, Any]:
        """`judged_token` is that of the batch which the judge takes to be the last one judged."""
        return {
            "worker": self._name,
            "lease_milliseconds": int(LEASE_SECONDS * 1000),
            "judged_token": judged_token,
        }
