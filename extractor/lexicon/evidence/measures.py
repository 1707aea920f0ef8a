"""From a string's row and tokens to the figures that are judged."""

import numpy as np

from extractor.analysis.compiled import kernel
from extractor.lexicon.evidence.counting import token_end
from extractor.lexicon.evidence.table import MISSING, TOKENS, Table, find
from extractor.lexicon.evidence.text import Text, key_of

# How a string was cut in one place. Of `tokens`, 0 means that it was only a piece of some.
SHAPE = np.dtype(
    [
        ("tokens", "<i4"),
        ("first_key", "<i8"),
        ("last_key", "<i8"),
        ("first_role", "u1"),
        ("last_role", "u1"),
        ("first_length", "u1"),
        ("last_length", "u1"),
        ("roles", "<i4"),  # A bit for the role of each token.
        # The frequencies of its two parts, where it is likeliest to come apart.
        ("left_part", "<f4"),
        ("right_part", "<f4"),
    ]
)


def shapes_of(table: Table, text: Text, sightings: np.ndarray) -> np.ndarray:
    shapes = np.zeros(len(sightings), SHAPE)
    _describe(table, text, sightings, shapes)
    return shapes


def variety(side: np.ndarray) -> np.ndarray:
    """Different neighbours, each punctuation mark counting as a new one."""
    return np.bitwise_count(side["variety"]) + side["marks"].astype(np.int32)


def cohesion(table: Table, rows: np.ndarray, shapes: np.ndarray) -> np.ndarray:
    """The mutual information of a string's parts, in bits."""
    parts = np.maximum(shapes["left_part"], 1) * np.maximum(shapes["right_part"], 1)
    return np.log2(np.maximum(rows["frequency"], 1) * max(table.clock[TOKENS], 1) / parts)


@kernel
def _describe(table: Table, text: Text, sightings: np.ndarray, shapes: np.ndarray) -> None:
    keys, rows, _, frequencies, _, _ = table
    _, _, sums, roles = text
    for number in range(len(sightings)):
        start, end, shape = sightings[number].start, sightings[number].end, shapes[number]
        if roles[start] == 0 or roles[end] == 0:
            continue
        own, at = rows[sightings[number].slot].frequency, start
        while at < end:
            stop = token_end(roles, at)
            shape.tokens += 1
            shape.roles |= 1 << roles[at]
            shape.last_key = key_of(sums, at, stop)
            shape.last_role, shape.last_length = roles[at], stop - at
            if at == start:
                shape.first_key = shape.last_key
                shape.first_role, shape.first_length = roles[at], stop - at
            else:
                left = max(own, _frequency(keys, rows, frequencies, sums, roles, start, at))
                right = max(own, _frequency(keys, rows, frequencies, sums, roles, at, end))
                if left * right > shape.left_part * shape.right_part:
                    shape.left_part, shape.right_part = left, right
            at = stop


@kernel
def _frequency(
    keys: np.ndarray,
    rows: np.ndarray,
    frequencies: np.ndarray,
    sums: np.ndarray,
    roles: np.ndarray,
    start: int,
    end: int,
) -> float:
    key = key_of(sums, start, end)
    if token_end(roles, start) == end:
        return frequencies[key % len(frequencies)]
    slot = find(keys, key)
    return 0.0 if slot == MISSING else rows[slot].frequency
