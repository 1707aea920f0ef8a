"""Unknown-word detection: which monosyllables may be morphemes (Ma and Chen 2003, section 3)."""

from typing import NamedTuple

import numpy as np

from extractor.analysis.normalize import HAN_MEASURE
from extractor.analysis.segment import Atoms
from extractor.analysis.vocabulary import EDGE, LATIN, NUMBER
from extractor.kernels.branchless import append_if
from extractor.kernels.compiled import helper, kernel
from extractor.kernels.prefetch import prefetch
from extractor.kernels.tables import MISSING, compact_index, compact_position, slot_of

# The grammar's symbols: ms(?), ms(), ps() and UW. A BARRIER is never merged.
SUSPECT, CLEARED, POLYSYLLABLE, UNKNOWN_WORD, BARRIER = range(5)

# A pattern is three slots, each a field of the atom at an offset from the monosyllable.
UNUSED, TOKEN, CATEGORY = range(3)
OFFSET, FIELD = range(2)
SLOTS = 3
# A discriminator is one integer: its pattern's number, then the value of each slot.
SLOT_BITS = 19


class Discriminators(NamedTuple):
    patterns: np.ndarray
    keys: np.ndarray
    matches: np.ndarray
    accuracies: np.ndarray


class Detector(NamedTuple):
    patterns: np.ndarray
    table: np.ndarray

    @classmethod
    def of(cls, discriminators: Discriminators) -> "Detector":
        return cls(discriminators.patterns, compact_index(discriminators.keys, 0))


@helper
def instance(
    patterns: np.ndarray, pattern: int, symbols: np.ndarray, tags: np.ndarray, atom: int
) -> int:
    """The discriminator that `pattern` makes of the monosyllable `atom` and its neighbours."""
    key = pattern
    for slot in range(SLOTS):
        at, field = atom + patterns[pattern, slot, OFFSET], patterns[pattern, slot, FIELD]
        value = 0
        if field != UNUSED:
            value = EDGE
            if 0 <= at < len(symbols):
                value = symbols[at] if field == TOKEN else tags[at]
        key = key << SLOT_BITS | value
    return key


@kernel
def classify(classes: np.ndarray, atoms: Atoms) -> np.ndarray:
    """The grammar's symbol for each atom, with every monosyllable a suspect."""
    bounds, symbols = atoms.bounds, atoms.symbols
    states = np.full(len(symbols), BARRIER, np.uint8)
    for atom, symbol in enumerate(symbols):
        if classes[bounds[atom]] <= HAN_MEASURE and symbol not in (NUMBER, LATIN):
            states[atom] = SUSPECT if bounds[atom + 1] - bounds[atom] == 1 else POLYSYLLABLE
    return states


@kernel
def detect(classes: np.ndarray, atoms: Atoms, detector: Detector) -> np.ndarray:
    """The grammar's symbol for each atom, after the discriminators have cleared what they can."""
    patterns, table = detector
    symbols, tags = atoms.symbols, atoms.tags
    states = classify(classes, atoms)
    suspects, keys = np.empty(len(states), np.int32), np.empty(len(states), np.int64)
    remaining = 0
    for atom, state in enumerate(states):
        remaining = append_if(suspects, remaining, atom, state == SUSPECT)
    # A pattern at a time for the whole text, so that the look-ups can be fetched ahead.
    for pattern in range(len(patterns)):
        for index in range(remaining):
            keys[index] = instance(patterns, pattern, symbols, tags, suspects[index])
            prefetch(table, slot_of(keys[index], len(table)))
        tried, remaining = remaining, 0
        for index in range(tried):
            atom, is_cleared = suspects[index], compact_position(table, keys[index], 0) != MISSING
            states[atom] = CLEARED if is_cleared else SUSPECT
            remaining = append_if(suspects, remaining, atom, not is_cleared)
    return states
