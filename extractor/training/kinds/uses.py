"""Labelled uses of words, from each sort of source, as the features that the weights are for."""

import json
import random
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from extractor.analysed import AnalysedTexts
from extractor.analysis import Analyzer
from extractor.analysis.kinds import (
    NEIGHBOUR_FEATURES,
    SCORED,
    SPELLING_FEATURES,
    neighbour_rows,
    spelling_rows,
)
from extractor.analysis.normalize import code_points, fold_codes, spell
from extractor.documents import read_lines
from extractor.kernels.compiled import kernel
from extractor.kernels.tables import ENTRY, MISSING, ROOT, child, empty_trie, insert_lines
from extractor.results import KINDS
from extractor.training.acceptance.labels import REJECTED, Labels
from extractor.training.corpus import SegmentedDocument, Word, joined_names
from extractor.training.sources import Listed

# A label is a set of bits, since a source may leave several kinds open.
LABELS = {name: 1 << number for number, name in enumerate(SCORED)}
WORD, PERSON, PLACE, ORGANIZATION, NAME = (LABELS[kind] for kind in KINDS[:-1])
LABELS |= {"term": WORD, REJECTED: LABELS["junk"]}
_TAG_LABELS = {"nr": PERSON, "ns": PLACE, "nt": ORGANIZATION, "nz": ORGANIZATION | NAME}

# Of each string in a source of raw text: the uses that it must have, and those that are taken.
_FEWEST_USES, _MOST_USES = 3, 12
# A string is a title if this share of its uses stands in 《》. That labels the other uses too.
_TITLE, _TITLED_SHARE = re.compile("《([^《》\n]{2,10})》"), 0.3
# The weight of a marked name that the analysis does not report, such as a well-known one.
_IF_UNREPORTED = 0.3
# The lists are far longer than they are telling.
_COMPANIES, _PLACE_SHARE, _LISTED_WORDS = 40_000, 0.3, 100_000
_CORPUS_USES, _RARE = 3, 2


class Uses(NamedTuple):
    """Each array has an element for each use."""

    spelling: np.ndarray
    """Rows of the weights, and then MISSING."""
    neighbours: np.ndarray
    """The same. A word of a list has none."""
    opinions: np.ndarray
    """The kind that the analysis gave it, or MISSING."""
    labels: np.ndarray
    weights: np.ndarray


def of_decisions(analysed: AnalysedTexts, labels: Labels) -> Uses:
    """The uses in raw text of the strings that were decided on, and of titles."""
    codes, reports = fold_codes(analysed.text), analysed.reports
    folded = spell(codes)
    # A decision that stands as a digest can only be found from its word.
    reported = {folded[start:end] for start, end in reports[["start", "end"]].tolist()}
    titled = Counter(_TITLE.findall(folded))
    words = sorted(
        word
        for word in {*reported, *labels.decisions, *titled}
        if len(word) > 1 and (word in titled or labels.decision(word))
    )
    starts, ends, owners = shuffled_places(words, codes, analysed.token_starts)
    counts = np.bincount(owners, minlength=len(words))

    def label(word: str, count: int) -> int:
        if decision := labels.decision(word):
            return LABELS[decision] * (count >= _FEWEST_USES)
        return NAME * (titled[word] >= _TITLED_SHARE * count)

    truth = np.array(list(map(label, words, counts.tolist())), int)[owners]
    taken = (truth > 0) & (np.arange(len(owners)) - np.searchsorted(owners, owners) < _MOST_USES)
    starts, ends = starts[taken], ends[taken]
    weights = np.minimum(counts[owners[taken]], _MOST_USES) ** -0.5
    return _uses(codes, starts, ends, _opinions(reports, starts, ends), truth[taken], weights)


def shuffled_places(words: list[str], codes: np.ndarray, token_starts: np.ndarray) -> np.ndarray:
    """The starts, ends and numbers of the words where they stand as whole tokens, word by word."""
    trie = empty_trie(sum(map(len, words)))
    insert_lines(trie, code_points("".join(f"{word}\n" for word in words)), 0)
    places = _find_words(codes, token_starts, trie)
    places = places[np.random.default_rng(0).permutation(len(places))]
    return places[np.argsort(places[:, 2], kind="stable")].T


def read_sentences(path: Path, split: str) -> list[dict[str, Any]]:
    rows = (json.loads(line) for _, line in read_lines(path) if line.strip())
    return [row for row in rows if row["split"] == split]


def of_sentences(sentences: list[dict[str, Any]], unmarked: int, analyzer: Analyzer) -> Uses:
    """The marked names, and with the label `unmarked` the other words that the analysis reports."""
    texts = [sentence["text"] for sentence in sentences]
    found: list[tuple[int, int, int, int, float]] = []
    offset = 0
    for sentence, words in zip(sentences, analyzer.words_of_all(texts), strict=True):
        names = sentence["names"]
        opinions = {span: KINDS.index(word.kind) for word in words for span in word.spans}
        for start, end, kind in names:
            opinion = opinions.get((start, end), MISSING)
            weight = _IF_UNREPORTED if opinion == MISSING else 1
            found.append((offset + start, offset + end, opinion, LABELS[kind], weight))
        for (start, end), opinion in opinions.items():
            if not any(start < stop and begin < end for begin, stop, _ in names):
                found.append((offset + start, offset + end, opinion, unmarked, 1))
        offset += len(sentence["text"]) + 1
    columns = zip(*(use for use in found if use[1] - use[0] > 1), strict=True)
    return _uses(fold_codes("\n".join(texts)), *map(np.array, columns))


def of_lists(names: Path, listed: list[Listed]) -> Uses:
    """Spellings alone: of companies and brands, of the encyclopedia's titles, and of words."""
    chance = random.Random(0)
    companies = [line.strip() for _, line in read_lines(names / "companies.txt.gz")]
    titles = [line.rstrip().split("\t") for _, line in read_lines(names / "titles.tsv.gz")]
    labelled = [(name, ORGANIZATION | NAME) for name in _some(companies, _COMPANIES, chance)]
    labelled += [
        (title, LABELS[kind])
        for title, kind in titles
        if kind != "place" or chance.random() < _PLACE_SHARE
    ]
    # The word list calls many ordinary words names.
    labelled += [
        (entry.word, _TAG_LABELS.get(entry.tag, WORD))
        for entry in _some(listed, _LISTED_WORDS, chance)
        if not entry.tag.startswith(("nr", "nz"))
    ]
    uses = _of_tokens(labelled)
    uses.neighbours[:] = MISSING
    return uses


def of_corpus(corpus: list[SegmentedDocument]) -> Uses:
    """Its names and its rare words, a few times each."""
    lines = (joined_names(line) for document in corpus for line in document)
    words = [word for line in lines for word in (*line, Word("\n", "<edge>"))]
    counts, taken = Counter(word.text for word in words), Counter[str]()

    def labelled() -> Iterator[tuple[str, int]]:
        for word in words:
            is_rare = counts[word.text] <= _RARE and word.tag not in ("m", "t", "j", "nx")
            label = _TAG_LABELS.get(word.tag, WORD * is_rare)
            taken[word.text] += 1
            yield word.text, label * (taken[word.text] <= _CORPUS_USES)

    return _of_tokens(labelled())


def _some(items: list[Any], most: int, chance: random.Random) -> list[Any]:
    return chance.sample(items, min(most, len(items)))


def _of_tokens(labelled: Iterable[tuple[str, int]]) -> Uses:
    """Of the text that these spell. A token with the label 0 is only a neighbour."""
    tokens, given = zip(*labelled, strict=True)
    lengths, labels = np.array(list(map(len, tokens))), np.array(given)
    taken = (labels > 0) & (lengths > 1)
    ends = np.cumsum(lengths)[taken]
    opinions, weights = np.full(len(ends), MISSING), np.ones(len(ends))
    codes = fold_codes("".join(tokens))
    return _uses(codes, ends - lengths[taken], ends, opinions, labels[taken], weights)


def _opinions(reports: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    kinds = {(start, end): kind for start, end, kind in reports[["start", "end", "kind"]].tolist()}
    spans = zip(starts.tolist(), ends.tolist(), strict=True)
    return np.array([kinds.get(span, MISSING) for span in spans], int)


def _uses(
    codes: np.ndarray,
    starts: np.ndarray,
    ends: np.ndarray,
    opinions: np.ndarray,
    labels: np.ndarray,
    weights: np.ndarray,
) -> Uses:
    spelling = np.full((len(starts), SPELLING_FEATURES), MISSING, np.int32)
    neighbours = np.empty((len(starts), NEIGHBOUR_FEATURES), np.int32)
    _describe(codes, starts.astype(np.int64), ends.astype(np.int64), spelling, neighbours)
    return Uses(spelling, neighbours, opinions, labels, weights.astype(float))


@kernel
def _describe(
    codes: np.ndarray,
    starts: np.ndarray,
    ends: np.ndarray,
    spelling: np.ndarray,
    neighbours: np.ndarray,
) -> None:
    for use in range(len(starts)):
        spelling_rows(codes, starts[use], ends[use], spelling[use])
        for feature, row in enumerate(neighbour_rows(codes, starts[use], ends[use])):
            neighbours[use, feature] = row


@kernel
def _find_words(codes: np.ndarray, token_starts: np.ndarray, trie: np.ndarray) -> np.ndarray:
    """Rows of start, end and entry, wherever a word of the trie stands as whole tokens."""
    places, found = np.empty((len(codes), 3), np.int32), 0
    for start in range(len(codes)):
        node = ROOT
        for end in range(start + 1, len(codes) if token_starts[start] else 0):
            node = child(trie, node, codes[end - 1])
            if node == MISSING:
                break
            if trie[node, ENTRY] != MISSING and token_starts[end] and found < len(places):
                places[found, 0], places[found, 1], places[found, 2] = start, end, trie[node, ENTRY]
                found += 1
    return places[:found]
