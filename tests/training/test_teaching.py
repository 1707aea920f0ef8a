"""Learning from raw text: what is kept of the teachers' cuts, and `train --text` as a whole."""

import json
import random
from itertools import accumulate

import numpy as np
import pytest

from extractor import Extractor, NewwordsError
from extractor.analysis.vocabulary import WordTable
from extractor.models import load_model
from extractor.training.corpus import AGREED, DISPUTED, ONE_TEACHER
from extractor.training.teaching.agreement import Standard, cut_stretches
from extractor.training.teaching.lessons import Labeller
from extractor.training.teaching.sampling import find_sources, sample
from extractor.training.teaching.teachers import LAC_TAGS, Opinions
from tests.invented_corpus import invented_corpus
from tests.training.test_train import run, train

STANDARD = Standard(
    {
        "我": "r",
        "很": "d",
        "好": "a",
        "场面": "n",
        "朋友": "n",
        "学习": "v",
        "深度": "n",
        "吨": "q",
    },
    phrases={"好朋友"},
    surnames={"岑"},
    listed=set(),
    text="好朋友",
)


def labelled(*cuts):
    """Each of `cuts` is a document: Wapic's words, a bar, and LAC's words with their tags."""
    texts, starts, tags = [], [], []
    for cut in cuts:
        wapic, lac = (side.split() for side in cut.split("|"))
        texts.append("".join(wapic))
        bounds = {0, *accumulate(map(len, wapic))}
        starts += [at in bounds for at in range(len(texts[-1]) + 1)]
        for word, tag in (each.split("/") for each in [*lac, "\n/w"]):
            tags += [LAC_TAGS.index(tag)] + [0] * (len(word) - 1)
    documents = cut_stretches(texts, Opinions(np.array(starts), np.uint8(tags)), {})
    labeller = Labeller([documents], STANDARD)
    return labeller.label(documents[0])[:-1], labeller.documents_needed()


@pytest.mark.parametrize(
    ("cut", "times", "expected"),
    [
        ("我 穿搭 | 我/r 穿搭/v", 1, [("我", AGREED), ("穿搭", AGREED)]),
        ("穿搭 | 穿/v 搭/v", 1, [("穿搭", ONE_TEACHER)]),
        ("穿搭 | 穿/v 搭/v", 3, [("穿搭", AGREED)]),
        ("名 场面 | 名场面/n", 3, [("名场面", AGREED)]),
        ("好 朋友 | 好朋友/n", 20, [("好", AGREED), ("朋友", AGREED)]),
        ("深度 学习 | 深度学习/nz", 3, [("深度", AGREED), ("学习", AGREED)]),
        ("深度 学习 | 深度学习/nz", 12, [("深度学习", AGREED)]),
        ("云杉 稻 | 云/n 杉稻/n", 1, [("云杉", DISPUTED), ("稻", DISPUTED)]),
        ("b 站 | b站/nz", 3, [("b站", AGREED)]),
        ("95 后 | 95后/nz", 3, [("95后", AGREED)]),
        ("95 吨 | 95吨/m", 20, [("95", DISPUTED), ("吨", DISPUTED)]),
        ("打 call | 打/v call/n", 5, [("打call", AGREED)]),
        ("安娜 · 林恩 | 安娜·林恩/PER", 1, [("安娜·林恩", AGREED)]),
    ],
)
def test_what_is_kept_of_two_cuts(cut, times, expected):
    words, _ = labelled(*[cut] * times)
    assert [(word.text, word.support) for word in words] == expected


def test_kinds_come_from_the_entity_labels_and_a_person_needs_more_documents():
    words, needed = labelled(
        "岑望舒 澜屿 星槎 控股 | 岑望舒/PER 澜屿/LOC 星槎控股/ORG", "星槎 | 星槎/ORG"
    )
    assert [word.tag for word in words[:3]] == ["nr", "ns", "nt"]
    assert needed["岑望舒"] > needed["澜屿"]


def test_word_lists_beside_a_sources_documents_are_not_read(tmp_path):
    (tmp_path / "wire").mkdir()
    (tmp_path / "wire" / "documents.jsonl").write_text('{"text": "潮生稻丰收。"}\n' * 2)
    (tmp_path / "wire" / "wanted.tsv").write_text("text\n星槎号\n")
    (tmp_path / "note.txt").write_text("鷺汀島")
    samples = [sample(paths, 1000) for paths in find_sources(tmp_path).values()]
    assert samples == [["潮生稻丰收。"], ["鹭汀岛"]]


@pytest.fixture(scope="module")
def taught(tmp_path_factory):
    """A model of the invented corpus and of invented posts, which the real teachers label."""
    folder, chance = tmp_path_factory.mktemp("taught"), random.Random(0)
    who, how = (
        ["学生", "记者", "工人", "农民", "医生", "老师"],
        ["喜欢", "讨论", "介绍", "研究", "关注"],
    )
    what = ["微信", "网红", "穿搭", "道路", "收成"]
    posts = [f"{a}和{b}都{c}{d}。" for a in who for b in who for c in how for d in what]
    posts = chance.sample(posts, 300) + [f"记者岑望舒说，{a}正在修建道路。" for a in who]
    (folder / "text").mkdir()
    (folder / "text" / "posts.jsonl").write_text("\n".join(json.dumps({"text": p}) for p in posts))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(folder / "cache"))
        return train(folder, invented_corpus(), "--text", folder / "text")


def test_a_taught_word_is_new_unless_modern_words_are_known(taught):
    text = "记者陈涛磊说，微信正在修建道路。"
    assert [word.word for word in Extractor(model=taught).extract(text)] == ["陈涛磊", "微信"]
    assert [word.word for word in Extractor(model=taught, known="modern").extract(text)] == [
        "陈涛磊"
    ]


def test_a_rare_name_is_not_in_the_model_and_the_teachers_are_credited(taught):
    model = load_model(taught)
    words = model.get("vocabulary", WordTable).words()
    assert "网红" in words and "岑望舒" not in words
    assert "model-labelled by wapic" in model.description["sources"][-1]


def test_a_folder_without_text_is_an_error(tmp_path):
    (tmp_path / "corpus.txt").write_text(invented_corpus(5))
    (tmp_path / "text").mkdir()
    command = "train", tmp_path / "corpus.txt", "--closed", "--out", tmp_path / "model"
    with pytest.raises(NewwordsError, match="text: the folder is empty"):
        run(*command, "--text", tmp_path / "text")
    (tmp_path / "text" / "english.txt").write_text("No Chinese here.")
    with pytest.raises(NewwordsError, match="no Chinese text to learn from in text"):
        run(*command, "--text", tmp_path / "text")
