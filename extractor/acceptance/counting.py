"""Reads a passage into the table."""

import numpy as np

from extractor.acceptance.passage import Passage
from extractor.acceptance.roles import (
    MARK,
    PERSON,
)
from extractor.acceptance.shapes import (
    is_enumerated,
    is_quoted,
    quotation_end,
    term_lengths,
    token_end,
)
from extractor.acceptance.table import (
    ACCEPTED,
    BATCH_START,
    DOCUMENTS,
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
from extractor.acceptance.tallies import (
    count_cut,
    count_fresh_document,
    count_left,
    count_occurrence,
    count_right,
    count_term_document,
    enter,
)
from extractor.acceptance.text import (
    IN_BRIEF,
    IN_HEADLINE,
    MAX_LENGTH,
    Text,
    key_of,
    mark_fresh,
)
from extractor.analysis.compiled import helper, kernel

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

# Frequencies are halved at this many tokens, so that they stay comparable with a new string's.
_FADE_AT = 4_000_000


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
        elif text.roles[at] == MARK:
            _watch(table, text, at + 1, quotation_end(text.codes, text.classes, at), 0)


@helper
def _watch(table: Table, text: Text, start: int, end: int, flags: int) -> None:
    if not 2 <= end - start <= MAX_LENGTH:
        return
    key = key_of(text.sums, start, end)
    slot = find(table.keys, key)
    if slot == MISSING:
        slot = admit(table.keys, table.rows, key, table.clock[BATCH_START])
    if slot != MISSING:
        row = table.rows[slot]
        enter(row, table.clock[DOCUMENTS])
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
            shaped = term_lengths(roles, classes, at)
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
            enter(row, now)
            whole = roles[at] != 0 and roles[stop] != 0
            if fresh[at]:
                count_occurrence(row, whole, stop <= accepted_until)
                row.quoted += is_quoted(codes, at, stop)
                row.enumerated += is_enumerated(codes, at, stop)
                row.headline += fresh[at] == IN_HEADLINE
                row.brief += fresh[at] == IN_BRIEF
                is_cut = report_at[at] != MISSING and reports[report_at[at]].end == stop
                count_cut(row, is_cut, reports[report_at[at]].confidence if is_cut else 0.0)
                if whole:
                    count_fresh_document(row, document)
                is_name = whole and roles[at] == PERSON
                count_left(row.left, codes, classes, roles, at, is_name)
                count_right(row.right, codes, classes, roles, stop, is_name)
            if whole and row.flags & ACCEPTED:
                accepted_until = max(accepted_until, stop)
            as_term = whole and not row.flags & REPORTED_HERE
            row.term_occurrences += as_term
            # An accepted string is judged again also when it is only a piece of something.
            if row.flags & SIGHTED_HERE or not (whole or row.flags & ACCEPTED):
                continue
            row.flags |= SIGHTED_HERE * whole
            if as_term:
                count_term_document(row, document)
            row.unjudged = min(row.unjudged + 1, 255)
            has_entry = row.flags & LISTED or (row.flags & REPORTED and row.unjudged > 1)
            if (has_entry or row.documents > 1) and sighted < len(sightings):
                sighting = sightings[sighted]
                sighting.slot, sighting.document, sighting.documents = slot, number, row.documents
                sighting.start, sighting.end, sighting.as_term = at, stop, as_term
                sighted += 1
    return sighted
