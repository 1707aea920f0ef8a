"""Learns the statistics of the morphological rules: names, transliterations and affixes."""

import numpy as np

from extractor.analysis.detect import POLYSYLLABLE, classify
from extractor.analysis.morphology import (
    AFTER_NAME,
    AS_PREFIX,
    AS_SUFFIX,
    BEFORE_NAME,
    FIRST_FOREIGN,
    FIRST_GIVEN,
    LAST_FOREIGN,
    LAST_GIVEN,
    MIDDLE_FOREIGN,
    NEVER,
    ONLY_GIVEN,
    ROLES,
    SURNAME,
    Statistics,
)
from extractor.analysis.normalize import spell
from extractor.analysis.segment import Atoms, characters_of
from extractor.analysis.vocabulary import EDGE
from extractor.kernels.tables import MISSING, entry_of
from extractor.results import KINDS
from extractor.training.dataset import FOLDS, Dataset, Gold

# Further columns of the counts: how often a symbol occurred, and could have been an affix.
OCCURRENCES, SUFFIX_CHANCES, PREFIX_CHANCES = range(ROLES, ROLES + 3)
# The probability of a character never seen in a role: Chinese names draw on more characters.
UNSEEN = np.array([1e-5] * FIRST_FOREIGN + [5e-7] * 3)
# The number of imagined average observations that each ratio starts from.
CONTEXT_SMOOTHING = 2.0
AFFIX_SMOOTHING = 2.0
_PERSON = KINDS.index("person")


class MorphologyCounts:
    """Counts for each fold. A name counts once a fold, so that the famous do not dominate."""

    def __init__(self, dataset: Dataset, segmented: list[tuple[Gold, Atoms]]) -> None:
        self._words = dataset.vocabulary.entries
        self._roles = np.zeros((FOLDS, self._words.modelled, ROLES + 3), np.float32)
        # [fold, tag, suffix or prefix, chances or words]
        self._stems = np.zeros((FOLDS, len(dataset.tag_names), 2, 2), np.float32)
        self._seen: set[tuple[int, str]] = set()
        for gold, atoms in segmented:
            self._count_names(gold, atoms, (dataset.kinds[gold.tags] == _PERSON) & gold.agreed)
            self._count_affixes(gold, atoms)

    def statistics(self, without: int | None = None) -> Statistics:
        used = np.arange(FOLDS) != without
        counts, stems = self._roles[used].sum(axis=0), self._stems[used].sum(axis=0)
        totals = np.maximum(counts.sum(axis=0), 1e-9)
        tokens = totals[OCCURRENCES]
        roles = np.zeros((len(counts), ROLES), np.float32)

        spelled = slice(SURNAME, LAST_FOREIGN + 1)
        shares = counts[:, spelled] / totals[spelled]
        # A character seen in one place of a name is likely in the others too.
        for places in (slice(ONLY_GIVEN, LAST_GIVEN + 1), slice(FIRST_FOREIGN, LAST_FOREIGN + 1)):
            shares[:, places] = 0.7 * shares[:, places] + 0.3 * shares[:, places].mean(1)[:, None]
        roles[:, spelled] = np.log(shares + UNSEEN)
        # Each name also pays for being a name of its length at all.
        roles[:, [ONLY_GIVEN, FIRST_GIVEN]] += np.log(totals[[ONLY_GIVEN, FIRST_GIVEN]] / tokens)
        goes_on = totals[MIDDLE_FOREIGN] / (totals[MIDDLE_FOREIGN] + totals[LAST_FOREIGN])
        roles[:, FIRST_FOREIGN] += np.log(totals[FIRST_FOREIGN] / tokens)
        roles[:, MIDDLE_FOREIGN] += np.log(max(goes_on, 1e-9))
        roles[:, LAST_FOREIGN] += np.log(max(1 - goes_on, 1e-9))
        roles[counts[:, SURNAME] == 0, SURNAME] = NEVER

        for role in (BEFORE_NAME, AFTER_NAME):
            expected = counts[:, OCCURRENCES] * totals[role] / tokens
            ratios = (counts[:, role] + CONTEXT_SMOOTHING) / (expected + CONTEXT_SMOOTHING)
            roles[:, role] = np.log(ratios)

        shifts = np.zeros((stems.shape[0], 2), np.float32)
        for side, (role, tried) in enumerate(
            [(AS_SUFFIX, SUFFIX_CHANCES), (AS_PREFIX, PREFIX_CHANCES)]
        ):
            average = (totals[role] + 0.1) / (totals[tried] + 1)
            roles[:, role] = _log_odds(counts[:, role], counts[:, tried], average)
            by_tag = _log_odds(stems[:, side, 1], stems[:, side, 0], average)
            # Halved, since the affix has already told much of what the stem's tag does.
            shifts[:, side] = (by_tag - np.log(average / (1 - average))) / 2
        return Statistics(roles, shifts)

    def _count_names(self, gold: Gold, atoms: Atoms, is_person: np.ndarray) -> None:
        counts, folded = self._roles[gold.fold], spell(gold.text.codes)
        characters = characters_of(gold.text, self._words.alphabet)
        np.add.at(counts[:, OCCURRENCES], atoms.symbols, 1)
        symbol_at = np.append(np.repeat(atoms.symbols, np.diff(atoms.bounds)), EDGE)
        for start, given, end in gold.names.tolist():
            if self._is_first(gold.fold, folded[start:end]):
                surname = entry_of(self._words.trie, gold.text.codes, start, given)
                if surname != MISSING and surname < self._words.modelled:
                    counts[surname, SURNAME] += 1
                places = [ONLY_GIVEN] if end - given == 1 else [FIRST_GIVEN, LAST_GIVEN]
                counts[characters[given:end], places] += 1
                counts[symbol_at[start - 1], BEFORE_NAME] += 1
                counts[symbol_at[end], AFTER_NAME] += 1
        with_surname = set(gold.names[:, 0].tolist())
        for token in np.flatnonzero(is_person & (np.diff(gold.bounds) > 2)):
            start, end = gold.bounds[token : token + 2]
            if start not in with_surname and self._is_first(gold.fold, folded[start:end]):
                counts[characters[start], FIRST_FOREIGN] += 1
                np.add.at(counts[:, MIDDLE_FOREIGN], characters[start + 1 : end - 1], 1)
                counts[characters[end - 1], LAST_FOREIGN] += 1

    def _count_affixes(self, gold: Gold, atoms: Atoms) -> None:
        states = classify(gold.text.classes, atoms)
        following = np.full(gold.bounds[-1] + 1, -1)
        following[gold.bounds[:-1]] = gold.bounds[1:]
        is_word = following[atoms.bounds[:-2]] == atoms.bounds[2:]
        short, long = states < POLYSYLLABLE, states == POLYSYLLABLE
        suffixed = np.flatnonzero(long[:-1] & short[1:])
        prefixed = np.flatnonzero(short[:-1] & long[1:])
        counts, stems = self._roles[gold.fold], self._stems[gold.fold]
        for side, pairs, affixes, stem_atoms, role, tried in (
            (0, suffixed, suffixed + 1, suffixed, AS_SUFFIX, SUFFIX_CHANCES),
            (1, prefixed, prefixed, prefixed + 1, AS_PREFIX, PREFIX_CHANCES),
        ):
            np.add.at(counts[:, tried], atoms.symbols[affixes], 1)
            np.add.at(counts[:, role], atoms.symbols[affixes], is_word[pairs])
            np.add.at(stems[:, side, 0], atoms.tags[stem_atoms], 1)
            np.add.at(stems[:, side, 1], atoms.tags[stem_atoms], is_word[pairs])

    def _is_first(self, fold: int, name: str) -> bool:
        is_first = (fold, name) not in self._seen
        self._seen.add((fold, name))
        return is_first


def _log_odds(words: np.ndarray, chances: np.ndarray, average: float) -> np.ndarray:
    rate = (words + AFFIX_SMOOTHING * average) / (chances + AFFIX_SMOOTHING)
    return np.log(rate / (1 - rate))
