"""What the scorer knows of each candidate: one number for each kind of evidence."""

import numpy as np

from extractor.analysis.candidates import CANDIDATE, STEP, Candidates
from extractor.analysis.chunker.lattice import CUT_BEFORE
from extractor.analysis.chunker.network import class_probabilities
from extractor.analysis.chunker.reading import WORD_CLASSES, Chunker, Reading
from extractor.analysis.compiled import helper, kernel
from extractor.analysis.detect import POLYSYLLABLE, SUSPECT
from extractor.analysis.merge import FIRST_GRAMMAR_RULE, RULE
from extractor.analysis.morphology import RULE_NAMES, WEAKEST
from extractor.analysis.normalize import CUT, Text
from extractor.analysis.proposals import Proposals
from extractor.analysis.repeats import COUNT, LEFT_VARIETY, RIGHT_VARIETY, SINGLE, group_of
from extractor.analysis.segment import END, MATCHED, START
from extractor.analysis.tables import MISSING, entry_of
from extractor.analysis.vocabulary import ACCEPTED, LISTED, TRAINED, Entries

# The blocks of a row of evidence, each with its width.
BLOCKS = {
    "classes": 2 * len(WORD_CLASSES),
    "chunker": 7,
    "repeats": 8,
    "shape": 8,
    "atoms": 8,
    "atom classes": 2 * len(WORD_CLASSES),
    "rules": 2 * len(RULE_NAMES) + 1,
    "dictionary": 8,
}
CLASSES, CHUNKER, REPEATS, SHAPE, ATOMS, ATOM_CLASSES, RULES, DICTIONARY, WIDTH = (
    int(column) for column in np.cumsum([0, *BLOCKS.values()])
)
_OPENING, _CLOSING = tuple(map(ord, '“‘《("')), tuple(map(ord, '”’》)"'))
_LIST_COMMA = ord("、")


@kernel
def gather_evidence(
    text: Text,
    proposals: Proposals,
    reading: Reading,
    candidates: Candidates,
    words: Entries,
    chunker: Chunker,
) -> np.ndarray:
    """`[candidate, WIDTH]`, taken at its likeliest occurrence unless it sums up all of them."""
    evidence = np.zeros((len(candidates.best), WIDTH), np.float32)
    spans = np.empty((len(candidates.best), candidates.occurrences.shape[1]), np.int32)
    for row, best in enumerate(candidates.best):
        for column in range(spans.shape[1]):
            spans[row, column] = candidates.occurrences[best, column]
    _classes(evidence, spans, reading.hidden, chunker.network.word_classes)
    _chunker(evidence, spans, reading, candidates)
    _repeats(evidence, spans, reading, candidates)
    _shape(evidence, spans, text)
    _atoms_and_rules(evidence, spans, proposals, words.costs, chunker.tag_classes)
    _dictionary(evidence, spans, text.codes, words)
    return evidence


@helper
def _log_odds(probability: float) -> float:
    bounded = min(max(probability, 1e-3), 1 - 1e-4)
    return np.log(np.float32(bounded / (1 - bounded)))


@kernel
def _classes(
    evidence: np.ndarray, spans: np.ndarray, hidden: np.ndarray, weights: np.ndarray
) -> None:
    """What class of word the chunker sees at the first character, and at the last."""
    for row in range(len(spans)):
        class_probabilities(hidden, spans[row, START], weights, evidence[row, CLASSES:])
        last, at_end = spans[row, END] - 1, evidence[row, CLASSES + len(weights) :]
        class_probabilities(hidden, last, weights, at_end)


@kernel
def _chunker(
    evidence: np.ndarray, spans: np.ndarray, reading: Reading, candidates: Candidates
) -> None:
    (groups, statistics), chain = reading.repeats, reading.chain
    occurrences, probabilities, best = candidates
    expected = np.zeros(len(spans), np.float32)
    for row, probability in enumerate(probabilities):
        expected[occurrences[row, CANDIDATE]] += probability
    for row in range(len(spans)):
        start, end = spans[row, START], spans[row, END]
        count = statistics[group_of(groups, start, end), COUNT]
        evidence[row, CHUNKER] = _log_odds(probabilities[best[row]])
        evidence[row, CHUNKER + 1] = _log_odds(expected[row] / count)
        evidence[row, CHUNKER + 2] = np.log1p(expected[row])
        evidence[row, CHUNKER + 3] = probabilities[best[row]]
        evidence[row, CHUNKER + 4] = _log_odds(chain[start, CUT_BEFORE])
        evidence[row, CHUNKER + 5] = _log_odds(chain[end, CUT_BEFORE])
        weakest = 1.0
        for inside in range(start + 1, end):
            weakest = min(weakest, 1 - chain[inside, CUT_BEFORE])
        evidence[row, CHUNKER + 6] = _log_odds(weakest)


@kernel
def _repeats(
    evidence: np.ndarray, spans: np.ndarray, reading: Reading, candidates: Candidates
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
        evidence[row, REPEATS] = 1 / count
        evidence[row, REPEATS + 1] = 1 / statistics[group, LEFT_VARIETY]
        evidence[row, REPEATS + 2] = 1 / statistics[group, RIGHT_VARIETY]
        evidence[row, REPEATS + 3] = count / statistics[head, COUNT]
        evidence[row, REPEATS + 4] = count / statistics[tail, COUNT]
        evidence[row, REPEATS + 5] = belief[head]
        evidence[row, REPEATS + 6] = belief[tail]
        longer = belief[group_of(groups, start - 1, end)] if start else np.float32(0)
        evidence[row, REPEATS + 7] = max(longer, belief[group_of(groups, start, end + 1)])


@helper
def _shape(evidence: np.ndarray, spans: np.ndarray, text: Text) -> None:
    codes, _, gaps = text
    for row in range(len(spans)):
        start, end = spans[row, START], spans[row, END]
        before, after = codes[start - 1] if start else 0, codes[end] if end < len(codes) else 0
        evidence[row, SHAPE + min(end - start, 5) - 2] = 1
        evidence[row, SHAPE + 4] = gaps[start] == CUT
        evidence[row, SHAPE + 5] = gaps[end] == CUT
        evidence[row, SHAPE + 6] = before in _OPENING and after in _CLOSING
        evidence[row, SHAPE + 7] = before == _LIST_COMMA or after == _LIST_COMMA


@helper
def _atoms_and_rules(
    evidence: np.ndarray,
    spans: np.ndarray,
    proposals: Proposals,
    costs: np.ndarray,
    tag_classes: np.ndarray,
) -> None:
    (bounds, entries, _, tags), states = proposals.atoms, proposals.states
    (log_odds, ends), steps = proposals.readings, proposals.merges.steps
    for row in range(len(spans)):
        start, end = spans[row, START], spans[row, END]
        first, past = 0, len(bounds) - 1
        while past - first > 1:  # A binary search; numpy's takes seconds to compile.
            middle = (first + past) // 2
            first, past = (middle, past) if bounds[middle] <= start else (first, middle)
        last = first
        while bounds[last + 1] < end:
            last += 1
        is_whole = bounds[first] == start and bounds[last + 1] == end
        evidence[row, ATOMS] = is_whole
        evidence[row, ATOMS + 1] = min(last - first, 4)
        evidence[row, ATOMS + 2] = states[first] == POLYSYLLABLE
        evidence[row, ATOMS + 3] = states[last] == POLYSYLLABLE
        evidence[row, ATOMS + 4] = states[first] == SUSPECT
        evidence[row, ATOMS + 5] = states[last] == SUSPECT
        evidence[row, ATOMS + 6] = costs[entries[first]]
        evidence[row, ATOMS + 7] = costs[entries[last]]
        evidence[row, ATOM_CLASSES + tag_classes[tags[first]]] = 1
        evidence[row, ATOM_CLASSES + len(WORD_CLASSES) + tag_classes[tags[last]]] = 1
        for rule in range(len(RULE_NAMES)):
            if is_whole and ends[rule, first] == last + 1:
                evidence[row, RULES + rule] = min(max(log_odds[rule, first] - WEAKEST, 0), 20)
        if spans[row, STEP] >= 0:
            origin = min(steps[spans[row, STEP], RULE], FIRST_GRAMMAR_RULE)
            evidence[row, RULES + len(RULE_NAMES) + origin] = 1


@helper
def _dictionary(evidence: np.ndarray, spans: np.ndarray, codes: np.ndarray, words: Entries) -> None:
    trie, flags = words.trie, words.flags
    for row in range(len(spans)):
        start, end, entry = spans[row, START], spans[row, END], spans[row, MATCHED]
        if entry != MISSING and flags[entry] & LISTED:
            evidence[row, DICTIONARY] = 1
            evidence[row, DICTIONARY + 1] = words.listed_ranks[entry]
        evidence[row, DICTIONARY + 2] = entry != MISSING and flags[entry] & ACCEPTED > 0
        # Whether it is a known word with a character more, or less.
        for column, (left, right) in enumerate(((0, -1), (1, 0), (-1, 0), (0, 1))):
            first, last = max(start + left, 0), min(end + right, len(codes))
            other = entry_of(trie, codes, first, last) if last - first > 1 else MISSING
            is_word = MISSING != other != entry and flags[other] & (TRAINED | LISTED | ACCEPTED) > 0
            evidence[row, DICTIONARY + 3 + column] = is_word
        evidence[row, DICTIONARY + 7] = codes[start] == codes[start + 1] or (
            codes[end - 2] == codes[end - 1]
        )
