"""What the evidence accepts and refuses, with trees that believe the analysis."""

from dataclasses import replace
from datetime import timedelta

import pytest

from extractor.acceptance.table import CHARACTERS
from extractor.training.acceptance.boosting import constant_forest
from tests.lexicon.newsroom import START


def test_several_documents_of_one_source_accept_a_word(judged, newsroom):
    items = newsroom.stories("[岑望舒 person]", 5, source="示例日报")
    judged.add(items[:2])
    assert judged.first_failed("岑望舒") == "documents"
    judged.add(items[2:])
    assert judged.accepted() == {"岑望舒": "person"}
    assert judged.entry("岑望舒").accepted_at == items[2][0].published.timestamp()


def test_one_day_of_one_source_needs_more_documents(judged, newsroom):
    judged.add(newsroom.stories("[岑望舒 person]", 3, published=START))
    for source in "甲乙丙":
        judged.add(newsroom.stories("[祁砚青 person]", 1, published=START, source=source))
    assert set(judged.accepted()) == {"祁砚青"}
    judged.add(newsroom.stories("[岑望舒 person]", 1, published=START))
    assert set(judged.accepted()) == {"祁砚青", "岑望舒"}


def test_days_that_take_turns_are_counted_once_each(judged, newsroom):
    for turn in range(6):
        judged.add(newsroom.stories("[潮生稻]", 1, published=START + timedelta(turn % 2)))
    assert judged.value("潮生稻", "spread") == 2


def test_any_two_sources_are_told_apart(judged, newsroom):
    words = [f"潮{chr(0x5000 + number)}稻" for number in range(60)]
    for number, word in enumerate(words):
        for source in ("示例日报", "示例日报", f"示例第{number}报"):
            judged.add(newsroom.stories(f"[{word}]", 1, published=START, source=source))
    assert {judged.value(word, "spread") for word in words if judged.edits[word].verdict} == {2}


def test_an_entry_keeps_its_main_sources(judged, newsroom):
    judged.add(newsroom.stories("[潮生稻]", 9, source="示例日报"))
    for number in range(20):
        judged.add(newsroom.stories("[潮生稻]", 1, source=f"示例第{number}报"))
    judged.add(newsroom.stories("[潮生稻]", 4, source="示例晚报"))
    sources = judged.entry("潮生稻").sources
    assert len(sources) == 5
    assert (sources["示例日报"], sources["示例晚报"]) == (9, 4)


def test_frequency_alone_accepts_nothing(judged, newsroom):
    judged.add(newsroom.stories("[潮生稻 word 0.05]", 60))
    assert judged.first_failed("潮生稻") == "confidence"


def test_one_lucky_judgement_accepts_nothing(judged, newsroom):
    def status_after(log_odds):
        trees = judged.acceptance.forests
        judged.acceptance.forests = replace(trees, strength=constant_forest([log_odds]))
        judged.add(newsroom.stories("[潮生稻]", 10, published=START))
        return judged.entry("潮生稻").status

    statuses = [status_after(log_odds) for log_odds in (-8, 3, 3, 3)]
    assert statuses[:2] == ["candidate", "candidate"]
    assert statuses[-1] == "accepted"


def test_boilerplate_is_one_piece_of_evidence(judged, newsroom):
    for day in range(12):
        footer = f"本报 {day + 1} 版 编辑 [岑望舒 person] 。"
        story = " ".join(newsroom.sentence("游客") for _ in range(3))
        judged.add([newsroom.item(f"{story} {footer}", published=START + timedelta(day))])
    assert (judged.entry("岑望舒").documents, judged.value("岑望舒", "documents")) == (12, 1)
    assert judged.first_failed("岑望舒") == "documents"


def test_syndicated_copies_are_one_piece_of_evidence(judged, newsroom):
    story = " ".join(newsroom.sentence("[潮生稻]") for _ in range(8))
    for day, outlet in enumerate(["晨报", "晚报", "日报", "周刊", "电台", "网站"]):
        copy = f"{outlet} 谈 [潮生稻] : {story}"
        judged.add([newsroom.item(copy, source=outlet, published=START + timedelta(day))])
    assert judged.first_failed("潮生稻") == "documents"


def test_a_name_that_always_follows_its_title_is_accepted(judged, newsroom):
    judged.add(newsroom.stories("市长 [岑望舒 person]", 5))
    assert judged.accepted() == {"岑望舒": "person"}


def test_a_fragment_is_not_accepted(judged, newsroom):
    judged.add(newsroom.stories("岑 [望舒 person]", 8))
    assert judged.first_failed("望舒") == "neighbour_share"


def test_a_piece_of_a_date_is_not_accepted(judged, newsroom):
    for day in ["3", "15", "二十", "7", "28", "九", "1", "30"]:
        judged.add(newsroom.stories(f"{day} [日抵]", 1))
    assert judged.first_failed("日抵") == "after_number"


@pytest.mark.parametrize("glue", ["祁青称", "祁青赴", "祁青谈"])
def test_a_name_and_a_verb_are_not_accepted(judged, newsroom, glue):
    judged.add(newsroom.stories("[祁青 person]", 9) + newsroom.stories(f"[{glue} person]", 6))
    assert judged.first_failed(glue) == "glued"
    assert set(judged.accepted()) == {"祁青"}


def test_being_found_through_the_lexicon_withdraws_nothing(judged, newsroom):
    judged.add(newsroom.stories("[潮生稻]", 5))
    for _ in range(4):
        judged.add(newsroom.stories("[潮生稻 word *]", 100, times=5))
    assert judged.accepted() == {"潮生稻": "word"}


def test_a_piece_of_a_term_is_not_a_term(judged, newsroom):
    judged.add([newsroom.background(), *newsroom.stories("“ 深 潮汐 电池 ”", 12, times=3)])
    assert judged.accepted() == {"深潮汐电池": "term"}


def test_a_term_that_was_listed_late_has_no_false_peak(judge_with, newsroom):
    judged = judge_with(min_term_documents=20)
    for item in newsroom.stories("“ 潮汐 电池 ”", 25):
        judged.add([item])
    counts = judged.edits["潮汐电池"].days.values()
    assert (sum(counts), max(counts)) == (25, 1)


def test_a_word_that_the_analysis_doubts_can_earn_its_entry(judged, newsroom):
    for document, analysis in newsroom.stories("[潮生稻 word 0.4]", 8, times=2):
        analysis.reports["doubtful"] = True
        judged.add([(document, analysis)])
    entry = judged.entry("潮生稻")
    assert judged.accepted() == {"潮生稻": "word"}
    assert (entry.documents, entry.occurrences) == (8, 16)


def test_a_known_word_that_was_cut_apart_is_no_new_term(judged, newsroom):
    judged.add([newsroom.background(), *newsroom.stories("“ 金融 危机 ”", 12, times=3)])
    assert judged.entry("金融危机").status is None


def test_a_term_may_begin_with_a_latin_word(judged, newsroom):
    judged.add([newsroom.background(), *newsroom.stories("“ 7G 手表 ”", 12, times=2)])
    assert judged.accepted() == {"7G手表": "term"}


@pytest.mark.parametrize(("silent_characters", "status"), [(0, "candidate"), (10**7, "accepted")])
def test_a_string_out_of_silence_is_accepted_sooner(judged, newsroom, silent_characters, status):
    trees = judged.acceptance.forests
    judged.acceptance.forests = replace(trees, strength=constant_forest([0.7]))
    judged.acceptance.arrays()["clock"][CHARACTERS] += silent_characters
    judged.add(newsroom.stories("[潮生稻]", 5))
    assert judged.entry("潮生稻").status == status


def test_first_seen_is_a_use_from_before_the_entry(judged, newsroom):
    (early,) = newsroom.stories("潮汐 电池", 1, published=START - timedelta(500))
    judged.add([early])
    assert judged.entry("潮汐电池").status is None
    judged.add(newsroom.stories("[潮汐电池]", 1))
    assert judged.entry("潮汐电池").first_seen == early[0].published.timestamp()


def test_a_long_run_of_one_date_counts_as_several_days(judged, newsroom):
    for _ in range(3):
        others = newsroom.stories("游客", 300, published=START)
        judged.add(others + newsroom.stories("[潮生稻]", 1, published=START))
    assert judged.accepted() == {"潮生稻": "word"}
