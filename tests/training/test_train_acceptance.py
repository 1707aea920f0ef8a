"""`train-acceptance` on invented posts, in which things of two sorts recur alike."""

import json
import random

import pytest

from extractor import Lexicon, NewwordsError, discover
from tests.lexicon.newsroom import ADVERBS, PREDICATES, SUBJECTS, VERBS
from tests.training.test_train import run

MODIFIERS = """
    潮汐 沙漠 森林 草原 海岛 峡谷 湿地 冰川 火山 竹林 盆地 丘陵 河口 溶洞 梯田 戈壁
    高原 平原 湖泊 沼泽 悬崖 绿洲 苔原 礁石 瀑布 温泉 雪山 山洞 果园 茶园 牧场 渔港
""".split()  # noqa: SIM905
# The last four of each sort are never labelled.
DEVICES = [f"{modifier}电池" for modifier in MODIFIERS]
OUTINGS = [f"{modifier}散步" for modifier in MODIFIERS]


@pytest.fixture(scope="module")
def posts(tmp_path_factory):
    chance, rows = random.Random(0), []
    for day in range(1, 13):
        for thing in DEVICES + OUTINGS:
            who, verb, how, what = (
                chance.choice(words.split()) for words in (SUBJECTS, VERBS, ADVERBS, PREDICATES)
            )
            text = f"{who}{verb}{chance.choice('了过的到')}{thing}{how}{what}。"
            rows.append({"text": text, "published": f"2025-03-{day:02}"})
    path = tmp_path_factory.mktemp("posts") / "posts.jsonl"
    path.write_text("\n".join(map(json.dumps, rows)))
    return path


def lead(posts, model, first, second):
    """How far the unlabelled words of one sort score above those of the other."""
    scores = {entry.word: entry.score for entry in discover(posts, model=model, status="all")}
    return sum(
        scores.get(a, 0) - scores.get(b, 0) for a, b in zip(first[-4:], second[-4:], strict=True)
    )


def test_a_word_list_teaches_what_is_wanted(posts, tmp_path):
    (tmp_path / "words.txt").write_text("\n".join(OUTINGS[:-4]))
    run("train-acceptance", posts, "--words", tmp_path / "words.txt", "--out", tmp_path / "model")
    assert lead(posts, tmp_path / "model", OUTINGS, DEVICES) > lead(posts, None, OUTINGS, DEVICES)


def test_decisions_teach_kinds(posts, tmp_path, monkeypatch):
    monkeypatch.setenv("NEWWORDS_ACCEPTANCE_MIN_TERM_STRENGTH", "0")
    lines = [f"{word} name" for word in OUTINGS[:-4]] + [f"{word} term" for word in DEVICES[:-4]]
    (tmp_path / "decisions.txt").write_text("\n".join(lines))
    run("train-acceptance", posts, "--decisions", tmp_path / "decisions.txt", "--out", tmp_path)
    kinds = {entry.word: entry.kind for entry in discover(posts, model=tmp_path)}
    assert [kinds.get(word) for word in OUTINGS[-4:] + DEVICES[-4:]] == ["name"] * 4 + ["term"] * 4


def test_a_lexicons_review_decisions_teach_what_is_accepted(posts, tmp_path):
    with Lexicon.open(tmp_path / "lexicon") as lexicon:
        for outing, device in zip(OUTINGS[:-4], DEVICES[:-4], strict=True):
            lexicon.accept(outing)
            lexicon.reject(device)
    run("train-acceptance", posts, "--lexicon", tmp_path / "lexicon", "--out", tmp_path / "model")
    unlabelled = {*OUTINGS[-4:], *DEVICES[-4:]}
    before, after = (
        unlabelled & {entry.word for entry in discover(posts, model=model)}
        for model in (None, tmp_path / "model")
    )
    assert after == set(OUTINGS[-4:]) != before

    trees = tmp_path / "model" / "acceptance.npz"
    trees.write_bytes(trees.read_bytes()[:-40])
    with pytest.raises(NewwordsError, match=r"acceptance\.npz: cannot be read"):
        discover(posts, model=tmp_path / "model")


@pytest.mark.parametrize(
    ("decisions", "message"),
    [
        ("潮汐电池 term\n潮汐散步 maybe\n", "line 2: '潮汐散步 maybe'"),
        ("星槎号 name", "nothing to learn"),
    ],
)
def test_decisions_that_cannot_be_used_are_an_error(posts, tmp_path, decisions, message):
    (tmp_path / "decisions.txt").write_text(decisions)
    with pytest.raises(NewwordsError, match=message):
        run("train-acceptance", posts, "--decisions", tmp_path / "decisions.txt", "--out", tmp_path)
