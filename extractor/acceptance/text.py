"""A passage as the kernels read it: hashes of its strings, its tokens, and what is boilerplate."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from extractor.acceptance.passage import Passage
from extractor.acceptance.roles import BOUND, MARK, NOUN, NUMBER, PROPER, UNLISTED
from extractor.analysis.compiled import helper, kernel
from extractor.analysis.normalize import DIGIT, HAN, LETTER, SPACE, code_points, normalize
from extractor.analysis.normalize import MARK as MARK_CLASS
from extractor.analysis.normalize import MEASURE as MEASURE_CLASS

# Longer strings have counts, but no evidence; only a person can accept one.
MAX_LENGTH = 16

# What `mark_fresh` says of a character. A headline is a line of one clause, without a full stop.
STALE, IN_BODY, IN_HEADLINE, IN_BRIEF = range(4)
# A document this short, such as a feed's summary, has little room to repeat a word.
_BRIEF_LENGTH = 150

_LINE_END = ord("\n")
_BASE = 0x9E3779B97F4A7C15
_POWERS = np.array([pow(_BASE, n, 1 << 64) for n in range(MAX_LENGTH + 1)], np.uint64)
_CLAUSE_ENDS = tuple(map(ord, ",。!?;:\n"))
# A document is a copy if this share of it was seen before.
_COPIED_SHARE = 0.75


class Text(NamedTuple):
    codes: np.ndarray
    classes: np.ndarray
    sums: np.ndarray
    """The hash of all that precedes each character, from which `key_of` gets any string's."""
    roles: np.ndarray
    """Like `Passage.roles`, with a mark at the end."""


def read(passage: Passage) -> Text:
    codes, classes, _ = normalize(passage.text)
    roles = np.append(passage.roles, np.uint8(MARK))
    _settle_roles(classes, roles, passage.reports)
    return Text(codes, classes, _running_hashes(codes), roles)


def keys_of(words: Iterable[str]) -> np.ndarray:
    """The keys of folded words."""
    return _line_keys(code_points("".join(word[:MAX_LENGTH] + "\n" for word in words)))


@helper
def key_of(sums: np.ndarray, start: int, end: int) -> int:
    """A string's 63-bit hash, never 0."""
    return _mixed(sums[end] - sums[start] * _POWERS[min(end - start, MAX_LENGTH)])


@helper
def _mixed(value: np.uint64) -> Any:
    value = (value ^ (value >> np.uint64(32))) * np.uint64(0xD6E8FEB86659FD93)
    return np.int64((value ^ (value >> np.uint64(32))) >> np.uint64(1)) | (1 << 62)


@kernel
def _running_hashes(codes: np.ndarray) -> np.ndarray:
    sums = np.zeros(len(codes) + 1, np.uint64)
    for at, code in enumerate(codes):
        sums[at + 1] = sums[at] * _POWERS[1] + np.uint64(code)
    return sums


@kernel
def _line_keys(codes: np.ndarray) -> np.ndarray:
    sums, ends = _running_hashes(codes), np.flatnonzero(codes == ord("\n"))
    keys = np.empty(len(ends), np.int64)
    for line in range(len(ends)):
        keys[line] = key_of(sums, ends[line - 1] + 1 if line else 0, ends[line])
    return keys


@kernel
def _settle_roles(classes: np.ndarray, roles: np.ndarray, reports: np.ndarray) -> None:
    """Gives a role to the tokens whose tag says nothing, by their characters or their kind."""
    end, kinds = len(classes), 0
    for at in range(len(classes) - 1, -1, -1):
        kinds |= 1 << classes[at]
        if classes[at] == SPACE or (roles[at] and classes[at] >= MARK_CLASS):
            roles[at] = MARK
        elif roles[at] == 0:
            continue
        elif kinds >> LETTER & 1:
            roles[at] = PROPER
        elif kinds >> DIGIT & 1 or (roles[at] == UNLISTED and not kinds >> HAN & 1):
            roles[at] = NUMBER
        elif roles[at] == UNLISTED and end - at == 1:
            roles[at] = BOUND
        elif classes[at] > MEASURE_CLASS:
            roles[at] = MARK
        end, kinds = at, 0
    for report in reports:
        if roles[report.start] == UNLISTED and report.role != NOUN:
            roles[report.start] = report.role


@kernel
def mark_fresh(text: Text, start: int, end: int, clauses: np.ndarray, fresh: np.ndarray) -> None:
    """Marks the clauses of a document that were not seen before, figures and spaces aside."""
    value, first, stale = np.uint64(0), start, 0
    is_brief = end - start <= _BRIEF_LENGTH
    for at in range(start, end):
        if text.classes[at] < DIGIT or text.classes[at] == LETTER:
            value = value * _POWERS[1] + np.uint64(text.codes[at])
        elif text.codes[at] in _CLAUSE_ENDS:
            key = _mixed(value)
            slot, check = key % len(clauses), key >> 31 & 0x7FFFFFFF
            is_new = clauses[slot] != check
            clauses[slot] = check
            in_headline = text.codes[at] == _LINE_END and text.codes[first - 1] == _LINE_END
            place = IN_BRIEF if is_brief else IN_HEADLINE if in_headline else IN_BODY
            fresh[first : at + 1] = place if is_new else STALE
            stale += 0 if is_new else at + 1 - first
            value, first = np.uint64(0), at + 1
    if stale > _COPIED_SHARE * (end - start):
        fresh[start:end] = STALE
