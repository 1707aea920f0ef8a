"""Reads text as the stream would, and keeps a string's figures each time that it is judged."""

import zlib
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from extractor.acceptance.acceptance import Acceptance
from extractor.acceptance.checks import checks_of, pass_all
from extractor.acceptance.evidence import Evidence
from extractor.acceptance.figures import Figures
from extractor.acceptance.parts import Parts
from extractor.acceptance.settings import AcceptanceSettings
from extractor.acceptance.trees import Forests, as_table
from extractor.analysis import Analyzer
from extractor.config import Settings
from extractor.lexicon.settings import LexiconSettings
from extractor.pipeline.deliveries import Item, delivered
from extractor.pipeline.in_memory import MemoryLedger
from extractor.pipeline.loop import Loop
from extractor.training.acceptance.boosting import constant_forest

# Small steps show the trees a string's figures as they stand early in a stream.
_STEP_CHARACTERS = 20_000
_MAX_STRINGS, _BATCH_DOCUMENTS = 500_000, 24_000
# Most strings are phrases that no list has, and one in so many of those is enough.
ONE_IN = 4
# While the examples are gathered, nothing is accepted, and so nothing is fed back.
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


def joined(sets: list[Examples]) -> Examples:
    words = [word for each in sets for word in each.words]
    rows, weights = (np.concatenate([each[field] for each in sets]) for field in (2, 3))
    return Examples(words, sets[0].names, rows, weights)


def gather_examples(
    items: Iterable[Item],
    analyzer: Analyzer,
    known: Parts,
    limits: AcceptanceSettings,
    is_labelled: Callable[[str], bool],
) -> Examples:
    limits, examples = replace(limits, latin_words=True), []

    def record(words: list[str], figures: Figures) -> None:
        qualifies = pass_all(checks_of(figures, limits)) & ~figures["own_known"]
        examples.append(_sampled(words, figures, np.flatnonzero(qualifies), is_labelled))

    evidence = Evidence(known, limits, _DOUBTING, _MAX_STRINGS, record)
    bounds = Settings().section("lexicon", LexiconSettings, zone="UTC", earliest_year=1901)
    ledger = MemoryLedger(Acceptance(evidence, step_characters=_STEP_CHARACTERS), bounds)
    Loop(analyzer, ledger, batch_documents=_BATCH_DOCUMENTS).run(delivered(items, _BATCH_DOCUMENTS))
    return joined(examples)


def _sampled(
    words: list[str], figures: Figures, numbers: np.ndarray, is_labelled: Callable[[str], bool]
) -> Examples:
    weights = {}
    for number in numbers.tolist():
        if figures["cut_share"][number] or is_labelled(words[number]):
            weights[number] = 1
        elif zlib.crc32(words[number].encode(errors="replace")) % ONE_IN == 0:
            weights[number] = ONE_IN
    return Examples(
        [words[number] for number in weights],
        list(figures),
        as_table(figures, list(figures), np.array(list(weights), int)).T,
        np.array(list(weights.values()), np.float32),
    )
