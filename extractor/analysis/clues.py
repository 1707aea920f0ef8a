"""What the scorer knows of each candidate: one number for each clue."""

import numpy as np

from extractor.analysis.candidates import CANDIDATE, STEP, Candidates
from extractor.analysis.chunker.features import novelty
from extractor.analysis.chunker.lattice import CUT_BEFORE
from extractor.analysis.chunker.network import class_probabilities
from extractor.analysis.chunker.reading import Chunker, Reading
from extractor.analysis.chunker.templates import HABIT_LEVELS
from extractor.analysis.clue_names import WIDTH, Clue
from extractor.analysis.detect import POLYSYLLABLE, SUSPECT
from extractor.analysis.merge import FIRST_GRAMMAR_RULE, RULE
from extractor.analysis.morphology import RULE_NAMES, WEAKEST
from extractor.analysis.normalize import CUT, DIGIT, HAN_NUMERAL, LETTER, FoldedText
from extractor.analysis.proposals import Proposals
from extractor.analysis.repeats import COUNT, LEFT_VARIETY, RIGHT_VARIETY, SINGLE, group_of
from extractor.analysis.segment import END, MATCHED, START
from extractor.analysis.vocabulary import ACCEPTED, LISTED, MODERN, TRAINED, Entries
from extractor.kernels.compiled import helper, kernel
from extractor.kernels.tables import MISSING, entry_of

_OPENING, _CLOSING = tuple(map(ord, '“‘《("')), tuple(map(ord, '”’》)"'))
_LIST_COMMA = ord("、")


@kernel
def gather_clues(
    text: FoldedText,
    proposals: Proposals,
    reading: Reading,
    candidates: Candidates,
    words: Entries,
    chunker: Chunker,
) -> np.ndarray:
    """`[candidate, WIDTH]`, taken at its likeliest occurrence unless it sums up all of them."""
    clues = np.zeros((len(candidates.best), WIDTH), np.float32)
    spans = np.empty((len(candidates.best), candidates.occurrences.shape[1]), np.int32)
    for row, best in enumerate(candidates.best):
        for column in range(spans.shape[1]):
            spans[row, column] = candidates.occurrences[best, column]
    _classes(clues, spans, reading.hidden, chunker.network.word_classes)
    _chunker(clues, spans, reading, candidates)
    _repeats(clues, spans, reading, candidates)
    _shape(clues, spans, text)
    _atoms_and_rules(clues, spans, proposals, words.costs, chunker.tag_classes)
    _dictionary(clues, spans, text.codes, words)
    _habits(clues, spans, reading.habits)
    clues[:, Clue.NOVELTY.value] = novelty(text, proposals.atoms, reading.habits, words.flags)
    return clues


@helper
def _log_odds(probability: float) -> float:
    bounded = min(max(probability, 1e-3), 1 - 1e-4)
    return np.log(np.float32(bounded / (1 - bounded)))


@kernel
def _classes(clues: np.ndarray, spans: np.ndarray, hidden: np.ndarray, weights: np.ndarray) -> None:
    """What class of word the chunker sees at the first character, and at the last."""
    for row in range(len(spans)):
        class_probabilities(
            hidden, spans[row, START], weights, clues[row, Clue.FIRST_CLASS.value :]
        )
        last, at_end = spans[row, END] - 1, clues[row, Clue.LAST_CLASS.value :]
        class_probabilities(hidden, last, weights, at_end)


@kernel
def _chunker(
    clues: np.ndarray, spans: np.ndarray, reading: Reading, candidates: Candidates
) -> None:
    (groups, statistics), chain = reading.repeats, reading.chain
    occurrences, probabilities, best = candidates
    expected = np.zeros(len(spans), np.float32)
    for row, probability in enumerate(probabilities):
        expected[occurrences[row, CANDIDATE]] += probability
    for row in range(len(spans)):
        start, end = spans[row, START], spans[row, END]
        count = statistics[group_of(groups, start, end), COUNT]
        clues[row, Clue.BEST_ODDS] = _log_odds(probabilities[best[row]])
        clues[row, Clue.MEAN_ODDS] = _log_odds(expected[row] / count)
        clues[row, Clue.EXPECTED_COUNT] = np.log1p(expected[row])
        clues[row, Clue.BEST_PROBABILITY] = probabilities[best[row]]
        clues[row, Clue.CUT_BEFORE] = _log_odds(chain[start, CUT_BEFORE])
        clues[row, Clue.CUT_AFTER] = _log_odds(chain[end, CUT_BEFORE])
        weakest = 1.0
        for inside in range(start + 1, end):
            weakest = min(weakest, 1 - chain[inside, CUT_BEFORE])
        clues[row, Clue.WEAKEST_JOIN] = _log_odds(weakest)


@kernel
def _repeats(
    clues: np.ndarray, spans: np.ndarray, reading: Reading, candidates: Candidates
) -> None:
    groups, statistics = reading.repeats
    # How sure the chunker is, anywhere in the document, of each repeated string.
    belief = np.zeros(len(statistics), np.float32)
    for row, best in enumerate(candidates.best):
        belief[group_of(groups, spans[row, START], spans[row, END])] = candidates.probabilities[
            best
        ]
    belief[SINGLE] = 0
    for row in range(len(spans)):
        start, end = spans[row, START], spans[row, END]
        group = group_of(groups, start, end)
        head, tail = group_of(groups, start, end - 1), group_of(groups, start + 1, end)
        count = statistics[group, COUNT]
        clues[row, Clue.RARITY] = 1 / count
        clues[row, Clue.LEFT_SAMENESS] = 1 / statistics[group, LEFT_VARIETY]
        clues[row, Clue.RIGHT_SAMENESS] = 1 / statistics[group, RIGHT_VARIETY]
        clues[row, Clue.SHARE_OF_HEAD] = count / statistics[head, COUNT]
        clues[row, Clue.SHARE_OF_TAIL] = count / statistics[tail, COUNT]
        clues[row, Clue.HEAD_IS_WORD] = belief[head]
        clues[row, Clue.TAIL_IS_WORD] = belief[tail]
        longer = belief[group_of(groups, start - 1, end)] if start else np.float32(0)
        clues[row, Clue.LONGER_IS_WORD] = max(longer, belief[group_of(groups, start, end + 1)])


@helper
def _shape(clues: np.ndarray, spans: np.ndarray, text: FoldedText) -> None:
    codes, classes, gaps = text
    for row in range(len(spans)):
        start, end = spans[row, START], spans[row, END]
        before, after = codes[start - 1] if start else 0, codes[end] if end < len(codes) else 0
        clues[row, Clue.LENGTH + min(end - start, 5) - 2] = 1
        clues[row, Clue.AFTER_MARK] = gaps[start] == CUT
        clues[row, Clue.BEFORE_MARK] = gaps[end] == CUT
        clues[row, Clue.QUOTED] = before in _OPENING and after in _CLOSING
        clues[row, Clue.IN_LIST] = before == _LIST_COMMA or after == _LIST_COMMA
        for at in range(start, end):
            if classes[at] == LETTER:
                clues[row, Clue.HAS_LETTERS] = 1
            elif classes[at] in (HAN_NUMERAL, DIGIT):
                clues[row, Clue.HAS_NUMERALS] = 1


@helper
def _atoms_and_rules(
    clues: np.ndarray,
    spans: np.ndarray,
    proposals: Proposals,
    costs: np.ndarray,
    tag_classes: np.ndarray,
) -> None:
    (bounds, entries, _, tags), states = proposals.atoms, proposals.states
    (log_odds, ends), steps = proposals.readings, proposals.merges.steps
    for row in range(len(spans)):
        start, end = spans[row, START], spans[row, END]
        first = last = _atom_at(bounds, start)
        while bounds[last + 1] < end:
            last += 1
        is_whole = bounds[first] == start and bounds[last + 1] == end
        clues[row, Clue.WHOLE_ATOMS] = is_whole
        clues[row, Clue.ATOMS] = min(last - first, 4)
        clues[row, Clue.FIRST_IS_POLYSYLLABLE] = states[first] == POLYSYLLABLE
        clues[row, Clue.LAST_IS_POLYSYLLABLE] = states[last] == POLYSYLLABLE
        clues[row, Clue.FIRST_IS_SUSPECT] = states[first] == SUSPECT
        clues[row, Clue.LAST_IS_SUSPECT] = states[last] == SUSPECT
        clues[row, Clue.FIRST_COST] = costs[entries[first]]
        clues[row, Clue.LAST_COST] = costs[entries[last]]
        clues[row, Clue.FIRST_ATOM_CLASS + tag_classes[tags[first]]] = 1
        clues[row, Clue.LAST_ATOM_CLASS + tag_classes[tags[last]]] = 1
        for rule in range(len(RULE_NAMES)):
            if is_whole and ends[rule, first] == last + 1:
                clues[row, Clue.READING + rule] = min(max(log_odds[rule, first] - WEAKEST, 0), 20)
        if spans[row, STEP] >= 0:
            origin = min(steps[spans[row, STEP], RULE], FIRST_GRAMMAR_RULE)
            clues[row, Clue.MERGED_BY + origin] = 1


@helper
def _atom_at(bounds: np.ndarray, position: int) -> int:
    """A binary search; numpy's takes seconds to compile."""
    first, past = 0, len(bounds) - 1
    while past - first > 1:
        middle = (first + past) // 2
        first, past = (middle, past) if bounds[middle] <= position else (first, middle)
    return first


@helper
def _dictionary(clues: np.ndarray, spans: np.ndarray, codes: np.ndarray, words: Entries) -> None:
    trie, flags = words.trie, words.flags
    for row in range(len(spans)):
        start, end, entry = spans[row, START], spans[row, END], spans[row, MATCHED]
        if entry != MISSING and flags[entry] & LISTED:
            clues[row, Clue.IN_WORD_LIST] = 1
            clues[row, Clue.WORD_LIST_RANK] = words.listed_ranks[entry]
        clues[row, Clue.IN_LEXICON] = entry != MISSING and flags[entry] & ACCEPTED > 0
        clues[row, Clue.IS_MODERN] = entry != MISSING and flags[entry] & MODERN > 0
        # Whether it is a known word with a character more, or less.
        for column, (left, right) in enumerate(((0, -1), (1, 0), (-1, 0), (0, 1))):
            first, last = max(start + left, 0), min(end + right, len(codes))
            other = entry_of(trie, codes, first, last) if last - first > 1 else MISSING
            is_word = MISSING != other != entry and flags[other] & (TRAINED | LISTED | ACCEPTED) > 0
            clues[row, Clue.NEAR_KNOWN_WORD + column] = is_word
        clues[row, Clue.DOUBLED] = codes[start] == codes[start + 1] or (
            codes[end - 2] == codes[end - 1]
        )


@helper
def _habits(clues: np.ndarray, spans: np.ndarray, habits: np.ndarray) -> None:
    """What the corpus does with its pairs of characters."""
    for row in range(len(spans)):
        joins, cuts = HABIT_LEVELS, 0
        for at in range(spans[row, START], spans[row, END] - 1):
            joins = min(joins, habits[at] // HABIT_LEVELS)
            cuts = max(cuts, habits[at] % HABIT_LEVELS)
        clues[row, Clue.FEWEST_JOINS_INSIDE], clues[row, Clue.MOST_CUTS_INSIDE] = joins, cuts
