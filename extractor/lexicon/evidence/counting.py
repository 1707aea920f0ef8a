"""Reads a passage into the table."""

from typing import Any

import numpy as np

from extractor.analysis.compiled import kernel
from extractor.analysis.normalize import DIGIT, HAN, MEASURE
from extractor.analysis.normalize import NUMERAL as NUMERAL_CLASS
from extractor.lexicon.evidence.passage import FROM_LEXICON, Passage
from extractor.lexicon.evidence.roles import (
    ADVERB,
    BOUND,
    FUNCTION,
    MARK,
    NUMBER,
    NUMERAL,
    PERSON,
    PLACE,
    UNLISTED,
    VERB,
)
from extractor.lexicon.evidence.table import (
    ACCEPTED,
    AIDED,
    BATCH_START,
    DOCUMENTS,
    EARLY_DAYS,
    FRESH_HERE,
    LISTED,
    MISSING,
    NAME,
    REPORTED,
    REPORTED_HERE,
    SIGHTED_HERE,
    TOKENS,
    Table,
    admit,
    find,
    head_of,
)
from extractor.lexicon.evidence.text import IN_HEADLINE, MAX_LENGTH, Text, key_of, mark_fresh

# An element of a structured array, whose fields numba reads as attributes.
Record = Any

# The first time in a document that a string was reported, or stood as whole tokens.
SIGHTING = np.dtype(
    [
        ("slot", "<i4"),
        ("document", "<i4"),
        ("start", "<i4"),
        ("end", "<i4"),
        ("documents", "<i4"),  # The row's count by then.
        ("as_term", "?"),
    ]
)

# The most characters that a term of two, three and four tokens may have.
_TERM_LENGTHS = (0, 0, 10, 8, 6)
_QUOTED_LENGTH = 8
_OPENING, _CLOSING = ord("“"), ord("”")
_STRAIGHT = ord('"')
_LIST_COMMA, _AND_SO_ON = ord("、"), ord("等")
ANY_NUMBER = ord("0")
_HALVE_AT = 400
# Frequencies are halved at this many tokens, so that they stay comparable with a new string's.
_FADE_AT = 4_000_000
_MOST = 0xFFFF


def count(table: Table, passage: Passage, text: Text) -> np.ndarray:
    """Updates the table. Returns the sightings of strings that have been seen before."""
    if table.clock[TOKENS] >= _FADE_AT:
        table.frequencies[:] /= 2
        table.rows["frequency"] /= 2
        table.clock[TOKENS] //= 2
    table.clock[BATCH_START] = table.clock[DOCUMENTS] + 1
    sightings = np.empty(len(text.codes), SIGHTING)
    return sightings[: _count_all(table, text, passage.documents, passage.reports, sightings)]


@kernel
def _count_all(
    table: Table, text: Text, documents: np.ndarray, reports: np.ndarray, sightings: np.ndarray
) -> int:
    size = len(text.codes)
    fresh = np.zeros(size, np.uint8)
    report_at = np.full(size, MISSING, np.int32)
    for number in range(len(reports)):
        report_at[reports[number].start] = number
    sighted = 0
    for number in range(len(documents)):
        start = documents[number].start
        end = documents[number + 1].start if number + 1 < len(documents) else size
        table.clock[DOCUMENTS] += 1
        mark_fresh(text, start, end, table.clauses, fresh)
        _watch_new(table, text, start, end, reports, report_at)
        sighted = _count_document(
            table, text, documents, number, end, fresh, reports, report_at, sightings, sighted
        )
    return sighted


@kernel
def _watch_new(
    table: Table, text: Text, start: int, end: int, reports: np.ndarray, report_at: np.ndarray
) -> None:
    """From now on, counts the document's reported and quoted strings wherever they stand."""
    for at in range(start, end):
        if report_at[at] != MISSING:
            report = reports[report_at[at]]
            flags = (REPORTED | REPORTED_HERE) * report.counted | NAME * (report.role == PERSON)
            _watch(table, text, at, report.end, flags)
        elif text.codes[at] == _OPENING or text.codes[at] == _STRAIGHT:
            stop = at + 1
            while stop - at <= _QUOTED_LENGTH and text.classes[stop] <= MEASURE:
                stop += 1
            if _is_quoted(text.codes, at + 1, stop):
                _watch(table, text, at + 1, stop, 0)


@kernel
def _watch(table: Table, text: Text, start: int, end: int, flags: int) -> None:
    if not 2 <= end - start <= MAX_LENGTH:
        return
    key = key_of(text.sums, start, end)
    slot = find(table.keys, key)
    if slot == MISSING:
        slot = admit(table.keys, table.rows, key, table.clock[BATCH_START])
    if slot != MISSING:
        row = table.rows[slot]
        _enter(row, table.clock[DOCUMENTS])
        row.flags |= flags
        row.head, row.length = head_of(text.codes, start), end - start
        table.watched[row.head & (len(table.watched) - 1)] |= 1 << (end - start - 1)


@kernel
def _count_document(
    table: Table,
    text: Text,
    documents: np.ndarray,
    number: int,
    end: int,
    fresh: np.ndarray,
    reports: np.ndarray,
    report_at: np.ndarray,
    sightings: np.ndarray,
    sighted: int,
) -> int:
    keys, rows, watched, frequencies, _, clock = table
    codes, classes, sums, roles = text
    document, now, busy_from = documents[number], clock[DOCUMENTS], clock[BATCH_START]
    accepted_until = 0
    for at in range(document.start, end - 1):
        shaped = 0
        if roles[at] == MARK:
            continue
        if roles[at]:
            shaped = _term_lengths(roles, classes, at)
            if fresh[at]:
                frequencies[key_of(sums, at, token_end(roles, at)) % len(frequencies)] += 1
                clock[TOKENS] += 1
        lengths = shaped | watched[head_of(codes, at) & (len(watched) - 1)]
        length = MAX_LENGTH + 1
        while lengths:
            length -= 1
            if not lengths >> (length - 1):
                continue
            lengths ^= 1 << (length - 1)
            stop, is_shaped = at + length, shaped >> (length - 1) & 1
            if stop >= end:
                continue
            key = key_of(sums, at, stop)
            slot = find(keys, key)
            if slot == MISSING and is_shaped:
                slot = admit(keys, rows, key, busy_from)
            if slot == MISSING:
                continue
            row = rows[slot]
            _enter(row, now)
            whole = roles[at] != 0 and roles[stop] != 0
            if fresh[at]:
                _count_occurrence(row, whole, stop <= accepted_until)
                row.quoted += _is_quoted(codes, at, stop)
                row.enumerated += _is_enumerated(codes, at, stop)
                row.headline += fresh[at] == IN_HEADLINE
                is_cut = report_at[at] != MISSING and reports[report_at[at]].end == stop
                _count_cut(row, is_cut, reports[report_at[at]].confidence if is_cut else 0.0)
                if whole:
                    _count_fresh_document(row, document)
                is_name = whole and roles[at] == PERSON
                _count_left(row.left, codes, classes, roles, at, is_name)
                _count_right(row.right, codes, classes, roles, stop, is_name)
            if whole and row.flags & ACCEPTED:
                accepted_until = max(accepted_until, stop)
            as_term = whole and not row.flags & REPORTED_HERE
            row.term_occurrences += as_term
            # An accepted string is judged again also when it is only a piece of something.
            if row.flags & SIGHTED_HERE or not (whole or row.flags & ACCEPTED):
                continue
            row.flags |= SIGHTED_HERE * whole
            if as_term:
                _count_term_document(row, document)
            row.unjudged = min(row.unjudged + 1, 255)
            has_entry = row.flags & LISTED or (row.flags & REPORTED and row.unjudged > 1)
            if (has_entry or row.documents > 1) and sighted < len(sightings):
                sighting = sightings[sighted]
                sighting.slot, sighting.document, sighting.documents = slot, number, row.documents
                sighting.start, sighting.end, sighting.as_term = at, stop, as_term
                sighted += 1
    return sighted


@kernel
def token_end(roles: np.ndarray, start: int) -> int:
    end = start + 1
    while roles[end] == 0:
        end += 1
    return end


@kernel
def _term_lengths(roles: np.ndarray, classes: np.ndarray, start: int) -> int:
    """A bit for the length of each run of tokens from `start` that has the shape of a term."""
    lengths, at, has_han = 0, start, False
    for tokens in range(1, len(_TERM_LENGTHS)):
        role = roles[at]
        if NUMBER <= role <= MARK:
            break
        end = token_end(roles, at)
        if end - at > 1 and (NUMERAL <= role <= ADVERB or role == PERSON):
            break
        has_han |= classes[at] == HAN or classes[end - 1] == HAN
        if tokens > 1:
            if end - start > _TERM_LENGTHS[tokens]:
                break
            lengths |= has_han << (end - start - 1)
            # A verb and two more words make a clause.
            if roles[start] == VERB and roles[start + 1] == 0:
                break
        at = end
    return lengths


@kernel
def _is_quoted(codes: np.ndarray, start: int, end: int) -> bool:
    before, after = codes[start - 1], codes[end]
    return (before == _OPENING and after == _CLOSING) or before == after == _STRAIGHT


@kernel
def _is_enumerated(codes: np.ndarray, start: int, end: int) -> bool:
    before, after = codes[start - 1], codes[end]
    return before == after == _LIST_COMMA or (before == _LIST_COMMA and after == _AND_SO_ON)


@kernel
def _enter(row: Record, document: int) -> None:
    if row.last_document != document:
        row.last_document = document
        row.flags &= ~(REPORTED_HERE | SIGHTED_HERE | FRESH_HERE)


@kernel
def _count_occurrence(row: Record, whole: bool, inside: bool) -> None:
    if row.occurrences >= _HALVE_AT:
        row.occurrences >>= 1
        row.whole >>= 1
        row.inside >>= 1
        row.quoted >>= 1
        row.enumerated >>= 1
        row.repeated >>= 1
        row.headline >>= 1
        _halve(row.left)
        _halve(row.right)
    row.frequency += whole
    row.occurrences += 1
    row.whole += whole
    row.inside += inside
    row.repeated += row.flags & FRESH_HERE > 0


@kernel
def _halve(side: Record) -> None:
    side.marks >>= 1
    side.free >>= 1
    side.lead >>= 1
    side.hits >>= 1


@kernel
def _count_cut(row: Record, is_cut: bool, confidence: float) -> None:
    """A word never vouches for itself: what the lexicon helped to find is no vote."""
    if is_cut:
        row.flags = row.flags | AIDED if confidence == FROM_LEXICON else row.flags & ~AIDED
    if row.flags & AIDED:
        return
    if row.unaided >= _HALVE_AT:
        row.confidence *= (row.cut >> 1) / max(row.cut, 1)
        row.cut >>= 1
        row.unaided >>= 1
    row.unaided += 1
    row.cut += is_cut
    row.confidence += confidence


@kernel
def _count_fresh_document(row: Record, document: Record) -> None:
    if not row.flags & FRESH_HERE:
        row.flags |= FRESH_HERE
        row.documents = min(row.documents + 1, _MOST)
        row.days = min(row.days + (row.last_day != document.day), _MOST)
        row.last_day = document.day
        row.sources |= document.source


@kernel
def _count_term_document(row: Record, document: Record) -> None:
    row.first_seen = min(row.first_seen, document.time) if row.term_documents else document.time
    if row.term_documents < EARLY_DAYS:
        row.early_days[row.term_documents] = document.day
    row.term_documents += 1


@kernel
def _count_left(
    side: Record, codes: np.ndarray, classes: np.ndarray, roles: np.ndarray, at: int, is_name: bool
) -> None:
    token = at - 1
    while token >= 0 and roles[token] == 0:
        token -= 1
    role = MARK if token < 0 else roles[token] if roles[at] else BOUND
    _count_side(
        side, codes[at - 1], classes[at - 1], role, token == at - 1 or not roles[at], is_name
    )


@kernel
def _count_right(
    side: Record, codes: np.ndarray, classes: np.ndarray, roles: np.ndarray, at: int, is_name: bool
) -> None:
    attached = roles[at] == 0 or roles[at + 1] != 0
    _count_side(side, codes[at], classes[at], roles[at] or BOUND, attached, is_name)


@kernel
def _count_side(
    side: Record, code: int, kind: int, role: int, attached: bool, is_name: bool
) -> None:
    """`role` is the neighbour's. It is `attached` if it has one character, or overlaps."""
    # A name ends at a title or a verb as surely as at a comma, even if it is always the same one.
    if role == MARK or (is_name and not attached and role not in (PERSON, UNLISTED, PLACE)):
        side.marks += 1
        side.free += 1
        side.lead -= side.lead > 0
        return
    character = ANY_NUMBER if kind in (DIGIT, NUMERAL_CLASS) else code & _MOST
    side.variety |= 1 << (character * 2654435761 >> 16 & 31)
    if role == FUNCTION:
        side.free += 1
        side.lead -= side.lead > 0
    elif side.character == character or side.lead == 0:
        side.hits = side.hits + 1 if side.character == character else 1
        side.lead += 1
        side.character, side.role = character, -np.int8(role) if attached else np.int8(role)
    else:
        side.lead -= 1
