"""Runs the chunker over a text."""

from typing import NamedTuple

import numpy as np

from extractor.analysis.chunker.features import count_characters, describe_characters
from extractor.analysis.chunker.lattice import chain_probabilities
from extractor.analysis.chunker.network import Network, find_pairs, hidden_units, label_scores
from extractor.analysis.compiled import kernel
from extractor.analysis.normalize import Text
from extractor.analysis.prefetch import prefetch
from extractor.analysis.proposals import Proposals
from extractor.analysis.repeats import Repeats
from extractor.analysis.vocabulary import Entries

# The first five are in the order of `results.KINDS`; the last three are common words too.
WORD_CLASSES = ("other", "person", "place", "organization", "name", "noun", "verb", "adjective")


class Chunker(NamedTuple):
    network: Network
    pair_table: np.ndarray
    character_classes: np.ndarray
    tag_classes: np.ndarray


class Reading(NamedTuple):
    repeats: Repeats
    hidden: np.ndarray
    scores: np.ndarray
    chain: np.ndarray


@kernel
def read(text: Text, proposals: Proposals, words: Entries, chunker: Chunker) -> Reading:
    network, repeats = chunker.network, count_characters(text)
    features = describe_characters(
        text, proposals, repeats, words, chunker.character_classes, chunker.tag_classes
    )
    pairs = find_pairs(proposals.characters, chunker.pair_table)
    for pair in pairs:
        prefetch(network.pair_rows, pair)
    hidden = hidden_units(features, network.rows)
    scores = label_scores(hidden, pairs, network)
    return Reading(repeats, hidden, scores, chain_probabilities(scores, text.gaps))
