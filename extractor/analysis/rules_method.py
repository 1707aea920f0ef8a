"""The method `rules`: Ma and Chen's merges, and a re-segmentation with the words they make."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from extractor.analysis.merge import FIRST, FIRST_GRAMMAR_RULE, RULE, STOP, rule_names
from extractor.analysis.method import CuttingMethod, MergingMethod, Tokens
from extractor.analysis.model import Model
from extractor.analysis.morphology import NEVER, PERSONAL_NAME, SURNAME
from extractor.analysis.normalize import FoldedText, code_points, spell
from extractor.analysis.proposals import Proposals, RuleModel, propose
from extractor.analysis.rulebook import Rulebook
from extractor.analysis.segment import MATCHED, START, best_path, find_matches, price_matches
from extractor.analysis.vocabulary import ACCEPTED, KNOWN, OTHER_WORD, TRAINED, Vocabulary
from extractor.kernels.tables import empty_trie, insert_lines

USABLE = TRAINED | KNOWN | ACCEPTED
# Merged words are told apart by their origin (a morphological rule, or the grammar), their
# length and their count. Lengths and counts are capped.
ORIGINS, LENGTHS, COUNTS = FIRST_GRAMMAR_RULE + 1, 5, 4


class TrackRecord(NamedTuple):
    """How each class of merged word fared on held-out training text."""

    precisions: np.ndarray
    """`[origin, length, count]`."""
    kinds: np.ndarray
    """The commonest kind of a word by `[origin, last character]`."""


class Merged(NamedTuple):
    word: str
    origin: int
    last_character: int
    occurrences: int

    @property
    def group(self) -> tuple[int, int, int]:
        return self.origin, min(len(self.word), LENGTHS - 1), min(self.occurrences, COUNTS - 1)


def merged_words(
    text: FoldedText, proposals: Proposals, rule_model: RuleModel, split_names: bool
) -> Iterator[Merged]:
    """Each distinct word that the merges made."""
    folded, bounds = spell(text.codes), proposals.atoms.bounds
    merges = proposals.merges
    found: dict[str, Merged] = {}
    for step in merges.steps[merges.words[merges.words >= 0]].tolist():
        start, end = bounds[step[FIRST]], bounds[step[STOP]]
        if split_names and step[RULE] == PERSONAL_NAME:
            whole_atom = rule_model.statistics.roles[proposals.atoms.symbols[step[FIRST]], SURNAME]
            start = bounds[step[FIRST] + 1] if whole_atom != NEVER else start + 1
        if end - start > 1:
            word, origin = folded[start:end], min(step[RULE], FIRST_GRAMMAR_RULE)
            earlier = found.get(word, Merged(word, origin, proposals.characters[end - 1], 0))
            found[word] = earlier._replace(occurrences=earlier.occurrences + 1)
    return iter(found.values())


class RulesMethod(CuttingMethod, MergingMethod):
    min_confidence = 0.0

    def __init__(self, model: Model, vocabulary: Vocabulary, book: Rulebook) -> None:
        super().__init__(book)
        self.rule_names = rule_names(book)
        self._vocabulary = vocabulary
        self._rule_model = RuleModel.of(model, book, vocabulary.tag_names)
        self._record = model.get("rules", TrackRecord)
        self._new_word_cost = book.grammar.new_word_cost
        self._split_names = model.description["split_names"]
        self._kinds = book.tags.kinds_of(vocabulary.tag_names)

    def propose(self, text: FoldedText) -> Proposals:
        return propose(text, self._vocabulary.entries, USABLE, self._rule_model)

    def cut(self, text: FoldedText) -> Tokens:
        proposals, words = self.propose(text), self._vocabulary.entries
        merged = list(merged_words(text, proposals, self._rule_model, self._split_names))
        lines = code_points("".join(f"{item.word}\n" for item in merged))
        trie = empty_trie(len(lines))
        insert_lines(trie, lines, 0)
        new = find_matches(text, trie)
        which = dict(zip(map(tuple, new[:, :MATCHED].tolist()), new[:, MATCHED], strict=True))
        new[:, MATCHED] = OTHER_WORD

        matches = np.concatenate([proposals.matches, new])
        prices = np.full(len(matches), self._new_word_cost, np.float32)
        prices[: len(proposals.matches)] = price_matches(proposals.matches, words, USABLE)
        order = np.argsort(matches[:, START], kind="stable")
        path = best_path(text, proposals.characters, matches[order], prices[order], words)

        tokens = Tokens(path.bounds, np.ones(len(path.tags), np.float32), self._kinds[path.tags])
        for token in np.flatnonzero(path.entries == OTHER_WORD):
            item = merged[which[path.bounds[token], path.bounds[token + 1]]]
            tokens.confidences[token] = self._record.precisions[item.group]
            tokens.kinds[token] = self._record.kinds[item.origin, item.last_character]
        return tokens
