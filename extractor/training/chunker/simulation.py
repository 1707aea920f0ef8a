"""Simulated dictionaries and lexicons, under which the training text is read anew each time."""

from itertools import pairwise

import numpy as np

from extractor.analysis.normalize import could_be_word, spell
from extractor.analysis.proposals import propose
from extractor.analysis.rules_method import merged_words
from extractor.analysis.vocabulary import (
    ACCEPTED,
    ACCEPTED_COUNT,
    KNOWN,
    LISTED,
    MODERN,
    OTHER_WORD,
    TRAINED,
    Entries,
    Vocabulary,
)
from extractor.training.dataset import Dataset, Gold
from extractor.training.rules import HeldOut

# A model that always finds unknown words in the word list learns that unlisted strings are no
# words. So this share of the list is hidden, and this share of the corpus's rare words.
HIDDEN_LISTED, HIDDEN_LISTED_IF_TAUGHT = 0.4, 0.55
HIDDEN_RARE, RARE_COUNT = 0.25, 3
# The shares of a fold's unknown words, and of likely mistakes, that are in a simulated lexicon.
RIGHT_ENTRIES, WRONG_ENTRIES = 0.5, 0.04


class Simulation:
    def __init__(self, dataset: Dataset, held_out: list[HeldOut], random: np.random.Generator):
        self._random, self._held_out = random, held_out
        self._hidden_listed = HIDDEN_LISTED_IF_TAUGHT if dataset.is_taught else HIDDEN_LISTED
        self._vocabulary = Vocabulary(dataset.table)
        self._counts = [dataset.counts_without(fold) for fold in range(len(held_out))]
        self._first_word = int(dataset.vocabulary.entries.alphabet.max()) + 1
        self._present, self._mistakes = [], []
        for fold, learned in enumerate(held_out):
            documents = [gold for gold in dataset.sample() if gold.fold == fold]
            self._present.append(np.flatnonzero(dataset.fold_counts[fold]))
            mistakes = {mistake for gold in documents for mistake in _mistakes(gold, learned)}
            self._mistakes.append(self._vocabulary.add(sorted(mistakes)))

    def natural(self, fold: int) -> Entries:
        """The other folds' dictionary, with room for a lexicon."""
        base, longer = self._held_out[fold].words, self._vocabulary.entries
        arrays = {name: getattr(longer, name).copy() for name in ("flags", "costs", "tags")}
        for name, array in arrays.items():
            array[: len(base.flags)] = getattr(base, name)
        return longer._replace(**arrays)

    def thinned(self, fold: int, strength: float = 1.0) -> Entries:
        """The same, with some entries hidden."""
        words, counts = self.natural(fold), self._counts[fold]
        rare = np.flatnonzero((counts > 0) & (counts <= RARE_COUNT))
        words.flags[self._some(rare, strength * HIDDEN_RARE)] &= ~np.uint8(TRAINED | MODERN)
        listed = np.flatnonzero(words.flags & LISTED)
        words.flags[self._some(listed, strength * self._hidden_listed)] &= ~np.uint8(LISTED)
        is_known = (words.flags & LISTED > 0) | (words.flags & (TRAINED | MODERN) == TRAINED)
        words.flags[~is_known] &= ~np.uint8(KNOWN)
        return words

    def with_lexicon(self, fold: int, words: Entries) -> Entries:
        flags, costs, tags = words.flags.copy(), words.costs.copy(), words.tags.copy()
        right = self._some(self._present[fold], RIGHT_ENTRIES)
        entries = np.concatenate([right, self._some(self._mistakes[fold], WRONG_ENTRIES)])
        # A lexicon holds what the dictionary lacks, and a user's own words may be listed too.
        is_listed = flags[entries] & LISTED > 0
        wanted = ~is_listed | (self._random.random(len(entries)) < 0.2)
        entries = entries[wanted & (flags[entries] & TRAINED == 0)]
        flags[entries] |= ACCEPTED
        costs[entries] = np.log(max(1, self._counts[fold].sum()) / ACCEPTED_COUNT)
        tags[entries] = OTHER_WORD
        return words._replace(flags=flags, costs=costs, tags=tags)

    def _some(self, entries: np.ndarray, share: float) -> np.ndarray:
        """A random share of the entries that are longer than a character."""
        return entries[(self._random.random(len(entries)) < share) & (entries >= self._first_word)]


def _mistakes(gold: Gold, held_out: HeldOut) -> set[str]:
    """What an extractor might wrongly take for words: bad merges, and near misses."""
    words, rule_model, _ = held_out
    folded, bounds = spell(gold.text.codes), gold.bounds.tolist()
    proposals = propose(gold.text, words, TRAINED, rule_model)
    found = {merged.word for merged in merged_words(gold.text, proposals, rule_model, False)}
    for token in np.flatnonzero(gold.unknown(words)).tolist():
        start, end = bounds[token : token + 2]
        near = (start + 1, end), (start, end - 1), (start - 1, end), (start, end + 1)
        first, last = near[token % len(near)]
        inside = first >= 0 and last <= len(folded) and folded[first:last].isalpha()
        if inside and could_be_word(gold.text.classes, first, last):
            found.add(folded[first:last])
    return found - {folded[start:end] for start, end in pairwise(bounds)}
