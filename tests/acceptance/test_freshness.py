"""What gives evidence among copies and boilerplate."""

import random

import pytest

NOTICE = "本 记录 由 系统 自动 生成 , 仅 供 内部 参考 , 请 勿 对外 传播 。 如 有 疑问 , 请 拨打 "
NOTICE += "服务 电话 咨询 。 感谢 您 的 来电 , 我们 将 尽快 处理 , 请 耐心 等待 回复 。"
SENTENCES = [
    "集市 上 新 到 的 [澜汀蜜] 不到 中午 就 卖 完 了 。",
    "外婆 总 爱 拿 [澜汀蜜] 给 孩子 们 冲 水 喝 。",
    "检验 报告 说 这 批 [澜汀蜜] 没有 掺 过 白糖 。",
    "连日 阴雨 使得 [澜汀蜜] 减产 将近 三 成 左右 。",
    "网店 开始 出售 [澜汀蜜] 以后 订单 一直 不断 。",
]


def article(newsroom, sentences):
    words = ["[潮生稻]", "[岑望舒]", "深海 电池", "海岛 渔村", "市长 手表"]
    return " ".join(newsroom.sentence(words[n % len(words)]) for n in range(sentences)).split()


def changed(tokens, changes, chance, by):
    """A changed token becomes `by`, in which {old} is the token and {new} a rare character."""
    tokens = list(tokens)
    for at in chance.sample(range(len(tokens)), changes):
        tokens[at] = by.format(old=tokens[at], new=chr(chance.randrange(0x5000, 0x9000)))
    return " ".join(tokens)


def test_a_fresh_sentence_among_boilerplate_gives_evidence(judged, newsroom):
    for number, sentence in enumerate(SENTENCES):
        judged.add([newsroom.item(f"工单 {number} : 编辑 [岑望舒] 。 {NOTICE} {sentence}")])
    assert judged.accepted() == {"澜汀蜜": "word"}
    assert (judged.value("澜汀蜜", "documents"), judged.value("岑望舒", "documents")) == (5, 1)


@pytest.mark.parametrize("sentences", [25, 60])
@pytest.mark.parametrize("by", ["{new}", "{old} {new}", ""], ids=["swap", "insert", "delete"])
def test_two_hundred_near_copies_accept_nothing(judged, newsroom, sentences, by):
    tokens, chance = article(newsroom, sentences), random.Random(0)
    copies = [changed(tokens, 20, chance, by) for _ in range(200)]
    judged.add([newsroom.item(each) for each in (" ".join(tokens), *copies)])
    assert judged.accepted() == {}
    assert judged.entry("潮生稻").documents > 190
    # Changes that crowd into one sentence can make it a fresh one.
    assert judged.value("潮生稻", "documents") <= 3


def test_a_fresh_sentence_in_a_near_copy_gives_evidence(judged, newsroom):
    tokens, chance = article(newsroom, 60), random.Random(0)
    for added in SENTENCES:
        judged.add([newsroom.item(f"{changed(tokens, 20, chance, '{new}')} 。 {added}")])
    assert judged.accepted() == {"澜汀蜜": "word"}


def test_a_long_document_on_the_same_subject_makes_no_short_one_a_copy(judged, newsroom):
    judged.add([newsroom.background(), *newsroom.stories("[潮生稻]", 7, times=4)])
    assert judged.value("潮生稻", "documents") == 7


def test_a_long_term_in_a_short_line_is_no_copy(judged, newsroom):
    judged.add(newsroom.stories("[遗传性弥漫性潮汐样角膜基质炎]", 6))
    assert judged.value("遗传性弥漫性潮汐样角膜基质炎", "documents") == 6


def test_the_terms_of_formulaic_records_are_candidates(judged, newsroom):
    terms = ["深海 电池", "海岛 渔村 消失", "金融 危机"]
    for number in range(30):
        record = f"第 {number} 号 , 主题 : {terms[number % 3]} , 共 {number + 7} 页 。 {NOTICE}"
        judged.add([newsroom.item(record)])
    assert judged.accepted() == {}
    for term in ("深海电池", "海岛渔村消失"):
        assert (judged.first_failed(term), judged.entry(term).documents) == ("documents", 10)
    assert judged.entry("金融危机").status is None  # The dictionary has it.
