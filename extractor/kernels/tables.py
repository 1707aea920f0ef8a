"""Hash tables in flat arrays: maps of integers, and a trie of words."""

import numpy as np
from numpy.typing import DTypeLike

from extractor.kernels.compiled import helper, kernel

MISSING = -1
ROOT = -2
# The columns of a trie. A node is a row; CHILDREN has bit (code % 31) set for each child.
PARENT, CODE, ENTRY, CHILDREN = range(4)
NEWLINE = ord("\n")
_GOLDEN_RATIO = 0x9E3779B97F4A7C15
_HUGE_PAGE = 2 << 20


@helper
def slot_of(key: int, size: int) -> int:
    """Where the search for `key` starts in a table whose size is a power of two."""
    mixed = np.uint64(key) * np.uint64(_GOLDEN_RATIO)
    return np.int64(mixed >> np.uint64(36)) & (size - 1)  # type: ignore[return-value]


@helper
def table_size(items: int) -> int:
    size = 16
    while 2 * size < 3 * items:
        size *= 2
    return size


@kernel
def index_keys(keys: np.ndarray) -> np.ndarray:
    """A map from each of the distinct, non-negative `keys` to its position among them."""
    table = np.full((table_size(2 * len(keys)), 2), MISSING, np.int64)
    for position, key in enumerate(keys):
        slot = slot_of(key, len(table))
        while table[slot, 0] != MISSING:
            slot = (slot + 1) & (len(table) - 1)
        table[slot, 0], table[slot, 1] = key, position
    return table


@helper
def position_of(table: np.ndarray, key: int) -> int:
    slot = slot_of(key, len(table))
    while table[slot, 0] != key and table[slot, 0] != MISSING:
        slot = (slot + 1) & (len(table) - 1)
    return table[slot, 1]


def compact_index(keys: np.ndarray, position_bits: int) -> np.ndarray:
    """Like `index_keys` in half the memory: a key and its position share 63 bits.

    With no bits for the position it is a set, in which each key is at position 0.
    """
    table = in_huge_pages(np.broadcast_to(np.int64(MISSING), table_size(3 * len(keys) // 2)))
    _fill_compact(table, keys, position_bits)
    return table


@helper
def _fill_compact(table: np.ndarray, keys: np.ndarray, position_bits: int) -> None:
    for position, key in enumerate(keys):
        slot = slot_of(key, len(table))
        while table[slot] != MISSING:
            slot = (slot + 1) & (len(table) - 1)
        table[slot] = key << position_bits | position & ((1 << position_bits) - 1)


@helper
def compact_position(table: np.ndarray, key: int, position_bits: int) -> int:
    slot = slot_of(key, len(table))
    while (table[slot] >> position_bits != key) & (table[slot] != MISSING):
        slot = (slot + 1) & (len(table) - 1)
    return MISSING if table[slot] == MISSING else table[slot] & ((1 << position_bits) - 1)


def in_huge_pages(array: np.ndarray) -> np.ndarray:
    """A copy that is quicker to read at random, where the system has huge pages."""
    copy = zeros_in_huge_pages(array.size, array.dtype).reshape(array.shape)
    copy[...] = array
    return copy


def zeros_in_huge_pages(size: int, dtype: DTypeLike) -> np.ndarray:
    # numpy asks for them from two pages on, and gets them only for whole, aligned pages.
    length = size * np.dtype(dtype).itemsize
    memory = np.zeros(length + 2 * _HUGE_PAGE, np.uint8)
    start = -memory.ctypes.data % _HUGE_PAGE
    return memory[start : start + length].view(dtype)


def empty_trie(nodes: int) -> np.ndarray:
    # Allocated by numpy, which asks for huge pages.
    return np.full((table_size(nodes), 4), MISSING, np.int32)


@helper
def first_slot(trie: np.ndarray, node: int, code: int) -> int:
    """Where the search for a child starts."""
    return slot_of((node << 21) + code, len(trie))


@helper
def _slot(trie: np.ndarray, node: int, code: int) -> int:
    slot = first_slot(trie, node, code)
    while trie[slot, PARENT] != MISSING and (
        trie[slot, PARENT] != node or trie[slot, CODE] != code
    ):
        slot = (slot + 1) & (len(trie) - 1)
    return slot


@helper
def child(trie: np.ndarray, node: int, code: int) -> int:
    # Most searches would fail, and the mask spares them a trip to memory.
    if node != ROOT and not trie[node, CHILDREN] >> (code % 31) & 1:
        return MISSING
    slot = _slot(trie, node, code)
    return MISSING if trie[slot, PARENT] == MISSING else slot


@helper
def entry_of(trie: np.ndarray, codes: np.ndarray, start: int, end: int) -> int:
    """The entry that `codes[start:end]` spells, or MISSING."""
    node = ROOT
    for position in range(start, end):
        node = child(trie, node, codes[position])
        if node == MISSING:
            break
    return trie[node, ENTRY] if node >= 0 else MISSING


@kernel
def insert_lines(trie: np.ndarray, codes: np.ndarray, next_entry: int) -> tuple[np.ndarray, int]:
    """Add words, each ended by a newline, and number the new ones from `next_entry`.

    Returns each word's entry and the number of nodes added. The trie must have room for them.
    """
    entries = np.empty(len(codes), np.int32)
    node, words, added = ROOT, 0, 0
    for code in codes:
        if code == NEWLINE:
            if trie[node, ENTRY] == MISSING:
                trie[node, ENTRY] = next_entry
                next_entry += 1
            entries[words] = trie[node, ENTRY]
            node, words = ROOT, words + 1
            continue
        slot = _slot(trie, node, code)
        if trie[slot, PARENT] == MISSING:
            trie[slot, PARENT], trie[slot, CODE], trie[slot, CHILDREN] = node, code, 0
            added += 1
            if node != ROOT:
                trie[node, CHILDREN] |= 1 << (code % 31)
        node = slot
    return entries[:words], added
