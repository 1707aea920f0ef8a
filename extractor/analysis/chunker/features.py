"""What the chunker sees at each character: one small number for each template."""

import numpy as np

from extractor.analysis.compiled import helper, kernel
from extractor.analysis.detect import BARRIER
from extractor.analysis.merge import END as STEP_END
from extractor.analysis.merge import FIRST_GRAMMAR_RULE, RULE
from extractor.analysis.morphology import PERSONAL_NAME, PREFIX, SUFFIX, TRANSLITERATION, WEAKEST
from extractor.analysis.normalize import DOT, Text
from extractor.analysis.proposals import Proposals
from extractor.analysis.repeats import (
    COUNT,
    LEFT_VARIETY,
    LONGEST,
    RIGHT_VARIETY,
    Repeats,
    find_repeats,
)
from extractor.analysis.segment import END, MATCHED, START
from extractor.analysis.vocabulary import ACCEPTED, LISTED, REJECTED, TRAINED, Entries

# A character's place in a word. The network's labels are the same four.
ALONE, BEGIN, MIDDLE, LAST = range(4)

# Only so many characters, words and tags have a row of their own; the rest share row 0.
CHARACTER_ROWS, WORD_ROWS, TAG_ROWS, CLASS_ROWS = 5000, 4000, 128, 256

# Each template with the number of its values. Value 0 means "nothing to see".
TEMPLATES = {
    "character": CHARACTER_ROWS,
    "character class": CLASS_ROWS,
    "word": 2 * WORD_ROWS,
    "atom": 4 * 4 * 8,
    "tag": 4 * TAG_ROWS,
    "detection": BARRIER + 1,
    "merge": 4 * 8,
    "personal name": 4 * 8,
    "transliteration": 4 * 8,
    "affix": 8 * 8,
    "trained matches": 6**3,
    "listed matches": 6**3,
    "lexicon matches": 6**3,
    "listed start": 6 * 4 * 8,
    "listed end": 6 * 4 * 8,
    "cohesion": 4 * 4 * 4 * 2,
    "repeat start": 8 * 4 * 2,
    "repeat end": 8 * 4 * 2,
}
(
    CHARACTER,
    CHARACTER_CLASS,
    WORD,
    ATOM,
    TAG,
    DETECTION,
    MERGE,
    NAME_READING,
    FOREIGN_READING,
    AFFIX_READING,
    TRAINED_MATCHES,
    LISTED_MATCHES,
    LEXICON_MATCHES,
    LISTED_START,
    LISTED_END,
    COHESION,
    REPEAT_START,
    REPEAT_END,
) = range(len(TEMPLATES))
TEMPLATE_COUNT = len(TEMPLATES)
FIRST_ROWS = np.cumsum([0, *TEMPLATES.values()])


@helper
def place(at: int, start: int, end: int) -> int:
    if at == start:
        return ALONE if end - start == 1 else BEGIN
    return LAST if at == end - 1 else MIDDLE


@kernel
def count_characters(text: Text) -> Repeats:
    """The document's counts of strings, whatever atoms they fall into."""
    symbols, classes = text.codes.copy(), text.classes
    for at in range(len(symbols)):
        if classes[at] > DOT:
            symbols[at] = -1
    return find_repeats(symbols)


@kernel
def describe_characters(
    text: Text,
    proposals: Proposals,
    repeats: Repeats,
    words: Entries,
    character_classes: np.ndarray,
    tag_groups: np.ndarray,
) -> np.ndarray:
    """`[character, template]`. `repeats` are those of the text's characters."""
    features = np.zeros((len(text.codes), TEMPLATE_COUNT), np.int16)
    for at, character in enumerate(proposals.characters):
        features[at, CHARACTER] = character if character < CHARACTER_ROWS else 0
        features[at, CHARACTER_CLASS] = character_classes[character]
    _describe_atoms(features, proposals, words, len(character_classes))
    _describe_merges(features, proposals)
    _describe_readings(features, proposals)
    _describe_matches(features, proposals.matches, words, tag_groups)
    _describe_repeats(features, text.codes, repeats)
    return features


@helper
def _describe_atoms(
    features: np.ndarray, proposals: Proposals, words: Entries, first_word: int
) -> None:
    bounds, entries, symbols, tags = proposals.atoms
    states, flags, costs = proposals.states, words.flags, words.costs
    for atom, entry in enumerate(entries):
        start, end = bounds[atom], bounds[atom + 1]
        # From 1 for the commonest words to 6 for those seen once; 7 from the lexicon.
        rarity = min(max(int(costs[entry] / 1.5) - 3, 1), 6)
        if not flags[entry] & TRAINED:
            rarity = 7 if flags[entry] & ACCEPTED else 0
        shape = (min(end - start, 4) - 1) * 8 + rarity
        tag = tags[atom] % TAG_ROWS if rarity < 7 else 1
        for at in range(start, end):
            features[at, ATOM] = shape * 4 + place(at, start, end)
            features[at, TAG] = tag * 4 + place(at, start, end)
            features[at, DETECTION] = states[atom]
        word = symbols[atom] - first_word + 1
        if 0 < word < WORD_ROWS and flags[entry] & TRAINED:
            features[start, WORD], features[end - 1, WORD] = 2 * word, 2 * word + 1


@helper
def _describe_merges(features: np.ndarray, proposals: Proposals) -> None:
    bounds, steps = proposals.atoms.bounds, proposals.merges.steps
    for atom, step in enumerate(proposals.merges.words):
        if step >= 0:
            start, end = bounds[atom], bounds[steps[step, STEP_END]]
            origin = steps[step, RULE]
            if origin >= FIRST_GRAMMAR_RULE:
                origin = FIRST_GRAMMAR_RULE + min(end - start, 5) - 2
            for at in range(start, end):
                features[at, MERGE] = origin * 4 + place(at, start, end)


@helper
def _describe_readings(features: np.ndarray, proposals: Proposals) -> None:
    bounds = proposals.atoms.bounds
    log_odds, ends = proposals.readings
    for rule, template in ((PERSONAL_NAME, NAME_READING), (TRANSLITERATION, FOREIGN_READING)):
        for atom in range(len(bounds) - 1):
            if log_odds[rule, atom] > WEAKEST:
                strength = min(1 + int((log_odds[rule, atom] - WEAKEST) / 2.5), 7)
                start, end = bounds[atom], bounds[ends[rule, atom]]
                for at in range(start, end):
                    if strength > features[at, template] // 4:
                        features[at, template] = strength * 4 + place(at, start, end)
    for atom in range(len(bounds) - 2):
        if log_odds[SUFFIX, atom] > WEAKEST:
            strength = min(1 + int(log_odds[SUFFIX, atom] - WEAKEST), 7)
            features[bounds[atom + 1], AFFIX_READING] += strength
        if log_odds[PREFIX, atom] > WEAKEST:
            strength = min(1 + int(log_odds[PREFIX, atom] - WEAKEST), 7)
            features[bounds[atom], AFFIX_READING] += 8 * strength


@helper
def _describe_matches(
    features: np.ndarray, matches: np.ndarray, words: Entries, tag_groups: np.ndarray
) -> None:
    """The longest word of each source that begins at, runs through and ends at a character."""
    flags, ranks, tags = words.flags, words.listed_ranks, words.listed_tags
    for match in range(len(matches)):
        start, end, entry = matches[match, START], matches[match, END], matches[match, MATCHED]
        if flags[entry] & REJECTED or not flags[entry] & (TRAINED | LISTED | ACCEPTED):
            continue
        template = LEXICON_MATCHES if flags[entry] & ACCEPTED else LISTED_MATCHES
        template = TRAINED_MATCHES if flags[entry] & TRAINED else template
        length = min(end - start, 6) - 1
        if template == LISTED_MATCHES:
            rank = min(max(ranks[entry] - 1, 0) // 2 + (ranks[entry] > 2), 3)
            kind = (length * 4 + rank) * 8 + tag_groups[tags[entry]]
            features[start, LISTED_START] = kind
            features[end - 1, LISTED_END] = max(features[end - 1, LISTED_END], kind)
        _raise_digit(features, start, template, 36, length)
        for at in range(start + 1, end - 1):
            _raise_digit(features, at, template, 6, length)
        _raise_digit(features, end - 1, template, 1, length)


@helper
def _raise_digit(features: np.ndarray, at: int, template: int, unit: int, value: int) -> None:
    """Let one digit of a feature, a number in base 6, be at least `value`."""
    digit = features[at, template] // unit % 6
    features[at, template] += unit * max(value - digit, 0)


@helper
def _describe_repeats(features: np.ndarray, codes: np.ndarray, repeats: Repeats) -> None:
    groups, statistics = repeats
    size = len(codes)
    for at in range(size - 1):
        # How much of each character's occurrences this pair accounts for.
        both = statistics[groups[1, at], COUNT]
        left = _share(both, statistics[groups[0, at], COUNT])
        right = _share(both, statistics[groups[0, at + 1], COUNT])
        doubled = codes[at] == codes[at + 1] or (at + 2 < size and codes[at] == codes[at + 2])
        features[at, COHESION] = ((_amount(both) * 4 + left) * 4 + right) * 2 + doubled
        # The strings that recur here among varied neighbours; the most varied one counts.
        for level in range(1, LONGEST):
            group = groups[level, at]
            # A longer string has no more neighbours on its left than a shorter one.
            if statistics[group, LEFT_VARIETY] == 1:
                break
            variety = min(statistics[group, LEFT_VARIETY], statistics[group, RIGHT_VARIETY])
            if variety > 1:
                always = statistics[group, COUNT] == both
                value = (_amount(variety) * 8 + min(level, 7)) * 2 + always
                features[at, REPEAT_START] = max(features[at, REPEAT_START], value)
                features[at + level, REPEAT_END] = max(features[at + level, REPEAT_END], value)


@helper
def _amount(count: int) -> int:
    return (count > 1) + (count > 2) + (count > 4)


@helper
def _share(part: int, whole: int) -> int:
    return (part == whole) + (2 * part >= whole) + (5 * part >= whole)
