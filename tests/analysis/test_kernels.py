"""The tables, the segmenter and the counts, each against a plain version on seeded inputs."""

import random
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from extractor.analysis.normalize import code_points, normalize
from extractor.analysis.repeats import LONGEST, find_repeats, group_of
from extractor.analysis.segment import entries_by_matches, find_matches, segment
from extractor.analysis.tokens import look_up
from extractor.analysis.vocabulary import TRAINED, Vocabulary
from extractor.kernels.tables import (
    MISSING,
    compact_index,
    compact_position,
    index_keys,
    position_of,
)
from extractor.models import load_rules
from extractor.training.corpus import Word
from extractor.training.dataset import Dataset

pytestmark = pytest.mark.kernels

LETTERS = "山水风云雨𠮷"


def string(chance, shortest, longest):
    return "".join(chance.choices(LETTERS, k=chance.randint(shortest, longest)))


def random_vocabulary(chance):
    line = [Word(string(chance, 1, 4), "n") for _ in range(80)]
    line += [Word(letter, "n") for letter in LETTERS[:-1]]
    return Vocabulary(Dataset([[line]], [], load_rules().tags, split_names=False).table)


@pytest.mark.parametrize("seed", range(5))
def test_a_map_finds_its_keys_and_no_others(seed):
    keys = np.random.default_rng(seed).choice(3000, 1000, replace=False).astype(np.int64) << 20
    table, plain = index_keys(keys), {int(key): at for at, key in enumerate(keys)}
    assert all(position_of(table, n << 20) == plain.get(n << 20, MISSING) for n in range(3000))


@pytest.mark.parametrize("bits", [0, 23])
def test_a_compact_map_finds_its_keys_and_no_others(bits):
    shift = 51 - bits  # The largest keys fill all the bits that are theirs.
    keys = np.random.default_rng(bits).choice(4096, 2000, replace=False).astype(np.int64) << shift
    table, plain = compact_index(keys, bits), {int(key): at for at, key in enumerate(keys)}
    found = [compact_position(table, n << shift, bits) for n in range(4096)]
    expected = [plain.get(n << shift, MISSING) for n in range(4096)]
    assert found == (expected if bits else [min(position, 0) for position in expected])


@pytest.mark.parametrize("seed", range(5))
def test_the_matches_give_each_token_the_entry_that_the_trie_does(seed):
    chance = random.Random(seed)
    words = random_vocabulary(chance).entries
    tokens = [string(chance, 1, 4) for _ in range(200)] + ["雪", "，"]
    text, bounds = normalize("".join(tokens)), np.int32(np.cumsum([0, *map(len, tokens)]))
    entries = entries_by_matches(text, bounds, find_matches(text, words.trie), words).tolist()
    assert entries == look_up(text.codes, bounds, words.trie).tolist()
    assert 0 < entries.count(MISSING) < len(tokens)


@pytest.mark.parametrize("seed", range(5))
def test_a_growing_vocabulary_keeps_its_numbers(seed):
    chance = random.Random(seed)
    vocabulary = random_vocabulary(chance)
    plain = {word: entry for entry, word in enumerate(vocabulary.words)}
    for _ in range(20):
        words = [string(chance, 1, 7) for _ in range(100)]
        expected = [plain.setdefault(word, len(plain)) for word in words]
        assert vocabulary.add(words).tolist() == expected
    assert vocabulary.words == list(plain)
    probes = [string(chance, 1, 7) for _ in range(500)]
    assert [vocabulary.find(word) for word in probes] == [plain.get(w, MISSING) for w in probes]


@pytest.mark.parametrize("seed", range(10))
def test_the_segmenter_finds_every_match_and_the_cheapest_path(seed):
    chance = random.Random(seed)
    vocabulary, text = random_vocabulary(chance), "".join(chance.choices(LETTERS[:-1], k=60))
    entries = {word: entry for entry, word in enumerate(vocabulary.words)}
    costs = {word: float(vocabulary.entries.costs[entry]) for word, entry in entries.items()}
    spans = [(a, b) for a in range(60) for b in range(a + 1, 61) if text[a:b] in entries]

    @cache
    def cheapest(start):
        return min((costs[text[a:b]] + cheapest(b) for a, b in spans if a == start), default=0)

    matches = find_matches(normalize(text), vocabulary.entries.trie).tolist()
    assert matches == [[a, b, entries[text[a:b]]] for a, b in spans if b - a > 1]
    bounds = segment(normalize(text), vocabulary.entries, TRAINED).bounds
    assert sum(costs[text[a:b]] for a, b in pairwise(bounds)) == pytest.approx(cheapest(0))


@pytest.mark.parametrize("seed", range(20))
def test_repeats_are_counted_with_their_neighbours(seed):
    chance = random.Random(seed)
    text = "".join(chance.choices(["a", "ab", "abcabcabcab", "c", "."], k=chance.randint(1, 40)))
    symbols = np.where(code_points(text) == ord("."), -1, code_points(text)).astype(np.int32)
    groups, statistics = find_repeats(symbols)

    def neighbour(at):
        return text[at] if 0 <= at < len(text) and text[at] != "." else at

    for start in range(len(text)):
        for end in range(start + 1, min(start + LONGEST, len(text)) + 1):
            if "." not in (piece := text[start:end]):
                places = [at for at in range(len(text)) if text.startswith(piece, at)]
                left = {neighbour(at - 1) for at in places}
                right = {neighbour(at + len(piece)) for at in places}
                found = statistics[group_of(groups, start, end)].tolist()
                assert found == [len(places), len(left), len(right)]
