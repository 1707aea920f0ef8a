"""The shipped model, as a program uses it. All texts are invented."""

import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from opencc import OpenCC

from extractor import Extractor, NewwordsError
from extractor.analysis.chunker.features import count_characters, describe_characters
from extractor.analysis.chunker.network import find_pairs
from extractor.analysis.chunker.templates import FIRST_ROWS
from extractor.analysis.normalize import normalize
from extractor.analysis.portions import PORTION_SIZE
from extractor.folding import fold
from extractor.resources import RULES
from extractor.results import Feedback

NEWS = (
    "记者陈志铎报道，工程师扎兹维洛夫昨天来到青桐岭村。\n"
    "陈志铎说，青桐岭村的农民今年种了3000亩茶树，2024年3月5日开始采摘。"
)


def found(extractor, text):
    return {word.word: word for word in extractor.extract(text)}


def teach(analyzer, accepted=None, pinned=None, rejected=(), forgotten=()):
    analyzer.learn(Feedback(accepted or {}, pinned or {}, set(rejected), set(forgotten)))


def reported(analyzer, text):
    return {word.word: word for word in analyzer.words(text)}


def test_names_are_found_with_their_kind_and_places(extractor):
    words = found(extractor, NEWS)
    assert {"陈志铎", "扎兹维洛夫"} <= set(words)
    assert (words["陈志铎"].kind, words["陈志铎"].count) == ("person", 2)
    for word in words.values():
        assert 0 < word.confidence <= 1
        assert {NEWS[start:end] for start, end in word.spans} == {word.word}


def test_the_default_method_reports_the_new_words_and_nothing_else():
    kinds = {word.word: word.kind for word in Extractor().extract(NEWS)}
    assert kinds == {"陈志铎": "person", "扎兹维洛夫": "person", "青桐岭村": "place"}


COINAGES = "网友说这是今年的名场面，自媒体靠穿搭视频为品牌赋能。"
MIXED = "95后在B站为站上C位的歌手打call，双十一那天花了3200元，下周五是11月15日，第三季度涨了5%。"


def test_todays_coinages_are_new_unless_modern_words_are_known():
    assert {"名场面", "自媒体", "穿搭", "赋能"} <= set(found(Extractor(), COINAGES))
    assert list(found(Extractor(known="modern"), f"{COINAGES}记者陈志铎报道。")) == ["陈志铎"]


def test_words_with_letters_and_numerals_are_words_but_dates_and_quantities_are_not():
    assert list(found(Extractor(), MIXED)) == ["95后", "B站", "C位", "打call", "双十一"]


def test_numbers_and_dates_are_single_tokens(extractor):
    assert {"3000", "2024年", "3月", "5日"} <= set(extractor.segment(NEWS))


@pytest.mark.parametrize("conversion", ["s2t", "s2tw", "s2hk"])
def test_traditional_text_gives_the_same_words_in_its_own_spelling(extractor, conversion):
    traditional = OpenCC(conversion).convert(NEWS)
    words = extractor.extract(traditional)
    assert [(fold(w.word), w.spans) for w in words] == [
        (w.word, w.spans) for w in extractor.extract(NEWS)
    ]
    assert "陳志鐸" in [word.word for word in words]


def test_invisible_characters_split_no_word_and_shift_no_span(extractor):
    text = "\ufeff记者陈\u200b志铎\u200b报道"
    assert [(word.word, word.spans) for word in extractor.extract(text)] == [("陈志铎", [(3, 7)])]
    assert extractor.segment(text) == ["\ufeff记者", "陈\u200b志铎\u200b", "报道"]


def random_text(chance):
    pieces = [
        *NEWS,
        "记者",
        "𠮷",
        "😀",
        "\u200d",
        "·",
        " ",
        "\r\n",
        "１",
        "a",
        ",",
        "%",
        "\ud800",
        "\0",
    ]
    pieces += ["http://", "www.", "…", chr(chance.randrange(0x110000))]
    return "".join(chance.choices(pieces, k=chance.choice([0, 1, 2, 3, 8, 200])))


def test_tokens_spell_any_text(extractor):
    chance = random.Random(0)
    for text in (random_text(chance) for _ in range(1500)):
        assert "".join(extractor.segment(text)) == "".join(text.split())
        assert all(0 <= word.confidence <= 1 for word in extractor.extract(text))


def test_every_feature_has_its_row():
    analyzer, chance = Extractor()._analyzer, random.Random(1)
    chunker = analyzer.method._chunker
    text = normalize("".join(random_text(chance) for _ in range(300)) + NEWS * 9)
    proposals = analyzer.method.propose(text)
    features = describe_characters(
        text,
        proposals,
        count_characters(text),
        chunker.pair_habits[find_pairs(proposals.characters, chunker.pair_table)],
        analyzer.vocabulary.entries,
        chunker.character_classes,
        chunker.tag_classes,
    )
    assert features.min() == 0
    assert all(features.max(axis=0) < FIRST_ROWS[1:] - FIRST_ROWS[:-1])


@pytest.mark.parametrize("piece", ["哈", "1", "一", "a", "斯", "…", "记者陈志铎报道。"])
def test_a_text_of_several_parts_loses_nothing(extractor, piece):
    text = piece * (2 * PORTION_SIZE // len(piece) + 7)
    assert "".join(extractor.segment(text)) == text


def test_threads_may_share_an_extractor(extractor):
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(extractor.extract, [NEWS] * 40)) == [extractor.extract(NEWS)] * 40


def test_a_higher_confidence_keeps_only_the_surer_words():
    words = Extractor().extract(NEWS)
    least = min(word.confidence for word in words) + 1e-4
    assert Extractor(min_confidence=least).extract(NEWS) == [
        w for w in words if w.confidence >= least
    ]


@pytest.mark.parametrize("method", ["full", "rules"])
def test_whatever_a_replacing_dictionary_lacks_is_new(tmp_path, method):
    (tmp_path / "known.txt").write_text("陳志鐸\n报道\n", encoding="utf-8")
    words = found(Extractor(method=method, dictionary=tmp_path / "known.txt"), "记者陈志铎报道")
    assert list(words) == ["记者"]


@pytest.mark.parametrize("method", ["full", "rules"])
def test_an_added_word_is_known_and_whole(tmp_path, method):
    (tmp_path / "more.txt").write_text("陈志铎\n茶树品种\n6G基站\nC++\n", encoding="utf-8")
    extractor = Extractor(method=method, add_dictionary=tmp_path / "more.txt")
    text = "记者陈志铎报道，茶树品种和6g基站都用C++。"
    assert not extractor.extract(text)
    assert {"陈志铎", "茶树品种", "6g基站", "C++"} <= set(extractor.segment(text))


def test_an_accepted_word_is_cut_whole_and_marked_until_it_is_forgotten(analyzer):
    text = "这家工厂生产的是快干大米。"
    assert "干大米" not in analyzer.tokens(text)
    teach(analyzer, pinned={"干大米": "name"})
    word = reported(analyzer, text)["干大米"]
    assert (word.from_lexicon, word.kind) == (True, "name")
    teach(analyzer, forgotten=["干大米"])
    assert "干大米" not in analyzer.tokens(text)


def test_the_lexicon_helps_with_a_word_that_one_document_does_not_give_away(analyzer):
    text = "他们都在看天问的新闻。"
    analyzer.replace_dictionary(["他们", "新闻"])
    teach(analyzer, accepted={"天问": "name"})
    assert reported(analyzer, text)["天问"].from_lexicon


def test_a_term_is_joined_but_its_tokens_stay_for_the_lexicon(analyzer):
    teach(analyzer, pinned={"茶树品种": "term"})
    words = analyzer.words("茶树品种很多")
    assert [(word.word, word.kind) for word in words] == [("茶树品种", "term")]
    assert analyzer.analyze_all(["茶树品种很多"]).token_starts.nonzero()[0][:3].tolist() == [
        0,
        2,
        4,
    ]


@pytest.mark.parametrize("join_terms", [True, False])
def test_a_term_that_is_left_to_the_chunker_is_joined_only_where_it_fits(join_terms):
    analyzer, terms = Extractor()._analyzer, {"苔藓样变": "term", "我们的": "term"}
    analyzer.learn(Feedback({}, terms, set(), set()), join_terms=join_terms)
    assert "苔藓样变" in analyzer.tokens("皮损有苔藓样变。")
    assert ("我们的" in analyzer.tokens("这是我们的学校。")) == join_terms


def test_a_rejected_word_is_not_formed_though_a_longer_one_is(analyzer):
    teach(analyzer, rejected=["陈志铎", "扎兹维洛"])
    assert "陈志铎" not in analyzer.tokens(NEWS)
    assert not {"陈志铎", "陈志", "志铎"} & set(reported(analyzer, NEWS))
    assert "扎兹维洛夫" in reported(analyzer, NEWS)


def edited_rules(folder, name, old, new):
    text = (RULES / name).read_text(encoding="utf-8")
    assert old in text
    (folder / name).write_text(text.replace(old, new), encoding="utf-8")
    return folder


def test_an_edited_constraint_changes_the_result(tmp_path):
    text = "他们在湖里发现了鳑螈。"
    assert "鳑螈" in found(Extractor(method="rules"), text)
    edited_rules(tmp_path, "grammar.yaml", '"ms(?) ms(?)"}', '"ms(?) ms(?)", frequent: true}')
    stricter = Extractor(method="rules", rules=tmp_path)
    assert "鳑螈" not in found(stricter, text)
    assert "鳑螈" in found(stricter, text * 3)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("usual: 4", "usual: 40", "length.usual must be 2 to 10, not 40"),
        ("frequent: true", "frequnt: true", "unknown key rules.3.frequnt; did you mean frequent"),
        ('"UW UW"', '"UW XX"', "rules.1.merge must be two of"),
        ("rules:", "rules: [", "not valid YAML"),
    ],
)
def test_a_bad_rule_is_named(tmp_path, old, new, message):
    with pytest.raises(NewwordsError, match=f"grammar.yaml.*{message}"):
        Extractor(rules=edited_rules(tmp_path, "grammar.yaml", old, new))


def test_the_explanation_shows_suspects_merges_and_priorities(extractor):
    (clause, *_) = extractor.explain("湖里有鳑螈。鳑螈很小。")
    assert [atom["text"] for atom in clause["atoms"] if atom["suspect"]][-2:] == ["鳑", "螈"]
    step = {"word": "鳑螈", "parts": ["鳑", "螈"], "rule": "(2) ms(?) ms(?)", "priority": 2}
    assert step in clause["merges"]
    assert "".join(clause["tokens"]) == clause["text"] == "湖里有鳑螈"
