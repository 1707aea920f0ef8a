"""What one occurrence adds to a string's row."""

from typing import Any

import numpy as np

from extractor.acceptance import parts
from extractor.acceptance.freshness import IN_HEADLINE, IN_SHORT_ITEM
from extractor.acceptance.parts import BOUND, GROUP_OF, MARK, NOUN, PERSON
from extractor.acceptance.shapes import (
    AFTER_INNER_MARK,
    AFTER_SPEECH,
    is_bound,
    is_enumerated,
    is_quoted,
    is_titled,
)
from extractor.acceptance.table import (
    AIDED,
    EARLY_DAYS,
    FRESH_HERE,
    MOST_DOCUMENTS,
    REPORTED_HERE,
    RETURNED,
    SEEN_HERE,
    VOTED_KINDS,
)
from extractor.acceptance.text import BatchText, token_start
from extractor.analysis.kinds import SCORES, add_neighbours
from extractor.analysis.normalize import DIGIT, HAN_NUMERAL
from extractor.kernels.compiled import helper

# An element of a structured array, whose fields numba reads as attributes.
Element = Any
ANY_NUMBER = ord("0")
_HALVE_AT, _MOST_IN_BYTE, _MOST = 400, 0xFF, 0xFFFF
# The scores of so many uses just fit 16 bits.
_MOST_SCORED_USES = 40
# So many stray uses do not end a string's silence.
STRAY_DOCUMENTS = 3
_PERSON_VOTE = VOTED_KINDS.index("person")
_NAME_GROUP = GROUP_OF[PERSON]
_FREE_ROLES = parts.FUNCTION, parts.PARTICLE, parts.PREPOSITION


@helper
def enter(row: Element, document: int) -> None:
    if row.last_document != document:
        row.flags |= RETURNED * (row.last_document != 0)
        row.last_document = document
        row.flags &= ~(REPORTED_HERE | SEEN_HERE | FRESH_HERE)


@helper
def count_use(
    row: Element, text: BatchText, start: int, end: int, place: int, inside: bool
) -> None:
    """`place` is what `mark_fresh` says of it."""
    if row.occurrences >= _HALVE_AT:
        _halve(row)
    codes, classes, roles = text.codes, text.classes, text.roles
    whole = roles[start] != 0 and roles[end] != 0
    row.frequency += whole
    row.occurrences += 1
    row.whole += whole
    row.inside += inside
    row.bound += end - start == 2 and is_bound(text, start)
    row.spoken += text.ties[end] == AFTER_SPEECH
    row.repeated += row.flags & FRESH_HERE > 0
    row.quoted += is_quoted(codes, start, end)
    row.titled += is_titled(codes, start, end)
    row.enumerated += is_enumerated(codes, start, end)
    row.headline += place == IN_HEADLINE
    row.short_item += place == IN_SHORT_ITEM

    is_person, token = whole and roles[start] == PERSON, token_start(roles, start)
    role = MARK if token < 0 else roles[token]
    role = BOUND if not roles[start] or text.ties[start] == AFTER_INNER_MARK else role
    attached = token == start - 1 or not roles[start]
    _count_side(row.left, codes[start - 1], classes[start - 1], role, attached, is_person)
    attached = roles[end] == 0 or roles[end + 1] != 0
    # Before one and the same noun, a supposed name is more likely the start of a compound.
    is_person = is_person and roles[end] != NOUN
    _count_side(row.right, codes[end], classes[end], roles[end] or BOUND, attached, is_person)


@helper
def _halve(row: Element) -> None:
    row.occurrences >>= 1
    row.whole >>= 1
    row.inside >>= 1
    row.bound >>= 1
    row.spoken >>= 1
    row.quoted >>= 1
    row.titled >>= 1
    row.enumerated >>= 1
    row.repeated >>= 1
    row.headline >>= 1
    row.short_item >>= 1
    for side in (row.left, row.right):
        side.marks >>= 1
        side.lead >>= 1
        side.hits >>= 1


@helper
def _count_side(
    side: Element, code: int, its_class: int, role: int, attached: bool, is_person: bool
) -> None:
    """`role` is the neighbour's. It is `attached` if it has one character, or overlaps."""
    group = GROUP_OF[role]
    if side.groups[group] == _MOST_IN_BYTE:
        for each in range(len(side.groups)):
            side.groups[each] >>= 1
    side.groups[group] += 1
    # A title or a verb bounds a name as surely as a comma, even if it is always the same one.
    if role == MARK or (is_person and not attached and group != _NAME_GROUP):
        side.marks += 1
        side.lead -= side.lead > 0
        return
    character = ANY_NUMBER if its_class in (DIGIT, HAN_NUMERAL) else code & _MOST
    side.variety |= 1 << (character * 2654435761 >> 16 & 31)
    if role in _FREE_ROLES:
        side.lead -= side.lead > 0
    elif side.character == character or side.lead == 0:
        side.hits = side.hits + 1 if side.character == character else 1
        side.lead += 1
        side.character, side.role = character, -np.int8(role) if attached else np.int8(role)
    else:
        side.lead -= 1


@helper
def count_cut(row: Element, roles: np.ndarray, start: int, end: int, report: Element) -> None:
    """How the analysis cut it. A word never vouches for itself: the lexicon's help is no vote."""
    seams = 0
    for inside in range(start + 1, end):
        seams |= (roles[inside] != 0) << (inside - start)
    is_cut = report.start == start and report.end == end and not seams
    if is_cut:
        row.flags = row.flags | AIDED if report.from_lexicon else row.flags & ~AIDED
        kind = report.kind
        # A word from the lexicon comes as one atom, whose kind the analysis tells less well. It
        # is then believed only where it names a person, or a kind that it has given by itself.
        is_vote = kind < len(row.votes) and not row.flags & FRESH_HERE
        if is_vote and (not report.from_lexicon or kind == _PERSON_VOTE or row.votes[kind]):
            count_vote(row, kind)
    if row.flags & AIDED:
        return
    if row.independent >= _HALVE_AT:
        row.confidence *= (row.cut >> 1) / max(row.cut, 1)
        row.cut >>= 1
        row.independent >>= 1
    row.independent += 1
    row.cut += is_cut
    row.confidence += report.confidence * is_cut
    if seams and roles[start] and roles[end]:
        row.seams = seams


@helper
def count_vote(row: Element, kind: int) -> None:
    rival = 0
    for other in range(len(row.votes)):
        rival = max(rival, row.votes[other] * (other != kind))
    if rival and rival - 1 <= row.votes[kind] <= rival:
        row.due = 0  # The lead is changing, and so may its kind.
    if row.votes[kind] == _MOST:
        # Or in time every kind would reach the limit, and they would tie.
        for each in range(len(row.votes)):
            row.votes[each] >>= 1
    row.votes[kind] += 1


@helper
def count_fresh_document(row: Element, stamp: Element) -> None:
    if not row.flags & FRESH_HERE:
        row.flags |= FRESH_HERE
        is_new_day = _remember(row.recent_days, stamp.period)
        _remember(row.recent_sources, stamp.source)
        if row.documents < MOST_DOCUMENTS:
            row.documents += 1
            row.days += is_new_day


@helper
def _remember(recent: np.ndarray, value: int) -> bool:
    """Puts a value first, unless it is among the recent ones. True if it was not."""
    for at in range(len(recent)):
        if recent[at] == value:
            return False
    for at in range(len(recent) - 1, 0, -1):
        recent[at] = recent[at - 1]
    recent[0] = value
    return True


@helper
def count_first_use(
    row: Element, weights: np.ndarray, codes: np.ndarray, start: int, end: int, now: int
) -> None:
    """For the first fresh use in a document, before that is counted. `now` is in characters."""
    if row.documents < STRAY_DOCUMENTS:
        row.silent_until = now
    if row.scored_uses == _MOST_SCORED_USES:
        row.scored_uses >>= 1
        for score in range(SCORES):
            row.kind_scores[score] >>= 1
    row.scored_uses += 1
    add_neighbours(weights, codes, start, end, row.kind_scores)


@helper
def count_unreported_document(row: Element, stamp: Element) -> None:
    row.first_seen = min(row.first_seen, stamp.time) if row.unreported_documents else stamp.time
    if row.unreported_documents < EARLY_DAYS:
        row.early_days[row.unreported_documents] = stamp.day
    row.unreported_documents += 1
