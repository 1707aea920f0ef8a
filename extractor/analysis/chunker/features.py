"""What the chunker sees at each character: one small number for each template."""

import numpy as np

from extractor.analysis.chunker.templates import (
    CHARACTER_ROWS,
    PLACES,
    TAG_ROWS,
    TEMPLATE_COUNT,
    WORD_ROWS,
    Template,
    place,
    value_of,
)
from extractor.analysis.merge import FIRST_GRAMMAR_RULE, RULE, STOP
from extractor.analysis.morphology import PERSONAL_NAME, PREFIX, SUFFIX, TRANSLITERATION, WEAKEST
from extractor.analysis.normalize import DOT, HAN_MEASURE, FoldedText
from extractor.analysis.proposals import Proposals
from extractor.analysis.repeats import (
    COUNT,
    LEFT_VARIETY,
    LONGEST,
    RIGHT_VARIETY,
    Repeats,
    find_repeats,
)
from extractor.analysis.segment import END, MATCHED, START, Atoms
from extractor.analysis.vocabulary import (
    ACCEPTED,
    LISTED,
    MODERN,
    OTHER_WORD,
    REJECTED,
    TRAINED,
    Entries,
)
from extractor.kernels.compiled import helper, kernel

# The rarity of an atom from the lexicon, after those of the corpus's words, 1 to 6.
_FROM_LEXICON = 7
_LONGEST_MATCH = 6
# What each of the three aspects of a feature of matches counts in.
_BEGINS, _GOES_ON, _ENDS = _LONGEST_MATCH**2, _LONGEST_MATCH, 1
# A document counts as having this many more pairs, so that a short one is not judged by a few.
_PRIOR_PAIRS = 50
# From this share of unseen pairs on, a document is wholly novel.
_NOVEL = 0.28
# So many unseen pairs are as much of a novelty as one modern word.
_MODERN_WORTH = 6


@kernel
def count_characters(text: FoldedText) -> Repeats:
    """The document's counts of strings, whatever atoms they fall into."""
    symbols, classes = text.codes.copy(), text.classes
    for at in range(len(symbols)):
        if classes[at] > DOT:
            symbols[at] = -1
    return find_repeats(symbols)


@kernel
def describe_characters(
    text: FoldedText,
    proposals: Proposals,
    repeats: Repeats,
    habits: np.ndarray,
    words: Entries,
    character_classes: np.ndarray,
    tag_groups: np.ndarray,
) -> np.ndarray:
    """`[character, template]`. `repeats` and `habits` are those of the text's characters."""
    features = np.zeros((len(text.codes), TEMPLATE_COUNT), np.int16)
    for at, character in enumerate(proposals.characters):
        features[at, Template.CHARACTER] = character if character < CHARACTER_ROWS else 0
        features[at, Template.CHARACTER_CLASS] = character_classes[character]
        features[at, Template.PAIR_HABIT] = habits[at]
    novel = int(7.9 * novelty(text, proposals.atoms, habits, words.flags))
    _describe_atoms(features, proposals, words, len(character_classes), novel)
    _describe_merges(features, proposals)
    _describe_readings(features, proposals)
    _describe_matches(features, proposals.matches, words, tag_groups)
    _describe_repeats(features, text.codes, repeats)
    return features


@helper
def novelty(text: FoldedText, atoms: Atoms, habits: np.ndarray, flags: np.ndarray) -> float:
    """How unlike the corpus a document is, by its modern words and its unseen pairs of characters.

    It is about a half for the corpus's kind of text, and 1 for today's, which joins more freely.
    """
    modern, pairs, unseen = 0, 0, 0
    for entry in atoms.entries:
        modern += flags[entry] & MODERN > 0
    for at in range(len(habits) - 1):
        is_han = max(text.classes[at], text.classes[at + 1]) <= HAN_MEASURE
        pairs, unseen = pairs + is_han, unseen + (is_han and habits[at] == 0)
    share = (unseen + _MODERN_WORTH * modern + _PRIOR_PAIRS * _NOVEL) / (pairs + _PRIOR_PAIRS)
    return min(share / _NOVEL, 1)


@helper
def _describe_atoms(
    features: np.ndarray, proposals: Proposals, words: Entries, first_word: int, novel: int
) -> None:
    bounds, entries, symbols, tags = proposals.atoms
    states, flags, costs = proposals.states, words.flags, words.costs
    for atom, entry in enumerate(entries):
        start, end = bounds[atom], bounds[atom + 1]
        # From 1 for the commonest words to 6 for those seen once.
        rarity = min(max(int(costs[entry] / 1.5) - 3, 1), 6)
        if not flags[entry] & TRAINED:
            rarity = _FROM_LEXICON if flags[entry] & ACCEPTED else 0
        length = min(end - start, 4) - 1
        tag = OTHER_WORD if rarity == _FROM_LEXICON else tags[atom] % TAG_ROWS
        for at in range(start, end):
            here = place(at, start, end)
            features[at, Template.ATOM] = value_of(Template.ATOM, length, rarity, here, 0)
            features[at, Template.TAG] = value_of(Template.TAG, tag, here, 0, 0)
            features[at, Template.NOVELTY] = value_of(Template.NOVELTY, novel, here, 0, 0)
            features[at, Template.DETECTION] = states[atom]
        word = symbols[atom] - first_word + 1
        if 0 < word < WORD_ROWS and flags[entry] & TRAINED:
            features[start, Template.WORD] = value_of(Template.WORD, word, 0, 0, 0)
            features[end - 1, Template.WORD] = value_of(Template.WORD, word, 1, 0, 0)


@helper
def _describe_merges(features: np.ndarray, proposals: Proposals) -> None:
    bounds, steps = proposals.atoms.bounds, proposals.merges.steps
    for atom, step in enumerate(proposals.merges.words):
        if step >= 0:
            start, end = bounds[atom], bounds[steps[step, STOP]]
            origin = steps[step, RULE]
            if origin >= FIRST_GRAMMAR_RULE:
                origin = FIRST_GRAMMAR_RULE + min(end - start, 5) - 2
            for at in range(start, end):
                here = place(at, start, end)
                features[at, Template.MERGE] = value_of(Template.MERGE, origin, here, 0, 0)


@helper
def _describe_readings(features: np.ndarray, proposals: Proposals) -> None:
    bounds = proposals.atoms.bounds
    log_odds, ends = proposals.readings
    for rule in (PERSONAL_NAME, TRANSLITERATION):
        template = Template.PERSONAL_NAME if rule == PERSONAL_NAME else Template.TRANSLITERATION
        for atom in range(len(bounds) - 1):
            if log_odds[rule, atom] > WEAKEST:
                strength = min(1 + int((log_odds[rule, atom] - WEAKEST) / 2.5), 7)
                start, end = bounds[atom], bounds[ends[rule, atom]]
                for at in range(start, end):
                    if strength > features[at, template] // PLACES:
                        features[at, template] = value_of(
                            template, strength, place(at, start, end), 0, 0
                        )
    for atom in range(len(bounds) - 2):
        if log_odds[SUFFIX, atom] > WEAKEST:
            strength = min(1 + int(log_odds[SUFFIX, atom] - WEAKEST), 7)
            features[bounds[atom + 1], Template.AFFIX] += value_of(
                Template.AFFIX, 0, strength, 0, 0
            )
        if log_odds[PREFIX, atom] > WEAKEST:
            strength = min(1 + int(log_odds[PREFIX, atom] - WEAKEST), 7)
            features[bounds[atom], Template.AFFIX] += value_of(Template.AFFIX, strength, 0, 0, 0)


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
        template = Template.LEXICON_MATCHES if flags[entry] & ACCEPTED else Template.LISTED_MATCHES
        template = Template.TRAINED_MATCHES if flags[entry] & TRAINED else template
        length = min(end - start, _LONGEST_MATCH) - 1
        if template == Template.LISTED_MATCHES:
            rank = min(max(ranks[entry] - 1, 0) // 2 + (ranks[entry] > 2), 3)
            value = value_of(Template.LISTED_START, length, rank, tag_groups[tags[entry]], 0)
            features[start, Template.LISTED_START] = value
            _raise_to(features, end - 1, Template.LISTED_END, value)
        _raise_aspect(features, start, template, _BEGINS, length)
        for at in range(start + 1, end - 1):
            _raise_aspect(features, at, template, _GOES_ON, length)
        _raise_aspect(features, end - 1, template, _ENDS, length)


@helper
def _raise_aspect(
    features: np.ndarray, at: int, template: Template, unit: int, length: int
) -> None:
    """Let the aspect that `unit` counts, of a feature of matches, be at least `length`."""
    features[at, template] += unit * max(length - _aspect_of(features[at, template], unit), 0)


@helper
def _aspect_of(value: int, unit: int) -> int:
    # Unsigned, it needs no corrections for rounding down.
    return int(np.uint16(value) // unit % _LONGEST_MATCH)


@helper
def _raise_to(features: np.ndarray, at: int, template: Template, value: int) -> None:
    features[at, template] = max(features[at, template], value)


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
        cohesion = value_of(Template.COHESION, _amount(both), left, right, doubled)
        features[at, Template.COHESION] = cohesion
        # The strings that recur here among varied neighbours; the most varied one counts.
        for level in range(1, LONGEST):
            group = groups[level, at]
            # A longer string has no more neighbours on its left than a shorter one.
            if statistics[group, LEFT_VARIETY] == 1:
                break
            variety = min(statistics[group, LEFT_VARIETY], statistics[group, RIGHT_VARIETY])
            if variety > 1:
                always = statistics[group, COUNT] == both
                value = value_of(Template.REPEAT_START, _amount(variety), min(level, 7), always, 0)
                _raise_to(features, at, Template.REPEAT_START, value)
                _raise_to(features, at + level, Template.REPEAT_END, value)


@helper
def _amount(count: int) -> int:
    return (count > 1) + (count > 2) + (count > 4)


@helper
def _share(count: int, whole: int) -> int:
    return (count == whole) + (2 * count >= whole) + (5 * count >= whole)
