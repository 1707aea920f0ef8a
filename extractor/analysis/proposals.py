"""The paper's steps in order: segment, detect, merge. Both `rules` and `full` begin with them."""

from typing import NamedTuple

import numpy as np

from extractor.analysis.detect import Detector, Discriminators, detect
from extractor.analysis.merge import Merges, Tables, compile_rules, count_atoms, merge
from extractor.analysis.model import Model
from extractor.analysis.morphology import Readings, Statistics, read_morphology
from extractor.analysis.normalize import FoldedText
from extractor.analysis.repeats import Repeats
from extractor.analysis.rulebook import Rulebook
from extractor.analysis.segment import Atoms, best_path, characters_of, find_matches, price_matches
from extractor.analysis.vocabulary import Entries
from extractor.kernels.compiled import kernel
from extractor.kernels.tables import in_huge_pages


class RuleModel(NamedTuple):
    """The learned statistics and compiled rules that the steps need, besides the vocabulary."""

    detector: Detector
    statistics: Statistics
    tables: Tables

    @classmethod
    def of(cls, model: Model, book: Rulebook, tag_names: list[str]) -> "RuleModel":
        statistics = model.get("morphology", Statistics)
        return cls(
            Detector.of(model.get("discriminators", Discriminators)),
            statistics._replace(roles=in_huge_pages(statistics.roles)),
            compile_rules(book, tag_names),
        )


class Proposals(NamedTuple):
    """The result of each step."""

    characters: np.ndarray
    matches: np.ndarray
    atoms: Atoms
    states: np.ndarray
    readings: Readings
    repeats: Repeats
    merges: Merges


@kernel
def propose(text: FoldedText, words: Entries, usable: int, rule_model: RuleModel) -> Proposals:
    """Entries with one of the flags `usable` are the known words."""
    characters = characters_of(text, words.alphabet)
    matches = find_matches(text, words.trie)
    atoms = best_path(text, characters, matches, price_matches(matches, words, usable), words)
    states = detect(text.classes, atoms, rule_model.detector)
    readings = read_morphology(
        text.classes, characters, atoms, states, words.costs, rule_model.statistics
    )
    repeats = count_atoms(text.codes, atoms, states)
    merges = merge(atoms, states, readings, repeats, rule_model.tables)
    return Proposals(characters, matches, atoms, states, readings, repeats, merges)
