from datetime import timedelta

import pytest

from extractor import Lexicon, discover
from extractor.acceptance.trees import Forests
from extractor.resources import RULES
from extractor.training.acceptance.boosting import constant_forest
from tests.lexicon.newsroom import START


def verdict(lexicon, word):
    details = lexicon.show(word)
    return details and (details.entry.status, details.decided_by)


def accepted(lexicon):
    return {entry.word: entry.kind for entry in lexicon.scan()}


def test_several_documents_of_one_source_accept_a_word(writer, lexicon, newsroom):
    items = newsroom.stories("[岑望舒 person]", 5, source="示例日报")
    writer.add(items[:2])
    assert verdict(lexicon, "岑望舒") == ("candidate", "documents")
    writer.add(items[2:])
    details = lexicon.show("岑望舒")
    assert accepted(lexicon) == {"岑望舒": "person"}
    assert details.checks and all(check.passed for check in details.checks)
    assert details.entry.accepted_at == items[2][0].published


def test_later_documents_correct_the_kind_unless_a_person_chose_it(writer, lexicon, newsroom):
    writer.add(newsroom.stories("[岑澜]", 5))
    assert accepted(lexicon) == {"岑澜": "word"}
    writer.add(newsroom.stories("[岑澜 person]", 40))
    assert accepted(lexicon) == {"岑澜": "person"}
    lexicon.accept("岑澜", kind="name")
    writer.add(newsroom.stories("[岑澜 person]", 20))
    assert accepted(lexicon) == {"岑澜": "name"}


def test_one_day_of_one_source_needs_more_documents(writer, lexicon, newsroom):
    writer.add(newsroom.stories("[岑望舒 person]", 3, published=START))
    for source in "甲乙丙":
        writer.add(newsroom.stories("[祁砚青 person]", 1, published=START, source=source))
    assert set(accepted(lexicon)) == {"祁砚青"}
    writer.add(newsroom.stories("[岑望舒 person]", 1, published=START))
    assert set(accepted(lexicon)) == {"祁砚青", "岑望舒"}


def test_frequency_alone_accepts_nothing(writer, lexicon, newsroom):
    writer.add(newsroom.stories("[潮生稻 word 0.05]", 60))
    assert verdict(lexicon, "潮生稻")[0] == "candidate"


def test_one_lucky_judgement_accepts_nothing(writer, lexicon, newsroom):
    def status_after(log_odds):
        trees = Forests(constant_forest([log_odds]), constant_forest([1, 0, 0, 0, 0, 0]))
        writer.acceptance.evidence._forests = trees
        writer.add(newsroom.stories("[潮生稻]", 10, published=START))
        return verdict(lexicon, "潮生稻")[0]

    statuses = [status_after(log_odds) for log_odds in (-8, 3, 3, 3)]
    assert statuses[:2] == ["candidate", "candidate"]
    assert statuses[-1] == "accepted"


def test_boilerplate_is_one_piece_of_evidence(writer, lexicon, newsroom):
    for day in range(12):
        footer = f"本报 {day + 1} 版 编辑 [岑望舒 person] 。"
        story = " ".join(newsroom.sentence("游客") for _ in range(3))
        writer.add([newsroom.item(f"{story} {footer}", published=START + timedelta(day))])
    details = lexicon.show("岑望舒")
    assert (details.entry.documents, details.decided_by) == (12, "documents")
    assert details.checks[0].value == 1


def test_syndicated_copies_are_one_piece_of_evidence(writer, lexicon, newsroom):
    story = " ".join(newsroom.sentence("[潮生稻]") for _ in range(8))
    for day, outlet in enumerate(["晨报", "晚报", "日报", "周刊", "电台", "网站"]):
        copy = f"{outlet} 谈 [潮生稻] : {story}"
        writer.add([newsroom.item(copy, source=outlet, published=START + timedelta(day))])
    assert verdict(lexicon, "潮生稻") == ("candidate", "documents")


def test_a_name_that_always_follows_its_title_is_accepted(writer, lexicon, newsroom):
    writer.add(newsroom.stories("市长 [岑望舒 person]", 5))
    assert accepted(lexicon) == {"岑望舒": "person"}


def test_a_fragment_is_not_accepted(writer, lexicon, newsroom):
    writer.add(newsroom.stories("岑 [望舒 person]", 8))
    assert verdict(lexicon, "望舒") == ("candidate", "neighbour_share")


def test_a_word_gives_way_to_a_longer_one_though_it_came_first(writer, lexicon, newsroom):
    writer.add(newsroom.stories("[望舒 person]", 4))
    assert set(accepted(lexicon)) == {"望舒"}
    for _ in range(8):
        writer.add(newsroom.stories("[岑望舒 person]", 3))
    assert set(accepted(lexicon)) == {"岑望舒"}
    assert verdict(lexicon, "望舒")[0] == "candidate"
    assert lexicon.growth()[-1].total_accepted == 1


def test_a_piece_of_a_date_is_not_accepted(writer, lexicon, newsroom):
    for day in ["3", "15", "二十", "7", "28", "九", "1", "30"]:
        writer.add(newsroom.stories(f"{day} [日抵]", 1))
    assert verdict(lexicon, "日抵") == ("candidate", "after_number")


@pytest.mark.parametrize("glue", ["祁青称", "祁青赴", "祁青谈"])
def test_a_name_and_a_verb_are_not_accepted(writer, lexicon, newsroom, glue):
    writer.add(newsroom.stories("[祁青 person]", 9) + newsroom.stories(f"[{glue} person]", 6))
    assert verdict(lexicon, glue) == ("candidate", "glued")
    assert set(accepted(lexicon)) == {"祁青"}


def test_a_word_never_vouches_for_itself(writer, lexicon, newsroom):
    lexicon.accept("潮生稻")
    writer.add(newsroom.stories("[潮生稻 word 0.1]", 2))
    writer.add(newsroom.stories("[潮生稻 word *]", 40))
    lexicon.undo("潮生稻")
    details = lexicon.show("潮生稻")
    assert (details.entry.status, details.entry.documents) == ("candidate", 42)
    assert {check.name: check.value for check in details.checks}["confidence"] == 0.1


def test_being_found_through_the_lexicon_withdraws_nothing(writer, lexicon, newsroom):
    writer.add(newsroom.stories("[潮生稻]", 5))
    for _ in range(4):
        writer.add(newsroom.stories("[潮生稻 word *]", 100, times=5))
    assert verdict(lexicon, "潮生稻") == ("accepted", "evidence")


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


def test_a_piece_of_a_term_is_not_a_term(writer, lexicon, newsroom):
    writer.add([newsroom.background(), *newsroom.stories("“ 深 潮汐 电池 ”", 12, times=3)])
    assert accepted(lexicon) == {"深潮汐电池": "term"}


def test_terms_do_not_snowball(writer, lexicon, newsroom):
    writer.add([newsroom.background(), *newsroom.stories("潮汐 电池", 12, times=3)])
    for following in ["项目", "产业", "企业", "发展", "建设"] * 2:
        items = newsroom.stories(f"潮汐 电池 {following}", 3)
        writer.add(items)
    assert set(accepted(lexicon)) == {"潮汐电池"}


def test_thresholds_come_from_the_settings(open_writer, lexicon, newsroom, monkeypatch):
    monkeypatch.setenv("NEWWORDS_ACCEPTANCE_MIN_DOCUMENTS", "7")
    open_writer().add(newsroom.stories("[潮生稻]", 6))
    assert "6, and at least 7" in lexicon.show("潮生稻").reason


def test_old_weights_and_word_lists_load_with_one_notice(
    open_writer, monkeypatch, caplog, tmp_path
):
    old = (RULES / "terms.yaml").read_text() + "function_words: 是 有\nvague_last: 情况\n"
    (tmp_path / "terms.yaml").write_text(old)
    monkeypatch.setenv("NEWWORDS_ACCEPTANCE_TERM_WEIGHTS", "{cohesion: 1}")
    monkeypatch.setenv("NEWWORDS_ANALYSIS_RULES", str(tmp_path))
    open_writer()
    (notice,) = [record.message for record in caplog.records if "effect" in record.message]
    assert "term_weights" in notice and "terms.yaml" in notice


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


def test_a_term_that_was_listed_late_has_no_false_peak(open_writer, lexicon, newsroom, monkeypatch):
    monkeypatch.setenv("NEWWORDS_ACCEPTANCE_MIN_TERM_DOCUMENTS", "20")
    writer = open_writer()
    for item in newsroom.stories("“ 潮汐 电池 ”", 25):
        writer.add([item])
    counts = [day.documents for day in lexicon.show("潮汐电池").history]
    assert (sum(counts), max(counts)) == (25, 1)


def test_a_word_that_the_analysis_doubts_can_earn_its_entry(writer, lexicon, newsroom):
    for document, analysis in newsroom.stories("[潮生稻 word 0.4]", 8, times=2):
        analysis.reports["doubtful"] = True
        writer.add([(document, analysis)])
    (entry,) = lexicon.words()
    assert (entry.word, entry.kind, entry.documents, entry.occurrences) == ("潮生稻", "word", 8, 16)


def test_a_known_word_that_was_cut_apart_is_no_new_term(writer, lexicon, newsroom):
    writer.add([newsroom.background(), *newsroom.stories("“ 金融 危机 ”", 12, times=3)])
    assert lexicon.show("金融危机") is None


def test_a_term_may_begin_with_a_latin_word(writer, lexicon, newsroom):
    writer.add([newsroom.background(), *newsroom.stories("“ 7G 手表 ”", 12, times=2)])
    assert accepted(lexicon) == {"7G手表": "term"}
