"""What only the trained trees can tell."""

import pytest

from extractor import Lexicon, discover


@pytest.fixture
def shipped_trees():
    return True


def accepted(lexicon):
    return {entry.word: entry.kind for entry in lexicon.scan()}


def test_a_compound_becomes_a_term_with_all_its_documents(writer, lexicon, newsroom):
    items = newsroom.stories("潮汐 电池", 12, times=3)
    writer.add([newsroom.background()])
    for item in items:
        writer.add([item])
    details = lexicon.show("潮汐电池")
    assert accepted(lexicon) == {"潮汐电池": "term"}
    assert (details.entry.documents, details.entry.occurrences) == (12, 36)
    assert details.entry.first_seen == items[0][0].published
    assert [count.day for count in details.history] == [d.published.date() for d, _ in items]
    assert {each.text[each.start : each.end] for each in details.examples} == {"潮汐电池"}


@pytest.mark.parametrize("phrase", ["参观 码头", "重要 情况", "电池 的 价格", "市长 表示"])
def test_ordinary_phrases_are_not_terms(writer, lexicon, newsroom, phrase):
    # Its words are ordinary: each also stands without the others.
    alone = [newsroom.sentence(word) for word in phrase.split() for _ in range(60)]
    writer.add([newsroom.background(), newsroom.item(" ".join(alone))])
    writer.add(newsroom.stories(phrase, 12))
    assert accepted(lexicon) == {}


def test_short_items_can_make_a_term_without_repeating_it(writer, lexicon, newsroom):
    writer.add([newsroom.background(), *newsroom.stories("深海 养殖", 15)])
    assert accepted(lexicon) == {"深海养殖": "term"}


def test_terms_do_not_snowball(writer, lexicon, newsroom):
    writer.add([newsroom.background(), *newsroom.stories("潮汐 电池", 12, times=3)])
    for following in ["项目", "产业", "企业", "发展", "建设"] * 2:
        items = newsroom.stories(f"潮汐 电池 {following}", 3)
        writer.add(items)
    assert set(accepted(lexicon)) == {"潮汐电池"}


def test_a_name_is_never_filed_as_a_term_whatever_comes_first(open_writer, newsroom, start_redis):
    apart, whole = newsroom.stories("岑 望舒", 12), newsroom.stories("[岑望舒 person]", 12)
    for order in (apart + whole, whole + apart):
        place = start_redis().url
        writer = open_writer(place)
        for item in [newsroom.background(), *order]:
            writer.add([item])
        with Lexicon.open(place) as lexicon:
            assert accepted(lexicon) == {"岑望舒": "person"}


@pytest.mark.parametrize("followed", [False, True])
def test_latin_words_are_followed_only_if_asked(
    open_writer, lexicon, newsroom, monkeypatch, followed
):
    monkeypatch.setenv("NEWWORDS_ACCEPTANCE_LATIN_WORDS", str(followed))
    stories = newsroom.stories("TideGPT", 10) + newsroom.stories("seawalk", 10)
    open_writer().add([newsroom.background(), *stories])
    assert set(accepted(lexicon)) == ({"TideGPT", "seawalk"} if followed else set())


def test_who_says_is_no_part_of_the_name():
    """Through the real analysis, which takes 岑母道 for a name of three characters."""
    before = ["众人散了", "过了半日", "正说着", "听了这话", "次日一早", "于是", "一时", "饭后"]
    said = ["回去罢", "从何说起", "我乏了", "快进来", "明日再议", "不必多礼", "都散了", "下雪了"]
    lines = ["他给岑母请了安。", "众人来到岑母房中。"]
    lines += [f"{a}，岑母道：“{b}。”" for a, b in zip(before, said, strict=True)]
    lines += ["丫头扶着岑母上了车。", "岑母听了十分欢喜。", "大家都问岑母好不好。"]
    assert [entry.word for entry in discover(lines)] == ["岑母"]


FRAMES = """本文介绍了{}的来历。 {}已经引起注意。 不少人对{}还很陌生。 会上多次提到{}，讨论很热烈。
    关于{}的资料不多。 他们正在调查{}是否可靠。 除了{}以外，别的都查过了。 目前{}仍有争议。
    这份报告把{}列在首位。 我们与{}打过交道。 专家认为{}值得关注。 最后谈到的是{}。"""


@pytest.mark.parametrize(
    "whole", ["7-羟岚藻碱", "Ⅳ型岚藻胶原", "先天性弥漫性角膜基质炎", "青砚（宁波）贸易有限公司"]
)
def test_a_term_is_found_whole_through_the_real_analysis(whole):
    words = [entry.word for entry in discover([frame.format(whole) for frame in FRAMES.split()])]
    assert [word for word in words if whole.endswith(word)] == [whole]
