"""Learns the discriminators that clear monosyllables (Ma and Chen 2003, section 3)."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from extractor.analysis.detect import (
    CATEGORY,
    FIELD,
    OFFSET,
    SLOT_BITS,
    SLOTS,
    SUSPECT,
    TOKEN,
    UNUSED,
    Discriminators,
    classify,
    instance,
)
from extractor.analysis.rulebook import Detection
from extractor.analysis.segment import Atoms
from extractor.analysis.vocabulary import WordTable
from extractor.kernels.compiled import kernel
from extractor.training.dataset import Gold


class DiscriminatorCounts:
    """Every instance of every pattern in the corpus, and whether it was right."""

    def __init__(self, segmented: list[tuple[Gold, Atoms]], rules: Detection) -> None:
        self._rules = rules
        self._patterns = np.array([_slots(pattern) for pattern in rules.patterns], np.int32)
        keys, right, folds = [], [], []
        for gold, atoms in segmented:
            is_sure = np.repeat(gold.agreed, np.diff(gold.bounds))[atoms.bounds[:-1]]
            monosyllables = np.flatnonzero(
                is_sure & (classify(gold.text.classes, atoms) == SUSPECT)
            )
            keys.append(_instances(self._patterns, atoms, monosyllables))
            right.append(are_words(gold.bounds, atoms.bounds)[monosyllables])
            folds.append(np.full(len(monosyllables), gold.fold))
        self._keys, inverse = np.unique(np.concatenate(keys).ravel(), return_inverse=True)
        self._instances = inverse.reshape(-1, len(self._patterns))
        self._right, self._folds = np.concatenate(right), np.concatenate(folds)

    def select(self, without: int | None = None) -> Discriminators:
        """Those that are accurate and applicable enough, leaving out one fold if given."""
        used = self._folds != without
        size = len(self._keys)
        matches = np.bincount(self._instances[used].ravel(), minlength=size)
        right = np.bincount(self._instances[used & self._right].ravel(), minlength=size)
        accuracies = (right / np.maximum(matches, 1)).astype(np.float32)
        kept = (matches >= self._rules.min_matches) & (right >= self._rules.min_accuracy * matches)
        return Discriminators(
            self._patterns, self._keys[kept], matches[kept].astype(np.int32), accuracies[kept]
        )


def are_words(gold_bounds: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """For each token between `bounds`, whether the gold has the same token."""
    following = np.full(gold_bounds[-1] + 1, -1)
    following[gold_bounds[:-1]] = gold_bounds[1:]
    return following[bounds[:-1]] == bounds[1:]


def describe(discriminators: Discriminators, table: WordTable) -> Iterator[dict[str, Any]]:
    """The discriminators in the paper's notation, the most applicable first."""
    values = {TOKEN: table.words(), CATEGORY: table.tag_names.tolist()}
    for index in np.argsort(-discriminators.matches, kind="stable"):
        key = int(discriminators.keys[index])
        pattern, filled = [], []
        for slot, (offset, field) in enumerate(discriminators.patterns[key >> SLOTS * SLOT_BITS]):
            if field != UNUSED:
                form = "{}" if offset else "{{{}}}"
                name = "category" if field == CATEGORY else "word" if offset else "char"
                value = key >> (SLOTS - 1 - slot) * SLOT_BITS & (1 << SLOT_BITS) - 1
                pattern.append(form.format(name))
                filled.append(form.format(values[field][value]))
        yield {
            "discriminator": " ".join(filled),
            "pattern": " ".join(pattern),
            "matches": int(discriminators.matches[index]),
            "accuracy": round(float(discriminators.accuracies[index]), 4),
        }


def _slots(pattern: str) -> np.ndarray:
    names = pattern.split()
    key = next(slot for slot, name in enumerate(names) if name.startswith("{"))
    slots = np.full((SLOTS, 2), UNUSED)
    for slot, name in enumerate(names):
        slots[slot, OFFSET] = slot - key
        slots[slot, FIELD] = CATEGORY if "category" in name else TOKEN
    return slots


@kernel
def _instances(patterns: np.ndarray, atoms: Atoms, monosyllables: np.ndarray) -> np.ndarray:
    keys = np.empty((len(monosyllables), len(patterns)), np.int64)
    for row, atom in enumerate(monosyllables):
        for pattern in range(len(patterns)):
            keys[row, pattern] = instance(patterns, pattern, atoms.symbols, atoms.tags, atom)
    return keys
