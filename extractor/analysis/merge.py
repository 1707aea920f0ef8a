"""Bottom-up merging under constrained rules (Ma and Chen 2003, sections 4 and 5)."""

import heapq
from typing import NamedTuple, get_args

import numpy as np

from extractor.analysis.detect import BARRIER, UNKNOWN_WORD
from extractor.analysis.morphology import (
    PERSONAL_NAME,
    PREFIX,
    RULE_NAMES,
    SUFFIX,
    TRANSLITERATION,
    Readings,
    compile_morphology,
)
from extractor.analysis.repeats import COUNT, Repeats, find_repeats, group_of
from extractor.analysis.rulebook import SYMBOLS, Category, Priority, Rulebook
from extractor.analysis.segment import Atoms
from extractor.analysis.vocabulary import OTHER_CHARACTER
from extractor.kernels.compiled import helper, kernel

CO_OCCURRENCE, MI, VMI, T_SCORE = range(4)
# Rules are numbered for the kernels: the morphological ones, then the grammar's.
FIRST_GRAMMAR_RULE = len(RULE_NAMES)
NO_RULE = -1
# The columns of `Tables.constraints` and of `Merges.steps`.
FREQUENT, LEFT_GIVEN_RIGHT, RIGHT_GIVEN_LEFT = range(3)
RULE, FIRST, MIDDLE, STOP = range(4)
_CHARACTER_SYMBOLS = 1 << 30


class Tables(NamedTuple):
    """A rulebook as the kernels read it."""

    rules: np.ndarray
    """The rule for each pair of symbols."""
    constraints: np.ndarray
    allowed_tags: np.ndarray
    """`[rule, side, tag]`: whether the left (0) or right (1) token may have the tag."""
    min_log_odds: np.ndarray
    closed: np.ndarray
    threshold: tuple[float, float, float]
    length: tuple[int, int, int]
    priority: int


class Merges(NamedTuple):
    """Spans are in atoms."""

    steps: np.ndarray
    """Each merge, in the order in which they were made."""
    priorities: np.ndarray
    """Each merge's priority; for a morphological rule, its log odds."""
    words: np.ndarray
    """For each atom, the step that made the unknown word that starts there, or -1."""


def compile_rules(book: Rulebook, tag_names: list[str]) -> Tables:
    grammar = book.grammar
    size = FIRST_GRAMMAR_RULE + len(grammar.rules)
    rules = np.full((BARRIER + 1, BARRIER + 1), NO_RULE, np.int32)
    constraints = np.zeros((size, 3))
    allowed_tags = np.ones((size, 2, len(tag_names)), np.bool_)
    categories: list[Category] = [book.tags.category(tag) for tag in tag_names]
    for number, rule in enumerate(grammar.rules.values(), FIRST_GRAMMAR_RULE):
        left, right = map(SYMBOLS.index, rule.merge.split())
        rules[left, right] = number
        constraints[number] = rule.frequent, rule.left_given_right, rule.right_given_left
        for side, allowed in enumerate((rule.left_category, rule.right_category)):
            if allowed is not None:
                allowed_tags[number, side] = [category in allowed for category in categories]
    threshold, length = grammar.threshold, grammar.length
    return Tables(
        rules,
        constraints,
        allowed_tags,
        *compile_morphology(book.morphology),
        (float(threshold.base), float(threshold.per_character), threshold.per_thousand_tokens),
        (length.usual, length.strong, length.strong_frequency),
        get_args(Priority).index(grammar.priority),
    )


def rule_names(book: Rulebook) -> list[str]:
    grammar = book.grammar.rules.items()
    return [*RULE_NAMES, *(f"({number}) {rule.merge}" for number, rule in grammar)]


@kernel
def count_atoms(codes: np.ndarray, atoms: Atoms, states: np.ndarray) -> Repeats:
    """The document's counts of atoms and of sequences of atoms."""
    symbols = atoms.entries.copy()
    for atom, state in enumerate(states):
        if state == BARRIER:
            symbols[atom] = -1
        elif symbols[atom] == OTHER_CHARACTER:
            symbols[atom] = _CHARACTER_SYMBOLS + codes[atoms.bounds[atom]]
    return find_repeats(symbols)


@helper
def association(measure: int, both: int, left: int, right: int, tokens: int) -> float:
    """The priority of a pair, from the counts of LR, L, R and all tokens (table 4)."""
    expected = left * right / tokens
    if measure == MI:
        return np.log(both / expected)
    if measure == VMI:
        return both / tokens * np.log(both / expected)
    if measure == T_SCORE:
        return (both - expected) / np.sqrt(both)
    return float(both)


@helper
def _priority(
    rule: int, first: int, middle: int, end: int, atoms: Atoms, repeats: Repeats, tables: Tables
) -> float:
    """The priority of merging two tokens by `rule`, or NaN if that breaks a constraint."""
    groups, statistics = repeats
    both = statistics[group_of(groups, first, end), COUNT]
    left = statistics[group_of(groups, first, middle), COUNT]
    right = statistics[group_of(groups, middle, end), COUNT]
    tokens, length = len(atoms.tags), atoms.bounds[end] - atoms.bounds[first]
    base, per_character, per_thousand = tables.threshold
    threshold = int(base + per_character * (length - 2) + per_thousand * tokens / 1000)
    usual, strong, strong_frequency = tables.length
    inseparable = both == left == right and both >= strong_frequency
    holds = (
        (length <= usual or (length <= strong and inseparable))
        and (not tables.constraints[rule, FREQUENT] or both >= threshold)
        and both / right >= tables.constraints[rule, LEFT_GIVEN_RIGHT]
        and both / left >= tables.constraints[rule, RIGHT_GIVEN_LEFT]
        # An unknown word has no category yet.
        and (middle - first > 1 or tables.allowed_tags[rule, 0, atoms.tags[first]])
        and (end - middle > 1 or tables.allowed_tags[rule, 1, atoms.tags[middle]])
    )
    return association(tables.priority, both, left, right, tokens) if holds else np.nan


@kernel
def merge(
    atoms: Atoms, detected: np.ndarray, readings: Readings, repeats: Repeats, tables: Tables
) -> Merges:
    """Apply the morphological rules, then merge the pair of highest priority until none is left.

    A pair's priority does not depend on other merges, so one queue serves all sentences.
    """
    size, rules = len(detected), tables.rules
    steps, priorities = np.empty((size, 4), np.int32), np.empty(size, np.float32)
    words, states = np.full(size, -1, np.int32), detected.copy()
    # The token that starts at an atom ends at `ends[atom]`; one that ends there began at `starts`.
    ends, starts = np.arange(1, size + 1), np.arange(-1, size)

    def join(step: int, rule: int, first: int, middle: int, end: int, priority: float) -> None:
        steps[step, RULE], steps[step, FIRST] = rule, first
        steps[step, MIDDLE], steps[step, STOP] = middle, end
        for inside in range(first + 1, end):
            ends[inside], words[inside] = -1, -1
        ends[first], starts[end], words[first], priorities[step] = end, first, step, priority
        is_closed = rule < FIRST_GRAMMAR_RULE and tables.closed[rule]
        states[first] = BARRIER if is_closed else UNKNOWN_WORD

    made = 0
    for rule, first in _morphological_words(readings, tables.min_log_odds):
        join(made, rule, first, first, readings.ends[rule, first], readings.log_odds[rule, first])
        made += 1

    queue = [(0.0, 0, 0, 0) for _ in range(0)]

    def offer(first: int) -> None:
        if first >= 0 and 0 <= ends[first] < size:
            middle = ends[first]
            rule = rules[states[first], states[middle]]
            if rule != NO_RULE:
                priority = _priority(rule, first, middle, ends[middle], atoms, repeats, tables)
                if not np.isnan(priority):
                    heapq.heappush(queue, (-priority, first, middle, ends[middle]))

    for first in range(size):
        offer(first)
    while queue:
        negated, first, middle, end = heapq.heappop(queue)
        # An earlier merge may have taken one of the two tokens.
        if ends[first] == middle and ends[middle] == end:
            join(made, rules[states[first], states[middle]], first, middle, end, -negated)
            made += 1
            offer(starts[first])
            offer(first)
    return Merges(steps[:made], priorities[:made], words)


@kernel
def _morphological_words(readings: Readings, min_log_odds: np.ndarray) -> list[tuple[int, int]]:
    """The rule and first atom of the readings to apply: names first, and the likelier of two."""
    log_odds, ends = readings
    queue = []
    for rule in (PERSONAL_NAME, TRANSLITERATION, SUFFIX, PREFIX):
        for first in range(log_odds.shape[1]):
            if log_odds[rule, first] >= min_log_odds[rule]:
                queue.append((int(rule >= SUFFIX), -float(log_odds[rule, first]), first, rule))
    heapq.heapify(queue)
    taken, chosen = np.zeros(log_odds.shape[1], np.bool_), []
    while queue:
        _, _, first, rule = heapq.heappop(queue)
        if claim(taken, first, ends[rule, first]):
            chosen.append((rule, first))
    return chosen


@helper
def claim(taken: np.ndarray, start: int, end: int) -> bool:
    """Take a span, unless any of it is taken already."""
    for at in range(start, end):
        if taken[at]:
            return False
    for at in range(start, end):
        taken[at] = True
    return True
