"""A small vocabulary and simple trees, so that a test of acceptance depends on no trained model."""

import numpy as np

from extractor.acceptance.parts import describe_parts
from extractor.acceptance.table import VOTED_KINDS
from extractor.acceptance.trees import Forests
from extractor.analysis.kinds import NEIGHBOUR_ROWS, SCORES, SPELLING_ROWS, KindWeights
from extractor.analysis.vocabulary import SPECIAL_TAGS, SPECIAL_WORDS, Vocabulary, WordTable
from extractor.models import load_rules
from extractor.results import KINDS
from extractor.training.acceptance.boosting import constant_forest, summed
from tests.lexicon import newsroom

WORDS_BY_TAG = {
    "n": f"{newsroom.SUBJECTS} 潮汐 电池 市长 金融 危机 金融危机 手表 渔村 深海 海岛 山 海",
    "v": f"{newsroom.VERBS} {newsroom.PREDICATES} 称 赴 谈 到",
    "d": newsroom.ADVERBS,
    "u": "了 过 的",
    "q": "号 组",
}


def simple_parts():
    tagged = {word: tag for tag, words in WORDS_BY_TAG.items() for word in words.split()}
    tagged = dict(zip(SPECIAL_WORDS, SPECIAL_TAGS, strict=True)) | tagged
    tag_names = [*SPECIAL_TAGS, *WORDS_BY_TAG]
    tags = np.array([tag_names.index(tag) for tag in tagged.values()], np.uint8)
    is_word = np.arange(len(tagged)) >= len(SPECIAL_WORDS)
    table = WordTable(
        spellings=np.frombuffer("".join(f"{word}\n" for word in tagged).encode(), np.uint8),
        tag_names=np.array(tag_names),
        modelled=np.array(len(tagged)),
        counts=100 * is_word,
        tags=tags,
        listed_tags=tags,
        listed_ranks=5 * is_word.astype(np.uint8),
        modern=np.zeros(len(tagged), bool),
    )
    sizes = SPELLING_ROWS, NEIGHBOUR_ROWS, len(KINDS)
    weights = KindWeights(*(np.zeros((rows, SCORES), np.int8) for rows in sizes))
    return describe_parts(Vocabulary(table), load_rules(), weights)


def simple_trees():
    """A string is strong if the analysis is sure of it or writers quote it. Votes give its kind."""
    strength = constant_forest([-5]), _above("confidence", 0.3, 10), _above("quoted_share", 0.5, 10)
    kinds = [_above(f"votes_for_{kind}", 0.5, 2, n) for n, kind in enumerate(VOTED_KINDS)]
    return Forests(summed(*strength), summed(constant_forest([1, 0, 0, 0, 0, 0]), *kinds))


def _above(figure, threshold, log_odds, output=0):
    tree = constant_forest([0])._replace(names=np.array([figure]))
    tree.thresholds[:], tree.leaves[:, -1], tree.outputs[:] = threshold, log_odds, output
    return tree
