"""The strings that the chunker or the rules take for words, each with all its occurrences."""

from typing import NamedTuple

import numpy as np

from extractor.analysis.chunker.lattice import BEGINS, CONTINUES, CUT_BEFORE
from extractor.analysis.chunker.reading import Reading
from extractor.analysis.merge import STOP
from extractor.analysis.normalize import FoldedText, could_be_word
from extractor.analysis.proposals import Proposals
from extractor.analysis.repeats import SINGLE, group_of
from extractor.analysis.segment import END, MATCHED, START
from extractor.analysis.vocabulary import KNOWN, MODERN, REJECTED
from extractor.kernels.compiled import helper, kernel
from extractor.kernels.tables import MISSING

# Below this probability the context forbids a word, unless the rules merged it.
POSSIBLE = 0.01
LIKELY = 0.06
LONGEST_CANDIDATE = 24
# The columns of an occurrence, after START, END and MATCHED.
CANDIDATE, STEP = 3, 4


class Candidates(NamedTuple):
    occurrences: np.ndarray
    """Rows of START, END, MATCHED (or MISSING), CANDIDATE and the STEP that merged it (or -1)."""
    probabilities: np.ndarray
    """The chunker's, for each occurrence."""
    best: np.ndarray
    """Each candidate's likeliest occurrence."""


@kernel
def find_candidates(
    text: FoldedText, proposals: Proposals, reading: Reading, flags: np.ndarray
) -> Candidates:
    """Possible words outside the dictionary."""
    found = _possible_words(text.classes, proposals, reading.chain, flags)
    groups, statistics = reading.repeats
    # A string that is likely in one place is a candidate in every place where it is possible.
    is_likely = np.zeros(len(statistics), np.bool_)
    for start, end, _, step, probability in found:
        is_likely[group_of(groups, start, end)] |= probability >= LIKELY or step >= 0
    is_likely[SINGLE] = False

    occurrences = np.empty((len(found), 5), np.int32)
    probabilities, best = np.empty(len(found), np.float32), np.empty(len(found), np.int32)
    candidate_of, row, count = np.full(len(statistics), MISSING, np.int32), 0, 0
    for start, end, entry, step, probability in found:
        group = group_of(groups, start, end)
        if not (is_likely[group] or probability >= LIKELY or step >= 0):
            continue
        if group == SINGLE or candidate_of[group] == MISSING:
            candidate_of[group], best[count] = count, row
            count += 1
        candidate, probabilities[row] = candidate_of[group], probability
        if probabilities[row] > probabilities[best[candidate]]:
            best[candidate] = row
        occurrences[row, START], occurrences[row, END], occurrences[row, STEP] = start, end, step
        occurrences[row, MATCHED], occurrences[row, CANDIDATE] = entry, candidate
        row += 1
    return Candidates(occurrences[:row], probabilities[:row], best[:count])


@kernel
def _possible_words(
    classes: np.ndarray, proposals: Proposals, chain: np.ndarray, flags: np.ndarray
) -> list[tuple[int, int, int, int, float]]:
    """The start, end, entry, merging step and probability of each."""
    matches, bounds, (steps, _, merged) = (
        proposals.matches,
        proposals.atoms.bounds,
        proposals.merges,
    )
    found = [(0, 0, 0, 0, 0.0) for _ in range(0)]  # Empty, but of a known type.
    match = atom = 0
    for start in range(len(classes) - 1):
        step, merged_end = -1, 0
        if bounds[atom] == start:
            step, atom = merged[atom], atom + 1
            merged_end = bounds[steps[step, STOP]] if step >= 0 else 0
        reaches = chain[start, CUT_BEFORE] * chain[start, BEGINS]
        for end in range(start + 2, min(start + LONGEST_CANDIDATE, len(classes)) + 1):
            if reaches < POSSIBLE and end > merged_end:
                break
            goes_on = chain[end - 1, CONTINUES]
            probability = reaches * (1 - goes_on)
            if probability >= POSSIBLE or end == merged_end:
                # The matches are sorted as these spans are.
                while match < len(matches) and _is_before(matches, match, start, end):
                    match += 1
                entry = MISSING
                if match < len(matches) and matches[match, START] == start:
                    entry = matches[match, MATCHED] if matches[match, END] == end else MISSING
                flag = 0 if entry == MISSING else flags[entry]
                is_open = not flag & (KNOWN | REJECTED)
                # Only the vocabulary tells a word with numerals, such as 95后, from a quantity.
                if is_open and (flag & MODERN or could_be_word(classes, start, end)):
                    made_by = step if end == merged_end else -1
                    found.append((start, end, entry, made_by, probability))
            reaches *= goes_on
    return found


@helper
def _is_before(matches: np.ndarray, match: int, start: int, end: int) -> bool:
    if matches[match, START] == start:
        return matches[match, END] < end
    return matches[match, START] < start
