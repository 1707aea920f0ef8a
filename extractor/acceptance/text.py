"""A batch as the kernels read it: its tokens' roles and its strings' keys."""

import zlib
from typing import Any, NamedTuple

import numpy as np

from extractor.acceptance import parts
from extractor.acceptance.batch import AnalysedBatch
from extractor.analysis.normalize import (
    DIGIT,
    HAN,
    HAN_MEASURE,
    LETTER,
    PUNCTUATION,
    SPACE,
    code_points,
    normalize,
)
from extractor.analysis.tokens import look_up
from extractor.kernels.compiled import helper, kernel

# Longer strings have counts, but no evidence; only a person can accept one.
MAX_LENGTH = 16
# Days are counted from the start of 1900, so that they fit 16 bits.
DAY_ZERO = 693_596
# A document's `period` is what the evidence takes for its day. Its `source` is a hash, never 0.
STAMP = np.dtype([("time", "<i8"), ("day", "<u2"), ("period", "<u2"), ("source", "<u2")])

_POWERS = np.array([pow(0x9E3779B97F4A7C15, n, 1 << 64) for n in range(MAX_LENGTH + 1)], np.uint64)
# The role of an unlisted token, by the kind that the analysis gave it.
_KIND_ROLES = np.array([*parts.KIND_ROLES, parts.UNLISTED])


class BatchText(NamedTuple):
    codes: np.ndarray
    classes: np.ndarray
    gaps: np.ndarray
    capitals: np.ndarray
    """Whether folding changed the character."""
    sums: np.ndarray
    """The hash of all that precedes each character, from which `key_of` gets any string's."""
    roles: np.ndarray
    """The role of the token that starts at each character; 0 inside a token, a mark at the end."""
    starts: np.ndarray
    """Where each document begins, and then where the last one ends."""
    stamps: np.ndarray
    reports: np.ndarray
    shapes: np.ndarray
    """The lists of `rules/shapes.yaml`, by which `mark_shapes` fills the next two."""
    shaped: np.ndarray
    """A bit for the length of each string from here that is counted for its shape."""
    ties: np.ndarray
    """What the shapes say of the gap before each character."""


def read(batch: AnalysedBatch, known: parts.Parts) -> BatchText:
    codes, classes, gaps = normalize(batch.text)
    bounds = np.append(np.flatnonzero(batch.token_starts), len(codes)).astype(np.int32)
    roles = np.zeros(len(codes) + 1, np.uint8)
    entries = np.minimum(look_up(codes, bounds, known.trie), len(known.rows) - 1)
    roles[bounds[:-1]], roles[-1] = known.rows["role"][entries], parts.MARK
    _settle_roles(classes, roles)
    unlisted = batch.reports.compress(roles[batch.reports["start"]] == parts.UNLISTED)
    roles[unlisted["start"]] = _KIND_ROLES[unlisted["kind"]]

    stamps = np.empty(len(batch.documents), STAMP)
    stamps["time"], stamps["day"] = batch.documents["time"], batch.documents["day"] - DAY_ZERO
    names, numbers = batch.numbered_sources
    hashes = [zlib.crc32((name or "").encode(errors="replace")) % 0xFFFF + 1 for name in names]
    stamps["source"] = np.array(hashes)[numbers]
    return BatchText(
        codes,
        classes,
        gaps,
        capitals=code_points(batch.text) != codes,
        sums=running_hashes(codes),
        roles=roles,
        starts=np.array(batch.starts, np.int64),
        stamps=stamps,
        reports=batch.reports.copy(),
        shapes=known.shapes,
        shaped=np.zeros(len(codes), np.uint16),
        ties=np.zeros(len(codes) + 1, np.uint8),
    )


@helper
def token_end(roles: np.ndarray, start: int) -> int:
    end = start + 1
    while roles[end] == 0:
        end += 1
    return end


@helper
def token_start(roles: np.ndarray, end: int) -> int:
    """The start of the token before `end`, or -1 at the start of the text."""
    start = end - 1
    while start >= 0 and roles[start] == 0:
        start -= 1
    return start


@helper
def key_of(sums: np.ndarray, start: int, end: int) -> int:
    """A string's 63-bit hash, never 0."""
    return mixed(sums[end] - sums[start] * _POWERS[min(end - start, MAX_LENGTH)])


@helper
def mixed(value: np.uint64) -> Any:
    value = (value ^ (value >> np.uint64(32))) * np.uint64(0xD6E8FEB86659FD93)
    return np.int64((value ^ (value >> np.uint64(32))) >> np.uint64(1)) | (1 << 62)


@helper
def extended(value: np.uint64, code: int) -> np.uint64:
    """The hash of a string after one more character."""
    return value * _POWERS[1] + np.uint64(code)


@kernel
def running_hashes(codes: np.ndarray) -> np.ndarray:
    sums = np.zeros(len(codes) + 1, np.uint64)
    for at, code in enumerate(codes):
        sums[at + 1] = extended(sums[at], code)
    return sums


@kernel
def _settle_roles(classes: np.ndarray, roles: np.ndarray) -> None:
    """Gives a role to the tokens whose characters say more than their tag."""
    end, present = len(classes), 0
    for at in range(len(classes) - 1, -1, -1):
        present |= 1 << classes[at]
        if classes[at] == SPACE or (roles[at] and classes[at] >= PUNCTUATION):
            roles[at] = parts.MARK
        elif roles[at] == 0:
            continue
        elif present >> LETTER & 1:
            roles[at] = parts.PROPER
        elif roles[at] == parts.UNLISTED and (present >> DIGIT & 1 or not present >> HAN & 1):
            roles[at] = parts.NUMBER
        elif roles[at] == parts.UNLISTED and end - at == 1:
            roles[at] = parts.BOUND
        elif classes[at] > HAN_MEASURE and classes[at] != DIGIT:
            roles[at] = parts.MARK
        end, present = at, 0
