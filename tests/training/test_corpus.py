"""The corpus readers. All texts are invented."""

import gzip
import random

import pytest

from extractor import NewwordsError
from extractor.training.corpus import UNTAGGED, Word, parse_corpus, read_corpus

TAGGED = "王/nr 小明/nr 到/v 中央/n 电视台/n 。/w\n好/a\n\n１/２/m //w [/w\n"
WITH_IDS = (
    "19980101-01-001-001/m  王/nr  小明/nr  到{dao4}/v  [中央/n  电视台/n]nt  。/w\n\n"
    "19980101-01-001-002/m  好/a\n"
    "19980101-01-002-001/m  １/２/m  //w  [/w\n"
)
EXPECTED = [
    [
        [
            Word("王小明", "nr", 1),
            Word("到", "v"),
            Word("中央", "n"),
            Word("电视台", "n"),
            Word("。", "w"),
        ],
        [Word("好", "a")],
    ],
    [[Word("１/２", "m"), Word("/", "w"), Word("[", "w")]],
]
CONLLU = (
    "# newdoc id = 1\n# text = 他来了\n"
    "1\t他\t他\tPRON\tPRP\t_\t2\tnsubj\t_\t_\n"
    "2-3\t来了\t_\t_\t_\t_\t_\t_\t_\t_\n"
    "2\t来\t来\tVERB\tVV\t_\t0\troot\t_\t_\n"
    "3\t了\t了\t_\tAS\t_\t2\taux\t_\t_\n"
)


def parse(text):
    return parse_corpus(enumerate(text.split("\n"), 1), "corpus.txt")


@pytest.mark.parametrize("text", [TAGGED, WITH_IDS])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "gb18030"])
def test_tagged_text_with_or_without_ids_and_brackets(tmp_path, text, encoding):
    path = tmp_path / "corpus.txt.gz"
    path.write_bytes(gzip.compress(text.replace("\n", "\r\n").encode(encoding)))
    assert read_corpus(path) == EXPECTED
    assert read_corpus(path, join_names=False)[0][0][:2] == [Word("王", "nr"), Word("小明", "nr")]


def test_conllu():
    assert parse(CONLLU) == [[[Word("他", "PRON"), Word("来", "VERB"), Word("了", "AS")]]]


def test_plain_words():
    assert parse("他　来 了 km/h") == [
        [[Word(word, UNTAGGED) for word in ("他", "来", "了", "km/h")]]
    ]


def test_unmarked_documents_end_at_headlines():
    article = "新 桥 通车\n" + "他 来 了 。 " * 60 + "\n"
    assert [len(passage) for passage in parse(article * 3)] == [2, 2, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("他/r 来/v 了/y\n他/r 来 了/y", "corpus.txt, line 2: '来' is not of the form word/TAG"),
        (CONLLU + "4\t吗\n", "corpus.txt, line 7: 2 columns"),
        ("他昨天来到了我们的学校。", "corpus.txt: is not segmented"),
        ("\n \n", "corpus.txt: has no words"),
    ],
)
def test_a_bad_corpus_is_named_with_the_line(text, message):
    with pytest.raises(NewwordsError, match=message):
        parse(text)


@pytest.mark.parametrize("sample", [TAGGED, WITH_IDS, CONLLU])
def test_a_damaged_corpus_is_read_or_refused(sample):
    chance, outcomes = random.Random(0), set()
    for _ in range(1000):
        pieces = list(sample)
        for _ in range(chance.randint(1, 6)):
            pieces[chance.randrange(len(pieces))] = chance.choice(["", *" \t\n/[]{}#_1a他\u200b"])
        try:
            words = [
                word for passage in parse("".join(pieces)) for line in passage for word in line
            ]
        except NewwordsError as error:
            assert str(error).startswith("corpus.txt")
            outcomes.add("refused")
        else:
            assert all(word.text and word.text == word.text.strip() for word in words)
            outcomes.add("read")
    assert outcomes == {"read", "refused"}
