import math
import random
from dataclasses import replace
from typing import get_args

import numpy as np
import pytest

from extractor.analysis.detect import BARRIER, POLYSYLLABLE, UNKNOWN_WORD
from extractor.analysis.merge import FIRST, STOP, compile_rules, merge
from extractor.analysis.morphology import NEVER, Readings
from extractor.analysis.repeats import find_repeats
from extractor.analysis.rulebook import SYMBOLS, Priority
from extractor.analysis.segment import Atoms
from extractor.models import load_rules

pytestmark = pytest.mark.kernels

BOOK = load_rules()
TAGS = ["n", "v", "p"]


def merged_by_kernel(book, symbols, states, tags):
    lengths = [2 if state == POLYSYLLABLE else 1 for state in states]
    entries = np.array(symbols, np.int32)
    atoms = Atoms(np.cumsum([0, *lengths], dtype=np.int32), entries, entries, np.uint8(tags))
    shape = 4, len(symbols)
    readings = Readings(np.full(shape, NEVER, np.float32), np.zeros(shape, np.int32))
    repeats = find_repeats(np.where(np.array(states) == BARRIER, np.int32(-1), entries))
    merges = merge(atoms, np.uint8(states), readings, repeats, compile_rules(book, TAGS))
    return [(step[FIRST], step[STOP]) for step in merges.steps.tolist()]


def merged_plainly(book, symbols, states, tags):
    """The paper's loop: look at every pair, merge the best, and start again."""
    grammar, size = book.grammar, len(symbols)
    rules = {tuple(map(SYMBOLS.index, r.merge.split())): r for r in grammar.rules.values()}

    def count(first, end):
        return sum(symbols[at : at + end - first] == symbols[first:end] for at in range(size))

    def has_category(first, end, allowed):
        return not allowed or end - first > 1 or book.tags.category(TAGS[tags[first]]) in allowed

    def priority(left_token, right_token):
        (first, middle, left_state), (_, end, right_state) = left_token, right_token
        if not (rule := rules.get((left_state, right_state))):
            return None
        both, left, right = count(first, end), count(first, middle), count(middle, end)
        length = sum(2 if state == POLYSYLLABLE else 1 for state in states[first:end])
        limit, threshold = grammar.length, grammar.threshold
        strong = both == left == right and both >= limit.strong_frequency
        least = threshold.base + threshold.per_character * (length - 2)
        least = int(least + threshold.per_thousand_tokens * size / 1000)
        if (
            length > (limit.strong if strong else limit.usual)
            or (rule.frequent and both < least)
            or both / right < rule.left_given_right
            or both / left < rule.right_given_left
            or not has_category(first, middle, rule.left_category)
            or not has_category(middle, end, rule.right_category)
        ):
            return None
        mi = math.log(both / (left * right / size))
        t_score = (both - left * right / size) / math.sqrt(both)
        return {"co-occurrence": both, "mi": mi, "vmi": both / size * mi, "t-score": t_score}[
            grammar.priority
        ]

    tokens, steps = [(at, at + 1, state) for at, state in enumerate(states)], []
    while True:
        offers = [(priority(*tokens[at : at + 2]), -at) for at in range(len(tokens) - 1)]
        if not (offers := [offer for offer in offers if offer[0] is not None]):
            return steps
        at = -max(offers)[1]
        steps.append((tokens[at][0], tokens[at + 1][1]))
        tokens[at : at + 2] = [(*steps[-1], UNKNOWN_WORD)]


@pytest.mark.parametrize("priority", get_args(Priority))
@pytest.mark.parametrize("seed", range(8))
def test_the_queue_merges_as_the_papers_loop_does(priority, seed):
    chance = random.Random(seed)
    book = replace(BOOK, grammar=replace(BOOK.grammar, priority=priority))
    words = [chance.sample(range(30), chance.randint(1, 4)) for _ in range(9)] + [[99]] * 3
    symbols = [symbol for word in chance.choices(words, k=35) for symbol in word]
    states = [
        BARRIER if s == 99 else POLYSYLLABLE if s > 23 else chance.choice([0, 0, 1])
        for s in symbols
    ]
    tags = [symbol % 3 for symbol in symbols]
    steps = merged_plainly(book, symbols, states, tags)
    assert steps
    assert merged_by_kernel(book, symbols, states, tags) == steps


def test_figure_3():
    """A name seen three times and a verb seen twice stay apart where they meet."""
    symbols = [1, 2, 3, 4, 5, 0, 1, 2, 3, 0, 1, 2, 3, 0, 4, 5]
    states = [BARRIER if symbol == 0 else 0 for symbol in symbols]
    steps = merged_by_kernel(BOOK, symbols, states, [0] * len(symbols))
    assert [step for step in steps if step[1] <= 5] == [(0, 2), (0, 3), (3, 5)]


def test_a_run_of_one_character_stays_within_the_length_limit():
    steps = merged_by_kernel(BOOK, [1] * 50_000, [0] * 50_000, [0] * 50_000)
    assert max(end - first for first, end in steps) <= BOOK.grammar.length.usual
