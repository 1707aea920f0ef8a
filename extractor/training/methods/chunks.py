"""The corpus as chunks: each true word cut into the atoms that a smaller dictionary makes of it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from extractor.analysis.normalize import CUT, GLUED
from extractor.analysis.segment import segment
from extractor.analysis.vocabulary import TRAINED, Entries, word_costs
from extractor.methods.pieces import JOINS_NEXT, JOINS_PREVIOUS, Pieces, chain
from extractor.training.dataset import Dataset, Gold
from extractor.training.progress import Progress


class Chunks(NamedTuple):
    """All the documents in one chain. The arrays have an element a piece."""

    pieces: Pieces
    roles: np.ndarray
    parts_of_speech: np.ndarray
    """Of the word that the piece belongs to."""
    folds: np.ndarray


def dictionary_of(dataset: Dataset, counts: np.ndarray) -> Entries:
    """The vocabulary of a corpus that had these counts."""
    flags = (TRAINED * (counts > 0)).astype(np.uint8)
    return dataset.vocabulary.entries._replace(flags=flags, costs=word_costs(counts))


def _true_gaps(gold: Gold) -> np.ndarray:
    """The text's gaps, cut between its true words wherever the normalizer allows it."""
    gaps = gold.text.gaps.copy()
    gaps[gold.bounds[gaps[gold.bounds] != GLUED]] = CUT
    return gaps


def chunk(dataset: Dataset, dictionaries: Sequence[Entries], progress: Progress) -> Chunks:
    """Cut the words of each fold with the dictionary of the same number."""
    sizes, entries, tags, gaps, truth = [], [], [], [], []
    for gold in progress(dataset.documents, "Cutting words into atoms"):
        cuts = _true_gaps(gold)
        atoms = segment(gold.text._replace(gaps=cuts), dictionaries[gold.fold], TRAINED)
        sizes.append(np.diff(atoms.bounds))
        entries.append(atoms.entries)
        tags.append(gold.tags[np.searchsorted(gold.bounds, atoms.bounds[:-1], side="right") - 1])
        gaps.append(gold.text.gaps[:-1])
        truth.append(cuts[:-1])
    bounds = np.cumsum(np.concatenate([[0], *sizes]))
    pieces = chain(np.concatenate([*gaps, [CUT]]), bounds, np.concatenate(entries))
    joined = np.concatenate([*truth, [CUT]]) != CUT
    folds = np.repeat([gold.fold for gold in dataset.documents], [len(part) for part in entries])
    return Chunks(
        pieces,
        roles=JOINS_PREVIOUS * joined[pieces.starts] | JOINS_NEXT * joined[pieces.ends],
        # A document ends with a line end, whose tag suits the edges too.
        parts_of_speech=np.pad(np.concatenate(tags), 1, constant_values=tags[0][-1]),
        folds=np.pad(folds, 1, mode="edge"),
    )
