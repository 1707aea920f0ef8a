"""What users of other word extractors complain of, a test each. All texts are invented."""

import json
import tracemalloc

import pytest
from typer.testing import CliRunner

from extractor import Extractor, Lexicon, NewwordsError
from extractor.cli import app
from extractor.documents import Document, read_documents
from tests.stream.harness import write_feed

NAME = "褚砚舟"
ARTICLE = f"工程师{NAME}说，新的航线已经开通。{NAME}介绍，村民半小时就能收到药品。"
LONG_NAME = "阿尔琴科娃"
OPENINGS = ["部长{}说", "记者采访了{}，得知", "据{}介绍", "{}表示", "总理对{}指出", "议员和{}认为"]
NEWS = [
    "新的航线下个月开通",
    "今年的粮食产量有望提高",
    "港口的扩建工程进展顺利",
    "两国将加强教育合作",
    "冬季的能源供应没有问题",
    "这座大桥明年可以通车",
]


@pytest.fixture(scope="module")
def extractor():
    return Extractor()


def found(extractor, text):
    return [word.word for word in extractor.extract(text)]


def newwords(*arguments, stdin=None):
    result = CliRunner().invoke(app, list(map(str, arguments)), input=stdin, catch_exceptions=False)
    assert result.exit_code == 0, result.stderr
    return result.stdout


def ingest(word, folder, place):
    """Six stories of different days and sources, with `word` in different company."""
    stories = [
        {"text": f"{opening.format(word)}，{news}。", "source": f"s{n}", "date": f"2024-03-0{n}"}
        for n, (opening, news) in enumerate(zip(OPENINGS, NEWS, strict=True), 1)
    ]
    newwords("ingest", write_feed(folder / "feed.jsonl", stories), "--lexicon", place)


def entries(place, status="accepted"):
    with Lexicon.open(place) as lexicon:
        return [entry.word for entry in lexicon.words(status=status)]


@pytest.mark.parametrize("layout", ["lines", "array", "table"])
def test_a_large_file_is_streamed_in_bounded_memory(tmp_path, layout):
    text, count = ARTICLE * 50, 4000
    record = json.dumps({"text": text}, ensure_ascii=False)
    content = {
        "lines": f"{record}\n" * count,
        "array": f"[{','.join([record] * count)}]",
        "table": "id,text\n" + f"1,{text}\n" * count,
    }[layout]
    size = (tmp_path / "large").write_bytes(content.encode())
    tracemalloc.start()
    try:
        documents = sum(isinstance(item, Document) for item in read_documents([tmp_path / "large"]))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert documents == count and peak < size / 10


def test_one_article_suffices(extractor):
    assert NAME in found(extractor, ARTICLE)


def test_everyday_words_are_not_new_and_users_can_name_more(extractor, tmp_path):
    assert found(extractor, "他用手机上网，在博客里写下自己的看法，又给网友发了短信。") == []
    (tmp_path / "known.txt").write_text(NAME, encoding="utf-8")
    assert NAME not in found(Extractor(add_dictionary=tmp_path / "known.txt"), ARTICLE)


def test_pieces_are_not_listed_beside_the_whole(tmp_path, redis_url):
    ingest(LONG_NAME, tmp_path, redis_url)
    assert [word for word in entries(redis_url) if word in LONG_NAME] == [LONG_NAME]


@pytest.mark.parametrize("boundary", ["，", "、", "”", "\n", "<br>", "</p><p>", "</td><td>"])
def test_neighbours_across_punctuation_tags_and_line_ends_never_fuse(boundary):
    text = ARTICLE.replace(NAME, f"褚砚{boundary}舟") * 3
    record = json.dumps({"text": f"<table><td><p>{text}</p></table>"})
    tokens = json.loads(newwords("segment", "--format", "jsonl", stdin=record))["tokens"]
    assert sum("砚" in token for token in tokens) == 6
    assert not any("砚" in token and "舟" in token for token in tokens)


def test_a_word_at_either_edge_is_found(extractor):
    text = f"{NAME}说，航线已经开通。最后发言的是工程师{NAME}"
    (word,) = [word for word in extractor.extract(text) if word.word == NAME]
    assert word.spans == [(0, 3), (len(text) - 3, len(text))]


def test_a_rejection_lasts_and_reaches_the_segmenter(extractor, tmp_path, redis_url):
    newwords("reject", NAME, "--lexicon", redis_url)
    ingest(NAME, tmp_path, redis_url)
    assert entries(redis_url, "rejected") == [NAME]
    assert NAME in extractor.segment(ARTICLE)
    with Lexicon.open(redis_url) as lexicon:
        assert NAME not in Extractor(lexicon=lexicon).segment(ARTICLE)


@pytest.mark.parametrize("word", ["莉娜·沃德", "王𠮷平"])
def test_dots_and_rare_characters_are_found_in_text(extractor, word):
    assert word in found(extractor, ARTICLE.replace(NAME, word))


def test_dots_mixed_scripts_and_rare_characters_work_in_dictionaries(tmp_path):
    words = ["莉娜·沃德", "7G手环", "𠮷村"]
    (tmp_path / "known.txt").write_text("\n".join(words), encoding="utf-8")
    extractor = Extractor(add_dictionary=tmp_path / "known.txt")
    assert set(words) <= set(extractor.segment("莉娜·沃德在𠮷村买到了7G手环。"))


def test_traditional_text_is_cut_alike_and_keeps_its_offsets(extractor):
    traditional = "工程師褚硯舟說，新的航線已經開通。褚硯舟介紹，村民半小時就能收到藥品。"
    assert [len(token) for token in extractor.segment(traditional)] == [
        len(token) for token in extractor.segment(ARTICLE)
    ]
    (word,) = [word for word in extractor.extract(traditional) if word.word == "褚硯舟"]
    assert [traditional[start:end] for start, end in word.spans] == ["褚硯舟"] * 2


def test_a_dictionary_line_in_another_form_is_read_or_named(tmp_path):
    path = tmp_path / "known.txt"
    path.write_text(f"{NAME}\tNR   12\n", encoding="utf-16")
    assert NAME not in found(Extractor(add_dictionary=path), ARTICLE)
    path.write_text(f"航线\n{NAME} 工程师\n", encoding="utf-8")
    with pytest.raises(NewwordsError, match=r"known\.txt:2: "):
        Extractor(add_dictionary=path)


def test_a_word_can_be_explained(tmp_path, redis_url):
    row = json.loads(newwords("extract", "--explain", "--format", "jsonl", stdin=ARTICLE))
    assert NAME in [step["word"] for clause in row["explanation"] for step in clause["merges"]]
    ingest(NAME, tmp_path, redis_url)
    shown = json.loads(newwords("show", NAME, "--lexicon", redis_url, "--format", "jsonl"))
    assert (
        shown["reason"]
        and shown["checks"]
        and NAME in json.dumps(shown["examples"], ensure_ascii=False)
    )
