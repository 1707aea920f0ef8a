"""Trains what the method `rules` needs, which `full` builds on."""

from typing import NamedTuple

import numpy as np

from extractor.analysis.detect import Detector, Discriminators
from extractor.analysis.merge import compile_rules
from extractor.analysis.model import Model
from extractor.analysis.normalize import spell
from extractor.analysis.proposals import RuleModel, propose
from extractor.analysis.rulebook import Rulebook
from extractor.analysis.rules_method import COUNTS, LENGTHS, ORIGINS, TrackRecord, merged_words
from extractor.analysis.segment import segment
from extractor.analysis.vocabulary import KNOWN, TRAINED, Entries
from extractor.results import KINDS
from extractor.training.dataset import FOLDS, Dataset
from extractor.training.discriminators import DiscriminatorCounts
from extractor.training.morphology import MorphologyCounts
from extractor.training.progress import Progress


class HeldOut(NamedTuple):
    """All that could have been learned without one fold, for use on that fold."""

    words: Entries
    rule_model: RuleModel
    discriminators: Discriminators
    """Those of `rule_model`, as a model stores them."""


def train_rules(
    model: Model, dataset: Dataset, book: Rulebook, progress: Progress
) -> list[HeldOut]:
    dictionaries = [dataset.without(fold) for fold in range(FOLDS)]
    segmented = [
        (gold, segment(gold.text, dictionaries[gold.fold], TRAINED))
        for gold in progress(dataset.documents, "Segmenting with held-out dictionaries")
    ]
    discriminators = DiscriminatorCounts(segmented, book.discriminators)
    morphology = MorphologyCounts(dataset, segmented)
    tables = compile_rules(book, dataset.tag_names)
    held_out = []
    for fold in progress(range(FOLDS), "Learning discriminators and morphology"):
        selected = discriminators.select(without=fold)
        rule_model = RuleModel(Detector.of(selected), morphology.statistics(without=fold), tables)
        held_out.append(HeldOut(dictionaries[fold], rule_model, selected))
    model.put("discriminators", discriminators.select())
    model.put("morphology", morphology.statistics())
    model.put("rules", _record(dataset, held_out, progress))
    return held_out


def _record(dataset: Dataset, held_out: list[HeldOut], progress: Progress) -> TrackRecord:
    tried, right = np.zeros((2, ORIGINS, LENGTHS, COUNTS))
    kinds = np.zeros((ORIGINS, dataset.vocabulary.entries.alphabet.max() + 1, len(KINDS)))
    for gold in progress(dataset.sample(), "Measuring the rules"):
        words, rule_model, _ = held_out[gold.fold]
        folded, bounds = spell(gold.text.codes), gold.bounds.tolist()
        tokens = zip(bounds, bounds[1:], dataset.kinds[gold.tags].tolist(), strict=False)
        truth = {folded[start:end]: kind for start, end, kind in tokens}
        proposals = propose(gold.text, words, KNOWN | TRAINED, rule_model)
        for merged in merged_words(gold.text, proposals, rule_model, dataset.split_names):
            tried[merged.group] += 1
            if merged.word in truth:
                right[merged.group] += 1
                kinds[merged.origin, merged.last_character, truth[merged.word]] += 1
    # A rare last character follows the rest of its origin.
    overall = kinds.sum(axis=1, keepdims=True)
    kinds += 2 * overall / np.maximum(overall.sum(axis=2, keepdims=True), 1)
    precisions = (right + 1) / (tried + 2)
    return TrackRecord(precisions.astype(np.float32), kinds.argmax(axis=2).astype(np.uint8))
