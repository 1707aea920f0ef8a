"""The evidence for each string, in a hash table of a fixed size."""

from typing import NamedTuple

import numpy as np

from extractor.acceptance.parts import ROLE_GROUPS
from extractor.acceptance.standings import is_accepted, no_standings
from extractor.acceptance.text import STAMP
from extractor.analysis.kinds import SCORES
from extractor.kernels.compiled import helper, kernel
from extractor.kernels.tables import MISSING, in_huge_pages, zeros_in_huge_pages
from extractor.results import KINDS

WAYS = 8
EARLY_DAYS = 5
# A row tells a new day or source from so many recent ones.
RECENT_DAYS, RECENT_SOURCES = 6, 3
# The evidence counts no further, since more documents would change no verdict.
MOST_DOCUMENTS = 0xFFFF
# The kinds that the analysis can give a word: all but `term`.
VOTED_KINDS = KINDS[:-1]

# A row's flags.
REPORTED = 1  # The analysis has reported it.
NOMINATED = 2  # It has an entry without that: it is accepted, or has come near it.
HAS_ENTRY = REPORTED | NOMINATED
RESTARTED = 4  # It was accepted before it got this row.
RETURNED = 64  # A second document has had it, even if only in a copied clause.
AIDED = 128  # The analysis last had it from the lexicon.
# These three hold for the row's `last_document`.
REPORTED_HERE, SEEN_HERE, FRESH_HERE = 8, 16, 32

# What stands on one side of a string. `character` leads a running vote by `lead`, and has been
# seen `hits` times; `role` is that of its token, negative if that has one character.
SIDE = [("variety", "<u4"), ("marks", "<u2"), ("groups", "u1", (len(ROLE_GROUPS),))]
SIDE += [("character", "<u2"), ("lead", "<u2"), ("hits", "<u2"), ("role", "i1")]

ROW = np.dtype(
    [
        ("head", "<i4"),  # The hash of its first two characters, if it is watched.
        ("length", "u1"),
        ("flags", "u1"),
        ("last_document", "<i8"),
        ("due", "<u2"),  # It is judged again at this number of `documents`.
        # The rest leaves out boilerplate and copies.
        ("documents", "<u2"),
        ("days", "<u2"),
        ("recent_days", "<u2", (RECENT_DAYS,)),  # The stamps' `period`s. 0 is none.
        ("recent_sources", "<u2", (RECENT_SOURCES,)),
        ("votes", "<u2", (len(VOTED_KINDS),)),  # The documents that gave it each kind.
        # What its neighbours say of its kind, summed over one use in each of so many documents.
        ("kind_scores", "<i2", (SCORES,)),
        ("scored_uses", "u1"),
        # The clock's CHARACTERS when it came into use. 0 if its past is unknown.
        ("silent_until", "<i8"),
        # The running mean of its strength, in tenths of log odds. 0 until it has had one.
        ("log_odds", "i1"),
        ("frequency", "<f4"),  # Fades like Table.frequencies.
        # These are halved together from time to time, so that recent documents weigh most.
        ("occurrences", "<u2"),
        ("whole", "<u2"),  # It began and ended where tokens did.
        ("inside", "<u2"),  # It was part of a longer accepted string.
        ("bound", "<u2"),  # It has two characters, and could be the end of a longer word.
        ("spoken", "<u2"),  # It ended in the verb that goes with a quotation.
        ("quoted", "<u2"),
        ("titled", "<u2"),  # It stood in 《》.
        ("enumerated", "<u2"),  # It was a whole item of a list.
        ("repeated", "<u2"),  # The same document had had it already.
        ("headline", "<u2"),
        ("short_item", "<u2"),
        ("left", SIDE),
        ("right", SIDE),
        # These stand still while the analysis has the word from the lexicon.
        ("independent", "<u2"),  # Occurrences.
        ("cut", "<u2"),  # Those that the analysis cut as a word.
        ("confidence", "<f4"),  # The sum over `cut`.
        ("seams", "<u2"),  # A bit for each place where the analysis last cut it apart.
        # Documents that had it without reporting it, copies included.
        ("unreported_documents", "<i8"),
        ("unreported_occurrences", "<i8"),
        ("first_seen", "<i8"),
        ("early_days", "<u2", (EARLY_DAYS,)),
    ]
)
# Most runs of tokens never return. So one document earns a run only this trace, and no row.
# A trace is short-lived, so the low bits of its document's number will do.
TRACE = np.dtype([("check", "<u2"), ("occurrences", "u1"), ("fresh", "?"), ("document", "<u4")])
LOW_BITS = 0xFFFFFFFF

# Each document that has a string keeps it in the table for this many more documents.
_LIFE_A_DOCUMENT = 20_000
_MOST_CREDIT = 20
_LIFE_IF_ACCEPTED = 2_000_000
_WATCH_SIZE = 1 << 19
_BLANK = np.zeros(1, ROW)
# The elements of Table.clock. SAME_DAY counts the documents since the date last changed.
DOCUMENTS, TOKENS, STEP_START, CHARACTERS, SAME_DAY = range(5)


class Table(NamedTuple):
    keys: np.ndarray
    """Each row's key, or 0. A key may stand in any of the WAYS rows of its bucket."""
    rows: np.ndarray
    traces: np.ndarray
    stamps: np.ndarray
    """Those of the latest documents, by their number, for the traces."""
    watched: np.ndarray
    """By `head`, a bit for the length of each string that is counted wherever it stands."""
    frequencies: np.ndarray
    """Of tokens, by their key."""
    clauses: np.ndarray
    """Fingerprints of recent clauses."""
    shingles: np.ndarray
    """Of recent shingles: 16 bits of fingerprint, and 16 of their last document's label."""
    clock: np.ndarray
    standings: np.ndarray
    """See standings.py."""


def empty_table(size: int) -> Table:
    rows = -(-size // WAYS) * WAYS
    return Table(
        keys=zeros_in_huge_pages(rows, np.int64),
        rows=np.zeros(rows, ROW),
        traces=np.zeros(4 * rows, TRACE),
        stamps=np.zeros(rows // 2, STAMP),
        watched=zeros_in_huge_pages(_WATCH_SIZE, np.uint16),
        frequencies=zeros_in_huge_pages(rows, np.float32),
        clauses=np.zeros(4 * rows, np.int32),
        shingles=zeros_in_huge_pages(2 * rows, np.uint32),
        clock=np.zeros(5, np.int64),
        standings=no_standings(),
    )


def resized(saved: Table, size: int) -> Table:
    table = empty_table(size)
    if len(table.keys) == len(saved.keys):
        table = saved._replace(keys=in_huge_pages(saved.keys))
    else:
        table = saved._replace(keys=table.keys, rows=table.rows)
        table.clock[STEP_START] = table.clock[DOCUMENTS] + 1
        _refill(table, saved.keys, saved.rows)
    often_read = "watched", "frequencies", "shingles"
    return table._replace(**{name: in_huge_pages(getattr(table, name)) for name in often_read})


def rewatch(table: Table) -> None:
    """Stops watching for strings that have left the table."""
    slots = np.flatnonzero(table.rows["head"])
    heads, lengths = table.rows["head"][slots], table.rows["length"][slots]
    table.watched[:] = 0
    np.bitwise_or.at(table.watched, heads % _WATCH_SIZE, np.uint16(1) << lengths - 1)


@helper
def place_of(key: int, size: int) -> int:
    """A key's place among so many. It multiplies, since dividing is slow."""
    return (key & 0xFFFFFFF) * size >> 28


@helper
def bucket_of(keys: np.ndarray, key: int) -> int:
    return place_of(key, len(keys) // WAYS) * WAYS


@helper
def find(keys: np.ndarray, key: int) -> int:
    # It looks at the whole bucket, which is quicker than a branch that cannot be foreseen.
    first, found = bucket_of(keys, key), 0
    for way in range(WAYS):
        found += (keys[np.uint64(first + way)] == key) * (first + way + 1)
    return found + MISSING


@helper
def admit(table: Table, key: int, busy_from: int) -> int:
    """A blank row for a new key, in place of the least promising one of its bucket.

    Rows last seen in document `busy_from` or later are still needed, so there may be none.
    """
    keys, rows = table.keys, table.rows
    first, victim, shortest = bucket_of(keys, key), MISSING, 1 << 62
    for slot in range(first, first + WAYS):
        if keys[slot] == 0:
            keys[slot] = key
            return slot
    for slot in range(first, first + WAYS):
        row = rows[slot]
        credit = min(row.documents, _MOST_CREDIT) + 2 * (row.flags & HAS_ENTRY > 0)
        life = row.last_document + _LIFE_A_DOCUMENT * credit
        if row.flags & HAS_ENTRY and is_accepted(table.standings, keys[slot]):
            life += _LIFE_IF_ACCEPTED
        if life < shortest and row.last_document < busy_from:
            victim, shortest = slot, life
    if victim != MISSING:
        keys[victim] = key
        rows[victim] = _BLANK[0]
    return victim


@helper
def head_of(codes: np.ndarray, start: int) -> int:
    """A place in `Table.watched`, plus that array's size so that it is never 0."""
    mixed = (codes[start] * 40503 + codes[start + 1]) * 2654435761 >> 12
    return mixed & (_WATCH_SIZE - 1) | _WATCH_SIZE


@kernel
def _refill(table: Table, keys: np.ndarray, rows: np.ndarray) -> None:
    for old in np.flatnonzero(keys):
        slot = admit(table, keys[old], table.clock[STEP_START])
        table.rows[slot] = rows[old]
