"""How often each short sequence occurs in a document, and among how many neighbours."""

from typing import NamedTuple

import numpy as np

from extractor.kernels.branchless import append_if, both_nonzero
from extractor.kernels.compiled import helper, kernel
from extractor.kernels.tables import slot_of, table_size

LONGEST = 10
# The group of every sequence that occurs just once.
SINGLE = 0
COUNT, LEFT_VARIETY, RIGHT_VARIETY = range(3)


class Repeats(NamedTuple):
    groups: np.ndarray
    """Equal sequences share a number: `groups[length - 1, start]`."""
    statistics: np.ndarray
    """For each group, its occurrences and its distinct neighbours. Each break is distinct."""


@helper
def group_of(groups: np.ndarray, start: int, end: int) -> int:
    return groups[end - start - 1, start] if end - start <= LONGEST else SINGLE


@kernel
def find_repeats(symbols: np.ndarray) -> Repeats:
    """Group the sequences of `symbols`. A negative symbol is a break, which none crosses.

    A sequence can repeat only if its head and its tail, each one shorter, do. So each length is
    worked out from the one before, on ever fewer positions, in linear time whatever the text.
    """
    size = len(symbols)
    groups = np.zeros((LONGEST + 1, size + 1), np.int32)
    statistics = np.empty((1 + len(groups) * (size // 2), 3), np.int32)
    statistics[SINGLE] = 1
    starts, slots = np.empty(size, np.int32), np.empty(size, np.int32)
    seconds = np.empty(size, np.int32)  # The second occurrence of each sequence that has one.
    keys = np.empty(table_size(2 * size), np.int64)
    counts, numbers = np.empty(len(keys), np.int32), np.empty(len(keys), np.int32)
    active, next_group = 0, SINGLE + 1
    for start in range(size):
        active = append_if(starts, active, start, symbols[start] >= 0)
    # One level more than is asked about, since it gives the neighbours of the one before.
    for level in range(LONGEST + 1):
        shorter, capacity = groups[max(level - 1, 0)], table_size(2 * active)
        counts[:capacity] = 0
        repeated = 0
        for index in range(active):
            start = starts[index]
            key = np.int64(shorter[start]) << 32 | symbols[start + level]
            slot = slot_of(key, capacity)
            while both_nonzero(counts[slot], keys[slot] ^ key):  # Another key's.
                slot = (slot + 1) & (capacity - 1)
            keys[slot], numbers[slot], slots[index] = key, SINGLE, slot
            counts[slot] += 1
            repeated = append_if(seconds, repeated, index, counts[slot] == 2)
        for index in seconds[:repeated]:
            start, count = starts[index], counts[slots[index]]
            numbers[slots[index]] = next_group
            for column in range(3):
                statistics[next_group, column] = count
            next_group += 1
            if level:
                # All these occurrences bring head and tail one and the same neighbour.
                statistics[shorter[start], RIGHT_VARIETY] -= count - 1
                statistics[shorter[start + 1], LEFT_VARIETY] -= count - 1
        for index in range(active):
            groups[level, starts[index]] = numbers[slots[index]]
        remaining = 0
        for index in range(active):
            start = starts[index]
            may_grow = (groups[level, start] != SINGLE) & (groups[level, start + 1] != SINGLE)
            remaining = append_if(starts, remaining, start, may_grow)
        if not (active := remaining):
            break
    return Repeats(groups, statistics[:next_group])
