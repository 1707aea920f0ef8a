"""Brings a lexicon of format 1, 2 or 3 to today's. No other writer knows the earlier formats.

Until `meta` loses its field `migrating`, every writer comes here first. So a migration that was
interrupted is finished by the next one. Queries work throughout.
"""

import copy
import io
import json
import re
import secrets
import time
import zipfile
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from extractor.acceptance import standings, table
from extractor.acceptance.batch import DOCUMENT, AnalysedBatch, Arrays
from extractor.acceptance.records import Record
from extractor.acceptance.status import Standing
from extractor.acceptance.text import DAY_ZERO
from extractor.analysed import REPORT
from extractor.analysis import AnalysisSettings
from extractor.analysis.vocabulary import Vocabulary, WordTable
from extractor.lexicon.journal.damage import find_damage, is_sound, snapshot_pieces
from extractor.lexicon.journal.journal_entry import JournalEntry
from extractor.lexicon.journal.judge import Judge, new_acceptance
from extractor.lexicon.journal.packing import pack, read_arrays
from extractor.lexicon.journal.snapshot import PIECE_BYTES
from extractor.lexicon.queries.listing import Filter, Listing, chunks
from extractor.lexicon.storage.editing import read_stored
from extractor.lexicon.storage.store import Store, fields
from extractor.models import load_model, load_rules
from extractor.results import KINDS

# Formats 1 and 2 kept offsets as GROUP/TOPIC/PARTITION or GROUP/TOPIC/ID/PARTITION.
_CHANNEL = re.compile(r"/([^/]+(?:/[0-9a-f-]{32,36})?/\d+)$")
# In format 1, a report had this confidence if it came from the lexicon, and a role for its kind.
_FROM_LEXICON, _KINDS_OF_ROLES = -1, {6: "place", 7: "person", 8: "name"}
# Flags of a row, in formats 1 to 3 and in format 1.
_ACCEPTED_FLAG, _PERSON_FLAG = 4, 64
_RENAMED = {
    "brief": "short_item",
    "unaided": "independent",
    "term_documents": "unreported_documents",
    "term_occurrences": "unreported_occurrences",
}
_NOT_A_ZIP = (OSError, ValueError, EOFError, KeyError, zipfile.BadZipFile, zlib.error)


def migrate(store: Store) -> None:
    store = copy.copy(store)
    store.is_migrating = True
    if not _write(store):
        return
    _spell_entries(store)
    _move_offsets(store)
    _convert_snapshot(store)
    if last := int(_meta(store).get("format_1_batches", 0)):
        _convert_format_1_batches(store, last)
        _judge_format_1_batches(store, last)
    days = store.ask("HKEYS", store.keys("growth", "documents"))
    _write(
        store,
        ("HSET", store.keys.meta, "sources_since", max(days, default=b"").decode()),
        ("HDEL", store.keys.meta, "migrating", "format_1_batches", "upgraded_from"),
    )


def _write(
    store: Store, *commands: tuple[Any, ...], blob: bytes = b"", only_if: Mapping[str, str] = {}
) -> bool:
    """None in a command is the blob. False if the migration is over, or `meta` is not as named."""
    request = {"commands": commands, "only_if": only_if}
    return store.run("migrate", request, blob, even_if_full=True)


def _meta(store: Store) -> dict[str, str]:
    return fields(store.ask("HGETALL", store.keys.meta))


def _spell_entries(store: Store) -> None:
    for keys in chunks(Listing(store, Filter.of("all", None)).unordered()):
        entries = read_stored(store, map(bytes.decode, keys)).items()
        spellings = {word: e.ranked_spellings()[0] for word, e in entries if e.spellings}
        _write(
            store, *(("HSETNX", store.keys("word", w), "spelling", s) for w, s in spellings.items())
        )


def _move_offsets(store: Store) -> None:
    """Each consumer group had its own, of which the furthest holds."""
    written, marks = (fields(store.ask("HGETALL", store.keys(n))) for n in ("offsets", "gaps"))
    reached = [(int(offset) + 1, name) for name, offset in written.items()]
    reached += [(int(offset), name) for name, offset in marks.items() if offset.isdecimal()]
    commands = [
        ("HSETNX", store.keys("positions"), found[1], str(offset))
        for offset, name in sorted(reached, reverse=True)
        if (found := _CHANNEL.search(name))
    ]
    _write(store, *commands, ("DEL", store.keys("offsets")))


def _convert_snapshot(store: Store) -> None:
    """One that is damaged stays so, for `repair` to give up."""
    keys, meta = store.keys, _meta(store)
    unchanged = {"snapshot_token": meta.get("snapshot_token", "")}
    old_place, packed = meta.get("snapshot_place"), b""
    if old_place:
        whole = b"".join(snapshot_pieces(store.connection, keys, meta))
        if not is_sound(whole) or "standings" in (arrays := read_arrays(io.BytesIO(whole))):
            return
        packed = pack(upgraded(arrays))
    elif not int(meta.get("snapshot", 0)):
        return
    elif zipped := _unzipped(store.ask("GET", keys("snapshot"))):  # Format 1 kept it in one key.
        packed = pack(upgraded(zipped))
    place, starts = "a" if old_place == "b" else "b", range(0, len(packed) or 1, PIECE_BYTES)
    for piece, start in enumerate(starts):
        command = "SET", keys("snapshot", place, piece), None
        _write(store, command, blob=packed[start : start + PIECE_BYTES], only_if=unchanged)
    old = (keys("snapshot", old_place, n) for n in range(int(meta.get("snapshot_pieces", 0))))
    new = "snapshot_place", place, "snapshot_pieces", str(len(starts))
    _write(
        store,
        ("HSET", keys.meta, *new, "snapshot_token", secrets.token_hex(8)),
        ("UNLINK", keys("snapshot"), *old),
        only_if=unchanged,
    )


def upgraded(saved: Arrays) -> Arrays:
    """The evidence of an earlier format. What that did not count starts at zero."""
    old, new = saved["rows"], table.empty_table(len(saved["rows"]))
    new = new._replace(**{name: saved[name] for name in ("keys", "frequencies", "clauses")})
    new.clock[: len(saved["clock"])] = saved["clock"]
    if "traces" in saved:  # Format 1 had none.
        stamps = np.zeros(len(saved["stamps"]), new.stamps.dtype)
        stamps["time"] = saved["stamps"]["time"]
        stamps["day"] = stamps["period"] = saved["stamps"]["day"]
        new = new._replace(stamps=stamps, traces=saved["traces"].view(table.TRACE))
    rows = new.rows
    _copy_fields(old, rows)
    rows["recent_days"][:, 0] = old["last_day"]
    # Sources were bits, so it is known only whether there were several.
    rows["recent_sources"][np.bitwise_count(old["sources"]) > 1, :2] = 1, 2
    if "votes" not in (old.dtype.names or ()):
        rows["flags"] &= ~np.uint8(_PERSON_FLAG)
        rows["votes"][:, KINDS.index("person")] = old["flags"] & _PERSON_FLAG > 0
    if old["last_document"].itemsize == 4:  # A long stream may have overrun these.
        now, used = new.clock[table.DOCUMENTS], rows["last_document"] != 0
        rows["last_document"][used] = now - ((now - rows["last_document"][used]) & table.LOW_BITS)
        rows["unreported_documents"] &= table.LOW_BITS
        rows["unreported_occurrences"] &= table.LOW_BITS
    table.rewatch(new)
    accepted = new.keys[rows["flags"] & _ACCEPTED_FLAG > 0]
    rows["flags"] &= ~np.uint8(_ACCEPTED_FLAG)
    earned = np.full(len(accepted), standings.NUMBERS[Standing(is_earned=True)])
    new = new._replace(standings=standings.with_numbers(new.standings, accepted, earned))
    return {**new._asdict(), "characters": saved.get("characters", np.array(0))}


def _copy_fields(old: np.ndarray, new: np.ndarray) -> None:
    for name in old.dtype.names or ():
        if old[name].dtype.names:
            _copy_fields(old[name], new[name])
        elif _RENAMED.get(name, name) in (new.dtype.names or ()):
            new[_RENAMED.get(name, name)] = old[name]


def _unzipped(packed: bytes | None) -> Arrays | None:
    """What format 1 packed. None if it is missing, damaged or converted already."""
    if not packed or not packed.startswith(b"PK"):
        return None
    try:
        with np.load(io.BytesIO(packed)) as archive:
            return dict(archive)
    except _NOT_A_ZIP:
        return None


def _convert_format_1_batches(store: Store, last: int) -> None:
    for number in range(int(_meta(store).get("snapshot", 0)) + 1, last + 1):
        key = store.keys("journal", number)
        if old := _unzipped(store.ask("GET", key)):
            packed = JournalEntry("", _format_1_batch(old), feedback=True).pack()
            _write(store, ("SET", key, None, "XX"), blob=packed)


def _format_1_batch(old: Arrays) -> AnalysedBatch:
    text = old["text"].tobytes().decode("utf-16-le")
    documents = np.zeros(len(old["documents"]), DOCUMENT)
    documents[["start", "time", "day"]] = old["documents"][["start", "time", "day"]]
    documents["day"] += DAY_ZERO
    token_starts = old["roles"] > 0
    token_starts[documents["start"] - 1] = True  # The line end after each document.

    given, reports = old["reports"], np.zeros(len(old["reports"]), REPORT)
    reports["start"], reports["end"] = given["start"], given["end"]
    reports["from_lexicon"] = given["confidence"] == _FROM_LEXICON
    reports["confidence"] = np.where(reports["from_lexicon"], 1, given["confidence"])
    reports["kind"] = [KINDS.index(_KINDS_OF_ROLES.get(r, "word")) for r in given["role"].tolist()]
    reports["doubtful"] = ~given["counted"]

    # Each line is a JSON object without its opening brace.
    labels = [json.loads(b"{" + line) for line in old["sources"].tobytes().split(b"\n")]
    titles, sources, urls = ([each[name] for each in labels] for name in ("title", "source", "url"))
    return AnalysedBatch(text, token_starts, documents, reports, titles, sources, urls)


def _judge_format_1_batches(store: Store, last: int) -> None:
    """Those that were counted, and never judged."""
    if int(_meta(store)["judged"]) >= last:
        return
    if find_damage(store.connection, store.keys):
        _write(store, ("HSET", store.keys.meta, "judged", str(last)))
        return
    settings = store.all_settings
    model = settings.section("analysis", AnalysisSettings).model
    vocabulary = Vocabulary(load_model(model).get("vocabulary", WordTable))
    judge = _Format1Judge(store, new_acceptance(vocabulary, load_rules(), model, settings))
    try:
        while (journal := judge.look()).judged < min(last, journal.batches):
            if not judge.catch_up(journal.judged + 1).is_judge:
                time.sleep(0.05)
    finally:
        judge.resign()


class _Format1Judge(Judge):
    """Format 1 counted reported words along with the batch, and the others with its verdicts.

    It could also store the verdicts of a later batch first.
    """

    def _records(self, entry: JournalEntry) -> dict[str, Record]:
        records, number = super()._records(entry), self.journal.judged + 1
        for word, stored in read_stored(self._store, records).items():
            record = records[word]
            total = record.all_unreported
            is_owed = total and total.documents > stored.unreported_documents
            records[word] = Record(
                unreported=record.unreported if is_owed else None,
                all_unreported=total,
                verdict=record.verdict if number >= stored.judged_in_batch else None,
            )
        return records
