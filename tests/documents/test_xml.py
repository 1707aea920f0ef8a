"""Saved feeds, and corpora with an element for each document."""

import pytest

from extractor.documents import InputSettings
from extractor.documents.reading import read_text

FIRST, SECOND = "市民夜校本周开学了", "村民半小时就能收到药品"
MEDIA = 'xmlns:m="http://search.yahoo.com/mrss/"'


def feed(*items, encoding="utf-8", attributes=""):
    body = "".join(f"<item>{item}</item>" for item in items)
    declaration = f'<?xml version="1.0" encoding="{encoding}"?>'
    return f'{declaration}<rss version="2.0" {attributes}><channel>{body}</channel></rss>'


def story(text):
    return f"<description>{text}</description>"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("오늘 밤 목공 수업이 시작됩니다", "euc-kr"),
        ("今夜から木工の授業が始まります", "euc-jp"),
        ("今夜から木工の授業が始まります", "shift_jis"),
        ("今夜から木工の授業が始まります", "iso-2022-jp"),
        ("Вечерняя школа открылась", "windows-1251"),
        (FIRST, "hz-gb-2312"),
    ],
)
def test_the_declared_encoding_wins(read, text, encoding):
    assert read(feed(story(text), encoding=encoding).encode(encoding), ".rss").texts == [text]


@pytest.mark.parametrize("declared", ["euc-kr", "hz-gb-2312", "big5", "iso-8859-1", "utf-8"])
def test_but_not_over_what_is_plainly_chinese(read, declared):
    text = "我们的学校在这里，大家都可以来上课。"
    assert read(feed(story(text), encoding=declared).encode("gbk"), ".rss").texts == [text]


@pytest.mark.parametrize("declared", ["Big5-HKSCS", "big5"])
def test_hong_kong_characters_may_come_late(read, declared):
    texts = ["市民夜校本週開學，木工課最受歡迎。"] * 400 + ["佢哋喺深水埗上堂。"]
    assert read(feed(*map(story, texts), encoding=declared).encode("big5hkscs")).texts == texts


@pytest.mark.parametrize("encoding", ["utf-8", "gbk"])
@pytest.mark.parametrize("form", ["{}", "{}...", "<![CDATA[{}]]>", "<![CDATA[<p>{} [...]</p>]]>"])
def test_a_summary_may_be_cut_inside_a_character(read, form, encoding):
    whole = feed(story(form.format(SECOND)), story(FIRST), encoding=encoding).encode(encoding)
    last = SECOND[-1].encode(encoding)
    result = read(whole.replace(last, last[:-1]), ".rss")
    assert [text.rstrip(" [.]") for text in result.texts] == [SECOND[:-1], FIRST]


@pytest.mark.parametrize(("fault", "after"), [(b"\xe5", FIRST), (b"\xff", "")])
def test_other_damage_refuses_the_item(read, fault, after):
    data = feed(story(f"{FIRST}!{after}"), story(SECOND)).encode().replace(b"!", fault)
    result = read(data, ".rss")
    assert result.texts == [SECOND] and result.refusals[0].startswith(".rss#1: the item has bytes")


@pytest.mark.parametrize(
    "text",
    [
        f'<x:rss xmlns:x="urn:x"><x:channel><x:item><x:title>{FIRST}</x:title></x:item>'
        "</x:channel></x:rss>",
        f'<a:feed xmlns:a="http://www.w3.org/2005/Atom"><a:entry><a:title>{FIRST}</a:title>'
        "</a:entry></a:feed>",
    ],
)
def test_a_feed_may_have_a_prefix(read, text):
    assert [each.title for each in read(text, ".xml")] == [FIRST]


@pytest.mark.parametrize("prefix", ["m", "media"])
def test_a_caption_does_not_replace_the_story(read, prefix):
    caption = f'<{prefix}:description type="plain">{SECOND}</{prefix}:description>'
    items = story(FIRST) + caption, caption + story(FIRST), caption
    result = read(feed(*items, attributes=MEDIA), ".rss")
    assert result.texts == [FIRST, FIRST, SECOND]
    assert result[0].former_text == SECOND


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("&#55357;&#56832;", "😀"),
        ("&#x5F00;&#xD83D;&#xde00;", "开😀"),
        ("&#55357;", "\ufffd"),
        ("&#99999999;", "\ufffd"),
    ],
)
def test_references_that_xml_forbids_cost_no_item(read, written, meant):
    result = read(feed(story(FIRST + written), story(SECOND)), ".rss")
    assert result.texts == [FIRST + meant, SECOND]


CORPORA = {
    "WikiExtractor": '<doc id="{0}" url="https://wiki.example/{0}" title="课{0}">'
    "\n课{0}\n\n{1}\n</doc>\n",
    "Sogou": "<doc>\n<url>http://wiki.example/?a=1&b={0}</url>\n<docno>{0}</docno>\n"
    "<contenttitle>课{0}</contenttitle>\n<content>{1}</content>\n</doc>\n",
    "TREC": "<DOC><DOCNO> {0} </DOCNO><HEADLINE>课{0}</HEADLINE><TEXT><P>{1}</P></TEXT></DOC>",
}


@pytest.mark.parametrize("around", ["{}", '<?xml version="1.0"?>\n<docs>\n{}</docs>'])
@pytest.mark.parametrize("suffix", ["", ".xml", ".dat"])
@pytest.mark.parametrize("name", CORPORA)
def test_corpora(read, name, suffix, around):
    texts = [f"{FIRST}，A&B", f"气温<5度，{SECOND}"]
    corpus = around.format("".join(CORPORA[name].format(*each) for each in enumerate(texts)))
    result = read(corpus.encode("gb18030"), suffix)
    assert [(each.id, each.title, each.content.split()) for each in result] == [
        (str(number), f"课{number}", [f"课{number}", text]) for number, text in enumerate(texts)
    ]


def test_a_corpus_is_read_the_same_wherever_chunks_end():
    corpus = "".join(CORPORA["Sogou"].format(number, FIRST) for number in range(400))
    for size in (1, 7, 100):
        chunks = (corpus[start : start + size] for start in range(0, len(corpus), size))
        read = [(each.place, each.text) for each in read_text(chunks, "f", InputSettings())]
        assert read == [(f"f:{6 * number + 1}", FIRST) for number in range(400)]


@pytest.mark.parametrize("element", ["RECORD", "article"])
def test_the_rows_of_a_database(read, element):
    rows = (f"<{element}><id/><正文><![CDATA[{t}]]></正文></{element}>" for t in (FIRST, SECOND))
    assert read(f"<all>{''.join(rows)}</all>", ".xml").texts == [FIRST, SECOND]


def test_what_a_corpus_cannot_give_is_named(read):
    corpus = f"<doc>{FIRST}</doc>多余\n<doc>断了\n<doc>{'长' * 99}</doc>\n<doc>{SECOND}</doc>"
    result = read(corpus, max_record_length=90)
    assert result.texts == [FIRST, SECOND]
    for refusal, cause in zip(result.refusals, ["多余", "cut short", "max_record"], strict=True):
        assert cause in refusal
