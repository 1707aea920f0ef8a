"""Which parts of a document give evidence: not repeated clauses, and not near copies."""

import numpy as np

from extractor.acceptance.table import DOCUMENTS, Table, place_of
from extractor.acceptance.text import BatchText, extended, key_of, mixed
from extractor.analysis.normalize import DIGIT, HAN_MEASURE, LETTER
from extractor.kernels.compiled import helper

# What `mark_fresh` says of a character. A headline is a line of one clause, without a full stop.
STALE, IN_BODY, IN_HEADLINE, IN_SHORT_ITEM = range(4)
# A document this short, such as a feed's summary, has little room to repeat a word.
_SHORT_ITEM = 150
# A record is a document of at most so many characters, with this share of them in old clauses.
_LONGEST_RECORD, _FORMULAIC_SHARE = 1000, 0.75

# A shingle is so many characters, of which the first is Han.
_SHINGLE = 4
# A near copy has so many shingles, and this share of its own, from one document of its size,
_FEWEST_SHARED, _SHARED_SHARE = 16, 0.25
# and those cover this share of its new clauses.
_VARIED_SHARE = 0.5
# There, a fresh sentence has so many Han characters, and this share, outside those shingles.
_FEWEST_FRESH, _FRESH_SHARE = 10, 2 / 3
# A document's label is its size in 4 bits, and the low bits of its number. These two are none.
_NUMBER_BITS, _LARGEST_SIZE = 12, 15
_NO_SHINGLE, _UNSEEN = -2, -1

_LINE_END, _LOW_16 = ord("\n"), 0xFFFF
_SENTENCE_ENDS, _CLAUSE_ENDS = tuple(map(ord, "。!?;\n")), tuple(map(ord, ",。!?;:\n"))


@helper
def mark_fresh(
    table: Table, text: BatchText, start: int, end: int, fresh: np.ndarray, users: np.ndarray
) -> bool:
    """Fills `fresh` for a document. True if it is a formulaic record. `users` is room to work."""
    stale = _mark_new_clauses(text, start, end, table.clauses, fresh)
    if end - start > 2 * _FEWEST_SHARED:
        size = min(int(np.log2(end - start)), _LARGEST_SIZE)
        label = size << _NUMBER_BITS | table.clock[DOCUMENTS] % (1 << _NUMBER_BITS)
        _find_users(table.shingles, text, start, end, users)
        source = _source_of(users, start, end)
        is_alike = source >= 0 and abs((source >> _NUMBER_BITS) - size) <= 1
        if is_alike and _only_varies(text, start, end, fresh, users, source):
            _keep_fresh_sentences(text, start, end, fresh, users, source)
            label = source  # So the next copy finds all its shingles under one label.
        for at in range(start, end):
            if users[at] != _NO_SHINGLE:
                slot, check = _shingle_at(table.shingles, text, at)
                table.shingles[slot] = check | label
    return _FORMULAIC_SHARE * (end - start) < stale and end - start <= _LONGEST_RECORD


@helper
def _mark_new_clauses(
    text: BatchText, start: int, end: int, seen: np.ndarray, fresh: np.ndarray
) -> int:
    """Clauses that differ only in figures and spaces are the same. Gives the old ones' length."""
    value, first, stale = np.uint64(0), start, 0
    for at in range(start, end):
        if text.classes[at] < DIGIT or text.classes[at] == LETTER:
            value = extended(value, text.codes[at])
        elif text.codes[at] in _CLAUSE_ENDS:
            key = mixed(value)
            slot, check = key % len(seen), key >> 31 & 0x7FFFFFFF
            is_new, seen[slot] = seen[slot] != check, check
            in_headline = text.codes[at] == _LINE_END and text.codes[first - 1] == _LINE_END
            place = IN_HEADLINE if in_headline else IN_BODY
            place = IN_SHORT_ITEM if end - start <= _SHORT_ITEM else place
            for inside in range(first, at + 1):
                fresh[inside] = place if is_new else STALE
            stale += 0 if is_new else at + 1 - first
            value, first = np.uint64(0), at + 1
    return stale


@helper
def _shingle_at(seen: np.ndarray, text: BatchText, at: int) -> tuple[int, int]:
    """Its slot, and its fingerprint above 16 zero bits."""
    key = key_of(text.sums, at, at + _SHINGLE)
    return place_of(key, len(seen)), (key >> 32 & _LOW_16 | 1) << 16


@helper
def _find_users(seen: np.ndarray, text: BatchText, start: int, end: int, users: np.ndarray) -> None:
    """For each shingle, the label of the document that last had it."""
    for at in range(start, end):
        users[at] = _NO_SHINGLE
        if text.classes[at] <= HAN_MEASURE and at + _SHINGLE <= end:
            slot, check = _shingle_at(seen, text, at)
            label = np.int64(seen[slot]) ^ check
            users[at] = label if label <= _LOW_16 else _UNSEEN


@helper
def _source_of(users: np.ndarray, start: int, end: int) -> int:
    """The label that wins a running vote, if it has enough of the shingles."""
    source, lead = _UNSEEN, 0
    for at in range(start, end):
        votes = users[at] >= 0
        source = users[at] if votes & (lead == 0) else source
        lead += votes * (2 * (users[at] == source) - 1)
    shingles = shared = 0
    for at in range(start, end):
        shingles, shared = shingles + (users[at] != _NO_SHINGLE), shared + (users[at] == source)
    return source if shared >= max(_FEWEST_SHARED, _SHARED_SHARE * shingles) else _UNSEEN


@helper
def _only_varies(
    text: BatchText, start: int, end: int, fresh: np.ndarray, users: np.ndarray, source: int
) -> bool:
    """Whether the new clauses are mostly the source's text."""
    new = copied = copied_until = 0
    for at in range(start, end):
        copied_until = at + _SHINGLE if users[at] == source else copied_until
        if fresh[at] and text.classes[at] <= HAN_MEASURE:
            new, copied = new + 1, copied + (at < copied_until)
    return copied >= _VARIED_SHARE * new


@helper
def _keep_fresh_sentences(
    text: BatchText, start: int, end: int, fresh: np.ndarray, users: np.ndarray, source: int
) -> None:
    first, length, own, copied_until = start, 0, 0, 0
    for at in range(start, end):
        copied_until = at + _SHINGLE if users[at] == source else copied_until
        if text.classes[at] <= HAN_MEASURE:
            length, own = length + 1, own + (fresh[at] != STALE and at >= copied_until)
        elif text.codes[at] in _SENTENCE_ENDS:
            if own < max(_FEWEST_FRESH, _FRESH_SHARE * length):
                for inside in range(first, at + 1):
                    fresh[inside] = STALE
            first, length, own = at + 1, 0, 0
