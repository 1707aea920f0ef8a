"""Acceptance follows `rules/shapes.yaml`, as the analysis does."""

from dataclasses import replace

import pytest

from extractor.training.acceptance.boosting import constant_forest


@pytest.fixture
def credulous(judge_with):
    """Its trees take anything for a word, so only the counting and the checks decide."""

    def judged_after(items, log_odds=5):
        judged = judge_with(min_cohesion=-99)
        trees = judged.acceptance.forests
        judged.acceptance.forests = replace(trees, strength=constant_forest([log_odds]))
        judged.add(items)
        return judged

    return judged_after


@pytest.mark.parametrize(
    "tokens",
    [
        "7 - 潮汐 酸",
        "2 , 6 - 深海 潮汐 酸",
        "R · M · 岑望舒",
        "先天性 弥漫性 深海 潮汐 角膜炎",
        "海岛 渔村 山 海 潮汐 电池 罪",
        "望舒 （ 海岛 ） 电池 有限公司",
    ],
)
def test_a_shape_is_counted_whole_and_its_ends_are_no_words(credulous, newsroom, tokens):
    whole = tokens.replace(" ", "")
    accepted = credulous(newsroom.stories(tokens, 12)).accepted()
    assert [word for word in accepted if whole.endswith(word)] == [whole]


@pytest.mark.parametrize(
    "tokens",
    [
        "先天性 弥漫性 深海 潮汐 角膜 电池",
        "先天性 弥漫性 的 深海 潮汐 角膜炎",
        "望舒 （ 海岛 ） 电池 手表",
        "望舒 （ 600 ） 电池 有限公司",
        "2025 - 潮汐 电池",
    ],
)
def test_other_long_or_mixed_runs_are_not_counted(credulous, newsroom, tokens):
    assert tokens.replace(" ", "") not in credulous(newsroom.stories(tokens, 12)).accepted()


def test_a_shape_needs_less_strength(credulous, newsroom):
    stories = newsroom.stories("7 - 潮汐 酸", 12) + newsroom.stories("深海 电池", 12)
    assert set(credulous(stories, log_odds=0).accepted()) == {"7-潮汐酸"}


@pytest.mark.parametrize("tokens", ["第九十一 条", "图 31", "附件 三", "赵某 丙", "“ 某某 渔村 ”"])
def test_numbers_and_masks_are_no_terms(credulous, newsroom, tokens):
    accepted = credulous(newsroom.stories(tokens, 12) + newsroom.stories("山 海", 12)).accepted()
    assert "山海" in accepted
    assert tokens.replace(" ", "").strip("“”") not in accepted


def test_an_entry_says_that_it_is_a_number(judged, newsroom):
    judged.add(newsroom.stories("[第九十一条]", 6))
    assert judged.first_failed("第九十一条") == "no_word"


def test_a_tag_of_speech_is_no_term(credulous, newsroom):
    lines = [f"{who} 辩解 道 ： “ {newsroom.sentence(who)} ”" for who in "甲乙丙丁戊己庚辛"]
    judged = credulous([*map(newsroom.item, lines), *newsroom.stories("健身 道", 8)])
    assert "健身道" in judged.accepted()
    assert "辩解道" not in judged.accepted()


def test_the_shared_end_of_longer_words_is_no_word_until_it_stands_alone(judged, newsroom):
    judged.add([newsroom.stories(f"{verb} [壳器]", 1)[0] for verb in "剥去敲碎磨夹开压"])
    assert judged.first_failed("壳器") == "bound_share"
    judged.add([newsroom.item(f"{who} 的 [壳器] 。") for who in "你我他"])
    assert judged.accepted() == {"壳器": "word"}
