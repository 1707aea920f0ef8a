"""The judge's copy of the entries' standings, in a hash table that the kernels can read.

A row has a string's key and the number of its standing. It outlasts the string's evidence.
"""

from collections.abc import Collection
from itertools import accumulate, product

import numpy as np

from extractor.acceptance.status import Finding, Standing
from extractor.acceptance.text import key_of, running_hashes
from extractor.analysis.normalize import code_points
from extractor.kernels.compiled import helper, kernel
from extractor.kernels.tables import MISSING, position_of, slot_of, table_size

_EITHER, _RULINGS = (False, True), (None, "accepted", "rejected")
# Every standing, the accepted ones last. A string without a row has the first.
STANDINGS = sorted(
    map(Standing._make, product(_EITHER, _RULINGS, _EITHER, (None, *_EITHER))),
    key=lambda standing: standing.status == "accepted",
)
NUMBERS = {standing: number for number, standing in enumerate(STANDINGS)}
IS_EARNED = np.array([standing.is_earned for standing in STANDINGS])
IGNORED = -1
# `Standing.after` for many strings at once: `[number, finding]`.
AFTER = np.array([[NUMBERS.get(s.after(f), IGNORED) for f in Finding] for s in STANDINGS])  # type: ignore[arg-type]
_FIRST_ACCEPTED = sum(standing.status != "accepted" for standing in STANDINGS)


def no_standings(room: int = 0) -> np.ndarray:
    return np.full((table_size(4 * room), 2), MISSING, np.int64)


def with_numbers(standings: np.ndarray, keys: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    """Changes the table, and gives it or a larger one. Most searches fail, so it is kept sparse."""
    if not len(keys):
        return standings
    if 3 * (np.count_nonzero(standings[:, 0] != MISSING) + len(keys)) > len(standings):
        old = standings[standings[:, 1] > 0]
        standings = no_standings(len(old) + len(keys))
        _put(standings, old[:, 0].copy(), old[:, 1].copy())
    _put(standings, keys, numbers.astype(np.int64))
    return standings


def keys_of(words: Collection[str]) -> np.ndarray:
    bounds, keys = np.array([0, *accumulate(map(len, words))]), np.empty(len(words), np.int64)
    _fill_keys(running_hashes(code_points("".join(words))), bounds, keys)
    return keys


@helper
def is_accepted(standings: np.ndarray, key: int) -> bool:
    return position_of(standings, key) >= _FIRST_ACCEPTED


@kernel
def numbers_of(standings: np.ndarray, keys: np.ndarray) -> np.ndarray:
    numbers = np.zeros(len(keys), np.int64)
    for at, key in enumerate(keys):
        numbers[at] = max(position_of(standings, key), 0)
    return numbers


@kernel
def _put(standings: np.ndarray, keys: np.ndarray, numbers: np.ndarray) -> None:
    for at, key in enumerate(keys):
        slot = slot_of(key, len(standings))
        while standings[slot, 0] != key and standings[slot, 0] != MISSING:
            slot = (slot + 1) & (len(standings) - 1)
        standings[slot, 0], standings[slot, 1] = key, numbers[at]


@kernel
def _fill_keys(sums: np.ndarray, bounds: np.ndarray, keys: np.ndarray) -> None:
    for at in range(len(keys)):
        keys[at] = key_of(sums, bounds[at], bounds[at + 1])
