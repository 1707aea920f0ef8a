"""Reads text as the stream would, and keeps a string's figures each time that it is judged."""

import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from extractor.acceptance.batch import AnalysedBatch
from extractor.acceptance.checks import checks_of, pass_all
from extractor.acceptance.evidence import Evidence, Measures
from extractor.acceptance.figures import Group
from extractor.acceptance.parts import Parts
from extractor.acceptance.settings import AcceptanceSettings
from extractor.acceptance.trees import as_table
from extractor.acceptance.verdicts import assess
from extractor.analysis import Analyzer
from extractor.config import Settings
from extractor.documents import Document
from extractor.lexicon.batch import Batch
from extractor.lexicon.settings import LexiconSettings
from extractor.lexicon.storage.identities import identify
from extractor.pipeline.deliveries import Item, delivered
from extractor.pipeline.in_memory import Sieve
from extractor.training.acceptance.boosting import constant_forest

# Small steps show the trees a string's figures as they stand early in a stream.
_STEP_CHARACTERS = 20_000
_MAX_STRINGS, _BATCH_DOCUMENTS = 500_000, 24_000
# Most strings are phrases that no list has, and one in so many of those is enough.
ONE_IN = 4
# While the examples are gathered, nothing is accepted, and so nothing is fed back.
_ACCEPTS_NOTHING = constant_forest([-9.0])


class Examples(NamedTuple):
    words: list[str]
    groups: dict[str, Group]
    """That of each figure, in the order of the columns."""
    rows: np.ndarray
    """`[example, figure]`."""
    weights: np.ndarray
    """How many examples each stands for."""

    def column(self, name: str) -> int:
        return list(self.groups).index(name)

    def figure(self, name: str) -> np.ndarray:
        return self.rows[:, self.column(name)]


def joined(sets: list[Examples]) -> Examples:
    words = [word for each in sets for word in each.words]
    rows, weights = (np.concatenate([each[field] for each in sets]) for field in (2, 3))
    return Examples(words, sets[0].groups, rows, weights)


def gather_examples(
    items: Iterable[Item],
    analyzer: Analyzer,
    known: Parts,
    limits: AcceptanceSettings,
    is_labelled: Callable[[str], bool],
) -> Examples:
    limits, examples = replace(limits, latin_words=True), []
    evidence = Evidence(known, limits, _MAX_STRINGS)
    for step in _steps(items, analyzer):
        counts = evidence.count(step)
        measures = evidence.measure(counts)
        evidence.write(measures, assess(measures.figures, limits, _ACCEPTS_NOTHING))
        examples.append(_sampled(counts.words(measures.due), measures, limits, is_labelled))
    return joined(examples)


def _steps(items: Iterable[Item], analyzer: Analyzer) -> Iterator[AnalysedBatch]:
    """At least one, and without duplicates."""
    sieve = Sieve(Settings().section("lexicon", LexiconSettings, zone="UTC", earliest_year=1901))
    documents = chain([Document("")], (item for item in items if isinstance(item, Document)))
    for delivery in delivered(documents, _BATCH_DOCUMENTS):
        batch: list[Any] = delivery.items
        analysed = analyzer.analyze_all([document.content for document in batch])
        if new := sieve.sift(Batch(batch, dict(enumerate(map(identify, batch))), analysed)).new:
            yield from (step for _, step in new.steps(_STEP_CHARACTERS, _STEP_CHARACTERS))


def _sampled(
    words: list[str],
    measures: Measures,
    limits: AcceptanceSettings,
    is_labelled: Callable[[str], bool],
) -> Examples:
    figures, weights = measures.figures, {}
    qualifies = pass_all(checks_of(figures, limits)) & ~figures["own_known"]
    for number in np.flatnonzero(qualifies).tolist():
        if figures["cut_share"][number] or is_labelled(words[number]):
            weights[number] = 1
        elif zlib.crc32(words[number].encode(errors="replace")) % ONE_IN == 0:
            weights[number] = ONE_IN
    return Examples(
        [words[number] for number in weights],
        {name: group for group, own in measures.groups.items() for name in own},
        as_table(figures, list(figures), np.array(list(weights), int)).T,
        np.array(list(weights.values()), np.float32),
    )
