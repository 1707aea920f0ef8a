"""A batch gives what its texts give one by one. The sample texts are invented."""

import random
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from itertools import compress

import numpy as np
import pytest

from extractor.analysed import joined
from extractor.analysis.normalize import normalize
from extractor.analysis.occurrences import OCCURRENCE, link_occurrences
from extractor.analysis.portions import PORTION_SIZE, find_portions
from extractor.results import Feedback

pytestmark = pytest.mark.kernels

NEWS = "记者陈志铎报道，青桐岭村的茶树品种很多。扎兹维洛夫说，湖里有鳑螈。"
# Pieces that would join across two texts, if anything could.
PIECES = [
    *("陈志", "铎", "陈志铎", "茶树", "品种", "扎兹", "·", "维洛夫", "青桐岭村", "鳑螈", "的"),
    *("1", ",", "200", "%", "http://a", ".cn", "—", "\n", " ", "\u200b", "臺灣", "𠮷", "\ud800"),
    NEWS,
]


def texts_of(seed, count):
    chance = random.Random(seed)
    return ["".join(chance.choices(PIECES, k=chance.randint(0, 6))) for _ in range(count)]


def plain(analysed):
    return [analysed.text, *(array.tolist() for array in analysed[1:])]


def test_a_batch_equals_its_texts_one_by_one_as_the_lexicon_teaches(analyzer):
    texts = ["", "", *texts_of(0, 300), NEWS * 700, "", *texts_of(1, 20), ""]
    lesson = Feedback({"鳑螈": "word"}, {"茶树品种": "term"}, {"陈志铎"}, set())
    for present, absent in (("陈志铎", "茶树品种"), ("茶树品种", "陈志铎")):
        singles = [analyzer.analyze_all([text]) for text in texts]
        assert plain(analyzer.analyze_all(texts)) == plain(joined(singles))
        batch = analyzer.words_of_all(texts)
        assert batch == list(map(analyzer.words, texts))
        found = {word.word for words in batch for word in words}
        assert present in found
        assert absent not in found
        analyzer.learn(lesson)


@pytest.mark.parametrize("seed", range(3))
def test_selected_texts_are_as_if_analysed_alone(analyzer, seed):
    texts, chance = texts_of(seed, 50), random.Random(seed)
    wanted = [chance.random() < 0.3 * seed for _ in texts]
    alone = analyzer.analyze_all(list(compress(texts, wanted)))
    assert plain(analyzer.analyze_all(texts).select(wanted)) == plain(alone)


@pytest.mark.parametrize("seed", range(5))
def test_occurrences_are_linked_as_in_plain_python(seed):
    chance, size = random.Random(seed), 40
    codes, starts = np.array(chance.choices([1, 2], k=3 * size), np.int32), np.arange(4) * size
    occurrences = np.zeros(200, OCCURRENCE)
    for own in occurrences:
        own["text"], own["start"] = chance.randrange(3), chance.randrange(size - 4)
        own["end"] = own["start"] + chance.randint(2, 4)
        own["confidence"], own["kind"] = chance.random(), chance.randrange(5)
    given, rows_of = occurrences.copy(), defaultdict(list)
    for row, own in enumerate(given):
        rows_of[own["text"], *codes[starts[own["text"]] :][own["start"] : own["end"]]].append(row)
    link_occurrences(occurrences, codes, starts, 0.7)
    for rows in rows_of.values():
        best = given["confidence"][rows].max()
        linked = occurrences[rows][["first", "kind", "confidence", "doubtful"]].tolist()
        assert set(linked) == {(rows[0], given["kind"][rows[0]], best, best < 0.7)}


@pytest.mark.parametrize("texts", [[], [""], ["", ""], ["\n"], [NEWS], texts_of(2, 1100)])
def test_extract_all_gives_what_extract_gives(extractor, texts):
    assert extractor.extract_all(iter(texts)) == [extractor.extract(text) for text in texts]


def test_extract_all_refuses_what_is_no_list_of_texts(extractor):
    with pytest.raises(TypeError, match="not one str"):
        extractor.extract_all(NEWS)
    with pytest.raises(TypeError, match="not bytes"):
        extractor.extract_all([NEWS, NEWS.encode()])


def test_threads_may_analyse_batches_at_once(extractor):
    batches = [texts_of(seed, 100) for seed in range(8)]
    with ThreadPoolExecutor(4) as threads:
        together = list(threads.map(extractor.extract_all, batches))
    assert together == list(map(extractor.extract_all, batches))


@pytest.mark.parametrize(
    ("marks", "end"),
    [
        ({}, PORTION_SIZE),
        ({100: "\n"}, PORTION_SIZE),
        ({12_000: "，", 15_000: "，"}, 15_001),
        ({11_000: "\n", 12_000: "\n", 15_000: "，"}, 12_000),
    ],
)
def test_a_long_text_is_divided_at_a_line_end_or_else_at_a_mark(marks, end):
    text = "".join(marks.get(at, "山") for at in range(25_000))
    portions = find_portions(normalize(f"{text}\n\n水"), np.array([0, 25_001, 25_002, 25_004]))
    assert portions.tolist() == [[0, end], [end, 25_000], [25_002, 25_003]]
