"""Morphological rules: personal names, transliterations and compounds with an affix."""

from typing import NamedTuple

import numpy as np

from extractor.analysis import rulebook
from extractor.analysis.detect import BARRIER, POLYSYLLABLE, SUSPECT
from extractor.analysis.normalize import DOT
from extractor.analysis.segment import Atoms
from extractor.analysis.vocabulary import EDGE
from extractor.kernels.compiled import helper, kernel
from extractor.kernels.prefetch import prefetch

RULE_NAMES = ("personal name", "transliteration", "suffix", "prefix")
PERSONAL_NAME, TRANSLITERATION, SUFFIX, PREFIX = range(len(RULE_NAMES))

# The columns of the statistics, which have a row for each symbol. The first seven are log
# probabilities of the symbol in that place of a name; the others are log odds.
SURNAME, ONLY_GIVEN, FIRST_GIVEN, LAST_GIVEN = range(4)
FIRST_FOREIGN, MIDDLE_FOREIGN, LAST_FOREIGN = range(4, 7)
BEFORE_NAME, AFTER_NAME, AS_SUFFIX, AS_PREFIX = range(7, 11)
ROLES = 11

NEVER = -99.0
# Weaker readings than this are not worth recording, whatever a rule's threshold.
WEAKEST = -4.0
_LONGEST_TRANSLITERATION = 16


class Statistics(NamedTuple):
    roles: np.ndarray
    stems: np.ndarray
    """How a stem's tag shifts the log odds of a suffix (column 0) and of a prefix (column 1)."""


class Readings(NamedTuple):
    """The best reading under each rule that starts at each atom: `[rule, atom]`."""

    log_odds: np.ndarray
    ends: np.ndarray


def compile_morphology(rules: rulebook.Morphology) -> tuple[np.ndarray, np.ndarray]:
    """For each rule, the least log odds at which it applies, and whether its word is closed."""
    thresholds, closed = np.full(len(RULE_NAMES), np.inf), np.zeros(len(RULE_NAMES), np.bool_)
    listed = (rules.personal_name, rules.transliteration, rules.suffix, rules.prefix)
    for number, rule in enumerate(listed):
        if isinstance(rule, rulebook.NameRule):
            thresholds[number] = rule.min_log_odds
        elif rule is not None:
            probability = min(max(rule.min_probability, 1e-6), 1 - 1e-6)
            thresholds[number] = np.log(probability / (1 - probability))
        closed[number] = rule is not None and rule.closed
    return np.maximum(thresholds, WEAKEST), closed


@kernel
def read_morphology(
    classes: np.ndarray,
    characters: np.ndarray,
    atoms: Atoms,
    states: np.ndarray,
    costs: np.ndarray,
    statistics: Statistics,
) -> Readings:
    log_odds = np.full((len(RULE_NAMES), len(states)), NEVER, np.float32)
    ends = np.zeros((len(RULE_NAMES), len(states)), np.int32)
    readings = Readings(log_odds, ends)
    _prefetch_roles(statistics.roles, characters, LAST_FOREIGN)
    _prefetch_roles(statistics.roles, atoms.symbols, AS_PREFIX)
    _read_personal_names(characters, atoms, states, costs, statistics.roles, readings)
    _read_transliterations(classes, characters, atoms, states, costs, statistics.roles, readings)
    _read_affixes(atoms, states, statistics, readings)
    return readings


@helper
def _prefetch_roles(roles: np.ndarray, symbols: np.ndarray, last_column: int) -> None:
    for symbol in symbols:
        prefetch(roles, symbol)
        prefetch(roles[symbol], last_column)


@helper
def _read_personal_names(
    characters: np.ndarray,
    atoms: Atoms,
    states: np.ndarray,
    costs: np.ndarray,
    roles: np.ndarray,
    readings: Readings,
) -> None:
    bounds, entries, symbols, _ = atoms
    log_odds, ends = readings
    size = len(states)
    for first in range(size - 1):
        if states[first] == BARRIER:
            continue
        # The surname is the first atom, or its first character where the two made a known word.
        surname, given = symbols[first], bounds[first + 1]
        if roles[surname, SURNAME] == NEVER:
            surname, given = characters[bounds[first]], bounds[first] + 1
            if roles[surname, SURNAME] == NEVER:
                continue
        odds = roles[surname, SURNAME] + costs[entries[first]]
        odds += roles[symbols[first - 1] if first else EDGE, BEFORE_NAME]
        for end in range(first + 2, min(first + 3, size) + 1):
            if states[end - 1] == BARRIER or bounds[end] - given > 2:
                break
            odds += costs[entries[end - 1]]
            total = odds + roles[symbols[end] if end < size else EDGE, AFTER_NAME]
            if bounds[end] - given == 1:
                total += roles[characters[given], ONLY_GIVEN]
            else:
                total += roles[characters[given], FIRST_GIVEN]
                total += roles[characters[given + 1], LAST_GIVEN]
            if total > log_odds[PERSONAL_NAME, first]:
                log_odds[PERSONAL_NAME, first], ends[PERSONAL_NAME, first] = total, end


@helper
def _read_transliterations(
    classes: np.ndarray,
    characters: np.ndarray,
    atoms: Atoms,
    states: np.ndarray,
    costs: np.ndarray,
    roles: np.ndarray,
    readings: Readings,
) -> None:
    bounds, entries = atoms.bounds, atoms.entries
    log_odds, ends = readings
    for first in range(len(states) - 1):
        if states[first] == BARRIER:
            continue
        start, odds, suspected = bounds[first], 0.0, False
        for atom in range(first, len(states)):
            is_dot = classes[bounds[atom]] == DOT
            too_long = bounds[atom + 1] - start > _LONGEST_TRANSLITERATION
            if (states[atom] == BARRIER and not is_dot) or too_long or odds < 2 * WEAKEST:
                break
            odds += costs[entries[atom]]
            for at in range(bounds[atom], bounds[atom + 1]):
                odds += roles[characters[at], FIRST_FOREIGN if at == start else MIDDLE_FOREIGN]
            suspected |= states[atom] == SUSPECT or is_dot
            last = characters[bounds[atom + 1] - 1]
            total = odds - roles[last, MIDDLE_FOREIGN] + roles[last, LAST_FOREIGN]
            whole = atom > first and suspected and not is_dot
            if whole and total > log_odds[TRANSLITERATION, first]:
                log_odds[TRANSLITERATION, first], ends[TRANSLITERATION, first] = total, atom + 1


@helper
def affix_rule(left: int, right: int) -> int:
    """The rule that could join atoms in these two states, or -1."""
    if left == POLYSYLLABLE and right < POLYSYLLABLE:
        return SUFFIX
    return PREFIX if left < POLYSYLLABLE and right == POLYSYLLABLE else -1


@helper
def _read_affixes(
    atoms: Atoms, states: np.ndarray, statistics: Statistics, readings: Readings
) -> None:
    symbols, tags = atoms.symbols, atoms.tags
    roles, stems = statistics
    log_odds, ends = readings
    for first in range(len(states) - 1):
        rule = affix_rule(states[first], states[first + 1])
        if rule == SUFFIX:
            log_odds[rule, first] = roles[symbols[first + 1], AS_SUFFIX] + stems[tags[first], 0]
            ends[rule, first] = first + 2
        elif rule == PREFIX:
            log_odds[rule, first] = roles[symbols[first], AS_PREFIX] + stems[tags[first + 1], 1]
            ends[rule, first] = first + 2
