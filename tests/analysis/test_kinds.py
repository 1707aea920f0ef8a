"""The kinds that come from a word's spelling and its neighbours. All texts are invented."""

import random
import shutil

import numpy as np
import pytest

from extractor import Extractor, NewwordsError
from extractor.analysis import Analyzer
from extractor.analysis.kinds import SCORED
from extractor.models.kind_weights import load_kind_weights, save_kind_weights
from extractor.resources import SHIPPED_MODEL
from extractor.training.acceptance.labels import Labels, digest
from extractor.training.kinds.fitting import Lesson, fit_kind_weights
from extractor.training.kinds.uses import of_decisions

pytestmark = pytest.mark.kernels
FRAMES = {"place": "记者{}报道。", "name": "{}先生昨天到任。"}


def test_kinds_are_learned_from_the_neighbours_alone(analyzer):
    """The labels are wrong on purpose, so that nothing but training can have given them."""
    chance = random.Random(0)
    names = sorted({"陈" + "".join(chance.sample("志铎砚岚骁珩昀翊瑄", 2)) for _ in range(60)})
    chance.shuffle(names)
    kinds = {name: list(FRAMES)[number % 2] for number, name in enumerate(names)}
    texts = [FRAMES[kind].format(name) for name, kind in kinds.items()]
    labels = Labels(set(), {digest(name): kinds[name] for name in names[4:]})
    uses = of_decisions(analyzer.analyze_all(texts * 3), labels)
    weights = fit_kind_weights(Lesson([uses] * 5, 1), [])
    taught = Analyzer(analyzer.method, analyzer.vocabulary, weights)
    found = {word.word: word.kind for words in taught.words_of_all(texts[:4]) for word in words}
    assert found == {name: kinds[name] for name in names[:4]}


def test_other_texts_are_no_neighbours(analyzer):
    texts = ["他们都在看《", "陈志铎", "》这部电影", "青桐岭村"]
    assert analyzer.words_of_all(texts) == list(map(analyzer.words, texts))


def test_only_a_model_with_weights_revises_its_kinds(tmp_path):
    for name in ("model.json", "arrays.npz"):
        shutil.copy(SHIPPED_MODEL / name, tmp_path)

    def kinds():
        return [word.kind for word in Extractor(model=tmp_path).extract("记者陈志铎报道。")]

    assert kinds() == ["person"]
    weights = load_kind_weights(None)
    weights.neighbours[:, SCORED.index("place")] = 60
    save_kind_weights(weights, tmp_path)
    assert kinds() == ["place"]
    save_kind_weights(weights._replace(spelling=np.zeros((5, 6), np.int8)), tmp_path)
    with pytest.raises(NewwordsError, match=r"kinds\.npz: damaged"):
        kinds()
