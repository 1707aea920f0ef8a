"""What one occurrence adds to a string's row."""

from typing import Any

import numpy as np

from extractor.acceptance.passage import FROM_LEXICON
from extractor.acceptance.roles import (
    BOUND,
    FUNCTION,
    MARK,
    NOUN,
    PERSON,
    PLACE,
    UNLISTED,
)
from extractor.acceptance.table import (
    AIDED,
    EARLY_DAYS,
    FRESH_HERE,
    REPORTED_HERE,
    SIGHTED_HERE,
)
from extractor.analysis.compiled import helper
from extractor.analysis.normalize import DIGIT
from extractor.analysis.normalize import NUMERAL as NUMERAL_CLASS

# An element of a structured array, whose fields numba reads as attributes.
Record = Any
ANY_NUMBER = ord("0")
_HALVE_AT = 400
_MOST = 0xFFFF


@helper
def enter(row: Record, document: int) -> None:
    if row.last_document != document:
        row.last_document = document
        row.flags &= ~(REPORTED_HERE | SIGHTED_HERE | FRESH_HERE)


@helper
def count_occurrence(row: Record, whole: bool, inside: bool) -> None:
    if row.occurrences >= _HALVE_AT:
        row.occurrences >>= 1
        row.whole >>= 1
        row.inside >>= 1
        row.quoted >>= 1
        row.enumerated >>= 1
        row.repeated >>= 1
        row.headline >>= 1
        row.brief >>= 1
        _halve(row.left)
        _halve(row.right)
    row.frequency += whole
    row.occurrences += 1
    row.whole += whole
    row.inside += inside
    row.repeated += row.flags & FRESH_HERE > 0


@helper
def _halve(side: Record) -> None:
    side.marks >>= 1
    side.function_words >>= 1
    side.lead >>= 1
    side.hits >>= 1


@helper
def count_cut(row: Record, is_cut: bool, confidence: float) -> None:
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


@helper
def count_fresh_document(row: Record, document: Record) -> None:
    if not row.flags & FRESH_HERE:
        row.flags |= FRESH_HERE
        row.documents = min(row.documents + 1, _MOST)
        row.days = min(row.days + (row.last_day != document.day), _MOST)
        row.last_day = document.day
        row.sources |= document.source


@helper
def count_term_document(row: Record, document: Record) -> None:
    row.first_seen = min(row.first_seen, document.time) if row.term_documents else document.time
    if row.term_documents < EARLY_DAYS:
        row.early_days[row.term_documents] = document.day
    row.term_documents += 1


@helper
def count_left(
    side: Record, codes: np.ndarray, classes: np.ndarray, roles: np.ndarray, at: int, is_name: bool
) -> None:
    token = at - 1
    while token >= 0 and roles[token] == 0:
        token -= 1
    role = MARK if token < 0 else roles[token] if roles[at] else BOUND
    _count_side(
        side, codes[at - 1], classes[at - 1], role, token == at - 1 or not roles[at], is_name
    )


@helper
def count_right(
    side: Record, codes: np.ndarray, classes: np.ndarray, roles: np.ndarray, at: int, is_name: bool
) -> None:
    attached = roles[at] == 0 or roles[at + 1] != 0
    # Before one and the same noun, a supposed name is more likely the start of a compound.
    is_name = is_name and roles[at] != NOUN
    _count_side(side, codes[at], classes[at], roles[at] or BOUND, attached, is_name)


@helper
def _count_side(
    side: Record, code: int, kind: int, role: int, attached: bool, is_name: bool
) -> None:
    """`role` is the neighbour's. It is `attached` if it has one character, or overlaps."""
    # A title or a verb bounds a name as surely as a comma, even if it is always the same one.
    if role == MARK or (is_name and not attached and role not in (PERSON, UNLISTED, PLACE)):
        side.marks += 1
        side.lead -= side.lead > 0
        return
    character = ANY_NUMBER if kind in (DIGIT, NUMERAL_CLASS) else code & _MOST
    side.variety |= 1 << (character * 2654435761 >> 16 & 31)
    if role == FUNCTION:
        side.function_words += 1
        side.lead -= side.lead > 0
    elif side.character == character or side.lead == 0:
        side.hits = side.hits + 1 if side.character == character else 1
        side.lead += 1
        side.character, side.role = character, -np.int8(role) if attached else np.int8(role)
    else:
        side.lead -= 1
