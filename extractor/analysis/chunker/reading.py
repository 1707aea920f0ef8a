"""Runs the chunker over a text."""

from typing import NamedTuple

import numpy as np

from extractor.analysis.chunker.features import count_characters, describe_characters
from extractor.analysis.chunker.lattice import chain_probabilities
from extractor.analysis.chunker.network import (
    PAIR_ROW_BITS,
    Network,
    find_pairs,
    hidden_units,
    label_scores,
)
from extractor.analysis.normalize import FoldedText
from extractor.analysis.proposals import Proposals
from extractor.analysis.repeats import Repeats
from extractor.analysis.vocabulary import Entries
from extractor.kernels.compiled import kernel
from extractor.kernels.prefetch import prefetch
from extractor.kernels.tables import compact_index, in_huge_pages

# The first five are in the order of `results.KINDS`; the last three are common words too.
WORD_CLASSES = ("other", "person", "place", "organization", "name", "noun", "verb", "adjective")


class Chunker(NamedTuple):
    network: Network
    pair_table: np.ndarray
    pair_habits: np.ndarray
    character_classes: np.ndarray
    tag_classes: np.ndarray


class ChunkerTables(NamedTuple):
    """What the chunker needs besides its network, as a model stores it."""

    pair_keys: np.ndarray
    pair_habits: np.ndarray
    """Each pair's value of `Template.PAIR_HABIT`, and a last 0 for the pairs that have none."""
    character_classes: np.ndarray
    tag_classes: np.ndarray

    def chunker(self, network: Network) -> Chunker:
        table = compact_index(self.pair_keys, PAIR_ROW_BITS)
        network = network._replace(
            rows=in_huge_pages(network.rows), pair_rows=in_huge_pages(network.pair_rows)
        )
        return Chunker(network, table, self.pair_habits, self.character_classes, self.tag_classes)


class Reading(NamedTuple):
    repeats: Repeats
    habits: np.ndarray
    hidden: np.ndarray
    scores: np.ndarray
    chain: np.ndarray


@kernel
def read(text: FoldedText, proposals: Proposals, words: Entries, chunker: Chunker) -> Reading:
    network, repeats = chunker.network, count_characters(text)
    pairs = find_pairs(proposals.characters, chunker.pair_table)
    habits = np.empty(len(pairs), np.uint8)
    for at, pair in enumerate(pairs):
        prefetch(network.pair_rows, pair)
        habits[at] = chunker.pair_habits[pair]
    features = describe_characters(
        text, proposals, repeats, habits, words, chunker.character_classes, chunker.tag_classes
    )
    hidden = hidden_units(features, network.rows)
    scores = label_scores(hidden, pairs, network)
    return Reading(repeats, habits, hidden, scores, chain_probabilities(scores, text.gaps))
