"""Reads text as the stream would, and keeps a string's figures each time that it is judged."""

import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import UTC
from typing import Any, NamedTuple

import numpy as np

from extractor.acceptance.batch import AnalysedBatch
from extractor.acceptance.checks import thresholds
from extractor.acceptance.core import Core
from extractor.acceptance.figures import Figures
from extractor.acceptance.parts import Parts
from extractor.acceptance.settings import AcceptanceSettings
from extractor.acceptance.text import BatchText
from extractor.acceptance.trees import Forests, as_table
from extractor.acceptance.verdicts import Verdicts
from extractor.analysis import Analyzer
from extractor.analysis.normalize import spell
from extractor.documents import Document
from extractor.training.acceptance.boosting import constant_forest

# Small steps show the trees a string's figures as they stand early in a stream.
_STEP_CHARACTERS = 20_000
_MAX_STRINGS = 500_000
# Most strings are phrases that no list has, and one in so many of those is enough.
ONE_IN = 4
# While the examples are gathered, nothing is accepted.
_DOUBTING = Forests(constant_forest([-9.0]), constant_forest([0.0]))


class Examples(NamedTuple):
    words: list[str]
    names: list[str]
    rows: np.ndarray
    """`[example, figure]`."""
    weights: np.ndarray
    """How many examples each stands for."""

    def figure(self, name: str) -> np.ndarray:
        return self.rows[:, self.names.index(name)]


def joined(parts: list[Examples]) -> Examples:
    words = [word for part in parts for word in part.words]
    rows, weights = (np.concatenate([part[field] for part in parts]) for field in (2, 3))
    return Examples(words, parts[0].names, rows, weights)


def analysed_steps(documents: Iterable[Document], analyzer: Analyzer) -> Iterator[AnalysedBatch]:
    def step() -> AnalysedBatch:
        analysed = analyzer.analyze_all([document.content for document in held])
        zone: Any = UTC
        return AnalysedBatch.of(held, analysed, zone, earliest_year=1901)

    held: list[Document] = []
    size = 0
    for document in documents:
        held.append(document)
        size += len(document.content)
        if size >= _STEP_CHARACTERS:
            yield step()
            held, size = [], 0
    if held:
        yield step()


def gather_examples(
    steps: Iterable[AnalysedBatch],
    known: Parts,
    limits: AcceptanceSettings,
    is_labelled: Callable[[str], bool],
) -> Examples:
    recorder = _Recorder(known, replace(limits, latin_words=True), is_labelled)
    for step in steps:
        recorder.read(step)
    return joined(recorder.examples)


class _Recorder(Core):
    def __init__(
        self, known: Parts, limits: AcceptanceSettings, is_labelled: Callable[[str], bool]
    ) -> None:
        self.examples: list[Examples] = []
        self._is_labelled = is_labelled
        super().__init__(known, limits, _DOUBTING, _MAX_STRINGS)

    def _judge(self, text: BatchText, sightings: np.ndarray, figures: Figures) -> Verdicts:
        passes = [check.passes() for check in thresholds(figures, self._limits)]
        folded, kept = spell(text.codes), {}
        for number in np.flatnonzero(np.all(passes, axis=0) & ~figures["own_known"]).tolist():
            word = folded[sightings["start"][number] : sightings["end"][number]]
            if figures["cut_share"][number] or self._is_labelled(word):
                kept[number] = word, 1
            elif zlib.crc32(word.encode(errors="replace")) % ONE_IN == 0:
                kept[number] = word, ONE_IN
        rows = as_table(figures, list(figures), np.array(list(kept), int)).T
        weights = np.array([weight for _, weight in kept.values()], np.float32)
        self.examples.append(Examples([w for w, _ in kept.values()], list(figures), rows, weights))
        return super()._judge(text, sightings, figures)
