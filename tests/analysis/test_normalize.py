import random
from itertools import pairwise

import numpy as np
import pytest

from extractor.analysis.normalize import GLUED, could_be_word, fold_codes, normalize, spell
from extractor.folding import fold, folding_table

pytestmark = pytest.mark.kernels


def units(text):
    cuts = np.flatnonzero(normalize(text).gaps != GLUED)
    return [text[start:end] for start, end in pairwise(cuts)]


def test_width_case_and_traditional_forms_fold_one_to_one():
    assert fold("臺灣「什麼」ＡＢc１２看著") == "台湾“什么”abc12看着"


def test_folding_twice_changes_nothing_more():
    assert not set(folding_table().values()) & set(folding_table())


def test_the_kernel_folds_as_the_plain_function_does():
    chance = random.Random(0)
    text = "".join(
        chr(chance.randrange(chance.choice([128, 0x10000, 0x110000]))) for _ in range(9999)
    )
    assert spell(normalize(text).codes) == spell(fold_codes(text)) == fold(text)


@pytest.mark.parametrize(
    "expected",
    [
        ["涨", "3.5%", "了"],
        ["１２．５％", "。"],
        ["1,200", "人"],
        ["1998", "，", "200", "人"],
        ["用", "COVID-19", "和", "5G"],
        ["见", "https://example.org/a?b=1,2", "，", "ok"],
        ["好", "——", "好", "……"],
        ["3", ".", "好"],
    ],
)
def test_numbers_latin_runs_and_urls_are_units(expected):
    assert units("".join(expected)) == expected


@pytest.mark.parametrize("word", ["云鲸", "安娜·罗西", "6G基站", "𠮷田", "三星堆", "时点"])
def test_what_could_be_a_word(word):
    assert could_be_word(normalize(word).classes, 0, len(word))


@pytest.mark.parametrize("text", ["鲸", "第三十五", "二〇二四年", "5日", "3号线", "GDP"])
def test_what_could_not(text):
    assert not could_be_word(normalize(text).classes, 0, len(text))
