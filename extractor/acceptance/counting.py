"""Counts a step of a batch into the table."""

import numpy as np

from extractor.acceptance.freshness import mark_fresh
from extractor.acceptance.parts import MARK
from extractor.acceptance.shapes import (
    is_phrase,
    latin_length,
    mark_shapes,
    quotation_end,
    run_lengths,
)
from extractor.acceptance.standings import is_accepted
from extractor.acceptance.table import (
    CHARACTERS,
    DOCUMENTS,
    FRESH_HERE,
    HAS_ENTRY,
    LOW_BITS,
    NOMINATED,
    REPORTED,
    REPORTED_HERE,
    RESTARTED,
    SAME_DAY,
    SEEN_HERE,
    STEP_START,
    TOKENS,
    VOTED_KINDS,
    Table,
    admit,
    bucket_of,
    find,
    head_of,
    place_of,
    rewatch,
)
from extractor.acceptance.tallies import (
    Element,
    count_cut,
    count_first_use,
    count_fresh_document,
    count_unreported_document,
    count_use,
    count_vote,
    enter,
)
from extractor.acceptance.text import MAX_LENGTH, BatchText, key_of, token_end
from extractor.analysed import REPORT
from extractor.kernels.compiled import helper, kernel
from extractor.kernels.prefetch import prefetch
from extractor.kernels.tables import MISSING

# The first place in a document where a string that may matter stood as whole tokens.
SIGHTING = np.dtype(
    [
        ("key", "<i8"),
        ("slot", "<i4"),
        ("document", "<i4"),
        ("start", "<i4"),
        ("end", "<i4"),
        ("documents", "<i4"),  # The row's count by then.
        ("unreported", "?"),
        ("in_records", "?"),  # It has no entry, and recurs as a whole phrase in formulaic records.
    ]
)
# A string to look up: where it stands, and whether it may earn a row.
_STRING = np.dtype([("key", "<i8"), ("start", "<i4"), ("end", "<i4"), ("is_run", "?")], align=True)
_NO_REPORT = np.zeros(1, REPORT)
_COMMON_WORD, _NAME = VOTED_KINDS.index("word"), VOTED_KINDS.index("name")
# Frequencies are halved at this many tokens, so that they stay comparable with a new string's.
_FADE_AT = 4_000_000
# So many documents in a row with one date count as a day, or an undated corpus would have only one.
_DOCUMENTS_A_DAY, _PERIOD_STEP = 300, 7919
_STRINGS_AT_ONCE, _CHARACTERS_AHEAD = 128, 16


def count(
    table: Table, text: BatchText, weights: np.ndarray, fewest: int, latin: bool
) -> np.ndarray:
    """Updates the table. An unreported string has sightings from its `fewest`th document on.

    `weights` are `KindWeights.neighbours`.
    """
    if table.clock[TOKENS] >= _FADE_AT:
        table.frequencies[:] /= 2
        table.rows["frequency"] /= 2
        table.clock[TOKENS] //= 2
        rewatch(table)
    table.clock[STEP_START] = table.clock[DOCUMENTS] + 1
    mark_shapes(text)
    # Where no report starts, the last one of these stands in, and matches no string.
    reports = np.append(text.reports, _NO_REPORT)
    report_at = np.full(len(text.codes), -1, np.int32)
    report_at[text.reports["start"]] = np.arange(len(text.reports))
    fresh, strings = np.zeros(len(text.codes), np.uint8), np.empty(_STRINGS_AT_ONCE, _STRING)
    sightings = np.empty(2 * len(text.codes), SIGHTING)
    text = text._replace(reports=reports)
    sighted = _count_all(table, text, weights, report_at, fresh, strings, sightings, fewest, latin)
    # An accepted word may have taken the row of a string that was sighted before it.
    sightings = sightings[:sighted]
    return sightings.compress(table.keys[sightings["slot"]] == sightings["key"])


@kernel
def _count_all(
    table: Table,
    text: BatchText,
    weights: np.ndarray,
    report_at: np.ndarray,
    fresh: np.ndarray,
    strings: np.ndarray,
    sightings: np.ndarray,
    fewest: int,
    latin: bool,
) -> int:
    sighted, users = 0, np.empty(len(fresh), np.int32)
    for document, stamp in enumerate(text.stamps):
        at, end = text.starts[document], text.starts[document + 1]
        _advance_clock(table, stamp, end - at)
        is_record = mark_fresh(table, text, at, end, fresh, users)
        _watch_new(table, text, at, end, report_at)
        accepted_until = 0
        while at < end - 1:
            at, listed = _list_strings(table, text, at, end, fresh, latin, strings)
            _fetch_rows(table, strings, listed)
            for number in range(listed):
                string = strings[number]
                accepted = is_accepted(table.standings, string.key)
                slot = _slot_of(table, string, fresh[string.start] > 0, accepted)
                if slot == MISSING:
                    continue
                row = table.rows[slot]
                whole = text.roles[string.start] != 0 and text.roles[string.end] != 0
                enter(row, table.clock[DOCUMENTS])
                row.flags |= NOMINATED * accepted
                if fresh[string.start]:
                    inside = string.end <= accepted_until
                    count_use(row, text, string.start, string.end, fresh[string.start], inside)
                    _count_reading(row, text, string, text.reports[report_at[string.start]])
                    if whole and not row.flags & FRESH_HERE:
                        now = table.clock[CHARACTERS]
                        count_first_use(row, weights, text.codes, string.start, string.end, now)
                        count_fresh_document(row, stamp)
                if whole and accepted:
                    accepted_until = max(accepted_until, string.end)
                is_first = _count_presence(row, stamp, whole, accepted)
                is_repeated = is_first and is_record and not fresh[string.start]
                in_records = is_repeated and _is_term_of_records(row, text, string, fewest)
                if (
                    is_first
                    and (in_records or _may_matter(row, fewest))
                    and sighted < len(sightings)
                ):
                    sighting, sighted = sightings[sighted], sighted + 1
                    sighting.key, sighting.slot, sighting.document = string.key, slot, document
                    sighting.start, sighting.end = string.start, string.end
                    sighting.documents, sighting.in_records = row.documents, in_records
                    sighting.unreported = whole and not row.flags & REPORTED_HERE
    return sighted


@helper
def _advance_clock(table: Table, stamp: Element, characters: int) -> None:
    clock, stamps = table.clock, table.stamps
    is_same_day = stamps[clock[DOCUMENTS] % len(stamps)].day == stamp.day
    clock[SAME_DAY] = (clock[SAME_DAY] + 1) * is_same_day
    stamp.period = (stamp.day + clock[SAME_DAY] // _DOCUMENTS_A_DAY * _PERIOD_STEP) & 0xFFFF
    clock[DOCUMENTS] += 1
    clock[CHARACTERS] += characters
    stamps[clock[DOCUMENTS] % len(stamps)] = stamp


@helper
def _count_reading(row: Element, text: BatchText, string: Element, report: Element) -> None:
    """How the analysis cut the string, and which kind it gave it."""
    count_cut(row, text.roles, string.start, string.end, report)
    if string.is_run and not (row.seams or row.flags & FRESH_HERE):
        # A Latin word, which the analysis gives no kind.
        count_vote(row, _NAME if text.capitals[string.start] else _COMMON_WORD)


@helper
def _count_presence(row: Element, stamp: Element, whole: bool, accepted: bool) -> bool:
    """Counts an occurrence, also in a copied clause. True if it is to stand for its document."""
    unreported = whole and not row.flags & REPORTED_HERE
    row.unreported_occurrences += unreported
    if row.flags & SEEN_HERE:
        return False
    if whole:
        row.flags |= SEEN_HERE
        if unreported:
            count_unreported_document(row, stamp)
        return True
    # An accepted string is judged again, and sooner, also when it is only a piece of something.
    if accepted:
        row.due -= row.due > 0
        return True
    return False


@helper
def _may_matter(row: Element, fewest: int) -> bool:
    """It is due to be judged, or has an entry whose counts must be kept up."""
    return row.documents >= max(row.due, fewest) or row.flags & HAS_ENTRY > 0


@helper
def _is_term_of_records(row: Element, text: BatchText, string: Element, fewest: int) -> bool:
    """The term of records that differ in little else has no evidence, but should have an entry."""
    lacks_evidence = row.documents < fewest < row.unreported_documents
    is_open = string.is_run and lacks_evidence and not row.flags & HAS_ENTRY
    return is_open and is_phrase(text, string.start, string.end)


@helper
def _fetch_rows(table: Table, strings: np.ndarray, listed: int) -> None:
    """Asks for all their rows at once, so that the waits for memory overlap."""
    for number in range(listed):
        prefetch(table.rows, find(table.keys, strings[number].key))


@helper
def _watch_new(table: Table, text: BatchText, start: int, end: int, report_at: np.ndarray) -> None:
    """From now on, counts the document's reported and quoted strings wherever they stand."""
    for at in range(start, end):
        first, stop, flags = at, 0, 0
        if report_at[at] >= 0:
            report = text.reports[report_at[at]]
            stop, flags = report.end, 0 if report.doubtful else REPORTED | REPORTED_HERE
        elif text.roles[at] == MARK:
            first, stop = at + 1, quotation_end(text.codes, text.classes, at)
        if not 2 <= stop - first <= MAX_LENGTH:
            continue
        key = key_of(text.sums, first, stop)
        slot = find(table.keys, key)
        slot = _promote(table, key) if slot == MISSING else slot
        if slot != MISSING:
            row = table.rows[slot]
            enter(row, table.clock[DOCUMENTS])
            row.flags |= flags
            row.head, row.length = head_of(text.codes, first), stop - first
            table.watched[row.head & (len(table.watched) - 1)] |= 1 << (stop - first - 1)


@helper
def _list_strings(
    table: Table,
    text: BatchText,
    at: int,
    end: int,
    fresh: np.ndarray,
    latin: bool,
    strings: np.ndarray,
) -> tuple[int, int]:
    """Fills `strings` from `at` on, and fetches their places ahead. Gives both new positions."""
    roles, watched, listed = text.roles, table.watched, 0
    while at < end - 1 and listed <= len(strings) - MAX_LENGTH:
        _fetch_for(table, text, min(at + _CHARACTERS_AHEAD, len(text.codes) - 2))
        runs = lengths = 0
        if roles[at] and roles[at] != MARK:
            runs = run_lengths(text.codes, roles, text.classes, at) | text.shaped[at]
            runs |= latin_length(text.codes, roles, text.classes, at) if latin else 0
            if fresh[at]:
                token = key_of(text.sums, at, token_end(roles, at))
                table.frequencies[token % len(table.frequencies)] += 1
                table.clock[TOKENS] += 1
        if roles[at] != MARK:
            lengths = runs | watched[head_of(text.codes, at) & (len(watched) - 1)]
        # The longest comes first, so that a string knows if it is inside an accepted one.
        for length in range(min(_bit_length(lengths), end - 1 - at), 1, -1):
            if lengths >> (length - 1) & 1:
                string, listed = strings[listed], listed + 1
                string.key, string.start = key_of(text.sums, at, at + length), at
                string.end, string.is_run = at + length, runs >> (length - 1) & 1
                prefetch(table.keys, bucket_of(table.keys, string.key))
                prefetch(table.traces, place_of(string.key, len(table.traces)))
        at += 1
    return at, listed


@helper
def _bit_length(bits: int) -> int:
    """Of 16 bits, and without a branch."""
    length = (bits >> 8 > 0) * 8
    length += (bits >> length + 4 > 0) * 4
    length += (bits >> length + 2 > 0) * 2
    length += bits >> length + 1 > 0
    return length + (bits > 0)


@helper
def _fetch_for(table: Table, text: BatchText, at: int) -> None:
    """What `_list_strings` will look up at a character. Most tokens have one or two."""
    prefetch(table.watched, head_of(text.codes, at) & (len(table.watched) - 1))
    token = key_of(text.sums, at, at + 1 + (text.roles[at + 1] == 0))
    prefetch(table.frequencies, token % len(table.frequencies))


@helper
def _slot_of(table: Table, string: Element, fresh: bool, accepted: bool) -> int:
    """The string's row. A run leaves a trace in its first document, and gets a row in its second.

    An accepted word gets one at once, so that it always counts.
    """
    key = string.key
    slot = find(table.keys, key)
    if slot != MISSING or not (string.is_run or accepted):
        return slot
    trace, now = table.traces[place_of(key, len(table.traces))], table.clock[DOCUMENTS] & LOW_BITS
    if trace.check != _check_of(key) and not accepted:
        trace.check, trace.occurrences, trace.fresh, trace.document = _check_of(key), 0, False, now
    if trace.document != now or accepted:
        return _promote(table, key)
    trace.occurrences, trace.fresh = min(trace.occurrences + 1, 255), trace.fresh or fresh
    return MISSING


@helper
def _promote(table: Table, key: int) -> int:
    """A new row, which has the document of the key's trace if there is one."""
    accepted = is_accepted(table.standings, key)
    slot = admit(table, key, table.clock[DOCUMENTS] + 1 if accepted else table.clock[STEP_START])
    if accepted:
        table.rows[slot].flags = RESTARTED
        return slot
    trace = table.traces[place_of(key, len(table.traces))]
    age = (table.clock[DOCUMENTS] - np.int64(trace.document)) & LOW_BITS
    if slot != MISSING and trace.check == _check_of(key) and age < len(table.stamps):
        row = table.rows[slot]
        stamp = table.stamps[(table.clock[DOCUMENTS] - age) % len(table.stamps)]
        count_unreported_document(row, stamp)
        row.unreported_occurrences, trace.check = trace.occurrences, 0
        if trace.fresh:
            count_fresh_document(row, stamp)
            row.frequency = trace.occurrences
    return slot


@helper
def _check_of(key: int) -> int:
    """Sixteen more bits of a key, never 0."""
    return max(key >> 32 & 0xFFFF, 1)
