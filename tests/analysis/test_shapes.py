"""What may stand inside a word, and what is no word. All texts are invented."""

import random

import numpy as np
import pytest

from extractor import Extractor
from extractor.analysis.normalize import fold_codes, normalize, spell
from extractor.analysis.shapes import compile_shapes, is_no_word, prefix_end
from extractor.folding import closed_up, fold
from extractor.models import load_rules
from extractor.resources import RULES
from extractor.results import Feedback


@pytest.fixture(scope="module")
def full():
    return Extractor()


@pytest.fixture(scope="module")
def shapes():
    return compile_shapes(load_rules().shapes)


def words_of(extractor, text):
    return [word.word for word in extractor.extract(text)]


@pytest.mark.parametrize("space", [" ", "\u00a0", "\u2009"])
def test_a_space_between_the_scripts_splits_no_word_and_shifts_no_span(full, space):
    text = "那位 95 后穿着 T 恤，在 B 站见到了陈志铎。".replace(" ", space)
    words = full.extract(text)
    assert [word.word for word in words] == ["95后", "B站", "陈志铎"]
    assert [text[slice(*word.spans[0])].split() for word in words] == [
        ["95", "后"],
        ["B", "站"],
        ["陈志铎"],
    ]
    assert "T恤" in full.segment(text)
    assert full.extract_all([" ", text, "\u200b", text])[1::2] == [words, words]


@pytest.mark.parametrize("text", ["Color OS", "青桐 岭", "AI  助教", "AI\u3000助教", "AI\n助教"])
def test_other_spaces_stay(text):
    assert closed_up(text) == text


def test_a_dictionarys_word_is_matched_with_or_without_its_space():
    extractor = Extractor(add_dictionary=["云杉素 K"])
    assert extractor.segment("云杉素K和云杉素 K") == ["云杉素K", "和", "云杉素K"]


def test_a_radical_keeps_its_spelling_in_spaced_text(full):
    assert full.segment("这个⼈穿 T 恤")[-3:] == ["⼈", "穿", "T恤"]


@pytest.mark.parametrize(
    "name",
    ["塔米婭．魯斯泰", "塔米娅.鲁斯泰", "塔米娅·K·鲁斯泰", "塔米娅·K.鲁斯泰", "塔米娅.K.M.鲁斯泰"],
)
def test_a_name_is_whole_with_any_dot_and_with_initials(full, name):
    assert words_of(full, f"评委会主席{name}表示，今年的作品很好。") == [name]


def test_a_full_stop_between_ordinary_words_still_parts_them(full):
    assert full.segment("病人发热．咳嗽") == ["病人", "发热", "．", "咳嗽"]


def test_the_dots_of_a_name_fold_alike_and_other_full_stops_stay():
    assert fold("塔米婭．K．魯斯泰") == fold("塔米娅‧k.鲁斯泰") == "塔米娅·k·鲁斯泰"
    assert fold("a.甲 乙.txt 3.5 丙.") == "a.甲 乙.txt 3.5 丙."


@pytest.mark.kernels
def test_the_kernels_fold_dots_as_the_plain_function_does():
    chance = random.Random(0)
    for _ in range(2000):
        text = "".join(chance.choices("娅娅〇..．·Kk3 ", k=chance.randrange(9)))
        assert spell(normalize(text).codes) == spell(fold_codes(text)) == fold(text)


@pytest.mark.parametrize("label", ["Ⅰ型", "Ⅳ型", "XⅣ型", "IIb型", "B级"])
def test_a_label_is_one_token_and_no_word_begins_in_it(extractor, label):
    text = f"样本中的{label}胶原增多。"
    assert label in extractor.segment(text)
    assert not any(
        word.startswith(label[-1]) or word == label for word in words_of(extractor, text)
    )


def test_a_word_that_begins_like_a_label_is_left_whole(extractor):
    assert "型号" in extractor.segment("请选A型号")


NO_WORDS = """赵某丙 钱某某 某某公司 孫○芳 周× 吴X峰 ××银行 第九十一条 第12章 民法第三编
    第五条之一 第七届 第十 图31 图3b 如图7所示 表2-1 附件三 步骤S12 权利要求4 Ⅲ型 B级"""
WORDS = """第三次分配 第三极 第一书记 图一乐 沉浸式3D 三〇一医院 数据要素× X平台 双11 5G专网
    Ⅲ型胶原 新型 地图册 次第花开"""


@pytest.mark.kernels
@pytest.mark.parametrize("string", [*NO_WORDS.split(), *WORDS.split()])
def test_masks_numbers_and_labels_are_no_words(shapes, string):
    codes, classes, _ = normalize(f"某{string}1")
    assert is_no_word(shapes, codes, classes, 1, len(string) + 1) == (string in NO_WORDS.split())


@pytest.mark.kernels
@pytest.mark.parametrize(
    "prefix", ["5-", "17-", "β-", "7α-", "2,4-", "N，N-", "3′-", "N-2-", "J·K·", "J.K.", "J·"]
)
def test_locants_and_initials_are_prefixes(prefix):
    codes, classes, _ = normalize(f"{prefix}岚草酸")
    assert prefix_end(codes, classes, np.int64(0)) == len(prefix)


@pytest.mark.kernels
@pytest.mark.parametrize("text", ["2024-岚草", "GPS-岚草", "5-7天", "A.岚草", "5-", "5", "-岚草"])
def test_what_is_no_prefix(text):
    codes, classes, _ = normalize(text)
    assert prefix_end(codes, classes, np.int64(0)) == 0


MASKED = "被告人赵某丙于次日到案。赵某丙说，他没有动手。"


def test_a_mask_is_one_token_but_no_new_word_unless_a_person_accepts_it():
    extractor = Extractor()
    assert "赵某丙" in extractor.segment(MASKED)
    assert words_of(extractor, MASKED) == []
    extractor._analyzer.learn(Feedback({}, {"赵某丙": "person"}, set(), set()))
    assert words_of(extractor, MASKED) == ["赵某丙"]


def test_an_edited_list_changes_the_result(tmp_path):
    rules = (RULES / "shapes.yaml").read_text(encoding="utf-8")
    (tmp_path / "shapes.yaml").write_text(rules.replace("masks: 某", "masks: "), encoding="utf-8")
    assert words_of(Extractor(rules=tmp_path), MASKED) == ["赵某丙"]


@pytest.mark.parametrize(
    "text", ["店主辩解道：“秤是准的。”", "「秤是準的。」店主連忙辯解道，額頭直冒汗。"]
)
def test_a_verb_of_speech_is_cut_off_beside_a_quotation(text):
    extractor = Extractor(method="rules")
    extractor._analyzer.learn(Feedback({"辩解道": "word", "健身道": "word"}, {}, set(), set()))
    assert "道" in extractor.segment(text)
    assert words_of(extractor, text) == []
    assert words_of(extractor, "这是“最美”健身道。") == ["健身道"]
