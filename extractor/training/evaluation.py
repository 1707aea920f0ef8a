"""Scores an analyzer against a gold corpus. Counts are summed over documents and divided once."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from extractor.analysis import Analyzer
from extractor.analysis.detect import SUSPECT
from extractor.analysis.method import MergingMethod
from extractor.analysis.normalize import could_be_word, normalize
from extractor.folding import HAN, fold
from extractor.training.corpus import SegmentedDocument
from extractor.training.discriminators import are_words

_HAN_WORD = re.compile(f"[{HAN}·]+")


@dataclass
class Score:
    """Precision is `right / found`, and recall `recalled / wanted`."""

    right: int = 0
    found: int = 0
    recalled: int = 0
    wanted: int = 0

    def compare(self, guess: set[Any], truth: set[Any]) -> None:
        self.add(len(guess & truth), len(guess), len(guess & truth), len(truth))

    def add(self, right: int, found: int, recalled: int, wanted: int) -> None:
        self.right, self.found = self.right + right, self.found + found
        self.recalled, self.wanted = self.recalled + recalled, self.wanted + wanted

    def row(self, measure: str) -> dict[str, Any]:
        precision, recall = _percent(self.right, self.found), _percent(self.recalled, self.wanted)
        f1 = None
        if precision is not None and recall is not None:
            f1 = 2 * precision * recall / (precision + recall) if precision + recall else 0.0
        scores = {"precision": precision, "recall": recall, "f1": f1}
        rounded = {name: value and round(value, 2) for name, value in scores.items()}
        return {"measure": measure, **rounded, "gold": self.wanted}


@dataclass
class Evaluation:
    detection: Score = field(default_factory=Score)
    """Precision over the detected monosyllables; recall over the occurrences of unknown words."""
    words: Score = field(default_factory=Score)
    """The distinct new words of each document."""
    tokens: Score = field(default_factory=Score)
    unknown_tokens: Score = field(default_factory=Score)
    confidences: list[tuple[float, bool]] = field(default_factory=list)
    """Each reported word's confidence, and whether it was right."""

    def rows(self) -> list[dict[str, Any]]:
        detection = [self.detection.row("detection")] if self.detection.wanted else []
        return [
            *detection,
            self.words.row("new words"),
            self.tokens.row("segmentation"),
            self.unknown_tokens.row("unknown tokens"),
        ]


def evaluate(analyzer: Analyzer, passages: Iterable[SegmentedDocument]) -> Evaluation:
    evaluation = Evaluation()
    for passage in passages:
        _score_passage(evaluation, analyzer, passage)
    return evaluation


def _score_passage(evaluation: Evaluation, analyzer: Analyzer, passage: SegmentedDocument) -> None:
    def is_new(word: str) -> bool:
        # As in the literature, only Han words count, and no numbers or dates.
        return (
            bool(_HAN_WORD.fullmatch(word))
            and not analyzer.knows(word)
            and could_be_word(normalize(word).classes, 0, len(word))
        )

    text = "\n".join("".join(word.text for word in line) for line in passage)
    gold = [word.text for line in passage for word in line]
    truth = {fold(word) for word in set(gold) if is_new(word)}
    reported = [word for word in analyzer.words(text) if is_new(word.word)]
    evaluation.words.compare({fold(word.word) for word in reported}, truth)
    evaluation.confidences += [(word.confidence, fold(word.word) in truth) for word in reported]

    guessed, wanted = _placed(analyzer.tokens(text)), _placed(gold)
    evaluation.tokens.compare(guessed, wanted)
    unknown = {word for word in {word for _, word in guessed | wanted} if is_new(word)}
    evaluation.unknown_tokens.compare(
        *({token for token in side if token[1] in unknown} for side in (guessed, wanted))
    )

    if isinstance(analyzer.method, MergingMethod):
        pieces = [piece for line in passage for piece in (*(word.text for word in line), "\n")]
        bounds = np.cumsum([0, *map(len, pieces)])
        proposals = analyzer.method.propose(normalize("".join(pieces)))
        suspects = proposals.states == SUSPECT
        morphemes = suspects & ~are_words(bounds, proposals.atoms.bounds)
        marked = np.zeros(bounds[-1], np.bool_)
        marked[proposals.atoms.bounds[:-1][suspects]] = True
        spans = zip(pieces, pairwise(bounds), strict=True)
        hits = [marked[start:end].any() for piece, (start, end) in spans if piece in unknown]
        evaluation.detection.add(
            int(morphemes.sum()), int(suspects.sum()), int(sum(hits)), len(hits)
        )


def _placed(tokens: list[str]) -> set[tuple[int, str]]:
    return set(zip(accumulate(map(len, tokens)), tokens, strict=True))


def _percent(part: int, whole: int) -> float | None:
    return 100 * part / whole if whole else None
